"""Mathematics as Unicode text and as LaTeX, in textbook notation."""

import re
from typing import Any

from flint import fmpz
from sympy import Add, Basic, Expr, Integral, Max, Mul, Rational, S, Sum, Symbol, exp
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from symprem.algebra.digits import Exponent
from symprem.algebra.notation import Notation
from symprem.algebra.ordering import order_key
from symprem.algebra.special import Indicator
from symprem.core.quantity import Deferred
from symprem.core.risk import RandomVariable, risks_in
from symprem.render.escaping import escape_latex
from symprem.render.greek import LETTERS, split_name
from symprem.render.order import as_decimal, fraction_parts, is_negative, terms_in_order

_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_LONGEST_INTEGER = 48
_LONGEST_LIST = 40


class Distributed(Basic):
    """The statement "X ~ its law"."""


class _Textbook:
    """What the two notations share."""

    _print: Any
    elide: bool
    dots: str
    space: str
    times: str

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

    def _print_Add(self, expr: Expr, order: Any = None) -> str:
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

    def items(self, values: Any) -> str:
        return ", ".join(self.shortened(self.alike(values)))

    def alike(self, values: Any) -> list[str]:
        """Entries of one list, all as decimals if one of them is."""
        fractions = [value for value in values if getattr(value, "is_Rational", False)]
        decimals = any(map(as_decimal, fractions))
        return [
            (decimals and getattr(v, "is_Rational", False) and as_decimal(v, True)) or self._print(v) for v in values
        ]

    def pairs(self, table: dict, colon: str) -> str:
        entries = zip(self.alike(table), self.alike(table.values()), strict=True)
        return ", ".join(self.shortened([key + colon + value for key, value in entries]))

    def decimal(self, value: Expr) -> str:
        return (value.is_Rational and as_decimal(value, True)) or self._print(value)

    def shortened(self, texts: list[str]) -> list[str]:
        return [*texts[:12], self.dots, *texts[-3:]] if self.elide and len(texts) > _LONGEST_LIST else texts


def _is_tall(factor: Expr) -> bool:
    if isinstance(factor, Integral | Sum):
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


def _risk_first(relation: Basic) -> Basic:
    return relation.reversed if risks_in(relation.rhs) and not risks_in(relation.lhs) else relation


def _positive_part(expr: Max) -> Expr | None:
    return (
        next(part for part in expr.args if part != 0)
        if len(expr.args) == 2 and 0 in expr.args and any(part != 0 for part in expr.args)
        else None
    )


