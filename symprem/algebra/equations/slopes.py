"""The sign of a function's slope, also where the slope has no formula."""

from sympy import Dummy, Expr, Function, S, Symbol, factorial, gamma

from symprem.algebra.cases.signs import Signs, signs
from symprem.algebra.special.incomplete import IncompleteBeta, LowerGamma, UpperGamma

_SOME_RATE = Dummy(positive=True)


class _Regularised(Function):
    """An incomplete function over the complete one. After its arguments comes the way it moves with each."""

    is_positive = True

    def fdiff(self, argindex: int = 1) -> Expr:
        return self.args[argindex - 1 + len(self.args) // 2] * _SOME_RATE


def _regularised(node: Expr) -> Expr:
    if isinstance(node, IncompleteBeta):
        _, a, b = node.args
        return _Regularised(*node.args, 1, -1, 1) * gamma(a) * gamma(b) / gamma(a + b)
    way = S.One if isinstance(node, UpperGamma) else -S.One
    return _Regularised(*node.args, way, -way) * gamma(node.args[0])


def slope_signs(f: Expr, x: Symbol) -> Signs:
    """A gamma or a beta law moves to the right with its first shape, which SymPy cannot differentiate by."""
    shapes = {node: node.args[:1] for node in f.atoms(UpperGamma, LowerGamma)}
    shapes |= {node: node.args[1:] for node in f.atoms(IncompleteBeta)}
    moving = [node for node, parts in shapes.items() if any(x in part.free_symbols for part in parts)]
    if moving and all(signs(part) == {1} for node in moving for part in shapes[node]):
        f = f.xreplace({node: _regularised(node) for node in moving}).replace(factorial, lambda n: gamma(n + 1))
    return signs(f.diff(x))
