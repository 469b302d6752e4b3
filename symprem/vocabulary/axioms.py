"""Axioms, orders and dependence."""

EVERYWHERE: dict[str, str] = {}

PYTHON_ONLY: dict[str, str] = {}
