"""A result with several named parts."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from symprem.core.rules import Working
from symprem.errors import SympremError
from symprem.processes.steps import Place


class Record:
    """A worksheet reaches only the attributes listed in `fields`; printing the record derives each of them."""

    @property
    def fields(self) -> tuple[str, ...]:
        return ()

    def summary(self) -> Working | None:
        """What to print instead of the fields' derivations."""
        return None

    def report(self, digits: int, steps: bool) -> Sequence[Any] | None:
        """The blocks to print, for a record whose summary depends on the digits or on whether steps are wanted."""
        return self.summary()

    def in_turns(self, place: Place, name: str, digits: int) -> list[SympremError]:
        """Work out the report's slow parts, each as a step within this one. The errors name those given up."""
        return []

    def results(self) -> dict[str, Any]:
        """The fields that make up the record's value. A record leaves out those that do not apply to it."""
        return {field: getattr(self, field) for field in self.fields}

    def item(self, key: Any) -> Any:
        """The value of record[key], or None if there is none."""
        return None

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{field}={getattr(self, field)}' for field in self.fields)})"


class Tabulated(list[Any]):
    """A record's list of quantities that a worksheet prints together, by `report(digits, steps)`."""

    def __init__(self, entries: Iterable[Any], report: Callable[[int, bool], Working]) -> None:
        super().__init__(entries)
        self.report = report
