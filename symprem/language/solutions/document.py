"""A whole solution in the plain notation, with its layout reduced to a few marks."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

from symprem.language.answers.markup import GROUP, Plain, as_cases, reduced

ROW, STOP, UNKNOWN = "↵", "¦", "¿"
"""The end of a line, which a formula may run across; an end that none can; and a command that is not known."""
TABLE, CELL, TABLE_ROW, TABLE_END = "⊞⋮⫶⊟"

_TAGS = "div|p|br|hr|h[1-6]|a|i|b|u|strong|em|ul|ol|li|span"
PRECISION = (
    r"(?i:\(?(?:rounded )?(?:to )?\b([0-9]{1,2}) ?"
    r"(d\.? ?p\b\.?|decimal places?|s\.? ?f\b\.?|sig\w*\.? (?:fig|dig)\w*)\)?)"
)
_NO_CONTENT = (
    r"(?<=[ (])" + PRECISION,
    r"(?s:\A.*\\begin\{document\}|\\end\{document\}.*|<!--.*?-->)",
    rf"""</?(?:{_TAGS})(?: [a-z]+="[^"\n]*")* ?/?>""",
    r"\\(?:(?:re)?new|provide)command\{\\\w+\}(?:\[\d\])?" + GROUP,
    rf"\\(?:label|ref|eqref|cite\w*|[hv]space|color|cline|includegraphics)\*?(?:\[[^]\n]*\])?{GROUP}",
    r"\\(?:hline|toprule|midrule|bottomrule|sympremfit)\b|(?<=\\\\)\*|(?<=\\\\)\[[\d.]+(?:pt|ex|em|mm)\]",
    r"(?m)^ *```\w*|`",
    f"[{ROW}{STOP}§¶{TABLE}{CELL}{TABLE_ROW}{TABLE_END}\r]",
)
_COMMENT = r"(?m)(?:^|(?<=[^\d\s)]) +)%.*"
_DISPLAYS = "align|alignat|flalign|gather|equation|eqnarray|multline|displaymath|aligned|array|cases|split"
_MATHEMATICS = re.compile(
    rf"(?s)\\\\|\\\$|(?P<display>\$\$.+?\$\$|\\\[.+?\\\]|\\begin\{{(?P<name>(?:{_DISPLAYS})\*?)\}}.+?\\end\{{(?P=name)\}})"
    r"|(?P<inline>\\\(.+?\\\)|\$(?:\\.|[^$\\\n]|\n(?!\n))+?\$(?![0-9]))"
)
_TEXT = re.compile(rf"\\(?:text(?:rm|it|bf|normal)?|mbox|intertext|tag\*?) ?({GROUP})")
_MARGIN = re.compile(rf"\\tag\*?{GROUP}|&&\s*\(?\\text(?:(?!\\\\|\\end).)*")
_STRESSED = re.compile(rf"(?<![\w)\]*])\*\*[^*\n]+\*\*(?![\w(])|\\(?:boxed|fbox|textbf|mathbf|underline) ?{GROUP}")
_LAYOUT = re.compile(
    rf"\\(?P<side>begin|end)\{{(?P<name>\w+)\*?\}}(?:(?:(?<=array\}})|(?<=tabular\}}))\s*(?:\[\w\])?{GROUP})?|\\&|&|\\\\"
)
_TAKES_ARGUMENTS = {"frac": 2, "dfrac": 2, "tfrac": 2, "cfrac": 2, "nicefrac": 2, "overset": 2, "stackrel": 2}
_TAKES_ARGUMENTS |= {"binom": 2, "dbinom": 2, "tbinom": 2, "textcolor": 2}
_TAKES_ONE = (
    r"sqrt|text\w*|math\w+|mbox|operatorname|boxed|fbox|\w*(?:hat|bar|tilde|line|brace)|bm|boldsymbol|begin|end"
)
_POWERS = {"thousand": 3, "tisíc": 3, "tysięcy": 3, "million": 6, "millions": 6, "mln": 6, "billion": 9}


