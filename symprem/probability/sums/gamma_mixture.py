"""Sums of gamma risks of any scales, as one gamma risk whose shape is a lattice risk.

A gamma risk of shape α and scale θ is one of shape α + K and any smaller scale θ', where K is negative binomial
with r = α and success θ'/θ. Shapes add up, so the whole sum is gamma given its total shape.
"""

from collections.abc import Iterator

from flint import arb, ctx
from sympy import Add, Basic, Eq, Expr, Mul, S, Sum, Symbol, exp, gamma, oo

from symprem.algebra.cases import ordered
from symprem.algebra.digits import Evaluator, Point, evaluator
from symprem.algebra.exact import free_name
from symprem.algebra.signs import is_positive
from symprem.algebra.special import LowerGamma, UpperGamma
from symprem.core.rewriting import resolve
from symprem.core.risk import fix, independent_groups, risks_in, split_constant
from symprem.core.rules import Rewrite, Words
from symprem.laws.counting import CountLaw
from symprem.laws.counts import NegativeBinomial
from symprem.laws.gamma import Exponential
from symprem.numerics.precision import precision, with_error
from symprem.probability.derived_laws import Mixture
from symprem.probability.quantities import P
from symprem.probability.sums.arithmetic import ball
from symprem.probability.sums.counts import simplest
from symprem.probability.sums.inversion import Inverted
from symprem.probability.sums.laws import Convolution, RandomSum
from symprem.probability.sums.mixing import as_gamma
from symprem.probability.sums.nodes import OfRisk
from symprem.probability.sums.shapes import exponential_terms
from symprem.probability.sums.structure import finite_cause, lattice_of
from symprem.probability.sums.tables import ball_table

DENSITY, TAIL = -1, -2
_LONGEST_STRIDE = 16


class _NotGamma(Exception):
    pass


def _shape(Y: Expr, scales: list[Expr], smallest: Expr | None = None) -> Expr:
    """The total shape in units of the smallest scale. A first pass, without that, only collects the scales."""

    def one(shape: Expr, scale: Expr) -> Expr:
        scales.append(scale)
        return shape if smallest in (None, scale) else shape + NegativeBinomial(r=shape, success=smallest / scale)

    def of(Y: Expr, factor: Expr) -> Expr:
        own, Y = split_constant(simplest(Y), Mul)
        if own == 0:
            return S.Zero
        if not risks_in(Y) or not own.is_positive:
            raise _NotGamma
        factor *= own
        if found := as_gamma(Y):
            return one(found[0], factor * found[1])
        if len(groups := independent_groups(Add.make_args(Y))) > 1:
            return Add(*(of(Add(*group), factor) for group in groups))
        if root := finite_cause(Y) if not isinstance(Y, RandomSum) or Y.parameter_risks else None:
            return Mixture([(p, of(fix(Y, {root: v}), factor)) for v, p in root.outcomes().items()])  # type: ignore[attr-defined]
        if any(risk.parameter_risks for risk in risks_in(Y)):
            raise _NotGamma
        if isinstance(Y, Convolution):
            return of(Y.total, factor)
        if isinstance(Y, RandomSum):
            return Y.like(Y.number, of(Y.claim, factor))
        if isinstance(Y, Mixture):
            return Mixture([(weight, of(part, factor)) for weight, part in zip(Y.weights, Y.parts, strict=True)])
        terms = exponential_terms(Y)
        if not terms or not all(
            a == 0 and is_positive(c) and (m == 0 or is_positive(r)) for (a, r, m), c in terms.items()
        ):
            raise _NotGamma
        return Mixture([(c / r**m, one(S(m), factor / r) if m else 0) for (_, r, m), c in terms.items()])

    return of(Y, S.One)


def thinned_exponentials(Y: RandomSum) -> Rewrite | None:
    """Exponential claims under a deductible are fewer claims with the same law."""
    N, X = simplest(Y.number), Y.claim
    if not isinstance(N, CountLaw) or Y.lattice_step is not None or X.has(RandomSum) or as_gamma(X):
        return None
    terms = {key: c for key, c in (exponential_terms(X) or {}).items() if key != (0, 0, 0)}
    if len(terms) != 1:
        return None
    (((shift, rate, order), c),) = terms.items()
    if shift != 0 or order != 1 or (kept := N.thinned(c / rate)) is None:
        return None
    return Rewrite(Y.like(kept, Exponential(mean=1 / rate)), Words("counting only the claims above zero"))


def gamma_mixture(Y: Expr) -> Inverted | None:
    if Y.free_symbols:
        return None
    scales: list[Expr] = []
    try:
        _shape(Y, scales)
    except _NotGamma:
        return None
    if not scales:
        return None
    smallest = ordered(scales)[0]
    shift, shape = split_constant(_shape(Y, [], smallest), Add)
    return _GammaMixture(Y, shape, shift, smallest, len(set(scales)) == 1) if lattice_of(shape) else None


