"""From worksheet text to statements with parse trees."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedInput

from symprem.errors import InputError, LimitError, SympremError
from symprem.language.aliases import merge_spellings
from symprem.language.limits import DEEPEST_NESTING, LONGEST_WORKSHEET
from symprem.render.escaping import printable
from symprem.render.greek import spelled_out

_GRAMMAR = r"""
?start: NAME ("," NAME)* "=" test -> assign
      | KIND NAME ("," NAME)* -> declare
      | test -> show
?test: both | test "or" both -> either
?both: negation | both "and" negation -> conjunction
?negation: comparison | "not" negation -> opposite
?comparison: sum (RELATION sum)*
?sum: product (SIGN product)*
?product: signed (TIMES signed)*
?signed: power | SIGN signed -> sign
?power: postfix | postfix _POWER signed -> raised
?postfix: atom
        | postfix "(" _items? ")" -> call
        | postfix "[" test "]" -> index
        | postfix "." NAME -> field
        | postfix SUFFIX -> suffix
?atom: NUMBER -> number
     | NAME -> name
     | STRING -> string
     | "(" _items ")" -> brackets
     | "[" _items? "]" -> items
     | "{" _items? "}" -> table
_items: item ("," item)* ","?
?item: test | NAME "=" test -> keyword | test ":" test -> pair

KIND.2: /(real|integer|natural)(?=\s+[^\W\d])/
RELATION.2: /<=|>=|==|!=|[<>≤≥≠]/
SIGN: /[-+]/
_POWER.2: /\^|\*\*/
TIMES: /[*\/]/
SUFFIX: /%|!|⁻?[⁰¹²³⁴-⁹]+/
NUMBER: /([0-9]+(\.[0-9]+|\.(?![^\W\d]))?|\.[0-9]+)([eE][-+]?[0-9]+)?/
NAME: /∞|√|[^\W\d⁰¹²³⁴-⁹][^\W⁰¹²³⁴-⁹]*/
STRING: /"[^"\n]*"|'[^'\n]*'/
%ignore /\s+/
"""

# One character for one, so that columns in error messages stay right.
TYPOGRAPHY = str.maketrans("−–—‐‑×·⋅∙∗÷⁄“”„‘’⩽⩾≦≧\u200b\u2060\ufeff（），＝", '-----*****//"""\'\'≤≥≤≥   (),=')
_MARKS = re.compile(r"""\#[^\n]*|"[^"\n]*"|'[^'\n]*'|[][(){};\n≈]|(?<![<>=!])=(?!=)""")
_KEYWORD = re.compile(r"[ \t]*(check|refute)[ \t]+(?=[^\s=,;#])")
_ANSWER = re.compile(r"(?:\\#|(?!;\s*(?:check|refute)\s)[^#\n])*")
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


@dataclass(frozen=True)
class Prose:
    """The text of one or more `#` lines. `level` is 1 after `##` and 2 after `###`, which make headings."""

    line: int
    text: str
    level: int = 0
    is_remark: bool = False
    """Whether it stands beside a statement."""


@dataclass(frozen=True)
class Statement:
    line: int
    column: int
    source: str
    tree: Tree
    keyword: str = ""
    """"check" or "refute" in a claim, whose tree is that of its quantity."""
    answer: str = ""

    def place(self, token: Token | None = None) -> tuple[int, int]:
        """The line and column, in the worksheet, of one of this statement's tokens."""
        token = token or next(self.tree.scan_values(lambda value: isinstance(value, Token)), None)
        return _shifted(self.line, self.column, (token.line or 1, token.column or 1) if token else (1, 1))

    @property
    def assigned(self) -> list[str]:
        tokens: list[Any] = self.tree.children[:-1] if self.tree.data == "assign" else []
        return list(map(plain_name, tokens))

    @property
    def used(self) -> set[str]:
        """The names that it reads."""
        nodes: Iterator[Any] = self.tree.iter_subtrees_topdown()
        return {plain_name(node.children[0]) for node in nodes if node.data == "name"}


def _shifted(line: int, column: int, inner: tuple[int, int]) -> tuple[int, int]:
    return line + inner[0] - 1, inner[1] + (column - 1 if inner[0] == 1 else 0)


def located(error: SympremError, line: int, column: int | None = None) -> SympremError:
    """The same error, with its place in front unless it has one."""
    if re.match(r"line \d", str(error)):
        return error
    placed = type(error)(f"line {line}{f', column {column}' if column else ''}: {error}")
    placed.__cause__ = error.__cause__
    return placed


def unlocated(message: str) -> tuple[int, int, str]:
    """The line and the column in front of a message, or 0, and the rest of it."""
    found = re.match(r"line (\d+)(?:, column (\d+))?: ", message)
    return (int(found[1]), int(found[2] or 0), message[found.end() :]) if found else (0, 0, message)


def plain_name(name: str) -> str:
    """A name with its Greek letters spelled out, so that λ and lambda are one symbol."""
    if name.isascii():
        return str(name)
    name = unicodedata.normalize("NFKC", name)
    return {"∞": "oo", "√": "sqrt"}.get(name) or spelled_out(name)


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer="basic", maybe_placeholders=False)


