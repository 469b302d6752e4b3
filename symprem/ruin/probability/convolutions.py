"""The sum of all convolution powers of a measure, which solves every equation of the renewal type."""

import heapq
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import count
from typing import ClassVar, NamedTuple

from flint import arb
from sympy import Add, Basic, Dummy, Expr, Lambda, S, Symbol, Tuple

from symprem.algebra.cases.exploring import less
from symprem.algebra.digits.conversions import ball
from symprem.algebra.digits.decimals import Settled
from symprem.algebra.digits.evaluators import Evaluator, Point, evaluator
from symprem.algebra.equations.complex_roots import complex_function
from symprem.algebra.laplace.residues import as_fraction, factors_of, inverse_laplace, partial_fractions
from symprem.algebra.laplace.shifted import as_transform, terms_of
from symprem.algebra.notation import Notation
from symprem.algebra.tidy import tidy
from symprem.errors import UndecidedError
from symprem.numerics.precision import Lazy, RealFunction, precision
from symprem.numerics.renewal import Convolutions, Delays, Part
from symprem.probability.distribution import is_smooth, one_sided, survival_pieces

MOST_KINKS = 400
_MOST_KINKS_IN_A_FORMULA = 4
_X, _S = Dummy("x", positive=True, dummy_index=301), Dummy("s", positive=True, dummy_index=302)


class Piece(NamedTuple):
    """From `delay` on: an atom there, and a density and a change of the survival function in the time x since."""

    delay: Expr
    atom: Expr
    density: Expr
    tail: Expr


def _tail_changes(X: Expr) -> Iterator[tuple[Expr, Expr]]:
    """P(X > y) as a sum of functions of y - delay, each switched on at its delay."""
    y, parts = survival_pieces(X)
    before = S.Zero
    for span, tail in parts:
        if less(S.Zero, span.high):
            if not is_smooth(tail, y):
                raise UndecidedError("the distribution function has no formula that is smooth in pieces")
            delay = span.low if less(S.Zero, span.low) else S.Zero
            yield delay, (tail - before).xreplace({y: delay + _X})
            before = tail


def tail_measure(X: Expr) -> list[Piece]:
    """The measure with density P(X > x)."""
    return [Piece(delay, S.Zero, change, change) for delay, change in _tail_changes(X)]


def own_measure(X: Expr) -> list[Piece]:
    """The law of X itself."""
    return [
        Piece(delay, tidy(int(delay == 0) - one_sided(change, _X, S.Zero, 1)), -change.diff(_X), change)
        for delay, change in _tail_changes(X)
    ]


def has_singular_end(pieces: list[Piece]) -> bool:
    """Whether a formula has no real value past its own piece, so that no expansion in the delays exists."""
    if Tuple(*(piece.tail for piece in pieces)).free_symbols - {_X}:
        return False
    with precision(64):
        probes = ((piece.tail, ball(piece.delay) * 2.0**j) for piece in pieces[1:] for j in (-6, 0, 6))
        return not all(evaluator(tail)({_X: x}).is_finite() for tail, x in probes)


def _rational_transform(density: Expr) -> Expr | None:
    return None if (terms := terms_of(density, _X)) is None else as_transform(terms, _S)


def _sums(delays: list[Expr], within: Callable[[Expr], bool]) -> list[tuple[Expr, list[tuple[int, int]]]]:
    """The sums of delays in increasing order, each with the pairs (piece, earlier sum) that make it."""
    sources: dict[Expr, list[tuple[int, int]]] = {S.Zero: []}
    order, found = count(), []
    waiting = [(0.0, next(order), S.Zero)]
    while waiting:
        total = heapq.heappop(waiting)[2]
        found.append((total, sources[total]))
        if len(sources) > MOST_KINKS:
            raise UndecidedError(
                f"the digits cannot be confirmed past {MOST_KINKS} kinks; RuinBounds has no such limit"
            )
        for piece, delay in enumerate(delays[1:], 1):
            if within(later := total + delay):
                if later not in sources:
                    heapq.heappush(waiting, (float(later), next(order), later))
                sources.setdefault(later, []).append((piece, len(found) - 1))
    return found


