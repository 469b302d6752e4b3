"""What decides whether ruin is certain, possible or impossible."""

from collections.abc import Iterator
from typing import Self

from sympy import Basic, Ge, Lt, S, oo

from symprem.algebra.cases.exploring import equal, less
from symprem.algebra.exact import Value
from symprem.algebra.ordering import order_key
from symprem.core.domains import NONNEGATIVE, Requirement
from symprem.core.quantity import Quantity
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.risk import not_random, risks_in
from symprem.core.rules import Line, Rewrite, Stage, Words, Working, rule
from symprem.errors import UndecidedError, UndefinedError
from symprem.laws.law import is_continuous
from symprem.probability.distribution import Extreme
from symprem.probability.outcomes import bounds
from symprem.probability.quantities import P, mean
from symprem.ruin.surplus.models import CramerLundberg, DiscreteSurplus, Model, SparreAndersen, read_model


class OfModel(Quantity):
    """A quantity whose first argument is a model."""

    @property
    def model(self) -> Model:
        return self.args[0]


class AtCapital(OfModel):
    """A quantity of a model and an initial capital."""

    def __new__(cls, model: Model, u: Value) -> Self:
        return cls.build(read_model(model, cls.__name__), not_random(u, f"{cls.__name__}: the capital"))

    def requirements(self) -> Iterator[Requirement]:
        yield NONNEGATIVE.require(self.args[1], "the capital", type(self).__name__)


def with_known_inputs(quantity: Quantity, *inputs: Basic) -> Rewrite | None:
    """The quantity with values for those inside its inputs, such as a retention that is itself a quantile."""
    inner = {node for part in inputs for node in part.atoms(Quantity) if not is_abstract(node) and not risks_in(node)}
    inner = {node for node in inner if node.free_symbols <= quantity.free_symbols}
    values = {node: resolve(node) for node in sorted(inner, key=order_key)}
    return Rewrite(quantity.xreplace(values)) if values else None


@rule(OfModel, "", Stage.DEFINITION, rank=-1)
def known_inputs(quantity: OfModel) -> Rewrite | None:
    return with_known_inputs(quantity, *quantity.model.args[:2], *quantity.args[1:])


def has_net_profit(model: Model) -> bool:
    """Whether premiums exceed expected claims. Where the laws are not given, that is taken on trust."""
    claim = resolve(mean(model.claims))
    if claim is oo and model.loading is not None:
        raise UndefinedError("the mean claim is infinite, so a loading does not give a premium")
    if not is_abstract(frequency := resolve(model.frequency)) and equal(frequency, S.Zero):
        raise UndecidedError("a model whose mean wait is infinite is not covered")
    if claim in (oo, -oo):
        return claim is -oo
    if model.loading is not None and bounds(model.claims)[0].is_nonnegative and is_continuous(model.claims):
        return less(S.Zero, resolve(model.loading))
    margin = resolve(model.premium) - frequency * claim if model.loading is None else resolve(model.loading) * claim
    profitable = is_abstract(margin) or less(S.Zero, margin)
    if profitable and isinstance(model, SparreAndersen) and _drains(model):
        raise UndecidedError("a negative premium rate, which can ruin between claims, needs Poisson arrivals")
    return profitable


def _drains(model: Model) -> bool:
    """Whether negative claims have to make up for a negative premium rate."""
    if is_abstract(model) or bounds(model.claims)[0].is_nonnegative:
        return False
    return less(resolve(model.premium), S.Zero)


def require_net_profit(model: Model, name: str) -> None:
    if not has_net_profit(model):
        raise UndefinedError(f"{name} does not exist without net profit: the premium must exceed the expected claims")


def can_fall(model: Model) -> bool:
    """Whether the surplus can drop below its level after the claim before."""
    if is_abstract(model):
        return True
    if isinstance(model, CramerLundberg) and bounds(model.claims)[0].is_nonnegative and is_continuous(model.claims):
        return True
    if (largest := resolve(Extreme(model.claims))) is oo:
        return True
    premium = resolve(model.premium)
    if not isinstance(model, DiscreteSurplus) and less(premium, S.Zero):
        return True
    return less(S.Zero if isinstance(model, CramerLundberg) else premium * resolve(Extreme(model.waits, -1)), largest)


def require_nonnegative_claims(model: Model) -> None:
    X = model.claims
    if not (is_abstract(X) or bounds(X)[0].is_nonnegative or equal(resolve(P(Lt(X, 0))), S.Zero)):
        raise UndecidedError("this needs claims that are never negative; LundbergBound holds for any claims")


def setting(model: Model, profitable: bool = True) -> Working:
    """Whether the model makes a profit, unless its loading has already said so."""
    if profitable and model.loading is not None:
        return ()
    relation, words = (Lt, "net profit") if profitable else (Ge, "no net profit")
    return (Line(relation(model.outgo, model.premium, evaluate=False), Words(words)),)
