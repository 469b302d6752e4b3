"""Bühlmann's top-down method: price the portfolio for a bound on ruin, then share the premium out."""

from collections.abc import Iterator

from sympy import Derivative, Dummy, Eq, Expr, S, Tuple, log, oo

from symprem.algebra.cases.exploring import less
from symprem.algebra.equations.roots import roots
from symprem.algebra.exact import Value, expression, free_name
from symprem.core.domains import NONNEGATIVE, OPEN_UNIT, POSITIVE, Requirement
from symprem.core.quantity import Quantity
from symprem.core.record import Record
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.rules import Line, Rewrite, Stage, Words, rule
from symprem.errors import InputError, UndefinedError
from symprem.premiums.classical import ExponentialPrinciple, VariancePrinciple
from symprem.probability.quantities import E, Var

_OPTIMAL = Tuple()


def _loading(capital: Expr, variance: Expr, strictness: Expr, dividend: Expr) -> Expr:
    """The variance loading that keeps Lundberg's bound at exp(-strictness), plus the dividend."""
    return strictness * variance / (2 * capital) + dividend * capital


class _Part(Quantity):
    """Its arguments are the portfolio, the ruin bound, the dividend rate, and the capital unless that is optimal."""

    def requirements(self) -> Iterator[Requirement]:
        _, ruin, dividend, capital = self.args[:4]
        yield OPEN_UNIT.require(ruin, "ruin", "TopDown")
        if capital == _OPTIMAL:
            needed = POSITIVE.require(dividend, "dividend", "TopDown")
            yield Requirement(needed.condition, lambda: f"{needed.complaint()}; without one, give capital=")
        else:
            yield NONNEGATIVE.require(dividend, "dividend", "TopDown")
            yield POSITIVE.require(capital, "capital", "TopDown")

    def sibling(self, kind: type["_Part"]) -> Expr:
        return kind.build(*self.args[:4])

    def cost(self, capital: Expr, variance: Expr) -> Expr:
        portfolio, ruin, dividend = self.args[:3]
        return E(portfolio) + _loading(capital, variance, log(1 / ruin), dividend)


class Capital(_Part):
    is_extended_positive = True
    latex_form, text_form = r"u^{{*}}", "u*"


class PortfolioPremium(_Part):
    latex_form, text_form = r"H\left[{0}\right]", "H[{0}]"


class TargetCoefficient(_Part):
    is_extended_positive = True
    latex_form = text_form = "R"


class KnownCoefficient(_Part):
    """The same, where its own derivation would only distract."""

    is_extended_positive = True
    latex_form = text_form = "R"


@rule(KnownCoefficient, "the portfolio's adjustment coefficient", Stage.LAW)
def known_coefficient(part: KnownCoefficient) -> Expr:
    return resolve(part.sibling(TargetCoefficient))


class Share(_Part):
    """The fifth argument is a single risk, and the sixth says whether to use the exponential principle."""

    latex_form, text_form = r"H\left[{4}\right]", "H[{4}]"


@rule(Capital, "the capital that minimises the premium", Stage.DEFINITION)
def optimal_capital(part: Capital) -> Rewrite:
    portfolio, ruin, dividend, capital = part.args
    if capital != _OPTIMAL:
        return Rewrite(capital, Words("the given capital"))
    if not is_abstract(variance := resolve(Var(portfolio))) and (variance is oo or not less(S.Zero, variance)):
        raise UndefinedError("the top-down method needs a portfolio with a positive, finite variance")
    u, v = Dummy(free_name("u", part), positive=True), Dummy(positive=True)
    strictness, rate = Dummy(positive=True), Dummy(positive=True)
    shown = {v: Var(portfolio), strictness: log(1 / ruin), rate: dividend}
    slope = _loading(u, v, strictness, rate).diff(u)
    (best,) = roots(slope, u, S.Zero, oo)
    equation = Eq(Derivative(part.cost(u, Var(portfolio)), u), slope.xreplace(shown), evaluate=False)
    return Rewrite(best.xreplace(shown), working=(Line(equation, Words("this is zero at {}", part)),))


@rule(PortfolioPremium, "loading for the ruin bound, plus dividend", Stage.DEFINITION)
def portfolio_premium(part: PortfolioPremium) -> Expr:
    capital = part.sibling(Capital) if part.args[3] == _OPTIMAL else part.args[3]
    return part.cost(capital, Var(part.args[0]))


@rule(TargetCoefficient, "Lundberg's bound equals the ruin level", Stage.DEFINITION)
def target_coefficient(part: TargetCoefficient) -> Expr:
    return log(1 / part.args[1]) / (part.sibling(Capital) if part.args[3] == _OPTIMAL else part.args[3])


@rule(Share, "", Stage.DEFINITION)
def share(part: Share) -> Rewrite:
    """The dividend is shared in proportion to variance. At the optimal capital that doubles the loading."""
    portfolio, _, dividend, capital, X, exponential = part.args
    R = part.sibling(KnownCoefficient)
    aversion = 2 * R if capital == _OPTIMAL else R + 2 * dividend * capital / Var(portfolio)
    principle = ExponentialPrinciple(aversion) if exponential else VariancePrinciple(aversion / 2)
    return Rewrite(principle.formula(X), Words(principle.title + (", funding the dividend" if dividend != 0 else "")))


class TopDown(Record):
    """Prices for a portfolio S whose ruin probability is bounded by `ruin`.

    Shareholders get `dividend` times the capital each year. Without `capital`, the one that makes the premium
    lowest is used.

    premium = E[S] + |ln ruin| Var[S]/(2·capital) + dividend·capital.

    >>> TopDown(Poisson(9), ruin=exp(-2), capital=10).premium.doit()
    99/10
    """

    fields = ("capital", "premium", "adjustment_coefficient")

    def __init__(self, S: Value, *, ruin: Value, dividend: Value = 0, capital: Value | None = None) -> None:
        given = {"the portfolio": S, "ruin": ruin, "dividend": dividend}
        self._terms = [expression(value, f"TopDown: {name}") for name, value in given.items()]
        self._terms.append(_OPTIMAL if capital is None else expression(capital, "TopDown: capital"))
        self.capital = Capital.build(*self._terms)
        self.premium = PortfolioPremium.build(*self._terms)
        self.adjustment_coefficient = TargetCoefficient.build(*self._terms)


def AllocatedPremium(method: TopDown, X: Value, *, exponential: bool = False) -> Expr:
    """The premium of one risk of a `TopDown` portfolio, by the variance principle or the exponential one.

    E[X] + α Var[X], where α gives the whole portfolio its premium.

    >>> X = Exponential(mean=1)
    >>> AllocatedPremium(TopDown(IIDSum(9, X), ruin=exp(-2), capital=10), X).doit()
    11/10
    """
    if not isinstance(method, TopDown):
        raise InputError("write AllocatedPremium(TopDown(...), X)")
    return Share.build(*method.capital.args, expression(X, "AllocatedPremium: the risk"), S(bool(exponential)))
