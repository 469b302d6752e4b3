"""Equations, which are solved as equations."""

from collections.abc import Callable
from dataclasses import replace
from functools import cmp_to_key

from sympy import And, Basic, Eq, Expr, Le, Max, Min, Piecewise, S, Symbol, Tuple

from symprem.algebra.cases.exploring import explore, less
from symprem.algebra.cases.infinity import INFINITIES
from symprem.algebra.cases.signs import assuming
from symprem.algebra.digits.evaluators import is_costly
from symprem.algebra.piecewise.optima import END, FLAT, LIMIT, STATIONARY, Candidate
from symprem.algebra.spelled import Called
from symprem.algebra.tidy import tidy
from symprem.algebra.unevaluated import Root
from symprem.core.inequalities import SolutionSet
from symprem.core.optimum import Optimum, formula_and_candidates
from symprem.core.quantity import Quantity
from symprem.core.rewriting import pending, resolve, standing_facts
from symprem.core.rules import Chain, Row, Stage, Table, Words
from symprem.core.solving import NthSolution, Restricted, Solution
from symprem.core.statements import Equal
from symprem.core.systems import Component, solutions_of
from symprem.pages.names import Written
from symprem.pages.numbers import ending, in_braces, is_usable, rounded
from symprem.pages.openings import Equation, Item, Opened, Situation, Varying, opening
from symprem.pages.spelling import spelled
from symprem.pages.topics.calculus import inside


def solving(node: Solution, lead: Callable[[Basic], Words], value: Expr) -> Opened:
    x, (left, right), span = node.parts()
    facts = (*(fact for fact in standing_facts(node.parts()[1]) if fact.has(x)), *inside(x, span))
    reason = (
        Words("solved numerically")
        if value.has(Root)
        else Words("no finite value solves it")
        if value in INFINITIES
        else Words("")
    )
    return Opened(reason=reason, working=(Equation(lead, left, right, x, value, facts),), is_final=True)


@opening(Solution)
def as_an_equation(node: Solution, at: Situation) -> Opened | None:
    is_restated = at.move is not None and at.move.stage == Stage.DEFINITION
    if is_restated or at.value.has(Solution):
        return None
    x, under = node.parts()[0], _where(node.args[3].expr if isinstance(node, Restricted) else S.true)
    opened = solving(node, lambda equation: Words("Solve {} for {}", equation, x) + under + ".", at.value)
    if isinstance(node, NthSolution):
        opened = replace(opened, reason=Words("in increasing order"))
    return replace(opened, working=(*at.working, *(opened.working or ())))


def _where(condition: Basic, x: Symbol | None = None) -> Words:
    if x is not None and x.is_nonnegative and not x.is_positive:
        condition = And(Le(0, x, evaluate=False), condition)
    return Words("") if condition is S.true else Words(", where {}", condition)


def _varying(body: Basic, point: dict[Symbol, Expr | None]) -> Varying:
    facts = tuple(fact for fact in standing_facts(body) if fact.has(*point))
    return Varying(tuple(dict.fromkeys(pending(body))), point, facts)


@opening(Component)
def as_a_system(node: Component, at: Situation) -> Opened:
    (found,), (unknowns, body) = solutions_of(node), node.args[0].args
    equations = Words.listing([Eq(*sides, evaluate=False) for sides in node.equations])
    lead = Words("Solve ") + equations + " for " + Words.listing(list(unknowns)) + _where(body[-1]) + "."
    steps: list[Item] = []
    for place, (gap, unknown, formula) in enumerate(found.steps):
        if is_costly(gap):
            continue
        constant, rest = gap.as_independent(*unknowns, as_Add=True)
        reason = Words("with that put into another equation") if place else None
        steps += [Chain(rest, (Row(-constant, reason),))] * (rest != unknown)
        steps.append(Chain(unknown, tuple(ending([], formula, None))))
    is_shown = found.steps[-1].unknown == node.unknown
    working = lead, _varying(Tuple(*body[:-1]), dict(found.values)), *steps
    return Opened(
        reason=Words("as found above" if is_shown else "substituting back"),
        working=working,
        is_final=True,
        shared=node.args[0],
    )


@opening(SolutionSet)
def as_an_inequality(node: SolutionSet, at: Situation) -> Opened:
    (condition,), x = node.shown(), node.args[1]
    with assuming(*standing_facts(condition)):
        cases = [case for case in explore(lambda: resolve(Tuple(*pending(condition))), [x]) if not case.error]
    values = dict(zip(pending(condition), cases[0].result or (), strict=True))
    forms = [Row(spelled(condition, values))] * (len(cases) == 1)
    return Opened(tuple(forms), working=(_varying(condition, {x: None}),), is_final=True)


@opening(Optimum)
def by_comparing(node: Optimum, at: Situation) -> Opened:
    (x,), (objective, restriction) = node.args[0].args
    aim = "least" if node.args[1] > 0 else "greatest"
    lead = Words(f"Find the {'whole number ' * bool(x.is_integer)}{{}} for which {{}} is {aim}", x, objective)
    working: list[Item] = [lead + _where(restriction, x) + ".", _varying(node.args[0].expr, {x: None})]
    if objective == x and x.is_integer and restriction.is_Relational:
        return Opened(
            reason=Words("the first that meets it"), working=(*working, _beside(node, at.value)), is_final=True
        )
    formula, found = formula_and_candidates(node)
    h = Called(Written.of("h({0})", "h({0})", x), formula) if objective.has(Quantity) else objective
    working += [Chain(Equal(h, objective), (Row(in_braces(formula)),))] * objective.has(Quantity)
    if not formula.has(Piecewise, Max, Min):
        slope = Called(Written.of(r"\frac{{d}}{{d{0}}}\,{1:sum}", "d/d{0} {1:sum}", x, h), formula.diff(x))
        working.append(Chain(slope, (Row(tidy(formula.diff(x))),)))
    rows = [(_short(c.place), _short(c.value), Words(_KINDS[c.kind, bool(x.is_integer)])) for c in _in_order(found)]
    working.append(Table((x, h, Words("")), tuple(rows[:_MOST_CANDIDATES])))
    return Opened(reason=Words(f"the {aim} in the table"), working=tuple(working), is_final=True, shared=node.args[0])


def _beside(node: Optimum, value: Expr) -> Table:
    """The condition's two sides at the solution, and just short of it."""
    (x,), (_, restriction) = node.args[0].args
    sides = [side for side in restriction.args if side.has(x)]
    places = [place for place in (value - node.args[1], value) if not place.is_nonpositive]
    rows = ((place, *(_short(resolve(side.xreplace({x: place}))) for side in sides)) for place in places)
    return Table((x, *sides), tuple(rows))


def _in_order(found: list[Candidate]) -> list[Candidate]:
    def compared(a: Candidate, b: Candidate) -> int:
        return less(b.place, a.place) - less(a.place, b.place)

    return sorted(found, key=cmp_to_key(compared))


def _short(value: Expr) -> Expr:
    return value if is_usable(value) else rounded(value)


_MOST_CANDIDATES = 20
_KINDS = {
    (STATIONARY, False): "the derivative is 0",
    (END, False): "an end of the range, or of a formula",
    (END, True): "beside an end or a zero of the derivative",
    (FLAT, False): "and throughout its stretch",
    **dict.fromkeys([(LIMIT, False), (LIMIT, True)], "a limit, which is not attained"),
}
