"""The value of an unknown that an equation between quantities pins down."""

from collections.abc import Sequence
from typing import Any

from sympy import Add, And, Basic, Dummy, Eq, Expr, Lambda, Ne, S, Symbol, Tuple, floor, oo

from symprem.algebra.cases.exploring import equal, explore, holds, ordered
from symprem.algebra.cases.infinity import INFINITIES, Indeterminate, comparing, settle
from symprem.algebra.cases.signs import assuming, signs
from symprem.algebra.digits.decimals import decimal, enclose
from symprem.algebra.digits.evaluators import as_rational, is_costly
from symprem.algebra.enclosures.ranges import is_differentiable
from symprem.algebra.equations.roots import regular_parts, roots
from symprem.algebra.exact import Event, is_condition
from symprem.algebra.piecewise.pieces import Span, pieces
from symprem.algebra.piecewise.solution_sets import holds_at
from symprem.algebra.piecewise.stepwise import candidate_cells
from symprem.algebra.refusals import refusals
from symprem.algebra.special.switches import Indicator
from symprem.algebra.tidy import tidy
from symprem.algebra.unevaluated import Failure, Root, Undecided, raise_failure
from symprem.core.calculus import as_function
from symprem.core.inequalities import SolutionSet
from symprem.core.quantity import Quantity
from symprem.core.rewriting import is_abstract, resolve, standing_facts
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.core.systems import Component
from symprem.core.unknowns import Determined, bound, domain_of, how_to_pick, in_formulas, split
from symprem.errors import InputError, UndecidedError, UndefinedError
from symprem.numerics.unknown import UNKNOWN, Unknown

Found = tuple[Expr, Span | None, Tuple]
"""A solution, the piece that it lies inside, and the two sides there."""
_MOST_LISTED, _FIRST_PLACE = 50, 10_000


class Solution(Determined):
    """Its arguments are Lambda(unknown, (left, right)) and the range that holds the solution."""

    latex_form, text_form = r"\left\{{{0} : {1}\right\}}", "{{{0}: {1}}}"

    @classmethod
    def of(cls, left: Expr, right: Expr, x: Symbol, low: Expr, high: Expr) -> "Solution":
        return cls.build(Lambda(x, Tuple(left, right)), low, high)

    def parts(self) -> tuple[Symbol, Tuple, Span]:
        function, low, high = self.args[:3]
        return function.variables[0], function.expr, Span(low, high)

    def shown(self) -> tuple[Basic, ...]:
        x, sides, _ = self.parts()
        return x, Eq(*sides, evaluate=False)


class Solve(Solution):
    """The one admissible solution of an equation, or a list for a system; for an inequality, a condition.

    `where`, or `and` in the equation, restricts the unknowns. No solution or several raise an error that lists them.

    >>> Solve(Eq(StopLoss(Uniform(0, 8), d), 1), d).doit()
    4
    """

    def __new__(
        cls, equation: Event | Sequence[Event], unknown: Symbol | Sequence[Symbol], *, where: Event = True
    ) -> Any:
        is_system = isinstance(unknown, list | tuple | Tuple)
        unknowns = list(unknown) if is_system else [unknown]
        statements = list(equation) if isinstance(equation, list | tuple | Tuple) else [equation]
        equations, rest = _read("Solve", statements, unknowns)
        if not equations and not is_system:
            return SolutionSet.build(bound("Solve", unknowns, [rest], where), unknown)
        function = _function("Solve", equations, rest, unknowns, where)
        if is_system or equations[1:]:
            parts = [Component.build(function, place) for place in range(len(unknowns))]
            return parts if is_system else parts[0]
        return _equation(cls if function.expr[-1] is S.true else Restricted, function)


class Restricted(Solution):
    """An equation whose further argument is a function of the unknown that must be true."""


class NthSolution(Restricted):
    """Its last argument is the place among the solutions, from 0."""

    @property
    def unknown(self) -> Symbol:
        place = int(self.args[-1]) + 1
        return Dummy(f"{self.parts()[0].name}_{place}", dummy_index=_FIRST_PLACE + place)


def Solutions(equation: Event, unknown: Symbol, *, where: Event = True) -> list[Expr]:
    """All the admissible solutions of an equation, in increasing order.

    >>> [root.doit() for root in Solutions(Eq(Var(Bernoulli(p)), 0.21), p)]
    [3/10, 7/10]
    """
    equations, rest = _read("Solutions", [equation], [unknown])
    if len(equations) != 1:
        raise InputError("Solutions needs one equation: left == right in a worksheet, Eq(left, right) in Python")
    node = _equation(Restricted, _function("Solutions", equations, rest, [unknown], where))
    with assuming(*standing_facts(node)), refusals():
        counts = [case.result or 0 for case in explore(lambda: len(_every(node)))]
    return [NthSolution.build(*node.args, place) for place in range(max(counts))]


