"""Which value a solution gives as its answer, and whether that is right."""

import re
from dataclasses import dataclass, replace

from sympy import Basic, Dummy, Piecewise, S, Tuple

from symprem.checking.judging.judge import judge, judged
from symprem.checking.judging.rounding import span
from symprem.checking.solutions.chains import Chain, anchor_of, value_of_root
from symprem.checking.solutions.comparing import number, overlap, variables
from symprem.checking.solutions.following import ANOTHER_ROOT, Follower
from symprem.checking.solutions.rounding import Link
from symprem.checking.solutions.steps import Judge, Step
from symprem.checking.solutions.terms import Term
from symprem.checking.verdicts import CORRECT, FALSE, FOLLOWS, TRUE, UNCHECKED, UNDECIDED, WRONG, Verdict, sentences
from symprem.core.quantity import Quantity
from symprem.core.rewriting import pending
from symprem.core.risk import risks_in
from symprem.core.rules import Words
from symprem.errors import SympremError
from symprem.language.answers.cursor import Numeral
from symprem.language.answers.solutions import Answer, Member
from symprem.language.solutions import words
from symprem.language.solutions.statements import whole

NONE = Verdict(UNDECIDED, sentences("no final answer was found"))
_RIGHT = Verdict(CORRECT, sentences("the final answer is right"))


@dataclass(eq=False)
class Candidate:
    """A run of equal formulas that ends in a value."""

    chain: Chain
    segment: list[Step]
    step: Step
    term: Term
    is_asked: bool

    @property
    def has_error(self) -> bool:
        return any(step.mark in (FALSE, FOLLOWS) for step in self.segment)


@dataclass
class Final:
    verdict: Verdict
    candidate: Candidate | None = None
    rivals: tuple[Candidate, ...] = ()
    """Two answers that differ."""


