"""Files as R, pandas and old Windows programs save them."""

import pytest

from symprem import InputError, SympremWarning
from symprem.files import columns
from symprem.files.decoding import decode
from symprem.files.tables import Dialect, read_table

R = '"fleet" "cost.1" "cost.2"\n"1" "A" 10.5 12\n"2" "B" NA 22\n"5" "C" 31 1e+05\n'
PANDAS = ",fleet,cost.1,cost.2\n0,A,10.5,12.0\n1,B,,22.0\n2,C,31.0,100000.0\n"
EXPORTS = {
    "write.table": R,
    "write.table with tabs": R.replace(" ", "\t"),
    "write.csv": '"",' + R.replace(" ", ","),
    "write.csv2": '"";' + R.replace(" ", ";").replace("10.5", "10,5"),
    "to_csv": PANDAS,
    "to_csv with tabs": PANDAS.replace(",", "\t").replace("0\tA", "7\tA"),
    "to_csv with NaN": PANDAS.replace(",,", ",NaN,"),
    "saved twice": ",Unnamed: 0,fleet,cost.1,cost.2\n0,0,A,10.5,12\n1,1,B,,22\n2,2,C,31,100000\n",
}


def table(text, *wanted, **dialect):
    return read_table(text.encode(), wanted, Dialect(**dialect))


@pytest.mark.parametrize("wanted", [["fleet"], []])
@pytest.mark.parametrize("export", EXPORTS)
def test_row_names_are_no_data(export, wanted):
    read = table(EXPORTS[export], *wanted)
    with pytest.warns(SympremWarning, match="row names"):
        periods = columns.remaining(read, [read.index("fleet")])
    assert read.labels("fleet") == ["A", "B", "C"]
    assert [read.numbers_or_blanks(j) for j in periods] == [[10.5, None, 31], [12, 22, 100_000]]


def test_tabs_with_row_numbers_from_one():
    assert table("\tx\ty\n1\t5\t6\n2\t7\t8\n").numbers("x") == [5, 7]
    with pytest.warns(SympremWarning, match="one cell more"):
        assert table("x\ty\n1\t5\t6\n2\t7\t8\n").numbers("x") == [5, 7]


def test_a_single_series():
    assert table(",0\n0,1.5\n1,3.0\n").numbers("0") == table('"x"\n"1" 1.5\n"2" 3\n').numbers("x") == [1.5, 3]


def test_quotes_and_separators_inside_a_cell():
    assert table('"s" "x"\n"1" "a \\"q\\"" 1\n"2" "b, c" 2\n').texts("s") == ['a "q"', "b, c"]


def test_spaces_between_cells_or_between_thousands():
    for text in ("19 412\n20 388\n", "year loss\n19 412\n20 388\n"):
        with pytest.raises(InputError, match="one number 19412, or the numbers 19 and 412.*--separator"):
            table(text)
        assert table(text, separator="none").numbers(0) == [19412, 20388]
        assert table(text, separator="space").numbers(1) == [412, 388]
    assert table("year loss\n19 412\n20 388\n", "loss").numbers("loss") == [412, 388]
    assert table("2019   412\n2020  1388\n").numbers(1) == [412, 1388]
    assert table("gross loss\n19 412\n20 388\n", "gross loss").numbers(0) == [19412, 20388]
    assert table("loss\n19 412\n20 388\n").numbers(0) == [19412, 20388]
    assert table("19 412\n388\n").numbers(0) == [19412, 388]


@pytest.mark.parametrize("text", ["x\n1\nNA\n3\n", "x\n1\nNaN\n3\n", ",x\n0,1\n1,\n2,3\n"])
def test_a_missing_value_is_never_lost_silently(text):
    read = table(text)
    with pytest.raises(InputError, match="row 3, column 'x'"):
        read.numbers("x")
    with pytest.warns(SympremWarning, match="row 3, column 'x': the value is missing"):
        assert read.without_missing(read.index("x")).numbers("x") == [1, 3]


@pytest.mark.parametrize("names", ["c 2021,C_2022", "c.9,c.10", "c_jan,c_feb", "c 2020Q4,c 2021Q1", "c I,c IV"])
def test_a_prefix_takes_periods(names):
    assert columns.named(table(f"id,{names}\n1,2,3\n"), ["c"], "--column") == [1, 2]


@pytest.mark.parametrize("names", ["c_id,c_amount", "c1,c2,c total", "cost1,count1", "c1 paid,c1 open"])
def test_a_prefix_pools_no_unlike_columns(names):
    with pytest.raises(InputError, match="which do you mean"):
        columns.named(table(f"{names}\n{','.join('1' for _ in names.split(','))}\n"), ["c"], "--column")


def test_unnamed_periods_must_look_alike():
    with pytest.raises(InputError, match="not all periods"):
        columns.check_periods(table("id,y1,y2\n1,2,3\n"), [0, 1, 2], "--value")
    with pytest.warns(SympremWarning, match="'cost', 'cars' were taken for periods"):
        columns.check_periods(table("cost,cars\n1,2\n"), [0, 1], "--value")


@pytest.mark.parametrize(
    ("text", "page"),
    [
        ("Hélène;1/b²", "cp1252"),
        ("x;2·a³", "cp1252"),
        ("João;Muñoz", "cp1252"),
        ("Søren;Åse", "cp1252"),
        ("Müller;12 €", "cp1252"),
        ("Dvořák;Plzeň", "cp1250"),
        ("cena;Kč", "cp1250"),
        ("Łódź;Wałęsa", "cp1250"),
        ("Γιώργος;1/a²", "cp1253"),
        ("q1;2*λ + α", "cp1253"),
        ("Иванов;Москва", "cp1251"),
    ],
)
def test_a_code_page_is_guessed_with_a_warning(text, page):
    with pytest.warns(SympremWarning, match="a guess"):
        assert decode(text.encode(page)) == text


@pytest.mark.filterwarnings("error")
def test_a_given_encoding_is_no_guess():
    assert decode("è".encode("cp1252"), "cp1250") == "č"
