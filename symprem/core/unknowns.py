"""The unknowns of an equation or an optimum, and the condition that restricts them."""

from collections.abc import Sequence

from sympy import And, Basic, Dummy, Eq, Expr, Lambda, S, Symbol, Tuple
from sympy.core.relational import Relational
from sympy.logic.boolalg import BooleanFunction

from symprem.algebra.cases.signs import assuming
from symprem.algebra.cases.spans import inside
from symprem.algebra.exact import Event, describe, exact, is_condition
from symprem.algebra.piecewise.pieces import Span
from symprem.algebra.piecewise.solution_sets import Stretch, range_of, solution_set
from symprem.core.calculus import as_function
from symprem.core.quantity import Quantity
from symprem.core.rewriting import standing_facts
from symprem.core.risk import risks_in
from symprem.errors import InputError


class Determined(Quantity):
    """The value of an unknown, which a page calls by that letter."""

    seeks = True

    @property
    def unknown(self) -> Symbol:
        return self.args[0].variables[0]


def bound(owner: str, unknowns: Sequence[object], bodies: Sequence[Basic], where: Event | Lambda) -> Lambda:
    """A function from new symbols to the bodies and the condition.

    A worksheet gives `where` as a function of real variables, so that 0 <= x is not lost for a positive x.
    """
    for unknown in unknowns:
        if not isinstance(unknown, Symbol):
            raise InputError(f"{owner}: the unknown must be a symbol without a value, not {describe(unknown)}")
    if len(set(unknowns)) < len(unknowns):
        raise InputError(f"{owner}: an unknown is listed twice")
    condition = where.expr if isinstance(where, Lambda) else S(where) if isinstance(where, bool) else where
    if not isinstance(condition, Basic) or not (is_condition(condition) or condition in (S.true, S.false)):
        raise InputError(f"{owner}: where must be a condition, such as x > 1, not {describe(condition)}")
    if risks_in(*bodies, condition):
        raise InputError(f"{owner}: the equation is random; put its risks inside a quantity such as E(...)")
    own = where.variables if isinstance(where, Lambda) else unknowns
    new = [_stand_in(owner, *pair, condition) for pair in zip(unknowns, own, strict=True)]
    changes = dict(zip(unknowns, new, strict=True)) | dict(zip(own, new, strict=True))
    return Lambda(tuple(new), Tuple(*(exact(part).xreplace(changes) for part in (*bodies, condition))))


def _stand_in(owner: str, unknown: Symbol, own: Symbol, condition: Basic) -> Dummy:
    tests = (test for test in And.make_args(condition) if test.is_Relational and test.rel_op not in ("==", "!="))
    walls = [test for test in tests if own in test.args and unknown.is_positive]
    if any(test.lts.is_negative if test.gts == own else test.gts.is_nonpositive for test in walls):
        name = unknown.name
        raise InputError(f"{owner}: {name} is positive, as every name is unless declared; write 'real {name}' first")
    if any(test.lts == 0 and "=" in test.rel_op for test in walls):
        return Dummy(unknown.name, nonnegative=True, **({"integer": True} if unknown.is_integer else {}))
    return Dummy(unknown.name, **{"real": True, **unknown.assumptions0})


def split(statement: Basic) -> tuple[list[Eq], Basic]:
    """The equations of a conjunction, and the rest of it."""
    parts = And.make_args(statement)
    return [part for part in parts if isinstance(part, Eq)], And(*(part for part in parts if not isinstance(part, Eq)))


def domain_of(body: Basic, x: Symbol) -> Basic:
    """What the parameters that hold the unknown must meet."""
    return And(*(fact for fact in standing_facts(body) if x in fact.free_symbols))


def in_formulas(condition: Basic, x: Symbol, domain: Basic) -> Basic:
    """With a formula in the unknown for each of its quantities."""
    if isinstance(condition, BooleanFunction):
        return condition.func(*(in_formulas(part, x, domain) for part in condition.args))
    if not isinstance(condition, Relational):
        return condition
    with assuming(domain):
        span = Span(*range_of(x)[:2], bool(x.is_integer))
        return condition.func(*(as_function(side, x, span) for side in condition.args), evaluate=False)


def admissible(condition: Basic, x: Symbol, domain: Basic) -> list[Stretch]:
    """Where the condition holds, and the parameters are in their domains."""
    return solution_set(And(domain, in_formulas(condition, x, domain)), x, range_of(x))


def how_to_pick(x: Symbol, one: Expr, other: Expr) -> str:
    """A restriction that tells two solutions apart."""
    between = inside(Span(*sorted((one, other)))) if one.is_number and other.is_number else "..."
    return f"Pick one with a condition, such as where={x.name} > {between}"