class Answers:
    def __init__(self, follower: Follower) -> None:
        self.follower, self.background = follower, follower.background
        self.problem, self.tolerance = follower.background.problem, follower.reader.tolerance
        chains = [chain for chain in follower.chains if not (chain.statement.is_table or chain.statement.in_margin)]
        stated = [place for place, chain in enumerate(chains) if set(chain.statement.relations) & set("=≈∼")]
        self.stated, self.closing = [chains[place] for place in stated], chains[stated[-1] + 1 if stated else 0 :]

    def final(self) -> Final:
        if self.problem.kind != "formula":
            return self._of_another_kind()
        found = [candidate for chain in self.stated if (candidate := self._candidate(chain))]
        closing = [
            candidate
            for chain in self.closing
            if not chain.statement.relations and (candidate := self._candidate(chain)) and not _is_hedged(chain)
        ]
        fresh = [candidate for candidate in closing if not self._is_mentioned(candidate)]
        if asked := [candidate for candidate in found if candidate.is_asked]:
            final = self._of_asked(asked)
            rivals = (other for other in fresh if _may_rival(other) and not _restates(other, asked[-1]))
            rival = next((other for other in rivals if not self._is_right(other)), None)
            return self._two(asked[-1], rival) if rival and final.verdict else final
        return self._without_a_name([candidate for candidate in found if self._may_be_final(candidate)], closing, fresh)

    def _without_a_name(self, found: list[Candidate], closing: list[Candidate], fresh: list[Candidate]) -> Final:
        """No statement is about the quantity asked for. `fresh` are the `closing` values that are new."""
        fresh = [candidate for candidate in fresh if _may_rival(candidate) or not found or self._is_right(candidate)]
        restated = [old for new in closing for old in found if _restates(new, old)]
        stressed = [candidate for candidate in found if candidate.chain.statement.is_stressed]
        last = fresh[-1:] or stressed[-1:] or restated[-1:] or found[-1:] or closing[-1:]
        if not last:
            return Final(NONE)
        (chosen,), final = last, self._of_unnamed(*last)
        others = [other for other in fresh if other is not chosen and _may_rival(other)]
        others += [other for other in closing if other is not chosen and other.chain.statement.is_alternative]
        if final.verdict and (rival := next((other for other in others if not self._is_right(other)), None)):
            return self._two(rival, chosen)
        if final.verdict.verdict == WRONG:
            if rival := next(
                (other for other in (*others, *found) if other is not chosen and self._is_right(other)), None
            ):
                return self._two(rival, chosen)
            if self._has_unread_after(chosen):
                return Final(NONE)
        return final

    def _candidate(self, chain: Chain) -> Candidate | None:
        segment = chain.segments[-1]
        closed = [step for step in segment if step.term and self._is_worked_out(step.term)]
        closed = closed or [step for step in segment[1:][-1:] if self._is_partly_worked_out(step)]
        if chain.statement.goes_on_in_words:
            return None
        if not closed or closed[-1].words == ANOTHER_ROOT or (chain.head and chain.head.kind in ("indexed",)):
            return None
        is_asked = any(
            step.term and self.background.is_asked(value_of_root(chain, step.term.origin)) for step in segment
        )
        assert closed[-1].term
        return Candidate(chain, segment, closed[-1], closed[-1].term, is_asked)

    def _is_worked_out(self, term: Term) -> bool:
        return not (term.is_open or risks_in(term.expr) or variables(self.background, term.expr))

    def _is_partly_worked_out(self, step: Step) -> bool:
        """As (1 - exp(-λ d)) E[X] is."""
        if not step.term or step.mark != TRUE or variables(self.background, step.term.expr):
            return False
        outside = step.term.expr.xreplace({node: Dummy() for node in pending(step.term.expr)})
        return bool(outside.free_symbols & self.problem.quantity.free_symbols) and not risks_in(outside)

    def _may_be_final(self, candidate: Candidate) -> bool:
        """Not an equation, a bound, or the value of another quantity."""
        chain, anchor = candidate.chain, anchor_of(candidate.segment)
        if anchor is None:
            return False
        if any(step.unknowns for step in candidate.segment) and not chain.head:
            return self._is_right(candidate)
        if len(chain.segments) > 1:
            return bool(self.background.conventions.of_kind("LundbergBound")) and chain.statement.relations[0] in "≤<"
        is_quantity = isinstance(anchor.origin, Quantity) and anchor.trust
        is_named = is_quantity and (anchor is chain.steps[0].term or chain.defines)
        is_square = chain.head and chain.head.kind == "square"
        return not (is_named or is_square) or self._is_right(candidate)

    def _is_mentioned(self, candidate: Candidate) -> bool:
        """Whether the closing words only refer to a number of the problem, or to one from further up."""
        typed = candidate.term.literal
        if not typed:
            return candidate.term.expr.is_Symbol
        earlier = (
            *self.follower.ledger.numbers,
            *(number(entry.typed, ()) for entry in self.follower.ledger.quantities.values() if entry.typed.is_number),
        )
        is_old = any(value is not None and _is_rounding(typed, value) for value in earlier)
        is_set_apart = candidate.chain.statement.is_alternative or candidate.chain.statement.is_announced
        return not is_set_apart and (abs(typed.value) in self.problem.stated or is_old)

    def _has_unread_after(self, candidate: Candidate) -> bool:
        chains = self.follower.chains
        later = (chain for chain in chains[chains.index(candidate.chain) :] if chain.statement.relations)
        return any(chain.steps[-1].term is None and chain.steps[-1].mark == UNCHECKED for chain in later)

    def _two(self, first: Candidate, second: Candidate) -> Final:
        texts = (candidate.step.source.text[:40] for candidate in (first, second))
        return Final(
            Verdict(UNDECIDED, sentences("there are two different final answers, {} and {}".format(*texts))),
            rivals=(first, second),
        )

    def _of_asked(self, asked: list[Candidate]) -> Final:
        right = [candidate for candidate in asked if candidate.step.mark in (None, TRUE) and not candidate.has_error]
        wrong = [candidate for candidate in asked if candidate.step.mark in (FALSE, FOLLOWS)]
        if right and wrong and not any(candidate.chain.statement.conditions for candidate in asked):
            return self._two(*sorted((right[-1], wrong[-1]), key=asked.index))
        if wrong:
            return Final(Verdict(WRONG, Words("")), wrong[-1])
        if not self.problem.truth.free_symbols:
            last = asked[-1]
            is_confirmed = last in right and all(step.mark == TRUE for step in last.segment[1:])
            return Final(_RIGHT, last) if is_confirmed else self._of_unnamed(last)
        return self._of_formulas(asked)

    def _of_formulas(self, asked: list[Candidate]) -> Final:
        """Formulas under different conditions are first tried as the cases of one."""
        attempts = [
            (candidate, self._member(candidate.term), candidate.chain.setting.region) for candidate in reversed(asked)
        ]
        cases = {region: member.value for _, member, region in reversed(attempts) if region is not S.true}
        if len(cases) > 1:
            joined = Piecewise(*(Tuple(value, region) for region, value in cases.items()), evaluate=False)
            attempts.insert(0, (asked[-1], Member(joined), S.true))
        finals = []
        for candidate, member, region in attempts:
            finals.append(Final(self._as_a_formula(member, region), candidate))
            if finals[-1].verdict and finals[-1].verdict.complete:
                return finals[-1]
        return min(finals, key=lambda final: (not final.verdict, final.verdict.verdict != UNDECIDED))

    def _member(self, term: Term) -> Member:
        template, slots = term.template
        rounded = {
            x: Numeral((c.low + c.high) / 2, max(c.high - c.low, abs(c.typed) / 10**30), 3, False, False)
            for x, c in slots.items()
            if not c.is_whole and c.low < c.high
        }
        template = template.xreplace({x: c.typed for x, c in slots.items() if x not in rounded})
        return Member(term.expr, literal=term.literal, template=template if rounded else None, rounded=rounded)

    def _as_a_formula(self, member: Member, region: Basic) -> Verdict:
        is_own = not variables(self.background, region)
        try:
            return judged(
                self.problem, Answer((member,), region if is_own and region is not S.true else None), self.tolerance
            )
        except SympremError as error:
            return Verdict(UNDECIDED, sentences(f"the final answer cannot be judged: {str(error)[:200]}"))

    def _against_the_question(self, candidate: Candidate) -> Step:
        """The first formula of its chain that can be held against the question."""
        question, chain = Term(None, candidate.chain.reading, self.problem.quantity), candidate.chain
        ends = candidate.segment[: candidate.segment.index(candidate.step) + 1]
        # The formulas from the last unchecked sign on are known to be equal.
        start = max((j for j, step in enumerate(ends) if step.mark not in (None, TRUE) or not step.term), default=0)
        terms = [step.term for step in ends[start:] if step.term and not variables(self.background, step.term.expr)]
        has_gap = any(
            carried.low < carried.high and carried.typed != terms[0].expr
            for carried in self.follower.ledger.numbers.values()
        )

        def held(term: Term) -> Step:
            link = Link(question, question, term, self.follower.reader.allowance(term))
            return Judge(link, chain.setting, has_gap=has_gap).equality()

        first = held(terms[0])
        # Its letters may have been misread, which does not touch a later formula without any.
        return held(candidate.term) if first.mark == UNCHECKED and terms[0] is not candidate.term else first

    def _is_right(self, candidate: Candidate) -> bool:
        return self._against_the_question(candidate).mark == TRUE

    def _of_unnamed(self, candidate: Candidate) -> Final:
        found, step = self._against_the_question(candidate), candidate.step
        if found.mark == TRUE:
            step.is_carried |= found.is_carried
            step.mark = step.mark if step.mark in (FALSE, FOLLOWS) else TRUE
            if self.problem.truth.free_symbols:
                return Final(
                    self._as_a_formula(self._member(candidate.term), candidate.chain.setting.region), candidate
                )
            return Final(_RIGHT, candidate)
        if found.mark == UNCHECKED:
            return Final(Verdict(UNDECIDED, sentences("the final answer is in doubt", found.words)), candidate)
        if not any(own.mark in (FALSE, FOLLOWS) or own.is_doubtful for own in candidate.segment):
            first = next(own for own in candidate.segment if own.term is found.term)
            first.mark, first.words = found.mark, found.words
            for own in candidate.segment[candidate.segment.index(first) + 1 :]:
                own.mark = FOLLOWS if own.mark == TRUE else own.mark
        for culprit in found.culprits:
            culprit.mark = FALSE
        return Final(Verdict(WRONG, Words("")), candidate)

    def _of_another_kind(self) -> Final:
        """A law or a list is the last thing written."""
        chains = [chain for chain in self.follower.chains if not chain.statement.in_margin]
        if self.problem.kind == "truth":
            return Final(
                Verdict(UNDECIDED, sentences("a proof is not checked; give the verdict alone, as true or false"))
            )
        for chain in reversed(chains[-3:]):
            statement = chain.statement
            for source in (whole(statement), statement.members[-1]):
                verdict = judge(self.problem, source.text, self.tolerance, self.follower.ledger.decimal)
                if verdict.verdict in (CORRECT, WRONG) and (
                    self.problem.kind != "list" or re.search("[,;]", source.text)
                ):
                    step = chain.steps[-1]
                    step.mark, step.words = (TRUE, Words("")) if verdict else (FALSE, verdict.words)
                    return Final(
                        replace(verdict, answer=None),
                        Candidate(chain, chain.steps, step, Term(None, chain.reading), True),
                    )
        return Final(NONE)


