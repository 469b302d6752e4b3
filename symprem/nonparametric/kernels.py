"""Kernel estimates of a density, as risks."""

from bisect import bisect_left
from collections.abc import Iterator
from functools import cached_property, partial
from itertools import pairwise
from typing import NamedTuple, Self

from sympy import Add, Dummy, Expr, Ge, Gt, Integral, Le, Lt, Poly, S, Symbol, binomial, factorial2, oo, sqrt
from sympy.core.symbol import Str

from symprem.algebra.cases.exploring import less, ordered
from symprem.algebra.exact import Entries, Value, as_it_is
from symprem.algebra.special.normal import Phi, normal_density
from symprem.algebra.special.switches import Indicator
from symprem.core.domains import POSITIVE
from symprem.core.parameters import Parameter
from symprem.core.risk import own_arguments
from symprem.core.rules import Words
from symprem.data.frequencies import Values
from symprem.data.reading import read_data
from symprem.data.sums import Total
from symprem.errors import InputError
from symprem.laws.law import Law
from symprem.laws.normal import Normal
from symprem.probability.quantities import mean

_z = Dummy("z", real=True)
_x = Dummy("x", real=True, dummy_index=301)
_MOST_TERMS = 60


class Piece(NamedTuple):
    """A stretch of a kernel with bandwidth 1, and its density and distribution function there."""

    low: Expr
    high: Expr
    density: Expr
    cdf: Expr


KERNELS = {
    "uniform": [Piece(-S.One, S.One, S.Half, (1 + _z) / 2)],
    "triangular": [
        Piece(-S.One, S.Zero, 1 + _z, (1 + _z) ** 2 / 2),
        Piece(S.Zero, S.One, 1 - _z, 1 - (1 - _z) ** 2 / 2),
    ],
    "normal": [Piece(-oo, oo, normal_density(_z), Phi(_z))],
}


