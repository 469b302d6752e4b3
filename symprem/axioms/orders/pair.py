"""Two risks under comparison, and the steps that the criteria share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from sympy import Basic, Expr, Rel, S, Symbol, Tuple

from symprem.algebra.cases.exploring import less
from symprem.algebra.cases.signs import NONNEGATIVE, difference
from symprem.algebra.digits.decimals import decimal
from symprem.algebra.digits.evaluators import is_costly
from symprem.algebra.exact import free_name
from symprem.algebra.piecewise.sign_charts import surely
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.rules import Chain, Row, Words, Working
from symprem.errors import UndecidedError, UndefinedError
from symprem.probability.quantities import E, LimitedMean, P, StopLoss

Decision = tuple[bool, Working]


class Order(NamedTuple):
    """`side` is the tail that the order weighs most: 1 the upper, -1 the lower, 0 both alike."""

    mark: str
    side: int
    transform: Callable[[Expr, Expr], Expr]


USUAL = Order("st", 0, lambda X, t: P(Rel(X, t, ">", evaluate=False)))
CONVEX = Order("sl", 1, StopLoss)
CONCAVE = Order("icv", -1, LimitedMean)


def value(quantity: Expr) -> Expr:
    found = resolve(quantity)
    if is_abstract(found):
        raise UndecidedError("a law is not given")
    return found


def shown(quantity: Expr) -> Chain:
    found = value(quantity)
    rows = [Row(found)] * (not (found.is_number and (is_costly(found) or len(str(found)) > 150)))
    if found.is_number and found.is_finite and not (found.is_Rational and 100 % found.q == 0 and rows):
        rows.append(Row(decimal(found, 12), approximate=True))
    return Chain(quantity, tuple(rows))


@dataclass(frozen=True)
class Pair:
    order: Order
    X: Expr
    Y: Expr

    @property
    def t(self) -> Symbol:
        return Symbol(free_name("t", Tuple(self.X, self.Y)), real=True)

    def claim(self, t: Expr) -> Basic:
        return Rel(self.order.transform(self.X, t), self.order.transform(self.Y, t), "<=", evaluate=False)

    def means(self) -> tuple[Expr, Expr]:
        try:
            return value(E(self.X)), value(E(self.Y))
        except UndefinedError as error:
            raise UndecidedError(str(error)) from None

    def ordered_means(self) -> Working | None:
        """The two means, if they are finite and that of X is not the larger."""
        first, second = self.means()
        if first.is_infinite or second.is_infinite or less(second, first):
            return None
        return shown(E(self.X)), shown(E(self.Y))

    def witness(self, t: Expr) -> Decision | None:
        left, right = self.claim(t).args
        left_value, right_value = value(left), value(right)
        if surely(difference(right_value, left_value), NONNEGATIVE) or not less(right_value, left_value):
            return None
        return False, (Words("It fails at {}:", Rel(self.t, S(t), "==", evaluate=False)), shown(left), shown(right))
