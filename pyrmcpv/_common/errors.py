"""The package's exceptions and its warning."""

import importlib
import sys
import warnings
from typing import Any, NoReturn

from .notices import Advice, Notice, Sentence
from .public import public


class _HasNotice(Exception):
    """The text of such an exception is that of its `notice`, with the remedy written in Python."""

    _default_code: str

    def __init__(self, *sentences: Sentence, code: str | None = None) -> None:
        parts = [each if isinstance(each, Advice | tuple) else str(each) for each in sentences]
        self.notice = Notice(code or self._default_code, *parts)
        self.code = self.notice.code
        super().__init__(self.notice.text)


@public()
class InvalidInputError(_HasNotice, ValueError):
    """An argument or a file is not valid. The message names the cause, and so does `code`."""

    _default_code = "invalid-argument"


@public()
class NotEstimableError(_HasNotice, ValueError):
    """The counts are valid, but the analysis is not defined for them. `code` names the cause."""

    _default_code = "not-estimable"


@public()
class ModelWarning(_HasNotice, UserWarning):
    """A result was computed, but there is a reason to doubt it. `code` names the cause."""

    _default_code = "other-warning"


def unsupported(*sentences: Sentence) -> NoReturn:
    """Refuse options that cannot be combined with each other, or with the study."""
    raise InvalidInputError(*sentences, code="unsupported-combination")


def warn(notice: Notice) -> None:
    """Issue a ModelWarning that points at the first caller outside the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] == "pyrmcpv":
        frame, level = frame.f_back, level + 1
    warnings.warn(ModelWarning(*notice.sentences, code=notice.code), stacklevel=level)


class WrongCall(InvalidInputError, TypeError):
    """A function was given arguments that it does not take."""

    _default_code = "wrong-call"


class MissingExtraError(InvalidInputError, ImportError):
    """An optional library is needed and is not installed."""


# What each extra installs, by the names that pip knows. Its "docx" is another project.
_EXTRAS = {
    "plot": "matplotlib",
    "docx": "matplotlib python-docx",
    "app": "matplotlib python-docx pyarrow pyreadstat rdata shiny starlette uvicorn",
    "parquet": "pyarrow",
    "rds": "rdata",
    "sas": "pyreadstat",
    "spss": "pyreadstat",
}


def optional_module(name: str, extra: str) -> Any:
    """Import a library that only an extra installs."""
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise MissingExtraError(
            f"This needs the extra pyrmcpv[{extra}] ({error}).",
            f"Install it into the Python that runs pyrmcpv, which is in {sys.prefix}.",
            f"With that Python, run: python -m pip install {_EXTRAS[extra]}",
            code="missing-extra",
        ) from None
