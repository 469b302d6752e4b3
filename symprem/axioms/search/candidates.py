"""Small scenario tables that meet a property's premise by construction, simplest first."""

from collections.abc import Iterator
from itertools import islice, product
from random import Random
from typing import NamedTuple

from sympy import Add, Basic, Expr, Lambda, Rational, S, Symbol

from symprem.core.risk import RandomVariable


class Candidate(NamedTuple):
    """Outcomes of X and Y, and the constant of a shift, a scale or a sure loss."""

    weights: tuple[Expr, ...]
    x: tuple[Expr, ...]
    y: tuple[Expr, ...]
    constant: Expr


class Shape(NamedTuple):
    """A table for any unit of money and any odds r: the weight of a scenario is r to its power, normalised."""

    powers: tuple[int, ...]
    x: tuple[int, ...]
    y: tuple[int, ...] = ()
    averaged: int = 0
    """X is replaced by its mean over this many last scenarios."""


_SINGLE = [Shape((0,), (1,)), Shape((0, 1), (0, 1)), Shape((0, 1), (1, 2)), Shape((0, 1, 1), (0, 1, 2))]
_COMONOTONE = [
    Shape((0, 1), (0, 1), (0, 1)),
    Shape((0, 1, 1), (0, 0, 1), (0, 1, 1)),
    Shape((0, 0, 1), (0, 0, 1), (0, 1, 1)),
    Shape((0, 1), (0, 1), (1, 1)),
    Shape((0,), (1,), (1,)),
]
_INDEPENDENT = [
    Shape((0, 1, 1, 2), (0, 0, 1, 1), (0, 1, 0, 1)),
    Shape((0, 1, 0, 1), (0, 0, 1, 1), (0, 1, 0, 1)),
    *_COMONOTONE[-2:],
]
_DEPENDENT = [
    Shape((0, 1), (0, 1), (1, 0)),
    Shape((0, 1, 1), (0, 0, 1), (0, 1, 0)),
    Shape((0, 1, 1), (1, 1, 0), (1, 0, 1)),
    *_COMONOTONE,
    *_INDEPENDENT[:1],
    # The sum has an atom across the level, and only a rare, large loss lies beyond it.
    Shape((0, 1, 1, 2), (0, 1, 0, 10), (0, 0, 1, 0)),
]
_ALIKE = [Shape((0, 0), (0, 1), (1, 0)), Shape((0, 0), (1, 0), (0, 1)), Shape((0, 1, 1), (0, 0, 1), (0, 1, 0))]
_BELOW = [
    Shape((0, 1), (0, 1), (1, 1)),
    Shape((0, 1), (0, 2), (1, 2)),
    Shape((0, 1), (0, 0), (0, 1)),
    Shape((0, 1, 1), (0, 1, 2), (1, 1, 2)),
    Shape((0, 1, 1), (0, 1, 2), (0, 2, 2)),
    Shape((0, 1, 1), (0, 0, 2), (0, 1, 2)),
    Shape((0,), (1,), (2,)),
]
_SPREAD = [Shape((0, 1), (0, 1), (0, 1), 2), Shape((0, 1, 1), (0, 1, 2), (0, 1, 2), 2)]
_SHAPES = {
    "law_invariance": _ALIKE,
    "no_unjustified_loading": _SINGLE[:1],
    **dict.fromkeys(("additivity", "subadditivity", "superadditivity"), _DEPENDENT),
    "independent_additivity": _INDEPENDENT,
    "comonotone_additivity": _COMONOTONE,
    "monotonicity": _BELOW,
    "stochastic_order": _BELOW + _ALIKE,
    "stop_loss_order": _SPREAD + _BELOW + _ALIKE,
}
_UNITS = [S(10) ** k * n for n, k in ((1, 0), (2, 0), (1, 1), (1, -1), (1, 2), (1, -2), (1, 4), (1, -4), (1, 8))]
_ODDS = [S.One, *(S(n) ** side for n in (2, 4, 9, 99, 9999, 10**8 - 1) for side in (-1, 1))]
_RANDOM_TABLES = 250
_MOST_CONSTANTS = 4


