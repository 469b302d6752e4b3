"""A counterexample: a table on which the rules themselves confirm that a property fails."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count, islice

from flint import arb, fmpq
from sympy import Basic, Expr, Max, Min, Piecewise, Rational, S, Symbol, Tuple, oo

from symprem.algebra.budget import within_budget
from symprem.algebra.cases.exploring import Case, explore, piecewise
from symprem.algebra.cases.signs import ANY, NONNEGATIVE, POSITIVE, RELATIONS
from symprem.algebra.digits.decimals import decimal
from symprem.algebra.factoring import factored
from symprem.algebra.growth.limits import limit
from symprem.algebra.ordering import order_key
from symprem.algebra.piecewise.pieces import Span
from symprem.algebra.piecewise.profiles import smooth_pieces
from symprem.algebra.piecewise.sign_charts import surely, winning_arms
from symprem.algebra.tidy import tidy
from symprem.axioms.formulas import Indifference, X, Y, closed_form, letter
from symprem.axioms.properties import Price, Priced, Property
from symprem.axioms.search.candidates import Candidate, candidates, constants_of, spread_over
from symprem.axioms.search.screening import Column, Measure, fraction, is_quick, screen
from symprem.core.calculus import as_function
from symprem.core.rewriting import resolve
from symprem.core.risk import risks_in
from symprem.core.rules import Chain, Row, Table, Words, Working
from symprem.core.solving import Solution
from symprem.errors import SympremError
from symprem.numerics.precision import precision
from symprem.numerics.unknown import UNKNOWN
from symprem.premiums.principle import PremiumPrinciple
from symprem.premiums.scenario import MeanUnder
from symprem.probability.scenarios import Scenarios

Point = dict[Symbol, Rational]
_MOST_SCREENED = {"formula": 4000, "equation": 1200, "rules": 60}
_MOST_VERIFIED, _MOST_RUNS = 4, 20
_MOST_CALLS = 1_200_000
_TINY = fmpq(1, 2**80)


@dataclass(frozen=True)
class Counterexample:
    claim: Property
    table: Candidate
    left: Expr
    right: Expr

    def working(self) -> Working:
        weights, xs, ys, constant = self.table
        a = letter("a", Tuple(*self.table))
        heads = self.claim.sides(Priced, X, Y, a if self.claim.name == "continuity" else constant)
        shown = dict.fromkeys(node.args[0] for head in heads for node in sorted(head.atoms(Priced), key=order_key))
        columns = sorted((c for c in shown if c.has(X, Y) and not c.has(a)), key=lambda c: (c != X, c != Y))
        rows = tuple(
            (S(number), weight, *(column.xreplace({X: x, Y: y}) for column in columns))
            for number, (weight, x, y) in enumerate(zip(map(tidy, weights), xs, ys, strict=True), 1)
        )
        why = Words("in the limit, as {} falls to 0", a) if self.claim.name == "continuity" else None
        sides = [_chain(heads[0], self.left, why), _chain(heads[1], self.right, None)]
        table = [Table((Words("scenario"), Words("probability"), *columns), rows)] * bool(columns)
        return *table, *(chain for chain in sides if chain.rows[0].expression != chain.head)


def _chain(head: Expr, value: Expr, reason: Words | None) -> Chain:
    rows = [Row(value, reason)]
    if value.is_number and value.is_finite and not (value.is_Rational and 100 % value.q == 0):
        rows.append(Row(decimal(value, 12), approximate=True))
    return Chain(head, tuple(rows))


def _looks_false(claim: Property, price: Measure, table: Candidate, point: Point) -> bool:
    numbers = [[value.xreplace(point) for value in column] for column in (*table[:3], [table.constant])]
    if not all(value.is_Rational and value >= 0 for column in numbers for value in column) or 0 in numbers[0]:
        return False
    weights, xs, ys, (c,) = (tuple(map(fraction, column)) for column in numbers)

    def H(values: Column | Iterator[fmpq]) -> arb:
        return price(tuple(values), weights)

    if claim.name == "continuity":
        return abs(H(max(x - _TINY, fmpq(0)) for x in xs) - H(xs)) > arb(max(xs)).min(1) / 1000
    gaps = {
        "risk_loading": lambda: H(xs) - sum(x * w for x, w in zip(xs, weights, strict=True)),
        "no_unjustified_loading": lambda: H(c for _ in xs) - c,
        "maximal_loss": lambda: H(xs) - max(xs),
        "translation": lambda: H(x + c for x in xs) - H(xs) - c,
        "scale": lambda: H(c * x for x in xs) - c * H(xs),
    }
    if claim.name in gaps:
        gap = gaps[claim.name]()
    else:
        gap = H(map(fmpq.__add__, xs, ys)) - H(xs) - H(ys) if "additivity" in claim.name else H(xs) - H(ys)
    allowed = RELATIONS[claim.relation]
    return (gap > 0 and 1 not in allowed) or (gap < 0 and -1 not in allowed)


def _pricing(H: PremiumPrinciple, solved: Expr | None) -> Price:
    """The principle itself, or with symbols a formula on which the rules are quicker."""
    formula = H.formula(X) if solved is None else solved
    if not H.free_symbols or formula.has(Solution, Indifference):
        return H
    # SymPy is slow to build a Max of symbolic amounts, and the rules settle a Piecewise case by case anyway.
    formula = formula.replace(
        lambda n: isinstance(n, Max | Min) and risks_in(n), lambda n: n.rewrite(Piecewise, deep=False)
    )
    return lambda risk: formula.xreplace({X: risk})


def _sides(H: Price, claim: Property, table: Candidate) -> tuple[Expr, Expr]:
    first, second = Scenarios(table.x, table.y, weights=table.weights)
    if claim.name != "continuity":
        left, right = claim.sides(H, first, second, table.constant)
        return resolve(left), resolve(right)
    a = Symbol("a_", positive=True)
    near = Span(S.Zero, Min(*(value for value in table.x if value != 0)))
    (lowered,) = Scenarios([value - a if value != 0 else value for value in table.x], weights=table.weights)
    start = limit(smooth_pieces(as_function(H(lowered), a, near), a, near)[0][1], a, S.Zero, 1)
    return S.NaN if start is UNKNOWN else start, resolve(H(first))


class _Unconfirmed(Exception):
    """One case that fails to violate the property spoils a table, so the others need no look."""


def _verified(H: Price, claim: Property, table: Candidate) -> Counterexample | None:
    runs = count()

    def violation() -> tuple[Expr, Expr]:
        if next(runs) > _MOST_RUNS:
            raise _Unconfirmed
        left, right = (tidy(winning_arms(side)) for side in _sides(H, claim, table))
        finite = not Tuple(left, right).has(S.NaN, oo, -oo, S.ComplexInfinity)
        if not (finite and surely(tidy(left - right), ANY - RELATIONS[claim.relation])):
            raise _Unconfirmed
        return left, right

    amounts = (*table.x, *table.y, table.constant)
    if not (all(surely(w, POSITIVE) for w in table.weights) and all(surely(v, NONNEGATIVE) for v in amounts)):
        return None
    try:
        cases = explore(violation)
    except (SympremError, _Unconfirmed):
        return None
    if any(case.error for case in cases):
        return None
    sides = (piecewise([Case(case.conditions, (case.result or ())[j]) for case in cases]) for j in (0, 1))
    return Counterexample(claim, table, *sides)


class Refuter:
    """Searches about one principle. With symbols, a table must fail at each sample point and then at every point."""

    def __init__(self, H: PremiumPrinciple, formula: Basic, samples: list[Point], margins: list[Expr]) -> None:
        solved = closed_form(formula)
        self._H = _pricing(H, solved if solved != formula else None)
        self._formula, self._constants = formula, constants_of(formula) + margins
        self._prices = [(point, screen(solved.xreplace(point))) for point in samples]
        quick = all(is_quick(solved.xreplace(point)) for point in samples)
        self._limit = _MOST_SCREENED["rules" if not quick else "equation" if solved.has(Indifference) else "formula"]
        # Solving an equation for all values of its symbols takes seconds a table, and seldom succeeds.
        self.is_costly = solved.has(Indifference) and bool(H.free_symbols)
        self.tried = 0

    def _tables(self, name: str) -> Iterator[Candidate]:
        counts = {len(atom.args[1]) for atom in self._formula.atoms(MeanUnder)}
        seen = set()
        for table in candidates(name, self._constants, few=bool(counts)):
            if table not in seen:
                seen.add(table)
                yield from spread_over(table, max(counts)) if counts else [table]

    def refute(self, claim: Property) -> Counterexample | None:
        self.tried = verified = 0
        for table in islice(self._tables(claim.name), self._limit * bool(self._prices)):
            self.tried += 1
            with precision(192):
                promising = all(_looks_false(claim, price, table, point) for point, price in self._prices)
            if promising:
                table = table._replace(weights=tuple(map(factored, table.weights)), x=tuple(map(factored, table.x)))
                verify = partial(_verified, self._H, claim, table)
                if found := within_budget(verify, _MOST_CALLS) if self.is_costly else verify():
                    return found
                if (verified := verified + 1) == _MOST_VERIFIED or self.is_costly:
                    break
        return None
