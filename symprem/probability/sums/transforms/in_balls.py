"""The terms of a sum's Laplace transform as balls, for sums with too many terms to write out."""

from functools import lru_cache

from flint import arb, arb_poly, ctx
from sympy import Basic, Eq, Expr, Le, Rational, S, floor, oo

from symprem.algebra.digits.conversions import ball
from symprem.algebra.digits.evaluators import Evaluator, Point, as_rational, evaluator
from symprem.algebra.laplace.shifted import fractions, grouped, partial_moment
from symprem.algebra.special.switches import Indicator
from symprem.errors import LimitError
from symprem.numerics.precision import precision, with_error
from symprem.probability.outcomes import bounds, lattice_step
from symprem.probability.quantities import PDF, E, P
from symprem.probability.sums.compound import Compound
from symprem.probability.sums.lattice.certified import DENSITY, OfRisk
from symprem.probability.sums.lattice.tables import ball_table, count_masses
from symprem.probability.sums.transforms.summands import NoTerms, leaf_terms, summands

ATOM = DENSITY - 1
_MOST_WORK, _MOST_ATOMS = 30_000_000, 5000

Groups = dict[tuple[Expr, Expr | None], arb_poly]
"""{(shift, rate): polynomial in 1/(s + rate)}; an atom has no rate."""


def lattice_points(Y: Expr, reach: Expr) -> list[Expr]:
    """The points within reach, if Y is an unbounded lattice risk."""
    if bounds(Y)[1] is not oo or (step := lattice_step(Y)) is None:
        return []
    if reach / step > _MOST_ATOMS:
        raise LimitError(f"this sum has more than {_MOST_ATOMS:,} atoms; put all its terms on a lattice")
    return [k * step for k in range(floor(reach / step) + 1)]


