"""Proofs that a premium is at least the mean, or at most the maximal loss."""

from collections.abc import Iterator
from itertools import islice, product

from sympy import Dummy, Expr, Mul, S

from symprem.algebra.cases.signs import NONNEGATIVE, NONPOSITIVE, signs
from symprem.algebra.piecewise.profiles import UNIT, profile, smooth_pieces
from symprem.algebra.piecewise.sign_charts import always, signs_on, surely
from symprem.axioms.formulas import MEAN, Indifference, X, h, is_mean, linear_terms, masked, s, x
from symprem.axioms.proofs.shapes import (
    AT_MOST,
    CURVES,
    MOVES,
    Proof,
    balance,
    distortion,
    function_words,
    vanishes,
)
from symprem.axioms.properties import Priced, Property
from symprem.core.quantity import atoms_of
from symprem.core.risk import risks_in
from symprem.core.rules import Chain, Row, Words
from symprem.premiums.distortion import DistortedMean
from symprem.premiums.scenario import MeanUnder
from symprem.probability.distribution import Extreme
from symprem.probability.outcomes import direction
from symprem.probability.quantiles import VaR
from symprem.probability.quantities import Var
from symprem.probability.risk_measures import CTE, TCE, TVaR

MOST = Extreme(X)
Bound = tuple[Expr, Words]
_MOST_COMBINATIONS = 32


def _weighted_means(formula: Expr) -> dict[Expr, Expr]:
    """Each term E[X w(X)]/E[w(X)] of the formula, with its w(x) ≥ 0."""
    found = {}
    for part in linear_terms(formula):
        top, bottom = part.as_numer_denom() if len(Mul.make_args(part)) == 2 else (part, S.One)
        if is_mean(top) and is_mean(bottom) and (top.args[0] / bottom.args[0]).powsimp() == X:
            w, symbols = masked(bottom.args[0])
            if not symbols and not risks_in(w) and signs(w) <= NONNEGATIVE:
                found[part] = w
    return found


def _of_weighted_mean(w: Expr, side: int) -> Iterator[Bound]:
    if side > 0:
        yield MOST, Words("a weighted mean is at most the largest value")
    if (shape := profile(w, x)).whole and shape.moves(-side):
        yield MEAN, Words(f"Chebyshev's covariance inequality, as {{}} is {MOVES[-side]}", w)


def _of_mean(atom: Expr, side: int, to_mean: bool) -> Iterator[Bound]:
    g, symbols = masked(atom.args[0])
    if risks_in(g):
        return
    if signs(g) <= (NONPOSITIVE if side > 0 else NONNEGATIVE):
        yield S.Zero, Words(f"{{}} is never {'positive' if side > 0 else 'negative'}", atom.args[0])
    if not (shape := profile(g, x)).whole:
        return

    def at(point: Expr) -> Expr:
        return g.xreplace({x: point}).xreplace(symbols)

    if shape.curves(-side):
        yield at(MEAN), Words.join(", as ", [Words("Jensen's inequality"), function_words(g, symbols, CURVES[-side])])
    if not to_mean and shape.moves(side):
        yield at(MOST), function_words(g, symbols, MOVES[side])
    if not to_mean and shape.curves(side) and at(S.Zero).is_infinite is not True:
        chord = at(S.Zero) + (at(MOST) - at(S.Zero)) * MEAN / MOST
        yield chord, Words.join(", so its chord bounds it", [function_words(g, symbols, CURVES[side]), Words("")])


