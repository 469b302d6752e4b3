"""The (a, b, 0) counts and the logarithmic law."""

from sympy import Add, And, Basic, Dummy, Expr, Gt, Lt, S, binomial, exp, factorial, ff, log, oo
from sympy.functions.combinatorial.numbers import stirling

from symprem.algebra.cases.exploring import less
from symprem.algebra.monomials import Monomial
from symprem.algebra.special.incomplete import IncompleteBeta, LowerGamma, UpperGamma, regularised_beta
from symprem.algebra.special.large import power, whole_factorial
from symprem.core.domains import NONNEGATIVE, OPEN_UNIT, POSITIVE_PROBABILITY, POWER, PROBABILITY, WHOLE
from symprem.core.parameters import Parameter, Spelling
from symprem.laws.by_moments import ByMoments
from symprem.laws.counting import CountLaw
from symprem.laws.law import Law, rising

_BY_MEAN = Spelling(NONNEGATIVE, lambda mean: 1 / (1 + mean))


class Poisson(CountLaw):
    """The Poisson law with this mean.

    P(N = k) = exp(-mean) mean^k/k!.

    >>> P(Poisson(m) > 0).doit()
    1 - exp(-m)
    """

    title, positional = "Poisson", 1
    mean = Parameter(NONNEGATIVE)

    def mass(self, k: Expr) -> Expr:
        return exp(-self.mean) * power(self.mean, k) / whole_factorial(k)

    def pgf(self, z: Expr) -> Expr:
        return exp(self.mean * (z - 1))

    def cumulant(self, k: int) -> Expr:
        return self.mean

    def cdf(self, k: Expr) -> Expr:
        return UpperGamma(k + 1, self.mean) / whole_factorial(k)

    def survival(self, k: Expr) -> Expr:
        return LowerGamma(k + 1, self.mean) / whole_factorial(k)

    def extreme(self, side: int) -> Expr:
        return oo if side > 0 and less(S.Zero, self.mean) else S.Zero

    def size_biased(self) -> CountLaw:
        return self

    def thinned(self, keep: Expr) -> Law:
        return Poisson(self.mean * keep)


class _Binomial(CountLaw):
    p: Expr

    @property
    def trials(self) -> Expr:
        raise NotImplementedError

    @property
    def support(self) -> tuple[Expr, Expr]:
        return S.Zero, self.trials

    def mass(self, k: Expr) -> Expr:
        return binomial(self.trials, k) * power(self.p, k) * power(1 - self.p, self.trials - k)

    def pgf(self, z: Expr) -> Expr:
        return (1 - self.p + self.p * z) ** self.trials

    def transform(self, monomial: Monomial) -> Expr | None:
        if not monomial.is_polynomial:
            return None
        # Stirling's expansion keeps a huge power of 1 - p + p·z unexpanded.
        z, k = monomial.ratio, int(monomial.power)
        shares = (stirling(k, j) * ff(self.trials, j) * (self.p * z) ** j for j in range(k + 1))
        return Add(
            *(share * power(1 - self.p + self.p * z, self.trials - j) for j, share in enumerate(shares) if share != 0)
        )

    def cumulant(self, k: int) -> Expr:
        p = Dummy()
        value = p * (1 - p)
        for _ in range(k - 2):
            value = p * (1 - p) * value.diff(p)
        return self.trials * value.xreplace({p: self.p})

    def cdf(self, k: Expr) -> Expr:
        return regularised_beta(1 - self.p, self.trials - k, k + 1)

    def survival(self, k: Expr) -> Expr:
        return regularised_beta(self.p, k + 1, self.trials - k)

    def extreme(self, side: int) -> Expr:
        return self.trials if (less(S.Zero, self.p) if side > 0 else not less(self.p, S.One)) else S.Zero

    def size_biased(self) -> CountLaw:
        return Binomial(self.trials - 1, self.p)

    def thinned(self, keep: Expr) -> Law:
        return Binomial(self.trials, self.p * keep)


class Binomial(ByMoments, _Binomial):
    """The number of successes in n trials.

    P(N = k) = C(n, k) p^k (1 - p)^(n-k).

    >>> PDF(Binomial(3, 0.5), 1).doit()
    3/8
    """

    title, positional = "binomial", 2
    n = Parameter(WHOLE)
    p = Parameter(PROBABILITY)

    @property
    def trials(self) -> Expr:
        return self.n

    def attainable(self, mean: Expr, variance: Expr) -> tuple[Basic, str]:
        whole = S.false if variance == mean else WHOLE.contains(mean**2 / (mean - variance))
        words = "the variance must be below the mean, and mean²/(mean - variance) a whole number"
        return And(Lt(variance, mean), whole), words

    def matching(self, mean: Expr, variance: Expr) -> tuple[Expr, Expr]:
        return mean**2 / (mean - variance), 1 - variance / mean


