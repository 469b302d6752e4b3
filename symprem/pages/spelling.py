"""Formulas with their numbers put in, and nothing worked out yet."""

from collections.abc import Callable, Mapping

from sympy import Basic, Dummy, Eq, Expr, Mul, S

from symprem.algebra.cases.signs import assuming
from symprem.algebra.spelled import Called, Kept, Minus, Over, Spelled, Terms, as_written, product_of
from symprem.algebra.tidy import tidy
from symprem.core.domains import POWER
from symprem.core.quantity import Quantity
from symprem.core.risk import RandomVariable, risks_in
from symprem.laws.by_moments import ByMoments
from symprem.laws.law import Law
from symprem.render.order import fraction_parts, is_negative, terms_in_order
from symprem.render.printers.textbook import over_one_bar
from symprem.render.style import current_style


def spelled(formula: Basic, values: Mapping[Basic, Basic]) -> Basic:
    """The formula as it prints, with each value in the place of its key."""
    if formula in values:
        return value if isinstance(value := values[formula], Spelled) or value.is_Symbol else Kept(value)
    if isinstance(formula, RandomVariable | Called) or not formula.args or not formula.has(*values):
        return formula
    if isinstance(formula, Quantity):
        return formula.xreplace(values)
    if formula.is_Add:
        if whole := over_one_bar(formula):
            return spelled(whole, values)
        terms = terms_in_order(formula)
        return Terms(*(Minus(spelled(_negated(t), values)) if is_negative(t) else spelled(t, values) for t in terms))
    if formula.is_Mul or (formula.is_Pow and formula.exp.is_Rational and formula.exp < 0):
        number, above, below = fraction_parts(formula)
        numbers = current_style().as_factor(abs(number), bool(below))
        top, bottom = (
            product_of([first] * (first != 1) + [spelled(factor, values) for factor in factors])
            for first, factors in zip(numbers, (above, below), strict=True)
        )
        whole = top if bottom == 1 else Over(top, bottom)
        return Minus(whole) if number < 0 else whole
    return as_written(formula, [spelled(part, values) for part in formula.args])


def _negated(term: Expr) -> Expr:
    """Without the minus sign, and without a bracket being multiplied out."""
    number, rest = term.as_coeff_Mul()
    return rest if number == -1 else -number if rest == 1 else Mul._from_args((-number, *Mul.make_args(rest)))


def with_numbers(law: Law, formula: Callable[..., Expr | None], *points: Expr, shapes: bool = True) -> Expr | None:
    """One of a law's formulas at some points, as a reader would fill it in.

    Without `shapes`, the exponents are worked out.
    """
    values: dict[Basic, Basic] = {}
    law = law.by_parameters() if isinstance(law, ByMoments) else law

    def slot(value: Basic, name: str, is_power: bool = False) -> Basic:
        is_formula = not isinstance(value, Expr) or value.is_Symbol or value.is_infinite or risks_in(value)
        if is_formula or value in (0, 1) or (is_power and not shapes):
            return value
        kinds = {kind: True for kind in ("integer", "positive", "nonnegative") if getattr(value, f"is_{kind}")}
        values[symbol := Dummy(name, real=True, **kinds)] = value
        return symbol

    parameters = zip(law.declared, law.args[1:], strict=True)
    general = law.func(
        law.tag, *(slot(value, p.name, p.domain is POWER) if p.domain else value for p, value in parameters)
    )
    places = [slot(point, "x") for point in points]
    with assuming(*(Eq(symbol, value, evaluate=False) for symbol, value in values.items())):
        found = formula(general, *places)
    if not isinstance(found, Expr) or found.has(S.Infinity, S.NaN):
        return None
    return spelled(tidy(found) if found.is_Add and found.is_rational_function() else found, values)
