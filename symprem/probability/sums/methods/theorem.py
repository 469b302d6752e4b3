"""A theorem names the law of the sum."""

from typing import Self

from sympy import Expr, S, Symbol

from symprem.algebra.calculus.summation import at
from symprem.core.risk import RandomVariable, risks_in
from symprem.core.rules import Rewrite, Words
from symprem.laws.counting import CountLaw
from symprem.laws.gamma import Exponential
from symprem.probability.quantiles import VaR
from symprem.probability.quantities import PDF, mean
from symprem.probability.sums.compound import Compound
from symprem.probability.sums.letters import unused_letter, with_letters
from symprem.probability.sums.method import FindsDensities, FindsMeans, FindsQuantiles
from symprem.probability.sums.named_mixtures import as_gamma
from symprem.probability.sums.named_sums import named_law
from symprem.probability.sums.panjer_class import simplest
from symprem.probability.sums.transforms.summands import exponential_terms


class Theorem(FindsMeans, FindsDensities, FindsQuantiles):
    """For a random sum with a simpler law, such as a geometric sum of exponential claims."""

    rank = 10

    def __init__(self, Y: Compound, found: Rewrite) -> None:
        super().__init__(Y)
        label = Y.label if isinstance(found.expression, RandomVariable) or not Y.label else unused_letter("TRQ", Y)
        self.law, self.working = with_letters(found.expression, label, Y)
        self.reason = found.reason

    @classmethod
    def of(cls, Y: Expr) -> Self | None:
        if not isinstance(Y, Compound) or Y.parameter_risks:
            return None
        return cls(Y, found) if (found := named_law(Y) or _thinned_exponentials(Y)) else None

    def mean_of(self, g: Expr, x: Symbol) -> Rewrite:
        value = mean(g.xreplace({x: self.law})) if risks_in(self.law) else at(g, x, self.law)
        return Rewrite(value, self.reason, self.working)

    def density_at(self, x: Expr) -> Rewrite:
        return Rewrite(PDF.build(self.law, x), self.reason, self.working)

    def quantile(self, level: Expr, upper: bool) -> Rewrite:
        return Rewrite(VaR.build(self.law, level, S(upper)), self.reason, self.working)


def _thinned_exponentials(Y: Compound) -> Rewrite | None:
    """Exponential claims under a deductible are fewer claims with the same law."""
    N, X = simplest(Y.number), Y.claim
    if not isinstance(N, CountLaw) or Y.lattice_step is not None or X.has(Compound) or as_gamma(X):
        return None
    terms = {key: c for key, c in (exponential_terms(X) or {}).items() if key != (0, 0, 0)}
    if len(terms) != 1:
        return None
    (((shift, rate, order), c),) = terms.items()
    if shift != 0 or order != 1 or (kept := N.thinned(c / rate)) is None:
        return None
    return Rewrite(Y.like(kept, Exponential(mean=1 / rate)), Words("counting only the claims above zero"))
