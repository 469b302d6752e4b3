"""What the two notations share."""

from collections.abc import Callable, Iterable

from flint import fmpz
from sympy import Add, Basic, Expr, Integral, Max, Mul, Rational, S, Sum, exp, log

from symprem.algebra.notation import TextbookPrinter
from symprem.algebra.ordering import order_key
from symprem.core.quantity import Deferred
from symprem.core.risk import RandomVariable, risks_in
from symprem.render.order import as_decimal, fraction_parts, is_negative, terms_in_order

_LONGEST_INTEGER = 48
_LONGEST_LIST = 40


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
        return as_decimal(number) or "-" * (number.p < 0) + self.over(
            self._print(S(abs(number.p))), self._print(S(number.q)), False
        )

    def _print_Add(self, expr: Expr, order: str | None = None) -> str:
        bottom, *others = {term.as_coeff_Mul(rational=True)[0].q for term in expr.args}
        if not others and bottom > 1 and bottom % 5 and not any(fraction_parts(term)[2] for term in expr.args):
            return self._print(Mul(Rational(1, bottom), Add(*(term * bottom for term in expr.args)), evaluate=False))
        texts = []
        for term in terms_in_order(expr):
            text = self._factor(term, alone=not term.is_Add)
            texts.append(f"- {text[1:].lstrip()}" if text.startswith("-") else f"+ {text}")
        first = texts[0][2:] if texts[0][0] == "+" else "-" + texts[0][2:]
        return " ".join([first, *texts[1:]])

    def _factor(self, factor: Expr, alone: bool = False, last: bool = False) -> str:
        factor = factor.args[0](*factor.args[1:]) if isinstance(factor, Deferred) else factor
        loose = isinstance(factor, Integral | Sum) and not last
        loose |= factor.is_Add or factor.is_Mul or factor.is_Piecewise or is_negative(factor)
        return self.bracketed(self._print(factor)) if loose and not alone else self._print(factor)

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
        sign, number = "-" * (number.p < 0), abs(number)
        decimal = as_decimal(number) if number.q >= 10 and number.p > 1 and not below else None
        top, bottom = (decimal, "1") if decimal else (self._print(S(number.p)), self._print(S(number.q)))
        if bottom == "1" and not below:
            return sign + self._row(top, above, False, True)
        # A tall factor reads better beside the fraction than on top of it.
        tall = [factor for factor in above if bar_groups and _is_tall(factor)]
        above = [factor for factor in above if factor not in tall]
        rows = self._row(top, above, bar_groups), self._row(bottom, below, bar_groups)
        fraction = self.over(*rows, len(below) + (bottom != "1") > 1)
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
        decimals = any(map(as_decimal, fractions))
        return [(decimals and isinstance(v, Rational) and as_decimal(v, True)) or self._print(v) for v in values]

    def pairs(self, table: dict, colon: str) -> str:
        entries = zip(self.alike(table), self.alike(table.values()), strict=True)
        return ", ".join(self.shortened([key + colon + value for key, value in entries]))

    def decimal(self, value: Expr) -> str:
        return (value.is_Rational and as_decimal(value, True)) or self._print(value)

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
