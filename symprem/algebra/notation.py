"""How symprem's own nodes print."""

from typing import Any, ClassVar

from sympy import Add, Mul, Pow


class Notation:
    """Prints a node from two format strings.

    In them `{0}` is an argument, `{0:tight}` one that is bracketed unless it is a single token, and `{0:sum}` one
    that is bracketed if it is a sum. `{0:level}` is like `{0:tight}`, and prefers a decimal.
    """

    latex_form: ClassVar[str]
    text_form: ClassVar[str]

    def shown(self) -> tuple[Any, ...]:
        """The values that the format strings refer to."""
        return self.args  # type: ignore[attr-defined]

    def forms(self) -> tuple[str, str]:
        return self.latex_form, self.text_form

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        body = self.forms()[0].format(*(_Argument(printer, value, r"\left({}\right)") for value in self.shown()))
        return body if exp is None else f"{{{body}}}^{{{exp}}}"

    def _sympystr(self, printer: Any) -> str:
        return self.forms()[1].format(*(_Argument(printer, value, "({})") for value in self.shown()))


class _Argument:
    def __init__(self, printer: Any, value: Any, brackets: str) -> None:
        self.printer, self.value, self.brackets = printer, value, brackets

    def __format__(self, style: str) -> str:
        as_level = style == "level" and hasattr(self.printer, "decimal")
        text = self.printer.decimal(self.value) if as_level else self.printer._print(self.value)
        compound = isinstance(self.value, Add | Mul | Pow) or text.startswith("-") or "/" in text
        bracketed = compound if style in ("tight", "level") else style == "sum" and isinstance(self.value, Add)
        return self.brackets.replace("{}", text) if bracketed else text
