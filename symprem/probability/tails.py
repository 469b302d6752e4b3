"""A law whose survival function is known stretch by stretch. What it drops between two stretches is an atom."""

from typing import NamedTuple

from sympy import Add, Eq, Expr, Ge, Gt, Integral, Le, Lt, Max, Min, S, Symbol, oo

from symprem.algebra.calculus.summation import at
from symprem.algebra.cases.exploring import less
from symprem.algebra.exact import fresh
from symprem.algebra.piecewise.pieces import Span, checked_pieces
from symprem.algebra.special.switches import Indicator
from symprem.algebra.tidy import tidy
from symprem.core.rules import Line, Rewrite, Table, Words, Working
from symprem.core.statements import Equal, range_of
from symprem.laws.law import Law
from symprem.probability.outcomes import direction
from symprem.probability.quantities import PDF, P


class Stretch(NamedTuple):
    """An open interval with one formula for P(X > x), and that formula's limits at the two ends."""

    span: Span
    tail: Expr
    density: Expr
    start: Expr
    stop: Expr

    def height(self, x: Symbol, point: Expr) -> Expr:
        ends = {self.span.low: self.start, self.span.high: self.stop}
        return ends[point] if point in ends else self.tail.xreplace({x: point})


def atoms_of(stretches: list[Stretch]) -> dict[Expr, Expr]:
    points = [*(part.span.low for part in stretches), stretches[-1].span.high]
    before, after = [S.One, *(part.stop for part in stretches)], [*(part.start for part in stretches), S.Zero]
    drops = zip(points, before, after, strict=True)
    return {point: mass for point, high, low in drops if (mass := tidy(high - low)) != 0}


def threshold(g: Expr, x: Symbol) -> tuple[Expr, bool, bool] | None:
    """If g indicates that x is on one side of a point: the point, whether it is above, and whether the point is."""
    event = g.args[0] if isinstance(g, Indicator) else None
    if not isinstance(event, Gt | Ge | Lt | Le) or x not in event.args or (point := Add(*event.args) - x).has(x):
        return None
    is_above = event.gts == x
    return point, is_above, is_above == isinstance(event, Ge | Le)


class ByTail(Law):
    def stretches(self, x: Symbol) -> list[Stretch]:
        """In increasing order and without gaps, for the current case."""
        raise NotImplementedError

    def because(self) -> Words:
        return Words("survival function of {}", self)

    def variable(self, *context: Expr) -> Symbol:
        return fresh("x", *self.free_symbols, *context, positive=bool(self.support[0].is_nonnegative))

    def expect(self, g: Expr, x: Symbol) -> Expr | Rewrite | None:
        y = self.variable(*(g.free_symbols - {x}))
        stretches = self.stretches(y)
        if found := threshold(g, x):
            tail = _beyond(stretches, y, found[0], inclusive=found[2])
            return tail if found[1] else 1 - tail
        if _rises_from_a_start(g, x, low := stretches[0].span.low):
            parts = [(part.tail, *piece) for part in stretches for piece in _pieces(g, x, y, part)]
            areas = (Integral(f.diff(y) * tail, (y, *span.ends)) for tail, span, f in parts if f.has(y) and tail != 0)
            return Rewrite(at(g, x, low) + Add(*areas), self.because())
        atoms = atoms_of(stretches)
        total = [mass * at(g, x, point) for point, mass in atoms.items() if less(S.Zero, mass)]
        for part in (part for part in stretches if part.density != 0):
            for span, f in _pieces(g, x, y, part):
                chance = part.height(y, span.low) - part.height(y, span.high)
                total.append(Integral(f * part.density, (y, *span.ends)) if f.has(y) else f * chance)
        reason = Words("atoms and density of {}" if atoms else "density of {}", self)
        return Rewrite(Add(*total), reason, self._parts(atoms, stretches * Add(*total).has(Integral), y))

    def _parts(self, atoms: dict[Expr, Expr], stretches: list[Stretch], x: Symbol) -> Working:
        slopes = [
            Line(Equal(PDF.build(self, x), part.density), Words("for ") + range_of(x, *part.span.ends))
            for part in stretches
        ]
        table = Table((x, *atoms), ((P.build(Eq(self, x, evaluate=False), S.true), *atoms.values()),))
        return (Words("The jumps of the distribution function are atoms:"), table) * bool(atoms) + tuple(slopes)

    def pdf(self, x: Expr) -> Expr | None:
        stretches = self.stretches(y := self.variable(x))
        if all(part.density == 0 for part in stretches):
            return None
        inside = (part for part in stretches if less(part.span.low, x) and less(x, part.span.high))
        return next((part.density.xreplace({y: x}) for part in inside), None)


def _pieces(g: Expr, x: Symbol, y: Symbol, stretch: Stretch) -> list[tuple[Span, Expr]]:
    return checked_pieces(g.xreplace({x: y}), y, stretch.span)


def _rises_from_a_start(g: Expr, x: Symbol, low: Expr) -> bool:
    """Then E[g(X)] is g(low) plus the integral of g'(x) P(X > x), finite or not."""
    plain = g.replace(lambda node: isinstance(node, Max | Min), lambda node: Add(*node.args))
    with Span(low, oo).containing(x):
        return low is not -oo and bool(plain.is_polynomial(x) and direction(g, x))


def _beyond(stretches: list[Stretch], x: Symbol, point: Expr, inclusive: bool) -> Expr:
    """P(X > point), or P(X >= point)."""

    def is_before(end: Expr) -> bool:
        return not less(end, point) if inclusive else less(point, end)

    if is_before(stretches[0].span.low):
        return S.One
    for part in stretches:
        if is_before(part.span.high):
            end, limit = (part.span.high, part.stop) if inclusive else (part.span.low, part.start)
            is_inside = less(point, end) if inclusive else less(end, point)
            return part.tail.xreplace({x: point}) if is_inside else limit
    return S.Zero
