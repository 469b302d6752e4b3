"""Functions with the sign of a given one whose derivatives are simpler, for counting zeros by Rolle's theorem."""

from sympy import Add, Expr, Mul, S, Symbol, cos, exp, expand_log, log, sin

from symprem.algebra.cases.signs import is_positive
from symprem.algebra.factoring import multiplied_out
from symprem.algebra.special.function import Special
from symprem.algebra.tidy import weight


def same_sign(f: Expr, x: Symbol) -> Expr:
    weights: dict[Expr, Expr] = {}
    for term in Add.make_args(multiplied_out(f)):
        constant, part = _exponentials_joined(term, x).as_independent(x, as_Add=False)
        weights[part] = weights.get(part, S.Zero) + constant
    terms = [constant * part for part, constant in weights.items()]
    gains, losses = ([side * term for term in terms if is_positive(side * term)] for side in (1, -1))
    bare = any(isinstance(factor, log | sin | cos | Special) for term in terms for factor in Mul.make_args(term))
    if len(terms) == 2 and gains and losses and not bare:
        return logarithm(gains[0]) - logarithm(losses[0])
    if bare or not (gains or losses) or any(x not in term.free_symbols for term in terms):
        return f
    unit = min(gains + losses, key=weight)
    return Add(*(_exponentials_joined(term / unit, x) for term in terms))


def _exponentials_joined(product: Expr, x: Symbol) -> Expr:
    """A product with its factors such as exp(x) and 2^x made into one."""
    powers = [factor.as_base_exp() for factor in Mul.make_args(product)]
    growing = [(base, power) for base, power in powers if power.has(x) and base.is_number and base.is_positive]
    exponent = Add(*(power * expand_log(log(base), factor=True) for base, power in growing))
    return Mul(*(base**power for base, power in powers if (base, power) not in growing), exp(multiplied_out(exponent)))


def logarithm(product: Expr) -> Expr:
    """The logarithm of a positive product, as a sum wherever its factors are positive."""
    powers = [factor.as_base_exp() for factor in Mul.make_args(product)]
    plain = Mul(*(base**exponent for base, exponent in powers if not is_positive(base)))
    return log(plain) + Add(*(e * (logarithm(b) if b.is_Mul else log(b)) for b, e in powers if is_positive(b)))
