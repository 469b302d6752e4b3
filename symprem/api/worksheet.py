"""Running a whole worksheet, one entry of output at a time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from sympy import Basic, Symbol, Tuple

from symprem.algebra.exact import describe
from symprem.api.evaluation import computed
from symprem.core.built import Described
from symprem.core.claim import Claim
from symprem.core.record import Record
from symprem.core.risk import RandomVariable
from symprem.core.rules import Line
from symprem.errors import InputError, SympremError, UndecidedError, UndefinedError
from symprem.language.interpreter import Interpreter, Posed
from symprem.language.syntax import Prose, Statement, located, parse, plain_name, statement
from symprem.render.blocks import Block, Chain, Code, Heading, Row, prose
from symprem.render.derivation import DEFAULT_DIGITS, Derivation
from symprem.render.naming import introductions
from symprem.render.printers import to_latex, to_text
from symprem.render.writers import TextWriter


@dataclass
class Entry:
    """The output of one statement or paragraph: blocks for a page, and a record for JSON."""

    blocks: list[Block]
    record: dict[str, Any]
    error: SympremError | None = None


@dataclass
class Worksheet:
    """`settings` are texts "name=value" that override the worksheet's own assignments.

    Only with `records` do the entries' records carry values and steps, which are costly to print in full.
    """

    text: str
    steps: bool = True
    detail: bool = False
    records: bool = False
    digits: int = DEFAULT_DIGITS
    settings: list[str] = field(default_factory=list)
    tolerance: str | None = None

    def entries(self) -> Iterator[Entry]:
        """Bad input raises before the first entry. A quantity that has no value gives an entry with its error."""
        preset, parts, values = self._run()
        yield from preset
        for part, value in zip(parts, values, strict=True):
            if isinstance(value, Posed):
                yield self._claim(value)
            elif isinstance(part, Prose):
                block = Heading(part.text, part.level) if part.level else prose(part.text)
                yield Entry([block], {"kind": "prose", "line": part.line, "text": part.text})
            elif part.tree.data == "show":
                yield from self._results(part, value)
            elif part.tree.data == "assign":
                names = [plain_name(token) for token in part.tree.children[:-1]]  # type: ignore[arg-type]
                if not self._interpreter.fixed.issuperset(names):
                    yield self._definition(part, names, [value] if len(names) == 1 else value)

    def claims(self, answer: str | None = None) -> Iterator[Entry]:
        """The entries of the `check` and `refute` lines alone; or that of an answer to the last statement."""
        _, parts, values = self._run()
        claims = [value for value in values if isinstance(value, Posed)]
        if answer is not None:
            run = [(part, value) for part, value in zip(parts, values, strict=True) if isinstance(part, Statement)]
            if not run or run[-1][1] is None:
                raise InputError("the worksheet does not end in anything to check")
            part, value = run[-1]
            quantity = value.quantity if isinstance(value, Posed) else value
            claims = [Posed(quantity, self._interpreter.names(), replace(part, keyword="", answer=answer))]
        if not claims:
            raise InputError("the worksheet has no line 'check quantity = answer'; add one, or give --answer")
        return map(self._claim, claims)

    def _run(self) -> tuple[list[Entry], list[Prose | Statement], list[Any]]:
        """The entries of the settings, then the worksheet's parts with their unevaluated values."""
        if not (parts := parse(self.text)):
            raise InputError("the worksheet is empty")
        self._interpreter = Interpreter(part for part in parts if isinstance(part, Statement))
        self._introduced: set[Basic] = set()
        self._latest: dict[str, str] = {}
        preset = [self._set(setting) for setting in self.settings]
        return preset, parts, [self._interpreter.run(part) if isinstance(part, Statement) else None for part in parts]

    def _set(self, setting: str) -> Entry:
        try:
            assignment = statement(1, 1, setting)
            if assignment.tree.data != "assign" or len(assignment.tree.children) != 2:
                raise InputError("write name=value")
            name = plain_name(assignment.tree.children[0])  # type: ignore[arg-type]
            if name not in self._interpreter.reserved:
                raise InputError(f"the worksheet has no name '{name}'")
            value = self._interpreter.run(assignment)
        except SympremError as error:
            raise type(error)(f"--set {setting}: {error}") from None
        self._interpreter.fixed.add(name)
        return self._definition(assignment, [name], [value])

    def _definition(self, part: Statement, names: list[str], values: list[Any]) -> Entry:
        blocks: list[Block] = []
        for name, value in zip(names, values, strict=True):
            if not isinstance(value, Basic):
                blocks = [Code(part.source)]
                break
            told = introductions(value, self._introduced)
            blocks += self._news(told.values())
            self._introduced.update(told)
            if not (isinstance(value, RandomVariable) and value.label == name or isinstance(value, Described)):
                blocks.append(Chain(Symbol(name), (Row(value),)))
        return Entry(blocks if self.steps else [], {"kind": "definition", "line": part.line, "source": part.source})

    def _news(self, blocks: Iterable[Block]) -> Iterator[Block]:
        """The introductions, without those that only repeat the latest one of the same letter."""
        for block in blocks:
            text = TextWriter().write([block])
            letter = text.split(" ~ ")[0] if isinstance(block, Line) else ""
            if self._latest.get(letter) != text:
                yield block
            self._latest[letter] = text

    def _claim(self, posed: Posed) -> Entry:
        from symprem.checking.claims import Outcome

        part = posed.statement
        source = f"{part.keyword} {part.source} = {part.answer}".strip()
        record = {"kind": "claim", "line": part.line, "source": source}
        try:
            outcome = Outcome.of(posed, self.tolerance, self._interpreter.reserved, self.digits)
        except Exception as error:
            return _failed(record, error)
        told = introductions(outcome.problem.quantity, self._introduced) if self.steps else {}
        blocks = [*self._news(told.values()), *outcome.blocks()]
        return Entry(blocks, record | outcome.record(), outcome.error and located(outcome.error, part.line))

    def _results(self, part: Statement, value: Any) -> Iterator[Entry]:
        record = {"kind": "result", "line": part.line, "source": part.source}
        try:
            if isinstance(value, Record) and (report := value.report(self.digits, self.steps)) is not None:
                results = value.results() if self.records else {}
                yield Entry(list(report), record | {"fields": {k: _forms(computed(v)) for k, v in results.items()}})
            elif isinstance(value, Record | dict | list | tuple | Tuple):
                items = value.results() if isinstance(value, Record) else value
                for item in items.values() if isinstance(items, dict) else items:
                    yield from self._results(part, item)
            elif isinstance(value, Basic):
                derivation = Derivation(value, self.detail, self._interpreter.reserved)
                introduced = self._introduced if self.steps else introductions(derivation.quantity)
                blocks = derivation.blocks(self.digits, introduced, self.steps)
                list(self._news(introductions(derivation.quantity, introduced).values()))
                record |= self._describe(derivation) if self.records else {}
                if isinstance(derivation.value, Claim):
                    undecided = located(UndecidedError("the claim is neither proved nor refuted"), part.line)
                    yield Entry(blocks, record | {"status": "undecided"}, undecided)
                else:
                    yield Entry(blocks, record)
            else:
                raise InputError(f"there is nothing to compute in {describe(value)}")
        except Exception as error:
            yield _failed(record, error)

    def _describe(self, derivation: Derivation) -> dict[str, Any]:
        number = derivation.approximation(self.digits)
        described = {
            "status": "ok",
            "quantity": _forms(derivation.quantity),
            "value": _forms(derivation.value),
            "decimal": None if number is None else to_text(number),
            "digits": None if number is None else "estimated" if derivation.is_estimated(self.digits) else "proved",
            "conditions": [_forms(condition) for condition in derivation.conditions],
        }
        if self.steps:
            phrase = TextWriter().phrase
            described["steps"] = [_forms(step.expression) | {"reason": phrase(step.words)} for step in derivation.steps]
        return described


def _failed(record: dict[str, Any], error: Exception) -> Entry:
    """A fault of our own is reported as one, and costs only its statement."""
    if not isinstance(error, SympremError):
        record = record | {"internal_error": True}
        error = UndecidedError(f"an internal error stopped this statement ({type(error).__name__}: {error})")
    status = {UndefinedError: "undefined", UndecidedError: "undecided"}
    word = next((word for kind, word in status.items() if isinstance(error, kind)), "invalid")
    blocks: list[Block] = [Code(record["source"]), prose(f"No value ({word}): {error}.")]
    return Entry(blocks, record | {"status": word, "message": str(error)}, located(error, record["line"]))


def _forms(expr: Basic) -> dict[str, str]:
    return {"text": to_text(expr), "latex": to_latex(expr)}
