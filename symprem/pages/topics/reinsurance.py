"""The parts into which a treaty divides a random sum."""

from symprem.core.rules import Words
from symprem.pages.introductions import Description, description, setting
from symprem.pages.names import Definition, Names
from symprem.pages.topics.sums import claim_letter, total_of
from symprem.reinsurance.ranks import ByRank, LargestShare
from symprem.reinsurance.shares import PerClaim
from symprem.reinsurance.treaties import Retention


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
