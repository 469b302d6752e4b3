"""Bühlmann-Straub credibility with the structure parameters estimated from a portfolio's data."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from flint import fmpq
from sympy import Basic, Dict, Dummy, Expr, Rational, S, oo

from symprem.algebra.digits import decimal
from symprem.algebra.exact import describe, expression, sequence
from symprem.algebra.notation import Notation
from symprem.core.record import Record
from symprem.core.rules import Line, Table, Words, Working
from symprem.credibility.model import Equal
from symprem.credibility.numbers import LongSum, Numbers, ratio
from symprem.errors import InputError, SympremWarning, UndefinedError

_MOST_EXACT_BITS = 100_000
COLLECTIVES = ("credibility", "exposure")


def rational(value: Any, what: str) -> fmpq:
    if (found := ratio(value) or ratio(expression(value, what))) is None:
        raise InputError(f"{what} must be a plain number, not {describe(value)}")
    return fmpq(*found)


def as_sympy(value: fmpq) -> Expr:
    return Rational.from_coprime_ints(int(value.p), int(value.q)) if value.q != 1 else S(int(value.p))


def shown(value: Expr, digits: int, in_table: bool = False) -> Expr:
    """A number exactly if that is short, else rounded. A table's column is easier to read without fractions."""
    short = value.is_Rational and (
        value.q == 1 if in_table else 100 % value.q == 0 or max(abs(value.p), value.q) < 1000
    )
    return value if short or value.is_infinite else decimal(value, digits)


class Formula(Basic):
    """An estimator over indices, which no expression can show, and its value: (LaTeX, text, value)."""

    def __new__(cls, latex: str, text: str, value: Expr) -> "Formula":
        formula = Basic.__new__(cls, value)
        formula.forms = latex, text
        return formula

    def _hashable_content(self) -> tuple[Any, ...]:
        return *self.forms, *self.args

    def _latex(self, printer: Any) -> str:
        return self.forms[0] + (r" \approx " if self.args[0].is_Float else " = ") + printer._print(self.args[0])

    def _sympystr(self, printer: Any) -> str:
        return self.forms[1] + (" ≈ " if self.args[0].is_Float else " = ") + printer._print(self.args[0])


class _GroupMean(Notation, Expr):
    is_commutative, is_number = True, False
    latex_form, text_form = r"\bar{{x}}_i", "x̄_i"


@dataclass(frozen=True)
class Group:
    """One group's history, reduced to what the estimators need."""

    periods: int
    weight: fmpq
    mean: fmpq
    spread: fmpq

    @classmethod
    def of(cls, name: str, ratios: Any, weights: Any) -> "Group":
        values = sequence(ratios, f"BuhlmannStraub: the ratios of group {name}")
        sizes = (
            [1] * len(values) if weights is None else sequence(weights, f"BuhlmannStraub: the weights of group {name}")
        )
        if len(sizes) != len(values):
            raise InputError(f"BuhlmannStraub: group {name} has {len(values)} ratios but {len(sizes)} weights")
        periods, weight, first, second = 0, fmpq(), fmpq(), fmpq()
        for period, (value, size) in enumerate(zip(values, sizes, strict=True), 1):
            if value is None and (weights is None or size is None):
                continue
            place = f"in group {name}, period {period}"
            if (w := rational(size, f"BuhlmannStraub: the weight {place}")) < 0:
                raise InputError(f"BuhlmannStraub: the weight {place} is negative")
            if w:
                x = rational(value, f"BuhlmannStraub: the ratio {place}")
                periods, weight, first, second = periods + 1, weight + w, first + w * x, second + w * x * x
        return (
            cls(periods, weight, first / weight, second - first * first / weight) if weight else cls(0, *[fmpq()] * 3)
        )


def _named(table: Any, what: str) -> dict[Any, Any]:
    return dict(table.items()) if isinstance(table, Mapping | Dict) else dict(enumerate(sequence(table, what), 1))


