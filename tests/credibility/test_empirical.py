"""Structure parameters estimated from data, from Python and from the command line."""

import json
import random
from fractions import Fraction
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import run
from sympy import Rational

from symprem import (
    BuhlmannPremium,
    BuhlmannStraub,
    HomogeneityTest,
    PoissonCredibility,
    SympremError,
    SympremWarning,
    derive,
)
from symprem.cli.jobs.credibility import run as job

ROOT = Path(__file__).parents[2]
HACHEMEISTER = ROOT.parent / "shared" / "data" / "hachemeister.csv"
LONG, WIDE = (ROOT / "docs" / "samples" / f"credibility-{layout}.csv" for layout in ("long", "wide"))
RATIOS, WEIGHTS = [[0, 1, 1, 1.5], [0, Fraction(1, 3), 0.5]], [[1, 2, 2, 2], [2, 3, 4]]


def fitted(file, group="fleet", values=("cost",), weights=("vehicles",), totals=False):
    columns = {"group": group, "values": list(values), "weights": list(weights), "totals": totals}
    (message,) = job(file, columns, (), "credibility", False, "json", 12)
    return message.content


def values(quantities):
    return [quantity.doit() for quantity in quantities]


def test_hachemeister():
    if not HACHEMEISTER.exists():
        pytest.skip("Hachemeister's data are not in ../shared/data")
    fit = fitted(HACHEMEISTER, "state", ["ratio"], ["weight"])
    assert fit["within"]["decimal"] == "139120025.925"
    assert fit["between"]["decimal"].startswith("89638.7262")
    assert fit["groups"][0]["premium"]["decimal"] == "2055.16535006"


def test_ragged_histories():
    assert BuhlmannStraub(RATIOS, WEIGHTS).premiums[0].doit() == Rational(129, 140)
    fit = BuhlmannStraub(RATIOS, weights=WEIGHTS, collective="exposure")
    assert (fit.within.doit(), fit.collective.doit()) == (Rational(11, 30), Rational(5, 8))
    padded = BuhlmannStraub([RATIOS[0], [None, *RATIOS[1]], [3]], [WEIGHTS[0], [None, *WEIGHTS[1]], [0]])
    assert values(padded.premiums) == values([*BuhlmannStraub(RATIOS, WEIGHTS).premiums, padded.collective])


@pytest.mark.filterwarnings("ignore::symprem.SympremWarning")
@pytest.mark.parametrize("collective", ["credibility", Fraction(1, 2)])
def test_estimators_are_unbiased(collective):
    """Over all histories of two Bernoulli risks, with chance 1/4 or 3/4 each."""

    def chance(history):
        return (
            sum(p ** sum(history) * (1 - p) ** (len(history) - sum(history)) for p in (Rational(1, 4), Rational(3, 4)))
            / 2
        )

    fits = [
        (chance(a) * chance(b), BuhlmannStraub([a, b], collective=collective))
        for a, b in product(product((0, 1), repeat=2), product((0, 1), repeat=3))
    ]
    assert sum(p * fit.within.doit() for p, fit in fits) == Rational(3, 16)
    assert sum(p * fit.unbiased_between for p, fit in fits) == Rational(1, 16)


@pytest.mark.filterwarnings("ignore::symprem.SympremWarning")
@given(
    st.lists(st.lists(st.tuples(st.integers(0, 50), st.integers(1, 9)), min_size=2, max_size=4), min_size=2, max_size=5)
)
def test_premiums_add_up_to_the_losses(groups):
    fit = BuhlmannStraub(*([[pair[side] for pair in group] for group in groups] for side in (0, 1)))
    assert sum(w * p for w, p in zip(fit.weights, values(fit.premiums), strict=True)) == sum(
        x * w for group in groups for x, w in group
    )


def test_a_large_portfolio_balances_too():
    draw = random.Random(1).randrange
    weights = np.array([[draw(1, 9999) for _ in range(3)] for _ in range(150)])
    ratios = np.array([[10 * (i % 7) + draw(9) for _ in range(3)] for i in range(150)])
    fit = BuhlmannStraub(ratios, weights)
    assert weights.sum(1) @ [float(p) for p in fit.results()["premiums"]] == pytest.approx(
        (weights * ratios).sum(), rel=1e-13
    )


def test_a_field_has_a_derivation():
    derivation = derive(BuhlmannStraub([[3, 5, 7], [6, 12, 9]]).premiums[0])
    assert derivation.value == Rational(133, 24)
    assert "Z_1 x̄_1 + (1 - Z_1) μ = 35/48·5 + (1 - 35/48)·7 = 133/24" in str(derivation)


def test_negative_between_variance():
    with pytest.warns(SympremWarning, match="negative.*Z = 0"):
        fit = BuhlmannStraub([[1, 9], [2, 10]])
    assert (fit.between.doit(), values(fit.factors), values(fit.premiums)) == (0, [0, 0], [Rational(11, 2)] * 2)


