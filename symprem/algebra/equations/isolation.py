"""The zeros of a function without parameters, each isolated by enclosures that prove that there are no others."""

from fractions import Fraction
from functools import lru_cache
from itertools import count, pairwise

from flint import arb
from sympy import Add, Expr, Integer, Mul, Rational, S, Symbol, exp, oo

from symprem.algebra.cases.exploring import sign
from symprem.algebra.cases.spans import Span
from symprem.algebra.digits.decimals import sign_of_number
from symprem.algebra.digits.evaluators import as_rational, evaluator
from symprem.algebra.enclosures.ranges import plain_range, sharp_range, slope_of
from symprem.algebra.enclosures.rays import Half, halves
from symprem.algebra.enclosures.tails import T, eventual_sign
from symprem.algebra.equations.closed_roots import closed_roots
from symprem.algebra.factoring import multiplied_out
from symprem.algebra.ordering import order_key
from symprem.algebra.unevaluated import Root
from symprem.errors import UndecidedError
from symprem.numerics.intervals import Interval, NoEnclosure
from symprem.numerics.isolation import Bracket, brackets, positive_runs
from symprem.numerics.precision import precision
from symprem.numerics.unknown import UNKNOWN, or_undecided

_LONGEST_DENOMINATOR = 10_000
_HIGHEST_MULTIPLICITY = 5
_ENDLESS = "the solutions of an equation cannot all be located, because its far end is not understood"


def isolated_roots(f: Expr, x: Symbol, low: Expr, high: Expr) -> list[Expr]:
    """All the zeros, in increasing order, of a function that is analytic on (low, high)."""
    return list(_isolated(-f if f.could_extract_minus_sign() else f, x, low, high))


@lru_cache(maxsize=256)
def _isolated(f: Expr, x: Symbol, low: Expr, high: Expr) -> list[Expr]:
    found = [root for half in halves(low, high) for root in _in_half(f, x, half)[:: half.way]]
    # Between two zeros the sign stays, so a bracket may be widened to ends that are easier to read.
    ends = [low, *(_between(a, b) for a, b in pairwise(found)), high]
    return [
        root.func(root.args[0], a, b) if isinstance(root, Root) and None not in (a, b) else root
        for root, a, b in zip(found, ends, ends[1:], strict=False)
    ]


def _levelled(f: Expr, x: Symbol) -> Expr:
    """A function with the sign of f and tighter ranges: collected by its exponentials, and divided by one of them."""
    groups: dict[Expr, Expr] = {}
    for term in Add.make_args(f):
        growing = [factor for factor in Mul.make_args(term) if isinstance(factor, exp) and x in factor.free_symbols]
        exponent = multiplied_out(Add(*(factor.args[0] for factor in growing)))
        groups[exponent] = groups.get(exponent, S.Zero) + Mul(*(p for p in Mul.make_args(term) if p not in growing))
    if S.Zero in groups and len(groups) == len(Add.make_args(f)):
        return f
    unit = S.Zero if S.Zero in groups else min(groups, key=order_key)
    return Add(*(weight * exp(exponent - unit) for exponent, weight in groups.items()))


def _in_half(f: Expr, x: Symbol, half: Half) -> list[Expr]:
    g = _levelled(f, x).xreplace({x: half.point})
    last, _ = or_undecided(eventual_sign(g), _ENDLESS)
    slope = or_undecided(slope_of(g, T), "the solutions of an equation cannot all be located")
    cells: list[Bracket] = []
    for cell in brackets(sharp_range(g, T, {}), sharp_range(slope, T, {}), arb(1), last):
        if cells and cells[-1].high == cell.low and not (cell.simple or cells[-1].simple):
            cell = cell._replace(low=cells.pop().low)
        cells.append(cell)
    found = []
    for cell in cells:
        a, b = (half.point.xreplace({T: as_rational(end)}) for end in (cell.low, cell.high)[:: half.way])
        found.append(recognised(Root.of(cell.after * half.way * f, x, a, b)) if cell.simple else _multiple(f, x, a, b))
    return found


def _short_fraction(ball: arb) -> Rational:
    middle = as_rational(ball)
    near = Fraction(middle.p, middle.q).limit_denominator(_LONGEST_DENOMINATOR)
    return Rational(near.numerator, near.denominator)


def _is_zero_at(f: Expr, x: Symbol, point: Expr) -> bool:
    with precision(512):
        if not evaluator(f)({x: evaluator(point)({})}).contains(0):
            return False
    return sign_of_number(f.xreplace({x: point})) == 0


def recognised(root: Root) -> Expr:
    """The root as a fraction, if it is exactly one."""
    ((x,), f), low, high = root.args[0].args, *root.args[1:]
    with precision(96):
        ball = evaluator(root)({})
        if not (ball.is_finite() and (ball.contains(0) or 2.0**-40 < abs(ball) < 2.0**60)):
            return root
        point = _short_fraction(ball)
        if not ball.overlaps(evaluator(point)({})):
            return root
    within = all(end.is_infinite or sign(point - end) == side for end, side in ((low, 1), (high, -1)))
    return point if within and _is_zero_at(f, x, point) else root


def _multiple(f: Expr, x: Symbol, low: Expr, high: Expr) -> Expr:
    """The one zero of a tiny interval: f and its first derivatives vanish at it, and the next one nowhere near."""
    with precision(256):
        whole = Interval(evaluator(low)({}), evaluator(high)({}))
        turns = closed_roots(f.diff(x), x)
        guesses = [_short_fraction(whole.ball()), *([] if turns is UNKNOWN else turns)]
        for point in (guess for guess in guesses if whole.ball().contains(evaluator(guess)({}))):
            order = next((j for j in range(_HIGHEST_MULTIPLICITY) if not _is_zero_at(f.diff(x, j), x, point)), 0)
            try:
                if order and plain_range(f.diff(x, order), x, {})(whole).sign:
                    return point
            except NoEnclosure:
                continue
    raise UndecidedError("a function comes so near to zero that its solutions there cannot be counted")


def _between(a: Expr, b: Expr) -> Expr | None:
    """A short decimal between two numbers, unless they are too close for that."""
    with precision(96):
        first, second = (evaluator(end)({}) for end in (a, b))
        if not first < second or not 2.0**-200 < second - first < 2.0**200:
            return None
        middle, reach = as_rational((first + second) / 2), as_rational(second.lower() - first.upper()) / 4
    units = (Rational(10) ** power for power in count(len(str(int(reach))), -1))
    return next(point for unit in units if abs((point := round(middle / unit) * unit) - middle) <= reach)


def positive_integers(h: Expr, k: Symbol, span: Span) -> list[Span]:
    """The runs of integers at which h, which may have jumps, is positive."""
    if span.low is -oo:
        raise UndecidedError("the whole numbers that meet a condition cannot all be located")
    last, beyond = span.high, 0
    if last is oo:
        start, beyond = or_undecided(eventual_sign(h.xreplace({k: T})), _ENDLESS)
        last = max(as_rational(start), span.low)

    def is_positive(j: int) -> bool:
        return sign(h.xreplace({k: Integer(j)})) > 0

    runs = positive_runs(sharp_range(h, k, {}), is_positive, int(span.low), int(last))
    return [Span(S(run.start), oo if beyond > 0 and run.stop > last else S(run.stop - 1), True) for run in runs]
