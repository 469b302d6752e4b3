"""Maximum likelihood."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from flint import arb
from sympy import Expr, Integer, S, Symbol, log

from symprem.algebra.cases.exploring import holds, less
from symprem.algebra.cases.signs import assuming, is_positive
from symprem.algebra.digits.evaluators import evaluator
from symprem.algebra.exact import plainly
from symprem.algebra.ordering import order_key
from symprem.algebra.systems.elimination import branches, lightened
from symprem.algebra.systems.newton import derivative
from symprem.algebra.systems.opaque import sketched, written_out
from symprem.algebra.systems.regions import Region
from symprem.algebra.systems.search import BITS, Landscape, Summit
from symprem.algebra.systems.solutions import NOT_FINITE, Balls, Values, canonical, hints, is_inside
from symprem.core.rules import Chain, Row, Words, Working
from symprem.data.observations import Data, Observed
from symprem.data.sums import Total
from symprem.errors import SympremError, SympremWarning, UndecidedError, UndefinedError
from symprem.fitting.estimation.candidates import Candidate, chosen, pinpointed
from symprem.fitting.estimation.certainty import has_one_peak, monotone
from symprem.fitting.estimation.definitions import definition
from symprem.fitting.estimation.likelihood import smooth_parts
from symprem.fitting.estimation.problem import Problem, Solution
from symprem.fitting.notation import Hat, Score, equation, is_short, printable, with_legend
from symprem.numerics.precision import precision
from symprem.numerics.unknown import UNKNOWN

_MOST_VALUES = 500


class _Failure(NamedTuple):
    """A height that the likelihood reaches or approaches without a strict maximum."""

    height: arb
    trouble: str
    settled: bool = True


def maximum_likelihood(problem: Problem) -> Solution:
    X, region = problem.setting()
    parts = smooth_parts(X, problem.data, region)
    searched = False
    if problem.free_symbols:
        if len(parts) > 1 or any(u.is_integer for u in problem.unknowns):
            raise UndecidedError("the maximum of the likelihood has no formula in the symbols")
        ell, region = parts[0]
        with assuming(*problem.data.facts()):
            formulas, working = _in_symbols(ell, region)
        boundary = frozenset(u for u, value in formulas.items() if value in region.ranges[u].closed)
    else:
        whole = {new for new, old in zip(region.unknowns, problem.unknowns, strict=True) if old.is_integer}
        one_peak = has_one_peak(with_numbers(parts[0][0]), parts[0][1]) if len(parts) == 1 and not whole else UNKNOWN
        with precision(BITS):
            search = _Search(whole, problem.data, thorough=one_peak is UNKNOWN)
            outcomes = [
                outcome if isinstance(outcome, _Failure) else replace(outcome, objective=ell)
                for ell, part in parts
                for outcome in search.outcomes(ell, part)
            ]
            candidates = _unbeaten(outcomes, UndefinedError if one_peak is False else UndecidedError)
            best, note = chosen(candidates, X, problem.data, "the likelihood has several maxima")
            formulas, working = best.exact()
        if searched := one_peak is not True:
            note += (Words("This is the highest maximum that a search finds; a higher one is not ruled out."),)
        ell, boundary, working = best.objective, best.boundary, working + note
        working += _spikes(ell, [u for u in region.unknowns if u not in boundary], problem.data)
    formulas = {u: formulas[u] for u in region.unknowns}
    working = with_legend(definition(X, problem.data, ell, problem.setting()[1]) + working)
    values = {u: written_out(formula) for u, formula in formulas.items()}
    return Solution(values, formulas, working, boundary, ell, searched)


def _unbeaten(outcomes: list[Candidate | _Failure], error: type[SympremError]) -> list[Candidate]:
    """The candidates, unless the likelihood gets as high where it has no strict maximum."""
    if not outcomes:
        raise error(
            "the likelihood is zero or infinite wherever it was tried; is an observation at an end of the law's range?"
        )
    candidates = [outcome for outcome in outcomes if isinstance(outcome, Candidate)]
    top = max((candidate.height.mid() for candidate in candidates), default=arb.neg_inf())

    def standing(failure: _Failure) -> arb:
        return (failure.height + (1e-11 if failure.settled else -1e-9)).mid()

    failure = max((outcome for outcome in outcomes if isinstance(outcome, _Failure)), key=standing, default=None)
    if failure and standing(failure) > top:
        raise error(failure.trouble)
    return candidates


def _spikes(ell: Expr, free: list[Symbol], data: Data) -> Working:
    """A warning where a law's end is free to meet an observation at which the density may then be infinite."""
    ends = [data.exact.extreme(side) for side in (-1, 1) if isinstance(data, Observed) and data.exact.width]
    for node in sorted(ell.atoms(Total), key=order_key):
        x, body = node.parts()
        if isinstance(body, log) and not is_positive(ell.coeff(node)):
            for u in free:
                if ends and (side := {x - u: 0, u - x: 1}.get(body.args[0])) is not None:
                    words = "this maximum is a local one: the likelihood may rise without bound as {} tends to {}"
                    warnings.warn(words.format(plainly(u), ends[side]), SympremWarning, 2)
                    return (Words(words.capitalize() + ".", u, ends[side]),)
    return ()


