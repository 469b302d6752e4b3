"""Parts of a random sum that are made of its own claims, and so depend on it and on each other."""

from collections.abc import Mapping
from typing import Any

from sympy import Add, Basic, Dummy, Expr, Integral, Lambda, Mul, S, Tuple, factorial

from symprem.aggregate.compound import Compound
from symprem.algebra.exact import fresh
from symprem.algebra.pieces import Span
from symprem.algebra.tidy import tidy
from symprem.core.calculus import as_function
from symprem.core.parameters import Parameter, Role
from symprem.core.quantity import Quantity
from symprem.core.rewriting import is_abstract
from symprem.core.risk import RandomVariable, risks_in, split_constant
from symprem.core.rules import Rewrite, Words, rule
from symprem.errors import UndecidedError
from symprem.laws.law import Law
from symprem.probability.conditioning import is_plain
from symprem.probability.quantities import PGF, Cov, E, P, Var, mean
from symprem.probability.shape import bounds, lattice_step

CLAIM = Dummy("x", real=True, dummy_index=400)


def _as_is(value: Any, what: str) -> Basic:
    return value


class _Share(Law):
    positional, letters = 2, "RCTQ"
    whole: Compound

    def fixed(self, values: Mapping[RandomVariable, Expr]) -> Expr:
        if self.whole in values:
            raise UndecidedError(
                "the joint law of a random sum and a share of its claims is not found, beyond means and covariances"
            )
        return super().fixed(values)


class PerClaim(_Share):
    """The sum of h(X) over the claims X of a random sum."""

    whole = Parameter(None, role=Role.SOURCE)
    h = Parameter(None, read=_as_is)

    @property
    def part(self) -> Expr:
        return self.h(self.whole.claim)

    def _alone(self) -> Expr:
        return self.whole.like(self.whole.number, self.part)

    @property
    def support(self) -> tuple[Expr, Expr]:
        return bounds(self._alone())

    @property
    def lattice_step(self) -> Expr | None:
        return lattice_step(self.part)

    def equivalent(self) -> Rewrite:
        return Rewrite(self._alone(), Words("each claim contributes {}", self.part))

    def shown_parameters(self) -> list[tuple[str | None, Basic]]:
        return [(None, self.whole), (None, self.part)]


class ByRank(_Share):
    """The integral over x > 0 of φ(number of claims above x).

    φ(m) is slope·m + level, plus the m-th correction while there is one. With φ(m) = min(m, r), for instance, the
    integral is the sum of the r largest claims.
    """

    positional = 1
    whole = Parameter(None, role=Role.SOURCE)
    slope = Parameter(None)
    level = Parameter(None)
    corrections = Parameter(None, read=_as_is)

    @property
    def support(self) -> tuple[Expr, Expr]:
        return S.Zero, bounds(self.whole)[1]

    def because(self) -> Words:
        return Words("counting the claims above each level")

    def averaged(self, pgf: Expr, z: Dummy) -> Expr:
        """E[φ(M)] from the generating function of M."""
        total, derivative = [self.slope * pgf.diff(z).xreplace({z: 1}) + self.level * pgf.xreplace({z: 1})], pgf
        for m, correction in enumerate(self.corrections):
            total.append(correction * derivative.xreplace({z: 0}) / factorial(m))
            derivative = derivative.diff(z)
        return Add(*total)

    def _count_pgf(self, argument: Expr) -> Expr:
        """The count's generating function, at an argument from 0 to 1."""
        N, t = self.whole.number, Dummy(positive=True)
        formula = as_function(PGF.build(N, t), t, Span(S.Zero, S.One)) if risks_in(N) else t**N
        return formula.xreplace({t: argument})

    def moment(self, k: Expr) -> Expr | None:
        if is_abstract(self) or k not in (1, 2):
            return None
        if k == 2:
            return self.product_mean(self)
        x, z, u = fresh("x", self, positive=True), Dummy(), Dummy(positive=True)
        height = tidy(self.averaged(self._count_pgf(1 - u + u * z), z))
        return Integral(height.xreplace({u: P(self.whole.claim > x)}), (x, 0, bounds(self.whole.claim)[1]))

    def product_mean(self, other: "ByRank") -> Expr:
        """For x < y, the claims above y are some of those above x, which gives the two counts' joint law."""
        x = fresh("x", self, positive=True)
        y = fresh("y", self, x, positive=True)
        z, w, u, v = Dummy(), Dummy(), Dummy(positive=True), Dummy(positive=True)
        joint = self._count_pgf(1 - u + (u - v) * z + v * z * w)
        height = tidy(Add(*(a.averaged(b.averaged(joint, w), z) for a, b in ((self, other), (other, self)))))
        X = self.whole.claim
        inner = Integral(height.xreplace({u: P(x < X), v: P(y < X)}), (x, 0, y))
        return Integral(inner, (y, 0, bounds(X)[1]))

    def expect(self, g: Expr, x: Any) -> Expr | None:
        if is_abstract(self):
            return None
        raise UndecidedError("of a treaty on the largest claims, only means, variances and covariances are found")


