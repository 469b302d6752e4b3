"""Putting a claim on a lattice."""

from collections.abc import Iterator
from dataclasses import replace

from sympy import Add, Dummy, Expr, S, Symbol, ceiling, floor, oo
from sympy.core.symbol import Str

from symprem.algebra.calculus.summation import at
from symprem.algebra.exact import fresh
from symprem.algebra.factoring import multiplied_out
from symprem.algebra.piecewise.pieces import Span, checked_pieces
from symprem.algebra.tidy import tidy
from symprem.core.calculus import as_function
from symprem.core.domains import POSITIVE, Requirement
from symprem.core.parameters import Parameter, Role
from symprem.core.rewriting import resolve
from symprem.core.risk import risks_in
from symprem.core.rules import Rewrite, Words
from symprem.errors import InputError
from symprem.probability.distribution import Extreme
from symprem.probability.nonnegative import never_negative
from symprem.probability.outcomes import bounds, finite_law, merge
from symprem.probability.quantities import LimitedMean, P, StopLoss, mean
from symprem.probability.sums.lattice.arithmetic import Fall
from symprem.probability.sums.lattice.generating import Stretch
from symprem.probability.sums.lattice.means import by_parts
from symprem.probability.sums.lattice.structure import MassesInPieces

METHODS = ("floor", "ceiling", "rounding", "unbiased")


def _read_method(method: str, what: str) -> Str:
    name = method.name if isinstance(method, Str) else method
    if not isinstance(name, str) or name not in METHODS:
        raise InputError(f'{what} must be "floor", "ceiling", "rounding" or "unbiased"')
    return Str(name)


class Discretize(MassesInPieces):
    """X moved to a multiple of the step: down, up, to the nearest, or at random so that its mean is kept.

    The methods are "floor", "ceiling", "rounding" and "unbiased". By "floor", k·step has the mass of the cell above it.

    >>> E(Discretize(Uniform(0, 4), step=1, method="floor")).doit()
    3/2
    """

    positional = 1
    risk = Parameter(None, role=Role.SOURCE)
    step = Parameter(POSITIVE)
    method = Parameter(None, read=_read_method)

    def requirements(self) -> Iterator[Requirement]:
        yield from super().requirements()
        yield Requirement(S(not risks_in(self.step)), lambda: "Discretize: step must not be random")
        yield never_negative(self.risk, "Discretize: the risk must not be negative; write Max(X, 0) to cut it off")

    def because(self) -> Words:
        return Words("definition of {}", self)

    @property
    def lattice_step(self) -> Expr:
        return self.step

    def _eval_is_integer(self) -> bool | None:
        return self.step.is_integer or None

    def _targets(self, value: Expr) -> dict[Expr, Expr]:
        """{lattice index: probability} for one outcome of the risk."""
        ratio, method = value / self.step, self.method.name
        if method == "unbiased":
            return merge([(floor(ratio), 1 - ratio + floor(ratio)), (floor(ratio) + 1, ratio - floor(ratio))])
        return {{"floor": floor(ratio), "ceiling": ceiling(ratio), "rounding": floor(ratio + S.Half)}[method]: S.One}

    @property
    def support(self) -> tuple[Expr, Expr]:
        low, high = bounds(self.risk)
        first = floor(low / self.step) if low.is_Rational and low > 0 else S.Zero
        return self.step * first, self.step * ceiling(high / self.step)

    def outcomes(self) -> dict[Expr, Expr] | None:
        law = finite_law(self.risk)
        return law and merge(
            (self.step * k, p * q) for value, p in law.items() for k, q in self._targets(value).items()
        )

    def tail(self, k: Expr) -> Expr:
        """The probability of exceeding k steps, for k >= -1."""
        X, h, method = self.risk, self.step, self.method.name
        if k == -1:
            return S.One
        if method == "unbiased":
            return (LimitedMean(X, h * (k + 1)) - LimitedMean(X, h * k)) / h
        return P(h * k < X) if method == "ceiling" else P(h * (k + (1 if method == "floor" else S.Half)) <= X)

    def _indices(self) -> Span:
        return Span(S.Zero, self.support[1] / self.step, integers=True)

    def _tails(self, k: Symbol, span: Span) -> Expr:
        """`tail` as an explicit function of k >= 1."""
        if self.method.name != "unbiased":
            return as_function(self.tail(k), k, span)
        d = Dummy("d", positive=True)
        limited = as_function(LimitedMean(self.risk, d), d, Span(S.Zero, oo))
        return (limited.xreplace({d: self.step * (k + 1)}) - limited.xreplace({d: self.step * k})) / self.step

    def mass_formulas(self) -> tuple[Symbol, tuple[Stretch, ...]]:
        """A variable k, and (first, last, mass at k steps) for consecutive ranges."""
        k, span = Dummy("k", integer=True, positive=True), replace(self._indices(), low=S.One)
        before = resolve(self.tail(S.Zero))
        parts: list[Stretch] = [(S.Zero, S.Zero, 1 - before)]
        for part, tail in checked_pieces(self._tails(k, span), k, span):
            parts.append((part.low, part.low, multiplied_out(before - tail.xreplace({k: part.low}))))
            if part.low != part.high:
                # Without its constant term, a tail such as 1 - F keeps the digits of a tiny F.
                fall = Fall(tidy(tail.xreplace({k: k - 1}) - tail), tail.as_independent(k, as_Add=True)[1])
                parts.append((part.low + 1, part.high, fall if fall.mass.has(k) else fall.mass))
            before = S.Zero if part.high is oo else tail.xreplace({k: part.high})
        return k, tuple(parts)

    def expect(self, g: Expr, x: Symbol) -> Expr | Rewrite:
        if (law := self.outcomes()) is not None:
            return Add(*(p * at(g, x, value) for value, p in law.items()))
        k = fresh("k", g, self, integer=True, nonnegative=True)
        parts = checked_pieces(g.xreplace({x: self.step * k}), k, self._indices())
        return Add(*(self._share(formula, k, span) for span, formula in parts if formula != 0))

    def _share(self, formula: Expr, k: Symbol, span: Span) -> Expr:
        slope = formula.diff(k)
        if self.method.name != "unbiased" or slope == 0 or k in slope.free_symbols:
            return by_parts(formula, k, span, self.tail)
        # The tails of this method add up to stop-loss premiums of the original risk.
        X, h = self.risk, self.step
        within = (
            (mean(X) if span.low == 0 else StopLoss(X, h * span.low))
            if span.high == self._indices().high
            else (LimitedMean(X, h * span.high) - LimitedMean(X, h * span.low))
        )
        last = 0 if span.high is oo else at(formula, k, span.high) * self.tail(span.high)
        return at(formula, k, span.low) * self.tail(span.low - 1) - last + slope * within / h

    def extreme(self, side: int) -> Expr | None:
        unbounded = side > 0 and bounds(self.risk)[1] is oo and resolve(Extreme(self.risk)) is oo
        return Extreme(self.risk) if unbounded else None

    def shown_parameters(self) -> list[tuple[str | None, object]]:
        return [(None, self.risk), ("step", self.step), ("method", self.method)]
