"""Two kinds of positive dependence: MTP2, and the association that follows from it."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from functools import lru_cache
from itertools import combinations
from typing import ClassVar, Self

from sympy import Add, And, Basic, Mul, Or, S, Tuple, exp

from symprem.algebra.cases.exploring import less
from symprem.algebra.exact import Numbers
from symprem.algebra.tidy import tidy
from symprem.axioms.by_cases import finding_by_cases, first_decision
from symprem.axioms.dependence.densities import by_density
from symprem.axioms.dependence.vectors import (
    Point,
    are_independent,
    at,
    below,
    copula_of,
    joint_table,
    trial_points,
    vector,
)
from symprem.axioms.orders.pair import Decision, shown, value
from symprem.core.claim import Claim, Finding
from symprem.core.risk import fix, independent_groups, risks_in
from symprem.core.rules import Chain, Row, Table, Words, Working
from symprem.errors import UndecidedError, UndefinedError
from symprem.laws.law import is_continuous
from symprem.probability.dependence.copulas import Clayton, Comonotone, Countermonotone, Frank
from symprem.probability.multinormal import covariance_matrix
from symprem.probability.outcomes import direction, stand_in
from symprem.probability.quantities import Cov, P

Criterion = Callable[[Tuple], Decision | None]
_MOST_UPPER_SETS = 150


def _by_blocks(criteria: Sequence[Criterion], risks: Tuple) -> Decision | None:
    groups = [group for group in independent_groups(risks) if len(group) > 1]
    if not groups:
        return True, (Words("Independent risks have the property."),)
    if len(groups[0]) == len(risks):
        return None
    found = [first_decision(criteria, Tuple(*group)) for group in groups]
    if failed := next((decision for decision in found if decision and not decision[0]), None):
        return failed
    lead = Words("The risks fall into independent groups, so it is enough that each group has the property.")
    return None if None in found else (True, (lead, *(item for decision in found if decision for item in decision[1])))


def by_inverse_covariance(risks: Tuple) -> Decision | None:
    if (matrix := covariance_matrix(risks)) is None:
        return None
    if not less(S.Zero, tidy(matrix.det())):
        return False, (Words("The covariance matrix is singular, so there is no joint density."),)
    inverse = (matrix.adjugate() / matrix.det()).applyfunc(tidy)
    text = (
        "A normal law is MTP2 exactly if the inverse of its covariance matrix has no positive entry off the diagonal."
    )
    table = Table((Words("inverse"), *risks), tuple((risk, *inverse.row(j)) for j, risk in enumerate(risks)))
    for i, j in combinations(range(len(risks)), 2):
        if less(S.Zero, inverse[i, j]):
            witness = "Let x and y be the mean with 1 added to {} and to {}. Then the left side is {} times the right."
            return False, (Words(text), table, Words(witness, risks[i], risks[j], exp(-inverse[i, j])))
    return True, (Words(text), table)


def by_frailty(risks: Tuple) -> Decision | None:
    copula = copula_of(risks)
    if isinstance(copula, Comonotone) and all(map(is_continuous, risks)):
        return False, (Words("Continuous comonotone risks lie on a curve, so there is no joint density."),)
    if isinstance(copula, Clayton | Frank) and less(S.Zero, copula.args[0]):
        text = "has a completely monotone inverse generator, whose derivatives are log-convex. So it is MTP2"
        return True, (Words(f"The {copula.title} with a positive parameter {text}, with any marginal laws."),)
    return None


def by_pairs_of_points(risks: Tuple) -> Decision | None:
    if (table := joint_table(risks)) is None:
        return None
    for x, y in combinations(table, 2):
        meet, join = zip(*((a, b) if less(a, b) else (b, a) for a, b in zip(x, y, strict=True)), strict=True)
        if less(tidy(table.get(meet, S.Zero) * table.get(join, S.Zero) - table[x] * table[y]), S.Zero):
            sides = (P(at(risks, a)) * P(at(risks, b)) for a, b in ((meet, join), (x, y)))
            return False, (Words("It fails for the points {} and {}:", Tuple(*x), Tuple(*y)), *map(shown, sides))
    return True, (Words("It holds for each pair of the {} points that have positive probability.", S(len(table))),)


def by_negative_dependence(risks: Tuple) -> Decision | None:
    found = first_decision((by_negative_copula, by_negative_covariance, by_quadrants), risks)
    return found and (False, (Words("MTP2 implies association, which fails."), *found[1]))


def by_covariances(risks: Tuple) -> Decision | None:
    if (matrix := covariance_matrix(risks)) is None:
        return None
    for i, j in combinations(range(len(risks)), 2):
        if less(matrix[i, j], S.Zero):
            return False, (Words("It fails for two of the risks themselves:"), shown(Cov(risks[i], risks[j])))
    table = Table((Words("covariance"), *risks), tuple((risk, *matrix.row(j)) for j, risk in enumerate(risks)))
    return True, (Words("By Pitt's theorem, normal risks are associated if no covariance is negative."), table)


def by_common_causes(risks: Tuple) -> Decision | None:
    """Associated risks stay so under functions that all rise, and each independent one may be turned round."""
    causes = risks_in(risks)
    is_independent = are_independent(causes)
    if not is_independent and set(causes) == set(risks):
        return None
    places = {cause: stand_in(cause) for cause in causes}
    with ExitStack() as stack:
        for x, span in places.values():
            stack.enter_context(span.containing(x))
        functions = fix(risks, {cause: x for cause, (x, _) in places.items()})
        ways = [{direction(g, x) for g in functions} - {0} for x, _ in places.values()]
    if any(None in way or len(way) > 1 for way in ways):
        return None
    if is_independent:
        return True, (
            Words("They all move the same way with each of the independent risks ") + Words.listing(causes) + ".",
        )
    if len(set().union(*ways)) == 1 and (found := first_decision(ASSOCIATION, Tuple(*causes))) and found[0]:
        return True, (
            Words("They all move the same way with ") + Words.listing(causes) + ", which are associated.",
            *found[1],
        )
    return None


def by_comonotonicity(risks: Tuple) -> Decision | None:
    if isinstance(copula_of(risks), Comonotone):
        return True, (Words("They rise with one uniform risk, so Chebyshev's covariance inequality applies."),)
    return None


def by_total_positivity(risks: Tuple) -> Decision | None:
    found = first_decision((by_frailty, by_pairs_of_points, by_density), risks)
    return (True, (Words("They are MTP2, which implies association."), *found[1])) if found and found[0] else None


def _upper_sets(points: list[Point]) -> list[frozenset[Point]] | None:
    above = {x: frozenset(y for y in points if not any(map(less, y, x))) for x in points}
    sets = {frozenset[Point]()}
    for x in points:
        if len(sets := sets | {upper | above[x] for upper in sets}) > _MOST_UPPER_SETS:
            return None
    return sorted(sets, key=lambda upper: (len(upper), sorted(map(points.index, upper))))


def by_upper_sets(risks: Tuple) -> Decision | None:
    if (table := joint_table(risks)) is None or (sets := _upper_sets(list(table))) is None:
        return None
    chance = {upper: Add(*(table[x] for x in upper)) for upper in sets}
    for A, B in combinations(sets, 2):
        if less(chance[A & B], chance[A] * chance[B]):
            first, second = (_upper_event(risks, [x for x in table if x in upper]) for upper in (A, B))
            return False, (
                Words("It fails for the indicators of two events that larger outcomes keep:"),
                Chain(P(And(first, second)), (Row(chance[A & B]),)),
                Chain(P(first) * P(second), (Row(chance[A] * chance[B]),)),
            )
    text = "They are sums of indicators of upper sets, and no two of the {} upper sets have a negative covariance."
    return True, (Words(text, S(len(sets))),)


def _upper_event(risks: Tuple, points: list[Point]) -> Basic:
    least = [x for x in points if not any(y != x and not any(map(less, x, y)) for y in points)]
    return Or(*(And(*(risk >= low for risk, low in zip(risks, x, strict=True))) for x in least))


def by_negative_copula(risks: Tuple) -> Decision | None:
    copula = copula_of(risks)
    is_negative = isinstance(copula, Countermonotone) or isinstance(copula, Frank) and less(copula.args[0], S.Zero)
    if not (is_negative and all(map(is_continuous, risks))):
        return None
    text = (
        "The copula lies below that of independence, so the events of exceeding the medians have a negative covariance."
    )
    return False, (Words(text),)


def by_negative_covariance(risks: Tuple) -> Decision | None:
    for pair in combinations(risks, 2) if copula_of(risks) is None else ():
        with suppress(UndefinedError):
            if less(value(Cov(*pair)), S.Zero):
                return False, (Words("It fails for two of the risks themselves:"), shown(Cov(*pair)))
    return None


def by_quadrants(risks: Tuple) -> Decision | None:
    for pair in combinations(risks, 2) if not risks.free_symbols else ():
        for point in trial_points(pair):
            apart = Mul(*(P(risk <= x) for risk, x in zip(pair, point, strict=True)))
            if less(value(below(pair, point)), value(apart)):
                lead = Words("It fails for the indicators of exceeding {} and {}:", *point)
                return False, (lead, shown(below(pair, point)), shown(apart))
    return None


MTP2: tuple[Criterion, ...] = (
    lambda risks: _by_blocks(MTP2, risks),
    by_inverse_covariance,
    by_frailty,
    by_pairs_of_points,
    by_density,
    by_negative_dependence,
)
ASSOCIATION: tuple[Criterion, ...] = (
    lambda risks: _by_blocks(ASSOCIATION, risks),
    by_covariances,
    by_comonotonicity,
    by_common_causes,
    by_total_positivity,
    by_upper_sets,
    by_negative_copula,
    by_negative_covariance,
    by_quadrants,
)


class _Dependence(Claim):
    criteria: ClassVar[tuple[Criterion, ...]]
    meaning: ClassVar[str]

    def __new__(cls, risks: Numbers) -> Self:
        return cls.build(vector(risks, cls.__name__))

    def finding(self) -> Finding:
        truth, reason, working = _finding(self.criteria, self.args[0])
        return Finding(truth, reason, (Words(self.meaning), *working))


@lru_cache(maxsize=64)
def _finding(criteria: tuple[Criterion, ...], risks: Tuple) -> Finding:
    def decide() -> tuple[bool, Working]:
        if found := first_decision(criteria, risks):
            return found
        raise UndecidedError("no theorem covers this joint law, and a search finds no negative dependence")

    return finding_by_cases(decide, risks)


class IsMTP2(_Dependence):
    """Whether the joint density or mass function of a list of risks is multivariate totally positive of order 2.

    f(min(x, y)) f(max(x, y)) >= f(x) f(y) for all points x and y, with the minimum and maximum taken entry by entry.

    >>> IsMTP2(MultiNormal(mean=[0, 0], covariance=[[2, 1], [1, 2]])).doit()
    True
    """

    latex_form, text_form = r"{0} \text{{ is MTP}}_2", "{0} is MTP2"
    criteria = MTP2
    meaning = (
        "MTP2 says that the joint density or mass function has f(min(x, y)) f(max(x, y)) ≥ f(x) f(y) "
        "for all points x and y."
    )


class IsAssociated(_Dependence):
    """Whether a list of risks is associated.

    Cov[g(X), h(X)] >= 0 for all functions g and h that never fall in any argument.

    >>> X, Y = Poisson(1), Poisson(2)
    >>> IsAssociated([X, X + Y]).doit()
    True
    """

    latex_form, text_form = r"{0} \text{{ is associated}}", "{0} is associated"
    criteria = ASSOCIATION
    meaning = "Association says that no two non-decreasing functions of the risks have a negative covariance."
