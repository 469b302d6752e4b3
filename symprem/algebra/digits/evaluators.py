"""Values of expressions as balls, and digits that are known to be right."""

from collections.abc import Callable
from functools import lru_cache, reduce

import sympy
from flint import arb, ctx, fmpq
from sympy import Add, And, Basic, Expr, Lambda, Mul, Not, Or, Piecewise, Pow, Rational, S, Symbol

from symprem.algebra.digits.functions import CONSTANTS, FUNCTIONS, real_operation
from symprem.algebra.exact import is_condition
from symprem.algebra.nodes import OwnNode
from symprem.errors import InputError, UndecidedError
from symprem.numerics.estimates import note_estimate, watching
from symprem.numerics.unknown import UNKNOWN, Unknown, conjunction, disjunction, negation

Point = dict[Symbol, arb]
Evaluator = Callable[[Point], arb]


class Evaluable(OwnNode):
    """A node that symprem evaluates itself, by `of_balls` on its arguments or by its own `evaluator`."""

    costly = False
    """True if it needs a quadrature, a series or a root."""
    is_deferred = prints_as_digits = False
    args: tuple[Basic, ...]
    free_symbols: set[Symbol]
    of_balls: Callable[..., arb]

    @property
    def estimated(self) -> bool:
        """True if the radius of its ball is an estimate and no bound."""
        return False

    def evaluator(self) -> Evaluator:
        return _applied(self.of_balls, self.args)

    def defining_zero(self) -> Expr | None:
        """An expression in this node that is 0 by its definition."""
        return None


@lru_cache(maxsize=4096)
def evaluator(expr: Basic) -> Evaluator:
    """A function from the symbols' values to a ball around the expression's value, at the working precision."""
    if expr.is_Symbol:
        return lambda point: point[expr]
    if expr.is_Rational:
        fraction = fmpq(expr.p, expr.q)
        return lambda point: arb(fraction)
    compute = _translate(expr)
    if expr.free_symbols:
        return compute
    known: dict[int, tuple[arb, bool]] = {}

    def remembered(point: Point) -> arb:
        # A sharper ball of an integral or a root serves as well as a new one.
        bits = ctx.prec if ctx.prec in known or not is_costly_node(expr) else max([ctx.prec, *known])
        if bits not in known:
            with watching() as evidence:
                known[bits] = compute(point), evidence.estimated
        value, estimated = known[bits]
        if estimated:
            note_estimate()
        return value

    return remembered


def _translate(expr: Basic) -> Evaluator:
    if isinstance(expr, Evaluable):
        return _noting(expr.evaluator()) if expr.estimated else expr.evaluator()
    if expr in CONSTANTS:
        return lambda point: CONSTANTS[expr]()
    if isinstance(expr, Piecewise):
        return _branching([(evaluator(value), _test(condition)) for value, condition in expr.args])
    if len(expr.args) == 1 and is_condition(expr.args[0]):
        return _branching([(evaluator(S.One), _test(expr.args[0])), (evaluator(S.Zero), _test(S.true))])
    if isinstance(expr, sympy.floor | sympy.ceiling):
        return _rounding(expr)
    if (operation := real_operation(expr)) is None:
        return lambda point: _by_mpmath(expr, point)
    if isinstance(expr, Add | Mul) and len(expr.args) > 2:
        return _applied(lambda *parts: reduce(operation, parts), expr.args)
    return _applied(operation, expr.args)


def _noting(compute: Evaluator) -> Evaluator:
    def estimate(point: Point) -> arb:
        note_estimate()
        return compute(point)

    return estimate


def _rounding(expr: Expr) -> Evaluator:
    """A ball cannot tell on which side of a jump it lies, but an exact point can."""
    plain = _applied(FUNCTIONS[type(expr)], expr.args)

    def compute(point: Point) -> arb:
        value = plain(point)
        exactly = None if value.is_exact() else _exactly(expr.args[0], point)
        return value if exactly is None else arb(int(expr.func(exactly)))

    return compute


