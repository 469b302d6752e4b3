"""Pareto-type tails: Hill's estimators, what follows from them, and the bias of the sample mean."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Self

from flint import arb
from sympy import Basic, Dummy, Expr, Le, S, Symbol, Tuple, log, sqrt

from symprem.algebra.cases.exploring import less
from symprem.algebra.exact import Entries, Value, describe, expression
from symprem.algebra.special.normal import PhiInverse
from symprem.core.domains import NATURAL, OPEN_UNIT, POSITIVE, Requirement
from symprem.core.quantity import Quantity
from symprem.core.record import Record
from symprem.core.rewriting import value_of
from symprem.core.rules import Rewrite, Stage, Table, Words, Working, rule
from symprem.data.frequencies import Values
from symprem.data.reading import read_values
from symprem.data.statistics import place_above
from symprem.data.sums import Statistic, Total
from symprem.errors import InputError, UndecidedError, UndefinedError
from symprem.fitting.diagnostics.quantile_plots import ranked
from symprem.fitting.notation import rounded
from symprem.numerics.precision import precision
from symprem.probability.quantiles import VaR
from symprem.probability.quantities import E


def hill_path(values: Values) -> Iterator[tuple[int, arb, arb]]:
    """For each k with a positive threshold below the largest value: k, H(k), and the mean squared error of its line.

    Running sums make this one pass. It works at the caller's precision.
    """
    logs = [
        (value.log(), int(times))
        for (value, _), times in zip(values.balls({}), values.counts, strict=True)
        if value > 0
    ]
    k, top = 0, logs[-1][0] if logs else 0
    y = yy = z = zz = yz = arb(0)
    for value, times in reversed(logs):
        level = value - top
        for _ in range(times):
            edge = arb(k + 1).log()
            if k and level < 0:
                slope = y / k - level
                squares = yy - 2 * level * y + k * level * level
                products = edge * y - yz - level * (k * edge - z)
                yield k, slope, (squares - 2 * slope * products + slope**2 * (k * edge * edge - 2 * edge * z + zz)) / k
            k, y, yy, z, zz, yz = k + 1, y + level, yy + level * level, z + edge, zz + edge * edge, yz + level * edge


@lru_cache(maxsize=16)
def best_k(values: Values) -> int:
    with precision(192):
        best: tuple[int, arb] | None = None
        for k, _, error in hill_path(ranked(values, "Hill")):
            best = (k, error) if best is None or error < best[1] else best
    if best is None:
        raise UndefinedError("Hill's estimator needs two different positive values")
    return best[0]


class Hill(Quantity):
    """The tail index from the k largest values, or from those above a threshold. With neither, least squares pick k.

    k/Σ ln(X_(i)/X_(k+1)) over i <= k, where X_(1) is the largest.

    >>> Hill([1, 2, 4, 8], 2).doit()
    2/log(8)
    """

    is_extended_positive = True

    def __new__(cls, data: Entries, k: Value | None = None, *, threshold: Value | None = None) -> Self:
        values = read_values(data, "Hill")
        if threshold is None:
            return cls.build(values, S(best_k(values)) if k is None else expression(k, "Hill: k"), Tuple())
        if k is not None:
            raise InputError("Hill takes k or a threshold, not both")
        return cls.build(values, Tuple(), expression(threshold, "Hill: threshold"))

    def requirements(self) -> Iterator[Requirement]:
        values, k, threshold = self.args
        if k == Tuple():
            yield POSITIVE.require(threshold, "threshold", "Hill")
        else:
            yield NATURAL.require(k, "k", "Hill")
            yield Requirement(k < values.size, lambda: f"Hill: k must be below the {values.size} observations")

    def shown(self) -> tuple[Basic, ...]:
        return self.args[0].size, *self.args[1:]

    def forms(self) -> tuple[str, str]:
        if self.args[1] == Tuple():
            return r"\hat{{\alpha}}_{{x > {2}}}", "hat(α)[x > {2}]"
        return r"\hat{{\alpha}}_{{{1},{0}}}", "hat(α)[{1}, {0}]"


@rule(Hill, "", Stage.LAW)
def hill(quantity: Hill) -> Rewrite:
    values, k, u = quantity.args
    if quantity.free_symbols:
        raise UndecidedError("Hill's estimator needs numbers")
    u = u if k == Tuple() else values.at_rank(values.size - k)
    above, x = values.between(place_above(values, u), values.width), Dummy("x", dummy_index=301, positive=True)
    if not less(S.Zero, u):
        raise UndefinedError(f"Hill's estimator needs a positive threshold, but the value below the {k} largest is {u}")
    if not above.width:
        raise UndefinedError(f"Hill's estimator needs a value above the threshold {u}")
    k = above.size if k == Tuple() else k
    excesses = Statistic.build(*Total.of(log(x / u), x, above).args)
    return Rewrite(k / excesses, Words("Hill's estimator, over the {} largest values with threshold {}", k, u))


class ParetoTail(Record):
    """A Pareto tail through the k largest values. `gamma` is 1/`index`, and `interval` is for `gamma`.

    Above the threshold t, P(X > x) ≈ P(X > t)·(x/t)^-index, with the index of `Hill`.

    >>> ParetoTail([1, 2, 4, 8], 2).gamma.doit()
    log(8)/2
    """

    fields = ("k", "threshold", "index", "gamma", "interval", "scale")

    def __init__(self, data: Entries, k: Value | None = None, *, confidence: Value = 0.95) -> None:
        self.index = Hill(data, k)
        self._values, self.k, _ = self.index.args
        self._confidence = expression(confidence, "ParetoTail: confidence")
        OPEN_UNIT.require(self._confidence, "confidence", "ParetoTail").check()
        if not (self.k.is_Integer and self._confidence.is_number):
            raise InputError("ParetoTail needs numbers for k and confidence")
        self.threshold, self.gamma = self._values.at_rank(self._values.size - self.k), 1 / self.index
        self.scale = self.threshold * (self.k / self._values.size) ** self.gamma
        margin = PhiInverse((1 + self._confidence) / 2) / sqrt(self.k)
        self.interval = [self.gamma / (1 + margin), self.gamma / (1 - margin) if less(margin, S.One) else S.Infinity]

    def report(self, digits: int, steps: bool) -> Working:
        def shown(value: Expr) -> Expr:
            return rounded(value_of(value), digits)

        gamma = Symbol("gamma")
        rows = (
            (Words("largest values used, {}", Symbol("k")), self.k),
            (Words("threshold"), shown(self.threshold)),
            (Words("tail index, {}", Symbol("alpha")), shown(self.index)),
            (Words("{} = {}", gamma, 1 / Symbol("alpha")), shown(self.gamma)),
            (Words("{} interval for {}", self._confidence, gamma), Words("{} to {}", *map(shown, self.interval))),
            (Words("scale"), shown(self.scale)),
        )
        return (Table((Words("Pareto tail"), Words("estimate")), rows),)


def _tail(value: object, owner: str) -> tuple[ParetoTail, Expr]:
    """The tail, and the probability that it gives to exceeding its threshold."""
    if not isinstance(value, ParetoTail):
        raise InputError(f"{owner} needs a ParetoTail first, not {describe(value)}")
    return value, (value.k + 1) / (value._values.size + 1)


class _InTail(Quantity):
    """Its arguments are the point, the threshold, the probability of exceeding it, and gamma."""


class TailQuantile(_InTail):
    """The quantile at a high level. `bound` "lower" or "upper" gives that end of its confidence interval.

    The x at which the `TailProbability` is 1 - level.

    >>> TailQuantile(ParetoTail([1, 2, 4, 8], 2), level=0.9).evalf(4)
    12.89
    """

    latex_form, text_form = r"\hat{{q}}_{{{0:level}}}", "q({0:level})"

    def __new__(cls, tail: "ParetoTail", *, level: Value, bound: str | None = None) -> Self:
        tail, share = _tail(tail, "TailQuantile")
        if bound is not None and not (isinstance(bound, str) and bound in ("lower", "upper")):
            raise InputError('TailQuantile: bound must be "lower" or "upper"')
        gamma = tail.gamma if bound is None else tail.interval[bound == "upper"]
        return cls.build(expression(level, "TailQuantile: level"), tail.threshold, share, gamma)

    def requirements(self) -> Iterator[Requirement]:
        level, _, share, _ = self.args
        yield OPEN_UNIT.require(level, "level", "TailQuantile")
        yield Requirement(level >= 1 - share, lambda: f"TailQuantile: the tail starts at level {1 - share}")


@rule(TailQuantile, "along the line of the Pareto Q-Q plot", Stage.DEFINITION)
def tail_quantile(quantity: TailQuantile) -> Expr:
    level, threshold, share, gamma = quantity.args
    if gamma.is_infinite:
        return gamma if less(1 - level, share) else threshold
    return threshold * (share / (1 - level)) ** gamma


class TailProbability(_InTail):
    """The chance of a large loss, from a `ParetoTail` through k of n values.

    P(X > x) = (k + 1)/(n + 1)·(x/threshold)^-index.

    >>> TailProbability(ParetoTail([1, 2, 4, 8], 2), 16).evalf(4)
    0.08120
    """

    latex_form, text_form = r"\hat{{\mathrm{{P}}}}\left(X > {0}\right)", "P(X > {0})"

    def __new__(cls, tail: "ParetoTail", x: Value) -> Self:
        tail, share = _tail(tail, "TailProbability")
        return cls.build(expression(x, "TailProbability: the point"), tail.threshold, share, tail.gamma)

    def requirements(self) -> Iterator[Requirement]:
        x, threshold = self.args[:2]
        yield Requirement(x >= threshold, lambda: f"TailProbability: the tail starts at {threshold}")


@rule(TailProbability, "along the line of the Pareto Q-Q plot", Stage.DEFINITION)
def tail_probability(quantity: TailProbability) -> Expr:
    x, threshold, share, gamma = quantity.args
    return share * (threshold / x) ** (1 / gamma)


class SampleMeanBias(Quantity):
    """The relative bias of the mean of n draws, in the share `probability` of samples with the smallest maximum.

    E[X | X <= q]/E[X] - 1, where F(q)^n = probability.

    >>> SampleMeanBias(Uniform(0, 1), 2, probability=0.25).doit()
    -1/2
    """

    latex_form, text_form = r"b_{{{1},\,{2:level}}}\left[{0}\right]", "b[{0}; {1}, {2:level}]"

    def __new__(cls, X: Value, n: Value, *, probability: Value) -> Self:
        given = {"the risk": X, "n": n, "probability": probability}
        return cls.build(*(expression(value, f"SampleMeanBias: {name}") for name, value in given.items()))

    def requirements(self) -> Iterator[Requirement]:
        yield NATURAL.require(self.args[1], "n", "SampleMeanBias")
        yield OPEN_UNIT.require(self.args[2], "probability", "SampleMeanBias")


@rule(SampleMeanBias, "", Stage.DEFINITION)
def sample_mean_bias(quantity: SampleMeanBias) -> Rewrite:
    X, n, probability = quantity.args
    largest = VaR(X, level=probability ** (1 / n))
    reason = Words("all {} draws are below this quantile with probability {}", n, probability)
    return Rewrite(E(X, given=Le(X, largest, evaluate=False)) / E(X) - 1, reason)
