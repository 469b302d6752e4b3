"""What the signs of the slopes prove about a likelihood's maximum, where a search can only suggest."""

from sympy import Expr, Symbol, polygamma

from symprem.algebra.budget import within_budget
from symprem.algebra.cases.signs import NEGATIVE, POSITIVE, assuming, is_positive, proved, signs
from symprem.algebra.digits.evaluators import is_costly
from symprem.algebra.factoring import factored
from symprem.algebra.piecewise.pieces import Span
from symprem.algebra.piecewise.sign_charts import chart
from symprem.algebra.systems.elimination import lightened
from symprem.algebra.systems.newton import derivative
from symprem.algebra.systems.opaque import written_out
from symprem.algebra.systems.regions import Region, closure
from symprem.algebra.tidy import weight
from symprem.data.sums import Total
from symprem.numerics.unknown import UNKNOWN, Unknown

_HEAVIEST = 100


def monotone(ell: Expr, region: Region, closed: bool = True) -> tuple[Symbol, int, Expr] | None:
    """An unknown in which the likelihood rises all the way to a closed (or else open) end, that way, and the slope."""
    with assuming(*region.interior()):
        for u, span in region.ranges.items():
            slope = derivative(ell, u)
            if closed and not span.closed:
                continue
            if weight(slope) > _HEAVIEST or signs(slope := lightened(slope)) not in (POSITIVE, NEGATIVE):
                continue
            side = min(signs(slope))
            walls = (closure(wall).xreplace({u: span.end(side)}) for wall in region.walls if wall.has(u))
            if (span.end(side) in span.closed) == closed and all(map(proved, walls)):
                return u, side, slope
    return None


def has_one_peak(ell: Expr, region: Region) -> bool | Unknown:
    """True if the one local maximum is the global one, and False if there is no maximum. The data are numbers."""
    if not region.unknowns:
        return True
    if found := monotone(ell, region):
        end = {found[0]: region.ranges[found[0]].end(found[1])}
        return has_one_peak(ell.xreplace(end), region.pinned(end))
    slopes = {u: derivative(ell, u) for u in region.unknowns}
    if region.walls or any(node.free_symbols for slope in slopes.values() for node in slope.atoms(Total)):
        return UNKNOWN
    if monotone(written_out(ell), region, closed=False):
        return False
    shown = within_budget(lambda: _by_profiles({u: written_out(slope) for u, slope in slopes.items()}, region))
    return True if shown else UNKNOWN


def _by_profiles(slopes: dict[Symbol, Expr], region: Region) -> bool:
    """Whether each unknown in turn has one peak, whatever the values of those that are left."""
    if any(is_costly(slope) or slope.has(polygamma) for slope in slopes.values()):
        return False
    with assuming(*region.interior()):
        for u, slope in slopes.items():
            low, high, _ = region.ranges[u]
            top, bottom = factored(slope).as_numer_denom()
            if (line := top.as_poly(u)) is not None and line.degree() == 1:
                peak = -line.TC() / line.LC()
                gaps = [side * (end - peak) for end, side in ((low, -1), (high, 1)) if not end.is_infinite]
                if all(map(is_positive, gaps)) and is_positive(-line.LC() / bottom):
                    rest = {v: other.xreplace({u: peak}) for v, other in slopes.items() if v != u}
                    return not rest or _by_profiles(rest, region.pinned({u: peak}))
    if len(slopes) > 1 or weight(slope) > _HEAVIEST:
        return False
    return [side for _, side in chart(factored(slope), u, Span(low, high))] == [1, -1]
