"""Shares of a random sum that depend on the ranks of its claims."""

from collections.abc import Iterator
from typing import ClassVar

from sympy import Add, Dummy, Expr, Integral, Mul, S, Symbol, factorial
from sympy.printing.printer import Printer

from symprem.algebra.exact import fresh
from symprem.algebra.piecewise.pieces import Span
from symprem.algebra.tidy import tidy
from symprem.core.calculus import as_function
from symprem.core.domains import Requirement
from symprem.core.parameters import Parameter, Role
from symprem.core.rewriting import is_abstract
from symprem.core.risk import risks_in
from symprem.core.rules import Rewrite, Words, rule
from symprem.errors import UndecidedError
from symprem.probability.conditioning import is_plain
from symprem.probability.nonnegative import never_negative
from symprem.probability.outcomes import bounds
from symprem.probability.quantities import PGF, Cov, E, P, mean
from symprem.reinsurance.shares import Share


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
        yield never_negative(self.whole.claim, f"{self.treaty}: the claims must not be negative")

    def ceded_count(self) -> tuple[int, list[int]]:
        """Of m claims above a level, how many are ceded there: for large m, and the corrections for small m."""
        raise NotImplementedError

    @property
    def support(self) -> tuple[Expr, Expr]:
        return S.Zero, bounds(self.whole)[1]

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

    def _count_pgf(self, argument: Expr) -> Expr:
        """The count's generating function, at an argument from 0 to 1."""
        N, t = self.whole.number, Dummy(positive=True)
        formula = as_function(PGF.build(N, t), t, Span(S.Zero, S.One)) if risks_in(N) else t**N
        return formula.xreplace({t: argument})

    def moment(self, k: Expr) -> Expr | Rewrite | None:
        if is_abstract(self) or k not in (1, 2):
            return None
        if k == 2:
            return self.product_mean(self)
        x, z, u = fresh("x", self, positive=True), Dummy(), Dummy(positive=True)
        height = tidy(self.averaged(self._count_pgf(1 - u + u * z), z))
        X = self.whole.claim
        text = f"Each claim exceeds {{}} with probability {{}}. Of those that do, {self.ceding} at that level."
        total = Integral(height.xreplace({u: P(x < X)}), (x, 0, bounds(X)[1]))
        return Rewrite(total, self.because(), (Words(text, x, P(x < X), self.claims),))

    def product_mean(self, other: "ByRank") -> Expr:
        """For x < y, the claims above y are some of those above x, which gives the two counts' joint law."""
        x = fresh("x", self, positive=True)
        y = fresh("y", self, x, positive=True)
        z, w, u, v = Dummy(), Dummy(), Dummy(positive=True), Dummy(positive=True)
        joint = self._count_pgf(1 - u + (u - v) * z + v * z * w)
        height = tidy(Add(*(a.averaged(b.averaged(joint, w), z) for a, b in ((self, other), (other, self)))))
        X = self.whole.claim
        inner = Integral(height.xreplace({u: P(x < X), v: P(y < X)}), (x, 0, y))
        return Integral(inner, (y, 0, bounds(X)[1]))

    def expect(self, g: Expr, x: Symbol) -> Expr | None:
        if is_abstract(self):
            return None
        raise UndecidedError("of a treaty on the largest claims, only means, variances and covariances are found")


class LargestShare(ByRank):
    treaty, ceding = "LargestClaims", "at most {} are ceded"

    def ceded_count(self) -> tuple[int, list[int]]:
        return int(self.claims), list(range(-self.claims, 0))


class EcomorShare(ByRank):
    treaty, ceding = "Ecomor", "all are ceded if they are at most {}, and otherwise none,"

    def ceded_count(self) -> tuple[int, list[int]]:
        return 0, list(range(self.claims + 1))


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
