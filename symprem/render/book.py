"""Written worksheets as the chapters of one PDF. This module does not need SymPy."""

import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from symprem.errors import InputError
from symprem.render.escaping import escape_latex
from symprem.render.pages import page
from symprem.render.tex_characters import for_every_engine, warn_of_losses

_SECONDS_FOR_TEX = 600


def book_source(title: str, parts: list[str]) -> str:
    warn_of_losses(for_every_engine(escape_latex(title)))
    front = rf"\title{{{escape_latex(title)}}}\author{{}}\date{{}}\maketitle" + "\n{\\parskip=0pt\\tableofcontents}\n"
    body = "".join(parts).replace(r"\section*{", r"\clearpage\section{").replace(r"\subsection*{", r"\subsection{")
    return page("latex", [front, body])


def find_pdflatex() -> str:
    if not (program := shutil.which("pdflatex")):
        raise InputError("a PDF needs pdflatex, which is not installed; write a .tex file instead with --output")
    return program


def compiled(latex: str) -> tuple[bytes, int]:
    """The PDF, and how many of its lines run past the margin."""
    command = [find_pdflatex(), "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "book.tex"]
    with TemporaryDirectory() as folder:
        Path(folder, "book.tex").write_text(latex, encoding="utf-8")
        # The first run finds the headings, the second makes room for the contents, the third has the right pages.
        for _ in range(3 if r"\tableofcontents" in latex else 1):
            try:
                result = subprocess.run(command, cwd=folder, capture_output=True, timeout=_SECONDS_FOR_TEX)
            except subprocess.TimeoutExpired:
                raise InputError(f"pdflatex did not finish in {_SECONDS_FOR_TEX} s") from None
            log = result.stdout.decode(errors="replace")
            if result.returncode:
                raise InputError(f"pdflatex failed: {log[log.find('!') :][:400]}")
        return Path(folder, "book.pdf").read_bytes(), log.count(r"Overfull \hbox")
