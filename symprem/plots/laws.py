"""The picture of a law: its density as a line, and its atoms as atoms."""

from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, pairwise
from math import isnan, nan

from sympy import Basic, Eq, Expr, Function, Le, Rational, Symbol

from symprem.algebra.cases.exploring import explore
from symprem.algebra.digits.evaluators import evaluator, is_costly, is_costly_node
from symprem.algebra.exact import free_name
from symprem.core.quantity import Deferred
from symprem.core.rewriting import value_of
from symprem.core.risk import risks_in
from symprem.core.rules import Words
from symprem.errors import InputError, LimitError, UndecidedError
from symprem.fitting.estimation.chances import is_discrete
from symprem.laws.law import is_continuous
from symprem.numerics.precision import precision
from symprem.plots.curves import Graph, ball, grid, height, number, traced
from symprem.probability.distribution import is_smooth, survival_pieces
from symprem.probability.outcomes import bounds, finite_law, lattice_step
from symprem.probability.quantities import PDF, P
from symprem.probability.sums.compound import Compound
from symprem.probability.sums.lattice.masses import masses
from symprem.probability.sums.methods.numerical import only_numerically
from symprem.probability.sums.transforms.numerical import NumericalLaw, numerical_law
from symprem.render.figures.chart import Label, Panel, Series

KINDS = ("density", "cdf", "survival")
MOST_ATOMS = 100_000
_KINKS_DRAWN = 12
Window = tuple[Fraction, Fraction]


def _exactly(x: float | Fraction) -> Rational:
    return Rational(*Fraction(x).as_integer_ratio())


def widened(low: float, high: float, logarithmic: bool) -> Window:
    """The range of some values with a margin on each side, which does not take positive values below 0."""
    if logarithmic:
        if low <= 0:
            raise InputError("Plot: a logarithmic axis needs values above 0")
        factor = (high / low) ** (1 / 30) if high > low else 2
        return Fraction(low / factor), Fraction(high * factor)
    margin = (high - low) / 30 or 1
    return Fraction(max(low - margin, 0) if low >= 0 else low - margin), Fraction(high + margin)


class Atoms:
    def __init__(self, Y: Expr) -> None:
        self.Y, table = Y, finite_law(Y)
        self.step: Expr = lattice_step(Y)
        pairs = ((number(value_of(x)), number(value_of(p))) for x, p in (table or {}).items())
        self._table = sorted(pairs) if table else None

    def atoms(self, window: Window) -> list[tuple[float, float]]:
        """Those up to the window's end; from the lowest on, unless there is no lowest."""
        if self._table is not None:
            return [(x, p) for x, p in self._table if x <= window[1]]
        if bounds(self.Y)[0].is_nonnegative and window[1] / float(self.step) <= MOST_ATOMS:
            table = masses(self.Y, upto=_exactly(max(window[1], Fraction(0))), digits=8)
            return [(k * float(table.step), float(mass)) for k, mass in enumerate(table)]
        first, last = (int(_exactly(end) / self.step) for end in window)
        if last - first > 500:
            raise LimitError("the law has too many atoms to draw; give a narrower range")
        return [(float(k * self.step), number(value_of(P(Eq(self.Y, k * self.step))))) for k in range(first, last + 1)]

    def tail(self, x: Fraction) -> float:
        if self._table is not None:
            return sum(p for at, p in self._table if at > x)
        return number(value_of(P(_exactly(x) < self.Y)))

    def window(self, logarithmic: bool = False) -> Window:
        if logarithmic:
            positive = [x for x, p in self._table or [(float(self.step), 1)] if x > 0 and p > 0]
            return widened(min(positive, default=0), float(self.window()[1]), True)
        if self._table is not None and len(self._table) <= 50:
            low, high = (Fraction(self._table[end][0]) for end in (0, -1))
        else:
            low, high = (_quantile(self.tail, share, Fraction(float(self.step or 0))) for share in (0.9995, 0.002))
        margin = (high - low) / 20 or Fraction(1)
        return low - margin, high + margin

    def series(self, kind: str, window: Window, label: Label | None, colour: int, logarithmic: bool) -> list[Series]:
        atoms = [(x, p) for x, p in self.atoms(window) if p > 0 and x >= window[0]]
        if kind == "density":
            return [Series("atoms", atoms, label, colour)]
        # Summing from the top keeps small tails accurate.
        places = [float(window[0]), *(x for x, _ in atoms)]
        tails = list(accumulate((p for _, p in reversed(atoms)), initial=self.tail(window[1])))[::-1]
        points = [*zip(places, tails, strict=True), (float(window[1]), tails[-1])]
        return [Series("steps", [(x, 1 - y if kind == "cdf" else y) for x, y in points], label, colour)]


