"""The conventions that the commands' options share."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from typing import Any, NoReturn

from .._common.errors import warn
from .._common.notices import Notice


class _Store(argparse.Action):
    """As argparse's own, but an option that is given twice says that the last one counts."""

    def __call__(self, parser: Any, arguments: Any, value: Any, flag: str | None = None) -> None:
        if (earlier := getattr(arguments, self.dest)) is not None:
            message = f"{flag} is repeated: {value!r} is used, and {earlier!r} is not."
            if self.dest in ("test1", "test2"):
                message += " For three or more tests, repeat --test."
            warn(Notice("repeated-option", message))
        setattr(arguments, self.dest, value)


class Parser(argparse.ArgumentParser):
    """An option that is not given is None, so that each default is set once, in Python."""

    def __init__(self, **options: Any) -> None:
        super().__init__(
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # or every abbreviation would have to keep working
            **options,
        )
        self.register("action", None, _Store)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"pyrmcpv: error: {message} (see {self.prog} --help)\n")


def add_command(
    commands: Any,
    name: str,
    run: Callable[[argparse.Namespace], int | None],
    purpose: str,
    *examples: str,
) -> Parser:
    lines = [f"  pyrmcpv {name} {example}".rstrip() for example in examples]
    epilog = "\n".join(["examples:", *lines])
    parser: Parser = commands.add_parser(name, help=purpose, description=purpose, epilog=epilog)
    parser.set_defaults(run=run)
    return parser


def number(text: str) -> float | str:
    """A number if it is one. Otherwise the text, for the library to refuse by argument name."""
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text


def given(**options: Any) -> dict[str, Any]:
    """The options that are neither None nor a switch that was left off."""
    return {name: each for name, each in options.items() if each is not None and each is not False}
