"""Arrays, as the columns and options of `Study.from_data`."""

from __future__ import annotations

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from ..._common.errors import InvalidInputError
from ..values.words import fold

_TRUTH = "y_true"
_CALL = 'Study.from_arrays(y_true, {"old": a, "new": b})'
UNNAMED_TESTS = f"The tests need names: {_CALL}."


def as_table(y_true: Any, tests: Any, options: Mapping[str, Any]) -> tuple[Any, dict[str, Any]]:
    """The columns, and the options with each array replaced by its name."""
    options = dict(options)
    if unsupported := sorted({"test1", "test2", "long", "id"} & set(options)):
        raise InvalidInputError(
            f"{unsupported[0]}= is for Study.from_data. Here, call {_CALL}.", code="wrong-call"
        )
    named_tests = _named(tests, UNNAMED_TESTS)
    options["tests"] = [name for name, _ in named_tests]
    disease = options.setdefault("disease", _name_of_truth(y_true, options))
    if not isinstance(disease, str):
        raise InvalidInputError(
            f"disease= is the name that reports give y_true. Call {_CALL}.", code="wrong-call"
        )
    columns = [(disease, y_true), *named_tests]
    for role in ("covariates", "continuous"):
        given = options.get(role)
        names_covariates = role == "continuous" and not _has_columns(given)
        if given is not None and not names_covariates:
            named = _named(given, f'{role}= must map names to arrays, such as {{"age": age}}.')
            columns += named
            options[role] = [name for name, _ in named]
    for role in ("count", "cluster", "reader"):
        if options.get(role) is not None:
            columns.append((role, options[role]))
            options[role] = role
    names = [fold(name) for name, _ in columns]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InvalidInputError(
            f"Two arrays have the name {twice[0]!r}. Rename one.", code="duplicate-column"
        )
    data = {name: _one_column(name, values) for name, values in columns}
    return data, options | _by_name(options, data)


def _name_of_truth(y_true: Any, options: Mapping[str, Any]) -> str:
    """That of its series, unless a test has it too, or an option calls it "y_true"."""
    name = getattr(y_true, "name", None)
    if not isinstance(name, str) or fold(name) in ("", *map(fold, options["tests"])):
        return _TRUTH
    if any(isinstance(option, Mapping) and _TRUTH in option for option in options.values()):
        return _TRUTH
    return name


def _has_columns(given: Any) -> bool:
    return isinstance(given, Mapping) or hasattr(given, "columns")


def _named(given: Any, refusal: str) -> list[tuple[str, Any]]:
    if not _has_columns(given):
        raise InvalidInputError(refusal, code="wrong-call")
    names = given if isinstance(given, Mapping) else given.columns
    return [(str(name), given[name]) for name in names]


def _one_column(name: str, values: Any) -> Any:
    """Tensors become arrays, and a matrix with one column becomes that column."""
    if not hasattr(values, "__array__") or type(values).__name__ in ("Series", "Categorical"):
        return values
    array = np.asanyarray(values)
    if array.shape[1:] == (1,):
        return array[:, 0]
    if array.shape[1:] == (2,):
        raise InvalidInputError(
            f"{name!r} has two columns. If they come from predict_proba, pass the column of the "
            "positive class, usually [:, 1], and give thresholds=.",
            code="not-a-column",
        )
    return array


def _by_name(options: Mapping[str, Any], data: Mapping[str, Any]) -> dict[str, Any]:
    """One threshold serves every test that is not true or false, and one code every other array."""
    found: dict[str, Any] = {}
    thresholds = options.get("thresholds")
    if thresholds is not None:
        if not isinstance(thresholds, Mapping):
            scores = [name for name in options["tests"] if np.asarray(data[name]).dtype != bool]
            thresholds = dict.fromkeys(scores or options["tests"], thresholds)
        found["thresholds"] = {name: _at_least(rule) for name, rule in thresholds.items()}
    measured = set(map(fold, thresholds or ()))
    coded = [name for name in (options["disease"], *options["tests"]) if fold(name) not in measured]
    for side in ("positive", "negative"):
        codes = options.get(side)
        if codes is not None:
            found[side] = codes if isinstance(codes, Mapping) else dict.fromkeys(coded, codes)
    return found


def _at_least(rule: Any) -> Any:
    return f">={rule}" if isinstance(rule, Real) and not isinstance(rule, bool) else rule
