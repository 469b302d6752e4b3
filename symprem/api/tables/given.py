"""A worksheet's `Data`, which reads the files that the user has given, and no others."""

import re
import warnings
from collections import Counter
from collections.abc import Sequence
from functools import cache
from pathlib import Path, PurePath
from typing import Any

from sympy import Integer, Rational

from symprem.api.tables.observations import Layout, observations
from symprem.errors import InputError, SympremError, SympremWarning
from symprem.files.tables import Dialect
from symprem.language.limits import Loaded
from symprem.language.syntax import TYPOGRAPHY

_WORDS = ("count", "where", "encoding", "separator", "decimal", "sheet")
_USAGE = 'write Data("claims.csv", column="loss")'


class GivenFiles:
    def __init__(self, paths: Sequence[Path]) -> None:
        self._paths = list(dict.fromkeys(paths))
        # A statement may be run again to see how it was typed, and a pipe can be read only once.
        self._read = cache(_read)

    def __call__(self, *names: object, column: object = (), header_row: object = None, **words: Any) -> Any:
        """A list of the observations; with `count`, a table {observation: count}."""
        if unknown := [key for key in words if key not in _WORDS]:
            raise InputError(f"Data has no parameter '{unknown[0]}'; it has column, {', '.join(_WORDS)} and header_row")
        columns = tuple(column) if isinstance(column, list | tuple) else (column,)
        if len(names) != 1 or not all(isinstance(text, str) for text in (*names, *columns, *words.values())):
            raise InputError(f"Data takes one file, and its names in quotes; {_USAGE}")
        if not (header_row is None or isinstance(header_row, Integer) and header_row >= 0):
            raise InputError("Data: header_row must be a whole number, 0 or more")
        count, where = words.pop("count", None), words.pop("where", None)
        dialect = Dialect(**words, header_row=None if header_row is None else int(header_row))
        return self._read(self._path(str(names[0])), dialect, columns, count, where)

    def _path(self, name: str) -> Path:
        """By the path as it was given, or by its end. The name itself never reaches the file system."""
        parts = PurePath(name.replace("\\", "/")).parts
        spelled = {path: PurePath(str(path).translate(TYPOGRAPHY)).parts for path in self._paths}
        found = [path for path, own in spelled.items() if own == parts]
        found = found or [path for path, own in spelled.items() if parts and own[-len(parts) :] == parts]
        found = found or [path for path, own in spelled.items() if own[-1:] == parts[-1:]]
        if len(found) != 1:
            trouble = "may be more than one of the files" if found else "is not among the files"
            raise InputError(f"'{name[:200]}' {trouble} given with --data: {', '.join(map(str, found or self._paths))}")
        return found[0]


def _read(path: Path, dialect: Dialect, columns: tuple[str, ...], count: str | None, where: str | None) -> Any:
    try:
        with warnings.catch_warnings(record=True) as cautions:
            warnings.simplefilter("always")
            entries = observations(path, dialect, Layout(list(columns), count), where)[0]
    except SympremError as error:
        raise type(error)(_reworded(path, error)) from None
    for caution in cautions:
        warnings.warn(_reworded(path, caution.message), SympremWarning, stacklevel=2)
    exact = {x: Rational(x.numerator, x.denominator) for x in set(entries)}
    if isinstance(entries, Counter):
        return {exact[x]: Integer(times) for x, times in entries.items()}
    return Loaded(map(exact.get, entries))


def _reworded(path: Path, message: object) -> str:
    """The reader's messages name the command line's flags, which here are keywords."""
    text = re.sub(r"--(separator|decimal) (none|space|[.,](?!\w))", r'\1="\2"', str(message))
    text = re.sub(rf"--(column|header-row|{'|'.join(_WORDS)})\b", lambda flag: flag[1].replace("-", "_") + "=", text)
    return f"{path.name}: " + text.replace("where= '", "where='")
