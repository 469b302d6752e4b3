"""Laws given by a moment or a probability generating function."""

from collections.abc import Iterator
from contextvars import Context
from functools import lru_cache

from sympy import Add, Dummy, Eq, Expr, Matrix, Poly, S, Symbol, exp, factorial, oo

from symprem.algebra.calculus.summation import at
from symprem.algebra.cases.exploring import less
from symprem.algebra.cases.signs import proved
from symprem.algebra.growth.limits import limit
from symprem.algebra.monomials import Monomial
from symprem.algebra.piecewise.pieces import Span, checked_pieces
from symprem.algebra.tidy import tidy
from symprem.core.domains import Requirement
from symprem.core.quantity import Quantity
from symprem.core.rewriting import standing_facts
from symprem.core.risk import copied
from symprem.core.rules import Line, Rewrite, Words
from symprem.core.statements import Equal, stated
from symprem.errors import DomainError, UndecidedError
from symprem.laws.density import OfVariable, is_one
from symprem.laws.law import is_continuous
from symprem.numerics.unknown import or_undecided
from symprem.probability.derived_laws import Mixture
from symprem.probability.outcomes import bounds, lattice_step
from symprem.probability.own.formulas import soundness
from symprem.probability.own.reading import law_with_mgf
from symprem.probability.quantities import P, mean
from symprem.probability.restated import Restated

_T = Dummy("t", real=True)
_MASSES_TESTED, _HIGHEST_DERIVATIVE = 6, 16


@lru_cache(maxsize=256)
def _read(M: Expr) -> Expr | None:
    return Context().run(law_with_mgf, M, _T)


@lru_cache(maxsize=256)
def _derivative(f: Expr, order: int) -> Expr:
    if order > _HIGHEST_DERIVATIVE:
        raise UndecidedError(f"this needs more than {_HIGHEST_DERIVATIVE} derivatives of a generating function")
    return f if order == 0 else _derivative(f, order - 1).diff(_T).expand(deep=False, power_exp=False)


def _at_zero(f: Expr, side: int) -> Expr:
    if not (value := f.xreplace({_T: S.Zero})).has(S.NaN, S.ComplexInfinity):
        return tidy(value)
    return tidy(or_undecided(limit(f, _T, S.Zero, side), "the limit of a generating function is not found"))


class Generated(OfVariable, Restated):
    @property
    def mgf(self) -> Expr:
        raise NotImplementedError

    def because(self) -> Words:
        return Words(f"{self.title} of {{}}", self)

    @property
    def recognised(self) -> Expr | None:
        """An expression with this law, if the form of the function shows one."""
        return None if self.parameter_risks or self.formula.has(Quantity) else _read(self.mgf)

    def _refusal(self, cause: str) -> DomainError:
        return DomainError(f"{type(self).__name__}: the formula is no {self.title}, because {cause}")

    def _test(self) -> None:
        """The necessary conditions, for a formula whose law is not recognised."""
        raise NotImplementedError

    def _check(self) -> None:
        if not is_one(total := _at_zero(self.mgf, -1)):
            raise self._refusal(f"the probabilities sum to {total}")
        try:
            self.recognised  # noqa: B018
        except DomainError:
            raise self._refusal("it does not invert to probabilities that are never negative") from None
        self._test()

    def requirements(self) -> Iterator[Requirement]:
        yield soundness(self, Generated._check)
        for fact in standing_facts(self.recognised) if self.recognised is not None else ():
            yield Requirement(fact, f"{type(self).__name__}: the formula is read as a law where {fact}".__str__)

    @property
    def is_continuous(self) -> bool:
        return is_continuous(self.recognised)

    def restated(self) -> Rewrite | None:
        if self.recognised is None:
            return None
        same = copied(self.recognised)
        told = (stated(self, same),) * isinstance(same, Mixture)
        return Rewrite(same, Words(f"by the form of its {self.title}"), told)

    def moment(self, k: Expr) -> Expr | None:
        if not (k.is_Integer and k > 0) or (self.recognised is not None and k > 4):
            return None
        return _at_zero(_derivative(self.mgf, int(k)), -1)

    def cumulant(self, k: int) -> Expr | Rewrite | None:
        if k > 2:
            return None
        return (
            oo if self.moment(S(2)) is oo else Rewrite(mean(self**2) - mean(self) ** 2, Words("variance from moments"))
        )


