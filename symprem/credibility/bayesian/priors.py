"""Two ways to state a model: a prior known up to a constant, and a law for each class of risk."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Self

from sympy import Basic, Dict, Expr, Lt, Max, Min, S, Symbol, Tuple

from symprem.algebra.calculus.integration import integrate
from symprem.algebra.cases.exploring import less
from symprem.algebra.exact import Value, as_it_is, expression
from symprem.algebra.piecewise.pieces import Span, pieces
from symprem.algebra.tidy import tidy
from symprem.core.domains import Requirement
from symprem.core.parameters import Parameter, Role
from symprem.core.risk import copied, own_arguments, risks_in
from symprem.core.rules import Rewrite, Words
from symprem.errors import DomainError, InputError, UndefinedError
from symprem.laws.density import Density
from symprem.probability.derived_laws import Mixture, OneOf
from symprem.probability.outcomes import bounds, finite_law


class Normalised(Density):
    """A density that was divided by its integral here, and so needs no check."""

    def requirements(self) -> Iterator[Requirement]:
        return iter(())


def normalised(kernel: Expr, t: Symbol, span: Span) -> tuple[Normalised | None, Expr]:
    """The law proportional to a kernel, unless its integral is 0 or infinite, and that integral."""
    total = tidy(integrate(kernel, t, span.low, span.high))
    if total.is_infinite or total == 0:
        return None, abs(total)
    return Normalised(kernel / total, (t, span.low, span.high)), total


class Prior(Density):
    """A law whose density is proportional to a formula: Prior(formula, (x, low, high)). It may be improper.

    >>> BayesPremium(Poisson(Prior(1 / t, (t, 0, oo))), [1, 2, 6]).doit()
    3
    """

    letters = "ΘΛΞ"

    def requirements(self) -> Iterator[Requirement]:
        yield Requirement(Lt(self.low, self.high), lambda: f"Prior: low ({self.low}) must be below high ({self.high})")
        yield Requirement(S(not risks_in(*self.args)), lambda: "Prior: the formula and its range must not be random")

    def kernel(self, t: Symbol) -> Expr:
        span = Span(self.low, self.high)
        for part, negative in pieces(Max(-self.formula(t), 0), t, span):
            if negative != 0:
                raise DomainError(f"Prior: the formula is negative from {part.low} to {part.high}")
        return self.formula(t)

    def equivalent(self) -> Rewrite:
        (t,) = self.formula.variables
        law, total = normalised(self.kernel(t), t, Span(self.low, self.high))
        if law is None:
            raise UndefinedError(f"the prior is improper (its integral is {total}), so only a posterior has moments")
        return Rewrite(law, Words("dividing by the integral, {}", total))

    def density(self, x: Expr) -> Expr:
        return self.equivalent().expression.density(x)


_USAGE = "write ByClass(K, {1: risk, 2: risk, ...}), where K is a risk such as Discrete(...)"


class ByClass(OneOf):
    """A risk whose law depends on the class K, which stays the same from draw to draw: ByClass(K, {1: X1, 2: X2}).

    Given K = k, it has the law listed under k.

    >>> VHM(ByClass(Bernoulli(0.5), {0: Poisson(1), 1: Poisson(3)})).doit()
    1
    """

    positional = 3
    selector = Parameter(None)
    labels = Parameter(None, read=as_it_is)
    parts = Parameter(None, role=Role.COPY, read=as_it_is)

    @own_arguments(_USAGE)
    def __new__(cls, K: Value, laws: Mapping[Value, Value], *, name: str | None = None) -> Self:
        if not isinstance(laws, Mapping | Dict) or not laws:
            raise InputError(_USAGE)
        selector = expression(K, "ByClass: the class")
        labels, parts = (
            Tuple(*(expression(v, "ByClass: an entry") for v in side)) for side in zip(*laws.items(), strict=True)
        )
        if not risks_in(selector) or not all(label.is_Rational for label in labels):
            raise InputError("ByClass: the class must be a risk, and the table's keys the numbers that it takes")
        if (law := finite_law(selector)) is None or (missing := [value for value in law if value not in labels]):
            trouble = "must take finitely many values" if law is None else f"{missing[0]} has no entry"
            raise InputError(f"ByClass: the class {trouble}")
        return super().__new__(cls, selector, labels, parts, name=name)

    def hints(self) -> dict[Basic, Sequence[str]]:
        return {self.selector: "KJ"}

    def because(self) -> Words:
        return Words("the law of {} in each class", self)

    def equivalent(self) -> Rewrite | None:
        if risks_in(self.selector):
            return None
        *others, (_, last) = sorted(zip(self.labels, self.parts, strict=True), key=lambda entry: entry[0])
        chosen = next((part for label, part in others if not less(label, self.selector)), last)
        return Rewrite(
            copied(chosen, keep_names=True) if not self.parameter_risks else Mixture([(1, chosen)]), Words("its class")
        )

    @property
    def support(self) -> tuple[Expr, Expr]:
        lows, highs = zip(*map(bounds, self.parts), strict=True)
        return Min(*lows), Max(*highs)

    def outcomes(self) -> dict[Expr, Expr] | None:
        return None if (found := self.equivalent()) is None else finite_law(found.expression)

    def expect(self, g: Expr, x: Symbol) -> Expr | None:
        return None if (found := self.equivalent()) is None else Mixture([(1, found.expression)]).expect(g, x)

    def shown_parameters(self) -> list[tuple[str | None, object]]:
        return [(None, self.selector), (None, dict(zip(self.labels, self.parts, strict=True)))]
