"""Quick premiums of scenario tables, in ball arithmetic. They only choose what is worth verifying exactly."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from math import prod

from flint import arb, fmpq
from sympy import Dummy, Expr, Rational, S

from symprem.algebra.digits.evaluators import evaluator
from symprem.axioms.formulas import Indifference, X, h, is_mean, s, x
from symprem.core.quantity import atoms_of
from symprem.core.rewriting import value_of
from symprem.errors import SympremError
from symprem.premiums.distortion import DistortedMean
from symprem.premiums.scenario import MeanUnder
from symprem.probability.distribution import Extreme
from symprem.probability.quantiles import VaR
from symprem.probability.quantities import Cumulant, Var
from symprem.probability.risk_measures import CTE, TCE, TVaR
from symprem.probability.scenarios import Scenarios

Column = tuple[fmpq, ...]
Measure = Callable[[Column, Column], arb]
"""From the outcomes of X and the weights to a value."""

_BITS = 44


def fraction(number: Rational) -> fmpq:
    return fmpq(number.p, number.q)


def _mean(values: Sequence[arb | fmpq], weights: Column) -> arb:
    return sum((value * weight for value, weight in zip(values, weights, strict=True)), arb(0))


def _outcomes(expr: Expr) -> Callable[[Column, Column], list[arb]]:
    symbols = {atom: Dummy() for atom in atoms_of(expr)}
    inner = {symbol: _measure(atom) for atom, symbol in symbols.items()}
    compute, random = evaluator(expr.xreplace(symbols).xreplace({X: x})), expr.xreplace(symbols).has(X)

    def outcomes(values: Column, weights: Column) -> list[arb]:
        point = {symbol: measure(values, weights) for symbol, measure in inner.items()}
        return [compute({**point, x: arb(value)}) for value in values] if random else [compute(point)] * len(values)

    return outcomes


def is_quick(formula: Expr) -> bool:
    """False if some quantity of the formula must go through the rules."""
    return all(_is_known(atom) and is_quick(atom.args[0]) for atom in atoms_of(formula))


def _is_known(atom: Expr) -> bool:
    if is_mean(atom) or isinstance(atom, Var) or (isinstance(atom, Cumulant) and atom.args[1] in (2, 3)):
        return atom.given is S.true
    of_level = isinstance(atom, VaR | TVaR | CTE | TCE) and atom.args[1].is_Rational
    return atom.args[0] == X and (of_level or isinstance(atom, Extreme | DistortedMean | Indifference | MeanUnder))


def _measure(atom: Expr) -> Measure:
    if not _is_known(atom):
        return lambda values, weights: _by_rules(atom, values, weights)
    if is_mean(atom) or isinstance(atom, Var | Cumulant):
        outcomes = _outcomes(atom.args[0])
        order = 1 if is_mean(atom) else 2 if isinstance(atom, Var) else int(atom.args[1])
        return lambda values, weights: _cumulant(outcomes(values, weights), weights, order)
    if isinstance(atom, MeanUnder):
        return lambda values, weights: sum(evaluator(q)({}) * v for q, v in zip(atom.args[1], values, strict=True))
    if isinstance(atom, Extreme):
        return lambda values, weights: arb((max if atom.args[1] > 0 else min)(values))
    if isinstance(atom, Indifference):
        return lambda values, weights: _root(evaluator(atom.gap), values, weights)
    if isinstance(atom, DistortedMean):
        g = evaluator(atom.args[1](s))
        return lambda values, weights: sum(
            ((b - a) * g({s: arb(_beyond(a, values, weights))}) for a, b in pairwise(sorted(set(values)))),
            arb(min(values)),
        )
    return lambda values, weights: _tail_measure(atom, values, weights)


def _cumulant(outcomes: list[arb], weights: Column, order: int) -> arb:
    """Up to order 3, where it is a central moment."""
    centre = _mean(outcomes, weights)
    if order == 1:
        return centre
    moment = _mean([prod([value - centre] * order) for value in outcomes], weights)
    return moment.nonnegative_part() if order == 2 else moment


def _beyond(point: fmpq, values: Column, weights: Column) -> fmpq:
    return sum((weight for value, weight in zip(values, weights, strict=True) if value > point), fmpq(0))


def _tail_measure(atom: Expr, values: Column, weights: Column) -> arb:
    tail = 1 - fraction(atom.args[1])
    chances = {value: _beyond(value, values, weights) for value in values}
    quantile = min(value for value, chance in chances.items() if chance < tail or (chance == tail and not atom.args[2]))
    if isinstance(atom, VaR):
        return arb(quantile)
    if isinstance(atom, CTE | TCE):
        atom_there = sum(weight for value, weight in zip(values, weights, strict=True) if value == quantile)
        tail = chances[quantile] + (atom_there if isinstance(atom, TCE) else 0)
    return quantile + _mean([max(value - quantile, fmpq(0)) for value in values], weights) / arb(tail)


def _root(gap: Callable, values: Column, weights: Column) -> arb:
    def at(premium: arb) -> arb:
        return _mean([gap({h: premium, x: arb(value)}) for value in values], weights)

    low, high = arb(min(values)), arb(max(values))
    if min(values) == max(values) and at(low).contains(0):
        return low
    start, stop = at(low), at(high)
    if not (start.is_finite() and stop.is_finite()) or start * stop > 0:
        return arb.nan()
    # Ridders' method. It at least halves the bracket, and a guess counts once the sign changes across it.
    margin, previous = (high - low) / 2**_BITS, low
    for _ in range(_BITS):
        middle = ((low + high) / 2).mid()
        centre = at(middle)
        guess = (middle + (middle - low) * start.sgn() * centre / (centre * centre - start * stop).sqrt()).mid()
        if not low < guess < high:
            guess = middle
        value = at(guess)
        settled = value.contains(0) or abs(guess - previous) < margin * 2 ** (_BITS // 2)
        if settled and at(guess - margin) * at(guess + margin) < 0:
            return (guess - margin).union(guess + margin)
        for point, height in ((middle, centre), (previous := guess, value)):
            if low < point < high:
                low, start, high, stop = (
                    (point, height, high, stop) if height * start > 0 else (low, start, point, height)
                )
    return low.union(high)


def _by_rules(atom: Expr, values: Column, weights: Column) -> arb:
    exact = [[Rational(int(number.p), int(number.q)) for number in column] for column in (values, weights)]
    try:
        value = value_of(atom.xreplace({X: Scenarios(exact[0], weights=exact[1])[0]}))
        return evaluator(value)({}) if value.is_number else arb.nan()
    except SympremError:
        return arb.nan()


def screen(formula: Expr) -> Measure:
    """The premium of a formula without symbols."""
    outcomes = _outcomes(formula)
    return cache(lambda values, weights: outcomes(values, weights)[0])
