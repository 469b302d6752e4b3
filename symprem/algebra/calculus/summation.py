"""Sums over integers: written out when short, in closed form when geometric, else a series."""

from collections.abc import Iterator

from sympy import Add, Basic, Dummy, Expr, Mul, Piecewise, Pow, S, Symbol, bernoulli, exp, oo

from symprem.algebra.calculus.kernels import Product, terms
from symprem.algebra.cases.exploring import equal, holds, in_this_case, less
from symprem.algebra.cases.guards import is_masked, replaced
from symprem.algebra.cases.infinity import comparing, settle
from symprem.algebra.digits.evaluators import has_own_nodes
from symprem.algebra.enclosures.programs import real_function
from symprem.algebra.equations.restrictions import Restriction, complaint, is_broken, is_plain_formula, restrictions
from symprem.algebra.exact import plainly
from symprem.algebra.growth.limits import divergence, limit
from symprem.algebra.ordering import order_key
from symprem.algebra.piecewise.pieces import Span, checked_pieces, real_parts
from symprem.algebra.special.large import LargePower
from symprem.algebra.special.switches import Indicator
from symprem.algebra.systems.newton import Coordinate
from symprem.algebra.tidy import tidy
from symprem.algebra.unevaluated import Series, raise_failure
from symprem.errors import UndecidedError, UndefinedError
from symprem.numerics.series import require_falling_terms
from symprem.numerics.unknown import UNKNOWN, Unknown

LONGEST_WRITTEN_OUT = 400


def is_short(first: Expr, last: Expr, term: Expr = S.One) -> bool:
    """Whether a sum of such terms is worth writing out."""
    longest = 4 if term.has(LargePower, Coordinate) else LONGEST_WRITTEN_OUT
    return bool(first.is_Integer and last.is_Integer and last - first < longest)


@comparing()
def at(f: Expr, k: Symbol, value: Expr) -> Expr:
    """f at one point, where it must have a value."""
    if f.free_symbols != {k} or value.free_symbols:
        require_real_at(f, k, value)
    if f.has(Piecewise) and any(replaced(p, k, value) == 0 for p in Mul.make_args(f) if isinstance(p, Indicator)):
        return S.Zero
    result = in_this_case(f.subs(k, value)) if f.has(Piecewise) else replaced(f, k, value)
    raise_failure(result)
    result = settle(result)
    if result.is_extended_real is False:
        raise UndefinedError(f"the value is undefined: one outcome, {result}, is not a real number")
    return result


def _of_powers(f: Expr, k: Symbol, value: Expr) -> Iterator[Restriction]:
    """What a power with k in its exponent asks of its base, once k has its value."""
    for node in sorted(f.atoms(Pow), key=order_key) if not f.has(Piecewise) else ():
        if k in node.exp.free_symbols and (exponent := node.exp.xreplace({k: value})).is_Rational:
            yield Restriction(node, node.base, not exponent.is_Integer, bool(exponent < 0))


def require_real_at(f: Expr, k: Symbol, value: Expr) -> None:
    """With symbols in it, a logarithm, a root or a quotient has a value in some cases only."""

    def truth(guard: Basic) -> bool | Unknown:
        guard = replaced(guard, k, value)
        return bool(holds(guard)) if is_plain_formula(guard) else UNKNOWN

    tests = [] if f.has(Piecewise) else [part.args[0] for part in sorted(f.atoms(Indicator), key=order_key)]
    for restriction in [*(found for part in (f, *tests) for found in restrictions(part, k)), *_of_powers(f, k, value)]:
        there = restriction._replace(base=restriction.base.xreplace({k: value}))
        has_symbols = there.base.free_symbols or (there.base == 0 and there.node.free_symbols != {k})
        if has_symbols and is_broken(there) and not is_masked(f, restriction.node, truth):
            raise UndefinedError(complaint(there, k, f"at {value}"))


def require_real(value: Expr) -> Expr:
    for x in sorted(value.free_symbols, key=order_key):
        require_real_at(value, x, x)
    return value


