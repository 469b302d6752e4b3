"""The standard normal distribution function and its inverse."""

from flint import arb
from sympy import (
    Add,
    Expr,
    Piecewise,
    S,
    erfc,
    erfcinv,
    erfinv,
    exp,
    oo,
    pi,
    sqrt,
)

from symprem.algebra.digits.evaluators import Evaluator, Point, evaluator
from symprem.algebra.special.function import Special


def normal_density(z: Expr) -> Expr:
    return exp(-(z**2) / 2) / sqrt(2 * pi)


class Phi(Special):
    """The standard normal distribution function.

    Φ(z), the integral of exp(-t²/2)/√(2π) up to z.

    >>> Phi(1).evalf(6)
    0.841345
    """

    nargs = 1
    is_positive = True
    letter = "Φ"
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

    def in_sympy(self) -> Expr:
        """In two cases, because SymPy turns erfc(-x) into 2 - erfc(x), which in floats loses the lower tail."""
        (z,) = self.args
        tail = erfc(abs(z) / sqrt(2)) / 2
        return Piecewise((tail, z < 0), (1 - tail, True))

    def _eval_rewrite_as_erf(self, z: Expr, **hints: object) -> Expr:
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
    """The standard normal quantile function.

    The z with Φ(z) = p.

    >>> PhiInverse(Rational(975, 1000)).evalf(6)
    1.95996
    """

    nargs = 1
    letter = "Φ⁻¹"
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

    def in_sympy(self) -> Expr:
        return -sqrt(2) * erfcinv(2 * self.args[0])

    def _eval_rewrite_as_erf(self, p: Expr, **hints: object) -> Expr:
        return sqrt(2) * erfinv(2 * p - 1)

    @staticmethod
    def of_balls(p: arb) -> arb:
        return -arb(2).sqrt() * (2 * p).erfcinv()
