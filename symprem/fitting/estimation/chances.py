"""The log-likelihood of any risk, in the current case."""

from bisect import bisect_left
from collections.abc import Iterator

from sympy import Add, Basic, Dummy, Eq, Expr, Mul, S, binomial, exp, factorial, gamma, log, oo

from symprem.algebra.cases.exploring import equal, less
from symprem.algebra.cases.signs import NEGATIVE, is_nonnegative, signs
from symprem.algebra.exact import free_name
from symprem.algebra.piecewise.pieces import Span, checked_pieces
from symprem.algebra.tidy import tidy
from symprem.core.rewriting import resolve
from symprem.data.frequencies import Values
from symprem.data.observations import Observed
from symprem.data.sums import total
from symprem.errors import LimitError, UndecidedError, UndefinedError
from symprem.fitting.estimation.poisson_gamma import ClaimsTail, PoissonGamma
from symprem.laws.continuous import ContinuousLaw
from symprem.laws.counting import CountLaw
from symprem.laws.law import is_continuous
from symprem.probability.distribution import is_smooth, one_sided, survival_pieces
from symprem.probability.outcomes import bounds, finite_law, lattice_step
from symprem.probability.quantities import P

Pieces = list[tuple[Span, Expr]]
MOST_SINGLE_TERMS = 500


class Impossible(UndefinedError):
    """The data have probability zero."""

    @classmethod
    def of(cls, observation: Basic | str) -> "Impossible":
        return cls(f"the law cannot give the observation {observation}")


def logarithm(f: Expr) -> Expr:
    """ln f as a sum, for a positive f."""
    terms, rest = [], S.One
    for factor in Mul.make_args(f.replace(binomial, lambda n, k: gamma(n + 1) / (factorial(k) * gamma(n - k + 1)))):
        base, exponent = factor.as_base_exp()
        if exponent.is_Integer and signs(base) == NEGATIVE:
            base, rest = -base, rest * (-1) ** exponent
        if isinstance(factor, exp):
            terms.append(exponent)
        elif is_nonnegative(base) or not exponent.is_integer and exponent != 1 or isinstance(base, gamma | factorial):
            terms.append(
                exponent
                * (
                    logarithm(base)
                    if base != factor and (base.is_Mul or base.is_Pow) and base.as_coeff_Mul()[0] != -1
                    else log(base)
                )
            )
        else:
            rest *= base**exponent
    return Add(*terms, log(rest))


def is_discrete(X: Expr) -> bool:
    return not is_continuous(X) and (lattice_step(X) is not None or finite_law(X) is not None)


