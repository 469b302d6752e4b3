"""A solution as a list of statements: chains of formulas, each with the condition and the prose round it."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from symprem.language.answers.cursor import CLOSERS
from symprem.language.answers.markup import BREAK, Plain, Unreadable
from symprem.language.answers.solutions import LONGEST_ANSWER
from symprem.language.solutions import words
from symprem.language.solutions.document import CELL, ROW, STOP, TABLE, TABLE_END, TABLE_ROW, Document, document
from symprem.language.solutions.words import PROSE

MOST_LINES = 500
_RELATION = r"[=≈<>≤≥≠∝∼∈]"
_ENDS = f"{PROSE}{STOP}{TABLE}{CELL}{TABLE_ROW}{TABLE_END}"
_SEPARATOR = re.compile(
    rf"[{_ENDS}{ROW}{BREAK};:⇒→?\"“”„]|,(?![0-9])|(?<![0-9]),|\.(?![0-9])(?![a-z_]{{2}})|(?<=[^\d\s=(+*/-])\.(?=[0-9])"
)


@dataclass
class Statement:
    members: list[Plain]
    relations: list[str] = field(default_factory=list)
    """Between each two members."""
    conditions: list[Plain] = field(default_factory=list)
    before: str = ""
    """The prose and the punctuation since the formula before."""
    after: str = ""
    in_margin: bool = False
    is_stressed: bool = False
    places: list[tuple[Plain, Plain]] = field(default_factory=list)
    """For a cell of a table: each variable that has a column, with its value in this row."""
    is_table: bool = False

    @property
    def is_announced(self) -> bool:
        """As in "the answer is 10"."""
        return self.is_stressed or bool(re.search(rf"(?i)\b(?:{words.ANSWER})\b[^.]{{0,20}}$", self.before))

    @property
    def is_concluding(self) -> bool:
        """As in "so it is 10 euros.", and unlike a number in passing."""
        is_passing = re.search(rf"(?i)(?:\w|\b(?:{words.IN_PASSING}) +)$", self.before)
        return not is_passing and bool(re.match(r"\W*?(?:\w+\W*?){0,2}(?:[.!¦↵]|$)", self.after[:60]))

    @property
    def goes_on_in_words(self) -> bool:
        return bool(re.match(rf"[ $]*(?:{words.ARITHMETIC})", self.after))

    @property
    def is_alternative(self) -> bool:
        return any(re.fullmatch(rf"\W*(?:{words.OR})\W*", side) for side in (self.before, self.after))


def line_of(part: Plain) -> int:
    return part.typed.count("\n", 0, part.origins[0]) + 1


def statements(typed: str, names: Collection[str]) -> list[Statement]:
    """`names` are the problem's, which are never prose."""
    if len(typed) > LONGEST_ANSWER or typed.count("\n") > MOST_LINES:
        raise Unreadable(f"a solution may have {MOST_LINES} lines and {LONGEST_ANSWER:,} characters at most")
    found = document(typed)
    return _Splitter(found, words.without_prose(found, names)).all()


