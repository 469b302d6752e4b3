"""Random sums and their moments and generating functions."""

from collections.abc import Iterator, Sequence

from sympy import Add, Basic, Expr, Max, Rational, S, binomial, exp, ff, oo

from symprem.algebra.cases.exploring import less, sign
from symprem.algebra.cases.infinity import INFINITIES
from symprem.algebra.factoring import multiplied_out
from symprem.algebra.monomials import Monomial
from symprem.core.domains import Requirement
from symprem.core.parameters import Parameter, Role
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.risk import risks_in
from symprem.core.rules import Words
from symprem.errors import UndecidedError, UndefinedError
from symprem.laws.counts import Poisson
from symprem.laws.law import is_continuous
from symprem.probability.derived_laws import require_count
from symprem.probability.distribution import Extreme
from symprem.probability.outcomes import bounds, lattice_step
from symprem.probability.quantities import PGF, P, cumulant, mean
from symprem.probability.sums.convergence import is_proved_finite
from symprem.probability.sums.laws import IndependentSum


def partial_bell(n: int, values: list[Expr]) -> list[Expr]:
    """The Bell polynomials B(n, 1), ..., B(n, n) at the values x1, ..., xn."""
    table = {(0, 0): S.One}
    for m in range(1, n + 1):
        for k in range(1, m + 1):
            parts = (binomial(m - 1, j - 1) * values[j - 1] * table.get((m - j, k - 1), 0) for j in range(1, m - k + 2))
            table[m, k] = multiplied_out(Add(*parts))
    return [table[n, k] for k in range(1, n + 1)]


def _times(count: Expr, size: Expr) -> Expr:
    return count * size if count is not oo else oo if size.is_positive else -oo if size.is_negative else S.Zero


class Compound(IndependentSum):
    """A random sum.

    X1 + ... + XN, where the claims are independent copies of X, and independent of the count N.

    >>> Var(Compound(Poisson(m), Exponential(mean=a))).doit()
    2*a**2*m
    """

    positional = 2
    number = Parameter(None, role=Role.SOURCE)
    claim = Parameter(None, role=Role.COPY)

    def requirements(self) -> Iterator[Requirement]:
        yield require_count(self.number, type(self).__name__)

    def hints(self) -> dict[Basic, Sequence[str]]:
        return {self.number: "NMKJ", self.claim: "TWR" if isinstance(self.claim, Compound) else "XYZW"}

    def because(self) -> Words:
        return Words("{} is a random sum", self) if risks_in(self.number) else Words("sum of independent copies")

    @property
    def support(self) -> tuple[Expr, Expr]:
        (fewest, most), (low, high) = bounds(self.number), bounds(self.claim)

        def total(count: Expr, size: Expr) -> Expr:
            return S.Zero if 0 in (count, size) else size if size in INFINITIES else _times(count, size)

        lowest = total(Max(fewest, 0), low) if low.is_nonnegative else total(most, low) if low.is_negative else -oo
        highest = total(most, high) if high.is_extended_positive else S.Zero if high.is_nonpositive else oo
        return lowest, highest

    @property
    def is_continuous(self) -> bool:
        return bool(is_continuous(self.claim) and bounds(self.number)[0].is_positive)

    def like(self, number: Expr, claim: Expr) -> "Compound":
        """A new random sum."""
        return (Compound if risks_in(number) else IIDSum)(number, claim)

    def _eval_is_integer(self) -> bool | None:
        return self.claim.is_integer or None

    @property
    def lattice_step(self) -> Expr | None:
        return lattice_step(self.claim)

    def moment(self, k: Expr) -> Expr | None:
        return self.transform(Monomial(k))

    def cumulant(self, k: int) -> Expr:
        """The cumulant generating function is K_N(K_X(t)), so Faà di Bruno's formula applies."""
        self._require_absolute_moment(k)
        if isinstance(self.number, Poisson) and k > 1 + is_abstract(self.claim):
            # All its cumulants are equal, so the Bell polynomials add up to a raw moment.
            return mean(self.number) * mean(self.claim**k)
        weights = partial_bell(k, [cumulant(self.claim, j) for j in range(1, k + 1)])
        return Add(*(cumulant(self.number, j) * weight for j, weight in enumerate(weights, 1)))

    def transform(self, monomial: Monomial) -> Expr | None:
        """The same formula for P_N(M_X(t))."""
        if not monomial.is_polynomial:
            return None
        N, X, k = self.number, self.claim, int(monomial.power)
        weight = exp(monomial.rate * X) * monomial.base**X
        z = mean(weight)
        if monomial.is_plain and not is_abstract(self):
            # As a product, an infinite mean claim could cancel against another.
            if k == 1 and (size := resolve(mean(X))) in INFINITIES:
                return size if less(S.Zero, resolve(P(N > 0))) else S.Zero
            self._require_absolute_moment(k)
        elif monomial.base.is_negative and not is_abstract(self):
            self._require_absolute_transform(monomial)
        if not is_abstract(z) and resolve(z) is oo:
            return sign(monomial.exponent) ** k * oo if less(S.Zero, resolve(mean(N))) else S(int(k == 0))
        if k == 0:
            return PGF.build(N, z) if risks_in(N) else z**N
        weights = partial_bell(k, [mean(X**j * weight) for j in range(1, k + 1)])
        return Add(*(mean(ff(N, j) * z**N) / z**j * factor for j, factor in enumerate(weights, 1)))

    def _require_absolute_moment(self, k: int) -> None:
        """Where the count's moment is infinite, claims of both signs may give an odd moment the form ∞ - ∞."""
        N, X, (low, high) = self.number, self.claim, bounds(self.claim)
        if k % 2 == 0 or low.is_nonnegative or high.is_nonpositive or is_abstract(self):
            return
        if is_proved_finite(resolve(mean(N**k))):
            return
        # The sum strays from its drift by about √N, if one more moment of the claim is finite.
        if not is_proved_finite(resolve(mean(X ** (k + 1)))) or not (
            sign(resolve(mean(X))) or is_proved_finite(resolve(mean(N ** Rational(k, 2))))
        ):
            raise UndecidedError("a moment of this random sum is not found to converge absolutely")

    def _require_absolute_transform(self, monomial: Monomial) -> None:
        """The signs of the powers of a negative base cancel within a claim, which can hide a divergent series."""
        X = self.claim
        signed, whole = (resolve(mean(exp(monomial.rate * X) * b**X)) for b in (monomial.base, -monomial.base))
        if whole is not oo and less(abs(signed), whole):
            if resolve(self.transform(monomial._replace(base=-monomial.base))) in INFINITIES:
                raise UndefinedError("the generating function's series does not converge absolutely at this point")

    def extreme(self, side: int) -> Expr | None:
        if is_abstract(self):
            return None
        size = resolve(Extreme(self.claim, side))
        count = resolve(Extreme(self.number, 1 if less(S.Zero, side * size) else -1))
        return count * size if less(S.Zero, count) and size != 0 else S.Zero


class IIDSum(Compound):
    """The sum of n independent copies of X.

    X1 + ... + Xn.

    >>> Var(IIDSum(n, Uniform(0, 6))).doit()
    3*n
    """
