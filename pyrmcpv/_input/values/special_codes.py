"""Labelled codes that are not on their column's scale, such as 9 after 1 to 5.

They are told by where they stand, so the language of the label does not matter.
"""

from __future__ import annotations

import numpy as np

from ..._inference.cells import Array
from .column import Column
from .words import NO_VALUE

_MOST_GRADES = 10  # with more unlabelled values, a column is a measurement


def special_codes(column: Column) -> Array:
    """A mask of the column's values."""
    found = np.zeros(column.size, dtype=bool)
    codes = column.code_number
    labelled = column.present & column.labelled & ~np.isnan(codes)
    if not labelled.any():
        return found
    unlabelled = np.unique(codes[column.present & ~column.labelled])
    if len(unlabelled) > _MOST_GRADES:
        found = _apart_from_measurements(codes, unlabelled)
    else:
        declared = [code for code in column.raw.labels or {} if isinstance(code, int | float)]
        grades = np.unique([*unlabelled, *codes[labelled], *declared])
        found = ~np.isin(codes, _scale_among(grades[~np.isnan(grades)]))
    for i in np.flatnonzero(labelled).tolist():
        if NO_VALUE.search(column.words.get(i, "")):
            found[i] = True
        elif column.shown(i).startswith(column.code(i)) or not np.isnan(column.spans.low[i]):
            found[i] = False  # a label such as "90 or older" says that its code is a number
    return found & labelled


def _apart_from_measurements(codes: Array, measured: Array) -> Array:
    """Any code but 0, or one that is the next step beyond an end, as the ends of a scale are."""
    step = np.median(np.diff(measured))
    below = (measured[0] - step <= codes) & (codes < measured[0]) & (codes >= 0)
    above = (measured[-1] < codes) & (codes <= measured[-1] + step)
    return ~(below | above | (codes == 0))


def _scale_among(codes: Array) -> Array:
    """The longest run of evenly spaced codes. Of two as long, the one that starts nearer 1.

    Runs as long as each other, with a single code left out between them, are one scale.
    """
    if len(codes) < 3:
        return codes
    steps = np.diff(codes)
    if codes[0] > 0 and np.allclose(codes[1:] / codes[:-1], codes[1] / codes[0]):  # titres
        return codes
    runs = np.split(codes, np.flatnonzero(~np.isclose(steps, steps.min())) + 1)
    if len({len(run) for run in runs}) == 1 and steps.max() <= 2 * steps.min():
        return codes
    return max(runs, key=lambda run: (len(run), -abs(run[0] - 1)))
