"""A fit as a page: the working, the estimates and the statistics."""

from dataclasses import replace
from typing import Any

from sympy import Basic, Expr

from symprem.algebra.exact import free_name
from symprem.core.risk import RandomVariable, in_order
from symprem.core.rules import Chain, Line, Row, Table, Words, Working
from symprem.fitting.estimation.estimates import METHODS, solved
from symprem.fitting.estimation.problem import Problem
from symprem.fitting.notation import rounded

_TITLES = {
    "log_likelihood": "log-likelihood",
    "aic": "AIC",
    "bic": "BIC",
    "kolmogorov_smirnov": "Kolmogorov-Smirnov",
    "statistic": "chi-square",
    "degrees_of_freedom": "its degrees of freedom",
    "p_value": "its p-value",
}


def statistics(values: dict[str, Expr], digits: int) -> Table:
    rows = ((Words(title), rounded(values[name], digits)) for name, title in _TITLES.items() if name in values)
    return Table((Words("statistic"), Words("value")), tuple(rows))


def of_fit(problem: Problem, results: dict[str, Any], test: dict[str, Any], digits: int, steps: bool) -> Working:
    """The chi-square test is left out where it has no degree of freedom."""
    errors = {u: rounded(error, digits) for u, error in results["standard_errors"].items()}
    columns = 3 if errors else 2
    rows = tuple(
        (u, rounded(v, digits), errors.get(u, Words("none")))[:columns] for u, v in results["estimates"].items()
    )
    tables = (
        Table((Words("unknown"), Words("estimate"), Words("standard error"))[:columns], rows),
        statistics(results | (test if "p_value" in test else {}), digits),
    )
    risks = in_order(problem.law.atoms(RandomVariable))
    names = {}
    if isinstance(law := problem.law, RandomVariable) and not law.label:
        if (letter := free_name(law.letters[0], problem)) not in (risk.label for risk in risks):
            names = {law.tag: law.named(letter).tag}
    subject = Words("The law {} of {}", law, law.xreplace(names)) if names else Words("The law of {}", law)
    method = Words(f" is fitted to {{}} observations by {METHODS[problem.method][0]}.", problem.data.size)
    working = (_renamed(part, names) for part in solved(problem).working if steps)
    return Words.join("", [subject, method]), *working, *(table for table in tables if table.rows)


def _renamed(part: Any, names: dict[Basic, Basic]) -> Any:
    if isinstance(part, Words):
        return Words(part.template, *(value.xreplace(names) for value in part.values))
    if isinstance(part, Line):
        return Line(part.statement.xreplace(names), _renamed(part.reason, names))
    if isinstance(part, Row):
        return Row(part.expression.xreplace(names), _renamed(part.reason, names))
    return replace(part, rows=tuple(_renamed(row, names) for row in part.rows)) if isinstance(part, Chain) else part
