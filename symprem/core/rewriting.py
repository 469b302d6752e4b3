"""Apply rules until no quantity is left. The value and the derivation both come from here."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import partial

from sympy import And, Basic, Derivative, Expr, Function, Integral, Lambda, Or, Pow, S, Sum, Symbol, oo

from symprem.algebra.cases.exploring import (
    Case,
    TooManyCases,
    case_budget,
    explore,
    in_this_case,
    piecewise,
    with_a_result,
)
from symprem.algebra.cases.infinity import INFINITIES, Indeterminate, comparing, settle
from symprem.algebra.cases.signs import Facts, assuming, current_facts
from symprem.algebra.digits.evaluators import is_costly_node
from symprem.algebra.digits.exponents import outside_powers
from symprem.algebra.digits.protection import protect
from symprem.algebra.exact import exact, is_condition
from symprem.algebra.factoring import multiplied_out
from symprem.algebra.ordering import order_key
from symprem.algebra.refusals import refusals
from symprem.algebra.tidy import tidy
from symprem.algebra.unevaluated import raise_failure
from symprem.core.boundaries import with_boundaries
from symprem.core.cancellation import Unbounded, replaced, require_definite_products
from symprem.core.claim import Claim
from symprem.core.domains import Constrained
from symprem.core.quantity import Deferred, Quantity
from symprem.core.risk import RandomVariable, risks_in, unify
from symprem.core.rules import Rewrite, Rule, Stage, Words, WorkingWithParts, rules_for
from symprem.errors import LimitError, UndecidedError

_MOST_STEPS = 400
_MOST_REASONS = 6
_MOST_REASONS_IN_TURN = 12
_MOST_SYMBOLIC_RUNS = 160
_NO_FORMULA = Words("no closed form in the symbols")


@dataclass(frozen=True)
class Step:
    """One line of a derivation: an expression equal to the one before, and why."""

    expression: Basic
    words: Words
    working: WorkingWithParts = ()
    careful: bool = False
    """Whether the usual rules came to ∞ - ∞, so that the parts of the expression cannot be taken one by one."""

    @property
    def reason(self) -> str:
        return str(self.words)


def resolve(expr: Basic) -> Basic:
    """The value in the current case. Rules call this for the sub-results that they need."""
    steps = trace(expr)
    return steps[-1].expression if steps else expr


def trace(expr: Basic) -> list[Step]:
    """The steps to the value in the current case."""
    try:
        return _Run(careful=False).steps(expr)
    except Indeterminate:
        return _Run(careful=True).steps(expr)


def next_move(node: Basic) -> "Move | None":
    """What the rules do to one quantity, unless something inside it has to be finished first.

    The quantities in its result have moves of their own, so the moves of a problem form a tree.
    """
    run = _Run(careful=False)
    return run.move(node, early=True) or (None if run.available(pending_inside(node)) else run.move(node, early=False))


@contextmanager
def remembering(memory: "Memory") -> Iterator[None]:
    """Keep the moves that are found, and use those that were found before."""
    token = _memory.set(memory)
    try:
        yield
    finally:
        _memory.reset(token)


def standing_facts(expr: Basic) -> list[Basic]:
    """The domains of the parameters, which are assumed wherever they are symbolic, but never of a sought unknown."""
    owners = sorted(expr.atoms(Constrained), key=order_key)
    parts = [part for node in owners for need in node.requirements() for part in And.make_args(need.condition)]
    sought = [x for node in expr.atoms(Quantity) if node.seeks for x in node.args[0].variables]
    return [part for part in dict.fromkeys(parts) if part.is_Relational and not part.has(RandomVariable, *sought)]


@refusals()
def cases_of(expr: Basic) -> list[Case[list[Step]]]:
    """The derivation in every case."""
    expr = unify(exact(expr))
    token = _memory.set(_memory.get({}))
    try:
        if isinstance(expr, Claim):
            truth, reason, working = expr.finding()
            return [Case((), [Step(expr if truth is None else truth, reason, working)])]
        is_a_formula = isinstance(expr, Expr) and expr.free_symbols and not is_a_condition(expr)
        deferrable = is_a_formula and not (is_abstract(expr) or risks_in(expr))
        with assuming(*standing_facts(expr)), case_budget(_MOST_SYMBOLIC_RUNS if deferrable else None):
            cases = explore(lambda: _checked_trace(expr), keep_errors=True)
            if deferrable:
                with case_budget(_MOST_SYMBOLIC_RUNS), suppress(TooManyCases):
                    cases = with_boundaries(expr, cases, lambda steps: _last(steps, expr), partial(_with_values, expr))
            cases = with_a_result(cases)
    except TooManyCases:
        return [Case((), [Step(Deferred.of(expr), _NO_FORMULA)])]
    except RecursionError:
        raise LimitError("the problem is nested too deeply") from None
    finally:
        _memory.reset(token)
    if any(condition.free_symbols - expr.free_symbols for case in cases for condition in case.conditions):
        raise UndecidedError("the result depends on a comparison that cannot be settled")
    return [_specialised(case, cases) for case in cases]


def _with_values(expr: Basic, values: dict[Symbol, Expr]) -> list[Case[list[Step]]]:
    special = expr.xreplace(values)
    first = Step(special, Words("putting in the value"))
    return explore(lambda: [first, *trace(special)])


def _specialised(case: Case[list[Step]], cases: list[Case[list[Step]]]) -> Case[list[Step]]:
    """In a case such as a = 1, put that number in, unless the formula of another case covers it too."""
    numbers = {c.lhs: c.rhs for c in case.conditions if c.rel_op == "==" and c.lhs.is_Symbol and c.rhs.is_Rational}
    if not (case.result and numbers) or (last := case.result[-1]).expression.has(Quantity, Deferred):
        return case

    def there(formula: Basic) -> Basic | None:
        try:
            value = formula.subs(numbers)
        except (TypeError, ValueError):
            return None
        return None if value.has(S.NaN, S.ComplexInfinity) else value

    if (value := there(last.expression)) is None:
        return case
    general = [other.result[-1].expression for other in cases if other.result and other is not case]
    plain = (formula for formula in general if not formula.has(Quantity, Deferred, oo, -oo))
    # SymPy takes 1/Γ(0) for 0 whatever stands beside it, so each part must have a value of its own.
    usable = ((f, there(f)) for f in plain if all(there(part) is not None for part in f.atoms(Function, Pow)))
    same = (formula for formula, other in usable if other is not None and multiplied_out(other - value) == 0)
    return replace(case, result=[*case.result[:-1], replace(last, expression=next(same, tidy(value)))])


def value_from(cases: list[Case[list[Step]]], expr: Basic) -> Basic:
    if len(cases) > 1 and all(not case.error and _is_truth(_last(case.result, expr)) for case in cases):
        return _either(cases, expr)
    return protect(piecewise([case.giving(_last(case.result, expr)) for case in cases]))


def _is_truth(value: Basic) -> bool:
    return value in (S.true, S.false) or is_condition(value)


def _either(cases: list[Case[list[Step]]], expr: Basic) -> Basic:
    """One condition for all the cases of a comparison."""
    from symprem.algebra.piecewise.reduction import reduced

    truths = [_last(case.result, expr) for case in cases]
    if len(set(truths)) == 1:
        return truths[0]
    whole = Or(*(And(*case.conditions, truth) for case, truth in zip(cases, truths, strict=True)))
    with assuming(*standing_facts(expr)):
        return reduced(whole) if len(whole.free_symbols) == 1 else whole


def _last(steps: list[Step] | None, expr: Basic) -> Basic:
    return steps[-1].expression if steps else exact(expr)


def value_of(expr: Basic) -> Basic:
    """The value in every case, as one expression."""
    return value_from(cases_of(expr), expr)


def is_abstract(expr: Basic) -> bool:
    """Whether it involves a risk whose law is not given."""
    return any(risk.abstract for risk in expr.atoms(RandomVariable))


def pending(expr: Basic, bound: frozenset[Symbol] = frozenset()) -> Iterator[Basic]:
    """The outermost nodes that rules may rewrite."""
    if expr.is_Atom or isinstance(expr, Unbounded | Deferred) or is_costly_node(expr):
        return
    if isinstance(expr, Quantity | Integral | Sum | Derivative) and not (bound and bound & expr.free_symbols):
        yield expr
    else:
        yield from pending_inside(expr, bound)


def pending_inside(expr: Basic, bound: frozenset[Symbol] = frozenset()) -> Iterator[Basic]:
    if isinstance(expr, Lambda | Integral | Sum | Derivative):
        bound |= frozenset(expr.variables)
    for part in expr.args:
        yield from pending(part, bound)


@dataclass(frozen=True)
class Move:
    """One use of a rule."""

    rewrite: Rewrite
    stage: Stage
    reason: Words
    rule: Rule | None = None


# The moves found for the problem in hand and the facts that each rests on, so that no case repeats another's work.
Memory = dict[tuple[Basic, bool, bool], list[tuple[Facts, Move | None]]]
_memory: ContextVar[Memory] = ContextVar("memory")


class _Run:
    """One chain of steps. A careful run checks each splitting rule for ∞ - ∞ before it uses it."""

    def __init__(self, careful: bool) -> None:
        self.careful = careful
        self.memory = _memory.get({})

    def steps(self, expr: Basic) -> list[Step]:
        steps: list[Step] = []
        while moves := self.available(pending(expr)):
            if len(steps) > _MOST_STEPS:
                raise UndecidedError("the rules do not reach a result")
            steps.append(self._advance(expr, moves))
            expr = steps[-1].expression
        try:
            final = settle(_released(expr if risks_in(expr) else in_this_case(expr)))
        except Indeterminate:
            if infinite := sorted(
                {str(node.args[0])[:60] for node in expr.atoms(Unbounded) if isinstance(node.args[0], Quantity)}
            ):
                verb = "is" if len(infinite) == 1 else "are"
                raise Indeterminate(
                    f"the value is undefined, because {' and '.join(infinite)} {verb} infinite"
                ) from None
            raise
        raise_failure(final)
        if (
            not is_abstract(final)
            and (stuck := next(pending(final), None)) is not None
            and not isinstance(stuck, Derivative)
        ):
            raise UndecidedError(f"no rule finds {str(stuck)[:120]}")
        final = tidy(outside_powers(final))
        if final != expr:
            if steps and isinstance(expr, Unbounded):
                steps[-1] = replace(steps[-1], expression=final)
            else:
                steps.append(Step(final, Words("")))
        return steps

    def available(self, nodes: Iterator[Basic]) -> dict[Basic, Move]:
        """Definitions first; otherwise what is inside a node must be finished before the node itself."""
        moves = {}
        for node in dict.fromkeys(nodes):
            if move := self.move(node, early=True):
                moves[node] = move
            elif inner := self.available(pending_inside(node)):
                moves.update(inner)
            elif move := self.move(node, early=False):
                moves[node] = move
        return moves

    def move(self, node: Basic, early: bool) -> Move | None:
        facts, earlier = current_facts(), self.memory.setdefault((node, early, self.careful), [])
        for premises, move in earlier:
            if facts[: len(premises)] == premises:
                return move
        earlier.append((facts, self._first_move(node, early)))
        return earlier[-1][1]

    def _first_move(self, node: Basic, early: bool) -> Move | None:
        if not early and node.has(Unbounded):
            settled = node.func(*(settle(_released(part)) for part in node.args))
            return Move(Rewrite(settled), Stage.IDENTITY, Words(""))
        for found in rules_for(node):
            if (found.stage == Stage.DEFINITION) != early:
                continue
            try:
                result = found.apply(node)
            except UndecidedError:
                if not node.free_symbols or is_abstract(node) or isinstance(node, Derivative) or risks_in(node):
                    raise
                if is_a_condition(node):
                    raise
                return Move(Rewrite(Deferred.of(node)), Stage.CALCULUS, _NO_FORMULA)
            if result is None:
                continue
            rewrite = result if isinstance(result, Rewrite) else Rewrite(S(result))
            if self.careful and found.splits and _is_indeterminate(rewrite.expression):
                continue
            value = settle(rewrite.expression)
            value = Unbounded.of(node, value) if value in INFINITIES else value
            return Move(replace(rewrite, expression=value), found.stage, rewrite.reason or Words(found.reason), found)
        return None

    def _advance(self, expr: Basic, moves: dict[Basic, Move]) -> Step:
        chosen = _next_moves(moves)
        after = _after(expr, chosen)
        # A numerator that comes to 0 must not swallow a denominator that may come to 0 too.
        if (left := moves.keys() - chosen.keys()) and not left <= after.atoms(*set(map(type, left))):
            below = [power.base for power in expr.atoms(Pow) if power.exp.is_negative]
            if waiting := {n: move for n, move in moves.items() if n not in chosen and any(b.has(n) for b in below)}:
                chosen = _next_moves(waiting)
                after = _after(expr, chosen)
        reasons = list(dict.fromkeys(move.reason for move in chosen.values() if move.reason.template))
        working = tuple(dict.fromkeys(part for move in chosen.values() for part in move.rewrite.working))
        return Step(
            after,
            Words.join("; ", reasons[:_MOST_REASONS]) + "; and so on" * (len(reasons) > _MOST_REASONS),
            working,
            self.careful,
        )


@comparing()
def _after(expr: Basic, moves: dict[Basic, Move]) -> Basic:
    changes = {node: move.rewrite.expression for node, move in moves.items()}
    return replaced(expr, changes, pending, _known_value)


def _known_value(expr: Basic) -> Expr | None:
    return None if is_abstract(expr) or risks_in(expr) else resolve(expr)


def _checked_trace(expr: Basic) -> list[Step]:
    steps = trace(expr)
    if isinstance(risk := _last(steps, expr), RandomVariable) and (same := risk.answer()):
        return [*steps, Step(same.expression, same.reason or Words(""), same.working)]
    require_definite_products(expr, _known_value)
    if steps and is_condition(expr) and is_a_condition(expr) and not steps[-1].expression.has(Quantity, Deferred):
        from symprem.algebra.piecewise.reduction import reduced

        if (plain := reduced(steps[-1].expression)) != steps[-1].expression:
            return [*steps, Step(plain, Words("simplifying"))]
    if steps and len((last := steps[-1].expression).atoms(Deferred)) > 1 and not (is_abstract(expr) or risks_in(expr)):
        # Such parts may turn out infinite together, and then another route is needed.
        return [Step(Deferred.of(expr), _NO_FORMULA)] if isinstance(last, Expr) and expr.free_symbols else steps
    return steps


def is_a_condition(expr: Basic) -> bool:
    """A comparison of quantities, or an inequality to be solved. An event is neither."""
    return expr.is_a_condition if isinstance(expr, Quantity) else is_condition(expr) and not risks_in(expr)


def _next_moves(moves: dict[Basic, Move]) -> dict[Basic, Move]:
    """The moves of the earliest stage, as many as one line can explain."""
    stage = min(move.stage for move in moves.values())
    ready = {node: move for node, move in moves.items() if move.stage == stage}
    reasons = list(dict.fromkeys(move.reason for move in ready.values()))
    # A few at a time, the policies of a portfolio would take as many lines as there are policies.
    if len(reasons) > (3 if stage == Stage.LAW else _MOST_REASONS_IN_TURN):
        return ready
    return {node: move for node, move in ready.items() if move.reason in reasons[: 3 if stage == Stage.LAW else 2]}


@comparing()
def _released(expr: Basic) -> Basic:
    held = expr.atoms(Unbounded)
    return expr.xreplace(dict.fromkeys(held, oo)) if held else expr


def _is_indeterminate(expr: Basic) -> bool:
    try:
        resolve(expr)
    except Indeterminate:
        return True
    return False
