"""What a treaty on the largest claims cedes, given the claim of one rank.

Let Y be that claim, or 0 if there are too few. The treaty cedes a multiple of Y, and what the larger claims exceed it
by. Given Y = y, those are independent copies of X given X > y.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from sympy import Add, Dummy, Eq, Expr, S, Symbol, factorial, floor

from symprem.algebra.cases.exploring import less
from symprem.algebra.factoring import multiplied_out
from symprem.algebra.piecewise.pieces import Span
from symprem.core.calculus import as_function
from symprem.core.rewriting import resolve
from symprem.core.risk import risks_in
from symprem.errors import LimitError, UndecidedError
from symprem.probability.distribution import sorted_outcomes
from symprem.probability.outcomes import finite_law, lattice_step
from symprem.probability.quantities import PGF, P
from symprem.probability.sums.transforms.composition import Claim

_MOST_PRODUCTS, _MOST_POINTS = 1_000_000, 500


def count_pgf(N: Expr, argument: Expr, order: int = 0) -> Expr:
    """The count's generating function or a derivative of it, at an argument from 0 to 1."""
    t = Dummy(positive=True)
    formula = as_function(PGF.build(N, t), t, Span(S.Zero, S.One)) if risks_in(N) else t**N
    return formula.diff(t, order).xreplace({t: argument})


@dataclass(frozen=True)
class Tie:
    """A value that Y takes with positive probability."""

    place: Expr
    weights: list[Expr]
    """For each j, the probability of Y = place with exactly j larger claims, over P(X > place)^j."""


@dataclass(frozen=True)
class TopClaims:
    number: Expr
    risk: Expr
    larger: int
    """How many claims rank above Y."""
    multiple: int

    @cached_property
    def claim(self) -> Claim:
        return Claim.of(self.risk)

    @cached_property
    def _derivatives(self) -> tuple[Symbol, list[Expr]]:
        row = [count_pgf(self.number, t := Dummy(positive=True))]
        for _ in range(self.larger + 1):
            row.append(row[-1].diff(t))
        return t, row

    def pgf(self, argument: Expr, order: int = 0) -> Expr:
        t, row = self._derivatives
        return row[order].xreplace({t: argument})

    def weight(self, tail: Expr, y: Symbol) -> Expr:
        """The density of Y over P(X > y)^larger, where the claim's survival function is this formula."""
        return self.pgf(1 - tail, self.larger + 1) * -tail.diff(y) / factorial(self.larger)

    def tie(self, place: Expr, up_to: Expr, mass: Expr) -> Tie:
        """From P(X <= place) and P(X = place). Enough claims must equal the place to reach Y's rank, unless it is 0."""

        def too_few(j: int) -> Expr:
            counts = range(self.larger - j + 1) if place != 0 else ()
            return Add(*(self.pgf(up_to - mass, i + j) * mass**i / factorial(i) for i in counts))

        return Tie(place, [(self.pgf(up_to, j) - too_few(j)) / factorial(j) for j in range(self.larger + 1)])

    @cached_property
    def is_discrete(self) -> bool:
        return lattice_step(self.risk) is not None or finite_law(self.risk) is not None

    def claim_atoms(self, upto: Expr) -> list[tuple[Expr, Expr, Expr]]:
        """(a, P(X <= a), P(X = a)) in rising order from 0, for the atoms that can be ceded in a total up to a point."""
        if not self.is_discrete:
            claim = self.claim
            return [(a, resolve(P(self.risk <= a)), p) for a, p in ({S.Zero: S.Zero} | claim.atoms).items()]
        if (law := finite_law(self.risk)) is None:
            step = lattice_step(self.risk) or S.One
            if not (self.multiple and (upto / step).is_comparable and upto.is_finite):
                raise UndecidedError("this needs all of infinitely many claim sizes; cap the claims with Min")
            if upto / step > _MOST_POINTS:
                raise LimitError(f"the largest claims may add up to {_MOST_POINTS} lattice steps at most")
            law = {k * step: resolve(P(Eq(self.risk, k * step))) for k in range(floor(upto / step) + 1)}
        rows, total = [], S.Zero
        for place, mass in sorted_outcomes({S.Zero: S.Zero} | law):
            rows.append((place, total := total + mass, mass))
        return rows

    def atoms(self, upto: Expr) -> dict[Expr, Expr]:
        """At least the atoms of the ceded total up to a point: Y and the larger claims are all atoms of the claim."""
        rows, products = self.claim_atoms(upto), 0
        found: dict[Expr, list[Expr]] = defaultdict(list)
        for index, row in enumerate(rows):
            tie, power = self.tie(*row), {self.multiple * row[0]: S.One}
            excesses = [(place - tie.place, mass) for place, _, mass in rows[index + 1 :]]
            for j, weight in enumerate(tie.weights):
                if j:
                    if (products := products + len(power) * len(excesses)) > _MOST_PRODUCTS:
                        raise LimitError("the largest claims have too many possible totals")
                    power = _convolved(power, excesses, upto)
                for total, mass in power.items():
                    found[total].append(weight * mass)
        return {total: mass for total, parts in found.items() if (mass := Add(*parts)) != 0}


def _convolved(law: dict[Expr, Expr], rising: list[tuple[Expr, Expr]], upto: Expr) -> dict[Expr, Expr]:
    found: dict[Expr, list[Expr]] = defaultdict(list)
    for x, p in law.items():
        for y, q in rising:
            if upto.is_Rational and (x + y).is_Rational and less(upto, x + y):
                break
            found[x + y].append(p * q)
    return {total: multiplied_out(Add(*parts)) for total, parts in found.items()}
