"""`exam.json`, which records what was set, so that a class is marked against the papers that it got."""

import json
import re
import warnings
from dataclasses import dataclass
from typing import Any

from symprem.api.exams.drawing import Picks
from symprem.api.exams.selection import Variant, Variants
from symprem.checking.grading.exam import Exam, Question
from symprem.checking.grading.responses import Response
from symprem.errors import InputError

_FORMAT, _VERSION = "symprem exam", 1
_MOST_NAMED = 10


def recorded(title: str, text: str, seed: int, tolerance: str, variants: list[Variant]) -> str:
    """A question's `options` are those of its paper: the words of each one's slip, and null for the right one."""
    rows = [
        {
            "picks": variant.picks,
            "options": {
                question.name: [option.slip for option in item.options]
                for question, item in zip(variant.exam.expected, variant.items, strict=True)
                if item.options
            },
        }
        for variant in variants
    ]
    about = {"format": _FORMAT, "version": _VERSION, "title": title, "seed": seed, "tolerance": tolerance}
    return json.dumps(about | {"worksheet": text, "variants": rows}, ensure_ascii=False, indent=1) + "\n"


@dataclass
class Register:
    title: str
    tolerance: str
    variants: Variants
    rows: list[tuple[Picks, dict[str, tuple[str | None, ...]]]]

    @classmethod
    def read(cls, text: str) -> "Register":
        try:
            found: Any = json.loads(text)
            if found["format"] == _FORMAT and found["version"] > _VERSION:
                raise InputError("a later release of symprem wrote this exam")
            rows = [
                (tuple(row["picks"]), {name: tuple(options) for name, options in row["options"].items()})
                for row in found["variants"]
            ]
            variants = Variants(found["worksheet"])
            fit = (pick in range(size) for picks, _ in rows for pick, size in zip(picks, variants.sizes, strict=True))
            have_one = (options.count(None) == 1 for _, own in rows for options in own.values())
            if found["format"] == _FORMAT and rows and all(fit) and all(have_one):
                return cls(str(found["title"]), str(found["tolerance"]), variants, rows)
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            pass
        raise InputError("this is not the exam.json that symprem exam writes")

    def first(self) -> Exam:
        return self.variants.exam(self.rows[0][0])

    def assigned(self, responses: list[Response]) -> list[Response]:
        """Each with the question of its own variant."""
        numbers = {response.student: self._number(response.variant) for response in responses}
        if unknown := [student for student, number in numbers.items() if not number]:
            names = ", ".join(unknown[:_MOST_NAMED]) + ", …" * (len(unknown) > _MOST_NAMED)
            raise InputError(
                f"these students have no variant from 1 to {len(self.rows)}: {names}. "
                "A table needs a column 'variant', and a student's file a line such as 'Variant 7'"
            )
        shared: dict[object, Question] = {}
        own: dict[tuple[int, str], Question] = {}
        for number in sorted(set(numbers.values())):
            picks, options = self.rows[number - 1]
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                exam = self.variants.exam(picks)
            for question in exam.questions:
                question.options = options.get(question.name, ())
                key = self.variants.key(question, picks), question.options
                own[number, question.name] = shared.setdefault(key, question)
        return [
            response._replace(variant=str(number), own=own[number, response.question.name])
            for response in responses
            if (number := numbers[response.student])
        ]

    def _number(self, typed: str) -> int:
        found = re.fullmatch(r"[^\W\d]*[ .:#-]*([0-9]{1,6})(?:[.,]0*)?", typed.strip())
        number = int(found[1]) if found else int(len(self.rows) == 1)
        return number if number <= len(self.rows) else 0
