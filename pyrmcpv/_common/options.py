"""An option with its value, and how Python and the command line each write it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

from .shell import command_line


class Option(NamedTuple):
    """An option, under its Python name. With no `value`, the user has to choose one."""

    name: str
    value: Any = None  # a tuple stands for a list
    column: str | None = None  # for an option that maps columns, or measures, to values


# It writes options that go together. It returns "" if they are shown in some other way.
Wording: TypeAlias = Callable[[Sequence[Option]], str]

# The flags that are not simply the Python name with hyphens.
_FLAGS = {
    "covariates": "--covariate",
    "cuts": "--cut",
    "header": "--no-header",
    "measures": "--measure",
    "missing_values": "--missing-value",
    "names": "--name",
    "subgroups": "--subgroup",
    "tests": "--test",
    "thresholds": "--threshold",
}
_WITH_COMMAS = ("long", "id", "cluster", "parts")  # they take a list, quoted as in a CSV file


def _literal(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, str) and '"' not in value:
        return f'"{repr(value)[1:-1]}"'
    return repr(value)


def in_python(options: Sequence[Option]) -> str:
    """``cluster="id", positive={"biopsy": "2"}``."""
    by_name: dict[str, list[Option]] = {}
    for option in options:
        by_name.setdefault(option.name, []).append(option)
    written = []
    for name, (first, *others) in by_name.items():
        value = "" if first.value is None else _literal(first.value)
        if first.column is not None:
            entries = [f"{_literal(o.column)}: {_literal(o.value)}" for o in (first, *others)]
            value = f"{{{', '.join(entries)}}}"
        written.append(f"{name}={value}")
    return ", ".join(written)


def _words(option: Option) -> list[str]:
    flag = _FLAGS.get(option.name, "--" + option.name.replace("_", "-"))
    if option.name == "sheet" and isinstance(option.value, tuple):
        flag = "--stack"
    if option.value is None or isinstance(option.value, bool):
        return [flag]
    if option.name in _WITH_COMMAS and isinstance(option.value, tuple):
        names = [
            '"' + n.replace('"', '""') + '"' if "," in n or '"' in n else n for n in option.value
        ]
        option = option._replace(value=",".join(names))
    words = []
    for value in option.value if isinstance(option.value, tuple) else [option.value]:
        text = str(value)
        if option.column is not None:
            sign = "" if option.name == "thresholds" else "="  # a threshold has its own sign
            text = f"{option.column}{sign}{text}"
        words += [f"{flag}={text}"] if text.startswith("-") else [flag, text]
    return words


def on_command_line(options: Sequence[Option]) -> str:
    """``--cluster id --positive biopsy=2``."""
    return command_line(word for option in options for word in _words(option))


def as_keywords(options: Sequence[Option]) -> dict[str, Any]:
    """The keyword arguments that `in_python` writes."""
    keywords: dict[str, Any] = {}
    for name, value, column in options:
        if column is None:
            keywords[name] = value
        else:
            keywords.setdefault(name, {})[column] = value
    return keywords
