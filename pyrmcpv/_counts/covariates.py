"""A study's covariates as strata to report, and as columns of a model."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._common import checks
from .._inference.cells import Array
from .observations import Observations, pattern_labels

MAX_MAIN_EFFECTS = 200
MAX_COEFFICIENTS = 2000


def stratum_of(study: Observations) -> Array:
    """For each pattern, its place among those that the categorical covariates make alone."""
    if not study.continuous:
        return np.arange(study.size)
    columns = [values for name, values in study.covariates.items() if name not in study.continuous]
    places: dict[tuple[Any, ...], int] = {}
    keys = zip(*columns, strict=True) if columns else [()] * study.size
    return np.array([places.setdefault(key, len(places)) for key in keys])


def stratum_labels(study: Observations) -> list[str]:
    categorical = {k: v for k, v in study.covariates.items() if k not in study.continuous}
    labels = pattern_labels(categorical)
    if not categorical:
        return labels
    return [labels[i] for i in np.unique(stratum_of(study), return_index=True)[1]]


class Terms(NamedTuple):
    names: list[str]
    columns: Array  # with a row for each pattern
    back: Array  # takes coefficients of these columns to coefficients in the user's units


def design_matrix(study: Observations, *, main_effects: bool) -> Terms:
    """A factor's first level is its reference, and a continuous column is standardised."""
    factors: Mapping[str, Sequence[Any]] = study.covariates
    if not main_effects:
        factors = {"": study.patterns}
    levels = {
        k: list(dict.fromkeys(v))[1:] for k, v in factors.items() if k not in study.continuous
    }
    size = 1 + len(study.continuous) + sum(map(len, levels.values()))
    limit = MAX_MAIN_EFFECTS if main_effects else MAX_COEFFICIENTS
    checks.whole(size, "The number of covariate terms", high=limit)
    names, columns, back = ["Intercept"], [np.ones(study.size)], np.eye(size)
    for name, values in factors.items():
        column = np.array(values)
        if name in study.continuous:
            scale = column.std() if np.ptp(column) else 1
            back[[0, len(names)], len(names)] = -column.mean() / scale, 1 / scale
            names.append(name)
            columns.append((column - column.mean()) / scale)
        for level in levels.get(name, []):
            names.append(f"{name}: {level}" if main_effects else level)
            columns.append(column == level)
    return Terms(names, np.column_stack(columns), back)


def _is_numbered(study: Observations) -> bool:
    """Whether the rows of counts had no names, and so are "Pattern: 1" and so on."""
    return all(str(level).isdigit() for level in study.covariates.get("Pattern", ["none"]))


def subgroup_name(study: Observations, label: str) -> str:
    """A pattern's label, as a report writes it."""
    return label.replace("Pattern: ", "Subgroup ", 1) if _is_numbered(study) else label


def covariate_names(study: Observations) -> list[str]:
    numbered = _is_numbered(study)
    return ["the subgroup" if numbered and name == "Pattern" else name for name in study.covariates]
