"""A quantity of risks of which only some other quantities are known."""

from collections.abc import Iterator, Sequence
from typing import Self

from sympy import And, Basic, Dummy, Eq, Expr, S, Symbol, Tuple

from symprem.algebra.cases.signs import proved
from symprem.algebra.exact import Event, Value, exact, expression, plainly, sequence
from symprem.algebra.special.switches import Indicator
from symprem.algebra.tidy import tidy
from symprem.axioms.partial.cells import Cells, is_impossible, relations
from symprem.axioms.partial.elimination import Equation, Solved, solutions
from symprem.core.quantity import Quantity, atoms_of
from symprem.core.rewriting import resolve
from symprem.core.risk import in_order, risks_in
from symprem.core.rules import Chain, Rewrite, Row, Stage, Words, Working, rule
from symprem.errors import DomainError, InputError, UndecidedError, UndefinedError
from symprem.laws.abstract import Risk
from symprem.probability.conditioning import is_plain
from symprem.probability.moments import cumulant_in_moments
from symprem.probability.quantiles import VaR
from symprem.probability.quantities import Cumulant, E, Expectation, Var

_GIVEN, _ALWAYS = Words("given"), Words("true of any risk")


class Assuming(Quantity):
    """The value of a quantity, from a list of equations in other quantities of the same risks.

    It is an error, which says what is missing, if the equations do not give the value.

    >>> X = Risk()
    >>> Assuming(StopLoss(X, 10), [Eq(E(X), 12), Eq(LimitedMean(X, 10), 7)]).doit()
    5
    """

    latex_form = text_form = "{0}"

    def __new__(cls, quantity: Value, facts: Sequence[Event]) -> Self:
        listed = (
            [facts]
            if isinstance(facts, Basic) and not isinstance(facts, Tuple)
            else sequence(facts, "Assuming: the facts")
        )
        given = [exact(fact, "Assuming: a fact") for fact in listed]
        given = [
            part for fact in given for part in (fact.args if isinstance(fact, And) else [fact]) if part is not S.true
        ]
        if S.false in given:
            raise DomainError("Assuming: one fact is false of every risk; in Python, an equation is Eq(a, b)")
        if not all(isinstance(fact, Eq) for fact in given):
            raise InputError("Assuming: each fact must be an equation, as in [E(X) == 5, P(X > 10) == 0.2]")
        if risks_in(target := expression(quantity, "Assuming: the quantity"), *given):
            raise InputError("Assuming: a risk must stand inside a quantity, as in E(X) == 5")
        return cls.build(target, Tuple(*given))


def _in_means(expr: Expr) -> Expr:
    """As far as the rules take it, with variances and cumulants written in moments."""

    def expanded(node: Var | Cumulant) -> Expr:
        return cumulant_in_moments(node.args[0], 2 if isinstance(node, Var) else int(node.args[1]), node.given)

    def is_central(node: Basic) -> bool:
        return isinstance(node, Var | Cumulant) and not node.given_risks

    return resolve(resolve(expr).replace(is_central, expanded))


def _own_facts(subject: Basic) -> Iterator[tuple[Expr, Expr]]:
    for risk in in_order(subject.atoms(Risk)):
        if (centre := risk.moment(S.One)) is not None:
            yield E(risk), centre
        if (variance := risk.cumulant(2)) is not None:
            yield E(risk**2) - E(risk) ** 2, variance


