"""Definite integrals: a closed form where there is one, infinity where they diverge, else a quadrature."""

from collections.abc import Iterator

from sympy import (
    Add,
    Dummy,
    Expr,
    Integral,
    Mul,
    S,
    Symbol,
    apart,
    besselk,
    ceiling,
    exp,
    floor,
    hyper,
    log,
    meijerg,
    oo,
    sqrt,
)
from sympy import integrate as sympy_integrate

from symprem.algebra.budget import within_budget
from symprem.algebra.calculus.kernels import Product, antiderivative, monomials, terms
from symprem.algebra.cases.exploring import by_cases, less
from symprem.algebra.cases.infinity import INFINITIES, Indeterminate, settle
from symprem.algebra.cases.signs import NEGATIVE, POSITIVE, is_nonnegative, is_positive, signs
from symprem.algebra.digits.decimals import enclose
from symprem.algebra.digits.evaluators import has_own_nodes, is_costly
from symprem.algebra.enclosures.rays import confirm_decay
from symprem.algebra.equations.roots import regular_parts
from symprem.algebra.exact import plainly
from symprem.algebra.growth.limits import divergence, limit
from symprem.algebra.piecewise.pieces import Span, cells, checked_pieces, pieces
from symprem.algebra.special.incomplete import IncompleteBeta, Kummer, LowerGamma, UpperGamma, complete_beta
from symprem.algebra.special.normal import Phi
from symprem.algebra.unevaluated import Failure, Quadrature, Undecided
from symprem.errors import SympremError, UndecidedError, UndefinedError
from symprem.numerics.unknown import UNKNOWN

_MOST_TERMS = 400
_DEEPEST = 4


def integrate(f: Expr, x: Symbol, low: Expr, high: Expr) -> Expr:
    """The integral of f over (low, high), where low <= high."""
    if low == high:
        return S.Zero
    f, x = _localised(f, x, low)
    total = []
    for span, formula in _smooth_pieces(f, x, Span(low, high)):
        total += _over_parts(settle(formula), x, span) if formula != 0 else []
    infinite = {value for value in total if value in INFINITIES}
    if len(infinite) > 1:
        raise Indeterminate("the value is undefined: its positive and negative parts are both infinite")
    return infinite.pop() if infinite else Add(*total)


def _smooth_pieces(f: Expr, x: Symbol, whole: Span) -> Iterator[tuple[Span, Expr]]:
    for span, formula in checked_pieces(f, x, whole):
        if span.high is oo and any(x in node.free_symbols for node in formula.atoms(floor, ceiling)):
            raise UndecidedError("an integrand has infinitely many jumps")
        yield from cells(formula, x, span, checked=True)


def _localised(f: Expr, x: Symbol, low: Expr) -> tuple[Expr, Symbol]:
    local = Dummy(x.name, positive=True) if is_nonnegative(low) else Dummy(x.name, real=True)
    return f.xreplace({x: local}), local


def _over_parts(f: Expr, x: Symbol, span: Span) -> list[Expr]:
    """The span is cut at the poles of f, so that no antiderivative is taken across one."""
    try:
        parts = regular_parts(f, x, span)
    except UndecidedError:
        if f.free_symbols != {x} and not has_own_nodes(f):
            raise
        # A quadrature refuses a pole by itself.
        with span.containing(x):
            return [_over(f, x, span, regular=False)]
    ends = [span.low, *(end for part in parts for end in (part.low, part.high)), span.high]
    if ends[::2] != ends[1::2]:
        raise UndefinedError(f"the value is undefined: {plainly(f)[:80]} is not real for some outcomes {x.name}")
    values = []
    for part in parts:
        with part.containing(x):
            values.append(_over(f, x, part))
    return values


