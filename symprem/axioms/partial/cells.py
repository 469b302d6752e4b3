"""What ties the means of one risk together: each is a sum of the same few partial moments."""

from dataclasses import dataclass, field
from itertools import pairwise

from sympy import Add, And, Dummy, Expr, Matrix, S, Symbol, linear_eq_to_matrix, oo
from sympy.core.relational import Relational

from symprem.algebra.cases.exploring import holds, in_this_case, ordered
from symprem.algebra.factoring import multiplied_out
from symprem.algebra.piecewise.pieces import Span, pieces
from symprem.algebra.piecewise.sign_charts import winning_arms
from symprem.algebra.special.switches import Indicator
from symprem.core.risk import RandomVariable
from symprem.errors import UndecidedError
from symprem.probability.outcomes import bounds

_MOST_INEQUALITIES = 2000


@dataclass
class Cells:
    """The line is cut wherever a function changes its formula. A cell is a cut, or the open interval between two."""

    risk: RandomVariable
    x: Symbol = field(default_factory=lambda: Dummy(real=True))
    moments: dict[tuple[Span, Expr], Symbol] = field(default_factory=dict)
    """E[term; X in the cell], for each cell and each term in x."""

    def means(self, functions: list[Expr], impossible: list[Expr]) -> list[Expr]:
        """The mean of each function, and last that of 1. The impossible events are given by their indicators."""
        whole = Span(*bounds(self.risk))
        plain = [g.xreplace({self.risk: self.x}) for g in (*functions, S.One)]
        events = (event for g in plain for node in g.atoms(Indicator) for event in node.atoms(Relational))
        levels = [side for event in events if self.x in event.args for side in event.args if not side.has(self.x)]
        ends = [end for g in plain for part, _ in pieces(g, self.x, whole) for end in part.ends]
        cuts = ordered(end for end in (*ends, *levels) if not end.is_infinite)
        cells = [Span(*pair) for pair in pairwise([-oo, *cuts, oo])] + [Span(cut, cut) for cut in cuts]
        inside = Indicator(And(whole.low <= self.x, self.x <= whole.high))
        barred = [1 - inside, *(g.xreplace({self.risk: self.x}) for g in impossible)]
        cells = [cell for cell in cells if not any(self._formula(g, cell) == 1 for g in barred)]
        return [Add(*(self._share(g, cell) for cell in cells)) for g in plain]

    def _formula(self, g: Expr, cell: Span) -> Expr:
        if cell.low != cell.high:
            return pieces(g, self.x, cell)[0][1]
        return in_this_case(winning_arms(g.xreplace({self.x: cell.low}))).replace(Indicator, lambda e: S(int(holds(e))))

    def _share(self, g: Expr, cell: Span) -> Expr:
        formula = self._formula(g, cell)
        if formula.has(Indicator, S.NaN, S.ComplexInfinity) or self._has_lone_points(g):
            raise UndecidedError("a mean is of a function whose values at single points are not found")
        terms = (term.as_independent(self.x, as_Add=False) for term in Add.make_args(multiplied_out(formula)))
        return Add(*(factor * self.moments.setdefault((cell, term), Dummy()) for factor, term in terms if factor != 0))

    def _has_lone_points(self, g: Expr) -> bool:
        """Whether a condition may change at a point that is no cut, as X² > 0 does."""
        return any(
            self.x not in event.args and (event.lhs - event.rhs).diff(self.x).has(self.x)
            for event in g.atoms(Relational)
        )

    def limits(self) -> list[Expr]:
        """Combinations of the partial moments that are never negative."""
        found = []
        for (cell, term), moment in self.moments.items():
            mass = self.moments[cell, S.One]
            if term == self.x:
                found += [
                    side * (moment - end * mass) for end, side in zip(cell.ends, (1, -1), strict=True) if end.is_finite
                ]
            elif term.is_nonnegative:
                found.append(moment)
        return found


def relations(means: list[Expr], names: list[Expr]) -> list[Expr]:
    """The combinations of the names that vanish because those of the means do."""
    moments = sorted(set().union(*(mean.atoms(Dummy) for mean in means)), key=lambda moment: moment.dummy_index)
    if not moments:
        return list(names)
    matrix, _ = linear_eq_to_matrix(means, moments)
    return [multiplied_out(vector.dot(Matrix(names))) for vector in matrix.T.nullspace(simplify=True)]


def is_impossible(equations: list[Expr], inequalities: list[Expr]) -> bool:
    """Whether Fourier-Motzkin elimination shows that linear forms cannot be = 0 and ≥ 0. Other forms are ignored."""

    def is_linear(form: Expr) -> bool:
        return all(part == 1 or part.is_Dummy for part in form.as_coefficients_dict())

    rows = {form for form in map(multiplied_out, inequalities) if is_linear(form)}
    equal = [form for form in map(multiplied_out, equations) if is_linear(form)]
    while equal:
        if (form := equal.pop()).is_number:
            rows |= {form, -form}
            continue
        x = min(form.free_symbols, key=lambda symbol: symbol.dummy_index)
        value = {x: x - form / form.coeff(x)}
        equal, rows = [e.xreplace(value).expand() for e in equal], {row.xreplace(value).expand() for row in rows}
    while (symbols := set().union(*(row.free_symbols for row in rows))) and len(rows) < _MOST_INEQUALITIES:
        x = min(symbols, key=lambda symbol: (sum(row.has(symbol) for row in rows), symbol.dummy_index))
        below, above = ([row / abs(row.coeff(x)) for row in rows if side * row.coeff(x) > 0] for side in (1, -1))
        rows = {row for row in rows if not row.has(x)} | {a + b for a in below for b in above}
    return any(row.is_number and row < 0 for row in rows)