class Pieces:
    def __init__(self, Y: Expr) -> None:
        self.Y = Y
        self._y, self._parts = explore(lambda: survival_pieces(Y))[0].result  # type: ignore[misc]
        if not all(is_smooth(tail, self._y) or tail.has(Deferred) for _, tail in self._parts):
            raise UndecidedError("a law with a density and infinitely many atoms is not drawn")
        self._ends = [Fraction(number(span.high)) for span, _ in self._parts[:-1]]

    def tail(self, x: Fraction) -> float:
        formula = self._parts[sum(end <= x for end in self._ends)][1]
        return height(
            lambda: evaluator(formula)({self._y: ball(x + (abs(x) or Fraction(1)) / 10**12 if x in self._ends else x)})
        )

    def window(self, logarithmic: bool = False) -> Window:
        if logarithmic:
            above = self.tail(Fraction(0))
            low, high = (
                (_quantile(self.tail, above * share, Fraction(0)) for share in (0.995, 0.001)) if above else (0, 0)
            )
            return widened(float(low), float(high), True)
        low, high = (_quantile(self.tail, share, Fraction(0)) for share in (0.999, 0.005))
        middle = _quantile(self.tail, 0.1, Fraction(0))
        high = min(high, middle + 3 * (middle - low)) if middle > low else high
        reach = (high - low) or Fraction(1)
        near = [end for end in self._ends if low - reach / 3 <= end <= high + reach / 3]
        low, high = min([low, *near]), max([high, *near])
        starts_at_zero = low >= 0 and self.tail(Fraction(0)) > 1 - 1e-6
        return max(low - reach / 30, Fraction(0)) if starts_at_zero else low - reach / 30, high + reach / 30

    def series(self, kind: str, window: Window, label: Label | None, colour: int, logarithmic: bool) -> list[Series]:
        cuts = [window[0], *(min(max(end, window[0]), window[1]) for end in self._ends), window[1]]
        points: list[tuple[float, float]] = []
        calm: list[float] = []
        for (_, tail), low, high in zip(self._parts, cuts, cuts[1:], strict=False):
            if low < high:
                part = self._piece(tail, kind, low, high, logarithmic)
                points, calm = [*points, *part.points, (float(high), nan)], [*calm, *(part.calm or ())]
        line = Series("line", points, label, colour, (min(calm), max(calm)))
        places = [(span.high, end) for (span, _), end in zip(self._parts, self._ends, strict=False)]
        places = [] if is_continuous(self.Y) else places
        weights = [(end, number(value_of(P(Eq(self.Y, at))))) for at, end in places if window[0] <= end <= window[1]]
        atoms = [(end, mass) for end, mass in weights if mass > 0]
        if kind == "density":
            return [line, *[Series("atoms", [(float(x), p) for x, p in atoms], None, colour)] * bool(atoms)]
        marks = [(float(x), 1 - self.tail(x) if kind == "cdf" else self.tail(x)) for x, _ in atoms]
        return [line, Series("dots", marks, None, colour)]

    def _piece(self, tail: Expr, kind: str, low: Fraction, high: Fraction, logarithmic: bool) -> Series:
        compute = evaluator(tail)
        slow = is_costly(tail) and any(
            self._y in node.free_symbols for node in tail.atoms(Basic) if is_costly_node(node)
        )
        slope = None if slow else evaluator(-tail.diff(self._y))

        def f(x: Fraction) -> float:
            gap = (min(x, high - low) if logarithmic else high - low) / 10**6
            if kind != "density":
                at = min(max(x, low + gap / 10**6), high - gap / 10**6)
                return height(
                    lambda: 1 - compute({self._y: ball(at)}) if kind == "cdf" else compute({self._y: ball(at)})
                )
            if slope is not None:
                return height(lambda: slope({self._y: ball(x)}))
            a, b = max(x - 100 * gap, low + gap), min(x + 100 * gap, high - gap)
            return height(lambda: (compute({self._y: ball(a)}) - compute({self._y: ball(b)})) / ball(b - a))

        return traced(f, low, high, slow, None, 0, logarithmic)


