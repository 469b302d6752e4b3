"""An answer laid beside its problem: its formulas worked out, and the region in which it is meant to hold."""

from dataclasses import replace

from sympy import And, Basic, Integral, Or, S, Sum

from symprem.algebra.budget import within_budget
from symprem.algebra.digits.evaluators import Evaluable
from symprem.algebra.unevaluated import Undecided, Undefined
from symprem.checking.judging import abstract
from symprem.checking.judging.matching import Match, Matcher
from symprem.checking.judging.rounding import Tolerance, with_rounded
from symprem.checking.problem import Problem, as_number
from symprem.checking.sampling.comparison import Point
from symprem.checking.verdicts import joined
from symprem.core.quantity import Quantity
from symprem.core.rewriting import is_abstract, value_of
from symprem.errors import SympremError, UndefinedError
from symprem.language.answers.solutions import Answer, Member

_BUDGET = 10_000_000


def needs_work(expr: Basic) -> bool:
    return any(not isinstance(node, Evaluable) for node in expr.atoms(Quantity, Integral, Sum))


def _worked_out(expr: Basic) -> Basic:
    def work() -> Basic:
        try:
            return as_number(value_of(expr))
        except UndefinedError as error:
            return Undefined(error)
        except SympremError as error:
            return Undecided(error)

    value = within_budget(work, _BUDGET)
    return Undecided("it takes too long") if value is None else value


class Attempt:
    """An answer with no condition is meant for the problem's main cases, and one with cases for `everywhere`."""

    def __init__(self, problem: Problem, answer: Answer, tolerance: Tolerance) -> None:
        self.problem, self.answer, self.tolerance = problem, answer, tolerance
        self.members = [self._computed(member) for member in answer.members]
        self.truth, self.last = Member(problem.truth), self.members[-1]
        typed, self.stated = answer.members[-1].value, answer.condition
        if typed.is_Piecewise and typed.args[-1].cond is not S.true:
            self.stated = Or(*(case.cond for case in typed.args))
        self.everywhere = problem.kind != "formula" or typed.is_Piecewise
        implied = S.true if self.everywhere else Or(*(branch.region for branch in problem.main))
        self.region = self.within(implied if self.stated is None else self.stated)

    def _computed(self, member: Member) -> Member:
        if member.value == self.problem.quantity:
            return Member(self.problem.truth, member.relation)
        if self.problem.kind == "law":
            value = _worked_out(self.problem.comparable(member.value))
            if member.template is None or not self.tolerance.lenient:
                return Member(value, member.relation)
            return replace(member, value=value, template=_worked_out(self.problem.comparable(member.template)))
        member = with_rounded(member, [x for x, typed in member.rounded.items() if not self.problem.is_exact(typed)])
        if not needs_work(member.value):
            return replace(member, value=as_number(member.value))
        template = None if member.template is None else _worked_out(member.template)
        return replace(member, value=_worked_out(member.value), template=template)

    def within(self, region: Basic) -> Basic:
        return And(region, self.problem.counting(self.last.value))

    def points(self, region: Basic, *formulas: Basic) -> list[Point]:
        return self.problem.sampler.points(self.within(region), *formulas)

    def match(self, left: Member, right: Member, region: Basic | None = None, **options: bool) -> Match:
        for side in (left.value, right.value):
            if isinstance(side, Undecided):
                return Match(None, joined("a formula cannot be worked out: ", side.args[0].name))
        region = self.region if region is None else self.within(region)
        matcher = Matcher(self.problem.sampler, region, self.tolerance, self.problem.given, self.problem.loose)
        if is_abstract(left.value) or is_abstract(right.value):
            return abstract.match(matcher, left.value, right.value, right.relation)
        return matcher.match(left, right, **options)
