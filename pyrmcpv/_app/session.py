"""The link between a page and its browser. Shiny carries the uploads and the messages."""

from __future__ import annotations

import asyncio
import base64
from collections.abc import Callable
from pathlib import Path
from typing import Any

from shiny import Inputs, Outputs, Session, reactive

from .._input.formats.files import CopiedFile
from .page import Page


def session_function(uploads: Path) -> Callable[[Inputs, Outputs, Session], None]:
    """`uploads` is the one folder whose files may be read."""

    def connect(inputs: Inputs, outputs: Outputs, session: Session) -> None:
        Link(session, uploads).listen(inputs)

    return connect


class Link:
    def __init__(self, session: Session, uploads: Path) -> None:
        self._session, self._uploads, self._loop = session, uploads, asyncio.get_running_loop()
        self._page = Page(self._work_is_done)
        self._answers = 0  # how many have arrived, so that the browser can skip an old drawing
        self._sent: dict[str, str] = {}
        self._is_open = True
        session.on_ended(self._close)

    def listen(self, inputs: Inputs) -> None:
        analysis = self._page.analysis
        actions: dict[str, Callable[[Any], object]] = {
            "answer": self._answer,
            "close_file": lambda _: analysis.close_file(),
            "file": lambda given: self._upload(given, analysis.open_file),
            "analysis": lambda given: self._upload(given, analysis.open_analysis),
        }
        for name, action in actions.items():
            self._react(inputs[name], action)
        self._work_is_done()

    def _react(self, given: Callable[[], Any], action: Callable[[Any], object]) -> None:
        @reactive.effect
        @reactive.event(given)
        async def _() -> None:
            action(given())
            await self._draw()

    def _answer(self, message: dict[str, Any]) -> None:
        self._answers = message["number"]
        self._page.answer(message["control"], message.get("value"))

    def _upload(self, given: list[dict[str, Any]], open_it: Callable[[CopiedFile], None]) -> None:
        """The path comes through the browser, so it must be that of an upload."""
        path = Path(given[0]["datapath"]).resolve()
        if path.is_relative_to(self._uploads) and path.is_file():
            open_it(CopiedFile(str(path), str(given[0]["name"])))

    def _work_is_done(self) -> None:
        if self._is_open and not self._loop.is_closed():
            asyncio.run_coroutine_threadsafe(self._draw(), self._loop).add_done_callback(_raise)

    async def _draw(self) -> None:
        if not self._is_open:
            return
        page, parts = self._page, self._page.draw()
        message: dict[str, Any] = {
            "answers": self._answers,
            "parts": {name: html for name, html in parts.items() if html != self._sent.get(name)},
            "isUnsaved": page.analysis.is_unsaved,
            "hasCounts": page.analysis.has_counts,
            "files": [
                (name, base64.b64encode(content).decode()) for name, content in page.downloads
            ],
        }
        self._sent = parts
        page.downloads.clear()
        await self._session.send_custom_message("draw", message)

    def _close(self) -> None:
        self._is_open = False
        self._page.close()


def _raise(future: Any) -> None:
    """So that the terminal shows a fault."""
    if not future.cancelled():
        future.result()
