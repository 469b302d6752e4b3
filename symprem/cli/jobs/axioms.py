"""The child process's side of `symprem axioms`."""

from collections.abc import Iterator

from symprem.api.evaluation import last_statement
from symprem.api.worksheet import Entry
from symprem.axioms.properties import PROPERTIES
from symprem.axioms.table import Axioms
from symprem.axioms.verdicts import judge
from symprem.cli.jobs.worksheets import written
from symprem.cli.supervisor import Message
from symprem.errors import UndecidedError
from symprem.premiums.principle import PremiumPrinciple
from symprem.render.printers import to_text
from symprem.render.writers import TextWriter


def run(principles: list[str], proofs: bool, form: str) -> Iterator[Message]:
    table = Axioms(*(last_statement(text)[0] for text in principles), proofs=proofs)
    blocks = list(table.summary())
    rows = [_record(H, proofs) for H in table.principles]
    open_cells = sum(cell["verdict"] == "undecided" for row in rows for cell in row["properties"].values())
    error = UndecidedError(f"undecided properties: {open_cells}") if open_cells else None
    return written([Entry(blocks, {"kind": "axioms", "principles": rows}, error)], form)  # type: ignore[arg-type]


def _record(H: PremiumPrinciple, proofs: bool) -> dict:
    cells = {}
    for name in PROPERTIES:
        truth = judge(H).truth(name)
        plain = "undecided" if truth is None else {"True": "proved", "False": "refuted"}.get(str(truth))
        cells[name] = {"verdict": plain} if plain else {"verdict": "conditional", "condition": to_text(truth)}
        if proofs:
            cells[name]["working"] = TextWriter().write(judge(H).working(name))
    return {"principle": to_text(H), "properties": cells}