def _is_hedged(chain: Chain) -> bool:
    before, after = (
        re.findall(r"[\w']+", side.lower())
        for side in (re.split("[.,;:]", chain.statement.before)[-1], chain.statement.after)
    )
    is_ordinal = re.match(r"th\b|st\b|nd\b|rd\b", chain.statement.after)
    return bool(is_ordinal or set(words.HEDGES) & {*before[-3:], *after[:1]})


def _is_prominent(candidate: Candidate) -> bool:
    """A small whole number in a sentence is more often a count of years or a label."""
    typed, statement = candidate.term.literal, candidate.chain.statement
    is_percentage = candidate.step.source.text.endswith("%") and typed and typed.whole
    is_small = typed and typed.whole and abs(typed.value) < 100 or is_percentage
    return statement.is_announced or statement.is_alternative or not is_small


def _may_rival(candidate: Candidate) -> bool:
    """Whether a value in the closing words is put forward as the answer."""
    statement = candidate.chain.statement
    is_plain = bool(candidate.term.literal) and statement.is_concluding and _is_prominent(candidate)
    return statement.is_announced or statement.is_alternative or is_plain


def _is_rounding(typed: Numeral, value: Basic) -> bool:
    zeros = len(str(typed.value)) - len(str(typed.value).rstrip("0")) if typed.whole else 0
    coarse = typed._replace(unit=typed.unit * 10 ** max(0, min(zeros, typed.digits - 2)))
    return typed.value == value or (typed.digits > 1 and overlap(span(coarse), (value, value)))


def _restates(new: Candidate, old: Candidate) -> bool:
    value = number(old.term.expr, ()) if old.term.expr.is_number else None
    return bool(new.term.literal and value is not None and _is_prominent(new) and _is_rounding(new.term.literal, value))
