"""Densities and quantiles, which both come from the distribution function."""

from functools import partial

from sympy import Add, Derivative, Dummy, Eq, Expr, Integral, Le, Mul, S

from symprem.algebra.cases.exploring import less
from symprem.algebra.cases.spans import Span
from symprem.algebra.digits.decimals import short_or_rounded
from symprem.algebra.exact import fresh
from symprem.algebra.piecewise.pieces import pieces
from symprem.algebra.spelled import Factors, Over, sum_of
from symprem.algebra.tidy import tidy
from symprem.algebra.unevaluated import Root
from symprem.core.calculus import as_function
from symprem.core.rewriting import resolve
from symprem.core.risk import fix, independent_groups, risks_in, split_constant
from symprem.core.rules import Chain, Part, Row, Words
from symprem.laws.continuous import ContinuousLaw
from symprem.laws.counting import CountLaw
from symprem.laws.density import Density
from symprem.laws.empirical import Empirical
from symprem.laws.law import Law, is_continuous
from symprem.laws.normal import Normal
from symprem.pages.openings import Equation, Opened, Situation, Varying, opening
from symprem.pages.spelling import spelled
from symprem.pages.topics.calculus import inside
from symprem.pages.topics.laws import across
from symprem.pages.topics.means import MOST_TERMS, kept, quoted
from symprem.probability.derived_laws import Given
from symprem.probability.distribution import density, density_of_law, sorted_outcomes
from symprem.probability.outcomes import bounds, finite_law
from symprem.probability.quantiles import VaR, finite_quantile, inverse_of_cdf, quantile_of_law
from symprem.probability.quantities import PDF, P


def up_to(Y: Expr, y: Expr) -> Expr:
    return P.build(Le(Y, y, evaluate=False), S.true)


@opening(PDF, density_of_law)
def standard_density(quantity: PDF, at: Situation) -> Opened | None:
    law, x = quantity.args
    if at.value == 0 or x in law.support[: isinstance(law, ContinuousLaw) * 2]:
        return None
    if isinstance(law, Density):
        return Opened((spelled(law.formula.expr, {law.formula.variables[0]: x}),), is_final=True)
    if isinstance(law, ContinuousLaw | CountLaw):
        return quoted(law, lambda general, y: general.mass(y) if isinstance(law, CountLaw) else general.density(y), x)
    return None


@opening(PDF)
def given_an_outcome(quantity: PDF, at: Situation) -> Opened | None:
    """Bayes' theorem for the density of a parameter, given one value of a risk that depends on it."""
    law, x = quantity.args
    if not (isinstance(law, Given) and isinstance(law.risk, ContinuousLaw) and isinstance(law.occurrence, Eq)):
        return None
    X, (Y, y) = law.risk, law.occurrence.args
    if at.value == 0 or not isinstance(Y, Law) or risks_in(y) or Y.ancestors != (X,) or not is_continuous(Y):
        return None
    joint = Factors(PDF.build(X, x), PDF.build(fix(Y, {X: x}), y))
    return Opened(route=Over(joint, PDF.build(Y, y)), reason=Words("Bayes' theorem"), working=())


@opening(PDF, density)
def convolution(quantity: PDF, at: Situation) -> Opened | None:
    Y, x = quantity.args
    terms = [Add(*group) for group in independent_groups(Add.make_args(Y))]
    smooth = [term for term in terms if is_continuous(split_constant(term, Mul)[1])]
    if len(terms) != 2 or not smooth or not all(map(risks_in, terms)):
        return None
    first, second = next(term for term in terms if term != smooth[-1]), smooth[-1]
    if (table := finite_law(first)) is not None and len(table) <= MOST_TERMS:
        route = sum_of([Factors(kept(p), PDF.build(second, x - value)) for value, p in table.items()])
        return Opened(route=route, reason=Words("conditioning on {}", first))
    if len(smooth) < 2:
        return None
    y, span = fresh("y", quantity), Span(*bounds(first))
    body = PDF.build(first, y) * PDF.build(second, x - y)
    parts = [Integral(tidy(f), (y, *part.ends)) for part, f in pieces(as_function(body, y, span), y, span) if f != 0]
    return Opened((Integral(body, (y, *span.ends)),), sum_of(parts), Words("convolution"))


@opening(PDF, density)
def by_the_distribution_function(quantity: PDF, at: Situation) -> Opened | None:
    Y, x = quantity.args
    if not isinstance(at.result, P) and x.is_Symbol and x not in Y.free_symbols:
        return Opened(
            (Derivative(up_to(Y, x), x), Derivative(resolve(up_to(Y, x)), x)),
            working=(Part(up_to(Y, x)),),
            is_final=True,
        )
    return None


@opening(PDF, density)
def around_the_point(quantity: PDF, at: Situation) -> Opened | None:
    """At a number, or at the edge of a case, the distribution function is needed for a variable of its own."""
    Y, x = quantity.args
    if isinstance(at.result, P) or at.value == 0:
        return None
    y = fresh("x", quantity, positive=bool(bounds(Y)[0].is_nonnegative))
    part = next(
        f
        for span, f in pieces(as_function(up_to(Y, y), y, Span(*bounds(Y))), y, Span(*bounds(Y)))
        if less(x, span.high)
    )
    slope = tidy(part.diff(y))
    line = Chain(PDF.build(Y, y), (Row(Derivative(up_to(Y, y), y)), Row(slope)))
    working = (Varying((up_to(Y, y),), {y: x}, inside(y, Span(*bounds(Y)))), line)
    return Opened((spelled(slope, {y: x}),), reason=Words(""), working=working, is_final=True)


def _inverted(quantity: VaR, at: Situation, is_extra: bool) -> Opened:
    Y, level, _ = quantity.args
    x = fresh("x", quantity, positive=bool(bounds(Y)[0].is_nonnegative))
    lead = partial(Words, "The quantile is the {} at which {}.", x)
    equation = Equation(lead, up_to(Y, x), level, x, at.value, inside(x, Span(*bounds(Y))))
    reason = Words("solved numerically" if at.value.has(Root) else "")
    return Opened(reason=reason, working=(equation,), is_final=True, is_extra=is_extra)


@opening(VaR, quantile_of_law)
def standard_quantile(quantity: VaR, at: Situation) -> Opened | None:
    law, level, _ = quantity.args
    if not isinstance(law, ContinuousLaw):
        return None
    if at.is_thorough and not (isinstance(law, Normal) and not at.wants_detail):
        return _inverted(quantity, at, is_extra=True)
    return quoted(law, lambda general, p: general.quantile(p), level)


@opening(VaR, finite_quantile)
@opening(VaR, quantile_of_law)
def from_the_steps(quantity: VaR, at: Situation) -> Opened | None:
    Y, x, total = quantity.args[0], Dummy("x", real=True), S.Zero
    if isinstance(Y, Empirical) and Y.long_table or (law := finite_law(Y)) is None or not 2 < len(law) <= MOST_TERMS:
        return None
    steps = [(value, short_or_rounded(total := total + p)) for value, p in sorted_outcomes(law)]
    return Opened(
        working=across([[x, *(value for value, _ in steps)], [up_to(Y, x), *(height for _, height in steps)]])
    )


@opening(VaR, inverse_of_cdf)
def by_inversion(quantity: VaR, at: Situation) -> Opened | None:
    if at.move and at.move.reason.template.startswith("solving"):
        return _inverted(quantity, at, is_extra=False)
    return Opened(working=(Part(up_to(quantity.args[0], at.value)),))
