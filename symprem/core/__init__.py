"""Risks, quantities, rules, and the rewriting that turns a quantity into its value and its derivation."""
