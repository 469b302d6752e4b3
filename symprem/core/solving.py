"""The value of an unknown that an equation between quantities pins down."""

from sympy import Add, And, Basic, Dummy, Eq, Expr, Lambda, S, Symbol, Tuple, floor, oo

from symprem.algebra.cases.exploring import equal, less, ordered
from symprem.algebra.cases.infinity import INFINITIES, Indeterminate, comparing, settle
from symprem.algebra.cases.signs import POSITIVE, assuming, difference, is_nonnegative, signs
from symprem.algebra.digits.decimals import decimal, enclose
from symprem.algebra.digits.evaluators import as_rational, is_costly
from symprem.algebra.enclosures.ranges import is_differentiable
from symprem.algebra.equations.roots import closed_roots, regular_parts, roots
from symprem.algebra.exact import Event, describe, exact
from symprem.algebra.growth.limits import limit
from symprem.algebra.piecewise.pieces import Span, pieces
from symprem.algebra.piecewise.stepwise import candidate_cells
from symprem.algebra.special.switches import Indicator
from symprem.algebra.tidy import tidy
from symprem.algebra.unevaluated import Failure, Root, Undecided, raise_failure
from symprem.core.calculus import as_function
from symprem.core.quantity import Quantity
from symprem.core.rewriting import is_abstract, standing_facts
from symprem.core.risk import risks_in
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.errors import InputError, UndecidedError, UndefinedError
from symprem.numerics.unknown import UNKNOWN, Unknown


class Solution(Quantity):
    """Its arguments are Lambda(unknown, (left, right)) and the range that holds the solution."""

    latex_form, text_form = r"\left\{{{0} : {1}\right\}}", "{{{0}: {1}}}"

    @classmethod
    def of(cls, left: Expr, right: Expr, x: Symbol, low: Expr, high: Expr) -> "Solution":
        return cls.build(Lambda(x, Tuple(left, right)), low, high)

    def parts(self) -> tuple[Symbol, Tuple, Span]:
        function, low, high = self.args
        return function.variables[0], function.expr, Span(low, high)

    def shown(self) -> tuple[Basic, ...]:
        x, sides, _ = self.parts()
        return x, Eq(*sides, evaluate=False)


class Solve(Solution):
    """The one admissible solution of an equation. None or several raise an error that lists them.

    >>> Solve(Eq(StopLoss(Uniform(0, 8), d), 1), d).doit()
    4
    """

    def __new__(cls, equation: Event, unknown: Symbol) -> "Solve":
        if not isinstance(unknown, Symbol):
            raise InputError(f"Solve: the unknown must be a symbol without a value, not {describe(unknown)}")
        if equation is S.false:
            raise UndefinedError(f"Solve: the equation has no solution for {unknown}")
        if not isinstance(equation, Eq):
            raise InputError("Solve needs an equation: left == right in a worksheet, Eq(left, right) in Python")
        if unknown not in equation.free_symbols:
            raise InputError(f"Solve: {unknown} does not occur in the equation")
        if risks_in(equation):
            raise InputError("Solve: the equation is random; put its risks inside a quantity such as E(...)")
        x = Dummy(unknown.name, **{"real": True, **unknown.assumptions0})
        low, high = S.Zero if x.is_nonnegative else -oo, S.Zero if x.is_nonpositive else oo
        left, right = (exact(side).xreplace({unknown: x}) for side in equation.args)
        return cls.of(left, right, x, low, high)


class Balance(Solution):
    """The point where the left side rises through the right. Theory puts it in the range, so that needs no check."""


def _valid_pieces(node: Solution) -> tuple[list[tuple[Span, Tuple]], list[Expr], Tuple]:
    """Where both sides are real and the parameters admissible; the ends of all pieces; the sides in full."""
    x, sides, span = node.parts()
    domain = And(*(fact for fact in standing_facts(sides) if x in fact.free_symbols))
    with assuming(domain):
        explicit = Tuple(*(as_function(side, x, span) for side in sides))
    valid, ends = [], []
    for part, (left, right, allowed) in pieces(Tuple(*explicit, Indicator(domain)), x, span):
        formulas = Tuple(left, right)
        for inner in _regular(formulas, x, part) if allowed else ():
            valid.append((inner, formulas))
            ends += [inner.low, inner.high]
    return valid, ends, Tuple(*explicit, Indicator(domain))


def _regular(formulas: Tuple, x: Symbol, span: Span) -> list[Span]:
    parts = [span]
    for side in formulas if _is_finite(formulas) else ():
        # With jumps, each cell is looked at on its own.
        if is_differentiable(side, x):
            parts = [inner for part in parts for inner in regular_parts(side, x, part)]
    return parts


