"""Ruin within a given time in the classical model."""

from functools import lru_cache
from math import ceil, log2

from flint import arb
from sympy import Add, Expr, Min, S, Tuple, exp, floor

from symprem.algebra.cases.exploring import less
from symprem.algebra.digits.conversions import ball
from symprem.algebra.digits.evaluators import Evaluator
from symprem.algebra.factoring import multiplied_out
from symprem.core.rewriting import resolve
from symprem.core.rules import Rewrite, Words
from symprem.errors import LimitError, UndecidedError, UndefinedError
from symprem.laws.counts import Poisson
from symprem.numerics.estimates import bits_to_estimate
from symprem.probability.outcomes import common_step, lattice_step
from symprem.probability.quantities import P, mean
from symprem.probability.sums.compound import Compound
from symprem.probability.sums.lattice.certified import OfRisk
from symprem.probability.sums.transforms.composition import Claim
from symprem.ruin.probability.atoms import lattice_masses, whole_part
from symprem.ruin.probability.seal_integral import ruin_by_inversion
from symprem.ruin.probability.seal_limit import extrapolated_ruin
from symprem.ruin.probability.seal_sums import SealSums, ruin_in_balls
from symprem.ruin.surplus.models import Model
from symprem.ruin.surplus.walk import can_fall, require_nonnegative_claims

SEAL = Words("Seal's formula")
_MOST_POINTS_WRITTEN, _MOST_POINTS_OF_ODD_MASSES = 24, 6


def total_claims(model: Model, time: Expr) -> Compound:
    return Compound(Poisson(model.frequency * time, name="N"), model.claims, name="S")


def ruin_by_time(model: Model, u: Expr, t: Expr) -> Rewrite:
    if not less(S.Zero, t):
        return Rewrite(S.Zero, Words("no time passes"))
    require_nonnegative_claims(model)
    X, rate, c = model.claims, resolve(model.frequency), resolve(model.premium)
    if c.is_infinite:
        raise UndefinedError("the mean claim is infinite, so a loading does not give a premium")
    if not less(S.Zero, c):
        return Rewrite(P(total_claims(model, t) > u + c * t), Words("the surplus never rises"))
    if not can_fall(model):
        return Rewrite(S.Zero, Words("no claim is positive"))
    if u == 0:
        return Rewrite(mean(Min(total_claims(model, t), c * t)) / (c * t), Words("Seal's formula without capital"))
    if (step := lattice_step(X)) is not None and _is_short(X, step, u, c * t):
        sums, time = exact_sums(X, step, rate * step / c, u / step, c * t / step), c * t / step
        return Rewrite(1 - exp(-sums.rate * time) * multiplied_out(sums.survival(time)), SEAL)
    if Tuple(X, rate, c, u, t).free_symbols:
        raise UndecidedError("Seal's formula needs numbers here; give the symbols values")
    if step is None and not _claim(X).has_density:
        raise UndecidedError("Seal's formula needs claims with a density, or on multiples of one step")
    return Rewrite(SealRuin(X, rate, c, u, t), SEAL)


def _is_short(X: Expr, step: Expr, u: Expr, income: Expr) -> bool:
    """Whether the finite sum is worth writing out."""
    if not (u / step).is_number or (points := whole_part((u + income) / step)) > _MOST_POINTS_WRITTEN:
        return False
    return points <= _MOST_POINTS_OF_ODD_MASSES or all(mass.is_Rational for mass in lattice_masses(X, step, points))


def exact_sums(X: Expr, step: Expr, rate: Expr, u: Expr, time: Expr) -> SealSums:
    """In the units of `SealSums`. Claims of size 0 only thin out the others."""
    nothing, *masses = lattice_masses(X, step, last := int(floor(u + time)))
    powers = [[S.One] + [S.Zero] * last]
    for _ in range(last):
        totals = (Add(*(masses[i] * powers[-1][j - 1 - i] for i in range(j))) for j in range(last + 1))
        powers.append([multiplied_out(total) / (1 - nothing) for total in totals])
    return SealSums(powers, rate * (1 - nothing), u, S)


_claim = lru_cache(maxsize=8)(Claim.of)


class SealRuin(OfRisk):
    """ψ(u, t) from the claim, the intensity, the premium rate, the capital and the horizon, which are numbers."""

    costly = True
    latex_form, text_form = r"\psi\left({3}, {4}\right)", "ψ({3}, {4})"

    @property
    def estimated(self) -> bool:
        return lattice_step(self.args[0]) is None

    def evaluator(self) -> Evaluator:
        X, rate, c, u, t = self.args
        if (step := lattice_step(X)) is None:
            return lambda point: _estimate(X, rate / c, u, c * t, bits_to_estimate())
        nothing, *masses = lattice_masses(X, step, whole_part((u + c * t) / step))

        def compute(point: object) -> arb:
            positive = [ball(mass) / ball(1 - nothing) for mass in masses]
            return ruin_in_balls(positive, ball(rate * step / c * (1 - nothing)), u / step, [c * t / step])[0]

        return compute


@lru_cache(maxsize=64)
def _estimate(X: Expr, frequency: Expr, u: Expr, income: Expr, bits: int) -> arb:
    claim = _claim(X)
    if not (kinks := [start for start in claim.starts[1:] if start <= u + income]):
        # The lattices are much the quicker way, where they settle.
        step = u / 2 ** max(0, ceil(log2(u * frequency)))
        value = extrapolated_ruin(claim, step, frequency, u, income, bits, or_nothing=True)
        return (
            value
            if value.is_finite() and value.rad() < 2**-bits
            else ruin_by_inversion(claim, frequency, u, income, bits)
        )
    if (step := common_step([u, *kinks])) is None:
        raise UndecidedError("the capital and the points where the claim's law changes must be multiples of one step")
    if not (value := extrapolated_ruin(claim, step, frequency, u, income, bits, or_nothing=False)).is_finite():
        raise LimitError(
            f"the capital and the points where the claim's law changes have the step {step}, "
            "which is too fine for this horizon; put the claims on a lattice with Discretize"
        )
    return value
