"""Treaties, each of which divides a risk into a ceded and a retained part."""

from collections.abc import Iterator
from typing import Self

from sympy import Dummy, Expr, Lambda, Max, Min, S, oo

from symprem.algebra.cases.exploring import less
from symprem.algebra.exact import Value, expression, free_name, switch
from symprem.core.balance import Balance
from symprem.core.domains import NATURAL, NONNEGATIVE, POSITIVE, PROBABILITY, Domain, Requirement
from symprem.core.quantity import Quantity
from symprem.core.record import Record
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.risk import not_random
from symprem.core.rules import Rewrite, Words, rule
from symprem.errors import InputError, LimitError, UndefinedError
from symprem.numerics.series import least_integer
from symprem.probability.quantities import E, P, StopLoss
from symprem.probability.sums.compound import Compound
from symprem.probability.sums.lattice.structure import lattice_of
from symprem.reinsurance.ranks import ByRank, EcomorShare, LargestShare
from symprem.reinsurance.shares import CLAIM, PerClaim

MOST_RANKS = 20


def _term(value: object, domain: Domain, name: str, owner: str, random: bool = False) -> Expr:
    term = (expression if random else not_random)(value, f"{owner}: {name}")
    domain.require(term, name, owner).check()
    return term


def _layer(x: Expr, retention: object, limit: object, owner: str, name: str = "retention") -> tuple[Expr, Expr]:
    """The ceded and the retained part of a loss x."""
    d = _term(retention, NONNEGATIVE, name, owner)
    if limit is None or expression(limit, f"{owner}: limit") is oo:
        return Max(x - d, 0), Min(x, d)
    width = _term(limit, POSITIVE, "limit", owner)
    return Min(Max(x - d, 0), width), Min(x, d) + Max(x - d - width, 0)


def _random_sum(risk: object, owner: str) -> Compound:
    if not isinstance(risk, Compound):
        raise InputError(f"{owner} acts on the claims of a random sum, so it needs Compound(N, X) or IIDSum(n, X)")
    return risk


class Treaty(Record):
    """`ceded` and `retained` are risks that add up to the original one."""

    fields = ("ceded", "retained")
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
    """The reinsurer pays what each claim exceeds the retention by, up to the limit.

    The ceded risk is Σ min((X_i - retention)+, limit).

    >>> E(ExcessOfLoss(Compound(Poisson(8), Uniform(0, 4)), retention=2).ceded).doit()
    4
    """

    def __init__(self, S: Value, *, retention: Value, limit: Value | None = None) -> None:
        whole = _random_sum(S, "ExcessOfLoss")
        parts = _layer(CLAIM, retention, limit, "ExcessOfLoss")
        self.ceded, self.retained = (PerClaim(whole, Lambda(CLAIM, part)) for part in parts)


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
