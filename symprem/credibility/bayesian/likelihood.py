"""The likelihood of data, as a function of the parameters' values."""

from collections.abc import Collection

from sympy import (
    Abs,
    Add,
    Basic,
    Dummy,
    Eq,
    Expr,
    Max,
    Min,
    Mul,
    Piecewise,
    S,
    Symbol,
    exp,
    expand_power_base,
    gamma,
    log,
)

from symprem.algebra.calculus.kernels import terms
from symprem.algebra.cases.exploring import equal
from symprem.algebra.cases.signs import is_nonnegative, is_positive
from symprem.algebra.factoring import factored
from symprem.algebra.special.large import power
from symprem.algebra.special.switches import Indicator
from symprem.algebra.tidy import tidy
from symprem.core.rewriting import resolve
from symprem.core.risk import RandomVariable, Risks, fix, risks_in, split_constant
from symprem.data.observations import Data, Insufficient, Observed
from symprem.data.reading import read_draws
from symprem.data.summaries import NOT_GIVEN, Sample
from symprem.errors import DomainError, InputError, LimitError, UndecidedError
from symprem.laws.continuous import ContinuousLaw
from symprem.laws.counting import CountLaw
from symprem.laws.law import Law, is_continuous
from symprem.probability.conditioning import given_values, is_discrete, known_outcomes
from symprem.probability.quantities import PDF, P
from symprem.probability.sums.compound import IIDSum
from symprem.probability.sums.named_sums import named_law

MOST_FACTORS = 500


def plain_law(X: Expr) -> Expr:
    """The simplest risk that has the law of X."""
    while isinstance(X, Law) and not X.ancestors:
        if not (found := named_law(X) if isinstance(X, IIDSum) else X.equivalent()):
            break
        X = found.expression
    return X


def formula_of(X: Expr) -> tuple[Symbol, Expr] | None:
    """A variable and the density or mass at it, if that is one formula on the whole support."""
    if not isinstance(X, ContinuousLaw | CountLaw) or X.ancestors:
        return None
    x = Dummy("x", real=True, **({"positive": True} if is_nonnegative(X.support[0]) else {}))
    f = X.density(x) if isinstance(X, ContinuousLaw) else X.mass(x)
    return None if f.has(Piecewise, Min, Max, Abs, Indicator) else (x, f)


def check_variety(data: Data) -> None:
    if isinstance(data, Observed) and data.exact.width > MOST_FACTORS:
        raise LimitError(f"a model without sufficient statistics takes at most {MOST_FACTORS} different observations")


def _factors(f: Expr) -> list[tuple[Expr, Expr]]:
    return [factor.as_base_exp() for factor in Mul.make_args(expand_power_base(f))]


def _only_with(expr: Expr, symbols: Collection[Symbol]) -> Expr:
    """The terms that have one of the symbols."""
    return expr.as_independent(*symbols, as_Add=True)[1]


def _product(f: Expr, x: Symbol, data: Data, symbols: Collection[Symbol]) -> Expr:
    """The product of f over the data without constant factors, through sufficient statistics where there are any."""
    product, logarithm = S.One, S.Zero
    for base, exponent in _factors(f):
        if not base.has(*symbols):
            logarithm += _only_with(exponent, symbols) * log(base)
        elif not base.has(x):
            product *= (-base if is_positive(-base) else base) ** factored(data.total(exponent, x))
        else:
            check_variety(data)
            product *= Mul(*((base**exponent).xreplace({x: value}) ** times for value, times in data.distinct()))
    parts = [
        part * (weight if part.has(*symbols) else _only_with(weight.expand(deep=False), symbols))
        for part, weight in terms(logarithm, x).items()
    ]
    return product * exp(data.total(Add(*parts), x))


def _check_ends(law: Law, f: Expr, x: Symbol, data: Data, symbols: Collection[Symbol]) -> None:
    """At an end of the support, a factor that is dropped as a constant may be 0 or infinite."""
    for side, end in zip((-1, 1), law.support, strict=True):
        values = data.ends(side) if isinstance(data, Observed) else [data.args[1]]
        if end in values and isinstance(law, ContinuousLaw) and not end.has(*symbols):
            height = f.xreplace({x: end})
            vanishing = any(base.xreplace({x: end}) == 0 for base, _ in _factors(f))
            if vanishing or height.has(S.NaN, S.ComplexInfinity):
                raise DomainError(f"{data.name(end)} is impossible: it is at the very end of the risk's range")


