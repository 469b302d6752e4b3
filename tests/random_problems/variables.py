"""Independent random variables, as the oracle integrates over them.

Each has `means(f, rows)`, the means of f(x, row) for `rows` functions at once, and `sample(generator, stretch)`,
whose logits are multiplied by `stretch` to visit the tails.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import expit

from random_problems.certainty import Undefined, require, run, spend

SAMPLE = 400
# Clenshaw-Curtis on [0, 1]. Its nodes include the ends, so a jump anywhere shows in the last two coefficients.
_NODES = (1 - np.cos(np.linspace(0, np.pi, 13))) / 2
_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(2 * _NODES - 1, 12))
_WEIGHTS = np.array([0 if k % 2 else 1 / (1 - k * k) for k in range(13)]) @ _COEFFICIENTS
_SPLIT = 6


def _beyond(terms, step):
    """The integral past the last of three equally spaced terms a row: geometric, or infinite if they never fall."""
    first, last = np.diff(np.log(abs(terms)), axis=1).T / step
    steady = (abs(np.sign(terms).sum(axis=1)) == 3) & (last > -1e-10) & (last >= 0.97 * first - 1e-10)
    rest = np.where(last < -1e-3, terms[:, 2] / -last, np.where(terms[:, 2] == 0, 0, np.nan))
    return np.where(steady, terms[:, 2] * np.inf, rest)


def _total(sums, sizes, rests):
    """Adds the tails. One that is neither geometric nor infinite, or a sum that cancels, is past judging."""
    require(not np.isnan(rests).any())
    totals = sums + sum(rests)
    require(len(totals) > 1 or not abs(totals[0]) < 1e-6 * sizes[0])
    return totals


@dataclass(eq=False)
class Continuous:
    """`quantile` takes the logit z of a probability, so that neither tail loses digits. `tilt(z)` reweights."""

    quantile: object
    low: float = 0
    high: float = np.inf
    tilt: object = np.ones_like

    @cached_property
    def median(self):
        return self.quantile(np.zeros(1))[0]

    @cached_property
    def reaches(self):
        """How far down and up z can go before powers of x would overflow."""
        z = np.arange(30.0, 201, 10)
        sizes = [abs(self.quantile(side * z) / (self.median or 1)) for side in (-1, 1)]
        return [max(z[(1e-40 < size) & (size < 1e40)], default=30) for size in sizes]

    def at(self, z):
        """Strictly inside the support, by more than a tie."""
        low = self.low + 30 * run.tie * abs(self.low) if -np.inf < self.low != 0 else self.low
        high = self.high - 30 * run.tie * abs(self.high) if self.high < np.inf else self.high
        return np.clip(self.quantile(z), low or run.least * self.median, high)

    def sample(self, generator, stretch):
        return self.at(np.clip(stretch * generator.logistic(size=SAMPLE), -self.reaches[0], self.reaches[1]))

    def means(self, f, rows, coarse=False):
        def integrand(starts, widths, nodes, row):
            spend(len(row) * len(nodes))
            # Rows share most panels, and quantiles are the dear part.
            panels, which = np.unique(starts + 1j * widths, return_inverse=True)
            z = panels.real[:, None] + panels.imag[:, None] * nodes
            return f(self.at(z)[which], row[:, None]) * (expit(z) * expit(-z) * self.tilt(z))[which]

        every, ends = np.arange(rows), run.reach * np.array(self.reaches) * [-1, 1]
        far = [integrand(np.zeros(rows), np.full(rows, end), np.array([0.7, 0.85, 1]), every) for end in ends]
        if np.isinf(far).all() and abs(np.sign(far).sum()) == 6 * rows:  # An inner mean is infinite everywhere.
            return far[0][:, 0]
        require(np.isfinite(far).all())
        rests = [_beyond(terms, 0.15 * abs(end)) for terms, end in zip(far, ends, strict=True)]
        edges = np.sinh(np.linspace(*np.arcsinh(ends), run.panels * (1 if coarse or rows > 1 else 5) + 1))
        starts, widths, row = np.tile(edges[:-1], rows), np.tile(np.diff(edges), rows), every.repeat(len(edges) - 1)
        sums, sizes, infinite = np.zeros(rows), np.zeros(rows), np.isinf(rests).any(axis=0)
        while len(row):
            values = integrand(starts, widths, _NODES, row) * widths[:, None]
            require(np.isfinite(values).all() and widths.min() > 1e-15)
            parts, errors = values @ _WEIGHTS, abs(values @ _COEFFICIENTS[-2:].T).sum(axis=1)
            allowed = run.error * (sizes + np.bincount(row, abs(parts), rows))
            done = (errors <= allowed[row]) | infinite[row]
            sums += np.bincount(row[done], parts[done], rows)
            sizes += np.bincount(row[done], abs(parts[done]), rows)
            starts, widths, row = starts[~done], widths[~done] / _SPLIT, row[~done].repeat(_SPLIT)
            starts, widths = (starts[:, None] + widths[:, None] * np.arange(_SPLIT)).ravel(), widths.repeat(_SPLIT)
        # Far terms that are erratic, as those of a sawtooth, do no harm if they are negligible.
        small = [abs(terms).max(axis=1) < run.error * sizes for terms in far]
        return _total(sums, sizes, np.where(np.isnan(rests) & small, 0, rests))


@dataclass(eq=False)
class Enumerated:
    """Increasing values and their masses. If `endless`, they go on past the last, with masses too small to list."""

    values: np.ndarray
    masses: np.ndarray
    endless: bool = False

    def sample(self, generator, stretch):
        z = stretch * generator.logistic(size=SAMPLE)
        below = np.searchsorted(np.cumsum(self.masses), expit(z))
        above = len(self.masses) - 1 - np.searchsorted(np.cumsum(self.masses[::-1]), expit(-z))
        return self.values[np.where(z < 0, below, above)]

    def means(self, f, rows, coarse=False):
        spend(rows * len(self.values))
        terms = f(np.tile(self.values, (rows, 1)), np.arange(rows)[:, None]) * self.masses
        sums, sizes, rest = terms.sum(axis=1), abs(terms).sum(axis=1), np.zeros(rows)
        if self.endless:
            step = len(self.values) // 8
            rest = _beyond(terms[:, [-1 - 2 * step, -1 - step, -1]], step)
            rest = np.where(np.isinf(rest), rest, np.where(abs(terms[:, -1]) > 1e-12 * sizes, np.nan, 0))
        return _total(sums, sizes, [np.where(np.isfinite(sums), rest, 0)])


@dataclass(eq=False)
class Mixed:
    weights: list
    parts: list

    def sample(self, generator, stretch):
        chosen = generator.choice(len(self.parts), SAMPLE, p=self.weights)
        return np.choose(chosen, [part.sample(generator, stretch) for part in self.parts])

    def means(self, f, rows, coarse=False):
        terms = [weight * part.means(f, rows, coarse) for weight, part in zip(self.weights, self.parts, strict=True)]
        return _total(sum(terms), sum(map(abs, terms)), [0])


@dataclass(eq=False)
class Conditioned:
    inner: object
    test: object

    def sample(self, generator, stretch):
        values = self.inner.sample(generator, stretch)
        require(self.test(values).any())
        return np.resize(values[self.test(values)], SAMPLE)

    def means(self, f, rows, coarse=False):
        (chance,) = self.inner.means(lambda x, _: self.test(x), 1)
        if chance == 0:
            raise Undefined
        return self.inner.means(lambda x, row: np.where(self.test(x), f(x, row), 0), rows, coarse) / chance
