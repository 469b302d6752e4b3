"""Characters beyond ASCII in LaTeX, for pdfLaTeX, LuaLaTeX and XeLaTeX. This module does not need SymPy.

A character that all three can set becomes a command. Any other stays in the source, and is declared before it, with a
stand-in for an engine or a font that lacks it.
"""

import re
import unicodedata
import warnings

from symprem.errors import SympremWarning
from symprem.render.greek import NAMES


def _pairs(table: str) -> dict[str, str]:
    return {entry[0]: entry[1:] for entry in table.split()}


_TEXT_SIGNS = _pairs(
    """łl ŁL ßss øo ØO æae ÆAE œoe ŒOE ıi §S ¶P †dag ‡ddag …ldots £pounds €texteuro ¥textyen ¢textcent ¤textcurrency
    °textdegree ‰textperthousand ‱textpertenthousand ©textcopyright ®textregistered ™texttrademark №textnumero
    •textbullet ¡textexclamdown ¿textquestiondown ªtextordfeminine ºtextordmasculine ¼textonequarter ½textonehalf
    ¾textthreequarters ¦textbrokenbar ´textasciiacute ¨textasciidieresis ¯textasciimacron ⁄textfractionsolidus ȷj
    ƒtextflorin ฿textbaht ₡textcolonmonetary ₤textlira ₦textnaira ₩textwon ₫textdong ₱textpeso ℃textcelsius ‖textbardbl
    ◦textopenbullet ℠textservicemark ˆtextasciicircum ˜textasciitilde ˇtextasciicaron ˘textasciibreve"""
)
# These are missing from LaTeX's default encoding, which a document that takes in a fragment may have.
_T1_SIGNS = _pairs(
    "«guillemotleft »guillemotright ‹guilsinglleft ›guilsinglright ‚quotesinglbase đdj ĐDJ ðdh ÐDH þth ÞTH ŋng ŊNG"
)
_MATH_SIGNS = _pairs(
    r"""≤\le ≥\ge ≠\ne ≈\approx ∞\infty −- ×\times ·\cdot ✓\checkmark ✗\times →\to √\surd ±\pm ∫\int ₊{}_+ ⁻{}^- ⁺{}^+
    ₋{}_- ⁿ{}^n ÷\div ∓\mp ⋅\cdot ∼\sim ≡\equiv ∝\propto ≪\ll ≫\gg ⩽\leqslant ⩾\geqslant ≺\prec ≻\succ ∈\in ∉\notin
    ⊂\subset ⊆\subseteq ⊃\supset ⊇\supseteq ∪\cup ∩\cap ∅\emptyset ∧\wedge ∨\vee ¬\neg ∀\forall ∃\exists ∑\sum ∏\prod
    ∂\partial ∇\nabla ∆\Delta ∘\circ ∗\ast ∣\mid ⊥\perp ←\leftarrow ↔\leftrightarrow ↑\uparrow ↓\downarrow ↦\mapsto
    ⇒\Rightarrow ⇐\Leftarrow ⇔\Leftrightarrow ⌊\lfloor ⌋\rfloor ⌈\lceil ⌉\rceil ⟨\langle ⟩\rangle ′{}' ″{}'' ℓ\ell
    ⋯\cdots ℕ\mathbb{N} ℤ\mathbb{Z} ℚ\mathbb{Q} ℝ\mathbb{R} ℂ\mathbb{C} ℙ\mathbb{P} 𝔼\mathbb{E} □\square"""
)
_MATH_SIGNS |= {raised: f"{{}}^{digit}" for digit, raised in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
_MATH_SIGNS |= {lowered: f"{{}}_{digit}" for digit, lowered in enumerate("₀₁₂₃₄₅₆₇₈₉")}
_GREEK = {letter: "\\" + name for letter, name in NAMES.items()} | _pairs(r"οo ς\varsigma")
_GREEK |= {letter: rf"\mathrm{{{like}}}" for letter, like in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧΥ", "ABEZHIKMNOPTXY", strict=True)}
_COMMANDS = {
    **{"–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''", "„": ",,", "‐": "-", "‑": r"\mbox{-}"},
    **{
        "\u00a0": "~",
        "\u2009": r"\,",
        "\u202f": r"\,",
        "ʼ": "'",
        "¸": r"\UseTextAccent{T1}{\c}{}",
        "ﬁ": "fi",
        "ﬂ": "fl",
        "ﬀ": "ff",
    },
    **{"ﬃ": "ffi", "ﬄ": "ffl", "Ĳ": "IJ", "ĳ": "ij", "‒": "--", "―": "---", "\ufffd": "{[}U+FFFD{]}"},
    **{sign: f"\\{name}{{}}" for sign, name in _TEXT_SIGNS.items()},
    **{sign: f"\\UseTextSymbol{{T1}}{{\\{name}}}" for sign, name in _T1_SIGNS.items()},
    **{sign: rf"\ensuremath{{{command}}}" for sign, command in (_MATH_SIGNS | _GREEK).items()},
}
_ACCENTS = _pairs(
    "\u0300` \u0301' \u0302^ \u0303~ \u0304= \u0306u \u0307. \u0308\" \u030ar \u030bH \u030cv \u0323d \u0327c \u0331b"
) | {"\u0326": "textcommabelow", "\u0328": r"UseTextAccent{T1}{\k}"}
_BELOW = "\u0323\u0326\u0327\u0328\u0331"
_GREEK_ACCENTS = _pairs("\u0300grave \u0301acute \u0308ddot \u0342tilde \u0302hat \u0304bar")
# The places of the letters in the AMS's Cyrillic fonts, which come with amssymb.
_CYRILLIC = {
    **dict(zip("ЊЉЏЭІЄЂЋњљџэієђћЮЖЙЁѴѲЅЯюжйёѵѳѕя", range(32), strict=True)),
    **dict(zip("АБЦДЕФГХИЈКЛМНОПЧРСТУВЩШЫЗ", range(65, 91), strict=True)),
    **dict(zip("абцдефгхијклмнопчрстувщшыз", range(97, 123), strict=True)),
    **{"Ь": 94, "Ъ": 95, "ь": 126, "ъ": 127},
}

# LuaTeX and XeTeX take the first font that has the character. pdfTeX keeps any meaning that it already has.
_DECLARING = r"""\ifdefined\sympremcharacter\else
\DeclareFontFamily{U}{symprem}{}\DeclareFontShape{U}{symprem}{m}{n}{<->wncyr10}{}
\DeclareFontShape{U}{symprem}{m}{it}{<->wncyi10}{}\DeclareFontShape{U}{symprem}{b}{n}{<->wncyb10}{}
\DeclareFontShape{U}{symprem}{bx}{n}{<->wncyb10}{}
\gdef\sympremcyrillic#1{{\fontencoding{U}\fontfamily{symprem}\selectfont\char#1}}
\gdef\sympremlost#1{\GenericWarning{}{symprem Warning: no font has U+#1}[U+#1]}
\providecommand{\sympremfonts}{}
\gdef\sympremtry#1{\ifx\sympremglyph\relax{#1\iffontchar\font\sympremcode\char\sympremcode\aftergroup\sympremdone\fi}\fi}
\gdef\sympremdone{\let\sympremglyph\empty}
\gdef\sympremset#1#2{\leavevmode{\def\sympremcode{"#1 }\let\sympremglyph\relax
  \sympremtry{}\sympremfonts\ifx\sympremglyph\relax#2\fi}}
\gdef\sympremcharacter#1#2#3{\ifdefined\Umathchar\iffontchar\font"#1 \else\global\catcode"#1=13
  \begingroup\lccode`\~="#1 \lowercase{\endgroup\protected\gdef~}{\sympremset{#1}{#3}}\fi
  \else\ifcsname u8:\detokenize{#2}\endcsname\else\expandafter\gdef\csname u8:\detokenize{#2}\endcsname{#3}\fi\fi}
\fi
"""
_DECLARATIONS = rf"{re.escape(_DECLARING)}(?:\\sympremcharacter.*\n)*"
_FONTS = (
    "CMU Serif, Noto Serif, DejaVu Serif, Times New Roman, DejaVu Sans, Noto Serif CJK SC, Noto Sans CJK SC, "
    "Droid Sans Fallback, Songti SC, Microsoft YaHei, Segoe UI Symbol, Arial Unicode MS"
)
_FINDING_FONTS = (
    r"""\ifdefined\Umathchar\usepackage[no-math]{fontspec}
\newcommand{\sympremfont}[1]{\IfFontExistsTF{#1}{%
  \expandafter\newfontfamily\csname symprem#1\endcsname{#1}[Scale=MatchLowercase]%
  \AddToHook{symprem/fonts}{\sympremtry{\csname symprem#1\endcsname}}}{}}
\NewHook{symprem/fonts}\def\sympremfonts{\UseHook{symprem/fonts}}
"""
    + "".join(f"\\sympremfont{{{name}}}\n" for name in _FONTS.split(", "))
    + "\\fi\n"
)
# A word in Greek is text, where a letter on its own is mathematics.
_UNITS = r"[\u0370-\u03ff\u1f00-\u1fff]{2,}|[A-Za-z][\u0300-\u036f]+|[^\x00-\x7f]"


def for_every_engine(latex: str) -> str:
    """LaTeX that compiles whatever characters it has. Its parts may have been through this function already."""
    if latex.isascii():
        return latex
    body = re.sub(_UNITS, _in_source, re.sub(_DECLARATIONS, "", latex))
    declarations = [
        rf"\sympremcharacter{{{ord(sign):04X}}}{{{sign}}}{{{_stand_in(sign) or _code(sign)}}}%" + "\n"
        for sign in _beyond_ascii(body)
    ]
    return _DECLARING + "".join(declarations) + body if declarations else body


def font_preamble(latex: str) -> str:
    """What a whole document needs, for LuaLaTeX and XeLaTeX to look for its characters in the installed fonts."""
    return "" if latex.isascii() else _FINDING_FONTS


def warn_of_losses(latex: str) -> None:
    if lost := [sign for sign in _beyond_ascii(latex) if not _stand_in(sign)]:
        listed = ", ".join(f"{sign} (U+{ord(sign):04X})" for sign in lost[:5])
        more = f" and {len(lost) - 5} more" * (len(lost) > 5)
        advice = "compile a .tex file with lualatex or xelatex, which use the installed fonts"
        warnings.warn(f"pdflatex will print a code in place of {listed}{more}; {advice}", SympremWarning, stacklevel=2)


def _beyond_ascii(latex: str) -> list[str]:
    return sorted(sign for sign in set(latex) if not sign.isascii())


def _code(sign: str) -> str:
    return rf"\sympremlost{{{ord(sign):04X}}}"


def _in_source(unit: re.Match[str]) -> str:
    """A letter past those of Europe's languages is better taken whole from a font than put together."""
    is_common = unit[0] in _COMMANDS or unit[0] <= "ț"
    return (is_common and _command(unit[0])) or unit[0]


def _command(unit: str) -> str | None:
    """For a sign, or a Latin letter with its accents."""
    if unit in _COMMANDS:
        return _COMMANDS[unit]
    base, *marks = list(unicodedata.normalize("NFD", unit))
    if not (base.isascii() and base.isalpha() and marks and all(mark in _ACCENTS for mark in marks)):
        return None
    above = [mark for mark in marks if mark not in _BELOW]
    # TeX cannot put one accent on another.
    if len(above) > 1 or len(marks) > len(above) + 1:
        return None
    command = "\\" + base if above and base in "ij" else base
    for mark in reversed(marks):
        command = f"\\{_ACCENTS[mark]}{{{command}}}"
    return command


def _stand_in(sign: str) -> str | None:
    """The character in the fonts that every installation of pdfLaTeX has."""
    if sign in _CYRILLIC:
        return rf"\sympremcyrillic{{{_CYRILLIC[sign]}}}"
    base, *marks = list(unicodedata.normalize("NFD", sign))
    if base in _GREEK and all(mark in _GREEK_ACCENTS for mark in marks):
        letter = _GREEK[base]
        for mark in marks:
            letter = f"\\{_GREEK_ACCENTS[mark]}{{{letter}}}"
        return rf"\ensuremath{{{letter}}}"
    return _command(sign) or _command("".join([{"і": "i", "І": "I", "у": "y", "У": "Y"}.get(base, base), *marks]))