def _exactly(expr: Expr, point: Point) -> Rational | None:
    """The value at an exact point, if it is a fraction."""
    if not all(point[x].is_exact() and point[x].is_finite() for x in expr.free_symbols) or is_costly(expr):
        return None
    if any(node.exp.free_symbols for node in expr.atoms(Pow)):
        return None
    value = expr.xreplace({x: as_rational(point[x]) for x in expr.free_symbols})
    return value if value.is_Rational else None


def _applied(function: Callable[..., arb], arguments: tuple[Basic, ...]) -> Evaluator:
    parts = [evaluator(argument) for argument in arguments]
    if len(parts) == 2:
        first, second = parts
        return lambda point: function(first(point), second(point))
    return lambda point: function(*[part(point) for part in parts])


def _test(condition: Basic) -> Callable[[Point], bool | Unknown]:
    """Unknown where the balls are too wide to tell."""
    if condition in (S.true, S.false):
        return lambda point: bool(condition)
    if isinstance(condition, sympy.ITE):
        return _test(condition.to_nnf())
    if isinstance(condition, And | Or | Not):
        parts = [_test(part) for part in condition.args]
        join = {And: conjunction, Or: disjunction, Not: lambda truths: negation(truths[0])}
        return lambda point: join[type(condition)]([part(point) for part in parts])
    left, right = evaluator(condition.lhs), evaluator(condition.rhs)
    truth = {sign: bool(condition.func(sign, 0)) for sign in (-1, 0, 1)}

    def compare(point: Point) -> bool | Unknown:
        a, b = left(point), right(point)
        if a < b or a > b or a == b:
            return truth[-1 if a < b else 1 if a > b else 0]
        gap = _exactly(condition.lhs - condition.rhs, point)
        return UNKNOWN if gap is None else truth[sympy.sign(gap)]

    return compare


def _branching(branches: list[tuple[Evaluator, Callable[[Point], bool | Unknown]]]) -> Evaluator:
    def choose(point: Point) -> arb:
        possible = []
        for value, test in branches:
            if (truth := test(point)) is not False:
                possible.append(value(point))
            if truth is True:
                return reduce(arb.union, possible)
        return arb.nan()

    return choose


def as_rational(ball: arb) -> Rational:
    """The ball's midpoint."""
    mantissa, exponent = ball.mid().man_exp()
    if abs(exponent) > 1 << 20:
        raise UndecidedError("a number is too large or too small to handle exactly")
    return Rational(int(mantissa)) * Rational(2) ** int(exponent)


def _by_mpmath(expr: Basic, point: Point) -> arb:
    """For functions that FLINT lacks; the radius is the change under a higher precision."""
    if isinstance(expr, Lambda):
        raise InputError("a function has no value by itself; apply it to something, as in f(2)")
    number = expr.subs({symbol: as_rational(point[symbol]) for symbol in expr.free_symbols})
    digits = ctx.prec // 3
    note_estimate()
    rough, fine = (number.evalf(places, maxn=4 * places) for places in (digits, digits + 15))
    if not (rough.is_Number and fine.is_Number and fine.is_finite):
        return arb.nan()
    value = arb(str(fine)).union(arb(str(rough)))
    return value * arb(1, arb(2) ** -ctx.prec)


def is_costly_node(node: Basic) -> bool:
    return isinstance(node, Evaluable) and node.costly


def is_costly(expr: Basic) -> bool:
    """Whether evaluating it needs a quadrature, a series or a root."""
    return any(map(is_costly_node, sympy.preorder_traversal(expr)))


def has_own_nodes(expr: Basic) -> bool:
    """Whether it has a function that symprem evaluates itself, and SymPy knows nothing about."""
    return any(isinstance(node, Evaluable) for node in sympy.preorder_traversal(expr))


def is_costly_in(expr: Basic, x: Symbol) -> bool:
    """Whether one of those has to be done again for each value of x."""
    if x not in expr.free_symbols:
        return False
    return is_costly_node(expr) or (is_costly(expr) and any(is_costly_in(a, x) for a in expr.args))
