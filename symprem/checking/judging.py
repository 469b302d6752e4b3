"""From an answer to its verdict: the first step that fails, the stated condition, and the likely slip."""

from dataclasses import replace
from itertools import pairwise

from sympy import And, Basic, Eq, Integral, Not, Or, S, Sum, floor
from sympy.core.relational import Relational

from symprem.algebra.budget import within_budget
from symprem.algebra.digits import Numeric
from symprem.algebra.tidy import weight
from symprem.algebra.unevaluated import Undecided, Undefined
from symprem.checking import abstract, explaining
from symprem.checking.matching import Match, Matcher
from symprem.checking.points import FEW
from symprem.checking.problem import Branch, Problem, as_number
from symprem.checking.rounding import Tolerance
from symprem.checking.values import Point, has_value, is_true
from symprem.checking.verdicts import CORRECT, UNDECIDED, UNREADABLE, WRONG, Verdict, joined, sentences
from symprem.core.quantity import Quantity
from symprem.core.rewriting import is_abstract, value_of
from symprem.core.risk import risks_in
from symprem.core.rules import Words
from symprem.errors import SympremError, UndefinedError
from symprem.language.answers.markup import Unreadable
from symprem.language.answers.solutions import Answer, Member
from symprem.render.naming import all_risks
from symprem.render.printers import Distributed

_BUDGET = 10_000_000


def judge(problem: Problem, typed: str, tolerance: Tolerance | None = None, decimal: str | None = None) -> Verdict:
    try:
        answer = problem.read(typed, decimal)
    except Unreadable as error:
        return Verdict(UNREADABLE, sentences(str(error)))
    try:
        return _judged(problem, answer, tolerance or Tolerance())
    except (SympremError, RecursionError, TypeError, ValueError, ArithmeticError, NotImplementedError) as error:
        return Verdict(UNDECIDED, sentences(f"the algebra failed on this answer: {str(error)[:200]}"), answer=answer)


def _judged(problem: Problem, answer: Answer, tolerance: Tolerance) -> Verdict:
    if problem.kind == "list":
        return replace(_of_list(problem, answer.members[0], tolerance), answer=answer)
    first, *rest = answer.members
    # In h = 0.04, the h only names what was asked for.
    is_name = first.value.is_Symbol and first.value not in problem.quantity.free_symbols
    if (
        rest
        and first.relation == "=="
        and (is_name or first.value == problem.quantity and not problem.quantity.is_Atom)
    ):
        answer = replace(answer, members=tuple(rest), labelled=True)
    if isinstance(problem.value, Undecided) or problem.kind == "truth" and problem.value.has(Quantity):
        cause = problem.value.args[0].name if isinstance(problem.value, Undecided) else "no rule settles it"
        return Verdict(UNDECIDED, sentences(f"symprem cannot solve the problem: {cause}"), answer=answer)
    return replace(_Judgement(problem, answer, tolerance).verdict(), answer=answer)


def _of_list(problem: Problem, typed: Member, tolerance: Tolerance) -> Verdict:
    if len(entries := typed.entries or (typed,)) != len(problem.parts):
        return Verdict(WRONG, sentences(Words(f"the value has {len(problem.parts)} entries, not {len(entries)}")))
    verdicts = [_judged(part, Answer((entry,)), tolerance) for part, entry in zip(problem.parts, entries, strict=True)]
    for kind in (WRONG, UNDECIDED):
        for place, verdict in enumerate(verdicts, 1):
            if verdict.verdict == kind:
                return replace(verdict, words=joined(f"Entry {place} is {kind}. ", verdict.words))
    words = [joined(" ", words) for words in dict.fromkeys(verdict.words for verdict in verdicts)]
    return Verdict(CORRECT, joined("Every entry is right.", *words), complete=all(v.complete for v in verdicts))


def _needs_work(expr: Basic) -> bool:
    return any(not isinstance(node, Numeric) for node in expr.atoms(Quantity, Integral, Sum))


