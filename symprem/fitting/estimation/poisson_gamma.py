"""The law of a Poisson sum of gamma claims, in a form that can be summed and differentiated over many rows."""

from itertools import count
from math import factorial
from typing import NamedTuple

from flint import arb, arb_poly, arb_series, ctx
from sympy import Expr, S, exp, log

from symprem.algebra.special.function import Special
from symprem.algebra.special.incomplete import UpperGamma
from symprem.laws.counts import Poisson
from symprem.probability.sums.compound import Compound
from symprem.probability.sums.named_mixtures import as_gamma
from symprem.probability.tweedie import Tweedie

MOST_CLAIMS = 2000
_HIGHEST_SHAPE = 20_000
_BLOCK, _SHAPES_KEPT = 24, 4


class PoissonGamma(NamedTuple):
    """The mean number of claims, their shape and scale, and ln(count/scale^shape) in its simplest form."""

    count: Expr
    shape: Expr
    scale: Expr
    offset: Expr

    @classmethod
    def of(cls, X: Expr) -> "PoissonGamma | None":
        if isinstance(X, Tweedie) and not X.parameter_risks:
            (claims, a, scale), p, phi = X.form(), X.power, X.dispersion
            return cls(claims, a, scale, -(a + 1) * log(phi) - a * log(p - 1) - log(2 - p))
        if isinstance(X, Compound) and isinstance(N := X.number, Poisson) and not X.parameter_risks:
            if claim := as_gamma(X.claim):
                return cls(N.mean, *claim, log(N.mean) - claim[0] * log(claim[1]))
        return None

    def log_density(self, x: Expr) -> Expr:
        """For x > 0."""
        series = ClaimSeries(self.shape, self.shape * log(x) + self.offset, 0, 0)
        return log(series) - log(x) - x / self.scale - self.count

    def survival(self, x: Expr) -> Expr:
        """For x >= 0."""
        return ClaimsTail(self.count, self.shape, x / self.scale)


class ClaimsTail(Special):
    """P(S > y) for a Poisson number of gamma claims, given its mean, their shape and y in units of their scale."""

    nargs = 3
    latex_form, text_form = r"Q\left({0}, {1}, {2}\right)", "Q({0}, {1}, {2})"

    @classmethod
    def eval(cls, claims: Expr, a: Expr, y: Expr) -> Expr | None:
        return 1 - exp(-claims) if y == 0 else None

    @staticmethod
    def of_balls(claims: arb, a: arb, y: arb) -> arb:
        """The chance of more claims than were summed over bounds what is left."""
        if y == 0:
            return -(-claims).expm1()
        if not (0 < claims < MOST_CLAIMS and a > 0 and y > 0):
            return arb.nan()
        total, weight, negligible = arb(0), (-claims).exp(), arb(2) ** -ctx.prec
        for n in range(1, 4 * MOST_CLAIMS):
            weight *= claims / n
            if 2 * claims < n and weight < total * negligible:
                return total + arb(0, 2 * weight.abs_upper())
            if not (n * a < _HIGHEST_SHAPE and y < _HIGHEST_SHAPE):
                break
            total += weight * UpperGamma.of_balls(n * a, y) * (n * a).rgamma()
        return arb.nan()


class ClaimSeries(Special):
    """The sum of exp(n·u)/(n! Γ(n·a)) over n = 1, 2, ..., differentiated j times in u and k times in a.

    It is `Wright` at exp(u), whose terms are too slow to work out anew for every observation.
    """

    nargs = 4

    @classmethod
    def eval(cls, a: Expr, u: Expr, j: Expr, k: Expr) -> None:
        return None

    def forms(self) -> tuple[str, str]:
        slopes = "1" * int(self.args[3]) + "2" * int(self.args[2])
        latex, text = (f"V_{{{{{slopes}}}}}", f"V_{slopes}") if slopes else ("V", "V")
        return latex + r"\left({0}, {1}\right)", text + "({0}, {1})"

    def _eval_is_positive(self) -> bool | None:
        return self.args[3] == 0 or None

    def fdiff(self, argindex: int = 1) -> Expr:
        a, u, j, k = self.args
        return ClaimSeries(a, u, j + int(argindex == 2), k + int(argindex == 1)) if argindex < 3 else S.Zero

    @staticmethod
    def of_balls(a: arb, u: arb, j: arb, k: arb) -> arb:
        if not (a > 0 and a.is_finite() and u.is_finite()):
            return arb.nan()
        if (shape := _shapes.get(key := _key(a))) is None:
            if len(_shapes) >= _SHAPES_KEPT:
                _shapes.clear()
            shape = _shapes[key] = _Shape(a)
        return shape.value(u, int(j.unique_fmpz()), int(k.unique_fmpz()))


