"""From the tree of moves to a page: each part gets a line with its numbers, and then the parts are put together."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

from sympy import And, Basic, Eq, Expr, Piecewise, Rel, S, Symbol, Tuple

from symprem.algebra.cases.exploring import Case, explore, without_cases
from symprem.algebra.cases.infinity import INFINITIES, comparing
from symprem.algebra.cases.signs import Facts, assuming, current_facts, known
from symprem.algebra.digits.evaluators import is_costly
from symprem.algebra.ordering import order_key
from symprem.algebra.refusals import refusals
from symprem.algebra.special.normal import PhiInverse
from symprem.algebra.spelled import Called, Spelled, as_written
from symprem.algebra.tidy import weight
from symprem.core.cancellation import Unbounded
from symprem.core.quantity import Deferred
from symprem.core.rewriting import Move, Step, next_move, pending, pending_inside, resolve, trace
from symprem.core.risk import RandomVariable
from symprem.core.rules import Chain, Part, Row, Stage, Words
from symprem.errors import UndecidedError
from symprem.pages.isolating import isolated
from symprem.pages.numbers import SKIPPED, ending, in_braces, is_usable
from symprem.pages.openings import Equation, Item, Opened, Situation, Varying, load_topics, openings_for
from symprem.pages.phrasing import Depth
from symprem.pages.sheet import Sheet, joined
from symprem.pages.spelling import spelled
from symprem.render.printers import to_text

# Past these, parts get only their values, and then no line at all.
_MOST_WORKED_PARTS, _MOST_PARTS, _MOST_CHAINS = 12, 24, 48
_DEEPEST, _LONGEST_NAME = 40, 16
_WIDEST_ROW, _LONGEST_ROW = 90, 300


class _AsStated(Exception):
    """A part's value is one of the numbers that the model was stated with."""


