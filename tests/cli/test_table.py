import csv

import numpy as np
import pytest
from scipy import stats
from support import compile_latex, run


def test_csv_columns(tmp_path):
    result = run("table", "-e", "Compound(Poisson(4), Bernoulli(1/2))/2", "--upto", 15, "-o", tmp_path / "S.csv")
    header, *rows = csv.reader((tmp_path / "S.csv").read_text().splitlines())
    assert result.returncode == 0 and header == ["x", "mass", "cdf", "stop_loss"]
    x, mass, cdf, premium = np.array(rows, dtype=float).T
    assert mass == pytest.approx(stats.poisson.pmf(2 * x, 2), rel=1e-10, abs=0)
    assert cdf == pytest.approx(stats.poisson.cdf(2 * x, 2))
    tails = [stats.poisson.sf(np.arange(k, 90), 2).sum() / 2 for k in range(31)]
    assert premium == pytest.approx(tails, rel=1e-10, abs=0)


def test_exact_text_past_the_largest_value():
    lines = run("table", "-e", "IIDSum(2, Bernoulli(1/3))", "--upto", 3, "--exact").stdout.splitlines()
    assert lines[3].split() == ["1", "4/9", "8/9", "1/9"] and lines[-1] == "Mass beyond the table: 0"


def test_latex_compiles(tmp_path):
    compile_latex(run("table", "-e", "Binomial(45, 1/3)", "--upto", 50, "-f", "latex").stdout, tmp_path)


def test_an_oversized_table_is_refused_and_nothing_is_written(tmp_path):
    result = run("table", "-e", "Poisson(1)", "--upto", "1e12", "-o", tmp_path / "S.csv")
    assert result.returncode == 2 and "at most 2,000,000" in result.stderr and not list(tmp_path.iterdir())
