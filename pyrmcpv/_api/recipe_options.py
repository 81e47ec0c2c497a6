"""The options of a recipe. The functions that take them say what they are, and of which type."""

from __future__ import annotations

import datetime
import inspect
import types
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any, TypeAlias, Union, get_args, get_origin, get_type_hints

from .._analysis.options import checked_extras, checked_options
from .._common import checks
from .._input.values.words import fold
from .._study import Study, read_study

Options: TypeAlias = Mapping[str, Any]

_SCALARS = (str, int, float, bool, datetime.date)
_NAMES = {bool: "true or false", int: "a whole number", float: "a number", str: "text in quotes"}
# A flag adds to these, because replacing one would silently bring back patients or values.
_CUMULATIVE = ("where", "exclude", "covariates", "continuous", "subgroups", "missing_values")
# The defaults that follow from other options.
FOLLOWS = {
    "individual": ("method", "measures"),
    "interval": ("method", "individual"),
    "level": ("alpha",),
    "alternative": ("margin",),
    "one_sided_alpha": ("alpha",),
}


def of_counts(
    *,
    counts: Sequence[int] | Sequence[Sequence[int]],
    tests: Sequence[str] = ("Test 1", "Test 2"),
    disease: str = "the reference standard",
    covariates: Mapping[str, Sequence[Any]] | None = None,
    continuous: Sequence[str] = (),
    notes: Sequence[str] = (),
    unverified: bool | Sequence[int] | Sequence[Sequence[int]] = False,
) -> Study:
    """`Study`, with the types that a file can hold."""
    return Study(**locals())


def with_dummy(
    study: Study,
    *,
    dummy: bool = False,
    seed: int = 1,
    gamma: float = 0.5,
    seeds: int | None = None,
) -> Study:
    """The command's options for a dummy covariate. The recipe applies `seeds`."""
    return study.with_dummy(seed=seed, gamma=gamma)


def reading_steps(options: Options) -> list[Callable[..., Any]]:
    return [of_counts] if "counts" in options else [Study.from_data, read_study]


def steps(options: Options) -> list[Callable[..., Any]]:
    """The functions that a recipe with these options calls."""
    return [*reading_steps(options), with_dummy, checked_options, checked_extras]


@cache
def keywords(*functions: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    found = {}
    for function in functions:
        hints = get_type_hints(function)
        for name, parameter in inspect.signature(function).parameters.items():
            if parameter.kind is parameter.KEYWORD_ONLY:
                found[name] = parameter.replace(annotation=hints[name])
    return found


def taken_by(options: Options, *functions: Callable[..., Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name in keywords(*functions)}


def is_default(options: Options, name: str) -> bool:
    default = keywords(*steps(options))[name].default
    return options[name] in ([], {}) if default in (None, ()) else options[name] == default


def fits(value: Any, hint: Any) -> bool:
    """Whether a value from a file has this type. As in Python, one value may stand for a list."""
    kind, inner = get_origin(hint), get_args(hint)
    if kind in (Union, types.UnionType):
        return any(fits(value, each) for each in inner)
    if kind is Mapping:
        return isinstance(value, dict) and all(fits(each, inner[1]) for each in value.values())
    if kind is Sequence:
        if isinstance(value, list):
            return all(fits(each, inner[0]) or _is_by_column(each, inner[0]) for each in value)
        return inner[0] in (str, Any) and fits(value, inner[0])
    if hint is Any:
        entries = value if isinstance(value, list) else [value]
        return all(isinstance(each, _SCALARS) for each in entries)
    return type(value) is hint or (hint is float and type(value) is int)


def _is_by_column(value: Any, hint: Any) -> bool:
    """A list of missing values may hold some for one column."""
    return hint is Any and fits(value, Mapping[str, Any])


def in_words(hint: Any) -> str:
    """A type, for someone who edits a file."""
    kind, inner = get_origin(hint), get_args(hint)
    if kind in (Union, types.UnionType):
        each = [in_words(each) for each in inner if each is not type(None)]
        return ", or ".join(dict.fromkeys(each))
    if kind is Mapping:
        return f"a table in braces, with {in_words(inner[1])} for each name"
    if kind is Sequence:
        return f"a list in square brackets, each entry {in_words(inner[0])}"
    return _NAMES.get(hint, "a value")


def merged(saved: Options, new: Options) -> dict[str, Any]:
    """New options replace saved ones, but add to a list of conditions or to a table of columns."""
    options = dict(saved)
    for name, value in new.items():
        old = saved.get(name)
        if name in ("margin", "goal") and isinstance(value, Mapping) and type(old) in (int, float):
            old = dict.fromkeys(checks.listed(saved.get("measures", ("ppv", "npv"))), old)
        if name in _CUMULATIVE and old and "counts" not in saved:
            earlier = [old] if isinstance(old, Mapping) else checks.listed(old)
            value = [*earlier, *(each for each in value if each not in earlier)]
        elif isinstance(old, Mapping) and isinstance(value, Mapping):
            replaced = set(map(fold, value))
            value = {key: own for key, own in old.items() if fold(key) not in replaced} | dict(
                value
            )
        options[name] = value
    return options
