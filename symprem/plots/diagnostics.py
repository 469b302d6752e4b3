"""Pictures of data, of fits, and of the diagnostics of counts and tails."""

from bisect import bisect_left, bisect_right
from collections import Counter
from fractions import Fraction
from itertools import accumulate, pairwise
from math import ceil, nan
from operator import mul

from flint import arb
from sympy import Expr, Function, S, Symbol

from symprem.algebra.digits.evaluators import evaluator
from symprem.algebra.special.normal import PhiInverse
from symprem.core.rewriting import value_of
from symprem.core.rules import Words
from symprem.data.frequencies import Values
from symprem.data.statistics import EmpiricalMeanExcess, EmpiricalQuantile
from symprem.errors import InputError
from symprem.fitting.diagnostics.counts import CountDiagnostics, Ratio
from symprem.fitting.diagnostics.quantile_plots import LEVEL, QQ, VALUE
from symprem.fitting.diagnostics.tails import ParetoTail, hill_path
from symprem.fitting.fit import Fit
from symprem.fitting.goodness.fitted import FittedLaw, single_sample
from symprem.nonparametric.distribution import EmpiricalCDF
from symprem.numerics.precision import precision
from symprem.plots.curves import grid, height, number
from symprem.plots.laws import Atoms, Window, shape, widened
from symprem.probability.derived_laws import Given
from symprem.probability.hazard import Hazard
from symprem.render.figures.chart import Panel, Series

DATA_KINDS = ("cdf", "quantile", "mean_excess")
_MOST_POINTS = 500
_x, _k = Symbol("x", real=True), Symbol("k", integer=True)


def _thinned(length: int) -> list[int]:
    """Enough places for a picture, with all of those near the ends, where the tails are."""
    even = range(0, length, ceil(length / _MOST_POINTS) or 1)
    ends = {round(1.05**j) - 1 for j in range(400) if 1.05**j < length}
    return sorted({*even, *ends, *(length - 1 - j for j in ends)})


def _floats(values: Values) -> list[float]:
    with precision(64):
        return [float(value) for value, _ in values.balls({})]


def _least(xs: list[float], logarithmic: bool) -> float:
    """The first of some increasing values that the axis can show."""
    return next((x for x in xs if x > 0), 0) if logarithmic else xs[0]


def _staircase(values: Values, size: Expr, window: Window) -> list[tuple[float, float]]:
    xs, (low, high) = _floats(values), map(float, window)
    shares = [0, *(int(rank) / int(size) for rank in values.ranks)]
    steps = [(xs[j], shares[j + 1]) for j in _thinned(values.width) if low <= xs[j] <= high]
    return [(low, shares[bisect_left(xs, low)]), *steps, (high, shares[bisect_right(xs, high)])]


def data_panel(values: Values, kind: str, logarithmic: bool) -> Panel:
    xs, size = _floats(values), int(values.size)
    if kind == "cdf":
        window = widened(_least(xs, logarithmic), xs[-1], logarithmic)
        return Panel(_x, EmpiricalCDF([0], _x), (Series("steps", _staircase(values, values.size, window)),))
    if kind == "quantile":
        p, before = Symbol("p", positive=True), [0, *values.ranks]
        points = [*((int(before[j]) / size, xs[j]) for j in _thinned(values.width)), (1, xs[-1])]
        return Panel(p, EmpiricalQuantile([0], level=p), (Series("steps", points),))
    above = list(accumulate(map(mul, reversed(xs), map(int, reversed(values.counts)))))[::-1]
    points = [(xs[j], above[j + 1] / (size - int(values.ranks[j])) - xs[j]) for j in _thinned(values.width - 1)]
    u = Symbol("u", real=True)
    return Panel(u, EmpiricalMeanExcess([0], u), (Series("dots", points),))


def qq_panel(plot: QQ) -> Panel:
    values, (across, up, _) = plot._values, plot._paper
    size = int(values.size)

    def point(rank: int) -> tuple[float, float]:
        x = evaluator(values.at_rank(rank))
        level = height(lambda: evaluator(across)({LEVEL: arb(rank) / (size + 1)}))
        return level, height(lambda: evaluator(up)({VALUE: x({})}))

    points = [point(j + 1) for j in _thinned(size)]
    slope, intercept = number(plot.slope), number(plot.intercept)
    line = [(x, intercept + slope * x) for x, _ in (points[0], points[-1])]
    label = Words("least squares, slope {}", S(slope).evalf(4))
    return Panel(across, up, (Series("dots", points), Series("line", line, label, 1)))


def count_panels(counts: CountDiagnostics) -> tuple[Panel, ...]:
    ratios, hazards = ([(float(k), float(y)) for k, y in pairs] for pairs in (counts._observed, counts.hazards))
    series = [Series("dots", ratios)]
    if len(ratios) > 1:
        line = [(k, float(counts.a) * k + float(counts.b)) for k in (0, ratios[-1][0])]
        series.append(Series("line", line, Symbol("a") * _k + Symbol("b"), 1))
    return (
        Panel(_k, Ratio(), tuple(series), whole=True),
        Panel(_k, Hazard([0], _k), (Series("dots", hazards),), whole=True),
    )


