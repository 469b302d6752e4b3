"""The fitted law as the data see it: above their truncation point."""

from flint import arb
from sympy import Expr, S, oo

from symprem.algebra.cases.exploring import less
from symprem.algebra.digits.evaluators import evaluator, is_costly
from symprem.algebra.tidy import weight
from symprem.core.rewriting import resolve
from symprem.data.observations import Observed
from symprem.errors import UndecidedError, UndefinedError
from symprem.fitting.estimation.chances import Model
from symprem.fitting.estimation.estimates import solved
from symprem.fitting.estimation.problem import Problem
from symprem.fitting.notation import Lengthy
from symprem.laws.counting import CountLaw
from symprem.numerics.precision import precision
from symprem.probability.quantities import P


def single_sample(problem: Problem, owner: str) -> Observed:
    """The data, with the estimates for any unknowns among the ends of their groups."""
    if not isinstance(data := problem.data, Observed):
        raise UndefinedError(f"{owner} needs listed observations that all have one law")
    return data if problem.free_symbols or not data.free_symbols else data.xreplace(solved(problem).values)


class FittedLaw:
    """Tail probabilities at numbers, exactly or as balls."""

    def __init__(self, problem: Problem, owner: str) -> None:
        if problem.free_symbols:
            raise UndecidedError(f"{owner} needs numbers")
        values = {
            u: value if value.is_Atom or weight(value) < 12 else Lengthy(value)
            for u, value in solved(problem).values.items()
        }
        self.X = problem.setting()[0].xreplace(values)
        model = Model(self.X)
        self.discrete, self._x = model.discrete, model.variable("x")
        self._pieces = [] if self.discrete else model.tails(self._x)
        deductible, self._seen = problem.data.deductible(owner), S.One
        self._seen = S.One if deductible is None else self.above(deductible)

    def _piece(self, x: Expr, inclusive: bool) -> Expr:
        for span, tail in self._pieces[:-1]:
            with precision(96):
                gap = evaluator(span.high)({}) - evaluator(x)({})
            if gap > 0 or not gap < 0 and (not less(span.high, x) if inclusive else less(x, span.high)):
                return tail
        return self._pieces[-1][1]

    def _count_above(self, x: Expr) -> Expr:
        """The law's own formula where it has one, since a test asks at hundreds of points."""
        X = self.X
        if isinstance(X, CountLaw) and not X.parameter_risks and x.is_Integer and X.support == (0, oo) and x >= 0:
            if (tail := X.survival(x)) is not None and is_costly(tail):
                return tail
        return resolve(P(x < X))

    def above(self, x: Expr) -> Expr:
        tail = self._count_above(x) if self.discrete else self._piece(x, False).xreplace({self._x: x})
        return tail / self._seen

    def at_least(self, x: Expr) -> Expr:
        tail = resolve(P(x <= self.X)) if self.discrete else self._piece(x, True).xreplace({self._x: x})
        return tail / self._seen

    def balls(self, x: Expr) -> tuple[arb, arb]:
        """`at_least` and `above`, at the working precision."""
        if self.discrete:
            return evaluator(self.at_least(x))({}), evaluator(self.above(x))({})
        point, seen = {self._x: evaluator(x)({})}, evaluator(self._seen)({})
        left, right = self._piece(x, True), self._piece(x, False)
        before = evaluator(left)(point) / seen
        return before, before if left is right else evaluator(right)(point) / seen