class TextPrinter(_Textbook, StrPrinter):
    dots, space, times = "…", " ", "·"

    def __init__(self, elide: bool = False) -> None:
        super().__init__({"full_prec": True})
        self.elide = elide

    def bracketed(self, text: str) -> str:
        return f"({text})"

    def over(self, top: str, bottom: str, bottom_is_product: bool) -> str:
        return f"{top}/({bottom})" if bottom_is_product else f"{top}/{bottom}"

    def _print_Symbol(self, symbol: Symbol) -> str:
        stem, subscript = split_name(symbol.name)
        return (
            LETTERS[stem] + symbol.name[-len(subscript) - ("_" in symbol.name) :] * bool(subscript)
            if stem in LETTERS
            else symbol.name
        )

    _print_Dummy = _print_Symbol

    def _print_Mul(self, expr: Expr) -> str:
        return self.product(expr, bar_groups=False)

    def _tight(self, expr: Expr) -> str:
        expr = expr.args[0] if isinstance(expr, Exponent) else expr
        plain = expr.is_Symbol or isinstance(expr, RandomVariable) or (expr.is_Integer and expr >= 0)
        closed = not (
            expr.is_Atom or expr.is_Add or expr.is_Mul or expr.is_Pow or isinstance(expr, exp | Integral | Sum)
        )
        return self._print(expr) if plain or closed or expr in (S.Pi, S.Exp1) else f"({self._print(expr)})"

    def _print_Pow(self, expr: Expr, rational: bool = False) -> str:
        if expr.exp.is_Rational and expr.exp < 0:
            return self.product(expr, bar_groups=False)
        if expr.exp == S.Half:
            return "√" + (self._tight(expr.base) if expr.base.is_Atom else f"({self._print(expr.base)})")
        if expr.exp.is_Integer and expr.exp < 10:
            return self._tight(expr.base) + str(expr.exp).translate(_SUPERSCRIPTS)
        return f"{self._tight(expr.base)}^{self._tight(expr.exp)}"

    def _print_exp(self, expr: Expr) -> str:
        return f"exp({self._print(expr.args[0])})"

    def _print_log(self, expr: Expr) -> str:
        return f"ln({self._print(expr.args[0])})"

    def _print_gamma(self, expr: Expr) -> str:
        return f"Γ({self._print(expr.args[0])})"

    def _print_Max(self, expr: Max) -> str:
        part = _positive_part(expr)
        return f"max({self.items(_arguments(expr))})" if part is None else f"({self._print(part)})₊"

    def _print_Min(self, expr: Expr) -> str:
        return f"min({self.items(_arguments(expr))})"

    def _print_polygamma(self, expr: Expr) -> str:
        order, x = expr.args
        return f"ψ{chr(39) * order}({self._print(x)})" if order in (0, 1, 2) else self._print_Function(expr)

    def _print_Relational(self, expr: Basic) -> str:
        expr = _risk_first(expr)
        sign = {"==": "=", "!=": "≠", "<=": "≤", ">=": "≥"}.get(expr.rel_op, expr.rel_op)
        return f"{self._print(expr.lhs)} {sign} {self._print(expr.rhs)}"

    def _connected(self, expr: Basic, word: str) -> str:
        parts = sorted(expr.args, key=lambda part: (part.is_Relational and part.rel_op[0] == "<", order_key(part)))
        return f" {word} ".join(self._print(part) if part.is_Relational else f"({self._print(part)})" for part in parts)

    def _print_And(self, expr: Basic) -> str:
        return self._connected(expr, "and")

    def _print_Or(self, expr: Basic) -> str:
        return self._connected(expr, "or")

    def _print_Not(self, expr: Basic) -> str:
        return f"not ({self._print(expr.args[0])})"

    def _print_Piecewise(self, expr: Expr) -> str:
        cases = [self._print(v) + (" otherwise" if c is S.true else f" for {self._print(c)}") for v, c in expr.args]
        return "{" + "; ".join(cases) + "}"

    def _print_Integral(self, expr: Expr) -> str:
        text = self._factor(expr.function, alone=not expr.function.is_Add)
        for x, low, high in expr.limits:
            text = f"∫[{self._print(low)}, {self._print(high)}] {text} d{self._print(x)}"
        return text

    def _print_Sum(self, expr: Expr) -> str:
        text = self._factor(expr.function, alone=not expr.function.is_Add)
        for k, low, high in expr.limits:
            text = f"Σ[{self._print(k)} = {self._print(low)}, {self._print(high)}] {text}"
        return text

    def _print_Derivative(self, expr: Expr) -> str:
        return "".join(f"d/d{self._print(x)} " for x in expr.variables) + f"({self._print(expr.expr)})"

    def _print_Lambda(self, expr: Basic) -> str:
        return f"({self.items(expr.variables)} ↦ {self._print(expr.expr)})"

    def _print_list(self, values: Any) -> str:
        return f"[{self.items(values)}]"

    def _print_MatrixBase(self, matrix: Any) -> str:
        return "[" + "; ".join(map(self.items, matrix.tolist())) + "]"

    def _print_factorial(self, expr: Expr) -> str:
        return self._tight(expr.args[0]) + "!"

    def _print_Tuple(self, values: Any) -> str:
        return f"({self.items(values)})"

    def _print_dict(self, table: dict) -> str:
        return "{" + self.pairs(table, ": ") + "}"

    def _print_Distributed(self, statement: Distributed) -> str:
        return f"{self._print(statement.args[0])} ~ {statement.args[0].law_text(self)}"

    def _print_Infinity(self, expr: Expr) -> str:
        return "∞"

    def _print_NegativeInfinity(self, expr: Expr) -> str:
        return "-∞"

    def _print_Pi(self, expr: Expr) -> str:
        return "π"

    def _print_Exp1(self, expr: Expr) -> str:
        return "e"

    def _print(self, expr: Any, **settings: Any) -> str:
        text = StrPrinter._print(self, expr, **settings)
        for plain, pretty in _PRETTY:
            if isinstance(expr, Notation) and text.startswith(plain):
                return pretty + text[len(plain) :]
        return "∞" if text == "oo" else f"1{{{text[10:-1]}}}" if isinstance(expr, Indicator) else text


_PRETTY = (
    ("Phi(", "Φ("),
    ("PhiInverse(", "Φ⁻¹("),
    ("UpperGamma(", "Γ("),
    ("LowerGamma(", "γ("),
    ("IncompleteBeta(", "B("),
    ("kappa_", "κ_"),
)


def _arguments(expr: Expr) -> list[Expr]:
    return sorted(expr.args, key=lambda part: (not part.has(RandomVariable), part.is_number, order_key(part)))


