"""The laws of sums. Their methods load when the first distribution is asked for."""

from functools import cached_property

from sympy import Add, Basic, Expr, S, Symbol, exp

from symprem.algebra.notation import Notation
from symprem.core.parameters import Parameter, Role
from symprem.core.risk import independent_groups
from symprem.core.rules import Line, Rewrite, Words
from symprem.laws.law import Law, Monomial
from symprem.probability.distribution import Extreme
from symprem.probability.quantities import cumulant, mean
from symprem.probability.shape import bounds, lattice_step


class Follows(Notation, Basic):
    """The statement that a risk has the law of an expression."""

    latex_form, text_form = r"{0} \sim {1}", "{0} ~ {1}"


def stated(risk: Expr, law: Expr) -> Line:
    return Line(Follows(risk, law))


class IndependentSum(Law):
    letters = "STRQ"

    @property
    def free_symbols(self) -> set[Symbol]:
        return set(self._symbols)

    @cached_property
    def _symbols(self) -> frozenset[Symbol]:
        """Remembered, because the methods ask often and a claim's table can be long."""
        return frozenset().union(*(part.free_symbols for part in self.args))

    def expect(self, g: Expr, x: Symbol) -> Expr | Rewrite | None:
        from symprem.probability.sums.methods import mean_of

        return mean_of(self, g, x)

    def pdf(self, x: Expr) -> Expr | Rewrite | None:
        from symprem.probability.sums.methods import density_of

        return density_of(self, x)

    def outcomes(self) -> dict[Expr, Expr] | None:
        if self.parameter_risks or not self.support[1].is_Rational or self.lattice_step is None:
            return None
        from symprem.probability.sums.lattice import few_outcomes

        return few_outcomes(self)


class RandomSum(IndependentSum):
    """A number of independent copies of a claim, added up."""

    number: Expr
    claim: Expr

    def like(self, number: Expr, claim: Expr) -> "RandomSum":
        """A new random sum."""
        raise NotImplementedError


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
    def is_continuous(self) -> bool:  # type: ignore[override]
        return any(getattr(term.as_coeff_Mul()[1], "is_continuous", False) for term in self.terms)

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
