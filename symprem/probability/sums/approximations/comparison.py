"""The error of each approximation against the exact law."""

from functools import cached_property

from sympy import Symbol, Tuple

from symprem.algebra.digits.decimals import decimal
from symprem.algebra.exact import Numbers, Value, expression, free_name, sequence
from symprem.core.record import Record
from symprem.core.rewriting import value_of
from symprem.core.risk import risks_in
from symprem.core.rules import Table, Words, Working
from symprem.errors import InputError, LimitError, UndefinedError
from symprem.probability.outcomes import lattice_step
from symprem.probability.quantities import P
from symprem.probability.sums.approximations.by_moments import (
    BinomialApprox,
    GammaApprox,
    NormalApprox,
    NormalPowerApprox,
    PoissonApprox,
)

MOST_POINTS = 200
_DIGITS, _ERROR_DIGITS = 6, 3
_METHODS = {
    "normal": ("normal", NormalApprox),
    "corrected": ("corrected", lambda S: NormalApprox(S, continuity=True)),
    "normal_power": ("normal power", NormalPowerApprox),
    "gamma": ("gamma", GammaApprox),
    "poisson": ("Poisson", PoissonApprox),
    "binomial": ("binomial", BinomialApprox),
}


class ApproximationErrors(Record):
    """`exact` lists P(S <= x) at some points; a field for each approximation that exists lists its excess over that.

    >>> ApproximationErrors(Compound(Poisson(4), Discrete({1: 0.5, 2: 0.5})), at=[6]).normal[0].evalf(4)
    -0.09872
    """

    def __init__(self, S: Value, *, at: Numbers) -> None:
        self._risk = expression(S, "ApproximationErrors: the risk")
        self._points = [expression(x, "ApproximationErrors: a point") for x in sequence(at, "ApproximationErrors: at")]
        if len(self._points) > MOST_POINTS:
            raise LimitError(f"ApproximationErrors takes at most {MOST_POINTS} points")
        if self._risk.free_symbols or not risks_in(self._risk) or not all(x.is_number for x in self._points):
            raise InputError("ApproximationErrors needs a risk and points without symbols")
        self.exact = Tuple(*(P(self._risk <= x) for x in self._points))

    @cached_property
    def _errors(self) -> dict[str, Tuple]:
        found = {}
        for field, (_, approximation) in _METHODS.items():
            if field in ("poisson", "binomial") and lattice_step(self._risk) is None:
                continue
            try:
                Y = approximation(self._risk)
                value_of(P(self._points[0] >= Y))
            except (InputError, UndefinedError):
                continue
            found[field] = Tuple(*(P(x >= Y) - exact for x, exact in zip(self._points, self.exact, strict=True)))
        return found

    @property
    def fields(self) -> tuple[str, ...]:
        return "exact", *self._errors

    def __getattr__(self, field: str) -> Tuple:
        if field in _METHODS and field in self._errors:
            return self._errors[field]
        raise AttributeError(field)

    def summary(self) -> Working:
        x = Symbol(free_name("x", self._risk))
        columns = [
            [decimal(value_of(value), _DIGITS if field == "exact" else _ERROR_DIGITS) for value in getattr(self, field)]
            for field in self.fields
        ]
        header = (x, Words("exact"), *(Words(_METHODS[field][0]) for field in self._errors))
        title = Words("{}, and by how much each approximation exceeds it:", P(self._risk <= x))
        return title, Table(header, tuple(zip(self._points, *columns, strict=True)))
