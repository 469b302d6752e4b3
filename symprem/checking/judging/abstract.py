"""Formulas about a risk whose law is not given: proved from moments, or refuted by a risk that has a law."""

from collections.abc import Iterator

from sympy import Basic, Expr, Rational, S, expand, sqrt

from symprem.algebra.budget import within_budget
from symprem.checking.judging.explaining import difference
from symprem.checking.judging.matching import Match, Matcher
from symprem.checking.verdicts import joined
from symprem.core.rewriting import is_abstract, value_of
from symprem.core.rules import Words
from symprem.core.statements import Distributed
from symprem.language.answers.solutions import Member
from symprem.laws.abstract import Risk
from symprem.laws.finite import Discrete
from symprem.probability.quantities import Cov, E, Var
from symprem.render.naming import all_risks

_BUDGET = 1_000_000


def match(matcher: Matcher, a: Basic, b: Basic, relation: str) -> Match:
    if relation == "==" and _are_identical(a, b):
        return Match(True)
    for laws, left, right in _examples(a, b):
        if (found := matcher.match(Member(left), Member(right, relation), prove=False)).holds is False:
            risks = [Words("{}", Distributed(risk)) for law in laws.values() for risk in all_risks(law)]
            values = difference(found.witness, ("one side", left), ("the other", right))
            how = joined("take ", Words.join(", ", risks), ", shifted and scaled to any given moments: ", values)
            return Match(False, how)
    return Match(None, Words("it was neither proved for every law nor refuted by an example"))


def _are_identical(a: Basic, b: Basic) -> bool:
    """Whether they are the same combination of raw moments."""

    def raw(expr: Basic) -> Basic:
        spreads = (node for node in expr.atoms(Var, Cov) if node.given is S.true)
        pairs = {node: (node.args[0], node.args[-2]) for node in spreads}
        return value_of(expr.xreplace({node: E(expand(x * y)) - E(x) * E(y) for node, (x, y) in pairs.items()}))

    return a == b or bool(within_budget(lambda: expand((raw(a) - raw(b)).as_numer_denom()[0]) == 0, _BUDGET))


def _examples(a: Basic, b: Basic) -> Iterator[tuple[dict[Basic, Expr], Basic, Basic]]:
    """Laws on three points for the abstract risks, and both values under them."""
    risks = [risk for risk in all_risks(a) + all_risks(b) if isinstance(risk, Risk)]
    for trial in range(2):
        laws = {risk: _example(risk, 2 * place + trial) for place, risk in enumerate(dict.fromkeys(risks))}
        if found := within_budget(lambda: (value_of(a.xreplace(laws)), value_of(b.xreplace(laws))), _BUDGET):  # noqa: B023
            if not any(map(is_abstract, found)):
                yield laws, *found


def _example(risk: Risk, variety: int) -> Expr:
    law = Discrete({0: Rational(1, 5), 1: Rational(1, 2), 3 + variety: Rational(3, 10)}, name=risk.label or None)
    scale = sqrt(risk.variance / value_of(Var(law))) if isinstance(risk.variance, Expr) else S.One
    return scale * (law - value_of(E(law))) + risk.mean if isinstance(risk.mean, Expr) else scale * law