def _read(owner: str, statements: list[Any], unknowns: list[Any]) -> tuple[list[Eq], Basic]:
    names = ", ".join(map(str, unknowns))
    if all(isinstance(x, Symbol) for x in unknowns) and any(part is S.false for part in statements):
        raise UndefinedError(f"{owner}: the equation has no solution for {names}")
    if not statements or not all(isinstance(part, Basic) and is_condition(part) for part in statements):
        raise InputError(f"{owner} needs an equation: left == right in a worksheet, Eq(left, right) in Python")
    for x in (x for x in unknowns if isinstance(x, Symbol) and x not in Tuple(*statements).free_symbols):
        raise InputError(f"{owner}: {x} does not occur in the equation, or cancels from it")
    parts = [split(part) for part in statements]
    return [equation for equations, _ in parts for equation in equations], And(*(rest for _, rest in parts))


def _function(owner: str, equations: list[Eq], rest: Basic, unknowns: list[Symbol], where: Event) -> Lambda:
    """Its values are the sides of each equation, and last the whole restriction."""
    function = bound(owner, unknowns, [*(side for equation in equations for side in equation.args), rest], where)
    return Lambda(function.variables, Tuple(*function.expr[:-2], And(*function.expr[-2:])))


def _equation(kind: type[Solution], function: Lambda) -> Solution:
    (x,), (left, right, condition) = function.variables, function.expr
    low, high = S.Zero if x.is_nonnegative else -oo, S.Zero if x.is_nonpositive else oo
    restriction = [Lambda(x, condition)] * issubclass(kind, Restricted)
    return kind.build(Lambda(x, Tuple(left, right)), low, high, *restriction)


def valid_pieces(node: Solution) -> tuple[list[tuple[Span, Tuple]], list[Expr], Tuple]:
    """Where both sides are real and the parameters admissible; the ends of all pieces; the sides in full."""
    x, sides, span = node.parts()
    restriction = node.args[3].expr if isinstance(node, Restricted) else S.true
    domain = domain_of(Tuple(sides, restriction), x)
    with assuming(domain):
        explicit = Tuple(*(as_function(side, x, span) for side in sides))
    domain = And(domain, in_formulas(restriction, x, domain))
    valid = []
    ends: list[Expr] = []
    for part, (left, right, allowed) in pieces(Tuple(*explicit, Indicator(domain)), x, span):
        formulas = Tuple(left, right)
        ends += part.ends * (restriction is not S.true)
        for inner in _regular(formulas, x, part) if allowed else ():
            valid.append((inner, formulas))
            ends += [inner.low, inner.high]
    return valid, ends, Tuple(*explicit, Indicator(domain))


def _regular(formulas: Tuple, x: Symbol, span: Span) -> list[Span]:
    parts = [span]
    for side in formulas if are_finite(formulas) else ():
        # With jumps, each cell is looked at on its own.
        if is_differentiable(side, x):
            parts = [inner for part in parts for inner in regular_parts(side, x, part)]
    return parts


def are_finite(sides: Tuple) -> bool:
    return not sides.has(Failure) and not any(settle(side) in INFINITIES for side in sides)


def solves(point: Expr, x: Symbol, explicit: Tuple) -> bool:
    if point in INFINITIES or (point == 0 and x.is_zero is False):
        return False
    try:
        with comparing():
            left, right, allowed = explicit.subs(x, point)
    except Indeterminate:
        return False
    gap = left - right
    usable = allowed != 0 and gap.is_real is not False and not gap.has(Failure, S.NaN, S.ComplexInfinity)
    return usable and gap not in INFINITIES and equal(gap, S.Zero)


def as_answer(node: Solution, found: list[Found]) -> Rewrite:
    """Show the explicit equation first, where the derivation has not shown it yet."""
    x, sides, _ = node.parts()
    if len(found) > 1:
        values = [str(decimal(value, 10) if is_costly(value) and value.is_number else value) for value, _, _ in found]
        hint = how_to_pick(x, found[0][0], found[1][0]) + ", or list them with Solutions"
        raise UndefinedError(f"the equation has several solutions: {', '.join(values[:6])}. {hint}")
    if not found:
        raise UndefinedError(f"the equation has no admissible solution for {x.name}")
    ((value, span, formulas),) = found
    if span and sides.has(Quantity) and not is_costly(formulas):
        return Rewrite(
            Solved.build(Lambda(x, formulas), span.low, span.high, value), Words("each side as a function of {}", x)
        )
    return _solved(value, x)


def _solved(value: Expr, x: Symbol) -> Rewrite:
    return Rewrite(tidy(value), Words("no closed form") if isinstance(value, Root) else Words("solving for {}", x))


class Solved(Solution):
    """An explicit equation, carrying the solution that was found while deriving it."""


@rule(Solved, "", Stage.CALCULUS)
def solution(node: Solved) -> Rewrite:
    return _solved(node.args[3], node.parts()[0])


