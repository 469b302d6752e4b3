"""The grammar of risks and events. Constants are drawn where the risk has its mass, on its atoms and at its ends."""

import numpy as np

from random_problems.certainty import minus, require, run, shifted
from random_problems.draws import rounded
from random_problems.laws import count, in_money, law, named, severity, table
from random_problems.risks import BOUNDED, HEAVY, LIGHT
from random_problems.variables import Conditioned, Continuous, Enumerated, Mixed

SIGNS = {">": np.greater, "<=": np.less_equal, ">=": np.greater_equal, "<": np.less, "==": np.equal}


def amount(draw, X, low=0.2, high=5):
    return draw.about(X.size * draw.spread(low, high), X.degree)


def threshold(draw, X, ends=0.12):
    """A value that X takes: an atom or an end exactly, and otherwise to a few digits."""
    values = X.ordered()
    if draw.chance(ends):
        side = draw.choice([0, 0, -1])
        end = X.ordered(40)[side]
        end = 0 if abs(end) < 1e-9 * X.size else end
        # A true end is met from nearer by as well, unlike the place where the oracle stops looking.
        if abs(rounded(end, 5) - X.ordered(8)[side]) <= 1e-9 * X.size and abs(end) < 1e6 * X.size:
            return draw.number(rounded(end, 5), X.degree)
    # Only a monotone risk is cut far out: near a peak, an event is a window too narrow for quadrature to notice.
    value = X.ordered(3 if X.cover and draw.chance(0.2) else 1)[draw.randint(15, 385)]
    require(value == 0 or 1e-12 < abs(value) / X.size < 1e12)
    if abs(rounded(value, 6) - value) <= 1e-13 * abs(value) and draw.chance(0.7):
        return draw.number(rounded(value, 6), X.degree)
    narrow = values[360] - values[40] < 0.3 * X.size
    return draw.number(rounded(value, 4 if narrow else draw.choice([2, 2, 3])), X.degree)


def event(draw, X):
    """Its text, and its test on the values of X."""

    def comparison(sign):
        d = threshold(draw, X)
        return f"{X.text} {sign} {d}", lambda x: SIGNS[sign](minus(x, d), 0)

    if draw.chance(0.85):
        return comparison(draw.weighted({">": 8, "<=": 4, ">=": 3, "<": 3, "==": 1}))
    (above, is_above), (below, is_below) = comparison(draw.choice([">", ">="])), comparison(draw.choice(["<", "<="]))
    both = np.mean(is_above(X.ordered()) & is_below(X.ordered()))
    require(both > 0.03 or np.mean(is_above(X.ordered()) | is_below(X.ordered())) < 0.97)
    if both > 0:
        return f"{above} and {below}", lambda x: is_above(x) & is_below(x)
    return f"{above} or {below}", lambda x: is_above(x) | is_below(x)


def scale(draw, X):
    c = draw.between(0.1, 10) if draw.chance(0.9) else draw.number(draw.choice([0, -1, -draw.randint(2, 30) / 10]))
    return X.mapped(f"({c}*{X.text})", lambda x: c * x, nonnegative=X.nonnegative and c >= 0, cover=X.cover and c > 0)


def shift(draw, X):
    c = amount(draw, X)
    if draw.chance(0.7):
        return X.mapped(f"({X.text} + {c})", lambda x: shifted(c, x), cover=X.cover)
    return X.mapped(f"({X.text} - {c})", lambda x: shifted(-c, x), nonnegative=False, cover=X.cover)


def deductible(draw, X):
    d = threshold(draw, X)
    return X.mapped(f"Max({X.text} - {d}, 0)", lambda x: np.maximum(shifted(-d, x), 0), nonnegative=True, cover=X.cover)


def cap(draw, X):
    u = threshold(draw, X)
    facts = {"tail": BOUNDED, "cover": X.cover, "nonnegative": u >= 0} if X.nonnegative else {}
    return X.mapped(f"Min({X.text}, {u})", lambda x: np.minimum(x, u), **facts)


def layer(draw, X):
    return cap(draw, deductible(draw, X))


def franchise(draw, X):
    text, test = event(draw, X)
    return X.mapped(f"({X.text}*Indicator({text}))", lambda x: np.where(test(x), x, 0))


def distance(draw, X):
    d = threshold(draw, X)
    return X.mapped(f"abs({X.text} - {d})", lambda x: abs(shifted(-d, x)), nonnegative=True)


def power(draw, X):
    if not X.nonnegative or draw.chance(0.4):
        k, tail = draw.choice([2, 2, 2, 3]), X.tail and HEAVY
        facts = {"degree": k * X.degree, "tail": tail, "nonnegative": X.nonnegative or k == 2}
        return X.mapped(f"({X.text}^{k})", lambda x: x**k, **facts)
    if draw.chance(0.6):
        return X.mapped(f"sqrt({X.text})", np.sqrt, degree=X.degree / 2)
    s, p = amount(draw, X), draw.between(0.2, 3)
    return X.mapped(f"(({X.text}/{s})^{p})", lambda x: (x / s) ** p, degree=0, tail=X.tail and HEAVY)


def _is_positive_law(X):
    return X.text.isalnum() and X.nonnegative and isinstance(X.variables[0], Continuous)


def reciprocal(draw, X):
    if _is_positive_law(X) and draw.chance(0.5):
        return X.mapped(f"(1/{X.text})", np.reciprocal, degree=-X.degree, tail=HEAVY)
    X = X if X.nonnegative else distance(draw, X)
    s = amount(draw, X)
    return X.mapped(f"(1/({s} + {X.text}))", lambda x: 1 / shifted(s, x), degree=-X.degree, tail=BOUNDED)