def _no_maximum(leaving: dict[Symbol, int], region: Region) -> str:
    ends = {u: region.ranges[u].end(side) for u, side in leaving.items()}
    moves = " and ".join(f"{plainly(u)} tends to {end}" for u, end in ends.items())
    return f"no finite maximum is found: the likelihood keeps rising as {moves}"


def _moved_to_end(u: Symbol, side: int, slope: Expr, end: Expr) -> Working:
    way = Words(f"always {'positive' if side > 0 else 'negative'}")
    why = Words(f"the {'largest' if side > 0 else 'smallest'} value that the data allow")
    return equation(Score(u), slope, way) + equation(Hat(u), end, why)


def _scores(equations: Values) -> Working:
    short = {u: slope for u, slope in equations.items() if is_short(slope)}
    return tuple(
        Chain(Score(u), (Row(printable(slope)), Row(S.Zero, Words("at the maximum")))) for u, slope in short.items()
    )


def _in_symbols(ell: Expr, region: Region) -> tuple[Values, Working]:
    """The one stationary point, which must be a maximum in each unknown as the others are eliminated."""
    if not region.unknowns:
        return {}, ()
    if found := monotone(ell, region):
        u, side, slope = found
        end = {u: region.ranges[u].end(side)}
        rest = region.pinned(end)
        if not all(holds(wall.xreplace(end)) for wall in region.walls if not rest.unknowns):
            raise UndefinedError(_no_maximum({u: side}, region))
        values, working = _in_symbols(ell.xreplace(end), rest)
        return end | values, _moved_to_end(u, side, slope, end[u]) + working
    equations = {u: derivative(ell, u) for u in region.unknowns}
    found_branches = list(branches(equations, paired=True))
    if any(branch.remaining for branch in found_branches):
        raise UndecidedError("the likelihood equations have no solution in closed form")
    admitted = [branch for branch in found_branches if is_inside(branch.solved, region)]
    if not admitted:
        raise UndefinedError("the likelihood has no maximum inside the range of its unknowns")
    bends = (canonical(written_out(lightened(pivot.xreplace(admitted[0].solved)))) for pivot in admitted[0].pivots)
    if len(admitted) > 1 or not all(less(bend, S.Zero) for bend in bends):
        raise UndecidedError("the highest of the likelihood's stationary points depends on the symbols")
    lines = (equation(Hat(u), admitted[0].solved[u]) for u in admitted[0].solved)
    return admitted[0].solved, _scores(equations) + tuple(line for part in lines for line in part)


