"""Integrals, sums, derivatives and limits."""

from sympy import Basic, Derivative, Dummy, Expr, Integral, Le, Lt, Poly, S, Sum, Symbol, gamma, oo

from symprem.algebra.calculus.integration import integrate
from symprem.algebra.calculus.kernels import Product
from symprem.algebra.cases.exploring import without_cases
from symprem.algebra.cases.infinity import INFINITIES
from symprem.algebra.cases.signs import is_positive, signs
from symprem.algebra.cases.spans import Span
from symprem.algebra.digits.evaluators import is_costly
from symprem.algebra.factoring import multiplied_out
from symprem.algebra.piecewise.pieces import SWITCHES
from symprem.algebra.special.function import Special
from symprem.algebra.special.normal import Phi
from symprem.algebra.spelled import Between, Factors, Kept, Over, product_of, sum_of
from symprem.algebra.tidy import tidy, weight
from symprem.core.calculus import adding_up, differentiation, integration
from symprem.core.limit import Limit, of_formula
from symprem.core.quantity import Quantity
from symprem.core.rewriting import pending, resolve, standing_facts
from symprem.core.risk import risks_in
from symprem.core.rules import Part, Row, Words
from symprem.errors import SympremError
from symprem.pages.openings import Opened, Situation, Varying, opening
from symprem.pages.spelling import spelled

_WIDEST_INTEGRAND, _WIDEST_ANTIDERIVATIVE, _MOST_TERMS = 32, 34, 8


def inside(x: Symbol, span: Span) -> tuple[Basic, ...]:
    below = Le if span.integers else Lt
    return below(span.low, x, evaluate=False), below(x, span.high, evaluate=False)


def integration_rows(f: Expr, x: Symbol, span: Span, value: Expr) -> tuple[Row, ...]:
    """How an integral comes to its value: as a gamma or a beta integral, or through an antiderivative."""
    if value in INFINITIES or is_costly(value) or risks_in(f) or weight(f) > _WIDEST_INTEGRAND or f.has(Quantity):
        return ()
    y = Dummy(x.name, positive=True) if span.low.is_nonnegative else Dummy(x.name, real=True)
    f = f.xreplace({x: y})
    try:
        with without_cases(), span.containing(y):
            return _complete(Product.of(f, y), y, span) or _antiderivative(f, y, span, value)
    except SympremError:
        return ()


def _complete(product: Product, x: Symbol, span: Span) -> tuple[Row, ...]:
    powers = dict(product.powers)
    a = powers.pop(x, S.Zero) + 1
    if span.low != 0 or a == 1:
        return ()
    rate, power = (-product.exponent).as_coeff_exponent(x)
    rate = multiplied_out(-product.exponent / x if rate.has(x) else rate)
    base, times = next(iter(powers.items())) if len(powers) == 1 else (S.Zero, S.Zero)
    if span.high is oo and not powers and rate != 0 and not rate.has(x) and is_positive(power := power or S.One):
        bottom = product_of([Kept(power)] * (power != 1) + [Kept(rate) ** tidy(a / power)] * (rate != 1))
        top, name = gamma(Kept(tidy(a / power))), "gamma"
    elif product.exponent == 0 and span.high == 1 and base == 1 - x and not times.is_Integer:
        top, bottom, name = Factors(gamma(Kept(a)), gamma(Kept(times + 1))), gamma(Kept(a + times + 1)), "beta"
    elif product.exponent == 0 and span.high is oo and base.has(x) and not (scale := base - x).has(x):
        top = Factors(Kept(scale) ** (a + times), gamma(Kept(a)), gamma(Kept(-times - a)))
        bottom, name = gamma(Kept(-times)), "beta"
    else:
        return ()
    whole, constant = top if bottom == 1 else Over(top, bottom), tidy(product.constant)
    return (Row(whole if constant == 1 else Factors(Kept(constant), whole), Words(f"a {name} integral")),)


def _antiderivative(f: Expr, x: Symbol, span: Span, value: Expr) -> tuple[Row, ...]:
    t = Dummy(x.name, **x.assumptions0)
    if f.has(Special) or f.has(*SWITCHES):
        return ()
    if f.is_polynomial(x):
        return (Row(Between(Poly(f, x).integrate().as_expr(), x, *span.ends, value)),)
    product = Product.of(f, x)
    if not product.powers and not (slope := product.exponent.diff(x)).has(x) and 0 not in signs(slope):
        return (Row(Between(tidy(product.as_expr() / slope), x, *span.ends, value)),)
    # From a finite end, so that the result is continuous on the whole span.
    from_top = span.high is oo and span.low is not -oo
    found = -integrate(f.xreplace({x: t}), t, x, oo) if from_top else integrate(f.xreplace({x: t}), t, span.low, x)
    if (
        is_costly(found)
        or found in INFINITIES
        or any(node.has(x) and not isinstance(node, Phi) for node in found.atoms(Special))
    ):
        return ()
    found = tidy(multiplied_out(found).as_independent(x, as_Add=True)[1])
    return (Row(Between(found, x, *span.ends, value)),) if weight(found) <= _WIDEST_ANTIDERIVATIVE else ()


def _with_inner_parts(node: Integral | Sum, at: Situation) -> Opened | None:
    """The quantities under an integral or a sum, and any inner integral, come first."""
    *inner, (x, low, high) = node.limits
    body, span = node.func(node.function, *inner) if inner else node.function, Span(low, high, isinstance(node, Sum))
    if not (parts := tuple(dict.fromkeys(pending(body)))) or risks_in(node):
        return None
    with span.containing(x):
        explicit = resolve(body)
    plain = node.func(explicit, (x, low, high))
    return Opened(route=plain, reason=Words(""), working=(Varying(parts, {x: None}, inside(x, span)),))


@opening(Integral, integration)
def antiderivative(node: Integral, at: Situation) -> Opened | None:
    if isinstance(-at.result, Integral):
        return Opened(reason=Words("exchanging the ends"))
    if opened := _with_inner_parts(node, at):
        return opened
    x, low, high = node.limits[-1]
    rows = integration_rows(node.function, x, Span(low, high), at.value)
    return Opened(rows, reason=Words(""), is_final=True) if rows else None


@opening(Sum, adding_up)
def term_by_term(node: Sum, at: Situation) -> Opened | None:
    k, first, last = node.limits[-1]
    if len(node.limits) == 1 and first.is_Integer and last.is_Integer and 0 < last - first < _MOST_TERMS:
        terms = [
            node.function.xreplace({k: S(j)}) if node.has(Quantity) else spelled(node.function, {k: S(j)})
            for j in range(first, last + 1)
        ]
        return Opened(route=sum_of(terms), reason=Words("term by term"))
    return _with_inner_parts(node, at)


@opening(Derivative, differentiation)
def formula_first(node: Derivative, at: Situation) -> Opened | None:
    parts = tuple(dict.fromkeys(pending(node.expr)))
    if parts:
        return Opened(working=tuple(map(Part, parts)), reason=Words(""))
    return None


@opening(Limit, of_formula)
def before_the_limit(node: Limit, at: Situation) -> Opened | None:
    function, point = node.args
    (x,), parts = function.variables, tuple(dict.fromkeys(pending(function.expr)))
    facts = (
        *(fact for fact in standing_facts(function.expr) if fact.has(x)),
        *inside(x, Span(S.Zero if x.is_positive else -oo, oo)),
    )
    return (
        Opened(working=(Varying(parts, {x: point}, facts),), reason=Words("") if isinstance(at.result, Limit) else None)
        if parts
        else None
    )
