"""The claim that a principle has a property, for all risks or on some given ones."""

from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import combinations, permutations
from typing import Self

from sympy import And, Basic, Expr, Rel, S, Tuple
from sympy.core.symbol import Str

from symprem.algebra.cases.exploring import holds, less
from symprem.algebra.exact import Numbers, describe, expression, sequence
from symprem.algebra.piecewise.sign_charts import always
from symprem.algebra.special.switches import Indicator
from symprem.axioms.by_cases import finding_by_cases, verdict_words
from symprem.axioms.formulas import X
from symprem.axioms.properties import BUNDLES, PROPERTIES, Priced, Property, property_name, title_of
from symprem.axioms.verdicts import judge
from symprem.core.claim import Claim, Finding
from symprem.core.rewriting import is_abstract, resolve, value_of
from symprem.core.rules import Chain, Row, Table, Words, Working
from symprem.errors import InputError, LimitError
from symprem.premiums.principle import PremiumPrinciple
from symprem.probability.quantities import P

_ON_TABLES = ("risk_loading", "maximal_loss", "translation", "scale", "monotonicity", *list(PROPERTIES)[6:9])
_MOST_RISKS = 12


def principle(value: object, owner: str) -> PremiumPrinciple:
    if not isinstance(value, PremiumPrinciple):
        raise InputError(f"{owner} needs a principle such as VariancePrinciple(1/10), not {describe(value)}")
    return value


def conjunction(truths: list[Basic | None]) -> Basic | None:
    return S.false if S.false in truths else None if None in truths else And(*truths)


class Holds(Claim):
    """Whether a principle has a property for all non-negative risks, or with `on`, for the listed ones.

    Its value is true, false, or the condition on the principle's parameters.

    >>> Holds(TVaRPrinciple(level=0.9), "coherence").doit()
    True
    """

    def __new__(cls, H: PremiumPrinciple, name: str | int, *, on: Numbers | None = None) -> Self:
        name = property_name(name, "Holds")
        risks = [] if on is None else [expression(risk, "Holds: on") for risk in sequence(on, "Holds: on")]
        if risks and not set(BUNDLES.get(name, [name])) <= set(_ON_TABLES):
            raise InputError(f"Holds: on= checks coherence, {', '.join(_ON_TABLES)}; not {name}")
        if len(risks) > _MOST_RISKS:
            raise LimitError(f"Holds: on= takes at most {_MOST_RISKS} risks")
        if any(map(is_abstract, risks)):
            raise InputError("Holds: on= needs risks whose laws are given")
        return cls.build(principle(H, "Holds"), Str(name), Tuple(*risks))

    def forms(self) -> tuple[str, str]:
        H, name, risks = self.args
        text = f"the {H.title.removeprefix('the ')} satisfies {title_of(name.name)}" + " on " * bool(risks)
        return rf"\text{{{{{text}}}}}" + "{2}" * bool(risks), text + "{2}" * bool(risks)

    def finding(self) -> Finding:
        H, name, risks = self.args
        names = BUNDLES.get(name.name, (name.name,))
        if risks:
            return _on_risks(H, names, risks)
        court = judge(H)
        truths: dict[str, Basic | None] = {}
        for part in names:
            if S.false not in truths.values():
                truths[part] = court.truth(part)
        truth = conjunction(list(truths.values()))
        working: Working = (definition(H),)
        for part in list(truths)[-1:] if truth is S.false else truths:
            working += (claim_words(H, part), *court.working(part))
        return Finding(truth, verdict_words(truth), working)


def definition(H: PremiumPrinciple) -> Chain:
    return Chain(Priced(X), (Row(H.formula(X), Words(H.title)),))


def claim_words(H: PremiumPrinciple, name: str) -> Words:
    start = Words(f"{title_of(name).capitalize()} says that ")
    return Words.join("", [start, judge(H).statement(name), Words(".")])


def _instances(claim: Property, risks: Tuple) -> Iterator[tuple[Expr, Expr]]:
    if "additivity" in claim.name:
        yield from combinations(risks, 2) if len(risks) > 1 else [(risks[0], risks[0])]
    elif claim.name == "monotonicity":
        below = [(a, b) for a, b in permutations(risks, 2) if not always(partial(_may_exceed, a, b))]
        yield from below or [(risk, risk + 2) for risk in risks]
    else:
        yield from ((risk, risk) for risk in risks)


def _may_exceed(first: Expr, second: Expr) -> bool:
    return less(S.Zero, resolve(P(first > second)).replace(Indicator, lambda event: S(int(holds(event)))))


def _compared(left: Expr, right: Expr, relation: str, ordered: Tuple) -> Basic | None:
    """The claim says nothing in the cases where the risks that it takes to be `ordered` are not."""

    def decide() -> tuple[bool, Working]:
        if ordered and _may_exceed(*ordered):
            return True, ()
        return holds(Rel(resolve(left), resolve(right), relation, evaluate=False)), ()

    return finding_by_cases(decide, Tuple(left, right, ordered)).truth


@lru_cache(maxsize=16)
def _on_risks(H: PremiumPrinciple, names: tuple[str, ...], risks: Tuple) -> Finding:
    """Each property on every risk or pair, with 2 as the shift and as the factor."""
    rows, truths = [], []
    for claim in (PROPERTIES[name] for name in names):
        for first, second in _instances(claim, risks):
            sides = claim.sides(H, first, second, S(2))
            ordered = Tuple(first, second) if claim.name == "monotonicity" else Tuple()
            truths.append(_compared(*sides, claim.relation, ordered))
            stated = Rel(*claim.sides(Priced, first, second, S(2)), claim.relation, evaluate=False)
            rows.append((Words(claim.title), stated, *map(value_of, sides), verdict_words(truths[-1])))
    header = tuple(map(Words, ("property", "claim", "left", "right", "verdict")))
    truth = conjunction(truths)
    caution = (Words("This checks the given risks only; it is no proof for others."),) * (truth is not S.false)
    return Finding(truth, verdict_words(truth), (definition(H), Table(header, tuple(rows)), *caution))
