"""How symprem's own nodes print."""

from collections.abc import Iterable
from typing import ClassVar

from sympy import Add, Basic, Expr, Mul, Pow
from sympy.core.symbol import Str
from sympy.printing.printer import Printer

from symprem.algebra.nodes import OwnNode


class TextbookPrinter:
    """What symprem's own printers do beyond SymPy's. A node may be printed by either kind."""

    def decimal(self, value: Basic) -> str:
        """The value, as a decimal if it has a short one."""
        raise NotImplementedError

    def is_sum(self, value: Basic) -> bool:
        """Whether it prints as several terms."""
        raise NotImplementedError

    def alike(self, values: Iterable[Basic]) -> list[str]:
        """Entries of one list, all as decimals if one of them is."""
        raise NotImplementedError

    def keyword(self, key: str, value: Basic) -> str:
        """An argument that is passed by name, in LaTeX."""
        raise NotImplementedError


def alike(printer: Printer, values: list[Basic]) -> list[str]:
    return printer.alike(values) if isinstance(printer, TextbookPrinter) else [printer._print(v) for v in values]


def keyword(printer: Printer, key: str, value: Basic) -> str:
    is_ours = isinstance(printer, TextbookPrinter)
    return printer.keyword(key, value) if is_ours else rf"\text{{{key}}}={printer._print(value)}"


class Notation(OwnNode):
    """Prints a node from two format strings.

    In them `{0}` is an argument, `{0:tight}` one that is bracketed unless it is a single token, and `{0:sum}` one
    that is bracketed if it is a sum. `{0:level}` is like `{0:tight}`, and prefers a decimal.
    """

    latex_form: ClassVar[str]
    text_form: ClassVar[str]
    args: tuple[Basic, ...]

    @property
    def runs_on(self) -> bool:
        """Whether it would seem to take in what follows it, as a sum sign does."""
        return False

    def shown(self) -> tuple[Basic, ...]:
        """The values that the format strings refer to."""
        return self.args

    def forms(self) -> tuple[str, str]:
        return self.latex_form, self.text_form

    def _latex(self, printer: Printer, exp: str | None = None) -> str:
        body = self.forms()[0].format(*(_Argument(printer, value, r"\left({}\right)") for value in self.shown()))
        return body if exp is None else f"{{{body}}}^{{{exp}}}"

    def _sympystr(self, printer: Printer) -> str:
        return self.forms()[1].format(*(_Argument(printer, value, "({})") for value in self.shown()))


class Written(Notation, Expr):
    """Notation from two format strings, which are its first arguments."""

    is_commutative = True

    @property
    def runs_on(self) -> bool:
        return self.forms()[1].startswith(("Σ", "∫", "lim"))

    @classmethod
    def of(cls, latex: str, text: str, *values: Basic) -> "Written":
        return cls(Str(latex), Str(text), *values)

    def forms(self) -> tuple[str, str]:
        return self.args[0].name, self.args[1].name

    def shown(self) -> tuple[Basic, ...]:
        return self.args[2:]


class _Argument:
    def __init__(self, printer: Printer, value: Basic, brackets: str) -> None:
        self.printer, self.value, self.brackets = printer, value, brackets

    def __format__(self, style: str) -> str:
        as_level = style == "level" and isinstance(self.printer, TextbookPrinter)
        text = self.printer.decimal(self.value) if as_level else self.printer._print(self.value)
        ours = isinstance(self.printer, TextbookPrinter)
        is_sum = self.printer.is_sum(self.value) if ours else isinstance(self.value, Add)
        compound = is_sum or isinstance(self.value, Mul | Pow) or text.startswith("-") or "/" in text or " | " in text
        bracketed = compound if style in ("tight", "level") else style == "sum" and is_sum
        return self.brackets.replace("{}", text) if bracketed else text
