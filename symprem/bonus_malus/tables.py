"""What a student writes down for a bonus-malus system: its rules, its matrix, its equations and their solution."""

from collections.abc import Collection, Sequence
from functools import partial

from sympy import Basic, Expr, S

from symprem.algebra.cases.exploring import by_cases
from symprem.algebra.cases.signs import assuming
from symprem.algebra.digits.decimals import short_or_rounded
from symprem.algebra.notation import Notation
from symprem.algebra.spelled import Called, Factors, Kept, done, letter, sum_of
from symprem.algebra.tidy import weight
from symprem.bonus_malus.quantities import Averaged, Efficiency, MeanPremium, Reached, Relativity, Stationary
from symprem.bonus_malus.scale import Scale
from symprem.core.quantity import Deferred
from symprem.core.rewriting import standing_facts, value_of
from symprem.core.rules import Line, Table, Words
from symprem.core.statements import Equal
from symprem.credibility.empirical.estimates import shown

MOST_LEVELS, _MOST_YEARS, _WIDEST_ROW = 8, 10, 60
Blocks = tuple[Words | Line | Table, ...]


class Of(Notation, Expr):
    """A name with what it is a function of."""

    is_commutative = True

    def forms(self) -> tuple[str, str]:
        slots = ", ".join(f"{{{j}}}" for j in range(1, len(self.args)))
        return rf"{{0}}\left({slots}\right)", f"{{0}}({slots})"


def for_one(quantity: Averaged) -> Expr:
    """The value for one policyholder in every case."""
    with assuming(*standing_facts(quantity)):
        return by_cases(partial(quantity.scale.for_one, quantity))


def named_for_one(quantity: Averaged) -> Expr:
    shared = quantity.scale.shared
    return Called(Of(quantity, *shared), for_one(quantity)) if shared else quantity


def is_visited(scale: Scale, level: int) -> bool:
    return for_one(Stationary.build(scale, level)) != 0


def about_one(scale: Scale, start: str) -> Words:
    """The start of a sentence, which is about one policyholder."""
    if not scale.shared:
        return Words(start)
    return Words("Given ") + Words.listing(scale.shared) + f", {start[0].lower()}{start[1:]}"


def model(scale: Scale) -> Blocks:
    width, prices = len(scale.rules[0]), scale.premiums
    claims = [f"{k} claim{'s' * (k != 1)}" if k < width - 1 else f"{k} or more" for k in range(width)]
    header = map(Words, ["level", *["premium"] * bool(prices), *claims])
    rows = tuple((S(i), *prices[i : i + 1], *map(S, row)) for i, row in enumerate(scale.rules))
    lead = Words("Each year a policyholder has a number of claims with the law of {}, ", scale.claims)
    lead += Words("keeps the same ") + Words.listing(scale.shared) + ", " if scale.shared else ""
    return lead + "and moves to the level in this table:", Table(tuple(header), rows)


def _letters(scale: Scale) -> dict[tuple[int, bool], Expr]:
    """For each way to move, its probability as a fraction or a letter."""
    ways = sorted({(k, k == len(row) - 1) for row in scale.rows for k in range(len(row))}, key=lambda way: way[::-1])
    values = {way: value_of(scale.chance(*way)) for way in ways}
    if all(value.is_Rational and value.q < 10**6 for value in values.values()):
        return values
    taken = {symbol.name for symbol in scale.free_symbols}
    p, q = ("u", "v") if any(name.startswith(("p_", "q_")) for name in taken) else ("p", "q")
    return {
        (k, more): value if value in (0, 1) else letter(f"{q if more else p}_{k}", value)
        for (k, more), value in values.items()
    }


def _entries(scale: Scale) -> list[list[Expr]]:
    letters = _letters(scale)

    def entry(i: int, j: int) -> Expr:
        terms = [letters[way] for way in scale.ways(i, j) if letters[way] != 0]
        return sum(terms, S.Zero) if all(term.is_Rational for term in terms) else sum_of(terms)

    return [[entry(i, j) for j in scale.levels] for i in scale.levels]


def _chances(scale: Scale) -> list[Line]:
    lines = []
    for way, name in _letters(scale).items():
        if isinstance(name, Called):
            value = done(name)
            lines.append(Line(Equal(name, scale.chance(*way), *dict.fromkeys([value, short_or_rounded(value)]))))
    return lines


def matrix(scale: Scale) -> Blocks:
    """A wide one comes in several tables."""
    entries = [[short_or_rounded(done(e)) if done(e).is_number else e for e in row] for row in _entries(scale)]
    tables = [
        Table(
            (Words("from"), *(Words(f"to {j}") for j in scale.levels[part])),
            tuple((S(i), *row[part]) for i, row in enumerate(entries)),
        )
        for part in (slice(first, first + MOST_LEVELS) for first in scale.levels[::MOST_LEVELS])
    ]
    return *_chances(scale), about_one(scale, "The transition matrix is"), *tables


