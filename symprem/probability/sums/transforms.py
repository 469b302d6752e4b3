"""Convolution of piecewise and mixed laws, by multiplying their Laplace transforms and inverting term by term."""

from collections.abc import Callable
from functools import lru_cache, reduce
from itertools import pairwise
from typing import Any

from flint import arb, ctx
from sympy import Add, Basic, Dummy, Eq, Expr, Le, Rational, S, Symbol, binomial, exp, factorial, oo

from symprem.algebra.cases import less, ordered
from symprem.algebra.digits import Evaluator, Point, as_rational, evaluator
from symprem.algebra.exact import free_name
from symprem.algebra.pieces import Span
from symprem.algebra.signs import is_nonnegative
from symprem.algebra.special import Indicator
from symprem.algebra.tidy import weight
from symprem.core.risk import independent_groups
from symprem.core.rules import Line, Words
from symprem.errors import LimitError, UndecidedError
from symprem.numerics.precision import precision, with_error
from symprem.probability.quantities import MGF, PDF, E, P
from symprem.probability.shape import bounds, finite_law
from symprem.probability.sums.arithmetic import TooLong, ball
from symprem.probability.sums.counts import simplest
from symprem.probability.sums.inversion import Inverted
from symprem.probability.sums.laws import Convolution, RandomSum
from symprem.probability.sums.nodes import OfRisk
from symprem.probability.sums.shapes import ONE_ATOM, Terms, added, exponential_terms, height, integrated, product
from symprem.probability.sums.tables import count_masses

_MOST_EXACT_TERMS, _MOST_EXACT_COPIES, _MOST_SHIFTS = 80, 64, 13
_MOST_PRODUCTS = 6_000_000
DENSITY, ATOM = -1, -2


class _NoTerms(Exception):
    pass


def _parts(Y: Expr) -> list[Expr]:
    """The independent summands of Y; a random sum stays whole."""
    Y = simplest(Y)
    if isinstance(Y, Convolution):
        return _parts(Y.total)
    groups = independent_groups(Add.make_args(Y))
    return [part for group in groups for part in _parts(Add(*group))] if len(groups) > 1 else [Y]


def _leaf(Y: Expr) -> Terms:
    terms = None if Y.has(RandomSum) and finite_law(Y) is None else exponential_terms(Y)
    if terms is None:
        raise _NoTerms
    return terms


def _mixed(powers: list[tuple[Any, Terms]]) -> Terms:
    keys = dict.fromkeys(key for _, terms in powers for key in terms)
    return {key: added([p * terms[key] for p, terms in powers if key in terms]) for key in keys}


def _exact_terms(Y: Expr) -> Terms:
    def times(left: Terms, right: Terms) -> Terms:
        terms = product(left, right, S)
        if len(terms) > _MOST_EXACT_TERMS or sum(map(weight, terms.values())) > 40 * _MOST_EXACT_TERMS:
            raise TooLong
        return terms

    def of(part: Expr) -> Terms:
        if not isinstance(part, RandomSum) or part.parameter_risks:
            return _leaf(part)
        most = bounds(part.number)[1]
        if not (most.is_Integer and most <= _MOST_EXACT_COPIES) or (counts := finite_law(part.number)) is None:
            raise TooLong
        claim, powers = _exact_terms(part.claim), [{ONE_ATOM: S.One}]
        for _ in range(max(counts)):
            powers.append(times(powers[-1], claim))
        return _mixed([(p, powers[n]) for n, p in counts.items()])

    return reduce(times, map(of, _parts(Y)))


def by_transform(Y: Expr, exactly: bool) -> Inverted | None:
    try:
        if exactly:
            return _Closed(Y, _exact_terms(Y))
        if Y.free_symbols:
            return None
        with precision(64):
            _ball_terms(Y, S.Zero, 64)
    except (TooLong, _NoTerms):
        return None
    return _Certified(Y)


def _below(power: int, d: Any, integrals: Callable[[int], Any]) -> Any:
    """E[Y^power; Y <= d] from the repeated integrals of the law, which are the means of (d - Y)+^j/j!."""
    weights = ((j, (-1) ** j * int(binomial(power, j) * factorial(j))) for j in range(power + 1))
    return sum((w * d ** (power - j) * integrals(j) if j < power else w * integrals(j) for j, w in weights), 0)


