"""Rules that see a sum of independent risks, or a mixed risk, as one risk with a law of its own."""

from collections.abc import Iterator

from sympy import Add, Basic, Expr, Max, Min, Mul, Symbol, Tuple, preorder_traversal

from symprem.algebra.monomials import as_monomial
from symprem.algebra.special.switches import Indicator
from symprem.core.quantity import Quantity
from symprem.core.rewriting import is_abstract
from symprem.core.risk import Binder, RandomVariable, independent_groups, lineage, risks_in, split_constant
from symprem.core.rules import Rewrite, Stage, rule
from symprem.probability.conditioning import is_plain
from symprem.probability.quantiles import VaR
from symprem.probability.quantities import PDF, Expectation, Var
from symprem.probability.sums.laws import IndependentSum
from symprem.probability.sums.method import FindsQuantiles, applying


def _is_moment(quantity: Quantity) -> bool:
    """Moments follow from the parts of a risk, which is the shorter and the more telling way."""
    if isinstance(quantity, Var):
        symbols = {risk: Symbol(f"x{place}") for place, risk in enumerate(risks_in(quantity.args[0]))}
        return bool(quantity.args[0].xreplace(symbols).is_polynomial(*symbols.values()))
    if not isinstance(quantity, Expectation):
        return False
    if any(isinstance(f, Max | Min | Indicator) and risks_in(f) for f in Mul.make_args(quantity.integrand)):
        return False
    symbols = {risk: Symbol(f"x{place}") for place, risk in enumerate(risks_in(quantity.integrand))}
    g = quantity.integrand.xreplace(symbols)
    return all((found := as_monomial(g, x)) and found[1].is_polynomial for x in symbols.values())


@rule(Expectation, "", rank=-1)
@rule(PDF, "", rank=-1)
@rule(Var, "", rank=-1)
@rule(VaR, "", rank=-1)
def mixed_law(quantity: Quantity) -> Rewrite | None:
    subject = Tuple(*quantity.args)
    if not any(risk.parameter_risks for risk in lineage(risks_in(subject))):
        return None
    if not is_plain(quantity) or is_abstract(quantity) or _is_moment(quantity):
        return None
    from symprem.probability.sums.named_mixtures import named_mixture

    found = named_mixture(subject)
    return found and Rewrite(quantity.func(*found.expression), found.reason, found.working)


def _sums(expr: Basic) -> Iterator[Expr]:
    """The sums in an expression, outermost first, without those inside a risk or another quantity."""
    nodes = preorder_traversal(expr)
    for node in nodes:
        if isinstance(node, RandomVariable | Binder):
            nodes.skip()
        elif node.is_Add:
            yield node


def replaced(expr: Basic, terms: list[Expr], total: Expr) -> Basic | None:
    """The expression with a total in place of some terms, if they occur in it only through that total."""
    wanted = [split_constant(term, Mul) for group in terms for term in Add.make_args(group)]
    used = {part for _, part in wanted}

    def inside(node: Basic) -> Basic:
        if isinstance(node, RandomVariable | Binder) or not node.args:
            return node
        if (parts := tuple(map(inside, node.args))) != node.args:
            node = node.func(*parts)
        if node.is_Add:
            split = {term: split_constant(term, Mul) for term in node.args}
            have = {part: factor for factor, part in split.values()}
            ratios = {have.get(part, 0) / factor for factor, part in wanted}
            if len(ratios) == 1 and (ratio := ratios.pop()) != 0:
                return Add(*(term for term, (_, part) in split.items() if part not in used), ratio * total)
        return node

    result = inside(expr)
    return result if set(lineage(risks_in(*terms))).isdisjoint(lineage(risks_in(result))) else None


def _as_difference(event: Basic) -> Basic:
    """X > Y compares the sum X - Y with a number."""
    if event.is_Relational and risks_in(event.lhs) and risks_in(event.rhs):
        return event.func(event.lhs - event.rhs, 0)
    return event


@rule(Expectation, "", rank=1)
@rule(PDF, "", rank=-1)
@rule(VaR, "", rank=-1)
def sum_as_one_risk(quantity: Quantity) -> Rewrite | None:
    if not is_plain(quantity) or len(risks_in(*quantity.args)) < 2 or is_abstract(quantity) or _is_moment(quantity):
        return None
    subject = Tuple(*map(_as_difference, quantity.args))
    for node in _sums(subject):
        terms = [Add(*group) for group in independent_groups(node.args) if risks_in(*group)]
        if len(terms) < 2:
            continue
        from symprem.probability.sums.merging import one_risk_for

        if all(term.could_extract_minus_sign() for term in terms):
            terms = [-term for term in terms]
        if (found := one_risk_for(terms, quantity)) and (result := replaced(subject, *found[:2])) is not None:
            return Rewrite(quantity.func(*result), *found[2:])
    return None


@rule(VaR, "", Stage.LAW, rank=-1)
def quantile_of_sum(quantity: VaR) -> Rewrite | None:
    Y, level, upper = quantity.args
    if not isinstance(Y, IndependentSum) or is_abstract(Y):
        return None
    return next((method.quantile(level, bool(upper)) for method in applying(FindsQuantiles, Y)), None)
