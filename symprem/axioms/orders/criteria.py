"""The criteria for an order, in the order in which they are tried."""

from collections.abc import Iterator

from sympy import Add, Expr, Rational, Rel, S, ceiling, floor, oo

from symprem.algebra.cases.exploring import less
from symprem.algebra.piecewise.pieces import Span
from symprem.algebra.piecewise.sign_charts import inside
from symprem.axioms.orders.crossings import by_crossings
from symprem.axioms.orders.likelihood import by_likelihood_ratio
from symprem.axioms.orders.pair import Decision, Pair, shown, value
from symprem.core.rewriting import is_abstract
from symprem.core.risk import RandomVariable, fix, independent_groups, lineage, risks_in
from symprem.core.rules import Words, Working
from symprem.core.statements import Equal
from symprem.errors import UndecidedError
from symprem.laws.counts import Bernoulli, Binomial, Poisson
from symprem.laws.extremal import StopLossSupremum
from symprem.probability.dependence.joint import Margin, is_comonotone
from symprem.probability.outcomes import bounds, lattice_step
from symprem.probability.quantities import SD, E, P, StopLoss, Var
from symprem.probability.sums.compound import Compound

_MOST_POINTS = 100
_DISTANCES = (0, 1, -1, Rational(1, 2), Rational(-1, 2), 2, -2, 4, 8, 20)


def by_domination(pair: Pair) -> Decision | None:
    low, gap = bounds(pair.Y - pair.X)[0], bounds(pair.Y)[0] - bounds(pair.X)[1]
    if low.is_extended_nonnegative or gap.is_extended_nonnegative:
        return True, (Words("{} never exceeds {}.", pair.X, pair.Y),)
    return None


def by_means(pair: Pair) -> Decision | None:
    first, second = pair.means()
    working = shown(E(pair.X)), shown(E(pair.Y))
    if less(second, first):
        return witnessed(pair, (False, (Words("Each of the orders would order the means, but:"), *working)))
    if pair.order.side > 0 and second is oo:
        return True, (Words("The right side is infinite, because:"), working[1])
    if pair.order.side and not risks_in(pair.X if pair.order.side > 0 else pair.Y):
        return True, (Words("By Jensen's inequality it is enough that the means are ordered:"), *working)
    return None


def witnessed(pair: Pair, decision: Decision | None) -> Decision | None:
    """A refutation, with a point where the order fails if a short search finds one."""
    try:
        found = by_search(pair) if decision and not decision[0] else None
    except UndecidedError:
        return decision
    return (False, (*decision[1], *found[1])) if decision and found else decision


def _points(pair: Pair) -> Iterator[Expr]:
    centre, spread = value(E(pair.X)), value(SD(pair.X))
    centre, spread = centre if centre.is_finite else S.One, spread if spread.is_finite and spread != 0 else S.One
    low, step = bounds(pair.X)[0], lattice_step(pair.X)
    guesses = [centre + distance * spread for distance in _DISTANCES]
    guesses += [low + (centre - low) / share for share in (4, 30, 1000) if low.is_finite]
    for guess in guesses:
        near = inside(Span(guess - spread / 8, guess + spread / 8)) if guess in guesses[: len(_DISTANCES)] else guess
        yield step * round(guess / step) if step else near if near.is_Rational else Rational(str(near.evalf(2)))


def by_search(pair: Pair) -> Decision | None:
    """It can only refute."""
    if pair.X.free_symbols or pair.Y.free_symbols or is_abstract(pair.X) or is_abstract(pair.Y):
        return None
    return next(filter(None, map(pair.witness, dict.fromkeys(_points(pair)))), None)


def by_lattice(pair: Pair) -> Decision | None:
    """One side is constant or linear between the points of its lattice, and the other bends away from it.

    Beyond the end of a bounded risk, the means decide.
    """
    step = lattice_step(pair.X if pair.order.side < 0 else pair.Y)
    (low, high), (other_low, other_high) = bounds(pair.X), bounds(pair.Y)
    if step is None or not all(end.is_number for end in (step, low, high, other_low, other_high)):
        return None
    low, high = min(low, other_low), min(high, other_high)
    if not (low.is_finite and high.is_finite) or high - low > _MOST_POINTS * step:
        return None
    points = [step * k for k in range(floor(low / step), ceiling(high / step) + 1)]
    if found := next(filter(None, map(pair.witness, points)), None):
        return found
    if (means := pair.ordered_means()) is None:
        return None
    text = "It holds at each multiple of {} from {} to {}, where one of the risks ends, and the means are ordered:"
    return True, (Words(text, step, points[0], points[-1]), *means)


def _all_hold(pair: Pair, parts: list[tuple[Expr, Expr]]) -> Working | None:
    working: Working = ()
    for first, second in parts:
        smaller = Pair(pair.order, first, second)
        for criterion in CRITERIA[:-1]:
            try:
                if found := criterion(smaller):
                    break
            except UndecidedError:
                found = None
        if not (found and found[0]):
            return None
        working += (Words("For {} and {}:", first, second), *found[1])
    return working


