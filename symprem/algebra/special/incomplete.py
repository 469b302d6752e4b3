"""Incomplete gamma and beta functions, and Kummer's function."""

from flint import arb
from sympy import (
    Add,
    Expr,
    S,
    betainc,
    binomial,
    exp,
    factorial,
    hyper,
    log,
    lowergamma,
    oo,
    pi,
    sqrt,
    uppergamma,
)

from symprem.algebra.special.function import Special
from symprem.algebra.special.large import gamma_of, power
from symprem.algebra.special.normal import Phi
from symprem.numerics.incomplete import incomplete_beta, lower_gamma, upper_gamma

# Up to this order an incomplete gamma or beta function is written out in elementary terms.
_ELEMENTARY = 12


class UpperGamma(Special):
    """The upper incomplete gamma function, not regularised.

    Γ(a, x), the integral of t^(a-1) e^(-t) from x to infinity.

    >>> UpperGamma(2, x)
    (x + 1)*exp(-x)
    """

    nargs = 2
    is_positive = True
    letter = "Γ"
    latex_form, text_form = r"\Gamma\left({0}, {1}\right)", "UpperGamma({0}, {1})"

    @classmethod
    def eval(cls, a: Expr, x: Expr) -> Expr | None:
        if x is oo:
            return S.Zero
        if x.is_zero:
            return oo if a.is_nonpositive else gamma_of(a)
        if a.is_Integer and 0 < a <= _ELEMENTARY:
            return exp(-x) * Add(*(factorial(a - 1) / factorial(j) * x**j for j in range(a)))
        if a == S.Half:
            return 2 * sqrt(pi) * Phi(-sqrt(2 * x))
        return None

    def fdiff(self, argindex: int = 2) -> Expr:
        a, x = self.args
        return -(x ** (a - 1)) * exp(-x) if argindex == 2 else super().fdiff(argindex)

    def _eval_rewrite_as_uppergamma(self, a: Expr, x: Expr, **hints: object) -> Expr:
        return uppergamma(a, x)

    def in_sympy(self) -> Expr:
        return uppergamma(*self.args, evaluate=False)

    @staticmethod
    def of_balls(a: arb, x: arb) -> arb:
        return upper_gamma(a, x)


class LowerGamma(Special):
    """The lower incomplete gamma function, not regularised.

    γ(a, x), the integral of t^(a-1) e^(-t) from 0 to x.

    >>> LowerGamma(1, x)
    1 - exp(-x)
    """

    nargs = 2
    is_nonnegative = True
    letter = "γ"
    latex_form, text_form = r"\gamma\left({0}, {1}\right)", "LowerGamma({0}, {1})"

    @classmethod
    def eval(cls, a: Expr, x: Expr) -> Expr | None:
        upper = UpperGamma.eval(a, x)
        return None if upper is None else gamma_of(a) - upper

    def fdiff(self, argindex: int = 2) -> Expr:
        a, x = self.args
        return x ** (a - 1) * exp(-x) if argindex == 2 else super().fdiff(argindex)

    def _eval_rewrite_as_uppergamma(self, a: Expr, x: Expr, **hints: object) -> Expr:
        return lowergamma(a, x).rewrite(uppergamma)

    def in_sympy(self) -> Expr:
        return lowergamma(*self.args, evaluate=False)

    @staticmethod
    def of_balls(a: arb, x: arb) -> arb:
        return lower_gamma(a, x)


def complete_beta(a: Expr, b: Expr) -> Expr:
    return gamma_of(a) * gamma_of(b) / gamma_of(a + b)


class IncompleteBeta(Special):
    """The incomplete beta function, not regularised.

    B(x; a, b), the integral of t^(a-1) (1-t)^(b-1) from 0 to x, for a > 0 and any b.

    >>> IncompleteBeta(x, 2, 1)
    x**2/2
    """

    nargs = 3
    is_nonnegative = True
    latex_form, text_form = r"\mathrm{{B}}\left({0}; {1}, {2}\right)", "IncompleteBeta({0}, {1}, {2})"

    @classmethod
    def eval(cls, x: Expr, a: Expr, b: Expr) -> Expr | None:
        if x.is_zero:
            return S.Zero
        if x == 1:
            return oo if b.is_nonpositive else complete_beta(a, b)
        if x == S.Half and a == b and a.is_number:
            return complete_beta(a, b) / 2
        if b.is_Integer and 0 < b <= _ELEMENTARY and not (a.is_Integer and a < b):
            return Add(*((-1) ** j * binomial(b - 1, j) * power(x, a + j) / (a + j) for j in range(b)))
        if a.is_Integer and 0 < a <= _ELEMENTARY and (b.is_Rational or b.is_positive):
            rests = [(1 - power(1 - x, b + j)) / (b + j) if b + j != 0 else -log(1 - x) for j in range(a)]
            return Add(*((-1) ** j * binomial(a - 1, j) * rest for j, rest in enumerate(rests)))
        return None

    def fdiff(self, argindex: int = 1) -> Expr:
        x, a, b = self.args
        return x ** (a - 1) * (1 - x) ** (b - 1) if argindex == 1 else super().fdiff(argindex)

    def in_sympy(self) -> Expr:
        return self._eval_rewrite_as_betainc(*self.args)

    def _eval_rewrite_as_betainc(self, x: Expr, a: Expr, b: Expr, **hints: object) -> Expr:
        return betainc(a, b, 0, x)

    @staticmethod
    def of_balls(x: arb, a: arb, b: arb) -> arb:
        return incomplete_beta(x, a, b)


class Kummer(Special):
    """The confluent hypergeometric function 1F1(a; b; z)."""

    nargs = 3
    latex_form, text_form = r"{{}}_{{1}}F_{{1}}\left({0}; {1}; {2}\right)", "Kummer({0}, {1}, {2})"

    @classmethod
    def eval(cls, a: Expr, b: Expr, z: Expr) -> Expr | None:
        return S.One if z.is_zero else None

    def fdiff(self, argindex: int = 3) -> Expr:
        a, b, z = self.args
        return a / b * Kummer(a + 1, b + 1, z) if argindex == 3 else super().fdiff(argindex)

    def in_sympy(self) -> Expr:
        a, b, z = self.args
        return hyper([a], [b], z)

    @staticmethod
    def of_balls(a: arb, b: arb, z: arb) -> arb:
        return z.hypgeom_1f1(a, b)


def regularised_beta(x: Expr, a: Expr, b: Expr) -> Expr:
    return IncompleteBeta(x, a, b) / complete_beta(a, b)
