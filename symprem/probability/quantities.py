"""Means, probabilities, moments and generating functions, as unevaluated expressions."""

from collections.abc import Iterator
from functools import cached_property
from typing import Self

from sympy import Basic, Expr, Ge, Gt, Le, Lt, Max, Min, Mul, S, Symbol, Tuple, exp, log

from symprem.algebra.calls import usage
from symprem.algebra.exact import Event, Value, expression
from symprem.algebra.special.switches import Indicator, extremum
from symprem.core.domains import NATURAL, REAL, Requirement
from symprem.core.events import event
from symprem.core.quantity import Quantity
from symprem.core.risk import RandomVariable, Risks, risks_in, split_constant
from symprem.errors import InputError, LimitError
from symprem.numerics.unknown import UNKNOWN, Unknown
from symprem.probability.outcomes import direction

HIGHEST_CUMULANT = 100


def _condition(given: object, owner: str) -> Basic:
    if given is None:
        return S.true
    if isinstance(given, RandomVariable | list | tuple | Tuple):
        risks = [given] if isinstance(given, RandomVariable) else list(given)
        if not risks or not all(isinstance(risk, RandomVariable) for risk in risks):
            raise InputError(f"{owner}: given must be an event, a risk or a list of risks")
        return Tuple(*risks)
    return event(given, f"{owner}: given")


class Conditional(Quantity):
    """A quantity whose last argument is what is given: nothing, an event, or some risks."""

    def __new__(cls, X: Value, *, given: Event | list[Expr] | None = None) -> Self:
        return cls.build(expression(X, f"the argument of {cls.__name__}"), _condition(given, cls.__name__))

    @property
    def given(self) -> Basic:
        return self.args[-1]

    @property
    def given_risks(self) -> Risks:
        return tuple(self.given) if isinstance(self.given, Tuple) else ()

    def exposed(self) -> tuple[Basic, ...]:
        return (self.given,) if self.given_risks else ()

    def under(self, given: Basic) -> "Conditional":
        return self.build(*self.args[:-1], given)

    def forms(self) -> tuple[str, str]:
        """The format strings mark with `|` the place for the condition."""
        first = len(self.args) - 1
        slots = ", ".join(f"{{{first + j}}}" for j in range(len(self.given_risks) or 1))
        latex, text = ("", "") if self.given is S.true else (rf" \,\middle|\, {slots}", f" | {slots}")
        return self.latex_form.replace("|", latex), self.text_form.replace("|", text)

    def shown(self) -> tuple[Basic, ...]:
        return *self.args[:-1], *(self.given_risks or [self.given])


class Expectation(Quantity):
    """Any quantity that is the mean of a function of risks."""

    @cached_property
    def integrand(self) -> Expr:
        raise NotImplementedError

    def way_in(self, x: Symbol, continuous: bool) -> int | Unknown:
        risks = risks_in(g := self.integrand)
        is_conditional = isinstance(self, Conditional) and self.given is not S.true
        if is_conditional or any(x in risk.free_symbols for risk in risks):
            return UNKNOWN
        if isinstance(g, Indicator) and isinstance(g.args[0], Ge | Gt | Le | Lt):
            if continuous:
                return UNKNOWN
            g = g.args[0].gts - g.args[0].lts
        # Where the mean of a logarithm is defined, it moves as the argument does.
        return direction(g.args[0] if isinstance(g, log) else g, x) or UNKNOWN


class E(Conditional, Expectation):
    """The mean.

    E[X], or E[X | given] for an event, a risk or a list of risks.

    >>> X = Exponential(mean=m)
    >>> E(X, given=X > d).doit()
    d + m
    """

    latex_form, text_form = r"\mathrm{{E}}\left[{0}|\right]", "E[{0}|]"

    @cached_property
    def integrand(self) -> Expr:
        return self.args[0]


