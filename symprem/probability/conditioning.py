"""Rules for conditional quantities, and for risks that depend on other risks."""

from collections import Counter
from contextlib import ExitStack

from sympy import And, Basic, Eq, Expr, Max, Not, S, Tuple, oo

from symprem.algebra.cases import by_cases, equal, less
from symprem.algebra.signs import assuming, known
from symprem.algebra.special import Indicator
from symprem.core.quantity import Quantity
from symprem.core.rewriting import is_abstract, resolve, standing_facts
from symprem.core.risk import RandomVariable, Risks, fix, in_order, independent_groups, lineage, risks_in
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.errors import DomainError, UndecidedError, UndefinedError
from symprem.laws.law import Law
from symprem.probability.quantities import Conditional, E, Expectation, P, mean
from symprem.probability.shape import bounds, finite_law, stand_in


def common_causes(*expressions: Basic) -> Risks:
    """What to condition on so that the risks have plain parameters and are independent. Empty if they already are."""
    risks = risks_in(*expressions)
    causes = in_order(*(risk.parameter_risks for risk in risks))
    if not causes:
        counts = Counter(member for risk in risks for member in lineage((risk,)))
        causes = in_order(member for member, count in counts.items() if count > 1)
    return causes if _screens(causes, Tuple(*expressions)) else lineage(causes)


def _screens(given: Risks, expr: Basic) -> bool:
    """Whether the expression depends on the given risks only through their values, so that these can be put in."""
    behind = set(lineage(given)) - set(given)
    stack = list(risks_in(expr))
    while stack:
        if (risk := stack.pop()) in behind:
            return False
        stack += () if risk in given else risk.parents
    return True


def check_random_parameters(expr: Basic) -> None:
    """A random parameter must stay in its domain."""
    for risk in lineage(risks_in(expr)):
        for need in risk.requirements():
            for part in And.make_args(need.condition):
                if risks_in(part) and not is_abstract(part) and not _surely(part):
                    raise DomainError(need.complaint() + ", which can leave that range")


def _surely(condition: Basic) -> bool:
    symbols = {risk: stand_in(risk) for risk in risks_in(condition)}
    with ExitStack() as stack:
        for symbol, span in symbols.values():
            stack.enter_context(span.containing(symbol))
        if known(fix(condition, {risk: symbol for risk, (symbol, _) in symbols.items()})):
            return True
    return equal(resolve(P(Not(condition))), S.Zero)


def given_values(quantity: Quantity, risks: Risks) -> Expr | None:
    """The value of an unconditional quantity as a function of some risks, whose outcomes are taken as known."""
    subject = Tuple(*quantity.args)
    if not _screens(risks, subject):
        if is_abstract(quantity):
            return None
        raise UndecidedError(f"conditioning {quantity} on what depends on it needs a posterior law")
    check_random_parameters(subject)
    places = {risk: stand_in(risk) for risk in risks}
    symbols = {risk: symbol for risk, (symbol, _) in places.items()}
    with ExitStack() as stack:
        for symbol, span in places.values():
            stack.enter_context(span.containing(symbol))
        fixed = quantity.func(*fix(subject, symbols))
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
    if not getattr(risk, "is_continuous", False) or risks_in(value) or not _screens((risk,), subject):
        return None
    low, high = bounds(risk)
    if less(value, low) or less(high, value):
        raise UndefinedError(f"the condition {risk} = {value} is impossible")
    return quantity.build(*fix(subject, {risk: value}), S.true)


def _given_event(quantity: E | P) -> Rewrite | None:
    given = quantity.given
    if given is S.true or quantity.given_risks:
        return None
    chance = P.build(given, S.true)
    if not is_abstract(chance) and not less(S.Zero, resolve(chance)):
        raise UndefinedError(f"the condition {given} has probability 0")
    if len(independent_groups([quantity.integrand, given])) > 1:
        return Rewrite(quantity.under(S.true), Words("independence"))
    joint = (
        Indicator(And(quantity.args[0], given)) if isinstance(quantity, P) else quantity.integrand * Indicator(given)
    )
    return Rewrite(mean(joint) / chance)


rule(E, "conditional mean", rank=-2)(_given_event)
rule(P, "conditional probability", rank=-2)(_given_event)


def is_plain(quantity: Quantity) -> bool:
    """Whether nothing is given."""
    return not isinstance(quantity, Conditional) or quantity.given is S.true


@rule(Quantity, "", Stage.LAW, rank=-1)
def same_law(quantity: Quantity) -> Rewrite | None:
    """A risk that nothing else in the quantity depends on can give way to any other of the same law."""
    if risks_in(quantity):
        return None
    risks = risks_in(*quantity.args)
    for risk in risks:
        alone = all(set(lineage((risk,))).isdisjoint(lineage((other,))) for other in risks if other != risk)
        if alone and isinstance(risk, Law) and (found := risk.equivalent()):
            other = found.expression
            if isinstance(other, RandomVariable) and not other.label and other not in risk.atoms(RandomVariable):
                other = other.named(risk.label)
            return Rewrite(quantity.func(*fix(Tuple(*quantity.args), {risk: other})), found.reason, found.working)
    return None


def _require_mean(g: Expr) -> None:
    """Averaging in two stages can hide an ∞ - ∞, so a function that is unbounded both ways is checked first."""
    if bounds(g) != (-oo, oo) or is_abstract(g) or resolve(mean(g**2)) is not oo:
        return
    if all(resolve(mean(Max(side * g, 0))) is oo for side in (1, -1)):
        raise UndefinedError("the mean is undefined: its positive and negative parts are both infinite")


def tower(quantity: Expectation, given: Risks) -> Expr | None:
    """The mean of the conditional mean."""
    if any(finite_law(risk) is None for risk in given):
        _require_mean(quantity.integrand)
    inner = E.build(quantity.integrand, Tuple(*given))
    inner = P.build(quantity.integrand.args[0], Tuple(*given)) if isinstance(quantity.integrand, Indicator) else inner
    return None if is_abstract(inner) and given_values(inner.under(S.true), given) is None else E.build(inner, S.true)
