"""Laws given by a distribution function, a survival function or a hazard rate."""

from collections.abc import Iterator
from typing import ClassVar

from sympy import Expr, Integral, S, Symbol, exp, log, oo, together

from symprem.algebra.calculus.integration import integrate
from symprem.algebra.cases.exploring import equal, less
from symprem.algebra.equations.closed_roots import closed_roots
from symprem.algebra.exact import fresh
from symprem.algebra.piecewise.pieces import Span
from symprem.algebra.special.function import Special
from symprem.algebra.tidy import tidy
from symprem.core.domains import Requirement
from symprem.core.rules import Rewrite, Words
from symprem.errors import DomainError
from symprem.laws.density import OnRange
from symprem.numerics.unknown import UNKNOWN
from symprem.probability.own.formulas import end_values, in_every_case, negative_part, smooth_parts, soundness
from symprem.probability.tails import ByTail, Stretch, atoms_of


class ByFunction(OnRange, ByTail):
    title: ClassVar[str]
    """The name of the function."""

    def _atoms(self) -> dict[Expr, Expr]:
        return atoms_of(self.stretches(self.variable()))

    def requirements(self) -> Iterator[Requirement]:
        yield from super().requirements()
        yield soundness(self, ByFunction._atoms)

    @property
    def is_continuous(self) -> bool:
        return bool(cases := in_every_case(self, ByFunction._atoms)) and not any(cases)

    def outcomes(self) -> dict[Expr, Expr] | None:
        if self.is_continuous or self.parameter_risks:
            return None
        stretches = self.stretches(self.variable())
        return atoms_of(stretches) if all(part.density == 0 for part in stretches) else None

    def _parts_of_formula(self, x: Symbol) -> list[tuple[Span, Expr]]:
        return smooth_parts(self.formula(x), x, Span(self.low, self.high), type(self).__name__)

    def _refusal(self, cause: str) -> DomainError:
        return DomainError(f"{type(self).__name__}: the formula is no {self.title}, because {cause}")


class _Cumulative(ByFunction):
    wrong_way: ClassVar[str]

    def as_tail(self, value: Expr) -> Expr:
        """From a value of the function to that of the survival function, and back."""
        raise NotImplementedError

    def stretches(self, x: Symbol) -> list[Stretch]:
        tails = [(span, self.as_tail(f)) for span, f in self._parts_of_formula(x)]
        parts = [Stretch(span, tail, tidy(-tail.diff(x)), *end_values(tail, x, span)) for span, tail in tails]
        for part in parts:
            if wrong := negative_part(part.density, x, part.span):
                raise self._refusal(f"it {self.wrong_way} between {wrong.low} and {wrong.high}")
        for end, value, wanted in ((self.low, parts[0].start, S.One), (self.high, parts[-1].stop, S.Zero)):
            if end.is_infinite and (value.is_infinite or not equal(value, wanted)):
                raise self._refusal(f"it tends to {self.as_tail(value)} at {end}, and not to {self.as_tail(wanted)}")
        if any(value.is_infinite for part in parts for value in (part.start, part.stop)):
            raise self._refusal("it is not bounded")
        for point, mass in atoms_of(parts).items():
            if less(mass, S.Zero):
                is_end = point in (self.low, self.high)
                raise self._refusal(f"it {'is not from 0 to 1' if is_end else self.wrong_way} at {point}")
        return parts

    def moment(self, k: Expr) -> Rewrite | None:
        """On the whole line, an integral of the quantiles has a closed form more often than one of the density."""
        if (self.low, self.high) != (-oo, oo) or not (k.is_Integer and k > 0):
            return None
        x, u = self.variable(), fresh("u", *self.free_symbols, positive=True)
        part, *others = self.stretches(x)
        with Span(S.Zero, S.One).containing(u):
            roots = UNKNOWN if others else closed_roots(1 - part.tail - u, x)
        if roots is UNKNOWN or len(roots) != 1 or roots[0].has(Special):
            return None
        q = roots[0].replace(log, lambda argument: log(together(argument)))
        return Rewrite(Integral(q**k, (u, 0, 1)), Words("the quantile at the level {} is {}", u, q))


class FromCDF(_Cumulative):
    """The law with this distribution function of x from low to high, written FromCDF(formula, (x, low, high)).

    Its jumps, and what is missing at a finite end, are atoms.

    >>> P(Eq(FromCDF(x / 4, (x, 0, 3)), 3)).doit()
    1/4
    """

    title, wrong_way = "distribution function", "decreases"

    def as_tail(self, value: Expr) -> Expr:
        return 1 - value


class FromSurvival(_Cumulative):
    """The law with this survival function of x from low to high, written FromSurvival(formula, (x, low, high)).

    Its jumps, and what is missing at a finite end, are atoms.

    >>> E(FromSurvival((1 + x) * exp(-x), (x, 0, oo))).doit()
    2
    """

    title, wrong_way = "survival function", "increases"

    def as_tail(self, value: Expr) -> Expr:
        return value


class FromHazard(ByFunction):
    """The law with this hazard rate in x from low to high, written FromHazard(formula, (x, low, high)).

    P(X > x) is exp(-the integral of the rate up to x). What is left at a finite end is an atom.

    >>> P(FromHazard(2 * x, (x, 0, oo)) > t).doit()
    exp(-t**2)
    """

    title = "hazard rate"

    def stretches(self, x: Symbol) -> list[Stretch]:
        parts: list[Stretch] = []
        u = fresh("u", self, x, positive=bool(x.is_positive))
        for span, rate in self._parts_of_formula(u):
            if wrong := negative_part(rate, u, span):
                raise self._refusal(f"it is negative between {wrong.low} and {wrong.high}")
            start = parts[-1].stop if parts else S.One
            with span.containing(x):
                so_far = tidy(integrate(rate, u, span.low, x))
                tail = S.Zero if so_far is oo else tidy(start * exp(-so_far))
            if so_far is oo and start != 0:
                raise self._refusal(f"its integral from {span.low} is infinite at once")
            stop = tidy(start * exp(-integrate(rate, u, *span.ends)))
            parts.append(Stretch(span, tail, rate.xreplace({u: x}) * tail, start, stop))
        if self.high is oo and parts[-1].stop != 0:
            raise self._refusal(f"its integral is finite, which leaves the probability {parts[-1].stop} at infinity")
        return parts