def _of_atom(atom: Expr, side: int, to_mean: bool) -> Iterator[Bound]:
    """Upper (side 1) or lower (side -1) bounds."""
    if atom in (MEAN, MOST):
        yield atom, Words("")
    if is_mean(atom) and atom != MEAN:
        yield from _of_mean(atom, side, to_mean)
    elif isinstance(atom, Var) and atom.given is S.true and side < 0:
        yield S.Zero, Words("a variance is never negative")
    elif atom.args[0] != X:
        return
    elif isinstance(atom, DistortedMean) and distortion(g := atom.args[1]):
        yield from [(MOST, Words("the integrand is at most 1, and 0 beyond the largest loss"))] * (side > 0)
        if _beside_diagonal(g(s) - s, NONPOSITIVE if side > 0 else NONNEGATIVE):
            yield MEAN, Words(f"{{}} is at {'most' if side > 0 else 'least'} {{}} on the unit interval", g(s), s)
    elif isinstance(atom, Indifference) and (gap := balance(atom)) is not None and vanishes(gap.xreplace({h: x})):
        shape = profile(gap, x)
        if shape.curves(side):
            yield MEAN, Words.join(", as ", [Words("Jensen's inequality"), function_words(gap, {}, CURVES[side])])
        if side > 0 and shape.moves(-1):
            yield MOST, Words("{} rises with {} and falls with {}", gap, h, x)
    elif isinstance(atom, VaR | TVaR | CTE | TCE | Extreme | MeanUnder) and side > 0:
        yield MOST, Words("{} never exceeds the largest loss", atom)
    elif isinstance(atom, TVaR | CTE | TCE) or atom == MOST:
        yield MEAN, Words("{} leaves out only the smallest losses", atom)
    elif isinstance(atom, VaR | Extreme | MeanUnder):
        yield S.Zero, Words("{} is never negative", atom)


def _beside_diagonal(gap: Expr, wanted: frozenset[int]) -> bool:
    """For the difference of a distortion and the identity, which is zero at both ends."""
    shape = profile(gap, s, UNIT)
    if shape.curves(1 if wanted == NONPOSITIVE else -1):
        return True
    # A monotone g lies between its one-sided limits, so the open pieces decide.
    return always(lambda: all(signs_on(f, s, span) <= wanted for span, f in smooth_pieces(gap, s, UNIT)))


def by_bounding(formula: Expr, claim: Property) -> Proof | None:
    """Replace each quantity by a bound on the side that moves the premium toward what it is compared with."""
    side, target = (-1, MEAN) if claim.name == "risk_loading" else (1, MOST)
    weighted = _weighted_means(formula)
    marks = {part: Dummy(nonnegative=True) for part in weighted}
    plain, symbols = masked(sum(c * marks.get(part, part) for part, c in linear_terms(formula).items()))
    symbols |= {mark: part for part, mark in marks.items()}
    choices = []
    for symbol, atom in symbols.items():
        way = 1 if atom == MEAN else direction(plain, symbol)
        if not way:
            return None
        found = (
            _of_weighted_mean(weighted[atom], side * way) if atom in weighted else _of_atom(atom, side * way, side < 0)
        )
        choices.append(list(found))
    for chosen in islice(product(*choices), _MOST_COMBINATIONS):
        bound = plain.xreplace({symbol: value for symbol, (value, _) in zip(symbols, chosen, strict=True)})
        if _is_nonnegative(side * (target - bound)):
            reasons = [reason for _, reason in chosen if reason.template]
            rows = [Row(formula, Words("the principle"))]
            rows += [Row(bound, Words.join("; ", reasons), relation=AT_MOST[side])] * (bound != formula)
            last = "=" if vanishes(masked(target - bound)[0]) else AT_MOST[side]
            why = Words("simplifying") if last == "=" else Words("as {} lies between 0 and {}", MEAN, MOST)
            return [Chain(Priced(X), (*rows, *[Row(target, why, relation=last)] * (bound != target)))]
    return None


def _is_nonnegative(gap: Expr) -> bool:
    """For every 0 ≤ E[X] ≤ ess sup X."""
    if not set(atoms_of(gap)) <= {MEAN, MOST} or gap.has(S.NaN, S.ComplexInfinity):
        return False
    m, d = Dummy(positive=True), Dummy(positive=True)
    regions = [{MEAN: m, MOST: m + d}, {MEAN: m, MOST: m}]
    at_zero = gap.xreplace({MEAN: S.Zero}).xreplace({MOST: S.Zero})
    return all(surely(value, NONNEGATIVE) for value in [*map(gap.xreplace, regions), at_zero])
