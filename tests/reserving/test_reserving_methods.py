"""The reserving methods against published figures and the textbook's formulas, their pages and their slips."""

from math import prod, sqrt

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from page_checks import Reading
from support import number, value
from sympy import Rational, Symbol

from symprem import (
    Benktander,
    BornhuetterFerguson,
    CapeCod,
    ChainLadder,
    DomainError,
    InputError,
    Plot,
    Poisson,
    SympremWarning,
    UndefinedError,
    check,
    derive,
    evaluate,
)

SMALL = [[100, 150, 165], [120, 190], [130]]
PAID = [[100, 150, 165, 170], [120, 190, 204], [130, 185], [140]]
RAA = [
    [5012, 8269, 10907, 11805, 13539, 16181, 18009, 18608, 18662, 18834],
    [106, 4285, 5396, 10666, 13782, 15599, 15496, 16169, 16704],
    [3410, 8992, 13873, 16141, 18735, 22214, 22863, 23466],
    [5655, 11555, 15766, 21266, 23425, 26083, 27067],
    [1092, 9565, 15836, 22169, 25955, 26180],
    [1513, 6445, 11702, 12935, 15852],
    [557, 4020, 10946, 12314],
    [1351, 6947, 13112],
    [3133, 5395],
    [2063],
]


def mack_in_floats(rows):
    """Each row's mean squared error and the total's, with its covariance terms."""
    n, f, s, sums = len(rows[0]), [], [], []
    for k in range(n - 1):
        links = [row[k : k + 2] for row in rows if len(row) > k + 1]
        sums.append(sum(a for a, _ in links))
        f.append(sum(b for _, b in links) / sums[k])
        if len(links) > 1:
            s.append(sum(a * (b / a - f[k]) ** 2 for a, b in links) / (len(links) - 1))
        else:
            s.append(s[-2] and min(s[-1] ** 2 / s[-2], s[-2], s[-1]))
    full = [row + [row[-1] * prod(f[len(row) - 1 : k]) for k in range(len(row), n)] for row in rows]
    each, shared = [], 0
    for i, (row, C) in enumerate(zip(rows, full, strict=True)):
        ahead = range(len(row) - 1, n - 1)
        each.append(C[-1] ** 2 * sum(s[k] / f[k] ** 2 * (1 / C[k] + 1 / sums[k]) for k in ahead))
        shared += C[-1] * sum(D[-1] for D in full[i + 1 :]) * sum(2 * s[k] / f[k] ** 2 / sums[k] for k in ahead)
    return [*each, sum(each) + shared]


@st.composite
def triangles(draw):
    width, extra, cut = draw(st.integers(4, 6)), draw(st.integers(0, 2)), draw(st.integers(0, 1))
    sizes = [width] * extra + list(range(width, cut, -1))
    return [draw(st.lists(st.integers(1, 999), min_size=size, max_size=size)) for size in sizes]


def test_macks_published_totals():
    ladder = ChainLadder(RAA)
    assert [round(number(q.doit())) for q in (ladder.reserve, ladder.standard_error)] == [52135, 26909]
    assert (ladder.standard_error**2).doit().is_Rational


@settings(max_examples=15, deadline=None, derandomize=True)
@given(triangles())
def test_standard_errors_agree_with_the_textbook_formula(increments):
    found = ChainLadder(increments, incremental=True).results()
    rows = [[sum(row[: k + 1]) for k in range(len(row))] for row in increments]
    ours = [number(error) for error in (*found["standard_errors"], found["standard_error"])]
    assert ours == pytest.approx([sqrt(square) for square in mack_in_floats(rows)], rel=1e-9, abs=1e-9)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(triangles())
def test_the_chain_ladders_ultimates_are_a_fixed_point_of_the_other_methods(rows):
    options = {"incremental": True, "tail": 1.1}
    ultimates = ChainLadder(rows, **options).results()["ultimates"]
    for method, scale in ((BornhuetterFerguson, 1), (Benktander, 1), (CapeCod, 3)):
        assert method(rows, [scale * u for u in ultimates], **options).results()["ultimates"] == ultimates


@pytest.mark.parametrize(
    ("text", "point", "expected"),
    [
        ("ChainLadder([[100, 150, 165], [120, c], [130]]).factors[0]", {"c": 70}, 1),
        (f"ChainLadder({SMALL}, tail=t).reserve", {"t": 2}, 2 * 595 - 485),
        (f"BornhuetterFerguson({SMALL}, prior=[1, 110*r, 170*r]).reserve", {"r": 2}, 20 + 140),
        (f"Benktander({SMALL}, prior=[1, 1, 170]).reserves[2]", {}, 200 * 7 / 17),
        (f"CapeCod({SMALL}, premiums=[p, 110, 170]).loss_ratio", {"p": 285}, 1),
    ],
)
def test_values(text, point, expected):
    assert value(text, **point) == pytest.approx(expected)


@pytest.mark.parametrize("c", [150, 204, 209, 400])
def test_a_symbolic_standard_error_holds_in_each_case_of_macks_rule(c):
    formula = evaluate("ChainLadder([[100, 150, 165, 170], [120, 190, c], [130, 185], [140]]).standard_error")
    assert number(formula, c=c) == pytest.approx(sqrt(mack_in_floats([PAID[0], [120, 190, c], *PAID[2:]])[-1]))


