"""Inverse Laplace transforms of rational functions, as steps of a derivation."""

from sympy import Add, Basic, Expr, Lambda, Poly, S, Symbol, cancel, oo
from sympy.core.symbol import Str

from symprem.algebra.cases.signs import is_positive
from symprem.algebra.factoring import factored
from symprem.algebra.laplace.residues import (
    Fraction,
    as_fraction,
    factors_of,
    inverse_laplace,
    partial_fractions,
    product,
)
from symprem.algebra.notation import Notation
from symprem.core.rewriting import is_abstract
from symprem.core.rules import Table, Words, Working
from symprem.errors import LimitError, UndecidedError
from symprem.probability.outcomes import bounds
from symprem.ruin.surplus.prepared_steps import Staged
from symprem.ruin.surplus.tails import laplace_transform

_LONGEST_SHOWN = 4


def rational_transform(X: Expr, s: Symbol) -> tuple[Poly, Poly] | None:
    """The Laplace transform of a non-negative risk as a fraction, if it is rational and of a workable degree."""
    # Integrating the transform of a bounded law only to reject it could take long.
    if is_abstract(X) or bounds(X)[1] is not oo:
        return None
    try:
        return as_fraction(laplace_transform(X, s), s)
    except (LimitError, UndecidedError):
        return None


class InverseLaplace(Staged):
    """The inverse of a transform, which is given as a Lambda, at a point."""

    own_arguments = 2
    latex_form, text_form = r"\mathcal{{L}}^{{-1}}\left[{0}\right]\left({1}\right)", "L⁻¹[{0}]({1})"

    @classmethod
    def inverting(cls, transform: Expr, s: Symbol, t: Expr, value: Expr, reason: str) -> Expr:
        return cls.build(Lambda(s, transform), t, value, Str(reason))

    def shown(self) -> tuple[Basic, ...]:
        return self.args[0].expr, self.args[1]


class Conjugates(Notation, Expr):
    """a ± ib, where the upper sign goes with the pole above the real axis."""

    def shown(self) -> tuple[Basic, ...]:
        a, b = self.args
        return a, -b if b.could_extract_minus_sign() else b

    def forms(self) -> tuple[str, str]:
        latex, text = (r"\mp", "∓") if self.args[1].could_extract_minus_sign() else (r"\pm", "±")
        return rf"{{0}} {latex} {{1:sum}}\,i", f"{{0}} {text} {{1:sum}} i"


def inverted(general: Expr, top: Poly, bottom: Poly, t: Expr, real_poles: bool = False) -> tuple[Expr, Working]:
    """The inverse of a transform that comes to top/bottom, and a table of any poles that its steps do not show."""
    s = top.gen
    top, bottom = top.cancel(bottom, include=True)
    if bottom.degree() > 2 and (unit := _common_scale(bottom)) != 1:
        lead = bottom.LC() * unit ** bottom.degree()
        top, bottom = (Poly(cancel(side.as_expr(unit * s) / lead), s) for side in (top * unit, bottom))
        general, t = unit * general.xreplace({s: unit * s}), unit * t
    constant, factors = factors_of(bottom, real_poles and bottom.degree() <= 2)
    fractions = partial_fractions(top.as_expr() / constant, factors, s)
    is_short, is_split = bottom.degree() <= _LONGEST_SHOWN, all(len(factor.roots) == 1 for factor in factors)
    value, how = inverse_laplace(fractions, t), "one term for each pole"
    if is_short and is_split and len(fractions) > 1:
        value = InverseLaplace.inverting(Add(*(_shown(term, s) for term in fractions)), s, t, value, how)
        how = "partial fractions"
    if is_short:
        value = InverseLaplace.inverting(factored(top.as_expr() / (constant * product(factors))), s, t, value, how)
        how = "with that transform put in"
    return InverseLaplace.inverting(general, s, t, value, how), () if is_split else pole_table(fractions)


def _common_scale(bottom: Poly) -> Expr:
    """A symbolic unit of which the poles may all be numerical multiples."""
    unit = factored(bottom.nth(bottom.degree() - 1) / bottom.LC()).as_coeff_Mul()[1]
    if not unit.free_symbols or not is_positive(unit):
        return S.One
    scaled = Poly(bottom.as_expr(unit * bottom.gen), bottom.gen).monic()
    return unit if scaled.as_expr().free_symbols == {bottom.gen} else S.One


def _shown(term: Fraction, s: Symbol) -> Expr:
    pole, _, weight, _ = term.real_parts()
    return weight / (s - pole) ** term.order


def pole_table(fractions: list[Fraction]) -> Working:
    rows, simple = [], all(term.order == 1 for term in fractions)
    for term in fractions:
        a, b, c, d = term.real_parts()
        pole, weight = (Conjugates(a, b), Conjugates(c, d)) if term.is_pair else (a, c)
        rows.append((pole, weight) if simple else (pole, S(term.order), weight))
    header = ("pole", "residue") if simple else ("pole", "order", "coefficient")
    return (Table(tuple(map(Words, header)), tuple(rows)),)
