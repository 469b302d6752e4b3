"""The number of claims up to a time, when the waits between them are independent copies of one risk."""

from collections.abc import Iterator
from itertools import pairwise
from math import gcd
from typing import Self

from sympy import Add, Dummy, Eq, Expr, Integral, Lambda, Mul, Poly, S, Symbol, cancel, cos, floor, oo, sin
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from symprem.algebra.cases.exploring import less
from symprem.algebra.exact import Value, fresh, function
from symprem.algebra.factoring import multiplied_out
from symprem.algebra.growth.limits import divergence, limit
from symprem.algebra.laplace.residues import factors_of, partial_fractions, series_coefficient
from symprem.algebra.piecewise.pieces import Span, checked_pieces
from symprem.algebra.special.switches import Indicator
from symprem.core.calculus import as_function
from symprem.core.domains import NONNEGATIVE, POSITIVE, Requirement
from symprem.core.quantity import Quantity
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.risk import independent_groups, not_random, risks_in, split_constant
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.errors import UndecidedError, UndefinedError
from symprem.laws.law import is_continuous
from symprem.laws.normal import Normal
from symprem.numerics.unknown import UNKNOWN
from symprem.probability.derived_laws import Mixture
from symprem.probability.distribution import Extreme, is_smooth, one_sided, survival_pieces
from symprem.probability.outcomes import common_step, finite_law, lattice_step
from symprem.probability.quantities import P, Var, mean
from symprem.probability.sums.compound import Compound
from symprem.ruin.probability.atoms import expected_renewals, is_discrete, rational_pgf
from symprem.ruin.probability.convolutions import RenewalInversion, closed_mass, own_measure
from symprem.ruin.probability.transforms import InverseLaplace, inverted, rational_transform
from symprem.ruin.surplus.models import independent_draws, mgf, require_waits
from symprem.ruin.surplus.walk import with_known_inputs

_SEARCHED_POINTS = 32


class _AtTime(Quantity):
    def __new__(cls, W: Value, t: Value) -> Self:
        return cls.build(independent_draws(W, f"{cls.__name__}: the waits"), not_random(t, f"{cls.__name__}: the time"))

    def requirements(self) -> Iterator[Requirement]:
        yield require_waits(self.args[0], type(self).__name__)
        yield NONNEGATIVE.require(self.args[1], "the time", type(self).__name__)


@rule(_AtTime, "", Stage.DEFINITION, rank=-1)
def known_inputs(quantity: _AtTime) -> Rewrite | None:
    return with_known_inputs(quantity, *quantity.args)


class RenewalFunction(_AtTime):
    """The expected number of renewals in [0, t], not counting the start.

    Σ P(W1 + ... + Wn <= t) over n >= 1.

    >>> RenewalFunction(Exponential(rate=b), t).doit()
    b*t
    """

    is_nonnegative = True
    latex_form, text_form = r"H_{{{0}}}\left({1}\right)", "H_{0:tight}({1})"


@rule(RenewalFunction, "", Stage.DEFINITION)
def renewal_function(quantity: RenewalFunction) -> Rewrite:
    W, t = quantity.args
    s = fresh("s", quantity, positive=True)
    general, reason = mgf(W, -s) / (s * (1 - mgf(W, -s))), Words("transform of the renewal equation")
    if is_abstract(W):
        return Rewrite(InverseLaplace.build(Lambda(s, general), t), reason)
    if not less(S.Zero, resolve(P(W > 0))):
        return Rewrite(oo, Words("every wait is 0"))
    if t == 0:
        return Rewrite(1 / P(W > 0) - 1, Words("only waits of 0 end at once"))
    if is_discrete(W):
        return _discrete(W, t)
    if (transform := rational_transform(W, s)) is not None:
        top, bottom = transform
        value, table = inverted(general, top, (bottom - top) * Poly(s, s), t)
        return Rewrite(value, reason, table)
    if (mass := closed_mass(pieces := own_measure(W), S.One, t)) is not None:
        value, how = mass - 1, "one term for each kink up to that time"
    else:
        scale = size if (size := resolve(mean(W))) is not oo else pieces[-1].delay or S.One
        value, how = (
            RenewalInversion.of(t, S.NegativeOne, S.One, S.One, pieces, scale),
            "no closed form: numerical inversion",
        )
    return Rewrite(InverseLaplace.inverting(general, s, t, value, how), reason)


