"""Sums of gamma risks of any scales, as one gamma risk whose shape is a lattice risk.

A gamma risk of shape α and scale θ is one of shape α + K and any smaller scale θ', where K is negative binomial
with r = α and success θ'/θ. Shapes add up, so the whole sum is gamma given its total shape.
"""

from typing import Self

from sympy import Add, Eq, Expr, Mul, S, oo

from symprem.algebra.cases.exploring import ordered
from symprem.algebra.cases.signs import is_positive
from symprem.algebra.tidy import tidy
from symprem.core.rewriting import resolve
from symprem.core.risk import fix, independent_groups, risks_in, split_constant
from symprem.core.rules import Words
from symprem.laws.counting import CountLaw
from symprem.laws.counts import NegativeBinomial
from symprem.probability.derived_laws import Mixture
from symprem.probability.quantities import P, mean
from symprem.probability.sums.compound import Compound
from symprem.probability.sums.lattice.certified import DENSITY
from symprem.probability.sums.lattice.structure import finite_cause, lattice_of, lattice_under
from symprem.probability.sums.laws import Convolution
from symprem.probability.sums.named_mixtures import as_gamma
from symprem.probability.sums.panjer_class import simplest
from symprem.probability.sums.transforms.gamma_series import GammaSeries
from symprem.probability.sums.transforms.inversion import Inverted
from symprem.probability.sums.transforms.summands import exponential_terms


class _NotGamma(Exception):
    """A risk is not made of gamma risks."""


def _shape(Y: Expr, scales: list[Expr], smallest: Expr | None = None) -> Expr:
    """The total shape in units of the smallest scale. A first pass, without that, only collects the scales."""

    def one(shape: Expr, scale: Expr) -> Expr:
        scales.append(scale)
        return shape if smallest in (None, scale) else shape + NegativeBinomial(r=shape, success=smallest / scale)

    def of(Y: Expr, factor: Expr) -> Expr:
        own, Y = split_constant(simplest(Y), Mul)
        if own == 0:
            return S.Zero
        if not risks_in(Y) or not own.is_positive:
            raise _NotGamma
        factor *= own
        if found := as_gamma(Y):
            return one(found[0], factor * found[1])
        if len(groups := independent_groups(Add.make_args(Y))) > 1:
            return Add(*(of(Add(*group), factor) for group in groups))
        if root := finite_cause(Y) if not isinstance(Y, Compound) or Y.parameter_risks else None:
            return Mixture([(p, of(fix(Y, {root: v}), factor)) for v, p in (root.outcomes() or {}).items()])
        if any(risk.parameter_risks for risk in risks_in(Y)):
            raise _NotGamma
        if isinstance(Y, Convolution):
            return of(Y.total, factor)
        if isinstance(Y, Compound):
            return Y.like(Y.number, of(Y.claim, factor))
        if isinstance(Y, Mixture):
            return Mixture([(weight, of(part, factor)) for weight, part in zip(Y.weights, Y.parts, strict=True)])
        terms = exponential_terms(Y)
        if not terms or not all(
            a == 0 and is_positive(c) and (m == 0 or is_positive(r)) for (a, r, m), c in terms.items()
        ):
            raise _NotGamma
        return Mixture([(c / r**m, one(S(m), factor / r) if m else 0) for (_, r, m), c in terms.items()])

    return of(Y, S.One)


class GammaMixture(Inverted):
    """For sums of gamma risks and of mixtures of them. With symbols, they must all have one scale."""

    rank = 70

    @classmethod
    def inverting(cls, Y: Expr) -> Self | None:
        scales: list[Expr] = []
        try:
            _shape(Y, scales)
        except _NotGamma:
            return None
        if not scales or (Y.free_symbols and len(set(scales)) > 1):
            return None
        smallest = ordered(scales)[0]
        shift, shape = split_constant(_shape(Y, [], smallest), Add)
        if (shift + shape).free_symbols or not lattice_of(shape):
            return None
        return cls(Y, shape, shift, smallest, len(set(scales)) == 1)

    def __init__(self, Y: Expr, shape: Expr, shift: Expr, scale: Expr, one_scale: bool) -> None:
        self.Y, self.shift, self.scale = Y, shift, scale
        self.step = lattice_under(shape).step
        if one_scale and isinstance(Y, Compound) and (claim := as_gamma(Y.claim)):
            self.count, self.step = Y.number, claim[0]
            self.reason = Words("given the count, {} is gamma", Y)
        else:
            taken = {risk.label for risk in Y.atoms(Compound, CountLaw)} | {Y.label}
            self.count = Convolution(shape / self.step, name=next(n for n in ("K", "J", "K1", "K2") if n not in taken))
            self.reason = Words("given {}, {} is gamma", self.count, Y)
            parts = "each gamma term on the smallest scale, {}, has a negative binomial extra shape"
            self.working = (Words(f"Written {parts}; the total shape is {{}}.", scale, shift + self.step * self.count),)
        self.step *= lattice_under(self.count).step

    def _series(self, kind: int, x: Expr, whole: Expr = S.Zero) -> Expr:
        return GammaSeries(self.count, self.shift, self.step, kind, whole, x / self.scale)

    def below(self, power: int, d: Expr) -> Expr:
        return self.scale**power * self._series(power, d) + (self.atoms(d).get(S.Zero, 0) if power == 0 else 0)

    def above(self, power: int, d: Expr) -> Expr:
        whole = resolve(mean(self.Y**power))
        return whole if whole is oo else self.scale**power * self._series(power, d, tidy(whole / self.scale**power))

    def density(self, x: Expr) -> Expr:
        return self._series(DENSITY, x) / self.scale

    def atoms(self, upto: Expr) -> dict[Expr, Expr]:
        zero = resolve(P(Eq(self.count, 0))) if self.shift == 0 else S.Zero
        return {S.Zero: zero} if zero != 0 else {}