class _Splitter:
    def __init__(self, found: Document, text: str) -> None:
        self.document, self.spoken = found, found.source.text
        self.source = Plain(found.source.typed, text, found.source.origins)
        self.outline = self._outline()
        self.found: list[Statement] = []

    def _outline(self) -> str:
        """The text with the inside of its brackets blanked out, and without the brackets that belong to the prose."""
        text, outline, opened, strays = self.source.text, list(self.source.text), list[int](), list[int]()
        for mark in re.finditer(rf"[][(){{}}⟦⟧⌊⌋⌈⌉{_ENDS}]", text):
            place, sign = mark.start(), mark[0]
            while sign in ")]}" and opened and text[opened[-1]] == "⟦":
                strays.append(opened.pop())
            if sign in CLOSERS:
                opened.append(place)
            elif sign in _ENDS:
                strays, opened = strays + opened, []
            elif not opened or (sign == "⟧" and text[opened[-1]] != "⟦"):
                strays.append(place)
            else:
                start = opened.pop()
                outline[start + 1 : place] = "□" * (place - start - 1)
        signs = list(text.replace(ROW, " ").replace(BREAK, " "))
        for place in strays + opened:
            # A bar may be written as one half of a pair. Any other half is prose's only at the edge of a formula.
            beside = text[place + 1 :].lstrip(" .,")[:1] if text[place] in ")]}" else text[:place].rstrip(" ")[-1:]
            inward = text[:place].rstrip(" ")[-1:] if text[place] in ")]}" else text[place + 1 :].lstrip(" ")[:1]
            is_prose = beside in _ENDS + ROW + ",;:" or inward in _ENDS
            signs[place] = "|" if text[place] in "⟦⟧" else " " if is_prose and PROSE in text else text[place]
            if outline[place] != "□":
                outline[place] = STOP if signs[place] == " " else signs[place]
        self.source.text = "".join(signs)
        return "".join(outline)

    def all(self) -> list[Statement]:
        done, last = 0, None
        for start, end in self._clauses():
            gap = self.spoken[done:start]
            if last:
                last.after = gap
            is_table = self.outline[start] == TABLE
            last = self._table(start + 1, end) if is_table else self._add(self._chain(start, end, gap), start)
            done = end
        if last:
            last.after = self.spoken[done:]
        return _with_definitions_first(_with_cases_joined(self.found))

    def _clauses(self) -> Iterator[tuple[int, int]]:
        start, outline = 0, self.outline + STOP
        for mark in _SEPARATOR.finditer(outline):
            if mark.start() < start or (mark[0] in ROW + BREAK and self._runs_on(start, mark.start())):
                continue
            if (part := outline[start : mark.start()]).strip(f" {ROW}{BREAK}"):
                yield start + len(part) - len(part.lstrip(f" {ROW}{BREAK}")), start + len(part.rstrip(f" {ROW}{BREAK}"))
            start = mark.end()
            if mark[0] == TABLE and (end := outline.find(TABLE_END, start)) > 0:
                yield mark.start(), end
                start = end + 1

    def _runs_on(self, start: int, place: int) -> bool:
        """Whether a formula goes on after the end of a line."""
        before = self.outline[start:place].rstrip(f" {ROW}{BREAK}")
        after = _SEPARATOR.split(self.outline[place : place + 2000].lstrip(f" {ROW}{BREAK}"), maxsplit=1)[0]
        if not (before and after):
            return False
        is_open = re.search(rf"(?:{_RELATION}|(?<![_^)])[-+*/]|\)[-*/])$", before)
        return bool(is_open or after[0] in "+*/" or after[0] == "-" and not re.search(_RELATION, after))

    def _chain(self, start: int, end: int, gap: str) -> Statement:
        signs = list(re.compile(_RELATION).finditer(self.outline, start, end))
        cuts = [start - 1, *(sign.start() for sign in signs), end]
        members = [self.source.part(a + 1, b) for a, b in zip(cuts, cuts[1:], strict=False)]
        relations = [
            "≈" if sign[0] == "∼" and re.match(r"[-0-9(]|\\frac", member.text) else sign[0]
            for sign, member in zip(signs, members[1:], strict=True)
        ]
        while relations and not members[-1].text:
            members, relations = members[:-1], relations[:-1]
        origins = self.source.origins
        is_stressed = any(self.document.stressed[place] for place in members[-1].origins[-1:])
        return Statement(members, relations, [], gap, "", bool(self.document.in_margin[origins[start]]), is_stressed)

    def _add(self, new: Statement, start: int) -> Statement | None:
        """The statement that this clause is, or that it has become a part of."""
        main = [old for old in self.found[-30:] if not old.in_margin and not old.is_table]
        if not new.members[0].text:
            if not new.relations:
                return None
            chains = (old for old in reversed(main) if "∼" not in old.relations)
            earlier = next((old for old in chains if old.relations or not _has_words(new.before)), None)
            if earlier and not new.in_margin and not self._names_another(new.before):
                earlier.members += new.members[1:]
                earlier.relations += new.relations
                earlier.is_stressed = new.is_stressed
                return earlier
            new.members, new.relations = (
                (new.members[1:], new.relations[1:]) if new.relations[0] in "=≈" else (new.members, new.relations)
            )
            if not new.members[0].text:
                new.members[0] = Plain(self.source.typed, "¿", [self.source.origins[start]])
        if not all(member.text for member in new.members):
            pairs = [(sign, member) for sign, member in zip(new.relations, new.members[1:], strict=True) if member.text]
            new.members, new.relations = [new.members[0], *(m for _, m in pairs)], [sign for sign, _ in pairs]
        last = main[-1] if main else None
        if last and _is_a_condition(new, last):
            last.conditions.append(whole(new))
            return last
        self.found.append(new)
        return new

    def _names_another(self, gap: str) -> bool:
        """In "the premium ≈ 5" the words stand for the left side; after a line's end they do not."""
        return _has_words(re.split(f"[{ROW}{STOP}:]", gap)[-1])

    def _table(self, start: int, end: int) -> Statement | None:
        """Each cell under a formula in the corner's variable claims a value of that formula."""
        rows, self.source.text = (
            [],
            self.source.text[:start] + self.source.text[start:end].replace(STOP, " ") + self.source.text[end:],
        )
        for row in re.compile(f"[^{TABLE_ROW}]+").finditer(self.outline, start, end):
            cuts = [row.start() - 1, *(row.start() + j for j, sign in enumerate(row[0]) if sign == CELL), row.end()]
            rows += [[self.source.part(a + 1, b) for a, b in zip(cuts, cuts[1:], strict=False)]] * (len(cuts) > 2)
        if not rows or len(set(map(len, rows))) > 1:
            rows = [[self.source.part(start, end)]]
        elif re.match(r"-?[0-9\\]", rows[0][1].text):
            rows = [list(column) for column in zip(*rows, strict=True)]
        heads, *body = rows
        is_read = [bool(body) and _is_formula(heads[0]) and _is_formula(head) for head in heads]
        unread = [head for head, read in zip(heads, is_read, strict=True) if head.text and not read]
        self.found += [Statement(unread[:1], is_table=True)] * bool(unread)
        for line in body:
            cells = [
                (head, cell)
                for head, cell, read in zip(heads, line, is_read, strict=True)
                if read and _is_formula(cell)
            ]
            places = [(head, cell) for head, cell in cells if head is heads[0] or len(head.text) == 1]
            self.found += [
                Statement(list(pair), ["="], places=places, is_table=True)
                for pair in cells
                if places and pair not in places
            ]
        return None


