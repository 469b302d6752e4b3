"""Rules for means and probabilities: first those of any risk, then those that use a law."""

from collections.abc import Callable
from functools import wraps
from typing import TypeAlias

from sympy import Abs, Add, And, Basic, Eq, Expr, Max, Min, Mul, Or, Piecewise, Pow, S, Sum, ceiling, exp, floor, oo

from symprem.algebra.calculus.summation import at, require_real
from symprem.algebra.cases.exploring import equal, less
from symprem.algebra.cases.infinity import INFINITIES, Indeterminate
from symprem.algebra.enclosures.ranges import SWITCHES
from symprem.algebra.exact import free_name, fresh
from symprem.algebra.factoring import multiplied_out
from symprem.algebra.monomials import as_monomial
from symprem.algebra.special.switches import Indicator
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.risk import fix, independent_groups, lineage, risks_in, split_constant
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.errors import UndecidedError, UndefinedError
from symprem.laws.counting import CountLaw
from symprem.laws.law import Law, is_continuous
from symprem.probability.conditioning import common_causes, is_discrete, is_plain, tower
from symprem.probability.outcomes import bounds, direction, finite_law, stand_in
from symprem.probability.quantities import PGF, Expectation, P, mean

LAST_RESORT = 9
_FEW_OUTCOMES = 12
Result: TypeAlias = Expr | Rewrite | None


def expectation_rule(
    reason: str, stage: Stage = Stage.IDENTITY, splits: bool = False, rank: int = 0, routine: bool = False
) -> Callable:
    """Register a rule on the integrand of any unconditional mean."""

    def register(function: Callable[[Expr], Result]) -> Callable[[Expr], Result]:
        @rule(Expectation, reason, stage, splits, rank, routine)
        @wraps(function)
        def apply(quantity: Expectation) -> Result:
            return function(quantity.integrand) if is_plain(quantity) else None

        return function

    return register


def explained(result: Result, law: Law) -> Rewrite | None:
    """A law's formula, with the law as its reason unless it brings its own."""
    if result is None or isinstance(result, Rewrite):
        return result
    return Rewrite(result, law.because())


@rule(PGF, "the argument is infinite")
def infinite_argument(quantity: PGF) -> Expr | None:
    count, z = quantity.args
    return (oo if less(S.Zero, resolve(P(count > 0))) else P(Eq(count, 0))) if z is oo else None


@expectation_rule("", rank=-3)
def require_denominators(g: Expr) -> None:
    """Conditioning on a count may cancel it from a denominator, so the chance that it is 0 is looked at first."""
    for term in Add.make_args(g) if len(lineage(risks_in(g))) > 1 and not is_abstract(g) else ():
        events = [factor.args[0] for factor in Mul.make_args(term) if isinstance(factor, Indicator)]
        for power in (factor for factor in Mul.make_args(term) if factor.is_Pow and factor.exp.is_negative):
            if risks_in(power.base) and is_discrete(power.base) and not bounds(power.base)[0].is_positive:
                if less(S.Zero, resolve(P(And(Eq(power.base, 0), *events)))):
                    raise UndefinedError(f"the value is undefined: it divides by {power.base}, which can be 0")


@expectation_rule("", rank=-3)
def require_real_powers(g: Expr) -> None:
    """A generating function's formula takes any base, also where a power of it has no real value."""
    powers = [factor.args for factor in Mul.make_args(g) if factor.is_Pow and not risks_in(factor.base)]
    for base, Y in powers if not (is_abstract(g) or g.has(*SWITCHES)) else ():
        if base.is_positive or not risks_in(Y) or not is_discrete(Y):
            continue
        if not Y.is_integer and less(base, S.Zero) and less(S.Zero, resolve(P(floor(Y) < Y))):
            raise UndefinedError(f"the value is undefined: {base**Y} is not real for some outcomes")
        if not bounds(Y)[0].is_nonnegative and equal(base, S.Zero) and less(S.Zero, resolve(P(Y < 0))):
            raise UndefinedError("the value is undefined: it divides by zero")


