"""Sets of a worksheet's names that cost each statement the same, however long the worksheet is."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Set
from itertools import islice

_DIGITS_IN_KEY = 6


class Reserved(Set[str]):
    """Names that an unnamed risk must not get. It never changes, but shares its storage with those made from it."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._order = {name: place for place, name in enumerate(dict.fromkeys(names))}
        self._size = len(self._order)

    def __contains__(self, name: object) -> bool:
        return self._order.get(name, self._size) < self._size  # type: ignore[call-overload]

    def __iter__(self) -> Iterator[str]:
        return islice(self._order, self._size)

    def __len__(self) -> int:
        return self._size

    __hash__ = Set._hash

    def including(self, names: Iterable[str]) -> "Reserved":
        larger = Reserved()
        larger._order = self._order if len(self._order) == self._size else Reserved(self)._order
        for name in names:
            larger._order.setdefault(name, len(larger._order))
        larger._size = len(larger._order)
        return larger


class NumberedNames:
    """Finds the names that a text may mention in any spelling: X12, X_{12} and X₁₂ all have the digits 12."""

    def __init__(self, names: Iterable[str]) -> None:
        self._by_number = defaultdict(list)
        for name in sorted(names):
            self._by_number[max(["", *_numbers(name)], key=len)[:_DIGITS_IN_KEY]].append(name)

    def possibly_in(self, text: str) -> list[str]:
        keys = {
            number[start : start + length]
            for number in _numbers(text)
            for start in range(len(number))
            for length in range(1, _DIGITS_IN_KEY + 1)
        }
        return [name for key in sorted({"", *keys}) for name in self._by_number.get(key, ())]


def _numbers(text: str) -> list[str]:
    return re.findall(r"\d+", unicodedata.normalize("NFKC", text))
