"""Checks of a page as it is printed: every relation on it is true, and no letter on it has two meanings."""

from dataclasses import dataclass, field
from random import Random

import sympy
from sympy import Basic, Dummy, Eq, Expr, Float, Integral, Lambda, Rational, S, Sum, Tuple

from symprem import Binomial, IIDSum, SympremError
from symprem.algebra.digits.decimals import decimal
from symprem.algebra.growth.limits import limit
from symprem.algebra.notation import Notation
from symprem.algebra.spelled import Between, Called, Spelled, as_written
from symprem.algebra.unevaluated import Failure
from symprem.core.quantity import Quantity
from symprem.core.rewriting import is_abstract, standing_facts, value_of
from symprem.core.risk import RandomVariable, fix, risks_in
from symprem.core.rules import Chain, Line, Words
from symprem.core.solving import Solution
from symprem.core.statements import Equal
from symprem.fitting.estimation.estimates import Estimate
from symprem.fitting.estimation.problem import Problem
from symprem.fitting.notation import Hat
from symprem.pages.names import Written
from symprem.pages.sheet import mathematics
from symprem.probability.outcomes import bounds, finite_law
from symprem.probability.quantities import Conditional
from symprem.render.blocks import Brace
from symprem.render.printers import to_text
from symprem.render.style import Style, styled


class NotEvaluated(Exception):
    """The expression is notation only, or has no value at the points that were tried."""


def meant(expr):
    """What an expression on a page stands for. An antiderivative is really taken between its ends."""
    if isinstance(expr, Called):
        return meant(expr.args[1])
    if isinstance(expr, Float):
        return Rational(str(expr))
    if not expr.args or isinstance(expr, RandomVariable):
        return expr
    parts = [meant(part) for part in expr.args]
    if isinstance(expr, Between):
        return Rise(Lambda(parts[1], Tuple(parts[0])), parts[2], parts[3])
    if isinstance(expr, Brace):
        return sympy.Piecewise(*parts)
    if isinstance(expr, Spelled):
        return expr.result(*parts)
    return (
        as_written(expr, parts)
        if expr.is_Relational or isinstance(expr, Notation) and not expr.is_Function
        else expr.func(*parts)
    )


class Rise(Expr):
    is_commutative = True

    def taken(self):
        (x,), (formula,) = self.args[0].variables, self.args[0].expr
        return limit(formula, x, self.args[2], -1) - limit(formula, x, self.args[1], 1)


