"""Means, probabilities and variances under one law."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, wraps

from sympy import Abs, And, Basic, Eq, Expr, Ge, Gt, Integral, Le, Max, Min, Poly, S, Sum, Symbol, Tuple, log, oo

from symprem.algebra.calculus.summation import at as value_at
from symprem.algebra.cases.exploring import holds
from symprem.algebra.cases.spans import Span
from symprem.algebra.exact import free_name, fresh
from symprem.algebra.monomials import Monomial, as_monomial
from symprem.algebra.piecewise.pieces import checked_pieces
from symprem.algebra.special.function import Special
from symprem.algebra.special.normal import Phi, PhiInverse, normal_density
from symprem.algebra.special.switches import Indicator
from symprem.algebra.spelled import Called, Factors, Kept, Minus, Over, Spelled, Terms, as_written, product_of, sum_of
from symprem.algebra.tidy import tidy
from symprem.core.quantity import Quantity
from symprem.core.rewriting import resolve
from symprem.core.risk import fix, risks_in
from symprem.core.rules import Row, Words
from symprem.laws.abstract import Risk
from symprem.laws.continuous import ContinuousLaw
from symprem.laws.counting import CountLaw
from symprem.laws.counts import Bernoulli, Geometric
from symprem.laws.density import Density
from symprem.laws.empirical import Empirical
from symprem.laws.finite import FiniteLaw
from symprem.laws.law import Law
from symprem.laws.normal import LogNormal, Normal
from symprem.laws.student import StudentT
from symprem.pages.names import Written
from symprem.pages.numbers import SKIPPED
from symprem.pages.openings import Opened, Situation, opening
from symprem.pages.spelling import spelled, with_numbers
from symprem.pages.topics.calculus import integration_rows
from symprem.pages.topics.laws import outcome_letter
from symprem.probability.derived_laws import Mixture
from symprem.probability.expectation import enumeration, formula_of_law, one_risk_at_a_time
from symprem.probability.moments import cumulant_in_moments, cumulant_of_law
from symprem.probability.outcomes import stand_in
from symprem.probability.quantities import Cumulant, Expectation, P, Var, mean
from symprem.probability.scenarios import Column

MOST_TERMS = 12
_MOST_MASSES, _MOST_OUTCOMES = 7, 400


@dataclass(frozen=True)
class Mean:
    """The mean of f(x), where x has the law."""

    law: Law
    f: Expr
    x: Symbol

    @property
    def monomial(self) -> Monomial | None:
        """Unless f is anything else, or has a constant factor."""
        found = as_monomial(self.f, self.x)
        return found[1] if found and found[0] == 1 else None


@lru_cache(maxsize=8)
def _as_mean(g: Expr) -> Mean:
    (law,) = risks_in(g)
    own = (
        law.formula.variables[0].name
        if isinstance(law, Density)
        else "k"
        if isinstance(law, CountLaw)
        else outcome_letter(law.label)
    )
    x, _ = stand_in(law, free_name("x" if own == "k" and not law.is_integer else own, *g.free_symbols))
    return Mean(law, fix(g, {law: x}), x)


def under(kind: type[Law]) -> Callable:
    """Register an opening for the means under one kind of law."""

    def register(function: Callable[[Mean, Situation], Opened | None]) -> Callable:
        @opening(Expectation, formula_of_law)
        @wraps(function)
        def apply(quantity: Expectation, at: Situation) -> Opened | None:
            found = _as_mean(quantity.integrand)
            return function(found, at) if isinstance(found.law, kind) else None

        return function

    return register


def settled_pieces(f: Expr, x: Symbol, span: Span) -> list[tuple[Span, Expr]]:
    """The pieces of f, with the conditions on other symbols decided."""

    def settled(formula: Expr) -> Expr:
        return formula.xreplace({node: S(int(holds(node.args[0]))) for node in formula.atoms(Indicator)})

    return [(part, settled(formula)) for part, formula in checked_pieces(f, x, span)]


def weighted(pairs: list[tuple[Expr, Expr]]) -> Expr:
    """Σ value·weight, where values that are 1 or 0 throughout, as an indicator's are, are left out."""
    pairs = [(value, weight) for value, weight in pairs if weight != 0]
    if all(value in (0, 1) for value, _ in pairs) or len(pairs) > MOST_TERMS // 2:
        pairs = [(value, weight) for value, weight in pairs if value != 0]
    if all(value == 1 for value, _ in pairs):
        return sum_of([kept(weight) for _, weight in pairs])
    if (
        len(pairs) > 2
        and len(weights := {weight for _, weight in pairs}) == 1
        and (share := weights.pop()).is_Rational
        and share.p == 1
    ):
        return Over(sum_of([kept(value) for value, _ in pairs]), Kept(1 / share))
    return sum_of([Factors(kept(value), kept(weight)) for value, weight in pairs])


