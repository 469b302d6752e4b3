"""The probability that the surplus ever falls below 0."""

from collections.abc import Iterator
from itertools import permutations
from typing import Self

from sympy import Dummy, Expr, Lambda, Poly, S, Symbol, exp

from symprem.algebra.exact import Value, fresh
from symprem.algebra.laplace.residues import inverse_laplace
from symprem.algebra.tidy import tidy
from symprem.core.domains import NONNEGATIVE, WHOLE, Requirement
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.risk import not_random
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.core.solving import Solve
from symprem.errors import InputError, UndecidedError
from symprem.numerics.unknown import UNKNOWN, Unknown
from symprem.probability.quantities import P, mean
from symprem.ruin.equilibrium import MaximalAggregateLoss
from symprem.ruin.probability.atoms import atomic_ruin, is_discrete
from symprem.ruin.probability.convolutions import RuinInversion, closed_mass, has_singular_end, tail_measure
from symprem.ruin.probability.horizon import ruin_within
from symprem.ruin.probability.ladder import factorisation, ruin_fractions
from symprem.ruin.probability.lattice import LatticeWalk, lattice_ruin
from symprem.ruin.probability.seal import ruin_by_time
from symprem.ruin.probability.targets import meet_target
from symprem.ruin.probability.transforms import InverseLaplace, inverted, pole_table, rational_transform
from symprem.ruin.surplus.adjustment import Coefficient
from symprem.ruin.surplus.models import CramerLundberg, DiscreteSurplus, Model, SparreAndersen, mgf, read_model
from symprem.ruin.surplus.walk import AtCapital, can_fall, has_net_profit, require_nonnegative_claims, setting


class RuinProbability(AtCapital):
    """The probability that the surplus ever falls below 0, or that it does so by the time `horizon`.

    ψ(u) = P(U(t) < 0 for some t), where U(0) = u.

    >>> model = CramerLundberg(claims=Exponential(mean=1), loading=0.25)
    >>> RuinProbability(model, u).doit()
    4*exp(-u/5)/5
    """

    is_nonnegative = True

    def __new__(cls, model: Model, u: Value, *, horizon: Value | None = None) -> Self:
        if horizon is None or horizon is S.Infinity:
            return super().__new__(cls, model, u)
        if isinstance(read_model(model, "RuinProbability"), SparreAndersen):
            raise InputError("RuinProbability: a horizon needs a CramerLundberg or a DiscreteSurplus model")
        return cls.build(
            model, not_random(u, "RuinProbability: the capital"), not_random(horizon, "RuinProbability: horizon")
        )

    def requirements(self) -> Iterator[Requirement]:
        yield from super().requirements()
        times = WHOLE if isinstance(self.model, DiscreteSurplus) else NONNEGATIVE
        yield from (times.require(horizon, "horizon", "RuinProbability") for horizon in self.args[2:])

    def way_in(self, x: Symbol, continuous: bool) -> int | Unknown:
        """With premiums flowing in, ψ(u, t) falls with the capital and rises with the horizon, without jumps."""
        model, u, *horizon = self.args
        if not horizon or not isinstance(model, CramerLundberg) or model.has(x) or is_abstract(model):
            return UNKNOWN
        if [part for part in (u, *horizon) if part.has(x)] != [x] or not resolve(model.premium).is_positive:
            return UNKNOWN
        return -1 if u == x else 1

    def forms(self) -> tuple[str, str]:
        inside = "{1}, {2}" if self.args[2:] else "{1}"
        return rf"\psi\left({inside}\right)", f"ψ({inside})"


@rule(RuinProbability, "", Stage.DEFINITION)
def ruin_probability(quantity: RuinProbability) -> Rewrite | None:
    model, u, *horizon = quantity.args
    if horizon:
        within = ruin_within if isinstance(model, DiscreteSurplus) else ruin_by_time
        return None if is_abstract(model) else within(model, u, *horizon)
    if not can_fall(model):
        return Rewrite(S.Zero, Words("the claims never exceed the premium"))
    if not has_net_profit(model):
        return Rewrite(S.One, Words("without net profit, ruin is certain"), setting(model, profitable=False))
    poisson = as_classical(model)
    found = _classical(poisson, u) if poisson else None if is_abstract(model) else _random_walk(model, u)
    return found and Rewrite(found.expression, found.reason, (*setting(model), *found.working))


