"""LaTeX and typography reduced to one plain notation, in which every character remembers where it was typed."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass

from symprem.errors import InputError
from symprem.render.escaping import printable
from symprem.render.greek import LETTERS, NAMES

BREAK = "¶"
"""A new line or a wide space that separates two things, as a comma would."""

_SIGNS = {
    "*": r"\cdot \times \ast \cdotp × · ⋅ ∙ ∗ •",
    "/": r"\div ÷ ⁄ ∕",
    "-": "− – — ‐ ‑",
    "^": "**",
    "=": r"== := =: \equiv \coloneqq \triangleq ≡ ≔",
    "≤": r"\le \leq \leqslant <= ⩽ ≦",
    "≥": r"\ge \geq \geqslant >= ⩾ ≧",
    "≠": r"\ne \neq",
    "<": r"\lt",
    ">": r"\gt",
    "≈": r"\approx \doteq \simeq \cong ~= ≐ ≃ ≅",
    "∼": r"\sim ~",
    "∞": r"\infty",
    "√": r"\sqrt \surd",
    "∫": r"\int",
    "∑": r"\sum",
    "∏": r"\prod",
    "∂": r"\partial",
    "∝": r"\propto",
    "±": r"\pm",
    "ℓ": r"\ell ℓ",
    "→": r"\to \rightarrow \longrightarrow -> ⟶",
    "∈": r"\in",
    "∧": r"\wedge \land",
    "…": r"\ldots \dots \cdots ...",
    "|": r"\mid \vert",
    "⟦": r"\left| \lvert \left\lvert \left\vert",
    "⟧": r"\right| \rvert \right\rvert \right\vert",
    "⌊": r"\lfloor",
    "⌋": r"\rfloor",
    "⌈": r"\lceil",
    "⌉": r"\rceil",
    "{": r"\{ \lbrace",
    "}": r"\} \rbrace",
    "[": r"\lbrack",
    "]": r"\rbrack",
    "%": r"\%",
    "_": r"\_",
    ",": "{,}",
    ":": r"\colon",
    "⇒": r"""\Rightarrow \implies \Longrightarrow \therefore \Leftrightarrow \Longleftrightarrow \iff => <=>
        ⟹ ∴ ⇔ ⟺""",
    "'": r"’ ′ \prime",
    "''": "″",
    " and ": r"\cap ∩",
    " or ": r"\cup ∪",
    "1": "𝟙",
    "ε": r"\varepsilon",
    "θ": r"\vartheta",
    "φ": r"\varphi",
    "ρ": r"\varrho",
    "P": r"\Pr",
    r"\frac": r"\frac \dfrac \tfrac \cfrac \nicefrac",
    r"\binom": r"\binom \dbinom \tbinom",
    r"\choose": r"\choose",
    r"\over": r"\over",
    r"\bar": r"\bar \overline",
    r"\text": r"""\text \textrm \textit \textbf \textnormal \mbox \mathrm \mathit \mathbf \mathsf \mathbb \mathcal
        \mathbbm \boldsymbol \bm \operatorname \boxed \fbox \underline \ensuremath \emph \textsf \texttt
        \mathscr \mathop \hat \widehat \tilde""",
    BREAK: r"\\ \quad \qquad \newline",
    " ": r"\, \; \: \> \enspace \thinspace \( \) \[ \] \$ $ € £",
    "": r"""\! \left \right \left. \right. \middle \big \Big \bigg \Bigg \bigl \bigr \Bigl \Bigr \biggl \biggr \Biggl
        \Biggr \displaystyle \textstyle \limits \nolimits \nonumber \notag \rm \checkmark ✓ \square \blacksquare ∎
        \small \footnotesize \scriptsize \normalsize \large \Large \bf \it \cal \allowbreak \qed \qedhere""",
}
_PLAIN = {
    **{spelling: plain for plain, spellings in _SIGNS.items() for spelling in spellings.split()},
    **{f"\\{name}": letter for name, letter in LETTERS.items()},
    **{variant: LETTERS[name] for variant, name in NAMES.items()},
    **{f"\\{name}": f" {name} " for name in "lim ln log lg exp min max sin cos tan arctan sinh cosh tanh".split()},
    **{"\\ ": " ", "\n": BREAK, "\u200b": "", "\u2060": "", "\ufeff": "", "\u2061": "", "\u2062": " ", "\u0302": ""},
}
_TOKEN = re.compile(
    r"\\(?:left|right)(?:[.|]|\\[lr]?vert)|\\(?:[A-Za-z]+|.)|\*\*|<=>|[<>=:~]=|[-=]>|=:|\.\.\.|\{,\}|[~$]|[^ -~]",
    re.DOTALL,
)


def _braced(depth: int) -> str:
    return r"\{(?:[^{}]" + (f"|{_braced(depth - 1)}" if depth else "") + r")*+\}"


_DEEPEST_WRAPPING = 5
GROUP = _braced(12)
_OPERATORS = "-+*/^=≈<>≤≥≠,;"
_WORDS = "for all if when where and or otherwise else is".split()
_AFTER_WORD = "|".join(rf"(?<=\b{word})" for word in _WORDS)
# A tilde is LaTeX's space wherever it cannot be a sign between two formulas, and inside 1~000.
_TIE = (
    rf"(?:^|(?<=[{_OPERATORS}:⇒∼(\[{{{BREAK}])|{_AFTER_WORD}) ?∼"
    rf"|∼(?= ?(?:$|-[ ∼]|[+*/=≈<>≤≥≠,;)\]}}{BREAK}]|(?:{'|'.join(_WORDS)})\b))|(?<=[0-9])∼(?=[0-9]{{3}}\b)"
)


class Unreadable(InputError):
    """An answer cannot be read. The message names the place."""


@dataclass
class Plain:
    """`text` is the plain notation, and `origins` says where in `typed` each of its characters comes from."""

    typed: str
    text: str
    origins: list[int]

    def error(self, position: int, trouble: str) -> Unreadable:
        if position >= len(self.text):
            return Unreadable(f"at the end: {trouble}")
        start = self.origins[position]
        line, column = self.typed.count("\n", 0, start) + 1, start - self.typed.rfind("\n", 0, start)
        place = f"line {line}, " * (line > 1) + f"column {column}"
        return Unreadable(printable(f"at {place}, '{self.typed[start : start + 16].strip()}': {trouble}"))

    def part(self, start: int, end: int) -> "Plain":
        """A stretch of the text, without the spaces at its ends."""
        text = self.text[start:end]
        start, end = start + len(text) - len(text.lstrip(" ")), start + len(text.rstrip(" "))
        return Plain(self.typed, self.text[start:end], self.origins[start:end])

    def replace(self, pattern: str | re.Pattern[str], new: str | Callable[[re.Match[str]], str]) -> bool:
        texts, origins, done = [], [], 0
        for found in re.finditer(pattern, self.text):
            text = new if isinstance(new, str) else new(found)
            texts += [self.text[done : found.start()], text]
            # A part that is kept stays in its own place.
            kept = found.start() + found[0].find(text) if text in found[0] else None
            origins += self.origins[done : found.start()]
            origins += [self.origins[found.start()]] * len(text) if kept is None else self.origins[kept:][: len(text)]
            done = found.end()
        if texts:
            self.text, self.origins = "".join(texts) + self.text[done:], origins + self.origins[done:]
        return bool(texts)


def plain(typed: str) -> Plain:
    result = Plain(typed, typed, list(range(len(typed))))

    def refuse(found: re.Match[str]) -> str:
        raise result.error(found.start(), "this LaTeX command is not known")

    _environments(result)
    return reduced(result, refuse)


def reduced(result: Plain, unknown: Callable[[re.Match[str]], str]) -> Plain:
    """The signs and the commands in their plain forms. `unknown` gives what stands for any other command."""
    typed = result.typed

    def token(found: re.Match[str]) -> str:
        if found[0] in _PLAIN:
            return _PLAIN[found[0]]
        if found[0][0] == "\\":
            return unknown(found)
        usual = unicodedata.normalize("NFKC", found[0])
        if "⁄" in usual:
            return r"\frac{{{}}}{{{}}}".format(*usual.split("⁄"))
        return " " if found[0].isspace() else _PLAIN.get(usual, usual) if len(usual) == 1 else found[0]

    result.replace(rf"\\(?:overset|stackrel|textcolor) ?{GROUP} ?({GROUP})", lambda found: found[1][1:-1])
    result.replace(rf"\\(?:under|over)brace ?({GROUP})(?: ?[_^]{GROUP})?", lambda found: found[1])
    result.replace(r'\\"\{?([aou])\}?', lambda found: unicodedata.normalize("NFC", found[1] + "\u0308"))
    # The point of 5.e-9 ends no sentence.
    result.replace(r"(?<=[0-9])\.(?=[eE][-+]?[0-9])", lambda found: "")
    result.replace("[⁺⁻⁰¹²³⁴-⁹ⁿˣᵏᵗ]+", lambda found: f"^{{{unicodedata.normalize('NFKC', found[0])}}}")
    result.replace("[₊₀-₉ᵢⱼₖₙ]+", lambda found: f"_{{{unicodedata.normalize('NFKC', found[0])}}}")
    result.replace(_TOKEN, token)
    for _ in range(_DEEPEST_WRAPPING):
        if not result.replace(rf"\\text ?({GROUP})", lambda found: found[1][1:-1]):
            break
    result.replace(rf"(?<=_)\{{({GROUP})\}}", lambda found: found[1])
    result.replace(r"\\text|(?<=\s)!=", lambda found: "≠" if found[0] == "!=" else "")
    result.replace(r"\\bar ?(?:\{(\w)\}|(\w))|(\w)[\u0304\u0305]", lambda found: f" {found[found.lastindex or 0]}bar")
    result.replace(r"\^\{('+)\}|\^(?=')", lambda found: found[1] or "")
    result.replace(_TIE, " ")
    if "\\" in typed and not re.search(r"\\sim(?![a-z])|∼", typed):
        result.replace(r"∼(?! ?[A-Z]\w+ ?\()", " ")
    result.replace(rf"[ {BREAK}]{{2,}}", lambda found: BREAK if BREAK in found[0] else " ")
    result.replace(rf"(?<=[{_OPERATORS}(\[{{]){BREAK}|{BREAK}(?=[{_OPERATORS})\]}}]|(?:and|or) )", " ")
    result.replace(rf"^[ {BREAK}]+|(?<![ {BREAK}.,;])[ {BREAK}.,;]++$", "")
    return result


def as_cases(result: Plain) -> None:
    """An array or a matrix after a lone brace is a list of cases."""
    inside = False

    def end(found: re.Match[str]) -> str:
        nonlocal inside
        was_inside, inside = inside, bool(found[1])
        return r"\begin{cases}" if inside else r"\end{cases}" if was_inside else found[0]

    opening = r"\\left\s*\\(?:\{|lbrace)\s*\\(begin)\{(?:matrix|aligned|array\}\s*\{[^{}]*)\}"
    result.replace(opening + r"|\\end\{(?:matrix|aligned|array)\}\s*\\right\s*\.", end)


def _environments(result: Plain) -> None:
    """Aligned lines lose their layout and the reasons in their margin; cases become {a for b; c otherwise}."""
    if "\\" not in result.text and "&" not in result.text:
        return
    result.replace(rf"\\(?:tag|label|[hv]space)\*?{GROUP}|(?<=\\\\)\[[\d.]+(?:pt|ex|em|mm)\]", " ")
    result.replace(r"&&\s*\\text\{(?!\s*(?:for|if)\b)(?:(?!\\\\|\\end).)*", " ")
    as_cases(result)
    depth = 0

    def layout(found: re.Match[str]) -> str:
        nonlocal depth
        if found[0].endswith("cases}"):
            depth += 1 if found[1] == "begin" else -1
            return "{" if found[1] == "begin" else "}"
        return {"&": " for " if depth else " ", "\\\\": ";" if depth else "\\\\"}.get(found[0], " ")

    result.replace(
        r"\\(begin|end)\{(?:d?cases|(?:align|gather)(?:ed)?|equation|eqnarray|split|multline)\*?\}|&|\\\\", layout
    )
