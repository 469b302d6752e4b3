"""Incomplete gamma and beta functions, also for the large parameters at which FLINT's own are slow or lose digits."""

from flint import acb, arb, ctx

from symprem.numerics.precision import precision, with_error
from symprem.numerics.quadrature import flint_integral

_SMALL_SHAPE, _LARGE_SHAPE = 100, 3000
_MOST_BITS_WHEN_LARGE = 20_000


def upper_gamma(a: arb, x: arb) -> arb:
    if not _is_large(a, x):
        return x.gamma_upper(a)
    return _gamma_tail(a, x, 1) if x > a else a.gamma() - _gamma_tail(a, x, -1)


def lower_gamma(a: arb, x: arb) -> arb:
    if x > a:
        # Far out, a bound on the upper part is enough, and FLINT is slow to give its digits.
        if x > 2 * a + 2 and (bound := 2 * ((a - 1) * x.log() - x).exp()) < a.gamma() * arb(2) ** -ctx.prec:
            return with_error(a.gamma(), bound)
        return a.gamma() - upper_gamma(a, x)
    return _gamma_tail(a, x, -1) if _is_large(a, x) else x.gamma_lower(a)


def _is_large(a: arb, x: arb) -> bool:
    return bool(a > _LARGE_SHAPE and a / 16 < x < 16 * a)


def _gamma_tail(a: arb, x: arb, way: int) -> arb:
    """The integral from x outward, with x·exp(v) as the variable. The logarithm of its integrand is concave in v."""
    if ctx.prec > _MOST_BITS_WHEN_LARGE // 8:
        return arb.nan()

    def exponent(v: acb) -> acb:
        return (a - x) * v - x * v * v * v.hypgeom_1f1(1, 3) / 2

    reach = (way / (abs(a - x) + x.sqrt())).mid()
    while not exponent(acb(reach)).real < -0.7 * ctx.prec:
        if not abs(reach := reach * 1.5) < 8:
            return arb.nan()
    tolerance = abs(reach) * arb(2) ** -ctx.prec
    near = flint_integral(lambda v: exponent(v).exp(), arb(0), reach, abs_tol=tolerance).real
    rest = exponent(acb(reach)).real.exp() / abs(a - x * reach.exp())
    with precision(ctx.prec + 64):
        return with_error(way * near, rest) * (a * x.log() - x).exp()


def incomplete_beta(x: arb, a: arb, b: arb) -> arb:
    if b > 0 and x * (a + b) > a:
        return a.gamma() * b.gamma() / (a + b).gamma() - _beta_from_zero(1 - x, b, a)
    return _beta_from_zero(x, a, b)


def _beta_from_zero(x: arb, a: arb, b: arb) -> arb:
    if not (a + b > 200 and b > 0 and 0 < x < 1):
        return x.beta_lower(a, b)
    # Near 1 the series is long, and it is quicker to pay for the digits that the complement loses.
    if x > 0.75 and b < _SMALL_SHAPE and (lost := -3 * a * x.log()) < 4000:
        with precision(ctx.prec + 64 + int(float(lost))):
            value = a.gamma() * b.gamma() / (a + b).gamma() - (1 - x.mid()).beta_lower(b, a)
            value += (x - x.mid()) * x ** (a - 1) * (1 - x) ** (b - 1)
        if value.rel_accuracy_bits() > ctx.prec - 40:
            return value
    if ctx.prec > _MOST_BITS_WHEN_LARGE:
        return arb.nan()
    # FLINT's own series cancels badly here. These terms are positive, and their ratios are bounded by the next or x.
    term = total = arb(1)
    for j in range(10_000_000):
        ratio = (a + b + j) * x / (a + 1 + j)
        term *= ratio
        total += term
        if j % 16 == 0 and (bound := ratio.max(x)) < 1 and term < total * (1 - bound) * arb(2) ** -ctx.prec:
            return with_error(total, term / (1 - bound)) * x**a * (1 - x) ** b / a
    return arb.nan()
