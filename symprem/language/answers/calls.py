"""The functions of an answer, under the names that people and books give them."""

from collections.abc import Callable
from typing import Any

import sympy
from sympy import Basic, Expr, S

from symprem.algebra.special.incomplete import IncompleteBeta, LowerGamma, UpperGamma, complete_beta
from symprem.algebra.special.large import LargePower, power, whole_factorial
from symprem.algebra.special.normal import normal_density
from symprem.errors import InputError
from symprem.language.functions import function_named
from symprem.language.limits import check_factorial, checked_power

DEEPEST_INCOMPLETE = 2
_LARGEST_HELD = 10**7
_SAME = "ln log exp sqrt abs Abs sin cos tan atan sinh cosh tanh floor ceiling erf Phi PhiInverse"
_OF_ONE = {name: name for name in _SAME.split()} | {"Φ": "Phi", "ceil": "ceiling", "arctan": "atan"}
_OF_ONE |= {"Ln": "ln", "LN": "ln", "Log": "ln", "Exp": "exp", "EXP": "exp", "Sqrt": "sqrt", "SQRT": "sqrt"}
_OF_SEVERAL = {
    **{name: name for name in "min max Min Max binomial besseli besselk LambertW".split()},
    **{name: name for name in "Cov Corr".split()},
    **{"C": "binomial", "binom": "binomial", "choose": "binomial", "W": "LambertW", "cov": "Cov", "corr": "Corr"},
}
OF_RISKS = {
    **{name: name for name in "E Var SD P Skewness ExcessKurtosis Indicator".split()},
    **{"var": "Var", "V": "Var", "sd": "SD", "Pr": "P", "I": "Indicator", "γ_{1}": "Skewness"},
    "γ_{2}": "ExcessKurtosis",
}


def _gamma(a: Expr, *x: Expr) -> Expr:
    check_factorial(a)
    return function_named("UpperGamma" if x else "gamma")(a, *x)


def _small_gamma(a: Expr, *x: Expr) -> Expr:
    check_factorial(a)
    return function_named("LowerGamma" if x else "gamma")(a, *x)


def _beta(*arguments: Expr) -> Expr:
    check_factorial(*arguments if len(arguments) == 2 or arguments[0] == 1 else ())
    return complete_beta(*arguments) if len(arguments) == 2 else function_named("IncompleteBeta")(*arguments)


def incomplete_depth(value: Basic) -> int:
    """Each level multiplies the precision that the one inside it needs."""
    return isinstance(value, UpperGamma | LowerGamma | IncompleteBeta) + max(
        map(incomplete_depth, value.args), default=0
    )


def factorial(n: Expr) -> Expr:
    """One that is too large to write out stays as it is, like those in symprem's own results."""
    return whole_factorial(n) if n.is_Integer and n <= _LARGEST_HELD else function_named("factorial")(n)


def raised(base: Expr, exponent: Expr) -> Expr:
    if base.is_Rational and base > 0 and exponent.is_Integer and abs(exponent) <= _LARGEST_HELD:
        return power(base, exponent)
    number, rest = base.as_coeff_Mul()
    if number.is_Rational and number > 0 and number != 1 and exponent.is_Rational and exponent.q > 1000:
        # SymPy would write 1.05^0.0833333 with a radicand of millions of digits.
        checked_power(number, exponent.floor())
        return LargePower(number, exponent, evaluate=False) * checked_power(rest, exponent)
    return checked_power(base, exponent)


_OWN: dict[str, Callable[..., Expr]] = {
    **{"Γ": _gamma, "Gamma": _gamma, "γ": _small_gamma, "gamma": _small_gamma, "B": _beta},
    **{"UpperGamma": _gamma, "LowerGamma": _small_gamma, "IncompleteBeta": _beta},
    **{"φ": normal_density, "phi": normal_density, "lg": lambda x: sympy.log(x, 10)},
    **{"log10": lambda x: sympy.log(x, 10), "erfc": sympy.erfc, "Ei": sympy.Ei, "factorial": factorial},
}
SEVERAL = {*_OF_SEVERAL, "Γ", "Gamma", "γ", "gamma", "B", "UpperGamma", "LowerGamma", "IncompleteBeta"}
CONDITIONAL = {*OF_RISKS, "Cov", "cov", "Corr", "corr"}
FUNCTIONS = {*_OF_ONE, *_OF_SEVERAL, *OF_RISKS, *_OWN}
CONSTANTS = {
    "e": S.Exp1,
    "π": S.Pi,
    "pi": S.Pi,
    "EulerGamma": S.EulerGamma,
    **dict.fromkeys("∞ oo inf Inf infinity Infinity infinite".split(), S.Infinity),
}


def function(name: str) -> Callable[..., Any]:
    return _OWN.get(name) or function_named(_OF_ONE.get(name) or _OF_SEVERAL.get(name) or OF_RISKS[name])


_AT_POINT = {"M": "MGF", "m": "MGF", "P": "PGF", "G": "PGF", "K": "CGF", "f": "PDF", "e": "MeanExcess"}
_AT_LEVEL = ("VaR", "TVaR", "CTE", "TCE")
SUBSCRIPTED = {*_AT_POINT, *_AT_LEVEL, "F", "S", "I", "W", "log", "κ"}


def subscripted(name: str, index: Expr, argument: Expr, random: bool) -> Expr:
    """M_X(t), VaR_p[X], log_2(x) and their like. `random` says whether the index is a risk."""
    if random and name in _AT_POINT:
        return function_named(_AT_POINT[name])(index, argument)
    if random and name in "FS":
        return function_named("P")(index <= argument if name == "F" else index > argument)
    if name in _AT_LEVEL:
        return function_named(name)(argument, level=index)
    if name in "IK":
        return function_named(f"bessel{name.lower()}")(index, argument)
    if name in ("W", "log", "κ"):
        return function_named({"W": "LambertW", "κ": "Cumulant"}.get(name, name))(argument, index)
    raise InputError(f"the subscript of {name} must be a risk")
