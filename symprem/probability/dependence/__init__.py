"""Risks that are joined by a copula."""

# Importing a module registers its rules, which every user of these risks needs.
from symprem.probability.dependence import expectation, quantiles

__all__ = ["expectation", "quantiles"]
