"""Laws that are given by one of their functions, or through another risk."""

from dataclasses import replace

from sympy import And, Derivative, Dummy, Expr, Gt, Integral, Le, Lt, Piecewise, S, Symbol, ceiling, exp, floor, oo

from symprem.algebra.cases.exploring import less
from symprem.algebra.special.switches import Indicator
from symprem.algebra.spelled import Minus, Terms, sum_of
from symprem.algebra.tidy import tidy
from symprem.core.rules import Chain, Row, Words
from symprem.core.statements import Equal, range_of
from symprem.pages.introductions import Description, description
from symprem.pages.names import Names, Written
from symprem.pages.openings import Opened, Situation, opening
from symprem.pages.spelling import spelled
from symprem.pages.topics.laws import mass_at
from symprem.pages.topics.means import Mean, quoted, under
from symprem.probability.derived.distorted import Distorted, OrderStatistic, TailFunction
from symprem.probability.derived.esscher import EsscherTransform
from symprem.probability.derived.naming import Law
from symprem.probability.own.generating import FromMGF, FromPGF, Generated
from symprem.probability.own.masses import FromMasses
from symprem.probability.own.quantile import FromQuantile, given_quantile
from symprem.probability.own.survival import ByFunction, FromCDF, FromHazard
from symprem.probability.quantiles import VaR
from symprem.probability.quantities import E, P, Var
from symprem.probability.restated import own_cumulant, own_moment
from symprem.probability.tails import threshold
from symprem.probability.tweedie import Tweedie


def _variable(law: Expr, **kind: bool) -> Dummy:
    return Dummy(law.formula.variables[0].name, real=True, **kind)


def _above(X: Expr, x: Expr) -> Expr:
    return P.build(Gt(X, x, evaluate=False), S.true)


def _stated(law: Expr, left: Expr, x: Symbol) -> Expr:
    """An equation would be false of a law whose parameters are random."""
    return law.formula(x) if law.parameter_risks else Equal(left, law.formula(x))


@description.register
def by_function(law: ByFunction, names: Names) -> Description:
    x, low, high = _variable(law), law.low, law.high
    left = P.build(Le(law, x, evaluate=False), S.true) if isinstance(law, FromCDF) else _above(law, x)
    formula = law.formula(x) if isinstance(law, FromHazard) else _stated(law, left, x)
    ends = [Words("below {}", low)] * (low is not -oo) + [Words("above {}", high)] * (high is not oo)
    outside = Words(", and is never ") + Words.listing(ends, " or ") if ends else Words("")
    return Description(Words(f"has the {law.title} {{}} for ", formula) + range_of(x, low, high) + outside)


@description.register
def by_quantiles(law: FromQuantile, names: Names) -> Description:
    u = _variable(law)
    levels = And(Gt(u, 0, evaluate=False), Lt(u, 1, evaluate=False))
    return Description(Words("has the quantile {} at the level {}, for {}", law.formula(u), u, levels))


@description.register
def by_masses(law: FromMasses, names: Names) -> Description:
    k = _variable(law, integer=True)
    last = law.low + 1 if law.high is oo else law.high
    latex, text = (r"{1}, {2}, \ldots", "{1}, {2}, …") if law.high is oo else (r"{1}, \ldots, {2}", "{1}, …, {2}")
    values = Written.of("{0} = " + latex, "{0} = " + text, k, law.low, last)
    return Description(Words("has the masses {} for {}", _stated(law, mass_at(law, k), k), values))


@description.register
def by_generating_function(law: Generated, names: Names) -> Description:
    t = _variable(law)
    return Description(Words(f"has the {law.title} {{}}, for {{}} near 0", law.formula(t), t))


@description.register
def esscher(law: EsscherTransform, names: Names) -> Description:
    weight = exp(law.h * Dummy("x", real=True))
    text = "is the Esscher transform of {} with parameter {}: its law is that of {}, reweighted in proportion to {}"
    return Description(Words(text, law.risk, law.h, law.risk, weight))


@description.register
def distorted(law: Distorted, names: Names) -> Description:
    x = Dummy("x", real=True)
    formula = Equal(_above(law, x), law.g(_above(law.risk, x)))
    return Description(Words("has the distorted survival function {}", formula))


