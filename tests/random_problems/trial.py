"""One problem from a seed, and how symprem does on it."""

import random
from math import isclose
from typing import NamedTuple

from support import at

from random_problems.questions import QUESTIONS
from random_problems.risks import Draw, risk
from symprem import SympremError, UndecidedError, check, evaluate
from symprem.algebra.digits import decimal, is_costly


class Problem(NamedTuple):
    text: str
    point: dict
    expected: float


def problem(seed):
    generator = random.Random(seed)
    while True:
        draw = Draw(generator, symbolic_share=generator.choice([0, 0, 0.5]))
        definition, X = risk(draw)
        question, expected = generator.choice(QUESTIONS)(draw, X)
        if expected is not None:
            return Problem(f"{definition}; {question}", draw.point, expected)


def outcome(text, point, expected):
    """("closed form", "numerical", "undecided" or "wrong", what came out)."""
    try:
        result = at(evaluate(text), **point)
        got = float(result if result.is_infinite else decimal(result, 12))
    except UndecidedError as error:
        return "undecided", str(error)
    except SympremError as error:
        return "wrong", str(error)
    if not isclose(got, expected, rel_tol=2e-6, abs_tol=1e-8):
        return "wrong", f"{got}, not {expected}"
    # Now and then, the checker must accept the independent value as a student's rounded answer, and no other.
    if not point and len(text) % 24 == 0 and 1e-3 < abs(expected) < 1e6 and f"{got:.3e}" == f"{expected:.3e}":
        verdicts = [check(text, f"{factor * expected:.3e}").verdict for factor in (1, 1.01)]
        if verdicts != ["correct", "wrong"]:
            return "wrong", f"the checker says {verdicts}"
    return "numerical" if is_costly(result) else "closed form", got
