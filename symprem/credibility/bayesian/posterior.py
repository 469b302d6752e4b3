"""Posterior and predictive laws, which are ordinary risks."""

from collections.abc import Iterator
from typing import Self

from sympy import Eq, Expr, S, Symbol, oo

from symprem.algebra.exact import Entries, Value, as_it_is, expression
from symprem.algebra.piecewise.pieces import Span
from symprem.core.domains import Requirement
from symprem.core.parameters import Parameter, Role
from symprem.core.rewriting import resolve
from symprem.core.risk import RandomVariable, Risks, fix, in_order, label_of, lineage, own_arguments, risks_in
from symprem.core.rules import Line, Rewrite, Words
from symprem.core.statements import Distributed
from symprem.credibility.bayesian.likelihood import formula_of, plain_law
from symprem.credibility.bayesian.priors import ByClass
from symprem.credibility.bayesian.updating import Replaced, Tabled, Weighted, update
from symprem.credibility.model import parameters, read_model, within_range
from symprem.data.observations import Data
from symprem.data.reading import read_draws
from symprem.errors import InputError
from symprem.laws.continuous import ContinuousLaw
from symprem.laws.density import Density
from symprem.laws.law import Law
from symprem.laws.recognising import count_family, density_family
from symprem.probability.classes import classes
from symprem.probability.derived_laws import Given
from symprem.probability.outcomes import finite_law, stand_in
from symprem.probability.quantities import PDF, mean
from symprem.probability.same_values import OnSameValues

BAYES = Words("Bayes' theorem")


class _Updated(OnSameValues):
    """The law of `subject` given data that are draws of `risk`."""

    subject: Expr
    risk: Expr
    data: Data

    @property
    def shared(self) -> Risks:
        raise NotImplementedError

    def requirements(self) -> Iterator[Requirement]:
        yield Requirement(
            S(bool(self.data.events) or not risks_in(self.data)),
            lambda: f"{type(self).__name__}: the data must not be random",
        )
        yield from within_range(self.data, self.risk)

    def because(self) -> Words:
        return BAYES

    @property
    def underlying(self) -> Expr:
        return self.subject

    def _update(self) -> Tabled | Replaced | Weighted:
        return update(self.risk, self.data, self.shared, self.label if self.shared == (self.subject,) else "")

    def equivalent(self) -> Rewrite | None:
        found = self._update()
        if isinstance(found, Weighted):
            return None
        law, working = found.law(self.subject), found.working() if isinstance(found, Tabled) else found.lines
        if isinstance(found, Replaced) and (named := marginal_law(law)) is not None:
            law = named.standing_for(self)
            working += (Line(Distributed(law), Words("averaging over the posterior")),)
        return Rewrite(law.standing_for(self) if isinstance(law, RandomVariable) else law, BAYES, working)

    def outcomes(self) -> dict[Expr, Expr] | None:
        if classes(self.shared) is None:
            return None
        found = self.equivalent()
        return finite_law(found.expression) if found else None

    def expect(self, g: Expr, x: Symbol) -> Expr | Rewrite:
        found = self._update()
        if isinstance(found, Weighted):
            return found.mean(g.xreplace({x: self.subject}))
        return mean(g.xreplace({x: found.law(self.subject)}))

    def pdf(self, x: Expr) -> Expr | None:
        found = self._update()
        if not isinstance(found, Weighted) or self.shared != (self.subject,) or not self.is_continuous:
            return None
        if (prior := resolve(PDF.build(self.subject, x))) == 0:
            return prior
        return prior * fix(found.likelihood, {self.subject: x}) / mean(found.likelihood)


def marginal_law(X: Expr) -> Law | None:
    """The named law, if there is one, of a risk whose one parameter has a conjugate prior.

    By Bayes' theorem f(x) = f(x | θ) π(θ)/π(θ | x) at any θ, so no integral is needed.
    """
    if not isinstance(X, Law) or len(X.ancestors) != 1 or isinstance(prior := X.ancestors[0], Density):
        return None
    if not isinstance(prior, ContinuousLaw):
        return None
    t, span = stand_in(prior)
    with span.containing(t):
        conditional = plain_law(fix(X, {prior: t}))
    if (found := formula_of(conditional)) is None or conditional.support not in ((0, oo), (-oo, oo)):
        return None
    x, f = found
    if (posterior := density_family(f * prior.density(t), t, span)) is None or posterior.support != prior.support:
        return None
    kernel = (f / posterior.density(t)).xreplace({t: S.Half if span.low.is_extended_nonpositive else span.low + 1})
    if isinstance(conditional, ContinuousLaw):
        return density_family(kernel, x, Span(*conditional.support))
    return count_family(kernel, x)