@expectation_rule("", rank=-3)
def require_absolute_mean(g: Expr) -> None:
    """A series of alternating terms may have a sum where the mean does not exist."""
    signed = [node for node in g.atoms(Pow) if node.base.is_negative and risks_in(node.exp)]
    if not signed or g.is_Add or isinstance(g, Indicator) or is_abstract(g) or g in signed:
        return
    if resolve(mean(g.xreplace({node: (-node.base) ** node.exp for node in signed}))) in INFINITIES:
        if len(signed) == 1 and signed[0] in Mul.make_args(g) and isinstance(signed[0].exp, CountLaw | floor | ceiling):
            raise Indeterminate("the mean is undefined: its series does not converge absolutely")
        raise UndecidedError("the series of a mean is not shown to converge absolutely")


@expectation_rule("a constant", rank=-2, routine=True)
def constant(g: Expr) -> Result:
    return None if risks_in(g) else g


@expectation_rule("linearity", splits=True, routine=True)
def linearity(g: Expr) -> Result:
    factor, rest = split_constant(g, Mul)
    if _expands(rest):
        rest = multiplied_out(rest)
    if factor == 1 and not rest.is_Add:
        return None
    terms = [split_constant(term, Mul) for term in Add.make_args(rest)]
    return factor * Add(*(coefficient * mean(part) for coefficient, part in terms))


@expectation_rule("linearity")
def constant_factor(g: Expr) -> Result:
    """What is left of linearity once the terms' means have come to ∞ - ∞."""
    factor, rest = split_constant(g, Mul)
    if g.is_Add and len(groups := independent_groups(g.args)) > 1:
        return Add(*(mean(Add(*group)) for group in groups))
    return None if factor == 1 else factor * mean(rest)


def _expands(g: Expr) -> bool:
    """Whether multiplying out leads toward moments, instead of tearing one integral apart."""
    if not (g.is_Mul or g.is_Pow):
        return False
    switches = g.atoms(Max, Min, Abs, Indicator, Piecewise)
    if len(risks_in(g)) > 1:
        return all(len(risks_in(switch)) < 2 for switch in switches)
    return not any(risks_in(switch) for switch in switches) and all(
        as_monomial(fix(term, {risk: x}), x) for risk in risks_in(g) for x in [stand_in(risk)[0]]
        for term in Add.make_args(multiplied_out(g))
    )  # fmt: skip


def _factors(g: Expr) -> list[Expr]:
    """The factors of a product, with exp(a + b) and the indicator of "A and B" taken apart."""
    factors: list[Expr] = []
    for factor in Mul.make_args(g):
        base, exponent = factor.as_base_exp()
        if isinstance(factor, Indicator):
            factors += map(Indicator, _conjuncts(factor.args[0]))
        elif not risks_in(base) and risks_in(exponent):
            slope, inner = split_constant(exponent, Mul)
            factors += [base ** (slope * term) for term in Add.make_args(inner)]
        elif base.is_Mul and all(part.is_nonnegative for part in base.args) and not risks_in(exponent):
            factors += [part**exponent for part in base.args]
        else:
            factors.append(factor)
    return factors


def _conjuncts(event: Basic) -> list[Basic]:
    if isinstance(event, And):
        return [part for conjunct in event.args for part in _conjuncts(conjunct)]
    if event.is_Relational and event.rel_op not in ("==", "!="):
        for side, kind in ((event.lts, Max), (event.gts, Min)):
            if isinstance(side, kind):
                return [part for arm in side.args for part in _conjuncts(event.xreplace({side: arm}))]
    return [event]


def _product(factors: list[Expr]) -> Expr:
    events = [factor.args[0] for factor in factors if isinstance(factor, Indicator)]
    exponents = [factor.args[0] for factor in factors if isinstance(factor, exp)]
    rest = [factor for factor in factors if not isinstance(factor, Indicator | exp)]
    return Mul(*rest, exp(Add(*exponents)) if exponents else S.One, Indicator(And(*events)) if events else S.One)


@expectation_rule("independence", splits=True, routine=True)
def independent_factors(g: Expr) -> Result:
    parts = [_product(group) for group in independent_groups(_factors(g))]
    random = [part for part in parts if risks_in(part)]
    if len(parts) < 2:
        return None
    if len(random) > 1 and not is_abstract(g) and not all(part.is_nonnegative for part in random):
        _require_definite(random)
    return Rewrite(Mul(*map(mean, parts)), Words("independence" if len(random) > 1 else "linearity"))


