"""Recognising a function whose mean is a moment or a generating function."""

from typing import NamedTuple

from sympy import Expr, Mul, S, Symbol, exp, log

from symprem.algebra.factoring import factored


class Monomial(NamedTuple):
    """The function x^power · exp(rate·x) · base^x, whose mean is a moment or a generating function."""

    power: Expr = S.Zero
    rate: Expr = S.Zero
    base: Expr = S.One

    @property
    def is_plain(self) -> bool:
        return self.rate == 0 and self.base == 1

    @property
    def is_polynomial(self) -> bool:
        return bool(self.power.is_Integer and self.power >= 0)

    @property
    def ratio(self) -> Expr:
        return self.base * exp(self.rate)

    @property
    def exponent(self) -> Expr:
        return self.rate + log(self.base)


def _slope(line: Expr, x: Symbol) -> Expr | None:
    """The slope of a function that is linear in x."""
    coefficient, rest = line.as_coeff_Mul()
    if rest == x:
        return coefficient
    return slope if line.is_polynomial(x) and x not in (slope := line.diff(x)).free_symbols else None


def as_monomial(g: Expr, x: Symbol) -> tuple[Expr, Monomial] | None:
    """g as constant · monomial in x."""
    constant, power, rate, base = S.One, S.Zero, S.Zero, S.One
    for factor in Mul.make_args(g):
        root, exponent = factor.as_base_exp()
        if x not in factor.free_symbols:
            constant *= factor
        elif root == x and x not in exponent.free_symbols:
            power += exponent
        elif x not in root.free_symbols and (slope := _slope(exponent, x)) is not None:
            constant *= root ** exponent.xreplace({x: 0})
            if isinstance(factor, exp):
                rate += factored(slope)
            else:
                base *= root**slope
        else:
            return None
    return constant, Monomial(power, rate, base)