class BuhlmannStraub(Record):
    """Credibility premiums per unit of weight, from one list of ratios for each group. Histories may be ragged.

    The `collective` mean is weighted by "credibility" or by "exposure", or is a known number. With `poisson`, the
    ratios are claim frequencies, whose process variance is estimated by their mean.
    """

    fields = ("within", "between", "k", "collective", "means", "factors", "premiums")

    def __init__(self, ratios: Any, weights: Any = None, *, collective: Any = "credibility", poisson: Any = False):
        histories = _named(ratios, "BuhlmannStraub: ratios")
        sizes = dict.fromkeys(histories) if weights is None else _named(weights, "BuhlmannStraub: weights")
        if set(sizes) != set(histories):
            raise InputError("BuhlmannStraub: the weights must have one list for each group of the ratios")
        if isinstance(collective, str) and collective not in COLLECTIVES or not isinstance(poisson, bool):
            raise InputError(
                'BuhlmannStraub: collective must be "credibility", "exposure" or a number, and poisson True or False'
            )
        self.names = [str(name) for name in histories]
        self._groups = [Group.of(str(name), history, sizes[name]) for name, history in histories.items()]
        self._known = None if isinstance(collective, str) else rational(collective, "BuhlmannStraub: collective")
        self._poisson = poisson
        self._estimate(collective == "credibility")

    def _estimate(self, by_credibility: bool) -> None:
        groups = [group for group in self._groups if group.periods]
        if len(groups) < (2 if self._known is None else 1):
            raise UndefinedError("the variance between groups cannot be estimated from one group; give two or more")
        total = sum(group.weight for group in groups)
        overall = sum(group.weight * group.mean for group in groups) / total
        centre = overall if self._known is None else self._known
        within = self._within(groups, centre)
        spread = sum(group.weight * (group.mean - centre) ** 2 for group in groups)
        if self._known is None:
            between = (spread - (len(groups) - 1) * within) / (total - sum(g.weight**2 for g in groups) / total)
        else:
            between = (spread - len(groups) * within) / total
        self.unbiased_between, self._overall = as_sympy(between), as_sympy(overall)
        if between < 0:
            warnings.warn(negative_between(self.unbiased_between), SympremWarning, stacklevel=3)
        k = within / between if between > 0 else None
        factors = [g.weight / (g.weight + k) if g.periods and k is not None else fmpq() for g in self._groups]
        self._by_credibility = by_credibility and k is not None
        self.within, self.between = as_sympy(within), as_sympy(max(between, fmpq()))
        self.k = oo if k is None else as_sympy(k)
        self.collective = self._weighted_mean(factors) if self._by_credibility else as_sympy(centre)
        self.weights = [as_sympy(group.weight) for group in self._groups]
        self.means = [as_sympy(group.mean) if group.periods else self.collective for group in self._groups]
        self.factors = list(map(as_sympy, factors))
        pairs = zip(factors, self._groups, strict=True)
        self.premiums = [as_sympy(z * group.mean) + as_sympy(1 - z) * self.collective for z, group in pairs]

    def _within(self, groups: list[Group], centre: fmpq) -> fmpq:
        if self._poisson:
            if any(group.mean < 0 for group in groups) or centre < 0:
                raise InputError("BuhlmannStraub: claim frequencies cannot be negative")
            return centre
        if not (freedom := sum(group.periods - 1 for group in groups)):
            raise UndefinedError(
                "the variance within groups cannot be estimated from one period each; give a second period, "
                "or for claim counts assume that they are Poisson"
            )
        return sum(group.spread for group in groups) / freedom

    def _weighted_mean(self, factors: Sequence[fmpq]) -> Expr:
        """The denominators of different factors multiply, so that the sum over a large portfolio is left unexpanded."""
        products = [z * group.mean for z, group in zip(factors, self._groups, strict=True)]
        if sum(q.bit_length() for q in {int(z.q) for z in factors}) <= _MOST_EXACT_BITS:
            return as_sympy(sum(products) / sum(factors))
        x = Dummy()
        top, bottom = (Numbers((int(v.p), int(v.q), 1) for v in values) for values in (products, factors))
        return LongSum.of(x, x, top, "Zx") / LongSum.of(x, x, bottom, "Z")

    def report(self, digits: int, steps: bool) -> Working:
        def line(latex: str, text: str, value: Expr, reason: str, *symbols: Basic) -> Line:
            return Line(Formula(latex, text, shown(value, digits)), Words(reason, *symbols))

        within, between = _WITHIN[self._poisson], _BETWEEN[self._known is not None]
        collective = _COLLECTIVE["known" if self._known is not None else COLLECTIVES[not self._by_credibility]]
        working: list[Words | Line | Table] = [
            Words("Group {} has {} ratios {} with weights {}. Their total weight is {} and their mean {}.", *_LETTERS),
            line(
                r"\bar{x} = \frac{\sum w_i \bar{x}_i}{w}",
                "x̄ = Σ w_i x̄_i/w",
                self._overall,
                "{} is the total weight",
                Dummy("w"),
            ),
            line(*within, self.within, "variance within groups"),
            line(
                *between,
                self.unbiased_between,
                "variance between the {} groups",
                Equal(Dummy("r"), S(sum(map(bool, self.weights)))),
            ),
        ]
        if self.k is oo:
            working.append(Words(f"Here {negative_between(self.unbiased_between)}."))
        else:
            working.append(line(r"k = \frac{\mathrm{EPV}}{\mathrm{VHM}}", "k = EPV/VHM", self.k, "Bühlmann's constant"))
        working.append(line(*collective[:2], self.collective, collective[2]))
        header = tuple(map(Words, ("group", "weight", "mean", "Z", "premium")))
        columns = zip(self.names, self.weights, self.means, self.factors, self.premiums, strict=True)
        rows = tuple(
            (Words(name.replace("{", "{{").replace("}", "}}")), *(shown(value, digits, True) for value in numbers))
            for name, *numbers in columns
        )
        return (
            *(working if steps else working[2:]),
            Words("A group has the factor {} and the premium {}.", *_premium_formulas()),
            Table(header, rows),
        )


