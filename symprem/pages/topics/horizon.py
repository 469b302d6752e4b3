"""Ruin within a given time in the classical model."""

from functools import partial

from sympy import Expr, exp

from symprem.algebra.digits.decimals import short_or_rounded
from symprem.algebra.exact import fresh
from symprem.algebra.factoring import multiplied_out
from symprem.core.rewriting import resolve
from symprem.core.rules import Row, Table, Words
from symprem.pages.names import Definition, Written
from symprem.pages.openings import Item, Opened, Situation, opening
from symprem.probability.outcomes import lattice_step
from symprem.probability.sums.transforms.composition import Claim
from symprem.ruin.probability.quantity import RuinProbability, ruin_probability
from symprem.ruin.probability.seal import SEAL, SealRuin, exact_sums


def _of(latex: str, text: str, *values: Expr) -> Written:
    slots = ", ".join(f"{{{j}}}" for j in range(len(values)))
    return Written.of(rf"{latex}\left({slots}\right)", f"{text}({slots})", *values)


@opening(RuinProbability, ruin_probability)
def by_seal(node: RuinProbability, at: Situation) -> Opened | None:
    if not at.move or at.move.rewrite.reason != SEAL:
        return None
    model, u, t = node.args
    X, rate, c = model.claims, resolve(model.frequency), resolve(model.premium)
    s, x = (fresh(letter, node, positive=True) for letter in "sx")
    total, phi = partial(_of, "S", "S"), partial(_of, r"\varphi", "φ")
    without = Written.of(
        r"\mathrm{{E}}\left[\left(1 - \frac{{{0}}}{{{1}}}\right)_+\right]", "E[(1 - {0}/({1}))₊]", total(s), c * s
    )
    lead = Words(
        "The claims up to time {} add up to {}, which is compound Poisson with {} claims on average. Without capital, "
        "the surplus survives that long with probability {}. A path that is ruined by time {} either ends below 0, "
        "or is at 0 for a last time and survives from there.",
        *(s, total(s), rate * s, Definition(phi(s), without), t),
    )
    ends_below = Written.of(r"\mathrm{{P}}\left({0} > {1}\right)", "P({0} > {1})", total(t), u + c * t)
    if (step := lattice_step(X)) is None:
        density = _of("f", "f", u + c * s, s)
        recovers = Written.of(
            r"{0} + {1} \int_0^{{{2}}} {3} \, {4} \, d{5}",
            "{0} + {1} ∫[0, {2}] {3} {4} d{5}",
            *(ends_below, c, t, density, phi(t - s), s),
        )
        meaning = Words("Let {} be the density of {}.", _of("f", "f", x, s), total(s))
        if any(Claim.of(X).atoms):
            meaning += Words(" An atom of {} at {} adds its mass times {}.", total(s), u + c * s, phi(t - s))
        return Opened((Row(recovers, SEAL),), reason=Words("numerically"), working=(lead, meaning), is_final=True)
    hit = Written.of(r"\mathrm{{P}}\left({0} = {1}\right)", "P({0} = {1})", total(s), u + c * s)
    recovers = Written.of(r"{0} + \sum_{{{1}}} {2} \, {3}", "{0} + Σ[{1}] {2} {3}", ends_below, s, hit, phi(t - s))
    times = Words("It can be at 0 only at the times {} at which {} is a multiple of {}.", s, u + c * s, step)
    table = () if at.result.has(SealRuin) else _visits(X, step, rate, c, u, t, (s, hit, phi(t - s)), ends_below)
    return Opened((Row(recovers, SEAL),), reason=Words(""), working=(lead, times, *table), is_final=True)


def _visits(
    X: Expr, step: Expr, rate: Expr, c: Expr, u: Expr, t: Expr, header: tuple[Expr, ...], ends_below: Expr
) -> tuple[Item, ...]:
    """The terms of Seal's sum."""
    u, t = u / step, c * t / step
    sums = exact_sums(X, step, rate * step / c, u, t)

    def chance(part: Expr, time: Expr) -> Expr:
        return multiplied_out(part) * exp(-sums.rate * time)

    rows = tuple(
        (
            (j - u) * step / c,
            short_or_rounded(chance(sums.at_zero(j), j - u)),
            short_or_rounded(chance(sums.from_zero(u + t - j), u + t - j)),
        )
        for j in sums.totals(t)
    )
    below = Words("At the horizon, {}.", Definition(ends_below, 1 - chance(sums.not_negative(t), t)))
    return *[Table(header, rows)] * bool(rows), below