def test_zeros_in_macks_model():
    error = ChainLadder(PAID).standard_error.doit()
    assert ChainLadder([[0, 0, 0, 0], *PAID]).standard_error.doit() == error
    assert ChainLadder([*PAID[:3], [0]]).standard_errors[3].doit() == 0
    late = ChainLadder([PAID[0], PAID[1], [0, 185], [140]])
    with pytest.raises(UndefinedError, match="grow from 0 in row 2, column 0"):
        late.standard_error.doit()
    assert "standard_error" not in late.results() and late.reserve.doit() > 0


@pytest.mark.parametrize(("rows", "cause"), [(SMALL, "one link ratio"), ([*PAID[:3], [-5]], "row 3, column 0")])
def test_undefined_standard_errors(rows, cause):
    with pytest.raises(UndefinedError, match=cause):
        ChainLadder(rows).standard_error.doit()


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (SMALL[::-1], "upside down: row 0"),
        ([[1, 2, 3], [1], [1]], "ragged: row 1"),
        ([[1, 2, 3], [1, 2], [1, 2]], "ragged: row 2"),
        ([[1, None, 3], [1, 2], [1]], "no value in row 0, column 1"),
        ([[5, 6, 7], [-5, 2], [1]], "column 0 .* sum to zero"),
        ([[5, 6, 0], [5, 7], [1]], "column 2 .* sum to zero"),
        ([[1, Poisson(1)], [1]], "row 0, column 1 .* not a risk"),
        ([[1, "2"], [1]], "row 0, column 1 .* not text"),
        ([[1], [2]], "two development periods"),
    ],
)
def test_bad_triangles(rows, message):
    with pytest.raises(InputError, match=message):
        ChainLadder(rows)


def test_other_bad_arguments():
    with pytest.raises(InputError, match="one entry for each"):
        Benktander(SMALL, prior=[1, 2])
    with pytest.raises(UndefinedError, match="no loss ratio"):
        CapeCod(SMALL, premiums=[0, 0, 0]).reserve.doit()
    with pytest.raises(DomainError, match="sum to zero"):
        ChainLadder([[Symbol("x", real=True), 2], [1]]).reserve.subs(Symbol("x", real=True), 0)


def test_padding_and_increments():
    assert ChainLadder([[100, 150, 165], [120, 190, None], [130, float("nan"), None]]).reserve.doit() == 110
    with pytest.warns(SympremWarning, match="all 0"):
        assert ChainLadder([[100, 150, 165], [120, 190, 0], [130, 0, 0]]).reserve.doit() == 110
    with pytest.warns(SympremWarning, match="incremental=True"):
        assert ChainLadder([[100, 50, 15], [120, 70], [130]]).factors[1].doit() == Rational(3, 10)


@pytest.mark.parametrize(
    "text",
    [
        f"ChainLadder({PAID}, tail=1.05).reserve",
        f"ChainLadder({PAID}).standard_errors[2]",
        "ChainLadder([[100, 50, 15], [120, c], [130]], incremental=True).ultimates[2]",
        f"Benktander({PAID}, prior=[170, 200, 210, 220.5]).reserves[2]",
        f"CapeCod({PAID}, premiums=[200, 240, 260, 270]).ultimates[3]",
    ],
)
def test_a_page_shows_the_factors_and_the_completed_triangle_and_is_true(text):
    derivation = derive(text)
    assert "f_1 = " in str(derivation) and "completes the triangle" in str(derivation)
    reading = Reading(derivation.quantity, derivation.blocks()).read()
    assert reading.false == [] and reading.checked > 4


def test_two_triangles_on_one_page_keep_their_results_apart():
    page = str(derive(f"ChainLadder({SMALL}).reserve - ChainLadder({PAID}).reserve"))
    assert "R^(1)" in page and "R^(2)" in page


@pytest.mark.parametrize(
    ("quantity", "answer", "slip"),
    [
        (ChainLadder(SMALL).factors[0], "(150/100 + 190/120)/2", "simple mean"),
        (ChainLadder(SMALL).reserves[2], "130*(1.5 + 190/120)/2*1.1 - 130", "simple mean"),
        (ChainLadder(SMALL).factors[0], "340/350", "denominator"),
        (ChainLadder(SMALL).reserve, "595", "ultimate was given"),
        (ChainLadder(SMALL).ultimates[2], "130*340/220", "only the next factor"),
        (ChainLadder(SMALL, tail=1.1).reserve, "110", "tail"),
        (BornhuetterFerguson(SMALL, [1, 1, 170]).reserves[2], "100", "developed share"),
        (Benktander(SMALL, [1, 1, 170]).reserves[2], "70", "second round"),
        (CapeCod(SMALL, [200, 240, 260]).loss_ratio, "485/700", "whole premiums"),
        (ChainLadder(PAID).standard_error, f"{sqrt(sum(mack_in_floats(PAID)[:-1])):.4f}", "independent"),
    ],
)
def test_slips(quantity, answer, slip):
    assert slip in check(quantity, answer).slip


def test_the_plot_goes_on_from_the_latest_claims():
    (panel,) = Plot(ChainLadder(SMALL))._chart.panels
    assert [list(series.points) for series in panel.series[-3::2]] == [
        [(0, 130)],
        [(0, 130), (1, pytest.approx(130 * 17 / 11)), (2, 221)],
    ]
