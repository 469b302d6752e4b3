import json
import random

import pytest
from page_checks import Reading
from support import agree, run
from sympy import Rational

from symprem import (
    BuhlmannStraub,
    HierarchicalCredibility,
    RegressionCredibility,
    SympremError,
    SympremWarning,
    check,
    derive,
    evaluate,
)
from symprem.cli.jobs import credibility as job
from symprem.credibility.empirical import pooling

RATIOS = [[3, 5, 4, 8], [9, 12, 11, 17], [20, 19, 26, 30], [31, 30, 36, 33], [15, 22, 27, 38]]
WEIGHTS = [[2, 3, 1, 4], [5, 5, 6, 7], [1, 2, 2, 3], [9, 8, 7, 9], [4, 1, 3, 2]]
H = "HierarchicalCredibility([[[1, 3], [5, 7]], [[11, 13], [15, 17]]])"
R = "RegressionCredibility([[1, 3, 2], [4, 6, 11]])"
CLASSES = "L, M = Scenarios([1, 3], [10, 20]); X = PerClaim(Exponential(mean=M), frequency=Poisson(L)); "


def in_sectors(rows):
    return [rows[:2], rows[2:]]


def floats(values):
    return [float(value) for value in values]


# The figures are those of `cm` in actuar 3.3.2.
@pytest.mark.parametrize(
    ("estimator", "premiums"),
    [
        ("buhlmann-gisler", [7.1113801889, 12.208957308, 25.766189378, 31.72390587, 24.906177129]),
        ("ohlsson", [7.0841283657, 12.220860845, 25.742297632, 31.738446076, 24.877181534]),
    ],
)
def test_hierarchical_premiums_agree_with_actuar(estimator, premiums):
    fit = HierarchicalCredibility(in_sectors(RATIOS), in_sectors(WEIGHTS), estimator=estimator)
    assert floats(fit.premiums[1]) == pytest.approx(premiums, rel=1e-9)


def test_regression_premiums_agree_with_actuar():
    assert floats(RegressionCredibility(RATIOS, WEIGHTS).premiums) == pytest.approx(
        [10.428071613, 18.517087869, 33.032436713, 35.556680646, 40.984472661], rel=1e-9
    )


@pytest.mark.filterwarnings("ignore::symprem.SympremWarning")
@pytest.mark.parametrize("seed", range(5))
def test_premiums_add_up_to_the_losses_at_any_depth(seed):
    draw = random.Random(seed)

    def tree(depth, mean):
        return [tree(depth - 1, mean + draw.randrange(9)) for _ in range(draw.randint(2, 3))] if depth else mean

    ratios = tree(4, 0)
    groups = [group for top in ratios for sector in top for group in sector]
    premiums = HierarchicalCredibility(ratios).results()["premiums"][2]
    assert agree(sum(len(group) * p for group, p in zip(groups, premiums, strict=True)), sum(map(sum, groups)))


def test_groups_that_do_not_differ_are_merged():
    with pytest.warns(SympremWarning, match="between groups"):
        fit = HierarchicalCredibility([[[1, 5], [2, 4]], [[11, 15], [12, 14]]]).results()
    assert fit["premiums"][1] == [Rational(25, 8)] * 2 + [Rational(103, 8)] * 2


def test_the_levels_of_a_balanced_trend_are_the_means():
    fit = RegressionCredibility(RATIOS, times=[1999, 2001, 2003, 2005], at=2007).results()
    assert [level for level, _ in fit["own"]] == BuhlmannStraub(RATIOS).results()["means"]
    assert fit["premiums"] == RegressionCredibility(RATIOS).results()["premiums"]


