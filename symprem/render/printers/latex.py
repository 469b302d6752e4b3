"""Mathematics as LaTeX."""

import re
from collections.abc import Iterable

from sympy import Add, Basic, Derivative, Expr, Max, Mul, Pow, S, Symbol, log
from sympy.printing.latex import LatexPrinter

from symprem.algebra.notation import Notation
from symprem.algebra.ordering import order_key
from symprem.algebra.spelled import Factors, Spelled, bare
from symprem.render.escaping import escape_latex
from symprem.render.greek import LETTERS, NAMES, split_name
from symprem.render.printers.textbook import (
    Textbook,
    arguments_in_order,
    is_compound,
    is_fraction,
    positive_part,
    risk_first,
    runs_on,
)


class TexPrinter(Textbook, LatexPrinter):
    dots, space, times = r"\ldots ", r"\,", r" \cdot "
    below = ("<", r"\leq")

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
        name = symbol.name.rstrip("'")
        stem, subscript = split_name(name)
        if "_" in subscript and len(stem) > 1 and stem not in LETTERS:
            stem, subscript = name, ""
        return _letters(stem) + symbol.name[len(name) :] + (f"_{{{_letters(subscript)}}}" if subscript else "")

    def _print_Mul(self, expr: Expr) -> str:
        return self.product(expr, bar_groups=not self._small)

    def _print_Pow(self, expr: Expr) -> str:
        base, exponent = expr.args
        if exponent.is_Rational and exponent < 0:
            return self._print_Mul(expr)
        if exponent == S.Half:
            return rf"\sqrt{{{self._print(base)}}}"
        base = bare(base)
        text = self._print(base)
        # TeX takes a prime for a superscript, and allows no second one after a subscript.
        text = f"{{{text}}}" if "'_" in text and self.is_token(base) else text
        opened = runs_on(base) or isinstance(base, Add | Mul | Pow | log | Derivative | Spelled)
        is_one_letter = isinstance(base, Notation) and re.fullmatch(r"\w|\\(hat|bar|mathrm)\{\\?\w+\}", text)
        closed = is_one_letter or (text.endswith((r"\right)", r"\right]")) and not opened)
        return f"{text if closed or self.is_token(base) else self.bracketed(text)}^{{{self._raised(exponent)}}}"

    def has_slash(self, expr: Basic) -> bool:
        return isinstance(expr, Derivative) or (self._small and is_fraction(expr))

    def quotient(self, top: Expr, bottom: Expr) -> str:
        if self._small:
            below = self.bracketed(self._print(bottom)) if is_compound(bottom) else self._factor(bottom)
            return f"{self._factor(top, alone=isinstance(top, Factors))}/{below}"
        return self.over(self._print(top), self._print(bottom), False)

    def between(self, formula: Expr, x: Symbol, low: Expr, high: Expr, result: Expr) -> str:
        return rf"\left[{self._print(formula)}\right]_{{{self._raised(low)}}}^{{{self._raised(high)}}}"

    def _print_Derivative(self, expr: Expr) -> str:
        body = self._print(expr.expr)
        marks = "".join(rf"\frac{{d}}{{d{self._print(x)}}}" for x in expr.variables)
        return marks + (rf"\,{body}" if isinstance(bare(expr.expr), Notation | Symbol) else self.bracketed(body))

    def _print_factorial(self, expr: Expr, exp: str | None = None) -> str:
        text = self._print(expr.args[0])
        return (text if self.is_token(bare(expr.args[0])) else self.bracketed(text)) + "!"

    def _print_Sum(self, expr: Expr) -> str:
        text = self._factor(expr.function, alone=not self.is_sum(expr.function))
        for k, low, high in expr.limits:
            text = rf"\sum_{{{self._print(k)}={self._raised(low)}}}^{{{self._raised(high)}}} {text}"
        return text

    def _print_ExpBase(self, expr: Expr, exp: str | None = None) -> str:
        if len(self._raised(expr.args[0])) > 70 or self._small:
            return rf"\exp{self.bracketed(self._print(expr.args[0]))}"
        return f"e^{{{self._raised(expr.args[0])}}}"

    def _print_log(self, expr: Expr, exp: str | None = None) -> str:
        return rf"\ln{self.bracketed(self._print(expr.args[0]))}"

    def _print_atan(self, expr: Expr, exp: str | None = None) -> str:
        return rf"\arctan{self.bracketed(self._print(expr.args[0]))}"

    def _print_Max(self, expr: Max, exp: str | None = None) -> str:
        part = positive_part(expr)
        if part is None:
            return rf"\max{self.bracketed(self.items(arguments_in_order(expr)))}"
        return self.bracketed(self._print(part)) + "_{+}"

    def _print_Min(self, expr: Expr, exp: str | None = None) -> str:
        return rf"\min{self.bracketed(self.items(arguments_in_order(expr)))}"

    def _connected(self, expr: Basic, word: str) -> str:
        parts = sorted(expr.args, key=lambda part: (part.is_Relational and part.rel_op[0] == "<", order_key(part)))
        texts = (self._print(part) if part.is_Relational else self.bracketed(self._print(part)) for part in parts)
        return rf" \text{{ {word} }} ".join(texts)

    def _print_Or(self, expr: Basic) -> str:
        return self._connected(expr, "or")

    def _print_Float(self, number: Expr) -> str:
        return re.sub(r"(\d)\.(?!\d)", r"\1", LatexPrinter._print_Float(self, number))

    def _print_Relational(self, expr: Basic) -> str:
        if expr.rel_op == "==" and expr.rhs.is_Float:
            return rf"{self._print(expr.lhs)} \approx {self._print(expr.rhs)}"
        return LatexPrinter._print_Relational(self, risk_first(expr))

    def _print_polygamma(self, expr: Expr, exp: str | None = None) -> str:
        order, x = expr.args
        mark = "'" * order if order in (0, 1, 2) else f"^{{({self._print(order)})}}"
        return rf"\psi{mark}{self.bracketed(self._print(x))}"

    def _print_Integral(self, expr: Expr) -> str:
        text = self._factor(expr.function, alone=not self.is_sum(expr.function))
        for x, low, high in expr.limits:
            text = rf"\int_{{{self._raised(low)}}}^{{{self._raised(high)}}} {text}\,d{self._print(x)}"
        return text

    def _print_list(self, values: Iterable[Basic]) -> str:
        return rf"\left[{self.items(values)}\right]"

    def _print_Tuple(self, values: Iterable[Basic]) -> str:
        return self.bracketed(self.items(values))

    def _print_dict(self, table: dict) -> str:
        return r"\left\{" + self.pairs(table, r"\colon ") + r"\right\}"

    def keyword(self, key: str, value: Basic) -> str:
        """An argument that is passed by name. A Greek name is its letter, and says nothing beside that letter."""
        name = _letters(key) if key in LETTERS or len(key) == 1 else rf"\text{{{key}}}"
        return name if name == self._print(value) else f"{name}={self._print(value)}"

    def _print_Str(self, text: Basic) -> str:
        return rf"\text{{{escape_latex(text.name)}}}"


def _letters(name: str) -> str:
    if (name := NAMES.get(name, name)) in LETTERS:
        return "\\" + ("varepsilon" if name == "epsilon" else name)
    if name.isascii() and name.isalnum():
        if len(name) == 4 and name.endswith("bar"):
            return rf"\bar{{{name[0]}}}"
        return name if len(name) == 1 or name.isdigit() else rf"\mathit{{{name}}}"
    return rf"\text{{\textit{{{escape_latex(name)}}}}}"


def to_latex(expr: Basic, elide: bool = False) -> str:
    latex = TexPrinter(elide)._print(expr)
    while (plainer := _LOW_BRACKETS.sub(_plain_brackets, latex)) != latex:
        latex = plainer
    return latex


# Brackets round something short and low need no stretching, and sit closer to a function's name without it.
_LOW_BRACKETS = re.compile(r"\\left([(\[])((?:(?!\\(?:left|right|frac|int|sum|binom|begin)).){1,50})\\right([)\]])")


def _plain_brackets(found: re.Match[str]) -> str:
    return found[1] + found[2].replace(r"\,\middle|\,", r"\mid") + found[3]
