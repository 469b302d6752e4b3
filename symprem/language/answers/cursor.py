"""A position in an answer, and the numbers that can be read there."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from sympy import Integer, Rational

from symprem.language.answers.markup import Plain, Unreadable
from symprem.language.limits import DEEPEST_NESTING, read_number

CLOSERS = {"(": ")", "[": "]", "{": "}", "⟦": "⟧", "⌊": "⌋", "⌈": "⌉"}
_BRACKET = re.compile(r"[][(){}⟦⟧⌊⌋⌈⌉]")
_SPACED = r"[1-9][0-9]{0,2}(?:[ '][0-9]{3})+(?![0-9])"
_LONG = r"[0-9]+\.(?:(?:[0-9]{10} )+[0-9]+|(?:[0-9]{3} )+[0-9]{1,3}(?![0-9^]))"
_NUMBERS = {
    commas: re.compile(rf"({_LONG}|(?:{_SPACED}|[0-9]+|(?=\.[0-9]))(?:[{marks}][0-9]+)*)([eE][-+]?[0-9]+)?(…?)")
    for commas, marks in ((True, ".,"), (False, "."))
}
_DECIMAL_POINT = re.compile(r"(?<![\d,.])(?:0\.\d+|\d+\.(?:\d\d?|\d{4,}))(?![\d,.])")
_MILLIONS = re.compile(r"(?<![\d,.])[1-9]\d{0,2}(?:,\d{3}){2,}(?![\d,])")


class Numeral(NamedTuple):
    """A number as it was typed. `unit` is the value of its last digit."""

    value: Rational
    unit: Rational
    digits: int
    whole: bool
    truncated: bool


class Cursor:
    def __init__(self, source: Plain, decimal: str | None = None) -> None:
        self.source, self.text, self.position, self.end = source, source.text, 0, len(source.text)
        self.decimal = decimal or ("." if _DECIMAL_POINT.search(self.text) or _MILLIONS.search(self.text) else None)
        self.decimal_commas = True
        self.partners = self._partners()

    def _partners(self) -> dict[int, int]:
        partners, opened = {}, []
        for found in _BRACKET.finditer(self.text):
            if found[0] in CLOSERS:
                opened.append(found.start())
                if len(opened) > DEEPEST_NESTING:
                    raise self.error(f"brackets may be nested {DEEPEST_NESTING} deep at most", found.start())
            elif opened:
                partners[opened.pop()] = found.start()
            else:
                raise self.error("this closes no bracket", found.start())
        if opened:
            raise self.error("this bracket is never closed", opened[-1])
        return partners

    def error(self, trouble: str, position: int | None = None) -> Unreadable:
        return self.source.error(self.next if position is None else position, trouble)

    @property
    def next(self) -> int:
        """The position of the next character that is not a space."""
        position = self.position
        while position < self.end and self.text[position] == " ":
            position += 1
        return position

    @property
    def tight(self) -> bool:
        return self.next == self.position

    def peek(self) -> str:
        return self.text[position] if (position := self.next) < self.end else ""

    def sees(self, pattern: str) -> re.Match[str] | None:
        return re.compile(pattern).match(self.text, self.next, self.end)

    def take(self, pattern: str) -> str:
        """What the pattern matches next, which is then consumed; otherwise the empty string."""
        if not (found := self.sees(pattern)):
            return ""
        self.position = found.end()
        return found[0]

    def expect(self, sign: str) -> None:
        if not self.take(re.escape(sign)):
            raise self.error(f"'{sign}' was expected")

    def outline(self, start: int, end: int) -> str:
        """A stretch of the text, with the inside of its brackets blanked out."""
        parts = []
        while start < end:
            after = self.partners.get(start, start) + 1
            parts.append(self.text[start] if after == start + 1 else "□" * (after - start))
            start = after
        return "".join(parts)

    def inside(self, position: int | None = None) -> str:
        """The outline of the bracket that opens next, or the empty string."""
        start = self.next if position is None else position
        return self.outline(start + 1, self.partners[start]) if start < self.end and start in self.partners else ""

    @contextmanager
    def setting(self, **state: Any) -> Iterator[None]:
        before = {name: getattr(self, name) for name in state}
        vars(self).update(state)
        try:
            yield
        finally:
            vars(self).update(before)

    def numeral(self) -> Numeral | None:
        start = self.next
        # The space in 10^2 100 or log_2 100 ends the number.
        script = self.text[max(0, start - 2) : start].rstrip("-+ ").endswith(("^", "_"))
        end = self.end if not script or (space := self.text.find(" ", start, self.end)) < 0 else space
        if not (found := _NUMBERS[self.decimal_commas].match(self.text, start, end)):
            return None
        self.position = found.end()
        whole, part = self._split(re.sub("[ ']", "", found[1]), start, grouped=bool(re.match(_SPACED, found[1])))
        power = found[2] or "e0"
        value, unit = read_number(f"{whole}.{part}{power}"), read_number(f"1{power}") / Integer(10) ** len(part)
        return Numeral(value, unit, len((whole + part).lstrip("0")), not (part or found[2]), bool(found[3]))

    def _split(self, body: str, start: int, grouped: bool) -> tuple[str, str]:
        """The digits before and after the decimal mark."""
        marks = re.findall("[.,]", body)
        if not marks:
            return body, ""
        whole, _, part = body.rpartition(marks[-1])
        in_thousands = re.compile(rf"[1-9]\d{{0,2}}(?:[{marks[0]}]\d{{3}})+").fullmatch
        if marks == [","] and in_thousands(body) and not grouped and self.decimal != ",":
            if not self.decimal:
                raise self.error(f"{body} is ambiguous: it may mean {whole}.{part} or {whole}{part}", start)
            return whole + part, ""
        if len(marks) == 1:
            return whole, part
        if in_thousands(body):
            return re.sub("[.,]", "", body), ""
        if marks[0] != marks[-1] and in_thousands(whole):
            return re.sub("[.,]", "", whole), part
        raise self.error("the points and commas of this number make neither decimals nor thousands", start)
