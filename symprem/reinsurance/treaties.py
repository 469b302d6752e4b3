"""Treaties, each of which divides a risk into a ceded and a retained part."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Self

from sympy import Add, Dummy, Expr, Lambda, Max, Min, Mul, S, Tuple, oo

from symprem.algebra.cases.exploring import less
from symprem.algebra.exact import Value, expression, free_name, sequence, switch
from symprem.core.balance import Balance
from symprem.core.domains import NATURAL, NONNEGATIVE, POSITIVE, PROBABILITY, Domain, Requirement
from symprem.core.quantity import Quantity
from symprem.core.record import Record
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.risk import not_random, split_constant
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.errors import InputError, LimitError, UndefinedError
from symprem.numerics.series import least_integer
from symprem.probability.quantities import E, P, StopLoss
from symprem.probability.sums.compound import Compound
from symprem.probability.sums.lattice.structure import lattice_of
from symprem.reinsurance.ranks import ByRank, EcomorShare, LargestShare
from symprem.reinsurance.shares import CLAIM, PerClaim, claim_by_claim

MOST_RANKS = 20


def _term(value: object, domain: Domain, name: str, owner: str, random: bool = False) -> Expr:
    term = (expression if random else not_random)(value, f"{owner}: {name}")
    domain.require(term, name, owner).check()
    return term


def _width(limit: object, name: str, owner: str) -> Expr:
    return oo if limit is None or expression(limit, f"{owner}: {name}") is oo else _term(limit, POSITIVE, name, owner)


def _layer(x: Expr, retention: object, limit: object, owner: str, name: str = "retention") -> tuple[Expr, Expr]:
    """The ceded and the retained part of a loss x."""
    d = _term(retention, NONNEGATIVE, name, owner)
    if (width := _width(limit, "limit", owner)) is oo:
        return Max(x - d, 0), Min(x, d)
    return Min(Max(x - d, 0), width), Min(x, d) + Max(x - d - width, 0)


def _random_sum(risk: object, owner: str) -> Compound:
    if not isinstance(risk, Compound):
        raise InputError(f"{owner} acts on the claims of a random sum, so it needs Compound(N, X) or IIDSum(n, X)")
    return risk


class Treaty(Record):
    """`ceded` and `retained` are risks that add up to the original one."""

    fields: tuple[str, ...] = ("ceded", "retained")
    ceded: Expr
    retained: Expr


class QuotaShare(Treaty):
    """The reinsurer pays the share `ceded` of the risk.

    The ceded risk is ceded·X.

    >>> E(QuotaShare(Exponential(mean=10), ceded=0.3).retained).doit()
    7
    """

    def __init__(self, X: Value, *, ceded: Value) -> None:
        X, share = expression(X, "QuotaShare: the risk"), _term(ceded, PROBABILITY, "ceded", "QuotaShare")
        self.ceded, self.retained = share * X, (1 - share) * X


class Surplus(Treaty):
    """The insurer keeps the share retention/insured of a policy; `lines` caps the cession at so many retentions.

    >>> E(Surplus(Uniform(0, 100), retention=20, insured=100).retained).doit()
    10
    """

    def __init__(self, X: Value, *, retention: Value, insured: Value, lines: Value | None = None) -> None:
        X, line = expression(X, "Surplus: the risk"), _term(retention, POSITIVE, "retention", "Surplus")
        size = _term(insured, POSITIVE, "insured", "Surplus", random=True)
        surplus = Max(size - line, 0)
        if lines is not None:
            surplus = Min(surplus, line * _term(lines, POSITIVE, "lines", "Surplus"))
        self.ceded, self.retained = surplus / size * X, (1 - surplus / size) * X


class StopLossTreaty(Treaty):
    """The reinsurer pays what the whole risk exceeds the retention by, up to the limit.

    The ceded risk is min((S - retention)+, limit).

    >>> E(StopLossTreaty(Uniform(0, 8), retention=4).ceded).doit()
    1
    """

    def __init__(self, S: Value, *, retention: Value, limit: Value | None = None) -> None:
        self.ceded, self.retained = _layer(
            expression(S, "StopLossTreaty: the risk"), retention, limit, "StopLossTreaty"
        )


class ExcessOfLoss(Treaty):
    """The reinsurer pays what each claim of a portfolio exceeds the retention by, up to the limit.

    With Z = Σ min((X_i - retention)+, limit), the ceded risk is min((Z - aggregate_deductible)+, aggregate_limit).
    `reinstatements` lists the price of each as a share of the initial premium, paid pro rata to the cover used;
    k of them make the aggregate limit k + 1 limits. `premium` is the pure initial premium.

    >>> E(ExcessOfLoss(Compound(Poisson(8), Uniform(0, 4)), retention=2).ceded).doit()
    4
    >>> ExcessOfLoss(IIDSum(3, 5*Bernoulli(0.5)), retention=1, limit=2, reinstatements=[1]).premium.doit()
    22/15
    """

    fields = ("ceded", "retained", "premium")

    def __init__(
        self,
        S: Value,
        *,
        retention: Value,
        limit: Value | None = None,
        aggregate_deductible: Value = 0,
        aggregate_limit: Value | None = None,
        reinstatements: Iterable[Value] | None = None,
    ) -> None:
        owner = "ExcessOfLoss"
        whole = expression(S, f"{owner}: the portfolio")
        layers, kept = (claim_by_claim(whole, part, owner) for part in _layer(CLAIM, retention, limit, owner))
        deductible = _term(aggregate_deductible, NONNEGATIVE, "aggregate_deductible", owner)
        width, cover = _width(limit, "limit", owner), _width(aggregate_limit, "aggregate_limit", owner)
        self._prices = []
        if reinstatements is not None:
            is_empty = isinstance(reinstatements, list | tuple | Tuple) and len(reinstatements) == 0
            listed = [] if is_empty else sequence(reinstatements, f"{owner}: reinstatements")
            self._prices = [_term(price, NONNEGATIVE, "the price of a reinstatement", owner) for price in listed]
            cover = _reinstated_cover(width, len(listed), cover)
        if deductible == 0 and cover is oo:
            self.ceded, self.retained = layers, kept
        else:
            self.ceded = _part_of_total(layers, deductible, cover)
            self.retained = kept + Min(layers, deductible) if cover is oo else whole - self.ceded
        income = _reinstatement_income(layers, deductible, width, self._prices)
        self.premium = InitialPremium.build(self.ceded, income) if income != 0 else E(self.ceded)

    def results(self) -> dict[str, Expr]:
        return {field: getattr(self, field) for field in (self.fields if self._prices else Treaty.fields)}


class InitialPremium(Quantity):
    """From the ceded risk, and what its reinstatements cost in initial premiums."""

    latex_form, text_form = r"\pi_0", "π₀"


@rule(InitialPremium, "the premiums balance the claims", Stage.DEFINITION)
def initial_premium(quantity: InitialPremium) -> Rewrite:
    ceded, cost = quantity.args
    text = (
        "The reinsurer pays {}. It gets the initial premium {}, and {} times that for reinstating the cover used. "
        "The two sides have the same mean."
    )
    income = Add(*(price * E(used) for price, used in (split_constant(term, Mul) for term in Add.make_args(cost))))
    return Rewrite(E(ceded) / (1 + income), working=(Words(text, ceded, quantity, cost),))


def _part_of_total(total: Expr, start: Expr, width: Expr) -> Expr:
    return Min(Max(total - start, 0), width)


def _reinstated_cover(width: Expr, times: int, stated: Expr) -> Expr:
    if width is oo:
        raise InputError("ExcessOfLoss: reinstatements need a limit, which is the cover that each of them restores")
    cover = (times + 1) * width
    if stated is not oo and (stated - cover).expand() != 0:
        raise InputError(f"ExcessOfLoss: the reinstatements make the aggregate limit {cover}, not {stated}")
    return cover


def _reinstatement_income(layers: Expr, deductible: Expr, width: Expr, prices: list[Expr]) -> Expr:
    """The later premiums, in initial premiums. Reinstatements in a row at one price form one layer."""
    income, start = S.Zero, deductible
    for price, run in groupby(prices):
        restored = len(list(run)) * width
        income += price * _part_of_total(layers, start, restored) / width
        start += restored
    return income


def Layer(X: Value, *, attachment: Value, limit: Value | None = None) -> Expr:
    """The part of X in the layer "limit in excess of attachment".

    min((X - attachment)+, limit).

    >>> E(Layer(Uniform(0, 10), attachment=2, limit=4)).doit()
    12/5
    """
    return _layer(expression(X, "Layer: the risk"), attachment, limit, "Layer", "attachment")[0]


class _ByRank(Treaty):
    share: type[ByRank]

    def __init__(self, S: Value, *, claims: Value) -> None:
        owner = type(self).__name__
        whole, r = _random_sum(S, owner), _term(claims, NATURAL, "claims", owner)
        if not r.is_Integer or r > MOST_RANKS:
            raise LimitError(f"{owner}: claims must be a number, at most {MOST_RANKS}")
        self.ceded, self.retained = (self.share(whole, claims=r, retained=side) for side in (0, 1))


class LargestClaims(_ByRank):
    """The reinsurer pays the largest claims in full.

    With r claims, X_(1) + ... + X_(r), where X_(1) is the largest.

    >>> E(LargestClaims(IIDSum(3, Uniform(0, 1)), claims=1).ceded).doit()
    3/4
    """

    share = LargestShare


class Ecomor(_ByRank):
    """The reinsurer pays what the largest claims exceed the next one by; that one is 0 if there is none.

    With r claims, the sum over i <= r of X_(i) - X_(r+1), where X_(1) is the largest.

    >>> E(Ecomor(IIDSum(3, Uniform(0, 1)), claims=1).ceded).doit()
    1/4
    """

    share = EcomorShare


class Retention(Quantity):
    """The retention d at which the ceded mean E[(X - d)+] has a given value; with `per_claim`, on each claim.

    >>> Retention(Uniform(0, 8), ceded_mean=1).doit()
    4
    """

    latex_form, text_form = "d^{{*}}", "d*"

    def __new__(cls, X: Value, *, ceded_mean: Value, per_claim: bool = False) -> Self:
        switch(per_claim, "Retention: per_claim")
        X = _random_sum(X, "Retention") if per_claim else expression(X, "Retention: the risk")
        return cls.build(X, _term(ceded_mean, POSITIVE, "ceded_mean", "Retention"), S(per_claim))

    def requirements(self) -> Iterator[Requirement]:
        yield POSITIVE.require(self.args[1], "ceded_mean", "Retention")


@rule(Retention, "the ceded mean falls as the retention rises")
def retention(quantity: Retention) -> Expr | Rewrite:
    X, target, per_claim = quantity.args
    d = Dummy(free_name("d", X, target), positive=True)
    ceded = E(PerClaim(X, Lambda(CLAIM, Max(CLAIM - d, 0)))) if per_claim else StopLoss(X, d)
    if not is_abstract(X):
        most = resolve(ceded.xreplace({d: S.Zero}))
        if most is oo or less(most, target):
            raise UndefinedError(f"no retention cedes that mean, because ceding everything gives the mean {most}")
        if not less(target, most):
            return S.Zero
        if not per_claim and (lattice := lattice_of(X)) and not quantity.free_symbols:
            return _on_lattice(X, lattice.step, target)
    return Balance.of(target, ceded, d, S.Zero, oo)


def _on_lattice(X: Expr, step: Expr, target: Expr) -> Rewrite:
    """Between two lattice points the stop-loss premium is a straight line."""
    d = step * (least_integer(lambda k: k > 0 and not less(target, resolve(StopLoss(X, k * step)))) - 1)
    return Rewrite(d + (StopLoss(X, d) - target) / P(d < X), Words("the premium is linear from {} to {}", d, d + step))
