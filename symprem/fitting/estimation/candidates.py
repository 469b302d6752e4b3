"""The candidates for an estimate, and the choice between equally good ones."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from flint import arb
from sympy import Expr, S, Symbol, Tuple

from symprem.algebra.cases.exploring import by_cases
from symprem.algebra.digits.evaluators import evaluator
from symprem.algebra.exact import plainly
from symprem.algebra.systems.elimination import Branch
from symprem.algebra.systems.newton import Coordinate
from symprem.algebra.systems.solutions import Balls, Values, close, solution_at
from symprem.core.rules import Words, Working
from symprem.data.observations import Data
from symprem.errors import UndefinedError
from symprem.fitting.estimation.chances import Model
from symprem.fitting.notation import Hat, equation, hats


@dataclass
class Candidate:
    """A local maximum or a solution. Its exact form is worked out only if it is chosen."""

    height: arb
    point: Balls
    exact: Callable[[], tuple[Values, Working]]
    boundary: frozenset[Symbol] = field(default_factory=frozenset)
    objective: Expr = S.Zero


def pinpointed(found: list[Branch], equations: Values, objective: Expr, point: Balls) -> tuple[Values, Working]:
    """The exact solution at a point, and the lines that show how it follows."""
    (branch, roots), marked = solution_at(point, found, equations, objective), hats(tuple(equations))
    working: Working = ()
    for u, formula in branch.solved.items():
        working += equation(Hat(u), formula.xreplace(marked))
    if branch.solved:
        for remaining in branch.remaining.values():
            working += equation(remaining.xreplace(marked), S.Zero, Words("what remains"))
    if starred := [root for root in roots.values() if isinstance(root, Coordinate)]:
        sentence = Words("No closed form is found, so Newton's method gives the solution ")
        working += (Words.join("", [sentence, Words.listing(starred), Words(".")]),)
    return branch.complete(roots), working


def chosen(candidates: list[Candidate], X: Expr, data: Data, what: str) -> tuple[Candidate, Working]:
    """The highest candidate. Equally high ones must be one law under other labels, as a mixture's parts can be."""
    top = max(candidate.height.mid() for candidate in candidates)
    tied: list[Candidate] = []
    for candidate in sorted(candidates, key=lambda c: -len(c.boundary)):
        new = not any(all(close(candidate.point[u], other.point[u]) for u in other.point) for other in tied)
        tied += [candidate] * bool(new and top - candidate.height < 1e-18)
    unknowns = sorted(tied[0].point, key=lambda u: u.dummy_index)
    tied.sort(key=lambda candidate: [float(f"{float(candidate.point[u]):.9e}") for u in unknowns])
    if len(tied) == 1:
        return tied[0], ()
    points = [x + shift for x in data.typical() for shift in (0, 1)]
    laws = X if isinstance(X, Tuple) else [X]
    tails = [by_cases(partial(Model(law).above, x), unknowns) for law in laws for x in points]
    first, *others = ([evaluator(tail)(candidate.point) for tail in tails] for candidate in tied)
    if not all(close(a, b) for other in others for a, b in zip(first, other, strict=True)):
        points = [", ".join(f"{plainly(u)} = {float(c.point[u]):.8g}" for u in unknowns) for c in tied[:4]]
        raise UndefinedError(f"{what}: {'; '.join(points)}; choose one with where=")
    note = "Other values give the same law under other labels; these have the smallest {}. Choose with where=."
    return tied[0], (Words(note, next(u for u in unknowns if not close(tied[0].point[u], tied[1].point[u]))),)