class P(Conditional, Expectation):
    """The probability of an event.

    P(A), or P(A | given). In Python, write Eq(X, 3) for X == 3, and And(...) for a range.

    >>> P(Eq(Poisson(2), 1)).doit()
    2*exp(-2)
    """

    is_nonnegative = True
    latex_form, text_form = r"\mathrm{{P}}\left({0}|\right)", "P({0}|)"

    @usage("write P(event); an equation is Eq(X, 1) in Python, and X == 1 in a worksheet")
    def __new__(cls, occurrence: Event, *, given: Event | list[Expr] | None = None) -> Self:
        return cls.build(event(occurrence, "P"), _condition(given, "P"))

    @cached_property
    def integrand(self) -> Expr:
        return Indicator(self.args[0])


class AtPoint(Quantity):
    """A function that belongs to a risk, at one point."""

    def __new__(cls, X: Value, point: Value) -> Self:
        name = cls.__name__
        X, point = expression(X, f"the risk in {name}"), expression(point, f"the second argument of {name}")
        if risks_in(point):
            raise InputError(f"{name}: the risk comes first, and the second argument must not be random")
        return cls.build(X, point)

    def requirements(self) -> Iterator[Requirement]:
        if not self.args[1].is_infinite:
            yield REAL.require(self.args[1], "the second argument", type(self).__name__)


class MGF(AtPoint, Expectation):
    """The moment generating function E[exp(tX)].

    >>> MGF(Exponential(rate=3), 1).doit()
    3/2
    """

    is_extended_positive = True
    latex_form, text_form = r"M_{{{0}}}\left({1}\right)", "M_{0:tight}({1})"

    @cached_property
    def integrand(self) -> Expr:
        return exp(self.args[0] * self.args[1])


class PGF(AtPoint, Expectation):
    """The probability generating function E[t^X].

    >>> PGF(Binomial(2, 0.5), 3).doit()
    4
    """

    latex_form, text_form = r"P_{{{0}}}\left({1}\right)", "P_{0:tight}({1})"

    @cached_property
    def integrand(self) -> Expr:
        return self.args[1] ** self.args[0]


class StopLoss(AtPoint, Expectation):
    """The stop-loss premium E[(X - d)+].

    >>> StopLoss(Exponential(mean=m), d).doit()
    m*exp(-d/m)
    """

    latex_form, text_form = r"\mathrm{{E}}\left[{2}\right]", "E[{2}]"

    def shown(self) -> tuple[Basic, ...]:
        return *self.args, Max(self.args[0] - self.args[1], 0, evaluate=False)

    @cached_property
    def integrand(self) -> Expr:
        return extremum(Max, self.args[0] - self.args[1], S.Zero)


class LimitedMean(AtPoint, Expectation):
    """The limited expected value E[min(X, d)].

    >>> LimitedMean(Uniform(0, 10), 4).doit()
    16/5
    """

    latex_form, text_form = r"\mathrm{{E}}\left[\min\left({0}, {1}\right)\right]", "E[min({0}, {1})]"

    @cached_property
    def integrand(self) -> Expr:
        return extremum(Min, *self.args)


class MeanExcess(AtPoint):
    """E[X - d | X > d], the mean payment per payment under a deductible.

    >>> MeanExcess(Lomax(shape=3, scale=10), d).doit()
    d/2 + 5
    """

    latex_form, text_form = r"e_{{{0}}}\left({1}\right)", "e_{0:tight}({1})"


class CGF(AtPoint):
    """The cumulant generating function, the logarithm of the MGF.

    K(t) = ln E[exp(tX)].

    >>> CGF(Poisson(m), t).doit()
    m*(exp(t) - 1)
    """

    latex_form, text_form = r"K_{{{0}}}\left({1}\right)", "K_{0:tight}({1})"


class PDF(AtPoint):
    """The mass of a discrete risk; otherwise the density of the continuous part.

    f(x) = P(X = x), or F'(x).

    >>> PDF(Exponential(rate=b), x).doit()
    b*exp(-b*x)
    """

    latex_form, text_form = r"f_{{{0}}}\left({1}\right)", "f_{0:tight}({1})"


class CDF(AtPoint):
    """The distribution function.

    F(x) = P(X <= x).

    >>> CDF(Uniform(0, 4), 1).doit()
    1/4
    """

    def __new__(cls, X: Value, point: Value) -> P:
        return P(Le(*super().__new__(cls, X, point).args))


