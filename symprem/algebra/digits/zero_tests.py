"""Proofs that a number is 0, which no ball around it can give."""

import sympy
from sympy import Expr

from symprem.algebra.budget import within_budget
from symprem.algebra.digits.evaluators import Evaluable, is_costly
from symprem.algebra.digits.exponents import outside_powers


def is_proved_zero(expr: Expr) -> bool:
    expr = outside_powers(expr)
    if is_costly(expr):
        return vanishes_by_definition(expr)
    plain = expr.rewrite(sympy.erf).replace(sympy.exp, _past_lambert)
    return sympy.expand(plain) == 0 or within_budget(lambda: sympy.simplify(sympy.expand_log(plain, factor=True))) == 0


def _past_lambert(exponent: Expr) -> Expr:
    times, w = exponent.as_coeff_Mul()
    return (w.args[0] / w) ** times if isinstance(w, sympy.LambertW) else sympy.exp(exponent)


def vanishes_by_definition(expr: Expr) -> bool:
    """Whether it is 0 as it stands, or a multiple of an equation that defines one of its numbers."""
    if (plain := sympy.expand(expr)) == 0:
        return True
    zeros = (node.defining_zero() for node in plain.atoms(Evaluable) if plain.is_Add)
    return any(zero is not None and sympy.cancel(plain / sympy.expand(zero)).is_Rational for zero in zeros)