class _Search(NamedTuple):
    whole: set[Symbol]
    data: Data
    thorough: bool

    def outcomes(self, ell: Expr, region: Region) -> Iterator[Candidate | _Failure]:
        """Every local maximum that is found, on the boundary too, and every way of rising without one."""
        if region.is_empty:
            return
        if not region.unknowns:
            if (height := evaluator(sketched(with_numbers(ell)))({})).is_finite():
                yield Candidate(height, {}, lambda: ({}, ()))
        elif found := monotone(ell, region):
            u, side, slope = found
            end = region.ranges[u].end(side)
            yield from self._pinned(ell, region, {u: end}, _moved_to_end(u, side, slope, end))
        else:
            yield from self._climbed(ell, region)

    def _summits(self, ell: Expr, region: Region, hinted: list[Balls]) -> list[Summit]:
        def climbed(f: Expr, most: int) -> list[Summit]:
            points = self.data.typical(), self.data.landmarks(most) if self.thorough else []
            return Landscape(f, region).summits(hinted, *([evaluator(x)({}) for x in row] for row in points))

        if (rough := sketched(ell)) == ell:
            return climbed(ell, 120)
        found = climbed(rough, 20)
        # A sketch of the data cannot rank peaks that come from single observations.
        heights = {round(float(summit.height), 6) for summit in found if summit.kind == "peak"}
        is_few = sum(data.exact.width for data in self.data.atoms(Observed)) <= _MOST_VALUES
        return climbed(ell, _MOST_VALUES) if len(heights) > 1 and is_few else found

    def _climbed(self, ell: Expr, region: Region) -> Iterator[Candidate | _Failure]:
        equations = {u: derivative(ell, u) for u in region.unknowns}
        found = list(branches(equations))

        def exact(summit: Summit) -> tuple[Values, Working]:
            values, working = pinpointed(found, equations, ell, summit.point)
            return values, _scores(equations) + working

        tried = []
        for summit in self._summits(with_numbers(ell), region, hints(found)):
            ends = {u: region.ranges[u].end(side) for u, side in summit.leaving.items()}
            whole = next((u for u in region.unknowns if u in self.whole), None)
            if summit.kind == "peak" and whole is None:
                yield Candidate(summit.height, summit.point, partial(exact, summit))
            elif summit.kind == "peak":
                below = Integer(int(summit.point[whole].floor().unique_fmpz()))
                for value in (below, below + 1):
                    low, high, closed = region.ranges[whole]
                    if value in closed or low < value < high:
                        why = Words("the best whole number next to the maximum over all real values")
                        yield from self._pinned(ell, region, {whole: value}, equation(Hat(whole), value, why))
            elif summit.kind == "away" and all(end in region.ranges[u].closed for u, end in ends.items()):
                if ends not in tried:
                    tried.append(ends)
                    why = Words("the likelihood rises towards this end of the range")
                    lines = tuple(line for u, end in ends.items() for line in equation(Hat(u), end, why))
                    reached = list(self._pinned(ell, region, ends, lines))
                    yield from reached
                    if not any(outcome.height > summit.height - 1e-9 for outcome in reached):
                        yield _Failure(summit.height, _no_maximum(summit.leaving, region))
            else:
                yield _Failure(summit.height, _trouble(summit, region), summit.kind != "stuck")

    def _pinned(self, ell: Expr, region: Region, ends: Values, lines: Working) -> Iterator[Candidate | _Failure]:
        """The outcomes with some unknowns fixed."""
        forms = (ell.xreplace(ends), with_numbers(ell).xreplace(ends))
        if (rest := next((form for form in forms if not form.has(*NOT_FINITE)), None)) is None:
            return
        for outcome in self.outcomes(rest, region.pinned(ends)):
            if isinstance(outcome, Candidate):
                point = outcome.point | {u: evaluator(end)({}) for u, end in ends.items()}
                outcome = Candidate(
                    outcome.height, point, partial(_joined, ends, lines, outcome), outcome.boundary | set(ends)
                )
            yield outcome


def _joined(ends: Values, lines: Working, inner: Candidate) -> tuple[Values, Working]:
    values, working = inner.exact()
    return ends | values, lines + working


def with_numbers(ell: Expr) -> Expr:
    """With the sums of powers worked out, so that 0 · ln 0 vanishes on the boundary."""
    sums = {node: node.written_out() for node in ell.atoms(Total) if node.parts()[1].is_polynomial() and node.is_number}
    return ell.xreplace({node: value for node, value in sums.items() if value.is_Rational})


def _trouble(summit: Summit, region: Region) -> str:
    if summit.kind == "away":
        return _no_maximum(summit.leaving, region)
    if summit.kind == "ridge":
        return "no single maximum is found: the likelihood is level, as if the data did not determine every unknown"
    return "the search for the likelihood's maximum does not settle; there may be no finite maximum"