class FromMGF(Generated):
    """The law with this moment generating function of t near 0, written FromMGF(formula, t).

    Its moments are the derivatives at 0. Anything else needs a law that the form of the function shows.

    >>> P(FromMGF(1 / (1 - 2 * t), t) > x).doit()
    exp(-x/2)
    """

    title = "moment generating function"

    @property
    def mgf(self) -> Expr:
        return self.formula(_T)

    @property
    def support(self) -> tuple[Expr, Expr]:
        return (-oo, oo) if self.recognised is None else bounds(self.recognised)

    @property
    def lattice_step(self) -> Expr | None:
        return None if self.recognised is None else lattice_step(self.recognised)

    def _eval_is_integer(self) -> bool | None:
        return self.recognised is not None and self.recognised.is_integer or None

    def _test(self) -> None:
        if self.recognised is not None:
            return
        if (K := tidy(self.mgf.diff(_T) / self.mgf)).is_polynomial(_T) and Poly(K, _T).degree() > 1:
            raise self._refusal("its logarithm is a polynomial of a degree above 2")
        for size in (2, 3):
            moments = [_at_zero(_derivative(self.mgf, k), -1) for k in range(2 * size - 1)]
            if any(moment.is_infinite for moment in moments):
                return
            if proved(Matrix([moments[j : j + size] for j in range(size)]).det() < 0):
                raise self._refusal("its variance is negative" if size == 2 else "no law has its first four moments")

    def expect(self, g: Expr, x: Symbol) -> Expr | Rewrite | None:
        if self.recognised is None:
            raise UndecidedError("no law is recognised in this moment generating function, so only moments are found")
        return super().expect(g, x)


class FromPGF(Generated):
    """The count with this probability generating function of z, written FromPGF(formula, z).

    P(N = k) is the coefficient of z^k.

    >>> PDF(FromPGF((1 + s) ** 2 / 4, s), 1).doit()
    1/2
    """

    title, letters, is_integer = "probability generating function", "NMKJ", True

    @property
    def mgf(self) -> Expr:
        return self.formula(exp(_T))

    @property
    def support(self) -> tuple[Expr, Expr]:
        return S.Zero, oo if self.recognised is None else bounds(self.recognised)[1]

    def mass(self, k: int) -> Expr:
        return _at_zero(_derivative(self.formula(_T), k), 1) / factorial(k)

    def _test(self) -> None:
        same = self.recognised
        if same is not None and same.is_integer and bounds(same)[0].is_nonnegative:
            return
        if same is not None and not same.free_symbols and not (lattice_step(same) or S.Half).is_integer:
            raise self._refusal("it is no power series")
        for k in range(_MASSES_TESTED):
            if (mass := self.mass(k)).is_infinite or mass.is_extended_real is False:
                raise self._refusal("it is no power series")
            if proved(mass < 0):
                raise self._refusal(f"the mass at {k} would be {mass}")

    def transform(self, monomial: Monomial) -> Expr | None:
        is_inside = monomial.power == 0 and less(abs(monomial.ratio), S.One) and monomial.ratio != 0
        return self.formula(monomial.ratio) if is_inside else None

    def expect(self, g: Expr, x: Symbol) -> Expr | Rewrite | None:
        """Without a recognised law: the mean of the last polynomial piece, corrected by the masses before it."""
        if self.recognised is not None:
            return super().expect(g, x)
        *head, (last, tail) = checked_pieces(g, x, Span(S.Zero, oo, integers=True))
        if not (last.low.is_Integer and tail.is_polynomial(x)) or (not head and tail.has(x)):
            raise UndecidedError("no law is recognised in this generating function, and this mean needs all its masses")
        corrections = ((at(g, x, S(k)) - at(tail, x, S(k))) * self.mass(k) for k in range(last.low))
        masses = tuple(
            Line(Equal(P(Eq(self, k)), self.mass(k)), Words("the coefficient of {}", self.formula.variables[0] ** k))
            for k in range(1, last.low)
        )
        first = Line(Equal(P(Eq(self, 0)), self.mass(0)), Words("the value at 0"))
        return Rewrite(mean(tail.xreplace({x: self})) + Add(*corrections), Words("adding up"), (first, *masses))
