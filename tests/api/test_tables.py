"""`--where`, and a worksheet's `Data`."""

import json
from pathlib import Path

import pytest
from support import run

from symprem import InputError, SympremError, SympremWarning, check, evaluate
from symprem.api.evaluation import computed, last_statement
from symprem.api.tables.conditions import rows_where
from symprem.cli.jobs import credibility
from symprem.files.tables import read_table

CLAIMS = "region;Gross loss;paid.1;n\nPlzeň;0,1;1;1\nBrno;10;NA;2\nBrno;12,5;0;1\nPraha–západ;1,250;5;3\n"
pytestmark = pytest.mark.filterwarnings("ignore:.*keeps")


def kept(condition):
    return rows_where(read_table(CLAIMS.encode()), condition)


@pytest.fixture
def claims(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("year").mkdir()
    for name in ("year/claims.csv", "private.csv"):
        Path(name).write_text(CLAIMS, encoding="utf-8")
    return Path("year/claims.csv")


@pytest.mark.parametrize(
    ("condition", "rows"),
    [
        ("gross_loss > 10", [4]),
        ("gross_loss ≥ 10", [3, 4]),
        ("3*gross_loss == 0.3", [2]),
        ("1 < gross_loss/n <= 5", [3]),
        ("log(gross_loss) > 0 and sqrt(n) != 1", [3, 5]),
        ('region == "brno" and not (n == 1)', [3]),
        ('Or(region == "Praha–západ", max(n, gross_loss) == 1)', [2, 5]),
        ("not paid_1 > 0", [4]),
        ("paid_1 > 2 or n == 2", [3, 5]),
    ],
)
def test_conditions(condition, rows):
    assert kept(condition).rows == rows


def test_it_says_how_many_rows_are_kept():
    with pytest.warns(SympremWarning, match="keeps 2 of 4 rows; 1 of the others lack a value"):
        kept("paid_1 > 0")


def test_rows_that_are_left_out_still_show_the_decimal_mark():
    table = rows_where(read_table(b"n\tx\n1\t0,5\n2\t1,250\n"), "n == 2")
    assert table.numbers("x") == [1.25]


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ("n > 9", "keeps 0 of 4 rows"),
        ("n = 1", "== for an equation"),
        ("n", "write a comparison"),
        ("region == Brno", "no column 'Brno'.*in quotes"),
        ("region > 1", "row 2, column 'region'"),
        ("n/paid_1 > 1", "row 4: this divides by zero"),
        ("log(1 - n) > 1", "row 2: "),
        ("n > Poisson(1)", "random"),
        ('n > Data("private.csv")', "--data"),
    ],
)
def test_bad_conditions(condition, message):
    with pytest.raises(SympremError, match=f"--where .*{message}"):
        kept(condition)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('Data("claims.csv", column="n")[3]', 3),
        ('E(Empirical(Data("year/claims.csv", column="gross loss", where="gross_loss >= 10")))', 11.25),
        ('Fit(Poisson(m), Data("claims.csv", column="n", count="paid.1", where="paid_1 > 0"))[m]*3', 8),
    ],
)
def test_a_worksheet_loads_a_column(claims, text, expected):
    assert float(computed(last_statement(text, [claims])[0])) == expected


def test_a_worksheet_reads_no_other_file(claims):
    for name in ("private.csv", "year/../private.csv", Path("private.csv").resolve(), ""):
        with pytest.raises(InputError, match="not among the files given with --data"):
            last_statement(f'Data("{name}", column="n")', [claims])
    with pytest.raises(InputError, match="--data"):
        evaluate('Data("private.csv", column="n")')
    assert check("E(Poisson(1))", 'Data("private.csv", column="n")[0]').verdict == "unreadable"


def test_messages_name_keywords_and_not_flags(claims):
    with pytest.raises(InputError, match="line 1, column 1: claims.csv: say with column= which"):
        last_statement('Data("claims.csv")', [claims])


def test_an_older_worksheet_may_use_the_name():
    assert evaluate("Data = [4, 5]; Data[1]") == 5


def test_credibility_from_an_export_of_r(tmp_path):
    def premiums(text, values=(), where=None):
        (file := tmp_path / "r.csv").write_text(text)
        columns = {"group": "g", "values": list(values), "weights": [], "totals": False}
        (message,) = credibility.run(file, columns, (), "credibility", False, "json", 8, where)
        return [group["premium"]["exact"] for group in message.content["groups"]]

    plain = premiums("g,y1,y2\nA,1,2\nB,5,9\n")
    with pytest.warns(SympremWarning, match="row names"):
        assert premiums('"","g","y1","y2"\n"1","A",1,2\n"2","B",5,9\n') == plain
    with pytest.warns(SympremWarning, match="row 4.*missing"):
        assert premiums("g,y\nA,1\nA,2\nA,NA\nB,5\nB,9\nC,1\n", ["y"], 'g != "C"') == plain


def test_the_commands(claims):
    law = ("--law", "Exponential(mean=t)", "--truncated", 1, "-f", "json")
    result = run("fit", claims, "--column", "n", "--where", "n > 1", *law)
    assert json.loads(result.stdout)["results"][0]["estimates"]["t"]["exact"] == "3/2"
    assert "keeps 2 of 4 rows" in result.stderr
    claim = 'check E(Empirical(Data("claims.csv", column="n"))) = 7/4'
    assert run("check", "-e", claim, "--data", claims).returncode == 0
    assert "overwrite the input" in run("check", "-e", claim, "--data", claims, "-o", claims).stderr
