"""The Tweedie laws between the Poisson and the gamma law."""

from sympy import And, Expr, Gt, Lt, Mul, S, exp, oo

from symprem.algebra.cases.exploring import equal, less
from symprem.algebra.special.wright import Wright
from symprem.algebra.tidy import tidy
from symprem.core.domains import POSITIVE, Domain
from symprem.core.parameters import Parameter
from symprem.core.rules import Rewrite, Words
from symprem.laws.counts import Poisson
from symprem.laws.gamma import Exponential, Gamma
from symprem.probability.restated import Restated
from symprem.probability.sums.compound import Compound

_POWER = Domain("strictly between 1 and 2", lambda value: And(Gt(value, 1), Lt(value, 2)))


class Tweedie(Restated):
    """The Tweedie law: a Poisson sum of gamma claims, with an atom at 0.

    Its variance is dispersion·mean^power, where 1 < power < 2.

    >>> P(Eq(Tweedie(mean=9, power=1.5, dispersion=2), 0)).doit()
    exp(-3)
    """

    title, letters = "Tweedie", "STRQ"
    mean = Parameter(POSITIVE)
    power = Parameter(_POWER)
    dispersion = Parameter(POSITIVE)

    @property
    def support(self) -> tuple[Expr, Expr]:
        return S.Zero, oo

    def form(self) -> tuple[Expr, Expr, Expr]:
        """The mean number of claims, and their shape and scale."""
        m, p, phi = self.mean, self.power, self.dispersion
        return m ** (2 - p) / (phi * (2 - p)), (2 - p) / (p - 1), phi * (p - 1) * m ** (p - 1)

    def restated(self) -> Rewrite:
        count, shape, scale = map(tidy, self.form())
        N, X = Poisson(count), Exponential(mean=scale) if shape == 1 else Gamma(shape=shape, scale=scale)
        as_sum = Words("So {} is a sum of {} independent copies of {}.", self, N, X)
        return Rewrite(Compound(N, X), Words("a Tweedie risk is a Poisson sum of gamma claims"), (as_sum,))

    def moment(self, k: Expr) -> Expr | None:
        return self.mean if k == 1 else self.cumulant(2) + self.mean**2 if k == 2 else None

    def cumulant(self, k: int) -> Expr:
        growth = Mul(*(j * (self.power - 1) + 1 for j in range(k - 1)))
        return growth * self.dispersion ** (k - 1) * self.mean ** ((k - 1) * (self.power - 1) + 1)

    def density(self, x: Expr) -> Expr:
        """For x > 0. The series does not involve the mean."""
        (count, shape, scale), p, phi = self.form(), self.power, self.dispersion
        return exp(-count - x / scale) * Wright(shape, 0, (x / (phi * (p - 1))) ** shape / (phi * (2 - p))) / x

    def pdf(self, x: Expr) -> Expr | Rewrite | None:
        count, shape, scale = self.form()
        if shape == 1:
            return None
        if less(S.Zero, x):
            series = "Here W(a, b, z) is Wright's function, the sum of zⁿ/(n! Γ(a n + b)) over n = 0, 1, …"
            return Rewrite(self.density(x), Words("Poisson weights on gamma densities"), (Words(series),))
        if less(x, S.Zero) or less(S.One, shape):
            return S.Zero
        return count * exp(-count) / scale if equal(shape, S.One) else oo
