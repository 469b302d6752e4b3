"""Derivatives and limits of the quantities of a risk whose law is not given."""

from sympy import Abs, Add, Basic, Derivative, Dummy, Expr, Max, Min, Mul, Pow, S, Symbol, exp, factorial, log, oo

from symprem.algebra.budget import within_budget
from symprem.algebra.cases.signs import NEGATIVE, POSITIVE, assuming, is_positive, signs
from symprem.algebra.growth.limits import limit
from symprem.algebra.piecewise.pieces import Span
from symprem.algebra.special.switches import Indicator
from symprem.algebra.tidy import tidy
from symprem.core.calculus import as_function
from symprem.core.limit import Limit
from symprem.core.quantity import Quantity, atoms_of
from symprem.core.rewriting import is_abstract, resolve, standing_facts
from symprem.core.risk import RandomVariable, fix, risks_in, split_constant
from symprem.core.rules import Chain, Rewrite, Row, Stage, Words, Working, rule
from symprem.errors import UndecidedError
from symprem.numerics.unknown import UNKNOWN
from symprem.probability.conditioning import is_plain
from symprem.probability.outcomes import direction
from symprem.probability.quantities import Cov, Expectation, P, Var, mean

_HIGHEST_ORDER = 4


def _masks(expr: Expr) -> dict[Quantity, Dummy]:
    signed = ((node, isinstance(node, Expectation) and node.integrand.is_positive) for node in atoms_of(expr))
    return {node: Dummy(positive=True) if positive else Dummy(real=True) for node, positive in signed}


def _has_fixed_laws(node: Quantity, x: Symbol) -> bool:
    laws = node.atoms(RandomVariable)
    return is_plain(node) and not any(x in part.free_symbols for part in (*laws, *node.atoms(Quantity) - {node}))


def _is_smooth(g: Expr, x: Symbol) -> bool:
    """Whether it is analytic in x at every outcome."""
    if x not in g.free_symbols or g == x:
        return True
    if isinstance(g, log) or isinstance(g, Pow) and not (g.exp.is_Integer and g.exp > 0):
        return is_positive(g.args[0]) and all(_is_smooth(part, x) for part in g.args)
    return isinstance(g, Add | Mul | Pow | exp) and all(_is_smooth(part, x) for part in g.args)


def _exceeds(a: Expr, b: Expr) -> Basic:
    constant, rest = split_constant(a - b, Add)
    return rest > -constant


def _slope(g: Expr, x: Symbol) -> Expr | None:
    """The derivative at each outcome, apart from kinks. None if there are jumps."""
    if x not in g.free_symbols or _is_smooth(g, x):
        return g.diff(x) if x in g.free_symbols else S.Zero
    is_known = isinstance(g, Add | Mul | Pow | exp | Max | Min | Abs)
    slopes: list[Expr] = [_slope(part, x) for part in g.args] if is_known else [None]
    if None in slopes or isinstance(g, Pow) and not (g.exp.is_Integer and g.exp > 0):
        return None
    if isinstance(g, Abs):
        return slopes[0] * (2 * Indicator(g.args[0] > 0) - 1)
    if isinstance(g, Max | Min):
        if len(g.args) > 2:
            return None
        a, b = sorted(range(2), key=lambda j: not risks_in(g.args[j]))
        above, below = (slopes[a], slopes[b]) if isinstance(g, Max) else (slopes[b], slopes[a])
        return below + (above - below) * Indicator(_exceeds(g.args[a], g.args[b]))
    marks = [Dummy(real=True) if x in part.free_symbols else part for part in g.args]
    terms = (g.func(*marks).diff(mark) * slope for mark, slope in zip(marks, slopes, strict=True) if slope != 0)
    return Add(*terms).xreplace(dict(zip(marks, g.args, strict=True)))


def _of_quantity(node: Quantity, x: Symbol) -> Expr | None:
    if not isinstance(node, Expectation | Var) or not _has_fixed_laws(node, x):
        return None
    g = node.args[0] if isinstance(node, Var) else node.integrand
    if (slope := _slope(g, x)) is None:
        return None
    return 2 * Cov(g, slope) if isinstance(node, Var) else mean(slope)


def under_the_mean(formula: Expr, x: Symbol) -> tuple[Expr, Working] | None:
    """The derivative of a formula in means and variances, with the working and what it takes for granted."""
    masks = _masks(formula)
    slopes = {node: _of_quantity(node, x) for node in masks if x in node.free_symbols}
    plain = formula.xreplace(masks)
    if None in slopes.values() or plain.has(Max, Min, Abs, Indicator) or plain.is_Piecewise:
        return None
    total = plain.diff(x) + Add(*(plain.diff(masks[node]) * slope for node, slope in slopes.items()))
    kinks = any(slope.has(Indicator, P) for slope in slopes.values() if slope)
    lead = Words("Where the means are finite near {}" + ", and no kink falls on an atom" * kinks + ":", x)
    lines = [Chain(Derivative(node, x), (Row(slope, Words("under the mean")),)) for node, slope in slopes.items()]
    return total.xreplace({mask: node for node, mask in masks.items()}), (lead, *lines) if lines else ()


