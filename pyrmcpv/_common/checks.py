"""Validation of arguments. The R reference gives the same reasons in the same words."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Callable, Collection, Sequence
from numbers import Number
from typing import Any, NoReturn

import numpy as np

from .._inference.cells import CELLS, Array
from .errors import InvalidInputError

MAX_INDIVIDUALS = 10**9
MAX_TESTS = 16
MAX_SEED = 2**31 - 1  # R's largest integer
NO_WEIGHTS = (
    "If these are sampling weights, do not round them. Each unit of weight would count as a "
    "patient, so the p-values and the intervals would be wrong. Sampling weights are not offered "
    "here: use the survey package of R."
)


def refuse(name: str, fault: str, value: object, *advice: str) -> NoReturn:
    value = value.item() if isinstance(value, np.generic) else value
    huge = isinstance(value, int) and value.bit_length() > 1000
    shown = "a number of over 300 digits" if huge else reprlib.repr(value)
    raise InvalidInputError(f"{name} {fault}; got {shown}.", *advice)


def number(value: Any, name: str) -> float:
    """A finite real number."""
    if value is None or value is np.ma.masked or type(value).__name__ == "NAType":
        refuse(name, "is missing", value)
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool | np.bool_):
        refuse(name, "must be a number, not a boolean", value)
    if isinstance(value, str | bytes):
        refuse(name, "must be a number, not text", value)
    if isinstance(value, complex | np.complexfloating) or not isinstance(value, Number):
        refuse(name, "must be a single number", value)
    real = float(max(min(value, 1e308), -1e308) if isinstance(value, int) else value)  # type: ignore[arg-type]
    if math.isnan(real):
        refuse(name, "is missing", value)
    if math.isinf(real):
        refuse(name, "must be finite", value)
    return real


def whole(
    value: Any, name: str, low: int = 0, high: int = MAX_INDIVIDUALS, if_fraction: str = ""
) -> int:
    """A whole number from `low` to `high`; 51.0 is one."""
    if type(value) is not int:
        number(value, name)
    integer = int(value)
    if integer != value:
        refuse(name, "must be a whole number", value, if_fraction)
    if integer < low:
        refuse(name, f"must be at least {low}" if low else "must not be negative", value)
    if integer > high:
        refuse(name, f"is above the limit of {high}", value)
    return integer


def count(value: Any, name: str) -> int:
    """A number of patients."""
    return whole(value, name, if_fraction=NO_WEIGHTS)


def probability(value: Any, name: str) -> float:
    """A number strictly between 0 and 1."""
    real = number(value, name)
    if not 0 < real < 1:
        refuse(name, "must lie strictly between 0 and 1", value)
    return real


def margin(value: Any) -> float:
    """A non-inferiority margin."""
    real = number(value, "margin")
    if not 0 <= real < 1:
        refuse("margin", "must be at least 0 and below 1 (0.05 is 5 percentage points)", value)
    return real


def seed(value: Any) -> int:
    """A seed that R takes. None gives a fresh one, so that it can be reported."""
    if value is None:
        return int(np.random.default_rng().integers(MAX_SEED))
    return whole(value, "seed", -MAX_SEED, MAX_SEED)


def choice(value: Any, name: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        refuse(name, "must be one of " + ", ".join(map(repr, choices)), value)
    return value


def flag(value: Any, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        refuse(name, "must be True or False", value)
    return bool(value)


def listed(value: Any) -> list[Any]:
    """Let one value stand for a list of one."""
    if value is None:
        return []
    return [value] if isinstance(value, str) or not np.iterable(value) else list(value)


def tables(values: Any, name: str, cells: Sequence[str] = CELLS, *, batch: bool = False) -> Array:
    """Counts as whole numbers of shape ``(M, cells)``, or ``(B, M, cells)`` for a batch."""
    size = len(cells)
    shapes = f"(B, M, {size}) or (B, {size})" if batch else f"({size},) or (M, {size})"
    for axis in ("columns", "index"):  # a frame or series that names its cells, in any order
        labels = getattr(values, axis, None)
        if labels is not None and not callable(labels) and set(labels) == set(cells):
            values = values[list(cells)]
    if isinstance(values, np.ndarray) and np.any(getattr(values, "mask", False)):
        values = values.tolist()
    try:
        # NumPy would quietly read True as 1 in a list of numbers.
        array = np.asarray(values, dtype=None if isinstance(values, np.ndarray) else object)
    except ValueError:
        refuse(name, f"must have shape {shapes}", "rows of different lengths")
    if array.ndim - batch not in (1, 2) or array.shape[-1] != size or 0 in array.shape[batch:]:
        order = " ".join(cells if size <= 16 else [*cells[:3], "...", cells[-1]])
        refuse(name, f"must have shape {shapes}, in the order {order}", array.shape)
    if array.ndim - batch == 1:
        array = array[..., None, :]

    def describe(flat_index: int) -> str:
        *table, pattern, cell = np.unravel_index(flat_index, array.shape)
        return f"{cells[int(cell)]} of pattern {pattern + 1}" + "".join(
            f" in tables[{b}]" for b in table
        )

    array = _whole_array(array, describe)
    if array.size:
        whole(int(array.sum(axis=(-2, -1)).max()), "The number of individuals")
    return array


def _whole_array(array: Array, describe: Callable[[int], str]) -> Array:
    kind = array.dtype.kind
    if kind == "O" and set(map(type, array.flat)) == {int}:
        kind = "i"
    suspects: Collection[int] = range(array.size)
    if kind in "iuf":
        valid = (array >= 0) & (array <= MAX_INDIVIDUALS)
        if kind == "f":
            valid &= array == np.floor(array)
        suspects = () if valid.all() else np.flatnonzero(~valid)
    for index in suspects:
        count(array.flat[index], describe(index))
    return array.astype(np.int64, copy=False)
