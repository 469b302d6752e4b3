"""The zeta law: a count with a tail like Pareto's."""

from sympy import Add, Expr, Gt, Poly, S, Symbol, oo

from symprem.algebra.cases.exploring import equal, less
from symprem.algebra.monomials import Monomial
from symprem.algebra.piecewise.pieces import Span
from symprem.algebra.special.zeta import Polylog, ZetaSeries
from symprem.core.domains import Domain
from symprem.core.parameters import Parameter
from symprem.errors import UndefinedError
from symprem.laws.counting import CountLaw


class Zeta(CountLaw):
    """The zeta, or Zipf, law.

    P(N = k) = k^-s/ζ(s) for k = 1, 2, ...

    >>> E(Zeta(2)).doit()
    oo
    """

    title, positional = "zeta", 1
    s = Parameter(Domain("above 1", lambda value: Gt(value, 1)))

    @property
    def support(self) -> tuple[Expr, Expr]:
        return S.One, oo

    def mass(self, k: Expr) -> Expr:
        return k**-self.s / ZetaSeries(self.s, 1)

    def pgf(self, z: Expr) -> Expr:
        return Polylog(self.s, z) / ZetaSeries(self.s, 1)

    def _moment_from(self, k: Expr, first: Expr) -> Expr:
        """E[N^k; N >= first]."""
        return ZetaSeries(self.s - k, first) / ZetaSeries(self.s, 1) if less(k + 1, self.s) else oo

    def survival(self, k: Expr) -> Expr:
        return self._moment_from(S.Zero, k + 1)

    def cdf(self, k: Expr) -> Expr:
        return 1 - self.survival(k)

    def transform(self, monomial: Monomial) -> Expr | None:
        if equal(monomial.ratio, S.One):
            return self._moment_from(monomial.power, S.One)
        ratio, order = monomial.ratio, self.s - monomial.power
        if less(ratio, S.NegativeOne) or (equal(ratio, S.NegativeOne) and not less(S.One, order)):
            raise UndefinedError("the generating function's series does not converge absolutely at this point")
        return oo if less(S.One, ratio) else Polylog(order, ratio) / ZetaSeries(self.s, 1)

    def _share(self, formula: Expr, k: Symbol, span: Span) -> Expr:
        if span.high is oo and formula.is_polynomial(k):
            parts = [(c, self._moment_from(S(j), span.low)) for (j,), c in Poly(formula, k).terms()]
            if parts[0][1] is not oo:
                return Add(*(c * part for c, part in parts))
        return super()._share(formula, k, span)

    def extreme(self, side: int) -> Expr:
        return self.support[side > 0]
