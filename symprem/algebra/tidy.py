"""Bringing a result to the form that a textbook would print."""

from collections import defaultdict
from functools import lru_cache

from sympy import Abs, Add, Basic, Expr, Max, Min, Mul, Pow, S, binomial, exp, factorial, gamma, log, rf

from symprem.algebra.cases.signs import (
    NEGATIVE,
    NONPOSITIVE,
    Facts,
    current_facts,
    is_nonnegative,
    is_positive,
    known,
    signs,
)
from symprem.algebra.digits.evaluators import Evaluable
from symprem.algebra.factoring import factored, multiplied_out
from symprem.algebra.ordering import order_key
from symprem.algebra.special.function import Special
from symprem.algebra.special.normal import Phi
from symprem.algebra.special.switches import Indicator
from symprem.numerics.unknown import UNKNOWN

_LARGEST = 1500


@lru_cache(maxsize=1 << 14)
def weight(expr: Basic) -> float:
    """Roughly the ink that an expression takes."""
    if expr.is_Rational:
        return (1 if expr.q == 1 else 1.5) + (expr.p.bit_length() + expr.q.bit_length()) / 60
    if expr.is_Pow and expr.exp.is_Integer:
        return weight(expr.base) + (0.2 if expr.exp == -1 else 0.6)
    if expr.is_Mul:
        return sum(0.3 if part == -1 else weight(part) for part in expr.args)
    if expr.is_Add:
        return sum(map(weight, expr.args)) + 0.4 * len(expr.args)
    return 1 + sum(map(weight, expr.args))


def tidy(expr: Basic) -> Basic:
    """The shortest of a few equal forms. It uses the facts of the current case and never adds a condition."""
    if not isinstance(expr, Expr) or expr.is_Atom:
        return expr
    return _tidy(expr, current_facts() if expr.free_symbols else ())


@lru_cache(maxsize=1 << 11)
def _tidy(expr: Expr, facts: Facts) -> Expr:
    if weight(expr) > _LARGEST:
        return expr
    plain = _inside_out(expr)
    if plain.is_Atom or not (plain.is_Add or plain.is_Mul or plain.is_Pow):
        return plain
    starts = dict.fromkeys([plain, _common_gammas(plain), _common_powers(plain), _common_tails(plain)])
    starts[_common_powers(_common_gammas(plain))] = None
    forms = []
    for start in starts:
        spread = _joined(multiplied_out(start))
        product = factored(start)
        forms += [_one_logarithm(spread)] if len(spread.atoms(log)) > 1 else []
        forms += [start, product, spread, _grouped(spread)]
        if product.is_Mul:
            forms.append(Mul(*(_grouped(factor) if factor.is_Add else factor for factor in product.args)))
    given, *others = (_joined(_oriented(form)) for form in dict.fromkeys(forms))

    def cost(form: Expr) -> float:
        """At about equal length, a product says more than a sum. A short product is best left as it was given."""
        return weight(form) * (1.12 if form.is_Add else 0.75 if form is given and weight(form) < 6.5 else 1)

    return min(given, *others, key=cost) if others else given


def _inside_out(expr: Expr) -> Expr:
    """Tidy the arguments of functions and powers, and apply the identities that signs allow."""
    if expr.is_Add or expr.is_Mul:
        return expr.func(*map(_inside_out, expr.args))
    if expr.is_Pow:
        return _power(_inside_out(expr.base) if expr.exp.is_Integer else tidy(expr.base), tidy(expr.exp))
    if isinstance(expr, log):
        return _logarithm(tidy(expr.args[0]))
    if isinstance(expr, exp):
        return _exponential(tidy(expr.args[0]))
    if isinstance(expr, Indicator) and (truth := known(expr.args[0])) is not UNKNOWN:
        return S(int(truth))
    if isinstance(expr, Abs) and (is_nonnegative(expr.args[0]) or is_nonnegative(-expr.args[0])):
        return _inside_out(expr.args[0] if is_nonnegative(expr.args[0]) else -expr.args[0])
    if isinstance(expr, Max | Min):
        side = 1 if isinstance(expr, Max) else -1
        best = [a for a in expr.args if all(is_nonnegative(side * (a - b)) for b in expr.args)]
        return _inside_out(best[0]) if best else expr
    if isinstance(expr, binomial) and expr.args[1].is_Integer and expr.args[1] <= 4:
        return expr.expand(func=True)
    if expr.is_Function and not expr.is_Piecewise and (isinstance(expr, Special) or not isinstance(expr, Evaluable)):
        return expr.func(*map(tidy, expr.args))
    return expr


