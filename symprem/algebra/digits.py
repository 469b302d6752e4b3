"""Values of expressions as balls, and digits that are known to be right."""

from collections.abc import Callable
from functools import lru_cache, reduce
from operator import add, mul
from typing import Any

import sympy
from flint import arb, ctx, fmpq
from mpmath.libmp import dps_to_prec, from_man_exp, to_str
from sympy import Add, And, Basic, Expr, Float, Mul, Not, Or, Piecewise, Pow, Rational, S, Symbol

from symprem.algebra.budget import within_budget
from symprem.errors import LimitError, SympremError, UndecidedError
from symprem.numerics.estimates import note_estimate, watching
from symprem.numerics.precision import precision
from symprem.numerics.unknown import UNKNOWN, Unknown, conjunction, disjunction, negation

MOST_DIGITS = 10_000
_SPARE_BITS = 24
_LONGEST_DENOMINATOR = 20_000
_MOST_LOST_BITS = 1 << 17
_MOST_LOST_BITS_WHEN_COSTLY = 1 << 10

Point = dict[Symbol, arb]
Evaluator = Callable[[Point], arb]


class Numeric:
    """A node that symprem evaluates itself, by `of_balls` on its arguments or by its own `evaluator`."""

    costly = False
    estimated = False
    """True if the radius of its ball is an estimate and no bound."""
    args: tuple[Basic, ...]
    free_symbols: set[Symbol]
    of_balls: Callable[..., arb]

    def evaluator(self) -> Evaluator:
        return _applied(self.of_balls, self.args)

    def defining_zero(self) -> Expr | None:
        """An expression in this node that is 0 by its definition."""
        return None

    def _eval_evalf(self, bits: int) -> Expr | None:
        if self.free_symbols or any(part.has(S.NaN, S.ComplexInfinity) for part in self.args):
            return None
        if bits >= 20:
            return _as_float(enclose(self, bits), bits)
        # SymPy's assumptions probe signs with a digit or two, and expect None where there is no value.
        try:
            value = _balls(self, bits, 256)
        except SympremError:
            return None
        return _as_float(value, bits) if value.is_finite() and value.rel_accuracy_bits() >= bits else None


def _lambert(x: arb, branch: arb | None = None) -> arb:
    return x.lambertw(0 if branch is None else int(branch.unique_fmpz()))


