"""Splitting a compound Poisson risk into independent ones."""

from sympy import And, Expr, Not

from symprem.algebra.exact import Event, Value
from symprem.core.events import event
from symprem.core.risk import lineage, risks_in
from symprem.errors import InputError
from symprem.laws.counts import Poisson
from symprem.probability.derived_laws import Given
from symprem.probability.quantities import P
from symprem.probability.sums.compound import Compound


def Split(S: Value, *classes: Event) -> tuple[Expr, ...]:
    """The totals of the claims in each class, and of the rest. A claim is in the first class whose event it meets.

    The parts are new, independent compound Poisson risks, whose sum has the law of S.

    >>> X = Uniform(0, 10)
    >>> large, small = Split(Compound(Poisson(5), X), X > 8)
    >>> E(large).doit()
    9
    """
    if not (isinstance(S, Compound) and isinstance(S.number, Poisson) and classes):
        raise InputError("write Split(Compound(Poisson(mean), X), X > 10, ...): only Poisson sums split independently")
    if S.claim.has(*S.parameter_risks):
        raise InputError("Split: the claims must not have a random parameter")
    events = [event(value, "Split") for value in classes]
    if not all(risks_in(part) and set(risks_in(part)) <= set(lineage(risks_in(S.claim))) for part in events):
        raise InputError("Split: each class must be an event about the claim of the sum, such as X > 10")
    exclusive = [And(part, *map(Not, events[:place])) for place, part in enumerate([*events, True])]
    return tuple(Compound(Poisson(S.number.mean * P(part)), Given(S.claim, part)) for part in exclusive)
