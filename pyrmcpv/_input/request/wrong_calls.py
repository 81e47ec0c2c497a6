"""Data given where counts are wanted, and the call that would read it.

No message tells anyone to flatten a cross-table. Its cells come negative first, the reverse of
ours, so the PPV and NPV would swap with no sign of it.
"""

from __future__ import annotations

import functools
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ParamSpec, TypeVar

import numpy as np

from ..._common.errors import InvalidInputError, WrongCall, warn
from ..._common.notices import Notice
from ..._inference.cells import Array
from ..values.words import fold, side_of

_ROLES = 'disease="biopsy", tests=["old", "new"]'
_FRAME = f"Make a study of it first: Study.from_data(data, {_ROLES})."
_FILE = f"Read a file first: read_study(path, {_ROLES})."
_ARRAYS = 'Make a study of arrays first: Study.from_arrays(y_true, {"old": a, "new": b}).'
_CROSS_TABLE = (
    f"Use the frame that it was made from: Study.from_data(data, {_ROLES}). If you have only "
    'counts, give that call a row for each combination of results, and add count="n".'
)
_READING = {"disease", "test1", "test2", "tests", "covariates", "cluster", "thresholds", "data"}
_CROSS_TABLE_SHAPES = {(2, 2), (2, 4), (4, 2), (2, 2, 2)}

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def takes_one_study(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Explain a call that gives several arrays, or names columns, instead."""

    @functools.wraps(function)
    def checked(*given: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
        start = f"{function.__name__} takes one study"
        if len(given) > 1 and np.iterable(given[1]) and not isinstance(given[1], str):
            raise WrongCall(f"{start}. {_ARRAYS}")
        is_file = bool(given) and isinstance(given[0], str | os.PathLike)
        names_columns = len(given) > 2 and all(isinstance(each, str) for each in given[1:])
        if names_columns or _READING & set(options):
            raise WrongCall(f"{start}, not columns. {_FILE if is_file else _FRAME}")
        return function(*given, **options)

    return checked


def check_not_data(counts: Any, cells: Sequence[str]) -> None:
    """Refuse what is plainly not a row of `cells` for each pattern."""
    if isinstance(counts, str | os.PathLike):
        raise InvalidInputError(
            f"This is text, not counts of shape ({len(cells)},). {_FILE}", code="wrong-call"
        )
    if isinstance(counts, Mapping) and not all(map(np.isscalar, counts.values())):
        raise InvalidInputError(f"These are columns, not counts. {_FRAME}", code="wrong-call")
    shape = _shape(counts)
    fits = len(shape) in (1, 2) and shape[-1] == len(cells)
    if _is_cross_table(counts, fits) or (not fits and shape in _CROSS_TABLE_SHAPES):
        raise InvalidInputError(
            f"This is a cross-table, which cannot be read. {_CROSS_TABLE}", code="wrong-call"
        )
    labels = list(getattr(counts, "columns", ()))
    if labels and not fits:
        raise InvalidInputError(
            f"This is a frame of data, not {len(cells)} counts. {_FRAME}", code="wrong-call"
        )
    if labels and set(map(fold, labels)) != set(cells) and _has_column_of_results(counts):
        text = "The frame was read as counts, with a subgroup in each row. Are its rows patients?"
        warn(Notice("frame-read-as-counts", text, _FRAME))
    if (
        not fits
        and len(shape) in (1, 2)
        and max(shape) > len(cells)
        and _has_column_of_results(counts)
    ):
        raise InvalidInputError(
            f"These look like patients' results, not counts. {_ARRAYS}", code="wrong-call"
        )


def may_be_two_tables(counts: Array) -> bool:
    """Whether each row of eight counts is two 2 x 2 tables of the same patients.

    Both halves then have the same numbers of diseased and of healthy, whether they were typed by
    rows or by columns. In a paired table, that would put a test exactly at chance.
    """
    if counts.shape[1] != 8:
        return False
    gap = counts[:, :4] - counts[:, 4:]
    by_rows, by_columns = gap[:, ::2] + gap[:, 1::2], gap[:, :2] + gap[:, 2:]
    return not by_rows.any() or not by_columns.any()


def _shape(values: Any) -> tuple[int, ...]:
    try:
        return tuple(np.shape(values))
    except ValueError:  # rows of different lengths
        return ()


def _is_cross_table(counts: Any, fits: bool) -> bool:
    """One of pandas. With the right number of cells, it is read if no label starts negative."""
    axes = list(getattr(counts, "axes", ()))
    if not fits:
        return any(axis.nlevels > 1 for axis in axes) or (len(axes) == 2 and bool(axes[1].name))
    if not axes or axes[-1].nlevels == 1:
        return False
    return any(side_of(fold(label).removesuffix(".0")) is False for label in axes[-1][0])


def _has_column_of_results(table: Any) -> bool:
    """Whether a column, along the longer side, has both 0 and 1 and nothing else."""
    array = np.atleast_2d(np.asarray(table, dtype=object))
    height, width = array.shape
    columns = array if height < width else array.T
    return any(set(map(str, column)) in ({"0", "1"}, {"False", "True"}) for column in columns)
