"""The law that the normal power approximation defines."""

from sympy import Add, Dummy, Expr, Integral, S, Symbol, oo, sqrt

from symprem.algebra.calculus.summation import at
from symprem.algebra.cases.exploring import less, sign
from symprem.algebra.exact import free_name
from symprem.algebra.factoring import multiplied_out
from symprem.algebra.ordering import order_key
from symprem.algebra.piecewise.pieces import Span, checked_pieces
from symprem.algebra.special.normal import Phi, PhiInverse, normal_density
from symprem.core.domains import POSITIVE, REAL
from symprem.core.parameters import Parameter
from symprem.laws.law import Law


class NormalPower(Law):
    """mean + sd·(Z + skewness·(Z² - 1)/6), with Z stopped where the parabola turns. The skewness is not zero."""

    title = "normal power"
    mean = Parameter(REAL)
    sd = Parameter(POSITIVE)
    skewness = Parameter(REAL)

    @property
    def _turn(self) -> Expr:
        return -3 / self.skewness

    def _value(self, z: Expr) -> Expr:
        return self.mean + self.sd * (z + self.skewness * (z**2 - 1) / 6)

    def _root(self, x: Expr) -> Expr:
        return sqrt(9 / self.skewness**2 + 1 + 6 * (x - self.mean) / (self.sd * self.skewness))

    def _score(self, x: Expr) -> Expr:
        """The value of Z that gives x."""
        if x.is_infinite:
            return x
        for z in sorted(x.atoms(PhiInverse), key=order_key):
            if multiplied_out(x - self._value(z)) == 0 and less(S.Zero, self.skewness * (z - self._turn)):
                return z
        return self._turn + (0 if x == self._value(self._turn) else sign(self.skewness) * self._root(x))

    def _range(self) -> Span:
        end = self._value(self._turn)
        return Span(end, oo) if sign(self.skewness) > 0 else Span(-oo, end)

    @property
    def support(self) -> tuple[Expr, Expr]:
        end = self._value(self._turn)
        return end if self.skewness.is_positive else -oo, end if self.skewness.is_negative else oo

    def extreme(self, side: int) -> Expr:
        return self._range().high if side > 0 else self._range().low

    def quantile(self, level: Expr) -> Expr:
        z = PhiInverse(level)
        return self._value(z if less(S.Zero, self.skewness * (z - self._turn)) else self._turn)

    def pdf(self, x: Expr) -> Expr:
        span = self._range()
        if not (less(span.low, x) and less(x, span.high)):
            return S.Zero
        return 3 * normal_density(self._score(x)) / (self.sd * sign(self.skewness) * self.skewness * self._root(x))

    def expect(self, g: Expr, x: Symbol) -> Expr:
        y, z = Dummy(x.name, real=True), Dummy(free_name("z", g, self), real=True)
        side, end = sign(self.skewness), self._value(self._turn)
        parts = checked_pieces(g.xreplace({x: y}), y, self._range())
        # The atom at the end joins the piece next to it, where g is the same on both.
        atom = Phi(side * self._turn) * at(g, x, end)
        total = []
        for span, f in parts:
            low, high = self._score(span.low), self._score(span.high)
            if y in f.free_symbols:
                total.append(Integral(f.xreplace({y: self._value(z)}) * normal_density(z), (z, low, high)))
                continue
            if end in (span.low, span.high) and f == at(g, x, end):
                atom, low, high = S.Zero, *((-oo, high) if side > 0 else (low, oo))
            total.append(f * (Phi(-low) if high is oo else Phi(high) - Phi(low)))
        return Add(atom, *total)
