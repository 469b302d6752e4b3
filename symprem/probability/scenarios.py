"""Risks that are dependent because they are columns of one table of scenarios."""

from collections.abc import Mapping

from sympy import Expr, Rational, Tuple
from sympy.printing.printer import Printer

from symprem.algebra.exact import Numbers, read_list
from symprem.algebra.notation import Notation
from symprem.core.parameters import Parameter, Role
from symprem.core.risk import RandomVariable, fix
from symprem.errors import InputError
from symprem.laws.finite import Discrete, FiniteLaw, probability_requirements


class Lookup(Notation, Expr):
    """The entry of a column in the scenario with a given number."""

    is_real = is_commutative = True
    is_number = False
    latex_form, text_form = "{1}_{{{0}}}", "{1}[{0}]"

    def __new__(cls, number: Expr, column: Tuple) -> Expr:
        return column[number - 1] if number.is_Integer else Expr.__new__(cls, number, column)

    def _eval_is_extended_nonnegative(self) -> bool | None:
        return all(value.is_nonnegative for value in self.args[1]) or None

    def _eval_is_extended_positive(self) -> bool | None:
        return all(value.is_positive for value in self.args[1]) or None

    def _eval_is_integer(self) -> bool | None:
        return all(value.is_integer for value in self.args[1]) or None


class Scenario(Discrete):
    """The number, from 1, of the scenario that occurs."""

    letters, is_hidden = "ωKJ", True


class Column(FiniteLaw):
    """One risk of a scenario table."""

    positional = 2
    scenario = Parameter(None, role=Role.SOURCE)
    values = Parameter(None, read=read_list)

    def table(self) -> list[tuple[Expr, Expr]]:
        return [(self.values[number - 1], weight) for number, weight in self.scenario.table()]

    def fixed(self, values: Mapping[RandomVariable, Expr]) -> Expr:
        if self.scenario in values:
            return Lookup(values[self.scenario], fix(self.values, values))
        return super().fixed(values)

    def law_text(self, printer: Printer) -> str:
        return f"{printer._print(list(self.values))} in scenario {printer._print(self.scenario)}"

    def law_latex(self, printer: Printer) -> str:
        return rf"{printer._print(list(self.values))} \text{{ in scenario }} {printer._print(self.scenario)}"


def Scenarios(*columns: Numbers, weights: Numbers | None = None) -> tuple[RandomVariable, ...]:
    """One risk for each list of outcomes; the lists share their scenarios, which are equally likely by default.

    >>> X, Y = Scenarios([1, 3], [4, 0])
    >>> Cov(X, Y).doit()
    -2
    """
    values = [read_list(column, "Scenarios: a list of outcomes") for column in columns]
    if not values:
        raise InputError("write Scenarios([outcomes of X], [outcomes of Y], weights=[...])")
    count = len(values[0])
    chances = [Rational(1, count)] * count if weights is None else read_list(weights, "Scenarios: weights")
    if any(len(column) != count for column in (*values, chances)):
        raise InputError(f"Scenarios: every list, the weights too, must have {count} entries like the first")
    for requirement in probability_requirements(chances, "Scenarios"):
        requirement.check()
    scenario = Scenario(dict(enumerate(chances, 1)))
    return tuple(Column(scenario, column) for column in values)
