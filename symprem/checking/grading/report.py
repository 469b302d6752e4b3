"""A class's marks as CSV and as an HTML page. What students typed stays text in both."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable

from symprem.checking.grading.exam import Question, Response
from symprem.checking.grading.marks import Grading, Mark
from symprem.checking.judging.explaining import right_value
from symprem.checking.problem import Problem
from symprem.checking.verdicts import CORRECT, VERDICTS, sentences
from symprem.core.statements import Distributed
from symprem.render.escaping import printable
from symprem.render.naming import all_risks
from symprem.render.pages import page
from symprem.render.writers import HtmlWriter

LONGEST_SHOWN = 1000
_SIGNS = dict(zip(VERDICTS, "✓✗?!", strict=True))
_STYLE = """<style>
table { margin: 1rem 0; width: 100%; } td, th { vertical-align: baseline; } .wide { overflow-x: auto; }
.grid { width: auto; } .grid td { text-align: center; } .grid a { color: inherit; text-decoration: none; }
code, th, h3 { overflow-wrap: anywhere; } code { font-size: 0.85em; } small { opacity: 0.75; }
.correct { background: #2e9e4f33; } .wrong { background: #d6393933; }
.undecided { background: #e0a80044; } .unreadable { background: #8883; }
.bar { display: flex; height: 0.9rem; margin: 0.4rem 0; } .bar span { filter: saturate(4); }
.answers { table-layout: fixed; font-size: 0.9em; } .answers th { width: 10%; } .answers td { overflow-x: auto; }
.answers td:nth-child(2) { width: 26%; } .answers td:nth-child(3) { width: 6em; }
:target { outline: 2px solid #48f; } section { break-inside: avoid; }
</style>
"""
_html = HtmlWriter()

Marked = list[tuple[Response, Mark]]


def _short(text: str) -> str:
    return text if len(text) <= LONGEST_SHOWN else f"{text[:LONGEST_SHOWN]}… ({len(text):,} characters)"


def _cell(text: str) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    text = printable(_short(text))
    return "'" + text if re.match(r"\s*[-+=@＝＋－＠]", text) and not re.fullmatch(r"-[0-9.,]+", text) else text


def as_csv(marked: Marked) -> str:
    """With a byte-order mark, without which Excel takes UTF-8 for a code page."""
    output = io.StringIO()
    rows = csv.writer(output, quoting=csv.QUOTE_ALL)
    rows.writerow(["student", "question", "answer", "verdict", "step", "near_miss", "slip", "explanation"])
    for (student, question, typed), mark in marked:
        details = [str(mark.step or ""), "yes" * mark.near_miss, mark.slip or "", mark.explanation]
        rows.writerow(map(_cell, [student, question.name, typed, mark.verdict, *details]))
    return "\ufeff" + output.getvalue()


def tally(marks: Iterable[Mark]) -> str:
    counts = Counter(mark.verdict for mark in marks)
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS if counts[verdict])


def as_html(title: str, grading: Grading, marked: Marked) -> str:
    students: dict[str, Marked] = {}
    for response, mark in marked:
        students.setdefault(response.student, []).append((response, mark))
    questions = list(grading.problems)
    parts = [
        f"<h1>{_html.escape(title)}</h1>",
        f"<p>{len(students)} students, {len(marked)} answers: {tally(mark for _, mark in marked)}.</p>",
        "<h2>Questions</h2>",
        *(_question(q, grading.problems[q], [m for r, m in marked if r.question is q]) for q in questions),
        "<h2>Class</h2>",
        _grid(questions, students),
        "<h2>Answers</h2>",
        *(_student(number, name, own) for number, (name, own) in enumerate(students.items())),
    ]
    return page("html", [part + "\n" for part in parts]).replace("</head>", _STYLE + "</head>", 1)


def _question(question: Question, problem: Problem, marks: list[Mark]) -> str:
    laws = ", ".join(_html.inline(Distributed(risk)) for risk in all_risks(problem.quantity))
    values = (_html.phrase(sentences(right_value(part))) for part in problem.parts or [problem])
    counts, slips = Counter(mark.verdict for mark in marks), Counter(mark.slip for mark in marks if mark.slip)
    bar = "".join(f'<span class="{verdict}" style="flex: {counts[verdict]}"></span>' for verdict in VERDICTS)
    common = "".join(f"<br>{count} × {_html.escape(slip)}" for slip, count in slips.most_common())
    return (
        f"<section><h3>Question {_html.escape(question.name)}</h3>"
        f"<p>{_html.inline(problem.quantity)}{', where ' * bool(laws)}{laws}.<br>{' '.join(values)}</p>"
        f"<p><small><code>{_html.escape(_short(question.source))}</code></small></p>"
        f'<div class="bar">{bar}</div><small>{tally(marks)}{common}</small></section>'
    )


def _grid(questions: list[Question], students: dict[str, Marked]) -> str:
    heads = "".join(f"<th>{_html.escape(question.name)}</th>" for question in questions)
    rows = [f"<tr><th>Student</th>{heads}<th>Correct</th></tr>"]
    for number, (name, own) in enumerate(students.items()):
        cells = []
        for question in questions:
            verdicts = [(j, mark.verdict) for j, (response, mark) in enumerate(own) if response.question is question]
            links = " ".join(f'<a href="#a{number}-{j}" title="{v}">{_SIGNS[v]}</a>' for j, v in verdicts)
            cells.append(f'<td class="{verdicts[0][1] if len(verdicts) == 1 else ""}">{links}</td>')
        score = sum(mark.verdict == CORRECT for _, mark in own)
        rows.append(f"<tr><th>{_html.escape(_short(name))}</th>{''.join(cells)}<td>{score} of {len(own)}</td></tr>")
    legend = ", ".join(f"{sign} {verdict}" for verdict, sign in _SIGNS.items())
    return '<div class="wide"><table class="grid">\n' + "\n".join(rows) + f"\n</table></div><small>{legend}</small>"


def _student(number: int, name: str, own: Marked) -> str:
    rows = (
        f'<tr id="a{number}-{j}"><th>{_html.escape(response.question.name)}</th>'
        f"<td><code>{_html.escape(_short(response.typed))}</code></td>"
        f'<td class="{mark.verdict}">{mark.verdict}</td><td>{mark.html}</td></tr>\n'
        for j, (response, mark) in enumerate(own)
    )
    return f'<section><h3>{_html.escape(_short(name))}</h3><table class="answers">\n{"".join(rows)}</table></section>'