class Kind(IntEnum):
    PLAIN = 0
    MATHEMATICS = 1
    TEXT = 2
    """Words inside a formula."""


@dataclass
class Document:
    """What is known of a character is kept at its place in the typed text."""

    source: Plain
    kinds: bytearray
    in_margin: bytearray
    stressed: bytearray

    def kind(self, position: int) -> int:
        return self.kinds[self.source.origins[position]]


def document(typed: str) -> Document:
    typed = unicodedata.normalize("NFC", typed)
    text = typed
    for pattern in (*_NO_CONTENT, *[_COMMENT] * ("\\" in typed)):
        text = re.sub(pattern, _blank, text)
    found = Document(Plain(typed, text, list(range(len(text)))), *(bytearray(len(text)) for _ in range(3)))
    for stressed in _STRESSED.finditer(text):
        _mark(found.stressed, *stressed.span(), 1)
    found.source.text = _with_delimiters_marked(text, found)
    _markdown(found)
    as_cases(found.source)
    _without_idle_braces(found)
    _layout(found)
    _in_words(found.source)
    _accents(found.source)
    reduced(found.source, lambda command: UNKNOWN if _is_in_a_formula(command, found) else " ")
    found.source.replace(r" ?[.,] ?(?=;|\})|; ?(?=\})", "")
    found.source.replace(r"\b([^\W\d_]) ?= ?([0-9]+) ?, ?(?:[0-9]+ ?, ?)+…(?: ?, ?(\w+))?", _range)
    return found


def _is_in_a_formula(command: re.Match[str], found: Document) -> bool:
    is_operand = re.search(r"[-+*/=^] *$", command.string[max(0, command.start() - 5) : command.start()])
    return found.kind(command.start()) == Kind.MATHEMATICS or bool(is_operand)


def _blank(found: re.Match[str]) -> str:
    return re.sub(r"[^\n]", " ", found[0])


def _mark(places: bytearray, start: int, end: int, value: int) -> None:
    places[start:end] = bytes([value]) * (end - start)


def _with_delimiters_marked(text: str, found: Document) -> str:
    """Note where the formulas are. A display stands apart from what is round it. The text keeps its length."""

    def formula(region: re.Match[str]) -> str:
        if not (region["display"] or region["inline"]):
            return region[0]
        start, body = region.start(), re.sub(r"\n|(?<!\\)~", " ", region[0])
        _mark(found.kinds, *region.span(), Kind.MATHEMATICS)
        for words in _TEXT.finditer(body):
            _mark(found.kinds, start + words.start(1), start + words.end(1), Kind.TEXT)
            for inner in re.finditer(r"\$[^$]*\$", words[1]):
                offset = start + words.start(1)
                _mark(found.kinds, offset + inner.start(), offset + inner.end(), Kind.MATHEMATICS)
        for margin in _MARGIN.finditer(body):
            _mark(found.in_margin, start + margin.start(), start + margin.end(), 1)
        if region["display"] and not region["name"]:
            return f"{ROW} {body[2:-2]} {ROW}"
        return body

    def margin(line: re.Match[str]) -> str:
        if any(found.kinds[line.start() : line.end()]):
            return line[0]
        _mark(found.in_margin, *line.span(), 1)
        return STOP + line[0][1:]

    text = _MATHEMATICS.sub(formula, text)
    return re.sub(r"(?<=[^-+*/=≈<>≤≥|\s⎧⎨⎪⎩]) {3,}(?=[^\W\d_]|\()[^=\n]*(?:\b\w+ \w+ \w+.*)?(?=\n|$)", margin, text)


