"""A count given by the formula of its masses."""

from collections.abc import Iterator

from sympy import Expr, Le, S, Sum, Symbol, Tuple, oo
from sympy import summation as closed_sum

from symprem.algebra.calculus.summation import at, summation
from symprem.algebra.cases.exploring import equal, less
from symprem.algebra.exact import Value, expression, fresh
from symprem.algebra.monomials import Monomial
from symprem.algebra.piecewise.pieces import Span, pieces
from symprem.algebra.tidy import tidy
from symprem.core.domains import WHOLE, Requirement
from symprem.core.risk import own_arguments
from symprem.core.rules import Rewrite, Words
from symprem.errors import DomainError
from symprem.laws.counting import CountLaw
from symprem.laws.density import OnRange, is_one
from symprem.laws.recognising import count_family
from symprem.probability.own.formulas import negative_part, soundness


class FromMasses(OnRange, CountLaw):
    """The count with P(N = k) given for k from low to high, written FromMasses(formula, (k, low, high)).

    The ends are whole numbers, and `high` may be infinite. The masses must sum to 1.

    >>> E(FromMasses(n / 6, (n, 1, 3))).doit()
    7/3
    """

    title, kind = "masses", "integer"
    is_fitted_as_given = True

    @own_arguments("write {}(formula, (k, low, high))")
    def __new__(cls, formula: Value, limits: tuple[Symbol, Value, Value], *, name: str | None = None) -> Expr:
        k, low, high = limits if isinstance(limits, tuple | list | Tuple) and len(limits) == 3 else (None, 0, 0)
        if not (isinstance(k, Symbol) and (low := expression(low, "FromMasses: low")).is_Integer and low < 0):
            return super().__new__(cls, formula, limits, name=name)
        # A count is never negative, so it is moved.
        moved = expression(formula, "FromMasses: the formula").xreplace({k: k + low})
        return low + cls(moved, (k, 0, expression(high, "FromMasses: high") - low))

    def because(self) -> Words:
        return Words("the masses of {}", self)

    def _check(self) -> None:
        k = fresh("k", self, integer=True, nonnegative=True)
        if wrong := negative_part(self.formula(k), k, Span(self.low, self.high, integers=True)):
            raise DomainError(f"FromMasses: the mass at {wrong.low} is negative")
        constant, term = self.formula(k).as_independent(k, as_Add=False)
        total = S.Zero if equal(constant, S.Zero) else tidy(constant * summation(term, k, self.low, self.high))
        if not is_one(total):
            shown = total.evalf(6) if total.is_number and total.has(Sum) else total
            raise DomainError(f"FromMasses: the masses must sum to 1, but their sum is {shown}")

    def requirements(self) -> Iterator[Requirement]:
        yield WHOLE.require(self.low, "low", "FromMasses")
        if self.high is not oo:
            yield WHOLE.require(self.high, "high", "FromMasses")
        yield Requirement(Le(self.low, self.high), lambda: f"FromMasses: low ({self.low}) is above high ({self.high})")
        yield soundness(self, FromMasses._check)

    def mass(self, k: Expr) -> Expr:
        return at(self.formula.expr, self.formula.variables[0], k) if k.is_Integer else self.formula(k)

    def pgf(self, z: Expr) -> Expr:
        k = fresh("k", self, z, integer=True, nonnegative=True)
        return Sum(z**k * self.formula(k), (k, self.low, self.high))

    def equivalent(self) -> Rewrite | None:
        if self.parameter_risks or self.high.is_Integer:
            return None
        if self.free_symbols:
            self._check()
        k = fresh("k", self, integer=True, nonnegative=True)
        named = count_family(self.formula(k + self.low), k, self.high - self.low)
        return named and Rewrite(self.low + named, Words("the ratio of consecutive masses"))

    def transform(self, monomial: Monomial) -> Expr | None:
        if monomial == Monomial():
            return S.One
        k = fresh("k", self, integer=True, positive=True)
        term = k**monomial.power * self.formula(k)
        if not (monomial.is_plain and self.high is oo and term.free_symbols == {k} and term.is_rational_function(k)):
            return None
        # Partial fractions telescope. SymPy's sum is only believed once the series is known to converge.
        if not self.low.is_Integer or summation(term, k, self.low, oo).is_infinite:
            return None
        total = closed_sum(term, (k, self.low, oo))
        return total if total.is_Rational else None

    def extreme(self, side: int) -> Expr | None:
        k = fresh("k", self, integer=True, nonnegative=True)
        live = [span for span, f in pieces(self.formula(k), k, Span(self.low, self.high, True)) if f != 0]
        end = live[-1].high if side > 0 else live[0].low
        while end is not oo and not less(S.Zero, self.mass(end)):
            end -= side
        return end