def as_classical(model: Model) -> CramerLundberg | None:
    """The model as a Cramér-Lundberg one, which it also is if its waits are exponential."""
    if isinstance(model, SparreAndersen):
        waits = rational_transform(model.waits, Dummy(positive=True))
        if waits and (waits[0].degree(), waits[1].degree()) == (0, 1):
            return CramerLundberg.build(model.claims, resolve(model.frequency), *model.args[2:])
    return model if isinstance(model, CramerLundberg) else None


def _classical(model: CramerLundberg, u: Expr) -> Rewrite:
    require_nonnegative_claims(model)
    X, reason = model.claims, Words("Pollaczek-Khinchine formula")
    if u == 0:
        return Rewrite(model.load, Words("with no capital, only the loading matters"))
    s, x = fresh("s", model, u, positive=True), fresh("x", model, u, positive=True)
    general = _pollaczek_khinchine(model, mean(X), mgf(X, -s), s)
    words = "The largest loss is a geometric sum with ratio {} of falls with the equilibrium density {}."
    meaning = (Words(words, model.load, P(x < X) / mean(X)),)
    if is_abstract(model):
        return Rewrite(InverseLaplace.build(Lambda(s, general), u), reason, meaning)
    load, size = resolve(model.load), resolve(mean(X))
    if is_discrete(X):
        value, how = atomic_ruin(X, load, load / size, u), "a finite sum over the totals of claims up to the capital"
    elif (transform := rational_transform(X, s)) is not None:
        top, bottom = transform
        falls = (bottom - top).quo(Poly(s, s))
        ratio = Poly(load / size, s)
        above = (bottom * Poly(load, s) - falls * ratio).quo(Poly(s, s))
        value, table = inverted(general, above, bottom - falls * ratio, u, real_poles=True)
        return Rewrite(value, reason, meaning + table)
    elif (mass := closed_mass(pieces := tail_measure(X), load / size, u)) is not None:
        value, how = 1 - (1 - load) * mass, "one term for each kink below the capital"
    elif has_singular_end(pieces) and not model.free_symbols:
        return Rewrite(P(u < MaximalAggregateLoss(model).named("L")), Words("the largest loss exceeds the capital"))
    else:
        value = RuinInversion.of(u, S.One, load - 1, load / size, pieces, size)
        how = "no closed form: numerical inversion"
    return Rewrite(InverseLaplace.inverting(general, s, u, value, how), reason, meaning)


def _pollaczek_khinchine(model: Model, size: Expr, transform: Expr, s: Symbol) -> Expr:
    """The Laplace transform of ψ."""
    if (theta := model.loading) is not None:
        return 1 / s - theta * size / ((1 + theta) * size * s + transform - 1)
    return 1 / s - (model.premium - model.outgo) / (model.premium * s - model.frequency * (1 - transform))


def _random_walk(model: Model, u: Expr) -> Rewrite:
    if isinstance(model, DiscreteSurplus) and is_discrete(model.claims):
        if (walk := LatticeWalk.of(model)) is None:
            raise UndecidedError("in discrete time, the claims and the premium must be multiples of one step")
        return lattice_ruin(walk, u)
    require_nonnegative_claims(model)
    s = fresh("s", model, u, positive=True)
    if (transform := rational_transform(model.claims, s)) is None:
        raise UndecidedError(
            "without Poisson arrivals, the ruin probability is found only for claims with a rational transform, "
            "or on a lattice in discrete time; see LundbergBound and SubexponentialApproximation"
        )
    top, bottom = transform
    if bottom.degree() == 1:
        R, fall = Coefficient.build(model), tidy(bottom.LC() / bottom.TC())
        return Rewrite((1 - fall * R) * exp(-R * u), Words("each fall to a new low is exponential"))
    fractions = ruin_fractions(model, top, bottom, s)
    working = *factorisation(model, bottom), *pole_table(fractions)
    return Rewrite(inverse_laplace(fractions, u), Words("Wiener-Hopf factorisation"), working)


@rule(Solve, "", Stage.LAW, rank=-1)
def target_probability(equation: Solve) -> Rewrite | None:
    for psi, target in permutations(equation.parts()[1]):
        if isinstance(psi, RuinProbability) and len(psi.args) == 2 and not target.free_symbols:
            return meet_target(equation, psi, target)
    return None
