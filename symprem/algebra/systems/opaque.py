"""Parts of an equation that a solver cannot look into."""

from sympy import Basic, Expr

from symprem.algebra.digits.decimals import Settled


class Opaque(Settled):
    """A node that elimination treats as one symbol."""

    def is_surely_positive(self) -> bool:
        return False


class LongTotal(Opaque):
    """A sum over so many values that a search should use a sketch of them."""

    def sketches(self) -> dict[Basic, Basic]:
        """Cheap stand-ins for its values."""
        raise NotImplementedError

    def written_out(self) -> Expr:
        """The sum term by term, where that is short or comes to one number; otherwise the sum itself."""
        raise NotImplementedError


def written_out(expr: Basic) -> Basic:
    return expr.replace(lambda node: isinstance(node, LongTotal), lambda node: node.written_out())


def sketched(expr: Basic) -> Basic:
    """The expression over a sketch of the values, if each evaluation would otherwise pass over them all."""
    totals = expr.atoms(LongTotal)
    if not any(node.free_symbols for node in totals):
        return expr
    return expr.xreplace({old: new for node in totals for old, new in node.sketches().items()})
