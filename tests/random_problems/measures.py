"""Risks as weighted nodes, on which any mean is a dot product."""

from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

# Tanh-sinh nodes on (0, 1), as the distances from both ends, so that neither tail loses digits.
_T = np.arange(-5.2, 5.21, 0.08)
_FROM_LOW, _FROM_HIGH = (1 / (1 + np.exp(side * np.pi * np.sinh(_T))) for side in (-1, 1))
_WEIGHTS = 0.08 * np.pi * np.cosh(_T) * _FROM_LOW * _FROM_HIGH


@dataclass
class Measure:
    """`nodes(cuts)` gives values and weights that integrate any function with kinks or jumps only at the cuts."""

    text: str
    nodes: object
    kinks: tuple = ()
    moments_below: float = inf
    mgf_below: float = inf
    nonnegative: bool = True
    depth: int = 0

    @cached_property
    def _plain_nodes(self):
        return self.nodes(())

    def mean(self, f, *cuts):
        values, weights = self.nodes(cuts) if cuts else self._plain_nodes
        with np.errstate(all="ignore"):
            terms = weights * f(values)
        return float(np.sum(terms[weights > 0]))

    def cdf(self, x):
        return self.mean(lambda v: v <= x, x)

    def quantile(self, level):
        low, high = -1.0, 1.0
        while self.cdf(low) >= level:
            low *= 4
        while self.cdf(high) < level:
            high *= 4
        for _ in range(44):
            middle = (low + high) / 2
            low, high = (low, middle) if self.cdf(middle) >= level else (middle, high)
        return high


def continuous(text, law, **facts):
    low, high = law.support()

    def nodes(cuts):
        ends = np.array([low, *sorted({float(cut) for cut in cuts if low < cut < high}), high])
        below, above = law.cdf(ends), law.sf(ends)
        mass = np.where(below[:-1] < 0.5, np.diff(below), -np.diff(above))[:, None]
        u, v = below[:-1, None] + mass * _FROM_LOW, above[1:, None] + mass * _FROM_HIGH
        with np.errstate(all="ignore"):
            values = np.where(u < 0.5, law.ppf(u), law.isf(v))
        inside = np.clip(values, np.nextafter(ends[:-1, None], inf), np.nextafter(ends[1:, None], -inf))
        usable = np.isfinite(values)
        return inside[usable], (mass * _WEIGHTS)[usable]

    return Measure(text, nodes, tuple(end for end in (low, high) if np.isfinite(end)), nonnegative=low >= 0, **facts)


def discrete(text, values, masses, **facts):
    values, masses = np.asarray(values, float), np.asarray(masses, float)
    return Measure(text, lambda cuts: (values, masses), tuple(values[masses > 1e-13]), **facts)


def mapped(text, inner, g, preimage, kinks=(), **facts):
    """g(inner), where `preimage` lists the points that g takes to a given value."""

    def nodes(cuts):
        values, weights = inner.nodes([*kinks, *(point for cut in cuts for point in preimage(cut))])
        return g(values), weights

    moved = tuple(g(np.array([*inner.kinks, *kinks], float)))
    inherited = {"moments_below": inner.moments_below, "mgf_below": inner.mgf_below, "nonnegative": inner.nonnegative}
    return Measure(text, nodes, moved, **{**inherited, "depth": inner.depth, **facts})


def _worst(parts):
    return {
        "moments_below": min(part.moments_below for part in parts),
        "mgf_below": min(part.mgf_below for part in parts),
        "nonnegative": all(part.nonnegative for part in parts),
        "depth": max(part.depth for part in parts),
    }


def mixed(text, weights, parts):
    def nodes(cuts):
        found = [part.nodes(cuts) for part in parts]
        scaled = [weight * masses for weight, (_, masses) in zip(weights, found, strict=True)]
        return np.concatenate([values for values, _ in found]), np.concatenate(scaled)

    return Measure(text, nodes, sum((part.kinks for part in parts), ()), **_worst(parts))


def beyond(text, inner, threshold):
    """inner, given that it exceeds the threshold."""

    def nodes(cuts):
        values, weights = inner.nodes([threshold, *cuts])
        kept = values > threshold
        return values[kept], weights[kept] / weights[kept].sum()

    return Measure(text, nodes, (threshold, *inner.kinks), **_worst([inner]))


def added(text, outer, inner):
    """The sum of independent risks."""

    def nodes(cuts):
        values, weights = outer.nodes([cut - kink for cut in cuts for kink in inner.kinks])
        kept = weights > 1e-200
        parts = [
            (a, w, *inner.nodes([cut - a for cut in cuts])) for a, w in zip(values[kept], weights[kept], strict=True)
        ]
        return np.concatenate([a + b for a, _, b, _ in parts]), np.concatenate([w * v for _, w, _, v in parts])

    kinks = tuple({a + b for a in outer.kinks for b in inner.kinks})
    return Measure(text, nodes, kinks, **{**_worst([outer, inner]), "depth": 1})
