"""The most likely value of a risk."""

from typing import Self

from sympy import Add, Derivative, Dummy, Eq, Expr, Max, Min, Mul, S, Symbol, floor, gammasimp, log, oo

from symprem.algebra.cases.exploring import equal, less, sign
from symprem.algebra.cases.signs import signs
from symprem.algebra.exact import Value, expression, fresh
from symprem.algebra.factoring import factored
from symprem.algebra.piecewise.pieces import Span, checked_pieces, pieces
from symprem.algebra.special.switches import Indicator
from symprem.algebra.tidy import tidy
from symprem.core.quantity import Quantity
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.rules import Line, Rewrite, Stage, Words, rule
from symprem.core.statements import Equal
from symprem.errors import UndecidedError, UndefinedError
from symprem.laws.continuous import ContinuousLaw
from symprem.laws.counting import CountLaw
from symprem.laws.law import is_continuous
from symprem.probability.distribution import one_sided, survival_pieces
from symprem.probability.outcomes import bounds, finite_law, lattice_step, monotone_in_one
from symprem.probability.quantities import PDF, P

_MOST_POINTS = 400


class Mode(Quantity):
    """The one value with the highest mass or density.

    The x at which f(x) is largest; several such points are an error.

    >>> Mode(Gamma(shape=3, scale=2)).doit()
    4
    """

    latex_form, text_form = r"\mathrm{{Mode}}\left[{0}\right]", "Mode[{0}]"

    def __new__(cls, X: Value) -> Self:
        return cls.build(expression(X, "the risk in Mode"))


def _highest(heights: dict[Expr, Expr]) -> Expr:
    best: list[Expr] = []
    for value, height in heights.items():
        if not best or less(heights[best[0]], height):
            best = [value]
        elif equal(heights[best[0]], height):
            best.append(value)
    if len(best) > 1:
        raise UndefinedError(f"there are several modes: {', '.join(map(str, best[:6]))}")
    return best[0]


def log_slope(f: Expr, y: Symbol) -> Expr:
    """The derivative of ln f."""
    powers = [factor.as_base_exp() for factor in Mul.make_args(f) if factor.has(y)]
    return factored(Add(*(tidy((exponent * log(base)).diff(y)) for base, exponent in powers)))


def density_pieces(Y: Expr) -> tuple[Symbol, list[tuple[Span, Expr]]]:
    """A variable, and the density on each piece where it is not zero. An atom is an error."""
    if isinstance(Y, ContinuousLaw) and not Y.ancestors:
        y = fresh("x", Y, positive=bool(Y.support[0].is_nonnegative))
        parts = checked_pieces(Y.density(y), y, Span(*Y.support))
    else:
        y, tails = survival_pieces(Y)
        for span, _ in tails[:-1]:
            if not is_continuous(Y) and less(S.Zero, resolve(P(Eq(Y, span.high)))):
                raise UndefinedError(f"a risk with both an atom (at {span.high}) and a density has no one mode")
        parts = [(span, tidy(-tail.diff(y))) for span, tail in tails]
    return y, [(span, f) for span, f in parts if f != 0]


def rises_and_falls(f: Expr, y: Symbol, span: Span) -> list[tuple[Span, bool]]:
    """The parts of the span, each with whether f rises on it. Empty if f is constant."""
    if (slope := log_slope(f, y)) == 0:
        return []
    with span.containing(y):
        signed = [(factor, signs(factor)) for factor in Mul.make_args(slope)]
    line = Mul(*(min(possible) if len(possible) == 1 else factor for factor, possible in signed))
    if not line.is_polynomial(y) or (gradient := line.diff(y)).has(y) or span.low is -oo or span.high is oo:
        return [(part, rises == 1) for part, rises in pieces(Indicator(slope > 0), y, span)]
    # A straight line's signs at the two ends say everything, in far fewer cases than its root does.
    first, last = (sign(line.xreplace({y: end})) for end in (span.low, span.high))
    if first * last >= 0:
        return [(span, first + last > 0)] if first or last else []
    turn = tidy(-line.xreplace({y: 0}) / gradient)
    return [(Span(span.low, turn), first > 0), (Span(turn, span.high), last > 0)]


