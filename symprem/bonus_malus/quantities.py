"""The law of the level, and what follows from the stationary one."""

from sympy import Basic, Expr, S, oo

from symprem.algebra.cases.exploring import equal
from symprem.algebra.cases.infinity import INFINITIES
from symprem.algebra.cases.signs import is_positive
from symprem.bonus_malus.scale import Scale
from symprem.core.quantity import Quantity
from symprem.core.rewriting import resolve
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.credibility.bayesian.priors import ByClass
from symprem.credibility.model import hypothetical_mean
from symprem.errors import LimitError, UndecidedError, UndefinedError
from symprem.probability.quantities import E

MOST_YEARS = 1000


def law_after(scale: Scale, start: int, years: Expr) -> list[Expr]:
    """For a scale without random parameters."""
    if years is oo:
        return [Stationary.build(scale, level).for_fixed_parameters() for level in scale.levels]
    if not years.is_Integer:
        raise UndecidedError("the law of the level is found only for a given number of years")
    if years > MOST_YEARS:
        raise LimitError(f"at most {MOST_YEARS} years are followed; write oo for the stationary law")
    return scale.chain().after(start, int(years))


class OfScale(Quantity):
    @property
    def scale(self) -> Scale:
        return self.args[0]

    def shown(self) -> tuple[Basic, ...]:
        return self.args[1:]


class Averaged(OfScale):
    """A figure of one policyholder's chain. That of a portfolio is its mean over the parameters."""

    reason = "the balance equations"

    def for_fixed_parameters(self) -> Expr:
        raise NotImplementedError


class Reached(Averaged):
    """The probability of a level after some years. Its arguments are the scale, the level and the years."""

    latex_form, text_form = r"\pi_{{{0}}}^{{({1})}}", "π_{0}^({1})"
    reason = "the transition matrix, year by year"

    def for_fixed_parameters(self) -> Expr:
        return law_after(self.scale, self.scale.start, self.args[2])[self.args[1]]


class Stationary(Averaged):
    is_extended_nonnegative = True
    latex_form, text_form = r"\pi_{{{0}}}", "π_{0}"

    def for_fixed_parameters(self) -> Expr:
        self.scale.require_one_stationary_law()
        return self.scale.chain().stationary_mean([S(int(level == self.args[1])) for level in self.scale.levels])


class MeanPremium(Averaged):
    latex_form, text_form = r"\bar{{b}}", "b̄"

    def for_fixed_parameters(self) -> Expr:
        self.scale.require_one_stationary_law()
        return self.scale.chain().stationary_mean(self.scale.premiums)


class PremiumSlope(Averaged):
    """The derivative of the mean premium in the logarithm of the claim frequency."""

    latex_form, text_form = r"\bar{{b}}'", "b̄′"
    reason = "the balance equations, differentiated"

    def for_fixed_parameters(self) -> Expr:
        self.scale.require_one_stationary_law()
        return self.scale.chain(with_slopes=True).stationary_slope(self.scale.premiums)


@rule(Averaged, "", Stage.DEFINITION)
def from_the_chain(quantity: Averaged) -> Rewrite:
    if shared := quantity.scale.shared:
        return Rewrite(E(quantity.scale.for_one(quantity)), Words("averaging over ") + Words.listing(shared))
    return Rewrite(quantity.for_fixed_parameters(), Words(quantity.reason))


class Efficiency(OfScale):
    latex_form, text_form = r"\eta", "η"


@rule(Efficiency, "Loimaranta's efficiency", Stage.DEFINITION)
def elasticity(quantity: Efficiency) -> Expr:
    premium = MeanPremium.build(quantity.scale)
    if not all(map(is_positive, quantity.scale.premiums)) and equal(resolve(premium), S.Zero):
        raise UndefinedError("there is no efficiency, because the mean premium is 0")
    return PremiumSlope.build(quantity.scale) / premium


class Relativity(OfScale):
    latex_form, text_form = r"r_{{{0}}}", "r_{0}"

    @property
    def proneness(self) -> Expr:
        """Θ. The number of a class measures nothing, so its mean count stands for it."""
        N = self.scale.claims
        if not self.scale.shared:
            raise UndefinedError("there are no relativities, because the policyholders do not differ")
        return resolve(hypothetical_mean(N)) if N.has(ByClass) else self.scale.shared[0]


@rule(Relativity, "Norberg's relativity", Stage.DEFINITION)
def norberg(quantity: Relativity) -> Expr:
    scale, theta, share = quantity.scale, quantity.proneness, Stationary.build(*quantity.args)
    if not scale.is_surely_visited(quantity.args[1]) and equal(resolve(share), S.Zero):
        raise UndefinedError(f"level {quantity.args[1]} has no relativity, because nobody is there in the long run")
    if (mean := resolve(E(theta))) in INFINITIES or equal(mean, S.Zero):
        raise UndefinedError(f"there are no relativities, because the mean of the parameter is {mean}")
    return E(theta * scale.for_one(share)) / (share * E(theta))
