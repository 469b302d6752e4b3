"""Bayes' theorem: the prior times the likelihood, normalised."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NoReturn

from sympy import Add, Basic, Expr, Integral, Mul, S, Symbol, Tuple, oo

from symprem.algebra.calculus.kernels import Product
from symprem.algebra.cases.exploring import equal, holds, in_this_case
from symprem.algebra.cases.infinity import settle
from symprem.algebra.cases.signs import is_positive
from symprem.algebra.digits.decimals import short_or_rounded
from symprem.algebra.digits.evaluators import is_costly
from symprem.algebra.exact import free_name
from symprem.algebra.notation import Notation
from symprem.algebra.piecewise.pieces import Span, checked_pieces
from symprem.algebra.special.large import power
from symprem.algebra.special.switches import Indicator
from symprem.core.domains import Requirement
from symprem.core.origins import DATA, note_origin
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.risk import RandomVariable, Risks, copied, fix, risks_in
from symprem.core.rules import Line, Table, Words, Working
from symprem.core.statements import Distributed, Equal
from symprem.credibility.bayesian.likelihood import (
    as_observations,
    by_formula,
    chance,
    chance_of,
    chances,
    chances_of,
    check_variety,
    plain_law,
    substituted,
)
from symprem.credibility.bayesian.priors import Prior, normalised
from symprem.credibility.model import MOST_ROWS
from symprem.data.frequencies import Packed
from symprem.data.observations import Data, Observed, written
from symprem.data.reading import read_draws
from symprem.errors import DomainError, UndecidedError, UndefinedError
from symprem.laws.continuous import ContinuousLaw
from symprem.laws.density import Density
from symprem.laws.finite import Discrete
from symprem.laws.recognising import density_family
from symprem.probability.classes import State, classes, in_class
from symprem.probability.conditioning import check_random_parameters
from symprem.probability.derived_laws import Mixture
from symprem.probability.outcomes import merge, stand_in
from symprem.probability.quantities import mean

_FEW_OBSERVATIONS = 12


class _Discrete(Discrete):
    """Its probabilities were divided by their sum here, so they need no check."""

    def requirements(self) -> Iterator[Requirement]:
        return iter(())


class _Mixture(Mixture):
    requirements = _Discrete.requirements


class _Proportional(Notation, Basic):
    def forms(self) -> tuple[str, str]:
        rest = [f"{{{place}}}" for place in range(1, len(self.args))]
        latex, text = r"\pi\left({0} \mid \text{{data}}\right)", "π({0} | data)"
        return r" \propto ".join([latex, *rest]), " ∝ ".join([text, *rest])


class _Times(Notation, Basic):
    latex_form, text_form = r"{0:sum} \times {1:sum}", "{0:sum} × {1:sum}"


@dataclass
class Tabled:
    """Finitely many classes, each with a prior probability and a likelihood."""

    shared: Risks
    rows: list[tuple[State, Expr, Expr]]
    proportional: bool

    @property
    def evidence(self) -> Expr:
        return Add(*(prior * likelihood for _, prior, likelihood in self.rows))

    def possible(self) -> list[tuple[State, Expr]]:
        """The classes that the data leave, with their posterior probabilities."""
        evidence = self.evidence
        return [(state, prior * likelihood / evidence) for state, prior, likelihood in self.rows if likelihood != 0]

    def working(self, extra: tuple[Basic, list[Expr]] | None = None) -> Working:
        """The table, perhaps with one more column for the possible classes."""
        if len(self.rows) > MOST_ROWS:
            return ()
        likelihood = Words("likelihood, up to a factor" if self.proportional else "likelihood")
        header = [*self.shared, Words("prior"), likelihood, Words("posterior"), *(extra[:1] if extra else ())]
        evidence, values, rows = self.evidence, iter(extra[1] if extra else ()), []
        for state, prior, weight in self.rows:
            numbers = [*(state[risk] for risk in self.shared), prior, weight, prior * weight / evidence]
            last = [short_or_rounded(next(values)) if weight != 0 else Words("")] if extra else []
            rows.append((*map(short_or_rounded, numbers), *last))
        return (Table(tuple(header), tuple(rows)),)

    def law(self, Y: Expr) -> Expr:
        parts = [(p, copied(in_class(Y, state), keep_names=True)) for state, p in self.possible()]
        if len(parts) == 1:
            return parts[0][1]
        return _Mixture(parts) if risks_in(*(y for _, y in parts)) else _Discrete(merge((y, p) for p, y in parts))


@dataclass
class Replaced:
    """One continuous parameter, whose place a risk with the posterior law takes."""

    parameter: RandomVariable
    posterior: ContinuousLaw
    lines: Working

    def law(self, Y: Expr) -> Expr:
        return copied(fix(Y, {self.parameter: self.posterior}), keep_names=True)


@dataclass
class Weighted:
    """Any other prior: a posterior mean is a ratio of prior means, weighted by the likelihood."""

    likelihood: Expr

    def mean(self, g: Expr) -> Expr:
        return mean(g * self.likelihood) / mean(self.likelihood)


def update(X: Expr, data: Data, shared: Risks, name: str = "") -> Tabled | Replaced | Weighted:
    """The law of the shared parameters given the data. A new risk for a single parameter gets the `name`."""
    if is_abstract(X):
        raise UndecidedError("Bayes' theorem needs the whole laws of the risk and its parameters, not their moments")
    check_random_parameters(Tuple(X, *data.events))
    if (states := classes(shared)) is not None:
        return _tabled(X, data, shared, states)
    likelihood = _likelihood(X, data, shared)
    parameter = shared[0]
    prior = parameter if isinstance(parameter, Prior) else plain_law(parameter)
    if len(shared) == 1 and isinstance(prior, ContinuousLaw) and not prior.ancestors:
        found = _replaced(parameter, prior, likelihood, name or f"{parameter.label or 'Theta'}_post")
        return found or _impossible(X, data, shared)
    evidence = resolve(mean(likelihood))
    if evidence is oo:
        _not_normalisable()
    return _impossible(X, data, shared) if _vanishes(evidence) else Weighted(likelihood)


def _vanishes(evidence: Expr) -> bool:
    return evidence == 0 or (not evidence.is_positive and equal(evidence, S.Zero))


def _likelihood(X: Expr, data: Data, shared: Risks) -> Expr:
    events = Mul(*(chance_of(event, shared) ** times for event, times in Counter(data.events).items()))
    if (kernel := by_formula(X, data, shared)) is None:
        X, data = as_observations(X, data)
        if (kernel := by_formula(X, data, shared)) is None:
            check_variety(data)
            kernel = Mul(*(chance(X, value, shared) ** times for value, times in data.distinct()))
    return kernel * events


def _tabled(X: Expr, data: Data, shared: Risks, states: list[tuple[State, Expr]]) -> Tabled:
    # A short list gets its true likelihoods, as a solution by hand would.
    short = isinstance(data, Observed) and data.size <= _FEW_OBSERVATIONS and isinstance(data.exact, Packed)
    kernel = None if short else by_formula(X, data, shared)
    if kernel is not None:
        columns = [[in_this_case(_decided(substituted(kernel, state))) for state, _ in states]]
    else:
        Y, observed = as_observations(X, data)
        check_variety(observed)
        risks = [fix(Y, state) for state, _ in states]
        columns = [[power(p, S(times)) for p in chances(risks, value)] for value, times in observed.distinct()]
    for event, times in Counter(data.events).items():
        columns.append([p**times for p in chances_of(event, [state for state, _ in states])])
    rows = [(state, p, settle(Mul(*(column[j] for column in columns)))) for j, (state, p) in enumerate(states)]
    table = Tabled(shared, rows, kernel is not None)
    if any(likelihood is oo for _, _, likelihood in rows):
        _not_normalisable()
    return _impossible(X, data, shared) if _vanishes(table.evidence) else table


def _decided(expr: Expr) -> Expr:
    """The expression with each indicator replaced by its value in the current case."""
    return expr.xreplace({node: S(int(holds(node.args[0]))) for node in expr.atoms(Indicator)})


def _replaced(parameter: RandomVariable, prior: ContinuousLaw, likelihood: Expr, name: str) -> Replaced | None:
    """None if the data are impossible."""
    own = prior.formula.variables[0].name if isinstance(prior, Density) else ""
    letter = own or (parameter.label.lower() if parameter.label[:1].isupper() else "theta")
    taken = (*likelihood.free_symbols, *prior.free_symbols)
    t, _ = stand_in(prior, letter if free_name(letter, *taken) == letter else free_name("t", *taken))
    span, likelihood = Span(*prior.support), fix(likelihood, {parameter: t})
    density = prior.kernel(t) if isinstance(prior, Prior) else prior.density(t)
    density = density.as_independent(t, as_Add=False)[1]
    parts = [(part, f) for part, f in checked_pieces(likelihood * density, t, span) if f != 0]
    if not parts:
        return None
    span = Span(parts[0][0].low, parts[-1][0].high)
    kernel = _collected(parts[0][1], t, span) if len(parts) == 1 else likelihood * density
    where = Words("likelihood times prior")
    lines: Working = (Line(_Proportional(t, *dict.fromkeys([_Times(likelihood, density), kernel])), where),)
    if len(parts) == 1 and (law := density_family(kernel, t, span)) is not None:
        law = _posterior(law, parameter, name)
        return Replaced(parameter, law, (*lines, Line(Distributed(law))))
    law, total = normalised(kernel, t, span)
    if law is None:
        return _not_normalisable() if total is oo else None
    integral = Line(
        Equal(Integral(kernel, (t, span.low, span.high)), short_or_rounded(total) if is_costly(total) else total),
        Words("the constant that makes it a density"),
    )
    law = _posterior(law, parameter, name)
    return Replaced(parameter, law, (*lines, integral, Line(Distributed(law))))


def _posterior(law: ContinuousLaw, parameter: RandomVariable, name: str) -> ContinuousLaw:
    note_origin(law.tag.serial, parameter, {DATA: S.true})
    return law.named(name)


def _collected(f: Expr, t: Symbol, span: Span) -> Expr:
    """f without constant factors, and with the powers of each base together."""
    with span.containing(t):
        product = Product.of(f, t)
    product.constant, product.exponent = S.One, Add(*map(_signed, Add.make_args(product.exponent)))
    return product.as_expr()


def _signed(term: Expr) -> Expr:
    """The term with the minus sign of a negative bracket in front."""
    flipped = [factor for factor in Mul.make_args(term) if factor.is_Add and is_positive(-factor)]
    return Mul(-1, -flipped[0], term / flipped[0]) if flipped else term


def _not_normalisable() -> NoReturn:
    raise UndefinedError("the posterior cannot be normalised: likelihood times prior has an infinite integral")


def _impossible(X: Expr, data: Data, shared: Risks) -> NoReturn:
    """Name an observation that is impossible on its own, if there is one."""
    entries = [*(value for value, _ in data.distinct()), *data.events] if isinstance(data, Observed) else []
    if len(entries) > MOST_ROWS:
        entries = [*data.ends(-1), *data.ends(1), *entries[:MOST_ROWS]]
    if len(entries) == 1:
        raise DomainError(f"{data.name(entries[0])} is impossible, whatever the parameters are")
    for entry in entries:
        update(X, read_draws([entry], X, "the data"), shared)
    listing = ", ".join(map(written, entries)) if 0 < len(entries) <= _FEW_OBSERVATIONS else str(data)
    raise DomainError(f"the data {listing} are impossible: no value of the parameters allows them all")