def logarithm(draw, X):
    if _is_positive_law(X) and draw.chance(0.4):
        draw.scalable = False
        return X.mapped(f"log({X.text})", np.log, degree=0, tail=LIGHT, nonnegative=False)
    X = X if X.nonnegative else deductible(draw, X)
    s = amount(draw, X)
    return X.mapped(f"log(1 + {X.text}/{s})", lambda x: np.log1p(x / s), degree=0, tail=min(X.tail, LIGHT))


def _exp(x):
    """Not 1 unless it truly is. Only one run underflows to 0, so the oracle abstains where that matters."""
    return np.where(abs(x) < 1e-3, shifted(1, np.expm1(x)), np.maximum(np.exp(x), run.least_exp))


def exponential(draw, X):
    if X.tail < HEAVY and draw.chance(0.4):
        s = amount(draw, X, 0.7, 10)
        return X.mapped(f"exp({X.text}/{s})", lambda x: _exp(x / s), degree=0, tail=X.tail and HEAVY, nonnegative=True)
    X = X if X.nonnegative else distance(draw, X)
    s = amount(draw, X)
    return X.mapped(f"exp(-{X.text}/{s})", lambda x: _exp(-x / s), degree=0, tail=BOUNDED)


def whole_part(draw, X):
    s, (name, g) = (
        amount(draw, X, 0.3, 3),
        draw.choice([("floor", np.floor), ("floor", np.floor), ("ceiling", np.ceil)]),
    )

    def rounding(x):
        nearest = np.rint(x / s)
        return s * np.where(minus(x / s, nearest) == 0, nearest, g(x / s))

    if name == "floor" and draw.chance(0.2):
        text = f"({X.text} - {s}*floor({X.text}/{s}))"
        return X.mapped(text, lambda x: np.clip(minus(x, rounding(x)), 0, s), tail=BOUNDED, nonnegative=True)
    return X.mapped(f"({s}*{name}({X.text}/{s}))", rounding)


def _combined(draw, X, Y, operations):
    operation = draw.weighted(operations)
    if operation == "*":
        tail = HEAVY if X.tail and Y.tail else max(X.tail, Y.tail)
        return X.joined(Y, f"({X.text}*{Y.text})", np.multiply, degree=X.degree + Y.degree, tail=tail)
    if X.degree != Y.degree or not 0.01 < X.size / Y.size < 100 or (operation == "-" and X.variables == Y.variables):
        # Three digits, so that the growth of two terms in one variable does not cancel.
        c = draw.number(rounded(X.size / Y.size * draw.spread(0.3, 3), 3), X.degree - Y.degree)
        Y = Y.mapped(f"{c}*{Y.text}", lambda y: c * y)
    if operation in ("Min", "Max"):
        return X.joined(Y, f"{operation}({X.text}, {Y.text})", np.minimum if operation == "Min" else np.maximum)
    if operation == "+":
        return X.joined(Y, f"({X.text} + {Y.text})", lambda x, y: minus(x, -y))
    return X.joined(Y, f"({X.text} - {Y.text})", minus, nonnegative=False)


def with_itself(draw, X):
    """X beside a function of X, which makes humps, several roots and floors beside their argument."""
    other = draw.weighted({power: 3, logarithm: 3, exponential: 4, whole_part: 2, cap: 1})(draw, X)
    return _combined(draw, X, other, {"+": 3, "-": 3, "*": 3, "Min": 1, "Max": 1})


def with_another(draw, X):
    if len(X.variables) > 1:
        return cap(draw, X)
    Y = draw.weighted({severity: 4, count: 2, table: 3})(draw)
    return _combined(draw, X, Y, {"+": 6, "-": 1, "*": 1.5, "Min": 1, "Max": 1})


def claim_or_none(draw, X):
    if len(X.variables) > 1:
        return deductible(draw, X)
    q = draw.share()
    claim = named(draw, f"Bernoulli({q})", Enumerated(np.array([0.0, 1]), np.array([1 - q, q])), 0, BOUNDED)
    return _combined(draw, X, claim, {"*": 1})


def mixture(draw, X):
    p, Y = draw.share(), in_money(draw, law(draw))
    if X.degree != 1:
        c = draw.about(Y.size / X.size, 1 - X.degree)
        X = X.mapped(f"{c}*{X.text}", lambda x: c * x)
    text = f"Mixture([({p}, {X.text}), (1 - {p}, {Y.text})])"
    return named(draw, text, Mixed([p, 1 - p], [X, Y]), 1, max(X.tail, Y.tail), X.nonnegative and Y.nonnegative, False)


def given(draw, X):
    text, test = event(draw, X)
    require(test(X.ordered()).any())
    return named(draw, f"Given({X.text}, {text})", Conditioned(X, test), X.degree, X.tail, X.nonnegative, False)


COVERS = {scale: 4, shift: 3, deductible: 7, cap: 7, layer: 4}
FUNCTIONS = {power: 6, logarithm: 4, exponential: 4, reciprocal: 2, whole_part: 3, distance: 2, with_itself: 6}
_STEPS = COVERS | FUNCTIONS | {franchise: 1, with_another: 5, claim_or_none: 2, mixture: 5, given: 2}


def grown(draw, X, steps, depth):
    for _ in range(depth):
        X = draw.weighted(steps)(draw, X)
    return X


def risk(draw):
    return grown(draw, law(draw), _STEPS, draw.weighted({0: 20, 1: 54, 2: 22, 3: 3, 4: 1}))


def covered(draw, base=law):
    """A law, or a plain insurance cover of it."""
    X = grown(draw, base(draw), COVERS, draw.randint(0, 1))
    require(X.cover)
    return X
