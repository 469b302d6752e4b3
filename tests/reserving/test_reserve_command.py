"""`symprem reserve`, and the layouts in which a triangle is saved."""

import json

import pytest
from support import run

from symprem import InputError, SympremWarning
from symprem.cli.jobs import reserving

pytestmark = pytest.mark.filterwarnings("ignore::symprem.SympremWarning")
BODY = "2019,100,150,165\n2020,120,190,\n2021,130,,\n"
LONG = "2021,1,130\n2019,1,100\n2019,2,150\n2019,3,165\n2020,1,120\n2020,2,190\n"
LAYOUTS = {
    "wide": "origin,12,24,36\n" + BODY,
    "no header": BODY,
    "claims alone": "100,150,165\n120,190\n130\n",
    "no origins": "12,24,36\n100,150,165\n120,190,\n130,,\n",
    "short rows": "rok;1;2;3\n2019;100,0;150,0;165,0\n2020;120,0;190,0\n2021;130,0\n",
    "titles and totals": f"Paid 2021,,,\n\n,Development,,\nAY,0,1,2\n{BODY}Total,350,340,165\n",
    "a note": f"AY,0,1,2\n{BODY}\nSource: ledger\n",
    "words": "year,first,second,third\n" + BODY,
    "open last period": "year,1,2,3+\n" + BODY,
    "other columns": "year,Premium,1,2,3,Total\n2019,9,100,150,165,415\n2020,8,120,190,,310\n2021,7,130,,,130\n",
    "sorted as text": "year,12,18,6\n2019,150,165,100\n2020,190,,120\n2021,,,130\n",
    "R's csv": '"","1","2","3"\n"2019",100,150,165\n"2020",120,190,NA\n"2021",130,NA,NA\n',
    "R's table": '"1" "2" "3"\n"2019" 100 150 165\n"2020" 120 190 NA\n"2021" 130 NA NA\n',
    "spaces": "AY    1   2   3\n2019 100 150 165\n2020 120 190\n2021 130\n",
    "zeros": "AY,1,2,3\n2019,100,150,165\n2020,120,190,0\n2021,130,0,0\n",
    "dashes": "AY,1,2,3\n2019,100,150,165\n2020,120,190,-\n2021,130,-,-\n",
    "calendar": "AY,2019,2020,2021\n2019,100,150,165\n2020,,120,190\n2021,,,130\n",
    "transposed": "dev,2019,2020,2021\n1,100,120,130\n2,150,190,\n3,165,,\n",
    "long": "origin,dev,paid\n" + LONG,
    "long with units and remarks": "origin,dev,paid,remark\n-,-,EUR,-\n" + LONG.replace("\n", ",ok\n"),
    "long without a header": LONG,
    "long by dates": "paid,valuation,origin\n100,31/03/2020,Q1 2020\n150,30/06/2020,Q1 2020\n165,30/09/2020,Q1 2020\n"
    "120,30/06/2020,Q2 2020\n190,30/09/2020,Q2 2020\n130,30/09/2020,Q3 2020\n",
}


def result(folder, text, method="chain-ladder", columns=(), where=None):
    (file := folder / "triangle.csv").write_text(text)
    options = {"method": method, "incremental": False, "tail": "1", "where": where}
    return next(reserving.run("json", 12, file=file, columns=columns, dialect=(), **options)).content


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout, tmp_path):
    assert [row["reserve"]["exact"] for row in result(tmp_path, LAYOUTS[layout])["origins"]] == ["0", "19", "91"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("AY,1,2,3\n2021,130,,\n2020,120,190,\n2019,100,150,165\n", "upside down: origin '2021'"),
        ("AY,1,2,3\n2019,100,150,165\n2020,120,,\n2021,130,,\n", "ragged: origin '2020'"),
        ("AY,1,2,3\n2019,100,,165\n2020,120,190,\n2021,130,,\n", "origin '2019', development '2'"),
        ("AY,1,2,3\n2019,0,150,165\n2020,0,190,\n2021,130,,\n", "development '1' sum to zero"),
        ("AY,1,2,3\n2019,100,x,165\n2020,120,190,\n2021,130,,\n", "row 2, column '2'"),
        (f"origin,dev,paid\n{LONG}2019,2,1\n", "rows 4 and 8"),
        ("origin,dev,paid,incurred\n" + LONG.replace("\n", ",1\n"), "--value among 'paid', 'incurred'"),
    ],
)
def test_faults_are_placed(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        result(tmp_path, text)


def test_a_first_column_that_may_be_origins_is_not_silently_claims(tmp_path):
    with pytest.warns(SympremWarning, match="taken for claims"):
        result(tmp_path, BODY.replace("2021", "2023"))


def test_premiums_and_a_filter_in_a_long_table(tmp_path):
    premiums = {"2019": 285, "2020": 110, "2021": 170}
    rows = [f"{line},{row},{premiums[row[:4]]}" for line in ("fire", "motor") for row in LONG.split()]
    text = "\n".join(["line,origin,dev,paid,earned", *rows])
    found = result(tmp_path, text, "cape-cod", (None, None, "paid", "earned"), "line == 'fire'")
    assert (found["loss_ratio"]["exact"], found["reserve"]["exact"]) == ("1", "80")


def test_the_command(tmp_path):
    (file := tmp_path / "paid.csv").write_text("year,1,2,3\n2019,100,50,15\n2020,120,70,\n2021,130,,\n")
    done = run("reserve", file, "--incremental", "--tail", "1.2", "-f", "json")
    (found,) = json.loads(done.stdout)["results"]
    assert (done.returncode, found["reserve"]["exact"], found["standard_error"]) == (0, "229", None)
    assert "one link ratio" in done.stderr
    assert "needs --prior" in run("reserve", file, "--method", "benktander").stderr
