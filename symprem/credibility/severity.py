"""The size of a claim that is picked from all the claims of a portfolio, where frequent claimants count for more."""

from collections.abc import Iterator

from sympy import Add, Expr, Ge, S, Symbol, Tuple, oo

from symprem.algebra.cases.exploring import equal
from symprem.algebra.exact import Value, as_it_is, expression
from symprem.core.domains import NONNEGATIVE, Requirement
from symprem.core.parameters import Parameter, Role
from symprem.core.rewriting import resolve, value_of
from symprem.core.risk import Risks, copied, fix, independent_groups, lineage
from symprem.core.rules import Words
from symprem.credibility.bayesian.priors import ByClass
from symprem.credibility.model import parameters, read_model
from symprem.errors import DomainError, UndecidedError, UndefinedError
from symprem.laws.finite import FiniteLaw
from symprem.laws.law import Law, is_continuous
from symprem.probability.classes import classes
from symprem.probability.outcomes import bounds
from symprem.probability.quantities import PDF, E, P


class ClaimClass(FiniteLaw):
    """The number of the class that a claim comes from. A row has a class's share of the risks, and its frequency."""

    letters, positional = "KJ", 1
    rows = Parameter(None, read=as_it_is)

    def requirements(self) -> Iterator[Requirement]:
        yield from (NONNEGATIVE.require(frequency, "a class's frequency", "PerClaim") for _, frequency in self.rows)

    def table(self) -> list[tuple[Expr, Expr]]:
        if (total := Add(*(p * frequency for p, frequency in self.rows))) in (0, oo):
            raise UndefinedError(f"no claim can be picked, because the mean frequency is {total}")
        return [(S(number), p * frequency / total) for number, (p, frequency) in enumerate(self.rows, 1)]


class ClaimParameter(Law):
    """The parameter of the risk that a claim comes from: its law in the portfolio, weighted by the frequency."""

    letters, positional = "ΘΛΞ", 2
    prior = Parameter(None, role=Role.CLOSED)
    frequency = Parameter(None, role=Role.CLOSED)

    def because(self) -> Words:
        return Words("weighting by the frequency")

    @property
    def is_continuous(self) -> bool:
        return is_continuous(self.prior)

    @property
    def support(self) -> tuple[Expr, Expr]:
        return bounds(self.prior)

    def _eval_is_integer(self) -> bool | None:
        return self.prior.is_integer

    def _total(self) -> Expr:
        if (total := resolve(E(self.frequency))) is oo or equal(total, S.Zero):
            raise UndefinedError(f"no claim can be picked, because the mean frequency is {total}")
        return E(self.frequency)

    def expect(self, g: Expr, x: Symbol) -> Expr:
        return E(self.frequency * g.xreplace({x: self.prior})) / self._total()

    def pdf(self, x: Expr) -> Expr:
        return fix(self.frequency, {self.prior: x}) * PDF.build(self.prior, x) / self._total()


def _by_class(X: Expr, N: Expr, shared: Risks) -> Expr | None:
    if (states := classes(shared)) is None:
        return None
    K = ClaimClass(Tuple(*(Tuple(p, value_of(E(fix(N, state)))) for state, p in states)))
    return ByClass(K, {number: copied(fix(X, state)) for number, (state, _) in enumerate(states, 1)})


def PerClaim(X: Value, *, frequency: Value) -> Expr:
    """The size X of a claim that is picked from all claims, so that each class counts by its claim `frequency`.

    The frequency is the number of claims of a risk, or its mean. The result is a new model for any credibility
    premium, whose data are then the sizes of one risk's claims.

    The prior π(θ) becomes π(θ) E[N | θ]/E[N].

    >>> L, M = Scenarios([1, 3], [10, 20])
    >>> E(PerClaim(Exponential(mean=M), frequency=Poisson(L))).doit()
    35/2
    """
    X, N = read_model(X, "PerClaim"), expression(frequency, "PerClaim: frequency")
    if not bounds(N)[0].is_nonnegative and value_of(P(Ge(N, 0))) != 1:
        raise DomainError("PerClaim: the frequency must not be negative")
    if N == 0:
        raise UndefinedError("no claim can be picked, because the frequency is 0")
    if len(independent_groups([X, N])) > 1:
        return X
    if (found := _by_class(X, N, parameters(X, N))) is not None:
        return found
    theta, *others = lineage(parameters(X))
    if others:
        raise UndecidedError("PerClaim needs finitely many classes, or claim sizes with one random parameter")
    size, its_parameter = copied(Tuple(X, theta))
    return fix(size, {its_parameter: ClaimParameter(theta, value_of(E.build(N, Tuple(theta))))})
