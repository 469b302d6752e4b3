"""What the two notations share."""

from collections.abc import Callable, Iterable

from flint import fmpz
from sympy import Add, Basic, Expr, Integral, Max, Mul, Rational, S, Sum, Symbol, exp, log

from symprem.algebra.notation import Notation, TextbookPrinter
from symprem.algebra.ordering import order_key
from symprem.algebra.spelled import Factors, Kept, Minus, Over, Spelled, Terms, bare
from symprem.core.quantity import Deferred
from symprem.core.risk import RandomVariable, risks_in
from symprem.render.order import fraction_parts, is_negative, terms_in_order
from symprem.render.style import current_style, in_decimals

_LONGEST_INTEGER = 48
_LONGEST_LIST = 40
_LONGEST_SUM = 12


class Textbook(TextbookPrinter):
    """What the two notations share."""

    _print: Callable[[Basic], str]
    elide: bool
    dots: str
    space: str
    times: str
    below: tuple[str, str]

    def bracketed(self, text: str) -> str:
        raise NotImplementedError

    def over(self, top: str, bottom: str, bottom_is_product: bool) -> str:
        raise NotImplementedError

    def _print_Integer(self, number: Expr) -> str:
        digits = str(fmpz(number.p))
        return f"{digits[:12]}{self.dots}{digits[-6:]}" if self.elide and len(digits) > _LONGEST_INTEGER else digits

    def _print_Rational(self, number: Rational) -> str:
        if number.q == 1:
            return self._print_Integer(number)
        return current_style().decimal(number) or "-" * (number.p < 0) + self.over(
            self._print(S(abs(number.p))), self._print(S(number.q)), False
        )

    def _print_Add(self, expr: Expr, order: str | None = None) -> str:
        return self._print(whole) if (whole := over_one_bar(expr)) else self.terms(*terms_in_order(expr))

    def _print_Dummy(self, symbol: Symbol) -> str:
        style = current_style()
        return self._print(Symbol(style.unknowns.get(symbol) or style.renamed.get(symbol.name, symbol.name)))

    def is_sum(self, value: Basic) -> bool:
        value = bare(value)
        return isinstance(value, Terms) or (value.is_Add and not over_one_bar(value))

    def terms(self, *terms: Expr) -> str:
        texts = [self._factor(term, alone=not self.is_sum(term)) for term in terms]
        signed = [f"- {text[1:].lstrip()}" if text.startswith("-") else f"+ {text}" for text in texts[1:]]
        if self.elide and len(texts) > _LONGEST_SUM and any(term.has(Spelled) for term in terms):
            signed[3:-1] = [f"+ {self.dots}"]
        return " ".join([texts[0], *signed])

    def minus(self, term: Expr) -> str:
        return "-" + self._factor(term, alone=not (self.is_sum(term) or _is_signed(term)))

    def factors(self, *factors: Expr) -> str:
        row, after_fraction = "", False
        for place, factor in enumerate(factors):
            inner = bare(factor)
            needs_no_brackets = not (row or self.is_sum(inner) or runs_on(inner) or self.has_slash(inner))
            text = self._factor(factor, alone=needs_no_brackets, last=place == len(factors) - 1)
            is_number = text[0].isdigit() or (inner.is_number and inner.is_Atom) or text.startswith(r"\frac")
            needs_a_dot = is_number or after_fraction or (text[0] == "(" and row[-1:].isdigit())
            row += (self.times if needs_a_dot else self.space) + text if row else text
            after_fraction = inner.is_Rational and self.has_slash(inner)
        return row

    def quotient(self, top: Expr, bottom: Expr) -> str:
        raise NotImplementedError

    def between(self, formula: Expr, x: Symbol, low: Expr, high: Expr, result: Expr) -> str:
        raise NotImplementedError

    def called(self, name: Basic, meaning: Basic) -> str:
        return self._print(name)

    def is_token(self, expr: Basic) -> bool:
        """Whether a power of it needs no brackets, though it has none of its own."""
        if expr.is_Rational and not expr.is_Integer:
            return bool(expr > 0 and current_style().decimal(expr))
        plain = expr.is_Symbol or isinstance(expr, RandomVariable) or expr in (S.Pi, S.Exp1)
        return bool(plain or (expr.is_Integer and expr >= 0) or (expr.is_Float and 1e-4 < expr < 1e5))

    def _factor(self, factor: Expr, alone: bool = False, last: bool = False) -> str:
        inner = bare(factor)
        inner = inner.args[0](*inner.args[1:]) if isinstance(inner, Deferred) else inner
        loose = runs_on(inner) and not last or inner.is_Piecewise or _is_signed(inner)
        loose = loose or inner.is_Add or isinstance(inner, Terms) or (inner.is_Mul and not isinstance(factor, Kept))
        loose = loose or (self.has_slash(inner) and not inner.is_Rational)
        return self.bracketed(self._print(inner)) if loose and not alone else self._print(inner)

    def has_slash(self, expr: Basic) -> bool:
        """Whether it prints as a fraction on one line."""
        raise NotImplementedError

    def _row(self, number: str, factors: list[Expr], alone: bool, ends_term: bool = False) -> str:
        if number == "1" and len(factors) == 1:
            return self._factor(factors[0], alone, ends_term)
        row = "" if number == "1" and factors else number
        for factor in factors:
            text = self._factor(factor, last=ends_term and factor is factors[-1])
            row += (self.times if text[0].isdigit() else self.space) + text if row else text
        return row

    def product(self, expr: Expr, bar_groups: bool) -> str:
        number, above, below = fraction_parts(expr)
        sign = "-" * (number.p < 0)
        top, bottom = map(self._print, current_style().as_factor(abs(number), bool(below)))
        if bottom == "1" and not below:
            return sign + self._row(top, above, False, True)
        # A tall factor reads better beside the fraction than on top of it.
        tall = [factor for factor in above if bar_groups and _is_tall(factor)]
        above = [factor for factor in above if factor not in tall]
        rows = self._row(top, above, bar_groups, bar_groups), self._row(bottom, below, bar_groups, bar_groups)
        is_product = len(below) + (bottom != "1") > 1 or any(map(is_compound, below))
        fraction = self.over(*rows, is_product)
        return sign + self._row(fraction, tall, False, True) if tall else sign + fraction

    def _connected(self, expr: Basic, word: str) -> str:
        raise NotImplementedError

    def _print_And(self, expr: Basic) -> str:
        """Two bounds on one thing read as a range."""
        if len(expr.args) == 2 and all(part.is_Relational and part.rel_op[0] in "<>" for part in expr.args):
            for lower, upper in (expr.args, expr.args[::-1]):
                if lower.gts == upper.lts:
                    first, second = (self.below["=" in part.rel_op] for part in (lower, upper))
                    low, middle, high = map(self._print, (lower.lts, lower.gts, upper.gts))
                    return f"{low} {first} {middle} {second} {high}"
        return self._connected(expr, "and")

    def items(self, values: Iterable[Basic]) -> str:
        return ", ".join(self.shortened(self.alike(values)))

    def alike(self, values: Iterable[Basic]) -> list[str]:
        fractions = [value for value in values if isinstance(value, Rational)]
        style = current_style()
        decimals = style.decimals is None and any(map(style.decimal, fractions))
        return [(decimals and isinstance(v, Rational) and in_decimals(v)) or self._print(v) for v in values]

    def pairs(self, table: dict, colon: str) -> str:
        entries = zip(self.alike(table), self.alike(table.values()), strict=True)
        return ", ".join(self.shortened([key + colon + value for key, value in entries]))

    def decimal(self, value: Expr) -> str:
        return (value.is_Rational and value not in current_style().fractions and in_decimals(value)) or self._print(
            value
        )

    def shortened(self, texts: list[str]) -> list[str]:
        return [*texts[:12], self.dots, *texts[-3:]] if self.elide and len(texts) > _LONGEST_LIST else texts


