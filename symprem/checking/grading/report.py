"""The teacher's page about the whole class."""

from collections import Counter
from collections.abc import Iterator
from statistics import mean

from symprem.checking.grading.credit import CreditRule
from symprem.checking.grading.exam import Question
from symprem.checking.grading.gradebook import OUTCOMES, Gradebook, Score, Student, tally
from symprem.checking.grading.markup import document, escape, judgement, points, solution
from symprem.checking.grading.spreadsheets import points_text
from symprem.checking.grading.worked import Worked

_SIGNS = dict(zip(OUTCOMES, "✓✗?!∅", strict=True))


def class_report(title: str, book: Gradebook, worked: dict[Question, Worked], rule: CreditRule) -> str:
    parts = [
        f"<h1>{escape(title)}</h1>",
        f"<p>{len(book.students)} students, {len(book.scores)} answers: {tally(book.scores)}.</p>",
        f"<p><small>{escape(str(rule))}</small></p>",
        "<h2>Questions</h2>",
        *(_question(q, worked, [s.scores[j] for s in book.students]) for j, q in enumerate(book.questions)),
        "<h2>Class</h2>",
        _grid(book),
        *_review(book),
        "<h2>Answers</h2>",
        *(_student(number, student) for number, student in enumerate(book.students)),
    ]
    return document(title, parts)


def _question(question: Question, pages: dict[Question, Worked], scores: list[Score]) -> str:
    first = scores[0].response
    worked, title = pages[first.asked], question.title + f", as in variant {first.variant}" * bool(first.own)
    counts = Counter(score.mark.verdict for score in scores)
    slips = Counter(score.mark.slip for score in scores if score.mark.slip)
    bar = "".join(f'<span class="{outcome}" style="flex: {counts[outcome]}"></span>' for outcome in OUTCOMES)
    common = "".join(f"<br>{count} × {escape(slip)}" for slip, count in slips.most_common())
    given = [score.points for score in scores if score.points is not None]
    average = f"; on average {points_text(mean(given))} of {points_text(question.points)}" if given else ""
    return (
        f"<section><h3>{escape(title)}</h3>{worked.statement}{worked.value}"
        f'<div class="bar">{bar}</div><small>{tally(scores)}{average}{common}</small></section>'
    )


def _grid(book: Gradebook) -> str:
    heads = "".join(f"<th>{escape(question.name)}</th>" for question in book.questions)
    rows = [f"<tr><th>Student</th>{heads}<th>Total</th></tr>"]
    for number, student in enumerate(book.students):
        cells = "".join(
            f'<td class="{score.mark.verdict}"><a href="#a{number}-{j}" title="{score.mark.verdict}">'
            f"{_SIGNS[score.mark.verdict]} {score.shown}{'*' * score.is_overridden}</a></td>"
            for j, score in enumerate(student.scores)
        )
        rows.append(f"<tr><th>{escape(student.title)}</th>{cells}<td>{_total(student)}</td></tr>")
    legend = ", ".join(f"{sign} {outcome}" for outcome, sign in _SIGNS.items()) + ", * the teacher's points"
    return '<div class="wide"><table class="grid">\n' + "\n".join(rows) + f"\n</table></div><small>{legend}</small>"


def _total(student: Student) -> str:
    return f"{points_text(student.total)}{' + ?' * bool(student.to_review)} of {points_text(student.out_of)}"


def _review(book: Gradebook) -> Iterator[str]:
    if book.to_review:
        yield "<h2>To review</h2>"
    for j, question in enumerate(book.questions):
        for student in (student for student in book.students if student.scores[j].points is None):
            yield _answer(f"{question.title}: {student.title}", student.scores[j], is_open=True)


def _student(number: int, student: Student) -> str:
    answers = (
        f'<div id="a{number}-{j}">{_answer(score.response.question.title, score)}</div>\n'
        for j, score in enumerate(student.scores)
    )
    total = f'<span class="points">{_total(student)}</span>'
    return f"<section><h3>{total}{escape(student.title)}</h3>\n{''.join(answers)}</section>"


def _answer(title: str, score: Score, is_open: bool = False) -> str:
    typed, lines = solution(score), score.response.typed.count("\n") + 1
    if not is_open and (lines > 2 or len(score.response.typed) > 300):
        typed = f"<details><summary><small>The solution</small></summary>{typed}</details>"
    head = f'<span class="points">{points(score)}</span>{escape(title)}'
    return f'<div class="answer">{head}{typed}{judgement(score)}</div>'
