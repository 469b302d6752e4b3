"""`symprem grade`."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from symprem.cli import options
from symprem.cli.inputs import TableDialect, source
from symprem.cli.output import check_destination, complain, refuse, write_file
from symprem.cli.supervisor import SUCCESS, Message, supervised
from symprem.render.escaping import printable

# The job stops judging at the time limit, and needs a little longer to write what it has.
_GRACE_SECONDS = 30


def grade(
    exam: Annotated[Path, Argument(help="A worksheet whose quantities are the questions.")],
    answers: Annotated[Path, Argument(help="The class's answers: CSV, TSV or xlsx.")],
    dialect: TableDialect,
    output: Annotated[Path | None, Option("--output", "-o", help="By default ANSWERS-verdicts.csv.")] = None,
    report: Annotated[Path | None, Option(help="By default ANSWERS-report.html.")] = None,
    student: Annotated[str | None, Option(help="The column that names the students.")] = None,
    tolerance: options.Tolerance = None,
    jobs: Annotated[int | None, Option(min=1, max=256, help="Processes; by default one for each core.")] = None,
    answer_timeout: Annotated[float, Option(min=0.01, max=1e5, help="Seconds for one answer.")] = 20,
    timeout: options.Timeout = 3600,
) -> None:
    """Grade a class: write a CSV of verdicts and an HTML report."""
    if not answers.is_file():
        refuse(f"cannot read {answers}: there is no such file")
    output = output or answers.with_name(f"{answers.stem}-verdicts.csv")
    report = report or answers.with_name(f"{answers.stem}-report.html")
    if output.resolve() == report.resolve():
        refuse("the verdicts and the report need different files")
    for path in (output, report):
        check_destination(path, exam, answers)
    job: dict[str, object] = {
        "exam_file": exam,
        "source": source(exam, None),
        "answers": answers,
        "dialect": dialect._asdict(),
        "student": student,
    }
    job |= {"tolerance": tolerance, "timeout": timeout, "seconds": answer_timeout, "jobs": jobs}
    status = SUCCESS
    for message in _with_progress(supervised("symprem.cli.jobs.grading:grade", job, timeout + _GRACE_SECONDS)):
        status = max(status, message.status)
        if message.kind == "part":
            verdicts, page, summary = message.content
            write_file(output, verdicts)
            write_file(report, page)
            print(summary, printable(f"Wrote {output} and {report}."), sep="\n")
        else:
            complain("warning" if message.kind == "warning" else "error", message.content)
    raise typer.Exit(status)


def _with_progress(messages: Iterator[Message]) -> Iterator[Message]:
    """The other messages. The bar starts only after the job has, so that its thread is never forked."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    bar = Progress(*columns, console=Console(stderr=True), transient=True)
    task = bar.add_task("Grading")
    try:
        for message in messages:
            if message.kind != "progress":
                bar.live.stop()
                yield message
            elif sys.stderr.isatty():
                bar.update(task, completed=message.content[0], total=message.content[1])
                bar.start()
    finally:
        bar.live.stop()


COMMANDS = {"grade": grade}