def by_parts(pair: Pair) -> Decision | None:
    """The orders are kept by random sums of non-negative claims, and by independent sums."""
    X, Y = pair.X, pair.Y
    if any(risk.parameter_risks for risk in lineage(risks_in(X, Y))):
        return None
    if isinstance(X, Compound) and isinstance(Y, Compound) and X.claim.is_nonnegative and Y.claim.is_nonnegative:
        parts, reason = [(X.number, Y.number), (X.claim, Y.claim)], "A random sum keeps the order of counts and claims."
    else:
        first, second = ([Add(*group) for group in independent_groups(_terms(side))] for side in (X, Y))
        if not 1 < len(first) == len(second):
            return None
        parts, reason = (
            list(zip(first, second, strict=True)),
            "A sum of independent risks keeps the order of its terms.",
        )
    working = _all_hold(pair, parts)
    return (True, (Words(reason), *working)) if working else None


def by_trials(pair: Pair) -> Decision | None:
    """With n a symbol, a binomial count and a Poisson one are compared as sums of n independent terms."""
    X, Y = pair.X, pair.Y
    if not (isinstance(X, Binomial) and isinstance(Y, Poisson)) or X.parameter_risks or Y.parameter_risks:
        return None
    if X.trials.is_number or not less(S.Zero, X.trials):
        return None
    trial, share = Bernoulli(X.p, name="I"), Poisson(Y.mean / X.trials, name="J")
    if pair.order.side <= 0 or less(share.mean, X.p):
        return None
    t = pair.t
    bound = (1 - t) * E(share)
    return True, (
        Words("{} is the sum of {} independent copies of {}, and {} of as many of {}.", X, X.trials, trial, Y, share),
        Words("For {} between 0 and 1, {}, because {} is a count.", t, Rel(StopLoss(share, t), bound, ">="), share),
        Words("That is at least {}. For other {} the means decide.", Equal((1 - t) * X.p, StopLoss(trial, t)), t),
        Words("A sum of independent risks keeps the order of its terms."),
    )


def _terms(total: Expr) -> list[Expr]:
    return sorted(Add.make_args(total), key=lambda term: [risk.tag.serial for risk in risks_in(term)])


def by_comonotonicity(pair: Pair) -> Decision | None:
    """Of all sums with given marginal laws, the comonotone one is the most spread out."""
    narrow, wide = (_terms(side) for side in (pair.X, pair.Y)[:: pair.order.side or 1])
    if not pair.order.side or len(narrow) != len(wide) or not all(isinstance(term, Margin) for term in wide):
        return None
    if len(wide) < 2 or not is_comonotone(wide) or not all(map(same_law, narrow, wide)):
        return None
    if any(mean.is_infinite for mean in pair.means()):
        return None
    return True, (Words("The terms have the same laws, and a comonotone sum is the largest in convex order."),)


def same_law(first: Expr, second: Expr) -> bool:
    first, second = (risk.law if isinstance(risk, Margin) else risk for risk in (first, second))
    if not (isinstance(first, RandomVariable) and type(first) is type(second)) or is_abstract(first):
        return False
    return not first.ancestors and (first.tag.spelling, first.args[1:]) == (second.tag.spelling, second.args[1:])


def by_coupling(pair: Pair) -> Decision | None:
    """Functions of two risks with one law may as well be functions of the same risk."""
    first, second = risks_in(pair.X), risks_in(pair.Y)
    if len(first) != 1 or len(second) != 1 or not same_law(*first, *second):
        return None
    chance = P(pair.X > fix(pair.Y, {second[0]: first[0]}))
    if less(S.Zero, value(chance)):
        return None
    return True, (Words("With the same draw on both sides, the first never exceeds the second:"), shown(chance))


def by_moments(pair: Pair) -> Decision | None:
    """Bowers' inequality: twice E[(X - t)+] is E|X - t| + E[X] - t, and Cauchy-Schwarz bounds the first term."""
    if not (isinstance(pair.Y, StopLossSupremum) and pair.order.side > 0) or not (means := pair.ordered_means()):
        return None
    if less(pair.Y.variance, value(Var(pair.X))):
        return None
    text = "By the Cauchy-Schwarz inequality, the right side bounds every risk whose mean and variance are no larger:"
    return True, (Words(text), *means, shown(Var(pair.X)))


def by_same_law(pair: Pair) -> Decision | None:
    return (True, (Words("The two laws are the same."),)) if same_law(pair.X, pair.Y) else None


CRITERIA = (
    by_domination,
    by_same_law,
    by_means,
    by_coupling,
    by_moments,
    by_comonotonicity,
    by_trials,
    lambda pair: witnessed(pair, by_likelihood_ratio(pair)),
    by_parts,
    by_lattice,
    by_crossings,
    by_search,
)
