"""Rules for the integrals, sums and derivatives that other rules write down."""

from collections.abc import Callable

from sympy import Basic, Derivative, Dummy, Expr, Integral, Piecewise, Sum, Symbol, oo

from symprem.algebra.calculus.integration import integrate
from symprem.algebra.calculus.summation import summation
from symprem.algebra.cases.exploring import by_cases, equal, less
from symprem.algebra.cases.infinity import INFINITIES
from symprem.algebra.exact import plainly
from symprem.algebra.growth.limits import limit
from symprem.algebra.piecewise.pieces import Span, pieces
from symprem.algebra.special.switches import Indicator
from symprem.algebra.tidy import tidy
from symprem.algebra.unevaluated import Quadrature, Series, raise_failure
from symprem.core.quantity import Quantity
from symprem.core.rewriting import is_abstract, resolve, standing_facts
from symprem.core.risk import Risks, fix, risks_in
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.errors import InputError, UndefinedError
from symprem.numerics.unknown import UNKNOWN

NO_CLOSED_FORM = Words("no closed form")


def as_function(expr: Basic, x: Symbol, span: Span) -> Basic:
    """The value for every x in the span, in cases where needed."""
    if not expr.has(Quantity, Integral, Sum, Derivative):
        return expr
    with span.containing(x):
        return by_cases(lambda: resolve(expr), [x])


def _for_each_outcome(node: Integral | Sum, risks: Risks) -> Rewrite:
    kinds = ("integer", "nonnegative", "positive")
    symbols = {risk: Dummy(real=True, **{k: True for k in kinds if getattr(risk, f"is_{k}")}) for risk in risks}
    value = by_cases(lambda: resolve(fix(node, symbols)), symbols.values())
    return Rewrite(value.xreplace({symbol: risk for risk, symbol in symbols.items()}))


def _require_domain(body: Expr, x: Symbol, span: Span) -> None:
    """A parameter's domain is assumed of a free symbol, but a bound one must not leave it without a guard."""
    if not body.has(Quantity) or body.has(Piecewise, Indicator) or not all(end.is_number for end in span.ends):
        return
    for fact in standing_facts(body):
        if fact.free_symbols != {x} or fact.rel_op in ("==", "!=") or fact.has(Quantity):
            continue
        for end, side in zip(span.ends, (1, -1), strict=True):
            slack = limit(fact.gts - fact.lts, x, end, side)
            if slack is not UNKNOWN and slack.is_extended_negative:
                raise UndefinedError(f"a parameter needs {plainly(fact)}, but {x.name} runs to {end}")


def _definite(node: Integral | Sum, compute: Callable[..., Expr], integers: bool) -> Rewrite | None:
    *inner, outer = node.limits
    if len(outer) != 3:
        raise InputError("an integral or a sum needs both of its limits")
    if is_abstract(node):
        return None
    if risks := risks_in(node):
        return _for_each_outcome(node, risks)
    x, low, high = outer
    body = node.func(node.function, *inner) if inner else node.function
    if less(high, low):
        return Rewrite(0 * x if integers else -node.func(body, (x, high, low)))
    _require_domain(body, x, Span(low, high, integers))
    value = compute(as_function(body, x, Span(low, high, integers)), x, low, high)
    if value in INFINITIES:
        return Rewrite(value, Words("the series diverges" if integers else "the integral diverges"))
    return Rewrite(tidy(value), NO_CLOSED_FORM if value.has(Series if integers else Quadrature) else None)


@rule(Integral, "integration", Stage.CALCULUS)
def integration(node: Integral) -> Rewrite | None:
    return _definite(node, integrate, integers=False)


@rule(Sum, "summation", Stage.CALCULUS)
def adding_up(node: Sum) -> Rewrite | None:
    return _definite(node, summation, integers=True)


@rule(Derivative, "differentiation", Stage.CALCULUS)
def differentiation(node: Derivative) -> Expr | Rewrite | None:
    *inner, x = [variable for variable, times in node.variable_count for _ in range(times)]
    if is_abstract(node):
        return None
    y = Dummy(x.name, **x.assumptions0)
    body = (Derivative(node.expr, *inner) if inner else node.expr).xreplace({x: y})
    span = Span(0 * x if x.is_nonnegative else -oo, oo)
    parts = pieces(as_function(body, y, span), y, span)
    for (part, formula), following in zip(parts, [*parts[1:], None], strict=True):
        if less(part.high, x):
            continue
        raise_failure(formula)
        if formula in INFINITIES:
            raise UndefinedError("an infinite quantity has no derivative")
        if formula.diff(y).has(Derivative):
            return None
        if following is None or not equal(x, part.high):
            if node.expr.has(Quantity) and not formula.has(Quantity):
                return Rewrite(Derivative(formula.xreplace({y: x}), x), Words("as a function of {}", x))
            return formula.diff(y).xreplace({y: x})
        left, right = (
            [limit(side.diff(y, k), y, part.high, way) for k in (0, 1)]
            for side, way in ((formula, -1), (following[1], 1))
        )
        if UNKNOWN in left or left != right:
            raise UndefinedError("the quantity has no derivative at this point")
        return left[1]
    return None
