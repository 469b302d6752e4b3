"""The reinsurance that makes the adjustment coefficient largest."""

from collections.abc import Iterator
from functools import partial
from typing import Self

from sympy import Derivative, Dummy, Eq, Expr, S, Symbol, exp, log, oo

from symprem.algebra.cases.exploring import by_cases, less
from symprem.algebra.equations.complex_roots import REAL_PART, component
from symprem.algebra.exact import Value, fresh
from symprem.algebra.piecewise.pieces import Span
from symprem.algebra.tidy import tidy
from symprem.algebra.unevaluated import Root
from symprem.core.balance import Balance
from symprem.core.calculus import as_function
from symprem.core.domains import REAL, Requirement
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.risk import not_random
from symprem.core.rules import Line, Rewrite, Stage, Words, rule
from symprem.errors import UndecidedError, UndefinedError
from symprem.probability.distribution import Extreme
from symprem.probability.quantiles import VaR
from symprem.probability.quantities import mean
from symprem.ruin.probability.quantity import as_classical
from symprem.ruin.surplus.adjustment import Coefficient
from symprem.ruin.surplus.models import DiscreteSurplus, Model, NetOfReinsurance, mgf, read_model
from symprem.ruin.surplus.tails import explicit, laplace_transform, mgf_end
from symprem.ruin.surplus.walk import OfModel, can_fall, require_net_profit, require_nonnegative_claims


class _Optimum(OfModel):
    is_extended_positive = True

    def __new__(cls, model: Model, *, loading: Value) -> Self:
        return cls.build(read_model(model, cls.__name__), not_random(loading, f"{cls.__name__}: loading"))

    def requirements(self) -> Iterator[Requirement]:
        yield REAL.require(self.args[1], "loading", type(self).__name__)

    def full_price(self) -> Expr:
        """What the reinsurer would charge for all the claims, which must be more than the insurer earns."""
        model, loading = self.args
        require_net_profit(model, "the best retention")
        price = (1 + loading) * model.outgo
        if not (
            less(model.loading, loading) if model.loading is not None else less(*map(resolve, (model.premium, price)))
        ):
            raise UndefinedError(
                "no retention is best: reinsurance is so cheap that ceding everything removes all risk"
            )
        return price


class OptimalShare(_Optimum):
    """The share of each claim to keep that makes the adjustment coefficient largest, at this loading of the reinsurer.

    >>> model = CramerLundberg(claims=Exponential(mean=1), loading=0.2)
    >>> OptimalShare(model, loading=0.3).evalf(4)
    0.6257
    """

    latex_form, text_form = r"a^{{*}}", "a*"


class OptimalRetention(_Optimum):
    """The excess-of-loss retention that makes the adjustment coefficient largest, at this loading of the reinsurer.

    In the classical model it solves R·M = ln(1 + loading), where R is the net adjustment coefficient.

    >>> model = CramerLundberg(claims=Exponential(mean=1), loading=0.2)
    >>> OptimalRetention(model, loading=0.3).evalf(4)
    0.8322
    """

    latex_form, text_form = r"M^{{*}}", "M*"


@rule(OptimalShare, "the share that maximises the adjustment coefficient", Stage.DEFINITION)
def optimal_share(quantity: OptimalShare) -> Rewrite | None:
    """With t = share·r, Lundberg's equation reads r·(price - premium) = price·t - κ(t), which is concave in t."""
    if is_abstract(model := quantity.model):
        return None
    price, t = quantity.full_price(), fresh("t", quantity, positive=True)
    if (end := mgf_end(model.claims)) == 0:
        raise UndefinedError("no share is best: the claims have a heavy tail, so no adjustment coefficient exists")
    growth = _growth(model, t)
    formula = as_function(growth, t, Span(S.Zero, end))
    if (best := resolve(Balance.of(formula.diff(t), resolve(price), t, S.Zero, end))) is oo:
        raise UndefinedError("no share is best: a small enough one makes ruin impossible")
    share = (price - model.premium) / (price - growth / t)
    lines = (
        Line(Eq(Derivative(growth, t), price, evaluate=False), Words("{} is the share times the coefficient", t)),
        Line(Eq(t, best, evaluate=False), Words("solving")),
    )
    rate = tidy(formula.xreplace({t: best}) / best)
    if not less(rate, resolve(model.premium)):
        return Rewrite(S.One, Words("any reinsurance lowers the adjustment coefficient"))
    solved = Line(Eq(quantity, share, evaluate=False), Words("Lundberg's equation"))
    value = resolve(price - model.premium) / (resolve(price) - rate)
    return Rewrite(value, working=(*lines, solved))


