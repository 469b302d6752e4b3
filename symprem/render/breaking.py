"""Breaking a LaTeX formula into lines that fit the page. Widths are estimates, in ems."""

import re
from dataclasses import dataclass, field

_TOKEN = re.compile(r"\\[a-zA-Z]+\s?|\\.|.", re.DOTALL)
_RELATIONS = {"=", "<", ">", r"\leq", r"\geq", r"\neq", r"\sim", r"\mapsto", r"\approx", ":", r"\in"}
_WORDS = {r"\ln", r"\log", r"\exp", r"\min", r"\max", r"\sin", r"\cos", r"\tan", r"\lim", r"\sup", r"\inf"}
_STYLES = {r"\mathrm", r"\mathit", r"\mathbf", r"\operatorname", r"\text", r"\textit", r"\bar", r"\limits", r"\middle"}
_WIDTHS = {" ": 0.0, r"\,": 0.17, "+": 1.25, "-": 1.25, ",": 0.45, ".": 0.28, "(": 0.4, ")": 0.4, r"\cdot": 0.75}
_WIDTHS |= {
    r"\int": 1.0,
    r"\sum": 1.6,
    r"\infty": 1.0,
    r"\ldots": 1.3,
    r"\quad": 1.0,
    r"\qquad": 2.0,
    "m": 0.88,
    r"\\": 0.0,
}
_MOST_LINES = 14
_UNBROKEN = ("token", "text", "environment", "binomial")


@dataclass
class _Box:
    kind: str
    source: str
    parts: list[list["_Box"]] = field(default_factory=list)
    ends: tuple[str, str] = ("", "")

    @property
    def width(self) -> float:
        inner = [_width(part) for part in self.parts]
        if self.kind == "token":
            return _token_width(self.source.strip() or " ")
        if self.kind == "text":
            return 0.5 * len(self.source) - 3
        if self.kind == "environment":
            return _environment_width(self.source)
        return {
            "fraction": max(inner) + 0.3,
            "script": 0.72 * inner[0],
            "root": inner[0] + 1,
            "fence": inner[0] + 1.4,
        }.get(self.kind, inner[0])


def _token_width(token: str) -> float:
    if token in _WIDTHS or token in _STYLES:
        return _WIDTHS.get(token, 0.0)
    if token in _WORDS:
        return 0.5 * len(token)
    return 1.35 if token in _RELATIONS else 0.5 if token.isdigit() else 0.8 if token.isupper() else 0.57


def _environment_width(source: str) -> float:
    body = re.sub(r"\\(begin|end)\{\w+\*?\}", "", source)
    rows = (
        [[width(cell) for cell in row.split("&")] for row in body.split(r"\\")]
        if source.count(r"\begin") == 1
        else [[width(body) / 2]]
    )
    return 1 + sum(1 + max(row[j] for row in rows if j < len(row)) for j in range(max(map(len, rows))))


def _width(boxes: list[_Box]) -> float:
    return sum(box.width for box in boxes)


def _source(boxes: list[_Box]) -> str:
    return "".join(box.source for box in boxes)


def _parse(tokens: list[str], stop: str = "") -> list[_Box]:
    """Consume tokens from the end of a reversed list."""
    boxes = []
    while tokens and tokens[-1].strip() != stop.strip() or (tokens and not stop):
        boxes.append(_box(tokens))
    return boxes


def _box(tokens: list[str]) -> _Box:
    token = tokens.pop()
    name = token.strip()
    if name == "{":
        inner = _parse(tokens, "}")
        return _Box("group", "{" + _source(inner) + (tokens.pop() if tokens else ""), [inner])
    if name == r"\left":
        opening, inner = tokens.pop(), _parse(tokens, r"\right")
        closing = tokens.pop() + tokens.pop() if len(tokens) > 1 else ""
        return _Box(
            "fence", token + opening + _source(inner) + closing, [inner], (opening, closing.removeprefix(r"\right"))
        )
    if name == r"\begin":
        source, depth = token, 1
        while tokens and (depth or not source.endswith("}")):
            depth += {r"\begin": 1, r"\end": -1}.get(tokens[-1].strip(), 0)
            source += tokens.pop()
        return _Box("environment", source)
    kinds = {r"\frac": ("fraction", 2), r"\binom": ("binomial", 2), r"\sqrt": ("root", 1), r"\text": ("text", 1)}
    kind, count = ("script", 1) if name in ("^", "_") else kinds.get(name, ("token", 0))
    if not count or not tokens or (kind == "root" and tokens[-1] == "["):
        return _Box("token", token)
    arguments = [_box(tokens) for _ in range(count)]
    return _Box(kind, token + _source(arguments), [box.parts[0] if box.kind == "group" else [box] for box in arguments])


