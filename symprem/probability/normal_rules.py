"""Rules for several normal risks: linear combinations, conditional laws, and independent parts."""

from collections.abc import Iterator

from sympy import Abs, Add, And, Basic, Eq, Expr, Matrix, Max, Min, Mul, S, Tuple
from sympy.core.relational import Relational

from symprem.algebra.cases.exploring import equal, less
from symprem.algebra.spelled import Factors, Terms
from symprem.algebra.tidy import tidy
from symprem.core.quantity import Quantity
from symprem.core.risk import Binder, RandomVariable, Risks, fix, in_order, label_of, lineage, risks_in, split_constant
from symprem.core.rules import Chain, Line, Rewrite, Row, Stage, Words, Working, rule
from symprem.core.statements import Equal
from symprem.errors import UndefinedError
from symprem.laws.normal import Normal
from symprem.probability.conditioning import is_plain
from symprem.probability.expectation import linearity
from symprem.probability.multinormal import Component, centre, covariance_matrix, is_normal, weights
from symprem.probability.quantities import Conditional, Corr, Cov, E, Expectation, Var
from symprem.probability.sums.letters import unused_letter


def _normals(subject: Basic) -> Risks:
    return tuple(risk for risk in lineage(risks_in(subject)) if is_normal(risk))


def _covariances(*risks: Expr) -> Matrix:
    matrix = covariance_matrix(risks)
    assert matrix is not None
    return matrix


def _are_dependent(risks: Risks) -> bool:
    vectors = [risk.vector for risk in risks if isinstance(risk, Component)]
    return len(set(vectors)) < len(vectors)


@rule(Cov, "the covariance matrix", Stage.LAW, rank=-7)
@rule(Var, "the covariance matrix", Stage.LAW, rank=-7)
def from_the_matrix(quantity: Cov | Var) -> Expr | None:
    risks = quantity.args[:-1]
    if is_plain(quantity) and all(isinstance(risk, Component) for risk in risks):
        return _covariances(*risks)[0, -1]
    return None


def _variance_terms(Y: Expr) -> list[tuple[Expr, Expr]]:
    """Coefficients, with the variances and covariances that they multiply."""
    terms = list((weights(Y) or {}).items())
    pairs = [(2 * a * b, Cov(X, Z)) for j, (Z, b) in enumerate(terms) for X, a in terms[:j] if _are_dependent((X, Z))]
    return [*((a**2, Var(X)) for X, a in terms), *pairs]


def _moments(Y: Expr) -> Working:
    terms = _variance_terms(Y)
    values = ((factor, _covariances(*node.args[:-1])[0, -1]) for factor, node in terms)
    numbers = Terms(*(value if factor == 1 else Factors(factor, value) for factor, value in values))
    by_terms = Terms(*(factor * node for factor, node in terms))
    return (
        Chain(E(Y), (Row(Y.xreplace({X: E(X) for X in risks_in(Y)})), Row(tidy(centre(Y))))),
        Chain(Var(Y), (Row(by_terms), Row(numbers), Row(_covariances(Y)[0]))),
    )


def _linear_parts(expr: Basic) -> Iterator[tuple[Basic, Expr]]:
    """Each outermost node that has a linear combination of normal risks in it, with that combination."""
    if isinstance(expr, Binder) or not risks_in(expr):
        return
    terms = [term for term in Add.make_args(expr) if weights(term)] if isinstance(expr, Expr) else []
    if terms:
        yield expr, Add(*terms)
    elif not isinstance(expr, RandomVariable):
        yield from (found for part in expr.args for found in _linear_parts(part))


def _as_differences(subject: Basic) -> Basic:
    """X > Y compares the combination X - Y with a number."""
    events = (event for event in subject.args if event.is_Relational and all(map(risks_in, event.args)))
    return subject.xreplace({event: event.func(event.lhs - event.rhs, 0) for event in events})


