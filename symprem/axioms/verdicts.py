"""Deciding a property of a principle: by a proof, by a counterexample, or range by range of its parameters."""

from dataclasses import dataclass
from functools import lru_cache

from sympy import Basic, S

from symprem.algebra.cases.signs import assuming
from symprem.axioms.formulas import X, Y, letter, normal
from symprem.axioms.proofs.prover import Prover
from symprem.axioms.properties import PROPERTIES
from symprem.axioms.regions import Region, condition
from symprem.axioms.search.refuter import Counterexample, Refuter
from symprem.core.rewriting import standing_facts
from symprem.core.rules import Words, Working
from symprem.errors import DomainError
from symprem.premiums.principle import PremiumPrinciple

_MOST_REGIONS = 30


@dataclass(frozen=True)
class Outcome:
    """What is known on one region of the parameters."""

    region: Region
    proof: Working | None = None
    counterexample: Counterexample | None = None
    tried: int = 0

    @property
    def truth(self) -> bool | None:
        return True if self.proof else False if self.counterexample else None

    def working(self) -> Working:
        if self.counterexample:
            return self.counterexample.working()
        searched = f"No rule proves it, and a search of {self.tried} scenario tables verified no counterexample."
        return self.proof or (Words(searched),)


class Judge:
    """The outcomes for one principle. Proofs and screened premiums are shared between its properties."""

    def __init__(self, H: PremiumPrinciple) -> None:
        self._H = H
        self.formula = normal(H.formula(X))
        self._facts = standing_facts(H(X)) + standing_facts(H.formula(X))
        self.whole = Region.of(self.formula.free_symbols, self._facts)
        self._tools: dict[Region, tuple[Prover, Refuter] | None] = {}
        self._outcomes: dict[str, list[Outcome]] = {}

    def outcomes(self, name: str) -> list[Outcome]:
        """Outcomes on regions that cover the admissible parameters, or that end with an undecided one."""
        if name not in self._outcomes:
            self._outcomes[name] = self._divided(name)
        return self._outcomes[name]

    def _divided(self, name: str) -> list[Outcome]:
        found, pending = list[Outcome](), [self.whole]
        while pending:
            if (outcome := self._decide(name, pending.pop(0))) is None:
                continue
            room = len(found) + len(pending) < _MOST_REGIONS
            if outcome.truth is None and room and (parts := self._best_split(name, outcome.region)):
                pending[:0] = parts
                continue
            found.append(outcome)
            if outcome.truth is None:
                break
        return found

    def _best_split(self, name: str, region: Region) -> list[Region] | None:
        """One that sets apart a region with a proof, if there is any; else the first, unless searching is costly."""
        splits = list(region.splits())
        proving = (parts for parts in splits if any(self._decide(name, part, search=False) for part in parts))
        costly = (tools := self._tools[region]) is not None and tools[1].is_costly
        return next(proving, splits[0] if splits and not costly else None)

    def _decide(self, name: str, region: Region, search: bool = True) -> Outcome | None:
        """None if no parameter of the region is admissible, or without a search, if there is no proof."""
        facts = [fact.xreplace(region.fixed) for fact in self._facts]
        if region not in self._tools:
            self._tools[region] = None if S.false in facts else self._tools_for(region)
        if (tools := self._tools[region]) is None:
            return None
        prover, refuter = tools
        with assuming(*facts, *region.facts):
            if proof := prover.prove(name):
                return Outcome(region, proof=tuple(proof))
            if not search:
                return None
            return Outcome(region, counterexample=refuter.refute(PROPERTIES[name]), tried=refuter.tried)

    def _tools_for(self, region: Region) -> tuple[Prover, Refuter] | None:
        try:
            H = self._H.xreplace(region.fixed)
            formula = normal(H.formula(X))
        except DomainError:
            return None
        if formula.has(S.NaN, S.ComplexInfinity):
            return None
        return Prover(formula), Refuter(H, formula, region.samples(self._facts), region.margins)

    def truth(self, name: str) -> Basic | None:
        outcomes = self.outcomes(name)
        if not outcomes or any(outcome.truth is None for outcome in outcomes):
            return None
        true = [outcome.region for outcome in outcomes if outcome.truth]
        return S.true if len(true) == len(outcomes) else condition(true, self.whole)

    def statement(self, name: str) -> Words:
        claim = PROPERTIES[name]
        return claim.statement(X, Y, letter(claim.letter, self.formula))

    def working(self, name: str) -> Working:
        outcomes = self.outcomes(name)
        blocks: Working = ()
        for outcome in outcomes:
            verdict = {True: "Proof", False: "Counterexample", None: "Undecided"}[outcome.truth]
            where = outcome.region.within(self.whole)
            blocks += (Words(f"{verdict} for {{}}.", where) if outcome.region != self.whole else Words(f"{verdict}."),)
            blocks += outcome.working()
        return blocks


@lru_cache(maxsize=64)
def judge(H: PremiumPrinciple) -> Judge:
    return Judge(H)
