"""Running a whole worksheet, one entry of output at a time."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from sympy import Basic, Tuple

from symprem.algebra.exact import describe
from symprem.api.echoes import why_unanswered
from symprem.api.evaluation import computed, interpreter_for
from symprem.core.record import Record, Tabulated
from symprem.core.rules import Table, Words
from symprem.errors import InputError, SympremError, UndecidedError, UndefinedError
from symprem.language.interpreter import Posed, names_in
from symprem.language.names import Reserved
from symprem.language.phrasing import Phraser
from symprem.language.syntax import Prose, Statement, located, parse, plain_name, statement
from symprem.language.varying import Parts, shown_in_prose
from symprem.pages.derivation import DEFAULT_DIGITS, Derivation
from symprem.pages.phrasing import Phrasing, Reader
from symprem.processes.steps import Place, begin, is_delivered
from symprem.render.blocks import Block, Code, Heading, prose
from symprem.render.printers import to_latex, to_text
from symprem.render.writers import TextWriter, writer

if TYPE_CHECKING:
    from symprem.checking.claims import Solution

TABLE = "Table:"
"""A heading that starts so gathers the claims under it in a table."""
_READING, _COMPUTING = 0, 1


@dataclass
class Entry:
    """The output of one statement or paragraph: blocks for a page, and a record for JSON."""

    blocks: list[Block]
    record: dict[str, Any]
    error: SympremError | None = None


class _Ran(NamedTuple):
    """A part of the worksheet, with its unevaluated value if it is a statement."""

    part: Prose | Statement
    value: Any = None
    phrasing: Phrasing = Phrasing()
    failure: SympremError | None = None
    """Why it was not run: it took too long, or needs a statement that did."""


@dataclass
class Worksheet:
    """`settings` are texts "name=value" that override the worksheet's own assignments.

    The `text` may have been parsed already. Only with `records` do the entries' records carry values and steps, which
    are costly to print in full.
    """

    text: str | Parts
    steps: bool = True
    detail: bool = False
    brief: bool = False
    records: bool = False
    digits: int = DEFAULT_DIGITS
    settings: list[str] = field(default_factory=list)
    tolerance: str | None = None
    data: Sequence[Path] = ()
    """The files that `Data` may read."""

    def entries(self) -> Iterator[Entry]:
        """Bad input raises before the first entry. A quantity that has no value gives an entry with its error."""
        preset, sections = self._run()
        yield from preset
        for section in sections:
            self._reader.worked.clear()
            self._reader.letters.clear()
            head = section[0].part
            entries = (entry for ran in section for entry in self._entries(ran))
            is_tabled = isinstance(head, Prose) and head.level and head.text.startswith(TABLE) and self.steps
            yield from self._tabled(section) if is_tabled else entries

    def _entries(self, ran: _Ran) -> Iterator[Entry]:
        part, value, phrasing, _ = ran
        if isinstance(part, Statement) and part.tree.data == "show" and is_delivered(_place(part)):
            yield self._passed_over(part)
        elif stopped := self._stopped(ran):
            yield stopped
        elif isinstance(value, Posed):
            yield self._claim(value, phrasing, in_short=True)
        elif isinstance(part, Prose):
            blocks = [Heading(part.text, part.level)] if part.level else self._prose(value, phrasing)
            yield Entry(list(blocks), {"kind": "prose", "line": part.line, "text": part.text})
        elif part.tree.data == "show":
            yield from self._results(part, value, phrasing, _place(part))
        elif names := part.assigned:
            if not self._interpreter.fixed.issuperset(names):
                yield self._definition(part, names, [value] if len(names) == 1 else value, phrasing)

    def _stopped(self, ran: _Ran) -> Entry | None:
        """Begin a statement's turn. If it has been given up, this is its entry."""
        if isinstance(part := ran.part, Prose):
            return None
        if not (error := begin(_place(part), f"line {part.line}") or ran.failure):
            return None
        if part.keyword or isinstance(ran.value, Posed):
            return _failed(_claim_record(part) | {"outcome": "undecided", "passed": False}, error)
        return _failed({"kind": "result", "line": part.line, "source": part.source}, error)

    def _passed_over(self, part: Statement) -> Entry:
        """In place of an entry that another process has written. What that told the reader is not known here."""
        self._reader = Reader()
        return Entry([Code(part.source)], {"kind": "result"})

    def _prose(self, words: Words, phrasing: Phrasing) -> list[Block]:
        from symprem.pages.page import in_prose

        return in_prose(words, phrasing) if words.values else [words]

    def _tabled(self, section: list[_Ran]) -> Iterator[Entry]:
        """The claims of a section as rows of one table, each under the line of prose before it."""
        from symprem.checking.claims import TABLE_HEADER

        rows, label = [], Words("")
        for ran in section:
            part, value, phrasing, failure = ran
            if isinstance(part, Prose):
                label = Words("") if part.level else value
                title = [Heading(part.text.removeprefix(TABLE).strip(), part.level)] * bool(part.level)
                yield Entry(list(title), {"kind": "prose", "line": part.line, "text": part.text})
            elif isinstance(value, Posed):
                entry = self._stopped(ran) or self._claim(value, phrasing, as_row=True)
                if entry.blocks and isinstance(row := entry.blocks[-1], Table):
                    rows.append((label, *row.rows[0]))
                    entry, label = replace(entry, blocks=[]), Words("")
                yield entry
            elif part.tree.data == "assign" and not failure:
                yield Entry([], {"kind": "definition", "line": part.line, "source": part.source})
            else:
                yield from self._entries(ran)
        if rows and not self.records:
            yield Entry([Table(TABLE_HEADER, tuple(rows))], {"kind": "table"})

    def claims(self) -> Iterator[Entry]:
        """The entries of the `check` and `refute` lines alone."""
        if not (claims := [ran for part, ran in self._statements() if part.keyword]):
            raise InputError(
                "the worksheet has no line 'check quantity = answer'; add one, or give --answer or --solution"
            )
        return (self._stopped(ran) or self._claim(ran.value, ran.phrasing) for ran in claims)

    def marked(self, solution: "Solution") -> Entry:
        """The entry of an answer to the last statement."""
        from symprem.checking.claims import Outcome
        from symprem.checking.problem import Problem
        from symprem.pages.page import stated

        last = [(part, ran) for part, ran in self._statements()[-1:] if ran.value is not None or ran.failure]
        if not last:
            raise InputError("the worksheet does not end in anything to check")
        ((part, ran),) = last
        part = replace(part, keyword="", answer=solution.text)
        quantity = ran.value.quantity if isinstance(ran.value, Posed) else ran.value
        posed = Posed(quantity, self._interpreter.names(), part)
        if stopped := self._stopped(_Ran(part, posed, failure=ran.failure or self._waiting(part))):
            return stopped
        try:
            problem = Problem(quantity, posed.names, ran.phrasing.reserved, self.digits, ran.phrasing)
            outcome = Outcome.of_solution(problem, solution, self.tolerance)
            phrasing = ran.phrasing.about(problem.quantity)
            is_one_chain = outcome.verdict.answer or not outcome.verdict.statements[1:]
            is_listed = solution.is_listed or not is_one_chain
            blocks = stated(outcome.listed() if is_listed else outcome.blocks(phrasing.typed), phrasing, None)
        except Exception as error:
            return _failed(_claim_record(part), error)
        record = _claim_record(part) | outcome.record() | outcome.marks()
        return Entry(blocks, record, outcome.error and located(outcome.error, part.line))

    def paragraphs(self) -> dict[int, list[Block]]:
        """The prose, by the places of its parts."""
        every = enumerate(ran for section in self._run()[1] for ran in section)
        return {place: self._prose(ran.value, ran.phrasing) for place, ran in every if isinstance(ran.part, Prose)}

    def entries_of(self, place: int, taken: Iterable[str] = (), is_alone: bool = False) -> list[Entry]:
        """Those of one part, after the others as its definitions. If it `is_alone`, its page states its own models.

        `taken` has further names that its page must not use.
        """
        every = [ran for section in self._run(taken)[1] for ran in section]
        for ran in () if is_alone or isinstance(every[place].part, Prose) else every[:place]:
            list(self._entries(ran))
        return list(self._entries(every[place]))

    def _statements(self) -> list[tuple[Statement, _Ran]]:
        return [(ran.part, ran) for section in self._run()[1] for ran in section if isinstance(ran.part, Statement)]

    def _run(self, taken: Iterable[str] = ()) -> tuple[list[Entry], list[list[_Ran]]]:
        """The entries of the settings, then the worksheet's sections, each of which starts at a heading."""
        if not (parts := parse(self.text) if isinstance(self.text, str) else self.text):
            raise InputError("the worksheet is empty")
        if self.brief and self.detail:
            raise InputError("give --brief or --detail, not both")
        self._interpreter = interpreter_for([part for part in parts if isinstance(part, Statement)], self.data)
        self._parts_read = count()
        self._lost: dict[str, int] = {}
        """The names whose assignments were not run, each with its line."""
        self._phraser, self._reader = Phraser(self._interpreter), Reader()
        preset = [self._set(setting) for setting in self.settings]
        starts = [place for place, part in enumerate(parts) if not place or (isinstance(part, Prose) and part.level)]
        spans = list(pairwise([*starts, len(parts)]))
        every = [ran for start, stop in spans for ran in self._run_section(parts[start:stop], taken)]
        for place, names in shown_in_prose(parts).items():
            every[place] = self._with_values(every[place], {name: every[at] for name, at in names.items()})
        return preset, [every[start:stop] for start, stop in spans]

    def _with_values(self, paragraph: _Ran, assignments: dict[str, _Ran]) -> _Ran:
        shown = (
            (name, ran.value[names.index(name)] if names[1:] else ran.value, ran.phrasing.style)
            for name, ran in assignments.items()
            if isinstance(ran.part, Statement) and (names := ran.part.assigned) and not ran.failure
        )
        assert isinstance(paragraph.part, Prose)
        return _Ran(paragraph.part, *self._phraser.typeset(paragraph.part, shown))

    def _run_section(self, parts: Parts, taken: Iterable[str]) -> list[_Ran]:
        self._interpreter.reserved = Reserved([*names_in(p for p in parts if isinstance(p, Statement)), *taken])
        return [self._run_statement(part) if isinstance(part, Statement) else self._run_prose(part) for part in parts]

    def _run_prose(self, part: Prose) -> _Ran:
        """Formulas that take too long to build stay text."""
        stopped = begin((_READING, next(self._parts_read)), f"line {part.line}")
        return _Ran(part, prose(part.text)) if stopped else _Ran(part, *self._phraser.typeset(part))

    def _run_statement(self, part: Statement) -> _Ran:
        if failure := begin((_READING, next(self._parts_read)), f"line {part.line}") or self._waiting(part):
            self._lost |= dict.fromkeys(set(part.assigned) - self._interpreter.fixed, part.line)
            return _Ran(part, failure=failure)
        for name in part.assigned:
            self._lost.pop(name, None)
        return _Ran(part, *self._phraser.run(part))

    def _waiting(self, part: Statement) -> SympremError | None:
        lines = [self._lost[name] for name in _needs(part, self._lost)] if self._lost else []
        return UndecidedError(f"this waits for line {min(lines)}, which did not finish") if lines else None

    def _set(self, setting: str) -> Entry:
        try:
            assignment = statement(1, 1, setting)
            if assignment.tree.data != "assign" or len(assignment.tree.children) != 2:
                raise InputError("write name=value")
            name = plain_name(assignment.tree.children[0])  # type: ignore[arg-type]
            if name not in self._interpreter.reserved:
                raise InputError(f"the worksheet has no name '{name}'")
            value, phrasing = self._phraser.run(assignment)
        except SympremError as error:
            raise type(error)(f"--set {setting}: {error}") from None
        self._interpreter.fixed.add(name)
        return self._definition(assignment, [name], [value], phrasing)

    def _definition(self, part: Statement, names: list[str], values: list[Any], phrasing: Phrasing) -> Entry:
        record = {"kind": "definition", "line": part.line, "source": part.source}
        if not self.steps or self.records:
            return Entry([], record)
        from symprem.pages.page import definition

        return Entry(definition(dict(zip(names, values, strict=True)), phrasing, self._reader), record)

    def _claim(self, posed: Posed, phrasing: Phrasing, in_short: bool = False, as_row: bool = False) -> Entry:
        from symprem.checking.claims import Outcome
        from symprem.pages.page import stated

        part = posed.statement
        record = _claim_record(part)
        try:
            outcome = Outcome.of(posed, self.tolerance, phrasing.reserved, self.digits)
            phrasing = phrasing.about(outcome.problem.quantity)
            row = outcome.row(phrasing.typed) if as_row else None
            blocks = [Table((), (row,))] if row else outcome.blocks(phrasing.typed, in_short or as_row)
            blocks = stated(blocks, phrasing, self._reader if self.steps and not row else None)
        except Exception as error:
            return _failed(record, error)
        return Entry(
            blocks[-1:] if row else blocks,
            record | outcome.record(),
            outcome.error and located(outcome.error, part.line),
        )

    def _results(self, part: Statement, value: Any, phrasing: Phrasing, place: Place) -> Iterator[Entry]:
        record = {"kind": "result", "line": part.line, "source": part.source}
        try:
            missing = value.in_turns(place, f"line {part.line}", self.digits) if isinstance(value, Record) else []
            if isinstance(value, Record) and (report := value.report(self.digits, self.steps)) is not None:
                from symprem.pages.page import reported

                results = value.results() if self.records else {}
                fields = {"fields": {name: _forms(computed(result)) for name, result in results.items()}}
                yield Entry(reported(report, phrasing, self._reader), record | fields)
                yield from (_failed(record, error) for error in missing)
            elif isinstance(value, Tabulated) and not self.records:
                from symprem.pages.page import reported

                yield Entry(reported(value.report(self.digits, self.steps), phrasing, self._reader), record)
            elif isinstance(value, Record | dict | list | tuple | Tuple):
                items = value.results() if isinstance(value, Record) else value
                for j, item in enumerate(items.values() if isinstance(items, dict) else items):
                    if is_delivered(inner := (*place, j)):
                        yield self._passed_over(part)
                    elif stopped := begin(inner, f"line {part.line}"):
                        yield _failed(record, stopped)
                    else:
                        yield from self._results(part, item, replace(phrasing, typed=None), inner)
            elif isinstance(value, Basic):
                derivation = Derivation(value, self.detail, brief=self.brief, phrasing=phrasing)
                reader = Reader() if self.records else self._reader
                blocks = derivation.blocks(self.digits, reader) if self.steps else derivation.results(self.digits)
                record |= self._describe(derivation, blocks) if self.records else {}
                if reason := why_unanswered(derivation):
                    yield Entry(blocks, record | {"status": "undecided"}, located(UndecidedError(reason), part.line))
                else:
                    yield Entry(blocks, record)
            else:
                raise InputError(f"there is nothing to compute in {describe(value)}")
        except Exception as error:
            yield _failed(record, error)

    def _describe(self, derivation: Derivation, blocks: list[Block]) -> dict[str, Any]:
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
            described["page"] = {form: writer(form).write(blocks) for form in ("text", "latex")}
        return described


