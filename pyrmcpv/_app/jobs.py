"""Work that is done beside the page, so that the page never freezes or shows an old result."""

from __future__ import annotations

import asyncio
import importlib
import traceback
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Generic, TypeVar

from shiny import reactive

from .._common.errors import InvalidInputError, ModelWarning, NotEstimableError
from .._common.notices import Notice

Question = TypeVar("Question")
Answer = TypeVar("Answer")

# One thread does all the work, because Matplotlib and the warning filters are shared.
_WORKER = ThreadPoolExecutor(max_workers=1)


@dataclass(frozen=True)
class Done(Generic[Answer]):
    answer: Answer | None  # None after a refusal
    notices: list[Notice]  # the refusal, or the warnings that were issued


def load_libraries() -> None:
    """Import the slow libraries while the user is still choosing a file."""
    for name in ("scipy.special", "matplotlib.figure", "matplotlib.backends.backend_svg", "docx"):
        _WORKER.submit(importlib.import_module, name)


def finish_work() -> None:
    """Wait until the worker has nothing left to do."""
    _WORKER.submit(lambda: None).result()


def _attempt(work: Callable[[], Answer]) -> Done[Answer]:
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ModelWarning)
            answer = work()
    except (InvalidInputError, NotEstimableError) as error:
        return Done(None, [error.notice])
    except Exception:  # the page must go on, and the terminal gets the details
        traceback.print_exc()
        text = "This could not be done, because of a fault in pyrmcpv or a lack of memory."
        return Done(
            None, [Notice("unexpected-error", text, "The terminal window has the details.")]
        )
    return Done(answer, [w.message.notice for w in caught if isinstance(w.message, ModelWarning)])


async def in_background(work: Callable[[], Answer]) -> Done[Answer]:
    return await asyncio.get_running_loop().run_in_executor(_WORKER, _attempt, work)


class Job(Generic[Question, Answer]):
    """It answers the current `question` whenever that changes. None means that there is none."""

    def __init__(
        self, question: Callable[[], Question | None], answer: Callable[[Question], Answer]
    ) -> None:
        self.question = reactive.calc(question)
        self._started: Question | None = None
        self._last: reactive.Value[tuple[Question, Done[Answer]] | None] = reactive.value(None)

        @reactive.extended_task
        async def task(asked: Question) -> tuple[Question, Done[Answer]]:
            return asked, await in_background(lambda: answer(asked))

        @reactive.effect
        def start() -> None:
            asked = self.question()
            if asked is not None and asked != self._started:
                self._started = asked
                task.cancel()
                task.invoke(asked)

        @reactive.effect
        def keep() -> None:
            if task.status() == "success":
                self._last.set(task.result())

    def done(self) -> Done[Answer] | None:
        """The outcome for the current question. One for an earlier question is never given."""
        last = self._last()
        return last[1] if last and last[0] == self.question() else None

    def answer(self) -> Answer | None:
        done = self.done()
        return done.answer if done else None

    def notices(self) -> list[Notice]:
        done = self.done()
        return done.notices if done else []

    def is_running(self) -> bool:
        return self.question() is not None and self.done() is None