def parse(text: str) -> list[Prose | Statement]:
    """All of a worksheet. A syntax error anywhere is raised before anything is computed."""
    if len(text) > LONGEST_WORKSHEET:
        raise LimitError(f"a worksheet may have {LONGEST_WORKSHEET:,} characters at most")
    text = unicodedata.normalize("NFC", text.removeprefix("\ufeff")).replace("\r\n", "\n").replace("\r", "\n")
    parts: list[Prose | Statement] = []
    last_prose_line = -1
    for part in _split(text):
        if isinstance(part, Prose):
            before = parts[-1] if parts else None
            if (
                isinstance(before, Prose)
                and part.line == last_prose_line + 1
                and before.text
                and part.text
                and not (before.level or part.level)
                and before.is_remark == part.is_remark
            ):
                parts[-1] = replace(before, text=f"{before.text} {part.text}")
            else:
                parts.append(part)
            last_prose_line = part.line
        else:
            parts.append(part)
    merge_spellings(part.tree for part in parts if isinstance(part, Statement))
    return [part for part in parts if isinstance(part, Statement) or part.text]


def _split(text: str) -> Iterator[Prose | Statement]:
    """A statement runs on while a bracket is open. A claim's answer is in another grammar, and is only cut out."""
    code = text.translate(TYPOGRAPHY) + "\n"
    line, line_start, start, position, origin, source, answer = 1, 0, 0, 0, (1, 1), "", None
    opened: list[tuple[str, int, int]] = []
    remarks: list[Prose] = []
    while mark := _MARKS.search(code, position):
        sign, column, position = mark[0], mark.start() - line_start + 1, mark.end()
        if sign[0] == "#":
            source, start = source + code[start : mark.start()], mark.end()
            body = text[mark.start() : mark.end()]
            level = min(len(body) - len(body.lstrip("#")) - 1, 2)
            is_remark = bool(opened or code[line_start : mark.start()].strip())
            remarks.append(Prose(line, body.strip("#").strip(), level, is_remark))
        elif sign in _CLOSERS:
            opened.append((sign, line, column))
            if len(opened) > DEEPEST_NESTING:
                raise located(LimitError(f"brackets may be nested {DEEPEST_NESTING} deep at most"), line, column)
        elif sign in _CLOSERS.values():
            if not opened or _CLOSERS[opened.pop()[0]] != sign:
                raise located(InputError(f"this '{sign}' closes no bracket of its kind"), line, column)
        elif sign in "=≈" and not opened and _KEYWORD.match(source or code[start : mark.end()]):
            source, answer = source + code[start : mark.start()], _ANSWER.match(text, position)[0]  # type: ignore[index]
            start = position = position + len(answer)
        elif sign in ";\n" and not opened:
            source += code[start : mark.start()]
            yield from remarks
            if source.strip():
                yield _claim(*origin, source, answer) if _KEYWORD.match(source) else statement(*origin, source)
            start, source, answer, remarks = mark.end(), "", None, []
            origin = (line + 1, 1) if sign == "\n" else (line, column + 1)
        if sign == "\n":
            line, line_start = line + 1, mark.end()
    if opened:
        raise located(InputError(f"this '{opened[-1][0]}' is never closed"), *opened[-1][1:])


def _claim(line: int, column: int, source: str, answer: str | None) -> Statement:
    """Without an answer, the claim is that the quantity is true."""
    keyword = _KEYWORD.match(source)
    assert keyword
    quantity = statement(line, column + keyword.end(), source[keyword.end() :])
    if quantity.tree.data != "show":
        raise located(InputError(f"write {keyword[1]} quantity = answer"), line, column)
    return replace(quantity, keyword=keyword[1], answer="true" if answer is None else answer.strip())


def statement(line: int, column: int, source: str) -> Statement:
    source = source.translate(TYPOGRAPHY)
    try:
        tree = _parser().parse(source)
    except UnexpectedInput as error:
        raise _syntax_error(error, line, column, source) from None
    level = [tree]
    for _ in range(4 * DEEPEST_NESTING):
        if not (level := [child for node in level for child in node.children if isinstance(child, Tree)]):
            return Statement(line, column, " ".join(source.split()), tree)
    raise located(LimitError("the statement is nested too deeply"), line, column)


def _syntax_error(error: UnexpectedInput, line: int, column: int, source: str) -> SympremError:
    rows = source.rstrip().split("\n")
    token = None if isinstance(error, UnexpectedCharacters) else error.token  # type: ignore[attr-defined]
    inner = (error.line, error.column)
    if token is None:
        trouble = f"unexpected character '{printable(error.char)}'"  # type: ignore[attr-defined]
    elif token.type == "$END":
        trouble, inner = "the statement ends too early", (len(rows), len(rows[-1]) + 1)
    else:
        hints = {
            "NAME": "write * for a product",
            "NUMBER": "an operator is missing",
            "EQUAL": "write == for an equation",
        }
        hint = "a decimal takes a point, and thousands no separator" if token == "," else hints.get(token.type)
        trouble = f"unexpected '{printable(token[:30])}'" + (f"; {hint}" if hint else "")
    start = max(0, inner[1] - 60)
    excerpt = f"\n  {printable(rows[inner[0] - 1][start : start + 90])}\n  {' ' * (inner[1] - 1 - start)}^"
    return located(InputError(trouble + excerpt), *_shifted(line, column, inner))
