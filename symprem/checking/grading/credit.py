"""The share of a question's points that an answer earns."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from symprem.checking.grading.working import Landmarks, working_of
from symprem.checking.verdicts import CORRECT, FALSE, TRUE, WRONG, Verdict
from symprem.errors import InputError


class Credit(NamedTuple):
    share: Fraction | None
    """None where a person must decide."""
    reason: str = ""


@dataclass(frozen=True)
class CreditRule:
    error_cost: Fraction = Fraction(2, 5)
    step_credit: Fraction = Fraction(1, 5)

    @classmethod
    def of(cls, error_cost: str, step_credit: str) -> "CreditRule":
        return cls(_share(error_cost, "--error-cost"), _share(step_credit, "--step-credit"))

    def __str__(self) -> str:
        return (
            f"A correct answer earns all the points. Each error costs {percent(self.error_cost)} of them, once. "
            f"A wrong result earns at most {percent(self.step_credit)} for each step that leads to it and is true or "
            "follows from an error, and nothing unless some of that working is verified."
        )

    def credit(self, verdict: Verdict, typed: str, landmarks: Landmarks) -> Credit:
        if verdict.verdict != WRONG:
            return Credit(Fraction(1) if verdict.verdict == CORRECT else None)
        finals = [statement.mark for statement in verdict.statements if statement.is_final]
        errors = {"".join(statement.source.split()) for statement in verdict.statements if statement.mark == FALSE}
        count = max(1, len(errors))
        left = max(Fraction(0), 1 - count * self.error_cost)
        lost = f"{count} error{'s' * (count > 1)} at {percent(self.error_cost)}"
        if errors and set(finals) == {TRUE}:
            return Credit(left, f"The final answer is right; {lost}.")
        working = working_of(verdict.statements, typed, landmarks)
        most = len(working.steps) * self.step_credit
        if working.is_verified and not finals and min(most, left):
            return Credit(None, "Some working is verified, but no final answer was found.")
        if working.is_verified and most < left:
            return Credit(most, f"{_steps(working.steps)} of working at {percent(self.step_credit)}.")
        if working.is_verified:
            return Credit(left, f"{lost}{'; the rest of the working earns' * bool(left)}.")
        if working.has_true_step and left and self.step_credit:
            return Credit(None, "Some arithmetic is right, but symprem cannot tell whether it belongs to the problem.")
        return Credit(Fraction(0), "No verified working leads to the answer.")


def _steps(steps: Collection[object]) -> str:
    return f"{len(steps)} step{'s' * (len(steps) > 1)}"


def percent(share: Fraction) -> str:
    return f"{float(100 * share):.4g}%"


def _share(text: str, flag: str) -> Fraction:
    found = re.fullmatch(r"\s*([0-9]{0,9}\.?[0-9]{1,9}|[0-9]{1,9}/[1-9][0-9]{0,8})\s*(%?)\s*", text)
    if not found or (share := Fraction(found[1]) / (100 if found[2] else 1)) > 1:
        raise InputError(f"{flag} is a share of a question's points from 0 to 1, such as 25%, 0.25 or 1/4")
    return share
