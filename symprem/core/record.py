"""A result with several named parts."""

from typing import Any, ClassVar

from symprem.core.rules import Working


class Record:
    """A worksheet reaches only the attributes listed in `fields`; printing the record derives each of them."""

    fields: ClassVar[tuple[str, ...]] = ()

    def summary(self) -> Working | None:
        """What to print instead of the fields' derivations."""
        return None

    def item(self, key: Any) -> Any:
        """The value of record[key], or None if there is none."""
        return None

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{field}={getattr(self, field)}' for field in self.fields)})"