@dataclass
class Reading:
    """Walks down a page with a value for each of its symbols."""

    quantity: Basic
    blocks: list
    seed: int = 0
    checked: int = 0
    skipped: list = field(default_factory=list)
    false: list = field(default_factory=list)

    def read(self):
        self.provisos = []
        for block in self.blocks:
            if isinstance(block, Words) and block.template == "For {}:":
                condition = meant(block.values[0])
                self.provisos = [c for c in self.provisos if condition.atoms(Dummy) & condition.free_symbols] + [
                    condition
                ]
            elif isinstance(block, Words) and block.template == "In all cases:":
                self.provisos = []
            for relation in self._relations(block):
                self._check(*relation)
        return self

    def _relations(self, block):
        """(left, right, how near they must be, a further condition)."""
        if isinstance(block, Chain):
            before = block.head
            for row in block.rows:
                where = row.reason.values[0] if row.reason and row.reason.template == "for {}" else None
                is_rounded = row.approximate or before.has(Float) or row.expression.has(Float)
                is_formula = not (_is_notation(before) or _is_notation(row.expression) or row.expression.has(Failure))
                if row.relation == "=" and is_formula and not (row.reason and row.reason.template == "otherwise"):
                    yield before, row.expression, 2e-4 if is_rounded else 1e-9, where
                before = before if _is_notation(row.expression) else row.expression
        shown = [] if isinstance(block, Chain) else list(mathematics(block))
        for expr, following in zip(shown, [*shown[1:], None], strict=False):
            expr = expr.args[1] if isinstance(expr, Called) else expr
            if isinstance(expr, Equal) or (isinstance(expr, Eq) and isinstance(block, Line)):
                for left, right in zip(expr.args, expr.args[1:], strict=False):
                    yield left, right, 2e-4 if expr.has(Float) else 1e-9, _as_range(following)

    def _check(self, left, right, tolerance, where):
        text = f"{to_text(left)} = {to_text(right)}"
        sides = Tuple(meant(left), meant(right))
        conditions = self.provisos if where is None else [meant(where), *self._outer(where)]
        outcomes = []
        for attempt in range(6):
            try:
                a, b = self._values(sides, conditions, Random(self.seed + attempt))
            except (NotEvaluated, SympremError, TypeError, ValueError):
                continue
            outcomes.append(
                a == b if a.is_infinite or b.is_infinite else abs(a - b) <= tolerance * max(abs(a), abs(b), 1e-6)
            )
            break
        if not outcomes:
            self.skipped.append(text)
        elif outcomes[0]:
            self.checked += 1
        else:
            self.false.append(f"{text}: {a} and {b}")

    def _outer(self, where):
        """A range of a bound variable holds within the case at hand; any other condition starts a case of its own."""
        return self.provisos if where.atoms(Dummy) and not where.free_symbols & set(self.blocks[0].unknowns) else []

    def _values(self, sides, conditions, random):
        if sides.has(Failure) or is_abstract(sides) and not sides.atoms(Quantity):
            raise NotEvaluated
        sides = self._fitted(sides)
        outcomes = {risk: _outcome(risk, random) for risk in risks_in(sides)}
        for risk, outcome in reversed(outcomes.items()):
            # Within a step, a symbol with the risk's letter stands for its outcome.
            own = {x: outcome for x in sides.free_symbols if x.is_Dummy and x.name == risk.label.lower()}
            sides = _given(sides, risk, outcome).xreplace(own)
        sides = _put_in(sides, self._point(Tuple(sides, *conditions), conditions, random))
        values = [value_of(side.replace(lambda node: isinstance(node, Rise), Rise.taken)) for side in sides]
        if not all(isinstance(value, Expr) and value.is_number for value in values):
            raise NotEvaluated
        # The 1 keeps a value that is exactly 0 from being looked at for ever.
        return [value if value.is_infinite else decimal(value + 1, 30) - 1 for value in values]

    def _fitted(self, expr):
        """The equations of a fit hold at its estimates."""
        for problem in self.quantity.atoms(Problem):
            estimates = {u.name: Estimate.build(problem, j) for j, u in enumerate(problem.unknowns)}
            expr = expr.replace(lambda node: isinstance(node, Hat), lambda node: node.args[0])
            values = {name: value_of(value) for name, value in estimates.items()}
            numbers = {"n": problem.data.size} | {name: _short(value) for name, value in values.items()}
            if not any(node.is_Derivative for node in sympy.preorder_traversal(expr)):
                expr = expr.xreplace(
                    {x: numbers[x.name] for x in expr.free_symbols if x.is_Dummy and x.name in numbers}
                )
        return expr

    def _point(self, expr, conditions, random):
        """Values by name. An unknown has its solution, which the page gives further down."""
        unknowns = self.blocks[0].unknowns
        symbols = sorted((expr.free_symbols | self.quantity.free_symbols) - set(unknowns), key=str)
        facts = [*standing_facts(self.quantity), *standing_facts(expr), *map(self._fitted, conditions)]
        whole = {risk.n for risk in expr.atoms(Binomial)} | {risk.number for risk in expr.atoms(IIDSum)}
        for _ in range(60):
            point = {x: S(random.randint(1, 3)) if x.is_integer or x in whole else _drawn(random) for x in symbols}
            if not all(fact.xreplace(point) is not S.false for fact in facts if not fact.has(RandomVariable)):
                continue
            for x in expr.free_symbols & set(unknowns):
                point[x] = value_of(_put_in(self._solution(x), point))
            if all(_put_in(fact, point).doit() is not S.false for fact in facts if not fact.has(RandomVariable)):
                return point
        raise NotEvaluated

    def _solution(self, x):
        later = [block for block in self.blocks if isinstance(block, Chain)]
        """The head of the first chain after the equation's last mention of its unknown."""
        for node in self.quantity.atoms(Solution):
            if node.parts()[0] == x:
                return node
        last = max(
            j for j, chain in enumerate(later) if any(x in meant(expr).free_symbols for expr in mathematics(chain))
        )
        chain = later[last + 1]
        own = [meant(row.expression) for row in chain.rows if isinstance(meant(row.expression), Quantity)]
        return own[-1] if own else meant(chain.head)