def _require_definite(factors: list[Expr]) -> None:
    """An infinite mean times a factor of both signs is ∞ - ∞."""
    infinite = [factor for factor in factors if resolve(mean(factor)) in INFINITIES]
    for factor in factors if infinite else ():
        if infinite != [factor] and all(less(S.Zero, resolve(P(side))) for side in (factor > 0, factor < 0)):
            raise Indeterminate("the mean is undefined: its positive and negative parts are both infinite")


@expectation_rule("complement")
def complement(g: Expr) -> Result:
    if isinstance(g, Indicator) and len(risks_in(g)) > 1:
        opposite = ~g.args[0]
        opposite = opposite.to_nnf() if isinstance(g.args[0], Or) else opposite
        if len(independent_groups(_conjuncts(opposite))) > 1:
            return 1 - mean(Indicator(opposite))
    return None


@rule(Expectation, "total expectation")
def total_expectation(quantity: Expectation) -> Result:
    if not is_plain(quantity) or not (causes := common_causes(quantity.integrand)):
        return None
    result = tower(quantity, causes)
    return Rewrite(result, Words("total probability")) if result is not None and isinstance(quantity, P) else result


@expectation_rule("summing over the whole numbers")
def rounded(g: Expr) -> Result:
    """The mean of a function of floor(Y) or ceiling(Y), one value of that at a time."""
    nodes = [node for node in g.atoms(floor, ceiling) if risks_in(node)]
    if len(nodes) != 1 or is_abstract(g) or not all(is_continuous(risk) for risk in risks_in(g)):
        return None
    k, (Y,) = fresh("k", g, integer=True), nodes[0].args
    low, high = (nodes[0].func(end) for end in bounds(Y))
    cell = And(k <= Y, Y < k + 1) if isinstance(nodes[0], floor) else And(k - 1 < Y, Y <= k)
    if risks_in(term := g.xreplace({nodes[0]: k})):
        # An integral is cut at a few jumps more plainly.
        few = low.is_Integer and high.is_Integer and high - low <= _FEW_OUTCOMES
        return None if few and not g.has(*SWITCHES) else Sum(mean(term * Indicator(cell)), (k, low, high))
    if high is oo and low is not -oo and direction(term, k) and not term.has(Max, Min):
        # By parts. Far out, the chance of one cell would be a difference of nearly equal tails.
        reached = Y >= k if isinstance(nodes[0], floor) else Y > k - 1
        return at(term, k, low) + Sum(multiplied_out(term - term.xreplace({k: k - 1})) * P(reached), (k, low + 1, oo))
    return Sum(term * P(cell), (k, low, high))


@expectation_rule("", Stage.LAW)
def formula_of_law(g: Expr) -> Result:
    risks = risks_in(g)
    if len(risks) > 1 or not isinstance(law := risks[0], Law) or law.parameter_risks:
        return None
    x, _ = stand_in(law, free_name("x", g))
    f = fix(g, {law: x})

    if found := as_monomial(f, x):
        factor, monomial = found
        formula = law.moment(monomial.power) if monomial.is_plain else law.transform(monomial)
        if rewrite := explained(formula, law):
            return Rewrite(factor * rewrite.expression, rewrite.reason, rewrite.working)
    return explained(law.expect(f, x), law)


@expectation_rule("the joint law", Stage.LAW, rank=LAST_RESORT - 1)
def enumeration(g: Expr) -> Result:
    law = finite_law(g)
    return None if law is None else Add(*(probability * require_real(value) for value, probability in law.items()))


@rule(Expectation, "", rank=LAST_RESORT)
def one_risk_at_a_time(quantity: Expectation) -> Result:
    risks = risks_in(quantity.integrand)
    if not is_plain(quantity) or len(risks) < 2 or is_abstract(quantity):
        return None
    # The outer mean is the harder one, so it goes to the risk that is easiest to average over.
    outer = min(reversed(risks), key=lambda risk: (risk.outcomes() is None, not risk.is_integer))
    outcomes = outer.outcomes()
    if outcomes and len(outcomes) <= _FEW_OUTCOMES:
        parts = (p * mean(fix(quantity.integrand, {outer: value})) for value, p in outcomes.items() if less(S.Zero, p))
        return Rewrite(Add(*parts), Words("conditioning on {}", outer))
    return Rewrite(tower(quantity, (outer,)), Words("conditioning on {}", outer))
