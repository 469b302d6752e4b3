"""Simple laws to put in the place of any risk, so as to refute a comparison."""

from collections.abc import Iterator
from functools import partial
from itertools import islice, product

from sympy import Expr, Rational, Rel, S, Tuple, sqrt

from symprem.algebra.cases.exploring import by_cases, holds
from symprem.algebra.piecewise.sign_charts import always
from symprem.axioms.search.candidates import constants_of
from symprem.core.rewriting import resolve
from symprem.core.risk import in_order
from symprem.core.rules import Chain, Row, Words, Working
from symprem.errors import SympremError
from symprem.laws.abstract import Risk
from symprem.laws.finite import Discrete
from symprem.laws.pareto import Pareto1

_MOST_TRIED, _MOST_IN_CASES = 90, 2
_CHANCES = (S.Half, Rational(1, 20), Rational(19, 20), Rational(1, 5), Rational(1, 1000), Rational(999, 1000))


def _two_points(low: Expr, high: Expr, chance: Expr) -> Expr:
    return Discrete({low: 1} if low == high else {low: 1 - chance, high: chance})


def _laws(risk: Risk, constants: list[Expr]) -> Iterator[Expr]:
    """Laws with the given moments, the plainest first."""
    centre, variance = risk.moment(S.One), risk.cumulant(2)
    chances = [*_CHANCES[:1], *((1 - k) * Rational(3, 4) for k in constants if k.is_Rational and k < 1), *_CHANCES[1:]]
    units = list(dict.fromkeys([S.One, *(2 * k for k in constants[:3]), S(1000), Rational(1, 1000)]))
    if variance is not None:
        middles = [centre] if centre is not None else [S.Zero, *units, *(-unit for unit in units)]
        for q, middle in sorted(
            product(chances, middles), key=lambda pair: chances.index(pair[0]) + middles.index(pair[1])
        ):
            yield _two_points(middle - sqrt(variance * q / (1 - q)), middle + sqrt(variance * (1 - q) / q), q)
        return
    if centre is not None:
        yield Discrete({centre: 1})
        yield centre - 2 + Pareto1(shape=2, minimum=1)
        yield from (_two_points(centre - q * unit, centre + (1 - q) * unit, q) for unit in units for q in chances)
        return
    yield from (_two_points(S.Zero, S.One, q) for q in chances[:2])
    yield from (Discrete({value: 1}) for value in (S.Zero, *units[:2], S.NegativeOne))
    yield from (Pareto1(shape=shape, minimum=1) for shape in (2, 1))
    yield from (_two_points(S(low), S(2), S.Half) for low in (1, -1))
    for q, unit in product(chances, units):
        yield from (_two_points(S.Zero, side * unit, q) for side in (1, -1))


def _fails(comparison: Rel, sides: Tuple) -> bool:
    values = Tuple(*map(resolve, sides))
    if values.has(S.NaN, S.ComplexInfinity) or any(value.is_extended_real is False for value in values):
        return False
    if any(value.is_infinite for value in values):
        return Rel(*values, comparison.rel_op) is S.false
    return not holds(Rel(*values, comparison.rel_op, evaluate=False))


def witness(comparison: Rel, in_cases: bool) -> Working | None:
    """Laws for which the comparison fails: for all values of its symbols, or else in the current case."""
    risks = in_order(comparison.atoms(Risk))
    if any(risk.parameter_risks or type(risk) is not Risk for risk in risks):
        return None
    options = [list(enumerate(_laws(risk, constants_of(comparison)))) for risk in risks]
    choices = sorted(islice(product(*options), 50_000), key=lambda choice: sum(rank for rank, _ in choice))
    for choice in choices[: _MOST_IN_CASES if in_cases else _MOST_TRIED]:
        laws = {risk: law for risk, (_, law) in zip(risks, choice, strict=True)}
        try:
            sides = Tuple(*comparison.args).xreplace(laws)
            if _fails(comparison, sides) if in_cases else always(partial(_fails, comparison, sides)):
                return _working(comparison, laws, sides)
        except SympremError:
            continue
    return None


def _working(comparison: Rel, laws: dict[Risk, Expr], sides: Tuple) -> Working:
    values = (by_cases(partial(resolve, side)) for side in sides)
    lines = (Chain(side, (Row(value),)) for side, value in zip(comparison.args, values, strict=True) if side != value)
    return Words("Counterexample: ") + Words.listing([_stated(*pair) for pair in laws.items()], "; ") + ".", *lines


def _stated(risk: Risk, law: Expr) -> Words:
    if not isinstance(law, Discrete):
        (tail,) = law.atoms(Pareto1)
        return Words("{} is Pareto with shape {} and minimum 1", risk - (law - tail), tail.shape)
    if len(table := law.table()) == 1:
        return Words("{} is always {}", risk, table[0][0])
    return Words("{} is {} with probability {}, and {} otherwise", risk, *table[1], table[0][0])
