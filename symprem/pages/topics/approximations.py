"""Risks that stand in for a sum."""

from sympy import Expr, S, oo, sqrt

from symprem.algebra.cases.spans import Span
from symprem.algebra.exact import fresh
from symprem.algebra.piecewise.pieces import checked_pieces
from symprem.algebra.special.normal import Phi
from symprem.algebra.special.switches import Indicator
from symprem.algebra.spelled import Factors, Kept, Minus, Over, Terms, sum_of
from symprem.core.rewriting import resolve
from symprem.core.rules import Words
from symprem.pages.introductions import Description, description
from symprem.pages.names import Names
from symprem.pages.openings import Opened, Situation
from symprem.pages.topics.means import Mean, under
from symprem.probability.quantities import E, Var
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
