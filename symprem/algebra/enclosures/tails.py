"""What an envelope proves about a function of t far out: its sign, its limit, and its integral or sum."""

from collections.abc import Iterator

from flint import arb, ctx
from sympy import Dummy, Expr, Rational, S, Symbol, ceiling, floor, oo

from symprem.algebra.digits.evaluators import Point
from symprem.algebra.enclosures.asymptotics import Share
from symprem.algebra.enclosures.envelopes import Envelope
from symprem.algebra.enclosures.ranges import slope_of
from symprem.algebra.enclosures.scales import (
    CONSTANT,
    IDENTITY,
    LEAST_START,
    LOG,
    LOG_LOG,
    Coefficient,
    Scale,
    Terms,
    leader,
    product,
    quotient,
    raised,
)
from symprem.numerics.intervals import NOUGHT, Interval, NoEnclosure
from symprem.numerics.precision import precision
from symprem.numerics.rays import bits_at
from symprem.numerics.unknown import UNKNOWN, Unknown

# Everything here is about this variable, as it tends to infinity.
T = Dummy("t", positive=True)
_ORDERS = (1, 5)
_STARTS = [arb(LEAST_START) ** (1 << j) for j in range(9)]
# A falling power of t that bounds an integrand.
_MAJORANTS = [1 + Rational(1, 8**j) for j in range(5)]


def _expansions(f: Expr, start: arb, point: Point, t: Dummy = T) -> Iterator[tuple[Envelope, Terms]]:
    """First the quick one, then the one that sees through deeper cancellations."""
    for order in _ORDERS:
        envelope = Envelope(t, start, order, point)
        try:
            terms = envelope.terms(f)
        except NoEnclosure:
            continue
        yield envelope, terms


def _far_out(f: Expr) -> Iterator[tuple[Envelope, Terms]]:
    """For questions about the limit alone, any start will do."""
    for start in _STARTS[4::4]:
        yield from _expansions(f, start, {})


def _sign_from(f: Expr, start: arb, depth: int) -> int:
    for envelope, terms in _expansions(f, start, {}):
        if side := envelope.sign_of_terms(terms):
            return side
    if depth and _fades(f, start) and (slope := slope_of(f, T)) is not UNKNOWN:
        return -_sign_from(slope, start, depth - 1)
    return 0


def _fades(f: Expr, start: arb) -> bool:
    return any(all(_way(scale) < 0 for scale in terms) for _, terms in _expansions(f, start, {}))


def eventual_sign(f: Expr) -> tuple[arb, int] | Unknown:
    """A point from which on f keeps one sign, and that sign."""

    def side_from(start: arb, depth: int) -> int:
        with precision(min(bits_at(start), 512)):
            return _sign_from(f, start, depth)

    if side := side_from(_STARTS[0], 0):
        return _STARTS[0], side
    for depth in (0, 2):
        # What is not seen from the farthest start is not seen from a nearer one.
        if side := side_from(_STARTS[-1], depth):
            return next((start for start in _STARTS[not depth : -1] if side_from(start, depth)), _STARTS[-1]), side
    return UNKNOWN


def sign_beyond(f: Expr, x: Symbol, start: Expr) -> int:
    """The one sign that f is shown to keep from a positive number on, or 0."""
    with precision(128):
        return _sign_from(f.xreplace({x: start * T / LEAST_START}), arb(LEAST_START), 0)


def _way(scale: Scale) -> int:
    """1 if a scale surely tends to infinity, -1 if it surely tends to 0, and otherwise 0."""
    if not scale:
        return 0
    top = leader([key for key, _ in scale])
    return dict(scale)[top].range.sign if _leads(top, [key for key, _ in scale]) and _soars(top) else 0


def _soars(key: Scale) -> bool:
    return key == LOG_LOG or _way(key) > 0


def _leads(top: Scale, scales: list[Scale]) -> bool:
    return all(other == top or _is_outgrown(other, top) for other in scales)


def _is_outgrown(other: Scale, top: Scale) -> bool:
    if other == LOG_LOG:
        return all(value.exact is not None for _, value in top) and _way(top) > 0 or _is_outgrown(LOG, top)
    return top != LOG_LOG and _way(quotient(other, top)) < 0


