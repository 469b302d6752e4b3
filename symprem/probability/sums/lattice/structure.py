"""Reading the generating function of a lattice risk from the way it was built."""

from dataclasses import replace
from functools import lru_cache
from math import prod
from typing import NamedTuple

from sympy import Add, Dummy, Eq, Expr, Mul, S, Symbol, floor, oo

from symprem.algebra.cases.exploring import less
from symprem.algebra.cases.signs import is_nonnegative
from symprem.algebra.special.large import power
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.risk import fix, independent_groups, lineage, risks_in, split_constant
from symprem.errors import UndefinedError
from symprem.laws.counting import CountLaw
from symprem.laws.counts import Bernoulli, Binomial
from symprem.laws.law import Law
from symprem.probability.derived_laws import Mixture, Thinned, ZeroModified, ZeroTruncated
from symprem.probability.outcomes import bounds, finite_law, lattice_step
from symprem.probability.quantities import P
from symprem.probability.sums.compound import Compound
from symprem.probability.sums.lattice.generating import (
    Blend,
    Generating,
    OneByOne,
    Pieces,
    Points,
    Power,
    Product,
    Recursion,
    Rescaled,
    Stretch,
    Substituted,
    monomial,
)
from symprem.probability.sums.laws import Convolution
from symprem.probability.sums.named_mixtures import named_mixture
from symprem.probability.sums.panjer_class import panjer_class, simplest

_MOST_BRANCHES, _SPARSE = 200, 200


class MassesInPieces(Law):
    """A law on a lattice with one formula for its masses on each of a few stretches."""

    def mass_formulas(self) -> tuple[Symbol, tuple[Stretch, ...]]:
        """A variable k, and (first k, last k, formula) for each stretch."""
        raise NotImplementedError


class Lattice(NamedTuple):
    """The values origin + step·k for k = 0, 1, ..., top."""

    origin: Expr
    step: Expr
    top: Expr
    from_origin: Expr

    def value(self, k: Expr | int) -> Expr:
        return self.origin + self.step * k

    def generating(self) -> Generating:
        return generating(self.from_origin, self.step, monomial(1))


def lattice_of(Y: Expr) -> Lattice | None:
    """The lattice of a risk that is bounded below. It starts at 0 unless the risk can be negative."""
    if is_abstract(Y) or (step := lattice_step(Y)) is None or (lifted := _lifted(Y)) is None:
        return None
    origin, rest = lifted
    high = bounds(rest)[1]
    return Lattice(origin, step, floor(high / step) if high is not oo and (high / step).is_number else oo, rest)


def lattice_under(Y: Expr) -> Lattice:
    """The lattice of a risk that is known to have one."""
    lattice = lattice_of(Y)
    assert lattice is not None
    return lattice


def _lifted(Y: Expr) -> tuple[Expr, Expr] | None:
    """(origin, Y - origin), with the shift moved into the summands so that each is non-negative."""
    low = bounds(Y)[0]
    if low.is_nonnegative:
        return S.Zero, Y
    if isinstance(Y, Convolution):
        return _lifted(Y.total)
    if isinstance(Y, Compound):
        claim = None if risks_in(Y.number) else _lifted(Y.claim)
        return claim and (Y.number * claim[0], Y.like(Y.number, claim[1]))
    if len(groups := independent_groups(Add.make_args(Y))) > 1:
        parts = [_lifted(Add(*group)) for group in groups]
        if None in parts:
            return None
        origins, terms = zip(*parts, strict=True)
        return Add(*origins), Add(*(Mixture([(1, term)]) if term.is_Add else term for term in terms))
    return (low, Y - low) if low.is_number and low.is_finite else None


def generating(Y: Expr, step: Expr, z: Generating) -> Generating:
    """E[z^(Y/step)], where Y is a non-negative multiple of the step and z is itself a generating function."""
    # With symbols, the answer depends on the current case and cannot be remembered.
    return _remembered(Y, step, z) if _stride(z) and not Y.free_symbols else _read(Y, step, z)


@lru_cache(maxsize=64)
def _remembered(Y: Expr, step: Expr, z: Generating) -> Generating:
    return _read(Y, step, z)


def _read(Y: Expr, step: Expr, z: Generating) -> Generating:
    Y = simplest(Y)
    if not risks_in(Y):
        return _raised(z, Y / step)
    if (own := lattice_step(Y) or step) != step and (own / step).is_Integer:
        return generating(Y, own, _raised(z, own / step))
    factor, rest = split_constant(Y, Mul)
    if factor != 1 and factor.is_positive:
        return generating(rest, step / factor, z)
    groups = [Add(*group) for group in independent_groups(Add.make_args(Y))]
    if len(groups) > 1 and all(is_nonnegative(bounds(group)[0]) for group in groups):
        return Product(tuple(generating(group, step, z) for group in groups))
    if isinstance(Y, Law) and not Y.parameter_risks and (found := _of_law(Y, step, z)):
        return found
    if (law := finite_law(Y)) is not None:
        return _finite(law, step, z)
    if named := named_mixture(Y):
        return generating(named.expression, step, z)
    if root := finite_cause(Y):
        cases = (root.outcomes() or {}).items()
        return Blend(tuple((p, generating(fix(Y, {root: value}), step, z)) for value, p in cases))
    return _one_by_one(Y, step, z)


