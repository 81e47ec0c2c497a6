"""However the program is stopped, the copies of the patients' files are deleted."""

from __future__ import annotations

import shutil
import signal
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from .jobs import finish_work

# The events of a Windows console: its window is closed, the user logs off, the system shuts down.
_ENDING_EVENTS = (2, 5, 6)
_PATIENCE = 3.0  # seconds; Windows ends the process five seconds after such an event


@contextmanager
def private_folder(stop: Callable[[], None]) -> Iterator[Path]:
    """A folder for every temporary file. `stop` asks the server to leave in an orderly way."""
    folder, is_over = Path(tempfile.mkdtemp(prefix="pyrmcpv-")).resolve(), threading.Event()
    earlier, tempfile.tempdir = tempfile.tempdir, str(folder)  # Shiny's uploads go in here too

    def on_console_event(event: int) -> bool:
        if event not in _ENDING_EVENTS:
            return False  # Python itself handles Ctrl-C
        stop()
        if not is_over.wait(_PATIENCE):
            shutil.rmtree(folder, ignore_errors=True)
        return True

    _handle_endings(on_console_event)
    try:
        yield folder
    finally:
        _remove(folder)
        tempfile.tempdir = earlier
        is_over.set()


def _handle_endings(on_console_event: Callable[[int], bool]) -> None:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    if sys.platform == "win32":
        # Windows does not wait for Python's own handlers, but it waits for this one.
        import atexit
        import ctypes

        handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(on_console_event)
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
        # This also keeps the handler alive for as long as Windows may call it.
        atexit.register(ctypes.windll.kernel32.SetConsoleCtrlHandler, handler, False)
    else:  # this signal says that the terminal window was closed
        signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))


def _remove(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    finish_work(abandon=True)  # Windows cannot delete a file that the worker still has open
    shutil.rmtree(folder, ignore_errors=True)
    if folder.exists():
        print(
            f"pyrmcpv: warning: The folder {folder} could not be deleted. It may hold a copy of "
            "your data, so please delete it yourself.",
            file=sys.stderr,
        )
