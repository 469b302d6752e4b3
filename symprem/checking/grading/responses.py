"""What a class handed in, wherever it came from."""

import warnings
from collections.abc import Iterable
from typing import NamedTuple

from symprem.checking.grading.exam import Question
from symprem.errors import SympremWarning

_MOST_LISTED = 10


class Response(NamedTuple):
    student: str
    """What tells this student from the others: a name, a number or an address."""
    question: Question
    typed: str
    doubt: str = ""
    """Why the text may not be the student's whole answer to this question."""
    name: str = ""
    """The student's name, where `student` is something else."""
    variant: str = ""
    """The number of the student's variant, as it was typed."""
    own: Question | None = None
    """The question with that variant's numbers."""

    @property
    def asked(self) -> Question:
        return self.own or self.question

    @property
    def is_blank(self) -> bool:
        return not self.doubt and self.typed.strip() in ("", "-", "–", "—")


def warn_of(trouble: str, names: Iterable[str]) -> None:
    """One warning for all who have the same trouble, if any do."""
    if found := list(dict.fromkeys(names)):
        more = f" and {len(found) - _MOST_LISTED} more" * (len(found) > _MOST_LISTED)
        listed = ", ".join(" ".join(name.split())[:60] for name in found[:_MOST_LISTED])
        warnings.warn(f"{trouble}: {listed}{more}", SympremWarning, 2)
