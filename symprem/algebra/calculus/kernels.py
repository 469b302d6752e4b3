"""Antiderivatives of the products that densities are made of: power, gamma, normal and beta kernels."""

from dataclasses import dataclass, field

from sympy import Add, Dummy, Expr, Mul, S, Symbol, binomial, cos, exp, ff, log, pi, sin, sqrt

from symprem.algebra.cases.exploring import equal, less, sign
from symprem.algebra.cases.signs import is_nonnegative, is_positive
from symprem.algebra.factoring import factored, multiplied_out
from symprem.algebra.special.incomplete import IncompleteBeta, LowerGamma, UpperGamma
from symprem.algebra.special.normal import Phi

_HIGHEST_EXPANDED = 12
_HIGHEST_ORDER = 60


def terms(f: Expr, x: Symbol) -> dict[Expr, Expr]:
    """f multiplied out, as {part that has x: coefficient}."""
    if x not in f.free_symbols:
        return {S.One: f}
    if f.is_Add:
        products = [item for part in f.args for item in terms(part, x).items()]
    elif f.is_Mul or (f.is_Pow and f.base.is_Add and f.exp.is_Integer and 1 < f.exp <= _HIGHEST_EXPANDED):
        first, second = f.as_two_terms() if f.is_Mul else (f.base, f.base ** (f.exp - 1))
        left, right = terms(first, x), terms(second, x)
        products = [(a * b, c * d) for a, c in left.items() for b, d in right.items()]
    else:
        return {f: S.One}
    collected: dict[Expr, Expr] = {}
    for part, coefficient in products:
        constant, part = part.as_independent(x, as_Add=False)
        collected[part] = collected.get(part, S.Zero) + coefficient * constant
    return {part: coefficient for part, coefficient in collected.items() if coefficient != 0}


@dataclass
class Product:
    """constant · Π base^power · exp(exponent), where only the bases and the exponent have x."""

    constant: Expr = S.One
    powers: dict[Expr, Expr] = field(default_factory=dict)
    exponent: Expr = S.Zero

    @classmethod
    def of(cls, f: Expr, x: Symbol) -> "Product":
        product = cls()
        product._absorb(f, S.One, x)
        shift, product.exponent = _spread(product.exponent, x).as_independent(x, as_Add=True)
        product.constant *= exp(shift)
        product.powers = {base: power for base, power in product.powers.items() if power != 0}
        return product

    def _absorb(self, f: Expr, power: Expr, x: Symbol) -> None:
        base, exponent = f.as_base_exp()
        if x not in f.free_symbols:
            self.constant *= f**power
        elif x not in base.free_symbols and less(S.Zero, base):
            self.exponent += power * exponent * log(base)
        elif f.is_Mul and (power.is_Integer or all(is_nonnegative(factor) for factor in f.args)):
            for factor in f.args:
                self._absorb(factor, power, x)
        elif f.is_Pow and x not in exponent.free_symbols and (power.is_Integer or is_nonnegative(base)):
            self._absorb(base, power * exponent, x)
        elif f.is_Add and not f.is_polynomial(x) and _splits(factors := factored(f), x):
            self._absorb(factors, power, x)
        elif f.is_Add and (slope := _slope(f, x)) not in (None, 1, -1) and (side := sign(slope)):
            self.constant *= (side * slope) ** power
            self._absorb(side * x + f.xreplace({x: 0}) / (side * slope), power, x)
        else:
            self.powers[f] = self.powers.get(f, S.Zero) + power

    def as_expr(self) -> Expr:
        return self.constant * Mul(*(base**power for base, power in self.powers.items())) * exp(self.exponent)


def _splits(product: Expr, x: Symbol) -> bool:
    """Whether factoring turned a sum such as 1 - x/(x + 1) into powers of positive linear factors."""
    factors = Mul.make_args(product)
    linear = all(_slope(factor.as_base_exp()[0], x) is not None for factor in factors)
    return not product.is_Add and linear and all(map(is_nonnegative, factors))


def _slope(f: Expr, x: Symbol) -> Expr | None:
    slope = f.diff(x) if f.is_polynomial(x) else x
    return None if x in slope.free_symbols else slope


def _spread(f: Expr, x: Symbol) -> Expr:
    """f as a sum of terms coefficient · function of x, with (x/θ)^τ taken apart."""
    total: dict[Expr, Expr] = {}
    for part, coefficient in terms(f, x).items():
        if part not in (1, x) and not part.has(exp):
            product = Product()
            product._absorb(part, S.One, x)
            if product.exponent == 0:
                coefficient, product.constant = coefficient * product.constant, S.One
                part = product.as_expr()
        total[part] = total.get(part, S.Zero) + coefficient
    return Add(*(coefficient * part for part, coefficient in total.items()))


def monomials(f: Expr, x: Symbol) -> dict[Expr, Expr] | None:
    """f as {power of x: coefficient}, if it is such a sum."""
    found: dict[Expr, Expr] = {}
    for part, coefficient in terms(_spread(f, x), x).items():
        base, power = (x, S.Zero) if part == 1 else part.as_base_exp()
        if base != x or x in power.free_symbols:
            return None
        found[power] = coefficient
    return {power: coefficient for power, coefficient in found.items() if coefficient != 0}


def _is_whole(power: Expr) -> bool:
    return bool(power.is_Integer and 0 <= power <= _HIGHEST_ORDER)


