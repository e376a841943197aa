"""The server behind the page. Work runs on other threads, so that none of it holds up the rest."""

import json
import secrets
import socket
from collections.abc import Callable
from contextlib import suppress
from urllib.parse import quote

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Mount, Route

from .._base.errors import InfeasibleError, InputError
from .actions import carry_out
from .exports import EXPORTS, exported
from .guard import Guard
from .page import Page
from .panel import progress
from .plan import Plan
from .session import Session

_LOOPBACK = "127.0.0.1"
_LARGEST_BODY = 16_384
_CLOSING_SECONDS = 2


def listen(port: int) -> socket.socket:
    """A socket on loopback. Zero stands for any free port."""
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        raise InputError(
            f"Cannot listen on port {port}: {str(error.strerror).partition(' (')[0]}. Give another "
            "--port, or none to take a free one."
        ) from None
    # Otherwise each answer's body waits for its headers to be acknowledged, which can take 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


class Server:
    """Serves one session at `url`."""

    def __init__(self, session: Session, listener: socket.socket) -> None:
        self._session, self._page, self._listener = session, Page(session), listener
        port, secret = listener.getsockname()[1], secrets.token_urlsafe(24)
        self.url = f"http://{_LOOPBACK}:{port}/{secret}/"
        routes = [
            Route("/", self._document),
            Route("/state", self._state),
            Route("/progress", self._progress),
            Route("/do", self._do, methods=["POST"]),
            Route("/export/{plan}/{kind}", self._export),
        ]
        app = Starlette(
            routes=[Mount(f"/{secret}", routes=routes)],
            exception_handlers={
                **dict.fromkeys((InputError, InfeasibleError, ClientDisconnect), _refused),
                **dict.fromkeys((404, 405), _unknown),
                Exception: _failed,
            },
        )
        config = uvicorn.Config(
            Guard(app, port, secret),
            log_config=None,
            log_level="error",
            # Its lines would hold the secret.
            access_log=False,
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=_CLOSING_SECONDS,
        )
        self._uvicorn = uvicorn.Server(config)

    def run(self) -> None:
        """Until Ctrl-C, or until `close`."""
        try:
            with suppress(KeyboardInterrupt):
                self._uvicorn.run([self._listener])
        finally:
            if (search := self._session.search) is not None:
                search.stop()
                search.wait()

    def close(self) -> None:
        """From another thread."""
        self._uvicorn.should_exit = True

    def _document(self, _: Request) -> Response:
        text = self._page.document()
        return HTMLResponse(text, headers={"content-security-policy": self._page.policy})

    def _state(self, _: Request) -> Response:
        return self._after(lambda: None)

    async def _progress(self, _: Request) -> Response:
        return _json(progress(self._session))

    async def _do(self, request: Request) -> Response:
        if request.headers.get("content-type", "").partition(";")[0].strip() != "application/json":
            raise HTTPException(415, "Send the request as application/json.")
        body = b""
        async for chunk in request.stream():
            if len(body := body + chunk) > _LARGEST_BODY:
                raise HTTPException(413, f"A request may have at most {_LARGEST_BODY:,} bytes.")
        return await run_in_threadpool(self._after, lambda: carry_out(self._session, body))

    def _after(self, change: Callable[[], None]) -> Response:
        with self._session.lock:
            self._session.complete()
            change()
            return _json(self._page.state())

    def _export(self, request: Request) -> Response:
        session, (which, kind) = self._session, request.path_params.values()
        with session.lock:
            plans = {str(number): (kept.name, kept.draft) for number, kept in session.kept.items()}
            plans["current"] = "", session.plan.draft
        if which not in plans or kind not in EXPORTS:
            raise HTTPException(
                404,
                f"An export names a plan ({', '.join(plans)}) and one of: {', '.join(EXPORTS)}.",
            )
        name, draft = plans[which]
        file_name, content = exported(Plan(session.markets, draft), name, kind)
        headers = {"content-disposition": f"attachment; filename*=UTF-8''{quote(file_name)}"}
        return Response(content, headers=headers, media_type="application/octet-stream")


def _json(value: object) -> Response:
    # Only ASCII, since the text of a user's file may be no valid Unicode.
    text = json.dumps(value, allow_nan=False, separators=(",", ":"))
    return Response(text, media_type="application/json")


def _refused(_: Request, error: Exception) -> Response:
    return PlainTextResponse(str(error).encode(errors="backslashreplace"), 400)


def _unknown(_: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    text = error.detail
    if not text.endswith("."):
        text += ". The server answers GET on /, /state, /progress and /export, and POST on /do."
    return PlainTextResponse(text, error.status_code, error.headers)


def _failed(_: Request, error: Exception) -> Response:
    return PlainTextResponse(f"footfall failed: {error!r}. Please report this.", 500)