class Model:
    """What the likelihood needs to know of a risk."""

    def __init__(self, X: Expr, *context: Basic) -> None:
        self.X, self.context, self.discrete = X, (X, *context), is_discrete(X)
        self.plain = isinstance(X, ContinuousLaw | CountLaw) and not X.parameter_risks

    def variable(self, letter: str) -> Dummy:
        sign = {"positive": True} if bounds(self.X)[0].is_nonnegative else {}
        return Dummy(free_name(letter, *self.context), dummy_index=301, real=True, **sign)

    def tails(self, x: Dummy) -> Pieces:
        """P(X > x) on intervals that cover the line."""
        if self.plain and (tail := self.X.survival(x)) is not None:
            low, high = self.X.support
            parts = [(Span(-oo, low), S.One), (Span(low, high), tail), (Span(high, oo), S.Zero)]
            return [part for part in parts if part[0].low != part[0].high]
        if claims := PoissonGamma.of(self.X):
            return [(Span(-oo, S.Zero), S.One), (Span(S.Zero, oo), claims.survival(x))]
        y, parts = survival_pieces(self.X)
        if not all(is_smooth(tail, y) for _, tail in parts):
            raise UndecidedError("the law's distribution function has no formula to fit")
        return [(span, tail.xreplace({y: x})) for span, tail in parts]

    def above(self, point: Expr) -> Expr:
        """P(X > point)."""
        if point.is_infinite or self.discrete:
            return S(int(point is -oo)) if point.is_infinite else resolve(P(point < self.X))
        x = self.variable("x")
        span, tail = next(part for part in self.tails(x) if less(point, part[0].high))
        if point == span.low and tail.has(x) and not tail.has(ClaimsTail):
            return S.One if self.plain and point == self.X.support[0] else one_sided(tail, x, point, 1)
        return tail.xreplace({x: point})

    def log_likelihood(self, data: Observed) -> Expr:
        for point, _ in () if is_continuous(self.X) else data.touched.pairs():
            if tidy(resolve(P(Eq(self.X, point)))) != 0:
                raise Impossible.of(f"{point}, because only values above a truncation point are seen")
        groups = (count * self._log_share(low, high) for low, high, count in data.groups if count != 0)
        complete = data.size == data.exact.size and not data.truncation.width
        seen = Add(
            self._exact(data.exact, free_name("n", *self.context) if complete else None),
            self._beyond(data.censored, "u", inclusive=True),
            *groups,
        )
        return seen - self._beyond(data.truncation, "d", inclusive=False)

    def _log_share(self, low: Expr, high: Expr) -> Expr:
        if low is -oo and high is not oo:
            return self._log(resolve(P(high >= self.X)), f"up to {high}")
        return self._log(self.above(low) - self.above(high), f"in ({low}, {high}]")

    def _log(self, probability: Expr, observation: Basic | str) -> Expr:
        if (probability := tidy(probability)) == 0:
            raise Impossible.of(observation)
        return logarithm(probability)

    def _one_by_one(self, values: Values, relation: type) -> Expr:
        if values.width > MOST_SINGLE_TERMS:
            raise LimitError(f"this law is fitted value by value, to {MOST_SINGLE_TERMS} distinct values at most")
        return Add(*(count * self._log(resolve(P(relation(self.X, v))), v) for v, count in values.pairs()))

    def _beyond(self, values: Values, letter: str, inclusive: bool) -> Expr:
        if self.discrete or not values.width:
            return self._one_by_one(values, Expr.__ge__ if inclusive else Expr.__gt__)
        x = self.variable(letter)
        return self._summed(self.tails(x), x, values, None, inclusive or self.plain)

    def _exact(self, values: Values, size: str | None) -> Expr:
        x = self.variable("x")
        if not values.width or (self.discrete and not self.plain):
            return self._one_by_one(values, Eq)
        if self.discrete:
            if not values.is_whole:
                for value in (value for value, _ in values.pairs() if value.is_integer is False):
                    raise Impossible.of(value)
            return self._summed([(Span(*self.X.support), self.X.mass(x))], x, values, size)
        if self.plain:
            return self._summed(checked_pieces(self.X.density(x), x, Span(*self.X.support)), x, values, size)
        if claims := PoissonGamma.of(self.X):
            return _of_total_claims(claims, x, values)
        tails, atoms = self.tails(x), S.Zero
        for (span, before), (_, after) in zip(tails, tails[1:], strict=False):
            if not is_continuous(self.X):
                mass = tidy(one_sided(before, x, span.high, -1) - one_sided(after, x, span.high, 1))
                if mass != 0:
                    count, values = _without(values, span.high)
                    atoms += count * logarithm(mass)
        return atoms + self._summed(
            [(span, tidy(-tail.diff(x))) for span, tail in tails], x, values, None if atoms != 0 else size
        )

    def _summed(self, parts: Pieces, x: Dummy, values: Values, size: str | None, closed: bool = True) -> Expr:
        """The sum of ln f over the values, where f is given in pieces."""
        shares = list(_shared_out([part for part in parts if part[1] != 0], values, closed))
        terms = []
        for span, formula, share in shares:
            with span.containing(x):
                body = logarithm(formula)
            if len(shares) > 1 and share.width <= 12:
                terms += [count * body.xreplace({x: value}) for value, count in share.pairs()]
            else:
                terms.append(total(body, x, share, size if len(shares) == 1 else None))
        return Add(*terms)


def _of_total_claims(claims: PoissonGamma, x: Dummy, values: Values) -> Expr:
    if less(values.extreme(-1), S.Zero):
        raise Impossible.of(values.extreme(-1))
    zeros, positive = _without(values, S.Zero)
    return -zeros * claims.count + (total(claims.log_density(x), x, positive) if positive.width else 0)


def _without(values: Values, point: Expr) -> tuple[Expr, Values]:
    """How often a point occurs, and the other values."""
    if point.free_symbols or values.free_symbols:
        raise UndecidedError("the place of an atom of the law must be a number, and so must the data")
    j = bisect_left(range(values.width), True, key=lambda j: not less(values.value(j), point))
    if j == values.width or not equal(values.value(j), point):
        return S.Zero, values
    return S(values.counts[j]), values.without(j)


def _shared_out(parts: Pieces, values: Values, closed: bool) -> Iterator[tuple[Span, Expr, Values]]:
    """The values that lie in each piece. With `closed`, a value at the end of a piece belongs to it."""

    def beyond(value: Expr, end: Expr) -> bool:
        return less(end, value) if closed else not less(value, end)

    if values.width and beyond(values.extreme(1), parts[-1][0].high):
        raise Impossible.of(values.extreme(1))
    for span, formula in parts:
        if not values.width:
            return
        if less(values.extreme(-1), span.low):
            raise Impossible.of(values.extreme(-1))
        if not beyond(values.extreme(1), span.high):
            stop = values.width
        elif beyond(values.extreme(-1), span.high):
            continue
        elif values.free_symbols:
            raise UndecidedError("symbolic data must all lie on one piece of the law")
        else:
            stop = bisect_left(range(values.width), True, key=lambda j: beyond(values.value(j), span.high))  # noqa: B023
        yield span, formula, values.between(0, stop)
        values = values.between(stop, values.width)