def finite_cause(Y: Expr) -> Law | None:
    """A risk with few values whose value makes Y simpler, such as the indicator of a claim."""
    roots = (risk for risk in lineage(risks_in(Y)) if risk != Y and isinstance(risk, Law) and not risk.ancestors)
    return next((risk for risk in roots if 0 < len(risk.outcomes() or ()) <= _MOST_BRANCHES), None)


def _stride(z: Generating) -> int | None:
    """m if the series is z^m."""
    return z.pairs[0][0] if isinstance(z, Points) and len(z.pairs) == 1 and z.pairs[0][1] == 1 else None


def _raised(z: Generating, n: Expr) -> Generating:
    stride = _stride(z)
    return monomial(stride * int(n)) if stride is not None and n.is_Integer else z if n == 1 else Power(z, n)


def _finite(law: dict[Expr, Expr], step: Expr, z: Generating) -> Generating:
    law = law if step == 1 else {value / step: p for value, p in law.items()}
    if not all(j.is_Integer for j in law):
        return Blend(tuple((p, _raised(z, j)) for j, p in law.items()))
    stride = _stride(z)
    points = Points(tuple((j.p * (stride or 1), p) for j, p in law.items()))
    return points if stride else Substituted(points, z, max(j for j, _ in points.pairs) + 1)


def _thinned(keep: Expr, z: Generating) -> Generating:
    return Blend(((1 - keep, monomial(0)), (keep, z)))


def _of_law(Y: Law, step: Expr, z: Generating) -> Generating | None:
    if isinstance(Y, Convolution):
        return generating(Y.total, step, z)
    if isinstance(Y, Compound):
        return generating(Y.number, S.One, generating(Y.claim, step, z))
    if isinstance(Y, Mixture):
        return Blend(tuple((w, generating(part, step, z)) for w, part in zip(Y.weights, Y.parts, strict=True)))
    if isinstance(Y, Thinned):
        return generating(Y.original, step, _thinned(Y.keep, z))
    if isinstance(Y, Bernoulli | Binomial):
        return _raised(_thinned(Y.p, z), Y.trials)
    if isinstance(Y, ZeroModified | ZeroTruncated):
        p0, before = Y.p0 if isinstance(Y, ZeroModified) else S.Zero, resolve(P(Eq(Y.original, 0)))
        if not less(before, S.One):
            raise UndefinedError(f"the condition {Y.original} > 0 has probability 0")
        base, factor = generating(Y.original, step, z), (1 - p0) / (1 - before)
        return Rescaled(base, factor, p0 if z.zero == 0 else p0 + factor * (base.zero - before))
    if isinstance(Y, CountLaw) and (found := panjer_class(Y)):
        return _by_recursion(Y, found.a, found.b, z)
    if isinstance(Y, MassesInPieces) and (stride := _stride(z)):
        k, parts = Y.mass_formulas()
        return Pieces(k, parts, stride)
    return None


def _by_recursion(N: CountLaw, a: Expr, b: Expr, claim: Generating) -> Generating:
    g0 = claim.zero
    if N.support[0] == 0:
        rest = 1 - a * g0
        start = N.pgf(g0) if a == 0 else power((1 - a) / rest, ((a + b) / a).cancel())
        slope = start * (a + b) / rest
    else:
        t = Dummy(real=True)
        start, slope = N.pgf(g0), N.pgf(t).diff(t).xreplace({t: g0})
    return Rescaled(Recursion(claim, a, b), slope, start)


def _one_by_one(Y: Expr, step: Expr, z: Generating) -> Generating:
    high = bounds(Y)[1] / step
    masses = OneByOne(Y, step, floor(high) if high.is_Rational else oo)
    if stride := _stride(z):
        return replace(masses, stride=stride)
    if z.zero == 0:
        return Substituted(masses, z)
    # Counting only the claims that are not zero leaves a finite sum for each mass.
    kept = Thinned(Y / step, keep=1 - z.zero)
    return Substituted(replace(masses, risk=kept, step=S.One), Rescaled(z, 1 / (1 - z.zero), S.Zero))


def is_sparse(Y: Convolution | Compound) -> bool:
    """Whether the claims take so few of their lattice's points that listing their sums is less work than a table."""
    parts = Y.terms if isinstance(Y, Convolution) else [Y.claim]
    step, high = Y.lattice_step, bounds(Add(*parts))[1]
    if step is None or not (high / step).is_Rational or high / step < _SPARSE or Y.free_symbols:
        return False
    laws = [None if part.has(Compound) else finite_law(part) for part in parts]
    # Each part adds at least one value to the list.
    values = max(min(prod(len(law or ()) for law in laws), 100), len(laws))
    return all(laws) and high / step > _SPARSE * values / 2
