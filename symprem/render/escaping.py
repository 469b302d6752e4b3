"""Users' text stays text in every output format."""

import re
import unicodedata

from symprem.render.greek import NAMES

_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "`": r"\`{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': "''", "[": "{[}", "]": "{]}"},
    **{"ł": r"\l{}", "Ł": r"\L{}", "ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "æ": r"\ae{}", "§": r"\S{}"},
    **{"–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''", "„": ",,", "…": r"\ldots{}", "\u00a0": "~"},
    **{"€": r"\texteuro{}", "£": r"\pounds{}", "°": r"\textdegree{}"},
    **{
        character: rf"\ensuremath{{{command}}}"
        for character, command in {
            **{letter: "\\" + name for letter, name in NAMES.items()},
            **{"≤": r"\le", "≥": r"\ge", "≠": r"\ne", "≈": r"\approx", "∞": r"\infty", "−": "-", "×": r"\times"},
            **{
                "·": r"\cdot",
                "✓": r"\checkmark",
                "✗": r"\times",
                "→": r"\to",
                "√": r"\surd",
                "±": r"\pm",
                "∫": r"\int",
                "₊": "{}_+",
                "⁻": "{}^-",
            },
            **{raised: f"{{}}^{digit}" for digit, raised in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
            **{lowered: f"{{}}_{digit}" for digit, lowered in enumerate("₀₁₂₃₄₅₆₇₈₉")},
        }.items()
    },
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327\u0328", "`'^~=u.\"rHvck", strict=True)
)


def printable(text: str) -> str:
    """The text without control characters, which a terminal would obey."""
    return "".join(
        " " if character in "\t\n" else "\ufffd" if unicodedata.category(character) in ("Cc", "Cf", "Cs") else character
        for character in text
    )


def escape_latex(text: str) -> str:
    """Text that pdflatex can set, whatever it contains. A character that it has no glyph for shows as its code."""
    text = re.sub(r'(?<![^\s(])"', "“", text)
    # TeX cannot break a very long word by itself.
    return "".join(
        map(_latex_character, re.sub(r"(\S{30})(?=\S)", "\\1\0", printable(unicodedata.normalize("NFC", text))))
    )


def _latex_character(character: str) -> str:
    if character in _LATEX:
        return _LATEX[character]
    if character.isascii():
        return r"\allowbreak{}" if character == "\0" else character
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"


def escape_markdown(text: str) -> str:
    escaped = re.sub(r"([\\`*_\[\]#|$~!])", r"\\\1", printable(text).replace("&", "&amp;").replace("<", "&lt;"))
    return re.sub(r"^(\s*)(\d*)([-+>=.)])", r"\1\2\\\3", escaped)
