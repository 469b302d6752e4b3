"""The process behind the server. It has one thread and has loaded everything, so a fork of it is warm at once.

It reads (request, kind, fields) and writes (request, reply), and last (request, None).
"""

import gc
from collections import OrderedDict
from multiprocessing.connection import wait
from typing import Any

from symprem.cli.workbench import tasks
from symprem.cli.workbench.outline import Card, cards_of
from symprem.cli.workbench.pool import Pool
from symprem.cli.workbench.tasks import Content
from symprem.errors import InputError, SympremError

_TICK = 0.05
_MOST_KEPT_CARDS, _MOST_KEPT_CHARACTERS = 400, 4_000_000
_OPENED = "+"
"""After the key of a card that is shown in detail."""
_WARMING = """X = Lomax(shape=3, scale=t); S = Compound(Poisson(2), Min(X, 1.5)); Var(S)
check ExponentialPrinciple(a)(Gamma(shape=2, rate=1)) = -2*ln(1 - a)/a"""


def serve(pipe: Any) -> None:
    seconds = pipe.recv()
    gc.disable()
    names = tasks.done(tasks.names)
    for card in cards_of(_WARMING):
        tasks.done(tasks.typeset, card, False)
    gc.freeze()
    gc.enable()
    _Engine(pipe, Pool(seconds), names).run()


class _Engine:
    def __init__(self, pipe: Any, pool: Pool, names: Content) -> None:
        self._pipe, self._pool, self._names = pipe, pool, names
        self._missing: dict[int, set[str]] = {}
        """The keys that each open request waits for."""
        self._kept: OrderedDict[str, Content] = OrderedDict()
        self._characters = 0

    def run(self) -> None:
        while True:
            busy = self._pool.busy_pipes
            wait([self._pipe, *busy], _TICK if busy else None)
            while self._pipe.poll():
                self._take(*self._pipe.recv())
            for task, content in self._pool.advance():
                if task.call[0] is tasks.typeset:
                    self._keep(task.key, content)
                for request in task.wanted_by:
                    self._pipe.send((request, content | {"key": task.key}))
                    self._missing[request].discard(task.key)
                    self._close_if_done(request)

    def _take(self, request: int, kind: str, fields: dict[str, Any]) -> None:
        self._missing[request] = set()
        try:
            if kind == "cancel":
                self._pool.cancel(request)
            elif kind == "names":
                self._pipe.send((request, self._names))
            else:
                getattr(self, f"_{kind}")(request, cards_of(fields.pop("text")), **fields)
        except SympremError as error:
            self._pipe.send((request, tasks.failure(error)))
        self._close_if_done(request)

    def _close_if_done(self, request: int) -> None:
        if not self._missing[request]:
            del self._missing[request]
            self._pipe.send((request, None))

    def _want(self, request: int, key: str, *call: Any) -> None:
        self._missing[request].add(key)
        self._pool.want(request, key, *call)

    def _derive(self, request: int, cards: list[Card], opened: list[str], have: list[str], line: int) -> None:
        """First the outline, then each card that the page does not `have`, starting near the `line` that is edited."""
        known, wide = set(have), set(opened)
        for card in cards:
            card.key += _OPENED * (card.key in wide)
        self._pipe.send((request, {"cards": [card.summary() for card in cards]}))
        for card in sorted(cards, key=lambda card: abs(card.part.line - line)):
            if card.key in known:
                continue
            known.add(card.key)
            if content := card.known_fault() or self._kept.get(card.key):
                self._pipe.send((request, content | {"key": card.key}))
            else:
                self._want(request, card.key, tasks.typeset, card, card.key.endswith(_OPENED))

    def _latex(self, request: int, cards: list[Card], key: str) -> None:
        self._want(request, str(request), tasks.latex, _up_to(cards, key)[-1], key.endswith(_OPENED))

    def _check(self, request: int, cards: list[Card], key: str, solution: str) -> None:
        self._want(request, str(request), tasks.marked, _up_to(cards, key), solution)

    def _download(self, request: int, cards: list[Card], form: str) -> None:
        if form not in ("latex", "pdf", "html"):
            raise InputError("the form of a download is latex, pdf or html")
        self._want(request, str(request), tasks.document, cards, form)

    def _keep(self, key: str, content: Content) -> None:
        self._characters += len(str(content)) - len(str(self._kept.pop(key, "")))
        self._kept[key] = content
        while len(self._kept) > _MOST_KEPT_CARDS or self._characters > _MOST_KEPT_CHARACTERS:
            self._characters -= len(str(self._kept.popitem(last=False)[1]))


def _up_to(cards: list[Card], key: str) -> list[Card]:
    for place, card in enumerate(cards):
        if card.key == key.removesuffix(_OPENED):
            return cards[: place + 1]
    raise InputError("the worksheet has changed meanwhile; try again")
