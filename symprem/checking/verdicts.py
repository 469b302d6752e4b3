"""What the checker says about an answer."""

from dataclasses import dataclass, field

from symprem.core.rules import Words
from symprem.language.answers.solutions import Answer
from symprem.render.blocks import prose
from symprem.render.writers import MarkdownWriter, TextWriter

CORRECT, WRONG, UNDECIDED, UNREADABLE = VERDICTS = ("correct", "wrong", "undecided", "unreadable")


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
