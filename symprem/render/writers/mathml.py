"""LaTeX as the part of MathML that every browser sets. latex2mathml does the work, and this mends what it leaves."""

import html
import re
from itertools import pairwise
from xml.etree.ElementTree import Element, SubElement, tostring

from symprem.render.escaping import with_texts

_WORD = re.compile(r"\\(mathrm|operatorname|mathit|mathbf)\*?\{((?:[A-Za-z0-9]|\\,)+)\}")
_STYLES = {"mathit": {"style": "font-style: italic"}, "mathbf": {"style": "font-weight: bold"}}
# Signs that it leaves as commands, or takes for letters.
_OPERATORS = {r"\{": "{", r"\}": "}", r"\lfloor": "⌊", r"\rfloor": "⌋", r"\lceil": "⌈", r"\rceil": "⌉", r"\|": "‖"}
_OPERATORS |= {":": ":", "~": "∼", "′": "′", "″": "″"}
_CAPITALS = frozenset("ΓΔΘΛΞΠΣΦΨΩ")
_TIGHT = frozenset("/|′″")
_OPENINGS = frozenset("=≈≠<>≤≥([{,;:∣·×")
_FIRST_MARK = 0xF0000


def mathml(latex: str, display: bool = False) -> str:
    from latex2mathml.converter import convert_to_element

    if not latex:
        return ""
    # Words do not go through the converter. A character for private use keeps the place of each.
    words: dict[str, tuple[str, str, dict[str, str]]] = {}

    def kept(tag: str, word: str, attributes: dict[str, str]) -> str:
        words[mark := chr(_FIRST_MARK + len(words))] = tag, word, attributes
        return rf"\text{{{mark}}}"

    def text(plain: str, italic: bool) -> str:
        return kept("mtext", plain.replace(" ", "\u00a0"), _STYLES["mathit"] if italic else {})

    def name(found: re.Match[str]) -> str:
        word, style = found[2].replace(r"\,", "\u2009"), _STYLES.get(found[1])
        mark = kept("mtext", word, style) if style else kept("mi", word, {"mathvariant": "normal"})
        return mark + r"\," * (found[1] == "operatorname" and found.string[found.end() :].startswith(" "))

    latex = _WORD.sub(name, with_texts(latex, text)).replace("<", r"\lt ").replace(">", r"\gt ")
    root = convert_to_element(latex.replace(r"\middle|", r"\mid "))
    root.attrib = {"displaystyle": "true"} if display else {}
    for element in root.iter():
        if element.text in words:
            element.tag, element.text, element.attrib = words[element.text]
        else:
            _mend(element)
    for row in list(root.iter("mrow")):
        _mend_spacing(row)
    return tostring(root, encoding="unicode")


def _mend(element: Element) -> None:
    element.text = element.text and html.unescape(element.text)
    if element.text in _OPERATORS:
        element.tag, element.text = "mo", _OPERATORS[element.text]
    if element.text in _CAPITALS:
        element.set("mathvariant", "normal")
    if element.tag == "mo" and (element.text in _TIGHT or element.get("form") in ("prefix", "postfix")):
        element.attrib |= {"lspace": "0", "rspace": "0"}
    if side := element.attrib.pop("columnalign", None):
        element.set("style", f"text-align: {side}")


def _mend_spacing(row: Element) -> None:
    for before, sign in pairwise(row):
        if sign.text == "−" and before.tag == "mo" and before.text in _OPENINGS:
            sign.set("form", "prefix")
    # A sign with nothing but text beside it would get its space outside that text.
    if len(row) > 1 and all(part.tag in ("mo", "mtext", "mspace") for part in row):
        SubElement(row, "mi")
