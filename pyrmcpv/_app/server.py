"""Serving the page on this computer only."""

from __future__ import annotations

import secrets
import socket
import threading
import webbrowser

import uvicorn
from shiny import App

from .._common.errors import InvalidInputError
from .guard import Guard
from .jobs import load_libraries
from .layout import page
from .session import session_function
from .stopping import private_folder


def serve(port: int, *, open_browser: bool) -> None:
    """Run until Ctrl-C. With port 0, the system chooses a free one."""
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        text = f"Cannot use port {port}: {error.strerror}."
        raise InvalidInputError(text, code="cannot-listen") from None
    port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
    server: uvicorn.Server | None = None

    def stop() -> None:
        if server:
            server.should_exit = True

    with listener, private_folder(stop) as folder:
        app = App(page(), session_function(folder))
        app.sanitize_errors = True
        address = f"http://127.0.0.1:{port}/{token}/"
        print(f"The page is at {address}\nKeep this window open. Press Ctrl-C to stop.", flush=True)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        load_libraries()
        settings = uvicorn.Config(
            Guard(app, token, port),
            log_level="error",
            access_log=False,
            timeout_graceful_shutdown=2,
        )
        server = uvicorn.Server(settings)
        server.run([listener])
