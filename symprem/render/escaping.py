"""Users' text stays text in every output format."""

import re
import unicodedata
from collections.abc import Callable

_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "`": r"\`{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}"},
}
_MAY_BREAK = r"\allowbreak{}"
# The formula of Bühlmann's premium has its accent as a command.
_PLAIN = {command: character for character, command in _LATEX.items()} | {_MAY_BREAK: "", r"\"u": "ü"}
_ESCAPE = "|".join(map(re.escape, _PLAIN))
_TEXT = re.compile(rf"\\text\{{(\\textit\{{)?((?:{_ESCAPE}|[^\\{{}}])*)(?(1)\}})\}}")


def printable(text: str) -> str:
    """The text without control characters, which a terminal would obey."""
    return "".join(
        " " if character in "\t\n" else "\ufffd" if unicodedata.category(character) in ("Cc", "Cf", "Cs") else character
        for character in text
    )


def escape_latex(text: str) -> str:
    """Text in which nothing is a command. What is not ASCII stays, until `tex_characters` fits it to the engines."""
    text = re.sub(r'(?<![^\s(])"', "“", printable(unicodedata.normalize("NFC", text))).replace('"', "”")
    # TeX cannot break a very long word by itself.
    text = re.sub(r"(\S{30})(?=\S)", "\\1\0", text)
    return "".join(_LATEX.get(character, character) for character in text).replace("\0", _MAY_BREAK)


def with_texts(latex: str, written: Callable[[str, bool], str]) -> str:
    """A formula for a renderer that knows no commands inside text.

    Each text is replaced by what `written` makes of its plain characters, and of whether they are in italics.
    """
    return _TEXT.sub(lambda text: written(re.sub(_ESCAPE, lambda sign: _PLAIN[sign[0]], text[2]), bool(text[1])), latex)


def escape_markdown(text: str) -> str:
    escaped = re.sub(r"([\\`*_\[\]#|$~!])", r"\\\1", printable(text).replace("&", "&amp;").replace("<", "&lt;"))
    return re.sub(r"^(\s*)(\d*)([-+>=.)])", r"\1\2\\\3", escaped)