class _System:
    """The facts as equations in one unknown for each quantity, with what holds of any risk."""

    def __init__(self, quantity: Assuming) -> None:
        target, facts = quantity.args
        sides = [tuple(map(_in_means, fact.args)) for fact in facts]
        # A quantile is the point at which other quantities are taken, so its value goes in first.
        self.points = {a: b for pair in sides for a, b in (pair, pair[::-1]) if isinstance(a, VaR) and not atoms_of(b)}
        for point, value in self.points.items():
            sides = [
                pair if set(pair) == {point, value} else tuple(_in_means(s.xreplace({point: value})) for s in pair)
                for pair in sides
            ]
        sides += _own_facts(quantity)
        self.target = _in_means(_in_means(target).xreplace(self.points))
        atoms = atoms_of(Tuple(self.target, *(side for pair in sides for side in pair)))
        self.names = {atom: Dummy(real=True, **_sign(atom)) for atom in atoms}
        self.given = [Equation((a - b).xreplace(self.names), _GIVEN) for a, b in sides]
        self.identities: list[Equation] = []
        self.in_cells: dict[Symbol, Expr] = {}
        self.totals: list[Expr] = []
        self.limits: list[Expr] = []
        known = {a: b for pair in sides for a, b in (pair, pair[::-1])}
        means = [a for a in atoms if isinstance(a, Expectation) and is_plain(a) and not atoms_of(a.integrand)]
        for risk in risks_in(*(atom.integrand for atom in means)):
            own = [atom for atom in means if risks_in(atom.integrand) == (risk,)]
            sure = [atom for atom in own if isinstance(atom.integrand, Indicator) and known.get(atom) in (0, 1)]
            cells = Cells(risk)
            sums = cells.means([a.integrand for a in own], [1 - a.integrand if known[a] else a.integrand for a in sure])
            names = [self.names[atom] for atom in own]
            reason = Words("true of any risk with these sure events") if sure else _ALWAYS
            self.identities += [Equation(gap, reason) for gap in relations(sums, [*names, S.One])]
            self.in_cells |= dict(zip(names, sums, strict=False))
            self.totals.append(sums[-1] - 1)
            self.limits += cells.limits()

    def shown(self, expr: Expr) -> Expr:
        return expr.xreplace({name: atom for atom, name in self.names.items()})

    def possible_solutions(self) -> list[Solved]:
        every = solutions([*self.given, *self.identities], list(self.names.values()), Solved({}))
        return [found for found in every if self._is_possible(found)]

    def _is_possible(self, found: Solved) -> bool:
        """False only if no risk has these values."""
        if any(equation.gap.is_number and proved(abs(equation.gap) > 0) for equation in found.rest):
            return False
        value = {atom: found.values.get(name, name) for atom, name in self.names.items()}
        if any(name.is_nonnegative and proved(found.values.get(name, name) < 0) for name in self.names.values()):
            return False
        means = {atom.integrand: v for atom, v in value.items() if isinstance(atom, Expectation) and is_plain(atom)}
        if any(g**2 in means and proved(means[g**2] < means[g] ** 2) for g in means):
            return False
        settled = [(x - v).xreplace(self.in_cells) for x, v in found.values.items()]
        return not is_impossible([*self.totals, *settled], self.limits)

    def working(self, found: Solved) -> Working:
        lines = []
        for x, equation in found.steps:
            slope, value = equation.gap.diff(x), self.shown(found.values[x])
            if slope.has(x):
                lines.append(Chain(self.shown(x), (Row(value, Words("solving the facts")),)))
            elif (
                formula := self.shown(tidy(-equation.gap.xreplace({x: 0}) / slope))
            ) != value or equation.reason != _GIVEN:
                rows = Row(formula, equation.reason), Row(value)
                lines.append(Chain(self.shown(x), rows[: 1 + (formula != value)]))
        return tuple(lines)


def _sign(atom: Quantity) -> dict[str, bool]:
    is_signed = atom.is_extended_nonnegative or isinstance(atom, Expectation) and atom.integrand.is_nonnegative
    return {"nonnegative": True} if is_signed else {}


def _value(system: _System, found: Solved) -> Expr:
    unknowns = list(system.names.values())
    if conditions := [equation.gap for equation in found.rest if not equation.gap.has(*unknowns)]:
        raise InputError(f"Assuming: the facts come to {plainly(conditions[0])} = 0, which is a task for Solve")
    value = tidy(system.target.xreplace(system.names).xreplace(found.values))
    if value.has(S.NaN, S.ComplexInfinity):
        raise UndefinedError("the quantity is undefined under these facts, because it divides by zero")
    if not (missing := [plainly(atom) for atom, name in system.names.items() if value.has(name)]):
        return value
    if found.rest:
        raise UndecidedError("Assuming: the facts are equations in several unknowns that are not solved")
    raise UndecidedError(
        f"Assuming: the facts do not determine the value, which comes to {plainly(system.shown(value))}; "
        f"{' and '.join(missing)} {'is' if len(missing) == 1 else 'are'} missing"
    )


@rule(Assuming, "", Stage.DEFINITION)
def from_the_facts(quantity: Assuming) -> Rewrite:
    system = _System(quantity)
    if not (possible := system.possible_solutions()):
        raise DomainError("Assuming: the facts contradict each other; no risk has all these values")
    first, *others = dict.fromkeys(_value(system, found) for found in possible)
    if others:
        raise UndecidedError(
            f"Assuming: the facts leave several values open: {', '.join(map(plainly, (first, *others)))}"
        )
    return Rewrite(first, Words("the facts"), system.working(possible[0]))


def formula_and_values(quantity: Assuming) -> tuple[Expr, dict[Basic, Expr]]:
    """The quantity in terms of others, and the values that the facts give to these."""
    system = _System(quantity)
    values = system.possible_solutions()[0].values
    return system.target, {system.shown(x): system.shown(value) for x, value in values.items()}
