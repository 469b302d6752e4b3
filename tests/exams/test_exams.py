"""`symprem exam`, and grading by variant."""

import csv
import html
import json
import math
import re
import warnings
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import compile_latex, run

from symprem import SympremError, SympremWarning, evaluate
from symprem.api.exams.drawing import combinations
from symprem.api.worksheet import Worksheet
from symprem.cli.jobs import exams
from symprem.render.writers import writer

SAMPLE = Path(__file__).parents[2] / "docs" / "samples" / "exam.prem"


def set_exam(text, count=10, seed=1, form="html", choices=None):
    """The files, and all that was said."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SympremWarning)
        (message,) = exams.run(text.encode(), None, "test", count, seed, form, choices, "0.1%", 60)
    files, summary = message.content
    return files, " ".join([*summary, *(str(warning.message) for warning in caught)])


def rows(text):
    return list(csv.DictReader(text.removeprefix("\ufeff").splitlines()))


def plain(page):
    return html.unescape(re.sub(r"(?s)<head>.*</head>|<[^>]*>", "", page))


@pytest.mark.slow
def test_thirty_variants_answered_from_their_key_get_full_marks(tmp_path):
    folder, answers = tmp_path / "exam", tmp_path / "class.csv"
    result = run("exam", SAMPLE, "--variants", 30, "--seed", 7, "--format", "html", "-o", folder)
    assert result.returncode == 0 and "in question 2 the answer is infinite" in result.stdout, result
    key = rows((folder / "key.csv").read_text("utf-8"))
    papers = [plain(path.read_text("utf-8")).partition("in all")[2] for path in sorted(folder.glob("paper-*.html"))]
    assert len(key) == len(set(papers)) == len(list(folder.glob("solutions-*.html"))) == 30
    for row, paper in zip(key, papers, strict=True):
        mean, deductible = map(int, re.search(r"with mean (\d+), and the deductible is (\d+)", paper).groups())
        assert float(row["q1"]) == pytest.approx(mean * math.exp(-deductible / mean), rel=1e-5)
        count, shape = map(int, re.search(r"Poisson with mean (\d+).*Lomax with shape (\d+)", paper).groups())
        assert f"({row['q2']}){count * 2 * 60**2 // ((shape - 1) * (shape - 2))}" in paper and row["q1"] not in paper
    other = next(row for row in key if all(row[name] != key[0][name] for name in ("q1", "q2", "q3")))
    lines = [f"s{row['variant']},{','.join(row.values())}" for row in key] + [f"copier,1,{other['q1']},{other['q2']},0"]
    answers.write_text("\n".join(["student,Variant,q1,q2,q3", *lines]))
    graded = run("grade", folder, answers)
    assert graded.returncode == 0 and graded.stderr == "", graded
    assert [row["total"] for row in rows((tmp_path / "class-gradebook.csv").read_text("utf-8"))] == ["8"] * 30 + ["0"]
    assert "Likely slip" in (tmp_path / "class-feedback" / "copier.html").read_text("utf-8")
    assert key[4]["q1"] in (tmp_path / "class-feedback" / "s5.html").read_text("utf-8")
    assert "give the folder of symprem exam" in run("grade", SAMPLE, answers).stderr


def test_a_folder_of_solutions_names_its_variants(tmp_path):
    files, _ = set_exam("q1 = E(Poisson(OneOf(3, 5)))", 2)
    (tmp_path / "exam.json").write_text(files["exam.json"])
    (work := tmp_path / "work").mkdir()
    answer = rows(files["key.csv"])[1]["q1"]
    (work / "ann.md").write_text(f"Variant 2\n\n## Question 1\n{answer}")
    (work / "bob.md").write_text(f"## Question 1\n{answer}")
    assert "no variant from 1 to 2: bob" in run("grade", tmp_path, work).stderr
    (work / "bob.md").write_text(f"Wariant: 1\n\n## Question 1\n{answer}")
    assert "1 correct, 1 wrong" in run("grade", tmp_path, work).stdout


def test_the_same_seed_gives_the_same_exam():
    text = "q1 = Var(Poisson(OneOf(2, 3, 5, 7, 11))*OneOf(2, 3))  # multiple choice"
    first, again, other = (set_exam(text, 3, seed)[0] for seed in (4, 4, 5))
    assert first == again and first["moodle.xml"] != other["moodle.xml"]
    assert list(combinations([2, 3], 1)) == [(1, 0), (1, 2), (1, 1), (0, 2), (0, 1), (0, 0)]


@given(st.lists(st.integers(1, 4), max_size=4), st.integers())
def test_every_combination_is_drawn_once(sizes, seed):
    drawn = list(combinations(sizes, seed))
    assert len(drawn) == len(set(drawn)) == math.prod(sizes)


@pytest.mark.parametrize(
    ("text", "kept", "words"),
    [
        (
            "m = OneOf(1, 2, 4)\nE(Exponential(mean=m))",
            {"2", "4"},
            "also right if the mean was taken for a rate (m = 1)",
        ),
        ("m = OneOf(1.0001, 2)\nE(Exponential(mean=m))", {"2"}, "the mean was taken for a rate"),
        ("k = OneOf(1, 3)\nE(StudentT(k) + 2)", {"2"}, "the answer is undefined"),
        ("b = OneOf(1, 9)\nE(Uniform(3, b))", {"6"}, "must be below"),
        ("a = OneOf(0.5, 0.8)\nE(Pareto1(shape=a, minimum=2))", {"∞"}, "only 2 of the 2"),
        ("TVaR(Uniform(0, OneOf(10, 20)), level=0.8)", {"9", "18"}, "2 variants"),
    ],
)
def test_unfit_variants_are_left_out_and_named(text, kept, words):
    files, said = set_exam(text)
    assert {row["1"] for row in rows(files["key.csv"])} == kept and words in said


@pytest.mark.parametrize(
    ("text", "words"),
    [("E(StudentT(OneOf(1, 1/2)))", "no variant is fit.*undefined"), ("E(Poisson(OneOf()))", "line 1: OneOf needs")]
    + [("m = OneOf(1, 2)", "no question")],
)
def test_an_exam_that_cannot_be_set_says_why(text, words):
    with pytest.raises(SympremError, match=words):
        set_exam(text)


def test_other_commands_take_the_first_value_and_prose_shows_the_one_that_is_meant():
    assert evaluate("m = OneOf(200, 400); E(Exponential(mean=m))") == 200
    text = "# A `m`, `d`, `k`.\nm = OneOf(0.5, 2); d = 4*m; k = 3\n# B `m`.\nE(Poisson(d))\n# C `m`.\nm = OneOf(7)"
    paragraphs = Worksheet(text).paragraphs().values()
    assert [writer("text").write(blocks) for blocks in paragraphs] == ["A 0.5, 2, k.\n", "B 0.5.\n", "C 7.\n"]


@pytest.mark.parametrize(
    ("prose", "is_stated"),
    [("# Find the mean for `m`.", False), ("# Find the mean.", True), ("# The rate is `m`.", True), ("", True)],
)
def test_a_question_that_the_prose_does_not_ask_in_full_is_stated_in_symbols(prose, is_stated):
    files, _ = set_exam(f"m = OneOf(3)\nN = Poisson(m)\n{prose}\nq1 = E(N)  # 2 points; easy\n# The answer is 3.", 1)
    paper = plain(files["paper-01.html"])
    assert ("is Poisson with mean 3" in paper) == is_stated and "easy" not in paper and "answer is" not in paper


def test_moodle_gets_numbers_options_with_feedback_and_text_as_text():
    text = r"""## A/B <b>
