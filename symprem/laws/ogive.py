"""The law of grouped observations."""

from collections.abc import Iterator

from sympy import Add, Dummy, Expr, Integral, Max, Min, S, Symbol, Tuple

from symprem.algebra.cases.exploring import less
from symprem.algebra.exact import as_it_is
from symprem.core.domains import POSITIVE, WHOLE, Requirement
from symprem.core.parameters import Parameter
from symprem.core.rules import Words
from symprem.data.entries import Grouped
from symprem.data.observations import Observed
from symprem.errors import InputError
from symprem.laws.law import Law


class Ogive(Law):
    """Each group's share of the observations, spread evenly over the group."""

    is_continuous, positional = True, 1
    groups = Parameter(None, read=as_it_is)

    @classmethod
    def of(cls, data: Observed, name: str | None) -> "Ogive":
        if data.censored.width:
            raise InputError("Empirical takes no censored entries, because they do not say where their mass lies")
        if data.exact.width:
            raise InputError("Empirical needs either numbers only or Grouped entries only")
        groups = [Grouped(*group) for group in data.groups if group[2] != 0]
        if any(end.is_infinite for group in groups for end in group.args):
            raise InputError("Empirical needs groups with finite ends, to spread their observations evenly")
        return cls(Tuple(*groups), name=name)

    def requirements(self) -> Iterator[Requirement]:
        yield POSITIVE.require(self.size, "the number of observations", "Empirical")
        for low, high, count in (group.args for group in self.groups):
            yield POSITIVE.require(high - low, "the width of a group", "Empirical")
            yield WHOLE.require(count, "a count", "Empirical")

    def because(self) -> Words:
        return Words("{} is uniform within each group", self)

    @property
    def size(self) -> Expr:
        return Add(*(group.args[2] for group in self.groups))

    @property
    def support(self) -> tuple[Expr, Expr]:
        return Min(*(group.args[0] for group in self.groups)), Max(*(group.args[1] for group in self.groups))

    def expect(self, g: Expr, x: Symbol) -> Expr:
        y = Dummy(x.name, real=True)
        groups = (group.args for group in self.groups if less(S.Zero, group.args[2]))
        return Add(*(n / (b - a) / self.size * Integral(g.xreplace({x: y}), (y, a, b)) for a, b, n in groups))

    def shown_parameters(self) -> list[tuple[str | None, object]]:
        return [(None, list(self.groups))]