@rule(Derivative, "", Stage.CALCULUS, rank=-1)
def derivative_for_any_risk(node: Derivative) -> Rewrite | None:
    if not is_abstract(node) or risks_in(node):
        return None
    *inner, x = [variable for variable, times in node.variable_count for _ in range(times)]
    body = Derivative(node.expr, *inner) if inner else node.expr
    span = Span(0 * x if x.is_nonnegative else -oo, oo)
    formula = as_function(body, x, span)
    if formula.has(Derivative) or formula.is_Piecewise and is_abstract(formula):
        return None
    if formula != node.expr and not inner:
        return Rewrite(Derivative(formula, x), Words("as a function of {}", x))
    if not is_abstract(formula):
        return Rewrite(Derivative(formula, x), Words("the earlier derivatives"))
    found = under_the_mean(formula, x)
    return found and Rewrite(found[0], Words("differentiation"), found[1])


def _pointwise(g: Expr, x: Symbol, point: Expr) -> Expr | None:
    """The limit at each outcome, for a function that is bounded, or monotone and continuous in x."""
    if not isinstance(g, Indicator) and direction(g, x) is None:
        return None
    if point.is_finite:
        return None if isinstance(g, Indicator) else g.xreplace({x: point})
    if isinstance(g, Indicator) and g.args[0].is_Relational and g.args[0].rel_op not in ("==", "!="):
        slope = signs((g.args[0].gts - g.args[0].lts).diff(x))
        is_linear = not (g.args[0].gts - g.args[0].lts).diff(x).has(x) and slope in (POSITIVE, NEGATIVE)
        return S(int((slope == POSITIVE) == (point is oo))) if is_linear else None
    if not isinstance(g, Max | Min):
        return None
    loses = -oo if isinstance(g, Max) else oo
    moving = [arm for arm in g.args if x in arm.free_symbols]
    outcomes = {risk: Dummy(real=True) for risk in risks_in(g)}
    if all(limit(fix(arm, outcomes), x, point, -1 if point is oo else 1) is loses for arm in moving):
        return g.func(*(arm for arm in g.args if arm not in moving))
    return None


def _by_convergence(formula: Expr, moving: list[Expectation], x: Symbol, point: Expr) -> Rewrite | None:
    ends = {node: _pointwise(node.integrand, x, point) for node in moving}
    masks = _masks(formula)
    plain = formula.xreplace(masks)
    if None in ends.values() or plain.has(x) or not plain.is_polynomial(*(masks[node] for node in moving)):
        return None
    value = formula.xreplace({node: mean(end) for node, end in ends.items()})
    return Rewrite(value, Words("dominated convergence, where the means are finite"))


def _by_taylor(formula: Expr, moving: list[Expectation], x: Symbol, point: Expr, sides: list[int]) -> Rewrite | None:
    """Each mean is its Taylor polynomial and a bounded rest. The order grows until the rests drop out."""
    if not all(_is_smooth(node.integrand, x) for node in moving):
        return None
    for order in range(_HIGHEST_ORDER + 1):
        polynomials = {node: _polynomial(node.integrand, x, point, order) for node in moving}
        rests = {node: Dummy(real=True) for node in moving}
        near = formula.xreplace({n: polynomials[n] + rests[n] * (x - point) ** (order + 1) for n in moving})
        masks = _masks(near)
        value, *others = {_constant_term(near.xreplace(masks), x, point, side) for side in sides}
        if value is not None and not others and not value.has(*rests.values()):
            lead = Words(f"If the means are finite near {{}}, then up to order {order} in {{}}:", point, x - point)
            lines = [Chain(node, (Row(polynomials[node], approximate=True),)) for node in moving]
            value = value.xreplace({mask: node for node, mask in masks.items()})
            return Rewrite(value, Words("expanding under the mean" * bool(lines)), (lead, *lines) if lines else ())
    return None


def _constant_term(f: Expr, x: Symbol, point: Expr, side: int) -> Expr | None:
    h = Dummy(positive=True)
    series = within_budget(lambda: f.xreplace({x: point + side * h}).series(h, 0, 1).removeO().expand(), 2_000_000)
    return None if series is None or series.has(h, S.NaN, S.ComplexInfinity, oo, -oo) else tidy(series)


def _polynomial(g: Expr, x: Symbol, point: Expr, order: int) -> Expr:
    means = (resolve(mean(g.diff(x, k).xreplace({x: point}))) for k in range(order + 1))
    return Add(*(value * (x - point) ** k / factorial(k) for k, value in enumerate(means)))


@rule(Limit, "", Stage.CALCULUS, rank=-1)
def limit_for_any_risk(quantity: Limit) -> Rewrite | None:
    function, point = quantity.args
    (x,), body = function.variables, function.expr
    if not is_abstract(body):
        return None
    whole = Span(S.Zero if x.is_positive else -oo, oo)
    with assuming(*(fact for fact in standing_facts(body) if x in fact.free_symbols)):
        formula = as_function(body, x, whole)
    moving = [node for node in atoms_of(formula) if x in node.free_symbols]
    if formula.is_Piecewise or not is_abstract(formula):
        return None
    if not all(isinstance(node, Expectation) and _has_fixed_laws(node, x) for node in moving):
        return None
    if not (sides := [side for part, side in zip(whole.cut(point, True), (-1, 1), strict=True) if part]):
        return None
    found = _by_taylor(formula, moving, x, point, sides) if point.is_finite else None
    found = found or _by_convergence(formula, moving, x, point)
    if not (found or moving):
        masks = _masks(formula)
        value, *others = {limit(formula.xreplace(masks), x, point, side) for side in sides}
        if value is UNKNOWN or others:
            raise UndecidedError("the limit is not found")
        found = Rewrite(value.xreplace({mask: node for node, mask in masks.items()}), Words("taking the limit"))
    first = (Chain(body, (Row(formula),)),) * (formula != body)
    return found and Rewrite(found.expression, found.reason, (*first, *found.working))