def _is_notation(expr):
    """Such as ℓ, or a sum over the groups: a name that the next row defines."""
    return any(
        type(node).__name__ in ("Written", "Ell", "Score", "Curvature")
        for node in sympy.preorder_traversal(meant(expr))
        if node.args or not node.is_Atom
    )


def _as_range(last):
    """The range that a sentence gives after a formula."""
    return (
        last
        if isinstance(last, sympy.And) or (last is not None and last.is_Relational and last.rel_op != "==")
        else None
    )


def _short(value):
    """SymPy is slow to raise numbers to a long fraction."""
    return (
        sympy.Float(decimal(value, 25), 25) if value.is_number and not (value.is_Rational and value.q < 100) else value
    )


def _drawn(random):
    return Rational(random.choice([random.randint(11, 97), random.randint(101, 499)]), 101)


def _put_in(expr, point):
    """A derivative is taken before its variable gets a value."""
    expr = expr.replace(
        lambda node: node.is_Derivative and not node.free_symbols - set(point), lambda node: _slope(node, point)
    )
    return expr.subs(point, simultaneous=False) if expr.has(Integral, Sum) else expr.xreplace(point)


def _slope(node, point):
    (x,), step = node.variables, Rational(1, 10**12)
    near = [value_of(_put_in(node.expr, point | {x: point[x] + side * step})) for side in (1, -1)]
    return Rational(str(decimal((near[0] - near[1]) / (2 * step), 14))) if near[0] != near[1] else S.Zero


def _outcome(risk, random):
    low, high = (value_of(end) for end in bounds(risk))
    law = finite_law(risk)
    outcome = (
        random.choice(list(law))
        if law
        else Rational(1, 3)
        if not (low.is_finite or high.is_finite)
        else low + (min(high, low + 1) - low) / 3
    )
    return sympy.ceiling(outcome) if risk.is_integer else outcome


def _given(sides, risk, outcome):
    """Both sides at one outcome of a risk that they are functions of."""

    def conditional(node):
        rest = [other for other in node.given_risks if other != risk]
        return node.build(*fix(Tuple(*node.args[:-1]), {risk: outcome}), Tuple(*rest) if rest else S.true)

    def put(node):
        if isinstance(node, Conditional) and risk in node.given_risks:
            return conditional(node)
        if isinstance(node, Quantity) or not node.args:
            return node
        return (
            outcome if node == risk else node if isinstance(node, RandomVariable) else node.func(*map(put, node.args))
        )

    return put(sides)


def letters_with_two_meanings(blocks):
    """The names under which the page shows more than one risk, constant or named expression."""
    style, meanings = next((block for block in blocks if isinstance(block, Style)), Style()), {}

    def visit(expr):
        if isinstance(expr, Called):
            name, meaning = expr.args
            if name.is_Symbol and not name.is_Dummy and meaning.has(Quantity, RandomVariable):
                is_unknown = isinstance(meaning, Solution) and style.unknowns.get(meaning.parts()[0]) == name.name
                meanings.setdefault(to_text(name), set()).add("unknown" if is_unknown else "named")
            elif not name.is_Symbol:
                visit(name)
        elif isinstance(expr, RandomVariable):
            meanings.setdefault(to_text(expr), set()).add(expr.tag.serial if expr.tag.serial in own else "risk")
        elif expr.is_Symbol:
            kind = "unknown" if expr in style.unknowns else "variable" if expr.is_Dummy else "constant"
            meanings.setdefault(to_text(expr), set()).add(kind)
        else:
            is_definition = (
                type(expr).__name__ == "Definition" or expr.__class__ is Written and expr.args[1].name == "{0} = {1}"
            )
            for part in (expr.shown() if isinstance(expr, Notation) else expr.args)[is_definition:]:
                if isinstance(part, Basic):
                    visit(part)

    shown = [expr for block in blocks for expr in mathematics(block)]
    own = {
        node.tag.serial
        for expr in shown
        for node in [expr.args[0] if isinstance(expr, Called) else expr]
        if isinstance(node, RandomVariable)
    }
    with styled(style):
        for expr in shown:
            visit(expr)
    # A worksheet's symbol is the unknown of the equation that is solved for it.
    return {
        name: kinds
        for name, kinds in meanings.items()
        if len(kinds - {"risk"}) > 1 and kinds != {"unknown", "constant"}
    }