def kept(value: Expr) -> Expr:
    """A number is held as it is; quantities stay open to be worked out."""
    return value if value.has(Quantity, Spelled) else Kept(value)


def is_parameter(law: Law, value: Basic, name: str) -> bool:
    return name in law.tag.spelling and value == law.args[1 + law.tag.spelling.index(name)]


def quoted(law: Law, formula: Callable[..., Expr | None], *points: Expr) -> Opened | None:
    found = with_numbers(law, formula, *points)
    return None if found is None else Opened((found,), is_final=True)


@under(Law)
def given_mean(found: Mean, at: Situation) -> Opened | None:
    is_given = found.f == found.x and (is_parameter(found.law, at.value, "mean") or isinstance(found.law, Bernoulli))
    return Opened(is_known=True) if is_given else None


@under(Risk)
def from_given_moments(found: Mean, at: Situation) -> Opened | None:
    if found.f != found.x**2:
        return None
    return Opened(route=Terms(Var(found.law), mean(found.law) ** 2), reason=Words("the second moment"))


@under(FiniteLaw)
def over_the_table(found: Mean, at: Situation) -> Opened | None:
    law, f, x = found.law, found.f, found.x
    if isinstance(law, Empirical) and law.long_table:
        return None
    if not 0 < len(table := list((law.outcomes() or {}).items())) <= _MOST_OUTCOMES:
        return None
    if isinstance(law, Empirical) and law.data.size <= MOST_TERMS:
        table = [(value, 1 / law.data.size) for value in law.values]
    elif isinstance(law, Column) and isinstance(f, Indicator) and len(law.values) <= 2 * MOST_TERMS:
        table = law.table()
    is_short = (f.is_Pow and f.base == x) or (not f.has(Indicator, Max, Min) and len(table) < 5 and f != x)
    return Opened(
        (weighted([(spelled(f, {x: v}) if is_short else value_at(f, x, v), p) for v, p in table]),), is_final=True
    )


@under(Mixture)
def over_the_components(found: Mean, at: Situation) -> Opened | None:
    law, f, x = found.law, found.f, found.x
    values = [mean(f.xreplace({x: part})) if risks_in(part) else value_at(f, x, part) for part in law.parts]
    pairs = [(w, v) for w, v in zip(law.weights, values, strict=True) if w != 0 and resolve(v) != 0]
    return Opened(route=sum_of([product_of([kept(w)] + [kept(v)] * (v != 1)) for w, v in pairs]))


def chance_in(law: Law, span: Span) -> Expr:
    low, high = law.support
    above, below = (Ge, Le) if span.integers else (Gt, Le)
    if span.integers and span.low == span.high:
        return P.build(Eq(law, span.low, evaluate=False), S.true)
    walls = [above(law, span.low, evaluate=False)] * (span.low != low) + [below(law, span.high, evaluate=False)] * (
        span.high != high
    )
    return P.build(And(*walls), S.true) if walls else S.One


def _written_integral(law: ContinuousLaw, f: Expr, x: Symbol, span: Span) -> tuple[Integral, Basic]:
    """An integral against the density, and the way to write it that leaves the law's numbers as they were given."""
    integral = Integral(f * law.density(x), (x, *span.ends))
    if isinstance(law, Density):
        density = law.density(x)
        return integral, as_written(
            integral, [density if f == 1 else Factors(Kept(f), Kept(density)), *integral.limits]
        )
    body = with_numbers(law, lambda general: f * general.density(x), shapes=False)
    return integral, integral if body is None else as_written(integral, [body, *integral.limits])


def _by_definition(found: Mean, span: Span, at: Situation, is_extra: bool) -> Opened:
    integral, written = _written_integral(
        found.law, S.One if isinstance(found.f, Indicator) else found.f, found.x, span
    )
    rows = integration_rows(integral.function, found.x, span, at.value)
    if not rows and isinstance(found.law, Normal | LogNormal):
        rows = (Row(SKIPPED, Words("completing the square")),)
    return Opened((written, *rows), reason=Words("density of {}", found.law), is_final=True, is_extra=is_extra)


