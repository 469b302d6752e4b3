"""Counts that were each observed over their own exposure."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from sympy import Add, Basic, Dict, Dummy, Expr, Lambda, S, Symbol, Tuple

from symprem.algebra.cases.exploring import less
from symprem.algebra.digits.evaluators import Evaluator, evaluator
from symprem.algebra.exact import free_name, sequence
from symprem.algebra.notation import Notation
from symprem.algebra.systems.opaque import LongTotal, written_out
from symprem.core.domains import NATURAL, POSITIVE
from symprem.data.entries import Entry, read_count, read_number
from symprem.data.frequencies import Packed, as_ratio
from symprem.data.observations import Data, Observed, written
from symprem.data.reading import read_data
from symprem.data.sums import separated, total
from symprem.errors import InputError, LimitError
from symprem.fitting.estimation.chances import MOST_SINGLE_TERMS, Impossible, Model, logarithm
from symprem.laws.counts import Bernoulli, Binomial, Geometric, NegativeBinomial, Poisson
from symprem.probability.sums.compound import Compound


class Exposed(Data):
    """Its arguments are the data, all the exposures, and each distinct entry with the exposures that it was seen at."""

    @property
    def counts(self) -> Observed:
        return self.args[0]

    @property
    def size(self) -> Expr:
        return self.counts.size

    def typical(self) -> list[Expr]:
        scale = self.args[1].value(self.args[1].width // 2)
        return [count / scale for count in self.counts.typical()]


def for_exposure(N: Expr, exposure: Expr) -> Expr:
    """The total of so many units, each with the law of N."""
    if isinstance(N, Poisson):
        return Poisson(N.mean * exposure)
    if isinstance(N, Binomial | Bernoulli):
        return Binomial(N.trials * exposure, N.p)
    if isinstance(N, NegativeBinomial | Geometric):
        spelled = {"success": N.success} if "success" in N.tag.spelling else {"beta": N.odds}
        return NegativeBinomial(r=N.size * exposure, **spelled)
    if isinstance(N, Compound):
        return Compound(for_exposure(N.number, exposure), N.claim)
    raise InputError(
        "Fit: exposures need a Poisson, binomial or negative binomial count, or a random sum over one; "
        "for any other, give a list with a law for each observation"
    )


def read_exposed(N: Expr, data: Any, exposures: object) -> Exposed:
    for_exposure(N, S.One)
    is_counted = isinstance(data, Mapping | Dict)
    entries = sequence(list(data.keys()) if is_counted else data, "Fit: the data")
    counts, sizes = read_data(data if is_counted else entries, "Fit"), sequence(exposures, "Fit: exposures")
    if len(sizes) != len(entries):
        raise InputError(f"Fit: exposures has {len(sizes)} numbers, but the data have {len(entries)} entries")
    is_whole = isinstance(N.number if isinstance(N, Compound) else N, Binomial | Bernoulli)
    for place, size in enumerate(sizes, 1):
        if not ((ratio := as_ratio(size)) and ratio[0] > 0 and (ratio[1] == 1 or not is_whole)):
            what = f"exposure {place}"
            (NATURAL if is_whole else POSITIVE).require(read_number(size, f"Fit: {what}"), what, "Fit").check()
    times = [read_count(count, "Fit") for count in data.values()] if is_counted else [1] * len(entries)
    seen: dict[object, dict[object, int | Expr]] = defaultdict(lambda: defaultdict(int))
    every: dict[object, int | Expr] = defaultdict(int)
    for entry, size, count in zip(entries, sizes, times, strict=True):
        if isinstance(entry, Entry):
            entry, count = entry.func(*entry.args[:-1], 1), count * entry.args[-1]
        if count != 0:
            seen[entry][size] += count
            every[size] += count
    rows = (
        Tuple(read_number(x, "Fit") if not isinstance(x, Entry) else x, read_data(at, "Fit").exact)
        for x, at in seen.items()
    )
    return Exposed(counts, read_data(every, "Fit").exact, Tuple(*rows))


class PairedTotal(Notation, LongTotal, Expr):
    """The sum of Lambda((count, exposure), (formula,)) over rows of a count and its exposures."""

    is_real = is_commutative = costly = runs_on = True
    latex_form, text_form = r"\sum\nolimits_{{i}} {0:sum}", "Σ {0:sum}"

    @classmethod
    def over(cls, g: Expr, x: Dummy, e: Dummy, rows: Tuple) -> Expr:
        """With all that depends on neither taken out."""
        shares: dict[Expr, Expr] = defaultdict(lambda: S.Zero)
        for outside, inside in separated(g, x):
            for factor, of_exposure in separated(outside, e):
                shares[inside * of_exposure] += factor
        return Add(*(factor * cls(Lambda((x, e), Tuple(body)), rows) for body, factor in shares.items()))

    def shown(self) -> tuple[Basic, ...]:
        function = self.args[0]
        return (function.expr[0].xreplace({v: Dummy(f"{v.name}_i", **v.assumptions0) for v in function.variables}),)

    @cached_property
    def count_by_count(self) -> Expr:
        (x, e), body = self.args[0].variables, self.args[0].expr[0]
        return Add(*(total(body.xreplace({x: count}), e, exposures) for count, exposures in self.args[1]))

    def _eval_derivative(self, symbol: Symbol) -> Expr:
        (x, e), body = self.args[0].variables, self.args[0].expr[0]
        return self.over(body.diff(symbol), x, e, self.args[1])

    def evaluator(self) -> Evaluator:
        return evaluator(self.count_by_count)

    def sketches(self) -> dict[Basic, Basic]:
        return {values: values.sketch for values in self.atoms(Packed)}

    def written_out(self) -> Expr:
        return self if (plain := written_out(self.count_by_count)).has(LongTotal) else plain


def letters(N: Expr, data: Exposed) -> tuple[Dummy, Dummy]:
    """For a count and for its exposure."""
    return Model(N, data).variable("x"), Dummy(free_name("w", N, data), dummy_index=302, positive=True)


def exposed_log_likelihood(N: Expr, data: Exposed) -> Expr:
    counts, exposures, rows = data.args
    if not Model(N).plain or counts.size != counts.exact.size:
        return _row_by_row(N, rows)
    x, e = letters(N, data)
    for count, sizes in rows:
        is_too_many = less(for_exposure(N, sizes.extreme(-1)).support[1], count)
        if count.is_integer is False or less(count, S.Zero) or is_too_many:
            raise Impossible.of(written(count))
    terms = []
    for outside, of_count in separated(logarithm(for_exposure(N, e).mass(x)), x):
        for factor, of_exposure in separated(outside, e):
            body = of_count * of_exposure
            if body.has(x) and body.has(e):
                terms.append(PairedTotal.over(factor * body, x, e, rows))
            else:
                terms.append(total(factor * body, *((x, counts.exact) if body.has(x) else (e, exposures))))
    return Add(*terms)


def _row_by_row(N: Expr, rows: Tuple) -> Expr:
    if sum(sizes.width for _, sizes in rows) > MOST_SINGLE_TERMS:
        raise LimitError(
            f"this law or these entries are fitted row by row, to {MOST_SINGLE_TERMS} distinct rows at most"
        )
    terms = (
        times * written_out(Model(for_exposure(N, size)).log_likelihood(read_data([entry], "Fit")))
        for entry, sizes in rows
        for size, times in sizes.pairs()
    )
    return Add(*terms)
