"""One question with one variant's numbers: its answer, what its slips give, and its written parts."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from sympy import Basic, Rational, S, Tuple

from symprem.algebra.digits.decimals import attainable, decimal
from symprem.algebra.unevaluated import Failure, raise_failure
from symprem.api.exams.drawing import shuffled
from symprem.checking.grading.exam import Question
from symprem.checking.grading.worked import Worked
from symprem.checking.judging.rounding import Tolerance
from symprem.checking.problem import Problem
from symprem.checking.sampling.comparison import Order, order
from symprem.core.rewriting import value_of
from symprem.core.rules import Words
from symprem.errors import SympremError, UndefinedError
from symprem.pages.numbers import is_finite_number, is_usable
from symprem.probability.derived.naming import Law
from symprem.probability.quantities import P
from symprem.render.blocks import prose
from symprem.render.printers import to_text
from symprem.render.style import in_decimals
from symprem.render.writers.base import Writer

DIGITS = 6
"""Of a key."""
_OPTION_DIGITS, _USUAL_OPTIONS = 4, 5
INFINITE = "the answer is infinite"


class Option(NamedTuple):
    slip: str | None
    """None for the right one."""
    texts: dict[str, str]
    """Its value in each form."""


@dataclass
class Item:
    fault: str = ""
    """Why it has no answer."""
    hazards: dict[tuple[str, int], bool] = field(default_factory=dict)
    """Whether it has each flaw that other numbers might avoid, by the flaw's words and their place among equals."""
    answer: str = ""
    """As a student might type it."""
    number: str = ""
    """The answer as a longer decimal, if it is a finite number."""
    allowance: str = ""
    slips: list[tuple[str, str, str]] = field(default_factory=list)
    """The words, the decimal and the allowance of each slip that gives another number."""
    options: list[Option] = field(default_factory=list)
    values: dict[str, str] = field(default_factory=dict)
    worked: dict[str, Worked] = field(default_factory=dict)


@dataclass(frozen=True)
class Setter:
    writers: dict[str, Writer]
    tolerance: Tolerance
    choices: int | None
    """The most options, if every question is to have them."""
    seed: int

    def item(self, question: Question, lot: object) -> Item:
        """`lot` tells its order of options from that of other variants."""
        try:
            problem = Problem(question.quantity, question.names, question.phrasing.reserved, DIGITS)
            for part in problem.parts or [problem]:
                if all(branch.formula.has(Failure) for branch in part.main):
                    raise_failure(part.value)
            return self._solved(question, problem, lot)
        except SympremError as error:
            return Item(f"the answer is {'undefined' if isinstance(error, UndefinedError) else 'not found'}: {error}")

    def _solved(self, question: Question, problem: Problem, lot: object) -> Item:
        tolerance = self.tolerance if question.tolerance is None else question.tolerance
        value = _answer(problem)
        item = Item(
            answer=str(value) if problem.kind == "law" else to_text(_short(value, DIGITS)),
            hazards={(INFINITE, 0): value.is_infinite is True},
        )
        if is_finite_number(value):
            item.number, item.allowance = _with_allowance(value, tolerance)
        seen: Counter[str] = Counter()
        wrong = []
        for part in problem.parts or [problem]:
            for slip, result in part.every_slip():
                flaw = f"the answer is also right if {slip.words}"
                seen[flaw] += 1
                if (alike := _are_alike(part, part.truth, result, tolerance)) is not None and not value.is_infinite:
                    item.hazards[flaw, seen[flaw]] = alike
                wrong += [(slip.words, result)] * (part is problem)
        options = list(_options(problem, wrong, tolerance))
        item.slips = [(words, *_with_allowance(v, tolerance)) for words, v in options if words and is_finite_number(v)]
        if (self.choices or question.is_multiple_choice) and options[1:]:
            for words, result in shuffled(options[: self.choices or _USUAL_OPTIONS], self.seed, question.name, lot):
                item.options.append(Option(words, self._written(Words("{}", _short(result, _OPTION_DIGITS)))))
        item.values = self._written(prose(item.answer) if problem.kind == "law" else _in_key(value))
        item.worked = {form: Worked.of(question, problem, writer) for form, writer in self.writers.items()}
        return item

    def _written(self, words: Words) -> dict[str, str]:
        return {form: writer.phrase(words) for form, writer in self.writers.items()}


