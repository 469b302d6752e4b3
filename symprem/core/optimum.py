"""The least and the greatest value of a quantity, as one of its symbols varies."""

from contextlib import suppress

from sympy import Basic, Expr, S, Symbol

from symprem.algebra.cases.exploring import holds
from symprem.algebra.cases.signs import POSITIVE, assuming, signs
from symprem.algebra.cases.spans import Span
from symprem.algebra.digits.decimals import short_or_rounded
from symprem.algebra.exact import Event, Value, expression
from symprem.algebra.piecewise.optima import END, FLAT, LIMIT, Candidate, candidates, lowest
from symprem.algebra.piecewise.solution_sets import range_of
from symprem.core.calculus import as_function
from symprem.core.quantity import Deferred, Quantity
from symprem.core.record import Record
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.core.unknowns import admissible, bound, domain_of
from symprem.errors import DomainError, InputError, UndecidedError, UndefinedError

_MOST_TRIED = 2000


class Optimum(Quantity):
    """Its arguments are Lambda(x, (objective, restriction)), the way (1 for the least), and whether x is asked for."""

    seeks = True

    def shown(self) -> tuple[Basic, ...]:
        return self.args[0].variables[0], self.args[0].expr[0]

    def forms(self) -> tuple[str, str]:
        name = "arg " * bool(self.args[2]) + ("min" if self.args[1] > 0 else "max")
        return r"\operatorname*{{" + name.replace(" ", r"\,") + "}}_{{{0}}} {1:sum}", name + "[{0}] {1:sum}"


class Minimize(Record):
    """The least value of a quantity, `.value`, and where it is reached, `.argument`.

    The ends of the range that `where` allows are considered. An optimum that is not attained is an error.

    >>> Minimize(E((Poisson(3) - a)**2), a).argument.doit()
    3
    """

    fields = ("argument", "value")
    _way = 1

    def __init__(self, objective: Value, unknown: Symbol, *, where: Event = True) -> None:
        owner = type(self).__name__
        function = bound(owner, [unknown], [expression(objective, f"{owner}: the objective")], where)
        if not function.expr[0].has(*function.variables):
            raise InputError(f"{owner}: {unknown} does not occur in the objective")
        self.argument, self.value = (Optimum.build(function, self._way, is_place) for is_place in (S.true, S.false))


class Maximize(Minimize):
    """The greatest value of a quantity, `.value`, and where it is reached, `.argument`.

    >>> Maximize(Var(Bernoulli(p)), p).value.doit()
    1/4
    """

    _way = -1


def formula_and_candidates(node: Optimum) -> tuple[Expr, list[Candidate]]:
    (x,), (objective, restriction) = node.args[0].variables, node.args[0].expr
    domain = domain_of(node.args[0].expr, x)
    with assuming(domain):
        formula = as_function(objective, x, Span(*range_of(x)[:2], bool(x.is_integer)))
    if any(part.has(x) for part in formula.atoms(Quantity, Deferred)):
        raise UndecidedError(f"the objective has no formula in {x.name}")
    return formula, candidates(formula, x, admissible(restriction, x, domain))


@rule(Optimum, "", Stage.LAW)
def among_candidates(node: Optimum) -> Rewrite:
    function, way, is_place = node.args
    (x,), word = function.variables, "least" if way > 0 else "greatest"
    try:
        best = lowest(formula_and_candidates(node)[1], way)
    except UndecidedError as error:
        best = [_by_trying(node, error)]
    if not best:
        raise UndefinedError(f"no value of {x.name} is admissible")
    attained = [candidate for candidate in best if candidate.kind != LIMIT]
    if not attained:
        place, value, _ = best[0]
        raise UndefinedError(
            f"there is no {word} value: the bound {short_or_rounded(value)} is approached as {x.name} tends to "
            f"{short_or_rounded(place)}, but is not attained"
        )
    if is_place and (attained[1:] or attained[0].kind == FLAT):
        places = ", ".join(str(short_or_rounded(candidate.place)) for candidate in attained[:6])
        raise UndefinedError(f"the {word} value is attained at several points, such as {places}; pick one with where=")
    return Rewrite(attained[0].place if is_place else attained[0].value, Words(f"the {word} of these"))


def _by_trying(node: Optimum, error: UndecidedError) -> Candidate:
    """For a whole number that is best when it is least: the first one that meets the restriction."""
    (x,), (objective, restriction) = node.args[0].args
    low = range_of(x).low
    is_rising = not objective.has(Quantity) and signs(node.args[1] * objective.diff(x)) == POSITIVE
    if not (x.is_integer and is_rising and low.is_finite) or node.free_symbols or is_abstract(node):
        raise error
    for k in map(S, range(low, low + _MOST_TRIED)):
        with suppress(DomainError):
            if holds(resolve(restriction.xreplace({x: k}))):
                return Candidate(k, objective.xreplace({x: k}), END)
    raise UndecidedError(f"no {x.name} up to {_MOST_TRIED:,} meets the condition, which has no formula")
