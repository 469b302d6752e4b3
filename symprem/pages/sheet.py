"""The blocks of one page, in the page's names, with everything introduced before it is used and nothing said twice."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from sympy import Basic, Dummy, Eq, Symbol, oo

from symprem.algebra.notation import Notation
from symprem.algebra.ordering import order_key
from symprem.algebra.spelled import Called
from symprem.algebra.unevaluated import Root
from symprem.core.built import Built
from symprem.core.claim import Claim
from symprem.core.risk import RandomVariable, in_order
from symprem.core.rules import Chain, Line, Row, Table, Words
from symprem.core.solving import Solution
from symprem.core.statements import Distributed, Equal, Follows
from symprem.core.unknowns import Determined
from symprem.errors import SympremError
from symprem.pages.introductions import Description, description, independence, parameters_of, sentence, setting
from symprem.pages.names import Definition, Names
from symprem.pages.numbers import SKIPPED, is_finite_number, linked, rounded
from symprem.pages.openings import load_topics
from symprem.pages.phrasing import Reader
from symprem.render.blocks import Block
from symprem.render.naming import all_risks
from symprem.render.printers import to_text
from symprem.render.writers import TextWriter

_MOST_REASONS = 3
_text = TextWriter()


class Sheet:
    """Without a reader, the models are taken as known."""

    def __init__(self, names: Names, reader: Reader | None) -> None:
        load_topics()
        self.names, self.reader, self._is_told = names, reader or Reader(), reader is not None
        names.earlier = self.reader.letters
        self._blocks: list[Block] = []
        self._said: set[str] = set()
        self._introduced: set[int | Basic] = set()
        self._models: list[RandomVariable] = []
        self._descriptions: dict[RandomVariable, Description] = {}
        self._paragraph = -1
        """The place of the block that a further sentence may join."""

    def blocks(self) -> list[Block]:
        used = {
            symbol.name for block in self._blocks for expr in mathematics(block) for symbol in _bound_variables(expr)
        }
        return [self.names.style(used), *self._blocks] if self._blocks else []

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """If the work inside fails, the page is left as it was and the error is dropped."""
        saved = list(self._blocks), set(self._said), set(self._introduced), list(self._models), self._paragraph
        told = dict(self.reader.told), dict(self.reader.risks)
        try:
            yield
        except SympremError:
            self._blocks, self._said, self._introduced, self._models, self._paragraph = saved
            self.reader.told, self.reader.risks = told
            self.names.mentioned.clear()

    def introduce(self, subject: Basic, with_settings: bool = True) -> None:
        """The risks and the models of the subject, and the names that it uses."""
        risks = all_risks(subject)
        covers = {risk: self._described(risk).covers for risk in risks}
        inner = {part for risk, parts in covers.items() if risk not in parts for part in parts}
        for risk in (risk for risk in risks if not risk.is_hidden and risk not in inner):
            self._introduce(risk)
        for name, (_, typed) in self.names.phrasing.definitions.items():
            self.define(name, typed)
        self.tell("", [] if isinstance(subject, Claim) else independence(subject))
        for node in sorted(subject.atoms(Built), key=order_key) if with_settings else ():
            self.tell("", setting(node, self.names))

    def introduce_all(self, blocks: Iterable[Block]) -> None:
        """The abstract risks that a proof is about, before it starts."""
        risks = in_order(*(all_risks(expr) for block in blocks for expr in mathematics(block)))
        for risk in (risk for risk in risks if risk.abstract):
            self._introduce(risk)

    def define(self, name: str, value: Basic) -> None:
        if not isinstance(value, Determined):
            self.tell(name, [Words("Let {}.", Definition(Symbol(name), value))])

    def add(self, block: Block) -> None:
        if isinstance(block, Line) and isinstance(block.statement, Follows | Distributed):
            self._state(block)
            return
        shown = self._displayed(block)
        self._introduce_mentioned()
        says_nothing = isinstance(block, Chain) and isinstance(shown, Line) and not shown.reason
        if says_nothing and any(isinstance(earlier, Chain) for earlier in self._blocks):
            return
        if (text := _as_text([shown])) not in self._said:
            self._said.add(text)
            self._blocks.append(shown)

    def is_new(self, key: str) -> bool:
        """Whether this is the first time that the page asks."""
        new = key not in self._said
        self._said.add(key)
        return new

    def _described(self, risk: RandomVariable) -> Description:
        if risk not in self._descriptions:
            self._descriptions[risk] = description(risk, self.names)
        return self._descriptions[risk]

    def _introduce_mentioned(self) -> None:
        mentioned, self.names.mentioned = self.names.mentioned, []
        for node in dict.fromkeys(mentioned):
            if isinstance(node, Root):
                self._define_root(node)
            else:
                self._introduce(self.names.risks.get(node.tag.serial, node) if self.names.is_original(node) else node)

    def _introduce(self, risk: RandomVariable) -> None:
        if (key := risk.tag.serial if self.names.is_original(risk) else risk) in self._introduced:
            return
        found = self._described(risk)
        self._introduced |= {key, *(part.tag.serial for part in found.covers)}
        twin = next(
            (other for other in self._models if (type(other), other.args[1:]) == (type(risk), risk.args[1:])), None
        )
        if twin and twin.tag.spelling == risk.tag.spelling and found.more and not risk.ancestors:
            found = Description(Words("has the same law as {}", twin))
        self._models.append(risk)
        name = to_text(self.names.display(risk))
        if self.reader.risks.get(name) != risk or self.names.own:
            self.tell(name, sentence(risk, found, parameters_of(risk)))
        if self._is_told:
            self.reader.risks |= {part.label: part for part in found.covers} | {name: risk}

    def _state(self, line: Line) -> None:
        """X ~ law, as a sentence."""
        risk, law = line.statement.args[0], line.statement.args[-1]
        base, given = self.names.identify(risk)
        self._introduced.add(base.tag.serial)
        if law is not risk and isinstance(law, RandomVariable):
            self.names.conditional_on(law, risk, {})
        found = (
            self._described(law) if isinstance(law, RandomVariable) else Description(Words("has the law of {}", law))
        )
        if base.tag.serial in self.names.risks:
            stated, known = (_as_text([self.words(d.predicate)]) for d in (found, self._described(base)))
            if not given and stated == known:
                return
            # A formula is still needed where the parameters go without their names.
            found = found if "parameter" in found.predicate.template else replace(found, formula=None)
        if line.reason:
            found = replace(found, predicate=found.predicate + " (" + line.reason + ")")
        conditions = Words.listing(self.names.events(given, in_words=True)) if given else None
        if not given and isinstance(law, RandomVariable) and not (conditions := parameters_of(law)):
            if averaged := parameters_of(base):
                found = replace(found, subject=Words("Averaged over ") + averaged + Words(", {} ", base))
        self._paragraph = -1
        self.tell("", sentence(base, found, conditions), once_a_page=True)
        self._paragraph = -1

    def _define_root(self, root: Root) -> None:
        if root not in self._introduced:
            self._introduced.add(root)
            x, equation, low, high = root.shown()
            name = self.names.written[root]
            where = Words("") if low in (0, -oo) and high is oo else Words(" between {} and {}", low, high)
            near = (
                Words(", that is {}", Equal(Called(name, root), rounded(root))) if is_finite_number(root) else Words("")
            )
            sides = (side.xreplace({x: Called(name, root)}) for side in equation.args)
            self.add(
                Words("Let {} be the solution", name) + where + Words(" of {}", Eq(*sides, evaluate=False)) + near + "."
            )

    def tell(self, name: str, blocks: Iterable[Block], once_a_page: bool = False) -> None:
        """Sentences about the models run on in one paragraph. What the reader knows already is left out."""
        shown = [self._displayed(block) for block in blocks]
        self._introduce_mentioned()
        text = _as_text(shown)
        if (
            not shown
            or not (self._is_told or once_a_page)
            or not (self.is_new(text) if once_a_page else self.reader.told.get(name or text) != text)
        ):
            return
        if not once_a_page:
            self.reader.told[name or text] = text
        for block in shown:
            last = self._blocks[-1] if self._blocks and self._paragraph == len(self._blocks) - 1 else None
            if isinstance(block, Words) and isinstance(last, Words):
                self._blocks[-1] = last + " " + block
            else:
                self._blocks.append(block)
                self._paragraph = len(self._blocks) - 1

    def _displayed(self, block: Block) -> Block:
        if isinstance(block, Words):
            return self.words(block)
        if isinstance(block, Line):
            return Line(self.names.spelled_out(block.statement), block.reason and self.words(block.reason))
        if isinstance(block, Table):
            header, *rows = (tuple(self._cell(cell) for cell in row) for row in (block.header, *block.rows))
            return Table(header, tuple(rows))
        return self._chain(block) if isinstance(block, Chain) else block

    def words(self, words: Words) -> Words:
        return Words(
            words.template,
            *(self.names.display(value) if isinstance(value, Basic) else value for value in words.values),
        )

    def _reason(self, words: Words) -> Words:
        """With what is given about its risks."""
        risks = [value for value in words.values if isinstance(value, RandomVariable)]
        given = {cause: value for risk in risks for cause, value in self.names.identify(risk)[1].items()}
        condition = (
            Words(", given ") + Words.listing(self.names.events(given, in_words=True))
            if given and "given " not in words.template[4:]
            else ""
        )
        return self.words(words + condition)

    def _cell(self, cell: Basic | Words) -> Basic | Words:
        if isinstance(cell, Solution):
            x, sides, _ = cell.parts()
            cell = Words("the {} at which {}", x, Eq(*sides, evaluate=False))
        return self.words(cell) if isinstance(cell, Words) else self.names.display(cell)

    def _chain(self, chain: Chain) -> Chain | Line:
        """Without the rows that change nothing on the page; their reasons go to the next row."""
        head = self.names.display(chain.head)
        rows: list[Row] = []
        before, waiting = to_text(head, elide=True), list[Words]()
        for row in chain.rows:
            shown = self.names.display(row.expression)
            text = before if row.expression is SKIPPED else to_text(shown, elide=True)
            reason = [self._reason(row.reason)] if row.reason and row.reason.template else []
            if text == before and (row.relation == "=" or not rows):
                waiting += reason
                continue
            if rows and not reason and row.relation == rows[-1].relation == "=" and sorted(text) == sorted(before):
                # Only the order of terms has changed.
                reason = [*filter(None, [rows.pop().reason])]
            rows.append(replace(row, expression=shown, reason=joined([*waiting, *reason])))
            before, waiting = text, []
        if rows and waiting:
            rows[-1] = replace(rows[-1], reason=joined([*filter(None, [rows[-1].reason]), *waiting]))
        return Chain(head, linked(chain.head, rows)) if rows else Line(head, joined(waiting))


def _as_text(blocks: list[Block]) -> str:
    """Enough of their text to tell blocks apart."""
    templates = (block.template for block in blocks if isinstance(block, Words))
    return " ".join([*templates, *(to_text(expr, elide=True) for block in blocks for expr in mathematics(block))])


def joined(reasons: list[Words]) -> Words | None:
    distinct = list({_text.phrase(reason): reason for reason in reasons if reason.template}.values())
    return Words.join("; ", distinct[-_MOST_REASONS:]) if distinct else None


def _bound_variables(expr: Basic) -> Iterator[Dummy]:
    """Those that are printed, which a notation may bring in itself."""
    if isinstance(expr, Dummy):
        yield expr
    elif isinstance(expr, Basic) and not isinstance(expr, RandomVariable):
        parts = expr.args[:1] if isinstance(expr, Called) else expr.shown() if isinstance(expr, Notation) else expr.args
        for part in parts:
            yield from _bound_variables(part)


def mathematics(block: Block | Row | Basic | None) -> Iterator[Basic]:
    """Every expression in a block."""
    if isinstance(block, Basic):
        yield block
    elif isinstance(block, Words):
        yield from (value for value in block.values if isinstance(value, Basic))
    elif isinstance(block, Line | Row):
        yield block.statement if isinstance(block, Line) else block.expression
        yield from mathematics(block.reason)
    elif isinstance(block, Chain | Table):
        parts = (block.head, *block.rows) if isinstance(block, Chain) else (*block.header, *sum(block.rows, ()))
        yield from (expr for part in parts for expr in mathematics(part))