def _stepless(f: Expr) -> Expr:
    """With the one floor or ceiling of a linear function as the variable, so that it is the same wherever it occurs."""
    steps = [node for node in f.atoms(floor, ceiling) if T in node.free_symbols]
    if len(steps) != 1 or not ((slope := steps[0].args[0].diff(T)).is_number and slope.is_positive):
        return f
    before = T + Share(T) if isinstance(steps[0], floor) else T - Share(T)
    return f.xreplace({steps[0]: T, T: (before - steps[0].args[0].xreplace({T: 0})) / slope})


@precision(192)
def numeric_limit(f: Expr) -> Expr | Unknown:
    for envelope, terms in _far_out(_stepless(f)):
        rest = [scale for scale in terms if scale != CONSTANT]
        if all(_way(scale) < 0 for scale in rest):
            if (value := terms[CONSTANT].exact if CONSTANT in terms else S.Zero) is not None:
                return value
        elif _way(top := leader(rest)) > 0 and (side := envelope.relative(terms, top).sign):
            return side * oo
    return UNKNOWN


@precision(192)
def numeric_order(f: Expr) -> tuple[Expr, Expr, int] | Unknown:
    """(a, b, sign) for a function that stays within constant factors of ±t^a (ln t)^b."""
    for envelope, terms in _far_out(f):
        powers = {key: value.exact for key, value in leader(list(terms) or [LOG_LOG])}
        if set(powers) <= {LOG, LOG_LOG} and None not in powers.values():
            share = envelope.relative(terms, leader(list(terms)))
            if share.sign and share.is_finite:
                return powers.get(LOG, S.Zero), powers.get(LOG_LOG, S.Zero), share.sign
    return UNKNOWN


@precision(192)
def numeric_divergence(f: Expr) -> int | Unknown:
    """The sign of the infinity that the integral or sum of f reaches, or 0 if it converges absolutely."""
    for envelope, terms in _far_out(f):
        if all(_share(envelope, scale, False).is_finite for scale in terms):
            return 0
        top = leader(list(terms))
        borderline = product(top, product(IDENTITY, LOG))
        if (not borderline or _way(borderline) > 0) and (side := envelope.relative(terms, top).sign):
            return side
    return UNKNOWN


def beyond(f: Expr, t: Dummy, point: Point, start: arb, whole_numbers: bool) -> arb:
    """The integral, or the sum, of f from a point on. It is not finite where no bound is found."""
    best = arb.nan()
    for envelope, terms in _expansions(f, start, point, t):
        shares = [value.range * _share(envelope, scale, whole_numbers) for scale, value in terms.items()]
        total = sum(shares, Interval(NOUGHT, NOUGHT)).ball()
        best = total if total.is_finite() and not best.rad() < total.rad() else best
        # The deeper expansion costs more than it saves, unless the quadrature would have to go far out.
        if best.is_finite() and (
            best.rad() < arb(2) ** (-8 * ctx.prec) or start < (2**12 if whole_numbers else 2**100)
        ):
            break
    return best


def _share(envelope: Envelope, scale: Scale, whole_numbers: bool) -> Interval:
    """The integral or the sum of one scale."""
    start, powers = envelope.start, dict(scale)
    if whole_numbers and set(powers) == {LOG} and powers[LOG].exact is not None and powers[LOG].range.high < -1:
        return Interval.of((-powers[LOG].range.ball()).zeta(start))
    if set(powers) <= {LOG, LOG_LOG} and LOG in powers and all(power.exact is not None for power in powers.values()):
        area = _area(
            -powers[LOG].range.ball() - 1, powers[LOG_LOG].range.ball() if LOG_LOG in powers else NOUGHT, start
        )
        height = envelope.of_scale(scale)
        # A sum of terms that rise and then fall differs from the integral by at most the largest of them.
        if area.is_finite() and height.is_finite:
            return Interval.of(area) + (height.hull(-height) if whole_numbers else Interval(NOUGHT, NOUGHT))
    for power in _MAJORANTS:
        exponent = Coefficient.of(power, {})
        if (height := envelope.of_scale(product(scale, raised(IDENTITY, exponent)))).is_finite:
            p = exponent.range.ball()
            return Interval(NOUGHT, height.high * (start ** (1 - p) / (p - 1) + whole_numbers * start**-p))
    return Interval(NOUGHT, arb.pos_inf())


def _area(decay: arb, logs: arb, start: arb) -> arb:
    """The integral of t^(-1 - decay) (ln t)^logs."""
    if decay > 0:
        return (decay * start.log()).gamma_upper(logs + 1) / decay ** (logs + 1)
    return start.log() ** (logs + 1) / -(logs + 1) if decay.is_zero() and logs < -1 else arb.nan()
