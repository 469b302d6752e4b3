"""Shares of a random sum that depend on the ranks of its claims."""

from collections.abc import Iterator
from typing import ClassVar

from sympy import Add, Dummy, Expr, Integral, Min, Mul, S, Symbol, factorial
from sympy.printing.printer import Printer

from symprem.algebra.exact import fresh
from symprem.algebra.tidy import tidy
from symprem.core.domains import Requirement
from symprem.core.parameters import Parameter, Role
from symprem.core.rewriting import is_abstract
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.errors import UndecidedError
from symprem.probability.conditioning import is_plain
from symprem.probability.nonnegative import never_negative
from symprem.probability.outcomes import bounds, lattice_step
from symprem.probability.quantiles import VaR
from symprem.probability.quantities import Cov, E, P, mean
from symprem.probability.sums.compound import Compound
from symprem.reinsurance.shares import Share
from symprem.reinsurance.top_claims import TopClaims, count_pgf
from symprem.reinsurance.top_laws import OfTopClaims, law_of


class ByRank(Share):
    """The integral over x > 0 of how many of the claims above x belong to the share at that level."""

    treaty: ClassVar[str]
    ceding: ClassVar[str]

    @property
    def letters(self) -> str:
        return "RTQ" if self.retained else "CTQ"

    positional = 1
    whole = Parameter(None, role=Role.SOURCE)
    claims = Parameter(None)
    retained = Parameter(None)

    def requirements(self) -> Iterator[Requirement]:
        yield from super().requirements()
        if isinstance(self.whole, Compound):
            yield never_negative(self.whole.claim, f"{self.treaty}: the claims must not be negative")

    def ceded_count(self) -> tuple[int, list[int]]:
        """Of m claims above a level, how many are ceded there: for large m, and the corrections for small m."""
        raise NotImplementedError

    @property
    def support(self) -> tuple[Expr, Expr]:
        most = bounds(self.whole)[1]
        return S.Zero, most if self.retained else Min(most, self.claims * bounds(self.whole.claim)[1])

    @property
    def lattice_step(self) -> Expr | None:
        return lattice_step(self.whole.claim)

    def because(self) -> Words:
        return Words("counting the claims above each level")

    def law_text(self, printer: Printer) -> str:
        return f"{self.treaty}({printer._print(self.whole)}, claims={self.claims}).{self._side}"

    def law_latex(self, printer: Printer) -> str:
        arguments = rf"{printer._print(self.whole)}, \text{{claims}}={{}}{self.claims}"
        return rf"\operatorname{{{self.treaty}}}\left({arguments}\right)\text{{, {self._side}}}"

    @property
    def _side(self) -> str:
        return "retained" if self.retained else "ceded"

    def averaged(self, pgf: Expr, z: Dummy) -> Expr:
        """The share's mean part of M claims, from the generating function of M."""
        level, corrections = self.ceded_count()
        total, derivative = [level * pgf.xreplace({z: 1})], pgf
        for m, correction in enumerate(corrections):
            total.append(correction * derivative.xreplace({z: 0}) / factorial(m))
            derivative = derivative.diff(z)
        return pgf.diff(z).xreplace({z: 1}) - Add(*total) if self.retained else Add(*total)

    def moment(self, k: Expr) -> Expr | Rewrite | None:
        if is_abstract(self) or k not in (1, 2):
            return None
        if k == 2:
            return self.product_mean(self)
        x, z, u = fresh("x", self, positive=True), Dummy(), Dummy(positive=True)
        height = tidy(self.averaged(count_pgf(self.whole.number, 1 - u + u * z), z))
        X = self.whole.claim
        text = f"Each claim exceeds {{}} with probability {{}}. Of those that do, {self.ceding} at that level."
        total = Integral(height.xreplace({u: P(x < X)}), (x, 0, bounds(X)[1]))
        return Rewrite(total, self.because(), (Words(text, x, P(x < X), self.claims),))

    def product_mean(self, other: "ByRank") -> Expr:
        """For x < y, the claims above y are some of those above x, which gives the two counts' joint law."""
        x = fresh("x", self, positive=True)
        y = fresh("y", self, x, positive=True)
        z, w, u, v = Dummy(), Dummy(), Dummy(positive=True), Dummy(positive=True)
        joint = count_pgf(self.whole.number, 1 - u + (u - v) * z + v * z * w)
        height = tidy(Add(*(a.averaged(b.averaged(joint, w), z) for a, b in ((self, other), (other, self)))))
        X = self.whole.claim
        inner = Integral(height.xreplace({u: P(x < X), v: P(y < X)}), (x, 0, y))
        return Integral(inner, (y, 0, bounds(X)[1]))

    @property
    def top(self) -> TopClaims:
        raise NotImplementedError

    def law(self) -> OfTopClaims:
        if self.retained:
            raise UndecidedError(
                f"of what {self.treaty} leaves to the insurer, only means, variances and covariances are found"
            )
        return law_of(self)

    def expect(self, g: Expr, x: Symbol) -> Rewrite | None:
        return None if is_abstract(self) else self.law().mean_of(g, x)

    def pdf(self, x: Expr) -> Rewrite | None:
        return None if is_abstract(self) else self.law().density_at(x)


class LargestShare(ByRank):
    treaty, ceding = "LargestClaims", "at most {} are ceded"

    def ceded_count(self) -> tuple[int, list[int]]:
        return int(self.claims), list(range(-self.claims, 0))

    @property
    def top(self) -> TopClaims:
        return TopClaims(self.whole.number, self.whole.claim, int(self.claims) - 1, int(self.claims))


class EcomorShare(ByRank):
    treaty, ceding = "Ecomor", "all are ceded if they are at most {}, and otherwise none,"

    def ceded_count(self) -> tuple[int, list[int]]:
        return 0, list(range(self.claims + 1))

    @property
    def top(self) -> TopClaims:
        return TopClaims(self.whole.number, self.whole.claim, int(self.claims), 0)


@rule(VaR, "", Stage.LAW, rank=-1)
def quantile_by_rank(quantity: VaR) -> Rewrite | None:
    Y, level, upper = quantity.args
    if not isinstance(Y, ByRank) or is_abstract(Y) or Y.parameter_risks:
        return None
    return Y.law().quantile(level, bool(upper))


def _product_mean(A: Expr, B: Expr) -> Rewrite | None:
    if not (isinstance(A, ByRank) or isinstance(B, ByRank)) or A == B or is_abstract(A * B):
        return None
    whole = (A if isinstance(A, ByRank) else B).whole
    if whole.parameter_risks or not all(Y == whole or (isinstance(Y, ByRank) and Y.whole == whole) for Y in (A, B)):
        return None
    # The whole sum is what is retained when no claim is ceded.
    first, second = (Y if isinstance(Y, ByRank) else LargestShare(Y, claims=0, retained=1) for Y in (A, B))
    return Rewrite(first.product_mean(second), first.because())


@rule(Cov, "", rank=-2)
def covariance_by_rank(quantity: Cov) -> Rewrite | None:
    A, B, _ = quantity.args
    found = _product_mean(A, B) if is_plain(quantity) else None
    return found and Rewrite(found.expression - mean(A) * mean(B), found.reason)


@rule(E, "", rank=-2)
def product_by_rank(quantity: E) -> Rewrite | None:
    factors = Mul.make_args(quantity.args[0])
    return _product_mean(*factors) if is_plain(quantity) and len(factors) == 2 else None
