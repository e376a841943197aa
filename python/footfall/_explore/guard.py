"""Who may talk to the server: a browser on this machine that has the page's secret address."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    "cache-control": "no-store",
    "x-content-type-options": "nosniff",
    "x-frame-options": "DENY",
    "cross-origin-resource-policy": "same-origin",
    # The path holds the secret, so a tile server is told only the origin.
    "referrer-policy": "strict-origin",
}


class Guard:
    """Refuses a request before anything of it is read but its headers.

    The `Host` stops another site whose name is made to resolve to this machine, the `Origin` stops
    another page in the same browser, and the secret stops other programs and users.
    """

    def __init__(self, app: ASGIApp, port: int, secret: str) -> None:
        self._app, self._secret = app, secret.encode()
        names = ("127.0.0.1", "localhost")
        # A browser leaves out the port if it is the usual one.
        self._hosts = {f"{name}:{port}" for name in names} | set(names if port == 80 else ())

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = self._refusal(scope)
        app = self._app if refusal is None else PlainTextResponse(refusal, 403)
        await app(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        hosts = [host.lower() for host in headers.getlist("host")]
        if len(hosts) != 1 or hosts[0] not in self._hosts:
            return "This Host is refused. Open the address that footfall explore printed."
        if any(origin != f"http://{hosts[0]}" for origin in headers.getlist("origin")):
            return "This Origin is refused. Only the page itself may send requests."
        given = scope["raw_path"].removeprefix(b"/").partition(b"/")[0]
        if not secrets.compare_digest(given, self._secret):
            return "The secret is missing or wrong. Open the address that footfall explore printed."
        return None
