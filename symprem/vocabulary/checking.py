"""Checking answers."""

TITLE = "Checking answers"

EVERYWHERE: dict[str, str] = {}

PYTHON_ONLY = {
    "symprem.api.checking": "check",
}
