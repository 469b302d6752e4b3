"""The sample worksheets: every claim in them holds, and together they compile into a book that fits its pages."""

import re

import pytest
from support import compile_latex, run

from symprem.cli.samples import samples


@pytest.mark.parametrize("name", samples())
def test_a_chapter_derives_checks_and_compiles(name, tmp_path):
    result = run("book", samples()[name], "-o", tmp_path / "chapter.tex")
    assert (result.returncode, result.stderr) == (0, "")
    compile_latex((tmp_path / "chapter.tex").read_text(encoding="utf-8"), tmp_path)


def test_the_book_checks_at_least_200_results():
    text = "".join(path.read_text(encoding="utf-8") for path in samples().values())
    assert len(re.findall(r"^check ", text, re.MULTILINE)) >= 200
