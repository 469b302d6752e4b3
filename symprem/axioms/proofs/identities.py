"""Proofs of equalities, by rewriting the formula at X + a, bX, X + Y or a constant."""

from collections.abc import Callable, Iterator

from sympy import Add, Basic, Dummy, Expr, Mul, S, expand_log, factor_terms

from symprem.algebra.ordering import order_key
from symprem.algebra.piecewise.sign_charts import always, winning_arms
from symprem.algebra.special.switches import Indicator
from symprem.axioms.formulas import (
    LOCATIONS,
    Indifference,
    X,
    Y,
    atoms_of,
    h,
    is_mean,
    letter,
    masked,
    normal,
    x,
)
from symprem.axioms.proofs.shapes import Proof, balance, degree, distortion, vanishes
from symprem.axioms.properties import Priced, Property
from symprem.core.quantity import Quantity
from symprem.core.risk import risks_in, split_constant
from symprem.core.rules import Chain, Rewrite, Row, Words
from symprem.premiums.distortion import DistortedMean
from symprem.premiums.scenario import MeanUnder
from symprem.probability.distribution import Extreme
from symprem.probability.expectation import independent_factors, linearity
from symprem.probability.quantiles import VaR
from symprem.probability.quantities import Cumulant, Var
from symprem.probability.risk_measures import CTE, TVaR

_MOST_STEPS = 12
Identity = Callable[[Quantity], Rewrite | None]


def _at(atom: Quantity, argument: Expr) -> Expr:
    return atom.func(argument, *atom.args[1:])


def _is_location(atom: Quantity) -> bool:
    return isinstance(atom, LOCATIONS) and (not isinstance(atom, DistortedMean) or bool(distortion(atom.args[1])))


def _is_cumulant(atom: Quantity) -> bool:
    plain = isinstance(atom, Var | Cumulant) and atom.given is S.true
    return plain and (isinstance(atom, Var) or bool(atom.args[1].is_Integer and atom.args[1] > 1))


def _constant(atom: Quantity) -> Rewrite | None:
    c = atom.args[0]
    if risks_in(c) or isinstance(atom, CTE):
        return None
    if isinstance(atom, Indifference):
        solved = balance(atom) is not None and vanishes(atom.gap.xreplace({h: x}))
        return Rewrite(c, Words("{} solves the equation, whose root is unique", c)) if solved else None
    if _is_cumulant(atom) or is_mean(atom) or isinstance(atom, MeanUnder) or _is_location(atom):
        return Rewrite(S.Zero if _is_cumulant(atom) else c, Words("a constant"))
    return None


def _linear(atom: Quantity) -> Rewrite | None:
    g = atom.args[0]
    if isinstance(atom, MeanUnder):
        parts = [split_constant(term, Mul) for term in Add.make_args(g)]
        result = Add(*(c * (_at(atom, part) if part != 1 else 1) for c, part in parts))
    else:
        result = linearity(g) if is_mean(atom) else None
    return None if result in (None, atom) else Rewrite(result, Words("linearity"))


def _affine(atom: Quantity) -> Rewrite | None:
    shift, rest = split_constant(atom.args[0], Add)
    factor, rest = split_constant(factor_terms(rest), Mul)
    if (shift, factor) == (0, 1) or not risks_in(rest):
        return None
    if _is_cumulant(atom):
        order = 2 if isinstance(atom, Var) else atom.args[1]
        return Rewrite(
            factor**order * _at(atom, rest), Words("a shift leaves the spread alone" if shift else "scaling")
        )
    if not factor.is_positive:
        return None
    if _is_location(atom):
        return Rewrite(shift + factor * _at(atom, rest), Words("every quantile moves with the risk"))
    if isinstance(atom, Indifference) and balance(atom) is not None and shift.is_nonnegative:
        a = Dummy(positive=True)
        if factor == 1 and vanishes(atom.gap.xreplace({h: h + a, x: x + a}) - atom.gap):
            return Rewrite(shift + _at(atom, rest), Words("the equation involves only {}", h - rest))
        if shift == 0 and degree(atom.gap, h, x) is not None:
            return Rewrite(factor * _at(atom, rest), Words("the equation is homogeneous in {} and {}", h, rest))
    return None


