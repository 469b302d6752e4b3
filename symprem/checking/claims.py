"""The statements `check` and `refute`: their outcome, and how a page shows it."""

import re
from collections.abc import Set as AbstractSet
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from sympy import Basic, Float, Rel, S, Tuple

from symprem.algebra.digits.decimals import decimal
from symprem.algebra.digits.evaluators import is_costly
from symprem.algebra.tidy import weight
from symprem.checking.judging.explaining import where
from symprem.checking.judging.judge import judge
from symprem.checking.judging.rounding import Tolerance
from symprem.checking.marked import marked_blocks
from symprem.checking.marking import mark
from symprem.checking.problem import Problem
from symprem.checking.verdicts import CORRECT, UNDECIDED, UNREADABLE, WRONG, Verdict, joined
from symprem.core.risk import RandomVariable, label_of
from symprem.core.rules import Line, Words
from symprem.core.statements import Follows
from symprem.errors import InputError, SympremError, UndecidedError
from symprem.language.answers.solutions import Answer, Member
from symprem.language.interpreter import Posed
from symprem.language.limits import read_number
from symprem.pages.derivation import DEFAULT_DIGITS
from symprem.pages.numbers import SKIPPED, ending, is_usable
from symprem.premiums.principle import Premium
from symprem.render.blocks import Block, Chain, Code, Row, prose
from symprem.render.naming import with_names

_ALLOWANCE = re.compile(r"(?:\bwithin|±|\+/-|\\pm) *([0-9]*\.?[0-9]+(?:[eE]-?[0-9]{1,4})?) *(\\?%)?$")
_SIGNS = {"==": "=", "<=": "≤", ">=": "≥", "<": "<", ">": ">"}


_TICK = Words("✓")
TABLE_HEADER = tuple(map(Words, ("source", "quantity", "claimed", "")))


class Solution(NamedTuple):
    """An answer to a worksheet's last statement, and how to mark it."""

    text: str
    decimal: str | None = None
    exact: bool = False
    is_listed: bool = False
    """Whether its lines are shown even if it is one chain."""


class FailedClaim(SympremError):
    """A claim to check is wrong, or a claim to refute is right."""


def with_tolerance(answer: str) -> tuple[str, Tolerance | None]:
    """A claim's answer, and the `within 1%` or `within 0.01` after it."""
    if not (found := _ALLOWANCE.search(answer, max(0, len(answer) - 100))):
        return answer, None
    size = read_number(found[1])
    return answer[: found.start()], Tolerance(size / 100) if found[2] else Tolerance(absolute=size)


def succeeds(posed: Posed) -> bool:
    if (error := Outcome.of(posed).error) and not isinstance(error, FailedClaim):
        raise error
    return error is None


