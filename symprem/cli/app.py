"""The table of commands."""

import typer

from symprem.cli import worksheets

app = typer.Typer(
    help="Exact non-life actuarial mathematics, with step-by-step derivations.",
    epilog="Exit codes: 0 success, 1 a wrong answer, 2 bad input, 3 undecided or out of time.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)
app.command("derive")(worksheets.derive)
app.command("eval")(worksheets.evaluate)