def _premium_formulas() -> tuple[Basic, Expr]:
    Z, w, k, mu = map(Dummy, ("Z_i", "w_i", "k", "mu"))
    return Equal(Z, w / (w + k)), Z * _GroupMean() + (1 - Z) * mu


def negative_between(estimate: Expr) -> str:
    size = "zero" if estimate == 0 else f"negative ({decimal(estimate, 6)})"
    return f"the estimated variance between groups is {size}, so Z = 0 and every group pays the collective mean"


_LETTERS = (*map(Dummy, ("i", "n_i", "x_ij", "w_ij", "w_i")), _GroupMean())
_WITHIN = {
    False: (
        r"\mathrm{EPV} = \frac{\sum\sum w_{ij} (x_{ij} - \bar{x}_i)^2}{\sum (n_i - 1)}",
        "EPV = ΣΣ w_ij (x_ij - x̄_i)²/Σ (n_i - 1)",
    ),
    True: (r"\mathrm{EPV} = \text{the mean, for Poisson counts}", "EPV = the mean, for Poisson counts"),
}
_BETWEEN = {
    False: (
        r"\mathrm{VHM} = \frac{\sum w_i (\bar{x}_i - \bar{x})^2 - (r - 1)\,\mathrm{EPV}}{w - \sum w_i^2/w}",
        "VHM = (Σ w_i (x̄_i - x̄)² - (r - 1) EPV)/(w - Σ w_i²/w)",
    ),
    True: (
        r"\mathrm{VHM} = \frac{\sum w_i (\bar{x}_i - \mu)^2 - r\,\mathrm{EPV}}{w}",
        "VHM = (Σ w_i (x̄_i - μ)² - r EPV)/w",
    ),
}
_COLLECTIVE = {
    "credibility": (
        r"\mu = \frac{\sum Z_i \bar{x}_i}{\sum Z_i}",
        "μ = Σ Z_i x̄_i/Σ Z_i",
        "collective mean, weighted by credibility",
    ),
    "exposure": (r"\mu = \bar{x}", "μ = x̄", "collective mean, weighted by exposure"),
    "known": (r"\mu", "μ", "the given collective mean"),
}
