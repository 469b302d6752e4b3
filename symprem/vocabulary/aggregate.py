"""Sums of risks, approximations and reinsurance."""

EVERYWHERE: dict[str, str] = {}

PYTHON_ONLY: dict[str, str] = {}