def _power(base: Expr, exponent: Expr) -> Expr:
    if exponent.is_Integer or base.is_Rational:
        return base**exponent
    if base.is_Pow and is_nonnegative(base.base) or isinstance(base, exp):
        return base.as_base_exp()[0] ** tidy(base.as_base_exp()[1] * exponent)
    if not exponent.is_Rational:
        return base**exponent
    outside, inside = S.One, S.One
    content, product = factored(base).as_content_primitive()
    for factor in Mul.make_args(product):
        root, times = factor.as_base_exp()
        if times.is_even and signs(root) <= NONPOSITIVE:
            root = -root
        if (times * exponent).is_Integer and is_nonnegative(root) or isinstance(factor, exp):
            outside *= root ** (times * exponent)
        else:
            inside *= factor
    return base**exponent if outside == 1 else outside * (content * _oriented(inside)) ** exponent


def _logarithm(argument: Expr) -> Expr:
    outside, inside = S.Zero, S.One
    for factor in Mul.make_args(argument):
        base, exponent = factor.as_base_exp()
        if exponent == -1 and argument.is_Pow and is_positive(1 - base):
            inside *= factor
        elif is_positive(base) and not (exponent.is_Integer and argument.is_Mul and base != S.Exp1) and exponent != 1:
            outside += exponent * (_logarithm(base) if base.is_Mul else log(base))
        else:
            inside *= factor
    top, bottom = inside.as_numer_denom()
    if (inside.is_Rational and 0 < inside < 1) or (
        argument.is_Mul and top.is_Rational and top > 0 and not bottom.is_Rational
    ):
        return outside - log(1 / inside)
    return outside + log(inside)


def _exponential(argument: Expr) -> Expr:
    result, rest = S.One, S.Zero
    for term in Add.make_args(multiplied_out(argument) if argument.has(log) else argument):
        logs = [factor for factor in Mul.make_args(term) if isinstance(factor, log)]
        if len(logs) == 1 and not (term / logs[0]).has(log):
            result *= logs[0].args[0] ** (term / logs[0])
        else:
            rest += term
    return min(exp(argument), result * exp(rest), key=weight)


def _common_gammas(expr: Expr) -> Expr:
    """Write Γ(a + 2) and Γ(a) through the same gamma value, so that they can cancel."""
    families = defaultdict(list)
    for node in expr.atoms(gamma, factorial):
        argument = node.args[0] if isinstance(node, gamma) else node.args[0] + 1
        shift, rest = argument.as_coeff_Add()
        families[rest, shift % 1].append((shift, argument, node))
    changes = {}
    for members in families.values():
        lowest, start, _ = min(members, key=lambda member: member[0])
        for shift, _, node in members if len(members) > 1 else ():
            if shift - lowest <= 12:
                changes[node] = gamma(start) * rf(start, shift - lowest)
    return expr.xreplace(changes)


def _common_powers(expr: Expr) -> Expr:
    """Write b^(a+1) as b·b^a and (b/c)^a as b^a/c^a, so that equal powers can be collected."""

    def split(node: Expr) -> Expr:
        base, exponent = node.as_base_exp()
        factors = Mul.make_args(factored(base) if base.is_Add else base)
        bases = [factor.as_base_exp() for factor in factors]
        if not all(is_positive(root) for root, _ in bases):
            bases = [(base, S.One)]
        if not is_positive(base):
            return node
        parts = [root**term for root, times in bases for term in Add.make_args(multiplied_out(times * exponent))]
        return Mul(*parts, evaluate=False)

    changes = {node: split(node) for node in expr.atoms(Pow, exp) if not node.as_base_exp()[1].is_Rational}
    changes = {node: Mul(*parts.args) if parts.is_Mul else parts for node, parts in changes.items()}
    return _replace_outside_functions(expr, changes)


def _replace_outside_functions(expr: Expr, changes: dict[Expr, Expr]) -> Expr:
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
        return expr.func(*(_replace_outside_functions(part, changes) for part in expr.args))
    return changes.get(expr, expr)


def _common_tails(expr: Expr) -> Expr:
    """Use Φ(-z) = 1 - Φ(z) where both occur."""
    changes: dict[Expr, Expr] = {}
    nodes = sorted(expr.atoms(Phi), key=lambda node: (weight(node), order_key(node)))
    for index, node in enumerate(nodes):
        for other in nodes[:index]:
            if other not in changes and multiplied_out(node.args[0] + other.args[0]) == 0:
                changes[node] = 1 - other
    return expr.xreplace(changes)


