"""A lower bound for a formula, by putting a classical bound in the place of one quantity after another."""

from collections.abc import Iterator

from sympy import Abs, Add, Dummy, Expr, Max, Pow, S, exp, expand_log, log

from symprem.algebra.cases.exploring import less
from symprem.algebra.cases.signs import NONNEGATIVE, POSITIVE, proved, signs
from symprem.algebra.factoring import multiplied_out
from symprem.algebra.piecewise.pieces import Span
from symprem.algebra.piecewise.profiles import profile
from symprem.algebra.piecewise.sign_charts import surely
from symprem.algebra.special.switches import Indicator
from symprem.axioms.formulas import is_mean, mean
from symprem.axioms.proofs.shapes import CURVES
from symprem.axioms.statements.outcomes import masks_of, never_negative
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.risk import risks_in
from symprem.core.rules import Chain, Row, Words, Working
from symprem.probability.conditioning import is_plain
from symprem.probability.outcomes import bounds, direction
from symprem.probability.quantiles import AtLevel, VaR
from symprem.probability.quantities import Var
from symprem.probability.risk_measures import CTE, TCE, TVaR

Bound = tuple[Expr, Words]
_MOST_BOUNDS = 2


def _of_mean(g: Expr, side: int, others: list[Expr]) -> Iterator[Bound]:
    if isinstance(g, Indicator):
        yield S(int(side > 0)), Words("a probability")
        yield from _by_variance(g) if side > 0 else ()
        return
    masks = masks_of(g)
    plain, back = g.xreplace(masks), {mask: atom for atom, mask in masks.items()}
    inners = [other.args[0].xreplace(masks) for other in others if is_mean(other)]
    for inner in dict.fromkeys((*inners, *risks_in(plain))):
        y = Dummy("y", positive=True) if inner.is_positive else Dummy("y", real=True)
        curve, (low, high) = _in_terms_of(plain, inner, y), bounds(inner)
        # The mean of a logarithm or a root exists only for a risk that is never negative.
        if curve == log(y) or curve.is_Pow and curve.base == y and curve.exp.is_integer is False:
            low = Max(low, 0)
        if not risks_in(curve) and (shape := profile(curve, y, Span(low, high))).whole and shape.curves(-side):
            reason = Words(f"Jensen's inequality, as {{}} is {CURVES[-side]} in {{}}", curve.xreplace(back), y)
            yield curve.xreplace({y: resolve(mean(inner.xreplace(back)))}).xreplace(back), reason
    if never_negative(-side * g):
        yield S.Zero, Words(f"{{}} is never {'positive' if side > 0 else 'negative'}", g)


def _in_terms_of(g: Expr, inner: Expr, y: Dummy) -> Expr:
    if isinstance(inner, Abs) and g.is_Pow and inner.args[0] in (g.base, -g.base) and g.exp.is_even:
        return y**g.exp
    if isinstance(inner, Pow | exp) and isinstance(g, Pow | exp) and g.base == inner.base:
        power = (g.exp / inner.exp).cancel()
        if not risks_in(power) and (power.is_integer or g.is_nonnegative and inner.is_nonnegative):
            return y**power
    return g.xreplace({inner: y})


def _by_variance(event: Indicator) -> Iterator[Bound]:
    """For one tail, or for two that lie equally far from the mean."""
    (X, *others), (condition,) = risks_in(event), event.args
    if others or not condition.is_Relational or condition.rel_op in ("==", "!="):
        return
    centre, variance = resolve(mean(X)), resolve(Var(X))
    if not all(value.is_finite or is_abstract(value) for value in (centre, variance)):
        return
    for distance in (X - centre, centre - X, Abs(X - centre)):
        margin = distance - (condition.gts - condition.lts)
        if not risks_in(margin) and proved(margin > 0):
            if isinstance(distance, Abs):
                yield variance / margin**2, Words("Chebyshev's inequality")
            else:
                yield variance / (variance + margin**2), Words("Cantelli's inequality")


def _of_level(atom: AtLevel, side: int, others: list[Expr]) -> Iterator[Bound]:
    X, level, upper = atom.args
    if side < 0 and not isinstance(atom, VaR):
        yield VaR.build(*atom.args), Words("it averages outcomes from the quantile on")
        yield resolve(mean(X)), Words("it leaves out only the smallest outcomes")
    if isinstance(atom, TVaR):
        yield (CTE if side > 0 else TCE).build(*atom.args), Words("it takes a part of any atom at the quantile")
    if side > 0 and isinstance(atom, TVaR) and X.is_Add:
        parts = (TVaR.build(term, level, upper) if risks_in(term) else term for term in X.args)
        yield Add(*parts), Words("TVaR is subadditive")
    for other in (other for other in others if type(other) is type(atom) and other.args[2] == upper):
        if isinstance(atom, VaR | TVaR) and proved(side * (other.args[1] - level) >= 0):
            if never_negative(side * (other.args[0] - X)):
                yield other, Words("it rises with the level and with the risk")


def _bounds(atom: Expr, side: int, others: list[Expr]) -> Iterator[Bound]:
    """Upper (side 1) or lower (side -1) bounds."""
    if is_mean(atom):
        yield from _of_mean(atom.args[0], side, others)
    elif isinstance(atom, VaR | TVaR | CTE | TCE):
        yield from _of_level(atom, side, others)
    elif isinstance(atom, Var) and is_plain(atom) and side < 0:
        yield S.Zero, Words("a variance is never negative")
        yield from _of_mean((atom.args[0] - mean(atom.args[0])) ** 2, side, others)


def _is_settled(gap: Expr, is_strict: bool, in_cases: bool) -> bool:
    plain = multiplied_out(expand_log(gap.xreplace(masks_of(gap))))
    if plain.has(S.NaN, S.ComplexInfinity):
        return False
    if in_cases and plain.free_symbols <= gap.free_symbols:
        return less(S.Zero, plain) if is_strict else not less(plain, S.Zero)
    wanted = POSITIVE if is_strict else NONNEGATIVE
    return signs(gap.xreplace(masks_of(gap))) <= wanted or surely(plain, wanted)


def _descent(gap: Expr, is_strict: bool, in_cases: bool, depth: int) -> list[Row] | None:
    if _is_settled(gap, is_strict, in_cases):
        return []
    masks = masks_of(gap)
    plain, atoms = gap.xreplace(masks), list(masks)
    for atom in atoms if depth else ():
        if not (way := direction(plain, masks[atom]) or direction(multiplied_out(plain), masks[atom])):
            continue
        for bound, reason in _bounds(atom, -way, [other for other in atoms if other != atom]):
            lower = plain.xreplace({mask: bound if other == atom else other for other, mask in masks.items()})
            if bound != atom and (rest := _descent(lower, is_strict, in_cases, depth - 1)) is not None:
                return [Row(lower, reason, relation="≥"), *rest]
    return None


def by_estimates(gap: Expr, is_strict: bool, in_cases: bool) -> Working | None:
    """That the gap is never negative, or if strict, always positive."""
    for depth in range(_MOST_BOUNDS + 1):
        if (rows := _descent(gap, is_strict, in_cases, depth)) is not None:
            last = rows[-1].expression if rows else gap
            is_zero = multiplied_out(expand_log(last.xreplace(masks_of(last)))) == 0
            end = Row(S.Zero, relation="=" if is_zero else ">" if is_strict else "≥")
            return (Chain(gap, (*rows, *[end] * (last != 0))),)
    return None
