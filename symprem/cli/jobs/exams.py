"""The child process's side of `symprem exam`."""

import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from symprem.api.exams.items import Setter
from symprem.api.exams.moodle import MoodleWriter, moodle_xml
from symprem.api.exams.papers import Papers
from symprem.api.exams.register import recorded
from symprem.api.exams.selection import Selection, Variants
from symprem.api.exams.wording import title_of, wordings
from symprem.checking.grading.responses import warn_of
from symprem.checking.judging.rounding import Tolerance
from symprem.cli.supervisor import Message
from symprem.errors import SympremWarning
from symprem.files.decoding import decode
from symprem.processes.children import cores
from symprem.render.book import compiled
from symprem.render.writers import writer


def run(
    source: bytes,
    encoding: str | None,
    name: str,
    count: int,
    seed: int,
    form: str,
    choices: int | None,
    tolerance: str,
    seconds: float,
) -> Iterator[Message]:
    """Its one part is the content of each file, by its name, and a summary."""
    variants, inner = Variants(decode(source, encoding)), "html" if form == "html" else "latex"
    setter = Setter({inner: writer(inner), "moodle": MoodleWriter()}, Tolerance.of(tolerance), choices, seed)
    chosen, left_out = Selection(variants, setter, seconds).choose(count)
    exam = chosen[0].exam
    asked = [(q, item) for variant in chosen for q, item in zip(variant.exam.expected, variant.items, strict=True)]
    unopposed = (q.name for q, item in asked if (choices or q.is_multiple_choice) and not item.options)
    warn_of("no known slip gives a wrong option, so these questions stay open", unopposed)
    essays = (q.name for q, item in asked if not (item.options or item.number))
    warn_of("these answers are no numbers, so Moodle gets them as essays", essays)
    papers = Papers(title_of(exam) or name, chosen, wordings(variants, exam), inner)
    documents = dict(papers.documents())
    files: dict[str, str | bytes] = {
        "exam.json": recorded(papers.title, variants.text, seed, tolerance, chosen),
        "key.csv": papers.key_csv(),
        "moodle.xml": moodle_xml(papers.title, chosen, papers.wordings),
    }
    if form == "pdf":
        with ThreadPoolExecutor(cores()) as pool:
            results = dict(zip(documents, pool.map(compiled, documents.values()), strict=True))
        files |= {f"{stem}.pdf": content for stem, (content, _) in results.items()}
        if overfull := [stem for stem, (_, lines) in results.items() if lines]:
            warnings.warn(f"lines run past the margin in {', '.join(overfull[:10])}", SympremWarning, 2)
    else:
        files |= {f"{stem}.{'tex' if form == 'latex' else form}": text for stem, text in documents.items()}
    sizes = ((len(chosen), "variant"), (len(exam.expected), "question"))
    summary = " of ".join(f"{size} {word}{'s' * (size != 1)}" for size, word in sizes)
    yield Message("part", (files, [f"{summary}, from seed {seed}.", *left_out]))
