"""The text of a response that was typed into Moodle's editor."""

import html
import re
from html.parser import HTMLParser

_BLOCKS = (
    "p",
    "div",
    "br",
    "li",
    "tr",
    "pre",
    "blockquote",
    "hr",
    "ul",
    "ol",
    "table",
    *(f"h{j}" for j in range(1, 7)),
)
_UNSEEN = ("s", "del", "strike", "script", "style")
_EMBEDDED = ("img", "math", "svg", "object", "iframe", "video", "audio", "a")
_INLINE = ("span", "b", "i", "u", "em", "strong", "code", "font", "sup", "sub", "td", "th", "tbody", "thead", "o:p")
_NAMES = "|".join((*_BLOCKS, *_UNSEEN, *_EMBEDDED, *_INLINE))
_TAG = rf"""(?:/(?:{_NAMES})|(?:{_NAMES})(?:\s+[\w:-]+=(?:"[^"]*"|'[^']*'|[^\s"'<>]+))*\s*/?)>"""
# An opening tag alone may be mathematics, as in a<b>c.
_IS_HTML = re.compile(rf"</(?:{_NAMES})>|<br\s*/?>|<img\s", re.IGNORECASE)
_ATTACHMENTS = re.compile(r"\bAttachments: \S|<img\s|<math\b")


class _Text(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.pieces: list[str] = []
        self.has_more = False
        self._unseen = 0

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self.has_more |= tag in _EMBEDDED
        self._unseen += tag in _UNSEEN
        self.handle_data("\n" if tag in _BLOCKS else {"sup": "^{", "sub": "_{"}.get(tag, ""))

    def handle_endtag(self, tag: str) -> None:
        self._unseen = max(0, self._unseen - (tag in _UNSEEN))
        self.handle_data("\n" if tag in _BLOCKS else {"sup": "}", "sub": "}", "td": " | ", "th": " | "}.get(tag, ""))

    def handle_data(self, data: str) -> None:
        if not self._unseen:
            self.pieces.append(data)


def essay(cell: str) -> tuple[str, str]:
    """Its text, and a doubt if there is more to it than text. What is struck out is left out."""
    has_more = bool(_ATTACHMENTS.search(cell))
    if _IS_HTML.search(cell):
        parser = _Text()
        parser.feed(re.sub(rf"<(?!{_TAG}|!--[^<>]*-->)", "&lt;", cell, flags=re.IGNORECASE))
        parser.close()
        lines = "".join(parser.pieces).replace("\xa0", " ").split("\n")
        cell, has_more = "\n".join(filter(None, map(str.strip, lines))), has_more or parser.has_more
    elif "&" in cell:
        cell = re.sub(r"&#?\w{1,10};", lambda entity: html.unescape(entity[0]), cell)
    return cell, "the answer has a picture, a link or an attachment, which symprem cannot read" * has_more
