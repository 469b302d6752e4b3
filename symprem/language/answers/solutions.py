"""A whole answer: a chain of formulas, perhaps with a label before it and a condition after it."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TypeVar

from sympy import Basic, Dummy, Expr, Rational, S, Tuple

from symprem.algebra.budget import within_budget
from symprem.algebra.refusals import Refusal, refusals
from symprem.algebra.unevaluated import Failure
from symprem.core.risk import RandomVariable
from symprem.errors import SympremError
from symprem.language.answers.arithmetic import OTHERWISE, RELATION, RELATIONS, WHEN
from symprem.language.answers.cursor import CLOSERS, Numeral
from symprem.language.answers.formulas import FEWEST_ROUNDED_DIGITS, Formulas
from symprem.language.answers.markup import BREAK, Unreadable
from symprem.language.answers.scope import Scope
from symprem.language.answers.wording import without_wording
from symprem.language.limits import check_size

LONGEST_ANSWER = 20_000
MOST_STEPS = 50
_READING_BUDGET, _BUDGET_PER_CHARACTER = 400_000, 100
_SIGN = "[=≈<>≤≥≠]"
_RELATIONS = RELATIONS | {"∼": "=="}
LITERAL = re.compile(r"[-+]? ?[0-9.][0-9.,' ]*(?:[eE][-+]?[0-9]+)?…? ?(?:\* ?10\^[{(]?[-+]?[0-9]+[})]?)? ?%?")
_LABEL = re.compile(
    r"([^\W\d_]+[0-9]?)(?:[_^](?:\{[\w*.%+ ]+\}|[\w*.%]+)|\*)*(?: ?[(\[][\w.,;|{} ]*[)\]])? ?(?=[=≈<>≤≥:])"
)
_SUBJECT = re.compile(r"([^\W\d][^=∼+*/^-]{0,30}?) ?∼")
_TRUTHS = {
    S.true: r"(?i:true|yes|(?:it )?holds)$",
    S.false: r"(?i:false|no|(?:it )?(?:fails|does not hold))$",
}

T = TypeVar("T")


@dataclass(frozen=True)
class Member:
    """One formula of a chain, and the relation that leads to it."""

    value: Basic
    relation: str = "=="
    literal: Numeral | None = None
    """The number as typed, if the formula is nothing but a number."""
    template: Expr | None = None
    """The formula with a symbol in the place of each decimal in `rounded`."""
    rounded: dict[Dummy, Numeral] = field(default_factory=dict)
    exact: dict[Dummy, Rational] = field(default_factory=dict)
    """The values of the template's other symbols, whose decimals turned out not to be rounded."""
    entries: tuple["Member", ...] = ()


@dataclass(frozen=True)
class Answer:
    members: tuple[Member, ...]
    condition: Basic | None = None
    labelled: bool = False
    """Whether the chain starts with a name for the quantity, which is not among the members."""
    headless: bool = False
    """Whether it starts with a sign, as in > 1."""

    def starts_freely(self, quantity: Basic) -> bool:
        """In 0.3 < P(X > 1) < 0.4, nothing says that the first member is the quantity."""
        later = self.members[1:]
        return not self.labelled and any(m.value == quantity for m in later) and later[0].relation != "=="


def read_answer(typed: str, scope: Scope, kind: str = "formula", decimal: str | None = None) -> Answer:
    """All of the text, or `Unreadable` with the place. The kind is "formula", "law", "truth" or "list"."""
    if len(typed) > LONGEST_ANSWER:
        raise Unreadable(f"an answer may have {LONGEST_ANSWER:,} characters at most")
    source = without_wording(typed, scope)
    if not source.text:
        raise Unreadable("the answer is empty")
    reader = Chains(source, scope, decimal)

    readers = {"formula": reader.formula, "law": reader.law, "truth": reader.truth, "list": reader.listed}

    def work() -> Answer | Unreadable:
        try:
            return reader.whole(readers[kind])
        except Unreadable as error:
            return error

    result = within_budget(work, _READING_BUDGET + _BUDGET_PER_CHARACTER * len(typed)) or reader.error(
        "this takes too long to work out", reader.position - 1
    )
    if isinstance(result, Unreadable):
        raise result
    return result