def closed_mass(pieces: list[Piece], gain: Expr, t: Expr) -> Expr | None:
    """The mass up to a given time in elementary terms, where few kinks come before it."""
    if Tuple(t, gain, *(Tuple(*piece) for piece in pieces)).free_symbols - {_X}:
        return None
    if None in (transforms := [_rational_transform(piece.density) for piece in pieces]):
        return None
    if len(pieces) > 1 and less(_MOST_KINKS_IN_A_FORMULA * pieces[1].delay, t):
        return None
    sums = _sums([piece.delay for piece in pieces], lambda total: not less(t, total))
    parts = [gain * (piece.atom + transform) for piece, transform in zip(pieces, transforms, strict=True)]
    if len(sums) > _MOST_KINKS_IN_A_FORMULA + 1 or not all(n.is_Rational or n == _S for p in parts for n in _leaves(p)):
        return None
    delayed: list[Expr] = []
    total = S.Zero
    for delay, sources in sums:
        delayed.append((Add(*(parts[j] * delayed[k] for j, k in sources)) if sources else 1) / (1 - parts[0]))
        top, bottom = as_fraction(delayed[-1] / _S, _S) or (None, None)
        assert top is not None and bottom is not None
        constant, factors = factors_of(bottom)
        if any(len(factor.roots) > 2 for factor in factors):
            return None
        total += inverse_laplace(partial_fractions(top.as_expr() / constant, factors, _S), t - delay)
    return total


def _leaves(expr: Expr) -> list[Expr]:
    algebraic = expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer)
    return [leaf for part in expr.args for leaf in _leaves(part)] if algebraic else [expr]


def _lazy(number: Expr) -> Lazy:
    return partial(evaluator(number), {})


@lru_cache(maxsize=16)
def _solver(pieces: Tuple, scale: Expr, of_tail: bool) -> Convolutions:
    def function(f: Lambda) -> RealFunction:
        compute = evaluator(f(_X))
        return lambda x: compute({_X: x})

    def part(delay: Expr, atom: Expr, density: Lambda, tail: Lambda) -> Part:
        exact = None if (closed := _rational_transform(density(_X))) is None else complex_function(closed)
        return Part(_lazy(delay), _lazy(atom), function(density), function(tail), exact)

    return Convolutions([part(*piece) for piece in pieces], _lazy(scale), of_tail)


class Inversion(Notation, Settled, Expr):
    """offset + factor·(mass of all convolution powers up to t), printed as the inverse of a Laplace transform.

    Its arguments are t, offset, factor, a gain on the measure, its pieces, and its scale.
    """

    letter: ClassVar[str]
    of_tail: ClassVar[bool]
    costly = estimated = is_real = is_commutative = True
    latex_form, text_form = r"\mathcal{{L}}^{{-1}}\left[{0}^{{*}}\right]\left({1}\right)", "L⁻¹[{0}*]({1})"

    @classmethod
    def of(cls, t: Expr, offset: Expr, factor: Expr, gain: Expr, pieces: list[Piece], scale: Expr) -> Expr:
        measure = Tuple(*((delay, atom, *(Lambda(_X, f) for f in formulas)) for delay, atom, *formulas in pieces))
        if measure.free_symbols:
            raise UndecidedError("there is no formula in the model's symbols; give them values")
        return cls(t, offset, factor, gain, measure, scale)

    def shown(self) -> tuple[Basic, ...]:
        return Symbol(self.letter), self.args[0]

    def _eval_derivative(self, symbol: Symbol) -> None:
        return None

    def _eval_is_zero(self) -> None:
        return None

    def evaluator(self) -> Evaluator:
        t, offset, factor, gain, pieces, scale = self.args
        solver, lags = _solver(pieces, scale, self.of_tail), [piece[0] for piece in pieces]

        def compute(point: Point) -> arb:
            time = evaluator(t)(point)
            if not (time.is_finite() and time >= 0):
                return arb.nan()

            def sums() -> Delays:
                # Subtracting first gives an exact 0 where t is one of the sums.
                found = _sums(lags, lambda total: not evaluator(t - total)(point) < 0)
                return [(evaluator(t - total)(point), sources) for total, sources in found]

            mass = solver.mass(time, sums, partial(evaluator(gain), point))
            return evaluator(offset)(point) + evaluator(factor)(point) * mass

        return compute


class RuinInversion(Inversion):
    letter, of_tail = "psi", True


class RenewalInversion(Inversion):
    letter, of_tail = "H", False