class KernelDensity(Law):
    """An observation drawn at random, and then moved by a kernel.

    The "uniform" and "triangular" kernels reach one `bandwidth` each way; the "normal" one has it as its deviation.
    The density is Σ k((x - x_i)/bandwidth)/(n·bandwidth).

    >>> PDF(KernelDensity([2, 3, 7], kernel="uniform", bandwidth=1), 2.5).doit()
    1/3
    """

    is_continuous, positional = True, 1
    data = Parameter(None, read=as_it_is)
    kernel = Parameter(None, read=as_it_is)
    bandwidth = Parameter(POSITIVE)

    @own_arguments('write KernelDensity(data, kernel="uniform", bandwidth=1)')
    def __new__(cls, data: Entries, *, kernel: str, bandwidth: Value, name: str | None = None) -> Self:
        if not isinstance(kernel, str) or kernel not in KERNELS:
            raise InputError('KernelDensity: kernel must be "uniform", "triangular" or "normal"')
        read = read_data(data, "KernelDensity")
        if read.censored.width or read.groups:
            raise InputError("KernelDensity needs exact values, not censored or grouped ones")
        return super().__new__(cls, read.exact, kernel=Str(kernel), bandwidth=bandwidth, name=name)

    def because(self) -> Words:
        return Words("{} is a kernel estimate", self)

    def shown_parameters(self) -> list[tuple[str | None, object]]:
        return [(None, dict(self.data.pairs())), ("kernel", f'"{self.kernel}"'), ("bandwidth", self.bandwidth)]

    @property
    def pieces(self) -> list[Piece]:
        return KERNELS[self.kernel.name]

    @property
    def is_bounded(self) -> bool:
        return self.kernel.name != "normal"

    @cached_property
    def support(self) -> tuple[Expr, Expr]:
        if not self.is_bounded or self.parameter_risks:
            return -oo, oo
        return self.data.extreme(-1) - self.bandwidth, self.data.extreme(1) + self.bandwidth

    def extreme(self, side: int) -> Expr:
        return self.support[side > 0]

    def kernel_moment(self, k: int) -> Expr:
        """Of even order, for bandwidth 1."""
        if not self.is_bounded:
            return factorial2(k - 1)
        return S.One / (k + 1) if self.kernel.name == "uniform" else S(2) / ((k + 1) * (k + 2))

    def sample_moment(self, k: int) -> Expr:
        return Total.of(_x**k, _x, self.data).written_out() / self.data.size

    def moment(self, k: Expr) -> Expr | None:
        if not (k.is_Integer and k > 0):
            return None
        orders = range(0, k + 1, 2)
        return Add(
            *(binomial(k, j) * self.bandwidth**j * self.kernel_moment(j) * self.sample_moment(k - j) for j in orders)
        )

    def cumulant(self, k: int) -> Expr | None:
        spread = self.sample_moment(2) - self.sample_moment(1) ** 2
        return spread + self.bandwidth**2 * self.kernel_moment(2) if k == 2 else None

    def _shares(self, x: Expr) -> Iterator[tuple[Piece | None, Values]]:
        """The observations that have x in each piece of their kernel; with None, those whose kernel lies below x."""

        def is_past(piece: Piece, value: Expr) -> bool:
            return self.is_bounded and less(value + piece.high * self.bandwidth, x)

        def is_reached(piece: Piece, value: Expr) -> bool:
            return not self.is_bounded or not less(x, value + piece.low * self.bandwidth)

        pieces, width = self.pieces[::-1], self.data.width
        tests = [*(partial(is_past, piece) for piece in pieces), partial(is_reached, pieces[-1])]
        # Symbols are in no order, so each is placed by itself.
        for run in (self.data.between(j, j + 1) for j in range(width)) if self.data.free_symbols else [self.data]:
            start = 0
            for piece, test in zip([None, *pieces], tests, strict=True):
                stop = bisect_left(range(run.width), True, start, key=lambda j: not test(run.value(j)))  # noqa: B023
                if stop > start:
                    yield piece, run.between(start, stop)
                start = stop

    def _average(self, x: Expr, is_density: bool) -> Expr:
        terms = []
        for piece, values in self._shares(x):
            formula = S(int(not is_density)) if piece is None else piece.density if is_density else piece.cdf
            terms.append(_summed(formula.xreplace({_z: (x - _x) / self.bandwidth}), values))
        return Add(*terms) / self.data.size

    def pdf(self, x: Expr) -> Expr:
        return self._average(x, is_density=True) / self.bandwidth

    def cdf(self, x: Expr) -> Expr:
        return self._average(x, is_density=False)

    def expect(self, g: Expr, x: Symbol) -> Expr:
        if isinstance(g, Indicator) and isinstance(event := g.args[0], Lt | Le | Gt | Ge) and x in event.args:
            if x not in (point := event.lts if event.gts == x else event.gts).free_symbols and not point.is_infinite:
                return self.cdf(point) if event.lts == x else 1 - self.cdf(point)
        return Add(*(count * self._about(value, g, x) for value, count in self.data.pairs())) / self.data.size

    def _about(self, centre: Expr, g: Expr, x: Symbol) -> Expr:
        """The mean of g under one observation's kernel."""
        if not self.is_bounded:
            return mean(g.xreplace({x: Normal(mean=centre, sd=self.bandwidth)}))
        y, b = Dummy(x.name, real=True, dummy_index=302), self.bandwidth
        return Add(
            *(
                Integral(
                    g.xreplace({x: y}) * k.xreplace({_z: (y - centre) / b}) / b,
                    (y, centre + low * b, centre + high * b),
                )
                for low, high, k, _ in self.pieces
            )
        )

    def crossing(self, level: Expr, upper: bool) -> tuple[Expr, Expr, Expr] | None:
        """Between two neighbouring corners of the kernels, the distribution function is a line or a parabola."""
        if not self.is_bounded or self.free_symbols or level.free_symbols:
            return None
        ends = {end * self.bandwidth for piece in self.pieces for end in piece[:2]}
        corners = ordered({value + end for value, _ in self.data.pairs() for end in ends})
        place = bisect_left(
            corners, True, key=lambda c: less(level, self.cdf(c)) if upper else not less(self.cdf(c), level)
        )
        low, high = corners[place - 1 : place + 1]
        heights = [self.cdf(x) for x in (low, (low + high) / 2, high)]
        first, second = (after - before for before, after in pairwise(heights))
        slope, bend, rise = 3 * first - second, 2 * (second - first), level - heights[0]
        share = rise / slope if bend == 0 else (sqrt(slope**2 + 4 * bend * rise) - slope) / (2 * bend)
        return low + share * (high - low), level, level


def _summed(f: Expr, values: Values) -> Expr:
    """The sum of f over the values."""
    if f.is_polynomial(_x) and values.width > 1:
        return Add(*(c * Total.of(_x**k, _x, values).written_out() for (k,), c in Poly(f, _x).terms()))
    if values.width > _MOST_TERMS:
        return Total.of(f, _x, values)
    return Add(*(count * f.xreplace({_x: value}) for value, count in values.pairs()))