@dataclass(frozen=True)
class Outcome:
    """A verdict, beside the one that was expected."""

    problem: Problem
    typed: str
    verdict: Verdict
    expected: str = CORRECT

    @classmethod
    def of(
        cls, posed: Posed, tolerance: Any = None, reserved: AbstractSet[str] = frozenset(), digits: int = DEFAULT_DIGITS
    ) -> "Outcome":
        """The claim's own tolerance comes before the general one, which never helps a claim that is to be refuted."""
        problem, refuting = Problem(posed.quantity, posed.names, reserved, digits), posed.statement.keyword == "refute"
        typed, own = with_tolerance(posed.statement.answer)
        verdict = judge(problem, typed, Tolerance.of(None if refuting else tolerance) if own is None else own)
        return cls(problem, typed, verdict, WRONG if refuting else CORRECT)

    @classmethod
    def of_solution(cls, problem: Problem, solution: Solution, tolerance: Any) -> "Outcome":
        """It comes from outside the worksheet, and so may not state a tolerance of its own."""
        verdict = mark(problem, solution.text, Tolerance.of(tolerance), solution.decimal, solution.exact)
        return cls(problem, solution.text, verdict)

    @property
    def label(self) -> str:
        found = self.verdict.verdict
        if self.expected == CORRECT or found not in (CORRECT, WRONG):
            return found
        return "refuted" if found == WRONG else "not refuted"

    @property
    def error(self) -> SympremError | None:
        if (found := self.verdict.verdict) == self.expected:
            return None
        kind = {UNDECIDED: UndecidedError, UNREADABLE: InputError}.get(found, FailedClaim)
        return kind(f"the claim is {found}{', but was to be refuted' * (found == CORRECT)}. {self.verdict.explanation}")

    def record(self) -> dict[str, Any]:
        found = self.verdict
        details = {name: getattr(found, name) for name in ("verdict", "explanation", "step", "slip", "near_miss")}
        return {
            "answer": self.typed,
            "expected": self.expected,
            "outcome": self.label,
            "passed": not self.error,
        } | details

    def marks(self) -> dict[str, Any]:
        """What the record of a solution has besides."""
        fields = ("line", "source", "mark", "note", "is_final")
        statements = [{name: getattr(marked, name) for name in fields} for marked in self.verdict.statements]
        return {"false_line": self.verdict.line, "statements": statements}

    def listed(self) -> list[Block]:
        """The solution's own lines with their marks, unless it was refused as a whole."""
        lines = marked_blocks(self.typed, self.verdict) if self.verdict.statements else []
        return [*lines, joined(f"{self.label.capitalize()}. ", self.verdict.words)]

    def _claimed(self) -> list[Basic]:
        members = self.verdict.answer.members if self.verdict.answer else ()
        return list(with_names(Tuple(self.problem.quantity, *map(_as_typed, members)))[1:])

    def _marked(self, head: Basic) -> Chain | Line | None:
        """A claim that turned out as expected: with a tick, or with ≠ after the right value."""
        answer, problem, values = self.verdict.answer, self.problem, self._claimed()
        if self.error or not answer or len(values) != 1 or answer.members[0].relation != "==":
            return None
        (value,), (member,), is_right = values, answer.members, self.expected == CORRECT
        if problem.kind == "truth":
            truth = value if is_right else problem.value
            verdict = (
                Words({S.true: "true", S.false: "false"}[truth])
                if truth in (S.true, S.false)
                else Words("true for {}", truth)
            )
            return Line(head, verdict + (" ✓" if is_right else ", against the claim"))
        if problem.kind == "law":
            law = (
                value.named(label_of(head))
                if is_right and isinstance(value, RandomVariable) and label_of(head)
                else None
            )
            return law and Line(Follows(head, law), _TICK)
        under = Words("") if answer.condition is None else Words("for {} ", answer.condition)
        if not is_right and answer.condition is not None:
            return None
        if not is_right:
            (main, *_), claimed = problem.main, Row(value, Words("the claimed value"), relation="≠")
            case = None if main.region is S.true else Words("for {}", main.region)
            right = problem.value if problem.kind == "list" else main.formula
            return Chain(
                head,
                (*ending([Row(SKIPPED, case)], right, _digits_beside(value)), claimed),
            )
        rows = [Row(value, under + _TICK, _is_rounded(member, problem))]
        if value.is_Float and problem.value.is_number and str(value) != str(decimal(problem.value, _digits(value))):
            # Within a tolerance, the typed digits need not be those of the value.
            rows = [Row(decimal(problem.value, _digits(value) + 2), Words("given as {} ", value) + _TICK, True)]
        is_shown = rows[0].approximate and is_usable(problem.value, as_result=True) and not problem.value.is_Piecewise
        return Chain(head, (*[Row(problem.value)] * is_shown, *rows))

    def row(self, head: Basic) -> tuple[Basic | Words, ...] | None:
        """The quantity, what was claimed, and the outcome, as cells of a table."""
        answer, values, problem = self.verdict.answer, self._claimed(), self.problem
        if self.error or not answer or len(values) != 1 or answer.members[0].relation != "==" or problem.kind == "law":
            return None
        claimed = _in_words(values[0]) + where(S.true if answer.condition is None else answer.condition)
        if self.expected == CORRECT:
            return head, claimed, _TICK
        right, region = problem.main[0] if problem.kind == "formula" else (problem.value, S.true)
        rows = ending([], right, _digits_beside(values[0])) if problem.kind == "formula" else [Row(right)]
        shown = rows[0] if right.is_Rational and right.q < 100 else rows[-1]
        preface = Words("wrong: it is " + "about " * shown.approximate)
        return head, claimed, preface + _in_words(shown.expression) + where(region)

    def blocks(self, head: Basic, in_short: bool = False) -> list[Block]:
        """The claim as a formula. A short verdict stands in its margin, and a long one below it."""
        words, answer = self.verdict.words, self.verdict.answer
        if in_short and (marked := self._marked(head)):
            slip = self.verdict.slip
            return [marked, *[prose(f"The claimed value results if {slip}.")] * bool(slip)]
        sentence = joined(f"{self.label.capitalize()}. ", words)
        if not answer:
            return [Line(head), Code(self.typed), sentence]
        values = self._claimed()
        if self.problem.kind == "truth":
            plain = values[0] in (S.true, S.false)
            claim = Words(f"claimed to be {str(values[0]).lower()}") if plain else Words("claimed for {}", values[0])
            return [Line(head, joined(claim, f": {self.verdict.verdict}")), *[sentence] * (self.label != CORRECT)]
        if isinstance(head, RandomVariable) and isinstance(law := values[0], RandomVariable) and len(values) == 1:
            note = Words("correct" if self.label == CORRECT else "claimed")
            return [Line(Follows(head, law), note), *[sentence] * (self.label != CORRECT)]
        if answer.starts_freely(self.problem.quantity) or any(
            member.relation not in _SIGNS for member in answer.members
        ):
            links = list(zip((head, *values), values, answer.members, strict=False))[
                answer.starts_freely(self.problem.quantity) :
            ]
            return [*(Line(Rel(a, b, member.relation, evaluate=False)) for a, b, member in links), sentence]
        brief = self.label == CORRECT and len(values) == 1 and ". " not in words.template
        rows = [
            Row(value, note, _is_rounded(member, self.problem), _SIGNS[member.relation])
            for value, note, member in zip(values, self._notes(answer, brief), answer.members, strict=True)
        ]
        exact = self.problem.value
        if brief and rows[0].approximate and not (is_costly(exact) or exact.is_Piecewise) and weight(exact) < 30:
            rows.insert(0, Row(exact, Words("exactly")))
        typed = rows[-1].expression
        if brief and typed.is_Float and exact.is_number and str(typed) != str(decimal(exact, _digits(typed))):
            # Within a tolerance, the typed digits need not be those of the value.
            note = joined(Words("claimed as {}; ", typed), rows[-1].reason or "")
            rows[-1] = replace(rows[-1], expression=decimal(exact, _digits(typed) + 2), reason=note, approximate=True)
        if isinstance(premium := self.problem.quantity, Premium):
            # H[X] alone does not say which premium is meant.
            rows[0] = replace(rows[0], reason=joined(f"{premium.args[0].title}; ", rows[0].reason or ""))
        return [Chain(head, tuple(rows)), *[sentence] * (not brief)]

    def _notes(self, answer: Answer, brief: bool) -> list[Words]:
        words, steps = self.verdict.words, range(1, len(answer.members) + 1)
        notes = [Words(f"step {step}" + " fails" * (step == self.verdict.step)) for step in steps]
        if brief:
            notes = [Words(f"correct: {words.template[0].lower()}{words.template[1:-1]}", *words.values)]
        elif len(notes) == 1:
            notes = [Words("claimed, but wrong" if self.verdict.verdict == WRONG else "claimed")]
        if answer.condition is not None:
            notes[-1] = joined(Words("for {}; ", answer.condition), notes[-1])
        return notes


def _in_words(value: Basic) -> Words:
    return Words(str(value).lower()) if value in (S.true, S.false) else Words("{}", value)


def _digits_beside(claimed: Basic) -> int:
    """Enough to show where the right value differs."""
    return max(_digits(claimed) + 2, 6) if claimed.is_Float else 6


def _digits(typed: Float) -> int:
    return max(1, len(re.sub(r"e.*|\D", "", str(typed)).lstrip("0")))


def _is_rounded(member: Member, problem: Problem) -> bool:
    inexact = member.rounded or member.literal and not (member.literal.whole and member.literal.digits < 3)
    return bool(inexact) and member.relation == "==" and member.value != problem.value


def _as_typed(member: Member) -> Basic:
    """A decimal keeps the digits that it was typed with."""
    if member.entries:
        return Tuple(*map(_as_typed, member.entries))
    typed = member.literal
    if member.rounded and member.value.is_Rational and not member.value.is_Integer:
        return Float(member.value, 2 + max(numeral.digits for numeral in member.rounded.values()))
    return Float(typed.value, max(typed.digits, 1)) if typed and not typed.value.is_Integer else member.value
