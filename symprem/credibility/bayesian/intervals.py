"""Intervals for a parameter given the data, and for a premium's error given the parameter."""

from collections.abc import Iterator

from sympy import Dummy, Expr, oo

from symprem.algebra.calls import usage
from symprem.algebra.cases.exploring import less
from symprem.algebra.exact import Value, expression, free_name, switch
from symprem.algebra.unevaluated import Root
from symprem.core.domains import NATURAL, Requirement
from symprem.core.quantity import Quantity
from symprem.core.record import Record
from symprem.core.rewriting import resolve
from symprem.core.risk import RandomVariable, copied, fix, risks_in
from symprem.core.rules import Line, Rewrite, Stage, Words, rule
from symprem.core.statements import Distributed, Equal
from symprem.credibility.bayesian.losses import Loss, read_loss
from symprem.credibility.bayesian.premium import BayesPremium
from symprem.credibility.model import parameters, read_model
from symprem.data.summaries import Sample
from symprem.errors import DomainError, InputError, UndecidedError
from symprem.laws.normal import Normal
from symprem.probability.distribution import one_sided, survival_pieces
from symprem.probability.mode import density_pieces, rises_and_falls
from symprem.probability.outcomes import bounds
from symprem.probability.quantiles import LEVEL, VaR
from symprem.probability.quantities import E
from symprem.probability.sums.compound import IIDSum


class _End(Quantity):
    """Its first arguments are the side (-1 or 1) and the level."""

    def requirements(self) -> Iterator[Requirement]:
        yield LEVEL.require(self.args[1], "level", "the interval")

    def forms(self) -> tuple[str, str]:
        letter = "U" if self.args[0] > 0 else "L"
        return f"x_{{{{{letter}}}}}", f"x_{letter}"


def _level(level: object, owner: str) -> Expr:
    if level is None or risks_in(level := expression(level, f"{owner}: level")):
        raise InputError(f"{owner} needs level=, a probability such as 0.95")
    return level


class _ShortestEnd(_End):
    """The third argument is the risk."""


class CredibleInterval(Record):
    """An interval that holds a risk, usually a posterior, with probability `level`.

    Its tails are equal, unless the `shortest` one (of highest density) is asked for.

    With equal tails, its ends are the quantiles at (1 - level)/2 and (1 + level)/2.

    >>> CredibleInterval(Uniform(0, 10), level=0.9).high.doit()
    19/2
    """

    fields = ("low", "high")

    @usage("write {}(X, level=0.95)")
    def __init__(self, X: Value, *, level: Value, shortest: bool = False) -> None:
        X, level = expression(X, "the risk in CredibleInterval"), _level(level, "CredibleInterval")
        LEVEL.require(level, "level", "CredibleInterval").check()
        switch(shortest, "CredibleInterval: shortest")
        self.low, self.high = (
            _ShortestEnd.build(side, level, X) if shortest else VaR(X, level=(1 + side * level) / 2) for side in (-1, 1)
        )


@rule(_ShortestEnd, "", Stage.LAW)
def highest_density(end: _ShortestEnd) -> Rewrite:
    side, level, X = end.args
    if isinstance(X, Normal) and not X.ancestors:
        return Rewrite(VaR(X, level=(1 + side * level) / 2), Words("a symmetric density with one peak"))
    y, parts = density_pieces(X)
    shape = [rises for _, rises in rises_and_falls(parts[0][1], y, parts[0][0])] if len(parts) == 1 else []
    if shape not in ([False], [True], [True, False]):
        raise UndecidedError("the shortest interval is found only for a density with one formula and one peak")
    ((span, f),) = parts
    at_top = resolve(VaR(X, level=1 - level))
    at_bottom = resolve(VaR(X, level=level))
    # The interval rests on an end of the support if the density there is above that at the interval's other end.
    if shape == [False] or span.low is not -oo and not less(one_sided(f, y, span.low, 1), f.xreplace({y: at_bottom})):
        return Rewrite(span.low if side < 0 else VaR(X, level=level), Words("the density is highest at the left"))
    if shape == [True] or span.high is not oo and not less(one_sided(f, y, span.high, -1), f.xreplace({y: at_top})):
        return Rewrite(span.high if side > 0 else VaR(X, level=1 - level), Words("the density is highest at the right"))
    z, tails = survival_pieces(X)
    tail = next(formula for _, formula in tails if formula.has(z))
    a, b = (Dummy(name, **y.assumptions0) for name in "ab")
    upper = Root.of(tail.xreplace({z: a}) - tail.xreplace({z: b}) - level, b, span.low, span.high)
    lower = Root.of(f.xreplace({y: a}) - f.xreplace({y: upper}), a, span.low, at_top)
    reason = Words("the density is equal at the two ends, and the probability between them is {}", level)
    return Rewrite(lower if side < 0 else upper.xreplace({a: lower}), reason)


class _ErrorEnd(_End):
    """The other arguments are the risk, the number of draws, the parameter's value and the loss."""

    def requirements(self) -> Iterator[Requirement]:
        yield from super().requirements()
        yield NATURAL.require(self.args[3], "n", "ErrorInterval")


class ErrorInterval(Record):
    """Bounds on μ(θ) minus the Bayes premium after n draws, for a risk whose parameter is `theta`.

    Each is passed with probability at most (1 - level)/2.

    >>> ErrorInterval(Normal(mean=Normal(mean=0, sd=1), sd=1), 1, 0, level=0.95).high.evalf(4)
    0.9800
    """

    fields = ("low", "high")

    @usage("write {}(X, n, theta, level=0.95)")
    def __init__(self, X: Value, n: Value, theta: Value, *, level: Value, loss: Loss | None = None) -> None:
        X, n, theta = read_model(X, "ErrorInterval"), expression(n, "ErrorInterval: n"), expression(theta, "theta")
        if len(parameters(X)) != 1 or risks_in(n, theta):
            raise InputError("ErrorInterval needs a risk with one random parameter, and plain values for n and theta")
        terms = _level(level, "ErrorInterval"), X, n, theta, read_loss(loss, "ErrorInterval")
        self.low, self.high = (_ErrorEnd.build(side, *terms) for side in (-1, 1))


@rule(_ErrorEnd, "", Stage.DEFINITION)
def error_bound(end: _ErrorEnd) -> Rewrite:
    side, level, X, n, theta, loss = end.args
    (parameter,) = parameters(X)
    low, high = bounds(parameter)
    if less(theta, low) or less(high, theta):
        raise DomainError(f"ErrorInterval: the parameter cannot be {theta}")
    s, premium = BayesPremium.build(X, Sample(n=n, mean=Dummy()), loss).in_the_mean()
    draw = copied(fix(X, {parameter: theta}), keep_names=True)
    draw = draw.named(f"{draw.label or 'X'}_theta") if isinstance(draw, RandomVariable) else draw
    total = IIDSum(n, draw, name=free_name("T", end))
    lines = (
        Line(Equal(BayesPremium.build(X, Sample(n=n, mean=s), loss), premium)),
        *(Line(Distributed(risk), Words("when {}", Equal(parameter, theta))) for risk in risks_in(draw)),
        Line(Distributed(total), Words("the total of the draws")),
    )
    quantile = VaR(premium.xreplace({s: total / n}), level=(1 - side * level) / 2)
    return Rewrite(E(draw) - quantile, Words("the true mean minus a quantile of the premium"), lines)
