"""Integrals with proved digits: FLINT's Gauss rule with its error bound, and bounds on all that it leaves out."""

from collections.abc import Callable
from itertools import pairwise

from flint import acb, arb, ctx

from symprem.numerics.cells import Carving, Cell, joined
from symprem.numerics.intervals import Interval, NoEnclosure
from symprem.numerics.precision import precision
from symprem.numerics.rays import ComplexFunction, Ray, bits_at

# Everything here is in u = ln t.
_FIRST_EDGES = (0, 2, 4, 8, 16, 24)
_FARTHEST = 1536
_WIDEST = 8
_EVALUATIONS_PER_BIT = 100


def carved(ray: Ray, edges: tuple[int, ...] = _FIRST_EDGES) -> Carving:
    def share(cell: Cell) -> Interval:
        with precision(bits_at(cell.high.exp())):
            t = Interval(*cell).exp()
            return ray.range(t) * Interval.of(cell.high.exp() - cell.low.exp())

    def sample(cell: Cell) -> arb:
        with precision(bits_at(cell.high.exp())):
            t = _middle(cell).exp()
            return ray.value(t) * t * (cell.high - cell.low)

    def split(cell: Cell, sharp: bool) -> tuple[Cell, Cell] | None:
        width = cell.high - cell.low
        if (sharp and width <= _WIDEST + cell.low / 2) or width < arb(2) ** (-ctx.prec // 2 - 24):
            return None
        return Cell(cell.low, _middle(cell)), Cell(_middle(cell), cell.high)

    carving = Carving(share, sample, split)
    for low, high in pairwise(edges):
        carving.add(Cell(arb(low), arb(high)))
    carving.refine()
    return carving


def _middle(cell: Cell) -> arb:
    return ((cell.low + cell.high) / 2).mid()


def integral(rays: list[Ray]) -> arb:
    """The sum of the integrals from 1 to infinity. It raises NoEnclosure where a bound is missing."""
    reached = [_first_bound(ray) for ray in rays]
    carvings = [carved(ray, _edges(reach)) for ray, (reach, _) in zip(rays, reached, strict=True)]
    total = arb(0)
    for ray, carving, (reach, tail) in zip(rays, carvings, reached, strict=True):
        carving.scale = max(tail.abs_lower(), *(other.scale for other in carvings))
        while not tail.rad() <= carving.tolerance:
            if reach >= _FARTHEST + ctx.prec:
                raise NoEnclosure
            carving.add(Cell(arb(reach), arb(reach := 2 * reach)))
            carving.refine()
            tail = _tail(ray, reach)
        cells, rest = carving.result()
        total += tail + rest + sum(in_logarithms(ray, run, carving.tolerance) for run in joined(cells))
    return total


def _edges(reach: int) -> tuple[int, ...]:
    return _FIRST_EDGES if reach == _FIRST_EDGES[-1] else (*_edges(reach // 2), reach)


def _first_bound(ray: Ray) -> tuple[int, arb]:
    reach = _FIRST_EDGES[-1]
    while not (tail := _tail(ray, reach)).is_finite():
        if (reach := 2 * reach) > _FARTHEST:
            raise NoEnclosure
    return reach, tail


def _tail(ray: Ray, reach: int) -> arb:
    with precision(ctx.prec + 64 - ctx.prec % 64):
        return ray.beyond(arb(reach).exp())


def in_logarithms(ray: Ray, run: Cell, tolerance: arb) -> arb:
    """The integral over the t whose logarithm is in the run."""

    def stretched(u: acb) -> acb:
        t = u.exp()
        return ray.analytic(t) * t

    return gauss(stretched, run, tolerance).real


def gauss(f: ComplexFunction, run: Cell, tolerance: arb) -> acb:
    """The integral of an analytic function, which is real where its arguments make it so."""
    width = run.high - run.low
    with precision(_working_bits(lambda share: f(acb(run.low + width * share)), (tolerance / width).abs_upper())):
        value = flint_integral(
            f,
            run.low,
            run.high,
            rel_tol=arb(2) ** -ctx.prec,
            abs_tol=tolerance,
            eval_limit=_EVALUATIONS_PER_BIT * ctx.prec + ctx.prec**2 // 4,
            depth_limit=_EVALUATIONS_PER_BIT * ctx.prec,
        )
    if not value.rad() < tolerance * 2**40:
        raise NoEnclosure
    return value


def flint_integral(f: ComplexFunction, low: arb, high: arb, **options: object) -> acb:
    """An exception cannot pass through FLINT, so it is carried around."""
    raised: list[BaseException] = []

    def guarded(z: acb, _: bool) -> acb:
        try:
            return acb(0) if raised else f(z)
        except BaseException as error:
            raised.append(error)
            return acb(0)

    value = acb.integral(guarded, low, high, **options)
    if raised:
        raise raised[0]
    return value


def _working_bits(f: Callable[[arb], acb], tolerance: arb) -> int:
    """A precision at which rounding does not swamp the tolerance."""
    bits = ctx.prec
    for _ in range(5):
        with precision(bits):
            if all(f(arb(share) / 97).rad() < tolerance for share in (1, 31, 59, 96)):
                return bits
        bits *= 2
    return ctx.prec
