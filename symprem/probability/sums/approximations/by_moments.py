"""Risks that stand in for a sum, fitted to its moments."""

from typing import Self

from sympy import Add, Expr, Mul, S, Sum, Symbol, oo, sqrt

from symprem.algebra.cases.exploring import less, sign
from symprem.algebra.cases.infinity import INFINITIES
from symprem.algebra.exact import fresh, switch
from symprem.algebra.piecewise.pieces import Span, checked_pieces
from symprem.algebra.special.normal import Phi
from symprem.algebra.tidy import tidy
from symprem.core.parameters import Parameter, Role
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.risk import RandomVariable, independent_groups, risks_in, split_constant
from symprem.core.rules import Part, Rewrite, Stage, Words, WorkingWithParts, rule
from symprem.core.statements import stated
from symprem.errors import InputError, UndecidedError, UndefinedError
from symprem.laws.counts import Bernoulli, Binomial, Poisson
from symprem.laws.gamma import Gamma
from symprem.laws.law import Law
from symprem.laws.normal import Normal
from symprem.probability.derived_laws import Mixture
from symprem.probability.outcomes import lattice_step
from symprem.probability.quantiles import AtLevel, VaR
from symprem.probability.quantities import E, Skewness, Var
from symprem.probability.sums.approximations.normal_power import NormalPower
from symprem.probability.sums.compound import Compound, IIDSum


class Approximation(Law):
    """A new risk, independent of the one whose moments it takes."""

    positional, letters = 1, "YZWV"
    risk = Parameter(None, role=Role.CLOSED)

    def moments(self, how_many: int) -> tuple[list[Expr], WorkingWithParts]:
        """The mean, the variance and the skewness, and their derivations."""
        quantities = [kind(self.risk) for kind in (E, Var, Skewness)[:how_many]]
        values = []
        for quantity in quantities:
            values.append(value := resolve(quantity))
            if value in INFINITIES or (
                isinstance(quantity, Var) and not is_abstract(value) and not less(S.Zero, value)
            ):
                trouble = "infinite" if value in INFINITIES else "zero"
                raise UndefinedError(f"the {self.title} does not exist, because {quantity} is {trouble}")
            if is_abstract(value):
                raise UndecidedError(f"the {self.title} needs {quantity}, which is not given")
        return values, tuple(map(Part, quantities))

    def fitted(self, law: Expr, working: WorkingWithParts, standard: RandomVariable | None = None) -> Rewrite:
        """The approximation as a named law, or as a function of a standard risk."""
        if standard is None:
            return Rewrite(law, Words(self.title), (*working, stated(self, law)))
        named = standard.named("G")
        return Rewrite(law.xreplace({standard: named}), Words(self.title), (*working, stated(named, standard)))


class NormalApprox(Approximation):
    """The normal law with the mean and variance of S. With `continuity`, it is rounded to the lattice of S.

    P(S <= x) ≈ Φ((x - E[S])/SD[S]).

    >>> P(NormalApprox(Poisson(100)) <= 120).doit()
    Phi(2)
    """

    title = "normal approximation"
    risk = Parameter(None, role=Role.CLOSED)
    continuity = Parameter(None, read=switch, default=S.false)

    def __new__(cls, *args: object, name: str | None = None, **keywords: object) -> Self:
        risk = super().__new__(cls, *args, name=name, **keywords)
        if risk.continuity and lattice_step(risk.risk) is None:
            raise InputError("NormalApprox: the continuity correction needs a risk on a lattice")
        return risk

    @property
    def is_continuous(self) -> bool:
        return not self.continuity

    @property
    def lattice_step(self) -> Expr | None:
        return lattice_step(self.risk) if self.continuity else None

    def equivalent(self) -> Rewrite | None:
        if self.continuity:
            return None
        (mu, variance), working = self.moments(2)
        return self.fitted(Normal(mean=mu, variance=variance), working)

    def extreme(self, side: int) -> Expr:
        return side * oo

    def expect(self, g: Expr, x: Symbol) -> Rewrite:
        (mu, variance), working = self.moments(2)
        h, k = lattice_step(self.risk), fresh("k", g, self, integer=True)

        def upto(j: Expr) -> Expr:
            return Phi((h * (j + S.Half) - mu) / sqrt(variance)) if j.is_finite is not False else S(int(j is oo))

        def above(j: Expr) -> Expr:
            return Phi((mu - h * (j + S.Half)) / sqrt(variance))

        total = []
        for span, f in checked_pieces(g.xreplace({x: h * k}), k, Span(-oo, oo, integers=True)):
            if k not in f.free_symbols:
                total.append(f * (above(span.low - 1) if span.high is oo else upto(span.high) - upto(span.low - 1)))
                continue
            # Each series runs outward from the middle, on the side where its terms do not cancel.
            left, right = span.cut(S(int(mu / h)) if (mu / h).is_number else S.Zero, True)
            if right:
                total.append(Sum(f * (above(k - 1) - above(k)), (k, right.low, right.high)))
            if left:
                total.append(Sum((f * (upto(k) - upto(k - 1))).xreplace({k: -k}), (k, -left.high, -left.low)))
        return Rewrite(Add(*total), Words(f"{self.title} with continuity correction"), working)