def test_enclosures_have_the_digits_of_the_rationals(monkeypatch):
    def premiums():
        nested = HierarchicalCredibility(in_sectors(RATIOS), in_sectors(WEIGHTS))
        return [nested.premiums[1][3], RegressionCredibility(RATIOS, WEIGHTS).premiums[3]]

    exact = premiums()
    monkeypatch.setattr(pooling, "_MOST_EXACT_BITS", 8)
    for rational, enclosed in zip(exact, premiums(), strict=True):
        assert not enclosed.doit().is_Rational
        assert agree(rational.doit(), enclosed.doit(), 300)
        assert str(derive(enclosed)).split()[-1] == str(derive(rational)).split()[-1]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (CLASSES + "[E(X), EPV(X), VHM(X)]", "[35/2, 325, 75/4]"),
        ("T = Gamma(shape=2, rate=2); BayesPremium(PerClaim(Exponential(rate=T), frequency=T), [1, 2])", "5/4"),
        ("T = Uniform(0, 3); X = Exponential(mean=T); E(PerClaim(X, frequency=Poisson(T))) - E(X)", "1/2"),
        ("E(PerClaim(Exponential(mean=Uniform(0, 3)), frequency=Poisson(Uniform(0, 3))))", "3/2"),
    ],
)
def test_claims_come_from_frequent_claimants(text, expected):
    assert evaluate(text) == evaluate(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("HierarchicalCredibility([[1, 2], [3, 4]])", "use BuhlmannStraub"),
        ("HierarchicalCredibility([[[1, 2], [3, 4]], [1, 2]])", "entry 2 is nested less deeply"),
        ("HierarchicalCredibility([[[1, 2]], [[5, 9]]])", "unless some sector has two"),
        ("RegressionCredibility([[1, 2], [3, 4]])", "third period"),
        ("RegressionCredibility([[1, 2, 3], [3]])", "group 2 has no trend"),
        ("T = Uniform(0, 1); PerClaim(Exponential(mean=T), frequency=-T)", "negative"),
    ],
)
def test_errors(text, message):
    with pytest.raises(SympremError, match=message):
        evaluate(text)


@pytest.mark.parametrize("text", [H + ".premiums[1][2]", R + ".premiums[1]"])
def test_pages_are_true_and_name_the_estimator(text):
    derivation = derive(text)
    reading = Reading(derivation.quantity, derivation.blocks()).read()
    assert reading.false == []
    assert reading.checked > 5
    assert "Bühlmann and Gisler" in " ".join(str(derivation).split())


@pytest.mark.parametrize(
    ("problem", "answer", "words"),
    [
        (H + ".premiums[1][2]", "11.625", "collective mean"),
        (H + ".premiums[1][2]", "12.25", "sector's own mean"),
        (R + ".premiums[1]", "14", "own least-squares line"),
        (R + ".premiums[1]", "19.9", "counted from 0"),
        (CLASSES + "EPV(X)", "250", "shares of the risks"),
    ],
)
def test_slips(problem, answer, words):
    assert words in check(problem, answer).slip


@pytest.mark.slow
def test_the_command_reads_sectors_and_times(tmp_path):
    rows = [
        f"{'NS'[i > 1]},{i % 2 if i < 4 else 2},{i},{2020 + t},{RATIOS[i][t]},{WEIGHTS[i][t]}"
        for t in (3, 0, 2, 1)
        for i in range(5)
    ]
    (file := tmp_path / "long.csv").write_text("\n".join(["region,branch,fleet,year,cost,cars", *rows]))

    def premiums(*options):
        result = run("credibility", file, "--value", "cost", "--weight", "cars", "--format", "json", *options)
        return [float(group["premium"]["decimal"]) for group in json.loads(result.stdout)["results"][0]["groups"]]

    nested = HierarchicalCredibility(in_sectors(RATIOS), in_sectors(WEIGHTS), estimator="ohlsson")
    found = premiums("--sector", "region", "--group", "branch", "--estimator", "ohlsson")
    assert found == pytest.approx(floats(nested.premiums[1]))
    found = premiums("--group", "fleet", "--time", "year")
    assert found == pytest.approx(floats(RegressionCredibility(RATIOS, WEIGHTS).premiums))


def test_a_wide_table_takes_its_times_from_the_names(tmp_path):
    (file := tmp_path / "wide.csv").write_text("fleet,cost 2023,cost 2022,cost 2021\nA,2,3,1\nB,11,6,4\n")
    columns = {"group": "fleet", "values": [], "weights": [], "totals": False}
    (message,) = job.run(file, columns, (), "credibility", False, "json", 6, trend={"time": None, "at": None})
    assert [group["premium"]["exact"] for group in message.content["groups"]] == ["18/5", "67/5"]