def _markdown(found: Document) -> None:
    source = found.source

    def outside(new: str) -> Callable[[re.Match[str]], str]:
        return lambda match: match[0] if found.kind(match.start()) else new

    def table(match: re.Match[str]) -> str:
        return {"|": CELL, "\n": TABLE_ROW}[match[0]] if in_table[match.start()] else match[0]

    source.replace(r"(?m)^ *\|?(?: *:?-{3,}:? *\|?)+ *\n|^ *(?:\*{3,}|={3,}) *\n", outside(""))
    source.replace(
        r"(?m)^ *(?:#+|>|[-*+•](?= +\S)(?![^=\n]*\n\s*=)|\(?(?:[0-9]{1,2}|[a-h]|[iv]+)\)|[0-9]{1,2}\.) ", outside(STOP)
    )
    for stars in (r"\*\*", r"\*"):
        source.replace(
            rf"(?<![\w)\]*]){stars}([^*\s](?:[^*\n]*[^*\s])?){stars}(?![\w(])",
            lambda match: match[0] if found.kind(match.start()) else match[1],
        )
    in_table = bytearray(len(source.text))
    for rows in re.finditer(r"(?m)(?:^ *\|.*\|.*\| *(?:\n|\Z)){2,}", source.text):
        for place in range(*rows.span()):
            in_table[place] = not found.kind(place)
    source.replace(r"[|\n]", table)
    source.replace(rf"(?:{CELL} *{TABLE_ROW} *{CELL})", TABLE_ROW)
    source.replace(rf"(?m)^ *{CELL}", TABLE)
    source.replace(rf"{CELL} *(?:{TABLE_ROW}|\Z)", TABLE_END)


def _without_idle_braces(found: Document) -> None:
    """In LaTeX, a group that is no argument does not show, so {1000e}^x is 1000·e^x."""
    text, idle, opened, wanted = found.source.text, set(), list[tuple[int, int]](), 0
    is_bare = bool(re.search(r"\\[a-z]{2}", text)) and not any(found.kinds)
    for token in re.finditer(r"\\[A-Za-z]+\*?|\\.|\{,\}|\S", text):
        if token[0] == "{":
            opened.append((token.start(), wanted))
            wanted = 0
        elif token[0] == "}" and opened:
            start, wanted = opened.pop()
            is_infix = re.search(r"\\(?:over|choose)\b", text[start : token.start()][:300])
            if not (wanted or is_infix) and (found.kind(start) == Kind.MATHEMATICS or is_bare):
                idle |= {start, token.start()}
            wanted = max(wanted - 1, text.endswith(("array", "tabular"), 0, token.start()))
        elif token[0] in "^_" or re.fullmatch(rf"\\(?:{_TAKES_ONE}|tag\*?)", token[0]):
            wanted = 1
        else:
            wanted = _TAKES_ARGUMENTS.get(token[0][1:], token[0] == "]" or max(wanted - 1, 0))
    found.source.text = "".join(" " if place in idle else sign for place, sign in enumerate(text))
    found.source.replace(r" +(?=[_^])", "")


def _layout(found: Document) -> None:
    text, kinds = found.source.text, ["rows"]
    marks = {
        "rows": (ROW, " ", ROW, ROW),
        "cases": ("{", " for ", ";", "}"),
        "table": (TABLE, CELL, TABLE_ROW, TABLE_END),
    }

    def mark(token: re.Match[str]) -> str:
        if token["side"] == "begin":
            kinds.append("cases" if token["name"].endswith("cases") else "table" if _is_table(token) else "rows")
            return marks[kinds[-1]][0]
        if token["side"]:
            return marks[kinds.pop() if kinds[1:] else "rows"][3]
        if token[0] == "\\\\" and re.compile(r"\s*&?\s*\\qquad\b(?![^\\]*=)").match(text, token.end()):
            return " "
        if token[0] == "&" and kinds[-1] == "rows" and _parts_two_equations(token):
            return STOP
        return {"&": marks[kinds[-1]][1], "\\\\": marks[kinds[-1]][2]}.get(token[0], " ")

    found.source.replace(_LAYOUT, mark)
    found.source.replace(r"\\qquad(?=\s*(?:[-+*/]|\\times|\\cdot|\\Big))|(?<=  )\\qquad(?=   )", " ")
    found.source.replace(rf"\\tag\*?({GROUP})", lambda tag: tag[1])
    found.source.replace(r"[{}]", lambda brace: STOP if _ends_a_margin(found, brace.start()) else brace[0])
    found.source.replace(r"\\(?:item|par|newline)\b(?:\[[^]\n]*\])?|\n\s*\n", STOP)
    found.source.replace("\n", ROW)


