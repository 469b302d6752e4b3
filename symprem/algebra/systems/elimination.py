"""Solving a system for one unknown after another, as far as closed forms go."""

from collections.abc import Iterator
from typing import NamedTuple

from sympy import Dummy, Expr, Mul, Pow, Symbol, default_sort_key, exp, sqrt

from symprem.algebra.budget import within_budget
from symprem.algebra.cases.exploring import explore
from symprem.algebra.digits.evaluators import is_costly
from symprem.algebra.equations.roots import closed_roots
from symprem.algebra.factoring import factored, multiplied_out
from symprem.algebra.systems.opaque import Opaque
from symprem.algebra.tidy import tidy, weight

_HEAVIEST = 260
_MOST_BRANCHES = 4
_MOST_POLES = 3


class Branch(NamedTuple):
    """Formulas for some unknowns in terms of the others, and the equations that remain for those."""

    solved: dict[Symbol, Expr]
    remaining: dict[Symbol, Expr]
    pivots: tuple[Expr, ...] = ()
    """At each step, the slope of the equation in the unknown that it gave."""

    def complete(self, values: dict[Symbol, Expr]) -> dict[Symbol, Expr]:
        return {u: formula.xreplace(values) for u, formula in self.solved.items()} | values


def branches(equations: dict[Symbol, Expr], paired: bool = False) -> Iterator[Branch]:
    """Candidates, which the caller must verify. With `paired`, each equation is solved for its own unknown only."""
    unknowns = list(equations)
    orders = [(own, u) for own in unknowns for u in unknowns if (u == own or not paired) and equations[own].has(u)]
    for own, u in sorted(orders, key=lambda pair: (pair[0] != pair[1], equations[pair[0]].count(pair[1]))):
        if not (roots := _roots(equations[own], u)):
            continue
        # The equation that is used up hands its place to the one whose unknown is gone.
        others = {own if key == u else key: equation for key, equation in equations.items() if key != own}
        for root in roots:
            for branch in branches({key: lightened(e.xreplace({u: root})) for key, e in others.items()}, paired):
                solved = {u: lightened(root.xreplace(branch.solved))} | branch.solved
                yield Branch(solved, branch.remaining, (equations[own].diff(u), *branch.pivots))
        return
    yield Branch({}, equations)


def _masks(expr: Expr) -> dict[Expr, Dummy]:
    nodes = sorted(expr.atoms(Opaque), key=default_sort_key)
    return {node: Dummy(f"s{j}", real=True, **_sign(node)) for j, node in enumerate(nodes)}


def _sign(node: Opaque) -> dict[str, bool]:
    return {"positive": True} if node.is_surely_positive() else {}


def lightened(expr: Expr) -> Expr:
    masks = _masks(expr)
    plain = expr.xreplace(masks)
    if weight(plain) > _HEAVIEST:
        return expr
    return tidy(plain).xreplace({mask: node for node, mask in masks.items()})


def _roots(equation: Expr, u: Symbol) -> list[Expr]:
    """The closed roots for general values of the other symbols."""
    masks = _masks(equation)
    plain = equation.xreplace(masks)
    poles = {node.base for node in plain.atoms(Pow) if node.base.is_Add and node.exp.is_negative and node.has(u)}
    if any(u in node.free_symbols for node in masks) or weight(plain) > _HEAVIEST or len(poles) > _MOST_POLES:
        return []
    # An equation in exp(-c/u) is algebraic in exp(-c·v).
    inverted = u.is_positive and any(node.args[0].has(1 / u) for node in plain.atoms(exp))
    plain = plain.xreplace({u: 1 / u}) if inverted else plain
    found = None
    if plain.is_rational_function(u):
        found = [root for factor in _factors(plain, u) for root in _low_degree_roots(factor, u)]
    found = found or _general_roots(plain, u) or [r for factor in _factors(plain, u) for r in _general_roots(factor, u)]
    unmask = {mask: node for node, mask in masks.items()}
    found = [(1 / root if inverted else root).xreplace(unmask) for root in dict.fromkeys(found)]
    return found if len(found) <= _MOST_BRANCHES else []


def _factors(equation: Expr, u: Symbol) -> list[Expr]:
    """The sums among the factors of the numerator."""
    parts = [part.as_base_exp() for part in Mul.make_args(factored(equation))]
    return [base for base, exponent in parts if base.is_Add and base.has(u) and exponent.is_positive]


def _low_degree_roots(factor: Expr, u: Symbol) -> list[Expr]:
    """Asks about no signs, which is slow and needless for a candidate."""
    polynomial = factor.as_poly(u)
    if polynomial is None or polynomial.degree() not in (1, 2):
        return []
    if polynomial.degree() == 1:
        return [lightened(-polynomial.TC() / polynomial.LC())]
    a, b, c = polynomial.all_coeffs()
    root = sqrt(factored(multiplied_out(b**2 - 4 * a * c)))
    found = [lightened((-b + side * root) / (2 * a)) for side in (1, -1)]
    return [value for value in found if not (u.is_positive and value.could_extract_minus_sign() and b == 0)]


def _general_roots(equation: Expr, u: Symbol) -> list[Expr]:
    if equation.is_rational_function(u) and equation.count(u) > 1:
        return []
    cases = within_budget(lambda: explore(lambda: closed_roots(equation, u))) or []
    general = [case.result for case in cases if all(condition.rel_op != "==" for condition in case.conditions)]
    return [root for roots in general if isinstance(roots, list) for root in roots if not is_costly(root)]
