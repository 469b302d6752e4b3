"""A comparison of formulas in its plainest form."""

from contextlib import suppress

from sympy import And, Basic, Mul, Or, Rel, S
from sympy.core.relational import Relational

from symprem.algebra.budget import within_budget
from symprem.algebra.cases.exploring import without_cases
from symprem.algebra.cases.infinity import INFINITIES
from symprem.algebra.cases.signs import NEGATIVE, POSITIVE, RELATIONS, current_facts, known, signs
from symprem.algebra.factoring import factored
from symprem.algebra.piecewise.sign_charts import surely
from symprem.algebra.piecewise.solution_sets import as_condition, range_of, solution_set
from symprem.algebra.refusals import refusals
from symprem.errors import SympremError
from symprem.numerics.unknown import UNKNOWN


def reduced(condition: Basic) -> Basic:
    """True, false, or a condition that is equivalent in the current case; solved, if it has one symbol left."""
    if isinstance(condition, And | Or):
        condition = condition.func(*map(reduced, condition.args))
    elif isinstance(condition, Relational) and not set(condition.args) & set(INFINITIES):
        condition = _without_known_factors(condition)
    if len(condition.free_symbols) == 1:
        with suppress(SympremError), without_cases(), refusals():
            solved = within_budget(lambda: _solved(condition), 3_000_000)
            return condition if solved is None else solved
    return condition


def _without_known_factors(test: Relational) -> Basic:
    if (truth := known(test)) is not UNKNOWN:
        return S(truth)
    factors = Mul.make_args(factored(test.lhs - test.rhs))
    rest = Mul(*(factor for factor in factors if signs(factor) not in (POSITIVE, NEGATIVE)))
    rest *= (-1) ** sum(signs(factor) == NEGATIVE for factor in factors)
    meeting = frozenset(sign for sign in (-1, 0, 1) if test.func(sign, 0))
    for wanted, truth in ((meeting, True), (frozenset({-1, 0, 1}) - meeting, False)):
        if surely(rest, wanted):
            return S(truth)
    terms = rest.as_ordered_terms()
    below = [term for term in terms if term.could_extract_minus_sign()]
    return test.func(rest - sum(below), -sum(below))


def _solved(condition: Basic) -> Basic:
    (x,) = condition.free_symbols
    operators = {allowed: sign for sign, allowed in RELATIONS.items()}
    facts = And(
        *(
            Rel(f, 0, operators[allowed])
            for f, allowed in current_facts()
            if f.free_symbols == {x} and allowed in operators
        )
    )
    possible, found = (solution_set(given, x, range_of(x)) for given in (facts, And(facts, condition)))
    if len(possible) != 1:
        return S.true if found == possible else as_condition(found, x, range_of(x))
    return as_condition(found, x, possible[0])
