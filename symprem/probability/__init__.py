"""Quantities of risks and the rules that rewrite them."""

# Importing a module registers its rules. They are all imported here, so that no result depends on what else was.
from symprem.probability import (
    conditioning,
    distribution,
    expectation,
    given_moments,
    level_sets,
    moments,
    normal_rules,
    parametric,
    quantiles,
    risk_measures,
)
from symprem.probability.sums import rules

__all__ = [
    "conditioning",
    "distribution",
    "expectation",
    "given_moments",
    "level_sets",
    "moments",
    "normal_rules",
    "parametric",
    "quantiles",
    "risk_measures",
    "rules",
]