def _joined(expr: Expr) -> Expr:
    """Join powers of one base, and powers with one symbolic exponent."""
    if expr.is_Add or (expr.is_Pow and expr.exp.is_Integer):
        return expr.func(*map(_joined, expr.args))
    if not expr.is_Mul:
        return expr
    exponents: dict[Expr, Expr] = defaultdict(lambda: S.Zero)
    rest = []
    for factor in map(_joined, expr.args):
        base, exponent = factor.as_base_exp()
        if factor.is_Rational or not (exponent.is_Integer or is_positive(base)):
            rest.append(factor)
        else:
            exponents[base] += exponent
    together = Mul(*rest, *(base ** _shortest(exponent) for base, exponent in exponents.items()))
    return min(together, _paired(together), key=weight)


def _shortest(exponent: Expr) -> Expr:
    return min(exponent, factored(exponent), key=weight) if exponent.is_Add else exponent


def _paired(product: Expr) -> Expr:
    groups: dict[Expr, Expr] = {}
    rest = []
    for factor in Mul.make_args(product):
        if factor.is_Pow and not factor.exp.is_Rational and is_positive(factor.base):
            key = -factor.exp if -factor.exp in groups or factor.exp.could_extract_minus_sign() else factor.exp
            groups[key] = groups.get(key, S.One) * factor.base ** (1 if key == factor.exp else -1)
        else:
            rest.append(factor)
    return Mul(*rest, *(Pow(base, exponent) for exponent, base in groups.items()))


def _one_logarithm(expr: Expr) -> Expr:
    """c ln a - c ln b as c ln(a/b)."""
    arguments: dict[Expr, Expr] = {}
    rest = []
    for term in Add.make_args(expr):
        logs = [factor for factor in Mul.make_args(term) if isinstance(factor, log) and is_positive(factor.args[0])]
        if len(logs) != 1:
            rest.append(term)
            continue
        coefficient = term / logs[0]
        side = -1 if coefficient.as_coeff_Mul()[0] < 0 else 1
        arguments[side * coefficient] = arguments.get(side * coefficient, S.One) * logs[0].args[0] ** side
    return Add(*rest, *(coefficient * _logarithm(argument) for coefficient, argument in arguments.items()))


def _grouped(expr: Expr) -> Expr:
    """Collect a sum by its transcendental factors, and factor what multiplies each."""
    groups = defaultdict(list)
    for term in Add.make_args(expr):
        factors = [part for part in Mul.make_args(term) if not part.is_rational_function() or _is_constant(part)]
        groups[Mul(*factors)].append(Mul(*(part for part in Mul.make_args(term) if part not in factors)))
    if len(groups) == 1:
        return expr
    sums = {key: Add(*terms) for key, terms in groups.items()}
    return Add(*(key * min(total, factored(total), key=weight) for key, total in sums.items()))


def _is_constant(factor: Expr) -> bool:
    return bool(factor.is_number and not factor.is_Rational)


def _oriented(expr: Expr) -> Expr:
    """Turn each bracket so that it is positive, and drop a leading minus where a bracket can take it."""
    if expr.is_Add:
        return Add(*map(_oriented, expr.args))
    if not (expr.is_Mul or expr.is_Pow):
        return expr
    coefficient, product = expr.as_coeff_Mul()
    factors: list[tuple[Expr, Expr]] = []
    free = []
    for factor in Mul.make_args(product):
        base, exponent = factor.as_base_exp()
        if base.is_Add and exponent.is_Integer:
            base = _oriented(base)
            possible = signs(base) if weight(base) < 30 else None
            if possible and possible <= NONPOSITIVE and possible & NEGATIVE:
                base, coefficient = -base, coefficient * (-1) ** exponent
            elif exponent.is_odd and not (possible and -1 not in possible):
                free.append(len(factors))
        factors.append((base, exponent))
    if coefficient.is_negative and free:
        index = min(free, key=lambda place: weight(-factors[place][0]) - weight(factors[place][0]))
        factors[index], coefficient = (-factors[index][0], factors[index][1]), -coefficient
    for index, (base, exponent) in enumerate(factors):
        if (
            coefficient.is_negative
            and isinstance(base, log)
            and exponent == 1
            and base.args[0].as_numer_denom()[1] != 1
        ):
            if not base.args[0].is_Add and signs(base) == NEGATIVE:
                factors[index], coefficient = (log(1 / base.args[0]), exponent), -coefficient
    return Mul(coefficient, *(base**exponent for base, exponent in factors))
