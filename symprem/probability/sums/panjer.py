"""Counts given by Panjer's a and b, and his recursion for moments."""

from collections.abc import Iterator
from typing import Self

from sympy import Add, Basic, Dummy, Eq, Expr, Gt, Lt, S, Sum, Symbol, Tuple, binomial, oo

from symprem.algebra.cases.exploring import equal, less, sign
from symprem.algebra.cases.infinity import INFINITIES
from symprem.algebra.exact import Value, expression, free_name
from symprem.algebra.tidy import tidy
from symprem.core.domains import NATURAL, PROBABILITY, REAL, Requirement
from symprem.core.parameters import Parameter
from symprem.core.quantity import Quantity
from symprem.core.rewriting import resolve
from symprem.core.rules import Line, Rewrite, Table, Words, rule
from symprem.core.statements import stated
from symprem.errors import InputError, LimitError
from symprem.laws.counting import CountLaw
from symprem.laws.counts import Binomial, Logarithmic, NegativeBinomial, Poisson
from symprem.laws.law import Law
from symprem.probability.derived_laws import ZeroModified
from symprem.probability.quantities import HIGHEST_CUMULANT, PDF, E, mean
from symprem.probability.sums.compound import Compound
from symprem.probability.sums.panjer_class import ExtendedNegativeBinomial, panjer_class

_FREE = Tuple()


class PanjerCount(Law):
    """The count with P(N = k) = (a + b/k)·P(N = k - 1) from k = 1 on, or, if p0 is given, from k = 2 on.

    >>> E(PanjerCount(a=0.5, b=1)).doit()
    3
    """

    is_integer, letters = True, CountLaw.letters
    a = Parameter(REAL)
    b = Parameter(REAL)
    p0 = Parameter(PROBABILITY, default=_FREE)

    @property
    def support(self) -> tuple[Expr, Expr]:
        return S.Zero, oo

    def requirements(self) -> Iterator[Requirement]:
        yield from super().requirements()
        a, b = self.a, self.b
        yield Requirement(Lt(a, 1), lambda: f"PanjerCount: a must be below 1, not {a}")
        extended = self.p0 != _FREE and not a.is_nonpositive
        least = "2a + b" if extended else "a + b"
        yield Requirement(Gt(a + b + int(extended) * a, 0), lambda: f"PanjerCount: {least} must be positive")
        if a.is_negative and (b / a).is_number:
            yield Requirement(S((b / a).is_Integer), lambda: "PanjerCount: for a < 0, -b/a must be a whole number")

    def _family(self) -> tuple[Law, Words]:
        a, b = self.a, self.b
        if not (side := sign(a)):
            return Poisson(b), Words("a = 0")
        if side < 0:
            return Binomial(tidy(-b / a - 1), tidy(a / (a - 1))), Words("a < 0")
        if self.p0 == _FREE or less(S.Zero, a + b):
            return NegativeBinomial(r=tidy(1 + b / a), success=1 - a), Words("a > 0")
        if equal(a + b, S.Zero):
            return Logarithmic(a), Words("a + b = 0")
        return ExtendedNegativeBinomial(r=tidy(1 + b / a), failure=a), Words("a + b < 0")

    def equivalent(self) -> Rewrite:
        family, test = self._family()
        law = family if self.p0 == _FREE else ZeroModified(family, p0=self.p0)
        return Rewrite(law, test, (stated(self, law),))


class PanjerMoment(Quantity):
    """E[S^k] by Panjer's recursion, for a random sum whose count is in the (a, b, 0) or the (a, b, 1) class.

    In the first, (1 - a) E[S^k] = Σ C(k, j) (a + b j/k) E[X^j] E[S^(k-j)] over j from 1 to k.

    >>> PanjerMoment(Compound(Poisson(3), Exponential(mean=2)), 2).doit()
    60
    """

    def __new__(cls, S: Value, k: Value) -> Self:
        if not isinstance(S, Compound):
            raise InputError("write PanjerMoment(Compound(N, X), k)")
        return cls.build(S, expression(k, "PanjerMoment: k"))

    def requirements(self) -> Iterator[Requirement]:
        k = self.args[1]
        yield NATURAL.require(k, "k", "PanjerMoment")
        if not k.is_Integer or k > HIGHEST_CUMULANT:
            raise LimitError(f"PanjerMoment: k must be a number, at most {HIGHEST_CUMULANT}")

    latex_form = text_form = "{0}"

    def shown(self) -> tuple[Basic, ...]:
        return (E(self.args[0] ** self.args[1]),)


@rule(PanjerMoment, "Panjer's moment recursion")
def moment_recursion(quantity: PanjerMoment) -> Rewrite:
    Y, k = quantity.args
    N, X = Y.number, Y.claim
    if Y.parameter_risks or (count := panjer_class(N)) is None:
        raise InputError("PanjerMoment needs a count in the (a, b, 0) or the (a, b, 1) class; E(S^k) serves any other")
    a, b, start = count
    extra = PDF.build(N, 1) - (a + b) * PDF.build(N, 0) if start else S.Zero
    claims = [resolve(mean(X**j)) for j in range(k + 1)]
    if claims[-1] in INFINITIES or claims[-2] in INFINITIES:
        return Rewrite(mean(Y**k), Words("a moment of {} is infinite", X))
    moments, first = [S.One], resolve(extra)
    for n in range(1, k + 1):
        earlier = (binomial(n, j) * (a + b * j / n) * claims[j] * moments[n - j] for j in range(1, n + 1))
        moments.append(tidy(Add(first * claims[n], *earlier) / (1 - a)))
    n, j = (Dummy(free_name(name, Y), integer=True, positive=True) for name in "nj")
    u, v = (Symbol(free_name(name, Y), real=True) for name in "ab")
    general = extra * E(X**n) + Sum(binomial(n, j) * (u + v * j / n) * E(X**j) * E(Y ** (n - j)), (j, 1, n))
    values = Words("{} and {}", Eq(u, a, evaluate=False), Eq(v, b, evaluate=False))
    table = Table((n, E(X**n), E(Y**n)), tuple((S(i), claims[i], moments[i]) for i in range(1, min(k, 6) + 1)))
    return Rewrite(moments[k], working=(Line(Eq(E(Y**n), general / (1 - u), evaluate=False), values), table))
