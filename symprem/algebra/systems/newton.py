"""Solutions of systems, and derivatives, that have no formula but evaluate to any precision."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import product
from math import prod

from flint import arb, arb_mat, ctx
from sympy import Add, AtomicExpr, Basic, Derivative, Dummy, Expr, Lambda, Mul, Symbol, Tuple, default_sort_key

from symprem.algebra.digits.decimals import Numeric
from symprem.algebra.digits.evaluators import Evaluator, Point, evaluator
from symprem.algebra.notation import Notation
from symprem.algebra.systems.opaque import Opaque, sketched
from symprem.errors import UndecidedError
from symprem.numerics.precision import precision, with_error

System = Callable[[list[arb]], list[arb]]


def derivative(f: Expr, u: Symbol) -> Expr:
    """∂f/∂u, by differences in those terms that have no formula for it, such as Γ(u, x)."""
    slopes = []
    for term in Add.make_args(f):
        factor, moving = term.as_independent(u, as_Add=False)
        slope = moving.diff(u)
        slopes.append(factor * (Slope.of(moving, u) if slope.has(Derivative) else slope))
    return Add(*slopes)


class Slope(Notation, Opaque, Expr):
    """Its arguments are a function, the variables that it is differentiated in, and the point."""

    is_real = is_commutative = costly = estimated = True

    @classmethod
    def of(cls, f: Expr, u: Symbol) -> Expr:
        symbols = sorted(f.free_symbols, key=default_sort_key)
        slots = [Dummy(symbol.name, dummy_index=320 + j, **symbol.assumptions0) for j, symbol in enumerate(symbols)]
        function = Lambda(tuple(slots), f.xreplace(dict(zip(symbols, slots, strict=True))))
        return cls(function, Tuple(symbols.index(u)), *symbols)

    def shown(self) -> tuple[Basic, ...]:
        function, places = self.args[:2]
        return function.expr, *(function.variables[j] for j in places)

    def forms(self) -> tuple[str, str]:
        slots = [f"{{{j + 1}}}" for j in range(len(self.args[1]))]
        latex = "".join(rf"\frac{{{{\partial}}}}{{{{\partial {slot}}}}}" for slot in slots)
        return latex + r"\left({0}\right)", "".join(f"∂/∂{slot} " for slot in slots) + "({0})"

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        function, places, *point = self.args
        chain = [(j, value.diff(symbol)) for j, value in enumerate(point)]
        return Add(
            *(Mul(rate, Slope(function, Tuple(*sorted([*places, j])), *point)) for j, rate in chain if rate != 0)
        )

    def evaluator(self) -> Evaluator:
        function, places, *point = self.args
        body, centre = evaluator(function.expr), [evaluator(value) for value in point]

        def quotient(at: list[arb], bits: int) -> arb:
            steps = [(abs(value.mid()) if value != 0 else arb(1)) * arb(2) ** -bits for value in at]
            result = arb(0)
            for sides in product((-1, 1), repeat=len(places)):
                moved = list(at)
                for j, side in zip(places, sides, strict=True):
                    moved[j] += side * steps[j]
                result += prod(sides) * body(dict(zip(function.variables, moved, strict=True)))
            return result / prod(2 * steps[j] for j in places)

        def compute(where: Point) -> arb:
            at, bits = [value(where) for value in centre], ctx.prec
            # The differences need exact points, so the points' own errors are added afterwards.
            lost = max([-bits, *(-value.rel_accuracy_bits() for value in at)])
            with precision(bits + len(places) * (bits // 2 + 8) + 32):
                fine, rough = (quotient([value.mid() for value in at], bits // 2 + more) for more in (8, 7))
            return with_error(fine, abs(fine - rough) + abs(fine) * arb(2) ** (lost + 12))

        return compute


class Coordinate(Notation, Numeric, AtomicExpr):
    """One unknown's value in the solution of Lambda(unknowns, (f, g, ...)) = 0 that lies near a given point."""

    is_real = is_commutative = is_number = costly = estimated = True
    latex_form, text_form = "{{{0}}}^{{*}}{{}}", "{0}*"
    _content: tuple[Lambda, Tuple, int]

    def __new__(cls, system: Lambda, near: Tuple, index: int) -> "Coordinate":
        self = AtomicExpr.__new__(cls)
        self._content = system, near, index
        return self

    def __getnewargs__(self) -> tuple[object, ...]:
        return self._content

    _hashable_content = __getnewargs__

    def shown(self) -> tuple[Basic, ...]:
        return (self._content[0].variables[self._content[2]],)

    def _eval_is_positive(self) -> bool | None:
        return self.shown()[0].is_positive

    def evaluator(self) -> Evaluator:
        system, near, index = self._content
        return lambda point: _solver(system, near).solution()[index]


def _as_function(system: Lambda) -> System:
    parts = [evaluator(equation) for equation in system.expr]

    def compute(x: list[arb]) -> list[arb]:
        point = dict(zip(system.variables, x, strict=True))
        return [part(point) for part in parts]

    return compute


def _jacobian(f: System, x: list[arb]) -> arb_mat:
    bits = ctx.prec // 2
    with precision(2 * bits + 32):
        centre, columns = f(x), []
        for j, value in enumerate(x):
            step = (abs(value) if value != 0 else arb(1)) * arb(2) ** -bits
            moved = f([*x[:j], value + step, *x[j + 1 :]])
            columns.append([((after - before) / step).mid() for after, before in zip(moved, centre, strict=True)])
    return arb_mat(columns).transpose()


class _Solver:
    """Newton's method. It keeps its best solution, so that more digits only cost the steps that are missing."""

    def __init__(self, system: Lambda, near: Sequence[Expr]) -> None:
        rough = sketched(system)
        self._f, self._rough, self._exact = _as_function(system), _as_function(rough), rough == system
        self._near, self._bits = near, 0
        self._best: list[arb] = []

    def solution(self) -> list[arb]:
        if self._bits < ctx.prec:
            bits = 32 * (max(ctx.prec, 128) // 32 + 1)
            with precision(bits + 64):
                start = self._best or [evaluator(value)({}) for value in self._near]
                self._best, self._bits = self._refined([value.mid() for value in start], bits), bits
        return self._best

    def _refined(self, x: list[arb], bits: int) -> list[arb]:
        """The radius is twice the last step, which includes the rounding errors of the equations."""
        slopes, step = None, arb_mat(len(x), 1)
        for _ in range(60 + bits // 16):
            values = arb_mat([[value] for value in self._f(x)])
            if slopes is None or self._exact:
                slopes = _jacobian(self._rough, x)
            else:
                # Broyden's update learns the true slopes from those of the sketch.
                weights = arb_mat([[(s / (v * v or 1)).mid() for s, v in zip(step.entries(), x, strict=True)]])
                slopes = (slopes + values.mid() * weights / (weights * step)[0, 0]).mid()
            try:
                moves = slopes.solve(-values)
            except ZeroDivisionError:
                break
            step, errors = moves.mid(), moves.entries()
            x = [(value + move).mid() for value, move in zip(x, errors, strict=True)]
            if all(abs(e) < abs(v) * arb(2) ** -bits or e.contains(0) for v, e in zip(x, errors, strict=True)):
                if all(error.is_finite() for error in errors):
                    return [with_error(value, 2 * error) for value, error in zip(x, errors, strict=True)]
                break
        raise UndecidedError("the digits of a solution cannot be confirmed, because Newton's method does not settle")


_solver = lru_cache(maxsize=64)(_Solver)