def _growth(model: Model, t: Symbol) -> Expr:
    """The cumulant generating function of the claims per unit of time, in the long run."""
    M = mgf(model.claims, t)
    if poisson := as_classical(model):
        return poisson.frequency * (M - 1)
    if isinstance(model, DiscreteSurplus):
        return log(M)
    y = fresh("y", model, t, positive=True)
    return Balance.of(1 / mgf(model.waits, -y), M, y, S.Zero, oo)


@rule(OptimalRetention, "the retention that maximises the adjustment coefficient", Stage.DEFINITION)
def optimal_retention(quantity: OptimalRetention) -> Rewrite | None:
    model, loading = quantity.args
    if is_abstract(model):
        return None
    quantity.full_price()
    require_nonnegative_claims(model)
    M, poisson = fresh("M", quantity, positive=True), as_classical(model)
    net = NetOfReinsurance(poisson or model, retention=M, loading=loading)
    if poisson:
        # The slope of Lundberg's equation in M vanishes where exp(R·M) = 1 + loading.
        R = log(1 + loading) / M
        left, right = net.lundberg_equation(R)
        best = Root.of(explicit(right - left, M), M, S.Zero, oo)
        working = (Line(Eq(Coefficient.build(net), R, evaluate=False), Words("where its slope in {} is 0", M)),)
    else:
        best = _stationary_retention(model, net, M, loading)
        slope = Derivative(Coefficient.build(net), M, evaluate=False)
        working = (Line(Eq(slope, 0, evaluate=False), Words("solved numerically, for the retention {}", M)),)
    largest = resolve(Extreme(model.claims))
    best = best if largest is oo or less(best, largest) else largest
    return Rewrite(best, working=working)


def _stationary_retention(model: Model, net: Model, M: Symbol, loading: Expr) -> Expr:
    if model.free_symbols or loading.free_symbols:
        raise UndecidedError("the best retention has no formula; give the symbols values")
    W = model.waits
    if less(resolve(mean(W)), (shortest := resolve(Extreme(W, -1))) * (1 + loading)):
        safest = resolve(VaR(model.claims, level=1 - mean(W) / (shortest * (1 + loading))))
        if less(S.Zero, safest) and not can_fall(net.xreplace({M: safest})):
            raise UndefinedError(f"no retention is best: one of {safest} makes ruin impossible")
    least = resolve(Balance.of(net.premium, net.outgo, M, S.Zero, oo))
    r, y = fresh("r", net, positive=True), Dummy(positive=True)
    waits = laplace_transform(W, y)
    with Span(least, oo).containing(M):
        claims, premium = (by_cases(partial(resolve, part), [r, M]) for part in (mgf(net.claims, r), net.premium))
    discount, slope = (f.xreplace({y: premium * r}) for f in (waits, waits.diff(y)))
    # This has the sign of the slope of Lundberg's equation in M.
    change = exp(r * M) * resolve(mean(W)) * discount**2 + (1 + loading) * slope
    R = Root.of(claims * discount - 1, r, S.Zero, oo)
    return component(Root.of(change.xreplace({r: R}), M, least, oo), REAL_PART)
