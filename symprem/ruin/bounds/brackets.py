"""Rigorous bounds on the ruin probability, from rounding the falls of the surplus down and up."""

from collections.abc import Iterator

from sympy import Max, S, Symbol

from symprem.algebra.exact import Value, free_name
from symprem.core.domains import POSITIVE, Requirement
from symprem.core.record import Record
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.risk import RandomVariable, not_random
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.errors import InputError
from symprem.laws.counts import Geometric
from symprem.probability.quantities import P
from symprem.probability.sums.compound import Compound
from symprem.probability.sums.discretize import Discretize
from symprem.ruin.equilibrium import Equilibrium
from symprem.ruin.surplus.models import CramerLundberg, Model, read_model
from symprem.ruin.surplus.walk import AtCapital, can_fall, has_net_profit, require_nonnegative_claims, setting

_DEFAULT_POINTS = 1000


class _Bracket(AtCapital):
    """The third argument is the step, and the fourth is -1 for the lower bound and 1 for the upper one."""

    def requirements(self) -> Iterator[Requirement]:
        yield from super().requirements()
        yield POSITIVE.require(self.args[2], "step", "RuinBounds")

    def forms(self) -> tuple[str, str]:
        return (
            (r"\overline{{\psi}}\left({1}\right)", "ψ_upper({1})")
            if self.args[3] > 0
            else (r"\underline{{\psi}}\left({1}\right)", "ψ_lower({1})")
        )


class RuinBounds(Record):
    """`lower` and `upper` enclose ψ(u) for any claims. They close in as the step, by default u/1000, shrinks.

    >>> model = CramerLundberg(claims=Lomax(shape=3, scale=2), loading=0.25)
    >>> RuinBounds(model, 5, step=0.1).upper.evalf(4)
    0.4219
    """

    fields = ("lower", "upper")

    def __init__(self, model: Model, u: Value, *, step: Value | None = None) -> None:
        if not isinstance(read_model(model, "RuinBounds"), CramerLundberg):
            raise InputError("RuinBounds needs a CramerLundberg model")
        u = not_random(u, "RuinBounds: the capital")
        step = (u / _DEFAULT_POINTS or S.One) if step is None else not_random(step, "RuinBounds: step")
        self.lower, self.upper = (_Bracket.build(model, u, step, side) for side in (-1, 1))


@rule(_Bracket, "", Stage.DEFINITION)
def rounded_falls(bound: _Bracket) -> Rewrite | None:
    model, u, step, side = bound.args
    if is_abstract(model):
        return None
    if not can_fall(model):
        return Rewrite(S.Zero, Words("the claims never exceed the premium"))
    if not has_net_profit(model):
        return Rewrite(S.One, Words("without net profit, ruin is certain"), setting(model, profitable=False))
    require_nonnegative_claims(model)
    if u == 0:
        return Rewrite(model.load, Words("with no capital, only the loading matters"))
    taken = [Symbol(risk.label) for risk in model.atoms(RandomVariable)]
    count, size, total = (free_name(letter, bound, *taken) for letter in "KDL")
    N = Geometric(success=1 - resolve(model.load), name=count)
    fall = Discretize(Equilibrium(model.claims), step=step, method="ceiling" if side > 0 else "floor", name=size)
    L = Compound(N, fall, name=total)
    text = "{} adds up a geometric number {}, with ratio {}, of falls {}: the equilibrium law of {}, rounded "
    meaning = Words(
        text + ("up" if side > 0 else "down") + " to a multiple of {}.", L, N, model.load, fall, model.claims, step
    )
    # The true largest loss has no atom above 0, so the lower bound may count the point u unless that is 0.
    chance = P(u < L) if side > 0 else P((Max(u, step) if u.free_symbols else u) <= L)
    return Rewrite(chance, Words("Pollaczek-Khinchine formula"), (*setting(model), meaning))
