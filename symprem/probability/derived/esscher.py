"""The Esscher transform of a risk."""

from sympy import Add, Expr, Mul, S, Symbol, exp, log, oo

from symprem.algebra.cases.exploring import less
from symprem.algebra.tidy import tidy
from symprem.core.domains import REAL
from symprem.core.parameters import Parameter, Role
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.risk import independent_groups, risks_in, split_constant
from symprem.core.rules import Part, Rewrite, Words
from symprem.errors import UndefinedError
from symprem.laws.counts import Bernoulli, Binomial, Geometric, NegativeBinomial, Poisson
from symprem.laws.finite import Discrete
from symprem.laws.gamma import Exponential, Gamma
from symprem.laws.normal import InverseGaussian, Normal
from symprem.probability.distribution import Extreme
from symprem.probability.outcomes import finite_law
from symprem.probability.quantities import MGF, PDF, mean
from symprem.probability.same_values import OnSameValues
from symprem.probability.sums.compound import Compound
from symprem.probability.sums.panjer_class import simplest


class EsscherTransform(OnSameValues):
    """A new risk with the law of X reweighted by exp(h·x). It is undefined where E[exp(hX)] is infinite.

    Its density or mass is exp(h·x) f(x)/E[exp(hX)].

    >>> E(EsscherTransform(Poisson(m), h)).doit()
    m*exp(h)
    """

    positional = 2
    risk = Parameter(None, role=Role.CLOSED)
    h = Parameter(REAL)

    def because(self) -> Words:
        return Words("{} is an Esscher transform", self)

    @property
    def underlying(self) -> Expr:
        return self.risk

    def _norm(self) -> Expr:
        norm = MGF.build(self.risk, self.h)
        if not is_abstract(norm) and resolve(norm) is oo:
            raise UndefinedError(f"the Esscher transform is undefined, because the MGF is infinite at {self.h}")
        return norm

    def equivalent(self) -> Rewrite | None:
        if self.parameter_risks or is_abstract(self):
            return None
        norm, same = self._norm(), _tilted(self.risk, self.h)
        if same is None:
            return None
        return Rewrite(same, Words("reweighting by {} keeps the family", exp(self.h * Symbol("x"))), (Part(norm),))

    def outcomes(self) -> dict[Expr, Expr] | None:
        return None if self.parameter_risks else _reweighted(self.risk, self.h)

    def expect(self, g: Expr, x: Symbol) -> Expr:
        return mean(g.xreplace({x: self.risk}) * exp(self.h * self.risk)) / self._norm()

    def pdf(self, x: Expr) -> Expr:
        return exp(self.h * x) * PDF.build(self.risk, x) / self._norm()

    def extreme(self, side: int) -> Expr:
        self._norm()
        return Extreme(self.risk, side)


def _reweighted(X: Expr, h: Expr) -> dict[Expr, Expr] | None:
    if (table := finite_law(X)) is None:
        return None
    weights = {value: p * exp(h * value) for value, p in table.items()}
    return {value: weight / Add(*weights.values()) for value, weight in weights.items()}


def _tilted(X: Expr, h: Expr) -> Expr | None:
    """The transform in the family of X, where E[exp(hX)] is finite."""
    X = simplest(X)
    if not risks_in(X):
        return X
    if any(risk.parameter_risks for risk in risks_in(X)):
        return None
    if len(groups := independent_groups(Add.make_args(X))) > 1:
        parts = [_tilted(Add(*group), h) for group in groups]
        return None if None in parts else Add(*parts)
    if (factor := split_constant(X, Mul)[0]) != 1:
        rest = _tilted(X / factor, factor * h)
        return None if rest is None else factor * rest
    if isinstance(X, Compound):
        count = _tilted(X.number, log(resolve(MGF.build(X.claim, h))))
        return None if count is None else X.like(count, _tilted(X.claim, h) or EsscherTransform(X.claim, h))
    return _in_family(X, h)


def _in_family(X: Expr, h: Expr) -> Expr | None:
    if isinstance(X, Poisson):
        return Poisson(tidy(X.mean * exp(h)))
    if isinstance(X, Bernoulli | Binomial):
        p = tidy(X.p * exp(h) / (1 - X.p + X.p * exp(h)))
        return Bernoulli(p) if X.trials == 1 else Binomial(X.trials, p)
    if isinstance(X, Geometric | NegativeBinomial):
        success = tidy(1 - X.failure * exp(h))
        return Geometric(success=success) if X.size == 1 else NegativeBinomial(r=X.size, success=success)
    if isinstance(X, Exponential | Gamma):
        return Exponential(rate=X.rate - h) if X.form()[0] == 1 else Gamma(shape=X.shape, rate=X.rate - h)
    if isinstance(X, Normal):
        return Normal(mean=X.mean + h * X.sd**2, sd=X.sd)
    if isinstance(X, InverseGaussian) and less(h, X.mgf_bound):
        return InverseGaussian(mean=X.mean * (1 - h / X.mgf_bound) ** -S.Half, shape=X.shape)
    return Discrete(table) if (table := _reweighted(X, h)) else None
