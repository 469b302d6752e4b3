"""The child process's side of `symprem check`."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from symprem.api.worksheet import Worksheet
from symprem.checking.claims import Solution
from symprem.checking.judging.rounding import Tolerance
from symprem.cli.jobs.worksheets import exit_status, text_of
from symprem.cli.supervisor import Message
from symprem.render.blocks import prose
from symprem.render.writers import writer


def check(
    source: str | bytes,
    encoding: str | None,
    form: str,
    answer: str | bytes | None,
    marking: dict[str, Any],
    **options: Any,
) -> Iterator[Message]:
    """An `answer` in bytes is a file's."""
    Tolerance.of(options["tolerance"])
    worksheet = Worksheet(text_of(source, encoding), steps=False, **options)
    if answer is None:
        entries = worksheet.claims()
    else:
        solution = Solution(text_of(answer, encoding), is_listed=isinstance(answer, bytes), **marking)
        entries = iter([worksheet.marked(solution)])
    tally: Counter[str] = Counter()
    failed = []
    for entry in entries:
        place = [prose(f"Line {entry.record['line']}:")] * (answer is None)
        content = entry.record if form == "json" else "\n" * bool(tally) + writer(form).write([*place, *entry.blocks])
        yield Message("part", content, exit_status(entry))
        tally[entry.record.get("outcome", "invalid")] += 1
        failed += [str(entry.record["line"])] * bool(entry.error)
    if answer is None and form != "json":
        counts = ", ".join(f"{count} {outcome}" for outcome, count in tally.items())
        ending = f"Look at line{'s' * (len(failed) > 1)} {', '.join(failed)}." if failed else "All as claimed."
        yield Message("part", "\n" + writer(form).write([prose(f"{counts}. {ending}")]))