class Inverted(Pieces):
    """A sum whose law is found numerically. Its line is broken at the first few kinks."""

    def __init__(self, Y: Expr, law: NumericalLaw) -> None:
        self.Y, self._law = Y, law
        step = Fraction(number(law.kink_step)) if law.kink_step else None
        self._ends = [k * step for k in range(_KINKS_DRAWN)] if step else [Fraction(0)]

    def _at(self, x: Fraction, times: int, is_magnified: bool = False) -> float:
        """A small value needs digits of its own only where a logarithmic axis magnifies it."""
        for bits in (16, 44, 96)[: 3 if is_magnified else 1]:
            value = self._law.integral(_exactly(x), times, bits)
            if (value := 1 - value if times else value).rel_accuracy_bits() > 8:
                break
        return max(float(value), 0)

    def tail(self, x: Fraction) -> float:
        return self._at(x, 1)

    def window(self, logarithmic: bool = False) -> Window:
        ends, self._ends = self._ends, self._ends[:1]
        found, self._ends = super().window(logarithmic), ends
        return found

    def series(self, kind: str, window: Window, label: Label | None, colour: int, logarithmic: bool) -> list[Series]:
        cuts = sorted({*window, *(end for end in self._ends if window[0] < end < window[1])})
        points: list[tuple[float, float]] = []
        for low, high in pairwise(cuts):
            gap = (low if logarithmic else high - low) / 200
            for x in grid(low + gap, high - gap, 4 + int(150 * (high - low) / (window[1] - window[0])), logarithmic):
                y = self._at(x, int(kind != "density"), logarithmic)
                points.append((float(x), 1 - y if kind == "cdf" else y))
            points.append((float(high), nan))
        heights = [y for _, y in points[len(points) // 40 :] if not isnan(y)]
        line = Series("line", points, label, colour, (min(heights), max(heights)))
        with precision(64):
            masses = enumerate(map(float, self._law.atoms_up_to(_exactly(max(window[1], Fraction(0))))))
        step = self._law.atom_step or 0
        atoms = [(k * step, p) for k, p in masses if p > 1e-4 and k * step >= window[0]]
        if kind == "density":
            return [line, *[Series("atoms", [(float(x), p) for x, p in atoms], None, colour)] * bool(atoms)]
        tails = [(float(x), self.tail(Fraction(float(x)))) for x, _ in atoms[:_KINKS_DRAWN]]
        return [line, Series("dots", [(x, 1 - y if kind == "cdf" else y) for x, y in tails], None, colour)]


def _quantile(tail: Graph, share: float, step: Fraction) -> Fraction:
    """Roughly where the tail falls to a share."""

    def beyond(x: Fraction) -> bool:
        if isnan(found := tail(x)):
            raise UndecidedError("the law's range cannot be found; give one")
        return found > share

    side = 1 if beyond(Fraction(0)) else -1
    near, far = Fraction(0), side * (step or Fraction(1))
    while beyond(far) == (side > 0):
        near, far = far, 8 * far
        if abs(far) > 10**300:
            raise UndecidedError("the law's range cannot be found; give one")
    for _ in range(40):
        if abs(far - near) <= max(step, abs(far) / 2000):
            break
        middle = (near + far) / 2
        near, far = (middle, far) if beyond(middle) == (side > 0) else (near, middle)
    found = max(near, far)
    return found // step * step if step else found


def shape(Y: Expr) -> Atoms | Pieces:
    if Y.free_symbols:
        raise InputError(f"Plot: give {', '.join(sorted(map(str, Y.free_symbols)))} a value")
    if is_discrete(Y):
        return Atoms(Y)
    method = explore(lambda: only_numerically(Y))[0].result if Y.has(Compound) or len(risks_in(Y)) > 2 else None
    return Inverted(Y, numerical_law(method.Y)) if method else Pieces(Y)


def axis_labels(Y: Expr, kind: str, discrete: bool) -> tuple[Symbol, Basic]:
    x = Symbol(free_name("k" if Y.is_integer else "x", Y), real=True)
    events = {"cdf": Le(Y, x, evaluate=False), "survival": Le(Y, x, evaluate=False).negated}
    return x, P(events.get(kind, Eq(Y, x, evaluate=False))) if kind != "density" or discrete else PDF(Y, x)


def law_panel(risks: list[Expr], labels: list[Label], kind: str, window: Window | None, logarithmic: bool) -> Panel:
    shapes = [shape(Y) for Y in risks]
    if window is None:
        lows, highs = zip(*(law.window(logarithmic) for law in shapes), strict=True)
        window = min(lows), max(highs)
    several, discrete = len(risks) > 1, all(isinstance(law, Atoms) for law in shapes)
    series = [
        s
        for j, law in enumerate(shapes)
        for s in law.series(kind, window, labels[j] if several else None, j, logarithmic)
    ]
    x, up = axis_labels(risks[0], kind, discrete)
    beside: Label | None = axis_labels(risks[0], kind, True)[1]
    whole = all(Y.is_integer for Y in risks)
    if several:
        x, mass = x if whole else Symbol("x"), Words("probability")
        names = {"cdf": Function("F")(x), "survival": 1 - Function("F")(x)}
        up, beside = names.get(kind, mass if discrete else Words("density")), mass
    # Masses a unit apart are on the scale of a density.
    shared = discrete or any(isinstance(law, Atoms) and law.step == 1 for law in shapes)
    apart = not shared and any(s.style == "atoms" for s in series)
    if apart and not several:
        series = [replace(s, colour=1) if s.style == "atoms" else s for s in series]
    return Panel(x, up, tuple(series), beside=beside if apart else None, whole=whole)
