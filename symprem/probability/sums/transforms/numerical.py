"""The distribution function of any sum of non-negative claims, and its integrals, by inverting the transform.

The atoms are added up on their lattice. The rest has a kink at each sum of the points where a claim's formula changes.
Where those are too near for the series of the whole transform, it is expanded in their delays, and each term, which is
smooth, is inverted at its own time.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache, lru_cache, partial, reduce
from math import ceil, log2

from flint import acb, acb_series, arb, ctx
from sympy import Expr, Rational, S, floor

from symprem.algebra.digits.conversions import ball
from symprem.errors import LimitError, UndecidedError
from symprem.numerics.fourier import Inverter, level_for
from symprem.numerics.laplace import Grid
from symprem.numerics.precision import precision, with_error
from symprem.probability.sums.transforms.composition import Claim, composition, usual_count
from symprem.probability.sums.transforms.ripples import Ripples
from symprem.probability.sums.transforms.spectra import delayed_transforms, of_atoms, whole_transform

MOST_ATOMS, MOST_KINKS = 200_000, 256
_FEW_TERMS, _MOST_TERMS, _MOST_TERMS_OF_MANY_CLAIMS = 5, 2000, 20_000
"""The first is for each bit."""


class NumericalLaw:
    def __init__(self, Y: Expr) -> None:
        self.whole = composition(Y)
        self.claims = list(dict.fromkeys(self.whole.claims()))
        self.count = usual_count(self.whole)
        self._guard = int(log2(self.count + 2))
        self.atom_step = _common_step([place for claim in self.claims for place in claim.atoms])
        if self.atom_step is None:
            raise UndecidedError("its claims have atoms that are not multiples of one step")
        self.kinks = sorted({start for claim in self.claims for start in claim.starts if start})
        self.kink_step = _common_step(self.kinks)
        self._unsettled: dict[tuple[Expr, int], arb] = {}
        self._ripples = Ripples(self.claims)
        self.claims_tail = self._ripples.tail
        self._direct = Inverter(self._without_atoms, self._ripples.terms_for_all, is_smooth=not self.kinks)
        self._expansions = cache(self._expansion)
        self._atoms = cache(self._atom_masses)

    def exponent_near(self, tail: float) -> int:
        """A first guess at the power of 2 that the sum exceeds with this probability: many claims, or one large one."""
        return ceil(log2(self.count * self._ripples.exceeded(0.3) + self._ripples.exceeded(tail / self.count)))

    def integral(self, x: Expr, times: int, bits: int) -> arb:
        """The density (0), the distribution function (1) or an integral of that, at a number, to about so many bits."""
        bits = level_for(bits)
        with precision(2 * bits + 64):
            if not times and x >= 0 and (x == 0 or (self.kink_step and (x / self.kink_step).is_Integer)):
                return self._density_from_the_right(x, bits)
            if x <= 0:
                return self.atom(x) if times == 1 else arb(0)
            atoms = enumerate(self.atoms_up_to(x) if times else [])
            gap, step = ball(x), ball(self.atom_step)
            total = sum((p * (gap - k * step) ** (times - 1) for k, p in atoms if times > 1), arb(0))
            total = total / arb.fac_ui(max(times - 1, 0)) + (sum(self.atoms_up_to(x)) if times == 1 else 0)
            return total + self._smooth_part(x, times, bits)

    def _density_from_the_right(self, x: Expr, bits: int) -> arb:
        """At a point where it may jump, this is its limit, if it has one."""
        gap = (self.kink_step or S(2) ** self.exponent_near(0.5) / int(self.count + 1)) / 2**bits
        far, near = (self._smooth_part(x + gap / 2**j, 0, level_for(2 * bits + 24)) for j in (0, 16))
        return with_error(near, 2 * abs(near - far))

    def _smooth_part(self, x: Expr, times: int, bits: int) -> arb:
        if (x, times) in self._unsettled:
            return self._unsettled[x, times]
        tolerance = ball(x) ** (times - 1) * (slack := arb(2) ** (min(12, bits // 4) - bits))
        direct = partial(self._direct.at, ball(x), 0, times, bits)
        if self.kinks:
            value = direct(_FEW_TERMS * max(bits, 32) * (1 if x < 16 * self.kinks[0] and self.count < 16 else 4))
            if value.is_finite() and value.rad() < tolerance:
                return value
            with suppress(UndecidedError):
                if (value := self._by_delays(x, times, bits, tolerance)).is_finite() and value.rad() < tolerance:
                    return value
        value = direct(_MOST_TERMS_OF_MANY_CLAIMS if self.count > 1000 else _MOST_TERMS)
        if not value.is_finite():
            raise UndecidedError(
                "numerical inversion does not settle, because the law of this sum has too many fine ripples or kinks; "
                'bound it with Discretize(X, step=..., method=...) by "floor" and "ceiling"'
            )
        if not value.rad() < tolerance + abs(value) * slack:
            # More bits would only need more terms.
            self._unsettled[x, times] = value
        return value

    def _by_delays(self, x: Expr, times: int, bits: int, tolerance: arb) -> arb:
        step = _common_step([kink for kink in self.kinks if kink <= x])
        if step is None or (last := int(floor(x / step)) if step else 0) >= MOST_KINKS:
            return arb.nan()
        passed = max([S.Zero, *(kink for kink in self.kinks if kink <= x)])
        inverter = self._expansions(step, passed, 1 << last.bit_length())
        for _ in range(3):
            terms = (
                inverter.at(ball(x - k * step), k, times, bits, 16 * bits) for k in range(last + 1) if x != k * step
            )
            total = sum(terms, arb(0))
            # The terms may be far larger than their sum.
            if not total.is_finite() or total.rad() < tolerance or bits == level_for(bits + 1):
                break
            bits = level_for(bits + int(float((total.rad() / tolerance).log()) / 0.69) + 8)
        return total

    def _without_atoms(self, grid: Grid, bits: int) -> list[list[acb]]:
        with precision(ctx.prec + self._guard):
            combine = self.whole.combining()
            rows = _by_points({claim: whole_transform(claim, grid, bits + self._guard) for claim in self.claims})
            atoms = _by_points({claim: of_atoms(claim.atoms, grid) for claim in self.claims})
            return [[combine(row) - combine(own) for row, own in zip(rows, atoms, strict=True)]]

    def _expansion(self, step: Expr, reach: Expr, length: int) -> Inverter:
        def spectra(grid: Grid, bits: int) -> list[list[acb]]:
            with precision(2 * ctx.prec), _series_of(length):
                combine, atoms = self.whole.combining(), self._atom_series(step, length)
                with precision(ctx.prec // 2 + self._guard):
                    parts = {claim: delayed_transforms(claim, reach, grid, bits + self._guard) for claim in self.claims}
                if any(abs(delayed[S.Zero][0]) > 1.001 for delayed in parts.values()):
                    raise UndecidedError("a continued formula is no survival function")
                places = {start: int(start / step) if start else 0 for delayed in parts.values() for start in delayed}
                columns = [
                    _padded(
                        combine({c: _series({places[a]: v[j].mid() for a, v in d.items()}) for c, d in parts.items()})
                        - atoms
                    )
                    for j in range(grid.size)
                ]
            return [list(row) for row in zip(*columns, strict=True)]

        return Inverter(spectra, self._ripples.terms_for_peaks, is_smooth=True)

    def _atom_series(self, step: Expr, length: int) -> acb_series:
        """The generating function of the atoms, on multiples of the step."""

        def own(claim: Claim) -> acb_series:
            places = (
                (place / step if place and step else S.Zero if not place else S(length), p)
                for place, p in claim.atoms.items()
            )
            return _series({int(k): acb(ball(p)) for k, p in places if k.is_Integer and k < length})

        return self.whole.combining()({claim: own(claim) for claim in self.claims})

    def _atom_masses(self, length: int, bits: int) -> list[arb]:
        with precision(bits + 2 * length.bit_length() + self._guard), _series_of(length):
            return [mass.real for mass in _padded(self._atom_series(self.atom_step, length))]

    def atoms_up_to(self, x: Expr) -> list[arb]:
        """The masses at the multiples of `atom_step`."""
        bits = 64 * (ctx.prec // 64 + 1)
        if not self.atom_step:
            return self._atoms(1, bits)
        if (count := int(floor(x / self.atom_step)) + 1) <= MOST_ATOMS:
            return self._atoms(1 << (count - 1).bit_length(), bits)[:count]
        raise LimitError(f"this sum has more than {MOST_ATOMS:,} atoms below that point")

    def atom(self, x: Expr) -> arb:
        is_place = x == 0 or (x > 0 and self.atom_step and (x / self.atom_step).is_Integer)
        return self.atoms_up_to(x)[-1] if is_place else arb(0)


numerical_law = lru_cache(maxsize=8)(NumericalLaw)


def _by_points(columns: Mapping[Claim, list[acb]]) -> Iterator[dict[Claim, acb]]:
    return (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))


def _series(terms: dict[int, acb]) -> acb_series:
    return acb_series([terms.get(k, 0) for k in range(min(max(terms, default=0) + 1, ctx.cap))], prec=ctx.cap)


def _padded(series: acb_series) -> list[acb]:
    return (series.coeffs() + [acb(0)] * ctx.cap)[: ctx.cap]


@contextmanager
def _series_of(length: int) -> Iterator[None]:
    before, ctx.cap = ctx.cap, length
    try:
        yield
    finally:
        ctx.cap = before


def _common_step(places: list[Expr]) -> Expr | None:
    """0 if there is no place but 0."""
    if not (places := [place for place in places if place]):
        return S.Zero
    ratios = [(place / places[0]).cancel() for place in places]
    return places[0] * reduce(Rational.gcd, ratios) if all(ratio.is_Rational for ratio in ratios) else None
