"""The sample worksheets: every claim in them holds, and they fit their pages, in print and in a browser."""

import re

import pytest
from browser import CHROMIUM, NO_BROWSER, faults_in
from support import compile_latex, document

from symprem.api.worksheet import Worksheet
from symprem.cli.jobs.worksheets import written
from symprem.cli.samples import samples
from symprem.render.book import book_source
from symprem.render.writers import writer


@pytest.mark.slow
@pytest.mark.filterwarnings("error::symprem.SympremWarning")
@pytest.mark.parametrize("name", samples())
def test_a_chapter_derives_checks_and_fits_its_pages(name, tmp_path):
    # Deriving takes far longer than typesetting, so one run serves both formats.
    entries = list(Worksheet(samples()[name].read_text(encoding="utf-8")).entries())
    assert [entry.error for entry in entries if entry.error] == []
    if CHROMIUM:
        assert faults_in({name: document(entries, "html")}, tmp_path) == []
    compile_latex(book_source(name, [message.content for message in written(entries, "latex")]), tmp_path)
    if not CHROMIUM:
        pytest.skip(NO_BROWSER)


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
