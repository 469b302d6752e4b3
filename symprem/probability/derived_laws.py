"""Laws defined through other risks: mixtures, conditioned risks and modified counts."""

from collections.abc import Iterable, Iterator
from typing import Self

from sympy import Add, And, Expr, Ge, Gt, Le, Lt, Max, Min, S, Symbol, Tuple

from symprem.algebra.calculus.summation import at
from symprem.algebra.cases.exploring import less
from symprem.algebra.exact import Value, as_it_is, expression, sequence
from symprem.core.domains import PROBABILITY, Requirement
from symprem.core.events import event
from symprem.core.parameters import Parameter, Role
from symprem.core.risk import RandomVariable, Risks, own_arguments, risks_in
from symprem.core.rules import Rewrite, Words
from symprem.errors import InputError
from symprem.laws.counting import CountLaw
from symprem.laws.counts import Binomial
from symprem.laws.finite import probability_requirements
from symprem.laws.law import Law, is_continuous
from symprem.probability.distribution import Extreme
from symprem.probability.outcomes import bounds, common_step, finite_law, lattice_step, merge
from symprem.probability.quantities import E, mean
from symprem.probability.same_values import OnSameValues

_USAGE = "write Mixture([(weight, risk), (weight, risk), ...])"


def _mean_at(g: Expr, x: Symbol, Y: Expr, given: Expr = S.true) -> Expr:
    return mean(g.xreplace({x: Y}), given) if risks_in(Y) else at(g, x, Y)


def require_count(N: Expr, owner: str) -> Requirement:
    """N takes only the values 0, 1, 2, ...; a symbol or an abstract risk is taken on trust."""
    trusted = {risk: Symbol("n", integer=True, nonnegative=True) for risk in risks_in(N) if risk.abstract}
    N = N.xreplace(trusted)
    if risks_in(N) or N.is_number:
        step = lattice_step(N)
        whole = (
            N.is_integer or (step is not None and step.is_integer) or N.free_symbols and step is not None
        ) and not bounds(N)[0].is_extended_negative
    else:
        whole = N.is_integer is not False and not N.is_negative
    return Requirement(
        S(bool(whole)), lambda: f"{owner}: the count must take only the values 0, 1, 2, ..., unlike {str(N)[:60]}"
    )


class OneOf(Law):
    """A law whose value is that of one of its parts, however the part is chosen."""

    parts: Tuple

    @property
    def components(self) -> Risks:
        return tuple(part for part in self.parts if isinstance(part, RandomVariable))

    @property
    def is_continuous(self) -> bool:
        return all(is_continuous(part) for part in self.parts)

    def _eval_is_integer(self) -> bool | None:
        return all(part.is_integer for part in self.parts) or None

    @property
    def lattice_step(self) -> Expr | None:
        return common_step(list(self.parts))


class Mixture(OneOf):
    """One of several risks or numbers, chosen at random: Mixture([(weight, risk), ...]).

    Its distribution function is Σ weight·F(x).

    >>> E(Mixture([(0.9, 0), (0.1, Exponential(mean=50))])).doit()
    5
    """

    positional = 2
    weights = Parameter(None, read=as_it_is)
    parts = Parameter(None, role=Role.COPY, read=as_it_is)

    @own_arguments(_USAGE)
    def __new__(cls, parts: Iterable[tuple[Value, Value]], *, name: str | None = None) -> Self:
        pairs = sequence(parts, "the argument of Mixture")
        if not all(isinstance(pair, tuple | list | Tuple) and len(pair) == 2 for pair in pairs):
            raise InputError(_USAGE)
        weights, parts = (Tuple(*(expression(pair[side], "Mixture: an entry") for pair in pairs)) for side in (0, 1))
        return super().__new__(cls, weights, parts, name=name)

    def requirements(self) -> Iterator[Requirement]:
        return probability_requirements(self.weights, "Mixture")

    def because(self) -> Words:
        return Words("{} is a mixture", self)

    def _components(self) -> list[tuple[Expr, Expr]]:
        return [(weight, part) for weight, part in zip(self.weights, self.parts, strict=True) if weight != 0]

    @property
    def support(self) -> tuple[Expr, Expr]:
        lows, highs = zip(*(bounds(part) for _, part in self._components()), strict=True)
        return Min(*lows), Max(*highs)

    def outcomes(self) -> dict[Expr, Expr] | None:
        laws = [(weight, finite_law(part)) for weight, part in self._components()]
        if any(law is None for _, law in laws):
            return None
        return merge((value, weight * p) for weight, law in laws for value, p in (law or {}).items())

    def expect(self, g: Expr, x: Symbol) -> Expr:
        return Add(*(weight * _mean_at(g, x, part) for weight, part in self._components() if less(S.Zero, weight)))

    def extreme(self, side: int) -> Expr:
        ends = [Extreme(part, side) for weight, part in self._components() if less(S.Zero, weight)]
        return (Max if side > 0 else Min)(*ends)

    def shown_parameters(self) -> list[tuple[str | None, object]]:
        return [(None, [Tuple(*pair) for pair in zip(self.weights, self.parts, strict=True)])]