class Chains(Formulas):
    def whole(self, read: Callable[[], Answer]) -> Answer:
        answer = self._placing_errors(read)
        if self.peek() == "∼":
            raise self.error("~ states a law; write = or ≈ between values, and * for a product")
        if self.peek():
            raise self.error("this cannot follow what comes before it")
        return answer

    def _placing_errors(self, read: Callable[[], T]) -> T:
        try:
            with refusals():
                return read()
        except Unreadable:
            raise
        except RecursionError:
            trouble = "this is nested too deeply"
        except Refusal:
            trouble = "the formula that ends here makes no sense"
        except (SympremError, ZeroDivisionError) as error:
            trouble = str(error)
        raise self.error(trouble, max(0, self.position - 1)) from None

    def truth(self) -> Answer:
        word = next((truth for truth, pattern in _TRUTHS.items() if self.take(pattern)), None)
        if word is None and not re.search(RELATION, self.text):
            raise self.error("the answer must be true, false or a condition")
        self.take(rf"(?:only )?{WHEN}|iff\b")
        return Answer((Member(self.condition(commas=True) if word is None else word),))

    def listed(self) -> Answer:
        self._label()
        self.take("[=≈]")
        return Answer((self._entries(self.partners.get(self.next) == self.end - 1),))

    def _entries(self, bracketed: bool) -> Member:
        inside = self.inside() if bracketed else self.outline(self.position, self.end)
        opener, entries = self.take(".") if bracketed else "", list[Member]()
        with self.setting(decimal_commas=bool(re.search(f";|, |{BREAK}", inside))):
            while not entries or self.take(f"[,;{BREAK}]"):
                entries.append(self._entries(True) if re.search(";|, ", self.inside()) else self._member("=="))
        if bracketed:
            self.expect(CLOSERS[opener])
        return Member(Tuple(*(entry.value for entry in entries)), entries=tuple(entries))

    def law(self) -> Answer:
        """In 2X ~ Exponential(mean=6), the tilde is equality in law. A name that is not the worksheet's is a label."""
        if found := _SUBJECT.match(self.text):
            is_lent = self.scope.spelled.get(found[1]) in self.scope.names.keys() - self.scope.declared
            if is_lent or self._value_up_to(found.end(1)) is None:
                self.position = found.end()
                return self.chain("[=∼]", labelled=True)
        return self.chain(f"{_SIGN}|∼", self._label())

    def formula(self) -> Answer:
        return self.chain(_SIGN, self._label())

    def chain(self, signs: str, labelled: bool) -> Answer:
        sign = self.take(signs)
        members = [self._member(_RELATIONS[sign or "="])]
        while following := self.take(signs):
            if len(members) == MOST_STEPS:
                raise self.error(f"a solution may have {MOST_STEPS} steps at most")
            members.append(self._member(_RELATIONS[following]))
        start, condition = self.next, self.case_condition()
        if condition is not None and self.sees(f"[,;{BREAK}]|{OTHERWISE}"):
            members[-1] = Member(self.more_cases(members[-1].value, condition), members[-1].relation)
            condition = None
        if condition is not None and condition.has(RandomVariable):
            raise self.error("a solution is one chain, and a condition after it may involve only symbols", start)
        return Answer(tuple(members), condition, labelled or bool(sign), bool(sign) and not labelled)

    def _label(self) -> bool:
        """Skip a name for the quantity that has no meaning of its own, as in H[X] = ... or π = ..."""
        if not (found := _LABEL.match(self.text)):
            return False
        meaningless = self._value_up_to(found.end()) in (None, S.Pi)
        self.position = found.end() if meaningless else 0
        self.take(":")
        return meaningless

    def _value_up_to(self, end: int) -> Basic | None:
        try:
            with self.setting(position=0, end=end):
                return self.whole(lambda: Answer((Member(self.expression()),))).members[0].value
        except Unreadable:
            return None

    def bare_member(self, relation: str = "==") -> Member:
        start, self.numerals = self.next, []
        value = self.expression()
        check_size(value)
        if (
            value.has(S.NaN, S.ComplexInfinity)
            or value.has(Failure)
            and not (value.is_Piecewise or isinstance(value, Failure))
        ):
            raise self.error("this has no value, like a division by zero", start)
        if value.is_Rational and LITERAL.fullmatch(self.text[start : self.position].strip()):
            typed = self.numerals[0]
            unit = typed.unit * abs(value) / typed.value if typed.value else typed.unit
            return Member(value, relation, typed._replace(value=value, unit=unit))
        return Member(value, relation)

    def _member(self, relation: str) -> Member:
        start, member = self.next, self.bare_member(relation)
        if member.literal or all(numeral.whole or numeral.digits < FEWEST_ROUNDED_DIGITS for numeral in self.numerals):
            return member
        rounded: dict[Dummy, Numeral] = {}
        with self.setting(position=start, rounded=rounded):
            return replace(member, template=self.expression(), rounded=rounded)
