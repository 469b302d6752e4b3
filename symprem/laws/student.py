"""Student's t law."""

from sympy import Expr, Mul, S, Symbol, atan, oo, pi, sqrt, tan

from symprem.algebra.cases.exploring import equal, less
from symprem.algebra.cases.infinity import Indeterminate
from symprem.algebra.monomials import Monomial
from symprem.algebra.piecewise.pieces import Span
from symprem.algebra.special.incomplete import complete_beta, regularised_beta
from symprem.core.domains import POWER
from symprem.core.parameters import Parameter
from symprem.laws.continuous import ContinuousLaw


class StudentT(ContinuousLaw):
    """Student's t law with `df` degrees of freedom.

    Density proportional to (1 + x²/df)^(-(df + 1)/2).

    >>> Var(StudentT(4)).doit()
    2
    """

    title, positional = "Student's t", 1
    df = Parameter(POWER)

    @property
    def support(self) -> tuple[Expr, Expr]:
        return -oo, oo

    def density(self, x: Expr) -> Expr:
        df = self.df
        return (1 + x**2 / df) ** (-(df + 1) / 2) / (sqrt(df) * complete_beta(df / 2, S.Half))

    def cdf(self, x: Expr) -> Expr:
        df = self.df
        if df == 1:
            return S.Half + atan(x) / pi
        return S.Half if x == 0 else regularised_beta((1 + x / sqrt(df + x**2)) / 2, df / 2, df / 2)

    def survival(self, x: Expr) -> Expr:
        return self.cdf(-x)

    def moment(self, k: Expr) -> Expr | None:
        if not (k.is_Integer and k > 0):
            return None
        if less(k, self.df):
            return S.Zero if k.is_odd else Mul(*(self.df * (j - 1) / (self.df - j) for j in range(2, k + 1, 2)))
        if k.is_odd:
            raise Indeterminate("the mean is undefined: its positive and negative parts are both infinite")
        return oo

    def cumulant(self, k: int) -> Expr | None:
        return self.moment(S(2)) if k == 2 else None

    def transform(self, monomial: Monomial) -> Expr | None:
        return oo if monomial.power == 0 and less(S.Zero, monomial.base) and not equal(monomial.ratio, S.One) else None

    def quantile(self, level: Expr) -> Expr | None:
        if level == S.Half:
            return S.Zero
        if self.df == 1:
            return tan(pi * (level - S.Half))
        return (2 * level - 1) / sqrt(2 * level * (1 - level)) if self.df == 2 else None

    def _share(self, formula: Expr, x: Symbol, span: Span) -> Expr:
        slope = formula.diff(x)
        if slope == 0 or slope.has(x) or not less(S.One, self.df):
            return super()._share(formula, x, span)
        above = [S.Zero if d.is_infinite else (self.df + d**2) * self.density(d) / (self.df - 1) for d in span.ends]
        return slope * (above[0] - above[1]) + super()._share(formula.xreplace({x: S.Zero}), x, span)