def _parts_two_equations(ampersand: re.Match[str]) -> bool:
    """As the second one does in a &= 1 & b &= 2."""
    before = re.split(r"\\\\|\\begin", ampersand.string[max(0, ampersand.start() - 500) : ampersand.start()])[-1]
    after = re.split(r"\\\\|\\end", ampersand.string[ampersand.end() : ampersand.end() + 500])[0]
    is_complete = re.search(r"=[^&]*[^-+=*/&\s]\s*$", before)
    return bool(is_complete and re.match(r"[\s&]*(?![-+=<>*/&\s]|\\(?:approx|[lg]e|text|times|cdot)).*=", after))


def _ends_a_margin(found: Document, place: int) -> bool:
    origin, typed = found.source.origins[place], found.source.typed
    is_last = found.in_margin[origin] and not found.in_margin[origin + 1 : origin + 2].count(1)
    return typed.endswith(("\\tag", "\\tag*"), 0, origin) or bool(
        is_last and found.kinds[origin] and _has_tag(found, origin)
    )


def _has_tag(found: Document, origin: int) -> bool:
    return found.source.typed.startswith("\\tag", found.in_margin.rfind(0, 0, origin) + 1)


def _is_table(start: re.Match[str]) -> bool:
    """An array with equations in it only aligns them."""
    if start["name"] not in ("array", "tabular"):
        return False
    body = start.string[start.end() :].partition(rf"\end{{{start['name']}}}")[0]
    cells = [cell for row in body.split("\\\\")[1:] for cell in row.split("&")[1:]]
    return bool(cells) and not any(re.search(r"=|\\approx|\\leq?\b|\\geq?\b", cell) for cell in cells)


def _in_words(source: Plain) -> None:
    """Integrals and large numbers as they are typed without signs."""
    ends = r"from (\S+) to ([^\s,;]*[^\s,;.])"
    source.replace(rf"\b(?:the )?integral {ends} of\b", lambda found: f"∫_{{{found[1]}}}^{{{found[2]}}} ")
    source.replace(rf"(?<=\]) (?:evaluated )?{ends}", lambda found: f"_{{{found[1]}}}^{{{found[2]}}}")
    source.replace(r"(?<=[0-9]) per ?cent\b", "%")
    source.replace(rf"(?<=[0-9])\$?(?:\\[,; ]|\\text\{{|[ ~])+({'|'.join(_POWERS)})\b\}}?", _power)
    source.replace(r"(?<=[0-9)%]) x (?=[0-9(])(?![^\n]*\bd ?x\b)", "*")
    source.replace(r"(?<![\\\w])(?:int|sum|prod)(?=_)", lambda found: {"int": "∫", "sum": "∑", "prod": "∏"}[found[0]])


def _power(found: re.Match[str]) -> str:
    closes = "}" * (found[0].endswith("}") and "{" not in found[0])
    return f"*10^{_POWERS[found[1]]} {closes}"


def _accents(source: Plain) -> None:
    """θ with a hat becomes θhat, as x with a bar becomes xbar."""
    letter = r"(\\[A-Za-z]+|[^\W\d_])"
    source.replace(
        rf"\\(?:wide)?hat\b ?(?:\{{ ?{letter} ?\}}|{letter})", lambda found: rf" {found[1] or found[2]}\text{{hat}}"
    )
    source.replace(r"\\(?:wide)?hat ?\{\\?(?:text|mathrm)?\{?([A-Z]{2,})\}+", lambda found: found[1])
    source.replace(
        r"(?<=[^\W\d_])(?:\u0302|[_-]hat\b)|(?<=[^\W\d_])[_-](?=bar\b)", lambda found: "hat" * (found[0] not in "_-")
    )


def _range(found: re.Match[str]) -> str:
    return f"{found[2]} ≤ {found[1]} ≤ {found[3]}" if found[3] else f"{found[1]} ≥ {found[2]}"