@under(ContinuousLaw)
def moment(found: Mean, at: Situation) -> Opened | None:
    law, monomial = found.law, found.monomial
    if monomial is None or at.result.has(Integral):
        return None
    is_standard = monomial.is_plain and monomial.is_polynomial
    is_beyond_us = (
        isinstance(law, Normal | LogNormal)
        or law.density(found.x).has(Special)
        or law.free_symbols - at.value.free_symbols
    )
    if not is_standard and not is_beyond_us or (at.is_thorough and not (is_standard and is_beyond_us)):
        return _by_definition(found, Span(*law.support), at, is_standard)
    if monomial.is_plain:
        return quoted(law, lambda general: general.moment(monomial.power))
    return quoted(law, lambda general, t: general.mgf(t), monomial.exponent) if monomial.power == 0 else None


@under(ContinuousLaw)
def probability(found: Mean, at: Situation) -> Opened | None:
    law, f, x = found.law, found.f, found.x
    if not isinstance(f, Indicator) or at.result.has(Integral):
        return None
    spans = [span for span, value in settled_pieces(f, x, Span(*law.support)) if value != 0]
    if len(spans) != 1 or spans[0].ends == law.support:
        return (
            Opened(route=sum_of([chance_in(law, span) for span in spans]), reason=Words("solving the inequality"))
            if len(spans) > 1
            else None
        )
    (span,), (low, high) = spans, law.support
    is_plain = all(x in part.args for part in And.make_args(f.args[0]))
    first = () if is_plain else (Row(chance_in(law, span), Words("solving the inequality")),)

    def between(general: ContinuousLaw, a: Expr, b: Expr) -> Expr | None:
        by_cdf = isinstance(law, Normal | LogNormal) or span.low == low
        upper = S.One if span.high == high else general.cdf(b)
        lower = S.Zero if span.low == low else general.cdf(a)
        if by_cdf and upper is not None and lower is not None:
            return upper - lower
        start, stop = (
            S.One if span.low == low else general.survival(a),
            S.Zero if span.high == high else general.survival(b),
        )
        return None if start is None or stop is None else start - stop

    formula = with_numbers(law, between, *span.ends)
    is_special = formula is not None and any(not isinstance(node, Phi | PhiInverse) for node in formula.atoms(Special))
    if (
        formula is None
        or (is_special and (at.is_thorough or not at.value.has(Special)))
        or (at.wants_detail and not formula.has(Phi))
    ):
        opened = _by_definition(found, span, at, not is_special)
        return replace(opened, forms=(*first, Row(opened.forms[0], opened.reason), *opened.forms[1:]))
    return Opened((*first, Row(formula, law.because())), is_final=True)


@under(LogNormal)
def by_partial_moments(found: Mean, at: Situation) -> Opened | None:
    law, f, x = found.law, found.f, found.x
    parts = [(span, formula) for span, formula in settled_pieces(f, x, Span(*law.support)) if formula != 0]
    if (
        not f.has(Max, Min, Indicator)
        or not all(formula.is_polynomial(x) for _, formula in parts)
        or not any(g.has(x) for _, g in parts)
    ):
        return None
    terms = [(c, k, span) for span, formula in parts for (k,), c in Poly(formula, x).terms()]
    if len(terms) > 1 or terms[0][0] != 1:
        shares = [(c, mean(law**k * Indicator(chance_in(law, span).args[0]))) for c, k, span in terms]
        return Opened(
            route=sum_of([product_of([Kept(c)] * (c != 1) + [part]) for c, part in shares]),
            reason=Words("partial moments"),
        )
    _, k, span = terms[0]

    def partial_moment(general: LogNormal, a: Expr, b: Expr) -> Expr:
        low, high = (
            Phi((log(end) - general.mu - k * general.sigma**2) / general.sigma) for end in (a if a != 0 else S.One, b)
        )
        return general.moment(S(k)) * ((1 if b is oo else high) - (0 if a == 0 else low))

    return (
        replace(opened, reason=Words("a partial moment of the lognormal law"))
        if (opened := quoted(law, partial_moment, *span.ends))
        else None
    )


