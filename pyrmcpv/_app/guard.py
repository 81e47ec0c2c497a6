"""Keeping the page private: only the browser that was given its address gets an answer."""

from __future__ import annotations

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

UPLOAD_MEGABYTES = 200
_HEADERS = {
    # The browser may load nothing from anywhere else. Shiny needs its inline scripts and styles.
    "Content-Security-Policy": "default-src 'self' data: blob: 'unsafe-inline' 'unsafe-eval'; "
    "frame-ancestors 'none'; form-action 'none'",
    "Referrer-Policy": "same-origin",  # the address holds the token
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """It passes on the requests under /TOKEN/ that name this server as their host and origin.

    The token keeps out other users of the computer. The Host and Origin checks keep out the other
    sites that are open in the browser, even one whose name has been pointed at 127.0.0.1.
    """

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token
        self._hosts = {f"{name}:{port}" for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
            return
        if refusal := self._refusal(scope):
            if scope["type"] == "websocket":
                await send({"type": "websocket.close"})  # before it is accepted, this is a 403
            else:
                await refusal(scope, receive, send)
            return

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        await self._app({**scope, "root_path": f"/{self._token}"}, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> Response | None:
        headers, start = Headers(scope=scope), f"/{self._token}/"
        has_token = secrets.compare_digest(
            f"{scope['path']}/"[: len(start)].encode(), start.encode()
        )
        host = headers.get("host")
        is_own = host in self._hosts and headers.get("origin") in (None, f"http://{host}")
        if not (has_token and is_own):
            return PlainTextResponse("Open the whole address that pyrmcpv printed.", 403)
        if len(scope["path"]) < len(start):  # it lacks only the last slash
            return RedirectResponse(start, headers=_HEADERS)
        if scope.get("method") == "POST":
            size = headers.get("content-length", "")
            if not size.isdigit() or "transfer-encoding" in headers:
                return PlainTextResponse("An upload must state its size.", 411)
            if int(size) > UPLOAD_MEGABYTES * 10**6:
                return PlainTextResponse(f"The file is larger than {UPLOAD_MEGABYTES} MB.", 413)
        return None
