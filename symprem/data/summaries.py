"""Data of which only some statistics are known."""

from collections.abc import Iterable, Iterator
from typing import Self

from sympy import Add, Basic, Expr, Le, Symbol, Tuple
from sympy.printing.printer import Printer

from symprem.algebra.calls import Documented, usage
from symprem.algebra.exact import Value, expression
from symprem.core.domains import NONNEGATIVE, POSITIVE, REAL, Requirement
from symprem.core.risk import risks_in
from symprem.data.observations import Data, Insufficient, written
from symprem.errors import InputError

NOT_GIVEN = Tuple()
_USAGE = "write Sample(n=..., mean=...) or Sample(n=..., total=...)"


class Sample(Data, metaclass=Documented):
    """A summary of n draws: their `mean` or `total`, and where needed their `variance` (over n - 1) or `maximum`.

    >>> BuhlmannPremium(Poisson(Gamma(shape=2, rate=4)), Sample(n=3, total=4)).doit()
    6/7
    """

    @usage(_USAGE)
    def __new__(
        cls,
        *,
        n: Value,
        mean: Value | None = None,
        total: Value | None = None,
        variance: Value | None = None,
        maximum: Value | None = None,
    ) -> Self:
        if n is None or (mean is not None and total is not None) or (mean is total is maximum is None):
            raise InputError(_USAGE)
        given = {"n": n, "mean": mean if total is None else total, "variance": variance, "maximum": maximum}
        n, mean, *rest = (NOT_GIVEN if v is None else expression(v, f"Sample: {name}") for name, v in given.items())
        if risks_in(n, *rest):
            raise InputError("Sample: only the mean or the total may be random")
        POSITIVE.require(n, "n", "Sample").check()
        return Basic.__new__(cls, n, mean if total is None else mean / n, *rest)

    def with_mean(self, mean: Expr) -> "Sample":
        return self.func(self.size, mean, *self.args[2:])

    @property
    def size(self) -> Expr:
        return self.args[0]

    n = size

    def _known(self, place: int) -> Expr:
        if self.args[place] == NOT_GIVEN:
            raise Insufficient
        return self.args[place]

    def _sum(self, f: Expr, x: Symbol) -> Expr:
        if self.size == 1:
            return f.xreplace({x: self.ends(1)[0]})
        if f == x:
            return self.size * self._known(1)
        if f == x**2:
            return (self.size - 1) * self._known(2) + self.size * self._known(1) ** 2
        raise Insufficient

    def ends(self, side: int) -> list[Expr]:
        if self.size == 1:
            return [self._known(3 if self.args[1] == NOT_GIVEN else 1)]
        if side < 0:
            raise Insufficient
        return [self._known(3)]

    def distinct(self) -> Iterable[tuple[Expr, int]]:
        return [(self.ends(1)[0], 1)] if self.size == 1 else super().distinct()

    def typical(self) -> list[Expr]:
        middle = self._known(3 if self.args[1] == NOT_GIVEN else 1)
        return [middle / 2, middle, 2 * middle]

    def name(self, value: Basic) -> str:
        return f"the sample {'mean' if value == self.args[1] else 'maximum'} {written(value)}"

    def within(self, low: Expr, high: Expr, whole: bool) -> Iterator[Requirement]:
        n, mean, variance, maximum = self.args[:4]
        values = [value for value in (mean, maximum) if value != NOT_GIVEN and not risks_in(value)]
        yield POSITIVE.require(n, "n", "Sample")
        yield from (REAL.require(value, "a value", "Sample") for value in values)
        yield from self._bounded(low, high, values, values)
        if mean in values and high.is_finite:
            # The same bound on the total, which is how the mean enters a likelihood.
            yield self._require(Le(n * mean, n * high), mean, f"the risk is never above {high}")
        if variance != NOT_GIVEN:
            yield NONNEGATIVE.require(variance, "variance", "Sample")
        if len(values) == 2:
            yield self._require(Le(mean, maximum), mean, "it is above the maximum")

    def _shown(self, printer: Printer, names: tuple[str, ...]) -> str:
        texts = {name: printer._print(v) for name, v in zip(names, self.args, strict=False) if v != NOT_GIVEN}
        return ", ".join(name if text in (name, "xbar") else f"{name} = {text}" for name, text in texts.items())

    def _sympystr(self, printer: Printer) -> str:
        return self._shown(printer, ("n", "x̄", "s²", "max"))

    def _latex(self, printer: Printer) -> str:
        return self._shown(printer, ("n", r"\bar{x}", "s^2", r"\max"))


class WeightedSample(Sample):
    """Ratios to exposures, each the average of that many draws. They are kept for a page to show."""

    @classmethod
    def of(cls, ratios: list[Expr], weights: list[Expr]) -> Self:
        total = Add(*(ratio * weight for ratio, weight in zip(ratios, weights, strict=True)))
        return Basic.__new__(cls, *Sample(n=Add(*weights), total=total).args, Tuple(*ratios), Tuple(*weights))

    @property
    def ratios(self) -> Tuple:
        return self.args[4]

    @property
    def weights(self) -> Tuple:
        return self.args[5]