def balance(scale: Scale) -> Blocks:
    """The matrix, the balance equations and their solution for one policyholder."""
    if len(scale.levels) > MOST_LEVELS:
        return (about_one(scale, "The stationary law solves the balance equations of these rules, and adds up to 1."),)
    law = [Stationary.build(scale, level) for level in scale.levels]
    names, entries = list(map(named_for_one, law)), _entries(scale)
    lines = []
    for j, name in enumerate(names):
        inflow = [(row[j], origin) for row, origin in zip(entries, names, strict=True) if row[j] != 0]
        lines.append(Line(Equal(name, sum_of([x if p == 1 else Factors(Kept(p), x) for p, x in inflow]))))
    return (
        *matrix(scale),
        Words("In the stationary state, each level holds what arrives there in a year:"),
        *lines,
        Line(Equal(sum_of(names), S.One)),
    )


def solution(scale: Scale) -> Blocks:
    law = [Stationary.build(scale, level) for level in scale.levels]
    values = list(map(for_one, law))
    if len(law) > MOST_LEVELS and not all(value.is_number for value in values):
        return ()
    lines = (Line(Equal(named_for_one(pi), *forms(value))) for pi, value in zip(law, values, strict=True))
    return Words("The solution is"), *lines


def forms(value: Expr) -> list[Expr]:
    """A short fraction with its decimal, or the one form that a reader can use."""
    is_fraction = value.is_Rational and 100 <= value.q < 10**6
    return list(dict.fromkeys([value] * is_fraction + [short_or_rounded(value)]))


def year_by_year(scale: Scale, years: Expr) -> Blocks:
    """The law in the first years and in the last, if that fits a page."""
    if not years.is_Integer:
        return ()
    listed = [*range(min(years, _MOST_YEARS)), years]
    rows = [(S(n), *(short_or_rounded(for_one(Reached.build(scale, i, n))) for i in scale.levels)) for n in listed]
    if any(sum(map(weight, row)) > _WIDEST_ROW for row in rows):
        return ()
    header = Words("year"), *(Words(f"level {i}") for i in scale.levels)
    return about_one(scale, "Each year's law is the one before it times the matrix:"), Table(header, tuple(rows))


def transition_report(scale: Scale, digits: int, steps: bool) -> Blocks:
    return *model(scale) * steps, *matrix(scale)


def _stated(quantity: Basic, value: Basic, reason: Words | None = None) -> Line:
    if isinstance(value, Deferred) and value == Deferred.of(quantity):
        return Line(quantity, Words("no closed form in the symbols"))
    return Line(Equal(quantity, value), reason)


def _results(columns: Sequence[Sequence[Basic | None]], titles: Sequence[str], digits: int) -> Blocks:
    """A table by level, or lines where the values are formulas."""
    values = [[None if quantity is None else value_of(quantity) for quantity in column] for column in columns]
    if all(value is None or value.is_number for column in values for value in column):
        is_long = any(value is not None and shown(value, digits).is_Float for column in values for value in column)
        cells = [[Words("none") if x is None else shown(x, digits, is_long) for x in column] for column in values]
        rows = tuple((S(i), *row) for i, row in enumerate(zip(*cells, strict=True)))
        return (Table(tuple(map(Words, ("level", *titles))), rows),)
    pairs = (pair for column, found in zip(columns, values, strict=True) for pair in zip(column, found, strict=True))
    return tuple(_stated(quantity, value) for quantity, value in pairs if quantity is not None)


def report(scale: Scale, fields: Collection[str], digits: int, steps: bool) -> Blocks:
    columns: list[list[Basic | None]] = [[Stationary.build(scale, level) for level in scale.levels]]
    lead = Words("Over the portfolio, the levels have these shares" if scale.shared else "The stationary law is")
    if "relativities" in fields:
        columns.append([Relativity.build(scale, i) if is_visited(scale, i) else None for i in scale.levels])
        lead += ", and these relativities by Norberg's formula"
    results = _results(columns, ("stationary probability", "relativity")[: len(columns)], digits)
    working = (*model(scale), *balance(scale), *(solution(scale) if scale.shared else ())) if steps else ()
    lines = []
    for field, kind, reason in _TOTALS:
        if field in fields:
            value = value_of(quantity := kind.build(scale))
            lines.append(_stated(quantity, shown(value, digits) if value.is_number else value, Words(reason)))
    return *working, lead + ":", *results, *lines


_TOTALS = ("mean_premium", MeanPremium, "the mean premium"), ("efficiency", Efficiency, "Loimaranta's efficiency")
