"""The refusal of a keyword that a public function does not take."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, is_typeddict

from .errors import WrongCall

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


@functools.cache
def _keywords(function: Callable[..., Any]) -> list[str]:
    if is_typeddict(function):
        return list(function.__annotations__)
    parameters = inspect.signature(function).parameters.values()
    return [p.name for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]


def check_keywords(given: Any, function: Callable[..., Any], *others: Callable[..., Any]) -> None:
    """Refuse a keyword that neither `function` takes, nor the `others` that it passes it to."""
    known = [name for each in (function, *others) for name in _keywords(each)]
    for name in given:
        if name in known:
            continue
        import difflib

        options = [each for each in dict.fromkeys(known) if each not in ("self", "cls")]
        advice = f"Its options are {', '.join(options)}."
        if near := difflib.get_close_matches(name.lower(), options, n=1):
            advice = f"Did you mean {near[0]!r}?"
        title = function.__qualname__.removeprefix("Result.").removesuffix(".__init__")
        raise WrongCall(f"{title}() got an unexpected keyword argument {name!r}.", advice)


def keywords_checked(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Make a function suggest the right keyword, as Python itself does only from version 3.13."""

    @functools.wraps(function)
    def checked(*given: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
        check_keywords(options, function)
        return function(*given, **options)

    return checked
