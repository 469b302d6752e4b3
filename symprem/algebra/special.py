"""The special functions of actuarial texts, under the names that those texts use."""

from typing import Any

from flint import arb
from sympy import (
    Add,
    Expr,
    Function,
    Integer,
    Pow,
    Rational,
    S,
    betainc,
    binomial,
    erfc,
    erfinv,
    exp,
    factorial,
    false,
    gamma,
    log,
    lowergamma,
    oo,
    pi,
    sqrt,
    true,
    uppergamma,
)

from symprem.algebra.digits import Evaluator, Numeric, Point, evaluator
from symprem.algebra.notation import Notation
from symprem.numerics.incomplete import incomplete_beta, lower_gamma, upper_gamma

# Up to this order an incomplete gamma or beta function is written out in elementary terms.
_ELEMENTARY = 12
_LARGEST_EXACT_BITS = 60_000
_LARGEST_FACTORIAL = 3000
_LARGEST_SYMBOLIC_EXPONENT = 20_000


class Special(Notation, Numeric, Function):
    """A real function that ball arithmetic evaluates through its `of_balls`."""

    is_real = True


def normal_density(z: Expr) -> Expr:
    return exp(-(z**2) / 2) / sqrt(2 * pi)


class Phi(Special):
    """The standard normal distribution function."""

    nargs = 1
    is_positive = True
    latex_form, text_form = r"\Phi\left({0}\right)", "Phi({0})"

    @classmethod
    def eval(cls, z: Expr) -> Expr | None:
        if z.is_Add and (oo in z.args) != (-oo in z.args):
            return S.One if oo in z.args else S.Zero
        if isinstance(z, PhiInverse):
            return z.args[0]
        if isinstance(-z, PhiInverse):
            return 1 - (-z).args[0]
        return {S.Zero: S.Half, oo: S.One, -oo: S.Zero}.get(z)

    def fdiff(self, argindex: int = 1) -> Expr:
        return normal_density(self.args[0])

    def _eval_rewrite_as_erf(self, z: Expr, **hints: Any) -> Expr:
        return (erfc(-z / sqrt(2)) / 2).rewrite("erf")

    @staticmethod
    def of_balls(z: arb) -> arb:
        return (-z / arb(2).sqrt()).erfc() / 2

    def evaluator(self) -> Evaluator:
        """Φ(Φ⁻¹(p) + k) rises with p, so it has a value even where p cannot be told from 1."""
        inverse = next((term for term in Add.make_args(self.args[0]) if isinstance(term, PhiInverse)), None)
        if inverse is None:
            return super().evaluator()
        chance, shift = evaluator(inverse.args[0]), evaluator(self.args[0] - inverse)

        def compute(point: Point) -> arb:
            p = chance(point)
            if p == 1:
                return p
            value = self.of_balls(PhiInverse.of_balls(p if p < 1 else p.lower()) + shift(point))
            return value if p < 1 else value.union(arb(1))

        return compute


class PhiInverse(Special):
    """The standard normal quantile function."""

    nargs = 1
    latex_form, text_form = r"\Phi^{{-1}}\left({0}\right)", "PhiInverse({0})"

    @classmethod
    def eval(cls, p: Expr) -> Expr | None:
        if isinstance(p, Phi):
            return p.args[0]
        if isinstance(1 - p, Phi):
            return -(1 - p).args[0]
        if p.is_Rational and 0 < p < S.Half:
            return -cls(1 - p)
        return {S.Half: S.Zero, S.One: oo, S.Zero: -oo}.get(p)

    def fdiff(self, argindex: int = 1) -> Expr:
        return 1 / normal_density(self)

    def _eval_rewrite_as_erf(self, p: Expr, **hints: Any) -> Expr:
        return sqrt(2) * erfinv(2 * p - 1)

    @staticmethod
    def of_balls(p: arb) -> arb:
        return -arb(2).sqrt() * (2 * p).erfcinv()


class UpperGamma(Special):
    """Γ(a, x), the integral of t^(a-1) e^(-t) from x to infinity."""

    nargs = 2
    is_positive = True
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

    def _eval_rewrite_as_uppergamma(self, a: Expr, x: Expr, **hints: Any) -> Expr:
        return uppergamma(a, x)

    @staticmethod
    def of_balls(a: arb, x: arb) -> arb:
        return upper_gamma(a, x)