def _by_formula(X: Expr, data: Data, shared: Risks) -> Expr | None:
    with known_outcomes(shared) as outcomes:
        symbols = list(outcomes.values())
        law = fix(X, outcomes)
        law = plain_law(law) if isinstance(law, IIDSum) else law
        if (found := formula_of(law)) is None or not symbols:
            return None
        x, f = found
        free = Mul(*(factor for factor in Mul.make_args(f) if not factor.has(x)))
        f = f / free * tidy(free) if free.has(gamma) else f
        _check_ends(law, f, x, data, symbols)
        kernel = _product(f, x, data, symbols)
        for side, end in zip((-1, 1), law.support, strict=True):
            if end.has(*symbols):
                kernel *= Indicator(end >= Max(*data.ends(1)) if side > 0 else end <= Min(*data.ends(-1)))
    return kernel.xreplace({symbol: risk for risk, symbol in outcomes.items()})


def by_formula(X: Expr, data: Data, shared: Risks) -> Expr | None:
    """The likelihood of the values up to a constant, if X has one formula and the data hold what that needs."""
    shift, rest = split_constant(X, Add)
    scale, inner = split_constant(rest, Mul)
    if isinstance(data, Sample) and data.args[2:] == (NOT_GIVEN, NOT_GIVEN) and inner != X and scale.is_positive:
        X, data = inner, data.with_mean((data.mean - shift) / scale)
    try:
        return _by_formula(X, data, shared) if data.size != 0 else S.One
    except Insufficient:
        return None


def mean_is_sufficient(X: Expr, shared: Risks) -> bool:
    return by_formula(X, Sample(n=Dummy(positive=True), mean=Dummy(positive=True)), shared) is not None


def as_observations(X: Expr, data: Data) -> tuple[Expr, Data]:
    """A summary that is not sufficient is taken at its word: one observation, of the total."""
    if not isinstance(data, Sample):
        return X, data
    n, mean, variance, maximum = data.args
    if n == 1:
        return X, read_draws(data.ends(1), X, "Sample")
    if (variance, maximum) != (NOT_GIVEN, NOT_GIVEN) or mean == NOT_GIVEN or not n.is_Integer:
        raise InputError("this summary does not determine the likelihood of this risk; list the observations")
    return IIDSum(n, X), read_draws([n * mean], X, "Sample")


def chance(X: Expr, value: Expr, shared: Risks) -> Expr:
    """The mass of X at a value, or its density if no value of the parameters gives it a mass there."""
    if isinstance(X, ContinuousLaw | CountLaw):
        return given_values(PDF.build(X, value), shared)
    mass = S(given_values(P.build(Eq(X, value), S.true), shared))
    continuous = {risk for risk in shared if not is_discrete(risk)}
    if any(equation.atoms(RandomVariable) & continuous for equation in mass.atoms(Eq)):
        raise UndecidedError(f"the observation {value} is at an atom that moves with a continuous parameter")
    return mass if mass != 0 or is_discrete(X) else given_values(PDF.build(X, value), shared)


def chances(risks: list[Expr], value: Expr) -> list[Expr]:
    """The same in each of several classes: an atom in one of them outweighs the densities of the others."""
    masses = [S.Zero if is_continuous(X) else resolve(P.build(Eq(X, value), S.true)) for X in risks]
    if not all(equal(mass, S.Zero) for mass in masses):
        return masses
    return [S.Zero if is_discrete(X) else resolve(PDF.build(X, value)) for X in risks]


def _observed(event: Basic) -> list[Expr] | None:
    """An equation such as Y = 2 as its risk and its value."""
    sides = sorted(event.args, key=lambda side: not risks_in(side))
    return sides if isinstance(event, Eq) and not risks_in(sides[1]) else None


def chance_of(event: Basic, shared: Risks) -> Expr:
    """The likelihood of an event: its probability, or for an observed value perhaps a density."""
    found = _observed(event)
    return chance(found[0], found[1], shared) if found else S(given_values(P.build(event, S.true), shared))


def chances_of(event: Basic, states: list[dict[RandomVariable, Expr]]) -> list[Expr]:
    if found := _observed(event):
        return chances([fix(found[0], state) for state in states], found[1])
    return [resolve(P.build(fix(event, state), S.true)) for state in states]


def substituted(kernel: Expr, values: dict[RandomVariable, Expr]) -> Expr:
    """The kernel at some values, without writing out a huge power."""
    factors = [factor.as_base_exp() for factor in Mul.make_args(kernel)]
    plain = [(fix(base, values), fix(exponent, values)) for base, exponent in factors]
    # Outside its range, a formula need not be real.
    inside = all(base != 0 for (base, _), (form, _) in zip(plain, factors, strict=True) if isinstance(form, Indicator))
    return Mul(*(power(base, exponent) for base, exponent in plain)) if inside else S.Zero
