"""Exact non-life actuarial mathematics, with step-by-step derivations."""

from importlib import import_module
from typing import Any

from symprem.vocabulary import PYTHON_NAMES

__version__ = "0.1.0"
__all__ = sorted(PYTHON_NAMES)


def __getattr__(name: str) -> Any:
    # Importing on first use keeps the command line's start-up short.
    if name not in PYTHON_NAMES:
        raise AttributeError(f"module 'symprem' has no attribute '{name}'")
    return getattr(import_module(PYTHON_NAMES[name]), name)


def __dir__() -> list[str]:
    return __all__


def load_ipython_extension(shell: Any) -> None:
    """`%load_ext symprem` adds the `%%prem` cell."""
    shell.register_magic_function(import_module("symprem.api.notebook").prem, "cell")