class _Closed(Inverted):
    reason = Words("inverting the product of the Laplace transforms")

    def __init__(self, Y: Expr, terms: Terms) -> None:
        self.Y, self.terms = Y, terms
        s = Symbol(free_name("s", Y), positive=True)
        transform = Add(*(c * exp(-a * s) / (s + rate) ** m for (a, rate, m), c in terms.items()))
        if weight(transform) < 70:
            self.working = (Line(Eq(MGF.build(Y, -s), transform, evaluate=False), Words("in partial fractions")),)

    def _at(self, terms: Terms, x: Expr) -> Expr:
        return Add(*(height(key, c, x) for key, c in terms.items() if key[2] and not less(x, key[0])))

    def _has_many_pieces(self, x: Expr) -> bool:
        return bool(x.free_symbols) and not self.Y.free_symbols and len({a for a, _, _ in self.terms}) > _MOST_SHIFTS

    def below(self, power: int, d: Expr) -> Expr:
        if self._has_many_pieces(d):
            return Inverse(self.Y, power, d)
        integrals = [integrated(self.terms, S)]
        for _ in range(power):
            integrals.append(integrated(integrals[-1], S))
        return _below(power, d, lambda j: self._at(integrals[j], d))

    def above(self, d: Expr) -> Expr:
        if self._has_many_pieces(d) or any(less(d, a) for a, _, _ in self.terms):
            return super().above(d)
        # Past the last shift, the terms that do not decay add up to 1.
        return -self._at({key: c for key, c in integrated(self.terms, S).items() if key[1] != 0}, d)

    def density(self, x: Expr) -> Expr:
        return Inverse(self.Y, DENSITY, x) if self._has_many_pieces(x) else self._at(self.terms, x)

    def atoms(self, upto: Expr) -> dict[Expr, Expr]:
        return {a: c for (a, _, order), c in self.terms.items() if order == 0}

    def smooth_parts(self, span: Span, x: Symbol) -> list[tuple[Span, Expr]]:
        cuts = [a for a in ordered(a for a, _, _ in self.terms) if less(span.low, a) and less(a, span.high)]
        return [
            (
                Span(low, high),
                Add(*(height(key, c, x) for key, c in self.terms.items() if key[2] and not less(low, key[0]))),
            )
            for low, high in pairwise([span.low, *cuts, span.high])
        ]

    def quantile(self, level: Expr, upper: bool) -> Any:
        return super().quantile(level, upper) if self._has_many_pieces(Dummy()) else None


class _Certified(Inverted):
    reason = Words("inverting the Laplace transform term by term")

    def __init__(self, Y: Expr) -> None:
        self.Y = Y

    def below(self, power: int, d: Expr) -> Expr:
        return Inverse(self.Y, power, d)

    def density(self, x: Expr) -> Expr:
        return Inverse(self.Y, DENSITY, x)

    def atoms(self, upto: Expr) -> dict[Expr, Expr]:
        if not upto.is_number or upto is oo:
            return {S.Zero: Inverse(self.Y, ATOM, 0)} if self._only_atom_is_zero() else _undecided_atoms()
        with precision(64):
            terms, _ = _ball_terms(self.Y, _reach(ball(upto)), 64)
        return {a: Inverse(self.Y, ATOM, a) for a, _, order in terms if order == 0}

    def _only_atom_is_zero(self) -> bool:
        def atoms_at_zero(Y: Expr) -> bool:
            return all(
                atoms_at_zero(part.claim)
                if isinstance(part, RandomSum)
                else all(a == 0 or m for a, _, m in _leaf(part))
                for part in _parts(Y)
            )

        return atoms_at_zero(self.Y)

    def _atom(self, point: Expr) -> Expr:
        if point.is_number:
            return self.atoms(point).get(point, S.Zero)
        return S.Zero if self._only_atom_is_zero() and less(S.Zero, point) else Inverse(self.Y, ATOM, point)


def _undecided_atoms() -> Any:
    raise UndecidedError("the mean of this function over infinitely many atoms and a density is not found")