def _answer(problem: Problem) -> Basic:
    if problem.kind == "list":
        return Tuple(*map(_answer, problem.parts))
    if problem.kind != "law":
        return problem.value
    return value_of(problem.quantity if isinstance(problem.quantity, Law) else Law(problem.quantity))


def _with_allowance(value: Basic, tolerance: Tolerance) -> tuple[str, str]:
    number = Rational(str(_short(value, 12)))
    return _plain(number), _plain(tolerance.absolute + tolerance.relative * abs(number))


def _plain(number: Rational) -> str:
    return str(number) if number.is_Integer else in_decimals(number, 40) or str(decimal(number, 12))


def _short(value: Basic, digits: int) -> Basic:
    """A number as a decimal, unless it is whole."""
    if isinstance(value, Tuple):
        return Tuple(*(_short(entry, digits) for entry in value))
    if not is_finite_number(value) or value.is_Integer:
        return value
    if value.is_Rational and (exact := in_decimals(value, 12)) and len(exact.lstrip("-0.")) <= digits + 1:
        return decimal(value, len(exact.replace(".", "").lstrip("-0")))
    whole = len(str(int(abs(decimal(value, 3)))))
    return decimal(value, attainable(value, max(digits, min(whole + 1, 15))))


def _in_key(value: Basic) -> Words:
    short = _short(value, DIGITS)
    if short == value or not is_finite_number(value) or not is_usable(value):
        return Words("{}", short)
    return Words("{}", short) if Rational(str(short)) == value else Words("{} ≈ {}", value, short)


def _are_alike(problem: Problem, one: Basic, other: Basic, tolerance: Tolerance) -> bool | None:
    """Whether they are within twice the tolerance, so that one could pass for the other. None if it is not known."""
    if one == other:
        return True
    wide = Tolerance(2 * tolerance.relative, 2 * tolerance.absolute)
    points = problem.sampler.points(problem.main[0].region, one)
    orders = [(order(one, other, point), point) for point in points]
    if not any(found in (Order.LESS, Order.MORE, Order.SAME) for found, _ in orders):
        return None
    return all(found not in (Order.LESS, Order.MORE) or wide.admits(one, other, point) for found, point in orders)


def _options(
    problem: Problem, wrong: list[tuple[str, Basic]], tolerance: Tolerance
) -> Iterator[tuple[str | None, Basic]]:
    """The right one first. Each differs from the others, and none gives itself away by its range."""
    taken: list[Basic] = []
    for slip, value in [(None, problem.value), *wrong] if problem.kind == "formula" else ():
        if slip and not _is_plausible(problem, value):
            continue
        shown = _short(value, _OPTION_DIGITS)
        differ = (_are_alike(problem, other, value, tolerance) is False for other in taken)
        if all(differ) and shown not in (_short(other, _OPTION_DIGITS) for other in taken):
            taken.append(value)
            yield slip, value


def _is_plausible(problem: Problem, value: Basic) -> bool:
    if not is_finite_number(value):
        return bool(value.free_symbols) and not value.has(Failure) and is_usable(value, as_result=True)
    try:
        size = decimal(value, DIGITS)
    except SympremError:
        return False
    right = decimal(problem.value, DIGITS) if is_finite_number(problem.value) else S.Zero
    if size != 0 and right != 0 and not 1e-9 < abs(size / right) < 1e9:
        return False
    return bool((size >= 0 or right < 0) and (size <= 1 or not isinstance(problem.quantity, P)))