def _boxes(latex: str) -> list[_Box]:
    return _parse(_TOKEN.findall(latex)[::-1])


def width(latex: str) -> float:
    return _width(_boxes(latex))


# A piece of a line: its source, its width, and how bad a break before it is (None where there can be none).
_Piece = tuple[str, float, float | None]


def _pieces(boxes: list[_Box], room: float, depth: int) -> list[_Piece]:
    def fenced(inner: list[_Box], opening: str = "(", closing: str = ")") -> list[_Piece]:
        if len(inner) < 12 and all(box.source.isdigit() for box in inner):
            return [(_source(inner), _width(inner), None)]
        size = "Big" if r"\frac" in _source(inner) or r"\int" in _source(inner) else "big"
        return [
            (rf"\{size}l{opening}", 0.6, None),
            *_pieces(inner, room, depth + 1),
            (rf"\{size}r{closing}", 0.6, None),
        ]

    pieces: list[_Piece] = []
    previous = ""
    for box in boxes:
        name = box.source.strip()
        if box.width <= room * 0.8 or box.kind in _UNBROKEN or name.startswith("_"):
            costs = {"+": 0, "-": 0, r"\,": 0.9, r"\cdot": 0.8, r"\text{ and }": 0, r"\text{ or }": 0}
            cost = 0.1 if previous == "," else -0.2 if name in _RELATIONS else costs.get(name)
            opens = not previous or previous in _RELATIONS
            depth += (name in ("(", "[")) - (name in (")", "]"))
            pieces.append(
                (
                    r"\mid " if name == "|" and previous == r"\middle" else "" if name == r"\middle" else box.source,
                    box.width,
                    None if cost is None or opens else depth + cost,
                )
            )
        elif box.kind == "fence":
            pieces += fenced(box.parts[0], *box.ends)
        elif box.kind == "fraction":
            pieces += [*fenced(box.parts[0]), (r"\Big/", 0.9, depth + 0.3), *fenced(box.parts[1])]
        elif box.kind == "root":
            pieces += [*fenced(box.parts[0]), ("^{1/2}", 1.2, None)]
        elif box.kind == "script":
            pieces += [
                (r"\mathbin{\uparrow}", 1, depth + 0.5),
                *fenced(box.parts[0]),
            ]
        else:
            pieces += _pieces(box.parts[0], room, depth)
        previous = name or previous
    return pieces


def break_lines(latex: str, room: float, is_optional: bool = False) -> list[str]:
    """The formula in lines no wider than `room`, broken as far out in its structure as possible.

    A break that `is_optional` may not be taken, so it gets no sign of multiplication.
    """
    boxes = _boxes(latex)
    if _width(boxes) <= room:
        return [latex]
    pieces, lines = _pieces(boxes, room - 2, 0), []
    while pieces:
        used, choices = 0.0, []
        for index, (_, size, cost) in enumerate(pieces):
            if cost is not None and index:
                choices.append((cost + 3.5 * (1 - used / room), index))
            used += size
            if used > room - 2 and choices:
                break
        else:
            choices = [(0, len(pieces))]
        cut = min(choices)[1]
        lines.append("".join(source for source, _, _ in pieces[:cut]))
        pieces = pieces[cut:]
    if not is_optional:
        lines[1:] = [re.sub(r"^\\,(?!d|\\mid)", r"\\times ", line) for line in lines[1:]]
    return (
        lines
        if len(lines) <= _MOST_LINES
        else [*lines[:3], rf"\cdots \text{{ ({len(lines) - 5} lines left out)}}", *lines[-2:]]
    )


PAGE_EMS = 37.0