class LowerGamma(Special):
    """γ(a, x), the integral of t^(a-1) e^(-t) from 0 to x."""

    nargs = 2
    is_nonnegative = True
    latex_form, text_form = r"\gamma\left({0}, {1}\right)", "LowerGamma({0}, {1})"

    @classmethod
    def eval(cls, a: Expr, x: Expr) -> Expr | None:
        upper = UpperGamma.eval(a, x)
        return None if upper is None else gamma_of(a) - upper

    def fdiff(self, argindex: int = 2) -> Expr:
        a, x = self.args
        return x ** (a - 1) * exp(-x) if argindex == 2 else super().fdiff(argindex)

    def _eval_rewrite_as_uppergamma(self, a: Expr, x: Expr, **hints: Any) -> Expr:
        return lowergamma(a, x).rewrite(uppergamma)

    @staticmethod
    def of_balls(a: arb, x: arb) -> arb:
        return lower_gamma(a, x)


def complete_beta(a: Expr, b: Expr) -> Expr:
    return gamma_of(a) * gamma_of(b) / gamma_of(a + b)


class IncompleteBeta(Special):
    """B(x; a, b), the integral of t^(a-1) (1-t)^(b-1) from 0 to x, for a > 0 and any b."""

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

    def _eval_rewrite_as_betainc(self, x: Expr, a: Expr, b: Expr, **hints: Any) -> Expr:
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

    @staticmethod
    def of_balls(a: arb, b: arb, z: arb) -> arb:
        return z.hypgeom_1f1(a, b)


class LargePower(Special):
    """A power of a non-negative base left unexpanded, because it has too many digits to write out."""

    nargs = 2
    is_nonnegative = True
    latex_form, text_form = r"\left({0}\right)^{{{1}}}", "({0})**({1})"

    @classmethod
    def eval(cls, base: Expr, exponent: Expr) -> Expr | None:
        whole = exponent.as_coeff_Add()[0]
        if base.is_Rational and base > 0 and abs(whole) * (max(base.p, base.q).bit_length() - 1) > _LARGEST_EXACT_BITS:
            return None
        return (
            None
            if base.free_symbols and whole > _LARGEST_SYMBOLIC_EXPONENT and (1 - base).is_nonnegative
            else Pow(base, exponent)
        )

    def _eval_is_positive(self) -> bool | None:
        return self.args[0].is_positive

    def fdiff(self, argindex: int = 2) -> Expr:
        return self * log(self.args[0]) if argindex == 2 else self * self.args[1] / self.args[0]

    @staticmethod
    def of_balls(base: arb, exponent: arb) -> arb:
        return base**exponent


def power(base: Expr, exponent: Expr) -> Expr:
    """base**exponent, held when its exact value would be huge."""
    return LargePower(base, exponent)


class LargeFactorial(Special):
    """A factorial left unexpanded, because it has too many digits to write out."""

    nargs = 1
    is_positive = True
    latex_form, text_form = "{0:tight}!", "factorial({0})"

    @staticmethod
    def of_balls(n: arb) -> arb:
        return (n + 1).gamma()


def whole_factorial(n: Expr) -> Expr:
    return LargeFactorial(n) if n.is_Integer and n > _LARGEST_FACTORIAL else factorial(n)


def gamma_of(a: Expr) -> Expr:
    """Γ(a), held when its exact value would be huge."""
    return LargeFactorial(a - 1) if a.is_Rational and a.q <= 2 and a > _LARGEST_FACTORIAL else gamma(a)


def regularised_beta(x: Expr, a: Expr, b: Expr) -> Expr:
    return IncompleteBeta(x, a, b) / complete_beta(a, b)


class AsReal(Special):
    """The lower branch of Lambert's W in a condition. With symbols in it, SymPy wrongly holds it to be complex."""

    nargs = 1
    latex_form = text_form = "{0}"

    @classmethod
    def eval(cls, value: Expr) -> Expr | None:
        return None if value.is_extended_real is False else value

    @staticmethod
    def of_balls(value: arb) -> arb:
        return value


def extremum(kind: type, *values: Expr) -> Expr:
    """Min or Max, without SymPy's slow attempt to order symbolic arguments."""
    plain = all(value.is_number for value in values) or any(value.has(oo, -oo) for value in values)
    return kind(*values, evaluate=plain)


class Indicator(Notation, Expr):
    """1 where a condition holds and 0 elsewhere."""

    is_integer = is_nonnegative = is_commutative = True
    latex_form, text_form = r"\mathbf{{1}}\left\{{{0}\right\}}", "Indicator({0})"

    def __new__(cls, condition: Any) -> Expr:
        if condition in (true, false):
            return Integer(bool(condition))
        return Expr.__new__(cls, condition)

    def _eval_power(self, exponent: Expr) -> Expr | None:
        return self if exponent.is_positive else None

    def _eval_derivative(self, symbol: Expr) -> Expr:
        return Rational(0)
