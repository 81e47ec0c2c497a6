"""The package's exceptions and its warning."""

import importlib
import sys
import warnings
from typing import Any


class InvalidInputError(ValueError):
    """An argument or a file is not valid. The message names the cause."""

    __module__ = "pyrmcpv"


class NotEstimableError(ValueError):
    """The counts are valid, but the requested analysis is not defined for them."""

    __module__ = "pyrmcpv"


class ModelWarning(UserWarning):
    """A result was computed, but there is a reason to doubt it."""

    __module__ = "pyrmcpv"


def warn(message: str) -> None:
    """Issue a ModelWarning that points at the first caller outside the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] == "pyrmcpv":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ModelWarning, stacklevel=level)


class MissingExtraError(InvalidInputError, ImportError):
    """An optional library is needed and is not installed."""


# What each extra installs, by the names that pip knows. Its "docx" is another project.
_EXTRAS = {
    "plot": "matplotlib",
    "docx": "matplotlib python-docx",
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
            f"This needs the extra pyrmcpv[{extra}] ({error}). Run "
            f'pip install ".[{extra}]" in the project\'s folder, or pip install {_EXTRAS[extra]}.'
        ) from None
