"""Which statements of a wrong solution are working towards its answer, and which are idle.

This goes by the numbers and names that statements share. It bears on partial credit only, never on a verdict.
"""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from math import isclose
from typing import NamedTuple

from sympy import Basic, Expr, Rational, Tuple

from symprem.algebra.budget import within_budget
from symprem.algebra.digits.decimals import decimal
from symprem.checking.problem import Problem
from symprem.checking.verdicts import DEFINITION, FALSE, FOLLOWS, TRUE, Marked
from symprem.core.quantity import Quantity
from symprem.core.rewriting import value_of
from symprem.language.syntax import plain_name
from symprem.probability.quantities import E, Var
from symprem.render.naming import all_risks

_MOST_LANDMARKS = 40
_BUDGET = 300_000
_RELATION = re.compile(r"[=≈≐]+|\\(?:approx|doteq|simeq)\b")
_LAYOUT = re.compile(
    r"\\(?:begin|end)\{\w+\*?\}|\\(?:[dt]?frac|left|right|[bB]igg?[lr]?|math[a-z]+|text[a-z]*|operatorname|rm|cdot"
    r"|times|q?quad|[lr]brack|boxed|displaystyle|(?:Long)?[Rr]ightarrow|implies|(?:wide)?hat)(?![A-Za-z])"
)
_TOKEN = re.compile(r"\^2(?![\d.])|\d+(?:[.,]\d+)*|[^\W\d_]+|[∫∑]")
_NOTATION = re.compile(
    r"(?<![A-Za-z])(?:E|P|Pr|V|Var|var|Cov|SD|[A-Z]*VaR|CTE|[fFSMGHLpℓlψπ]|psi|ell)\W{0,3}?(?:_\S{1,8}?)?'* *[\[(]"
    r"|(?<![A-Za-z])(?:E|Var) ?[A-Z]|EPV|VHM|\\int|\\sum|[∫∑]"
)

Tokens = tuple[str, ...]


@dataclass(frozen=True)
class Landmarks:
    given: frozenset[float] = frozenset()
    """The numbers that the question states."""
    reached: frozenset[float] = frozenset()
    """Those that its derivation finds on the way, and the first moments of its risks."""

    @classmethod
    def of(cls, problem: Problem) -> "Landmarks":
        steps = Tuple(*(step for part in problem.parts or [problem] for step in part.steps))
        moments = {moment for X in all_risks(problem.quantity) for moment in (E(X), E(X**2), Var(X))}
        quantities = sorted(steps.atoms(Quantity) | moments, key=str)[:_MOST_LANDMARKS]
        found = (within_budget(partial(_number, node), _BUDGET) for node in (*quantities, *steps.atoms(Rational)))
        given = frozenset(abs(float(number)) for number in problem.quantity.atoms(Rational))
        return cls(given, frozenset(number for number in found if number is not None) - given - {0, 1, 2})


def _number(node: Basic) -> float | None:
    value = value_of(node)
    is_number = isinstance(value, Expr) and value.is_number and not value.is_infinite
    return abs(float(decimal(value, 15))) if is_number else None


class Working(NamedTuple):
    steps: frozenset[Tokens]
    """What each step finds that leads to the answer, and is true or follows from an error."""
    is_verified: bool
    """Whether one of them is true, and is about the problem."""
    has_true_step: bool


class _Step(NamedTuple):
    statement: Marked
    text: str
    head: str
    """The first member of its chain."""
    before: Tokens
    result: Tokens
    continues: bool


def working_of(statements: Sequence[Marked], typed: str, landmarks: Landmarks) -> Working:
    every = _steps(statements, typed.split("\n"))
    steps = [step for step in _leading(every, landmarks) if not _is_idle(step, landmarks)]
    # After g_k = P(S = k), g is notation too.
    named = {_tokens(step.head)[:1] for step in every if step.statement.mark == DEFINITION and _has_notation(step)}
    true = [step for step in steps if step.statement.mark == TRUE]
    is_verified = any(
        _has_notation(step) or _tokens(step.head)[:1] in named - {()} or _is_among(step.result, landmarks.reached)
        for step in true
    )
    earning = frozenset(step.result for step in steps if step.statement.mark in (TRUE, FOLLOWS))
    return Working(earning, is_verified, bool(true))