def antiderivative(product: Product, x: Symbol, to_infinity: bool) -> Expr | None:
    """An antiderivative of one kernel in x. With `to_infinity`, the one that vanishes far out is preferred."""
    powers = dict(product.powers)
    power = powers.pop(x, S.Zero)
    exponent = monomials(product.exponent, x)
    if exponent is None or not (_is_whole(power) or is_positive(x)):
        return None
    if not powers:
        found = _exponential_kernel(power, exponent, x, to_infinity)
    elif len(powers) > 1:
        return None
    else:
        ((base, times),) = powers.items()
        if isinstance(base, sin | cos) and times == 1 and _is_whole(power) and set(exponent) <= {1}:
            found = _wave_kernel(power, exponent.get(S.One, S.Zero), base, x)
        elif not exponent and is_positive(x) and len(parts := monomials(base, x) or {}) == 2 and S.Zero in parts:
            found = _beta_kernel(power, parts, times, x, to_infinity)
        else:
            return None
    return None if found is None else product.constant * found


def _exponential_kernel(power: Expr, exponent: dict[Expr, Expr], x: Symbol, to_infinity: bool) -> Expr | None:
    if set(exponent) in ({2}, {1, 2}) and _is_whole(power) and less(exponent[S(2)], S.Zero):
        return _normal_kernel(power, exponent.get(S.One, S.Zero), -exponent[S(2)], x)
    if len(exponent) > 1:
        return None
    order, coefficient = next(iter(exponent.items()), (S.One, S.Zero))
    if equal(coefficient, S.Zero):
        return log(x) if equal(power, S.NegativeOne) else x ** (power + 1) / (power + 1)
    shape, u = factored((power + 1) / order), -coefficient * x**order
    if _is_whole(shape - 1):
        series = Add(
            *(ff(shape - 1, j) * x ** (order * (shape - 1 - j)) / (-coefficient) ** (j + 1) for j in range(shape))
        )
        return -exp(-u) * series / order
    if not is_positive(x) or not less(coefficient, S.Zero):
        return None
    scale = (-coefficient) ** -shape / order
    from_zero = to_infinity == less(order, S.Zero) and is_positive(shape)
    return scale * LowerGamma(shape, u) if from_zero else -scale * UpperGamma(shape, u)


def _normal_kernel(power: Expr, linear: Expr, square: Expr, x: Symbol) -> Expr:
    """Of x^power · exp(linear·x - square·x²)."""
    mean, variance = factored(linear / (2 * square)), 1 / (2 * square)
    sd = Mul(*(base ** (times / 2) for base, times in (factor.as_base_exp() for factor in Mul.make_args(variance))))
    sd = sd if is_positive(sd) else sqrt(variance)
    z = Dummy("z")
    # Each moment's antiderivative is a·sqrt(2π)·Φ(z) + b(z)·exp(-z²/2).
    moments = [(S.One, S.Zero), (S.Zero, S.NegativeOne)]
    for j in range(2, int(power) + 1):
        moments.append(((j - 1) * moments[j - 2][0], (j - 1) * moments[j - 2][1] - z ** (j - 1)))
    weights = [binomial(power, j) * mean ** (power - j) * sd**j for j in range(int(power) + 1)]
    a, b = (Add(*(weight * moment[side] for weight, moment in zip(weights, moments, strict=False))) for side in (0, 1))
    standard = (x - mean) / sd
    height = exp(multiplied_out(mean**2 * square))
    return sd * height * (a * sqrt(2 * pi) * Phi(standard) + b.xreplace({z: standard}) * exp(-(standard**2) / 2))


def _beta_kernel(power: Expr, parts: dict[Expr, Expr], times: Expr, x: Symbol, to_infinity: bool) -> Expr | None:
    """Of x^power · (c + d·x^order)^times."""
    c = parts.pop(S.Zero)
    ((order, d),) = parts.items()
    a = factored((power + 1) / order)
    if not less(S.Zero, c) or not (side := sign(d)):
        return None
    w, scale = side * d / c * x**order, c**times * (side * c / d) ** a / order
    if side < 0:
        return scale * IncompleteBeta(w, a, times + 1) if less(S.Zero, a) else None
    if _is_whole(a - 1):
        heights = [times + j + 1 for j in range(a)]
        rises = [log(1 + w) if equal(height, S.Zero) else (1 + w) ** height / height for height in heights]
        return scale * Add(*(binomial(a - 1, j) * (-1) ** (a - 1 - j) * rise for j, rise in enumerate(rises)))
    b = multiplied_out(-times - a)
    if less(S.Zero, a) and not (to_infinity == less(S.Zero, order) and less(S.Zero, b)):
        return scale * IncompleteBeta(1 / (1 + 1 / w), a, b)
    return -scale * IncompleteBeta(1 / (1 + w), b, a) if less(S.Zero, b) else None


def _wave_kernel(power: Expr, rate: Expr, wave: Expr, x: Symbol) -> Expr | None:
    """Of x^power · exp(rate·x) · wave, by parts."""
    speed = _slope(wave.args[0], x)
    if speed is None or equal(speed, S.Zero):
        return None
    total, current = S.Zero, wave
    for j in range(int(power) + 1):
        current = (rate * current - current.diff(x)) / (rate**2 + speed**2)
        total += (-1) ** j * ff(power, j) * x ** (power - j) * current
    return exp(rate * x) * total