def _discrete(W: Expr, t: Expr) -> Rewrite:
    z, step = Dummy("z", positive=True), lattice_step(W)
    short = step is None or (t / step).is_number and t / step <= 200
    if short or (pgf := rational_pgf(W, step, z)) is None:
        return Rewrite(expected_renewals(W, t), Words("the renewal equation, as a recursion"))
    top, bottom = pgf
    denominator, n = (bottom - top) * Poly(1 - z, z), floor(t / step)
    constant, factors = factors_of(denominator)
    # Leading terms can cancel in the denominator, and the quotient then corrects the first few values.
    early = (c * Indicator(Eq(n, k)) for (k,), c in bottom.to_field().quo(denominator.to_field()).terms())
    value = Add(series_coefficient(partial_fractions(bottom.as_expr() / constant, factors, z), n), *early, -1)
    return Rewrite(value, Words("partial fractions of the generating function"))


class RenewalApproximation(_AtTime):
    """The line that the renewal function approaches; for waits on a lattice, the staircase.

    t/E[W] + E[W²]/(2 E[W]²) - 1, for waits W that are on no lattice.

    >>> RenewalApproximation(Gamma(shape=2, rate=1), t).doit()
    t/2 - 1/4
    """

    latex_form, text_form = r"\tilde{{H}}_{{{0}}}\left({1}\right)", "H~_{0:tight}({1})"


def _span(W: Expr) -> Expr | None:
    """The largest step of a lattice that holds all the waits, or None if none does."""
    if is_abstract(W):
        return lattice_step(W)
    if (law := _table(W)) is not None:
        values = [value for value, mass in law.items() if value != 0 and less(S.Zero, mass)]
        ratios = [cancel(value / values[0]) for value in values]
        if values and all(ratio.is_Rational for ratio in ratios):
            return values[0] * common_step(ratios)
        if any(ratio.is_rational is False for ratio in ratios):
            return None
    elif (step := lattice_step(W)) is not None:
        # The form of W only shows some lattice; values without a common divisor prove that none is coarser.
        first, divisor = resolve(Extreme(W, -1)) / step, 0
        for k in range(first, first + _SEARCHED_POINTS) if first.is_Integer else ():
            if less(S.Zero, resolve(P(Eq(W, k * step)))) and (divisor := gcd(divisor, k)) == 1:
                return step
    elif _has_continuous_part(W):
        return None
    raise UndecidedError("the largest step of a lattice that holds all the waits is not found")


def _has_continuous_part(W: Expr) -> bool:
    """Whether it is proved that not all the mass lies in atoms. A function of a continuous risk may have only atoms."""
    W = split_constant(W, Mul)[1]
    if is_continuous(W):
        return True
    if not risks_in(W) or is_discrete(W):
        return False
    if isinstance(W, Compound):
        return less(S.Zero, resolve(P(W.number > 0))) and _has_continuous_part(W.claim)
    if isinstance(W, Mixture):
        return any(less(S.Zero, p) and _has_continuous_part(part) for p, part in zip(W.weights, W.parts, strict=True))
    if len(groups := independent_groups(Add.make_args(W))) > 1:
        return any(_has_continuous_part(Add(*group)) for group in groups)
    y, parts = survival_pieces(W)
    smooth = ((span, tail) for span, tail in parts if tail.has(y) and is_smooth(tail, y))
    return any(less(one_sided(tail, y, span.high, -1), one_sided(tail, y, span.low, 1)) for span, tail in smooth)


def _table(W: Expr) -> dict[Expr, Expr] | None:
    """{value: probability} for finitely many values, also of a step function of a continuous risk."""
    if (law := finite_law(W)) is not None or lattice_step(W) is not None or _has_continuous_part(W):
        return law
    y, parts = survival_pieces(W)
    if any(tail.has(y) for _, tail in parts):
        return None
    return {span.low: before - after for (_, before), (span, after) in pairwise(parts)}