# Costs are $$5 \(net\) <i>&</i>. Find the mean for `m`.
m = OneOf(2, 4); X = Exponential(mean=m)
q1 = E(X)  # 2 points
q2 = Var(X)  # multiple choice
q3 = E(X*c)"""
    files, said = set_exam(text, 2)
    assert files["moodle.xml"].startswith('<?xml version="1.0" encoding="UTF-8"?>\n<quiz>') and "as essays: q3" in said
    quiz = ElementTree.fromstring(files["moodle.xml"].encode())
    assert [q.get("type") for q in quiz] == [
        k for kind in ("numerical", "multichoice", "essay") for k in ("category", kind, kind)
    ]
    assert quiz[0].findtext("category/text") == "$course$/top/A//B <b>/Question 1"
    for numerical, choice in zip(quiz[1:3], quiz[4:6], strict=True):
        wording, (right, *wrong) = numerical.findtext("questiontext/text"), numerical.findall("answer")
        mean = int(right.findtext("text"))
        assert rf"\({mean}\)" in wording and not re.search(r"\$\$|\\\(net|<i>", wording)
        assert (right.get("fraction"), float(right.findtext("tolerance"))) == ("100", mean / 1000)
        assert numerical.findtext("defaultgrade") == "2" and float(wrong[0].findtext("text")) == 1 / mean
        options = {answer.findtext("text"): answer for answer in choice.findall("answer")}
        assert [text for text, answer in options.items() if answer.get("fraction") == "100"] == [rf"\({mean**2}\)"]
        assert "second moment" in options[rf"\({2 * mean**2}\)"].findtext("feedback/text")
        assert "is exponential" in choice.findtext("questiontext/text")
    assert json.loads(files["exam.json"])["worksheet"] == text


def test_the_documents_compile(tmp_path):
    files, _ = set_exam(SAMPLE.read_text("utf-8").replace("mid-term", r"100% \input{x}"), 1, form="latex", choices=4)
    for name in ("paper-01.tex", "solutions-01.tex", "key.tex"):
        compile_latex(files[name], tmp_path)


@pytest.mark.parametrize(
    ("question", "asked", "answer"),
    [
        ("t = Solve(E(X) == OneOf(5), t); q1 = E(X^2)", r"Find E\[X2\], given that E\[X\]=5", "50"),
        ("q1 = Solve([E(X) == 2*u, u == OneOf(3)], [t, u])", r"given that E\[X\]=2\W*u and u=3", "(6, 3)"),
        ("q1 = Solve(E(X) > OneOf(3), t)", r"Find all t for which E\[X\]>3", "t > 3"),
        ("Law(OneOf(2)*X)", r"Find the law of 2\W*X", "Exponential(mean=2*t)"),
        ("AdjustmentCoefficient(CramerLundberg(claims=X, loading=1))", r"R \(adjustment coefficient\)", "1/(2 t)"),
    ],
)
def test_a_paper_gives_all_that_its_question_needs(question, asked, answer):
    files, _ = set_exam(f"X = Exponential(mean=t)\n{question}", 1)
    assert re.search(asked, plain(files["paper-01.html"])) and list(rows(files["key.csv"])[0].values())[1] == answer