def _claim_function(Y: Expr) -> tuple[Compound, Expr] | None:
    """(S, h(x)) if Y is the sum of h over the claims of S."""
    if isinstance(Y, PerClaim):
        return Y.whole, Y.h(CLAIM)
    return (Y, CLAIM) if isinstance(Y, Compound) else None


def _ranked(Y: Expr) -> ByRank | None:
    return (
        Y
        if isinstance(Y, ByRank)
        else ByRank(Y, slope=1, level=0, corrections=Tuple())
        if isinstance(Y, Compound)
        else None
    )


@rule(Cov, "", rank=-2)
def covariance_of_shares(quantity: Cov) -> Rewrite | None:
    A, B, _ = quantity.args
    if not is_plain(quantity) or A == B or not (isinstance(A, _Share) or isinstance(B, _Share)):
        return None
    left, right = _claim_function(A), _claim_function(B)
    if left and right and left[0] == right[0] and not left[0].parameter_risks:
        N, X = left[0].number, left[0].claim
        U, V = (h.xreplace({CLAIM: X}) for _, h in (left, right))
        return Rewrite(mean(N) * Cov(U, V) + Var(N) * mean(U) * mean(V), Words("conditioning on the count"))
    first, second = _ranked(A), _ranked(B)
    if first and second and first.whole == second.whole and not (first.parameter_risks or is_abstract(quantity)):
        return Rewrite(first.product_mean(second) - mean(A) * mean(B), first.because())
    return None


@rule(E, "the mean of a product", rank=-2)
def product_of_shares(quantity: E) -> Expr | None:
    factors = Mul.make_args(quantity.args[0])
    if not is_plain(quantity) or len(factors) != 2 or not any(isinstance(factor, _Share) for factor in factors):
        return None
    covariance = Cov(*factors)
    return covariance + mean(factors[0]) * mean(factors[1]) if covariance_of_shares(covariance) else None


def _combined(total: Add) -> Expr:
    """A sum in which the per-claim shares of each random sum are one share."""
    groups: dict[Compound, list[tuple[Expr, Expr]]] = {}
    for term in total.args:
        factor, risk = split_constant(term, Mul)
        if found := _claim_function(risk):
            groups.setdefault(found[0], []).append((term, factor * found[1]))
    for whole, members in groups.items():
        if len(members) > 1:
            h = Add(*(h for _, h in members))
            return (
                total
                - Add(*(term for term, _ in members))
                + (whole if h == CLAIM else PerClaim(whole, Lambda(CLAIM, h)))
            )
    return total


@rule(Quantity, "adding the shares claim by claim", rank=-2)
def sum_of_shares(quantity: Quantity) -> Expr | None:
    if not any(isinstance(risk, PerClaim) for risk in risks_in(*quantity.args)) or risks_in(quantity):
        return None
    changes = {node: other for node in quantity.atoms(Add) if (other := _combined(node)) != node}
    return quantity.xreplace(changes) if changes else None
