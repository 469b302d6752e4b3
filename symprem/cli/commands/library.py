"""`symprem help`, `symprem examples`, `symprem formulas` and `symprem book`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from symprem.cli import options
from symprem.cli.inputs import source
from symprem.cli.output import (
    Page,
    as_pdf,
    check_destination,
    collect,
    deliver,
    is_pdf,
    refuse,
    require_pdflatex,
    write_file,
)
from symprem.cli.samples import samples, title_of
from symprem.cli.supervisor import Message, supervised
from symprem.render.book import book_source


def examples(
    name: Annotated[str | None, Argument(help="The worksheet to print.", show_default=False)] = None,
    output: options.Output = None,
) -> None:
    """List the sample worksheets, or print one."""
    available = samples()
    if name is None:
        titles = {key: title_of(path.read_text(encoding="utf-8")) for key, path in available.items()}
        text = "".join(f"{key:{max(map(len, titles))}}  {title}\n" for key, title in titles.items())
    elif (path := available.get(name.removesuffix(".prem"))) is None:
        refuse(f"there is no sample '{name}'; the samples are {', '.join(available)}")
    else:
        text = path.read_text(encoding="utf-8")
    check_destination(output)
    deliver([Message("part", text)], "text", output)


def help_on(
    name: Annotated[str | None, Argument(help="A name such as TVaR; by default a list.", show_default=False)] = None,
) -> None:
    """Print the reference entry of a name: its arguments, its formula and an example."""
    Page().write("reference:run", name=name)


def formulas(
    page: Page,
    law: Annotated[str | None, Argument(help="A law such as Gamma; by default all.", show_default=False)] = None,
) -> None:
    """Print a formula sheet, derived from the laws."""
    check_destination(page.output)
    page.write("formulas:run", name=law)


def book(
    files: Annotated[list[Path] | None, Argument(help="The chapters; by default the sample worksheets.")] = None,
    output: Annotated[Path, Option("--output", "-o", help="A .pdf file, or a .tex file.")] = Path("symprem-book.pdf"),
    title: Annotated[str, Option(help="The title on the first page.")] = "A book of derivations",
    digits: options.Digits = options.DEFAULT_DIGITS,
    data: options.Data = None,
    timeout: Annotated[float, Option(min=0.01, max=1e6, help="Seconds for each chapter.")] = 600,
) -> None:
    """Derive and check worksheets, and set them as one book with contents."""
    chapters = files or list(samples().values())
    check_destination(output, *chapters, *data or ())
    if output.suffix.lower() not in (".pdf", ".tex"):
        refuse("the book's file name must end in .pdf or .tex")
    shared = {"encoding": None, "form": "latex", "digits": digits, "data": data or []}
    jobs = [{"source": source(path, None), **shared} for path in chapters]

    def messages() -> Iterator[Message]:
        for path, job in zip(chapters, jobs, strict=True):
            for message in supervised("symprem.cli.jobs.worksheets:run", job, timeout):
                yield message if message.kind == "part" else message._replace(content=f"{path}: {message.content}")

    if is_pdf(output):
        require_pdflatex()
    parts, _, status = collect(messages(), "latex")
    latex = book_source(title, parts)
    write_file(output, as_pdf(latex) if is_pdf(output) else latex)
    raise Exit(status)


COMMANDS = {"help": help_on, "examples": examples, "formulas": formulas, "book": book}
