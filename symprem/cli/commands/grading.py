"""`symprem grade`."""

import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Annotated, NamedTuple

import typer
from typer import Argument, Option

from symprem.cli import options
from symprem.cli.inputs import TableDialect, source
from symprem.cli.output import check_destination, complain, refuse, write_file
from symprem.cli.supervisor import SUCCESS, Message, supervised
from symprem.render.escaping import printable

# The job stops judging at the time limit, and needs a little longer to write what it has.
_GRACE_SECONDS = 30

_marking = partial(Option, rich_help_panel="Marking")
_written = partial(Option, rich_help_panel="Files")


class Marking(NamedTuple):
    tolerance: options.Tolerance = None
    exact: Annotated[bool, _marking("--exact", help="Allow no rounded value to be carried on.")] = False
    error_cost: Annotated[str, _marking(metavar="SHARE", help="What each error costs of a question's points.")] = "40%"
    step_credit: Annotated[str, _marking(metavar="SHARE", help="The most that a step to a wrong result earns.")] = "20%"


class Files(NamedTuple):
    output: Annotated[Path | None, _written("--output", "-o", help="By default ANSWERS-verdicts.csv.")] = None
    report: Annotated[Path | None, _written(help="By default ANSWERS-report.html.")] = None
    gradebook: Annotated[Path | None, _written(help="The totals; by default ANSWERS-gradebook.csv.")] = None
    feedback: Annotated[Path | None, _written(help="A folder for the pages; by default ANSWERS-feedback.")] = None
    review: Annotated[Path | None, _written(help="What a person must mark; by default ANSWERS-review.csv.")] = None
    overrides: Annotated[Path | None, _written(help="A person's points; by default ANSWERS-overrides.csv.")] = None

    def paths(self, answers: Path) -> dict[str, Path]:
        """The further results go beside the verdicts. The overrides are input, and stay beside the answers."""
        answers = answers.resolve() if answers.name in ("", "..") else answers
        start = answers.with_name(answers.name if answers.is_dir() else answers.stem)
        is_device = self.output and self.output.exists() and (self.output.is_symlink() or not self.output.is_file())
        beside = self.output.parent / start.name if self.output and not is_device else start
        usual = {
            "output": f"{start}-verdicts.csv",
            "report": f"{start}-report.html",
            "gradebook": f"{beside}-gradebook.csv",
            "feedback": f"{beside}-feedback",
            "review": f"{beside}-review.csv",
            "overrides": f"{start}-overrides.csv",
        }
        return {name: given or Path(usual[name]) for name, given in self._asdict().items()}


def grade(
    exam: Annotated[
        Path, Argument(help="A worksheet whose quantities are the questions, or the folder of symprem exam.")
    ],
    answers: Annotated[Path, Argument(help="A table (CSV, TSV or xlsx), or a folder with a file for each student.")],
    dialect: TableDialect,
    files: Files,
    marking: Marking,
    student: Annotated[str | None, Option(help="The column that names the students.")] = None,
    jobs: Annotated[int | None, Option(min=1, max=256, help="Processes; by default one for each core.")] = None,
    answer_timeout: Annotated[float, Option(min=0.01, max=1e5, help="Seconds for one answer.")] = 20,
    timeout: options.Timeout = 3600,
) -> None:
    """Grade a class: write verdicts, a gradebook, a report, and a page of feedback for each student."""
    if not (answers.is_file() or answers.is_dir()):
        refuse(f"cannot read {answers}: there is no such file")
    exam, paths = exam / "exam.json" if exam.is_dir() else exam, files.paths(answers)
    _check(paths, exam, answers)
    if files.overrides and not files.overrides.exists():
        complain("warning", f"there is no {files.overrides} yet")
    job: dict[str, object] = {
        "exam_file": exam,
        "source": source(exam, None),
        "answers": answers,
        "dialect": dialect._asdict(),
        "student": student,
    }
    job |= {"marking": marking._asdict(), "paths": paths, "timeout": timeout, "seconds": answer_timeout, "jobs": jobs}
    status, edited = SUCCESS, _edited(paths)
    for message in _with_progress(supervised("symprem.cli.jobs.grading:grade", job, timeout + _GRACE_SECONDS)):
        status = max(status, message.status)
        if message.kind != "part":
            complain("warning" if message.kind == "warning" else "error", message.content)
        elif _edited(paths) != edited:
            refuse(f"{paths['review']} or {paths['overrides']} changed meanwhile, so nothing was written; grade again")
        else:
            _write(paths["feedback"], *message.content)
    raise typer.Exit(status)


def _check(paths: dict[str, Path], exam: Path, answers: Path) -> None:
    folder, plain = paths["feedback"], [path for path in paths.values() if path.is_file() or not path.exists()]
    if len({path.resolve() for path in plain}) < len(plain):
        refuse("the verdicts, the report, the gradebook, the list for review and the overrides need different files")
    for name, path in paths.items():
        if name != "feedback" or not path.exists():
            check_destination(path, exam, answers)
        if name in ("review", "overrides") and path.suffix.lower() == ".xlsx":
            refuse(f"cannot write {path}: save it as CSV")
    if folder.exists() and not folder.is_dir():
        refuse(f"cannot write into {folder}: it is no folder")
    if folder.resolve().is_relative_to(answers.resolve()):
        refuse(f"{folder} would be taken for a student's work; give --feedback a place outside {answers}")


def _edited(paths: dict[str, Path]) -> list[int | None]:
    """When the files that a person fills in were last saved."""
    return [path.stat().st_mtime_ns if path.is_file() else None for path in (paths["review"], paths["overrides"])]


def _write(folder: Path, files: dict[Path, str], pages: dict[str, str], summary: list[str]) -> None:
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        refuse(f"cannot write {folder}: {error.strerror}")
    for path, text in (files | {folder / name: page for name, page in pages.items()}).items():
        write_file(path, text)
    wrote = f"Wrote {', '.join(map(str, files))} and a page for each student in {folder}."
    print(*map(printable, [*summary, wrote]), sep="\n")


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