class _Judgement:
    def __init__(self, problem: Problem, answer: Answer, tolerance: Tolerance) -> None:
        self.problem, self.answer, self.tolerance = problem, answer, tolerance
        self.members = [self._computed(member) for member in answer.members]
        self.truth, self.last = Member(problem.truth), self.members[-1]
        typed, self.stated = answer.members[-1].value, answer.condition
        if typed.is_Piecewise and typed.args[-1].cond is not S.true:
            self.stated = Or(*(case.cond for case in typed.args))
        self.everywhere = problem.kind != "formula" or typed.is_Piecewise
        self.region = (
            self.stated if self.stated is not None else S.true if self.everywhere else problem.branches[0].region
        )

    def _computed(self, member: Member) -> Member:
        """The member with the quantities in it worked out."""
        if member.value == self.problem.quantity:
            return Member(self.problem.truth, member.relation)

        def work() -> Basic:
            try:
                return value_of(self.problem.comparable(member.value))
            except UndefinedError as error:
                return Undefined(error)
            except SympremError as error:
                return Undecided(error)

        if not (self.problem.variable or _needs_work(member.value)):
            return replace(member, value=as_number(member.value))
        value = within_budget(work, _BUDGET)
        template = member.template and within_budget(lambda: value_of(member.template), _BUDGET)
        value = Undecided("it takes too long") if value is None else as_number(value)
        return Member(
            value,
            member.relation,
            None,
            *((template, member.rounded) if template and not self.problem.variable else ()),
        )

    def _matcher(self, region: Basic) -> Matcher:
        region = And(region, self.problem.counting(self.last.value))
        return Matcher(self.problem.sampler, region, self.tolerance, self.problem.given)

    def _match(self, left: Member, right: Member, region: Basic | None = None, **options: bool) -> Match:
        matcher = self._matcher(self.region if region is None else region)
        for side in (left.value, right.value):
            if isinstance(side, Undecided):
                return Match(None, joined("a formula cannot be worked out: ", side.args[0].name))
        if not (is_abstract(left.value) or is_abstract(right.value)):
            return matcher.match(left, right, **options)
        if right.relation == "==" and abstract.are_identical(left.value, right.value):
            return Match(True)
        for laws, a, b in abstract.examples(left.value, right.value):
            if not (is_abstract(a) or is_abstract(b)):
                if (found := matcher.match(Member(a), Member(b, right.relation), prove=False)).holds is False:
                    risks = [Distributed(risk) for law in laws.values() for risk in all_risks(law)]
                    how = Words(
                        "take " + ", ".join(["{}"] * len(risks)) + ", shifted and scaled to any given moments", *risks
                    )
                    values = explaining.difference(found.witness, ("one side", a), ("the other", b))
                    return Match(False, joined(how, ": ", values))
        return Match(None, Words("it holds for the laws that were tried, but no proof for every law was found"))

    def verdict(self) -> Verdict:
        typed = [member.value for member in self.answer.members]
        if typed == [self.problem.quantity] and typed[0].has(Quantity) and not is_abstract(self.problem.value):
            return Verdict(UNDECIDED, sentences("the answer only repeats the question"))
        if self.problem.kind == "formula" and (risks := risks_in(*typed)):
            words = Words("the answer is random, because {} stands outside any E[...] or the like", risks[0])
            return Verdict(WRONG, sentences(words, explaining.right_value(self.problem, self.last)))
        if self.problem.kind == "law" and not risks_in(typed[-1]):
            words = Words("the answer must be a law, with its parameters named as in Gamma(shape=2, rate=3)")
            return Verdict(UNREADABLE, sentences(words))
        free_start = self.answer.starts_freely(self.problem.quantity)
        anchor, matches = self.members[0] if free_start else self.truth, []
        members = self.members[free_start:]
        for step, member in enumerate(members, 1):
            # Each step is held against the last exact value, so that small roundings cannot add up.
            found = self._match(anchor, member, interim=step < len(members), prove=step == len(members))
            if found.holds is False:
                return self._wrong(step, [anchor, *members[step - 1 :]], found, len(members) > 1)
            matches.append(found)
            anchor = anchor if member.relation == "==" else member
        for step, found in enumerate(matches, 1):
            if found.holds is None:
                return Verdict(UNDECIDED, sentences(joined(f"step {step}: " * (len(matches) > 1), found.how)))
        return self._right(joined("every step holds; for the last, " * (len(matches) > 1), matches[-1].how))

    def _right(self, how: Words) -> Verdict:
        """The steps hold in the region. It remains to see whether that is the right region."""
        branches = self.problem.branches
        covered = branches if self.everywhere and self.stated is None else branches[:1]
        is_equation = all(member.relation == "==" for member in self.members)
        if self.stated is not None:
            covered = [branch for branch in branches if self._inner_points(And(branch.region, self.stated))]
            for branch in covered if is_equation and not self.everywhere else ():
                for point in self._inner_points(And(branch.region, Not(self.stated)))[:1]:
                    return self._wrong_condition(branch, joined(explaining.at(point), " the formula holds too"))
        left_out = [branch for branch in branches if branch not in covered and is_equation]
        worked_out = not _needs_work(self.answer.members[-1].value) or is_abstract(self.problem.value)
        region = explaining.where(self._matcher(self.region).region if self.stated is None else S.true)
        words = sentences(
            joined(how, "," * bool(region.template), region),
            "the condition is right" * bool(self.stated is not None and is_equation and covered),
            "the value has other cases, which the answer leaves out"
            * any(has_value(branch.formula) and branch.formula != 0 for branch in left_out),
        )
        return Verdict(CORRECT, words, complete=is_equation and worked_out and branches[0] in covered)

    def _inner_points(self, region: Basic) -> list[Point]:
        """Whether a boundary belongs to a condition matters only where the formula fails on it."""
        assert self.stated is not None
        edges = [part for part in self.stated.atoms(Relational) if not isinstance(part, Eq)]
        points = self.problem.sampler.points(self._matcher(region).region)
        return [p for p in points if not any(is_true(Eq(*edge.args, evaluate=False), p) for edge in edges)]

    def _wrong_condition(self, branch: Branch, evidence: Words) -> Verdict:
        due = Words("no condition is needed") if branch.region is S.true else Words("it should be {}", branch.region)
        return Verdict(WRONG, sentences(joined("the formula is right, but the condition is not: ", due), evidence))

    def _wrong(self, step: int, chain: list[Member], found: Match, numbered: bool) -> Verdict:
        """`chain` is the last value that is right, the member that fails, and those after it."""
        anchor, failing = chain[:2]
        of_value = anchor is self.truth and failing.relation == "=="
        sides = (("the answer" if not numbered else "its result", failing.value), ("the right value", anchor.value))
        sides = sides if of_value else (("the left side", anchor.value), ("the right side", failing.value))
        evidence: Words | None = None
        if is_abstract(anchor.value) or is_abstract(failing.value):
            evidence = found.how
        elif self.problem.kind == "law":
            laws = ("its distribution function", failing.value), ("the right one", anchor.value)
            evidence = explaining.difference(found.witness, *laws)
        elif self.problem.kind == "truth":
            evidence = joined("the answer fails ", explaining.at(found.witness)) if found.witness else None
        elif found.witness or not of_value or not failing.value.is_Rational:
            evidence = explaining.difference(found.witness, *sides)
        if of_value and not self.everywhere:
            if (misplaced := self._right_elsewhere(evidence or Words(""))) is not None:
                return misplaced
        slip = self._slip(failing) if of_value else None
        points = self.problem.sampler.points(self._matcher(self.region).region, failing.value)[:FEW] if of_value else []
        plain = of_value and self.problem.kind == "formula" and not slip and evidence is not found.how
        near = explaining.near_miss(anchor.value, failing, points) if plain else None
        words = sentences(
            f"step {step} is the first that fails" if numbered else None if of_value else "the inequality is false",
            explaining.right_value(self.problem, failing),
            evidence,
            slip and f"likely slip: {slip}",
            near,
            self._aftermath(step, chain[1:], of_value),
        )
        return Verdict(WRONG, words, step if numbered else None, slip, near is not None)

    def _right_elsewhere(self, evidence: Words) -> Verdict | None:
        """A formula that is right in some branch has a wrong condition, or lacks one."""
        main, *others = self.problem.branches
        rivals = [b for b in others if has_value(b.formula) and weight(b.formula) >= 0.6 * weight(main.formula)]
        for branch in rivals if self.stated is None else [main, *rivals]:
            general = not any(part.has(floor) or isinstance(part, Eq) for part in And.make_args(branch.region))
            if (general or branch is main) and all(
                self._match(self.truth, m, branch.region, prove=False).holds for m in self.members
            ):
                if self.stated is not None:
                    return self._wrong_condition(branch, evidence)
                words = Words("this is the value only for {}, and the answer states no condition", branch.region)
                return Verdict(UNDECIDED, sentences(words, explaining.right_value(self.problem, self.last)))
        return None

    def _slip(self, failing: Member) -> str | None:
        for slip, value in self.problem.under_slips():
            # A slip may have conditions of its own.
            cases = value.args if value.is_Piecewise else [(value, S.true)]
            region = Or(*(where for formula, where in cases if has_value(formula) or formula == failing.value))
            if self._match(Member(value), failing, And(self.region, region), prove=False).holds:
                return slip.words
        return None

    def _aftermath(self, step: int, chain: list[Member], of_value: bool) -> str | None:
        if len(chain) == 1:
            return None
        links = [self._match(a, b, interim=True, prove=False).holds for a, b in pairwise(chain)]
        if all(links):
            return "the later steps follow from it"
        later = step + 1 + links.index(False if False in links else None)
        trouble = (
            f"step {later} does not follow from it" if False in links else f"whether step {later} follows is undecided"
        )
        recovered = of_value and self.last.relation == "==" and self._match(self.truth, self.last, prove=False).holds
        return trouble + ", though the final result is right" * bool(recovered)
