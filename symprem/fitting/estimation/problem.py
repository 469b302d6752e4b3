"""What is to be fitted, and what an estimation returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from sympy import And, Basic, Dummy, Expr, Ge, Gt, Lambda, Le, Lt, S, Symbol, Tuple, oo, preorder_traversal
from sympy.core.symbol import Str

from symprem.algebra.exact import describe
from symprem.algebra.systems.regions import Range, Region
from symprem.core.domains import NATURAL, WHOLE
from symprem.core.rewriting import is_abstract, standing_facts
from symprem.core.risk import Binder, RandomVariable, in_order, risks_in
from symprem.core.rules import Working
from symprem.data.entries import Entry
from symprem.data.observations import Data, Observed
from symprem.errors import InputError, LimitError
from symprem.laws.finite import Discrete
from symprem.probability.derived_laws import Mixture
from symprem.probability.tweedie import Tweedie

MOST_UNKNOWNS = 8


class Problem(Binder, Basic):
    """Its arguments are Lambda(unknowns, (law, conditions)), the data, the method, and the method's options.

    The law of `Batches` is a tuple. The ends of groups may have unknowns in them.
    """

    @property
    def free_symbols(self) -> set[Symbol]:
        return super().free_symbols - set(self.unknowns)

    def exposed(self) -> tuple[Basic, ...]:
        """The rules may restate the law before it is fitted, unless its own parameters give the simpler likelihood."""
        return () if self.law.has(Tweedie) else self.args

    @property
    def unknowns(self) -> tuple[Dummy, ...]:
        return self.args[0].variables

    @property
    def law(self) -> Expr:
        return self.args[0].expr[0]

    @property
    def data(self) -> Data:
        """In the unknowns of `setting`."""
        if (data := self.args[1]).free_symbols.isdisjoint(self.unknowns):
            return data
        return data.xreplace(dict(zip(self.unknowns, self.setting()[1].unknowns, strict=True)))

    @property
    def method(self) -> str:
        return self.args[2].name

    @property
    def options(self) -> Tuple:
        return self.args[3]

    @classmethod
    def of(cls, law: Expr, unknowns: list[Symbol], where: Basic, data: Data, method: str, *options: Basic) -> "Problem":
        for part in And.make_args(where) if where is not S.true else ():
            if not isinstance(part, Ge | Gt | Le | Lt) or risks_in(part) or part.free_symbols.isdisjoint(unknowns):
                raise InputError("Fit: where must be inequalities in the unknowns, joined by And")
        slots = {u: _slot(law, u, j) for j, u in enumerate(unknowns)}
        conditions = (
            part.func(*(side.xreplace(slots) for side in part.args)) for part in And.make_args(where) if part.args
        )
        data = data if data.free_symbols.isdisjoint(unknowns) else data.xreplace(slots)
        groups = (group for part in data.atoms(Observed) for group in part.groups)
        widths = (low < high for low, high, _ in groups if (high - low).is_finite and (high - low).has(*slots.values()))
        function = Lambda(tuple(slots.values()), Tuple(law.xreplace(slots), Tuple(*conditions, *widths)))
        return cls(function, data, Str(method), Tuple(*options))

    def setting(self) -> tuple[Expr, Region]:
        """The law and its admissible region, in unknowns that vary continuously and carry their signs."""
        whole = Region({u: Range(S.Zero if u.is_nonnegative else -oo, oo) for u in self.unknowns})
        facts = [fact for fact in (*standing_facts(self.law), *self.args[0].expr[1]) if fact.has(*self.unknowns)]
        region = whole.narrowed(*facts)
        signs = {u: {"positive": True} if span.low.is_nonnegative else {} for u, span in region.ranges.items()}
        names = {u: Dummy(u.name, dummy_index=420 + j, real=True, **signs[u]) for j, u in enumerate(self.unknowns)}
        return self.law.xreplace(names), region.renamed(names)


def _slot(law: Expr, u: Symbol, place: int) -> Dummy:
    """A worksheet's symbols are all positive, so where the law itself says what a parameter may be, that counts."""
    domains = [
        parameter.domain
        for risk in law.atoms(RandomVariable)
        for parameter, value in zip(risk.declared, risk.args[1:], strict=True)
        if value == u and parameter.domain
    ]
    weights = any(u in part for risk in law.atoms(RandomVariable) for part in _weight_lists(risk))
    kinds = {"positive": True} if u.is_positive and not (domains or weights) else {}
    kinds |= {"integer": True} if u.is_integer or WHOLE in domains or NATURAL in domains else {}
    return Dummy(u.name, dummy_index=400 + place, real=True, **kinds)


def _weight_lists(risk: RandomVariable) -> Sequence[Sequence[Expr]]:
    masses = [[mass for _, mass in risk.masses]] if isinstance(risk, Discrete) else []
    return [risk.weights] if isinstance(risk, Mixture) else masses


def unknowns_of(law: Expr, data: Data, given: list[Symbol] | None) -> list[Symbol]:
    """The symbols to estimate: by default those of the law that the data do not have, as the law lists them."""
    if not risks_in(law) or is_abstract(law):
        raise InputError(f"Fit needs a risk whose law is given, such as Gamma(shape=a, rate=b), not {describe(law)}")
    nodes = [node for part in (*in_order(risks_in(law)), law) for node in preorder_traversal(part)]
    free = list(dict.fromkeys(node for node in nodes if node.is_Symbol and node in law.free_symbols))
    for u in given or ():
        if u not in (_only_in_ends(data) if u in data.free_symbols else free):
            what = "is not a symbol of the law alone, or of a group's end"
            raise InputError(f"Fit: {describe(u)} {what}, so it cannot be estimated")
    unknowns = list(dict.fromkeys(given or (u for u in free if u not in data.free_symbols)))
    if len(unknowns) > MOST_UNKNOWNS:
        raise LimitError(f"Fit estimates {MOST_UNKNOWNS} unknowns at most")
    return unknowns


def _only_in_ends(data: Data) -> set[Symbol]:
    """The symbols that the data have nowhere but in the ends of groups."""
    counts = {part.groups: Tuple(*(count for _, _, count in part.groups)) for part in data.atoms(Observed)}
    return set() if data.has(Entry) else data.free_symbols - data.xreplace(counts).free_symbols


@dataclass(frozen=True)
class Solution:
    """The estimates, in the order of the unknowns of `Problem.setting`, and how they were found."""

    values: dict[Symbol, Expr]
    formulas: dict[Symbol, Expr]
    """Each estimate in terms of sums over the data, and of those estimates that have no formula."""
    working: Working = ()
    boundary: frozenset[Symbol] = field(default_factory=frozenset)
    """The unknowns that are whole numbers, or at an end of their range."""
    log_likelihood: Expr | None = None
    """As a function of the unknowns, near the estimates."""
    searched: bool = False
    """Whether only a search says that the maximum is the global one."""
