"""The server's end of the pipe to the engine. This module does not need SymPy."""

import asyncio
import threading
from collections.abc import AsyncGenerator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count
from typing import Any

from symprem.processes.children import Child

_HEARTBEAT = 0.1
_LOST = {"status": "undecided", "message": "the computation ended abnormally; it starts again with the next edit"}


def run_engine(pipe: Any) -> None:
    from symprem.cli.workbench.engine import serve

    serve(pipe)


class Link:
    def __init__(self, seconds: float) -> None:
        self._seconds, self._numbers = seconds, count()
        self._open: dict[int, tuple[asyncio.AbstractEventLoop, asyncio.Queue[Any]]] = {}
        # A write waits while the engine is busy, and the server must not.
        self._writer = ThreadPoolExecutor(1)
        self._start()

    def _start(self) -> None:
        self._engine = Child(run_engine, fresh=True)
        self._engine.pipe.send(self._seconds)
        self._reader = threading.Thread(target=self._read, args=(self._engine.pipe,), daemon=True)
        self._reader.start()

    def _read(self, pipe: Any) -> None:
        with suppress(EOFError, OSError, TypeError):
            while True:
                self._deliver(*pipe.recv())
        for request in list(self._open):
            self._deliver(request, _LOST)
            self._deliver(request, None)

    def _deliver(self, request: int, reply: Any) -> None:
        if waiting := self._open.get(request):
            with suppress(RuntimeError):
                waiting[0].call_soon_threadsafe(waiting[1].put_nowait, reply)

    async def replies(self, kind: str, fields: dict[str, Any]) -> AsyncGenerator[dict[str, Any] | None, None]:
        """None stands for a moment without a reply. Leaving early cancels the work."""
        if not self._reader.is_alive():
            self._engine.stop()
            self._start()
        request, queue, send = next(self._numbers), asyncio.Queue[Any](), self._engine.pipe.send
        self._open[request] = asyncio.get_running_loop(), queue
        self._writer.submit(send, (request, kind, fields))
        try:
            while True:
                try:
                    reply = await asyncio.wait_for(queue.get(), _HEARTBEAT)
                except TimeoutError:
                    yield None
                    continue
                if reply is None:
                    return
                yield reply
        finally:
            del self._open[request]
            self._writer.submit(send, (request, "cancel", {}))

    def close(self) -> None:
        for request in list(self._open):
            self._deliver(request, None)
        self._engine.stop()
