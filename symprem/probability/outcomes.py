"""What the form of an expression says about its values: bounds, lattice, monotonicity, finite law."""

from collections.abc import Iterable
from functools import reduce
from operator import add, mul

from sympy import Abs, Add, Dummy, Expr, Max, Min, Mul, Pow, Rational, S, Symbol, exp, log, oo

from symprem.algebra.calculus.summation import require_real_at
from symprem.algebra.cases.infinity import settle
from symprem.algebra.cases.signs import NONNEGATIVE, NONPOSITIVE, is_nonnegative, is_positive, signs
from symprem.algebra.piecewise.pieces import Span
from symprem.core.risk import RandomVariable, fix, independent_groups, lineage, risks_in, share_a_source, split_constant
from symprem.errors import UndefinedError
from symprem.laws.law import Law, is_continuous

MOST_OUTCOMES = 50_000


def bounds(Y: Expr) -> tuple[Expr, Expr]:
    """An interval that Y never leaves; not always the smallest one. SymPy's assumptions are all that it uses."""
    if isinstance(Y, RandomVariable):
        return bounds(Y.support[0])[0], bounds(Y.support[1])[1]
    if not risks_in(Y):
        return Y, Y
    if isinstance(Y, Add | Max | Min | exp):
        parts = [bounds(part) for part in Y.args]
        return tuple(_join(Y.func, [part[side] for part in parts]) for side in (0, 1))
    if isinstance(Y, Mul):
        constant, rest = split_constant(Y, Mul)
        if constant.is_negative:
            return tuple(-end for end in reversed(bounds(-Y)))
        parts = [bounds(part) for part in Mul.make_args(rest)]
        if constant.is_positive and (len(parts) == 1 or all(low.is_nonnegative for low, _ in parts)):
            return tuple(_join(Mul, [constant, *(part[side] for part in parts)]) for side in (0, 1))
    if Y.is_Pow and (Y.exp.is_even or (Y.exp.is_real and is_continuous(Y.base) and bounds(Y.base)[0].is_nonnegative)):
        return S.Zero, oo
    return S.Zero if Y.is_nonnegative else -oo, S.Zero if Y.is_nonpositive else oo


def _join(operation: type, ends: list[Expr]) -> Expr:
    infinite = [end for end in ends if end in (oo, -oo)]
    return infinite[0] if infinite and operation in (Add, Mul) else operation(*ends)


def stand_in(risk: RandomVariable, name: str | None = None) -> tuple[Symbol, Span]:
    """A symbol for one outcome of the risk, and the span where it lies."""
    low, high = bounds(risk)
    is_open = is_continuous(risk)
    sign = {} if not low.is_nonnegative else {"positive": True} if is_open or low.is_positive else {"nonnegative": True}
    symbol = Dummy(
        name or risk.label.lower() or "x", real=True, **sign, **({"integer": True} if risk.is_integer else {})
    )
    return symbol, Span(low, high, integers=not is_open)


def lattice_step(Y: Expr) -> Expr | None:
    """A positive step of which every outcome of Y is a whole multiple."""
    if isinstance(Y, Law):
        return Y.lattice_step
    if Y.is_Rational:
        return abs(Y) or None
    if isinstance(Y, Mul):
        constant, rest = split_constant(Y, Mul)
        steps = [lattice_step(part) for part in Mul.make_args(rest)]
        return None if None in steps or rest == 1 or constant.is_zero is not False else Abs(constant) * Mul(*steps)
    if isinstance(Y, Add | Max | Min | Abs):
        return common_step([part for part in Y.args if part != 0])
    if Y.is_Pow and Y.exp.is_Integer and Y.exp > 0 and (step := lattice_step(Y.base)):
        return step**Y.exp
    return S.One if Y.is_integer else None


def common_step(parts: list[Expr]) -> Expr | None:
    steps = [lattice_step(part) for part in parts if part != 0] or [S.One]
    if None in steps or not all((step / steps[0]).is_Rational for step in steps):  # type: ignore[operator]
        return None
    return steps[0] * reduce(Rational.gcd, (step / steps[0] for step in steps))  # type: ignore[operator]


