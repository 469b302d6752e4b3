import pytest

from symprem import InputError, SympremWarning
from symprem.checking.grading.documents import body_of
from symprem.checking.grading.essays import essay
from symprem.checking.grading.exam import Exam
from symprem.checking.grading.folders import folder_responses
from symprem.checking.grading.layouts import class_table, table_responses
from symprem.checking.grading.splitting import split
from symprem.files.tables import Dialect

EXAM = Exam("X = Gamma(shape=3, scale=2)\nq1 = E(X)\nq2 = Var(X)")
MOODLE = "Surname,First name,Email address,State,Completed,Grade/5.00,Question 1,Response 1,Question 2,Response 2\n"


def read(text):
    responses = table_responses(EXAM, class_table(text.encode(), None, Dialect()))
    return [(response.student, response.typed) for response in responses]


def test_moodle_counts_the_last_finished_attempt():
    rows = (
        "Lee,Student,a@x.edu,Finished,10 March 2026  1:05 PM,0,Find it.,6,Find it.,-\n"
        "Lee,Student,a@x.edu,Finished,9 March 2026  9:10 AM,0,Find it.,1,Find it.,2\n"
        "Lee,Student,a@x.edu,In progress,-,-,Find it.,3,Find it.,4\n"
        "Lee,Student,b@x.edu,Finished,9 March 2026  9:10 AM,0,Find it.,<p>5</p>,Find it.,12\n"
        "Overall average,,,,,0,,,,\n"
    )
    with pytest.warns(SympremWarning, match="the last counts: a@x.edu$"):
        assert read(MOODLE + rows) == [("a@x.edu", "6"), ("a@x.edu", "-"), ("b@x.edu", "5"), ("b@x.edu", "12")]


def test_the_text_of_moodles_questions_is_never_graded():
    with pytest.raises(InputError, match="no responses"):
        read("Surname,First name,State,Grade/5.00,Question 1\nLee,Ann,Finished,0,Find it.\n")


@pytest.mark.parametrize(
    ("late", "early"),
    [
        ("2026/03/03 1:10:00 PM GMT+1", "2026/03/03 9:20:00 AM GMT+1"),
        ("3/13/2026 10:00:00", "3/9/2026 11:00:00"),
        ("2.4.2026 8:00:00", "30.3.2026 9:00:00"),
    ],
)
def test_forms_counts_the_latest_submission(late, early):
    header = (
        "Timestamp,Username,Total score,1. Your name,Q2: The variance,Q2: The variance [Score],1) The mean of 2.5\n"
    )
    with pytest.warns(SympremWarning, match="the last counts"):
        found = read(f"{header}{late},a@x.edu,0,Ann,12,0,6\n{early},A@x.edu,0,Ann,2,0,1\n")
    assert found == [("a@x.edu", "6"), ("a@x.edu", "12")]


def test_guesses_about_a_form_are_announced():
    with pytest.warns(SympremWarning, match="taken in order"), pytest.warns(SympremWarning, match="the lowest counts"):
        found = read("Časová značka,Name,The mean?,The variance?\n3/4/2026 9:00,Ann,1,2\n4/3/2026 9:00,Ann,6,12\n")
    assert found == [("Ann", "6"), ("Ann", "12")]


def test_a_missing_row_is_a_blank():
    assert read("student,question,answer\nAnn,2,12\nBob,1,6\n") == [
        ("Ann", ""),
        ("Ann", "12"),
        ("Bob", "6"),
        ("Bob", ""),
    ]


@pytest.mark.parametrize(
    ("cell", "text", "is_doubtful"),
    [
        (
            '<p dir="ltr">P(X&lt;2)&nbsp;= e<sup>-2</sup><br>x<sub>1</sub> <s>= 4</s></p>',
            "P(X<2) = e^{-2}\nx_{1}",
            False,
        ),
        ("<p>P(X<b) + P(a<Y, Y>b)</p>", "P(X<b) + P(a<Y, Y>b)", False),
        ("a<b>c &= x &gt; 1 &not", "a<b>c &= x > 1 &not", False),
        ('<p><img src="scan.png"></p>', "", True),
        ("6\nAttachments: scan.pdf (2 MB)", "6\nAttachments: scan.pdf (2 MB)", True),
    ],
)
def test_essays(cell, text, is_doubtful):
    found, doubt = essay(cell)
    assert (found, bool(doubt)) == (text, is_doubtful)


def cut(text, suffix=".txt", exam=EXAM):
    found = split(body_of(text.replace("|", "\n"), suffix), exam)
    return ["?" if question in found.doubts else found.texts.get(question) for question in exam.questions]