@under(Normal)
def by_standardising(found: Mean, at: Situation) -> Opened | None:
    """The mean of a + b·Z over a range of the standard normal Z."""
    law, f, x = found.law, found.f, found.x
    parts = [(span, formula) for span, formula in settled_pieces(f, x, Span()) if formula != 0]
    if not f.has(Max, Min) or len(parts) != 1 or (slope := parts[0][1].diff(x)).has(x):
        return None
    (span, formula), z = parts[0], fresh("z", *f.free_symbols, law)
    low, high = (end if end.is_infinite else tidy((end - law.mean) / law.sd) for end in span.ends)
    level, rise = tidy(formula.xreplace({x: law.mean})), tidy(slope * law.sd)

    def density(point: Expr) -> Expr:
        return Called(Written.of(r"\varphi\left({0}\right)", "φ({0})", point), normal_density(point))

    def difference(first: Expr | None, second: Expr | None) -> Expr:
        return sum_of([term for term in (first, second and Minus(second)) if term is not None])

    heights = difference(None if low is -oo else density(low), None if high is oo else density(high))
    chance = difference(S.One if high is oo else Phi(Kept(high)), None if low is -oo else Phi(Kept(low)))
    integral = as_written(
        Integral(z, (z, low, high)), [Factors(Kept(level + rise * z), density(z)), Tuple(z, low, high)]
    )
    result = sum_of([Factors(Kept(rise), heights)] + [Factors(Kept(level), chance)] * (level != 0))
    return Opened(
        (integral, Row(result)), reason=Words("standardising, with the normal density {}", Symbol("phi")), is_final=True
    )


@under(StudentT)
def by_a_primitive(found: Mean, at: Situation) -> Opened | None:
    law, f, x = found.law, found.f, found.x
    parts = [(span, formula) for span, formula in settled_pieces(f, x, Span()) if formula != 0]
    if at.result.has(Integral) or not f.has(Max, Min, Abs, Indicator) or not any(g.has(x) for _, g in parts):
        return None
    integrals = sum_of([_written_integral(law, formula, x, span)[1] for span, formula in parts])
    density, primitive = law.density(x), -(law.df + x**2) * law.density(x) / (law.df - 1)
    hint = Words("A primitive of {} is {}.", x * density, tidy(primitive))
    return Opened((integrals,), reason=Words("density of {}", law), working=(hint,), is_final=True)


@under(ContinuousLaw)
def piece_by_piece(found: Mean, at: Situation) -> Opened | None:
    law, f, x = found.law, found.f, found.x
    if at.move and at.move.reason.template.startswith("survival") and len(integrals := at.result.atoms(Integral)) == 1:
        (integral,) = integrals
        y = integral.variables[0]
        body = with_numbers(law, lambda general: general.survival(y))
        general = as_written(integral, [P.build(Gt(law, y, evaluate=False), S.true), *integral.limits])
        forms = (general,) if at.result == integral else ()
        return Opened(
            forms, at.result, written={} if body is None else {integral: as_written(integral, [body, *integral.limits])}
        )
    terms, written = [], {}
    for span, formula in settled_pieces(f, x, Span(*law.support)):
        if formula.has(x) or (formula != 0 and isinstance(f, Indicator) and at.result.has(Integral)):
            integral, written[integral] = _written_integral(law, formula, x, span)
            terms.append(integral)
        elif formula != 0:
            terms.append(product_of([Kept(formula)] * (formula != 1) + [chance_in(law, span)]))
    return Opened(route=sum_of(terms), reason=Words("density of {}", law), written=written) if written else None


