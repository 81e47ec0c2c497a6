"""Serving the page on this computer only."""

from __future__ import annotations

import secrets
import signal
import socket
import sys
import tempfile
import threading
import webbrowser
from pathlib import Path

import uvicorn
from shiny import App

from .._common.errors import InvalidInputError
from .guard import Guard
from .jobs import load_libraries
from .layout import page
from .session import session_function


def serve(port: int, *, open_browser: bool) -> None:
    """Run until Ctrl-C. With port 0, the system chooses a free one."""
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        text = f"Cannot use port {port}: {error.strerror}."
        raise InvalidInputError(text, code="cannot-listen") from None
    port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
    # However the server is stopped, it leaves in an orderly way, so that the uploads are deleted.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    if sys.platform != "win32":  # this signal says that the terminal window was closed
        signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))

    with (
        listener,
        tempfile.TemporaryDirectory(prefix="pyrmcpv-", ignore_cleanup_errors=True) as folder,
    ):
        tempfile.tempdir = folder  # Shiny's uploads, and every temporary copy of them, go in here
        app = App(page(), session_function(Path(folder).resolve()))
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
        uvicorn.Server(settings).run([listener])
