"""The command app."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from .._common import checks
from .._common.errors import optional_module
from .parsing import add_command, number


def add_commands(commands: Any) -> None:
    purpose = "Open a page in your browser that leads from a spreadsheet to the report."
    parser = add_command(commands, "app", _app, purpose, "", "--port 8000 --no-browser")
    parser.add_argument("--port", type=number, metavar="N", help="by default, any free port")
    parser.add_argument("--no-browser", action="store_true", help="only print the page's address")


def _app(arguments: Namespace) -> None:
    port = checks.whole(arguments.port or 0, "--port", high=65535)
    for library in ("shiny", "uvicorn", "matplotlib", "docx"):
        optional_module(library, "app")
    from .._app.server import serve

    serve(port, open_browser=not arguments.no_browser)
