"""What SymPy asks of a node that it does not know."""

from typing import Any

from sympy import Basic, Expr, MatrixBase
from sympy.printing.pretty.stringpict import prettyForm
from sympy.printing.printer import Printer
from sympy.printing.str import StrPrinter

from symprem.errors import InputError


class OwnNode:
    """A node of symprem's. Without `_pretty`, SymPy would take it for its own class of the same name."""

    def _pretty(self, printer: Printer) -> prettyForm:
        binding = prettyForm.ADD if getattr(self, "runs_on", False) else prettyForm.ATOM
        return prettyForm(_OneLine(printer).doprint(self), binding=binding)

    def in_sympy(self: Any) -> Expr:
        """An equal expression without this node at its top."""
        if (value := self.doit()).has(self):
            remedy = "evalf() gives its digits" if self.is_number else "lambdify evaluates it, if it has a value"
            raise InputError(f"{str(self)[:80]} cannot be written in SymPy's functions; {remedy}")
        return value

    def _rewrite(self: Any, pattern: tuple[type, ...], rule: object, method: str, **hints: Any) -> Basic:
        """`rewrite("sympy")` works from the outside in, because a risk in a quantity has no form of its own."""
        if method != "_eval_rewrite_as_sympy" or (pattern and not isinstance(self, pattern)):
            return super()._rewrite(pattern, rule, method, **hints)  # type: ignore[misc]
        if "digits" in hints and self.is_number:
            return self.evalf(hints["digits"])
        value = self.in_sympy()
        inner = {node: node._rewrite(pattern, rule, method, **hints) for node in outermost(value)}
        return value.xreplace(inner)


def outermost(expr: object) -> list[Any]:
    """The nodes of symprem's in an expression, a list or a matrix, without those inside them."""
    if isinstance(expr, OwnNode):
        return [expr]
    parts = expr.args if isinstance(expr, Basic) else expr if isinstance(expr, list | tuple | MatrixBase) else ()
    return [node for part in parts for node in outermost(part)]


class _OneLine(StrPrinter):
    """Plain text, with the pretty printer's letters and signs."""

    def __init__(self, pretty: Printer) -> None:
        super().__init__()
        self._pretty = pretty

    def _print_Symbol(self, symbol: Basic) -> str:
        return str(self._pretty._print_Symbol(symbol))

    _print_Dummy = _print_Symbol

    def _print_Relational(self, relation: Basic) -> str:
        sign = "=" if relation.rel_op == "==" else relation.rel_op
        return f"{self._print(relation.lhs)} {sign} {self._print(relation.rhs)}"
