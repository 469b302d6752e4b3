"""The parts into which a treaty divides a random sum."""

from sympy import Dummy, Eq, Expr, S, factorial, oo

from symprem.algebra.digits.decimals import short_or_rounded
from symprem.algebra.spelled import Factors
from symprem.core.risk import risks_in
from symprem.core.rules import Table, Words
from symprem.pages.introductions import Description, description, setting
from symprem.pages.names import Definition, Names, Written
from symprem.pages.openings import Opened, Situation, opening
from symprem.pages.topics.sums import claim_letter, total_of
from symprem.probability.distribution import density_of_law, sorted_outcomes
from symprem.probability.expectation import formula_of_law
from symprem.probability.outcomes import finite_law
from symprem.probability.quantiles import VaR
from symprem.probability.quantities import PDF, Expectation, P
from symprem.reinsurance.ranks import ByRank, LargestShare, quantile_by_rank
from symprem.reinsurance.shares import PerClaim
from symprem.reinsurance.treaties import Retention

_MOST_ROWS = 16


@description.register
def per_claim(law: PerClaim, names: Names) -> Description:
    name, part = claim_letter(law.part, names)
    side = "retained" if law.letters[0] == "R" else "ceded"
    total = Definition(law, total_of(name, law.whole.number))
    return Description(
        Words(f" is the {side} part of {{}}: of each claim it takes ", law.whole) + part, subject=Words("{}", total)
    )


@description.register
def by_rank(law: ByRank, names: Names) -> Description:
    largest = Words("the largest claim") if law.claims == 1 else Words("the {} largest claims", law.claims)
    paid = largest if isinstance(law, LargestShare) else Words("the excess of ") + largest + " over the next one"
    return Description(
        Words(f"is what is {'retained' if law.retained else 'ceded'} of {{}} when the reinsurer pays ", law.whole)
        + paid
    )


@opening(Expectation, formula_of_law)
@opening(PDF, density_of_law)
@opening(VaR, quantile_by_rank)
def by_the_ranked_claim(quantity: Expectation | PDF | VaR, at: Situation) -> Opened | None:
    law, *others = risks_in(quantity.args[0])
    if others or not isinstance(law, ByRank) or law.retained or not at.move or at.move.rewrite.reason == law.because():
        return None
    return Opened(working=_how_it_is_made(law))


def _how_it_is_made(law: ByRank) -> tuple[Words | Table, ...]:
    top, y, z = law.top, Dummy("y", positive=True), Dummy("z", positive=True)
    X, k = top.risk, S(top.larger)
    count = Words("The number of claims has the generating function {}", Definition(_G(z), top.pgf(z)))
    if not k and not top.is_discrete:
        return (count + Words(", so the largest claim is at most {} with probability {}.", y, _G(P(y >= X))),)
    paid = Words("{} plus ", top.multiple * y) if top.multiple else Words("")
    excesses = Words("what a copy of {} exceeds", X) if k == 1 else Words("what {} copies of {} exceed", k, X)
    given = Words("Let {} be the claim of rank {} from the top, or 0 if there is none. ", y, k + 1)
    if top.is_discrete:
        rest = Words("Then {} is ", law) + paid + Words("what the larger claims exceed {} by.", y)
        return given + rest, *_its_table(law)
    density = Factors(_G(P(y >= X), k + 1), P(y < X) ** k / factorial(k), PDF.build(X, y))
    return (
        count + ".",
        given + Words("Where the claims have no atom, it has the density {}, and {} is ", density, law)
        + paid + excesses + Words(f" {{}} by, {'each ' * bool(k > 1)}given {{}}.", y, y < X),
    )  # fmt: skip


def _its_table(law: ByRank) -> tuple[Words | Table, ...]:
    claims, x = finite_law(law.top.risk), Dummy("x", real=True)
    if claims is None or law.free_symbols or len(claims) > _MOST_ROWS or len(atoms := law.top.atoms(oo)) > _MOST_ROWS:
        return ()
    rows = tuple((place, short_or_rounded(mass)) for place, mass in sorted_outcomes(atoms))
    return Words("Adding over its values gives:"), Table((x, P(Eq(law, x, evaluate=False))), rows)


def _G(argument: Expr, order: int = 0) -> Written:
    if not order:
        return Written.of(r"G\left({0}\right)", "G({0})", argument)
    return Written.of(r"G^{{({1})}}\left({0}\right)", "G^({1})({0})", argument, order)


@setting.register
def which_retention(node: Retention, names: Names) -> tuple[Words, ...]:
    X, target, per_claim = node.args
    return (
        Words(
            f"{{}} is the retention on {'each claim of ' * bool(per_claim)}{{}} at which the ceded mean is {{}}.",
            node,
            X,
            target,
        ),
    )