@under(CountLaw)
def over_the_masses(found: Mean, at: Situation) -> Opened | None:
    law, f, k = found.law, found.f, found.x
    low, high = law.support
    if isinstance(law, Bernoulli):
        return Opened(
            (
                weighted(
                    [
                        (spelled(f, {k: v}) if not f.has(Indicator) else value_at(f, k, v), law.mass(v))
                        for v in (S.Zero, S.One)
                    ]
                ),
            ),
            is_final=True,
        )
    if (monomial := found.monomial) is not None and monomial.is_polynomial:
        formula = (
            (lambda general: general.moment(monomial.power))
            if monomial.is_plain
            else (lambda general, z: general.pgf(z))
        )
        opened = (
            quoted(law, formula, *[monomial.ratio] * (not monomial.is_plain))
            if monomial.is_plain or monomial.power == 0
            else None
        )
        if at.is_thorough or opened is None:
            series = Row(
                Sum(Factors(Kept(f), spelled(law.mass(k), {k: k})), (k, low, high)), Words("the masses of {}", law)
            )
            return Opened((series, *(opened.forms if opened else ())), is_final=True, is_extra=True)
        return opened
    parts = [(span, formula) for span, formula in settled_pieces(f, k, Span(low, high, integers=True))]
    live = [(span, formula) for span, formula in parts if formula != 0]
    if isinstance(f, Indicator) and len(live) == 1:
        span = live[0][0]
        if span.low == span.high:
            return quoted(law, lambda general, point: general.mass(point), span.low)
        if isinstance(law, Geometric) and (span.low == low) != (span.high is oo):
            return quoted(
                law, lambda general: general.cdf(span.high) if span.low == low else general.survival(span.low - 1)
            )
    if _size(live) <= _MOST_MASSES and _size(live) <= _size(parts[:-1]) + 1:
        return Opened(route=_term_by_term(law, live, k), reason=Words("summing over the values"))
    (last, tail), head = parts[-1], parts[:-1]
    if not head or _size(head) > _MOST_MASSES or not tail.is_polynomial(k):
        return _as_a_series(law, live, k)
    if not tail.has(k) and not isinstance(f, Indicator):
        rest = product_of([Kept(tail), chance_in(law, last)])
        return Opened(route=Terms(*_listed(_term_by_term(law, head, k)), rest), reason=Words("summing over the values"))
    whole = mean(tail.xreplace({k: law}))
    if isinstance(f, Indicator):
        missed = _term_by_term(law, [(span, 1 - formula) for span, formula in head], k)
        return Opened(route=Terms(whole, *map(Minus, _listed(missed))), reason=Words("complement"))
    corrections = _listed(_term_by_term(law, [(span, formula - tail) for span, formula in head], k))
    return Opened(route=Terms(whole, *corrections), reason=Words("the mean, corrected below {}", last.low))


def _as_a_series(law: CountLaw, live: list[tuple[Span, Expr]], k: Symbol) -> Opened | None:
    if (mass := with_numbers(law, type(law).mass, k)) is None or not live:
        return None
    sums = [
        as_written(Sum(k, (k, *span.ends)), [product_of([Kept(f)] * (f != 1) + [mass]), Tuple(k, *span.ends)])
        for span, f in live
    ]
    return Opened((sum_of(sums),), reason=Words("the masses of {}", law), is_final=True)


def _size(parts: list[tuple[Span, Expr]]) -> Expr:
    size = sum((span.high - span.low + 1 for span, _ in parts), S.Zero)
    return size if size.is_Integer and all(span.low.is_Integer for span, _ in parts) else oo


def _listed(total: Expr) -> tuple[Expr, ...]:
    return total.args if isinstance(total, Terms) else (total,) * (total != 0)


def _term_by_term(law: Law, parts: list[tuple[Span, Expr]], k: Symbol) -> Expr:
    pairs = [(value_at(formula, k, S(j)), S(j)) for span, formula in parts for j in range(span.low, span.high + 1)]
    return sum_of([product_of([Kept(v)] * (v != 1) + [chance_in(law, Span(j, j, True))]) for v, j in pairs if v != 0])


@opening(Var, cumulant_of_law)
@opening(Cumulant, cumulant_of_law)
def standard_variance(quantity: Var | Cumulant, at: Situation) -> Opened | None:
    law, k = quantity.args[0], 2 if isinstance(quantity, Var) else int(quantity.args[1])
    if k == 2 and is_parameter(law, at.value, "variance"):
        return Opened(is_known=True)
    if not isinstance(law, ContinuousLaw | CountLaw):
        return None
    if at.is_thorough and not isinstance(law, Normal) and k == 2:
        return Opened(route=cumulant_in_moments(law, k, S.true), reason=Words("variance from moments"), is_extra=True)
    return quoted(law, lambda general: general.cumulant(k))


@opening(Expectation, enumeration, one_risk_at_a_time)
def over_one_risk(quantity: Expectation, at: Situation) -> Opened | None:
    g = quantity.integrand
    tables = {risk: table for risk in risks_in(g) if not risk.ancestors and (table := risk.outcomes())}
    if not tables or len(risks := risks_in(g)) > 3 or any(risk.ancestors for risk in risks):
        return None
    outer = min(tables, key=lambda risk: len(tables[risk]))
    if len(tables[outer]) > MOST_TERMS:
        return None
    terms = [(p, mean(fix(g, {outer: value}))) for value, p in tables[outer].items()]
    return Opened(
        route=sum_of([Factors(kept(p), kept(v)) for p, v in terms if v != 0]), reason=Words("conditioning on {}", outer)
    )