class _Convolver:
    """Multiplies transforms, drops the terms that start beyond `reach`, and counts its work."""

    def __init__(self, reach: Expr) -> None:
        self.reach, self.work = reach, 0

    def spend(self, work: int) -> None:
        self.work += work * max(ctx.prec // 256, 1)
        if self.work > _MOST_WORK:
            raise LimitError("this convolution has too many terms; put the claims on a lattice with Discretize")

    def product(self, left: Groups, right: Groups) -> Groups:
        total: Groups = {}
        for (a, r), u in left.items():
            for (b, s), v in right.items():
                if (shift := a + b) > self.reach:
                    continue
                for rate, part in self._pair(r, u, s, v):
                    total[shift, rate] = total.get((shift, rate), 0) + part
        return total

    def _pair(self, r: Expr | None, u: arb_poly, s: Expr | None, v: arb_poly) -> list[tuple[Expr | None, arb_poly]]:
        if r is None or s is None or r == s:
            self.spend(100 + u.length() + v.length())
            return [(s if r is None else r, u * v)]
        self.spend(100 + 30 * u.length() * v.length())
        rows = {r: [arb(0)] * u.length(), s: [arb(0)] * v.length()}
        us, vs = ({m: c for m, c in enumerate(row.coeffs()) if m} for row in (u, v))
        for rate, order, c in fractions(r, us, s, vs, ball) if us and vs else ():
            rows[rate][order] += c
        return [(rate, arb_poly(row)) for rate, row in rows.items()]

    def of(self, Y: Expr) -> tuple[Groups, arb]:
        """The transform, and a bound on the mass left out by stopping each count."""
        total: Groups = {(S.Zero, None): arb_poly([1])}
        lost = arb(0)
        for part in summands(Y):
            if not bounds(part)[0].is_nonnegative:
                raise NoTerms
            if points := lattice_points(part, self.reach):
                masses = ball_table(part, len(points)).masses
                atoms: Groups = {(a, None): arb_poly([p]) for a, p in zip(points, masses, strict=False)}
                total = self.product(total, atoms)
            elif isinstance(part, Compound) and not part.parameter_risks:
                total, more = self._compounded(total, part)
                lost += more
            else:
                rows = grouped(leaf_terms(part)).items()
                leaf = {key: arb_poly([ball(row.get(m, S.Zero)) for m in range(max(row) + 1)]) for key, row in rows}
                total = self.product(total, leaf)
        return total, lost

    def _compounded(self, power: Groups, Y: Compound) -> tuple[Groups, arb]:
        claim, lost_in_claim = self.of(Y.claim)
        total: Groups = {}
        lost = arb(0)
        for n, (p, rest) in enumerate(count_masses(Y.number)):
            for key, row in power.items() if not p.is_zero() else ():
                total[key] = total.get(key, 0) + row * p
            lost += p * n * lost_in_claim
            if not power or rest.abs_lower() < arb(2) ** -ctx.prec:
                break
            power = self.product(power, claim)
        return total, lost + (rest.abs_upper() if power else n * lost_in_claim)


@lru_cache(maxsize=32)
def _integrated(Y: Expr, reach: Expr, bits: int, times: int) -> tuple[Groups, arb]:
    """The transform of the law, or of its repeated integral."""
    with precision(bits):
        if not times:
            return _Convolver(reach).of(Y)
        groups, lost = _integrated(Y, reach, bits, times - 1)
        return _Convolver(reach).product(groups, {(S.Zero, S.Zero): arb_poly([0, 1])}), lost


@lru_cache(maxsize=32)
def _heights(Y: Expr, reach: Expr, bits: int, times: int) -> list[tuple[Expr, Expr, arb_poly]]:
    """(shift, rate, p) for each density p(x - shift)·exp(-rate·(x - shift))."""
    rows = ((shift, rate, row) for (shift, rate), row in _integrated(Y, reach, bits, times)[0].items())
    with precision(bits):
        return [
            (shift, rate, arb_poly([c / arb.fac_ui(m) for m, c in enumerate(row.coeffs()[1:])]))
            for shift, rate, row in rows
            if rate is not None
        ]


def _reach(Y: Expr, x: arb) -> Expr:
    """A bound just above x that nearby points share."""
    top, high = as_rational(x.abs_upper()), bounds(Y)[1]
    unit = Rational(2) ** (top.p.bit_length() - top.q.bit_length() - 2)
    return high if high.is_Rational and 2 * top > high else (top // unit + 1) * unit


def atom_places(Y: Expr, reach: Expr) -> set[Expr]:
    places = {S.Zero}
    for part in summands(Y):
        if points := lattice_points(part, reach):
            own = set(points)
        elif isinstance(part, Compound) and not part.parameter_risks:
            # Any count will do here: a place that turns out to have no mass gets the atom 0.
            claim, own, most = atom_places(part.claim, reach), {S.Zero}, bounds(part.number)[1]
            new, n = own, 0
            while new and (n := n + 1) <= most:
                new = {a + b for a in new for b in claim if a + b <= reach} - own
                own = own | new
                if len(own) > _MOST_ATOMS:
                    raise LimitError(f"this sum has more than {_MOST_ATOMS:,} atoms; put its claims on a lattice")
        else:
            own = {a for a, _, order in leaf_terms(part) if order == 0}
        places = {a + b for a in places for b in own if a + b <= reach}
    return places


class Inverse(OfRisk):
    """E[Y^kind; Y <= x], or the density or the atom of Y at x."""

    latex_form = text_form = "{0}"

    @property
    def estimated(self) -> bool:
        """The mass that a count leaves out bounds the error of a probability, but not that of a density."""
        return self.args[1] == DENSITY and self.args[0].has(Compound)

    def shown(self) -> tuple[Basic, ...]:
        Y, kind, x = self.args
        event = Le(Y, x, evaluate=False)
        named = {DENSITY: PDF.build(Y, x), ATOM: P(Eq(Y, x, evaluate=False)), 0: P(event)}
        return (named.get(int(kind)) or E(Y**kind * Indicator(event)),)

    def _eval_derivative(self, symbol: Basic) -> Expr | None:
        Y, kind, x = self.args
        if kind < 0:
            return super()._eval_derivative(symbol)
        return x**kind * type(self)(Y, DENSITY, x) * x.diff(symbol)

    def evaluator(self) -> Evaluator:
        Y, kind, argument = self.args

        def compute(point: Point) -> arb:
            x, bits = evaluator(argument)(point), 1 << (ctx.prec + 64).bit_length()
            if not x.is_finite():
                return x
            # Partial fractions cancel, so they get spare digits.
            with precision(bits):
                value = _inverse(Y, int(kind), ball(argument) if argument.is_Rational else x, argument, bits)
            return +value

        return compute


def _inverse(Y: Expr, kind: int, x: arb, exactly: Expr, bits: int) -> arb:
    reach = _reach(Y, x)
    groups, lost = _integrated(Y, reach, bits, 0)

    def at(times: int) -> arb:
        total = arb(0)
        for shift, rate, row in _heights(Y, reach, bits, times):
            gap = arb(0) if shift == exactly else x - ball(shift)
            if not gap < 0:
                term = row(gap) * (-ball(rate) * gap).exp()
                total += term if gap >= 0 else term.union(0)
        return total

    if kind == ATOM:
        atoms = ((a, row[0]) for (a, rate), row in groups.items() if rate is None and (x - ball(a)).contains(0))
        return with_error(sum((c if a == exactly or x == ball(a) else c.union(0) for a, c in atoms), arb(0)), lost)
    if kind == DENSITY:
        return with_error(at(0), lost.abs_upper().sqrt())
    return with_error(partial_moment(kind, x, lambda j: at(j + 1)), lost * abs(x) ** kind if kind else lost)
