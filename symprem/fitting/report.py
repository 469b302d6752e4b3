"""A fit as a page: the working, the estimates and the statistics."""

from typing import Any

from sympy import Expr, S, Tuple

from symprem.core.rules import Table, Words, Working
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
    how = Words(f" fitted to {{}} observations by {METHODS[problem.method][0]}.", problem.data.size)
    lead = (
        Words("The {} laws are", S(len(problem.law)))
        if isinstance(problem.law, Tuple)
        else Words("The law of {} is", problem.law)
    )
    return lead + how, *solved(problem).working * steps, *(table for table in tables if table.rows)