def _through_one_combination(quantity: Quantity) -> Rewrite | None:
    subject = _as_differences(Tuple(*quantity.args))
    if not (parts := dict(_linear_parts(subject))):
        return None
    slopes = weights(next(iter(parts.values()))) or {}
    if (Y := Add(*(slope * risk for risk, slope in slopes.items()))) == 0:
        return None
    variance = _covariances(Y)[0]
    name = unused_letter("STRQ", quantity)
    total = Normal(mean=tidy(centre(Y)), variance=variance, name=name) if less(S.Zero, variance) else centre(Y)
    changes = {}
    for node, part in parts.items():
        own = weights(part) or {}
        ratios = {tidy(own.get(risk, 0) / slope) for risk, slope in slopes.items() if slope != 0}
        if set(own) != set(slopes) or len(ratios) > 1 or not (ratio := ratios.pop()).is_number:
            return None
        changes[node] = node - part + part.xreplace(dict.fromkeys(own, S.Zero)) + ratio * total
    result = subject.xreplace(changes)
    if not set(lineage(tuple(slopes))).isdisjoint(lineage(risks_in(result))):
        return None
    if not risks_in(total):
        return Rewrite(quantity.func(*result), Words("{} has no variance", Y), _moments(Y))
    lead = Words("A linear combination of jointly normal risks is normal.")
    return Rewrite(quantity.func(*result), Words("{}", Eq(total, Y, evaluate=False)), (lead, *_moments(Y)))


def _independent_parts(risks: Risks, means: Matrix, matrix: Matrix, context: Basic) -> dict[RandomVariable, Expr]:
    """Each risk as its regression on the earlier ones, plus a normal error that is independent of them."""
    values: dict[RandomVariable, Expr] = {}
    for place, risk in enumerate(risks):
        expected, variance = means[place], tidy(matrix[place, place])
        if not less(S.Zero, variance):
            values[risk] = expected
            continue
        if risks_in(expected):
            name = unused_letter("ZWVU", Tuple(context, *values.values()))
            values[risk] = expected + Normal(mean=0, variance=variance, name=name)
        else:
            part = Normal(
                mean=tidy(expected), variance=variance, name=unused_letter("STRQ", Tuple(context, *values.values()))
            )
            values[risk] = part.standing_for(risk) if isinstance(risk, RandomVariable) else part
        slopes = (matrix[:, place] / variance).applyfunc(tidy)
        error = (values[risk] - expected).expand()
        means, matrix = means + Matrix([slope * error for slope in slopes]), matrix - slopes * matrix[place, :]
    return values


def _observed(given: Basic) -> list[Expr]:
    """The linear combinations that the condition sets to 0."""
    gaps = (event.lhs - event.rhs for event in And.make_args(given) if isinstance(event, Eq))
    return [gap for gap in gaps if weights(gap)]


@rule(Conditional, "", Stage.LAW, rank=-7)
def given_combinations(quantity: Conditional) -> Rewrite | None:
    if not quantity.has(Component) or quantity.given_risks or not (gaps := _observed(quantity.given)):
        return None
    rest = [e for e in And.make_args(quantity.given) if not (isinstance(e, Eq) and e.lhs - e.rhs in gaps)]
    subject = Tuple(*quantity.args[:-1], And(*rest))
    risks = _normals(subject)
    means, matrix = Matrix([centre(Y) for Y in (*risks, *gaps)]), _covariances(*risks, *gaps)
    for place in range(len(risks), matrix.rows):
        if less(S.Zero, variance := tidy(matrix[place, place])):
            slopes = matrix[:, place] / variance
            means, matrix = means - slopes * means[place], matrix - slopes * matrix[place, :]
        elif not equal(tidy(means[place]), S.Zero):
            raise UndefinedError(f"the condition {quantity.given} is impossible")
    values = _independent_parts(risks, means, matrix, quantity)
    working = _regression(risks[0], quantity.given, means[0], matrix[0, 0]) if len(risks) == 1 else ()
    return Rewrite(quantity.build(*fix(subject, _renamed(values, quantity))), Words("the conditional law"), working)


def _renamed(values: dict[RandomVariable, Expr], context: Basic) -> dict[RandomVariable, Expr]:
    """A conditional law is not the law of the risk itself, so it gets a letter of its own."""
    new: dict[RandomVariable, Expr] = {}
    for risk in (risk for risk in in_order(risks_in(*values.values())) if risk in values.values()):
        name = unused_letter("TRQS", Tuple(context, *values.values(), *new.values()))
        new[risk] = Normal(mean=risk.mean, variance=risk.sd**2, name=name)
    return {risk: value.xreplace(new) for risk, value in values.items()}