def _homogeneous(atom: Quantity) -> Rewrite | None:
    """A positive constant comes out of a function such as (bX - bm)+."""
    if not (is_mean(atom) or _is_cumulant(atom) or _is_location(atom)):
        return None
    g = atom.args[0]
    for b in sorted(g.free_symbols - Add(*atoms_of(g)).free_symbols, key=order_key):
        if b.is_positive and (k := degree(g, b)) and (plain := g.xreplace({b: S.One})) != g / b**k:
            return Rewrite(_at(atom, b**k * plain), Words("{} is positive", b))
        for test in sorted(g.atoms(Indicator), key=order_key) if b.is_positive else ():
            (event,) = test.args
            if event.is_Relational and degree(event.lhs - event.rhs, b):
                return Rewrite(_at(atom, g.xreplace({test: test.xreplace({b: S.One})})), Words("{} is positive", b))
    return None


def _factorised(atom: Quantity) -> Rewrite | None:
    return independent_factors(atom.args[0]) if is_mean(atom) else None


def _one_risk(atom: Quantity) -> Rewrite | None:
    return _factorised(atom) if len(risks_in(atom.args[0])) == 1 else None


def _independent(atom: Quantity) -> Rewrite | None:
    if atom.args[0] == X + Y and (_is_cumulant(atom) or isinstance(atom, Extreme)):
        return Rewrite(_at(atom, X) + _at(atom, Y), Words("independence"))
    return _factorised(atom)


def _comonotone(atom: Quantity) -> Rewrite | None:
    if atom.args[0] == X + Y and isinstance(atom, VaR | TVaR | Extreme | DistortedMean) and _is_location(atom):
        return Rewrite(_at(atom, X) + _at(atom, Y), Words("quantiles of comonotone risks add up"))
    return None


_ANY_RISKS = (_constant, _linear, _affine, _homogeneous, _one_risk)
_PREMISES = {"independent_additivity": (_independent,), "comonotone_additivity": (_comonotone,)}


def _moves(expr: Basic, identities: tuple[Identity, ...]) -> dict[Quantity, Rewrite]:
    """The innermost quantities that an identity rewrites."""
    moves: dict[Quantity, Rewrite] = {}
    for atom in atoms_of(expr):
        if inner := _moves(atom.args[0], identities):
            moves |= inner
        elif found := next(filter(None, (identity(atom) for identity in identities)), None):
            moves[atom] = found
    return moves


def _rewritten(expr: Expr, identities: tuple[Identity, ...]) -> Iterator[Row]:
    for _ in range(_MOST_STEPS):
        if not (moves := _moves(expr, identities)):
            return
        expr = expr.xreplace({atom: normal(move.expression) for atom, move in moves.items()})
        yield Row(expr, Words.join("; ", list(dict.fromkeys(move.reason for move in moves.values() if move.reason))))


def _are_equal(left: Expr, right: Expr) -> bool:
    gap, _ = masked(left - right)
    # Equal radicands give equal roots, whatever their signs; only positive factors are taken out of them.
    gap = gap.replace(lambda node: node.is_Pow and node.base.is_Add, lambda node: factor_terms(node.base) ** node.exp)
    return always(lambda: vanishes(expand_log(winning_arms(gap).expand(power_base=True))))


def by_rewriting(formula: Expr, claim: Property) -> Proof | None:
    constant, identities = letter(claim.letter, formula), _ANY_RISKS + _PREMISES.get(claim.name, ())
    left, right = claim.sides(lambda risk: formula.xreplace({X: risk}), X, Y, constant)
    rows, back = ([Row(side), *_rewritten(side, identities)] for side in (left, right))
    if not _are_equal(rows[-1].expression, back[-1].expression):
        return None
    if claim.name == "no_unjustified_loading":
        at_zero = [Row(start := formula.xreplace({X: S.Zero})), *_rewritten(start, identities)][-1].expression
        if not (at_zero is S.NaN or _are_equal(at_zero, S.Zero)):
            return None
    head, end = claim.sides(Priced, X, Y, constant)
    rows[0] = Row(left, Words("the principle"))
    rows += [Row(right, Words("rearranging")), Row(end, Words("the principle"))]
    kept = [row for row, before in zip(rows, [Row(head), *rows], strict=False) if row.expression != before.expression]
    return [Chain(head, tuple(kept))]
