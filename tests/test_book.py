"""The sample worksheets: every claim in them holds, and together they compile into a book that fits its pages."""

import re

import pytest
from support import compile_latex, run

from symprem.api.worksheet import Worksheet
from symprem.cli.samples import samples
from symprem.render.writers import writer


@pytest.mark.parametrize("name", samples())
def test_a_chapter_derives_checks_and_compiles(name, tmp_path):
    result = run("book", samples()[name], "-o", tmp_path / "chapter.tex")
    assert (result.returncode, result.stderr) == (0, "")
    compile_latex((tmp_path / "chapter.tex").read_text(encoding="utf-8"), tmp_path)


@pytest.mark.parametrize("name", samples())
def test_the_formulas_in_prose_are_typeset(name):
    text = samples()[name].read_text(encoding="utf-8")
    prose = "\n".join(line if line.startswith("# ") else "" for line in text.splitlines())
    page = writer("text").write([block for entry in Worksheet(prose).entries() for block in entry.blocks])
    assert "`" not in page


def test_the_book_keeps_its_claims():
    text = "".join(path.read_text(encoding="utf-8") for path in samples().values())
    assert len(re.findall(r"^check ", text, re.MULTILINE)) >= 272
    assert len(re.findall(r"^refute ", text, re.MULTILINE)) >= 80
