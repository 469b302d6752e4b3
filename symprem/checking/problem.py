"""A problem is solved once, and then judges any number of answers."""

from collections.abc import Iterator
from collections.abc import Set as AbstractSet
from dataclasses import replace
from functools import cached_property
from typing import Any

from sympy import And, Basic, Dummy, Eq, Expr, Function, Lambda, MatrixBase, Rational, S, Symbol, Tuple, floor
from sympy.logic.boolalg import Boolean

from symprem.algebra.budget import within_budget
from symprem.algebra.cases.exploring import case_value, union
from symprem.algebra.digits.evaluators import Evaluable
from symprem.algebra.digits.protection import Delicate
from symprem.algebra.exact import describe, exact, fresh
from symprem.algebra.special.function import Special
from symprem.algebra.special.switches import Indicator
from symprem.algebra.unevaluated import Undecided, Undefined
from symprem.axioms.posing import as_claim
from symprem.checking.sampling.branches import Branch, main_and_minor
from symprem.checking.sampling.comparison import Order, order
from symprem.checking.sampling.points import Sampler
from symprem.checking.slips import Slip, slipped
from symprem.core.claim import Claim
from symprem.core.quantity import Quantity
from symprem.core.record import Record
from symprem.core.rewriting import cases_of, value_from, value_of
from symprem.core.risk import risks_in
from symprem.errors import InputError, UndecidedError, UndefinedError
from symprem.language.answers.calls import FUNCTIONS
from symprem.language.answers.cursor import Numeral
from symprem.language.answers.markup import Unreadable
from symprem.language.answers.scope import Scope
from symprem.language.answers.solutions import Answer, read_answer
from symprem.pages.derivation import DEFAULT_DIGITS
from symprem.pages.phrasing import Phrasing
from symprem.probability.quantities import PDF, P
from symprem.render.naming import with_names

_SLIP_BUDGET = 1_500_000
_MOST_SLIPS = 40