def _peaks(y: Symbol, parts: list[tuple[Span, Expr]]) -> dict[Expr, Expr]:
    """The local maxima of a density with their heights, or a single one with height 1."""
    peaks: list[tuple[Expr, Expr, int]] = []
    for span, f in parts:
        # Both ends stand for a flat piece, so that it cannot win alone.
        if not (runs := rises_and_falls(f, y, span)) and len(parts) == 1:
            raise UndefinedError("there are several modes: the density is constant")
        runs = runs or [(span, False), (span, True)]
        peaks += [(span.low, f, 1)] * (not runs[0][1]) + [(run.high, f, -1) for run, rises in runs if rises]
    if len({point for point, _, _ in peaks}) == 1:
        return {peaks[0][0]: S.One}
    heights: dict[Expr, Expr] = {}
    for point, f, side in peaks:
        if less(heights.setdefault(point, S.Zero), height := one_sided(f, y, point, side)):
            heights[point] = height
    return heights


def _peak_of_density(Y: Expr) -> Rewrite:
    found = monotone_in_one(Y)
    if found and isinstance(inner := found[0], ContinuousLaw) and not inner.ancestors and not Y.has(Max, Min):
        t, parts = density_pieces(inner)
        g = found[1].xreplace({found[2]: t})
        peaks = _peaks(t, [(span, f / (found[3] * g.diff(t))) for span, f in parts])
        values = {one_sided(g, t, at, 1 if at == inner.support[0] else -1): height for at, height in peaks.items()}
        return Rewrite(_highest(values), Words("the peak of the density, after the change of variable"))
    y, parts = density_pieces(Y)
    slope = Equal(Derivative(log(PDF.build(Y, y)), y), log_slope(parts[0][1], y))
    working = (Line(slope, Words("the density rises where this is positive")),) * (len(parts) == 1)
    return Rewrite(_highest(_peaks(y, parts)), Words("the peak of the density"), working)


def _peak_of_masses(Y: Expr, step: Expr) -> Expr:
    """Walk up from the lowest value until what is left cannot beat the best mass."""
    low = bounds(Y)[0]
    if Y.free_symbols or low is -oo:
        raise UndecidedError("the mode of a count has no formula in its parameters")
    if isinstance(Y, CountLaw) and not Y.ancestors:
        k = Dummy("k", integer=True, nonnegative=True)
        rise = factored(tidy(gammasimp(Y.mass(k + 1) / Y.mass(k))))
        if rise.is_rational_function(k) and not equal(Y.mass(low), S.One):
            runs = pieces(Indicator(rise > 1), k, Span(low, Y.support[1] - 1, integers=True))
            tops = [low, *(run.high + 1 for run, rises in runs if rises)]
            return _highest({point: Y.pdf(point) for top in tops for point in (top, top + 1)})
    masses, left, best = {}, S.One, S.Zero
    for j in range(_MOST_POINTS):
        point = (floor(low / step) + j) * step
        masses[point] = mass = resolve(P(Eq(Y, point)))
        left, best = left - mass, mass if less(best, mass) else best
        if less(left, best):
            return _highest(masses)
    raise UndecidedError(f"the mode is not among the lowest {_MOST_POINTS} values")


@rule(Mode, "the most probable value", Stage.LAW)
def mode(quantity: Mode) -> Expr | Rewrite | None:
    (Y,) = quantity.args
    if is_abstract(Y):
        return None
    if (law := finite_law(Y)) is not None:
        return _highest(law)
    step = lattice_step(Y)
    return _peak_of_density(Y) if step is None else _peak_of_masses(Y, step)