class Planner:
    """Writes derivations on a sheet. It runs under the facts of one case, with the moves of that case remembered."""

    def __init__(self, sheet: Sheet, depth: Depth) -> None:
        self.sheet, self.names, self.depth = sheet, sheet.names, depth
        self._traces: dict[tuple[Basic, Facts], list[Step]] = {}
        self._extras = int(depth == Depth.DETAILED)
        """How many more standard results may be derived along the present path."""
        self._nesting = self._chains = 0
        self._start = -1
        """The nesting at which the present part began."""
        self.derived: dict[Basic, Basic] = {}

    def rows(self, subject: Basic, steps: list[Step], in_parts: bool = True) -> list[Row]:
        """What stands between the question and its value. Its parts go on the sheet."""
        self._traces[subject, current_facts()] = steps
        if in_parts and not any(step.careful or step.expression.has(Deferred) for step in steps):
            with self.sheet.attempt():
                return self._rows(subject, is_asked=True)
        return self._as_rewritten(steps)

    def work(self, items: Iterable[Item]) -> None:
        for item in items:
            if isinstance(item, Part):
                with self.sheet.attempt():
                    self._part(item.quantity)
            elif isinstance(item, Varying):
                with self.sheet.attempt(), self._case_of(item):
                    self._parts(list(item.quantities))
            elif isinstance(item, Equation):
                self._equation(item)
            elif self.depth > Depth.BRIEF:
                self.sheet.add(item)

    def _steps(self, expr: Basic) -> list[Step]:
        if (key := (expr, current_facts())) not in self._traces:
            with without_cases(), refusals():
                self._traces[key] = trace(expr)
            load_topics()
        return self._traces[key]

    def _value(self, expr: Basic) -> Basic:
        return steps[-1].expression if (steps := self._steps(expr)) else expr

    def _open(self, nodes: Iterable[Basic]) -> list[Basic]:
        """Those that some rule can rewrite."""
        return [node for node in dict.fromkeys(nodes) if self._steps(node)]

    def _as_rewritten(self, steps: list[Step]) -> list[Row]:
        """The whole expression after each step, for a problem that does not fall into parts."""
        self.work(item for step in steps for item in step.working)
        return [Row(step.expression, step.words) for step in steps]

    def _rows(self, expr: Basic, is_asked: bool = False) -> list[Row]:
        if not (nodes := self._open(pending(expr))):
            return []
        if self._nesting > _DEEPEST:
            raise UndecidedError("the derivation is nested too deeply")
        self._nesting += 1
        try:
            return self._in_passing(expr, nodes) or (
                self._of_one(expr, is_asked) if nodes == [expr] else self._put_together(expr, nodes)
            )
        finally:
            self._nesting -= 1

    def _in_passing(self, expr: Basic, nodes: list[Basic]) -> list[Row]:
        """Routine steps, such as linearity, are taken inside the formula and share one row."""
        reasons: list[Words] = []
        while moves := {node: move for node in nodes if (move := self._routine(node, node == expr))}:
            reasons += [move.reason for move in moves.values()]
            expr = _substituted(expr, {node: move.rewrite.expression for node, move in moves.items()})
            nodes = self._open(pending(expr))
        if not reasons:
            return []
        rest = self._rows(expr)
        return [Row(expr if len(to_text(expr, elide=True)) < _LONGEST_ROW else SKIPPED, joined(reasons)), *rest]

    def _routine(self, node: Basic, is_alone: bool) -> Move | None:
        with without_cases(), refusals():
            move = next_move(node)
        if not (move and move.rule and move.rule.routine) or (not is_alone and self._is_named(node)):
            return None
        # An infinite term must not cancel on the way.
        return None if any(step.careful or step.expression.has(Unbounded) for step in self._steps(node)) else move

    def _is_named(self, node: Basic) -> bool:
        """Whether the user has a name for it or for its risk, which a step in passing would lose."""
        return any(value in (node, *node.args) for value, _ in self.names.phrasing.definitions.values())

    def _put_together(self, expr: Basic, nodes: list[Basic]) -> list[Row]:
        values = self._parts(nodes, in_order=expr.has(Spelled))
        shown = spelled(expr, values)
        is_unwieldy = sum(weight(value) for value in values.values() if value.free_symbols) > _WIDEST_ROW
        has_no_numbers = any(value in INFINITIES or value.has(Piecewise, Deferred) for value in values.values())
        return [] if is_unwieldy or has_no_numbers else [Row(shown)]

    def _of_one(self, node: Basic, is_asked: bool) -> list[Row]:
        with without_cases(), refusals():
            move = next_move(node)
        situation = Situation(self._value(node), move, is_asked and self.depth > Depth.BRIEF, self._extras > 0)
        for opening in openings_for(node, move):
            with self.sheet.attempt():
                with without_cases(), refusals():
                    opened = opening(node, situation)
                if opened is not None:
                    return self._follow(opened, situation)
        if move is not None:
            return self._follow(Opened(), situation)
        values = self._parts(self._open(pending_inside(node)))
        for part, value in values.items():
            if (
                (not is_usable(value) or value.has(PhiInverse))
                and not value.is_Rational
                and len(to_text(part)) < _LONGEST_NAME
            ):
                self.names.written.setdefault(value, part)
        with comparing():
            after = node.xreplace(values)
        is_clumsy = any(value.has(Piecewise) for value in values.values())
        return [Row(SKIPPED if is_clumsy else after), *self._rows(after)]

    def _follow(self, opened: Opened, at: Situation) -> list[Row]:
        if opened.is_known and not at.is_asked and self._nesting == self._start + 1:
            raise _AsStated
        route = at.result if opened.route is None else opened.route
        reason = opened.reason or (at.move.reason if at.move else None)
        for key, value in opened.written.items():
            (self.names.outcomes if key.is_Symbol else self.names.written)[key] = value
        spent = int(opened.is_extra and not at.is_asked)
        self._extras -= spent
        self._start += opened.is_transparent and self._nesting == self._start + 1
        try:
            with assuming(*opened.facts):
                if opened.shared is None or opened.shared not in {**self.sheet.reader.worked, **self.derived}:
                    self.work(at.working if opened.working is None else opened.working)
                    self.derived |= {} if opened.shared is None else {opened.shared: S.true}
                is_defined = at.move is not None and at.move.stage == Stage.DEFINITION
                stays_asked = at.is_asked and not opened.is_extra and is_defined
                rest = [] if opened.is_final else self._rows(route, stays_asked)
        finally:
            self._extras += spent
        rows = [form if isinstance(form, Row) else Row(form) for form in opened.forms]
        rows += [] if opened.is_final or (rows and not rest and opened.route is None) else [Row(in_braces(route))]
        first = rows[0] if rows else Row(SKIPPED)
        return [replace(first, reason=first.reason or reason), *rows[1:], *rest]

    def _parts(self, nodes: list[Basic], in_order: bool = False) -> dict[Basic, Basic]:
        for node in nodes if in_order else sorted(nodes, key=lambda node: (len(self._steps(node)) > 1, _size(node))):
            if len(nodes) <= _MOST_PARTS:
                self._part(node, in_full=len(nodes) <= _MOST_WORKED_PARTS)
        return {node: self._value(node) for node in nodes}

    def _part(self, node: Basic, in_full: bool = True) -> None:
        steps, value = self._steps(node), self._value(node)
        if not steps or value.has(Deferred) or not self.sheet.is_new(f"{to_text(self.names.display(node))} = {value}"):
            return
        self._chains += 1
        if self.sheet.reader.worked.get(node) == value and len(steps) > 1:
            rows = [Row(SKIPPED, Words("as above"))]
        elif not in_full or self._chains > _MOST_CHAINS or (self.depth == Depth.BRIEF and len(steps) > 1):
            rows = [Row(SKIPPED, steps[0].words if len(steps) == 1 else None)]
        else:
            outer, self._start = self._start, self._nesting
            try:
                rows = self._rows_of_part(node, steps)
            except _AsStated:
                return
            finally:
                self._start = outer
        self.sheet.add(Chain(node, tuple(ending(rows, value, None))))
        self.derived[node] = value

    def _rows_of_part(self, node: Basic, steps: list[Step]) -> list[Row]:
        if not any(step.careful for step in steps):
            with self.sheet.attempt():
                return self._rows(node)
        return self._as_rewritten(steps)

    @contextmanager
    def _case_of(self, item: Varying) -> Iterator[None]:
        """Assume the case that holds at the item's point, and say so if there are others."""
        bounds = [fact for fact in item.facts if None in item.point.values() and known(fact) is not True]
        with assuming(*item.facts):
            with without_cases(), refusals():
                cases = explore(lambda: [resolve(quantity) for quantity in item.quantities], list(item.point))
            usable = [case for case in cases if not case.error and not any(v in INFINITIES for v in case.result or ())]
            if not usable or (None in item.point.values() and len(cases) > 1):
                raise UndecidedError("no one case serves")
            chosen = max(usable, key=lambda case: _fit(case, item.point))
            if conditions := [*bounds, *chosen.conditions * (len(cases) > 1)]:
                self.sheet.add(Words("For {}:", And(*conditions)))
            with assuming(*(chosen.answers or ())):
                yield

    def _equation(self, item: Equation) -> None:
        self.names.unknown(item.x)
        self.sheet.add(item.lead(Eq(item.left, item.right, evaluate=False)))
        nodes = tuple(dict.fromkeys(pending(Tuple(item.left, item.right))))
        with self.sheet.attempt(), self._case_of(Varying(nodes, {item.x: item.solution}, item.facts)):
            values = self._parts(self._open(nodes))
            left, right = (self._value(side) for side in (item.left, item.right))
            if any(side.has(Deferred) or (is_costly(side) and weight(side) > _WIDEST_ROW) for side in (left, right)):
                return
            with without_cases(), refusals():
                lines = isolated(left, right, item.x, item.solution)
            if values:
                self.sheet.add(Words("So the equation is"))
                first = spelled(item.left, values), spelled(item.right, values)
                is_tidy = weight(Tuple(*first)) < weight(Tuple(left, right)) + 12
                lines.insert(0, (*(first if is_tidy else (left, right)), None))
            for left, right, reason in lines:
                self.sheet.add(Chain(left, (Row(right, reason),)))