@pytest.mark.parametrize(
    "text",
    [
        r"\documentclass{article}|\begin{document}\maketitle|\section{Question 1}|A|\section*{Question 2 (3 points)}|B"
        r"|\end{document}|C",
        r"\section{Problem 1}\label{a}|A|% \section{Problem 2}|\newpage\noindent\textbf{Problem 2.} B",
        r"\begin{enumerate}[1.]|\item A|\item B|\end{enumerate}",
        r"\begin{enumerate}|\item[2.] B|\item[1.] A|\end{enumerate}",
        r"\begin{problem}{1}|\end{problem}|\begin{solution}A\end{solution}|\begin{problem}{2}|B|\end{problem}",
        r"\section{Mean}|A|\section{Variance}|B",
        r"{\bf Exercise 1:} A|{\bf Exercise 2:} B",
        "# Homework 3|Ann Lee|## Q2: The variance|B|---|## Q1|A",
        "# Homework 3|## 1. Mean|A|## 2. Variance|B",
        "**Problem 1.** A|**Problem 2**: B",
        "Problem 1.|Solution 1. A|Problem 2 (3 pts)|B",
        "Příklad 1|A|Příklad č. 2|B",
        "1) A|2) B",
        "q1 = A|q2 = B",
    ],
)
def test_headings_as_people_write_them(text):
    assert cut(text, ".tex" if "\\" in text else ".md") == ["A", "B"]


@pytest.mark.parametrize(
    ("text", "answers"),
    [
        ("Q1: -6|Q2 .5", ["-6", ".5"]),
        ("Question 1|Answer 2.|Question 2|Answer 2", ["Answer 2.", "Answer 2"]),
        ("## Q1: 6|## Q2|1. a|2. b|Question 1 gave 6.", ["6", "1. a\n2. b\nQuestion 1 gave 6."]),
        ("Q1.|q2 = 0.3|Q2.|B", ["q2 = 0.3", "B"]),
        ("Question 2|B", [None, "B"]),
        ("", ["", ""]),
        ("A = 6|B = 12", ["?", "?"]),
        ("1. a|2. b|1. c|2. d", ["?", "?"]),
        (r"\item a|\item b|\item c", ["?", "?"]),
        ("E[X] = 6|Question 2|B", ["?", "B"]),
        ("Question 1|A|Question 1|B", ["?", "?"]),
        ("Question 1|A|Question 3|B", ["A", "?"]),
        ("Question 1|A|2) B", ["?", "?"]),
        ("Question 1|A|Question 2 Let X be|B", ["?", "?"]),
        ("Q1|A|Q2|B|Q1|C", ["?", "B"]),
        ("Q1|![scan](a.png)|Q2|B", ["?", "B"]),
    ],
)
def test_an_unclear_split_is_left_to_a_person(text, answers):
    assert cut(text) == answers


def test_parts_of_a_question():
    exam = Exam("X = Poisson(2)\nq1a = E(X)\nq1b = Var(X)\nq2 = SD(X)")
    assert cut("Problem 1|(a) A|(b) B|Problem 2|(a) C", exam=exam) == ["A", "B", "(a) C"]
    assert cut("## Q1(a)|A|## Q1b|B|## Q2a|C|## Q2b|D", exam=exam) == ["A", "B", "C\nD"]
    nested = r"\begin{enumerate}|\item|\begin{enumerate}|\item A|\item B|\end{enumerate}|\item C|\end{enumerate}"
    assert cut(nested, exam=exam) == ["A", "B", "C"]


def test_a_students_macros_are_written_out():
    preamble = r"\newcommand{\E}[1]{\mathbb{E}[#1]}\DeclareMathOperator{\V}{Var}\def\m{\E X}\begin{document}"
    assert body_of(preamble + r"\V X = \E{X^{2}} - \m^2 = 5% % so", ".tex") == (
        r"\operatorname{Var} X = \mathbb{E}[X^{2}] - \mathbb{E}[X]^2 = 5% "
    )


def test_one_bad_file_costs_only_its_own_student(tmp_path):
    files = {
        "ann.tex": "Q1: 6\nQ2: 12",
        "ann.pdf": "",
        "bob.docx": "",
        "cy.txt": "\0\0\0\1x",
        "di.md": "Q1: 6",
        "di.txt": "Q1: 7",
        "ed/work.md": "Q2: 12",
        "flo.tex": r"\def\a{" + r"\a" * 1000 + r"}\a",
        ".hidden.txt": "",
        "notes.csv": "",
    }
    (tmp_path / "ed").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    with pytest.warns(SympremWarning, match="left out: notes.csv"), pytest.warns(SympremWarning, match=r"ed \(q1\)"):
        responses = folder_responses(EXAM, tmp_path, None)
    found = {r.student: "?" if r.doubt else r.typed for r in responses if r.question.name == "q2"}
    assert found == {"ann": "12", "bob": "?", "cy": "?", "di": "?", "ed": "12", "flo": "?"}


def test_a_file_that_is_not_read_still_shows_a_change(tmp_path):
    (tmp_path / "ann.txt").write_text("Q1: 6\nQ2: 12")
    seen = set()
    for content in ("first", "second"):
        (tmp_path / "bob.pdf").write_text(content)
        seen.add(folder_responses(EXAM, tmp_path, None)[-1].typed)
    assert len(seen) == 2
