"""Proofs of subadditivity (way 1) and superadditivity (way -1), from the parts of the formula."""

from sympy import Abs, Add, Expr, Max, Min, Rel, sqrt

from symprem.algebra.cases.signs import NONNEGATIVE, NONPOSITIVE, POSITIVE, signs
from symprem.algebra.piecewise.profiles import profile
from symprem.algebra.piecewise.sign_charts import surely
from symprem.axioms.formulas import MEAN, Indifference, X, Y, h, is_mean, linear_terms, masked, s, x
from symprem.axioms.proofs.shapes import AT_MOST, CURVES, Proof, balance, degree, distortion, function_words, vanishes
from symprem.axioms.properties import Priced, Property
from symprem.core.risk import RandomVariable, risks_in
from symprem.core.rules import Chain, Line, Row, Words
from symprem.premiums.distortion import DistortedMean
from symprem.premiums.scenario import MeanUnder
from symprem.probability.distribution import Extreme
from symprem.probability.quantiles import VaR
from symprem.probability.quantities import Cov, StopLoss, Var
from symprem.probability.risk_measures import TVaR


def _sides(part: Expr) -> tuple[Expr, Expr]:
    return part.xreplace({X: X + Y}), Add(part, part.xreplace({X: Y}), evaluate=False)


def _lemma(part: Expr, way: int, reason: Words) -> Proof:
    return [Line(Rel(*_sides(part), "<=" if way > 0 else ">=", evaluate=False), reason)]


def _both(part: Expr) -> bool:
    return _lemmas(part, 1) == [] and _lemmas(part, -1) == []


def _all(parts: list[tuple[Expr, int]]) -> Proof | None:
    found = [_lemmas(part, way) for part, way in parts]
    return None if None in found else [block for proof in found for block in proof or ()]


def _lemmas(part: Expr, way: int) -> Proof | None:
    """What shows the inequality for a part, which may be random: it then holds in every scenario."""
    if not part.has(RandomVariable):
        return [] if surely(way * part, NONNEGATIVE) else None
    if part == X or (isinstance(part, MeanUnder) and part.args[0] == X):
        return []
    if (terms := linear_terms(part)) != {part: 1}:
        needs = [(c, way) for term, c in terms.items() if term == 1]
        for term, c in terms.items():
            ways = [way] if surely(c, NONNEGATIVE) else [-way] if surely(c, NONPOSITIVE) else [1, -1]
            needs += [(term, side) for side in ways if term != 1]
        return _all(needs)
    if isinstance(part, Max if way > 0 else Min) and (inner := _all([(arm, way) for arm in part.args])) is not None:
        return inner + _lemma(part, way, Words("each arm is bounded by the right side"))
    if isinstance(part, Abs) and way > 0 and _both(part.args[0]):
        return _lemma(part, way, Words("triangle inequality"))
    if is_mean(part):
        inner = _lemmas(part.args[0], way)
        return inner + _lemma(part, way, Words("taking means")) if inner else inner
    if risks_in(part):
        return _of_function(part, way)
    return _of_norm(part, way) if part.is_Pow else _of_location(part, way)


def _of_function(part: Expr, way: int) -> Proof | None:
    g, symbols = masked(part)
    if symbols or risks_in(g) or not ((shape := profile(g, x)).whole and shape.curves(-way)):
        return None
    if not surely(way * g.subs(x, 0), NONNEGATIVE):
        return None
    start = Words(f"not {'negative' if way > 0 else 'positive'} at 0")
    return _lemma(part, way, Words.join(" and ", [function_words(g, {}, CURVES[-way]), start]))


def _of_norm(part: Expr, way: int) -> Proof | None:
    if part == sqrt(Var(X)) and way > 0:
        spread = Var(X) + Var(Y)
        rows = (
            Row(sqrt(spread + 2 * Cov(X, Y)), Words("variance of a sum")),
            Row(sqrt(spread + 2 * sqrt(Var(X)) * sqrt(Var(Y))), Words("Cauchy-Schwarz inequality"), relation="≤"),
            Row(_sides(part)[1], Words("a perfect square")),
        )
        return [Chain(_sides(part)[0], rows)]
    if not is_mean(part.base):
        return None
    g, p = part.base.args[0].as_base_exp()
    if p * part.exp != 1 or not (surely(p, POSITIVE) and surely(way * (p - 1), NONNEGATIVE)):
        return None
    inner = [] if p.is_even and _both(g) else _lemmas(g, way) if signs(masked(g)[0]) <= NONNEGATIVE else None
    reason = Words("Minkowski's inequality" + ", reversed for a power below 1" * (way < 0))
    return None if inner is None else inner + _lemma(part, way, reason)


def _of_location(part: Expr, way: int) -> Proof | None:
    if not part.args or part.args[0] != X:
        return None
    if isinstance(part, Extreme) and part.args[1] == way:
        return _lemma(part, way, Words("each risk is bounded by its own extreme"))
    if isinstance(part, TVaR) and way > 0:
        d, tail = VaR.build(*part.args) + VaR.build(Y, *part.args[1:]), 1 - part.args[1]
        apart = Add(*(StopLoss(risk, VaR.build(risk, *part.args[1:])) for risk in (X, Y)))
        rows = (
            Row(d + StopLoss(X + Y, d) / tail, Words("the quantile minimises this over all retentions"), relation="≤"),
            Row(d + apart / tail, Words("the positive part is subadditive"), relation="≤"),
            Row(_sides(part)[1], Words("tail value at risk")),
        )
        return [Chain(_sides(part)[0], rows)]
    if isinstance(part, DistortedMean) and (shape := distortion(part.args[1])) and shape.curves(-way):
        return _lemma(part, way, Words(f"Choquet's theorem, as {{}} is a {CURVES[-way]} distortion", part.args[1](s)))
    if isinstance(part, Indifference) and (gap := balance(part)) is not None and degree(gap, h, x) is not None:
        # X + Y, in units of the two premiums' sum, is an average of X and Y in units of their own premiums.
        if (shape := profile(gap, x)).whole and shape.curves(-way) and shape.moves(-1) and vanishes(gap.subs(h, x)):
            reason = f"Jensen's inequality, as {{}} is homogeneous, and {CURVES[-way]} in {{}}"
            return _lemma(part, way, Words(reason, gap, x))
    return None


def by_parts(formula: Expr, claim: Property) -> Proof | None:
    way = 1 if claim.relation == "<=" else -1
    if (lemmas := _lemmas(formula, way)) is None:
        return None
    together, apart = _sides(formula)
    reason = Words("as shown above" + "; the mean is additive" * formula.has(MEAN) if lemmas else "term by term")
    rows = (
        Row(together, Words("the principle")),
        Row(apart, reason, relation=AT_MOST[way]),
        Row(Priced(X) + Priced(Y), Words("the principle")),
    )
    return [*dict.fromkeys(lemmas), Chain(Priced(X + Y), rows)]
