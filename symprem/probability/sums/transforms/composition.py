"""How a sum is composed of claims with known survival functions, and so its transform of theirs."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import islice, pairwise
from operator import add, mul
from typing import Any

from flint import acb, arb, ctx
from sympy import Add, Expr, Mul, S, Symbol, oo

from symprem.algebra.digits.conversions import ball
from symprem.algebra.tidy import tidy
from symprem.core.risk import independent_groups, risks_in, split_constant
from symprem.errors import UndecidedError
from symprem.laws.counts import Bernoulli, Binomial, Geometric, NegativeBinomial, Poisson
from symprem.numerics.precision import precision
from symprem.probability.derived_laws import Mixture
from symprem.probability.distribution import is_smooth, one_sided, survival_pieces
from symprem.probability.outcomes import bounds, lattice_step
from symprem.probability.sums.compound import Compound
from symprem.probability.sums.lattice.tables import count_masses
from symprem.probability.sums.laws import Convolution
from symprem.probability.sums.named_mixtures import named_mixture
from symprem.probability.sums.panjer_class import simplest

Value = Any
"""A complex ball, or a power series of them."""
Combine = Callable[[Mapping["Claim", Value]], Value]

_MOST_COUNTS = 3000


class Composition:
    def claims(self) -> Iterator["Claim"]:
        raise NotImplementedError

    def combining(self) -> Combine:
        """From the claims' transforms to the sum's, at the working precision."""
        raise NotImplementedError


@dataclass(frozen=True)
class Claim(Composition):
    """From each of the `starts` to the next, the survival function is that one of the `tails`. The first is 0."""

    x: Symbol
    starts: tuple[Expr, ...]
    tails: tuple[Expr, ...]

    @classmethod
    def of(cls, X: Expr) -> "Claim":
        x, parts = survival_pieces(X)
        parts = [(span, tail) for span, tail in parts if span.high.is_extended_positive]
        if not all(is_smooth(tail, x) for _, tail in parts):
            raise UndecidedError("the distribution function of a claim has no formula that is smooth in pieces")
        starts = (S.Zero, *(span.low for span, _ in parts[1:]))
        return cls(x, starts, tuple(tail for _, tail in parts))

    @classmethod
    def constant(cls, value: Expr) -> "Claim":
        return cls(Symbol("x"), (S.Zero, value), (S.One, S.Zero)) if value else cls(Symbol("x"), (S.Zero,), (S.Zero,))

    @cached_property
    def atoms(self) -> dict[Expr, Expr]:
        sides = zip(self.starts, pairwise((S.One, *self.tails)), strict=True)
        jumps = ((a, self._at(before, a, -1) - self._at(after, a, 1)) for a, (before, after) in sides)
        return {place: mass for place, jump in jumps if (mass := tidy(jump)) != 0}

    def _at(self, tail: Expr, place: Expr, side: int) -> Expr:
        return one_sided(tail, self.x, place, side) if tail.has(self.x) else tail

    @property
    def has_density(self) -> bool:
        return any(tail.has(self.x) for tail in self.tails)

    def claims(self) -> Iterator["Claim"]:
        yield self

    def combining(self) -> Combine:
        return lambda values: values[self]


@dataclass(frozen=True)
class Joined(Composition):
    """The sum of independent parts; or with `weights`, their mixture."""

    parts: tuple[Composition, ...]
    weights: tuple[Expr, ...] = ()

    def claims(self) -> Iterator[Claim]:
        return (claim for part in self.parts for claim in part.claims())

    def combining(self) -> Combine:
        parts, weights = [part.combining() for part in self.parts], [acb(ball(weight)) for weight in self.weights]
        if weights:
            return lambda values: reduce(add, (part(values) * w for part, w in zip(parts, weights, strict=True)))
        return lambda values: reduce(mul, (part(values) for part in parts))


@dataclass(frozen=True)
class Counted(Composition):
    number: Expr
    claim: Composition

    def claims(self) -> Iterator[Claim]:
        return self.claim.claims()

    def combining(self) -> Combine:
        claim, pgf = self.claim.combining(), _pgf(self.number)
        return lambda values: pgf(claim(values))


def composition(Y: Expr, factor: Expr = S.One) -> Composition:
    """That of factor·Y, for a risk that is not negative and has no symbols."""
    Y = simplest(Y)
    if not risks_in(Y):
        return Claim.constant(factor * Y)
    if not bounds(Y)[0].is_nonnegative:
        raise UndecidedError("one of its terms may be negative")
    scale, rest = split_constant(Y, Mul)
    if scale != 1 and scale.is_positive:
        return composition(rest, factor * scale)
    if isinstance(Y, Convolution):
        return composition(Y.total, factor)
    groups = [Add(*group) for group in independent_groups(Add.make_args(Y))]
    if len(groups) > 1 and all(bounds(group)[0].is_nonnegative for group in groups):
        return Joined(tuple(composition(group, factor) for group in groups))
    if isinstance(Y, Compound) and not Y.parameter_risks:
        return _counted(Y.number, composition(Y.claim, factor))
    if isinstance(Y, Mixture) and not Y.parameter_risks and Y.has(Compound):
        parts, weights = zip(*(pair for pair in zip(Y.parts, Y.weights, strict=True) if pair[1] != 0), strict=True)
        return Joined(tuple(composition(part, factor) for part in parts), weights)
    if bounds(Y)[1] is oo and (step := lattice_step(Y)) is not None:
        return _counted(Y / step, Claim.constant(factor * step))
    return Claim.of(factor * Y)


def _counted(N: Expr, claim: Composition) -> Composition:
    N = simplest(N)
    N = named.expression if risks_in(N) and (named := named_mixture(N)) else N
    if isinstance(N, Compound) and not N.parameter_risks:
        return _counted(N.number, _counted(N.claim, claim))
    return Counted(N, claim)


def _pgf(N: Expr) -> Callable[[Value], Value]:
    """Each formula keeps to the principal branch on the unit disc."""
    if not risks_in(N):
        return lambda z: _power(z, int(N))
    if not getattr(N, "parameter_risks", True):
        if isinstance(N, Poisson):
            mean = acb(ball(N.mean))
            return lambda z: ((z - 1) * mean).exp()
        if isinstance(N, Geometric | NegativeBinomial):
            size, odds = acb(ball(N.size)), acb(ball(N.failure / (1 - N.failure)))
            return lambda z: (((1 - z) * odds + 1).log() * -size).exp()
        if isinstance(N, Bernoulli | Binomial):
            p = acb(ball(N.p))
            return lambda z: _power((z - 1) * p + 1, int(N.trials))
    return _by_masses(N)


def _by_masses(N: Expr) -> Callable[[Value], Value]:
    masses = []
    for mass, rest in islice(count_masses(N), _MOST_COUNTS):
        masses.append(acb(mass))
        if rest.abs_lower() < arb(2) ** -ctx.prec:
            break

    def pgf(z: Value) -> Value:
        if rest > arb(2) ** (32 - ctx.prec) and not (isinstance(z, acb) and abs(z) ** len(masses) < 2**-ctx.prec):
            raise UndecidedError(
                f"its count has no generating function in closed form, and may exceed {_MOST_COUNTS:,}"
            )
        return reduce(lambda total, mass: total * z + mass, reversed(masses), z * 0)

    return pgf


def _power(z: Value, n: int) -> Value:
    if n < 2:
        return z if n else z * 0 + 1
    half = _power(z, n // 2)
    return half * half * z if n % 2 else half * half


def counts_in(whole: Composition) -> Iterator[Expr]:
    if isinstance(whole, Counted):
        yield from (whole.number, *counts_in(whole.claim))
    elif isinstance(whole, Joined):
        yield from (N for part in whole.parts for N in counts_in(part))


def usual_count(whole: Composition) -> float:
    """About how many claims there are, which is how much the sum magnifies an error in their transforms."""
    if isinstance(whole, Joined):
        return sum(map(usual_count, whole.parts))
    if not isinstance(whole, Counted):
        return 1
    with precision(128):
        try:
            slope = (1 - _pgf(whole.number)(acb(1 - 2**-40)).real) * 2**40
        except UndecidedError:
            slope = arb(_MOST_COUNTS)
    return (1 + float(slope)) * usual_count(whole.claim)
