"""Who handed in each row of a table, and which of a student's rows counts."""

import re
from collections.abc import Collection, Hashable, Sequence
from contextlib import suppress
from datetime import datetime

from symprem.checking.grading.responses import warn_of
from symprem.errors import InputError
from symprem.files.tables import DataTable, folded

_NAMES = ("student", "student name", "name", "full name", "your name")
_NUMBERS = ("student id", "id", "email", "login", "email address", "e-mail", "id number", "username", "student number")
_FIRST_NAMES = ("first name", "given name", "vorname", "prénom", "nombre", "křestní jméno", "jméno", "imię")
_LAST_NAMES = ("last name", "surname", "nachname", "nom", "nom de famille", "apellido(s)", "příjmení", "nazwisko")
VARIANT_WORDS = ("variant", "version", "variante", "varianta", "wariant")
ABOUT_STUDENTS = (*_NAMES, *_NUMBERS, *_FIRST_NAMES, *_LAST_NAMES, *VARIANT_WORDS)

_VARIANT = re.compile(rf"(?:your |exam )?(?:{'|'.join(VARIANT_WORDS)})(?: number| no\.?)?")
_ADDRESS = re.compile(r"[^\s@]+@[^\s@]+")
_TIMES = ("timestamp", "completed", "started on", "started")
_DAYS = ("%Y/%m/%d", "%Y-%m-%d", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y", "%d %B %Y", "%B %d %Y", "%d %b %Y")
_HOURS = ("%H:%M:%S", "%I:%M:%S %p", "%H:%M", "%I:%M %p", "%H:%M:%S.%f")
_ZONE = re.compile(r" (?:[A-Z]{3,5}|(?:GMT|UTC)[-+][0-9:]+)$")
_UNFINISHED = ("in progress", "never submitted", "overdue", "not yet started", "-")


def students(table: DataTable, given: str | None, taken: Collection[int], is_export: bool) -> list[tuple[str, str]]:
    """For each row, what identifies its student, and the student's name if that is something else."""
    free = {folded(name): j for j, name in reversed(list(enumerate(table.header))) if j not in taken}
    # Only in an exam's own key does the variant stand for the student.
    free = {name: j for name, j in free.items() if name not in VARIANT_WORDS} or free

    def columns(titles: Sequence[str]) -> list[int]:
        return [free[title] for title in titles if title in free]

    halves = columns(_FIRST_NAMES)[:1] + columns(_LAST_NAMES)[:1]
    named = halves if len(halves) == 2 and not columns(_NAMES) else columns(_NAMES)[:1]
    names = [" ".join(" ".join(table.columns[j][row] for j in named).split()) for row in range(len(table.rows))]
    addresses = [j for j in free.values() if all(map(_ADDRESS.fullmatch, table.columns[j]))]
    numbers = [j for j in columns(_NUMBERS) if all(table.columns[j])]
    # Two students may share a name, and in a form one may spell it in two ways.
    keys = addresses + numbers + columns(_NAMES) if is_export else columns(_NAMES) + numbers + addresses
    if given or keys:
        who = table.labels(given or keys[0])
    elif all(names):
        who = names
    elif columns(_NUMBERS) or len(free) == 1 and not is_export:
        who = table.labels((columns(_NUMBERS) or list(free.values()))[0])
    else:
        raise InputError("say with --student which column names the students")
    spelling: dict[str, str] = {}
    who = [spelling.setdefault(key.casefold(), key) if _ADDRESS.fullmatch(key) else key for key in who]
    return [(key, name * (name != key)) for key, name in zip(who, names, strict=True)]


def latest(table: DataTable, students: Sequence[str], keys: Sequence[Hashable]) -> list[int]:
    """Of the rows with the same key, the last one that was handed in: by its time, or else by its place."""
    header = list(map(folded, table.header))
    states = table.columns[header.index("state")] if "state" in header else [""] * len(keys)
    groups: dict[Hashable, list[int]] = {}
    for row, key in enumerate(keys):
        groups.setdefault(key, []).append(row)
    repeated = [rows for rows in groups.values() if len(rows) > 1]
    readings = _readings(time_column(table) or []) if repeated else []
    chosen, by_place = [], []
    for rows in groups.values():
        rows = [row for row in rows if folded(states[row]) not in _UNFINISHED] or rows
        timed = [times for times in readings if all(row in times for row in rows)]
        last = {max((times[row], row) for row in rows)[1] for times in timed}
        by_place += [students[rows[0]]] * (len(last) != 1 and len(rows) > 1)
        chosen.append(last.pop() if len(last) == 1 else rows[-1])
    by_time = (students[rows[0]] for rows in repeated if students[rows[0]] not in by_place)
    warn_of("of several submissions the last counts", by_time)
    warn_of("of several rows the lowest counts; if they are namesakes, give --student", by_place)
    warn_of(
        "these attempts were not finished", (students[row] for row in chosen if folded(states[row]) in _UNFINISHED[:3])
    )
    return chosen


def variants(table: DataTable) -> list[str]:
    """For each row, what it says of its variant."""
    names = (_VARIANT.fullmatch(folded(name)) for name in table.header)
    return next((cells for name, cells in zip(names, table.columns, strict=True) if name), [""] * len(table.rows))


def time_column(table: DataTable) -> list[str] | None:
    """Google Forms puts the time first, under a name in the form's language."""
    header = list(map(folded, table.header))
    if title := next((title for title in _TIMES if title in header), None):
        return table.columns[header.index(title)]
    is_time = re.compile(r"\d{1,4}[./-] ?\d\d?[./-] ?\d{1,4},? \d\d?:\d\d").match
    return table.columns[0] if all(map(is_time, table.columns[0])) else None


def _readings(cells: list[str]) -> list[dict[int, datetime]]:
    """Each row's time, in each format that fits the whole column: 3/4/2026 may be in March or in April."""
    texts = {
        row: _ZONE.sub("", " ".join(cell.replace(",", " ").replace(". ", ".").split()))
        for row, cell in enumerate(cells)
        if cell not in ("", "-")
    }
    readings = []
    for form in (f"{day} {hour}" for day in _DAYS for hour in _HOURS):
        with suppress(ValueError):
            readings.append({row: datetime.strptime(text, form) for row, text in texts.items()})
    return readings
