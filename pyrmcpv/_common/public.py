"""Show a class under the name that users import it by."""

from collections.abc import Callable
from typing import TypeVar

_Class = TypeVar("_Class", bound=type)


def public(module: str = "pyrmcpv") -> Callable[[_Class], _Class]:
    """Return a decorator that makes `help` and tracebacks name a class by its public module.

    Do not set `__module__` in the body of a class instead. From Python 3.13, `inspect.getsource`
    would then return unrelated lines of the public module.
    """

    def rename(kind: _Class) -> _Class:
        kind.__module__ = module
        return kind

    return rename
