"""Data that come in batches, each from its own law."""

from collections.abc import Iterable

from sympy import Add, Basic, Dict, Expr, Tuple

from symprem.algebra.exact import expression, sequence
from symprem.core.rewriting import is_abstract
from symprem.core.risk import risks_in
from symprem.data.observations import Data
from symprem.data.reading import read_data
from symprem.data.summaries import Sample
from symprem.errors import InputError, LimitError
from symprem.fitting.estimation.chances import MOST_SINGLE_TERMS


class Batches(Data):
    """Its arguments are the data of each law in turn."""

    @property
    def size(self) -> Expr:
        return Add(*(batch.size for batch in self.args))

    def facts(self) -> list[Basic]:
        return [fact for batch in self.args for fact in batch.facts()]

    def typical(self) -> list[Expr]:
        sizes = sorted(size for batch in self.args for size in batch.typical())
        return [sizes[len(sizes) * j // 6] for j in (1, 3, 5)]

    def landmarks(self, most: int) -> list[Expr]:
        marks = [mark for batch in self.args for mark in batch.landmarks(most)]
        return marks[:: max(1, len(marks) // most)]


def is_list(value: object) -> bool:
    return isinstance(value, Iterable | Tuple | Dict) and not isinstance(value, str | bytes)


def read_sample(data: object, owner: str, truncated: object) -> Data:
    """The observations of one law, listed or summed up."""
    if not isinstance(data, Sample):
        return read_data(data, owner, truncated)
    if truncated is not None:
        raise InputError(f"{owner}: a Sample cannot be truncated; fit Given(X, X > d) to listed data instead")
    if risks_in(data):
        raise InputError(f"{owner}: the Sample must not be random")
    return data


def read_batches(laws: object, data: object, truncated: object) -> tuple[Tuple, Batches]:
    risks = [expression(law, f"Fit: law {j}") for j, law in enumerate(sequence(laws, "Fit: the laws"), 1)]
    if len(risks) > MOST_SINGLE_TERMS:
        raise LimitError(f"Fit takes {MOST_SINGLE_TERMS} laws at most; list the observations of one law together")
    for place, risk in enumerate(risks, 1):
        if not risks_in(risk) or is_abstract(risk):
            raise InputError(f"Fit: law {place} must be a risk whose law is given")
    entries = sequence(data, "Fit: the data of a list of laws")
    points = sequence(truncated, "Fit: truncated") if is_list(truncated) else [truncated] * len(entries)
    for what, given in (("the data have", entries), ("truncated has", points)):
        if len(given) != len(risks):
            raise InputError(f"Fit: there are {len(risks)} laws, but {what} {len(given)} entries")
    batches = (
        read_sample(entry if is_list(entry) or isinstance(entry, Sample) else [entry], f"Fit, law {place}", point)
        for place, (entry, point) in enumerate(zip(entries, points, strict=True), 1)
    )
    return Tuple(*risks), Batches(*batches)
