"""Means and quantiles of a sum on a lattice, from its first masses."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace

from flint import arb
from sympy import Add, Eq, Expr, Lambda, S, Sum, Symbol, oo

from symprem.algebra.calculus.kernels import terms
from symprem.algebra.calculus.summation import at
from symprem.algebra.cases.exploring import less
from symprem.algebra.digits.conversions import ball, rounded
from symprem.algebra.digits.decimals import decimal
from symprem.algebra.exact import fresh
from symprem.algebra.monomials import as_monomial
from symprem.algebra.piecewise.pieces import Span, checked_pieces
from symprem.algebra.tidy import tidy
from symprem.core.quantity import Quantity
from symprem.core.rewriting import resolve
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.errors import UndecidedError
from symprem.numerics.precision import precision
from symprem.probability.quantities import P, mean
from symprem.probability.sums.compound import Compound
from symprem.probability.sums.convergence import clash_of_infinities, require_finite_mean
from symprem.probability.sums.lattice.arithmetic import Exact, TooLong
from symprem.probability.sums.lattice.certified import CertifiedSum, CertifiedTail, OverMasses
from symprem.probability.sums.lattice.structure import Lattice, lattice_under
from symprem.probability.sums.lattice.tables import MOST_MASSES, ROUGH_BITS, ball_table
from symprem.probability.sums.laws import Convolution
from symprem.probability.sums.panjer_class import panjer_class

LONGEST_EXACT, LONGEST_SYMBOLIC = 300, 40
_FEW_OUTCOMES = 120
_SHOWN_BITS = 30


class MassSum(OverMasses, Quantity):
    """Σ weight(k)·P(S = k-th value) over a finite range."""


def exact_masses(Y: Expr, lattice: Lattice, length: int) -> list[Expr] | None:
    """The first masses, unless they would be too long to read."""
    symbolic = bool(Y.free_symbols)
    if length > (LONGEST_SYMBOLIC if symbolic else LONGEST_EXACT):
        return None
    arithmetic = Exact(length, most_factors=1500 if symbolic else 24, most_bits=4000)
    try:
        series = lattice.generating().expanded(arithmetic)
    except TooLong:
        return None
    return [arithmetic.mass(series, k) for k in range(length)]


def few_outcomes(Y: Expr, lattice: Lattice) -> dict[Expr, Expr] | None:
    if not lattice.top.is_Integer or lattice.top >= _FEW_OUTCOMES:
        return None
    masses = exact_masses(Y, lattice, int(lattice.top) + 1)
    return None if masses is None else {lattice.value(k): mass for k, mass in enumerate(masses) if mass != 0}


def has_closed_mean(formula: Expr, x: Symbol) -> bool:
    """Whether moments and generating functions give the mean of this function of a sum."""
    return all((found := as_monomial(part, x)) and found[1].is_polynomial for part in terms(formula, x))


def whole_mean(formula: Expr, x: Symbol, Y: Expr) -> Expr:
    return Add(*(coefficient * mean(part.xreplace({x: Y})) for part, coefficient in terms(formula, x).items()))


def by_parts(formula: Expr, k: Symbol, span: Span, tail: Callable[[Expr], Expr]) -> Expr:
    """Σ formula(k)·P(K = k) over a span, through the tails P(K > k), which unlike masses fall steadily."""
    ends = at(formula, k, span.low) * tail(span.low - 1)
    ends -= 0 if span.high is oo else at(formula, k, span.high) * tail(span.high)
    rise = tidy(formula.xreplace({k: k + 1}) - formula)
    return ends if rise == 0 or span.low == span.high else ends + Sum(rise * tail(k), (k, span.low, span.high - 1))


def lattice_mean(Y: Expr, lattice: Lattice, g: Expr, x: Symbol) -> Rewrite:
    """E[g(Y)]. The last piece of g is the whole mean less the first terms, so no infinite sum is cut short."""
    k = fresh("k", g, Y, integer=True, nonnegative=True)
    parts = checked_pieces(g.xreplace({x: lattice.value(k)}), k, Span(S.Zero, lattice.top, integers=True))
    (last, formula), total, reason = parts[-1], S.Zero, Words("")
    in_x = formula.xreplace({k: (x - lattice.origin) / lattice.step})
    if len(parts) == 2 and last.low.free_symbols and parts[0][1].is_number and formula.is_number:
        _require_numbers(Y)
        return Rewrite(parts[0][1] + (formula - parts[0][1]) * CertifiedTail(Y, last.low - 1), Y.because())
    if formula != 0 and has_closed_mean(in_x, x) and not _is_short_end(last):
        if last.high is oo and (infinite := clash_of_infinities(Y, in_x, x)):
            return Rewrite(infinite, Words("the largest term has an infinite mean"))
        parts = [(_trimmed(span, other - formula, k), other - formula) for span, other in parts[:-1]]
        total, reason = (
            whole_mean(in_x, x, Y),
            Words("complement" if x not in in_x.free_symbols else "the mean, corrected"),
        )
    elif formula != 0 and last.high is oo:
        _require_numbers(Y)
        require_finite_mean(Y, in_x, x)
        total = by_parts(formula, k, parts.pop()[0], lambda j: P(lattice.value(j) < Y))
        reason = Words("summation by parts")
    if Y.free_symbols and parts:
        # Refusing here defers the whole quantity; its lattice may change once the symbols have values.
        end = max((span.high for span, other in parts if other != 0), default=S.Zero, key=_size)
        if not end.is_Integer or exact_masses(Y, lattice, int(end) + 1) is None:
            _require_numbers(Y)
    total += Add(*(_share(Y, lattice, other, k, span) for span, other in parts if other != 0))
    single = isinstance(total, MassSum) and total.args[2] == total.args[3]
    return Rewrite(total, reason if reason.template else Words("" if single else "summing over the values"))


def _size(end: Expr) -> Expr:
    return end if end.is_Integer else oo


def _trimmed(span: Span, weight: Expr, k: Symbol) -> Span:
    """The span without a last point that has no weight."""
    idle = (span.high - span.low).is_positive and span.high.is_Integer and weight.xreplace({k: span.high}) == 0
    return replace(span, high=span.high - 1) if idle else span


def _is_short_end(span: Span) -> bool:
    """Whether adding up the top of a bounded law is less work than adding up what lies below it."""
    return bool(span.high.is_Integer and span.low.is_Integer and span.high < 2 * span.low)


def _share(Y: Expr, lattice: Lattice, weight: Expr, k: Symbol, span: Span) -> Expr:
    if span.low == span.high and span.low.is_Integer:
        return at(weight, k, span.low) * MassSum.build(Y, Lambda(k, 1), span.low, span.high)
    factor, weight = weight.as_independent(k, as_Add=False)
    return factor * MassSum.build(Y, Lambda(k, weight), span.low, span.high)


def _require_numbers(Y: Expr) -> None:
    if Y.free_symbols:
        raise UndecidedError("the law of this sum has no short formula in its parameters")


def method_of(Y: Expr) -> Words:
    """The name of the way to the masses of Y."""
    if isinstance(Y, Compound):
        return Words("Panjer's recursion" if panjer_class(Y.number) else "expanding the generating function")
    return Words("convolution") if isinstance(Y, Convolution) else Y.because()


@rule(MassSum, "", Stage.LAW)
def from_masses(quantity: MassSum) -> Rewrite:
    Y, weight, first, last = quantity.args
    lattice = lattice_under(Y)
    if not (first.is_Integer and last.is_Integer):
        return Rewrite(CertifiedSum(*quantity.args), Y.because())
    masses = exact_masses(Y, lattice, int(last) + 1)
    reason = method_of(Y)
    if masses is None:
        _require_numbers(Y)
        return Rewrite(CertifiedSum(*quantity.args), reason)
    (k,) = weight.variables
    total = Add(*(masses[j] * at(weight.expr, k, S(j)) for j in range(first, last + 1) if masses[j] != 0))
    return Rewrite(tidy(total), reason)


def _next_length(totals: list[arb], target: arb) -> int:
    """A little past the place where the tail, if it went on falling like a power, would reach 1 - target."""
    length, growth = len(totals), 2.0
    earlier, last, wanted = (float((1 - total).log()) for total in (totals[3 * length // 4], totals[-1], target))
    if last < min(earlier, -1) and (steps := (wanted - last) / (last - earlier)) < 2:
        growth = max(1.25, 1.1 * (4 / 3) ** steps)
    return min(int(growth * length), MOST_MASSES) if length < MOST_MASSES else 2 * length


def _crossing(Y: Expr, top: Expr, level: Expr, bits: int) -> tuple[list[arb], int, int]:
    """The distribution function, the first place where it may reach the level, and the first where it surely passes."""
    with precision(2 * bits):
        target, length = ball(level), 64
        while True:
            totals = ball_table(Y, length, bits).totals[:length]
            # Rough balls that hold the level may never pass it.
            if length > top or (totals[-1] > target if bits > ROUGH_BITS else not totals[-1] < target):
                break
            length = _next_length(totals, target)
    first = bisect_left(totals, True, key=lambda total: not total < target)
    return totals, first, bisect_left(totals, True, key=lambda total: total > target)


def lattice_quantile(Y: Expr, lattice: Lattice, level: Expr, upper: bool) -> Rewrite:
    """Ball arithmetic finds the point; only a distribution function too close to the level is compared exactly."""
    if level.free_symbols or Y.free_symbols:
        raise UndecidedError("the quantile of a sum on a lattice has no formula in its parameters")

    def cdf(k: int) -> Expr:
        return resolve(P(lattice.value(k) >= Y))

    def shown(k: int) -> Expr:
        if LONGEST_EXACT < k < min(lattice.top, len(totals)) and totals[k].rel_accuracy_bits() >= _SHOWN_BITS:
            return rounded(totals[k], 6)
        return side if (side := cdf(k)).is_Rational and side.q < 10**9 else decimal(side, 6)

    for bits in (ROUGH_BITS, 128 + (level.q.bit_length() if level.is_Rational else 0)):
        totals, k, sure = _crossing(Y, lattice.top, level, bits)
        if k == sure:
            break
    while k < sure and not (less(level, cdf(k)) if upper else not less(cdf(k), level)):
        k += 1
    point = lattice.value(k)
    below, upto = Eq(P(point > Y), shown(k - 1), evaluate=False), Eq(P(point >= Y), shown(k), evaluate=False)
    return Rewrite(point, Words("{} and {}", below, upto))