def _with_cases_joined(found: list[Statement]) -> list[Statement]:
    """In "f(x) = 1 for x < 1, and 0 otherwise", the formulas are the cases of one value."""
    joined: list[Statement] = []
    cases: list[Statement] = []
    for statement in [*found, None]:
        is_last = statement and re.match(rf"\W*(?:{words.OTHERWISE})\b", statement.after)
        is_case = statement and not statement.relations and (statement.conditions or is_last)
        if cases and statement and is_case and "." not in statement.before:
            cases.append(statement)
            continue
        if len(cases) > 1:
            first, typed = cases[0], cases[0].members[-1].typed
            parts = [part for case in cases for part in (";", case.members[-1], *_where(case))]
            first.members[-1], first.conditions = _glued(typed, "{", *parts[1:], "}"), []
            first.after = cases[-1].after
        cases = [statement] if statement and statement.conditions else []
        joined += [statement] if statement else []
    return joined


def _where(case: Statement) -> list[Plain | str]:
    parts: list[Plain | str] = [part for condition in case.conditions for part in (" and ", condition)]
    return [" for ", *parts[1:]] if parts else [" otherwise"]


def _glued(typed: str, *parts: Plain | str) -> Plain:
    """What is put between the parts takes the place of the part before it."""
    text, origins = "", list[int]()
    first = next(part.origins[0] for part in parts if isinstance(part, Plain))
    for part in parts:
        text += part if isinstance(part, str) else part.text
        origins += (origins[-1:] or [first]) * len(part) if isinstance(part, str) else part.origins
    return Plain(typed, text, origins)


def _with_definitions_first(found: list[Statement]) -> list[Statement]:
    """In "y = 2a, where a = 3" the second statement is needed to read the first."""
    ordered: list[Statement] = []
    place = None
    for statement in found:
        leads = rf"[^.]*\b(?:{words.WHERE})\W*" + rf"|[ ,]*(?:{words.AND})[ ,]*" * (place is not None)
        is_late = re.fullmatch(leads, statement.before)
        names_one = statement.relations[:1] == ["="] and re.fullmatch(
            r"[^\W\d]\w*(?:\{\w+\})?", statement.members[0].text
        )
        if is_late and names_one and place is None:
            place = next((j for j in reversed(range(len(ordered))[-4:]) if ordered[j].relations), None)
        if is_late and names_one and place is not None:
            ordered.insert(place, statement)
            place += 1
        else:
            ordered.append(statement)
            place = None
    return ordered


def _is_formula(cell: Plain) -> bool:
    return bool(cell.text) and PROSE not in cell.text


def _has_words(gap: str) -> bool:
    return bool(re.search(r"[^\W\d_]", gap))


def _is_a_condition(new: Statement, last: Statement) -> bool:
    """A comparison of plain symbols that follows a formula in the same sentence."""
    text, is_announced = whole(new).text, re.fullmatch(rf"\W*(?:{words.FOR})\W*", new.before)
    if not new.relations or re.search(r"[A-Z]\w*[(\[]", text) or not re.search(r"[^\W\d_]", text):
        return False
    if set(new.relations) - set("<>≤≥≠∈") and not (is_announced and new.in_margin):
        return False
    is_near = new.in_margin or not re.search(rf"[.:⇒{STOP}{ROW}]|(?:\w+\W+){{4}}", new.before)
    return is_near and bool(
        set(last.relations) & set("=≈∝") or is_announced or not last.relations and len(last.members[0].text) > 3
    )


def whole(statement: Statement) -> Plain:
    first, *rest = statement.members
    return _glued(first.typed, first, *(part for pair in zip(statement.relations, rest, strict=True) for part in pair))
