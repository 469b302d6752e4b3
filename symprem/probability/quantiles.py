"""Value at risk: the lower or the upper quantile."""

from collections.abc import Iterator
from functools import cache
from typing import Self

from sympy import Eq, Expr, Rel, S, oo

from symprem.algebra.calls import usage
from symprem.algebra.cases.exploring import less
from symprem.algebra.digits.decimals import decimal
from symprem.algebra.equations.crossing import crossing
from symprem.algebra.exact import Value, expression, switch
from symprem.algebra.piecewise.stepwise import cells_up_to
from symprem.core.domains import OPEN_UNIT, Domain, Requirement
from symprem.core.quantity import Quantity
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.risk import not_random, risks_in
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.errors import UndecidedError
from symprem.laws.law import Law
from symprem.numerics.series import least_integer
from symprem.probability.distribution import is_smooth, one_sided, sorted_outcomes, survival_pieces
from symprem.probability.expectation import LAST_RESORT, explained
from symprem.probability.outcomes import finite_law, lattice_step, monotone_in_one
from symprem.probability.quantities import P

LEVEL = Domain("a confidence level strictly between 0 and 1, such as 0.95", OPEN_UNIT.contains)


class AtLevel(Quantity):
    """A risk measure at a confidence level. With `upper`, it uses the quantile inf{x : F(x) > level}."""

    symbol: str

    @usage("write {}(X, level=0.95): books differ on whether a bare number is the level or the tail")
    def __new__(cls, X: Value, *, level: Value, upper: bool = False) -> Self:
        name = cls.__name__
        level, side = not_random(level, f"{name}: level"), switch(upper, f"{name}: upper")
        return cls.build(expression(X, f"the risk in {name}"), level, side)

    def requirements(self) -> Iterator[Requirement]:
        yield LEVEL.require(self.args[1], "level", type(self).__name__)

    def forms(self) -> tuple[str, str]:
        mark = "+" if self.args[2] else ""
        raised = "^{{+}}" if mark else ""
        return (
            rf"\mathrm{{{{{self.symbol}}}}}{raised}_{{{{{{1:level}}}}}}\left[{{0}}\right]",
            f"{self.symbol}{mark}_{{1:level}}[{{0}}]",
        )


class VaR(AtLevel):
    """The value at risk at a confidence level.

    The lower quantile inf{x : F(x) >= level}, or with `upper` inf{x : F(x) > level}.

    >>> VaR(Exponential(mean=m), level=0.99).doit()
    m*log(100)
    """

    symbol = "VaR"


class Median(Quantity):
    """The lower median.

    inf{x : F(x) >= 1/2}.

    >>> Median(Exponential(mean=m)).doit()
    m*log(2)
    """

    latex_form, text_form = r"\mathrm{{median}}\left[{0}\right]", "median[{0}]"

    @usage("write {}(X)")
    def __new__(cls, X: Value) -> Self:
        return cls.build(expression(X, "the risk in Median"))


@rule(Median, "the lower median", Stage.DEFINITION)
def lower_median(quantity: Median) -> Expr:
    return VaR(quantity.args[0], level=S.Half)


def _reaches(cdf: Expr, quantity: VaR) -> bool:
    _, level, upper = quantity.args
    return less(level, cdf) if upper else not less(cdf, level)


@rule(VaR, "quantile of a monotone function")
def monotone_function(quantity: VaR) -> Expr | Rewrite | None:
    Y, level, upper = quantity.args
    if not risks_in(Y):
        return Rewrite(Y, Words("a constant"))
    if (found := monotone_in_one(Y)) is None:
        return None
    inner, g, x, way = found
    return g.xreplace({x: VaR.build(inner, level, upper) if way > 0 else VaR.build(inner, 1 - level, ~upper)})


@rule(VaR, "", Stage.LAW)
def quantile_of_law(quantity: VaR) -> Rewrite | None:
    X, level, upper = quantity.args
    if not isinstance(X, Law) or X.parameter_risks:
        return None
    return _crossing(X, *found) if (found := X.crossing(level, bool(upper))) else explained(X.quantile(level), X)


def _crossing(Y: Expr, value: Expr, before: Expr, after: Expr) -> Rewrite:
    below, up_to = (P(Rel(Y, value, sign, evaluate=False)) for sign in ("<", "<="))
    if not all(side.is_Rational and side.q < 10**12 or side.free_symbols for side in (before, after)):
        before, after = (side if side.free_symbols else decimal(side, 6) for side in (before, after))
    return Rewrite(value, Words("{} and {}", Eq(below, before, evaluate=False), Eq(up_to, after, evaluate=False)))


@rule(VaR, "", Stage.LAW)
def finite_quantile(quantity: VaR) -> Rewrite | None:
    Y = quantity.args[0]
    if (law := finite_law(Y)) is None:
        return None
    if len(law) > 4 and sum(bool(probability.free_symbols) for probability in law.values()) > 3:
        raise UndecidedError("the quantile has too many cases in the symbols")
    *outcomes, (last, _) = sorted_outcomes(law)
    cdf = S.Zero
    for value, probability in outcomes:
        if _reaches(cdf + probability, quantity):
            return _crossing(Y, value, cdf, cdf + probability)
        cdf += probability
    return _crossing(Y, last, cdf, S.One)


@rule(VaR, "", Stage.LAW, rank=LAST_RESORT - 1)
def lattice_quantile(quantity: VaR) -> Rewrite | None:
    Y = quantity.args[0]
    if is_abstract(Y) or (step := lattice_step(Y)) is None:
        return None
    if quantity.free_symbols:
        raise UndecidedError("the quantile of a count has no formula in its parameters")

    @cache
    def cdf(k: int) -> Expr:
        return resolve(P(k * step >= Y))

    k = least_integer(lambda k: _reaches(cdf(k), quantity))
    return _crossing(Y, k * step, cdf(k - 1), cdf(k))


@rule(VaR, "", Stage.LAW, rank=LAST_RESORT)
def inverse_of_cdf(quantity: VaR) -> Rewrite | None:
    Y, level, _ = quantity.args
    if is_abstract(Y):
        return None
    y, parts = survival_pieces(Y)
    if quantity.free_symbols and not all(is_smooth(tail, y) for _, tail in parts):
        raise UndecidedError("the quantile of a risk with many atoms has no formula in its symbols")
    for span, tail in (cell for whole, formula in parts for cell in cells_up_to(1 - level, formula, y, whole)):
        if span.low is not -oo and _reaches(1 - one_sided(tail, y, span.low, 1), quantity):
            return Rewrite(span.low, Words("the distribution function reaches {} there", level))
        if y in tail.free_symbols and (span.high is oo or less(level, 1 - one_sided(tail, y, span.high, -1))):
            if not is_smooth(tail, y):
                raise UndecidedError("the distribution function has no formula")
            equation = Words("solving {}", Eq(P(y >= Y), level, evaluate=False))
            return Rewrite(crossing(1 - tail - level, y, span), equation)
    return None