def _over(f: Expr, x: Symbol, span: Span, regular: bool = True) -> Expr:
    if x not in f.free_symbols:
        return settle(f * (oo if span.low is -oo or span.high is oo else span.high - span.low))
    ends = {divergence(f, x, span.low, 1), divergence(f, x, span.high, -1)}
    if {-1, 1} <= ends:
        raise Indeterminate("the value is undefined: its positive and negative parts are both infinite")
    if ends & {-1, 1}:
        if (UNKNOWN in ends or not regular) and not (is_nonnegative(f) or is_nonnegative(-f)):
            raise UndecidedError("an integral diverges at one end, and its other end cannot be judged")
        return oo if 1 in ends else -oo
    if regular and UNKNOWN not in ends and span.low == -span.high and f.xreplace({x: -x}) == -f:
        return S.Zero
    if regular and (closed := _closed_form(f, x, span)) is not None:
        return closed
    constant, rest = f.as_independent(x, as_Add=False)
    quadrature = Quadrature.of(rest, x, span.low, span.high)
    if UNKNOWN in ends and quadrature.is_number:
        confirm_decay(rest, x, span.low, span.high)
    elif UNKNOWN in ends and not has_own_nodes(rest) and not quadrature.free_symbols & quadrature.atoms(Dummy):
        raise UndecidedError("an integral is not shown to converge")
    return constant * quadrature


def _closed_form(f: Expr, x: Symbol, span: Span) -> Expr | None:
    closed = _closed(f, x, span, 0)
    if closed is None and f.has(Phi):
        # The terms of Φ(z) - 1 may diverge one by one where -Φ(-z) does not.
        closed = _closed(f.replace(Phi, lambda z: 1 - Phi(-z)), x, span, 0)
    if closed is None and (split := _split_logarithms(f, x)) != f:
        closed = _closed(split, x, span, 0)
    return _by_sympy(f, x, span) if closed is None else closed


def _split_logarithms(f: Expr, x: Symbol) -> Expr:
    def split(node: Expr) -> Expr:
        powers = [factor.as_base_exp() for factor in Mul.make_args(node.args[0])]
        return Add(*(power * log(base) for base, power in powers)) if all(is_positive(b) for b, _ in powers) else node

    return f.xreplace({node: split(node) for node in f.atoms(log) if x in node.free_symbols})


def _closed(f: Expr, x: Symbol, span: Span, depth: int) -> Expr | None:
    """The integral as a sum over the terms of f, each of which must converge."""
    parts = terms(f, x)
    if depth > _DEEPEST or len(parts) > _MOST_TERMS:
        return None
    total = []
    with span.containing(x):
        for part, coefficient in parts.items():
            value = _term(Product.of(part, x), x, span, depth)
            if value is None or value in INFINITIES:
                return None
            total.append(coefficient * value)
    return Add(*total)


def _term(product: Product, x: Symbol, span: Span, depth: int) -> Expr | None:
    for method in (_shifted, _by_kernel, _by_fractions, _complete, _by_parts, _in_logarithms, _in_exponentials):
        if (value := method(product, x, span, depth)) is not None:
            return value
    return None


def _between(primitive: Expr, x: Symbol, span: Span) -> Expr | None:
    top, bottom = limit(primitive, x, span.high, -1), limit(primitive, x, span.low, 1)
    return None if top is UNKNOWN or bottom is UNKNOWN or top in INFINITIES or bottom in INFINITIES else top - bottom


def _by_kernel(product: Product, x: Symbol, span: Span, depth: int) -> Expr | None:
    primitive = antiderivative(product, x, span.high is oo)
    if primitive is not None and primitive.has(IncompleteBeta):
        if (elementary := _by_fractions(product, x, span, depth)) is not None:
            return elementary
    return None if primitive is None else _between(primitive, x, span)


def _substituted(f: Expr, x: Symbol, inverse: Expr, y: Symbol, span: Span, depth: int) -> Expr | None:
    return _closed(f.xreplace({x: inverse}), y, span, depth + 1)


