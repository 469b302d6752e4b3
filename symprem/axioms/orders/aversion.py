"""Ordering utility functions by their risk aversion."""

from collections.abc import Iterator
from typing import Self

from sympy import Basic, Dummy, Expr, Lambda, Rel, S, oo

from symprem.algebra.exact import Value, expression, free_name, function
from symprem.algebra.factoring import factored
from symprem.algebra.notation import Notation
from symprem.algebra.piecewise.pieces import Span
from symprem.algebra.piecewise.profiles import smooth_pieces
from symprem.algebra.piecewise.sign_charts import chart, inside
from symprem.algebra.tidy import tidy
from symprem.axioms.by_cases import finding_by_cases
from symprem.core.claim import Claim, Finding
from symprem.core.domains import Requirement
from symprem.core.risk import risks_in
from symprem.core.rules import Line, Words, Working
from symprem.errors import DomainError, UndecidedError


class _Aversion(Notation, Basic):
    latex_form, text_form = r"-\frac{{u_{0}''({1})}}{{u_{0}'({1})}} = {2}", "-u{0}″({1})/u{0}′({1}) = {2}"


class MoreRiskAverse(Claim):
    """The order of utilities by Arrow and Pratt.

    Whether -u''/u' >= -v''/v' at every wealth from `low` to `high` where both utilities are real.

    >>> MoreRiskAverse(Lambda(w, log(w)), Lambda(w, sqrt(w))).doit()
    True
    """

    latex_form = r"{0} \text{{ is at least as risk averse as }} {1}"
    text_form = "{0} is at least as risk averse as {1}"

    def __new__(cls, u: Lambda, v: Lambda, *, low: Value = -oo, high: Value = oo) -> Self:
        ends = (expression(end, "MoreRiskAverse: an end of the range") for end in (low, high))
        return cls.build(function(u, "MoreRiskAverse: u"), function(v, "MoreRiskAverse: v"), *ends)

    def requirements(self) -> Iterator[Requirement]:
        u, v, low, high = self.args
        yield Requirement(S(not risks_in(u.expr, v.expr, low, high)), lambda: "MoreRiskAverse: nothing may be random")
        yield Requirement(low < high, lambda: "MoreRiskAverse: low must be below high")

    def finding(self) -> Finding:
        return finding_by_cases(self._decide, self)

    def _decide(self) -> tuple[bool, Working]:
        w, span = Dummy(free_name("w", *self.free_symbols), real=True), Span(*self.args[2:])
        formulas = []
        for utility in self.args[:2]:
            (span, formula), *others = smooth_pieces(utility(w), w, span)
            if others:
                raise UndecidedError("a utility function is not twice differentiable; give low= and high=")
            formulas.append(formula)
        first, second = (_aversion(formula, w, span) for formula in formulas)
        working: Working = (
            Line(_Aversion(S.One, w, first), Words("the risk aversion of {}", formulas[0])),
            Line(_Aversion(S(2), w, second), Words("the risk aversion of {}", formulas[1])),
        )
        for part, side in chart(factored(first - second), w, span):
            if side < 0:
                return False, (
                    *working,
                    Words("The first is smaller at {}.", Rel(w, inside(part), "==", evaluate=False)),
                )
        return True, (*working, Words("The first is never smaller for {} between {} and {}.", w, span.low, span.high))


def _aversion(u: Expr, w: Expr, span: Span) -> Expr:
    for part, side in chart(u.diff(w), w, span):
        if side <= 0:
            where = f"from {part.low} to {part.high}"
            raise DomainError(f"MoreRiskAverse: a utility must increase, and one does not {where}; give low= and high=")
    with span.containing(w):
        return tidy((-u.diff(w, 2) / u.diff(w)).powsimp())
