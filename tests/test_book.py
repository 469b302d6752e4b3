"""The sample worksheets: every claim in them holds, and they fit their pages, in print and in a browser."""

import re

import pytest
from browser import CHROMIUM, NO_BROWSER, faults_in
from support import compile_latex, document

from symprem.api.worksheet import Worksheet
from symprem.cli.jobs.worksheets import written
from symprem.cli.samples import samples
from symprem.render.book import book_source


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


def test_the_book_checks_at_least_200_results():
    text = "".join(path.read_text(encoding="utf-8") for path in samples().values())
    assert len(re.findall(r"^check ", text, re.MULTILINE)) >= 200
