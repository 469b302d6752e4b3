"""A law given by its quantile function."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from sympy import Expr, Integral, S, oo

from symprem.algebra.cases.exploring import less
from symprem.algebra.exact import fresh
from symprem.algebra.piecewise.pieces import Span
from symprem.algebra.tidy import tidy
from symprem.core.domains import Requirement
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.errors import DomainError
from symprem.laws.bounded import Uniform
from symprem.laws.density import OfVariable
from symprem.probability.own.formulas import end_values, in_every_case, negative_part, smooth_parts, soundness
from symprem.probability.quantiles import VaR
from symprem.probability.restated import Restated
from symprem.probability.risk_measures import TVaR


class _Rise(NamedTuple):
    levels: Span
    start: Expr
    stop: Expr


class FromQuantile(OfVariable, Restated):
    """The law with this quantile function of u between 0 and 1, written FromQuantile(formula, u).

    It is the law of the formula at a uniform u. Where the formula is constant, the law has an atom.

    >>> E(FromQuantile(u**2, u)).doit()
    1/3
    """

    title = "quantile function"

    def because(self) -> Words:
        return Words("quantile function of {}", self)

    def rises(self) -> list[_Rise]:
        u, rises = fresh("u", *self.free_symbols, positive=True), []
        refusal = "FromQuantile: the formula is no quantile function, because it decreases"
        for span, q in smooth_parts(self.formula(u), u, Span(S.Zero, S.One), "FromQuantile"):
            if wrong := negative_part(tidy(q.diff(u)), u, span):
                raise DomainError(f"{refusal} between {wrong.low} and {wrong.high}")
            rises.append(_Rise(span, *end_values(q, u, span)))
        for before, after in pairwise(rises):
            if less(after.start, before.stop):
                raise DomainError(f"{refusal} at {after.levels.low}")
        return rises

    def requirements(self) -> Iterator[Requirement]:
        yield soundness(self, FromQuantile.rises)

    @property
    def support(self) -> tuple[Expr, Expr]:
        cases = [] if self.parameter_risks else in_every_case(self, FromQuantile.rises)
        lows, highs = {rises[0].start for rises in cases}, {rises[-1].stop for rises in cases}
        return lows.pop() if len(lows) == 1 else -oo, highs.pop() if len(highs) == 1 else oo

    @property
    def is_continuous(self) -> bool:
        cases = in_every_case(self, FromQuantile.rises)
        return bool(cases) and all((rise.stop - rise.start).is_extended_positive for rises in cases for rise in rises)

    def restated(self) -> Rewrite:
        self.rises()
        return Rewrite(self.formula(Uniform(0, 1)), Words("the quantile function at a uniform level"))

    def moment(self, k: Expr) -> Expr | None:
        self.rises()
        u = fresh("u", *self.free_symbols, positive=True)
        return Integral(self.formula(u) ** k, (u, 0, 1)) if k.is_Integer and k > 0 else None


@rule(VaR, "", Stage.LAW, rank=-3)
def given_quantile(quantity: VaR) -> Rewrite | None:
    """At a jump the lower quantile is the limit from the left, whatever value the formula has there."""
    X, level, upper = quantity.args
    if not isinstance(X, FromQuantile) or X.parameter_risks:
        return None
    rises = X.rises()
    for before, after in pairwise(rises):
        if less(level, after.levels.low):
            break
        if not less(after.levels.low, level):
            return Rewrite(after.start if upper else before.stop, X.because())
    return Rewrite(X.formula(level), X.because())


@rule(TVaR, "the mean of the quantiles above the level", Stage.DEFINITION, rank=-1)
def mean_of_quantiles(quantity: TVaR) -> Expr | None:
    X, level, _ = quantity.args
    if not isinstance(X, FromQuantile) or X.parameter_risks:
        return None
    X.rises()
    u = fresh("u", *quantity.free_symbols, positive=True)
    return Integral(X.formula(u), (u, level, 1)) / (1 - level)
