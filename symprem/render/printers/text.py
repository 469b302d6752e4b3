"""Mathematics as Unicode text."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from sympy import Add, Basic, Derivative, Expr, Integer, Max, Mul, Pow, S, Symbol, exp
from sympy.printing.str import StrPrinter

from symprem.algebra.digits.exponents import Exponent
from symprem.algebra.notation import Notation
from symprem.algebra.ordering import order_key
from symprem.algebra.special.switches import Indicator
from symprem.algebra.spelled import Factors, Spelled, bare
from symprem.render.greek import LETTERS, split_name
from symprem.render.printers.textbook import (
    Textbook,
    arguments_in_order,
    is_compound,
    is_fraction,
    positive_part,
    risk_first,
    runs_on,
)
from symprem.render.style import Style, current_style

_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


class TextPrinter(Textbook, StrPrinter):
    dots, space, times = "…", " ", "·"
    below = ("<", "≤")

    def __init__(self, elide: bool = False) -> None:
        super().__init__({"full_prec": True})
        self.elide = elide

    def bracketed(self, text: str) -> str:
        return f"({text})"

    def over(self, top: str, bottom: str, bottom_is_product: bool) -> str:
        return f"{top}/({bottom})" if bottom_is_product else f"{top}/{bottom}"

    def _print_Symbol(self, symbol: Symbol) -> str:
        if symbol.name.endswith("'"):
            return self._print(Symbol(symbol.name[:-1])) + "'"
        if len(symbol.name) == 4 and symbol.name.endswith("bar"):
            return symbol.name[0] + "\u0304"
        stem, subscript = split_name(symbol.name)
        if stem not in LETTERS and subscript not in LETTERS:
            return symbol.name
        return LETTERS.get(stem, stem) + "_" * ("_" in symbol.name) + LETTERS.get(subscript, subscript)

    def _print_Mul(self, expr: Expr) -> str:
        return self.product(expr, bar_groups=False)

    def _tight(self, expr: Expr) -> str:
        expr = bare(expr)
        expr = expr.args[0] if isinstance(expr, Exponent) else expr
        opened = expr.is_Atom or runs_on(expr) or isinstance(expr, Add | Mul | Pow | exp | Derivative | Spelled)
        return f"({self._print(expr)})" if opened and not self.is_token(expr) else self._print(expr)

    def has_slash(self, expr: Basic) -> bool:
        return is_fraction(expr) or isinstance(expr, Derivative)

    def quotient(self, top: Expr, bottom: Expr) -> str:
        parts = top.args if isinstance(top, Factors) else (top,)
        has_fraction = any(bare(part).is_Rational and is_fraction(bare(part)) for part in parts)
        above = self.bracketed(self._print(top)) if has_fraction else self._factor(top, alone=isinstance(top, Factors))
        below = self.bracketed(self._print(bottom)) if is_compound(bottom) else self._factor(bottom)
        return f"{above}/{below}"

    def between(self, formula: Expr, x: Symbol, low: Expr, high: Expr, result: Expr) -> str:
        return f"[{self._print(formula)}]_{self._tight(low)}^{'∞' if high is S.Infinity else self._tight(high)}"

    def _print_Pow(self, expr: Expr, rational: bool = False) -> str:
        if expr.exp.is_Rational and expr.exp < 0:
            return self.product(expr, bar_groups=False)
        if expr.exp == S.Half:
            return "√" + (self._tight(expr.base) if bare(expr.base).is_Atom else f"({self._print(expr.base)})")
        if (times := bare(expr.exp)).is_Integer and 0 <= times < 10:
            return self._tight(expr.base) + str(times).translate(_SUPERSCRIPTS)
        return f"{self._tight(expr.base)}^{self._tight(expr.exp)}"

    def _print_exp(self, expr: Expr) -> str:
        return f"exp({self._print(expr.args[0])})"

    def _print_log(self, expr: Expr) -> str:
        return f"ln({self._print(expr.args[0])})"

    def _print_Float(self, number: Expr) -> str:
        return StrPrinter._print_Float(self, number).removesuffix(".")

    def _print_Abs(self, expr: Expr) -> str:
        return f"|{self._print(expr.args[0])}|"

    def _print_binomial(self, expr: Expr) -> str:
        return f"C({self.items(expr.args)})"

    def _print_gamma(self, expr: Expr) -> str:
        return f"Γ({self._print(expr.args[0])})"

    def _print_Max(self, expr: Max) -> str:
        part = positive_part(expr)
        return f"max({self.items(arguments_in_order(expr))})" if part is None else f"({self._print(part)})₊"

    def _print_Min(self, expr: Expr) -> str:
        return f"min({self.items(arguments_in_order(expr))})"

    def _print_polygamma(self, expr: Expr) -> str:
        order, x = expr.args
        return f"ψ{chr(39) * order}({self._print(x)})" if order in (0, 1, 2) else self._print_Function(expr)

    def _print_Relational(self, expr: Basic) -> str:
        expr = risk_first(expr)
        sign = {"==": "=", "!=": "≠", "<=": "≤", ">=": "≥"}.get(expr.rel_op, expr.rel_op)
        sign = "≈" if sign == "=" and expr.rhs.is_Float else sign
        return f"{self._print(expr.lhs)} {sign} {self._print(expr.rhs)}"

    def _connected(self, expr: Basic, word: str) -> str:
        parts = sorted(expr.args, key=lambda part: (part.is_Relational and part.rel_op[0] == "<", order_key(part)))
        return f" {word} ".join(self._print(part) if part.is_Relational else f"({self._print(part)})" for part in parts)

    def _print_Or(self, expr: Basic) -> str:
        return self._connected(expr, "or")

    def _print_Not(self, expr: Basic) -> str:
        return f"not ({self._print(expr.args[0])})"

    def _print_Piecewise(self, expr: Expr) -> str:
        cases = [self._print(v) + (" otherwise" if c is S.true else f" for {self._print(c)}") for v, c in expr.args]
        return "{" + "; ".join(cases) + "}"

    def _print_Integral(self, expr: Expr) -> str:
        text = self._factor(expr.function, alone=not self.is_sum(expr.function))
        for x, low, high in expr.limits:
            text = f"∫[{self._print(low)}, {self._print(high)}] {text} d{self._print(x)}"
        return text

    def _print_Sum(self, expr: Expr) -> str:
        text = self._factor(expr.function, alone=not self.is_sum(expr.function))
        for k, low, high in expr.limits:
            text = f"Σ[{self._print(k)} = {self._print(low)}, {self._print(high)}] {text}"
        return text

    def _print_Derivative(self, expr: Expr) -> str:
        body = (
            self._print(expr.expr) if isinstance(bare(expr.expr), Notation | Symbol) else f"({self._print(expr.expr)})"
        )
        return "".join(f"d/d{self._print(x)} " for x in expr.variables) + body

    def _print_Lambda(self, expr: Basic) -> str:
        return f"({self.items(expr.variables)} ↦ {self._print(expr.expr)})"

    def _print_list(self, values: Iterable[Basic]) -> str:
        return f"[{self.items(values)}]"

    def _print_MatrixBase(self, matrix: Basic) -> str:
        return "[" + "; ".join(map(self.items, matrix.tolist())) + "]"

    def _print_factorial(self, expr: Expr) -> str:
        return self._tight(expr.args[0]) + "!"

    def _print_Tuple(self, values: Iterable[Basic]) -> str:
        return f"({self.items(values)})"

    def _print_dict(self, table: dict) -> str:
        return "{" + self.pairs(table, ": ") + "}"

    def _print_Infinity(self, expr: Expr) -> str:
        return "∞"

    def _print_NegativeInfinity(self, expr: Expr) -> str:
        return "-∞"

    def _print_Pi(self, expr: Expr) -> str:
        return "π"

    def _print_Exp1(self, expr: Expr) -> str:
        return "e"

    def _print(self, expr: Any, **settings: Any) -> str:
        if type(expr) is Integer:
            return self._print_Integer(expr)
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
    ("theta_", "θ_"),
)


def to_text(expr: Basic, elide: bool = False) -> str:
    """With `elide`, very long numbers and lists lose their middle."""
    return _printed(expr, elide, current_style()) if isinstance(expr, Basic) else TextPrinter(elide)._print(expr)


@lru_cache(maxsize=1024, typed=True)
def _printed(expr: Basic, elide: bool, style: Style) -> str:
    return TextPrinter(elide)._print(expr)
