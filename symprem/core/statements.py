"""Statements that a derivation displays beside its main chain."""

from sympy import And, Basic, Expr, Gt, Lt, Symbol, oo
from sympy.printing.printer import Printer

from symprem.algebra.notation import Notation
from symprem.core.rules import Line, Words

_SIGNS = {
    "==": ("=", "="),
    "!=": (r"\neq", "≠"),
    "<": ("<", "<"),
    ">": (">", ">"),
    "<=": (r"\leq", "≤"),
    ">=": (r"\geq", "≥"),
}


class Equal(Notation, Basic):
    """The statement a = b = c."""

    def forms(self) -> tuple[str, str]:
        signs = [(r" \approx ", " ≈ ") if part.is_Float else (" = ", " = ") for part in self.args[1:]]
        latex, text = ("".join(f"{sign[side]}{{{place}}}" for place, sign in enumerate(signs, 1)) for side in (0, 1))
        return "{0}" + latex, "{0}" + text


class Relations(Notation, Basic):
    """A chain such as 0 < h ≤ λ, as it was written. The first argument lists the signs."""

    def shown(self) -> tuple[Basic, ...]:
        return self.args[1:]

    def forms(self) -> tuple[str, str]:
        signs = [_SIGNS[sign] for sign in self.args[0].name.split()]
        latex, text = ("".join(f" {sign[side]} {{{j}}}" for j, sign in enumerate(signs, 1)) for side in (0, 1))
        return "{0}" + latex, "{0}" + text


class Follows(Notation, Basic):
    """The statement that a risk has the law of an expression."""

    latex_form, text_form = r"{0} \sim {1}", "{0} ~ {1}"


def range_of(x: Symbol, low: Expr, high: Expr) -> Words:
    walls = [Gt(x, low, evaluate=False)] * (low is not -oo) + [Lt(x, high, evaluate=False)] * (high is not oo)
    return Words("{}", And(*walls)) if walls else Words("all {}", x)


def stated(risk: Expr, law: Expr) -> Line:
    return Line(Follows(risk, law))


class Distributed(Basic):
    """The statement "X ~ its law"."""

    def _sympystr(self, printer: Printer) -> str:
        return f"{printer._print(self.args[0])} ~ {self.args[0].law_text(printer)}"

    def _latex(self, printer: Printer) -> str:
        return rf"{printer._print(self.args[0])} \sim {self.args[0].law_latex(printer)}"