def test_semiparametric():
    table = {0: 103704, 1: 14075, 2: 1766, 3: 255, 4: 45, 5: 6, 6: 2}
    assert PoissonCredibility(table, unbiased=False).k.doit() == Rational(41269383, 6430615)
    counts = [0, 0, 1, 7, 2]
    fit, other = (
        PoissonCredibility(counts, periods=2),
        BuhlmannStraub([[k / 2] for k in counts], [[2]] * 5, poisson=True),
    )
    assert values(fit[k] for k in counts) == values(other.premiums)
    assert BuhlmannPremium(fit.risk, [3, 4]).doit() == fit[7].doit()


def test_homogeneity():
    counts, trials = np.array([1, 5, 9]), np.array([10, 12, 30])
    test, peer = HomogeneityTest(counts, trials=trials), stats.chi2_contingency([counts, trials - counts])
    assert (float(test.statistic), float(test.p_value)) == pytest.approx((peer.statistic, peer.pvalue))
    peer = stats.chisquare(counts, trials * counts.sum() / trials.sum())
    assert float(HomogeneityTest(counts, exposures=trials).p_value) == pytest.approx(peer.pvalue)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: BuhlmannStraub([[1, 2]]), "between groups cannot be estimated from one group"),
        (lambda: BuhlmannStraub([[1], [2]]), "within groups cannot be estimated from one period"),
        (lambda: BuhlmannStraub([[1, 2], [2, "3"]]), "group 2, period 2"),
        (lambda: BuhlmannStraub([[1, 2], [2, 3]], [[1, 1], [1, -1]]), "negative"),
        (lambda: BuhlmannStraub([[1, 2], [2, 3]], [[1, 1], [1]]), "2 ratios but 1 weights"),
        (lambda: BuhlmannStraub([[1, 2], [2, 3]], collective="mean"), "collective must be"),
        (lambda: PoissonCredibility({0: 3, 1.5: 2}), "whole number"),
        (lambda: HomogeneityTest([3, 11], trials=10), "count 2 is impossible"),
        (lambda: HomogeneityTest([0, 0], trials=10), "cannot be tested"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(SympremError, match=message):
        call()


def test_layouts_agree(tmp_path):
    assert fitted(LONG) == fitted(WIDE)
    export = "Flotily\n\n" + LONG.read_text().replace(",", ";").replace(".", ",").replace("fleet", "FLEET")
    (tmp_path / "export.csv").write_text(export, encoding="utf-16")
    assert fitted(tmp_path / "export.csv") == fitted(LONG)
    files = {"rows": "g,1,2\nA,1,2\nB,5,7", "columns": "A,B\n1,5\n2,7", "totals": "g,x,w\nA,2,2\nA,4,2\nB,10,2\nB,14,2"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    by_rows = fitted(tmp_path / "rows", "g", [], [])
    assert by_rows == fitted(tmp_path / "columns", None, ["A", "B"], [])
    assert (
        by_rows["groups"][0]["premium"] == fitted(tmp_path / "totals", "g", ["x"], ["w"], True)["groups"][0]["premium"]
    )


@pytest.mark.parametrize(
    ("text", "values", "weights", "message"),
    [
        ("g,x\nA,1\nA,\nB,2", ["x"], [], "row 3, column 'x'"),
        ("g,x1,x2,w1,w2\nA,1,,1,1\nB,2,3,1,1", ["x"], ["w"], "row 2, column 'x2'"),
        ("g,x1,x2,w1,w3\nA,1,2,1,1\nB,2,3,1,1", ["x"], ["w"], "same endings"),
        ("g,a,b,all\nA,1,2,3\nB,2,3,5", [], [], "'all' is the sum"),
        ("g,year,x\nA,1,2\nA,2,3\nB,1,3", [], [], "which column"),
    ],
)
def test_bad_tables(tmp_path, text, values, weights, message):
    (tmp_path / "table.csv").write_text(text)
    with pytest.raises(SympremError, match=message):
        fitted(tmp_path / "table.csv", "g", values, weights)


def test_spellings_of_one_group(tmp_path):
    (tmp_path / "table.csv").write_text(LONG.read_text().replace("North", "NORTH.", 1))
    with pytest.warns(SympremWarning, match="one group"):
        assert fitted(tmp_path / "table.csv") == fitted(LONG)


def test_command():
    result = run("credibility", LONG, "--group", "fleet", "--value", "cost", "--weight", "vehicles", "-f", "json")
    assert json.loads(result.stdout)["results"] == [fitted(LONG)]
    result = run("credibility", LONG, "--group", "fleet", "--value", "price")
    assert (result.returncode, result.stdout) == (2, "")
    assert "no column 'price'" in result.stderr
