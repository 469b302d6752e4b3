"""Risks, quantities, rules, and the rewriting that turns a quantity into its value and its derivation."""

# The rules for SymPy's own integrals, sums and derivatives must not depend on what else was imported.
from symprem.core import calculus

__all__ = ["calculus"]