def _shifted(product: Product, x: Symbol, span: Span, depth: int) -> Expr | None:
    """Take the linear factor nearest to the span, if it has an awkward power, as the new variable."""
    awkward = [base for base, power in product.powers.items() if not (power.is_Integer and 0 < power <= 12)]
    bases = awkward or [base.args[0] for base in product.powers if isinstance(base, log)]
    if not bases or not all(base.is_polynomial(x) and base.diff(x) in (1, -1) for base in bases):
        return None
    rising = [base for base in bases if base.diff(x) == 1] or bases
    chosen = rising[0]
    for base in rising[1:]:
        chosen = base if less(base - chosen, S.Zero) else chosen
    if chosen == x and is_positive(x):
        return None
    if signs(chosen) not in (POSITIVE, NEGATIVE):
        return None
    chosen *= min(signs(chosen))
    slope, y = chosen.diff(x), Dummy("y", positive=True)
    ends = [oo if end in INFINITIES else chosen.xreplace({x: end}) for end in (span.low, span.high)]
    inverse = (y - chosen.xreplace({x: 0})) / slope
    return _substituted(product.as_expr() / abs(slope), x, inverse, y, Span(*ends[:: 1 if slope > 0 else -1]), depth)


def _by_fractions(product: Product, x: Symbol, span: Span, depth: int) -> Expr | None:
    f = product.as_expr()
    if not f.is_rational_function(x) or f.free_symbols != {x} or sum(map(abs, product.powers.values())) > 30:
        return None
    primitive = within_budget(lambda: sympy_integrate(apart(f, x), x), 150_000)
    if primitive is None or primitive.has(Integral, S.ImaginaryUnit) or primitive.atoms(Dummy) - {x}:
        return None
    flipped = {node: log(-node.args[0]) for node in primitive.atoms(log) if signs(node.args[0]) == NEGATIVE}
    return _between(primitive.xreplace(flipped), x, span)


def _complete(product: Product, x: Symbol, span: Span, depth: int) -> Expr | None:
    """Kernels that have a closed form only over their whole range."""
    powers = dict(product.powers)
    power, exponent = powers.pop(x, S.Zero), monomials(product.exponent, x)
    if exponent is None or span.low != 0:
        return None
    if logs := [base for base in (log(x), log(span.high - x)) if base in powers and base.has(x)]:
        return _by_exponents(product, logs, x, span)
    if span.high is oo and not powers and set(exponent) == {1, -1}:
        b, c = -exponent[S.One], -exponent[S.NegativeOne]
        if less(S.Zero, b) and less(S.Zero, c):
            return product.constant * 2 * (c / b) ** ((power + 1) / 2) * besselk(power + 1, 2 * sqrt(b * c))
    if span.high is not oo and set(powers) == {span.high - x} and set(exponent) == {1}:
        a, b = power + 1, powers[span.high - x] + 1
        series = Kummer(a, a + b, exponent[S.One] * span.high)
        return product.constant * span.high ** (a + b - 1) * complete_beta(a, b) * series
    return None


def _by_exponents(product: Product, logs: list[Expr], x: Symbol, span: Span) -> Expr | None:
    """A factor ln(u)^n is the n-th derivative of u^s at s = 0."""
    powers = dict(product.powers)
    orders = [(Dummy("s", positive=True), powers.pop(node)) for node in logs]
    if not all(n.is_Integer and 0 < n <= 4 for _, n in orders) or any(base.has(log) for base in powers):
        return None
    for node, (s, _) in zip(logs, orders, strict=True):
        powers[node.args[0]] = powers.get(node.args[0], S.Zero) + s
    # Only the case in which the new exponents are small matters.
    kernel, marks = Product(product.constant, powers, product.exponent), [s for s, _ in orders]
    value = by_cases(lambda: _or_failure(_term(kernel, x, span, _DEEPEST)), marks)
    for s in marks:
        value = pieces(value, s, Span(S.Zero, oo))[0][1]
    for s, n in orders:
        if value.has(Failure) or any(
            node.has(s) for node in value.atoms(LowerGamma, UpperGamma, IncompleteBeta, besselk, Kummer)
        ):
            return None
        if (value := limit(value.diff(s, n), s, S.Zero, 1)) is UNKNOWN:
            return None
    return value


