"""SymPy's functions and constants in ball arithmetic."""

from collections.abc import Callable
from functools import reduce
from operator import add, mul

import sympy
from flint import arb
from sympy import Add, Basic, Mul, Pow, S


def _lambert(x: arb, branch: arb | None = None) -> arb:
    return x.lambertw(0 if branch is None else int(branch.unique_fmpz()))


def _binomial(n: arb, k: arb) -> arb:
    if k.is_integer() and 0 <= k < 50:
        return n.bin(int(k.unique_fmpz()))
    return (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma()


def _power(base: arb, exponent: arb) -> arb:
    if base > 0:
        return base**exponent
    if exponent.is_integer() and 0 < exponent < 64 and base.contains(0):
        return reduce(mul, [base] * int(exponent.unique_fmpz()))
    if base.contains(0) and exponent > 0:
        return arb(0, (base.abs_upper() ** exponent).abs_upper())
    return base**exponent


def polygamma_of_balls(order: arb, x: arb) -> arb:
    return x.digamma() if order == 0 else (-1) ** (order + 1) * (order + 1).gamma() * (order + 1).zeta(x)


FUNCTIONS: dict[type, Callable[..., arb]] = {
    Add: add,
    Mul: mul,
    Pow: _power,
    sympy.Abs: abs,
    sympy.Max: lambda *values: reduce(arb.max, values),
    sympy.Min: lambda *values: reduce(arb.min, values),
    sympy.ceiling: arb.ceil,
    sympy.sign: arb.sgn,
    sympy.factorial: lambda n: (n + 1).gamma(),
    sympy.loggamma: arb.lgamma,
    sympy.binomial: _binomial,
    sympy.RisingFactorial: arb.rising,
    sympy.polygamma: polygamma_of_balls,
    sympy.LambertW: _lambert,
    sympy.besseli: lambda order, x: x.bessel_i(order),
    sympy.besselk: lambda order, x: x.bessel_k(order),
    sympy.Ei: arb.ei,
    sympy.zeta: arb.zeta,
    **{
        getattr(sympy, name): getattr(arb, name)
        for name in "exp log sin cos tan cot asin acos atan sinh cosh tanh asinh atanh erf erfc gamma floor".split()
    },
}
CONSTANTS = {
    S.EulerGamma: arb.const_euler,
    S.Pi: arb.pi,
    S.Exp1: arb.const_e,
    S.Infinity: arb.pos_inf,
    S.NegativeInfinity: arb.neg_inf,
}


def real_operation(node: Basic) -> Callable[..., arb] | None:
    """The function on balls behind a node that needs only the values of its arguments. Sums and products take two."""
    if isinstance(node, sympy.floor | sympy.ceiling) or node.has(S.ImaginaryUnit):
        return None
    return FUNCTIONS.get(type(node))
