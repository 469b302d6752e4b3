"""Draws by inversion, from given uniform numbers."""

from collections.abc import Iterator

from sympy import Add, Expr, S, Tuple

from symprem.algebra.exact import Numbers, Value, expression, sequence, switch
from symprem.core.domains import OPEN_UNIT
from symprem.core.quantity import Quantity
from symprem.core.rewriting import is_abstract, value_of
from symprem.core.risk import fix, independent_groups, not_random, risks_in
from symprem.core.rules import Part, Rewrite, Stage, Words, rule
from symprem.errors import InputError, UndecidedError
from symprem.probability.quantiles import VaR
from symprem.probability.sums.compound import Compound


class Draw(Quantity):
    """One simulated value. Its arguments are the risk, the number of the draw, its formula, and the counts in it."""

    latex_form, text_form = r"{0:tight}^{{({1})}}", "draw {1} of {0}"


@rule(Draw, "inversion", Stage.DEFINITION)
def by_inversion(quantity: Draw) -> Rewrite:
    _, _, formula, counts = quantity.args
    told = Words("One uniform number gives the number of claims, and the next ones give the claims.")
    return Rewrite(formula, working=(told, *map(Part, counts)) if counts else ())


def _drawn(X: Expr, levels: Iterator[Expr], upper: bool, counts: list[Expr]) -> Expr:
    """It raises StopIteration when the numbers run out."""
    risks = risks_in(X)
    if not risks:
        return X
    if not any(isinstance(risk, Compound) for risk in risks):
        return VaR(X, level=next(levels), upper=upper)
    if len(independent_groups(risks)) < len(risks):
        raise InputError("Simulate: the risks beside a random sum must be independent of it and of each other")
    if not isinstance(X, Compound):
        return fix(X, {risk: _drawn(risk, levels, upper, counts) for risk in risks})
    if any(risk.parameter_risks for risk in risks_in(X.claim)):
        raise InputError("Simulate: the claims share a random parameter; draw it first, and put its value in")
    count = _drawn(X.number, levels, upper, counts)
    counts += [count] * bool(risks_in(X.number))
    if not (size := value_of(count)).is_Integer:
        raise UndecidedError("Simulate: the number of claims depends on the symbols; give them values")
    return Add(*[_drawn(X.claim, levels, upper, counts) for _ in range(size)]) if risks_in(X.claim) else size * X.claim


def Simulate(X: Value, uniforms: Numbers, *, upper: bool = False) -> list[Expr]:
    """The draws of a risk by inversion: each uniform number u gives inf{x : F(x) >= u}, or with `upper` F(x) > u.

    A random sum uses one number for its count, then one for each claim. An unfinished last draw is dropped.

    >>> [draw.doit() for draw in Simulate(Uniform(0, 10), uniforms=[0.2, 0.7])]
    [2, 7]
    """
    X, side = expression(X, "the risk in Simulate"), bool(switch(upper, "Simulate: upper"))
    if not risks_in(X) or is_abstract(X):
        raise InputError("Simulate needs a risk whose law is given")
    numbers = [not_random(u, "Simulate: a uniform number") for u in sequence(uniforms, "Simulate: uniforms")]
    for u in numbers:
        OPEN_UNIT.require(u, "a uniform number", "Simulate").check()
    levels = iter(numbers)
    draws: list[Expr] = []
    # A sum of no claims uses no number, so it could be drawn without end.
    while len(draws) < len(numbers):
        counts: list[Expr] = []
        try:
            formula = _drawn(X, levels, side, counts)
        except StopIteration:
            break
        draws.append(Draw.build(X, S(len(draws) + 1), formula, Tuple(*counts)))
    if not draws:
        raise InputError("Simulate: the uniform numbers do not finish one draw")
    return draws