def _regression(X: Expr, given: Basic, expected: Expr, variance: Expr) -> Working:
    means, variances = [Row(tidy(expected))], [Row(tidy(variance))]
    if isinstance(given, Eq) and not risks_in(given.rhs):
        Y, y = given.args
        (own, shared), (_, other) = _covariances(X, Y).tolist()
        if other != 0:
            shift = Factors(shared / other, Terms(y, -centre(Y)) if centre(Y) != 0 else y)
            means[:0] = Row(E(X) + Cov(X, Y) / Var(Y) * (y - E(Y))), Row(Terms(centre(X), shift))
            variances[:0] = Row(Var(X) - Cov(X, Y) ** 2 / Var(Y)), Row(Terms(own, -(shared**2) / other))
    return (
        Words("Given {}, {} is normal, with", given, X),
        Chain(E.build(X, given), tuple(means)),
        Chain(Var.build(X, given), tuple(variances)),
    )


def _is_untidy(subject: Basic) -> bool:
    """Whether a linear combination has a risk in several of its terms, or inside a bracket."""
    for _, Y in _linear_parts(_as_differences(subject)):
        parts = [split_constant(term, Mul)[1] for term in Add.make_args(Y)]
        if Y.is_Add and (len(set(parts)) < len(parts) or not all(isinstance(p, RandomVariable) for p in parts)):
            return True
    return False


def _takes_another_route(quantity: Quantity) -> bool:
    if isinstance(quantity, Corr) or risks_in(quantity):
        return True
    if isinstance(quantity, Expectation) and is_plain(quantity):
        return linearity(quantity.integrand) is not None
    if isinstance(quantity, Cov) and is_plain(quantity):
        return all(weights(side) is not None for side in quantity.args[:2])
    return False


@rule(Quantity, "", Stage.LAW, rank=-6)
def jointly_normal(quantity: Quantity) -> Rewrite | None:
    subject = Tuple(*quantity.args)
    if not subject.has(Component, Normal) or len(risks := _normals(subject)) < 2:
        return None
    if not (_are_dependent(risks) or _is_untidy(subject)) or _takes_another_route(quantity):
        return None
    if isinstance(quantity, Var) and is_plain(quantity) and weights(quantity.args[0]):
        terms = (factor * node for factor, node in _variance_terms(quantity.args[0]))
        return Rewrite(Add(*terms), Words("variance of a sum"))
    if (found := _through_one_combination(quantity)) or not _are_dependent(risks):
        return found
    return _in_independent_parts(quantity, tuple(risk for risk in risks if isinstance(risk, Component)))


def _switch(subject: Basic, risks: Risks) -> Expr | None:
    """The one linear combination on which all the comparisons and kinks depend, if there is one."""
    nodes = [node for node in subject.atoms(Relational, Max, Min, Abs) if risks_in(node)]
    gaps = {split_constant(node.args[0] - Add(*node.args[1:]), Add)[1] for node in nodes}
    if len(gaps) != 1 or any(len(node.args) > 2 for node in nodes):
        return None
    return gap if weights(gap := gaps.pop()) and set(risks_in(gap)) <= set(risks) else None


def _in_independent_parts(quantity: Quantity, risks: Risks) -> Rewrite:
    """A combination that decides every comparison comes first, so that all but one of the integrals are plain."""
    subject = Tuple(*quantity.args)
    if (switch := _switch(subject, risks)) is not None:
        subject = _as_differences(subject).replace(
            lambda node: isinstance(node, Max | Min) and all(map(risks_in, node.args)),
            lambda node: node.args[1] + node.func(node.args[0] - node.args[1], 0),
        )
    order = risks if switch is None else tuple(dict.fromkeys((switch, *risks)))
    values = _independent_parts(order, Matrix([centre(Y) for Y in order]), _covariances(*order), quantity)
    lines = [Line(Equal(Y, value)) for Y, value in values.items() if label_of(Y) != label_of(value) or not label_of(Y)]
    lead = Words("A normal risk is its regression on others, plus a normal error that is independent of them.")
    parts = fix(subject, {risk: values[risk].expand() for risk in risks})
    return Rewrite(quantity.func(*parts), Words("independent parts"), (lead, *lines))
