import json

import openpyxl
import pytest
from support import run

from symprem.cli.jobs.fitting import fit
from symprem.errors import InputError

CLEAN = "claim,amount\nA,1200.50\nB,300.25\nC,99.25\n"
POLISH = "Szkody za rok\r\n\r\nNumer szkody;AMOUNT\r\nŁ1;1 200,50\r\n;\r\nŻ2;300,25\r\nŚ3;99,25\r\n"


def mean(path, *layout):
    (message,) = fit(path, (None,) * 5, layout or (["amount"],), ["Exponential(mean=t)"], "mle", None, "json", 12)
    return message.content["estimates"]["t"]["exact"]


@pytest.fixture
def saved(tmp_path):
    def save(content, encoding="utf-8"):
        (tmp_path / "data.csv").write_bytes(content.encode(encoding))
        return tmp_path / "data.csv"

    return save


@pytest.mark.filterwarnings("ignore:the file is not UTF-8")
@pytest.mark.parametrize(("content", "encoding"), [(CLEAN, "utf-8-sig"), (CLEAN, "utf-16"), (POLISH, "cp1250")])
def test_files_as_users_save_them(saved, content, encoding):
    assert mean(saved(content, encoding)) == "1600/3"


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (["amount"], [1200.5], [300.25], [99.25]):
        book.active.append(row)
    book.save(tmp_path / "data.xlsx")
    assert mean(tmp_path / "data.xlsx") == "1600/3"


@pytest.mark.parametrize(
    ("content", "layout", "expected"),
    [
        ("loss 2021,loss 2022\n1,2\n6,\n", (["loss"],), "3"),
        ("x,n\n1,3\n5,1\n", (["x"], "n"), "2"),
        ("x,open\n1,no\n5,yes\n", (["x"], None, None, "open"), "6"),
        ("x,d\n3,1\n9,2\n13,0\n", (["x"], None, None, None, "10", "d"), "19/2"),
        ("from,to,n\n0,1,1\n1,,1\n", (["from"], "n", "to"), "1/ln(2)"),
    ],
)
def test_layouts(saved, content, layout, expected):
    assert mean(saved(content), *layout) == expected


@pytest.mark.parametrize(
    ("content", "layout", "message"),
    [
        ("id,amount\nA,1\nB,abc\n", (), "row 3, column 'amount'"),
        ("x,n\n1,3\n5,0.5\n", (["x"], "n"), "row 3, column 'n'"),
        ("x,open\n1,no\n5,maybe\n", (["x"], None, None, "open"), "row 3, column 'open'"),
        ("x,d\n3,4\n", (["x"], None, None, None, None, "d"), "row 2, column 'x'"),
        ("x,y\n3,4\n", ([],), "--column"),
    ],
)
def test_a_bad_cell_is_named(saved, content, layout, message):
    with pytest.raises(InputError, match=message):
        mean(saved(content), *layout)


def test_one_law_may_fail_among_several(saved):
    laws = ("--law", "Poisson(l)", "--law", "Exponential(mean=t)")
    result = run("fit", saved(CLEAN), "--column", "amount", *laws, "--format", "json", "--digits", 5)
    assert result.returncode == 2
    assert "cannot give the observation" in result.stderr
    assert json.loads(result.stdout)["results"][0]["estimates"]["t"]["decimal"] == "533.33"


def test_plot_of_a_column(saved, tmp_path):
    result = run("plot", "-e", "data", "--data", saved(CLEAN), "--column", "amount", "-o", tmp_path / "a.svg")
    assert result.returncode == 0
    assert b"<svg" in (tmp_path / "a.svg").read_bytes()


def test_censoring_is_not_ignored_beside_groups(saved):
    with pytest.raises(InputError, match="--upper does not go with"):
        mean(saved("low,high\n0,1\n1,9\n"), ["low"], None, "high", None, "5")