class TexPrinter(_Textbook, LatexPrinter):
    dots, space, times = r"\ldots ", r"\,", r" \cdot "

    def __init__(self, elide: bool = False) -> None:
        super().__init__({"ln_notation": True, "full_prec": True, "mul_symbol": None})
        self.elide = elide
        self._small = False

    def bracketed(self, text: str) -> str:
        return rf"\left({text}\right)"

    def over(self, top: str, bottom: str, bottom_is_product: bool) -> str:
        if self._small:
            return f"{top}/({bottom})" if bottom_is_product else f"{top}/{bottom}"
        return rf"\frac{{{top}}}{{{bottom}}}"

    def _raised(self, expr: Expr) -> str:
        """An exponent, where a slash reads better than a fraction bar."""
        before, self._small = self._small, True
        try:
            return self._print(expr)
        finally:
            self._small = before

    def _print_Symbol(self, symbol: Symbol, style: str = "plain") -> str:
        stem, subscript = split_name(symbol.name)
        return _letters(stem) + (f"_{{{_letters(subscript)}}}" if subscript else "")

    _print_Dummy = _print_Symbol

    def _print_Mul(self, expr: Expr) -> str:
        return self.product(expr, bar_groups=not self._small)

    def _print_Pow(self, expr: Expr) -> str:
        base, exponent = expr.args
        if exponent.is_Rational and exponent < 0:
            return self._print_Mul(expr)
        if exponent == S.Half:
            return rf"\sqrt{{{self._print(base)}}}"
        text = self._print(base)
        closed = text.endswith((r"\right)", r"\right]")) and not (
            base.is_Add or base.is_Mul or base.is_Pow or type(base).__name__ == "log"
        )
        bare = (
            closed
            or base.is_Symbol
            or isinstance(base, RandomVariable)
            or base is S.Pi
            or (base.is_Integer and base >= 0)
        )
        return f"{text if bare else self.bracketed(text)}^{{{self._raised(exponent)}}}"

    def _print_ExpBase(self, expr: Expr, exp: str | None = None) -> str:
        if len(self._raised(expr.args[0])) > 70 or self._small:
            return rf"\exp{self.bracketed(self._print(expr.args[0]))}"
        return f"e^{{{self._raised(expr.args[0])}}}"

    def _print_log(self, expr: Expr, exp: str | None = None) -> str:
        return rf"\ln{self.bracketed(self._print(expr.args[0]))}"

    def _print_Max(self, expr: Max, exp: str | None = None) -> str:
        part = _positive_part(expr)
        if part is None:
            return rf"\max{self.bracketed(self.items(_arguments(expr)))}"
        return self.bracketed(self._print(part)) + "_{+}"

    def _print_Min(self, expr: Expr, exp: str | None = None) -> str:
        return rf"\min{self.bracketed(self.items(_arguments(expr)))}"

    def _connected(self, expr: Basic, word: str) -> str:
        parts = sorted(expr.args, key=lambda part: (part.is_Relational and part.rel_op[0] == "<", order_key(part)))
        texts = (self._print(part) if part.is_Relational else self.bracketed(self._print(part)) for part in parts)
        return rf" \text{{ {word} }} ".join(texts)

    def _print_And(self, expr: Basic) -> str:
        return self._connected(expr, "and")

    def _print_Or(self, expr: Basic) -> str:
        return self._connected(expr, "or")

    def _print_Relational(self, expr: Basic) -> str:
        return LatexPrinter._print_Relational(self, _risk_first(expr))

    def _print_polygamma(self, expr: Expr, exp: str | None = None) -> str:
        order, x = expr.args
        mark = "'" * order if order in (0, 1, 2) else f"^{{({self._print(order)})}}"
        return rf"\psi{mark}{self.bracketed(self._print(x))}"

    def _print_Integral(self, expr: Expr) -> str:
        text = self._factor(expr.function, alone=not expr.function.is_Add)
        for x, low, high in expr.limits:
            text = rf"\int_{{{self._raised(low)}}}^{{{self._raised(high)}}} {text}\,d{self._print(x)}"
        return text

    def _print_list(self, values: Any) -> str:
        return rf"\left[{self.items(values)}\right]"

    def _print_Tuple(self, values: Any) -> str:
        return self.bracketed(self.items(values))

    def _print_dict(self, table: dict) -> str:
        return r"\left\{" + self.pairs(table, r"\colon ") + r"\right\}"

    def _print_Distributed(self, statement: Distributed) -> str:
        return rf"{self._print(statement.args[0])} \sim {statement.args[0].law_latex(self)}"

    def _print_Str(self, text: Any) -> str:
        return rf"\text{{{escape_latex(text.name)}}}"


def _letters(name: str) -> str:
    if name in LETTERS:
        return "\\" + ("varepsilon" if name == "epsilon" else name)
    if name.isascii() and name.isalnum():
        if len(name) == 4 and name.endswith("bar"):
            return rf"\bar{{{name[0]}}}"
        return name if len(name) == 1 or name.isdigit() else rf"\mathit{{{name}}}"
    return rf"\text{{\textit{{{escape_latex(name)}}}}}"


def to_text(expr: Any, elide: bool = False) -> str:
    """With `elide`, very long numbers and lists lose their middle."""
    return TextPrinter(elide)._print(expr)


def to_latex(expr: Any, elide: bool = False) -> str:
    latex = TexPrinter(elide)._print(expr)
    while (plainer := _LOW_BRACKETS.sub(_plain_brackets, latex)) != latex:
        latex = plainer
    return latex


# Brackets round something short and low need no stretching, and sit closer to a function's name without it.
_LOW_BRACKETS = re.compile(r"\\left([(\[])((?:(?!\\(?:left|right|frac|int|sum|binom|begin)).){1,50})\\right([)\]])")


def _plain_brackets(found: re.Match[str]) -> str:
    return found[1] + found[2].replace(r"\,\middle|\,", r"\mid") + found[3]
