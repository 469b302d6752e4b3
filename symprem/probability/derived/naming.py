"""The name of the law of an expression: by theorems where they apply, and otherwise by its density or masses."""

from collections.abc import Iterator
from contextlib import suppress

from sympy import Add, And, Eq, Expr, Le, Mul, S, exp, factor_terms, floor, log, oo

from symprem.algebra.calculus.kernels import Product
from symprem.algebra.cases.exploring import equal, less
from symprem.algebra.exact import fresh
from symprem.algebra.factoring import factored
from symprem.algebra.piecewise.pieces import Span, pieces
from symprem.algebra.special.switches import Indicator
from symprem.algebra.tidy import tidy
from symprem.core.calculus import as_function
from symprem.core.domains import Requirement
from symprem.core.parameters import Parameter, Role
from symprem.core.rewriting import is_abstract, resolve, value_of
from symprem.core.risk import RandomVariable, copied, independent_groups, risks_in
from symprem.core.rules import Chain, Part, Rewrite, Row, Words
from symprem.core.statements import range_of
from symprem.errors import UndecidedError
from symprem.laws.bounded import Uniform
from symprem.laws.continuous import ContinuousLaw
from symprem.laws.counting import CountLaw
from symprem.laws.counts import Bernoulli, Binomial, Poisson
from symprem.laws.density import OnRange
from symprem.laws.finite import Discrete
from symprem.laws.law import Law as KnownLaw
from symprem.laws.law import is_continuous
from symprem.laws.normal import LogNormal
from symprem.laws.recognising import count_family, density_family
from symprem.probability.derived.families import beta_odds, one_step, plainest
from symprem.probability.derived_laws import Given, Mixture
from symprem.probability.distribution import is_smooth, one_sided, survival_pieces
from symprem.probability.excesses import GPD
from symprem.probability.outcomes import bounds, finite_law, lattice_step
from symprem.probability.quantities import PDF, P
from symprem.probability.restated import Restated
from symprem.probability.sums.compound import Compound
from symprem.probability.sums.named_mixtures import as_gamma, named_mixture
from symprem.probability.sums.named_sums import merged, named_law
from symprem.probability.tweedie import Tweedie


class Law(Restated):
    """A new risk from a named family, with the law of an expression. If no family is found, that is an error.

    Asked for by itself, its value is that member of the family.

    >>> Law(Poisson(2) + Poisson(m)).doit()
    Poisson(m + 2)
    """

    positional = 1
    expression = Parameter(None, role=Role.CLOSED)

    def requirements(self) -> Iterator[Requirement]:
        yield Requirement(S(bool(risks_in(self.expression))), lambda: f"Law needs a risk, not {self.expression}")

    @property
    def support(self) -> tuple[Expr, Expr]:
        return bounds(self.expression)

    @property
    def is_continuous(self) -> bool:
        return is_continuous(self.expression)

    def _eval_is_integer(self) -> bool | None:
        return self.expression.is_integer or None

    def restated(self) -> Rewrite:
        Y = self.expression
        if is_abstract(Y) or (found := _named(Y) or _as_tweedie(Y)) is None:
            raise UndecidedError(f"no name is found for the law of {str(Y)[:80]}; ask for its CDF or its PDF")
        return Rewrite(copied(found.expression), found.reason, found.working)

    def answer(self) -> Rewrite:
        return self.restated()

    def doit(self, **hints: object) -> Expr:
        return value_of(self)


def _is_named(Y: Expr) -> bool:
    is_family = isinstance(Y, ContinuousLaw | CountLaw | Tweedie | GPD | Discrete) and not isinstance(Y, OnRange)
    return is_family and not Y.parameter_risks


def _named(Y: Expr) -> Rewrite | None:
    if _is_named(Y):
        return Rewrite(plainest(Y), Words(""))
    for step in _theorems(Y):
        if _is_named(step.expression):
            return Rewrite(plainest(step.expression), step.reason, step.working)
        if risks_in(step.expression) and (rest := _named(step.expression)):
            reason = _reasons([step, rest])
            return Rewrite(rest.expression, reason, (*step.working, *rest.working))
        if isinstance(step.expression, Compound | Mixture) and not step.expression.parameter_risks:
            return step
    with suppress(UndecidedError):
        return _by_table(Y) or (_by_masses(Y) if lattice_step(Y) is not None else _by_density(Y))
    return None


def _reasons(steps: list[Rewrite]) -> Words:
    return Words.join("; ", list(dict.fromkeys(step.reason for step in steps if step.reason)))


def _theorems(Y: Expr) -> Iterator[Rewrite]:
    """Simpler expressions with the same law."""
    if isinstance(Y, KnownLaw) and (same := Y.equivalent()):
        yield same
    elif isinstance(Y, Given) and (share := _given_the_total(Y)):
        yield share
    elif mixed := named_mixture(Y):
        yield Rewrite(mixed.expression, mixed.reason)
    elif any(risk.parameter_risks for risk in risks_in(Y)):
        return
    elif isinstance(Y, Compound):
        if found := named_law(Y):
            yield found
    elif not isinstance(Y, RandomVariable):
        yield from _of_parts(Y)


def _given_the_total(Y: Given) -> Rewrite | None:
    N, event = Y.risk, Y.occurrence
    if not (isinstance(event, Eq) and not risks_in(event.rhs) and N in (terms := Add.make_args(event.lhs))):
        return None
    if not all(isinstance(term, Poisson) and not term.ancestors and term.mean.is_positive for term in terms):
        return None
    share = Binomial(event.rhs, N.mean / Add(*(term.mean for term in terms)))
    return Rewrite(share, Words("one of independent Poisson counts, given their total"))