def constants_of(formula: Basic) -> list[Expr]:
    """The parameters of a formula: they tell which amounts and which odds are likely to matter."""
    if isinstance(formula, Lambda):
        return constants_of(formula.expr)
    if not formula.has(RandomVariable) and isinstance(formula, Expr) and formula.is_number and formula.is_finite:
        size = abs(formula)
        return [size if size.is_Rational else Rational(str(size.evalf(2)))] if size not in (0, 1) else []
    if isinstance(formula, Symbol):
        return [] if formula.is_Dummy else [formula]
    return list(dict.fromkeys(constant for part in formula.args for constant in constants_of(part)))


def _scales(constants: list[Expr]) -> list[tuple[Expr, Expr]]:
    """Pairs of a unit and odds, the plainest first."""
    units, odds = list(_UNITS), list(_ODDS)
    for k in sorted(constants, key=lambda k: bool(k.is_number))[:_MOST_CONSTANTS][::-1]:
        place = 3 if k.is_number else 1
        units[place:place] = [1 / k, 4 / k, k, 10 / k, 2 * k, k / 2]
        odds[place:place] = [1 / k, 1 - k, k, (1 - k) / 2, 2 / k**2, 2 / k, k / 2, 1 / (2 * k), 2 * (1 - k) / k]
    units, odds = ([v for v in dict.fromkeys(values) if not v.is_nonpositive] for values in (units, odds))
    ranked = sorted(product(enumerate(units), enumerate(odds)), key=lambda pair: (pair[0][0] + 1) * (pair[1][0] + 1))
    return [(unit, r) for (_, unit), (_, r) in ranked]


def _filled(shape: Shape, unit: Expr, odds: Expr, constant: Expr) -> Candidate:
    sizes = [odds**power for power in shape.powers]
    weights = tuple(size / Add(*sizes) for size in sizes)
    x, y = ([unit * value for value in column] for column in (shape.x, shape.y or shape.x))
    if n := shape.averaged:
        x[-n:] = [Add(*(w * v for w, v in zip(sizes[-n:], x[-n:], strict=True))) / Add(*sizes[-n:])] * n
    return Candidate(weights, tuple(x), tuple(y), constant)


def _random(name: str, dice: Random, unit: Expr, constant: Expr) -> Candidate:
    count = dice.randint(2, 5)
    sizes = [dice.choice((1, 1, 2, 3, 5, 10, 30)) for _ in range(count)]
    least = dice.choice((0, 0, 1))
    x, y = ([least + dice.choice((0, 0, 1, 2, 3, 5, 10)) for _ in range(count)] for _ in "xy")
    if name == "comonotone_additivity":
        x, y = sorted(x), sorted(y)
    elif name == "independent_additivity":
        sizes, x, y = map(
            list, zip(*((sizes[i] * (1 + j), x[i], y[j]) for i in range(count) for j in range(2)), strict=True)
        )
    elif name in ("monotonicity", "stochastic_order", "stop_loss_order"):
        y = [a + b * (dice.random() < 0.4) for a, b in zip(x, y, strict=True)]
    weights = tuple(Rational(size, sum(sizes)) for size in sizes)
    return Candidate(weights, tuple(unit * v for v in x), tuple(unit * v for v in y), constant)


def candidates(name: str, constants: list[Expr], few: bool = False) -> Iterator[Candidate]:
    def constant(unit: Expr) -> Expr:
        return S(2) if name == "scale" else unit

    for unit, odds in _scales(constants)[: 3 if few else None]:
        yield from (_filled(shape, unit, odds, constant(unit)) for shape in _SHAPES.get(name, _SINGLE))
    dice, units = Random(0), list(dict.fromkeys(unit for unit, _ in _scales(constants)))[:8]
    for _ in range(_RANDOM_TABLES * (name != "law_invariance")):
        unit = dice.choice(units)
        yield _random(name, dice, unit, constant(unit))


def spread_over(candidate: Candidate, count: int) -> Iterator[Candidate]:
    """The same joint law on exactly `count` scenarios, in several ways."""
    size = len(candidate.weights)
    if size == 1:
        layouts = [(0,) * count]
    else:
        # Each scenario of the candidate but the first takes one place, and the first takes the others.
        places = (p for p in product(range(count), repeat=size - 1) if len(set(p)) == size - 1 < count)
        layouts = [tuple(p.index(j) + 1 if j in p else 0 for j in range(count)) for p in islice(places, 24)]
    for layout in layouts:
        weights = tuple(candidate.weights[j] / layout.count(j) for j in layout)
        x, y = (tuple(column[j] for j in layout) for column in (candidate.x, candidate.y))
        yield Candidate(weights, x, y, candidate.constant)