def _place(part: Statement) -> Place:
    return _COMPUTING, part.line, part.column


def _needs(part: Statement, names: Collection[str]) -> Iterable[str]:
    """An answer has many ways to spell a name, so one with letters may need any."""
    has_letters = any(map(str.isalpha, part.answer)) and part.answer.lower() not in ("true", "false")
    return names if has_letters else (name for name in part.used if name in names)


def _claim_record(part: Statement) -> dict[str, Any]:
    return {"kind": "claim", "line": part.line, "source": f"{part.keyword} {part.source} = {part.answer}".strip()}


def status_word(error: SympremError) -> str:
    words = {UndefinedError: "undefined", UndecidedError: "undecided"}
    return next((word for kind, word in words.items() if isinstance(error, kind)), "invalid")


def _failed(record: dict[str, Any], error: Exception) -> Entry:
    """A fault of our own is reported as one, and costs only its statement."""
    if not isinstance(error, SympremError):
        record = record | {"internal_error": True}
        error = UndecidedError(f"an internal error stopped this statement ({type(error).__name__}: {error})")
    word = status_word(error)
    blocks: list[Block] = [Code(record["source"]), prose(f"No value ({word}): {error}.")]
    return Entry(blocks, record | {"status": word, "message": str(error)}, located(error, record["line"]))


def _forms(expr: Basic) -> dict[str, str]:
    return {"text": to_text(expr), "latex": to_latex(expr)}
