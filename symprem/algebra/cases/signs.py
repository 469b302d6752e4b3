"""What is known about signs, from the symbols' assumptions and the facts of the current case."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction
from functools import lru_cache

from sympy import (
    Add,
    And,
    Basic,
    Expr,
    Integral,
    LambertW,
    Max,
    Min,
    Mul,
    Not,
    Or,
    Rational,
    S,
    Sum,
    binomial,
    ceiling,
    exp,
    factorial,
    floor,
    gamma,
    log,
    oo,
)

from symprem.algebra.cases.linear_inequalities import Row, feasible
from symprem.algebra.digits.decimals import enclose, sign_of_number
from symprem.algebra.digits.evaluators import as_rational, is_costly
from symprem.algebra.factoring import factored
from symprem.algebra.ordering import order_key
from symprem.algebra.special.normal import Phi, PhiInverse
from symprem.numerics.unknown import UNKNOWN, Unknown, conjunction, disjunction, negation

Signs = frozenset[int]
Facts = tuple[tuple[Expr, Signs], ...]
ANY, POSITIVE, NEGATIVE, ZERO = Signs({-1, 0, 1}), Signs({1}), Signs({-1}), Signs({0})
NONNEGATIVE, NONPOSITIVE = POSITIVE | ZERO, NEGATIVE | ZERO
RELATIONS = {">": POSITIVE, ">=": NONNEGATIVE, "<": NEGATIVE, "<=": NONPOSITIVE, "==": ZERO, "!=": ANY - ZERO}

_facts: ContextVar[Facts] = ContextVar("facts", default=())


@contextmanager
def assuming(*conditions: Basic) -> Iterator[None]:
    """Take some comparisons as true."""
    parts = [part for condition in conditions for part in And.make_args(condition) if part.is_Relational]
    finite = [part for part in parts if not (part.lhs.is_infinite or part.rhs.is_infinite)]
    token = _facts.set(_facts.get() + tuple((part.lhs - part.rhs, RELATIONS[part.rel_op]) for part in finite))
    try:
        yield
    finally:
        _facts.reset(token)


def current_facts() -> Facts:
    """The facts so far, oldest first. What follows from them follows from any longer list too."""
    return _facts.get()


def with_equalities(expr: Expr, variable: Basic) -> Expr:
    """The expression with each symbol that the current case fixes replaced, for code that knows nothing of cases."""
    for fact, _ in _facts.get():
        shared = fact.free_symbols & expr.free_symbols
        if shared and variable not in fact.free_symbols and signs(fact) == ZERO:
            for symbol in sorted(shared, key=order_key):
                if fact.is_polynomial(symbol) and 0 not in signs(slope := fact.diff(symbol)) and not slope.has(symbol):
                    expr = expr.xreplace({symbol: -fact.xreplace({symbol: 0}) / slope})
                    break
    return expr


def signs(expr: Expr) -> Signs:
    """The signs that the expression may still have."""
    return _signs(expr, _facts.get())


def is_positive(expr: Expr) -> bool:
    return signs(expr) == POSITIVE


def is_nonnegative(expr: Expr) -> bool:
    return signs(expr) <= NONNEGATIVE


def known(condition: Basic) -> bool | Unknown:
    """Whether a condition holds; unknown if that depends on the symbols."""
    if condition in (S.true, S.false):
        return bool(condition)
    if isinstance(condition, And | Or):
        return (conjunction if isinstance(condition, And) else disjunction)(known(part) for part in condition.args)
    if isinstance(condition, Not):
        return negation(known(condition.args[0]))
    if not condition.is_Relational:
        return UNKNOWN
    possible, wanted = signs(difference(condition.lhs, condition.rhs)), RELATIONS[condition.rel_op]
    return True if possible <= wanted else UNKNOWN if possible & wanted else False


def proved(condition: Basic) -> bool:
    """Whether a condition is known to hold. A no refutes nothing."""
    return known(condition) is True


def difference(left: Expr, right: Expr) -> Expr:
    """left - right, where only an explicit infinity is infinite."""
    if left == right:
        return S.Zero
    return left if left in (S.Infinity, -S.Infinity) else -right if right in (S.Infinity, -S.Infinity) else left - right


def flipped(possible: Signs) -> Signs:
    return Signs(-sign for sign in possible)


@lru_cache(maxsize=1 << 14)
def _signs(expr: Expr, facts: Facts) -> Signs:
    if expr.is_number:
        sign = sign_of_number(expr)
        return ANY if sign is UNKNOWN else Signs({sign})
    possible = _by_structure(expr, facts)
    for fact, allowed in facts:
        if len(possible) > 1 and fact.free_symbols and fact.free_symbols == expr.free_symbols:
            (form, side), (other, turn) = _direction(expr), _direction(fact)
            possible &= ANY if form != other else allowed if side == turn else flipped(allowed)
    if len(possible) > 1 and (expr.is_Add or facts):
        possible &= _by_elimination(expr, facts)
    if len(possible) > 1 and expr.is_Add and not (product := factored(expr)).is_Add:
        possible &= _by_structure(product, facts)
    # Contradictory facts describe a case that never occurs, where any answer will do.
    return possible or POSITIVE


def _by_structure(expr: Expr, facts: Facts) -> Signs:
    def of(part: Expr) -> Signs:
        return _signs(part, facts)

    if expr.is_Mul:
        product = POSITIVE
        for factor in expr.args:
            product = Signs(a * b for a in product for b in of(factor))
        return product
    if expr.is_Add:
        parts = [of(term) for term in expr.args]
        for side in (NONNEGATIVE, NONPOSITIVE):
            if all(part <= side for part in parts):
                return side if all(0 in part for part in parts) else side - ZERO
        if len(expr.args) == 2:
            (a, first), (b, second) = (term.as_coeff_Mul() for term in expr.args)
            if a == -b and isinstance(first, exp) and isinstance(second, exp):
                return of(a * (first.args[0] - second.args[0]))
        return ANY
    if expr.is_Pow:
        base = of(expr.base) - (ZERO if expr.exp.is_negative else Signs())
        if expr.exp.is_odd:
            return base
        if expr.exp.is_even or expr.exp.is_integer is False or base <= NONNEGATIVE:
            return NONNEGATIVE if 0 in base else POSITIVE
        return ANY
    if isinstance(expr, exp):
        return POSITIVE
    if isinstance(expr, log):
        return of(expr.args[0] - 1)
    if isinstance(expr, PhiInverse):
        return of(expr.args[0] - S.Half)
    if isinstance(expr, gamma | factorial) and of(expr.args[0] + isinstance(expr, factorial) * S.One) == POSITIVE:
        return POSITIVE
    if (
        isinstance(expr, binomial)
        and of(expr.args[0] - expr.args[1] + 1) == POSITIVE
        and of(expr.args[1]) <= NONNEGATIVE
    ):
        return POSITIVE
    if isinstance(expr, Max | Min):
        pick = max if isinstance(expr, Max) else min
        parts = [of(part) for part in expr.args]
        return Signs(range(pick(min(part) for part in parts), pick(max(part) for part in parts) + 1))
    if isinstance(expr, Integral | Sum) and len(expr.limits) == 1 and len(expr.limits[0]) == 3:
        return _of_total(expr, facts)
    if expr.is_Number:
        return of(expr)
    excluded = {1: expr.is_extended_nonpositive, -1: expr.is_extended_nonnegative, 0: expr.is_zero is False}
    return Signs(sign for sign in ANY if not excluded[sign])


def _of_total(total: Integral | Sum, facts: Facts) -> Signs:
    """An integral or a sum over a range that is not empty has the sign of its terms."""
    (x, low, high), closed = total.limits[0], isinstance(total, Sum)
    if _signs(difference(high, low), facts) != POSITIVE:
        return ANY
    walls = ((gap, NONNEGATIVE if closed else POSITIVE) for gap in (x - low, high - x) if not gap.has(oo, -oo))
    terms = _signs(total.function, (*facts, *walls))
    return terms if terms <= NONNEGATIVE or terms <= NONPOSITIVE else ANY


@lru_cache(maxsize=1 << 12)
def _row(expr: Expr) -> Row:
    """A linear form in which each product of symbols counts as an unknown of its own."""
    coefficients: dict = {}
    constant = Fraction(0)
    for term in Add.make_args(expr):
        number, rest = term.as_coeff_Mul(rational=True)
        factor = Fraction(number.p, number.q)
        if rest == 1:
            constant += factor
        else:
            coefficients[rest] = coefficients.get(rest, 0) + factor
    return Row(coefficients, constant, False)


@lru_cache(maxsize=1 << 12)
def _direction(expr: Expr) -> tuple[object, bool]:
    """What all rational multiples of the expression have in common, and which way this one points."""
    coefficients, constant, _ = _row(expr)
    unit = coefficients[min(coefficients, key=order_key)]
    return (frozenset((key, value / unit) for key, value in coefficients.items()), constant / unit), unit > 0


def _rows(expr: Expr, allowed: Signs) -> list[Row]:
    row = _row(expr)
    strict = 0 not in allowed
    return [row._replace(strict=strict)] * (-1 not in allowed) + [row.negated(strict)] * (1 not in allowed)


def _bounds(unknown: Expr, facts: Facts, whole: Expr) -> list[Row]:
    """Linear facts about one unknown that follow from what it is."""
    if unknown.is_number and not is_costly(unknown) and sign_of_number(unknown) in (-1, 1):
        ball = enclose(unknown, 64)
        if 2.0**-200 < abs(ball) < 2.0**200:
            middle = as_rational(ball)
            gap = abs(middle) * Rational(1, 2**60)
            return _rows(unknown - middle + gap, POSITIVE) + _rows(unknown - middle - gap, NEGATIVE)
    rows = _rows(unknown, _by_structure(unknown, () if unknown == whole else _simple(facts)))
    if isinstance(unknown, floor):
        rows += _rows(unknown.args[0] - unknown, NONNEGATIVE) + _rows(unknown + 1 - unknown.args[0], POSITIVE)
    elif isinstance(unknown, ceiling):
        rows += _rows(unknown - unknown.args[0], NONNEGATIVE) + _rows(unknown.args[0] + 1 - unknown, POSITIVE)
    elif isinstance(unknown, LambertW):
        z, *branch = unknown.args
        past_branch_point = _signs(z + exp(-1), _simple(facts))
        rows += _rows(unknown + 1, flipped(past_branch_point) if branch else past_branch_point)
        rows += [] if branch else _rows(unknown, _signs(z, _simple(facts)))
    elif isinstance(unknown, Phi):
        rows += _rows(unknown - 1, NEGATIVE)
    elif isinstance(unknown, exp):
        rows += _rows(unknown - 1, _signs(unknown.args[0], _simple(facts)))
    elif unknown.is_Pow and _signs(unknown.base, _simple(facts)) == POSITIVE:
        growth = _by_structure(Mul(unknown.exp, unknown.base - 1, evaluate=False), _simple(facts))
        rows += _rows(unknown - 1, growth)
    return rows


@lru_cache(maxsize=256)
def _simple(facts: Facts) -> Facts:
    """The facts that are linear in symbols: using only these one level down keeps the reasoning finite."""
    return tuple(
        fact for fact in facts if all(unknown.is_Symbol or unknown.is_number for unknown in _row(fact[0]).coefficients)
    )


def _by_elimination(expr: Expr, facts: Facts) -> Signs:
    if expr.has(S.Infinity, S.NegativeInfinity, S.NaN) and not is_costly(expr):
        return ANY
    reach, related = set(expr.free_symbols), []
    for _ in range(3):
        related = [fact for fact in facts if fact[0].free_symbols & reach]
        reach.update(*(fact.free_symbols for fact, _ in related))
    rows = [row for fact, allowed in related for row in _rows(fact, allowed)]
    unknowns = dict.fromkeys(unknown for row in [*rows, _row(expr)] for unknown in row.coefficients)
    rows += [row for unknown in unknowns for row in _bounds(unknown, facts, expr)]
    inside = dict.fromkeys(unknown for row in rows for unknown in row.coefficients if unknown not in unknowns)
    rows += [row for unknown in inside for row in _bounds(unknown, (), expr)]
    return Signs(sign for sign in ANY if feasible(rows + _rows(expr, Signs({sign}))))
