"""The words of a wrong verdict: the right value, and where the answer differs from it."""

from functools import partial

from sympy import And, Basic, Eq, Expr, Rational, S, floor

from symprem.algebra.budget import within_budget
from symprem.algebra.cases.exploring import explore
from symprem.algebra.digits.decimals import decimal
from symprem.algebra.digits.evaluators import is_costly
from symprem.algebra.tidy import weight
from symprem.algebra.unevaluated import Failure, Undecided
from symprem.checking.judging.rounding import Tolerance, rounds_to
from symprem.checking.problem import Problem
from symprem.checking.sampling.comparison import Point, ball, branch_at, has_value, shown_at
from symprem.checking.verdicts import joined
from symprem.core.quantity import Quantity
from symprem.core.rules import Words
from symprem.core.statements import Distributed
from symprem.language.answers.formulas import FEWEST_ROUNDED_DIGITS
from symprem.language.answers.solutions import Member
from symprem.laws.law import Law

NEAR = Tolerance(Rational(1, 100))
_HEAVIEST_SHOWN = 20


def right_value(problem: Problem, answer: Member | None = None) -> Words:
    formula, region = (problem.value, S.true) if len(problem.main) != 1 else problem.main[0]
    if isinstance(formula, Undecided) or problem.kind == "truth" and formula.has(Quantity):
        return Words("symprem cannot solve this problem")
    if isinstance(formula, Failure):
        return joined("the quantity is undefined: ", formula.args[0].name)
    if problem.kind == "truth":
        plain = problem.value in (S.true, S.false)
        return (
            Words(f"the statement is {str(problem.value).lower()}")
            if plain
            else Words("it holds exactly when {}", problem.value)
        )
    if problem.kind == "law":
        law = _named_law(problem.quantity)
        return Words("the right law is {}", law) if law else Words("the distribution function is {}", problem.value)
    value = Words("{}", formula)
    if formula.is_number and has_value(formula) and not (formula.is_Rational and 10**6 % formula.q == 0):
        digits = max(problem.digits, min(answer.literal.digits + 2, 1000) if answer and answer.literal else 0)
        if (number := within_budget(lambda: decimal(formula, digits), 20_000_000)) is not None:
            brief = weight(formula) < _HEAVIEST_SHOWN and not is_costly(formula) and _has_short_numbers(formula)
            value = Words("{} ≈ {}", formula, number) if brief else Words("about {}", number)
    return joined("the right value is ", value, where(region))


def _has_short_numbers(formula: Basic) -> bool:
    return all(max(abs(number.p), number.q) < 10**12 for number in formula.atoms(Rational))


def _named_law(risk: Basic) -> Basic | None:
    """The simplest statement "X ~ law" that the risk's own rules give."""
    while isinstance(risk, Law):
        cases = within_budget(partial(explore, risk.equivalent), 1_000_000) or []
        if len(cases) != 1 or cases[0].result is None:
            return Distributed(risk if risk.label else risk.named("X"))
        risk = cases[0].result.expression
    return None


def where(region: Basic) -> Words:
    """ " for t < λ", with k = floor(k) in words."""
    parts = [part for part in And.make_args(region) if part is not S.true]
    whole = sorted((part for part in parts if isinstance(part, Eq) and part.rhs == floor(part.lhs)), key=str)
    phrases = [Words("whole {}", part.lhs) for part in whole]
    phrases += [Words("{}", And(*rest))] if (rest := [part for part in parts if part not in whole]) else []
    return joined(" for ", Words.join(" and ", phrases)) if phrases else Words("")


def at(point: Point) -> Words:
    return Words(
        "at " + ", ".join(["{}"] * len(point)), *(Eq(symbol, value, evaluate=False) for symbol, value in point)
    )


def difference(point: Point, left: tuple[str, Expr], right: tuple[str, Expr]) -> Words:
    """At α = 2, the answer is 1 but the right value is 3."""
    opening = joined(at(point), ", ") if point else Words("")
    a, b = (shown_at(expr, point) for _, expr in (left, right))
    if a is not None and b is not None and has_value(a) and has_value(b) and abs(a - b) <= abs(b) / 10**5:
        if (gap := shown_at(branch_at(left[1], point) - branch_at(right[1], point), point, 3)) is not None:
            return joined(opening, Words(f"{left[0]} and {right[0]} are about {{}}, but differ by {{}}", b, abs(gap)))
    if a is not None and b is not None and (a.is_Float or b.is_Float):
        a, b = (decimal(value, 6) if value.is_Rational and value.q > 1 else value for value in (a, b))
    if a is not None and a == b or a is None and ball(branch_at(left[1], point), point, 256).is_finite():
        return joined(opening, f"{left[0]} differs from {right[0]}")
    first, second = (
        Words(f"{subject} has no real value") if value is None else Words(subject + " is {}", value)
        for subject, value in ((left[0], a), (right[0], b))
    )
    return joined(opening, first, " but ", second)


def near_miss(truth: Expr, answer: Member, points: list[Point]) -> Words | None:
    if not (typed := answer.literal) and not (answer.value.is_number or answer.rounded):
        return None
    if typed and typed.whole < typed.digits < FEWEST_ROUNDED_DIGITS and all(rounds_to(truth, typed, p) for p in points):
        right = "its digits are right" if typed.truncated else "it is rounded rightly"
        return Words(f"this is a near miss: {right}, but a rounded answer needs three significant digits")
    if not all(NEAR.admits(truth, answer.value, point) for point in points):
        return None
    if typed and all(rounds_to(truth, typed, point, truncated=True) for point in points):
        return Words("this is a near miss: the digits were cut off, not rounded")
    return Words("this is a near miss, within 1%, as a rounded intermediate result or table value would cause")
