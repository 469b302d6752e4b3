"""An expression as a function of one variable, in any arithmetic, with its constant parts computed once."""

from collections.abc import Callable
from functools import lru_cache, reduce
from typing import Any, Generic, NamedTuple, NoReturn, TypeVar

from flint import arb, ctx
from sympy import Add, Basic, Expr, Mul, Symbol, binomial, exp, factorial, gamma, log, polygamma

from symprem.algebra.digits.evaluators import Point, evaluator, is_costly
from symprem.algebra.digits.functions import real_operation
from symprem.algebra.special.function import Special
from symprem.algebra.special.large import LargeFactorial, LargePower
from symprem.algebra.special.normal import Phi, PhiInverse
from symprem.numerics.intervals import NoEnclosure
from symprem.numerics.precision import RealFunction

T = TypeVar("T")
# The values of the variable, of the other symbols as a Point, and of the constant parts.
Slots = list[Any]
Step = Callable[[Slots], Any]


class Program:
    """`translate(program, node)` gives the step for one node that has the variable."""

    def __init__(self, expr: Expr, x: Symbol, translate: Callable[["Program", Basic], Step]) -> None:
        self.x, self._translate = x, translate
        self.constants: list[Expr] = []
        self.run = self.step(expr)

    def step(self, node: Basic) -> Step:
        if node == self.x:
            return lambda slots: slots[0]
        if self.x in node.free_symbols:
            return self._translate(self, node)
        if node not in self.constants:
            self.constants.append(node)
        place = self.constants.index(node) + 2
        return lambda slots: slots[place]

    def applied(self, function: Callable[..., Any], *arguments: Basic) -> Step:
        return combined(function, *map(self.step, arguments))

    def chained(self, operation: Callable[[Any, Any], Any], node: Basic) -> Step:
        """A sum or a product, with its constant terms as one."""
        constant, rest = node.as_independent(self.x, as_Add=node.is_Add)
        parts = [*node.func.make_args(rest), *[constant] * (constant != node.identity)]
        return reduce(lambda a, b: combined(operation, a, b), map(self.step, parts))


def combined(function: Callable[..., Any], *steps: Step) -> Step:
    if len(steps) == 1:
        (only,) = steps
        return lambda slots: function(only(slots))
    if len(steps) == 2:
        first, second = steps
        return lambda slots: function(first(slots), second(slots))
    return lambda slots: function(*[step(slots) for step in steps])


def unbounded(argument: object) -> NoReturn:
    """The step for a node that an arithmetic does not know."""
    raise NoEnclosure


class Arithmetic(NamedTuple, Generic[T]):
    lift: Callable[[arb], T]
    translate: Callable[[Program, Basic], Step]


@lru_cache(maxsize=1024)
def _program(expr: Expr, x: Symbol, arithmetic: Arithmetic) -> tuple[Program, bool]:
    program = Program(expr, x, arithmetic.translate)
    return program, any(map(is_costly, program.constants))


def function_of(expr: Expr, x: Symbol, point: Point, arithmetic: Arithmetic[T]) -> Callable[[T], T]:
    program, costly = _program(expr, x, arithmetic)
    slots: Slots = []
    bits = 0

    def compute(value: T) -> T:
        nonlocal slots, bits
        # A constant that is slow to compute does not follow every small rise in the precision.
        if ctx.prec > (2 * bits if costly else bits):
            slots, bits = [point, *(arithmetic.lift(evaluator(part)(point)) for part in program.constants)], ctx.prec
        return program.run([value, *slots])

    return compute


def _in_balls(program: Program, node: Basic) -> Step:
    if isinstance(node, Special) and not (isinstance(node, Phi) and node.has(PhiInverse)):
        return program.applied(node.of_balls, *node.args)
    if (operation := real_operation(node)) is None:
        compute, x = evaluator(node), program.x
        return lambda slots: compute({**slots[1], x: slots[0]})
    return program.chained(operation, node) if isinstance(node, Add | Mul) else program.applied(operation, *node.args)


_BALLS: Arithmetic[arb] = Arithmetic(lambda ball: ball, _in_balls)


def real_function(expr: Expr, x: Symbol, point: Point) -> RealFunction:
    return function_of(expr, x, point, _BALLS)


def in_gammas(node: Basic) -> Expr | None:
    """Factorials and binomial coefficients through the gamma function, and held powers as plain ones."""
    if isinstance(node, factorial | LargeFactorial):
        return gamma(node.args[0] + 1, evaluate=False)
    if isinstance(node, binomial):
        n, k = node.args
        return Mul(gamma(n + 1, evaluate=False), *(gamma(j + 1, evaluate=False) ** -1 for j in (k, n - k)))
    return None


def steep_part(product: Mul, x: Symbol) -> tuple[Expr, Expr, Expr] | None:
    """(factors that may change fast, the slope of their logarithm, the other factors), if those can offset each other.

    Bounding such factors one by one would overshoot by far, as with λ^k and 1/k! near the mean of a Poisson law.
    """
    slopes = {factor: slope for factor in product.args if (slope := _log_slope(factor, x)) is not None}
    if len(slopes) < 2 and not any(isinstance(factor, binomial) for factor in slopes):
        return None
    return Mul(*slopes), Add(*slopes.values()), Mul(*(factor for factor in product.args if factor not in slopes))


def _log_slope(factor: Expr, x: Symbol) -> Expr | None:
    if x not in factor.free_symbols or is_costly(factor):
        return None
    if (plain := in_gammas(factor)) is not None:
        return Add(*(_log_slope(part, x) or 0 for part in Mul.make_args(plain)))
    if isinstance(factor, gamma):
        return polygamma(0, factor.args[0]) * factor.args[0].diff(x)
    if isinstance(factor, exp):
        return factor.args[0].diff(x)
    if not (factor.is_Pow or isinstance(factor, LargePower)):
        return None
    base, power = factor.args
    if x in power.free_symbols:
        return (power * log(base)).diff(x)
    if (inner := _log_slope(base, x)) is not None:
        return power * inner
    return None if power.is_Number and abs(power) < 8 else power * base.diff(x) / base