def summation(f: Expr, k: Symbol, first: Expr, last: Expr) -> Expr:
    """The sum of f from first to last, where first <= last."""
    if is_short(first, last, f):
        return settle(Add(*(at(f, k, S(j)) for j in range(first, last + 1))))
    if last is oo and first.is_Integer and alternates(f, k):
        return _in_pairs(f, k, first)
    try:
        parts = checked_pieces(f, k, Span(first, last, integers=True))
    except UndecidedError:
        # A condition that changes without end is tested term by term.
        if f.free_symbols != {k} or not first.is_Integer:
            raise
        if last is oo and divergence(f, k, oo, -1) != 0:
            if not has_own_nodes(f):
                raise
            require_falling_terms(real_function(f, k, {}), int(first))
        return Series.of(f, k, first, last)
    return settle(Add(*(_over(formula, k, span) for span, formula in parts if formula != 0)))


def alternates(f: Expr, k: Symbol) -> bool:
    return any(node.base.is_negative and k in node.exp.free_symbols for node in f.atoms(Pow))


def _in_pairs(f: Expr, k: Symbol, first: Expr) -> Expr:
    """Each even term with the odd one after it. That changes nothing if the terms tend to 0."""
    j = Dummy(k.name, integer=True, nonnegative=True)
    terms = [f.xreplace({k: first + 2 * j + odd}) for odd in (0, 1)]
    terms = [term.xreplace({n: _by_parity(n) for n in term.atoms(Pow) if alternates(n, j)}) for term in terms]
    for term in terms:
        end = (
            UNKNOWN if alternates(term, j) else limit(checked_pieces(term, j, Span(S.Zero, oo, True))[-1][1], j, oo, -1)
        )
        if end != 0:
            raise UndecidedError("the terms of an alternating series are not shown to tend to 0")
    return summation(Add(*terms), j, S.Zero, oo)


def _by_parity(power: Pow) -> Expr:
    if not power.base.is_negative or power.exp.is_even is None:
        return power
    return (1 if power.exp.is_even else -1) * (-power.base) ** power.exp


def _over(f: Expr, k: Symbol, span: Span) -> Expr:
    if is_short(span.low, span.high, f):
        return summation(f, k, span.low, span.high)
    if span.low is -oo:
        middle = span.high if span.high is not oo else S.Zero
        j = Dummy(k.name, integer=True)
        above = summation(f, k, middle + 1, oo) if span.high is oo else S.Zero
        return settle(summation(f.xreplace({k: -j}), j, -middle, oo) + above)
    _require_real(f, k, span)
    if span.low.is_Integer and not f.has(LargePower):
        at(f, k, span.low)
    direction = divergence(f, k, oo, -1) if span.high is oo else 0
    if direction in (-1, 1):
        return direction * oo
    closed = [(c, _geometric(Product.of(part, k), k, span)) for part, c in terms(f, k).items()]
    if all(value is not None for _, value in closed):
        return Add(*(coefficient * value for coefficient, value in closed))
    constant, rest = f.as_independent(k, as_Add=False)
    series = Series.of(rest, k, span.low, span.high)
    if direction is UNKNOWN and series.is_number:
        require_falling_terms(real_function(rest, k, {}), int(span.low))
    elif direction is UNKNOWN and not has_own_nodes(rest):
        raise UndecidedError("a series is not shown to converge")
    return constant * series


def _require_real(f: Expr, k: Symbol, span: Span) -> None:
    try:
        parts = real_parts(f, k, span)
    except UndecidedError:
        # Adding such terms up checks each of them, or bounds it.
        if has_own_nodes(f):
            return
        raise
    if not all(real for _, real in parts):
        raise UndefinedError(
            f"the value is undefined: for some {k.name}, {plainly(f)[:80]} divides by zero or is not real"
        )


def _geometric(product: Product, k: Symbol, span: Span) -> Expr | None:
    """The sum of k^n · z^k, by applying z·d/dz to the geometric sum."""
    power, rate = product.powers.get(k, S.Zero), product.exponent.diff(k)
    if set(product.powers) - {k} or not (power.is_Integer and 0 <= power <= 12) or k in rate.free_symbols:
        return None
    if span.high is oo and not less(rate, S.Zero):
        return None
    if equal(rate, S.Zero):
        return product.constant * (bernoulli(power + 1, span.high + 1) - bernoulli(power + 1, span.low)) / (power + 1)
    if any(end.is_Integer and abs(end) > 5000 for end in (span.low, span.high)):
        return None
    z = Dummy("z", positive=True)
    total = (z**span.low - (0 if span.high is oo else z ** (span.high + 1))) / (1 - z)
    for _ in range(power):
        total = z * total.diff(z)
    return product.constant * total.xreplace({z: tidy(exp(rate))})