class Given(OnSameValues):
    """A new risk with the law of X conditional on an event, such as the payment per payment.

    Its probability of A is P(X in A and event)/P(event).

    >>> X = Uniform(0, 10)
    >>> E(Given(X - 4, X > 4)).doit()
    3
    """

    positional = 2
    risk = Parameter(None, role=Role.CLOSED)
    occurrence = Parameter(None, role=Role.CLOSED, read=event)

    def because(self) -> Words:
        return Words("definition of {}", self)

    @property
    def support(self) -> tuple[Expr, Expr]:
        cuts = [part for part in And.make_args(self.occurrence) if isinstance(part, Gt | Ge | Lt | Le)]
        raised = {cut.gts: Max(cut.gts, cut.lts) for cut in cuts if risks_in(cut.gts) and not risks_in(cut.lts)}
        capped = {cut.lts: Min(cut.lts, cut.gts) for cut in cuts if risks_in(cut.lts) and not risks_in(cut.gts)}
        return bounds(self.risk.xreplace(raised))[0], bounds(self.risk.xreplace(capped))[1]

    @property
    def underlying(self) -> Expr:
        return self.risk

    def expect(self, g: Expr, x: Symbol) -> Expr:
        inner = g.xreplace({x: self.risk})
        return mean(inner, self.occurrence) if risks_in(inner) else E.build(inner, self.occurrence)


class _ModifiedCount(Law):
    is_integer = True
    letters = CountLaw.letters[1:] + CountLaw.letters[0]
    positional = 1
    original: Expr

    def requirements(self) -> Iterator[Requirement]:
        yield from super().requirements()
        yield require_count(self.original, type(self).__name__)

    @property
    def support(self) -> tuple[Expr, Expr]:
        return S.Zero, bounds(self.original)[1]


class ZeroTruncated(_ModifiedCount):
    """A count given that it is not zero.

    P(M = k) = P(N = k)/P(N > 0) for k >= 1.

    >>> E(ZeroTruncated(Geometric(mean=1))).doit()
    2
    """

    title = "zero-truncated"
    original = Parameter(None, role=Role.COPY)

    @property
    def support(self) -> tuple[Expr, Expr]:
        return S.One, bounds(self.original)[1]

    def expect(self, g: Expr, x: Symbol) -> Expr:
        return _mean_at(g, x, self.original, self.original > 0)

    def extreme(self, side: int) -> Expr | None:
        return Extreme(self.original) if side > 0 else None


class ZeroModified(_ModifiedCount):
    """A count whose probability of zero is set to p0, with the other masses rescaled.

    P(M = k) = (1 - p0) P(N = k)/P(N > 0) for k >= 1.

    >>> E(ZeroModified(Geometric(mean=1), p0=0.9)).doit()
    1/5
    """

    title = "zero-modified"
    original = Parameter(None, role=Role.COPY)
    p0 = Parameter(PROBABILITY)

    def expect(self, g: Expr, x: Symbol) -> Expr:
        at_zero = S.Zero if self.p0 == 0 else self.p0 * at(g, x, S.Zero)
        return at_zero + (1 - self.p0) * _mean_at(g, x, self.original, self.original > 0)

    def extreme(self, side: int) -> Expr | None:
        return Extreme(self.original) if side > 0 and less(self.p0, S.One) else None


class Thinned(_ModifiedCount):
    """How many of N claims remain when each is kept with probability `keep`.

    Given N, it is Binomial(N, keep).

    >>> Var(Thinned(Poisson(10), keep=0.2)).doit()
    2
    """

    title = "a thinned count"
    original = Parameter(None, role=Role.SOURCE)
    keep = Parameter(PROBABILITY)

    def equivalent(self) -> Rewrite:
        N = self.original
        if isinstance(N, CountLaw) and (same := N.thinned(self.keep)) is not None:
            return Rewrite(same, Words(f"a thinned {N.title} count is {same.title}"))
        return Rewrite(Binomial(N, self.keep), Words("given {}, {} is binomial", N, self))
