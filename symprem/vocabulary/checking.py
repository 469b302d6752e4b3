"""Checking answers."""

EVERYWHERE: dict[str, str] = {}

PYTHON_ONLY: dict[str, str] = {}
