"""Principles that integrate a distorted survival function."""

from collections.abc import Iterator

from sympy import Add, Basic, Dummy, Expr, Integral, Lambda, Mul, S, StrictGreaterThan, Sum, ceiling, oo

from symprem.algebra.calculus.summation import at
from symprem.algebra.cases.signs import is_nonnegative
from symprem.algebra.digits.exponents import as_exponent
from symprem.algebra.exact import fresh, function
from symprem.algebra.factoring import multiplied_out
from symprem.algebra.special.normal import Phi, PhiInverse
from symprem.core.domains import POSITIVE, REAL, Requirement
from symprem.core.quantity import Quantity
from symprem.core.rewriting import is_abstract
from symprem.core.risk import risks_in, split_constant
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.premiums.principle import PremiumPrinciple, PrincipleParameter
from symprem.probability.distortions import distortion_requirements
from symprem.probability.distribution import survival_pieces
from symprem.probability.outcomes import bounds, finite_law, lattice_step, monotone_in_one
from symprem.probability.quantities import P
from symprem.probability.sums.compound import Compound

_S = Dummy("s", positive=True, dummy_index=300)


class DistortedMean(Quantity):
    """The mean of X under the survival function g(P(X > x)). Its arguments are X and g."""

    def shown(self) -> tuple[Basic, ...]:
        X, g = self.args
        x = Dummy(fresh("x", X, g).name, real=True, dummy_index=302)
        return g(P.build(StrictGreaterThan(X, x, evaluate=False), S.true)), x

    def forms(self) -> tuple[str, str]:
        if self.args[0].is_nonnegative:
            return r"\int_{{0}}^{{\infty}} {0:sum}\, d{1}", "∫[0, ∞] {0:sum} d{1}"
        return (
            r"\int_{{-\infty}}^{{\infty}} \left({0} - \mathbf{{1}}\left\{{{1} < 0\right\}}\right) d{1}",
            "∫[-∞, ∞] ({0} - 1{{{1} < 0}}) d{1}",
        )


@rule(DistortedMean, "translation and scale")
def affine(quantity: DistortedMean) -> Expr | None:
    X, g = quantity.args
    if not risks_in(X):
        return X
    shift, rest = split_constant(X, Add)
    factor, rest = split_constant(rest, Mul)
    if not is_nonnegative(factor):
        factor, rest = S.One, factor * rest
    return None if (shift, factor) == (0, 1) else shift + factor * DistortedMean.build(rest, g)


@rule(DistortedMean, "the survival function is a step function", Stage.LAW)
def on_lattice(quantity: DistortedMean) -> Expr | None:
    X, g = quantity.args
    x = Dummy()
    N, f, x, way = (X, x, x, 1) if lattice_step(X) else monotone_in_one(X) or (X, x, x, 0)
    step = lattice_step(N)
    if is_abstract(X) or step is None or way != 1 or not bounds(N)[0].is_nonnegative or finite_law(X) is not None:
        return None
    k, high = fresh("k", X, g, integer=True, nonnegative=True), bounds(N)[1]
    rise = multiplied_out(f.xreplace({x: (k + 1) * step}) - f.xreplace({x: k * step}))
    first, last = ceiling(bounds(N)[0] / step), high if high is oo else ceiling(high / step)
    return at(f, x, first * step) + Sum(rise * g(P(k * step < N)), (k, first, last))


@rule(DistortedMean, "", Stage.LAW)
def by_inversion(quantity: DistortedMean) -> Rewrite | None:
    X, g = quantity.args
    if is_abstract(X) or not (X.has(Compound) or len(risks_in(X)) > 2):
        return None
    from symprem.probability.sums.methods.numerical import NUMERICALLY, only_numerically

    return Rewrite(method.distorted(g), NUMERICALLY) if (method := only_numerically(X)) else None


@rule(DistortedMean, "", Stage.LAW)
def by_survival(quantity: DistortedMean) -> Rewrite | None:
    X, g = quantity.args
    if is_abstract(X):
        return None
    x, parts = survival_pieces(X)
    # Measuring from the lowest outcome, where there is one, avoids a second integral below zero.
    origin = parts[0][0].high if parts[0][1] == 1 else S.Zero
    total = [origin]
    for span, tail in parts:
        height = at(g.expr, g.variables[0], tail)
        for part, offset in zip(span.cut(origin, True), (1, 0), strict=True):
            if part and height != offset:
                if x in height.free_symbols:
                    total.append(Integral(height - offset, (x, part.low, part.high)))
                else:
                    total.append((height - offset) * (part.high - part.low))
    return Rewrite(Add(*total), Words("survival function of {}", X))


class Distortion(PremiumPrinciple):
    def distortion(self) -> Lambda:
        raise NotImplementedError

    def formula(self, X: Expr) -> Expr:
        return DistortedMean.build(X, self.distortion())


class DistortionPrinciple(Distortion):
    """The mean under a distorted survival function.

    The integral of g(P(X > x)), for a non-decreasing g with g(0) = 0 and g(1) = 1.

    >>> DistortionPrinciple(Lambda(s, sqrt(s)))(Exponential(mean=m)).doit()
    2*m
    """

    title = "distortion principle"
    g = PrincipleParameter(None, read=function)

    def requirements(self) -> Iterator[Requirement]:
        return distortion_requirements(self.g, "DistortionPrinciple")

    def distortion(self) -> Lambda:
        return self.g


class WangTransformPrinciple(Distortion):
    """The mean under Wang's transform.

    The distortion g(s) = Φ(Φ⁻¹(s) + shift).

    >>> WangTransformPrinciple(0.5)(Normal(mean=10, sd=2)).doit()
    11
    """

    title = "Wang transform"
    shift = PrincipleParameter(REAL)

    def distortion(self) -> Lambda:
        return Lambda(_S, Phi(PhiInverse(_S) + self.shift))


class ProportionalHazardPrinciple(Distortion):
    """The proportional hazard principle.

    The distortion g(s) = s^c; it loads the premium for c < 1.

    >>> ProportionalHazardPrinciple(0.5)(Exponential(mean=m)).doit()
    2*m
    """

    title = "proportional hazard principle"
    c = PrincipleParameter(POSITIVE)

    def distortion(self) -> Lambda:
        return Lambda(_S, _S ** as_exponent(self.c))


class DualPowerPrinciple(Distortion):
    """The dual power principle.

    The distortion g(s) = 1 - (1 - s)^k; it loads the premium for k > 1.

    >>> DualPowerPrinciple(2)(Exponential(mean=1)).doit()
    3/2
    """

    title = "dual power principle"
    k = PrincipleParameter(POSITIVE)

    def distortion(self) -> Lambda:
        return Lambda(_S, 1 - (1 - _S) ** as_exponent(self.k))
