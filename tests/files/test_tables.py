import io
import zipfile
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from symprem import InputError, LimitError, SympremError, SympremWarning
from symprem.files.tables import Dialect, read_table

AMOUNTS = [Fraction("1234.5"), Fraction("0.1"), Fraction(-3)]
CLEAN = "name,amount\nŽofie,1234.5\nBob,0.1\nCy,-3\n"
CZECH = "Škody za rok 2024, Kč;\n;\nName;AMOUNT \nŽofie;1\u00a0234,5\n;\nBob;0,1\nCy;-3\n;\n"


def workbook(**sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def amounts(text, **dialect):
    return read_table(text.encode(), ["amount"], Dialect(**dialect)).numbers("amount")


@pytest.mark.filterwarnings("ignore:the file is not UTF-8")
@pytest.mark.parametrize("wanted", [["amount"], []])
@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode(),
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace(",", ", ").encode(),
        CLEAN.replace("\n", ",\n").encode(),
        CLEAN.replace("1234.5", '"1,234.5"').replace("-", "−").replace("0.1", "1E-01").encode(),
        f"Claims\n\n{CLEAN}".encode(),
        f"sep=|\n{CLEAN.replace(',', '|')}".encode(),
        f"```csv\n{CLEAN}```\n".encode(),
        CZECH.encode("cp1250"),
        CZECH.replace("\u00a0", ".").encode(),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(data, wanted):
    table = read_table(data, wanted)
    assert table.numbers("amount") == AMOUNTS
    assert table.labels("name") == ["Žofie", "Bob", "Cy"]


@pytest.mark.parametrize("wanted", [["amount"], []])
@pytest.mark.parametrize("text", ["amount\n1234,5\n0,1\n-3\n", "Claims\n\namount\n1 234,5\n0,1\n-3\n"])
def test_one_column_with_decimal_commas(text, wanted):
    assert read_table(text.encode(), wanted).numbers("amount") == AMOUNTS


def test_a_file_without_a_header_keeps_its_first_row():
    assert read_table(b"1234.5\n0.1\n-3\n").numbers(0) == AMOUNTS
    with pytest.raises(InputError, match="one number or two"):
        read_table(b"1,5\n2,5\n")
    assert read_table(b"1,5\n2,5\n", dialect=Dialect(decimal=",")).numbers("1") == [1.5, 2.5]
    assert read_table(b"1,5\n2,5\n", dialect=Dialect(separator=",")).numbers("2") == [5, 5]


def test_a_wide_table_with_years_and_gaps():
    table = read_table(b"Ratios\nstate;2020;2021\nA;1,5;\nB;2;3\n", ["state"])
    assert table.header == ["state", "2020", "2021"]
    assert table.numbers_or_blanks("2021") == [None, 3]


def test_an_ambiguous_mark_names_the_flag_that_settles_it():
    with pytest.raises(InputError, match=r"row 2, column 'amount'.*1\.234 or 1234.*--decimal"):
        amounts("amount\n1,234\n12\n")
    assert amounts("amount\n1,234\n12\n", decimal=".") == [1234, 12]
    assert amounts("amount\trate\n1,250\t0,5\n") == [1.25]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,amount\n1,2\n\n2,n/a\n", "row 4, column 'amount': 'n/a' is not a number"),
        ("id,amount\n1,2\n2,\n", "row 3, column 'amount': the cell is empty"),
        ("id;amount\n1;2,5\n2;2.5\n", "row 3.*decimal mark"),
        ("id,amount\n1,2\n2,2,5\n3,4\n", "row 3 has 3 cells"),
        ('id,amount\n1,2\n"2,3\n4,5\n', "row 3: a quoted cell"),
        ("id,amount\n1,10²\n", "not a number"),
        ("id,amount\n1,1e999999\n", "not a number"),
        ("id,cost\n1,2\n", "no column 'amount'; the file has 'id', 'cost'"),
        ("amount,amount\n1,2\n", "2 columns"),
        ("id,amount\n", "no rows"),
        ("", "empty"),
    ],
)
def test_a_fault_is_named(text, message):
    with pytest.raises(InputError, match=message):
        amounts(text)


def test_totals_are_never_silent():
    with pytest.warns(SympremWarning, match="row 5 is a row of totals"):
        assert amounts(CLEAN + "Total,1231.6\n") == AMOUNTS
    with pytest.warns(SympremWarning, match="row 5.*sum of those above"):
        assert amounts("amount\n1\n2\n4\n7\n") == [1, 2, 4, 7]


def test_workbooks():
    rows = [[], ["Claims"], [], ["name", "Amount"], ["A", 1234.5], ["B", "0,1"], [], ["C", -3]]
    table = read_table(workbook(notes=[["about"]], data=rows), ["amount"])
    assert (table.numbers("amount"), table.rows) == (AMOUNTS, [5, 6, 8])
    twice = workbook(a=rows, b=rows[:5])
    with pytest.raises(InputError, match="--sheet: a, b"):
        read_table(twice, ["amount"])
    assert read_table(twice, ["amount"], Dialect(sheet="B")).numbers("amount") == AMOUNTS[:1]
    with pytest.raises(InputError, match="not a readable"):
        read_table(twice[:500])


@pytest.mark.parametrize(("cell", "shown"), [("#DIV/0!", "#DIV/0!"), ("=A2*2", "no saved result")])
def test_a_failed_formula_is_not_an_empty_row(cell, shown):
    table = read_table(workbook(a=[["amount"], [1], [cell], [7]]), ["amount"])
    with pytest.raises(InputError, match=f"row 3.*{shown}"):
        table.numbers("amount")


def test_oversized_workbooks_are_refused(monkeypatch):
    with pytest.raises(LimitError, match="cells"):
        read_table(workbook(a=[["x"], *[[]] * 2000, {"XFD": 1}]))
    monkeypatch.setattr("symprem.files.grids.LARGEST_UNPACKED_WORKBOOK", 10_000)
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 20_000)
    with pytest.raises(LimitError, match="unpacks"):
        read_table(buffer.getvalue())


@pytest.mark.filterwarnings("ignore::symprem.errors.SympremWarning")
@given(st.text('a1,;.\t"\n -', max_size=40))
def test_junk_gives_a_table_or_a_message(text):
    try:
        table = read_table(text.encode())
    except SympremError as error:
        assert str(error)
    else:
        assert all(len(column) == len(table.rows) for column in table.columns)