@rule(Solve, "", Stage.LAW)
def all_solutions(node: Solve) -> Rewrite | None:
    x, (left, right), span = node.parts()
    try:
        return _piece_by_piece(node)
    except UndecidedError:
        gap = left - right
        if node.free_symbols or x.is_integer or (way := _way(gap, x, continuous=True)) is UNKNOWN:
            raise
        # Opposite signs just beside the root rule out a stretch of solutions.
        enclose(root := Root.of(way * as_function(gap, x, span), x, *span.ends), 40)
        return _solved(root, x)


@rule(Restricted, "", Stage.LAW)
def admissible_solution(node: Restricted) -> Rewrite | None:
    x, sides, span = node.parts()
    if isinstance(node, NthSolution):
        found = {root: (root, part, formulas) for root, part, formulas in _every(node)}
        if len(found) <= node.args[-1]:
            raise UndefinedError("the equation has fewer solutions in this case")
        return as_answer(node, [found[ordered(found)[node.args[-1]]]])
    try:
        return _piece_by_piece(node)
    except UndecidedError:
        # Other methods may show that the equation has only one solution anywhere.
        value = resolve(Solve.of(sides[0], sides[1], x, span.low, span.high))
        return as_answer(node, [(value, None, sides)] * holds(resolve(node.args[3](value))))


class _NoFormula(UndecidedError):
    """A quantity of a risk without a law depends on the unknown."""


def _piece_by_piece(node: Solution) -> Rewrite | None:
    try:
        return as_answer(node, _every(node, enough=2))
    except _NoFormula:
        return None


def _every(node: Solution, enough: int = _MOST_LISTED) -> list[Found]:
    """Where the sides jump, the search ends once it has found `enough`."""
    x, sides, _ = node.parts()
    valid, ends, explicit = valid_pieces(node)
    if is_abstract(explicit) and any(x in part.free_symbols for part in explicit.atoms(Quantity)):
        raise _NoFormula(f"a side of the equation has no formula in {x.name}")
    found: list[Found] = []
    way = _way(sides[0] - sides[1], x)
    for whole, formulas in valid:
        for failure in formulas.atoms(Undecided):
            raise_failure(failure)
        if not are_finite(formulas):
            continue
        y = Dummy(x.name, positive=True) if x.is_positive else Dummy(x.name, real=True)
        whole_gap = (formulas[0] - formulas[1]).xreplace({x: y})
        smooth = is_differentiable(whole_gap, y)
        for span, gap in [(whole, whole_gap)] if smooth else candidate_cells(whole_gap, y, whole, way):
            if y not in tidy(gap).free_symbols and equal(gap, S.Zero):
                raise UndefinedError(
                    f"the equation has several solutions: every {x.name} from {span.low} to {span.high}"
                )
            ends += span.ends
            inner = (root for root in roots(gap, y, *span.ends) if _is_allowed(root, x, explicit, node))
            found += [(root, span if smooth else None, formulas) for root in inner]
            if not smooth and not x.is_integer and len(found) >= enough:
                if enough == _MOST_LISTED:
                    raise UndecidedError(f"the equation has {enough} solutions or more")
                return found
    found += [(end, None, sides) for end in ordered(ends) if solves(end, x, explicit)]
    if x.is_integer:
        places = {_as_whole(root, x, explicit): (part, equation) for root, part, equation in found}
        found = [(root, *place) for root, place in places.items() if root is not None]
    return found


def _is_allowed(root: Expr, x: Symbol, explicit: Tuple, node: Solution) -> bool:
    """A restriction such as x != 1 leaves out a single point of a piece."""
    has_gaps = isinstance(node, Restricted) and node.args[3].has(Ne)
    return not has_gaps or holds_at(explicit[2].args[0], x, root)


def _way(gap: Expr, x: Symbol, continuous: bool = False) -> int | Unknown:
    """The way in which all the terms of a gap move, as far as their forms show."""
    ways = set()
    for term in Add.make_args(gap.as_independent(x, as_Add=True)[1]):
        factor, part = term.as_independent(x, as_Add=False)
        way = 1 if part == x else part.way_in(x, continuous) if isinstance(part, Quantity) else UNKNOWN
        ways.add(way * min(signs(factor)) if way is not UNKNOWN and len(signs(factor)) == 1 else UNKNOWN)
    return ways.pop() if len(ways) == 1 else UNKNOWN


def _as_whole(root: Expr, x: Symbol, explicit: Tuple) -> Expr | None:
    """The root, if it is a whole number. SymPy does not see that log(8)/log(2) is one, but the equation does."""
    if root.is_Rational or not root.is_number:
        return root if root.is_integer or equal(root, floor(root)) else None
    size = int(abs(enclose(root, 8)).upper().ceil().unique_fmpz()).bit_length()
    nearest = floor(as_rational(enclose(root, size + 8)) + S.Half)
    return nearest if solves(nearest, x, explicit) else None