class Bernoulli(_Binomial):
    """The indicator of a claim.

    1 with probability p, else 0.

    >>> Var(Bernoulli(0.1)).doit()
    9/100
    """

    title, positional, letters = "Bernoulli", 1, "IJBC"
    p = Parameter(PROBABILITY)

    @property
    def trials(self) -> Expr:
        return S.One


class _NegativeBinomial(CountLaw):
    success: Expr

    @property
    def size(self) -> Expr:
        raise NotImplementedError

    @property
    def odds(self) -> Expr:
        """The mean number of failures before one success."""
        return self.args[-1] if self.tag.spelling[-1] in ("beta", "mean") else (1 - self.success) / self.success

    @property
    def failure(self) -> Expr:
        return 1 - self.success if "success" in self.tag.spelling else self.odds / (1 + self.odds)

    def mass(self, k: Expr) -> Expr:
        ways = rising(self.size, k) / factorial(k) if k.is_Integer and k < 200 else binomial(self.size + k - 1, k)
        return (1 if self.size == 1 else ways) * power(self.success, self.size) * power(self.failure, k)

    def pgf(self, z: Expr) -> Expr:
        if "success" in self.tag.spelling:
            return (self.success / (1 - self.failure * z)) ** self.size
        return (1 + self.odds * (1 - z)) ** -self.size

    @property
    def decay(self) -> Expr:
        return self.failure

    def moment(self, k: Expr) -> Expr | None:
        if not (k.is_Integer and k > 0):
            return None
        return Add(*(stirling(k, j) * rising(self.size, S(j)) * self.odds**j for j in range(1, k + 1)))

    def cumulant(self, k: int) -> Expr:
        odds = Dummy()
        value = odds * (1 + odds)
        for _ in range(k - 2):
            value = odds * (1 + odds) * value.diff(odds)
        return self.size * value.xreplace({odds: self.odds})

    def cdf(self, k: Expr) -> Expr:
        return 1 - self.survival(k) if self.size == 1 else regularised_beta(self.success, self.size, k + 1)

    def survival(self, k: Expr) -> Expr:
        return power(self.failure, k + 1) if self.size == 1 else regularised_beta(self.failure, k + 1, self.size)

    def extreme(self, side: int) -> Expr:
        return oo if side > 0 and less(S.Zero, self.odds) else S.Zero

    def size_biased(self) -> CountLaw | None:
        # A geometric tail sums to something simpler directly.
        return None if self.size == 1 else NegativeBinomial(r=self.size + 1, success=self.success)

    def thinned(self, keep: Expr) -> Law:
        return NegativeBinomial(r=self.size, beta=self.odds * keep)


class NegativeBinomial(ByMoments, _NegativeBinomial):
    """The number of failures before the r-th success; its mean is r·beta.

    P(N = k) = C(r + k - 1, k) success^r (1 - success)^k, where success = 1/(1 + beta).

    >>> Var(NegativeBinomial(r=2, beta=3)).doit()
    24
    """

    title = "negative binomial"
    r = Parameter(POWER)
    success = Parameter(POSITIVE_PROBABILITY, beta=_BY_MEAN)

    @property
    def size(self) -> Expr:
        return self.r

    def attainable(self, mean: Expr, variance: Expr) -> tuple[Basic, str]:
        return Gt(variance, mean), "the variance must exceed the mean"

    def matching(self, mean: Expr, variance: Expr) -> tuple[Expr, Expr]:
        return mean**2 / (variance - mean), mean / variance


class Geometric(_NegativeBinomial):
    """The number of failures before the first success.

    P(N = k) = success·(1 - success)^k; it may be given by its `mean` instead.

    >>> PDF(Geometric(mean=1), 2).doit()
    1/8
    """

    title = "geometric"
    success = Parameter(POSITIVE_PROBABILITY, mean=_BY_MEAN)

    @property
    def size(self) -> Expr:
        return S.One

    def thinned(self, keep: Expr) -> Law:
        return Geometric(mean=self.odds * keep)


class Logarithmic(CountLaw):
    """The logarithmic law.

    Masses proportional to p^k/k for k = 1, 2, ...

    >>> E(Logarithmic(0.5)).doit()
    1/log(2)
    """

    title, positional = "logarithmic", 1
    p = Parameter(OPEN_UNIT)

    @property
    def support(self) -> tuple[Expr, Expr]:
        return S.One, oo

    def mass(self, k: Expr) -> Expr:
        return -power(self.p, k) / (k * log(1 - self.p))

    def pgf(self, z: Expr) -> Expr:
        return log(1 - self.p * z) / log(1 - self.p)

    @property
    def decay(self) -> Expr:
        return self.p

    def cdf(self, k: Expr) -> Expr:
        return 1 - self.survival(k)

    def survival(self, k: Expr) -> Expr:
        return -IncompleteBeta(self.p, k + 1, 0) / log(1 - self.p)

    def extreme(self, side: int) -> Expr:
        return self.support[side > 0]