class NormalPowerApprox(Approximation):
    """The normal power approximation to a sum.

    mean + sd·(Z + skewness·(Z² - 1)/6) for a standard normal Z, held constant past the parabola's turn.

    >>> VaR(NormalPowerApprox(Poisson(4)), level=0.5).doit()
    23/6
    """

    title = "normal power approximation"

    def equivalent(self) -> Rewrite:
        (mu, variance, skewness), working = self.moments(3)
        if not sign(skewness):
            return self.fitted(Normal(mean=mu, variance=variance), working)
        return self.fitted(NormalPower(mean=mu, sd=sqrt(variance), skewness=skewness), working)


class GammaApprox(Approximation):
    """The translated gamma law with the mean, variance and skewness of S.

    For the skewness γ > 0, its gamma part has the shape 4/γ².

    >>> Skewness(GammaApprox(Poisson(4))).doit()
    1/2
    """

    title = "translated gamma approximation"
    is_continuous = True

    def equivalent(self) -> Rewrite:
        (mu, variance, skewness), working = self.moments(3)
        if not less(S.Zero, skewness):
            raise UndefinedError(f"the {self.title} needs a positive skewness")
        shape, rate = tidy(4 / skewness**2), tidy(2 / (skewness * sqrt(variance)))
        G = Gamma(shape=shape, rate=rate)
        return self.fitted(tidy(mu - shape / rate) + G, working, G)


def _policies(S_: Expr, owner: str) -> list[tuple[Expr, Expr]]:
    """The individual model as (number of policies, the loss on one of them)."""
    groups = []
    for term in (Add(*group) for group in independent_groups(Add.make_args(S_))):
        factor, risk = split_constant(term, Mul)
        if isinstance(risk, Binomial):
            groups.append((risk.n, factor * Bernoulli(risk.p)))
        elif isinstance(risk, Compound):
            groups.append((risk.number, factor * risk.claim))
        else:
            groups.append((S.One, term))
    if any(risks_in(n) for n, _ in groups) or any(risk.parameter_risks for risk in risks_in(S_)):
        raise InputError(f"{owner} needs an individual model: a fixed number of independent policies")
    return groups


class _Collective(Approximation):
    def __new__(cls, *args: object, name: str | None = None, **keywords: object) -> Self:
        risk = super().__new__(cls, *args, name=name, **keywords)
        _policies(risk.risk, cls.__name__)
        return risk

    def average_policy(self) -> tuple[Expr, Expr]:
        """The number of policies, and the loss on one that is picked at random."""
        groups = _policies(self.risk, type(self).__name__)
        n = Add(*(size for size, _ in groups))
        if all(isinstance(loss, Bernoulli) for _, loss in groups):
            return n, Bernoulli(tidy(Add(*(size * loss.p for size, loss in groups)) / n))
        return n, groups[0][1] if len(groups) == 1 else Mixture([(size / n, loss) for size, loss in groups])

    @property
    def support(self) -> tuple[Expr, Expr]:
        return S.Zero if self.risk.is_nonnegative else -oo, oo

    @property
    def lattice_step(self) -> Expr | None:
        return lattice_step(self.risk)


class PoissonApprox(_Collective):
    """The compound Poisson law with the mean of an individual model; for claim indicators, a Poisson law.

    Policies with the claim probabilities p_i become Poisson(Σ p_i).

    >>> Var(PoissonApprox(Bernoulli(0.1) + Bernoulli(0.3))).doit()
    2/5
    """

    title = "Poisson approximation"

    def equivalent(self) -> Rewrite:
        n, loss = self.average_policy()
        return self.fitted(Poisson(tidy(n * loss.p)) if isinstance(loss, Bernoulli) else Compound(Poisson(n), loss), ())


class BinomialApprox(_Collective):
    """An individual model with each policy replaced by the average one; for claim indicators, a binomial law.

    n policies with the claim probabilities p_i become Binomial(n, Σ p_i/n).

    >>> Var(BinomialApprox(Bernoulli(0.1) + Bernoulli(0.3))).doit()
    8/25
    """

    title = "binomial approximation"

    def equivalent(self) -> Rewrite:
        n, loss = self.average_policy()
        return self.fitted(Binomial(n, loss.p) if isinstance(loss, Bernoulli) else IIDSum(n, loss), ())


class SafetyLoading(AtLevel):
    """The θ for which the premium (1 + θ)·E[S] covers S with the given probability.

    VaR[S]/E[S] - 1.

    >>> SafetyLoading(Uniform(0, 10), level=0.9).doit()
    4/5
    """

    symbol = "theta"

    def forms(self) -> tuple[str, str]:
        return r"\theta_{{{1:level}}}\left[{0}\right]", "theta_{1:level}[{0}]"


@rule(SafetyLoading, "the premium equals the quantile", Stage.DEFINITION)
def safety_loading(quantity: SafetyLoading) -> Expr:
    X = quantity.args[0]
    # The normal power law only nearly has the mean that it was fitted to.
    expected = E(X.risk if isinstance(X, Approximation) else X)
    if not is_abstract(value := resolve(expected)) and (value is oo or not less(S.Zero, value)):
        raise UndefinedError("a safety loading needs a positive, finite mean")
    return VaR.build(*quantity.args) / expected - 1