def _given(subject: Expr, X: Expr) -> Expr:
    """X with the subject as its parameter, where the two are merely dependent, like columns of a joint table."""
    family, own = set(lineage(risks_in(X))), set(lineage(risks_in(subject)))
    drawn = family - set(lineage(parameters(X)))
    beside = [risk for risk in risks_in(subject) if risk not in family and drawn & set(risk.ancestors)]
    if not beside or own.issuperset(risks_in(X)):
        return X
    if len(risks_in(subject)) > 1 or parameters(X) or (law := finite_law(beside[0])) is None:
        raise InputError("Posterior: it is not clear what stays the same from draw to draw; make it a parameter of X")
    return ByClass(beside[0], {value: Given(X, Eq(beside[0], value)) for value in law})


class Posterior(_Updated):
    """The law of a parameter of X, or of anything that depends on its parameters, given draws of X.

    Its density is proportional to the likelihood times the prior.

    >>> T = Beta(1, 1)
    >>> E(Posterior(T, Bernoulli(T), [1, 1, 0])).doit()
    3/5
    """

    positional = 3
    subject = Parameter(None, role=Role.CLOSED)
    risk = Parameter(None, role=Role.CLOSED)
    data = Parameter(None, role=Role.CLOSED, read=as_it_is)

    @own_arguments("write Posterior(parameter, X, data), where the data are draws of X")
    def __new__(cls, parameter: Value, X: Value, data: Entries, *, name: str | None = None) -> Self:
        subject, X = (expression(value, "Posterior: an argument") for value in (parameter, X))
        data = read_draws(data, X, "Posterior")
        if subject == X:
            raise InputError("Posterior: the parameter comes first; for the next draw, write Predictive(X, data)")
        if set(lineage(risks_in(subject))).isdisjoint(lineage(risks_in(X, *data.events))):
            raise InputError(
                "Posterior: the first argument has nothing in common with the observed risk; name the parameter and "
                "use it in both, as in T = Gamma(...); Posterior(T, Poisson(T), data)"
            )
        return super().__new__(cls, subject, _given(subject, X), data, name=name)

    @property
    def letters(self) -> tuple[str, ...]:
        """A parameter keeps its letter, with a mark."""
        return (
            (f"{label_of(self.subject) or 'Theta'}_post",)
            if self.subject.is_Atom or isinstance(self.subject, RandomVariable)
            else tuple("YWV")
        )

    @property
    def shared(self) -> Risks:
        observed = (self.risk, *self.data.events)
        # A risk that the subject has in common with the draws is a parameter, even where it is a plain factor.
        common = set(lineage(risks_in(self.subject))) & set(lineage(risks_in(*observed)))
        direct = common - set(lineage(parameters(*observed)))
        if common.issuperset(risks_in(self.risk)):
            return parameters(*observed)  # the subject is about the next draw
        return parameters(*observed, also=in_order(direct))


class Predictive(_Updated):
    """The law of the next draw of X, given earlier draws.

    The law of X given its parameters, averaged over their posterior.

    >>> P(Eq(Predictive(Poisson(Exponential(rate=1)), [0]), 0)).doit()
    2/3
    """

    positional, letters = 2, "YWVU"
    risk = Parameter(None, role=Role.CLOSED)
    data = Parameter(None, role=Role.CLOSED, read=as_it_is)

    @own_arguments("write Predictive(X, data), where the data are draws of X")
    def __new__(cls, X: Value, data: Entries, *, name: str | None = None) -> Self:
        X = read_model(X, "Predictive")
        return super().__new__(cls, X, read_draws(data, X, "Predictive"), name=name)

    @property
    def subject(self) -> Expr:
        return self.risk

    @property
    def shared(self) -> Risks:
        return parameters(self.risk, *self.data.events)
