"""Risks that stand in for a sum."""

from sympy import Expr, S, oo, sqrt

from symprem.algebra.cases.spans import Span
from symprem.algebra.exact import fresh
from symprem.algebra.piecewise.pieces import checked_pieces
from symprem.algebra.special.normal import Phi
from symprem.algebra.special.switches import Indicator
from symprem.algebra.spelled import Factors, Kept, Minus, Over, Terms, done, sum_of
from symprem.algebra.tidy import tidy
from symprem.core.quantity import Quantity
from symprem.core.rewriting import resolve
from symprem.core.risk import risks_in
from symprem.core.rules import Chain, Row, Words
from symprem.pages.introductions import Description, description
from symprem.pages.names import Names, Written
from symprem.pages.numbers import ending
from symprem.pages.openings import Opened, Situation, opening
from symprem.pages.spelling import spelled
from symprem.pages.topics.means import Mean, under
from symprem.probability.conditioning import same_law
from symprem.probability.quantities import E, Skewness, Var
from symprem.probability.sums.approximations.by_moments import (
    Approximation,
    GammaApprox,
    NormalApprox,
    NormalPowerApprox,
)
from symprem.probability.sums.approximations.normal_power import NormalPower


@description.register
def approximation(law: Approximation, names: Names) -> Description:
    if isinstance(law, NormalApprox):
        kept = "mean and variance" + ", with a continuity correction" * bool(law.continuity)
    else:
        kept = "mean, variance and skewness" if isinstance(law, GammaApprox | NormalPowerApprox) else "mean"
    return Description(Words(f"is the {law.title} to {{}}: it has the same {kept}", law.risk))


@under(NormalApprox)
def with_continuity(found: Mean, at: Situation) -> Opened | None:
    law, k = found.law, fresh("k", found.f, integer=True)
    if not isinstance(found.f, Indicator):
        return None
    h, (mu, variance) = law.lattice_step or S.One, (resolve(kind(law.risk)) for kind in (E, Var))

    def up_to(point: Expr, half: Expr) -> Expr:
        return Phi(Over(Terms(Kept(point), half, Minus(Kept(mu))), sqrt(Kept(variance))))

    terms = []
    for span, value in checked_pieces(found.f.xreplace({found.x: h * k}), k, Span(-oo, oo, integers=True)):
        if value != 0:
            terms.append(S.One if span.high is oo else up_to(h * span.high, Kept(h / 2)))
            terms += [] if span.low is -oo else [Minus(up_to(h * span.low, Minus(Kept(h / 2))))]
    return Opened((sum_of(terms),), is_final=True)


@under(NormalPower)
def by_the_corrected_score(found: Mean, at: Situation) -> Opened | None:
    law, x = found.law, found.x
    if not isinstance(found.f, Indicator) or not law.skewness.is_positive or len(at.value.atoms(Phi)) != 1:
        return None
    parts = checked_pieces(found.f, x, Span(*law.support))
    if len(parts) != 2:
        return None
    skewness, score = Kept(law.skewness), Over(Terms(Kept(parts[0][0].high), Minus(Kept(law.mean))), Kept(law.sd))
    root = sqrt(Terms(Over(S(9), skewness**2), S.One, Factors(Over(S(6), skewness), score)))
    below = Phi(Terms(root, Minus(Over(S(3), skewness))))
    return Opened((below if parts[0][1] == 1 else Terms(S.One, Minus(below)),), is_final=True)


@opening(Quantity, same_law)
def with_three_moments(quantity: Quantity, at: Situation) -> Opened | None:
    """How the gamma part and the shift come from the moments."""
    laws = [law for law in risks_in(*quantity.args) if isinstance(law, GammaApprox) and not at.result.has(law)]
    if len(laws) != 1:
        return None
    moments = mu, variance, skewness = [kind(laws[0].risk) for kind in (E, Var, Skewness)]
    values = {moment: resolve(moment) for moment in moments}
    formulas = {
        "shape": 4 / skewness**2,
        "rate": 2 / (skewness * sqrt(variance)),
        "shift": Terms(mu, Minus(2 * sqrt(variance) / skewness)),
    }
    lines = []
    for name, formula in formulas.items():
        rows = ending([Row(formula), Row(spelled(formula, values))], tidy(done(formula).xreplace(values)), None)
        lines.append(Chain(Written.of(rf"\text{{{{{name}}}}}", name), tuple(rows)))
    *parts, law = at.working
    return Opened(working=(*parts, Words("Matching the three moments gives"), *lines, law))