def _or_failure(value: Expr | None) -> Expr:
    return Undecided("no closed form") if value is None else value


def _by_parts(product: Product, x: Symbol, span: Span, depth: int) -> Expr | None:
    """Differentiate a distribution function, and integrate the elementary rest."""
    kinds = (Phi, UpperGamma, LowerGamma, IncompleteBeta)
    special = [base for base, power in product.powers.items() if isinstance(base, kinds) and power == 1]
    if len(special) != 1 or sum(x in argument.free_symbols for argument in special[0].args) > 1:
        return None
    (outer,) = special
    rest = Product(product.constant, {b: p for b, p in product.powers.items() if b != outer}, product.exponent)
    inner = antiderivative(rest, x, span.high is oo)
    if inner is None or inner.has(*kinds):
        return None
    boundary = _between(outer * inner, x, span)
    remainder = None if boundary is None else _closed(outer.diff(x) * inner, x, span, depth + 1)
    return None if remainder is None else boundary - remainder


def _in_logarithms(product: Product, x: Symbol, span: Span, depth: int) -> Expr | None:
    f = product.as_expr()
    logs = [node for node in f.atoms(log) if x in node.free_symbols]
    if not logs or not is_positive(x) or any(len(monomials(node.args[0], x) or {}) != 1 for node in logs):
        return None
    ends = [-oo if span.low == 0 else log(span.low), log(span.high)]
    side = -1 if is_nonnegative(-ends[1]) else 1
    ends = [side * end for end in ends[::side]]
    u = Dummy("u", positive=True) if is_nonnegative(ends[0]) else Dummy("u", real=True)
    linear = {
        node: log(c) + power * side * u for node in logs for power, c in (monomials(node.args[0], x) or {}).items()
    }
    return _substituted((f * x).xreplace(linear), x, exp(side * u), u, Span(*ends), depth)


def _in_exponentials(product: Product, x: Symbol, span: Span, depth: int) -> Expr | None:
    """Substitute y = exp(-b·x) when that function sits inside a bracket."""
    inside = [node for base in product.powers if base.is_Add for node in base.atoms(exp) if x in node.free_symbols]
    slope = inside[0].args[0].diff(x) if inside else x
    if x in slope.free_symbols or signs(slope) not in (POSITIVE, NEGATIVE) or x in product.powers:
        return None
    rate, y = slope * min(signs(slope)), Dummy("y", positive=True)
    ends = [S.Zero if end is oo else oo if end is -oo else exp(-rate * end) for end in (span.high, span.low)]
    f = product.as_expr()
    plain = {
        node: node.subs(x, 0) * y ** (-node.args[0].diff(x) / rate) for node in f.atoms(exp) if x in node.free_symbols
    }
    if any(x in node.args[0].diff(x).free_symbols for node in plain) or x in (f := f.xreplace(plain)).free_symbols:
        return None
    return _closed(f / (rate * y), y, Span(*ends), depth + 1)


def _by_sympy(f: Expr, x: Symbol, span: Span) -> Expr | None:
    """SymPy's answer to a small integral without parameters, kept only if a quadrature confirms it."""
    if f.free_symbols | span.low.free_symbols | span.high.free_symbols != {x} or f.count_ops() > 8 or is_costly(f):
        return None
    if not f.is_algebraic_expr(x):
        return None
    value = within_budget(lambda: sympy_integrate(f, (x, span.low, span.high)), 150_000)
    if value is None or value.has(Integral, meijerg, hyper, S.ImaginaryUnit) or not value.is_real:
        return None
    try:
        confirmed = enclose(Quadrature.of(f, x, span.low, span.high), 100).overlaps(enclose(value, 100))
    except SympremError:
        return None
    return value if confirmed else None
