"""The claim that a comparison holds for every risk that fits what is given."""

from collections.abc import Sequence
from functools import lru_cache, partial

from sympy import And, Basic, Derivative, Expr, Rel, S, Tuple

from symprem.algebra.budget import within_budget
from symprem.algebra.cases.exploring import holds
from symprem.algebra.factoring import multiplied_out
from symprem.algebra.special.switches import Indicator
from symprem.axioms.by_cases import finding_by_cases
from symprem.axioms.formulas import is_mean, normal
from symprem.axioms.orders.pair import Decision
from symprem.axioms.statements.copies import by_copies, in_means
from symprem.axioms.statements.estimates import by_estimates
from symprem.axioms.statements.outcomes import masks_of
from symprem.axioms.statements.witnesses import witness
from symprem.core.claim import Claim, Finding
from symprem.core.quantity import atoms_of
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.rules import Chain, Row, Words, Working
from symprem.errors import UndecidedError
from symprem.probability.outcomes import direction
from symprem.probability.quantiles import VaR

_MOST_CALLS = 1_000_000


class ForAnyRisk(Claim):
    """Its argument is a comparison, or several that must all hold."""

    latex_form = text_form = "{0}"

    def finding(self) -> Finding:
        return _finding(self.args[0])


@lru_cache(maxsize=64)
def _finding(statement: Basic) -> Finding:
    def decide() -> Decision:
        working: Working = ()
        failure = None
        for part in sorted(And.make_args(statement), key=Basic.sort_key):
            try:
                truth, more = _decided(part)
            except UndecidedError as error:
                failure = error
                continue
            if not truth:
                return False, more
            working += more
        if failure:
            raise failure
        return True, working

    return finding_by_cases(decide, statement)


def _decided(comparison: Rel) -> Decision:
    sides = [resolve(side) for side in comparison.args]

    def written_as(form: Sequence[Expr]) -> Working:
        return tuple(Chain(a, (Row(b),)) for a, b in zip(comparison.args, form, strict=True) if a != b)

    if not is_abstract(Tuple(*sides)):
        return holds(Rel(*sides, comparison.rel_op, evaluate=False)), written_as(sides)
    ways = (comparison.args, sides, [resolve(in_means(side)) for side in sides])
    forms = sorted(dict.fromkeys(tuple(map(normal, way)) for way in ways), key=lambda form: not _are_same(*form))
    # A case is opened only when nothing settles the claim for all values of its symbols.
    for in_cases in (False, True):
        for left, right in forms:
            if proof := _proof(left, right, comparison.rel_op, in_cases):
                scope = Words("It is shown for every such risk whose quantities in it exist.")
                return True, (scope, *written_as((left, right)), *proof)
        if found := within_budget(partial(witness, comparison, in_cases), _MOST_CALLS if in_cases else 2 * _MOST_CALLS):
            return False, found
    raise UndecidedError("no inequality proves it, and none of the risks that were tried refutes it")


def _are_same(left: Expr, right: Expr) -> bool:
    return multiplied_out(left - right) == 0


def _stays_strict(gap: Expr, smaller: Expr) -> bool:
    """Whether an infinite quantity can only widen the gap. Two infinite sides are equal."""
    masks = masks_of(gap)
    bounded = [atom for atom in masks if isinstance(atom, VaR) or is_mean(atom) and isinstance(atom.args[0], Indicator)]
    return all(
        mask.is_nonnegative and not smaller.has(atom) and direction(gap.xreplace(masks), mask) == 1
        for atom, mask in masks.items()
        if atom not in bounded
    ) and set(atoms_of(smaller)) <= set(bounded)


def _proof(left: Expr, right: Expr, relation: str, in_cases: bool) -> Working | None:
    if Tuple(left, right).has(Derivative, S.Infinity, S.NegativeInfinity):
        return None
    if _are_same(left, right):
        return (Words("The two sides are the same."),) if relation in ("==", "<=", ">=") else None
    if relation == "==":
        above, below = (_proof(left, right, sign, False) for sign in (">=", "<="))
        return None if above is None or below is None else tuple(dict.fromkeys((*above, *below)))
    if relation == "!=":
        return _proof(left, right, ">", False) or _proof(left, right, "<", False)
    gap, is_strict = left - right if ">" in relation else right - left, "=" not in relation
    if is_strict and not _stays_strict(gap, right if ">" in relation else left):
        return None
    methods = [partial(by_estimates, gap, is_strict, in_cases)]
    if not (is_strict or in_cases):
        # One classical bound is the shorter proof where there are few quantities to bound.
        methods.insert(int(len(atoms_of(gap)) < 3), partial(by_copies, gap))
    return next(filter(None, (within_budget(method, _MOST_CALLS) for method in methods)), None)
