"""Parts of a random sum that are made of its own claims, and so depend on it and on each other."""

from collections.abc import Iterator, Mapping

from sympy import Add, Basic, Dummy, Expr, Lambda, Min, Mul, S

from symprem.algebra.exact import as_it_is
from symprem.core.domains import Requirement
from symprem.core.parameters import Parameter, Role
from symprem.core.quantity import Quantity
from symprem.core.risk import RandomVariable, risks_in, split_constant
from symprem.core.rules import Rewrite, Words, rule
from symprem.errors import InputError, UndecidedError
from symprem.laws.counts import Poisson
from symprem.laws.law import Law
from symprem.probability.conditioning import is_plain
from symprem.probability.outcomes import bounds, lattice_step
from symprem.probability.quantities import Cov, E, Var, mean
from symprem.probability.sums.compound import Compound

CLAIM = Dummy("x", real=True, dummy_index=400)


class Share(Law):
    """A part of the random sum `whole`."""

    positional = 2
    whole: Compound

    def requirements(self) -> Iterator[Requirement]:
        yield Requirement(S(isinstance(self.whole, Compound)), lambda: "a treaty on single claims needs a random sum")

    def fixed(self, values: Mapping[RandomVariable, Expr]) -> Expr:
        if self.whole in values:
            raise UndecidedError(
                "the joint law of a random sum and a share of its claims is not found, beyond means and covariances"
            )
        return super().fixed(values)


class PerClaim(Share):
    """The sum of h(X) over the claims X of a random sum."""

    whole = Parameter(None, role=Role.SOURCE)
    h = Parameter(None, read=as_it_is)

    @property
    def letters(self) -> str:
        """R for the retained part, which has the small claims in it, and C for the ceded one."""
        return "RTQ" if any(CLAIM in node.args for node in self.h(CLAIM).atoms(Min)) else "CTQ"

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


def _claim_function(Y: Expr) -> tuple[Compound, Expr] | None:
    """(S, h(x)) if Y is the sum of h over the claims of S."""
    if isinstance(Y, PerClaim):
        return Y.whole, Y.h(CLAIM)
    return (Y, CLAIM) if isinstance(Y, Compound) else None


def claim_by_claim(portfolio: Expr, h: Expr, owner: str) -> Expr:
    """The sum of h over the claims of a portfolio. A term that is no random sum is a policy with one claim."""
    parts = []
    for term in Add.make_args(portfolio):
        factor, risk = split_constant(term, Mul)
        found = _claim_function(risk)
        is_policy = portfolio.is_Add and risks_in(term) and not term.has(Compound)
        if factor.is_negative or not (found or is_policy):
            raise InputError(
                f"{owner} acts on the claims of a portfolio, so it needs Compound(N, X), IIDSum(n, X), "
                f"or a sum of these and of single policies; it finds no claims in {str(term)[:60]}"
            )
        if found:
            parts.append(PerClaim(found[0], Lambda(CLAIM, h.xreplace({CLAIM: factor * found[1]}))))
        else:
            parts.append(h.xreplace({CLAIM: term}))
    return Add(*parts)


@rule(Cov, "", rank=-2)
def covariance_of_shares(quantity: Cov) -> Rewrite | None:
    A, B, _ = quantity.args
    if not is_plain(quantity) or A == B or not (isinstance(A, Share) or isinstance(B, Share)):
        return None
    left, right = _claim_function(A), _claim_function(B)
    if left and right and left[0] == right[0] and not left[0].parameter_risks:
        N, X = left[0].number, left[0].claim
        U, V = (h.xreplace({CLAIM: X}) for _, h in (left, right))
        if isinstance(N, Poisson):
            return Rewrite(mean(N) * mean(U * V), Words("conditioning on the Poisson count"))
        return Rewrite(mean(N) * Cov(U, V) + Var(N) * mean(U) * mean(V), Words("conditioning on the count"))
    return None


@rule(E, "the mean of a product", rank=-2)
def product_of_shares(quantity: E) -> Expr | None:
    factors = Mul.make_args(quantity.args[0])
    if not is_plain(quantity) or len(factors) != 2 or not any(isinstance(factor, Share) for factor in factors):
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
            share = whole if h == CLAIM else PerClaim(whole, Lambda(CLAIM, h))
            return total - Add(*(term for term, _ in members)) + share
    return total


@rule(Quantity, "adding the shares claim by claim", rank=-2)
def sum_of_shares(quantity: Quantity) -> Expr | None:
    if not any(isinstance(risk, PerClaim) for risk in risks_in(*quantity.args)) or risks_in(quantity):
        return None
    changes = {node: other for node in quantity.atoms(Add) if (other := _combined(node)) != node}
    return quantity.xreplace(changes) if changes else None
