"""Sums by numerical inversion: the transform that is inverted, and a bracket that is proved."""

from collections.abc import Callable, Iterator
from math import log10

from sympy import Add, Basic, Expr, Le, Rational, S, ceiling, exp, floor
from sympy.core.symbol import Str

from symprem.algebra.digits.decimals import decimal
from symprem.algebra.exact import fresh
from symprem.algebra.spelled import product_of
from symprem.core.quantity import Quantity
from symprem.core.rewriting import resolve
from symprem.core.risk import risks_in
from symprem.core.rules import Line, Words
from symprem.core.statements import Equal, Relations
from symprem.errors import SympremError
from symprem.pages.openings import Item, Opened, Situation, opening
from symprem.probability.quantiles import VaR
from symprem.probability.quantities import PGF, LimitedMean, P, mean
from symprem.probability.sums.columns import round_step
from symprem.probability.sums.compound import Compound
from symprem.probability.sums.discretize import Discretize
from symprem.probability.sums.laws import Convolution
from symprem.probability.sums.methods.numerical import NUMERICALLY
from symprem.probability.sums.transforms.nodes import LIMITED, NumericalInverse, NumericalRoot, OverTail

_POINTS, _DIGITS, _MOST_BRACKETS = 1500, 5, 2


@opening(Quantity)
def by_inversion(quantity: Quantity, at: Situation) -> Opened | None:
    nodes = sorted(at.result.atoms(NumericalInverse, OverTail), key=str) if at.move else []
    if not nodes or not (isinstance(at.result, NumericalRoot) or at.move and at.move.reason == NUMERICALLY):
        return None
    Y = nodes[0].args[0]
    if isinstance(at.result, NumericalRoot):
        level = quantity.args[1]
        brackets = _bracket(lambda Z: VaR(Z, level=level), Y, at.result.args[2])
    else:
        brackets = [item for node in nodes[:_MOST_BRACKETS] for item in _bracket_of(node)]
    return Opened(working=(*_method(Y), *brackets))


def _method(Y: Expr) -> Iterator[Item]:
    s = fresh("s", Y, positive=True)
    own = mean(exp(-s * Y))
    if isinstance(Y, Convolution):
        yield Line(Equal(own, product_of([mean(exp(-s * term)) for term in Y.terms])), Words("independence"))
    for part in (term for term in (Y.terms if isinstance(Y, Convolution) else [Y]) if isinstance(term, Compound)):
        each = mean(exp(-s * part.claim))
        whole = PGF.build(part.number, each) if risks_in(part.number) else each**part.number
        yield Line(Equal(mean(exp(-s * part)), whole), part.because())
    yield Words(
        "The transform of a claim is integrated from its survival function. Divided by {}, that of {} is the "
        "transform of its distribution function, which two Fourier series recover; the digits shown are those in "
        "which they agree.",
        s,
        Y,
    )


def _bracket_of(node: Basic) -> list[Item]:
    if not isinstance(node, NumericalInverse) or not node.args[2].is_Rational:
        return []
    Y, kind, x = node.args
    if kind == LIMITED:
        return _bracket(lambda Z: LimitedMean(Z, x), Y, x)
    return _bracket(lambda Z: P(Le(Z, x)), Y, x) if kind == 0 else []


def _bracket(measure: Callable[[Expr], Expr], Y: Expr, reach: Expr) -> list[Item]:
    """The measure is monotone, so it lies between its values for the claims rounded down and up."""
    step = round_step(reach, _POINTS)
    try:
        low, high = sorted(resolve(measure(_rounded(Y, step, way))) for way in ("floor", "ceiling"))
    except SympremError:
        return []
    chain = Relations(Str("<= <="), _outwards(low, floor), measure(Y), _outwards(high, ceiling))
    return [Words("Rounding the claims down and up to multiples of {} proves that {}.", step, chain)]


def _rounded(Y: Expr, step: Expr, way: str) -> Expr:
    if isinstance(Y, Convolution):
        return Add(*(_rounded(term, step, way) for term in Y.terms))
    if isinstance(Y, Compound):
        return Y.like(Y.number, _rounded(Y.claim, step, way))
    return Discretize(Y, step=step, method=way)


def _outwards(value: Expr, direction: Callable[[Expr], Expr]) -> Expr:
    """A short decimal that is still a bound."""
    if value == 0 or (value.is_Rational and value.p * value.q < 10**9):
        return value
    close = Rational(str(decimal(value, 3 * _DIGITS)))
    unit = S(10) ** (floor(log10(close)) + 1 - _DIGITS)
    return decimal(direction(close / unit) * unit, _DIGITS)