def hill_panels(tail: ParetoTail) -> tuple[Panel, ...]:
    with precision(128):
        path = [(k, float(slope), float(error)) for k, slope, error in hill_path(tail._values)]
    path, z = [path[j] for j in _thinned(len(path))], number(PhiInverse((1 + tail._confidence) / 2))
    slopes = [(k, slope) for k, slope, _ in path]
    lower = [(k, slope / (1 + z / k**0.5)) for k, slope in slopes]
    upper = [(k, slope / (1 - z / k**0.5)) for k, slope in slopes if k**0.5 > z]
    calm = 0.0, 1.3 * max(y for _, y in [*slopes, *upper[-1:]])
    band = Series("guide", [*lower, (nan, nan), *upper], Words("{} interval", tail._confidence), 0, calm)
    chosen = Series("dots", [(int(tail.k), number(value_of(tail.gamma)))], Words("{} = {}", _k, tail.k), 1)
    errors = Series("line", [(k, error) for k, _, error in path])
    return (
        Panel(_k, Words("Hill's estimate of {}", Symbol("gamma")), (Series("line", slopes), band, chosen), whole=True),
        Panel(_k, Words("mean squared error"), (errors,), log="y", whole=True),
    )


def fit_panels(fit: Fit, logarithmic: bool) -> tuple[Panel, ...]:
    """The data beside the fitted law: as a histogram and a density, and as distribution functions."""
    data = single_sample(fit._problem, "a plot of a fit")
    deductible, limit = data.deductible("a plot of a fit"), data.limit("a plot of a fit") if not data.groups else None
    X = FittedLaw(fit._problem, "a plot of a fit").X
    law, size, values = shape(X if deductible is None else Given(X, deductible < X)), int(data.size), data.exact
    groups = sorted((float(a), float(b), int(n)) for a, b, n in data.groups if a.is_finite and b.is_finite)
    if data.groups and (
        values.width or not groups or any(a[1] > b[0] for a, b in zip(groups, groups[1:], strict=False))
    ):
        raise InputError("a plot of a fit needs exact data, or groups that do not overlap")
    if not (values.width or groups):
        raise InputError("a plot of a fit needs some exact observations")
    xs = _floats(values) or sorted({end for a, b, _ in groups for end in (a, b)})
    # A straight axis leaves out the largest hundredth, which would crowd the rest into a corner.
    is_cut = values.width > 100 and not logarithmic
    high = xs[bisect_left(values.ranks, int(values.size) * 0.99)] if is_cut else xs[-1]
    low, high = _least(xs, logarithmic), high if limit is None else float(limit)
    window = widened(low, high, logarithmic)
    observed, fitted = Words("data"), Words("fitted")
    if groups:
        first = sum(int(n) for a, _, n in data.groups if not a.is_finite)
        shares = accumulate((n for _, _, n in groups), initial=first)
        steps = Series(
            "dots", [(x, n / size) for x, n in zip([xs[0], *(b for _, b, _ in groups)], shares, strict=True)], observed
        )
    else:
        steps = Series("steps", _staircase(values, data.size, window), observed)
    if isinstance(law, Atoms) and not groups:
        half = float(law.step or (window[1] - window[0]) / 20) * 0.4
        bars = [
            p
            for x, n in zip(xs, values.counts, strict=True)
            if low <= x <= high
            for p in ((x - half, int(n) / size), (x + half, 0))
        ]
    else:
        bins = groups or _binned(xs, values, low, high, logarithmic)
        start = float(window[0])
        bars = [p for a, b, n in bins if b > start for p in ((max(a, start), n / size / (b - a)), (b, 0))]
    up = Words("probability" if isinstance(law, Atoms) else "density")
    return (
        Panel(
            _x,
            up,
            (Series("bars", bars, observed), *law.series("density", window, fitted, 1, logarithmic)),
            whole=bool(X.is_integer),
        ),
        Panel(
            _x, Function("F")(_x), (steps, *law.series("cdf", window, fitted, 1, logarithmic)), whole=bool(X.is_integer)
        ),
    )


def _binned(
    xs: list[float], values: Values, low: float, high: float, logarithmic: bool
) -> list[tuple[float, float, int]]:
    """Bins that look equally wide on the axis, each with its count."""
    parts = min(40, ceil(2 * int(values.size) ** (1 / 3)))
    is_spread = high > low * (1 + 1e-4) if logarithmic else high > low
    edges = grid(
        Fraction(low), Fraction(high if is_spread else widened(high, high, logarithmic)[1]), parts, logarithmic
    )
    counts = Counter[int]()
    for x, count in zip(xs, values.counts, strict=True):
        counts[min(bisect_right(edges, x), parts) - 1] += int(count) * (x <= high)
    return [(float(a), float(b), counts[j]) for j, (a, b) in enumerate(pairwise(edges))]
