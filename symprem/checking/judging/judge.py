"""From an answer to its verdict."""

from dataclasses import replace

from sympy import Basic, Lambda

from symprem.algebra.refusals import refusals
from symprem.algebra.unevaluated import Undecided
from symprem.checking.judging import conditions, explaining
from symprem.checking.judging.attempt import Attempt, needs_work
from symprem.checking.judging.diagnosis import diagnose
from symprem.checking.judging.rounding import Tolerance
from symprem.checking.problem import Problem
from symprem.checking.verdicts import CORRECT, UNDECIDED, UNREADABLE, WRONG, Verdict, joined, sentences
from symprem.core.quantity import Quantity
from symprem.core.risk import RandomVariable, Tag, risks_in
from symprem.core.rules import Words
from symprem.errors import SympremError
from symprem.language.answers.markup import Unreadable
from symprem.language.answers.solutions import Answer, Member
from symprem.probability.quantities import AtPoint, E, Expectation


def judge(problem: Problem, typed: str, tolerance: Tolerance | None = None, decimal: str | None = None) -> Verdict:
    try:
        answer = problem.read(typed, decimal)
    except Unreadable as error:
        return Verdict(UNREADABLE, sentences(str(error)))
    try:
        with refusals():
            return judged(problem, answer, Tolerance() if tolerance is None else tolerance)
    except (SympremError, RecursionError) as error:
        return Verdict(UNDECIDED, sentences(f"this answer cannot be judged: {str(error)[:200]}"), answer=answer)


def judged(problem: Problem, answer: Answer, tolerance: Tolerance) -> Verdict:
    if problem.kind == "list":
        return replace(_of_list(problem, answer.members[0], tolerance), answer=answer)
    answer = _without_head(problem, answer)
    verdict = _out_of_place(problem, answer)
    verdict = _of_chain(Attempt(problem, answer, tolerance)) if verdict is None else verdict
    if verdict and _is_bare_bound(answer, problem.quantity):
        verdict = Verdict(UNDECIDED, sentences("this is true, but it is only a bound, and the value was asked for"))
    return replace(verdict, answer=answer)


def _is_bare_bound(answer: Answer, quantity: Basic) -> bool:
    """A longer chain about the risks, such as 2 < Var[X] < 3, is a statement to be judged as it stands."""
    others = [member.value for member in answer.members if member.value != quantity]
    if answer.headless or len(others) <= 1:
        return any(member.relation != "==" for member in answer.members)
    return answer.members[0].relation != "==" and not any(needs_work(member.value) for member in answer.members)


def _without_head(problem: Problem, answer: Answer) -> Answer:
    """In Var[X] = 4 or h = 0.04, the first member only names what was asked for."""
    (first, *rest), quantity = answer.members, problem.quantity
    is_name = first.value.is_Symbol and first.value not in quantity.free_symbols
    is_head = first.relation == "==" and (is_name or first.value == quantity and not quantity.is_Atom)
    return replace(answer, members=tuple(rest), labelled=True) if rest and is_head else answer


def _out_of_place(problem: Problem, answer: Answer) -> Verdict | None:
    """The verdict, where there is nothing to compare."""
    typed, value = [member.value for member in answer.members], problem.value
    if isinstance(value, Undecided) or problem.kind == "truth" and value.has(Quantity):
        cause = value.args[0].name if isinstance(value, Undecided) else "it is neither proved nor refuted"
        return Verdict(UNDECIDED, sentences(f"the problem itself cannot be solved: {cause}"))
    if all(member.relation == "==" and _repeats(problem, member.value) for member in answer.members):
        return Verdict(UNDECIDED, sentences("the answer only repeats the question"))
    if problem.kind == "formula" and (risks := risks_in(*typed)):
        words = Words("the answer is random, because {} stands outside any E[...] or the like", risks[0])
        return Verdict(WRONG, sentences(words, explaining.right_value(problem)))
    if problem.kind == "law" and not risks_in(typed[-1]):
        return Verdict(UNREADABLE, sentences("the answer must be a law, written like Gamma(shape=2, rate=3)"))
    return None


def _repeats(problem: Problem, typed: Basic) -> bool:
    """Whether it is the question, by its names or with its laws written out again."""
    quantity = problem.quantity
    if problem.kind == "law" and isinstance(quantity, RandomVariable) and len(quantity.atoms(Tag)) == 1:
        return typed == quantity
    open_question = problem.kind == "law" or needs_work(typed) and problem.value != quantity
    other_risks = any(risk.label and not quantity.has(risk) for risk in typed.atoms(RandomVariable))
    return open_question and not other_risks and nameless(typed) == nameless(quantity)


def nameless(expr: Basic) -> Basic:
    """With its risks numbered in the order of their laws, its bound variables renamed, and its means written out."""
    expr = expr.xreplace({node: E(node.integrand) for node in expr.atoms(AtPoint) if isinstance(node, Expectation)})
    risks = sorted(
        expr.atoms(RandomVariable), key=lambda risk: (type(risk).__name__, str(risk.args[1:]), risk.tag.serial)
    )
    numbered = expr.xreplace({risk.tag: Tag(place, "", risk.tag.spelling) for place, risk in enumerate(risks)})
    # SymPy would give one name to the variables of two nested functions.
    is_nested = any(function.expr.has(Lambda) for function in numbered.atoms(Lambda))
    return numbered if is_nested else numbered.as_dummy()


def _of_chain(attempt: Attempt) -> Verdict:
    free_start = attempt.answer.starts_freely(attempt.problem.quantity)
    anchor, members, matches = attempt.members[0] if free_start else attempt.truth, attempt.members[free_start:], []
    several = len(members) > 1
    for step, member in enumerate(members, 1):
        # Each step is held against the last exact value, so that small roundings cannot add up.
        found = attempt.match(anchor, member, interim=step < len(members), prove=step == len(members))
        if found.holds is False:
            return diagnose(attempt, step if several else None, anchor, members[step - 1 :], found)
        matches.append(found)
        anchor = anchor if member.relation == "==" else member
    for step, found in enumerate(matches, 1):
        if found.holds is None:
            return Verdict(UNDECIDED, sentences(joined(f"step {step}: " * several, found.how)))
    how = matches[-1].how
    return conditions.once_steps_hold(attempt, joined("every step holds (the last: ", how, ")") if several else how)


def _of_list(problem: Problem, typed: Member, tolerance: Tolerance) -> Verdict:
    if len(entries := typed.entries or (typed,)) != len(problem.parts):
        return Verdict(WRONG, sentences(Words(f"the value has {len(problem.parts)} entries, not {len(entries)}")))
    verdicts = [judged(part, Answer((entry,)), tolerance) for part, entry in zip(problem.parts, entries, strict=True)]
    for kind in (WRONG, UNDECIDED):
        for place, verdict in enumerate(verdicts, 1):
            if verdict.verdict == kind:
                return replace(verdict, words=joined(f"Entry {place} is {kind}. ", verdict.words))
    words = [joined(" ", words) for words in dict.fromkeys(verdict.words for verdict in verdicts)]
    return Verdict(CORRECT, joined("Every entry is right.", *words), complete=all(v.complete for v in verdicts))
