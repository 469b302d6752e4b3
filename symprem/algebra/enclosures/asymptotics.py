"""Special functions with an extreme argument, as elementary formulas with a bounded remainder.

Each formula is exact: `Share(node)` stands for some function with values from 0 to 1.
"""

from collections.abc import Callable
from typing import Protocol

import sympy
from sympy import Basic, Expr, Function, S, exp, gamma, log, pi, sqrt

from symprem.algebra.enclosures.programs import in_gammas
from symprem.algebra.special.incomplete import IncompleteBeta, LowerGamma, UpperGamma, complete_beta
from symprem.algebra.special.large import gamma_of
from symprem.algebra.special.normal import Phi, PhiInverse, normal_density


class Share(Function):
    is_real = is_nonnegative = True


class FarOut(Protocol):
    """What is known of expressions on the tail in hand."""

    def sign(self, expr: Expr) -> int: ...
    def grows(self, expr: Expr) -> bool: ...
    def fades(self, expr: Expr) -> bool: ...
    def is_constant(self, expr: Expr) -> bool: ...


def elementary(node: Basic, far: FarOut) -> Expr | None:
    """None where the arguments are not extreme, or no bound is known."""
    if (plain := in_gammas(node)) is not None:
        return plain
    if isinstance(node, sympy.sinh | sympy.cosh | sympy.tanh):
        return node.rewrite(exp)
    return _FORMULAS[type(node)](far, Share(node), *node.args) if type(node) in _FORMULAS else None


def _normal(far: FarOut, share: Expr, z: Expr) -> Expr | None:
    if not (far.grows(z) and (side := far.sign(z))):
        return None
    return 1 - Phi(-z) if side > 0 else normal_density(z) / -z * (1 - z**-2 + 3 * z**-4 - 15 * share * z**-6)


def _normal_quantile(far: FarOut, share: Expr, p: Expr) -> Expr | None:
    if far.fades(p) and far.sign(S.One / 7 - p) > 0:
        most = -2 * log(p)
        return -sqrt(most - 2 * share * log(sqrt(2 * pi) * (sqrt(most) + 1)))
    return -PhiInverse(1 - p, evaluate=False) if far.fades(1 - p) else None


def _gamma(far: FarOut, share: Expr, z: Expr) -> Expr | None:
    if far.grows(z) and far.sign(z) > 0:
        return sqrt(2 * pi) * exp((z - S.Half) * log(z) - z + share / (12 * z), evaluate=False)
    return gamma(z + 1, evaluate=False) / z if far.fades(z) else None


def _series_serves(far: FarOut, a: Expr, z: Expr) -> bool:
    return (far.fades(z) or far.grows(a)) and far.sign(a) > 0 and far.sign(a + 1 - z) > 0


def _upper_gamma(far: FarOut, share: Expr, a: Expr, z: Expr) -> Expr | None:
    if far.grows(z) and far.sign(z - a) > 0:
        # For a fixed shape, two integrations by parts give two more exact terms.
        steps = 2 * far.is_constant(a)
        series = 1 + share * (a - steps - 1) / (z - a + steps + 1)
        for j in range(steps, 0, -1):
            series = 1 + (a - j) / z * series
        return exp((a - 1) * log(z) - z) * series
    if _series_serves(far, a, z):
        return gamma_of(a) - LowerGamma(a, z, evaluate=False)
    if far.fades(z) and a.is_number and far.sign(a + 20) > 0:
        return -log(z) - S.EulerGamma + share * z if a == 0 else (UpperGamma(a + 1, z) - z**a * exp(-z)) / a
    return None


def _lower_gamma(far: FarOut, share: Expr, a: Expr, z: Expr) -> Expr | None:
    if far.grows(z) and far.sign(z - a) > 0:
        return gamma_of(a) - UpperGamma(a, z, evaluate=False)
    return exp(a * log(z) - z) / a * (1 + share * z / (a + 1 - z)) if _series_serves(far, a, z) else None


def _beta(far: FarOut, share: Expr, z: Expr, a: Expr, b: Expr) -> Expr | None:
    if far.is_constant(a) and far.is_constant(b):
        if far.fades(z):
            return z**a / a * (1 + share * ((1 - z) ** (b - 1) - 1))
        turned = far.fades(1 - z)
    else:
        # The ratios of the hypergeometric series lie between z and this.
        ratio = (a + b) * z / (a + 1)
        if far.sign(a + b) > 0 and far.sign(1 - ratio) > 0:
            return z**a * (1 - z) ** b / a * (1 + share * (ratio - z) / (1 - ratio)) / (1 - z)
        turned = far.sign(b + 1 - (a + b) * (1 - z)) > 0
    if turned and far.sign(b) > 0:
        return complete_beta(a, b) - IncompleteBeta(1 - z, b, a, evaluate=False)
    return None


def _digamma(far: FarOut, share: Expr, order: Expr, z: Expr) -> Expr | None:
    return log(z) - (1 + share) / (2 * z) if order == 0 and far.grows(z) and far.sign(z) > 0 else None


def _bessel_k(far: FarOut, share: Expr, order: Expr, z: Expr) -> Expr | None:
    """From its integral over exp(-s) s^(ν-1/2) (1 + s/2z)^(ν-1/2)."""
    order = abs(order)
    if not (far.is_constant(order) and far.grows(z) and far.sign(z - order - 1) > 0):
        return None
    most = (1 - abs(order - S.Half) / (2 * z)) ** -(order + S.Half)
    return sqrt(pi / (2 * z)) * exp(-z) * (1 + (2 * share - 1) * (most - 1))


def _lambert(far: FarOut, share: Expr, z: Expr, branch: Expr = S.Zero) -> Expr | None:
    """The bounds on the lower branch are Chatzigeorgiou's."""
    if branch == 0:
        return log(z) - share * log(log(z)) if far.grows(z) and far.sign(z - 3) > 0 else None
    u = -log(-z) - 1
    return -1 - sqrt(2 * u) - u * (2 + share) / 3 if far.fades(z) and far.sign(u) > 0 else None


def _arc_tangent(far: FarOut, share: Expr, z: Expr) -> Expr | None:
    return side * pi / 2 - sympy.atan(1 / z) if far.grows(z) and (side := far.sign(z)) else None


_FORMULAS: dict[type, Callable[..., Expr | None]] = {
    sympy.LambertW: _lambert,
    Phi: _normal,
    PhiInverse: _normal_quantile,
    gamma: _gamma,
    UpperGamma: _upper_gamma,
    LowerGamma: _lower_gamma,
    IncompleteBeta: _beta,
    sympy.polygamma: _digamma,
    sympy.besselk: _bessel_k,
    sympy.erf: lambda far, share, z: 2 * Phi(sqrt(2) * z) - 1,
    sympy.tan: lambda far, share, z: sympy.sin(z) / sympy.cos(z),
    sympy.cot: lambda far, share, z: sympy.cos(z) / sympy.sin(z),
    sympy.atan: _arc_tangent,
    sympy.floor: lambda far, share, z: z - share if far.grows(z) else None,
    sympy.ceiling: lambda far, share, z: z + share if far.grows(z) else None,
}