def _steps(statements: Sequence[Marked], lines: list[str]) -> list[_Step]:
    steps: list[_Step] = []
    for statement in statements:
        last = steps[-1] if steps else None
        last_line = last.statement.line if last else 0
        text = _opening(statement, lines, last_line) + statement.source
        sides = _RELATION.split(text)
        first, result = _tokens(sides[0]), _tokens(sides[-1])
        if last and (not first or first == last.result or len(sides) == 1 and last_line == statement.line):
            steps.append(_Step(statement, text, last.head, last.result, result, True))
        else:
            steps.append(_Step(statement, text, sides[0], _tokens(sides[-2]) if sides[1:] else (), result, False))
    return steps


def _opening(statement: Marked, lines: list[str], last_line: int) -> str:
    """What comes before `= 4` in `m = 2*2 = 4`, which has no statement of its own because it only defines m."""
    number = statement.line
    if not _RELATION.match(statement.source) or not last_line < number <= len(lines):
        return ""
    line = lines[number - 1]
    place = line.find(_RELATION.split(statement.source)[-1].strip())
    sides = _RELATION.split(line[:place] if place > 0 else line)[:-1] or [""]
    if not _tokens(sides[0]) and last_line < number - 1 and _RELATION.search(lines[number - 2]):
        sides = _RELATION.split(lines[number - 2]) + sides[1:]
    return "=".join([re.split(r"[:$]|\\\[", sides[0])[-1], *sides[1:]])


def _leading(steps: list[_Step], landmarks: Landmarks) -> list[_Step]:
    """The final answer, and each step that is taken up on the way to it."""
    final = max((j for j, step in enumerate(steps) if step.statement.is_final), default=len(steps) - 1)
    leading: list[_Step] = []
    later: list[Tokens] = []
    is_continued = True
    for step in reversed(steps[: final + 1]):
        head = _tokens(step.head)
        formula = head + step.result if step.result == ("0",) else step.result
        is_carried = step.statement.mark in (FALSE, FOLLOWS) and steps[final].statement.mark == FOLLOWS
        leads = (
            is_continued
            or is_carried
            or any(
                _occurs(head, text) or _occurs(step.result, text) or _is_reworked(formula, text, landmarks)
                for text in later
            )
        )
        if leads:
            leading.append(step)
            later.append(_tokens(step.text))
        is_continued = leads and step.continues
    return leading


def _is_reworked(formula: Tokens, text: Tokens, landmarks: Landmarks) -> bool:
    """A formula that is differentiated or solved keeps a name, and a number that the solver has found."""
    shared = set(formula) & set(text) - {"0", "1", "2", "^2", "e"}
    numbers = {token for token in shared if token[0].isdigit()}
    return bool(shared - numbers) and any(not _is_among((number,), landmarks.given) for number in numbers)


def _is_idle(step: _Step, landmarks: Landmarks) -> bool:
    """It says that x = x or x = x + 0, or it copies a number from the question."""
    is_copied = not step.continues and _is_among(step.result, landmarks.given) and not re.search(r"[-+*/·×]", step.head)
    return is_copied or _plain(step.before) == _plain(step.result)


def _plain(tokens: Tokens) -> list[str]:
    return sorted(token for token in tokens if token not in ("0", "1"))


def _has_notation(step: _Step) -> bool:
    text = _LAYOUT.sub("", f"{step.head} {step.text}".replace("\\lbrack", "["))
    return bool(_NOTATION.search(text))


def _tokens(text: str) -> Tokens:
    """Numbers and names, whatever the markup."""
    text = _LAYOUT.sub(" ", text).replace("{,}", ",").replace("²", "^2").replace("^{2}", "^2").replace("**", "^")
    text = re.sub(r"[⁰¹³⁴-⁹₀-₉ₐ-ₜᵢⱼ]+", r" \g<0> ", text)
    text = re.sub(r"[α-ω]", r" \g<0> ", unicodedata.normalize("NFKC", text))
    return tuple(map(plain_name, _TOKEN.findall(text)))


def _readings(token: str) -> list[float]:
    """A comma may be a decimal mark or part thousands."""
    texts = (token.replace(",", ""), token.replace(",", ".")) if token[0].isdigit() else ()
    return [float(text) for text in texts if text.count(".") < 2]


def _is_among(tokens: Tokens, numbers: Sequence[float] | frozenset[float]) -> bool:
    """Whether it is one number, which is one of these but for rounding."""
    own = _readings(tokens[0]) if len(tokens) == 1 else []
    return any(isclose(a, b, rel_tol=0.002) for a in own for b in numbers)


def _occurs(part: Tokens, text: Tokens) -> bool:
    if part in ((), ("0",), ("1",)):
        return False
    if len(part) == 1 and part[0][0].isdigit():
        return _is_among(part, [number for token in text for number in _readings(token)])
    return f" {' '.join(part)} " in f" {' '.join(text)} "
