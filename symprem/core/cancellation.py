"""SymPy cancels equal terms on sight, which is wrong for a quantity that is infinite. This keeps those apart."""

from collections import Counter
from collections.abc import Callable, Iterable
from itertools import count

from sympy import Add, Basic, Expr, Integer, Mul, Pow, Rel, S, oo

from symprem.algebra.cases.exploring import equal, sign
from symprem.algebra.cases.infinity import INFINITIES, settle
from symprem.algebra.notation import Notation
from symprem.core.quantity import Quantity
from symprem.core.rules import Stage, rule

_serials = count()


class Unbounded(Notation, Expr):
    """An infinite quantity, kept inert until the end so that ∞/∞ cannot pass as 0 or 1 on the way."""

    is_extended_real = is_commutative = True
    is_number = False
    latex_form, text_form = r"\infty", "oo"

    @classmethod
    def of(cls, node: Basic, value: Expr) -> Expr:
        return (1 if value is oo else -1) * cls(node, Integer(next(_serials)))

    def doit(self, **hints: object) -> Expr:
        return oo

    def _eval_evalf(self, bits: int) -> Expr:
        return oo


def kept_apart(expr: Basic) -> Basic:
    """The expression with no two infinite parts alike."""
    if isinstance(expr, Unbounded):
        return Unbounded.of(expr.args[0], oo)
    if not (expr.is_Add or expr.is_Mul or expr.is_Pow or expr.is_Function) or not expr.has(Unbounded):
        return expr
    return expr.func(*map(kept_apart, expr.args))


def replaced(
    expr: Basic,
    changes: dict[Basic, Basic],
    pending: Callable[[Basic], Iterable[Basic]],
    value_of: Callable[[Basic], Expr | None],
) -> Basic:
    """The expression after some changes. A quantity that they make cancel is looked at first.

    `pending` lists an expression's outermost quantities, and `value_of` gives the value of one, if it has a law.
    """
    after = expr.xreplace(changes)
    rewritten = [(node, node.xreplace(changes)) for node in pending(expr)]
    before = Counter(part for _, new in rewritten for part in pending(new))
    if max(before.values(), default=0) < 2:
        return kept_apart(after)
    left, extreme = Counter(pending(after)), {}
    for part in (part for part, times in before.items() if times > max(left[part], 1)):
        value = value_of(part)
        if value in INFINITIES or (value is not None and _divides(expr, part, rewritten) and equal(value, S.Zero)):
            extreme[part] = value if value in INFINITIES else S.Zero

    def rebuilt(node: Basic) -> Basic:
        if node in dict(rewritten):
            known = {part: value and Unbounded.of(part, value) for part, value in extreme.items()}
            return node.xreplace(changes).xreplace(known)
        return node.func(*map(rebuilt, node.args)) if node.args and not isinstance(node, Unbounded) else node

    return kept_apart(rebuilt(expr) if extreme else after)


def _divides(expr: Basic, part: Basic, rewritten: list[tuple[Basic, Basic]]) -> bool:
    """Whether the part is a factor of some denominator."""
    below = [factor for power in expr.atoms(Pow) if power.exp.is_negative for factor in Mul.make_args(power.base)]
    return any(node in below and part in (f.as_base_exp()[0] for f in Mul.make_args(new)) for node, new in rewritten)


class Repeated(Quantity):
    """A second mention of a quantity, which SymPy does not take for the first."""

    latex_form = text_form = "{0}"


@rule(Repeated, "", Stage.DEFINITION)
def as_written(node: Repeated) -> Expr:
    return node.args[0]


def joined(operation: type[Add | Mul], parts: list[Expr]) -> Expr:
    """A sum or a product as a user wrote it, where a quantity less itself, or over itself, is not yet cancelled."""
    ways: dict[Expr, bool] = {}
    kept = []
    for part in parts:
        clashes: dict[Basic, Basic] = {}
        for term in operation.make_args(part) if part.has(Quantity) else ():
            weight, body = term.as_coeff_Mul() if operation is Add else term.as_base_exp()[::-1]
            if body.has(Quantity) and ways.setdefault(body, bool(weight.is_negative)) != bool(weight.is_negative):
                clashes |= {node: Repeated.build(node, next(_serials)) for node in _outermost(body)}
        kept.append(part.xreplace(clashes))
    return operation(*kept)


def compared(left: Expr, right: Expr, relation: str) -> Basic:
    """A comparison as a user wrote it. SymPy would settle E[X] > E[X] - 1 without a look at the mean."""
    comparison = Rel(left, right, relation)
    if comparison.is_Relational or not (shared := set(_outermost(left)) & set(_outermost(right))):
        return comparison
    return Rel(left, right.xreplace({node: Repeated.build(node, next(_serials)) for node in shared}), relation)


def require_definite_products(expr: Basic, value_of: Callable[[Basic], Expr | None]) -> None:
    """A rule may let a chance of 0 cancel an infinite mean, but a user's own 0·∞ has no value."""
    if not (expr.is_Add or expr.is_Mul or expr.is_Pow or expr.is_Function) or expr.is_Piecewise:
        return
    if expr.is_Mul and len(factors := [part for part in expr.args if part.has(Quantity)]) > 1:
        values = [value for value in map(value_of, factors) if value is not None]
        if any(value in INFINITIES for value in values):
            settle(Mul(*(value if value in INFINITIES else sign(value) for value in values)))
    for part in expr.args:
        require_definite_products(part, value_of)


def _outermost(expr: Basic) -> list[Basic]:
    if isinstance(expr, Quantity):
        return [expr]
    arithmetic = expr.is_Add or expr.is_Mul or expr.is_Pow or expr.is_Function
    return [node for part in expr.args for node in _outermost(part)] if arithmetic else []
