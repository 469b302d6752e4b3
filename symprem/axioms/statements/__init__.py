"""Comparisons of the quantities of any risk: a proof, or a risk for which they fail."""
