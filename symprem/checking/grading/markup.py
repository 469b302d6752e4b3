"""The HTML that the report and the feedback pages share. What students typed stays text."""

from collections.abc import Iterable

from symprem.checking.grading.gradebook import Score
from symprem.checking.grading.spreadsheets import points_text, shortened
from symprem.render.pages import page, titled
from symprem.render.writers import HtmlWriter

_LONGEST_SHOWN = 20_000
_STYLE = """<style>
table { margin: 1rem 0; } td, th { vertical-align: baseline; } .wide { overflow-x: auto; } a { color: inherit; }
h1, h2, h3, p { overflow-wrap: anywhere; } small { opacity: 0.75; } summary { cursor: pointer; }
h2 { margin-top: 2.2rem; } h3 { font-size: 1em; margin-bottom: 0.4rem; } .points { float: right; margin-left: 1rem; }
.correct { background: #2e9e4f33; } .wrong { background: #d6393933; } .undecided { background: #e0a80044; }
.unreadable { background: #9b59b633; } .blank { background: #8883; }
.verdict { padding: 0.05rem 0.4rem; border-radius: 0.2rem; }
.typed { border-left: 3px solid #8885; padding-left: 0.7rem; margin: 0.5rem 0; }
.marked table { margin: 0.5rem 0; font-size: 0.9em; }
.grid td { text-align: center; white-space: nowrap; } .grid a { text-decoration: none; }
.grid th:first-child { overflow-wrap: anywhere; min-width: 8em; }
.bar { display: flex; height: 0.9rem; margin: 0.4rem 0; } .bar span { filter: saturate(4); }
.answer { border-top: 1px solid #8885; padding: 0.4rem 0; break-inside: avoid; } .answer p { margin: 0.3rem 0; }
:target { outline: 2px solid #48f; outline-offset: 4px; }
</style>
"""

escape = HtmlWriter().escape


def document(title: str, parts: Iterable[str]) -> str:
    text = page("html", [part + "\n" for part in parts]).replace("</head>", _STYLE + "</head>", 1)
    return titled(text, escape(title))


def points(score: Score) -> str:
    most = points_text(score.response.question.points)
    return f"? of {most}" if score.points is None else f"{score.shown} of {most}"


def solution(score: Score) -> str:
    """The student's own lines, with their marks if they have any."""
    if score.mark.marked:
        return f'<div class="marked wide">{score.mark.marked}</div>'
    lines = shortened(score.response.typed, _LONGEST_SHOWN).split("\n")
    return "" if score.response.is_blank else '<pre class="typed">' + "\n".join(map(escape, lines)) + "</pre>"


def judgement(score: Score) -> str:
    """The verdict, the reason for the points, and the teacher's comment."""
    mark, comment = score.mark, score.override.comment if score.override else ""
    return (
        f'<p><span class="verdict {mark.verdict}">{mark.verdict}</span> {mark.html}</p>'
        + f"<p><small>{escape(score.reason)}</small></p>" * bool(score.reason)
        + f"<p><em>Teacher: {escape(comment)}</em></p>" * bool(comment)
    )
