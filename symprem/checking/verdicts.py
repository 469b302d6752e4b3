"""What the checker says about an answer."""

from dataclasses import dataclass, field

from symprem.core.rules import Words
from symprem.language.answers.solutions import Answer
from symprem.render.blocks import prose
from symprem.render.writers import MarkdownWriter, TextWriter

CORRECT, WRONG, UNDECIDED, UNREADABLE = VERDICTS = ("correct", "wrong", "undecided", "unreadable")
TRUE, FALSE, FOLLOWS, UNCHECKED, DEFINITION = MARKS = ("true", "false", "follows", "unchecked", "definition")


@dataclass(frozen=True, repr=False)
class Marked:
    """One statement of a solution, or one step of a chain."""

    line: int
    """Counted from 1."""
    source: str
    mark: str
    """"true", "false", "follows" (from an earlier error), "unchecked" or "definition"."""
    words: Words = Words("")
    """The right value, the reason why it was not checked, or a remark."""
    is_final: bool = False
    """Whether it gives the final answer."""

    @property
    def note(self) -> str:
        return TextWriter().phrase(self.words)

    def __repr__(self) -> str:
        return f"line {self.line}, {self.mark}: {self.source}" + f" ({self.note})" * bool(self.note)


@dataclass(frozen=True, repr=False)
class Verdict:
    """The result of `check`."""

    verdict: str
    """"correct", "wrong", "undecided" or "unreadable"."""
    words: Words
    step: int | None = None
    """The first step of a chain that fails, from 1."""
    slip: str | None = None
    """The usual mistake that reproduces the answer."""
    near_miss: bool = False
    answer: Answer | None = field(default=None, compare=False)
    complete: bool = True
    """False for a true statement that does not give the value: a bound, a minor case, or a formula in E[X]."""
    statements: tuple[Marked, ...] = field(default=(), compare=False)
    """The solution's statements in order, each with its mark."""

    @property
    def line(self) -> int | None:
        """The line of the answer, from 1, on which the first false statement stands."""
        return next((statement.line for statement in self.statements if statement.mark == FALSE), None)

    @property
    def explanation(self) -> str:
        return TextWriter().phrase(self.words)

    def __bool__(self) -> bool:
        return self.verdict == CORRECT

    def __repr__(self) -> str:
        return f"{self.verdict}: {self.explanation}"

    def _repr_markdown_(self) -> str:
        return f"**{self.verdict}**: {MarkdownWriter().phrase(self.words)}"


def sentences(*parts: Words | str | None) -> Words:
    """The phrases as sentences. A plain string may hold a user's text."""
    phrases = [prose(part) if isinstance(part, str) else part for part in parts if part]
    templates = (phrase.template[:1].upper() + phrase.template[1:] + "." for phrase in phrases)
    return Words(" ".join(templates), *(value for phrase in phrases for value in phrase.values))


def joined(*parts: Words | str) -> Words:
    phrases = [prose(part) if isinstance(part, str) else part for part in parts]
    return Words("".join(phrase.template for phrase in phrases), *(v for phrase in phrases for v in phrase.values))