@rule(RenewalApproximation, "the key renewal theorem", Stage.DEFINITION)
def renewal_line(quantity: RenewalApproximation) -> Expr:
    W, t = quantity.args
    if resolve(mean(W**2)) is oo:
        raise UndefinedError("the renewal function approaches no line, because the waits have an infinite variance")
    if (step := _span(W)) is not None:
        t = step * (floor(t / step) + S.Half)
    return t / mean(W) + mean(W**2) / (2 * mean(W) ** 2) - 1


def RenewalNormalApprox(W: Value, t: Value) -> Expr:
    """The normal law that the central limit theorem gives for the number of renewals up to t.

    Its mean is t/E[W], and its variance t Var[W]/E[W]³.

    >>> Var(RenewalNormalApprox(Gamma(shape=2, rate=1), 100)).doit()
    25
    """
    W, t = RenewalFunction(W, t).args
    POSITIVE.require(t, "the time", "RenewalNormalApprox").check()
    return Normal(mean=t / mean(W), variance=t * Var(W) / mean(W) ** 3)


class RenewalLimit(Quantity):
    """The limit of the solution of Z = z + Z * F, where F is the law of the waits.

    For waits that are on no lattice, the integral of z over (0, ∞), divided by E[W].

    >>> RenewalLimit(Uniform(0, 4), Lambda(t, exp(-t))).doit()
    1/2
    """

    latex_form, text_form = r"\lim_{{t \to \infty}} Z\left(t\right)", "lim Z(t)"

    def __new__(cls, W: Value, z: Lambda) -> Self:
        return cls.build(independent_draws(W, "RenewalLimit: the waits"), function(z, "RenewalLimit: z"))

    def requirements(self) -> Iterator[Requirement]:
        yield require_waits(self.args[0], "RenewalLimit")


@rule(RenewalLimit, "the key renewal theorem", Stage.DEFINITION)
def key_renewal_theorem(quantity: RenewalLimit) -> Expr:
    W, z = quantity.args
    if _span(W) is not None:
        raise UndecidedError("the key renewal theorem gives no limit for waits on a lattice")
    x = fresh("x", quantity, positive=True)
    _require_direct_integrability(z(x), x, W)
    return Integral(z(x), (x, 0, oo)) / mean(W)


def _require_direct_integrability(z: Expr, x: Symbol, W: Expr) -> None:
    """A finite integral is not enough: z must not swing for ever, nor have a pole that atoms of the waits repeat."""
    parts = checked_pieces(as_function(z, x, span := Span(S.Zero, oo)), x, span)
    last = multiplied_out(parts[-1][1])
    # Each term is held against a bound that is eventually monotone.
    sizes = [Mul(*(f for f in Mul.make_args(term) if not _is_wave(f))) for term in Add.make_args(last)]
    finite = all(divergence(size, x, oo, -1) == 0 for size in sizes)
    monotone = not last.has(TrigonometricFunction) and is_smooth(last, x)
    if any(size.has(TrigonometricFunction) for size in sizes) or not (finite or monotone):
        raise UndecidedError("the key renewal theorem needs a directly integrable z, and this one is not shown to be")
    if not finite and resolve(mean(W)) is oo and resolve(Integral(z, (x, 0, oo))).is_infinite:
        raise UndecidedError("the key renewal theorem gives no limit if the integral and the mean wait are infinite")
    ends = (limit(f, x, end, side) for part, f in parts for end, side in ((part.low, 1), (part.high, -1)) if end != oo)
    if not is_continuous(W) and any(end is UNKNOWN or end.is_infinite for end in ends):
        raise UndecidedError("the key renewal theorem needs a bounded z, or waits without atoms")


def _is_wave(factor: Expr) -> bool:
    base, exponent = factor.as_base_exp()
    return isinstance(base, sin | cos) and bool(exponent.is_positive)
