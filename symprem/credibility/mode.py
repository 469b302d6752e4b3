"""The most likely value of a risk."""

from typing import Any

from sympy import Add, Derivative, Dummy, Eq, Expr, Mul, S, Symbol, floor, gammasimp, log, oo

from symprem.algebra.cases import equal, less
from symprem.algebra.exact import expression, fresh
from symprem.algebra.factoring import factored
from symprem.algebra.pieces import Span, checked_pieces, pieces
from symprem.algebra.special import Indicator
from symprem.algebra.tidy import tidy
from symprem.core.quantity import Quantity
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.rules import Line, Rewrite, Stage, Words, rule
from symprem.errors import UndecidedError, UndefinedError
from symprem.laws.continuous import ContinuousLaw
from symprem.laws.counting import CountLaw
from symprem.probability.distribution import one_sided, survival_pieces
from symprem.probability.quantities import PDF, P
from symprem.probability.shape import bounds, finite_law, lattice_step

_MOST_POINTS = 400


class Mode(Quantity):
    """The one value with the highest mass or density."""

    latex_form, text_form = r"\mathrm{{Mode}}\left[{0}\right]", "Mode[{0}]"

    def __new__(cls, X: Any) -> Any:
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
    return factored(Add(*(tidy(factor.diff(y) / factor) for factor in Mul.make_args(f) if factor.has(y))))


def density_pieces(Y: Expr) -> tuple[Symbol, list[tuple[Span, Expr]]]:
    """A variable, and the density on each piece where it is not zero. An atom is an error."""
    if isinstance(Y, ContinuousLaw) and not Y.ancestors:
        y = fresh("x", Y, positive=bool(Y.support[0].is_nonnegative))
        parts = checked_pieces(Y.density(y), y, Span(*Y.support))
    else:
        y, tails = survival_pieces(Y)
        for span, _ in tails[:-1]:
            if not getattr(Y, "is_continuous", False) and less(S.Zero, resolve(P(Eq(Y, span.high)))):
                raise UndefinedError(f"a risk with both an atom (at {span.high}) and a density has no one mode")
        parts = [(span, tidy(-tail.diff(y))) for span, tail in tails]
    return y, [(span, f) for span, f in parts if f != 0]


def _peak_of_density(Y: Expr) -> Rewrite:
    y, parts = density_pieces(Y)
    peaks: list[tuple[Expr, Expr, int]] = []
    for span, f in parts:
        if (slope := log_slope(f, y)) == 0:
            # Two points stand for a flat piece, so that it cannot win alone.
            peaks += [(span.low, f, 1), (span.high, f, -1)]
            continue
        runs = pieces(Indicator(slope > 0), y, span)
        peaks += [(span.low, f, 1)] * (runs[0][1] == 0) + [(run.high, f, -1) for run, rises in runs if rises]
    if len({point for point, _, _ in peaks}) == 1:
        working = Line(
            Eq(Derivative(log(PDF.build(Y, y)), y), slope, evaluate=False), Words("slope of the log density")
        )
        return Rewrite(peaks[0][0], Words("the density is highest there"), (working,) * (len(parts) == 1))
    heights: dict[Expr, Expr] = {}
    for point, f, side in peaks:
        height = one_sided(f, y, point, side)
        heights[point] = height if less(heights.get(point, S.Zero), height) else heights.get(point, S.Zero)
    return Rewrite(_highest(heights), Words("the highest peak of the density"))


def _peak_of_masses(Y: Expr, step: Expr) -> Expr:
    """Walk up from the lowest value until what is left cannot beat the best mass."""
    low = bounds(Y)[0]
    if Y.free_symbols or low is -oo:
        raise UndecidedError("the mode of a count has no formula in its parameters")
    if isinstance(Y, CountLaw):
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
