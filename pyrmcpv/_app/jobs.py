"""Work that is done beside the page, so that the page never freezes or shows an old result."""

from __future__ import annotations

import importlib
import threading
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple

from .._common.errors import InvalidInputError, ModelWarning, NotEstimableError
from .._common.notices import Notice

# One thread does all the work, because Matplotlib and the warning filters are shared.
_WORKER = ThreadPoolExecutor(max_workers=1)
_RUNNING = threading.local()  # its `unwanted` is that of the job in hand
_UNFINISHED: set[threading.Event] = set()


class Done(NamedTuple):
    answer: Any  # None after a refusal
    notices: list[Notice]  # the refusal, or the warnings that were issued


class _Abandoned(Exception):
    pass


class _Job(NamedTuple):
    question: object
    future: Future[Done]
    unwanted: threading.Event


def load_libraries() -> None:
    """Import the slow libraries while the user is still choosing a file."""
    for name in ("scipy.special", "matplotlib.figure", "matplotlib.backends.backend_svg", "docx"):
        _WORKER.submit(importlib.import_module, name)


def finish_work(*, abandon: bool = False) -> None:
    """Wait until the worker has nothing left to do."""
    if abandon:
        for unwanted in list(_UNFINISHED):
            unwanted.set()
    _WORKER.submit(lambda: None).result()


def while_wanted(function: Callable[[Any], Any], pieces: Iterable[Any]) -> Iterator[Any]:
    """As `map`, for a long job. It stops between two pieces if nobody waits for the answer."""
    for piece in pieces:
        if _RUNNING.unwanted.is_set():
            raise _Abandoned
        yield function(piece)


def _attempt(work: Callable[[], Any], unwanted: threading.Event) -> Done:
    _RUNNING.unwanted = unwanted
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ModelWarning)
            answer = None if unwanted.is_set() else work()
    except _Abandoned:
        return Done(None, [])
    except (InvalidInputError, NotEstimableError) as error:
        return Done(None, [error.notice])
    except Exception:  # the page must go on, and the terminal gets the details
        traceback.print_exc()
        text = "This could not be done, because of a fault in pyrmcpv or a lack of memory."
        return Done(
            None, [Notice("unexpected-error", text, "The terminal window has the details.")]
        )
    finally:
        _UNFINISHED.discard(unwanted)
    return Done(answer, [w.message.notice for w in caught if isinstance(w.message, ModelWarning)])


class Jobs:
    """Those of one page. `when_done` is called, by the worker, each time that one has finished."""

    def __init__(self, when_done: Callable[[], object]) -> None:
        self._when_done = when_done
        self._jobs: dict[str, _Job] = {}
        self._asked: set[str] = set()

    def outcome(self, name: str, question: object, work: Callable[[], Any]) -> Done | None:
        """None while it is being worked out. One for an earlier question is never given."""
        self._asked.add(name)
        job = self._jobs.get(name)
        if job is None or job.question != question:
            self._abandon(name)
            _UNFINISHED.add(unwanted := threading.Event())
            job = self._jobs[name] = _Job(
                question, _WORKER.submit(_attempt, work, unwanted), unwanted
            )
            job.future.add_done_callback(lambda _: unwanted.is_set() or self._when_done())
        return job.future.result() if job.future.done() else None

    def _abandon(self, name: str) -> None:
        if name in self._jobs:
            self._jobs.pop(name).unwanted.set()

    def abandon_others(self) -> None:
        """Stop the work that nobody has asked for since this was last called."""
        for name in self._jobs.keys() - self._asked:
            self._abandon(name)
        self._asked.clear()
