"""Conditioning on g(X) = c, where a function that turns takes the value c at several points."""

from sympy import Abs, Add, Eq, Expr, S, Symbol, Tuple

from symprem.algebra.cases.exploring import equal, less
from symprem.algebra.cases.infinity import INFINITIES
from symprem.algebra.enclosures.ranges import STEPS
from symprem.algebra.equations.roots import roots
from symprem.algebra.piecewise.pieces import Span, checked_pieces
from symprem.algebra.tidy import tidy
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.risk import fix, risks_in
from symprem.core.rules import Rewrite, Table, Words, rule
from symprem.core.statements import Equal
from symprem.errors import UndecidedError
from symprem.laws.finite import Discrete
from symprem.laws.law import is_continuous
from symprem.probability.conditioning import screens
from symprem.probability.outcomes import monotone_in_one, stand_in
from symprem.probability.quantities import PDF, Conditional
from symprem.probability.sums.letters import unused_letter


def _slopes_at_zeros(gap: Expr, x: Symbol, span: Span) -> dict[Expr, Expr] | None:
    """None if the gap vanishes on an interval, or at a point where its formula changes."""
    slopes = {}
    for part, formula in checked_pieces(gap, x, span):
        corners = [end for end in (part.low, part.high) if end not in (span.low, span.high)]
        if any(equal(formula.xreplace({x: end}), S.Zero) for end in corners):
            return None
        for root in roots(formula, x, part.low, part.high) if formula.has(x) else ():
            slopes[root] = tidy(Abs(formula.diff(x).xreplace({x: root})))
    return slopes


@rule(Conditional, "", rank=-3)
def given_level(quantity: Conditional) -> Rewrite | None:
    if not isinstance(quantity.given, Eq) or is_abstract(quantity.given):
        return None
    Y, value = sorted(quantity.given.args, key=lambda side: not risks_in(side))
    X, *others = risks_in(Y) or (Y,)
    subject = Tuple(*quantity.args[:-1])
    if others or X == Y or risks_in(value) or not is_continuous(X) or not screens((X,), subject):
        return None
    x, span = stand_in(X)
    g = fix(Y, {X: x})
    if monotone_in_one(Y) or g.has(*STEPS) or not (slopes := _slopes_at_zeros(g - value, x, span)):
        return None
    densities = {root: resolve(PDF(X, root)) for root in slopes}
    points = [root for root, density in densities.items() if less(S.Zero, density)]
    if not points:
        return None
    if len(points) == 1:
        return Rewrite(quantity.build(*fix(subject, {X: points[0]}), S.true), Words("so {}", Equal(X, points[0])))
    if any(equal(slopes[root], S.Zero) or densities[root] in INFINITIES for root in points):
        raise UndecidedError(f"the density of {Y} is infinite at {value}")
    sizes = {root: densities[root] / slopes[root] for root in points}
    law = {root: tidy(size / Add(*sizes.values())) for root, size in sizes.items()}
    table = Table(
        (x, PDF(X, x), Words("slope"), Words("probability")),
        tuple((root, densities[root], slopes[root], law[root]) for root in points),
    )
    text = "The condition leaves these values of {}. Each has a weight: the density over the absolute slope of {}."
    left = Discrete(law, name=unused_letter("ZWVU", quantity))
    return Rewrite(
        quantity.build(*fix(subject, {X: left}), S.true), Words("the conditional law"), (Words(text, X, g), table)
    )
