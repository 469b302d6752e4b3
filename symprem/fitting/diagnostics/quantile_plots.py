"""Q-Q coordinates, and the line through them."""

from typing import Any, NamedTuple

from flint import arb
from sympy import Basic, Dummy, Expr, Lambda, Rational, S, Tuple, log

from symprem.algebra.digits.decimals import Numeric
from symprem.algebra.digits.evaluators import Evaluator, Point, evaluator
from symprem.algebra.exact import Entries
from symprem.algebra.notation import Notation
from symprem.algebra.special.normal import PhiInverse
from symprem.core.record import Record
from symprem.core.rules import Table, Words, Working
from symprem.data.frequencies import Values
from symprem.data.reading import read_values
from symprem.errors import InputError, LimitError, UndefinedError
from symprem.fitting.notation import rounded

MOST_RANKS = 2_000_000
MOST_POINTS = 10_000
LEVEL, VALUE = Dummy("p_i", positive=True), Dummy("x_i", real=True)


class Paper(NamedTuple):
    """The scales on which a family's quantiles lie on a line, and what that line estimates."""

    across: Expr
    up: Expr
    meaning: str


_PAPERS = {
    "exponential": Paper(-log(1 - LEVEL), VALUE, "Its slope estimates the mean."),
    "weibull": Paper(log(-log(1 - LEVEL)), log(VALUE), "Its slope estimates 1/shape, and its intercept ln(scale)."),
    "lognormal": Paper(PhiInverse(LEVEL), log(VALUE), "Its slope estimates sigma, and its intercept mu."),
    "pareto": Paper(-log(1 - LEVEL), log(VALUE), "Its slope estimates 1/shape, and its intercept ln(minimum)."),
}


def ranked(values: Values, owner: str) -> Values:
    if values.size > MOST_RANKS:
        raise LimitError(f"{owner} takes {MOST_RANKS:,} observations at most")
    return values


class RankTotal(Notation, Numeric, Expr):
    """The sum of Lambda((p, x), (formula,)) over the ordered data, where the i-th smallest has p = i/(n + 1)."""

    is_real = is_commutative = is_number = costly = True
    latex_form, text_form = r"\sum\nolimits_{{i}} {0:sum}{{}}", "(Σ {0:sum})"

    def shown(self) -> tuple[Basic, ...]:
        return (self.args[0].expr[0],)

    def evaluator(self) -> Evaluator:
        function, values = self.args
        (level, x), body = function.variables, evaluator(function.expr[0])

        def compute(point: Point) -> arb:
            result, rank, parts = arb(0), 0, arb(int(values.size) + 1)
            for (value, _), stop in zip(values.balls({}), values.ranks, strict=True):
                while rank < stop:
                    rank += 1
                    result += body({level: rank / parts, x: value})
            return result

        return compute


class QQ(Record):
    """A Q-Q plot's points for "exponential", "weibull", "lognormal" or "pareto", and their least-squares line.

    The exponential line goes through the origin.

    >>> QQ([1, 2, 4, 8], "exponential").slope.evalf(4)
    4.755
    """

    fields = ("points", "slope", "intercept")

    def __init__(self, data: Entries, family: str) -> None:
        if not isinstance(family, str) or family.lower() not in _PAPERS:
            raise InputError(f"QQ: the family must be one of {', '.join(map(repr, _PAPERS))}")
        self._family, self._values = family.lower(), ranked(read_values(data, "QQ"), "QQ")
        self._paper = _PAPERS[self._family]
        if self._paper.up != VALUE and not self._values.value(0).is_positive:
            raise InputError(f"QQ: the {family} plot takes logarithms, so it cannot have {self._values.value(0)}")
        if self._values.width < 2:
            raise UndefinedError("QQ needs two different values")
        x, y, n = self._paper.across, self._paper.up, self._values.size
        if self._family == "exponential":
            self.slope, self.intercept = self._sum(x * y) / self._sum(x**2), S.Zero
        else:
            sum_x, sum_y = S.Zero if self._family == "lognormal" else self._sum(x), self._sum(y)
            self.slope = (n * self._sum(x * y) - sum_x * sum_y) / (n * self._sum(x**2) - sum_x**2)
            self.intercept = (sum_y - self.slope * sum_x) / n

    def _sum(self, formula: Expr) -> Expr:
        return RankTotal(Lambda((LEVEL, VALUE), Tuple(formula)), self._values)

    def _point(self, rank: int) -> Tuple:
        place = {LEVEL: Rational(rank, self._values.size + 1), VALUE: self._values.at_rank(rank)}
        return Tuple(self._paper.across.xreplace(place), self._paper.up.xreplace(place))

    @property
    def points(self) -> list[Tuple]:
        if self._values.size > MOST_POINTS:
            raise LimitError(f"QQ lists {MOST_POINTS:,} points at most; its line and its plot take more")
        return [self._point(rank) for rank in range(1, self._values.size + 1)]

    def results(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.fields[bool(self._values.size > MOST_POINTS) :]}

    def report(self, digits: int, steps: bool) -> Working:
        n = self._values.size
        rows = tuple(tuple(rounded(side, digits) for side in point) for point in self.points) if n <= 40 else ()
        line = rounded(self.slope, digits), rounded(self.intercept, digits)
        return (
            Words("The value {} is the i-th smallest of {}, and {} is i/{}.", VALUE, n, LEVEL, n + 1),
            *[Table(self._paper[:2], rows)] * bool(rows),
            Words(f"The least-squares line has slope {{}} and intercept {{}}. {self._paper.meaning}", *line),
        )
