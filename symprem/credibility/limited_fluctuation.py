"""Limited fluctuation credibility, by the normal approximation to the sample mean."""

from collections.abc import Iterator
from typing import Self

from sympy import Expr, Min, S, oo, sqrt

from symprem.algebra.calls import usage
from symprem.algebra.cases.exploring import equal
from symprem.algebra.cases.infinity import INFINITIES
from symprem.algebra.exact import Value, expression
from symprem.algebra.special.normal import PhiInverse
from symprem.core.domains import NONNEGATIVE, OPEN_UNIT, POSITIVE, Requirement
from symprem.core.quantity import Quantity
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.risk import risks_in
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.errors import InputError, UndefinedError
from symprem.probability.quantities import E, Var


class _Standard(Quantity):
    """Its first arguments are the risk, the relative error and the probability of keeping within it."""

    is_extended_nonnegative = True

    @classmethod
    def read(cls, X: Value, **numbers: Value) -> Self:
        values = [expression(value, f"{cls.__name__}: {name}") for name, value in numbers.items()]
        if risks_in(*values):
            raise InputError(f"{cls.__name__}: only the first argument may be random")
        return cls.build(expression(X, f"the risk in {cls.__name__}"), *values)

    def requirements(self) -> Iterator[Requirement]:
        owner = type(self).__name__
        yield POSITIVE.require(self.args[1], "within", owner)
        yield OPEN_UNIT.require(self.args[2], "probability", owner)
        yield from (NONNEGATIVE.require(n, "n", owner) for n in self.args[3:])


class FullCredibility(_Standard):
    """How many draws of X keep their mean `within` a fraction of E[X] with this `probability`; not rounded.

    (z/within)² Var[X]/E[X]², where z = Φ⁻¹((1 + probability)/2).

    >>> FullCredibility(Poisson(1), within=0.05, probability=0.9).evalf(6)
    1082.22
    """

    latex_form, text_form = r"n_{{\text{{full}}}}\left[{0}\right]", "n_full[{0}]"

    @usage("write {}(X, within=5%, probability=90%)")
    def __new__(cls, X: Value, *, within: Value, probability: Value) -> Self:
        return cls.read(X, within=within, probability=probability)


class PartialCredibility(_Standard):
    """The weight of the mean of n draws by the square-root rule.

    min(√(n/n_full), 1), where n_full is the `FullCredibility` standard.

    >>> PartialCredibility(Poisson(1), 300, within=0.05, probability=0.9).evalf(4)
    0.5265
    """

    latex_form, text_form = "Z", "Z"

    @usage("write {}(X, n, within=5%, probability=90%)")
    def __new__(cls, X: Value, n: Value, *, within: Value, probability: Value) -> Self:
        return cls.read(X, within=within, probability=probability, n=n)


@rule(FullCredibility, "", Stage.DEFINITION)
def full_standard(quantity: FullCredibility) -> Rewrite:
    X, within, probability = quantity.args
    if not is_abstract(mean := resolve(E(X))) and (mean in INFINITIES or equal(mean, S.Zero)):
        raise UndefinedError(f"no standard for a relative error exists, because the mean is {mean}")
    reason = Words("a normal sample mean is within {} of {} with probability {}", within * E(X), E(X), probability)
    return Rewrite((PhiInverse((1 + probability) / 2) / within) ** 2 * Var(X) / E(X) ** 2, reason)


@rule(PartialCredibility, "the square-root rule", Stage.DEFINITION)
def square_root_rule(quantity: PartialCredibility) -> Expr:
    *terms, n = quantity.args
    standard = FullCredibility.build(*terms)
    value = resolve(standard)
    return S.One if value == 0 else S.Zero if value is oo else Min(1, sqrt(n / standard), evaluate=False)
