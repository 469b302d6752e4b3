"""Every example in the manual runs: ```pycon as a doctest, ```prem as a worksheet, ```console as commands."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from support import run

from symprem.api.worksheet import Worksheet

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def examples(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def pages_with(language):
    return pytest.mark.parametrize("page", [page for page in PAGES if examples(page, language)], ids=lambda p: p.name)


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    for folder in ("derivations", "docs/samples"):
        if (ROOT / folder).exists():
            shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)


@pages_with("pycon")
def test_python_sessions(page):
    test = doctest.DocTestParser().get_doctest("\n".join(examples(page, "pycon")), {}, page.name, str(page), 0)
    assert doctest.DocTestRunner(optionflags=FLAGS).run(test).failed == 0


@pytest.mark.slow
@pages_with("prem")
def test_worksheets(page):
    for text in examples(page, "prem"):
        assert [entry.error for entry in Worksheet(text).entries() if entry.error] == []


@pytest.mark.slow
@pages_with("console")
def test_commands(page):
    """A command shown without output must succeed; otherwise its output must match, where ... is anything."""
    for session in examples(page, "console"):
        for command, shown in re.findall(r"^\$ symprem (.*)\n((?:(?!\$ ).*\n)*)", session, re.MULTILINE):
            result = run(*shlex.split(command))
            if shown.strip():
                assert doctest.OutputChecker().check_output(shown, result.stdout + result.stderr, FLAGS), result
            else:
                assert result.returncode == 0, result


def test_the_notebook_runs_and_typesets_its_derivations():
    notebook = nbformat.read(ROOT / "docs" / "tour.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300).execute()
    shown = [output["data"] for cell in notebook.cells for output in cell.get("outputs", []) if "data" in output]
    assert len(shown) == 6 and all("text/latex" in data for data in shown)


def test_links_between_pages_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\(([\w./-]+\.(?:md|png|ipynb))", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
