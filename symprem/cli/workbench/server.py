"""The page's files and its requests. This module does not need SymPy."""

import json
import socket
from collections.abc import AsyncIterator
from contextlib import aclosing, suppress
from pathlib import Path
from typing import Any

import uvicorn
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response, StreamingResponse
from starlette.routing import Route

from symprem.cli.samples import samples, title_of
from symprem.cli.workbench.guard import Guard
from symprem.cli.workbench.link import Link
from symprem.cli.workbench.stored import Changed, StoredFile
from symprem.errors import SympremError
from symprem.render.pages import HTML_STYLE

LARGEST_REQUEST = 500_000
_STATIC = Path(__file__).with_name("static")
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_FIELDS: dict[str, dict[str, type]] = {
    "derive": {"text": str, "opened": list, "have": list, "line": int},
    "latex": {"text": str, "key": str},
    "check": {"text": str, "key": str, "solution": str},
    "download": {"text": str, "form": str},
    "names": {},
}


class _Workbench:
    def __init__(self, link: Link, file: StoredFile | None, token: str) -> None:
        self._link, self._file = link, file
        self._assets = {path.name: path.read_text("utf-8") for path in _STATIC.iterdir() if path.suffix in _TYPES}
        self._assets |= {"index.html": self._assets["index.html"].replace("TOKEN", token), "page.css": HTML_STYLE}
        self._samples = {name: path.read_text("utf-8") for name, path in samples().items()}
        self._welcome = (_STATIC / "welcome.prem").read_text("utf-8")

    def routes(self) -> list[Route]:
        return [
            Route("/api/start", self._start),
            Route("/api/save", self._save, methods=["POST"]),
            Route("/api/{kind}", self._compute, methods=["POST"]),
            Route("/", self._asset),
            Route("/{name}", self._asset),
        ]

    async def _asset(self, request: Request) -> Response:
        if (name := request.path_params.get("name", "index.html")) not in self._assets:
            raise HTTPException(404)
        return Response(self._assets[name], media_type=_TYPES[Path(name).suffix])

    async def _start(self, request: Request) -> Response:
        menu = [{"title": title_of(text), "text": text} for text in (self._welcome, *self._samples.values())]
        return JSONResponse({"file": self._file and self._file.read(), "samples": menu})

    async def _save(self, request: Request) -> Response:
        fields = await _read(request, {"text": str, "version": str, "force": bool})
        if not self._file:
            raise HTTPException(404, "symprem serve was given no file")
        return JSONResponse({"version": self._file.write(**fields)})

    async def _compute(self, request: Request) -> Response:
        """One line of JSON for each reply."""
        if (kind := request.path_params["kind"]) not in _FIELDS:
            raise HTTPException(404)
        fields = await _read(request, _FIELDS[kind])

        async def lines() -> AsyncIterator[str]:
            async with aclosing(self._link.replies(kind, fields)) as replies:
                async for reply in replies:
                    if reply is not None:
                        yield json.dumps(reply) + "\n"
                    elif await request.is_disconnected():
                        return

        return StreamingResponse(lines(), media_type="application/x-ndjson")


async def _read(request: Request, kinds: dict[str, type]) -> dict[str, Any]:
    body = bytearray()
    with suppress(ClientDisconnect):
        async for chunk in request.stream():
            if len(body := body + chunk) > LARGEST_REQUEST:
                raise HTTPException(413, f"a request may have {LARGEST_REQUEST:,} bytes at most")
    try:
        fields = json.loads(body)
    except (ValueError, RecursionError):
        fields = None
    is_right = isinstance(fields, dict) and {name: type(value) for name, value in fields.items()} == kinds
    if not is_right or any(type(key) is not str for name in kinds if kinds[name] is list for key in fields[name]):
        raise HTTPException(400, f"the request must be JSON with the fields {list(kinds)}")
    return fields


async def _refuse(request: Request, error: Exception) -> Response:
    return Response(str(error).encode(errors="replace"), 409 if isinstance(error, Changed) else 422, None, "text/plain")


class _Server(uvicorn.Server):
    link: Link

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """Open requests end with the engine, so that nothing is waited for."""
        self.link.close()
        await super().shutdown(sockets)


def run(listener: socket.socket, token: str, file: StoredFile | None, seconds: float) -> None:
    link = Link(seconds)
    app = Starlette(routes=_Workbench(link, file, token).routes(), exception_handlers={SympremError: _refuse})
    guarded = Guard(app, token, listener.getsockname()[1])
    options: dict[str, Any] = {"lifespan": "off", "ws": "none", "proxy_headers": False, "timeout_graceful_shutdown": 2}
    server = _Server(uvicorn.Config(guarded, log_level="error", **options))
    server.link = link
    with suppress(KeyboardInterrupt):
        server.run([listener])
