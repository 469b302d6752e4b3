"""Relations that need no oracle. Each takes the problem, the answer that symprem gave, and random choices."""

import random
from decimal import Decimal

from sympy import Piecewise, Rational, piecewise_fold

from random_problems.answers import Wrong, agree, answer, is_internal
from random_problems.certainty import UNDEFINED
from random_problems.draws import filled, written
from symprem import InputError, UndecidedError, UndefinedError, check, evaluate
from symprem.algebra.digits.evaluators import is_costly
from symprem.algebra.unevaluated import Failure
from symprem.core.quantity import Deferred

# Two answers of 15 right digits.
_ROUNDING = 2e-14


def _expect(got, wanted, text, tolerance=_ROUNDING):
    if not agree(got, wanted, tolerance):
        raise Wrong(f"{got}, not {wanted}, from {text}")


def money_unit(problem, got, choices):
    # A multiple of 4, so that amounts under two square roots stay decimals.
    power = choices.choice([k for k in range(-16, 17, 4) if k and 1e-9 <= problem.unit * 10.0**k <= 1e9])
    text = problem.text({n.slot: written(n * 10.0 ** (power * n.degree)) for n in problem.numbers})
    wanted = got if isinstance(got, str) else got * Rational(10) ** int(power * problem.degree)
    _expect(answer(lambda: evaluate(text)), wanted, text)


def complement(problem, got, choices):
    text = filled(problem.opposite, problem.numbers)
    other = answer(lambda: evaluate(text))
    if isinstance(got, str) or isinstance(other, str):
        _expect(other, got, text)
    elif min(got, other) < 0 or not agree(got + other, 1, _ROUNDING):
        raise Wrong(f"{got} and {other}, from {text}, do not add up to 1")


def _in_symbols(problem, choices, most):
    """The worksheet with some numbers as symbols, and those numbers by name."""
    chosen = dict(zip("ab", choices.sample(problem.numbers, min(most, len(problem.numbers))), strict=False))
    declared = "".join(f"real {name}; " for name, number in chosen.items() if number <= 0)
    return declared + problem.text({number.slot: name for name, number in chosen.items()}), chosen


def _at(formula, values):
    return formula.subs({symbol: Rational(f"{float(values[symbol.name]):.12g}") for symbol in formula.free_symbols})


def symbols_first(problem, got, choices):
    text, values = _in_symbols(problem, choices, choices.choice([1, 1, 1, 2]))
    if (a := values["a"]) > 0 and choices.random() < 0.4:
        # Move to where cases meet: a whole shape, or another amount of the problem.
        rivals = [n for n in problem.numbers if n.degree == a.degree != 0 and 0 < n != a]
        values["a"] = choices.choice(rivals) if rivals else max(round(a), 1) if a.degree == 0 else a
        try:
            moved = evaluate(problem.text({a.slot: written(values["a"])}))
            got = answer(lambda: moved)
        except UndefinedError:
            got = UNDEFINED
        except InputError:  # Outside the domain a formula promises nothing.
            values["a"] = a
    from_formula = answer(lambda: _at(evaluate(text), values))
    if isinstance(got, str) and isinstance(from_formula, str):
        return
    _expect(from_formula, got, f"{text} @ { {name: float(value) for name, value in values.items()} }")


def more_digits(problem, got, choices):
    _expect(answer(lambda: evaluate(problem.text()), 40), got, "40 digits against 15")


def _checked(text, right, wrong):
    for given, wanted in ((right, "correct"), (wrong, "wrong")):
        verdict = check(text, given)
        if is_internal(verdict.explanation) or verdict.verdict in ("undecided", "unreadable"):
            raise UndecidedError(verdict.explanation)
        if verdict.verdict != wanted:
            raise Wrong(f"the checker, given {given} for {text}, says {verdict}")


def checker(problem, got, choices):
    if isinstance(got, str) or got.is_infinite or got == 0:
        right = "undefined" if isinstance(got, str) else str(got).replace("oo", "∞")
        return _checked(problem.text(), right, f"{1.234 * problem.unit**problem.degree:.3e}")
    value = Decimal(str(got))
    return _checked(problem.text(), f"{value:.14e}", f"{value * (1 + Decimal(10) ** -choices.randint(2, 9)):.14e}")


def checker_in_symbols(problem, got, choices):
    text, values = _in_symbols(problem, choices, 1)
    formula = evaluate(text)
    if is_costly(formula) or formula.has(Deferred, Failure):
        return checker(problem, got, choices)
    # A misplaced parameter shows only where the formula varies, which the checker has to find.
    wrong = formula.subs({symbol: symbol * Rational(11, 10) for symbol in formula.free_symbols})
    try:
        is_useless = formula.has(Piecewise) or agree(answer(lambda: _at(wrong, values)), got, 1e-3)
    except ValueError:  # The misplaced parameter has left its domain, and SymPy will not order what is not real.
        is_useless = True
    if is_useless:
        wrong = piecewise_fold(formula * Rational(101, 100))
    return _checked(text, formula, wrong)


def relations_for(problem, got, seed):
    """Those that apply, in the order that the seed picks."""
    is_value = not isinstance(got, str)
    is_plain = is_value and got.is_finite and got != 0
    degrees = [problem.degree, *(number.degree for number in problem.numbers)]
    weights = {
        money_unit: 3 * (problem.scalable and any(degrees) and all(4 * degree % 1 == 0 for degree in degrees)),
        complement: 5 * bool(problem.opposite),
        symbols_first: 3 * bool(problem.numbers),
        more_digits: 2 * bool(is_plain),
        checker: 1.5,
        checker_in_symbols: 0.7 * bool(is_plain and problem.numbers),
    }
    choices = random.Random(f"{seed}/relations")
    return sorted(filter(weights.get, weights), key=lambda relation: choices.expovariate(weights[relation]))
