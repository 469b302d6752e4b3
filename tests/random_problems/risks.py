"""A risk is an expression in one or two variables: its text for symprem, and its values for the oracle."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import optimize, special

from random_problems.certainty import difference, minus, require, run
from random_problems.variables import Continuous

# Bounds on the tails. The grammar takes no exp of a HEAVY risk, whose mean could blow up beyond the reach of floats.
BOUNDED, LIGHT, HEAVY = range(3)


def root(f, low, high):
    require(f(low) * f(high) <= 0)
    found, report = optimize.brentq(f, low, high, xtol=1e-300, rtol=1e-11, full_output=True, disp=False)
    require(report.converged)
    return found


@dataclass(frozen=True, eq=False)
class Risk:
    text: str
    variables: tuple
    at: object
    """From {variable: array} to the risk's values."""
    degree: float
    """The power of money."""
    tail: int
    nonnegative: bool = True
    cover: bool = False
    """A rising, piecewise linear function of one law, and `tail` is exactly that of its right tail."""

    def mapped(self, text, g, **facts):
        return replace(self, text=text, at=lambda point: g(self.at(point)), **{"cover": False, **facts})

    def joined(self, other, text, g, **facts):
        variables = tuple(dict.fromkeys(self.variables + other.variables))
        worst = {"tail": max(self.tail, other.tail), "nonnegative": self.nonnegative and other.nonnegative}
        facts = {"text": text, "variables": variables, "cover": False, **worst, **facts}
        return replace(self, at=lambda point: g(self.at(point), other.at(point)), **facts)

    def sample(self, generator, stretch):
        return self.at({variable: variable.sample(generator, stretch) for variable in self.variables})

    def ordered(self, stretch=1):
        return np.sort(self.sample(np.random.default_rng(0), stretch))

    @cached_property
    def size(self):
        """A typical magnitude, other than 0."""
        values = abs(self.ordered())
        require(np.isfinite(values).all() and values.any())
        size = np.median(values[values > 0])
        require(1e-30 < size < 1e30)
        return size

    def means(self, f, rows, coarse=False):
        def finite(point, row):
            values = np.asarray(f(self.at(point), row), float)
            require(np.isfinite(values).all())
            return values

        if len(self.variables) == 1:
            return self.variables[0].means(lambda x, row: finite({self.variables[0]: x}, row), rows, coarse)
        outer, inner = sorted(self.variables, key=lambda variable: isinstance(variable, Continuous))

        def given_outer(x, row):
            xs, owners = x.ravel(), np.broadcast_to(row, x.shape).ravel()
            found = inner.means(lambda y, k: finite({outer: xs[k], inner: y}, owners[k]), len(xs), True)
            return found.reshape(x.shape)

        return outer.means(given_outer, rows, True)

    def mean(self, f=lambda x: x):
        return self.means(lambda x, _: f(x), 1)[0]

    def stop_loss(self, d):
        return self.mean(lambda x: np.maximum(minus(x, d), 0))

    def variance(self):
        # Centred on one of its values, a constant has a variance of exactly 0.
        centre = self.ordered()[200]
        second = self.mean(lambda x: minus(x, centre) ** 2)
        if second == np.inf:
            return second
        first = self.stop_loss(centre) - self.mean(lambda x: np.maximum(minus(centre, x), 0))
        return difference(second, first**2)

    def quantile(self, level):
        if self.cover and isinstance(law := self.variables[0], Continuous):
            return self.at({law: law.at(special.logit([level]))})[0]

        def excess(y, beyond=np.greater):
            """Positive below the quantile. The slack settles a level that the distribution function takes exactly."""
            if level > 0.5:
                return self.mean(lambda x: beyond(minus(x, y), 0)) - (1 - level) * (1 + 20 * run.error)
            return level * (1 - 20 * run.error) - self.mean(lambda x: ~beyond(minus(x, y), 0))

        values = np.unique([self.ordered(), self.ordered(5)])
        index = bisect_left(values, True, key=lambda y: excess(y) <= 0)
        require(index < len(values))
        if excess(values[index], np.greater_equal) > 0:
            return values[index]
        require(index > 0)
        return root(excess, values[index - 1], values[index])
