"""Rules for conditional quantities, and for risks that depend on other risks."""

from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from sympy import Abs, And, Basic, Eq, Expr, Max, Min, Ne, Not, S, Symbol, Tuple, oo

from symprem.algebra.cases.exploring import by_cases, equal, less
from symprem.algebra.cases.infinity import Indeterminate
from symprem.algebra.cases.signs import assuming, proved
from symprem.algebra.equations.roots import roots
from symprem.algebra.special.switches import Indicator
from symprem.core.parameters import Role
from symprem.core.quantity import Quantity
from symprem.core.rewriting import is_abstract, resolve, standing_facts
from symprem.core.risk import (
    RandomVariable,
    Risks,
    fix,
    in_order,
    independent_groups,
    lineage,
    risks_in,
)
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.errors import DomainError, UndecidedError, UndefinedError
from symprem.laws.continuous import ContinuousLaw
from symprem.laws.counting import CountLaw
from symprem.laws.law import Law, is_continuous
from symprem.probability.outcomes import bounds, finite_law, lattice_step, monotone_in_one, stand_in
from symprem.probability.quantities import PDF, Conditional, E, Expectation, P, mean


def common_causes(*expressions: Basic) -> Risks:
    """What to condition on so that the risks have plain parameters and are independent. Empty if they already are."""
    risks = risks_in(*expressions)
    causes = in_order(*(risk.parameter_risks for risk in risks))
    if not causes:
        counts = Counter(member for risk in risks for member in lineage((risk,)))
        causes = in_order(member for member, count in counts.items() if count > 1)
    return screening(causes, Tuple(*expressions))


def screening(causes: Risks, expr: Basic) -> Risks:
    """The causes, with their ancestors too if the expression depends on those in another way."""
    return causes if screens(causes, expr) else lineage(causes)


def screens(given: Risks, expr: Basic) -> bool:
    """Whether the expression depends on the given risks only through their values, so that these can be put in."""
    behind = set(lineage(given)) - set(given)
    stack = list(risks_in(expr))
    while stack:
        if (risk := stack.pop()) in behind:
            return False
        # A summand that is a column of the parameters' own scenario table belongs to that scenario.
        stack += () if risk in given else (*risk.parents, *risk._in_role(Role.COPY))
    return True


def check_random_parameters(expr: Basic) -> None:
    """A random parameter must stay in its domain."""
    for risk in lineage(risks_in(expr)):
        for need in risk.requirements():
            for part in And.make_args(need.condition):
                if risks_in(part) and not is_abstract(part) and not _surely(part):
                    raise DomainError(
                        need.complaint()
                        + (", which can be otherwise" if isinstance(part, Eq) else ", which can leave that range")
                    )


@contextmanager
def known_outcomes(risks: Risks) -> Iterator[dict[RandomVariable, Symbol]]:
    """A symbol for the outcome of each risk, assumed to lie in its range."""
    places = {risk: stand_in(risk) for risk in risks}
    with ExitStack() as stack:
        for symbol, span in places.values():
            stack.enter_context(span.containing(symbol))
        yield {risk: symbol for risk, (symbol, _) in places.items()}


def _surely(condition: Basic) -> bool:
    with known_outcomes(risks_in(condition)) as symbols:
        if proved(fix(condition, symbols)):
            return True
    return equal(resolve(P(Not(condition))), S.Zero)


def given_values(quantity: Quantity, risks: Risks) -> Expr | None:
    """The value of an unconditional quantity as a function of some risks, whose outcomes are taken as known."""
    subject = Tuple(*quantity.args)
    screened = screens(risks, subject)
    if not screened and is_abstract(quantity):
        return None
    if not screened and not isinstance(quantity, Conditional):
        raise UndecidedError(f"conditioning {quantity} on what depends on it needs a posterior law")
    check_random_parameters(subject)
    with known_outcomes(risks) as symbols:
        if screened:
            fixed = quantity.func(*fix(subject, symbols))
        else:
            fixed = quantity.under(And(*(Eq(risk, symbol) for risk, symbol in symbols.items())))
        with assuming(*standing_facts(fixed)):
            value = by_cases(lambda: resolve(fixed), symbols.values())
    if any(part.free_symbols & set(symbols.values()) for part in value.atoms(Quantity) if is_abstract(part)):
        return None
    return value.xreplace({symbol: risk for risk, symbol in symbols.items()})