def _key(x: arb) -> tuple[object, ...]:
    return *x.mid().man_exp(), *x.rad().man_exp(), ctx.prec


class _Block(NamedTuple):
    """Some consecutive coefficients, and bounds on the first and the last with the growth from there outwards."""

    coefficients: arb_poly
    first: arb
    last: arb
    rise_into: arb
    rise_after: arb


class _Shape:
    """The series for one shape. Its coefficients serve every observation."""

    def __init__(self, a: arb) -> None:
        self._a, self._shift, self._negligible = a, a * a.log(), arb(2) ** -ctx.prec
        self._blocks: dict[tuple[int, int, int], _Block] = {}
        self._values: dict[tuple[object, ...], arb] = {}

    def _coefficient(self, n: int, j: int, k: int) -> arb:
        y = n * self._a
        slope = (arb_series([y, 1], prec=k + 1).rgamma().coeffs() + [arb(0)] * k)[k] if k else y.rgamma()
        return slope * (factorial(k) * n ** (j + k)) / arb.fac_ui(n)

    def _bound(self, n: int, j: int, k: int) -> arb:
        """By Cauchy's estimate on a circle of radius 1, where |1/Γ| is below 10/Γ(max(y - 1, 2)). It is log-concave."""
        return (n * self._a - 1).max(arb(2)).rgamma() * (10 * factorial(k) * n ** (j + k)) / arb.fac_ui(n)

    def _block(self, place: int, j: int, k: int) -> _Block:
        if (place, j, k) not in self._blocks:
            terms = range(place * _BLOCK + 1, (place + 1) * _BLOCK + 1)
            before, first, last, after = (
                self._bound(max(n, 1), j, k) for n in (terms[0] - 1, terms[0], terms[-1], terms[-1] + 1)
            )
            coefficients = arb_poly([self._coefficient(n, j, k) for n in terms])
            self._blocks[place, j, k] = _Block(coefficients, first, last, first / before, after / last)
        return self._blocks[place, j, k]

    def value(self, u: arb, j: int, k: int) -> arb:
        if (key := (*_key(u), j, k)) not in self._values:
            self._values[key] = self._summed(u, j, k)
        return self._values[key]

    def _summed(self, u: arb, j: int, k: int) -> arb:
        """Block by block, outward from the largest term, until a geometric series bounds what is left."""
        if not (peak := ((u - self._shift) / (1 + self._a)).exp()) < MOST_CLAIMS or not u.rad() < 1e-3:
            return arb.nan()
        z, start, total = u.exp(), int(float(peak)) // _BLOCK, arb(0)
        stride = z**_BLOCK
        power = centre = z * stride**start
        for place in count(start):
            block = self._block(place, j, k)
            total += block.coefficients(z) * power
            power *= stride
            rest = block.last * block.rise_after * power / (room := 1 - block.rise_after * z)
            if room > 0 and rest < total.abs_upper() * self._negligible:
                total += arb(0, rest.abs_upper())
                break
            if place * _BLOCK > 4 * MOST_CLAIMS or not total.is_finite():
                return arb.nan()
        power = centre
        for place in range(start, 0, -1):
            block = self._block(place, j, k)
            rest = block.first * power * (place * _BLOCK)
            if block.rise_into * z > 1 and rest < total.abs_upper() * self._negligible:
                return total + arb(0, rest.abs_upper())
            power /= stride
            total += self._block(place - 1, j, k).coefficients(z) * power
        return total


_shapes: dict[tuple[object, ...], _Shape] = {}
