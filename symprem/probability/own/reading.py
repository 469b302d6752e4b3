"""Reading a law off the form of its moment generating function."""

from contextlib import suppress

from sympy import Add, Dummy, Expr, Mul, S, Symbol, apart, exp, expand_mul, factor, factorial, log, oo, powsimp

from symprem.algebra.tidy import tidy
from symprem.core.risk import risks_in
from symprem.errors import DomainError
from symprem.laws.bounded import Uniform
from symprem.laws.counts import Binomial, Geometric, Logarithmic, NegativeBinomial, Poisson
from symprem.laws.density import Density
from symprem.laws.finite import Discrete
from symprem.laws.gamma import Exponential, Gamma
from symprem.laws.normal import InverseGaussian, Normal
from symprem.probability.derived_laws import Mixture
from symprem.probability.outcomes import merge
from symprem.probability.sums.compound import Compound, IIDSum


class _Unread(Exception):
    """The form is not one of those known."""


def law_with_mgf(M: Expr, t: Symbol) -> Expr | None:
    """An expression in new risks. It raises DomainError where the form shows that there is no such law."""
    for form in (lambda: M, lambda: factor(M), lambda: _expanded(M)):
        with suppress(_Unread, DomainError):
            return _law(form(), t)
    with suppress(_Unread):
        return _inverted(M, t) if M.is_rational_function(t) else _of_atoms(_expanded(M), t)
    return None


def _expanded(f: Expr) -> Expr:
    return powsimp(expand_mul(f.expand(power_exp=False, power_base=False, log=False, deep=False), deep=False))


def _at_zero(f: Expr, t: Symbol) -> Expr:
    if (value := tidy(f.xreplace({t: S.Zero}))) == 0 or value.has(S.NaN, S.ComplexInfinity, oo):
        raise _Unread
    return value


def _slope(f: Expr, t: Symbol) -> Expr | None:
    return None if (slope := f.diff(t)).has(t) else slope


def _law(f: Expr, t: Symbol) -> Expr:
    """The law whose generating function is a multiple of f."""
    if not f.has(t):
        return S.Zero
    if f.is_Add:
        return _mixture(f, t)
    if f.is_Mul:
        return _uniform(f, t) if 1 / t in f.args else Add(*(_law(part, t) for part in f.args))
    if isinstance(f, log) and tidy((parts := _expanded(f.args[0]).as_independent(t, as_Add=True))[0]) == 1:
        return _sum(Logarithmic(-_at_zero(parts[1], t)), _law(-parts[1], t))
    base, exponent = f.as_base_exp()
    if not base.has(t):
        return _of_cumulants(exponent * log(base), t)
    if exponent == 1 or exponent.has(t):
        raise _Unread
    return _negative_power(base, -exponent, t) if exponent.could_extract_minus_sign() else _copies(base, exponent, t)


def _sum(N: Expr, X: Expr) -> Expr:
    return Compound(N, X) if risks_in(X) else N * X


def _mixture(f: Expr, t: Symbol) -> Expr:
    constant, rest = f.as_independent(t, as_Add=True)
    terms = [constant] * (constant != 0) + list(Add.make_args(rest))
    pairs = [(tidy(_at_zero(term, t) / _at_zero(f, t)), _law(term, t)) for term in terms]
    if any(risks_in(part) for _, part in pairs):
        return Mixture(pairs)
    return Discrete(merge((value, weight) for weight, value in pairs))


def _of_atoms(f: Expr, t: Symbol) -> Expr:
    """A sum of exponentials has no other law than that of its coefficients."""
    if not f.is_Add or any(tidy(term.diff(t) / term).has(t) for term in f.args):
        raise _Unread
    return _mixture(f, t)


def _uniform(f: Expr, t: Symbol) -> Expr:
    terms = Add.make_args(_expanded(f * t))
    ends = [tidy(term.diff(t) / term) for term in terms]
    if len(terms) != 2 or any(end.has(t) for end in ends):
        raise _Unread
    return Uniform(*(ends if _at_zero(terms[0], t).could_extract_minus_sign() else ends[::-1]))


def _copies(base: Expr, n: Expr, t: Symbol) -> Expr:
    if not base.is_Add and not n.is_integer:
        powers = [part.as_base_exp() for part in Mul.make_args(base) if part.has(t)]
        if any(exponent == 1 for _, exponent in powers):
            raise _Unread
        return Add(*(_law(root ** (exponent * n), t) for root, exponent in powers))
    one = _law(base, t)
    if isinstance(one, Discrete) and len(table := dict(one.table())) == 2 and 0 in table:
        ((size, chance),) = ((value, p) for value, p in table.items() if value != 0)
        return size * Binomial(n, chance)
    return IIDSum(n, one)


def _negative_power(base: Expr, r: Expr, t: Symbol) -> Expr:
    """(1 - θt)^-r is gamma, and (1 + β - βM)^-r a negative binomial sum."""
    if (slope := _slope(base, t)) is not None:
        scale = tidy(-slope / _at_zero(base, t))
        side = -1 if scale.is_negative else 1
        return side * (Exponential(mean=side * scale) if r == 1 else Gamma(shape=r, scale=side * scale))
    constant, rest = _expanded(base).as_independent(t, as_Add=True)
    if constant == 0:
        raise _Unread
    beta = tidy(-_at_zero(rest, t) / _at_zero(base, t))
    return _sum(Geometric(mean=beta) if r == 1 else NegativeBinomial(r=r, beta=beta), _law(rest, t))


def _of_cumulants(K: Expr, t: Symbol) -> Expr:
    """A drift, a normal part and a compound Poisson part."""
    terms = Add.make_args(_expanded(K))
    smooth, jumps = (Add(*(term for term in terms if bool(term.is_polynomial(t)) == side)) for side in (True, False))
    if (variance := smooth.diff(t, 2)).has(t):
        raise _Unread
    drift = smooth.diff(t).xreplace({t: S.Zero})
    total = drift if variance == 0 else Normal(mean=drift, variance=variance)
    if jumps == 0:
        return total
    rate = _at_zero(jumps, t)
    if rate.is_negative and (slope := _slope(tidy((jumps / rate) ** 2), t)) is not None:
        mean = tidy(rate * slope / 2)
        return total + InverseGaussian(mean=mean, shape=-rate * mean)
    return total + _sum(Poisson(rate), _law(jumps, t))


def _inverted(M: Expr, t: Symbol) -> Expr:
    """Each partial fraction c/(r - t)^m is the transform of c·x^(m-1)·exp(-r·x)/(m - 1)!."""
    atom, rest = apart(M, t).as_independent(t, as_Add=True)
    x, density = Dummy("x", real=True), S.Zero
    for term in Add.make_args(rest):
        c, fraction = term.as_independent(t, as_Add=False)
        base, exponent = fraction.as_base_exp()
        if exponent.is_positive:
            raise DomainError("it grows like a power")
        if (slope := _slope(base, t)) is None or not (rate := -base.xreplace({t: S.Zero}) / slope).is_positive:
            raise _Unread
        density += c * (-slope) ** exponent * x ** (-exponent - 1) * exp(-rate * x) / factorial(-exponent - 1)
    smooth = Density(tidy(density / (1 - atom)), (x, 0, oo))
    return smooth if atom == 0 else Mixture([(atom, 0), (1 - atom, smooth)])