def _binomial(n: arb, k: arb) -> arb:
    if k.is_integer() and 0 <= k < 50:
        return n.bin(int(k.unique_fmpz()))
    return (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma()


def _power(base: arb, exponent: arb) -> arb:
    if base > 0:
        return base**exponent
    if exponent.is_integer() and 0 < exponent < 64 and base.contains(0):
        return reduce(mul, [base] * int(exponent.unique_fmpz()))
    if base.contains(0) and exponent > 0:
        return arb(0, (base.abs_upper() ** exponent).abs_upper())
    return base**exponent


def polygamma_of_balls(order: arb, x: arb) -> arb:
    return x.digamma() if order == 0 else (-1) ** (order + 1) * (order + 1).gamma() * (order + 1).zeta(x)


_FUNCTIONS: dict[type, Callable[..., arb]] = {
    Add: add,
    Mul: mul,
    Pow: _power,
    sympy.Abs: abs,
    sympy.Max: lambda *values: reduce(arb.max, values),
    sympy.Min: lambda *values: reduce(arb.min, values),
    sympy.ceiling: arb.ceil,
    sympy.sign: arb.sgn,
    sympy.factorial: lambda n: (n + 1).gamma(),
    sympy.loggamma: arb.lgamma,
    sympy.binomial: _binomial,
    sympy.RisingFactorial: arb.rising,
    sympy.polygamma: polygamma_of_balls,
    sympy.LambertW: _lambert,
    sympy.besseli: lambda order, x: x.bessel_i(order),
    sympy.besselk: lambda order, x: x.bessel_k(order),
    sympy.Ei: arb.ei,
    **{
        getattr(sympy, name): getattr(arb, name)
        for name in "exp log sin cos tan cot asin acos atan sinh cosh tanh asinh atanh erf erfc gamma floor".split()
    },
}
_CONSTANTS = {
    S.EulerGamma: arb.const_euler,
    S.Pi: arb.pi,
    S.Exp1: arb.const_e,
    S.Infinity: arb.pos_inf,
    S.NegativeInfinity: arb.neg_inf,
}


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
        bits = ctx.prec if ctx.prec in known or not getattr(expr, "costly", False) else max([ctx.prec, *known])
        if bits not in known:
            with watching() as evidence:
                known[bits] = compute(point), evidence.estimated
        value, estimated = known[bits]
        if estimated:
            note_estimate()
        return value

    return remembered


def _translate(expr: Basic) -> Evaluator:
    if isinstance(expr, Numeric):
        return _noting(expr.evaluator()) if expr.estimated else expr.evaluator()
    if expr in _CONSTANTS:
        return lambda point: _CONSTANTS[expr]()
    if isinstance(expr, Piecewise):
        return _branching([(evaluator(value), _test(condition)) for value, condition in expr.args])
    if hasattr(expr, "args") and len(expr.args) == 1 and _is_condition(expr.args[0]):
        return _branching([(evaluator(S.One), _test(expr.args[0])), (evaluator(S.Zero), _test(S.true))])
    if isinstance(expr, sympy.floor | sympy.ceiling):
        return _rounding(expr)
    if (operation := real_operation(expr)) is None:
        return lambda point: _by_mpmath(expr, point)
    if isinstance(expr, Add | Mul) and len(expr.args) > 2:
        return _applied(lambda *parts: reduce(operation, parts), expr.args)
    return _applied(operation, expr.args)


def real_operation(node: Basic) -> Callable[..., arb] | None:
    """The function on balls behind a node that needs only the values of its arguments. Sums and products take two."""
    if isinstance(node, sympy.floor | sympy.ceiling) or node.has(S.ImaginaryUnit):
        return None
    return _FUNCTIONS.get(type(node))


def _noting(compute: Evaluator) -> Evaluator:
    def estimate(point: Point) -> arb:
        note_estimate()
        return compute(point)

    return estimate


def _rounding(expr: Expr) -> Evaluator:
    """A ball cannot tell on which side of a jump it lies, but an exact point can."""
    plain = _applied(_FUNCTIONS[type(expr)], expr.args)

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


def _is_condition(node: Basic) -> bool:
    return bool(node.is_Relational or node.is_Boolean)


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
    number = expr.subs({symbol: as_rational(point[symbol]) for symbol in expr.free_symbols})
    digits = ctx.prec // 3
    note_estimate()
    rough, fine = (number.evalf(places, maxn=4 * places) for places in (digits, digits + 15))
    if not (rough.is_Number and fine.is_Number and fine.is_finite):
        return arb.nan()
    value = arb(str(fine)).union(arb(str(rough)))
    return value * arb(1, arb(2) ** -ctx.prec)


def is_costly(expr: Basic) -> bool:
    """Whether evaluating it needs a quadrature, a series or a root."""
    return any(getattr(node, "costly", False) for node in sympy.preorder_traversal(expr))


def has_own_nodes(expr: Basic) -> bool:
    """Whether it has a function that symprem evaluates itself, and SymPy knows nothing about."""
    return any(isinstance(node, Numeric) for node in sympy.preorder_traversal(expr))


def is_costly_in(expr: Basic, x: Symbol) -> bool:
    """Whether one of those has to be done again for each value of x."""
    if x not in expr.free_symbols:
        return False
    return bool(getattr(expr, "costly", False)) or (is_costly(expr) and any(is_costly_in(a, x) for a in expr.args))


def _balls(expr: Any, bits: int, most_lost: int) -> arb:
    compute, extra = evaluator(expr), _SPARE_BITS + 16
    most_lost = min(most_lost, _MOST_LOST_BITS_WHEN_COSTLY) if is_costly(expr) else most_lost
    while True:
        with precision(bits + extra):
            value = compute({})
        accuracy = value.rel_accuracy_bits() if value.is_finite() else -1
        if accuracy >= bits or extra >= most_lost or (extra > 4096 and not value.is_finite()):
            return value
        extra = extra + bits - accuracy + _SPARE_BITS if accuracy > 0 else 4 * extra


def enclose(expr: Any, bits: int) -> arb:
    """A ball with at least this many right bits."""
    value = _balls(expr, bits, _MOST_LOST_BITS)
    if value.is_finite() and value.rel_accuracy_bits() >= bits:
        return value
    if value.is_finite() and _is_zero(expr):
        return arb(0)
    trouble = "cannot be told from zero" if value.is_finite() else "cannot be confirmed to be a finite real number"
    raise UndecidedError(f"the value {trouble}")


def sign_of_number(expr: Expr) -> int | Unknown:
    """The sign of an expression without symbols."""
    if expr.is_Number:
        return UNKNOWN if expr is S.NaN else 1 if expr.is_extended_positive else -1 if expr.is_extended_negative else 0
    for most_lost in (256, _MOST_LOST_BITS):
        value = _balls(expr, 4, most_lost)
        if value > 0 or value < 0:
            return 1 if value > 0 else -1
        if value.is_zero() or (value.is_finite() and _is_zero(expr)):
            return 0
    return UNKNOWN


def _is_zero(expr: Expr) -> bool:
    expr = outside_powers(expr)
    if is_costly(expr):
        return vanishes_by_definition(expr)
    plain = expr.rewrite(sympy.erf).replace(sympy.exp, _past_lambert)
    return sympy.expand(plain) == 0 or within_budget(lambda: sympy.simplify(sympy.expand_log(plain, factor=True))) == 0


def _past_lambert(exponent: Expr) -> Expr:
    times, w = exponent.as_coeff_Mul()
    return (w.args[0] / w) ** times if isinstance(w, sympy.LambertW) else sympy.exp(exponent)


def vanishes_by_definition(expr: Expr) -> bool:
    """Whether it is 0 as it stands, or a multiple of an equation that defines one of its numbers."""
    if (plain := sympy.expand(expr)) == 0:
        return True
    zeros = (node.defining_zero() for node in plain.atoms(Numeric) if plain.is_Add)
    return any(zero is not None and sympy.cancel(plain / sympy.expand(zero)).is_Rational for zero in zeros)


def _as_float(ball: arb, bits: int) -> Expr:
    mantissa, exponent = ball.mid().man_exp()
    return Float._new(from_man_exp(int(mantissa), int(exponent), bits, "n"), bits) if mantissa else S.Zero


def is_estimated(expr: Expr, digits: int) -> bool:
    """Whether the digits that `decimal` gives rest on an estimated error, and not on an enclosure."""
    with watching() as evidence:
        decimal(expr, digits)
    return evidence.estimated


def decimal(expr: Expr, digits: int) -> Expr:
    """A number rounded to `digits` significant digits, all of them right."""
    if not 1 <= digits <= MOST_DIGITS:
        raise LimitError(f"the number of digits must be from 1 to {MOST_DIGITS:,}")
    if expr in (S.Infinity, S.NegativeInfinity):
        return expr
    bits = dps_to_prec(digits) + (_SPARE_BITS // 2 if is_costly(expr) else _SPARE_BITS)
    value = _as_float(enclose(expr, bits), bits)
    return value if value == 0 else Float(to_str(value._mpf_, digits), digits)


class Exponent(Numeric, Expr):
    """A fraction with a long denominator, kept from SymPy, which would take for ever to raise a number to it."""

    is_real = is_commutative = True
    is_integer = False

    def evaluator(self) -> Evaluator:
        return evaluator(self.args[0])

    def _latex(self, printer: Any) -> str:
        return printer._print(self.args[0])

    _sympystr = _latex


def as_exponent(value: Expr) -> Expr:
    return Exponent(value) if value.is_Rational and value.q > _LONGEST_DENOMINATOR else value


def outside_powers(expr: Basic) -> Basic:
    """The expression with plain fractions again, wherever they are not exponents."""
    if isinstance(expr, Exponent):
        return expr.args[0]
    if not (expr.is_Add or expr.is_Mul or expr.is_Pow or expr.is_Function) or not expr.has(Exponent):
        return expr
    if expr.is_Pow:
        return Pow(outside_powers(expr.base), as_exponent(outside_powers(expr.exp)))
    return expr if expr.is_Piecewise else expr.func(*map(outside_powers, expr.args))


class Delicate(Numeric, Expr):
    """An exact number whose terms cancel so far that SymPy's own `evalf` would lose its digits."""

    is_real = is_commutative = True

    def evaluator(self) -> Evaluator:
        return evaluator(self.args[0])

    def _latex(self, printer: Any) -> str:
        return rf"\left({printer._print(self.args[0])}\right)"

    def _sympystr(self, printer: Any) -> str:
        return f"({printer._print(self.args[0])})"


def protect(expr: Expr) -> Expr:
    """The same value, in a form on which `sympy.N` gives right digits."""
    if not isinstance(expr, Expr) or expr.is_Atom or not expr.is_number or not expr.has(Add, sympy.log):
        return expr
    if is_costly(expr):
        return expr
    with precision(160):
        value = evaluator(expr)({})
    return expr if value.is_finite() and value.rel_accuracy_bits() > 130 else S.Zero if _vanishes(expr) else _wrap(expr)


def _vanishes(expr: Expr) -> bool:
    value = _balls(expr, 4, 256)
    return bool(value.is_finite() and value.contains(0) and _is_zero(expr))


def _wrap(expr: Expr) -> Expr:
    truth = _balls(expr, 120, _MOST_LOST_BITS)
    if not truth.is_finite():
        return expr
    with precision(160):
        sound = all(
            (plain := expr.evalf(digits)).is_Float and abs(arb(str(plain)) / truth - 1) < arb(10) ** (1 - digits)
            for digits in (15, 30)
        )
    return expr if sound else Delicate(expr)