def _as_tweedie(Y: Expr) -> Rewrite | None:
    if not isinstance(Y, Compound) or Y.parameter_risks:
        return None
    if not (isinstance(Y.number, Poisson) and (claim := as_gamma(Y.claim)) and less(S.Zero, Y.number.mean)):
        return None
    shape, scale = claim
    mean, power = Y.number.mean * shape * scale, (shape + 2) / (shape + 1)
    same = Tweedie(mean=mean, power=power, dispersion=tidy(scale * (shape + 1) * mean ** (1 - power)))
    return Rewrite(same, Words("a Poisson sum of gamma claims"))


def _of_parts(Y: Expr) -> Iterator[Rewrite]:
    if all(map(_is_named, risks_in(Y))) and (found := one_step(Y)):
        y = fresh("y", Y, positive=bool(bounds(Y)[0].is_nonnegative))
        yield Rewrite(found[0], Words(found[1]), (Part(P(Le(Y, y))),) * is_continuous(found[0]))
        return
    if not (Y.is_Add or Y.is_Mul or Y.is_Pow or isinstance(Y, exp | log)):
        return
    groups = independent_groups(Y.args) if Y.is_Add or Y.is_Mul else [[part] for part in Y.args]
    parts = [Y.func(*group) if len(group) > 1 else group[0] for group in groups]
    random = [part for part in parts if risks_in(part)]
    if len(independent_groups(random)) < len(random):
        return
    if Y.is_Add and (theorem := merged(random)):
        used, total, reason = theorem
        yield Rewrite(Y - Add(*used) + total, Words(reason))
    elif Y.is_Mul and len(logs := [part for part in random if isinstance(part, LogNormal)]) > 1:
        total = LogNormal(mu=Add(*(X.mu for X in logs)), sigma=Add(*(X.sigma**2 for X in logs)) ** S.Half)
        yield Rewrite(Y / Mul(*logs) * total, Words("product of independent lognormal risks"))
    elif Y not in random and (names := {part: law for part in random if not _is_named(part) and (law := _named(part))}):
        if all(_is_named(found.expression) for found in names.values()):
            same = Y.func(*(names[part].expression if part in names else part for part in parts))
            reasons = _reasons(list(names.values()))
            told = tuple(Words("{} has the law of {}.", part, found.expression) for part, found in names.items())
            yield Rewrite(same, reasons, told)


def _by_table(Y: Expr) -> Rewrite | None:
    if isinstance(Y, Indicator):
        return Rewrite(Bernoulli(resolve(P(Y.args[0]))), Words("an indicator"), (Part(P(Y.args[0])),))
    if (table := finite_law(Y)) is None:
        return None
    law = Bernoulli(tidy(table[S.One])) if set(table) == {0, 1} else Discrete({v: tidy(p) for v, p in table.items()})
    return Rewrite(law, Words("listing the outcomes"))


def _by_masses(Y: Expr) -> Rewrite | None:
    if lattice_step(Y) != 1 or isinstance(Y, Compound) or equal(resolve(P(Y >= 0)), S.Zero):
        return None
    k, span = fresh("k", Y, integer=True, nonnegative=True), Span(S.Zero, oo, integers=True)
    chance = P(And(k <= Y.args[0], Y.args[0] < k + 1) if isinstance(Y, floor) else Eq(Y, k))
    *_, (last, mass) = (part for part in pieces(as_function(chance, k, span), k, span) if part[1] != 0)
    if not (last.low.is_Integer and last.low < 3) or not equal(resolve(P(Y < 0)), S.Zero):
        return None
    if any(tidy(resolve(chance.xreplace({k: j})) - mass.xreplace({k: j})) != 0 for j in map(S, range(last.low))):
        return None
    law = count_family(factor_terms(mass.expand()) if mass.is_Add else mass, k, last.high)
    return law and Rewrite(plainest(law), Words("by the ratio of its masses"), (Chain(P(Eq(Y, k)), (Row(mass),)),))


def _by_density(Y: Expr) -> Rewrite | None:
    y, parts = survival_pieces(Y)
    inner = [(span, tail) for span, tail in parts if tail not in (0, 1)]
    if len(inner) != 1 or not is_smooth(inner[0][1], y):
        return None
    ((span, tail),) = inner
    for end, side in zip(span.ends, (1, -1), strict=True):
        if end.is_finite and not equal(tidy(one_sided(tail, y, end, side)), S(int(side > 0))):
            return None
    x = fresh(y.name, *Y.free_symbols, positive=bool(span.low.is_nonnegative))
    with span.containing(x):
        density = factored(tidy(-tail.diff(y).xreplace({y: x})))
    law = density_family(density, x, span) or _more_families(density, x, span)
    where = Words("for ") + range_of(x, *span.ends)
    working = Chain(P(x < Y), (Row(tail.xreplace({y: x}), where),)), Chain(PDF.build(Y, x), (Row(density, where),))
    return law and Rewrite(plainest(law), Words("by the form of its density"), working)


def _more_families(density: Expr, x: Expr, span: Span) -> KnownLaw | None:
    if not density.has(x):
        return Uniform(*span.ends)
    with span.containing(x):
        product = Product.of(density, x)
    order = product.powers.pop(x, S.Zero) + 1
    if span.ends != (0, oo) or product.exponent != 0 or len(product.powers) != 1:
        return None
    ((base, times),) = product.powers.items()
    constant, term = base.as_independent(x, as_Add=True)
    gamma = tidy(x * term.diff(x) / term)
    if gamma.has(x) or constant == 0 or not less(S.Zero, ratio := constant / term.xreplace({x: S.One})):
        return None
    if less(gamma, S.Zero):
        order, gamma, ratio = order + gamma * times, -gamma, 1 / ratio
    return beta_odds(-times - order / gamma, gamma, order / gamma, ratio ** (1 / gamma))
