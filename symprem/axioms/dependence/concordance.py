"""The concordance order of two pairs with the same marginal laws."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import product
from typing import Self

from sympy import Expr, Rel, S, Symbol, Tuple

from symprem.algebra.cases.exploring import equal, less
from symprem.algebra.exact import Numbers, free_name
from symprem.algebra.tidy import tidy
from symprem.axioms.by_cases import finding_by_cases, first_decision
from symprem.axioms.dependence.positive import ASSOCIATION
from symprem.axioms.dependence.vectors import Point, are_independent, below, copula_of, outcomes, trial_points, vector
from symprem.axioms.orders.criteria import CRITERIA, same_law
from symprem.axioms.orders.pair import USUAL, Decision, Pair, shown, value
from symprem.core.claim import Claim, Finding
from symprem.core.risk import fix, risks_in
from symprem.core.rules import Table, Words
from symprem.errors import InputError, UndecidedError
from symprem.laws.law import is_continuous
from symprem.probability.dependence.copulas import Clayton, Comonotone, Countermonotone, Frank
from symprem.probability.dependence.joint import Margin
from symprem.probability.multinormal import centre, covariance_matrix
from symprem.probability.outcomes import direction, stand_in
from symprem.probability.quantities import Cov

_MOST_POINTS, _MOST_SHOWN = 400, 12


class ConcordanceOrder(Claim):
    """Whether the first pair of risks is less positively dependent than the second.

    The marginal laws agree, and P(X1 <= x and Y1 <= y) <= P(X2 <= x and Y2 <= y) for all x and y.

    >>> U = Uniform(0, 1)
    >>> ConcordanceOrder(Joint([U, U], Clayton(1)), Joint([U, U], Clayton(3))).doit()
    True
    """

    latex_form, text_form = r"{0} \leq_{{\mathrm{{c}}}} {1}", "{0} ≤c {1}"

    def __new__(cls, first: Numbers, second: Numbers) -> Self:
        pairs = [vector(risks, cls.__name__) for risks in (first, second)]
        if any(len(pair) > 2 for pair in pairs):
            raise InputError("ConcordanceOrder compares pairs, as in ConcordanceOrder([X1, Y1], [X2, Y2])")
        return cls.build(*pairs)

    def finding(self) -> Finding:
        return _finding(*self.args)


def _different_margin(X: Expr, Y: Expr) -> Decision | None:
    if X == Y or same_law(X, Y):
        return None
    if (matrix := covariance_matrix([X, Y])) is not None:
        if equal(centre(X), centre(Y)) and equal(matrix[0, 0], matrix[1, 1]):
            return None
        return False, (Words("{} and {} are normal with different means or variances.", X, Y),)
    laws = [risk.law if isinstance(risk, Margin) else risk for risk in (X, Y)]
    for a, b in (laws, laws[::-1]):
        found = first_decision(CRITERIA, Pair(USUAL, a, b))
        if found is None:
            raise UndecidedError("the marginal laws are not shown to be the same")
        if not found[0]:
            return False, (
                Words("{} and {} have different laws, as a comparison of their tails shows.", X, Y),
                *found[1],
            )
    return None


def _witness(first: Tuple, second: Tuple, points: Iterable[Point]) -> Decision | None:
    for point in points:
        left, right = below(first, point), below(second, point)
        if less(S.Zero, tidy(value(left) - value(right))):
            return False, (Words("It fails at {}:", Tuple(*point)), shown(left), shown(right))
    return None


def by_covariance(first: Tuple, second: Tuple) -> Decision | None:
    if (matrix := covariance_matrix([*first, *second])) is None:
        return None
    text = "By Slepian's inequality, the distribution function of a normal pair rises strictly with the covariance:"
    return not less(matrix[2, 3], matrix[0, 1]), (Words(text), shown(Cov(*first)), shown(Cov(*second)))


def by_table(first: Tuple, second: Tuple) -> Decision | None:
    xs, ys = (outcomes(a) or outcomes(b) for a, b in zip(first, second, strict=True))
    if xs is None or ys is None or len(xs) * len(ys) > _MOST_POINTS:
        return None
    points = list(product(xs[:-1], ys[:-1]))
    if found := _witness(first, second, points):
        return found
    rows = tuple((Tuple(*point), *(value(below(pair, point)) for pair in (first, second))) for point in points)
    table = Table(tuple(map(Words, ("point", "first pair", "second pair"))), rows)
    text = "The distribution functions are steps that agree from a largest value on, and it holds at each other corner."
    return True, (Words(text), *[table] * (0 < len(rows) <= _MOST_SHOWN))


def _ways(pair: Tuple) -> set[int | None]:
    """How the two move with one risk, if they are functions of it alone."""
    if len(risks := risks_in(pair)) > 1:
        return set()
    x, span = stand_in(risks[0])
    with span.containing(x):
        return {direction(g, x) for g in fix(pair, {risks[0]: x})}


def by_frechet_bounds(first: Tuple, second: Tuple) -> Decision | None:
    if isinstance(copula_of(first), Countermonotone) or _ways(first) == {1, -1}:
        return True, (Words("The first pair has the lower Fréchet bound, the least copula."),)
    if isinstance(copula_of(second), Comonotone) or _ways(second) in ({1}, {-1}):
        return True, (Words("The second pair has the upper Fréchet bound, the greatest copula."),)
    if copula_of(first) == copula_of(second) is not None or are_independent(first) and are_independent(second):
        return True, (Words("The two pairs have the same copula."),)
    return None


def by_parameter(first: Tuple, second: Tuple) -> Decision | None:
    """Independence is the limit of both families at 0."""
    copulas = [copula_of(pair) for pair in (first, second) if not are_independent(pair)]
    if not copulas or not all(isinstance(copula, Clayton | Frank) for copula in copulas):
        return None
    a, b = (S.Zero if (copula := copula_of(pair)) is None else copula.args[0] for pair in (first, second))
    if len(set(map(type, copulas))) > 1:
        apart = less(a, S.Zero)
        return (
            (True, (Words("The first copula lies below that of independence, and the second above."),))
            if apart
            else None
        )
    text = f"The {type(copulas[0]).__name__} copula rises strictly with its parameter, and 0 stands for independence; "
    if not less(b, a):
        return True, (Words(text + "here {}.", Rel(a, b, "<=", evaluate=False)),)
    if not all(map(is_continuous, first)):
        return None
    found = None if Tuple(first, second).free_symbols else by_search(first, second)
    return False, (Words(text + "here {}.", Rel(a, b, ">", evaluate=False)), *(found[1] if found else ()))


def by_association(first: Tuple, second: Tuple) -> Decision | None:
    if are_independent(first) and (found := first_decision(ASSOCIATION, second)) and found[0]:
        return True, (Words("The first pair is independent. The second is associated, which is enough:"), *found[1])
    return None


def by_search(first: Tuple, second: Tuple) -> Decision | None:
    return _witness(first, second, trial_points(first))


@lru_cache(maxsize=64)
def _finding(first: Tuple, second: Tuple) -> Finding:
    criteria = (by_frechet_bounds, by_covariance, by_parameter, by_table, by_association, by_search)

    def decide() -> Decision:
        if different := next(filter(None, map(_different_margin, first, second)), None):
            return different
        if found := first_decision(criteria, first, second):
            return found[0], (Words("The marginal laws agree."), *found[1])
        raise UndecidedError(
            "no theorem orders these two joint laws, and a search finds no point where the order fails"
        )

    truth, reason, working = finding_by_cases(decide, Tuple(first, second))
    point = [Symbol(free_name(name, first, second), real=True) for name in "xy"]
    claim = Rel(below(first, point), below(second, point), "<=", evaluate=False)
    lead = Words("The order says that the marginal laws agree, and {} for all {} and {}.", claim, *point)
    return Finding(truth, reason, (lead, *working))
