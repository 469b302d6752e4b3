"""Mathematics as Unicode text."""

from collections.abc import Iterable
from typing import Any

from sympy import Basic, Expr, Integral, Max, S, Sum, Symbol, exp
from sympy.printing.str import StrPrinter

from symprem.algebra.digits.exponents import Exponent
from symprem.algebra.notation import Notation
from symprem.algebra.ordering import order_key
from symprem.algebra.special.switches import Indicator
from symprem.core.risk import RandomVariable
from symprem.render.greek import LETTERS, split_name
from symprem.render.printers.textbook import Textbook, arguments_in_order, positive_part, risk_first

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


def to_text(expr: Basic, elide: bool = False) -> str:
    """With `elide`, very long numbers and lists lose their middle."""
    return TextPrinter(elide)._print(expr)
