"""The lines and tables of a reserve's calculation, for a whole report and for the page of one result."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import TypeAlias

from sympy import Add, Basic, Expr, Float, Min, Rational, S, sqrt

from symprem.algebra.digits.decimals import decimal
from symprem.algebra.notation import Written
from symprem.algebra.spelled import Called, Factors, Kept, Minus, Over, Terms, sum_of
from symprem.algebra.tidy import tidy
from symprem.core.rules import Chain, Row, Table, Words, Working
from symprem.errors import UndefinedError
from symprem.reserving.mack import Mack
from symprem.reserving.projection import BENKTANDER, BORNHUETTER_FERGUSON, CAPE_COD, CHAIN_LADDER, Projection
from symprem.reserving.quantities import name_of

MOST_TERMS = 10
_WORKING_DIGITS, _MOST_SQUARES, _TABLE_WIDTH = 6, 4, 96
Cell: TypeAlias = Basic | Words


def notation(latex: str, text: str = "") -> Written:
    return Written.of(*(form.replace("{", "{{").replace("}", "}}") for form in (latex, text or latex)))


def near(value: Expr, digits: int = _WORKING_DIGITS) -> Expr:
    """A whole number or a short decimal as it is; another number rounded, but not before its point."""
    if not value.is_number:
        return tidy(value)
    if value.is_Integer:
        return value
    if value.is_Rational and 10**4 % value.q == 0:
        return decimal(value, len(str(abs(value.p) * 10**4 // value.q).rstrip("0")))
    number = decimal(value, digits)
    return decimal(value, len(str(int(abs(number)))) + 1) if 10 ** (digits - 1) <= abs(number) < 10**15 else number


def _is_short(value: Expr) -> bool:
    return not value.is_number or value.is_Rational and abs(value.p) * value.q < 10**6


def put(value: Expr) -> Expr:
    """A value as it goes into a line of working."""
    return Kept(tidy(value) if _is_short(value) else near(value))


def _is_rounded(shown: Expr, value: Expr) -> bool:
    return bool(shown.is_Float and Rational(str(shown)) != value)


def line(name: Written, forms: Iterable[Expr], value: Expr, reason: str = "") -> Chain:
    rows = [Row(form, approximate=form.has(Float)) for form in forms]
    if _is_short(value) and not (value.is_Rational and 10**4 % value.q == 0):
        rows.append(Row(tidy(value)))
    if value.is_number:
        rows.append(Row(shown := near(value), approximate=_is_rounded(shown, value)))
    first = Row(rows[0].expression, Words(reason) if reason else None, rows[0].approximate)
    return Chain(Called(name, value), (first, *rows[1:]))


def _as_it_is(text: str) -> Words:
    return Words(text.replace("{", "{{").replace("}", "}}"))


def _label(names: Sequence[str], j: int) -> Cell:
    return _as_it_is(names[j]) if names else S(j)


def _side_by_side(header: Sequence[Cell], rows: Sequence[Sequence[Cell]]) -> list[Table]:
    """One table, or several with the same first column if it is too wide for a page. Rows may be short."""
    sizes = [2 + max(len(str(row[j])) for row in (header, *rows) if j < len(row)) for j in range(len(header))]
    groups: list[list[int]] = [[0, 1]]
    for j in range(2, len(header)):
        if sum(sizes[k] for k in groups[-1]) + sizes[j] > _TABLE_WIDTH:
            groups.append([0])
        groups[-1].append(j)

    def part(row: Sequence[Cell], group: list[int]) -> tuple[Cell, ...]:
        return tuple(row[j] if j < len(row) else Words("") for j in group)

    return [Table(part(header, g), tuple(part(row, g) for row in rows if len(row) > g[1])) for g in groups]


_I, _K, _CLAIMS = notation("i"), notation("k"), notation("C_{i,k}", "C_ik")
_LATEST, _REMAINING, _PRIOR, _PREMIUM = map(notation, ("L_i", "F_i", "A_i", "P_i"))


class Workings:
    def __init__(self, projection: Projection) -> None:
        self.projection, self.triangle, self.mack = projection, projection.triangle, Mack(projection)
        self.method = projection.method

    def name(self, letter: str, index: int | str | None = None, method: str = "") -> Written:
        return notation(*name_of(letter, index, method or self.method))

    def _grid(self, rows: Sequence[Sequence[Expr]]) -> list[Table]:
        triangle = self.triangle
        corner = Words("origin") if triangle.origins else notation(r"i \backslash k", r"i \ k")
        header = [corner, *(_label(triangle.ages, k) for k in range(triangle.width))]
        return _side_by_side(header, [[_label(triangle.origins, i), *map(near, row)] for i, row in enumerate(rows)])

    def _by_origin(self, columns: dict[Cell, Sequence[Cell]], totals: Sequence[Cell] = ()) -> list[Table]:
        origins = self.triangle.origins
        rows = [[_label(origins, i), *row] for i, row in enumerate(zip(*columns.values(), strict=True))]
        last = [[Words("total"), *totals]] * bool(totals)
        return _side_by_side([Words("origin") if origins else _I, *columns], [*rows, *last])

    def data(self) -> Working:
        triangle = self.triangle
        counted = ", both counted from 0:" if triangle.origins else ":"
        claims = Words("cumulative claims {} of origin period {} after development period {}", _CLAIMS, _I, _K)
        cumulative = self._grid(triangle.rows)
        if not triangle.incremental:
            return Words("These are the ") + claims + counted, *cumulative
        lead, adding = Words("These are the claims of each period alone:"), Words("Adding along the rows gives the ")
        return lead, *self._grid(triangle.given), adding + claims + counted, *cumulative

    def factor_forms(self, k: int) -> list[Expr]:
        links = self.triangle.links(k)
        before, after = (sum_of(list(map(Kept, column))) for column in zip(*links, strict=True))
        totals = Over(*map(Kept, reversed(self.triangle.sums(k))))
        is_lowest = self.triangle.sums(k) == self.projection.factors[k].as_numer_denom()[::-1]
        return [Over(after, before)] * (len(links) <= MOST_TERMS) + [totals] * (len(links) > 1 and not is_lowest)

    def factors(self) -> Working:
        formula = notation(r"f_k = \sum_i C_{i,k+1} \big/ \sum_i C_{i,k}", "f_k = Σ C_i,k+1/Σ C_ik")
        lines = (line(self.name("f", k), self.factor_forms(k), f) for k, f in enumerate(self.projection.factors))
        return Words("The development factors are {}, summed over the rows that have both columns.", formula), *lines

    def remaining_form(self, i: int) -> list[Expr]:
        """The factors that row i has yet to pass."""
        tail = self.projection.tail
        return [*self.projection.factors[len(self.triangle.rows[i]) - 1 :], *[tail] * (tail != 1)]

    def legend(self) -> Words:
        tail = self.projection.tail
        words = Words("Row {} has the latest claims {}, and {} is the product of", _I, _LATEST, _REMAINING)
        words += " the factors that it has yet to pass"
        return words + (Words(".") if tail == 1 else Words(" and the tail factor {}.", tail))

    def used_premiums(self) -> Working:
        projection = self.projection
        columns: dict[Cell, Sequence[Expr]] = {
            _LATEST: self.triangle.latest,
            _PREMIUM: projection.volumes,
            _REMAINING: projection.remaining,
            (used := notation("P_i/F_i")): projection.used_premiums,
        }
        words = Words(" Of its premium {}, the part {} has been used up.", _PREMIUM, used)
        return self.legend() + words, *self._by_origin({key: list(map(near, v)) for key, v in columns.items()})

    def _method(self) -> Working:
        """How a row's reserve and ultimate are found."""
        (U, u), (R, r) = (name_of(letter, "i", self.method) for letter in "UR")
        if self.method == CHAIN_LADDER:
            formulas = notation("U_i = L_i F_i"), notation("R_i = U_i - L_i")
            return (self.legend() + Words(" The chain ladder gives it the ultimate {} and the reserve {}.", *formulas),)
        first, plain = name_of("U", "i", BORNHUETTER_FERGUSON)
        base = {BENKTANDER: (first, plain), CAPE_COD: (r"\kappa P_i", "κ P_i")}.get(self.method, ("A_i", "A_i"))
        words = Words(
            f"The {self.method} reserve is {{}}, and the ultimate is {{}}.",
            notation(rf"{R} = (1 - 1/F_i)\,{base[0]}", f"{r} = (1 - 1/F_i) {base[1]}"),
            notation(f"{U} = L_i + {R}", f"{u} = L_i + {r}"),
        )
        if self.method == CAPE_COD:
            used = Over(put(Add(*self.triangle.latest)), put(Add(*self.projection.used_premiums)))
            ratio = line(self.name("κ"), [used], self.projection.loss_ratio, "loss ratio on the used-up premiums")
            return *self.used_premiums(), ratio, words
        prior = Words(" Its prior ultimate is {}", _PRIOR)
        if self.method == BENKTANDER:
            updated = notation(rf"{first} = L_i + (1 - 1/F_i)\,A_i", f"{plain} = L_i + (1 - 1/F_i) A_i")
            prior += Words(", which Bornhuetter-Ferguson turns into {}", updated)
        return (self.legend() + prior + ". " + words,)

    def _completed(self) -> Working:
        if self.method == CHAIN_LADDER:
            lead = Words("Multiplying each row on by the factors completes the triangle:")
        else:
            lead = Words("Spreading each reserve over the periods by the factors' pattern completes the triangle:")
        return lead, *self._grid(self.projection.completed)

    def _results(self, digits: int = _WORKING_DIGITS, errors: Sequence[Cell] = ()) -> list[Table]:
        projection = self.projection
        columns: dict[Cell, Sequence[Expr]] = {_LATEST: self.triangle.latest, _REMAINING: projection.remaining}
        if self.method in (BORNHUETTER_FERGUSON, BENKTANDER):
            columns[_PRIOR] = projection.volumes
        if self.method in (BENKTANDER, CAPE_COD):
            is_cape_cod = self.method == CAPE_COD
            key = notation(r"\kappa P_i", "κ P_i") if is_cape_cod else self.name("U", "i", BORNHUETTER_FERGUSON)
            columns[key] = projection.expected
        columns |= {self.name("U", "i"): projection.ultimates, self.name("R", "i"): projection.reserves}
        shown: dict[Cell, Sequence[Cell]] = {key: [near(v, digits) for v in values] for key, values in columns.items()}
        totals = [Words("") if key == _REMAINING else near(Add(*values), digits) for key, values in columns.items()]
        if errors:
            shown[self.name("se", "i")] = errors[:-1]
        return self._by_origin(shown, [*totals, *errors[-1:]])

    def projecting(self) -> Working:
        """From the factors to each row's reserve."""
        if self.method == CHAIN_LADDER:
            return *self.factors(), *self._completed(), *self._method(), *self._results()
        return *self.factors(), *self._method(), *self._results(), *self._completed()

    def variances(self, columns: Iterable[int]) -> Working:
        """Those of these columns, and of the earlier ones that they are extrapolated from."""
        needed = set(columns)
        for k in reversed(range(self.triangle.width - 1)):
            if k in needed and len(self.mack.links(k)) < 2:
                needed |= {k - 1, k - 2}
        words = Words(
            "In Mack's model the variance of {} is {}, given the past. From the {} link ratios of a column, {}.",
            notation("C_{i,k+1}", "C_i,k+1"),
            notation(r"\sigma_k^2\,C_{i,k}", "σ_k² C_ik"),
            notation("n_k"),
            notation(
                r"\sigma_k^2 = \sum_i C_{i,k}\,(C_{i,k+1}/C_{i,k} - f_k)^2/(n_k - 1)",
                "σ_k² = Σ C_ik (C_i,k+1/C_ik - f_k)²/(n_k - 1)",
            ),
        )
        return words, *map(self._variance, sorted(needed))

    def _variance(self, k: int) -> Chain:
        links, value = self.mack.links(k), self.mack.variance(k)
        if len(links) < 2:
            a, b = (Called(_sigma(j), self.mack.variance(j)) for j in (k - 2, k - 1))
            if self.mack.variance(k - 2) == 0:
                return line(_sigma(k), [a], value, "Mack's rule for one link ratio")
            square = Called(notation(rf"\sigma_{{{k - 1}}}^4", f"σ_{k - 1}⁴"), self.mack.variance(k - 1) ** 2)
            return line(
                _sigma(k), [Min(Over(square, a), a, b, evaluate=False)], value, "Mack's rule for one link ratio"
            )
        f = Called(self.name("f", k), self.projection.factors[k])
        squares = [Factors(Kept(a), Terms(Over(Kept(b), Kept(a)), Minus(f)) ** 2) for a, b in links]
        total = sum_of(squares) if len(links) <= _MOST_SQUARES else put(value * (len(links) - 1))
        return line(_sigma(k), [Over(total, Kept(S(len(links) - 1))) if len(links) > 2 else total], value)

    def error_formula(self, origin: int | None) -> Words:
        """For one row, or for the total."""
        formula = notation(r"V_k^2\,(\sigma_k^2/f_k^2)\,(1/T_k + 1/S_k)", "V_k² (σ_k²/f_k²) (1/T_k + 1/S_k)")
        S_k, T_k, V_k = map(notation, ("S_k", "T_k", "V_k"))
        words = Words("Each factor {} that is used adds {} to the mean squared error. ", notation("f_k"), formula)
        words += Words("Here {} is the denominator of the factor, ", S_k)
        whose = "the sum of the claims that it multiplies" if origin is None else "the row's claims in that column"
        theirs = "the sum of their ultimates" if origin is None else "its ultimate"
        words += Words(f"{{}} {whose}, and {{}} {theirs}.", T_k, V_k)
        return words + " The tail factor is taken as known." * (self.projection.tail != 1)

    def error_terms(self, origin: int | None) -> tuple[Table, list[Expr]]:
        """The terms of the mean squared error, in a table and alone."""
        projection, rows, terms = self.projection, [], []
        for k, group in self.mack.open_rows(origin).items():
            claims = Add(*(projection.completed[i][k] for i in group))
            ultimate = Add(*(projection.ultimates[i] for i in group))
            terms.append(self.mack.term(k, group))
            rows.append((S(k), *map(near, (self.triangle.sums(k)[0], claims, ultimate, terms[-1]))))
        header = (_K, *map(notation, ("S_k", "T_k", "V_k")), Words("term"))
        return Table(header, tuple(rows)), terms

    def _errors(self, digits: int) -> tuple[list[Cell], Words]:
        """The standard error of each row and of the total, and a word on them."""
        errors: list[Cell] = []
        remark = Words("The last column has Mack's standard errors.")
        for origin in (*range(len(self.triangle.rows)), None):
            try:
                errors.append(near(self.mack.standard_error(origin), digits))
            except UndefinedError as error:
                errors.append(Words("undefined"))
                remark = _as_it_is(f"{error}.")
        return errors, remark

    def _total_error(self) -> Working:
        with suppress(UndefinedError):
            if columns := self.mack.open_rows(None):
                table, terms = self.error_terms(None)
                total = line(self.name("se"), [sqrt(put(Add(*terms)))], self.mack.standard_error(), "all rows together")
                return *self.variances(columns), self.error_formula(None), table, total
        return ()

    def report(self, digits: int, steps: bool, with_errors: bool) -> Working:
        errors, remark = self._errors(digits) if with_errors else ([], Words(""))
        summary = (*self._method(), *self._results(digits, errors), *[remark] * with_errors)
        if not steps:
            factors = [[S(k), near(f, digits)] for k, f in enumerate(self.projection.factors)]
            return *_side_by_side([_K, notation("f_k")], factors), *summary
        if self.method != CHAIN_LADDER:
            return *self.data(), *self.factors(), *summary, *self._completed()
        mack = self._total_error() if with_errors else ()
        return *self.data(), *self.factors(), *self._completed(), *mack, *summary


def _sigma(k: int) -> Written:
    return notation(rf"\sigma_{{{k}}}^2", f"σ_{k}²")


def added(values: Sequence[Expr]) -> Expr:
    """A sum term by term if they are few, and otherwise its value."""
    return sum_of([Kept(tidy(v)) for v in values]) if len(values) <= MOST_TERMS else Kept(Add(*values))
