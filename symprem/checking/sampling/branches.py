"""Which case of a value the question is about."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from sympy import Abs, And, Basic, Eq, Gt, Max, Min, Or, S, ceiling, floor
from sympy.core.relational import Relational

from symprem.algebra.budget import within_budget
from symprem.algebra.unevaluated import Undecided
from symprem.checking.sampling.comparison import branch_at, has_value
from symprem.checking.sampling.edges import edges
from symprem.checking.sampling.points import Sampler, off_edges
from symprem.core.rewriting import value_of
from symprem.core.risk import risks_in
from symprem.probability.quantiles import AtLevel
from symprem.probability.quantities import PDF, LimitedMean, MeanExcess, P, StopLoss

_BUDGET = 1_000_000


class Branch(NamedTuple):
    formula: Basic
    region: Basic


def main_and_minor(quantity: Basic, branches: list[Branch], sampler: Sampler) -> tuple[list[Branch], list[Branch]]:
    """The cases that no other outranks, and those that are outranked only because a threshold is idle in them.

    `quantity` may hold the first steps too, which spell out a treaty.
    A case that could not be solved, or of which nothing could be learnt, stays in the running.
    """
    finite = [b for b in branches if has_value(b.formula) or isinstance(b.formula, Undecided)] or branches
    # A probability or a density is flat outside its range. A quantile of 0 or 1 is as good as any other.
    flat = () if quantity.has(AtLevel) else (S.Zero,) if quantity.has(PDF) else (S.Zero, S.One)
    proper = _unbeaten({b: [b.formula not in flat, not _is_thin(b.region)] for b in finite})
    if len(proper) == 1:
        return proper, []
    events = {event for event in _events(quantity) if not event.has(AtLevel)}
    chances = [within_budget(lambda: value_of(P(event)), _BUDGET) for event in events]  # noqa: B023
    main = _unbeaten({b: [not _is_idle(p, b, sampler) for p in chances if p is not None] for b in proper})
    return main, [branch for branch in proper if branch not in main]


def _unbeaten(merits: dict[Branch, list[bool]]) -> list[Branch]:
    sets = {branch: {place for place, has in enumerate(row) if has} for branch, row in merits.items()}
    return [branch for branch, own in sets.items() if not any(own < other for other in sets.values())]


def _is_thin(region: Basic) -> bool:
    """Like a = 1, but unlike "k is whole"."""
    return all(
        any(isinstance(part, Eq) and not part.has(floor, ceiling) for part in And.make_args(alternative))
        for alternative in Or.make_args(region)
    )


def _events(quantity: Basic) -> Iterator[Basic]:
    """The comparisons of risks that the question makes."""
    yield from (node for node in quantity.atoms(Relational, And, Or) if risks_in(node))
    pairs = [node.args for node in quantity.atoms(StopLoss, LimitedMean, MeanExcess)]
    pairs += [pair for node in quantity.atoms(Min, Max) for pair in combinations(node.args, 2)]
    pairs += [(node.args[0], S.Zero) for node in quantity.atoms(Abs)]
    yield from (Gt(*pair) for pair in pairs if risks_in(*pair))


def _is_idle(chance: Basic, branch: Branch, sampler: Sampler) -> bool:
    """Whether an event is certain or impossible in this case, as for a deductible below the least claim."""
    points = sampler.points(branch.region, chance)
    points = off_edges(points, edges(branch.region) + edges(chance)) or points
    return bool(points) and all(branch_at(chance, point) in (S.Zero, S.One) for point in points)