class Problem:
    """`kind` says what an answer is: a formula, a truth, a law (a risk), or a list of one of them for each part."""

    def __init__(
        self,
        quantity: Any,
        names: dict[str, Any] | None = None,
        reserved: AbstractSet[str] = frozenset(),
        digits: int = DEFAULT_DIGITS,
        phrasing: Phrasing | None = None,
    ) -> None:
        self.digits, self.phrasing = digits, phrasing or Phrasing(reserved=reserved)
        if isinstance(quantity, Record):
            raise InputError(f"check one field of {type(quantity).__name__}: {', '.join(quantity.fields)}")
        if isinstance(quantity, str | dict) or callable(quantity) and not isinstance(quantity, Expr):
            raise InputError(f"there is nothing to check in {describe(quantity)}")
        quantity = S(quantity) if isinstance(quantity, bool) else as_claim(exact(quantity, "the problem"))
        self.quantity = with_names(quantity.expr if isinstance(quantity, Lambda) else quantity, reserved)
        self.scope = Scope(names or {}, self.quantity)
        self.variable: Dummy | None = fresh("x", self.quantity) if self._is_random() else None
        self.steps: list[Basic] = []
        self.main: list[Branch] = []
        """The case that the question is about, or those that compete for it."""
        self.minor: list[Branch] = []
        self.value, self.branches = (self.quantity, []) if isinstance(self.quantity, Tuple) else self._solve()
        self.parts = [
            Problem(entry, self.scope.names, digits=digits) for entry in _entries(self.quantity) or _entries(self.value)
        ]
        truth = isinstance(self.quantity, Claim) or _is_truth(self.quantity) or _is_truth(self.value)
        self.kind = "list" if self.parts else "law" if self.variable else "truth" if truth else "formula"
        self.scope.learn(node for node in self.value.atoms(Function, Evaluable) if _is_exotic(node))
        self._slips: dict[Basic, Basic | None] = {}

    def _is_random(self) -> bool:
        return isinstance(self.quantity, Expr) and bool(risks_in(self.quantity))

    def comparable(self, expr: Basic) -> Basic:
        """Laws are compared by their distribution functions."""
        return P(expr <= self.variable) if self.variable else expr

    def _solve(self) -> tuple[Basic, list[Branch]]:
        """The value, and its branches with the main ones first."""
        target = self.comparable(self.quantity)
        try:
            cases = cases_of(target)
        except (UndefinedError, UndecidedError) as error:
            failure = (Undefined if isinstance(error, UndefinedError) else Undecided)(error)
            self.main = [Branch(failure, S.true)]
            return failure, self.main
        regions: dict[Basic, list[tuple[Basic, ...]]] = {}
        steps: dict[Basic, list[Basic]] = {}
        for case in cases:
            chain = [step.expression for step in case.result or ()]
            formula = case_value(replace(case, result=chain[-1] if chain else target))
            regions.setdefault(formula, []).append(case.conditions)
            steps.setdefault(formula, chain)
        branches = [Branch(formula, union(conditions)) for formula, conditions in regions.items()]
        several = len(branches) > 1 and not self.variable
        question = Tuple(
            target, *(step for step in max(steps.values(), key=len) if all(step in c for c in steps.values() if c))
        )
        self.main, self.minor = main_and_minor(question, branches, self.sampler) if several else (branches, [])
        self.steps = steps[self.main[0].formula]
        return value_from(cases, target), sorted(branches, key=lambda branch: branch not in self.main)

    @cached_property
    def truth(self) -> Basic:
        """The value as a plain expression; a condition is 1 where it holds."""
        return as_number(self.value)

    @cached_property
    def sampler(self) -> Sampler:
        return Sampler(self.comparable(self.quantity))

    @cached_property
    def loose(self) -> frozenset[Symbol]:
        """The symbols that move a density's argument; or, if that is a number, those that move its law."""
        nodes = Tuple(self.quantity, *self.steps[:1]).atoms(PDF) if self.quantity.free_symbols else ()
        densities = [node for node in nodes if within_budget(lambda: self._is_density(node), _SLIP_BUDGET)]  # noqa: B023
        return frozenset(symbol for node in densities for symbol in node.args[1].free_symbols or node.free_symbols)

    def _is_density(self, node: PDF) -> bool:
        """Whether it is shown to be no probability mass."""
        if (mass := value_of(P(Eq(*node.args)))) == 0:
            return True
        value = self.value if node == self.quantity else value_of(node)
        return any(order(mass, value, p) in (Order.LESS, Order.MORE) for p in self.sampler.points(S.true, value))

    @cached_property
    def stated(self) -> frozenset[Rational]:
        """The problem's own numbers, with 1 - q for a probability q and 1 + i for a rate i."""
        stated = self.quantity.atoms(Rational) | (self.phrasing.style.decimals or set())
        beside = {1 + sign * number for number in stated for sign in (-1, 1) if 0 < number < 1}
        return frozenset(map(abs, stated | beside))

    @cached_property
    def given(self) -> frozenset[Rational]:
        """Those, and the numbers of its value."""
        return self.stated | frozenset(map(abs, self.value.atoms(Rational)))

    def is_exact(self, typed: Numeral) -> bool:
        """Whether a number is the problem's own, or stands for a short decimal of it, which nobody is to round."""
        short = (number for number in self.stated if 10**4 % number.q == 0 and typed.digits < 4 and not typed.whole)
        return typed.value in self.stated or any(abs(number - typed.value) <= typed.unit / 2 for number in short)

    def counting(self, answer: Basic) -> Basic:
        """A formula for P(N > k) may take k to be whole, unless it rounds k itself."""
        rounded = {node.args[0] for node in self.value.atoms(floor) if node.args[0] in self.value.free_symbols}
        return S.true if answer.has(floor) or self.variable else And(*(Eq(k, floor(k)) for k in rounded))

    def read(self, typed: str, decimal: str | None = None) -> Answer:
        try:
            return read_answer(typed, self.scope, self.kind, decimal)
        except Unreadable:
            return read_answer(typed, self._derivation_scope, self.kind, decimal)

    @cached_property
    def _derivation_scope(self) -> Scope:
        """It also knows the notation of every quantity in the problem's derivation, such as H[X] or ψ(u)."""
        chain = with_names(Tuple(self.quantity, *self.steps, self.value), self.scope.names)
        scope = Scope(self.scope.names, *chain)
        scope.declared = self.scope.declared
        nodes = {node for step in chain for node in step.atoms(Quantity, Function, Evaluable)}
        scope.learn(node for node in nodes if isinstance(node, Quantity) or _is_exotic(node))
        return scope

    def under_slips(self) -> Iterator[tuple[Slip, Basic]]:
        """The value that each usual mistake leads to. Each is computed when it is first asked for."""
        return ((slip, value) for slip, value in self.every_slip() if value != self.truth)

    def every_slip(self) -> Iterator[tuple[Slip, Basic]]:
        """Also those that happen to give the right value."""
        for slip, variant in self._variants:
            if variant not in self._slips:
                self._slips[variant] = within_budget(lambda: as_number(value_of(variant)), _SLIP_BUDGET)  # noqa: B023
            if (value := self._slips[variant]) is not None:
                yield slip, value

    @cached_property
    def _variants(self) -> list[tuple[Slip, Basic]]:
        return slipped([self.quantity, *self.steps])[:_MOST_SLIPS] if self.kind == "formula" else []


def _entries(value: Basic) -> list[Basic]:
    return list(value) if isinstance(value, Tuple | MatrixBase) else []


def _is_truth(value: Basic) -> bool:
    return (
        _is_truth(value.args[0].expr)
        if value.is_Piecewise
        else not isinstance(value, Expr) and isinstance(value, Boolean)
    )


def as_number(value: Basic) -> Basic:
    if value.is_Piecewise and _is_truth(value):
        return value.func(*((as_number(formula), condition) for formula, condition in value.args))
    return Indicator(value) if _is_truth(value) else value.args[0] if isinstance(value, Delicate) else value


def _is_exotic(node: Basic) -> bool:
    """Whether the answer grammar has no general way to write it."""
    usual = type(node).__name__ in FUNCTIONS or isinstance(node, Special | Delicate | Undefined) or node.is_Piecewise
    return isinstance(node, Function | Evaluable) and not usual
