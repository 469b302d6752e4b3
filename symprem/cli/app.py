"""The table of commands."""

import pkgutil
from importlib import import_module

import typer

from symprem.cli import commands

app = typer.Typer(
    help="Exact non-life actuarial mathematics, with step-by-step derivations.",
    epilog="Exit codes: 0 success, 1 a wrong answer, 2 bad input, 3 undecided or out of time.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)
for module in sorted(pkgutil.iter_modules(commands.__path__), key=lambda module: module.name != "worksheets"):
    for name, command in import_module(f"{commands.__name__}.{module.name}").COMMANDS.items():
        app.command(name)(command)