@description.register
def order_statistic(law: OrderStatistic, names: Names) -> Description:
    if law.k in (1, law.n):
        rank = "smallest" if law.k == 1 else "largest"
        return Description(Words(f"is the {rank} of {{}} independent copies of {{}}", law.n, law.risk))
    text = "is number {} in increasing order among {} independent copies of {}"
    return Description(Words(text, law.k, law.n, law.risk))


@description.register
def with_the_law(law: Law, names: Names) -> Description:
    return Description(Words("has the law of {}", law.expression))


def _tail_lines(law: ByFunction | TailFunction, at: Situation) -> tuple[Words | Chain, ...]:
    """The survival function, where the model does not state it."""
    x = law.variable(*at.value.free_symbols)
    if isinstance(law, FromHazard):
        u = Dummy("u", real=True)
        first = Row(exp(-Integral(law.formula(u), (u, law.low, x))))
    elif isinstance(law, TailFunction):
        why = Words("fewer than {} of the copies are at most {}", law.k, x) if isinstance(law, OrderStatistic) else None
        first = Row(law.g(_above(law.risk, x)), why)
    else:
        return ()
    stretches = law.stretches(x)
    return tuple(
        Chain(_above(law, x), (first, Row(part.tail, Words("for ") + range_of(x, *part.span.ends))))
        for part in stretches
    )


@under(ByFunction)
def at_a_point(found: Mean, at: Situation) -> Opened | None:
    law = found.law
    if not (side := threshold(found.f, found.x)):
        return None
    point, x = side[0], law.variable(side[0])
    for part in law.stretches(x):
        if less(part.span.low, point) and less(point, part.span.high):
            is_cdf = isinstance(law, FromCDF)
            value = spelled(1 - part.tail if is_cdf else part.tail, {x: point})
            form = value if is_cdf != side[1] else Terms(S.One, Minus(value))
            return Opened((form,), working=_tail_lines(law, at), is_final=True)
    return None


@under(ByFunction)
@under(TailFunction)
def by_the_tail(found: Mean, at: Situation) -> Opened | None:
    law = found.law
    if not at.result.has(Integral):
        return None
    opened = Opened(working=(*_tail_lines(law, at), *at.working))
    low, high = law.support
    if found.f == found.x and low == 0:
        x = law.variable(*at.value.free_symbols)
        return replace(opened, forms=(Integral(_above(law, x), (x, low, high)),), route=at.result)
    return opened


@opening(VaR, given_quantile)
def at_the_level(quantity: VaR, at: Situation) -> Opened | None:
    law, level, _ = quantity.args
    if law.formula.has(Piecewise, Indicator, floor, ceiling):
        return None
    return Opened((spelled(law.formula.expr, {law.formula.variables[0]: level}),), is_final=True)


@opening(Var, own_cumulant)
def variance_function(quantity: Var, at: Situation) -> Opened | None:
    law = quantity.args[0]
    return quoted(law, lambda general: general.cumulant(2)) if isinstance(law, Tweedie) else None


@opening(E, own_moment)
def by_differentiating(quantity: E, at: Situation) -> Opened | None:
    law, k = quantity.args[0].as_base_exp()
    if not isinstance(law, Generated) or (isinstance(law, FromPGF) and k > 2):
        return None
    t = _variable(law)
    point = S.Zero if isinstance(law, FromMGF) else S.One
    orders = [k] if isinstance(law, FromMGF) else range(1, k + 1)
    slopes = {j: tidy(law.formula(t).diff(t, j)) for j in orders}
    if any(slope.xreplace({t: point}).has(S.NaN, S.ComplexInfinity) for slope in slopes.values()):
        return None
    lines = tuple(Chain(Derivative(law.formula(t), (t, j)), (Row(slope),)) for j, slope in slopes.items())
    values = [spelled(slope, {t: point}) for slope in slopes.values()]
    reason = Words(f"the derivative{'s' * (len(values) > 1)} at {{}}", point)
    return Opened((sum_of(values),), reason=reason, working=lines, is_final=True)