def direction(g: Expr, x: Symbol) -> int | None:
    """1 if g is continuous and never falls as x grows, -1 if it never rises, 0 if it is constant, else None."""
    if x not in g.free_symbols or g == x:
        return int(g == x)
    if isinstance(g, Add | Max | Min | exp | log):
        if isinstance(g, log) and not is_positive(g.args[0]):
            return None
        ways = {direction(part, x) for part in g.args} - {0}
        return ways.pop() if len(ways) == 1 else None
    if g.is_Mul:
        constant, rest = g.as_independent(x, as_Add=False)
        ways = {direction(part, x) for part in Mul.make_args(rest)}
        if len(ways) == 1 and (not rest.is_Mul or all(map(is_nonnegative, rest.args))):
            return _times(ways.pop(), constant)
    if g.is_Pow and x not in g.exp.free_symbols:
        if is_positive(g.base) or (is_positive(g.exp) and (g.exp.is_odd or is_nonnegative(g.base))):
            return _times(direction(g.base, x), g.exp)
    if g.is_Pow and x not in g.base.free_symbols and is_positive(g.base):
        return _times(direction(g.exp, x), g.base - 1)
    return None


def _times(way: int | None, factor: Expr) -> int | None:
    possible = signs(factor)
    return None if way is None else way if possible <= NONNEGATIVE else -way if possible <= NONPOSITIVE else None


def monotone_in_one(Y: Expr) -> tuple[Expr, Expr, Symbol, int] | None:
    """Y as g(inner) for a continuous monotone g and a simpler random inner part: (inner, g, x, direction)."""
    if isinstance(Y, RandomVariable):
        return None
    risks = risks_in(Y)
    random_parts = [part for part in Y.args if risks_in(part)]
    if len(risks) == 1:
        inner = risks[0]
    elif len(random_parts) < len(Y.args) and (Y.is_Add or Y.is_Mul):
        inner = Y.func(*random_parts)
    elif len(random_parts) == 1:
        inner = random_parts[0]
    else:
        return None
    x, span = stand_in(inner) if isinstance(inner, RandomVariable) else (Dummy(real=True), Span(*bounds(inner), True))
    if len(risks) == 1:
        g = fix(Y, {inner: x})
    else:
        g = Y.func(x, *(p for p in Y.args if p not in random_parts)) if Y.is_Add or Y.is_Mul else Y.xreplace({inner: x})
    with span.containing(x):
        way = direction(g, x)
    return (inner, g, x, way) if way else None


def finite_law(Y: Expr) -> dict[Expr, Expr] | None:
    """{value: probability} by enumeration, if Y has few enough outcomes."""
    risks = risks_in(Y)
    if not risks:
        value = settle(Y)
        if value.is_extended_real is False:
            raise UndefinedError(f"the value is undefined: one outcome, {value}, is not a real number")
        return {value: S.One}
    if isinstance(Y, Law) and not Y.ancestors:
        return Y.outcomes()
    if (Y.is_Add or Y.is_Mul) and len(groups := independent_groups(Y.args)) > 1:
        total: dict[Expr, Expr] | None = {Y.identity: S.One}
        for group in groups:
            law = finite_law(Y.func(*group))
            if law is None or total is None or len(law) * len(total) > MOST_OUTCOMES:
                return None
            join = add if Y.is_Add else mul
            total = merge((join(a, b), p * q) for a, p in total.items() for b, q in law.items())
        return total
    if share_a_source(family := lineage(risks)):
        return None
    tables = {risk: risk.outcomes() for risk in family if not risk.ancestors}
    if None in tables.values() or Mul(*map(len, tables.values())) > MOST_OUTCOMES:
        return None
    root = next(iter(tables))
    pairs = []
    x = Dummy(real=True)
    in_symbols = fix(Y, {root: x}) if risks == (root,) and Y.free_symbols and Y.has(log, Pow) else None
    for outcome, p in tables[root].items():
        if in_symbols is not None:
            require_real_at(in_symbols, x, outcome)
        if (law := finite_law(fix(Y, {root: outcome}))) is None:
            return None
        pairs += [(value, p * q) for value, q in law.items()]
    return merge(pairs)


def merge(pairs: Iterable[tuple[Expr, Expr]]) -> dict[Expr, Expr]:
    """Add up the probabilities of equal values."""
    grouped: dict[Expr, list[Expr]] = {}
    for value, probability in pairs:
        grouped.setdefault(value, []).append(probability)
    return {value: total for value, parts in grouped.items() if (total := Add(*parts)) != 0}
