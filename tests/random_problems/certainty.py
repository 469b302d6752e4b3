"""How the oracle knows when it is sure: it works twice, with every tolerance different, and the runs must agree."""

from math import isclose, isnan
from types import SimpleNamespace

import numpy as np

UNDEFINED, NO_SOLUTION, SEVERAL = "undefined", "no solution", "several solutions"

# `tie`: values this close are equal. `reach`: the share of the tails that is visited. `error`: that of one panel.
# `least`: how near a positive risk comes to 0, as a share of its median.
_FINE = {"tie": 1e-13, "reach": 1.0, "panels": 24, "error": 1e-10, "least": 1e-60, "least_exp": 0}
_ROUGH = {"tie": 1e-11, "reach": 0.8, "panels": 19, "error": 4e-10, "least": 1e-50, "least_exp": 1e-90}
_MOST_POINTS = 1_500_000
run = SimpleNamespace()


class Unsure(Exception):
    """Floats cannot settle this."""


class Undefined(Exception):
    """The quantity does not exist."""


def require(condition):
    if not condition:
        raise Unsure


def spend(points):
    run.points += points
    require(run.points < _MOST_POINTS)


def start_run(settings=_FINE):
    vars(run).update(settings, points=0)


def _once(compute, settings):
    start_run(settings)
    try:
        value = compute()
    except Undefined:
        return UNDEFINED
    return value if isinstance(value, str) else UNDEFINED if isnan(value) else float(value)


def verdict(compute):
    """A float, one of the three words above, or None to abstain. A nan can only be ∞ - ∞ or ∞/∞."""
    try:
        rough, fine = _once(compute, _ROUGH), _once(compute, _FINE)
    except Unsure:
        return None
    agree = fine == rough if str in (type(fine), type(rough)) else isclose(fine, rough, rel_tol=1e-7)
    return fine if agree else None


def minus(a, b):
    """a - b, and exactly 0 where only rounding separates them, as with 3*0.1 and 0.3."""
    gap = a - b
    return np.where(abs(gap) < run.tie * np.minimum(abs(a), abs(b)), 0.0, gap)


def shifted(constant, x):
    """constant + x, where a tiny x is not absorbed, which would make an atom that is not there."""
    return minus(constant, -np.sign(x) * np.maximum(abs(x), 30 * run.tie * abs(constant)))


def difference(a, b):
    """a - b for results of quadrature, whose digits do not survive a cancellation."""
    require(a == b == 0 or not abs(a - b) < 1e-6 * abs(a))
    return a - b
