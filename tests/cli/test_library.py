import json
import shutil

import pytest
from support import run

from symprem.cli.samples import samples


def test_examples_lists_the_samples_and_prints_one_that_runs():
    assert "premium-principles" in run("examples").stdout
    assert run("examples", "premium-principles").stdout == samples()["premium-principles"].read_text(encoding="utf-8")
    missing = run("examples", "nothing")
    assert missing.returncode == 2 and "premium-principles" in missing.stderr


def test_a_formula_sheet_has_the_ranges_of_validity():
    sheet = run("formulas", "lomax").stdout
    assert "E[X] = θ/(α - 1) for α > 1" in " ".join(sheet.split()) and "Gamma" not in sheet
    assert run("formulas", "Pareto").returncode == 2


def test_the_whole_formula_sheet_covers_every_law():
    laws = json.loads(run("formulas", "-f", "json").stdout)["results"]
    assert len(laws) == 34 and all(len(law["formulas"]) >= 4 for law in laws)


def test_a_book_has_contents_and_reports_a_failed_check(tmp_path):
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed, so the book is not compiled")
    (tmp_path / "one.prem").write_text("## Means\nE(Poisson(2))\n")
    (tmp_path / "two.prem").write_text("## Variances\ncheck Var(Poisson(2)) = 3\n")
    result = run("book", "one.prem", "two.prem", "-o", "book.pdf", cwd=tmp_path)
    assert result.returncode == 1 and "two.prem: line 2" in result.stderr
    assert (tmp_path / "book.pdf").read_bytes().startswith(b"%PDF")
    assert run("book", "one.prem", "-o", "book.tex", cwd=tmp_path).returncode == 0
    assert r"\tableofcontents" in (tmp_path / "book.tex").read_text()
