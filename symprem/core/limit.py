"""The limit of a quantity as a parameter tends to a point."""

from typing import Self

from sympy import And, Basic, Dummy, Expr, Lambda, S, Symbol, Tuple, oo

from symprem.algebra.cases.exploring import equal
from symprem.algebra.cases.infinity import INFINITIES
from symprem.algebra.cases.signs import assuming
from symprem.algebra.exact import Value, describe, expression
from symprem.algebra.growth.gruntz import gruntz_limit
from symprem.algebra.growth.limits import limit
from symprem.algebra.piecewise.pieces import Span, pieces
from symprem.algebra.special.switches import Indicator
from symprem.algebra.unevaluated import raise_failure
from symprem.core.calculus import as_function
from symprem.core.quantity import Quantity
from symprem.core.rewriting import standing_facts
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.errors import InputError, UndefinedError
from symprem.numerics.unknown import UNKNOWN, or_undecided


class Limit(Quantity):
    """The limit of a quantity as a parameter tends to a point, from whichever sides the parameter may lie on.

    >>> Limit(ExponentialPrinciple(a)(Poisson(2)), a, 0).doit()
    2
    """

    seeks = True
    latex_form, text_form = r"\lim_{{{1} \to {2}}} {0:sum}", "lim[{1} → {2}] {0:sum}"

    def __new__(cls, quantity: Value, parameter: Symbol, point: Value) -> Self:
        if not isinstance(parameter, Symbol):
            raise InputError(f"Limit: the parameter must be a symbol without a value, not {describe(parameter)}")
        x = Dummy(parameter.name, **({"positive": True} if parameter.is_nonnegative else {"real": True}))
        body = expression(quantity, "Limit: the quantity").xreplace({parameter: x})
        return cls.build(Lambda(x, body), expression(point, "Limit: the point"))

    def shown(self) -> tuple[Basic, ...]:
        function, point = self.args
        return function.expr, function.variables[0], point


def _one_sided(formula: Expr, x: Symbol, point: Expr, side: int) -> Expr:
    raise_failure(formula)
    value = limit(formula, x, point, side)
    if value is UNKNOWN:
        value = gruntz_limit(formula, x, point, side, limit, 3_000_000)
    return or_undecided(value, "the limit is not found")


@rule(Limit, "taking the limit", Stage.CALCULUS)
def of_formula(quantity: Limit) -> Expr | Rewrite | None:
    function, point = quantity.args
    (x,), body = function.variables, function.expr
    whole = Span(S.Zero if x.is_positive else -oo, oo)
    domain = And(*(fact for fact in standing_facts(body) if x in fact.free_symbols))
    with assuming(domain):
        explicit = as_function(body, x, whole)
    if any(x in node.free_symbols for node in explicit.atoms(Quantity)):
        return None
    sides: list[tuple[Expr, int]] = []
    for part, side in zip(whole.cut(point, True), (-1, 1), strict=True):
        formula, admissible = pieces(Tuple(explicit, Indicator(domain)), x, part)[min(side, 0)][1] if part else (0, 0)
        sides += [(formula, side)] if admissible else []
    if not sides:
        raise UndefinedError(f"{x.name} cannot approach {point}")
    if body.has(Quantity) and len({formula for formula, _ in sides}) == 1 and not sides[0][0].has(*INFINITIES):
        raise_failure(sides[0][0])
        if len(sides) == 2 or point in (whole.low, whole.high):
            return Rewrite(Limit.build(Lambda(x, sides[0][0]), point), Words("as a function of {}", x))
    first, *others = (_one_sided(formula, x, point, side) for formula, side in sides)
    if not all(equal(first, other) for other in others):
        raise UndefinedError("the limits from the two sides differ")
    return first
