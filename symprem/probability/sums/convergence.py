"""Proofs that a mean is finite. An integral or a series that was not found to be infinite is not yet one."""

from sympy import Dummy, Expr, Integral, Rational, S, Sum, Symbol, exp, oo

from symprem.algebra.calculus.kernels import terms
from symprem.algebra.cases.infinity import INFINITIES
from symprem.algebra.growth.limits import divergence, limit
from symprem.algebra.piecewise.sign_charts import always
from symprem.core.quantity import Deferred
from symprem.core.rewriting import resolve
from symprem.errors import UndecidedError
from symprem.numerics.unknown import UNKNOWN
from symprem.probability.quantities import MGF, mean


def is_proved_finite(value: Expr) -> bool:
    """For all the values of its symbols that the current case allows."""
    if value in INFINITIES or value.has(Deferred):
        return False
    return all(always(lambda node=node: _converges(node)) for node in value.atoms(Integral, Sum))  # type: ignore[misc]


def _converges(node: Integral | Sum) -> bool:
    (x, low, high), *outer = node.limits
    ends = [(end, side) for end, side in ((low, 1), (high, -1)) if end.is_infinite or isinstance(node, Integral)]
    return not outer and all(divergence(node.function, x, end, side) == 0 for end, side in ends)


def clash_of_infinities(Y: Expr, formula: Expr, x: Symbol) -> Expr | None:
    """The mean of a sum of monomials in the upper tail of Y, if term by term it might have the form ∞ - ∞."""
    parts = [part for part in terms(formula, x) if part.has(x)]
    if len(parts) < 2 or sum(resolve(mean(part.xreplace({x: Y}))) is oo for part in parts) < 2:
        return None
    # The largest term decides.
    y = Dummy(positive=True)
    if (end := limit(formula.xreplace({x: y}), y, oo, -1)) not in INFINITIES:
        raise UndecidedError("the mean of this function of a sum has infinite terms, and none is found to prevail")
    return end


def require_finite_mean(Y: Expr, formula: Expr, x: Symbol) -> None:
    """Numbers cannot show that a series converges, so its terms must be outweighed by a finite mean."""
    y = Dummy(positive=True)
    for bound, dominant in [
        *((y**n, mean(Y**n)) for n in (0, 1, 2, 4)),
        *((exp(t * y), MGF.build(Y, t)) for t in (Rational(1, 1000), Rational(1, 10), S.One)),
    ]:
        ratio = limit(formula.xreplace({x: y}) / bound, y, oo, -1)
        if ratio is not UNKNOWN and ratio.is_finite and is_proved_finite(resolve(dominant)):
            return
    raise UndecidedError("the mean of this function of a sum is not found to be finite")
