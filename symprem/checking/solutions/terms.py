"""One formula of a statement, in the forms that a check needs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from sympy import And, Basic, Dummy, Expr, Pow, S

from symprem.algebra.budget import within_budget
from symprem.checking.solutions.ledger import Carried, Ledger
from symprem.checking.solutions.meanings import Trust
from symprem.checking.solutions.operators import Operators
from symprem.checking.solutions.reader import Choices, Mode
from symprem.core.rewriting import pending
from symprem.language.answers.cursor import Numeral
from symprem.language.answers.markup import Plain, Unreadable
from symprem.language.answers.solutions import Answer, Member

_READING_BUDGET = 1_000_000
_HIGHEST_POWER = 8


@dataclass
class Reading:
    """One choice of meanings for the names of a statement. `local` are the parameters of a function that it defines."""

    ledger: Ledger
    choices: Choices
    local: dict[str, Expr]

    def member(self, source: Plain, mode: Mode, is_condition: bool = False) -> tuple[Member, Operators]:
        reader = Operators(source, self.ledger, self.choices, mode, self.local)

        def read() -> Answer | Unreadable:
            try:
                return reader.whole(
                    lambda: Answer((Member(reader.condition()) if is_condition else reader.bare_member(),))
                )
            except Unreadable as error:
                return error

        result = within_budget(read, _READING_BUDGET) or reader.error("this takes too long to work out", 0)
        if isinstance(result, Unreadable):
            raise result
        return result.members[0], reader

    def condition(self, sources: list[Plain]) -> Basic:
        """One that cannot be read restricts nothing."""
        try:
            return And(*(self.member(source, Mode.RIGHT, is_condition=True)[0].value for source in sources))
        except Unreadable:
            return S.true


class Term:
    """`expr` is what the formula says if every name has its right value."""

    def __init__(self, source: Plain | None, reading: Reading, expr: Expr = S.Zero) -> None:
        self.source, self.reading, self.expr = source, reading, expr
        self.literal: Numeral | None = None
        self.trust, self.is_open, self.origin = Trust.FIRM, True, expr
        self._has_a_wrong_name = False
        if source:
            member, reader = reading.member(source, Mode.RIGHT)
            self._has_a_wrong_name = reader.is_tainted
            self.expr, self.literal, self.trust, self.is_open = (
                member.value,
                member.literal,
                reader.trust,
                reader.is_open,
            )
            self.origin = reader.origin if reader.is_one_name and reader.origin is not None else self.expr

    @property
    def is_tainted(self) -> bool:
        """Whether the solver has a wrong value for one of its names or quantities."""
        known = self.reading.ledger.quantities
        return self._has_a_wrong_name or any(known[node].is_wrong for node in pending(self.expr) if node in known)

    def mapped(self, change: Callable[[Expr], Expr]) -> "Term":
        term = Term(None, self.reading, change(self.expr))
        vars(term).update(believed=change(self.believed), template=(change(self.template[0]), self.template[1]))
        return term

    def _again(self, mode: Mode) -> tuple[Expr, dict[Dummy, Carried]]:
        try:
            member, reader = self.reading.member(self.source, mode) if self.source else (None, None)
        except Unreadable:
            return self.expr, {}
        return (member.value, reader.slots) if member and reader else (self.expr, {})

    @cached_property
    def believed(self) -> Expr:
        """With the values that the solver has given to names and to quantities."""
        expr, known = self._again(Mode.BELIEVED)[0], self.reading.ledger.quantities
        return expr.xreplace({node: known[node].typed for node in pending(expr) if node in known})

    @cached_property
    def template(self) -> tuple[Expr, dict[Dummy, Carried]]:
        """With a symbol for each number that may be rounded, and what is known of each."""
        expr, slots = self._again(Mode.TEMPLATE)
        # A high power would turn a wrong exponent into a rounded base.
        bases = {
            x
            for node in expr.atoms(Pow)
            if node.exp.is_Rational and abs(node.exp) > _HIGHEST_POWER
            for x in node.base.free_symbols
        }
        fixed = {
            x: carried.typed
            for x, carried in slots.items()
            if x in bases and carried.typed not in self.reading.ledger.numbers
        }
        return expr.xreplace(fixed), {x: carried for x, carried in slots.items() if x not in fixed}