def _is_tall(factor: Expr) -> bool:
    if isinstance(factor, Integral | Sum) or (isinstance(factor, log) and factor.free_symbols):
        return True
    if isinstance(factor, exp | RandomVariable) or (
        factor.is_Pow and not factor.base.is_Add and not factor.base.is_Mul
    ):
        return False
    inside = factor.args[:1] if factor.is_Pow else factor.args if factor.is_Function else [factor] * factor.is_Add
    return any(
        isinstance(term, Expr) and (fraction_parts(term)[2] or (factor.is_Add and _is_tall(term)))
        for part in inside
        for term in Add.make_args(part)
    )


def risk_first(relation: Basic) -> Basic:
    return relation.reversed if risks_in(relation.rhs) and not risks_in(relation.lhs) else relation


def positive_part(expr: Max) -> Expr | None:
    return (
        next(part for part in expr.args if part != 0)
        if len(expr.args) == 2 and 0 in expr.args and any(part != 0 for part in expr.args)
        else None
    )


def arguments_in_order(expr: Expr) -> list[Expr]:
    return sorted(expr.args, key=lambda part: (not part.has(RandomVariable), part.is_number, order_key(part)))


def over_one_bar(total: Expr) -> Expr | None:
    """a/2 + b/2 as (a + b)/2, unless its numbers are decimals."""
    numbers = [term.as_coeff_Mul(rational=True)[0] for term in total.args]
    bottom, style = numbers[0].q, current_style()
    if bottom == 1 or any(number.q != bottom for number in numbers) or any(fraction_parts(t)[2] for t in total.args):
        return None
    if style.decimal(Rational(1, bottom)) and (style.decimals is None or any(number.p**2 > 1 for number in numbers)):
        return None
    return Mul(Rational(1, bottom), Add(*(term * bottom for term in total.args)), evaluate=False)


def runs_on(expr: Basic) -> bool:
    return isinstance(expr, Integral | Sum) or (isinstance(expr, Notation) and expr.runs_on)


def _is_signed(expr: Basic) -> bool:
    """Whether it starts with a minus sign."""
    expr = bare(expr)
    if isinstance(expr, Factors):
        return _is_signed(expr.args[0])
    return isinstance(expr, Minus) or (isinstance(expr, Expr) and is_negative(expr))


def is_compound(expr: Basic) -> bool:
    """Whether it is a product or a fraction that was put into a formula, and so needs brackets below a slash."""
    inner = bare(expr)
    is_fraction = inner.is_Rational and not inner.is_Integer and not current_style().decimal(inner)
    return bool(is_fraction or isinstance(inner, Factors) or (inner.is_Mul and inner is not expr))


def is_fraction(expr: Basic) -> bool:
    if expr.is_Rational:
        return not (expr.is_Integer or current_style().decimal(expr))
    if expr.is_Mul or expr.is_Pow:
        number, _, below = fraction_parts(expr)
        return bool(below) or current_style().as_factor(abs(number), False)[1] != 1
    return isinstance(expr, Over)
