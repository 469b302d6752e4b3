"""Whether one formula leads to the next, as a lecturer sees it: roundings are carried through, and nothing else."""

from dataclasses import dataclass, replace
from functools import partial

from sympy import Dummy, Expr, Rational

from symprem.checking.judging.rounding import Tolerance, span
from symprem.checking.sampling.comparison import Point
from symprem.checking.solutions.comparing import Interval, Setting, hull, number, overlap
from symprem.checking.solutions.ledger import Carried
from symprem.checking.solutions.terms import Term
from symprem.language.answers.cursor import Numeral
from symprem.language.answers.formulas import FEWEST_ROUNDED_DIGITS

_ONE_DIGIT = Rational(1, 100)
"""In working, one digit stands for a value that is within this share of it, as 0.05 does for exp(-3)."""


@dataclass(frozen=True)
class Allowance:
    """What a typed number may be."""

    tolerance: Tolerance
    digits: int = FEWEST_ROUNDED_DIGITS
    """The fewest significant digits of a rounded number."""
    unit: Rational | None = None
    """The last place, where the solver has stated it."""
    may_cut: bool = False
    all_whole: bool = False
    """Whether every whole number of three digits may have been rounded."""

    def interval(self, typed: Numeral, has_working: bool) -> Interval:
        if self.unit is not None:
            return span(typed._replace(unit=self.unit))
        if typed.digits == 1 < self.digits < FEWEST_ROUNDED_DIGITS and not typed.whole:
            room = min(abs(typed.value) * _ONE_DIGIT, typed.unit / 2)
            return typed.value - room, typed.value + room
        if typed.digits < self.digits or not typed.value:
            return typed.value, typed.value
        if typed.whole and has_working and self.tolerance.lenient:
            # 138,000 may have been rounded to three digits.
            zeros = len(str(typed.value)) - len(str(typed.value).rstrip("0"))
            typed = typed._replace(unit=typed.unit * 10 ** max(0, min(zeros, typed.digits - FEWEST_ROUNDED_DIGITS)))
        return span(typed, self.may_cut and typed.digits >= FEWEST_ROUNDED_DIGITS and not typed.whole)


@dataclass
class Link:
    """`term` is said to equal `before`, which has been found to equal `anchor`."""

    anchor: Term
    before: Term
    term: Term
    allowance: Allowance
    is_carried: bool = False
    """Whether it holds only thanks to a rounding made earlier, or to fewer digits than the strict rule asks for."""

    def holds(self, setting: Setting) -> bool | None:
        found, self.is_carried = [], False
        for instance in setting.instances(self.anchor.expr, self.term.expr):
            a, b = instance.value(self.anchor.expr), instance.value(self.term.expr)
            in_all = bool(self.term.expr.is_Piecewise and self.term.source)
            found.append(instance.holds(a, b, partial(self._is_rounded, instance, a, b), in_all))
        return False if False in found else True if True in found else None

    def _is_rounded(self, setting: Setting, a: Expr, b: Expr, point: Point) -> bool | None:
        tolerance, literal = self.allowance.tolerance, self.term.literal
        if tolerance and tolerance.admits(a, b, point):
            return True
        if (truth := number(a, point)) is None:
            return None if a.is_finite is not False and not b.is_number else False
        is_short = a.is_Rational and 10**4 % a.q == 0
        own: Interval | None
        if literal:
            own = self.allowance.interval(literal, has_working=not self.before.is_open and not is_short)
        else:
            own = setting.interval(*self._loose(self.term, whole=a.is_number and not is_short), point)
        if own is None:
            return False
        if overlap(own, (truth, truth)):
            self.is_carried |= (
                not literal or literal.digits < FEWEST_ROUNDED_DIGITS or not overlap(span(literal), (truth, truth))
            )
            return True
        # No rounding leads far. A wide gap is an equation that holds only at another point.
        near = (ends for ends in self._reach(setting, point, whole=not is_short) if ends and _is_near(ends, truth))
        reach = hull((truth, truth), *near)
        is_reached = bool(reach and overlap(own, reach))
        self.is_carried |= is_reached
        return is_reached

    def _reach(self, setting: Setting, point: Point, whole: bool) -> list[Interval | None]:
        """Where the roundings so far can have led."""
        first = self._loose(self.anchor, whole=False)
        found = [setting.interval(*first, point)] if first[1] else []
        if not self.allowance.tolerance.lenient or self.before.is_tainted:
            return found
        written = number(setting.value(self.before.believed), point)
        found.append(None if written is None else (written, written))
        template, slots = self._loose(self.before, whole)
        # With one rounded number, a calculator gives the written value or the exact one, or something between.
        is_mixed = len(slots) > 1 and self.before is not self.anchor and not self.before.literal
        return found + [setting.interval(template, slots, point)] * is_mixed

    def _loose(self, term: Term, whole: bool) -> tuple[Expr, dict[Dummy, Carried]]:
        """Its template with the numbers that count as rounded. Whole ones do only where no decimal is."""
        template, slots = term.template
        has_decimals = any(not carried.typed.is_Integer and carried.low < carried.high for carried in slots.values())
        keeps_whole = self.allowance.all_whole or (whole and not has_decimals and self.allowance.tolerance.lenient)
        fixed = {x: c.typed for x, c in slots.items() if (c.is_whole and not keeps_whole) or c.low == c.high}
        return template.xreplace(fixed), {x: carried for x, carried in slots.items() if x not in fixed}

    def with_all_whole(self) -> "Link":
        return replace(self, allowance=replace(self.allowance, all_whole=True))


def _is_near(ends: Interval, truth: Rational) -> bool:
    return overlap(ends, (truth - abs(truth) / 4, truth + abs(truth) / 4))
