"""Bonus-malus systems."""

from contextlib import suppress

from sympy import S, oo

from symprem.algebra.digits.decimals import short_or_rounded
from symprem.algebra.spelled import Called, Factors, Kept, Over, sum_of
from symprem.algebra.tidy import tidy
from symprem.bonus_malus import tables
from symprem.bonus_malus.level import Level, Path, one_policyholder
from symprem.bonus_malus.quantities import (
    Averaged,
    Efficiency,
    MeanPremium,
    OfScale,
    PremiumSlope,
    Relativity,
    Stationary,
)
from symprem.bonus_malus.scale import Scale
from symprem.core.quantity import Quantity
from symprem.core.rewriting import resolve
from symprem.core.risk import in_order
from symprem.core.rules import Line, Part, Table, Words
from symprem.core.statements import Equal
from symprem.credibility.model import MOST_ROWS
from symprem.errors import SympremError
from symprem.pages.introductions import Description, description, setting
from symprem.pages.names import Names, Written
from symprem.pages.openings import Item, Known, Opened, Situation, opening
from symprem.probability.quantities import E


@setting.register
def the_rules(node: OfScale, names: Names) -> tables.Blocks:
    return tables.model(node.scale)


@description.register
def level(law: Level, names: Names) -> Description:
    scale = law.scale
    first = next((risk for risk in names.risks.values() if risk.source == scale), law)
    is_first = first.tag.serial == law.tag.serial
    working = tables.model(scale) * is_first
    with suppress(SympremError):
        if law.years is oo:
            working += _solved(scale)
        elif len(scale.levels) <= tables.MOST_LEVELS:
            working += tables.matrix(scale) * is_first + tables.year_by_year(scale, law.years)
    years = Words("level after {} year" + "s" * (law.years != 1) + f", from level {scale.start}", law.years)
    whose = Words("is the " if is_first else "is the same policyholder's ")
    return Description(whose + ("stationary level" if law.years is oo else years), working, Words("{} ", law))


@description.register
def path(law: Path, names: Names) -> Description:
    return Description(Words("numbers the sequences of levels in the years ") + Words.listing(law.years))


@opening(Quantity, one_policyholder)
def the_paths(node: Quantity, at: Situation) -> Opened:
    working: list[Item] = []
    for law in in_order(at.result.atoms(Path)):
        rows = [(*map(S, levels), tidy(p)) for levels, (_, p) in zip(law.paths(), law.table(), strict=True)]
        if len(rows) <= MOST_ROWS:
            header = (*(Words("year {}", year) for year in law.years), Words("probability"))
            table = Table(header, tuple(tuple(map(short_or_rounded, row)) for row in rows))
            working += [
                tables.about_one(law.scale, "A path's probability is the product of those of its moves:"),
                table,
            ]
    return Opened(working=tuple(working))


def _solved(scale: Scale) -> tables.Blocks:
    return *tables.balance(scale), *tables.solution(scale)


def _as_a_mean(node: Averaged, working: tuple[Item, ...]) -> Opened:
    return Opened((E(tables.named_for_one(node)),), working=working)


@opening(Stationary)
def from_the_equations(node: Stationary, at: Situation) -> Opened:
    if node.scale.shared:
        return _as_a_mean(node, _solved(node.scale) * at.is_asked)
    return Opened(working=_solved(node.scale), is_final=True)


@opening(MeanPremium)
def premiums_times_shares(node: MeanPremium, at: Situation) -> Opened:
    scale = node.scale
    law = [Stationary.build(scale, level) for level in scale.levels]
    shares = law if scale.shared else [Known.build(share, resolve(share)) for share in law]
    total = sum_of([Factors(Kept(price), share) for price, share in zip(scale.premiums, shares, strict=True)])
    if len(law) > tables.MOST_LEVELS:
        return Opened(
            reason=Words("the premiums, weighted by the stationary law"), working=_solved(node.scale), is_final=True
        )
    if at.value.free_symbols and not scale.shared:
        return Opened((total,), reason=Words("the mean premium"), working=_solved(scale), is_final=True)
    return Opened(route=total, reason=Words("the mean premium"), working=_solved(node.scale))


@opening(PremiumSlope)
def differentiated(node: PremiumSlope, at: Situation) -> Opened:
    scale = node.scale
    if scale.shared:
        one = Line(Equal(tables.named_for_one(node), tables.for_one(node)), Words(node.reason))
        return _as_a_mean(node, (one,) * (len(scale.levels) <= tables.MOST_LEVELS))
    if len(scale.levels) > tables.MOST_LEVELS:
        return Opened(is_final=True)
    chain = scale.chain(with_slopes=True)
    values = [chain.stationary_slope([S(int(i == j)) for j in scale.levels]) for i in scale.levels]
    slopes = [Called(Written.of(rf"\pi_{{{{{i}}}}}'", f"π_{i}′"), value) for i, value in enumerate(values)]
    pairs = list(zip(scale.premiums, slopes, strict=True))
    return Opened(
        tuple(sum_of([Factors(Kept(b), form(x)) for b, x in pairs]) for form in (S, lambda x: Kept(x.args[1]))),
        reason=Words(""),
        working=(
            Words("Differentiating the balance equations gives linear equations again, with the solution"),
            *(Line(Equal(name, *tables.forms(name.args[1]))) for name in slopes),
        ),
        is_final=True,
    )


@opening(Efficiency)
def elasticity(node: Efficiency, at: Situation) -> Opened:
    scale = node.scale
    premium, slope = MeanPremium.build(scale), PremiumSlope.build(scale)
    lead = Words(
        "The efficiency is the elasticity of the mean premium {} in the claim frequency {}. "
        "A prime marks a derivative in the logarithm of that frequency.",
        premium,
        E(scale.claims),
    )
    return Opened(route=Over(slope, premium), working=(lead, Part(premium)))


@opening(Relativity)
def posterior_over_prior_mean(node: Relativity, at: Situation) -> Opened:
    share, theta = Stationary.build(*node.args), node.proneness
    lead = Words(
        "The relativity is the mean of {} among those at level {}, over its mean in the portfolio.", theta, node.args[1]
    )
    return Opened(
        (Over(E(Factors(theta, tables.named_for_one(share))), Factors(share, E(theta))),),
        route=Over(E(theta * node.scale.for_one(share)), Factors(share, E(theta))),
        working=(*_solved(node.scale), lead),
    )
