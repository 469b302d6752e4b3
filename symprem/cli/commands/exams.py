"""`symprem exam`."""

import re
import shutil
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from symprem.cli import options
from symprem.cli.inputs import source
from symprem.cli.output import check_destination, collect, complain, refuse, require_pdflatex, write_file
from symprem.cli.supervisor import supervised
from symprem.render.escaping import printable


class Form(StrEnum):
    pdf = "pdf"
    latex = "latex"
    html = "html"


def exam(
    file: Annotated[Path, Argument(help="A worksheet in which OneOf marks what varies.", show_default=False)],
    variants: Annotated[int, Option(min=1, max=1000, help="How many different papers.")] = 1,
    seed: Annotated[int, Option(help="The same seed gives the same exam.")] = 1,
    form: Annotated[Form | None, Option("--format", "-f", help="By default PDF, or HTML without pdflatex.")] = None,
    output: Annotated[Path | None, Option("--output", "-o", help="A folder; by default FILE-variants.")] = None,
    choices: Annotated[
        int | None, Option(min=2, max=8, help="Make every question multiple choice, with up to so many options.")
    ] = None,
    tolerance: Annotated[str, Option(metavar="SHARE", help="How far off a right answer may be.")] = "0.1%",
    encoding: options.Encoding = None,
    question_timeout: Annotated[float, Option(min=0.01, max=1e5, help="Seconds for one question of one variant.")] = 60,
    timeout: Annotated[float, Option(min=0.01, max=1e6, help="Seconds after which nothing is written.")] = 3600,
) -> None:
    """Set an exam in variants: papers, worked solutions, a key, and questions for Moodle."""
    text, name = source(file, None), "exam" if str(file) == "-" else file.stem
    folder = output or file.with_name(f"{name}-variants")
    if folder.exists() and not folder.is_dir():
        refuse(f"cannot write into {folder}: it is no folder")
    check_destination(folder / "exam.json" if folder.exists() else folder, file)
    form = form or (Form.pdf if shutil.which("pdflatex") else Form.html)
    if form is Form.pdf:
        require_pdflatex()
    job: dict[str, object] = {"source": text, "encoding": encoding, "name": name, "count": variants, "seed": seed}
    job |= {"form": form.value, "choices": choices, "tolerance": tolerance, "seconds": question_timeout}
    messages = list(supervised("symprem.cli.jobs.exams:run", job, timeout))
    # Every variant gives the same warnings.
    parts, _, status = collect((m for j, m in enumerate(messages) if m not in messages[:j]), "json")
    for files, summary in parts:
        _write(folder, files, file)
        wrote = f"Wrote the papers, their solutions, the key and moodle.xml into {folder}."
        print(*map(printable, [*summary, wrote, f"To mark a class: symprem grade {folder} ANSWERS"]), sep="\n")
    raise Exit(status)


def _write(folder: Path, files: dict[str, str | bytes], worksheet: Path) -> None:
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        refuse(f"cannot write {folder}: {error.strerror}")
    for name in files:
        check_destination(folder / name, worksheet)
    for name, content in files.items():
        write_file(folder / name, content)
    is_paper = re.compile(r"(?:(?:paper|solutions)-\d+|key)\.(?:pdf|tex|html)").fullmatch
    if old := sorted(path.name for path in folder.iterdir() if is_paper(path.name) and path.name not in files):
        complain("warning", f"{folder} also holds {len(old)} papers that are not from this run, such as {old[0]}")


COMMANDS = {"exam": exam}