def _reach(x: arb) -> Rational:
    """A bound just above x that nearby points share."""
    unit = Rational(2) ** (int(x.abs_upper().log_base(2).floor().mid().unique_fmpz()) - 2) if abs(x) > 0 else S.One
    return (as_rational(x.abs_upper()) // unit + 1) * unit


@lru_cache(maxsize=16)
def _ball_terms(Y: Expr, reach: Expr, bits: int) -> tuple[Terms, arb]:
    """The terms that start within reach, and a bound on the mass left out by stopping each count."""
    work = 0

    def times(left: Terms, right: Terms) -> Terms:
        nonlocal work
        work += len(left) * len(right)
        if work > _MOST_PRODUCTS:
            raise LimitError("this convolution has too many terms; put the claims on a lattice with Discretize")
        return product(left, right, ball, reach)

    total, lost = {ONE_ATOM: arb(1)}, arb(0)
    for part in _parts(Y):
        if not is_nonnegative(bounds(part)[0]):
            raise _NoTerms
        if not isinstance(part, RandomSum) or part.parameter_risks:
            total = times(total, {key: ball(c) for key, c in _leaf(part).items()})
            continue
        claim, lost_in_claim = _ball_terms(part.claim, reach, bits)
        mixture: Terms = {}
        power = total
        for n, (p, rest) in enumerate(count_masses(part.number)):
            for key, c in power.items() if not p.is_zero() else ():
                mixture[key] = mixture.get(key, 0) + p * c
            lost += p * n * lost_in_claim
            if not power or rest.abs_lower() < arb(2) ** -bits:
                break
            power = times(power, claim)
        total, lost = mixture, lost + (rest.abs_upper() if power else 0)
    return total, lost


@lru_cache(maxsize=32)
def _integrals(Y: Expr, reach: Expr, bits: int, times: int) -> Terms:
    return integrated(_integrals(Y, reach, bits, times - 1), ball) if times else _ball_terms(Y, reach, bits)[0]


class Inverse(OfRisk):
    """E[Y^kind; Y <= x], or the density or the atom of Y at x, from the terms of its transform as balls."""

    costly = True
    latex_form = text_form = "{0}"

    def shown(self) -> tuple[Basic, ...]:
        Y, kind, x = self.args
        event = Le(Y, x, evaluate=False)
        named = {DENSITY: PDF.build(Y, x), ATOM: P(Eq(Y, x, evaluate=False)), 0: P(event)}
        return (named.get(int(kind)) or E(Y**kind * Indicator(event)),)

    def _eval_derivative(self, symbol: Basic) -> Expr | None:
        Y, kind, x = self.args
        if kind == DENSITY:
            return super()._eval_derivative(symbol)
        return S.Zero if kind == ATOM else x**kind * Inverse(Y, DENSITY, x) * x.diff(symbol)

    def evaluator(self) -> Evaluator:
        Y, kind, argument = self.args

        def compute(point: Point) -> arb:
            # Partial fractions cancel, so they get spare digits.
            bits = 1 << (ctx.prec + 64).bit_length()
            with precision(bits):
                x = evaluator(argument)(point)
                value = _inverse(Y, int(kind), x, argument, bits) if x.is_finite() else arb.nan()
            return +value

        return compute


def _inverse(Y: Expr, kind: int, x: arb, exactly: Expr, bits: int) -> arb:
    high = bounds(Y)[1]
    reach = high if high.is_Rational and _reach(x) * 4 > high else _reach(x)
    terms, lost = _ball_terms(Y, reach, bits)

    def started(shift: Expr) -> bool | None:
        gap = x - ball(shift)
        return True if gap >= 0 or shift == exactly else False if gap < 0 else None

    def at(times: int) -> arb:
        total, groups = arb(0), dict[tuple[Expr, Expr], arb]()
        for (shift, rate, order), c in _integrals(Y, reach, bits, times).items():
            if order and (inside := started(shift)) is not False:
                gap = arb(0) if shift == exactly else x - ball(shift)
                term = c * (gap ** (order - 1) if gap > 0 or order == 1 else arb(0, gap.abs_upper() ** (order - 1)))
                term *= arb(order).rgamma()
                groups[shift, rate] = groups.get((shift, rate), 0) + (term if inside else term.union(0))
        return sum((value * (-ball(rate) * (x - ball(shift))).exp() for (shift, rate), value in groups.items()), total)

    if kind == ATOM:
        atoms = ((a, c) for (a, _, order), c in terms.items() if order == 0 and (x - ball(a)).contains(0))
        return with_error(sum((c if a == exactly or x == ball(a) else c.union(0) for a, c in atoms), arb(0)), lost)
    if kind == DENSITY:
        return with_error(at(0), lost.abs_upper().sqrt())
    return with_error(_below(kind, x, lambda j: at(j + 1)), lost * abs(x) ** kind if kind else lost)
