import csv
import os
import re
import sys
import time
from html.parser import HTMLParser
from pathlib import Path

import pytest
from support import run

from symprem import InputError, SympremWarning
from symprem.checking import problem
from symprem.checking.grading.exam import Exam
from symprem.checking.grading.feedback import file_names
from symprem.checking.grading.layouts import class_table, table_responses
from symprem.checking.grading.marks import Grading, Standard
from symprem.cli.commands.grading import Files, Marking
from symprem.cli.jobs.grading import grade
from symprem.files.tables import Dialect
from symprem.processes import parallel

SAMPLES = Path(__file__).parents[2] / "docs" / "samples"
EXAM = "X = Gamma(shape=3, scale=2)\nE(X)\nspread = SD(X)"


def graded(data, exam=EXAM):
    exam, table = Exam(exam), class_table(data.encode(), None, Dialect())
    grading = Grading(exam, table_responses(exam, table))
    list(grading.run(Standard(decimal=table.evident_decimal()), seconds=120, jobs=2))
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
    monkeypatch.setattr(parallel, "can_fork", lambda: False)
    assert graded("student,1\nAnn,3*E[X] - 12 = 6\n") == [("Ann", "1", "correct")]


def misbehave(task):
    if task == "hang":
        time.sleep(600)
    if task == "crash":
        os._exit(1)
    return 1 // task


@pytest.mark.skipif(sys.platform != "linux", reason="a spawned worker cannot import this test module")
def test_a_bad_task_costs_only_its_own_result(monkeypatch):
    monkeypatch.setattr(parallel, "can_fork", lambda: True)
    results = dict(parallel.in_parallel(misbehave, [1, "hang", "crash", 0, -1], seconds=3, jobs=2))
    assert results == {0: 1, 1: None, 2: None, 3: None, 4: -1}


def tags_in(page):
    tags, parser = set(), HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.add(tag)
    parser.feed(page.read_text(encoding="utf-8"))
    return tags


def test_the_command_keeps_students_text_as_text(tmp_path):
    hostile = '<b id=x>Eve</b>,=1+1,<img src=x>,@SUM(A1),"' + "1+" * 100_000 + '1"\n'
    answers = tmp_path / "class.csv"
    answers.write_text((SAMPLES / "checking-answers.csv").read_text(encoding="utf-8") + hostile, encoding="utf-16")
    result = run("grade", SAMPLES / "checking-exam.prem", answers)
    assert (
        result.returncode == 0
        and "24 answers: 11 correct, 7 wrong, 1 undecided, 4 unreadable, 1 blank" in result.stdout
    )
    with open(tmp_path / "class-verdicts.csv", encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["answer"] for row in rows[20:23]] == ["'=1+1", "<img src=x>", "'@SUM(A1)"]
    assert (rows[5]["step"], rows[16]["near_miss"]) == ("1", "yes")
    for page in (tmp_path / "class-report.html", tmp_path / "class-feedback" / "b_id_x_Eve_b.html"):
        tags = tags_in(page)
        assert "math" in tags and not tags & {"b", "img", "script"}
    assert run("grade", SAMPLES / "checking-exam.prem", answers, "-o", answers).returncode == 2


def test_points_are_read_from_the_ends_of_lines():
    text = "X = Poisson(2)\n# 9 points\nq1 = E(X)  # 2,5 points\nq2 = Var(\nX) # The variance [4 marks]\nq3 = SD(X)"
    with pytest.warns(SympremWarning, match="line 2: points count only"):
        assert [question.points for question in Exam(text + "\ncheck q1 = 2").questions] == [4, 1, 2.5]


def test_file_names_are_plain_and_distinct():
    names = file_names(
        ["Žofie Nová", "../../up", "Ann", "ANN", "a/b", "a\\b", "CON", "..", "-rf", "𝓍" * 300, "a\x1b[0m"]
    )
    assert names[:2] == ["Žofie_Nová.html", "up.html"] and len({name.casefold() for name in names}) == len(names)
    assert all(re.fullmatch(r"\w[\w+]*\.html", name) and len(name.encode()) < 230 for name in names)
    assert "CON.html" not in names