@rule(Conditional, "", Stage.LAW, rank=-3)
def given_risks(quantity: Conditional) -> Rewrite | None:
    if not quantity.given_risks:
        return None
    value = given_values(quantity.under(S.true), quantity.given_risks)
    if value is None:
        return None
    rest = [risk for risk in risks_in(*quantity.args[:-1]) if risk not in quantity.given_risks]
    named = ", ".join(["{}"] * len(quantity.given_risks))
    subject = rest[0].because() if len(rest) == 1 and isinstance(rest[0], Law) else Words("the conditional law")
    return Rewrite(value, Words(f"{subject.template}, given {named}", *subject.values, *quantity.given_risks))


@rule(Conditional, "the given value", rank=-3)
def given_parameter(quantity: Conditional) -> Expr | None:
    """An event Θ = θ of probability zero still has a meaning when Θ is a parameter."""
    if not isinstance(quantity.given, Eq):
        return None
    risk, value = sorted(quantity.given.args, key=lambda side: not isinstance(side, RandomVariable))
    subject = Tuple(*quantity.args[:-1])
    if not is_continuous(risk) or risks_in(value) or not screens((risk,), subject):
        return None
    low, high = bounds(risk)
    if less(value, low) or less(high, value):
        raise UndefinedError(f"the condition {risk} = {value} is impossible")
    return quantity.build(*fix(subject, {risk: value}), S.true)


def is_discrete(Y: Expr) -> bool:
    """Whether its form shows that Y has only atoms."""
    return all(lattice_step(risk) is not None or finite_law(risk) is not None for risk in risks_in(Y))


def _density_given(Y: Expr, value: Expr, causes: Risks) -> Expr:
    """The density of Y at a value of probability zero, as a function of some causes."""
    given = screening(in_order(causes, risks_in(value)), Tuple(Y, value))
    if not isinstance(Y, ContinuousLaw | CountLaw) and given_values(P.build(Eq(Y, value), S.true), given) != 0:
        raise UndecidedError(f"the density of {Y} given what it depends on is not found")
    return given_values(PDF.build(Y, value), given)


def _solved_for_one(gap: Expr) -> tuple[RandomVariable, Expr, Expr] | None:
    """The equation gap = 0 as (a risk with a density, its value, the slope of the gap in it)."""
    risks = risks_in(gap)
    for risk in sorted(risks, key=lambda risk: (not is_continuous(risk), -risk.tag.serial)):
        if is_discrete(risk) or any(risk in other.ancestors for other in risks):
            continue
        x, span = stand_in(risk)
        formula = gap.xreplace({risk: x})
        if formula.is_polynomial(x) and not (slope := formula.diff(x)).has(x) and _surely(Ne(slope, 0)):
            return risk, -formula.xreplace({x: 0}) / slope, Abs(slope) if risks_in(slope) else S.One
        if len(risks) == 1 and not gap.has(Max, Min) and monotone_in_one(gap):
            return next(((risk, root, S.One) for root in roots(formula, x, span.low, span.high)), None)
    return None


def _observation(event: Basic, others: Basic) -> tuple[Expr, dict[RandomVariable, Expr]] | None:
    """An equation as a weight on the remaining risks, and the value that it gives to one risk."""
    if not isinstance(event, Eq) or is_abstract(event):
        return None
    Y, value = sorted(event.args, key=lambda side: not risks_in(side))
    if isinstance(Y, ContinuousLaw | CountLaw) and Y.parameter_risks and not risks_in(value):
        return _density_given(Y, value, Y.parameter_risks), {Y: value}
    if is_discrete(Y - value):
        return None
    solved = _solved_for_one(Y - value)
    if not (solved and is_continuous(solved[0])) and less(S.Zero, resolve(P(event))):
        return None
    needed = set(lineage(risks_in(others)))
    if solved:
        risk, point, slope = solved
        counts = set(risk.ancestors) - set(lineage(risk.parameter_risks))
        causes = risk.parents if counts & (needed | set(lineage(risks_in(point)))) else risk.parameter_risks
        return _density_given(risk, point, causes) / slope, {risk: point}
    causes = in_order(*(risk.parameter_risks for risk in risks_in(Y)))
    if risks_in(value) or needed & (set(lineage(risks_in(Y))) - set(lineage(causes))):
        raise UndecidedError(f"the condition {event} has probability 0, and no density is found to condition on")
    return _density_given(Y, value, causes), {}