def _size(node: Basic) -> tuple[object, ...]:
    risks = node.atoms(RandomVariable)
    return max((risk.tag.serial for risk in risks), default=0), weight(node), order_key(node)


def _fit(case: Case[list[Basic]], point: Mapping[Symbol, Expr | None]) -> tuple[bool, bool, bool]:
    """How surely the case is the one at the point. On the edge of two, the one with a formula in x serves."""

    def there(condition: Basic, closed: bool) -> object:
        relation = condition.rel_op + "=" * (closed and condition.rel_op in "<>")
        sides = [side.xreplace(point) for side in condition.args]
        is_real = all(side.is_extended_real is not False and not side.has(S.NaN, S.ComplexInfinity) for side in sides)
        return is_real and known(Rel(*sides, relation, evaluate=False))

    conditions = () if None in point.values() else case.conditions
    varies = any(value.has(*point) for value in case.result or ()) and all(c.rel_op != "==" for c in conditions)
    return (
        all(there(c, True) is not False for c in conditions),
        varies,
        all(there(c, False) is True for c in conditions),
    )


def _substituted(expr: Basic, changes: dict[Basic, Basic]) -> Basic:
    """With the changes made, and any arithmetic that is only shown left as it is."""
    if not expr.has(Spelled):
        return expr.xreplace(changes)
    return expr if isinstance(expr, Called) else as_written(expr, [_substituted(part, changes) for part in expr.args])