class Course:
    """The job of `symprem grade`, in this process."""

    def __init__(self, folder, exam="X = Gamma(shape=3, scale=2)\nq1 = E(X)  # 2 points\nq2 = Var(X)  # 3 points"):
        self.exam, self.answers = exam, folder / "class.csv"
        self.paths = Files().paths(self.answers)

    def grade(self, answers, **marking):
        with open(self.answers, "w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([["student", "q1", "q2"][: len(answers[0])], *answers])
        arguments = self.exam.encode(), self.answers, {}, None, Marking(**marking)._asdict(), self.paths
        *_, last = grade(Path("quiz.prem"), *arguments, timeout=300, seconds=120, jobs=1)
        files, self.pages, _ = last.content
        for path, text in files.items():
            path.write_text(text, encoding="utf-8", newline="")
        return [list(row.values())[1:] for row in self.rows("gradebook")]

    def rows(self, name):
        with open(self.paths[name], encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    def fill_in(self, **cells):
        """As a spreadsheet saves it where decimals have a comma."""
        (row,) = self.rows("review")
        with open(self.paths["review"], "w", encoding="utf-8", newline="") as file:
            csv.writer(file, delimiter=";").writerows([(row | cells).keys(), (row | cells).values()])


def test_points_from_a_person_last_until_the_answer_changes(tmp_path):
    course, answers = Course(tmp_path), [["007", "6", "(12"], ["Bob", "", "5"]]
    assert course.grade(answers) == [["2", "review", "2", "5", "3"], ["0", "0", "0", "5", "0"]]
    assert "yet to mark: Question 2" in course.pages["007.html"] and "Bob" not in course.pages["007.html"]
    assert "Worked solution" in course.pages["Bob.html"] and "Gamma(" not in course.paths["report"].read_text("utf-8")
    course.fill_in(student="7", points="2,5", comment="A <bracket> is missing.", marker="JK")
    for _ in range(2):
        assert course.grade(answers)[0] == ["2", "2.5", "4.5", "5", "0"] and course.rows("review") == []
        assert "A &lt;bracket&gt; is missing." in course.pages["007.html"]
    answers[0][2] = "12"
    with pytest.warns(SympremWarning, match=r"no longer hold: 007 \(q2\)"):
        assert course.grade(answers)[0] == ["2", "review", "2", "5", "3"]
    assert "It was given 2.5, but the answer has changed" in course.rows("review")[0]["reason"]
    course.fill_in(points="3")
    assert course.grade(answers)[0] == ["2", "3", "5", "5", "0"]
    assert [(row["points"], row["marker"]) for row in course.rows("overrides")] == [("3", "JK")]


def test_an_override_written_by_hand_is_tied_to_its_answer_and_its_points(tmp_path):
    course, answers = Course(tmp_path), [["Ann", "7", "12"]]
    course.paths["overrides"].write_text("student,question,points\nAnn,1,1\nZed,q1,2\n")
    with pytest.warns(SympremWarning, match=r"fit no answer: Zed \(q1\)"):
        assert course.grade(answers) == [["1", "3", "4", "5", "0"]]
        assert [bool(row["fingerprint"]) for row in course.rows("overrides")] == [True, False]
        course.exam = course.exam.replace("2 points", "10 points")
        with pytest.warns(SympremWarning, match="no longer hold"):
            assert course.grade(answers) == [["review", "3", "3", "13", "10"]]


@pytest.mark.parametrize(
    ("rows", "message"),
    [("Ann,q1,3", "row 2: the points must be a number from 0 to 2"), ("Ann,q1,1\nAnn,1,2", "row 3: row 2 is about")],
)
def test_a_bad_override_stops_the_grading(tmp_path, rows, message):
    course = Course(tmp_path)
    course.paths["overrides"].write_text(f"student,question,points\n{rows}\n")
    with pytest.raises(InputError, match=message):
        course.grade([["Ann", "7", "12"]])


COMPOUND = "N = Poisson(4)\nX = Exponential(mean=50)\nS = Compound(N, X)\nq1 = Var(S)  # 10 points"


def test_whole_solutions_earn_partial_credit(tmp_path):
    start = "For a Poisson count,\nVar(S) = E[N] E[X^2]\n"
    solutions = {
        "right": (start + "E[X^2] = 2*50^2 = 5000\nVar(S) = 4*5000 = 20000", "10", ""),
        "carried": (start + "E[X^2] = 2*50^2 = 500\nVar(S) = 4*500 = 2000", "6", "3"),
        "last step": (start + "E[X^2] = 2*50^2 = 5000\nVar(S) = 4*5000 = 2000", "6", "4"),
        "twice": (start + "E[X^2] = 2*50^2 = 500\nVar(S) = 4*500 = 200", "2", "3"),
        "named": ("Second moment: m = E[X^2] = 2*50^2 = 5000\nVar(S) = 4m = 2000", "6", "2"),
        "unnamed": ("m = 2*50^2 = 5000\nv = 4m\n = 20000\nw = 20000/2 = 1000\nVar(S) = 2w = 2000", "6", "4"),
        "bare": ("2000", "0", "1"),
        "padded": ("11 + 11 = 22\nE[X] = 50\nE[N] = 4\nP(X > 50) = e^-1\nVar(S) = 123", "0", "5"),
    }
    course = Course(tmp_path, COMPOUND)
    course.grade([[name, typed] for name, (typed, *_) in solutions.items()])
    found = {row["student"]: (row["points"], row["line"]) for row in course.rows("output")}
    assert found == {name: (points, line) for name, (_, points, line) in solutions.items()}
    assert "✗" in course.pages["carried.html"] and "✗" not in course.pages["right.html"]


def test_exact_allows_no_rounded_value_to_be_carried_on(tmp_path):
    course = Course(tmp_path, "q1 = VaR(Normal(mean=5000, sd=900), level=0.95)")
    totals = [course.grade([["Ann", "5000 + 1.645*900 = 6480.5"]], exact=exact)[0][0] for exact in (False, True)]
    assert totals == ["1", "0"]