def _is_finite(sides: Tuple) -> bool:
    return not sides.has(Failure) and not any(settle(side) in INFINITIES for side in sides)


def _solves(point: Expr, x: Symbol, explicit: Tuple) -> bool:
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


def _answer(node: Solution, found: list[tuple[Expr, Span | None, Tuple]]) -> Rewrite:
    """Show the explicit equation first, where the derivation has not shown it yet."""
    x, sides, _ = node.parts()
    if len(found) > 1:
        values = [str(decimal(value, 10) if is_costly(value) and value.is_number else value) for value, _, _ in found]
        raise UndefinedError(f"the equation has several solutions: {', '.join(values[:6])}")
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

    def parts(self) -> tuple[Symbol, Tuple, Span]:
        return self.args[0].variables[0], self.args[0].expr, Span(*self.args[1:3])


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


def _piece_by_piece(node: Solve) -> Rewrite | None:
    x, sides, _ = node.parts()
    valid, ends, explicit = _valid_pieces(node)
    if is_abstract(explicit) and any(x in part.free_symbols for part in explicit.atoms(Quantity)):
        return None
    found: list[tuple[Expr, Span | None, Tuple]] = []
    way = _way(sides[0] - sides[1], x)
    for whole, formulas in valid:
        for failure in formulas.atoms(Undecided):
            raise_failure(failure)
        if not _is_finite(formulas):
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
            found += [(root, span if smooth else None, formulas) for root in roots(gap, y, *span.ends)]
            if not smooth and not x.is_integer and len(found) > 1:
                return _answer(node, found)
    found += [(end, None, sides) for end in ordered(ends) if _solves(end, x, explicit)]
    if x.is_integer:
        places = {_as_whole(root, x, explicit): (part, equation) for root, part, equation in found}
        found = [(root, *place) for root, place in places.items() if root is not None]
    return _answer(node, found)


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
    return nearest if _solves(nearest, x, explicit) else None


@rule(Balance, "", Stage.LAW)
def balance(node: Balance) -> Rewrite | None:
    x, sides, whole = node.parts()
    valid, ends, explicit = _valid_pieces(node)
    if any(x in part.free_symbols for part in explicit.atoms(Quantity)):
        return None
    finite = [(span, formulas) for span, formulas in valid if _is_finite(formulas)]
    if not finite and valid:
        raise_failure(valid[-1][1])
        if settle(valid[-1][1][0] - valid[-1][1][1]) is -oo:
            return Rewrite(oo, Words("no finite value balances the two sides"))
    found: list[tuple[Expr, Span | None, Tuple]] = []
    for span, formulas in finite:
        crossings = _crossings(formulas[0] - formulas[1], x, span, whole)
        if crossings is None:
            return _answer(
                node,
                [
                    (
                        _confirmed(Root.of(explicit[0] - explicit[1], x, finite[0][0].low, finite[-1][0].high)),
                        None,
                        sides,
                    )
                ],
            )
        found += [(root, span, formulas) for root in crossings]
    if not found:
        found = [(end, None, sides) for end in ordered(ends) if _solves(end, x, explicit)]
    return _answer(node, found)


def _crossings(gap: Expr, x: Symbol, span: Span, whole: Span) -> list[Expr] | None:
    """Where the gap rises through zero on one piece, or None if that cannot be told."""

    def walls(root: Expr) -> list[tuple[Expr, Expr, bool]]:
        return [(span.low, root, span.low == whole.low), (root, span.high, span.high == whole.high)]

    def is_rising(root: Expr) -> bool:
        return not less(tidy(gap.diff(x).xreplace({x: root})), S.Zero)

    with span.containing(x):
        candidates = closed_roots(gap, x)
        rises = is_nonnegative(gap.diff(x))
    if candidates is not UNKNOWN:
        candidates = [
            root for root in candidates if not any(signs(difference(a, b)) == POSITIVE for a, b, _ in walls(root))
        ]
        candidates = [root for root in candidates if all(own or less(a, b) for a, b, own in walls(root))]
        # Only the lone root of a rising gap is sure to lie in the range.
        if len(candidates) == 1 and rises:
            return candidates
        return [root for root in candidates if is_rising(root) and not any(less(b, a) for a, b, _ in walls(root))]
    for end, side, by_theory in ((span.low, 1, span.low == whole.low), (span.high, -1, span.high == whole.high)):
        if not by_theory:
            if (value := limit(gap, x, end, side)) is UNKNOWN or is_costly(value):
                return None
            if not less(side * value, S.Zero):
                return []
    return [_confirmed(Root.of(gap, x, span.low, span.high))]


def _confirmed(root: Expr) -> Expr:
    """Raise now, and not when the digits are asked for, if the root does not exist."""
    if root.is_number:
        enclose(root, 8)
    return root
