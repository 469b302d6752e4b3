"""The table of commands."""

import inspect
import pkgutil
from collections.abc import Callable
from importlib import import_module
from typing import Annotated

import typer

from symprem import __version__
from symprem.cli import commands

app = typer.Typer(
    help="Exact non-life actuarial mathematics, with step-by-step derivations.",
    epilog="Exit codes: 0 success, 1 a wrong answer, 2 bad input, 3 undecided or out of time.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(f"symprem {__version__}")
        raise typer.Exit


@app.callback()
def _common_options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def _with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """A parameter whose type is a named tuple stands for one option for each of its fields."""
    own = inspect.signature(command).parameters.values()
    groups: dict[str, Callable[..., object]] = {
        p.name: p.annotation for p in own if isinstance(p.annotation, type) and issubclass(p.annotation, tuple)
    }
    flat = [q for p in own for q in (inspect.signature(p.annotation).parameters.values() if p.name in groups else [p])]

    def run(**values: object) -> None:
        grouped = {name: group(*map(values.pop, inspect.signature(group).parameters)) for name, group in groups.items()}
        command(**values, **grouped)

    run.__doc__, run.__annotations__ = command.__doc__, {p.name: p.annotation for p in flat}
    vars(run)["__signature__"] = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flat])
    return run


for module in sorted(pkgutil.iter_modules(commands.__path__), key=lambda module: module.name != "worksheets"):
    for name, command in import_module(f"{commands.__name__}.{module.name}").COMMANDS.items():
        app.command(name)(_with_groups(command))
