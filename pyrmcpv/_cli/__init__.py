"""The command line: results to standard output, everything else to standard error."""

from __future__ import annotations

import io
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress

from .._common.errors import InvalidInputError, ModelWarning, NotEstimableError
from .._common.options import on_command_line
from .._report.document import printable
from .._version import __version__
from . import app, columns, compare, paper, parity, planning
from .parsing import Parser


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(
        prog="pyrmcpv",
        description="Compare the predictive values of tests run on the same patients.",
        epilog="examples:\n"
        "  pyrmcpv app\n"
        "  pyrmcpv rmcpv 51 13 1 9 3 1 1 34 17 5 0 4 1 0 1 27\n"
        "  pyrmcpv compare trial.csv --disease biopsy --test1 fit --test2 fobt --method score\n"
        "  pyrmcpv compare --help",
    )
    parser.add_argument("--version", action="version", version=f"pyrmcpv {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (app, paper, parity, columns, compare, planning):
        module.add_commands(commands)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for names that a console cannot show
    try:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("always", ModelWarning)
                warnings.showwarning = _Warner()
                arguments = parser.parse_args(argv)
                status = arguments.run(arguments)
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except (InvalidInputError, NotEstimableError) as error:
        _tell(f"error: {error.notice.worded(on_command_line)}")
        return 2
    except MemoryError:
        _tell("error: There is not enough memory for this input.")
        return 2
    except KeyboardInterrupt:
        _tell("interrupted")
        return 130
    except OSError as error:
        _discard(sys.stdout)
        if isinstance(error, BrokenPipeError):  # the reader, such as head, has seen enough
            return 141
        _tell(f"error: Cannot write the output: {error.strerror}.")
        return 2
    return status or 0


def _discard(stream: object) -> None:
    """Discard a stream that failed, so that Python does not try it again as it exits."""
    with suppress(OSError, AttributeError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())  # type: ignore[attr-defined]


def _tell(message: str) -> None:
    try:
        if sys.stderr:
            print(f"pyrmcpv: {printable(message)}", file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr)


class _Warner(set[str]):
    """Shows each warning once, without Python's source line."""

    def __call__(self, message: Warning | str, *_: object, **__: object) -> None:
        if isinstance(message, ModelWarning):
            message = message.notice.worded(on_command_line)
        if str(message) not in self:
            self.add(str(message))
            _tell(f"warning: {message}")
