"""Bayesian and credibility premiums."""

EVERYWHERE: dict[str, str] = {}

PYTHON_ONLY: dict[str, str] = {}