class Var(Conditional):
    """The variance; infinite when the second moment is.

    E[X²] - E[X]².

    >>> Var(Gamma(shape=2, scale=3)).doit()
    18
    """

    is_extended_nonnegative = True
    latex_form, text_form = r"\mathrm{{Var}}\left[{0}|\right]", "Var[{0}|]"


class SD(Conditional):
    """The standard deviation.

    √Var[X].

    >>> SD(Poisson(9)).doit()
    3
    """

    is_extended_nonnegative = True
    latex_form, text_form = r"\mathrm{{SD}}\left[{0}|\right]", "SD[{0}|]"


class Skewness(Conditional):
    """The third central moment over the cube of the standard deviation.

    E[(X - E[X])³]/SD[X]³.

    >>> Skewness(Exponential(mean=m)).doit()
    2
    """

    latex_form, text_form = r"\gamma_{{1}}\left[{0}|\right]", "Skewness[{0}|]"


class ExcessKurtosis(Conditional):
    """The fourth central moment over the squared variance, minus 3.

    E[(X - E[X])⁴]/Var[X]² - 3.

    >>> ExcessKurtosis(Exponential(mean=m)).doit()
    6
    """

    latex_form, text_form = r"\gamma_{{2}}\left[{0}|\right]", "ExcessKurtosis[{0}|]"


class Cumulant(Conditional):
    """The cumulant of order k.

    The k-th derivative of ln E[exp(tX)] at 0.

    >>> Cumulant(Exponential(mean=m), 3).doit()
    2*m**3
    """

    latex_form, text_form = r"\kappa_{{{1}}}\left[{0}|\right]", "kappa_{1}[{0}|]"

    def __new__(cls, X: Value, k: Value, *, given: Event | list[Expr] | None = None) -> Self:
        return cls.build(expression(X, "the risk in Cumulant"), expression(k, "k"), _condition(given, "Cumulant"))

    def requirements(self) -> Iterator[Requirement]:
        yield NATURAL.require(self.args[1], "k", "Cumulant")
        if self.args[1].is_Integer and self.args[1] > HIGHEST_CUMULANT:
            raise LimitError(f"Cumulant: k must be at most {HIGHEST_CUMULANT}")


class _OfPair(Conditional):
    def __new__(cls, X: Value, Y: Value, *, given: Event | list[Expr] | None = None) -> Self:
        what = f"an argument of {cls.__name__}"
        return cls.build(expression(X, what), expression(Y, what), _condition(given, cls.__name__))


class Cov(_OfPair):
    """The covariance.

    E[XY] - E[X] E[Y].

    >>> N = Poisson(2)
    >>> Cov(N, Compound(N, Exponential(mean=5))).doit()
    10
    """

    latex_form, text_form = r"\mathrm{{Cov}}\left[{0}, {1}|\right]", "Cov[{0}, {1}|]"


class Corr(_OfPair):
    """The correlation coefficient.

    Cov[X, Y]/(SD[X]·SD[Y]).

    >>> X, Y = Poisson(1), Poisson(3)
    >>> Corr(X, X + Y).doit()
    1/2
    """

    latex_form, text_form = r"\mathrm{{Corr}}\left[{0}, {1}|\right]", "Corr[{0}, {1}|]"


def mean(g: Expr, given: Basic = S.true) -> Expr:
    """E[g], in the notation that suits g."""
    if not risks_in(g):
        return g
    if isinstance(g, Indicator):
        return P.build(g.args[0], given)
    base, exponent = g.as_base_exp()
    if given is S.true and not risks_in(base):
        slope, risk = split_constant(exponent, Mul)
        if isinstance(risk, RandomVariable):
            return MGF.build(risk, slope) if isinstance(g, exp) else PGF.build(risk, base**slope)
    return E.build(g, given)


def cumulant(X: Expr, k: int, given: Basic = S.true) -> Expr:
    """The cumulant of order k, written as a mean or a variance where it is one."""
    if k == 1 or not risks_in(X):
        return mean(X, given) if k == 1 else S.Zero
    return Var.build(X, given) if k == 2 else Cumulant.build(X, k, given)
