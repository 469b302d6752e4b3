"""Integrals and sums, which bind a variable."""

import re
from collections.abc import Callable

from sympy import Dummy, Expr, Integral, Mul, S, Sum, ceiling

from symprem.errors import InputError
from symprem.language.answers.arithmetic import MOST_FACTORS, Arithmetic
from symprem.language.answers.calls import raised
from symprem.language.answers.scope import spellings
from symprem.language.syntax import plain_name

_VARIABLE = r"[^\W\d_]+(?:_?[0-9]+|_\{\w+\})?"


class Calculus(Arithmetic):
    bound: dict[str, Dummy]

    def tex_argument(self) -> Expr:
        """Without braces, LaTeX takes a single digit."""
        return S(int(digit)) if (digit := self.take("[0-9]")) else self.atom()

    def _limits(self) -> tuple[Expr, Expr]:
        """What is left of `a, b]` or of `a}^{b}`."""
        low = self.expression()
        if self.take(","):
            high = self.expression()
            self.expect("]")
            return low, high
        self.expect("}")
        self.expect("^")
        return low, self.exponent()

    def _binding(self, name: str, **assumptions: bool) -> tuple[Dummy, dict[str, Dummy]]:
        name = re.sub("[{}]", "", plain_name(name))
        variable = Dummy(name, **assumptions)
        return variable, self.bound | dict.fromkeys(spellings(name), variable)

    def integral(self) -> Expr:
        if self.take(r"\[|_ ?\{"):
            low, high = self._limits()
        else:
            self.expect("_")
            low = self.atom()
            self.expect("^")
            high = self.tex_argument() if self.sees("[0-9] ?[^0-9.]") else self.atom()
        start, waiting = self.position, 1
        for mark in re.finditer(rf"∫|d(?: (?=[^\W_] ?$))?({_VARIABLE})(?![^\W_])", self.outline(start, self.end)):
            waiting += 1 if mark[0] == "∫" else -1
            if not waiting:
                x, bound = self._binding(mark[1], real=True)
                with self.setting(bound=bound, end=start + mark.start(), rounded=None):
                    body = self.expression() if self.peek() else S.One
                    if self.peek():
                        raise self.error("this cannot stand in an integrand")
                self.position = start + mark.end()
                return Integral(body, (x, low, high))
        raise self.error("the integral needs a differential such as dx", start)

    def series(self, kind: Callable[..., Expr] = Sum) -> Expr:
        if not (self.take(r"\[|_ ?\{") and (name := self.take(_VARIABLE)) and (sign := self.take("[=≥]"))):
            raise self.error("a sum needs its range, as in \\sum_{k=0}^{n}")
        k, bound = self._binding(name, integer=True)
        if sign == "=":
            low, high = self._limits()
        else:
            low, high = ceiling(self.expression()), S.Infinity
            self.expect("}")
        with self.setting(bound=bound, rounded=None):
            return kind(self.product(), (k, low, high))


def written_product(factor: Expr, limits: tuple[Dummy, Expr, Expr]) -> Expr:
    k, low, high = limits
    if not factor.has(k):
        return raised(factor, high - low + 1)
    if not (high - low).is_Integer or high - low >= MOST_FACTORS:
        raise InputError(f"a product needs a known number of factors, {MOST_FACTORS} at most")
    return Mul(*(factor.xreplace({k: low + j}) for j in range(high - low + 1)))
