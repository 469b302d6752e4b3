"""The cases of a formula as conditions on its symbols, and proofs that a condition never holds."""

from collections.abc import Iterator
from functools import lru_cache

from sympy import And, Basic, Not, Or, Pow, Rel, S, default_sort_key, exp, expand_log, log

from symprem.algebra.budget import within_budget
from symprem.algebra.cases.signs import assuming, is_positive, known
from symprem.algebra.special.switches import Indicator


@lru_cache(maxsize=4096)
def cases(expr: Basic) -> tuple[Basic, ...]:
    """The condition under which each branch is taken, and that of each indicator."""
    tests = [case.cond for case in expr.args] if expr.is_Piecewise else []
    found = [And(test, *map(Not, tests[:place])) for place, test in enumerate(tests)]
    found += sorted((node.args[0] for node in expr.atoms(Indicator)), key=default_sort_key)
    return tuple(case.to_nnf(False) for case in found if case.free_symbols <= expr.free_symbols)


@lru_cache(maxsize=4096)
def is_empty(*conditions: Basic) -> bool:
    """Whether the conditions are proved to contradict each other."""
    return within_budget(lambda: _clash([condition.to_nnf(False) for condition in conditions]), 300_000) is True


def _clash(conditions: list[Basic]) -> bool:
    parts = sorted((p for c in conditions for p in And.make_args(c)), key=_plainest_first)
    if not parts or parts[0] is S.false:
        return bool(parts)
    first, *rest = parts
    if isinstance(first, Or):
        return all(_clash([alternative, *rest]) for alternative in first.args)
    forms = [first, *(_other_forms(first) if first.is_Relational else ())]
    if any(known(form) is False for form in forms):
        return True
    with assuming(*forms):
        return _clash(rest)


def _plainest_first(condition: Basic) -> tuple[object, ...]:
    """A quotient comes late, when the sign of its denominator is most likely known."""
    divides = any(node.exp.is_negative for node in condition.atoms(Pow))
    return isinstance(condition, Or), divides, condition.count_ops(), default_sort_key(condition)


def _other_forms(comparison: Basic) -> Iterator[Basic]:
    """The same comparison without its denominator, its exponentials or its logarithms."""
    top, bottom = (comparison.lhs - comparison.rhs).as_numer_denom()
    if bottom.free_symbols and is_positive(bottom):
        yield Rel(top, 0, comparison.rel_op, evaluate=False)
    if comparison.has(exp, Pow) and all(map(is_positive, comparison.args)):
        yield Rel(*(expand_log(log(side)) for side in comparison.args), comparison.rel_op, evaluate=False)
    if comparison.has(log):
        yield Rel(*map(exp, comparison.args), comparison.rel_op, evaluate=False)
