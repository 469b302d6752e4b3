import csv
import os
import time
from html.parser import HTMLParser
from pathlib import Path

import pytest
from support import run

from symprem import InputError
from symprem.checking import problem
from symprem.checking.grading import workers
from symprem.checking.grading.exam import Exam
from symprem.checking.grading.marks import Grading
from symprem.checking.judging.rounding import Tolerance
from symprem.files.tables import read_table

SAMPLES = Path(__file__).parents[2] / "docs" / "samples"
EXAM = "X = Gamma(shape=3, scale=2)\nE(X)\nspread = SD(X)"


def graded(data, exam=EXAM):
    exam, table = Exam(exam), read_table(data.encode(), ["student"])
    grading = Grading(exam, exam.responses(table))
    list(grading.run(Tolerance(), table.evident_decimal(), seconds=120, jobs=2))
    return [(response.student, response.question.name, mark.verdict) for response, mark in grading.marked()]


@pytest.mark.parametrize(
    "data",
    [
        "student,1,spread\nAnn,6,3.464\nBob,1.5,SD[X]\n",
        "Exam\n\nSPREAD;Question 1;Name\n3,464;6;Ann\n;;\nSD[X];1,5;Bob\n",
        "Student,Question,Answer\nAnn,Q1,6\nAnn,spread,3.464\nBob,E(X),1.5\nBob,spread,SD[X]\n",
    ],
)
def test_layouts(data):
    expected = [("Ann", "1", "correct"), ("Ann", "spread", "correct"), ("Bob", "1", "wrong")]
    assert graded(data) == [*expected, ("Bob", "spread", "undecided")]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("student,a,b\nAnn,1,2\n", "no column is named after a question"),
        ("group,who,1\nA,Ann,6\n", "--student"),
        ("student,question,answer\nAnn,7,6\n", "row 2, column 'question'"),
        ("student,1,q1\nAnn,6,6\n", "same question"),
    ],
)
def test_a_table_that_does_not_fit_the_exam(data, message):
    with pytest.raises(InputError, match=message):
        graded(data)


def test_cells_that_a_spreadsheet_reformatted_are_not_marked():
    assert {verdict for _, _, verdict in graded("student,1\nAnn,(6)\nBob,2024-01-02\n")} == {"unreadable"}


def test_each_problem_is_solved_once(monkeypatch, tmp_path):
    def counted(quantity, solve=problem.cases_of):
        with open(tmp_path / "log", "a") as log:
            log.write("x")
        return solve(quantity)

    monkeypatch.setattr(problem, "cases_of", counted)
    assert len(graded("student,1,spread\n" + "".join(f"s{j},{j},{j}.5\n" for j in range(10)))) == 20
    assert (tmp_path / "log").read_text() == "xx"


def test_workers_that_are_not_forked(monkeypatch):
    monkeypatch.setattr(workers, "START_METHOD", "spawn")
    assert graded("student,1\nAnn,3*E[X] - 12 = 6\n") == [("Ann", "1", "correct")]


def misbehave(task):
    if task == "hang":
        time.sleep(600)
    if task == "crash":
        os._exit(1)
    return 1 // task


@pytest.mark.skipif(workers.START_METHOD != "fork", reason="a spawned worker cannot import this test module")
def test_a_bad_task_costs_only_its_own_result():
    results = dict(workers.in_parallel(misbehave, [1, "hang", "crash", 0, -1], seconds=3, jobs=2))
    assert results == {0: 1, 1: None, 2: None, 3: None, 4: -1}


def test_the_command_keeps_students_text_as_text(tmp_path):
    hostile = '<b id=x>Eve</b>,=1+1,<img src=x>,@SUM(A1),"' + "1+" * 100_000 + '1"\n'
    answers = tmp_path / "class.csv"
    answers.write_text((SAMPLES / "checking-answers.csv").read_text(encoding="utf-8") + hostile, encoding="utf-16")
    result = run("grade", SAMPLES / "checking-exam.prem", answers)
    assert result.returncode == 0 and "24 answers: 11 correct, 7 wrong, 1 undecided, 5 unreadable" in result.stdout
    with open(tmp_path / "class-verdicts.csv", encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["answer"] for row in rows[20:23]] == ["'=1+1", "<img src=x>", "'@SUM(A1)"]
    assert (rows[5]["step"], rows[16]["near_miss"]) == ("1", "yes")
    tags, parser = set(), HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.add(tag)
    parser.feed((tmp_path / "class-report.html").read_text(encoding="utf-8"))
    assert "math" in tags and not tags & {"b", "img", "script"}
    assert run("grade", SAMPLES / "checking-exam.prem", answers, "-o", answers).returncode == 2
