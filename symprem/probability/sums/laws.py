"""The laws of sums, which pass each question to the methods that apply."""

from collections import defaultdict
from functools import cached_property

from sympy import Add, Basic, Expr, S, Symbol, exp

from symprem.algebra.monomials import Monomial
from symprem.core.parameters import Parameter, Role
from symprem.core.rewriting import is_abstract
from symprem.core.risk import independent_groups
from symprem.core.rules import Rewrite, Words
from symprem.errors import UndecidedError
from symprem.laws.law import Law, is_continuous
from symprem.probability.distribution import Extreme
from symprem.probability.outcomes import bounds, lattice_step
from symprem.probability.quantities import cumulant, mean
from symprem.probability.sums.method import FindsDensities, FindsMeans, ListsOutcomes, applying, methods

_WAYS_OUT = (
    'bound it with Discretize(X, step=..., method=...) by "floor" and "ceiling", or ask for an approximation such as '
    "NormalPowerApprox(S)"
)


class IndependentSum(Law):
    letters = "STRQ"

    @property
    def free_symbols(self) -> set[Symbol]:
        return set(self._symbols)

    @cached_property
    def _symbols(self) -> frozenset[Symbol]:
        """Remembered, because the methods ask often and a claim's table can be long."""
        return frozenset().union(*(part.free_symbols for part in self.args))

    def atoms(self, *types: type) -> set[Basic]:
        if not types or not all(isinstance(kind, type) for kind in types):
            return super().atoms(*types)
        return {node for kind, nodes in self._nodes.items() if issubclass(kind, types) for node in nodes}

    @cached_property
    def _nodes(self) -> dict[type, list[Basic]]:
        """Every part by its class, remembered for the same reason."""
        nodes, found = [self], defaultdict(list)
        for node in nodes:
            found[type(node)].append(node)
            nodes += node.args
        return found

    def expect(self, g: Expr, x: Symbol) -> Expr | Rewrite | None:
        if is_abstract(self):
            return None
        for method in applying(FindsMeans, self):
            if (found := method.mean_of(g, x)) is not None:
                return found
        reasons = (reason for kind in methods() if (reason := kind.obstacle(self)))
        reason = next(reasons, "no exact method applies")
        raise UndecidedError(f"the distribution of this sum is not found, because {reason}; {_WAYS_OUT}")

    def pdf(self, x: Expr) -> Expr | Rewrite | None:
        if is_abstract(self) or self.lattice_step is not None:
            return None
        answers = (method.density_at(x) for method in applying(FindsDensities, self))
        return next((found for found in answers if found is not None), None)

    def outcomes(self) -> dict[Expr, Expr] | None:
        if self.parameter_risks or not self.support[1].is_Rational or self.lattice_step is None:
            return None
        return next((method.outcomes() for method in applying(ListsOutcomes, self)), None)


class Convolution(IndependentSum):
    """A sum of independent risks, seen as one risk."""

    positional = 1
    total = Parameter(None, role=Role.CLOSED)

    @property
    def terms(self) -> list[Expr]:
        return [Add(*group) for group in independent_groups(Add.make_args(self.total))]

    def because(self) -> Words:
        return Words("definition of {}", self)

    @property
    def support(self) -> tuple[Expr, Expr]:
        return bounds(self.total)

    @property
    def is_continuous(self) -> bool:
        return any(is_continuous(term.as_coeff_Mul()[1]) for term in self.terms)

    def _eval_is_integer(self) -> bool | None:
        return self.total.is_integer or None

    @property
    def lattice_step(self) -> Expr | None:
        return lattice_step(self.total)

    def moment(self, k: Expr) -> Expr | None:
        return cumulant(self.total, 2) + mean(self.total) ** 2 if k == 2 else self.transform(Monomial(k))

    def cumulant(self, k: int) -> Expr:
        return cumulant(self.total, k)

    def transform(self, monomial: Monomial) -> Expr | None:
        if not monomial.is_polynomial:
            return None
        weight = exp(monomial.rate * self.total) * (S.One if monomial.base == 1 else monomial.base**self.total)
        return mean(self.total**monomial.power * weight)

    def extreme(self, side: int) -> Expr:
        return Extreme(self.total, side)