class _GammaMixture(Inverted):
    def __init__(self, Y: Expr, shape: Expr, shift: Expr, scale: Expr, one_scale: bool) -> None:
        self.Y, self.shift, self.scale = Y, shift, scale
        lattice = lattice_of(shape)
        assert lattice is not None
        self.step = lattice.step
        if one_scale and isinstance(Y, RandomSum) and as_gamma(Y.claim):
            self.count, self.step = Y.number, as_gamma(Y.claim)[0]  # type: ignore[index]
            self.reason = Words("given the count, {} is gamma", Y)
        else:
            taken = {risk.label for risk in Y.atoms(RandomSum, CountLaw)} | {Y.label}  # type: ignore[attr-defined]
            self.count = Convolution(shape / self.step, name=next(n for n in ("K", "J", "K1", "K2") if n not in taken))
            self.reason = Words("given {}, {} is gamma", self.count, Y)
            parts = "each gamma term on the smallest scale, {}, has a negative binomial extra shape"
            self.working = (Words(f"Written {parts}; the total shape is {{}}.", scale, shift + self.step * self.count),)
        self.step *= lattice_of(self.count).step  # type: ignore[union-attr]

    def _series(self, kind: int, x: Expr) -> Expr:
        return GammaSeries(self.count, self.shift, self.step, kind, x / self.scale)

    def below(self, power: int, d: Expr) -> Expr:
        return self.scale**power * self._series(power, d) + (self.atoms(d).get(S.Zero, 0) if power == 0 else 0)

    def above(self, d: Expr) -> Expr:
        return self._series(TAIL, d)

    def density(self, x: Expr) -> Expr:
        return self._series(DENSITY, x) / self.scale

    def atoms(self, upto: Expr) -> dict[Expr, Expr]:
        zero = resolve(P(Eq(self.count, 0))) if self.shift == 0 else S.Zero
        return {S.Zero: zero} if zero != 0 else {}


class GammaSeries(OfRisk):
    """Σ P(K = k-th value)·h(shift + step·k, x) over the positive shapes, with a proved bound on the remainder.

    For a standard gamma risk G of that shape, h is its density, its tail, or E[G^kind; G <= x].
    """

    costly = is_nonnegative = True
    latex_form = text_form = "{0}"

    def __new__(cls, K: Expr, shift: Expr, step: Expr, kind: int, x: Expr) -> Expr:
        return S.Zero if x == 0 and kind >= 0 else super().__new__(cls, K, shift, step, kind, x)

    def shown(self) -> tuple[Basic, ...]:
        K, shift, step, kind, x = self.args
        n = Symbol(free_name("n", self), integer=True, positive=True)
        a = shift + step * n
        h = {DENSITY: x ** (a - 1) * exp(-x), TAIL: UpperGamma(a, x)}.get(int(kind)) or LowerGamma(a + kind, x)
        mass = P(Eq(K, lattice_of(K).value(n)))  # type: ignore[union-attr]
        return (Sum(mass * h / gamma(a), (n, int(shift == 0), oo)),)

    def _eval_derivative(self, symbol: Basic) -> Expr:
        K, shift, step, kind, x = self.args
        if kind == DENSITY:
            return super()._eval_derivative(symbol)
        return (-1 if kind == TAIL else x**kind) * GammaSeries(K, shift, step, DENSITY, x) * x.diff(symbol)

    def evaluator(self) -> Evaluator:
        K, shift, step, kind, argument = self.args

        def compute(point: Point) -> arb:
            x, bits = evaluator(argument)(point), ctx.prec
            if not x >= 0:
                return arb.nan()
            with precision(3 * bits if kind == TAIL else 2 * bits):
                total = _summed(K, shift, step, int(kind), x, arb(2) ** -bits)
            return +total

        return compute


def _gammas(first: Expr, step: Expr, x: arb) -> Iterator[tuple[arb, arb, arb]]:
    """(a, density at x, tail at x) for the shapes a = first, first + step, ...; a unit of shape costs one product."""
    p, q = (step.p, step.q) if step.is_Rational and step.p <= _LONGEST_STRIDE else (0, oo)
    found: list[tuple[arb, arb, arb]] = []
    start, stride = ball(first), ball(step)
    while True:
        if len(found) < q or not x > 0:
            a = start + len(found) * stride
            density, tail = x ** (a - 1) * (-x).exp() * a.rgamma(), x.gamma_upper(a, regularized=1)
        else:
            a, density, tail = found[-q]
            for _ in range(p):
                density *= x / a
                a, tail = a + 1, tail + density
        found.append((a, density, tail))
        yield found[-1]


def _summed(K: Expr, shift: Expr, step: Expr, kind: int, x: arb, tolerance: arb) -> arb:
    first, power = int(shift == 0), max(kind, 0)
    table, total, floor = ball_table(K, 64), arb(0), arb(2) ** (24 - ctx.prec)
    for k, (a, density, tail) in enumerate(_gammas(shift + first * step + power, step, x), first):
        table = table if k < table.length else ball_table(K, 2 * k)
        height = density if kind == DENSITY else tail if kind == TAIL else (1 - tail) * (a - power).rising(power)
        total += table.masses[k] * height
        if k % 8 or a < 2:
            continue
        # Each later shape has less mass below x, so the masses left over bound the remainder.
        rest = 1 - table.totals[k]
        if kind == DENSITY:
            error = rest * (density if a - 1 > x else 1)
        elif kind == TAIL:
            error = rest * (1 - tail)
        else:
            error = rest * (x**power * x.gamma_lower(a - power, regularized=1) if a > x else x**power)
        if not total.is_finite() or error.abs_lower() <= tolerance * total.abs_upper() or rest.abs_lower() < floor:
            return with_error(total + (rest if kind == TAIL else 0), error)
    raise AssertionError