def _given_observations(quantity: E | P) -> Rewrite | None:
    """Bayes' theorem: each observed risk is replaced by its value, and its density becomes a weight."""
    subject, weight, events = quantity.integrand, S.One, list(And.make_args(quantity.given))
    rest: list[Basic] = []
    while events:
        event = events.pop()
        if (found := _observation(event, Tuple(subject, weight, *events, *rest))) is None:
            rest.append(event)
            continue
        subject, weight = (fix(part, found[1]) for part in (subject, weight * found[0]))
        events, rest = ([fix(part, found[1]) for part in group] for group in (events, rest))
    if len(rest) == len(And.make_args(quantity.given)):
        return None
    weight *= Indicator(And(*rest))
    evidence = resolve(mean(weight))
    if evidence is oo or not less(S.Zero, evidence):
        trouble = "an infinite density" if evidence is oo else "probability 0 and is impossible"
        raise UndefinedError(f"the condition {quantity.given} has {trouble}")
    return Rewrite(mean(subject * weight) / mean(weight), Words("Bayes' theorem"))


def given_event(quantity: E | P) -> Rewrite | None:
    given = quantity.given
    if given is S.true or quantity.given_risks:
        return None
    if (observed := _given_observations(quantity)) is not None:
        return observed
    chance = P.build(given, S.true)
    if not is_abstract(chance) and not less(S.Zero, resolve(chance)):
        raise UndefinedError(f"the condition {given} has probability 0")
    if len(independent_groups([quantity.integrand, given])) > 1:
        return Rewrite(quantity.under(S.true), Words("independence"))
    joint = (
        Indicator(And(quantity.args[0], given)) if isinstance(quantity, P) else quantity.integrand * Indicator(given)
    )
    return Rewrite(mean(joint) / chance)


rule(E, "conditional mean", rank=-2)(given_event)
rule(P, "conditional probability", rank=-2)(given_event)


def is_plain(quantity: Quantity) -> bool:
    """Whether nothing is given."""
    return not isinstance(quantity, Conditional) or quantity.given is S.true


@rule(Quantity, "", Stage.LAW, rank=-1)
def same_law(quantity: Quantity) -> Rewrite | None:
    """A risk that nothing else in the quantity depends on can give way to any other of the same law."""
    if risks_in(quantity):
        return None
    risks = risks_in(*quantity.args)
    dependents = Counter(member for risk in risks for member in lineage((risk,)))
    for risk in risks:
        alone = all(dependents[member] == 1 for member in (risk, *risk.ancestors))
        if not isinstance(risk, Law) or (risk.is_fitted_as_given and risk.free_symbols - quantity.free_symbols):
            continue
        if alone and (found := risk.equivalent()):
            other = found.expression
            if isinstance(other, RandomVariable):
                other = other.standing_for(risk)
            return Rewrite(quantity.func(*fix(Tuple(*quantity.args), {risk: other})), found.reason, found.working)
    return None


@rule(PDF, "total probability", Stage.LAW)
def total_density(quantity: PDF) -> Expr | None:
    X = quantity.args[0]
    if not isinstance(X, ContinuousLaw) or not X.parameter_risks or is_abstract(X):
        return None
    return mean(given_values(quantity, common_causes(X)))


@rule(E, "tower property", Stage.DEFINITION)
def mean_of_posterior_mean(quantity: E) -> Expr | None:
    """Only where the inner mean looks back at a cause: otherwise it is the step that total expectation just took."""
    inner = quantity.args[0]
    if not is_plain(quantity) or not isinstance(inner, E | P) or screens(inner.given_risks, inner.integrand):
        return None
    return inner.under(S.true)


def require_mean(g: Expr) -> None:
    """Averaging in two stages can hide an ∞ - ∞, so a function that is unbounded both ways is checked first."""
    if bounds(g) != (-oo, oo) or is_abstract(g) or resolve(mean(g**2)) is not oo:
        return
    if all(resolve(mean(Max(side * g, 0))) is oo for side in (1, -1)):
        raise Indeterminate("the mean is undefined: its positive and negative parts are both infinite")


def tower(quantity: Expectation, given: Risks) -> Expr | None:
    """The mean of the conditional mean."""
    if any(finite_law(risk) is None for risk in given):
        require_mean(quantity.integrand)
    inner = E.build(quantity.integrand, Tuple(*given))
    inner = P.build(quantity.integrand.args[0], Tuple(*given)) if isinstance(quantity.integrand, Indicator) else inner
    return None if is_abstract(inner) and given_values(inner.under(S.true), given) is None else E.build(inner, S.true)
