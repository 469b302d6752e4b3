"""Recognising a law by its kernel: the shape of its density without the constant factor."""

from sympy import Dummy, Expr, S, Symbol, cancel, gammasimp, log, oo

from symprem.algebra.calculus.kernels import Product, monomials
from symprem.algebra.cases.exploring import less
from symprem.algebra.factoring import factored
from symprem.algebra.piecewise.pieces import Span
from symprem.algebra.tidy import tidy
from symprem.laws.bounded import Beta
from symprem.laws.continuous import ContinuousLaw
from symprem.laws.counting import CountLaw
from symprem.laws.counts import Binomial, NegativeBinomial, Poisson
from symprem.laws.gamma import Gamma, InverseGamma, InverseTransformedGamma, TransformedGamma
from symprem.laws.normal import LogNormal, Normal
from symprem.laws.pareto import Pareto1
from symprem.laws.transformed_beta import GeneralizedPareto, Lomax


def _reduced(value: Expr) -> Expr:
    """Completing a square leaves fractions within fractions, past the size that tidying multiplies out."""
    return cancel(value) if 25 < value.count_ops() < 200 and value.is_rational_function() else value


def _law(family: type[ContinuousLaw], **parameters: Expr) -> ContinuousLaw | None:
    """None where a parameter that must be positive is not, since such a kernel has no finite integral."""
    if not all(name in ("mean", "mu") or less(S.Zero, value) for name, value in parameters.items()):
        return None
    return family(**{name: tidy(_reduced(value)) for name, value in parameters.items()})


def _normal(exponent: dict[Expr, Expr] | None) -> tuple[Expr, Expr] | None:
    """The mean and the variance, by completing the square."""
    if exponent is None or not {2} <= set(exponent) <= {1, 2} or not less(exponent[S(2)], S.Zero):
        return None
    return -exponent.get(S.One, S.Zero) / (2 * exponent[S(2)]), -1 / (2 * exponent[S(2)])


def _gamma(shape: Expr, order: Expr, rate: Expr) -> ContinuousLaw | None:
    """From t^(shape - 1) exp(-rate·t^order)."""
    if order == 1:
        return _law(Gamma, shape=shape, rate=rate)
    if order == -1:
        return _law(InverseGamma, shape=-shape, scale=rate)
    if not less(S.Zero, rate):
        return None
    family, tau = (TransformedGamma, order) if less(S.Zero, order) else (InverseTransformedGamma, -order)
    return _law(family, alpha=shape / order, tau=tau, scale=rate ** (-1 / order))


def density_family(kernel: Expr, t: Symbol, span: Span) -> ContinuousLaw | None:
    """The law on the span whose density is proportional to the kernel, if it has a name."""
    with span.containing(t):
        product = Product.of(kernel, t)
        exponent = monomials(product.exponent, t)
    powers, ends = dict(product.powers), (span.low, span.high)
    if ends == (-oo, oo) and not powers and (normal := _normal(exponent)):
        return _law(Normal, mean=normal[0], variance=normal[1])
    shape = powers.pop(t, S.Zero) + 1
    if ends == (0, 1) and exponent == {} and set(powers) <= {1 - t}:
        return _law(Beta, a=shape, b=powers.get(1 - t, S.Zero) + 1)
    if span.high is oo and span.low not in (0, -oo) and exponent == {} and not powers and t.is_positive:
        return _law(Pareto1, shape=-shape, minimum=span.low)
    if ends != (0, oo):
        return None
    if exponent == {} and len(powers) == 1:
        ((base, times),) = powers.items()
        if not (scale := base - t).has(t):
            tail = {"alpha": -times - shape, "tau": shape} if shape != 1 else {"shape": -times - 1}
            return _law(GeneralizedPareto if shape != 1 else Lomax, **tail, scale=scale)
    if exponent and len(exponent) == 1 and not powers:
        ((order, coefficient),) = exponent.items()
        return _gamma(shape, order, -coefficient)
    u = Dummy(real=True)
    in_logs = product.exponent.xreplace({log(t): u}) + shape * u
    if not powers and not in_logs.has(t) and (normal := _normal(monomials(in_logs, u))):
        return _law(LogNormal, mu=normal[0], sigma=normal[1] ** S.Half)
    return None


def count_family(kernel: Expr, k: Symbol, last: Expr = oo) -> CountLaw | None:
    """The law on 0, 1, ..., last, if the ratio of the masses at k + 1 and k is (a·k + b)/(k + 1)."""
    rise = factored(tidy(gammasimp((k + 1) * kernel.xreplace({k: k + 1}) / kernel)))
    if not rise.is_polynomial(k) or (a := tidy(rise.diff(k))).has(k):
        return None
    b = tidy(rise.xreplace({k: 0}))
    if last is not oo:
        return Binomial(last, tidy(a / (a - 1))) if tidy(b + a * last) == 0 and less(a, S.Zero) else None
    if a == 0:
        return Poisson(b) if less(S.Zero, b) else None
    if not (less(S.Zero, a) and less(a, S.One) and less(S.Zero, b)):
        return None
    return NegativeBinomial(r=tidy(b / a), beta=tidy(a / (1 - a)))
