"""A study's covariates as strata to report, and as columns of a model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._common import checks
from .._common.errors import InvalidInputError
from .._inference.cells import Array

if TYPE_CHECKING:
    from .._study import Study

MAX_MAIN_EFFECTS = 200
MAX_COEFFICIENTS = 2000


def _categorical(study: Study) -> list[str]:
    return [name for name in study.covariates if name not in study.continuous]


def stratum_of(study: Study, by: Sequence[str] | None = None) -> Array:
    """For each pattern, its place among those that these covariates make alone.

    By default they are all the categorical covariates.
    """
    names = _categorical(study) if by is None else by
    if len(names) == len(study.covariates):
        return np.arange(study.size)
    columns = [study.covariates[name] for name in names]
    places: dict[tuple[Any, ...], int] = {}
    keys = zip(*columns, strict=True) if columns else [()] * study.size
    return np.array([places.setdefault(key, len(places)) for key in keys])


def stratum_labels(study: Study, by: Sequence[str] | None = None) -> list[str]:
    names = _categorical(study) if by is None else by
    labels = pattern_labels({name: study.covariates[name] for name in names})
    if not names:
        return labels
    return [labels[i] for i in np.unique(stratum_of(study, by), return_index=True)[1]]


class Terms(NamedTuple):
    names: list[str]
    columns: Array  # with a row for each pattern
    back: Array  # takes coefficients of these columns to coefficients in the user's units


def design_matrix(study: Study, *, main_effects: bool) -> Terms:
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


def _is_numbered(study: Study) -> bool:
    """Whether the rows of counts had no names, and so are "Pattern: 1" and so on."""
    return all(str(level).isdigit() for level in study.covariates.get("Pattern", ["none"]))


def subgroup_name(study: Study, label: str) -> str:
    """A pattern's label, as a report writes it."""
    return label.replace("Pattern: ", "Subgroup ", 1) if _is_numbered(study) else label


def covariate_names(study: Study) -> list[str]:
    numbered = _is_numbered(study)
    return ["the subgroup" if numbered and name == "Pattern" else name for name in study.covariates]


def pattern_labels(covariates: Mapping[str, Sequence[Any]]) -> list[str]:
    columns = [[f"{name}: {value}" for value in values] for name, values in covariates.items()]
    return [", ".join(parts) for parts in zip(*columns, strict=True)] or ["All"]


def checked_covariates(
    covariates: Mapping[str, Sequence[Any]] | None, continuous: Sequence[str], patterns: int
) -> dict[str, tuple[Any, ...]]:
    if covariates is not None and not isinstance(covariates, Mapping):
        checks.refuse("covariates", "must map each name to its values", covariates)
    if not covariates:
        covariates = {"Pattern": range(1, patterns + 1)} if patterns > 1 else {}
    checked: dict[str, tuple[Any, ...]] = {}
    for key, given in covariates.items():
        name, values = str(key), checks.listed(given)
        if len(values) != patterns:
            checks.refuse(f"Covariate {name!r}", f"needs {patterns} values, one a pattern", values)
        if name not in continuous:
            checked[name] = tuple(map(str, values))
        elif set(map(type, values)) == {float} and np.isfinite(values).all():
            checked[name] = tuple(values)
        else:
            checked[name] = tuple(checks.number(value, f"Covariate {name!r}") for value in values)
    if len(set(continuous) & set(checked)) < len(continuous):
        checks.refuse("continuous", "must name covariates of the study, once each", continuous)
    if checked and not continuous and len(set(zip(*checked.values(), strict=True))) < patterns:
        raise InvalidInputError("Two patterns have the same covariate values. Add their counts.")
    return checked
