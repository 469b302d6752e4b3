"""Ruin and renewal theory."""

EVERYWHERE: dict[str, str] = {}

PYTHON_ONLY: dict[str, str] = {}
