"""Arrays, as the columns and options of `Study.from_data`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..._common import checks
from ..._common.errors import InvalidInputError, unsupported
from ..._common.notices import Advice
from ..._common.options import Option
from ..formats.frames import is_arrow
from ..values.numerals import marks_that_fit, span, spelling
from ..values.scales import COMPARE
from ..values.words import fold
from .conditions import parse_threshold

_TRUTH = "y_true"
_CALL = 'Study.from_arrays(y_true, {"old": a, "new": b})'
UNNAMED_TESTS = f"The tests need names. Pass a mapping or a pandas frame: {_CALL}."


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
    for role in ("covariates", "continuous", "subgroups"):
        given = options.get(role)
        names_covariates = role == "continuous" and not _has_columns(given)
        if names_covariates and not all(isinstance(name, str) for name in checks.listed(given)):
            names_covariates = False  # it is a bare array, which is refused below
        if given is not None and not names_covariates:
            named = _named(given, f'{role}= must map names to arrays, such as {{"age": age}}.')
            known = dict(columns)  # a covariate may be a factor of the subgroups too
            columns += [(name, own) for name, own in named if known.get(name) is not own]
            options[role] = [name for name, _ in named]
    for role in ("count", "cluster", "reader"):
        if role == "cluster" and _has_columns(options.get(role)):
            named = _named(options[role], "")
            columns += named
            options[role] = [name for name, _ in named]
        elif options.get(role) is not None:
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
    if type(given).__name__ == "LazyFrame" or is_arrow(given):
        return False
    return isinstance(given, Mapping) or hasattr(given, "columns")


def _named(given: Any, refusal: str) -> list[tuple[str, Any]]:
    if not _has_columns(given):
        raise InvalidInputError(refusal, code="wrong-call")
    names = given if isinstance(given, Mapping) else given.columns
    return [(str(name), given[name]) for name in names]


def _one_column(name: str, values: Any) -> Any:
    """Tensors become arrays, and a matrix with one column becomes that column."""
    if isinstance(values, pd.DataFrame) and values.shape[1] == 1:
        return values.iloc[:, 0]  # with its index, which must be that of the others
    if (
        not hasattr(values, "__array__")
        or is_arrow(values)
        or type(values).__name__ in ("Series", "Categorical")
    ):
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
            scores = [name for name in options["tests"] if not _are_true_or_false(data[name])]
            for name in scores:
                _check_keeps_calls(name, data[name], _at_least(thresholds))
            thresholds = dict.fromkeys(scores or options["tests"], thresholds)
        found["thresholds"] = {name: _at_least(rule) for name, rule in thresholds.items()}
    measured = set(map(fold, thresholds or ()))
    coded = [name for name in (options["disease"], *options["tests"]) if fold(name) not in measured]
    served = dict.fromkeys(("positive", "negative", "others"), coded)
    for option, names in (served | {"indeterminate": options["tests"]}).items():
        codes = options.get(option)
        if codes is not None:
            found[option] = codes if isinstance(codes, Mapping) else dict.fromkeys(names, codes)
    for side, other in [("positive", "negative"), ("negative", "positive")]:
        if side in found and other not in found and not isinstance(options[side], Mapping):
            found[other] = _other_class(options[side], options["disease"], coded, data)
            break
    return found


def _distinct(values: Any) -> list[Any]:
    """The values that are not missing. What is not a column has none, and is refused later."""
    try:
        return list(
            (values.to_pandas() if is_arrow(values) else pd.Series(values)).dropna().unique()
        )
    except (TypeError, ValueError):
        return []


def _are_true_or_false(values: Any) -> bool:
    distinct = _distinct(values)
    return bool(distinct) and all(isinstance(value, bool | np.bool_) for value in distinct)


def _check_keeps_calls(name: str, values: Any, rule: Any) -> None:
    """A threshold that is meant for another test's scores must not change results of 0 and 1."""
    distinct = _distinct(values)[:3]
    if not distinct or not set(map(spelling, distinct)) <= {"0", "1"}:
        return
    sign, bound, _ = parse_threshold(name, rule)
    number, _ = span(bound, "," if marks_that_fit(bound) == "," else ".")
    if COMPARE[sign](0, number) or not COMPARE[sign](1, number):
        unsupported(
            f"{name!r} has only the values 0 and 1, and the threshold {rule} would not keep 1 as "
            "positive and 0 as negative.",
            Advice(
                "Give a threshold to each test that needs one, by its name",
                Option("thresholds", rule, "NAME"),
            ),
        )


def _other_class(
    codes: Any, disease: str, coded: Sequence[str], data: Mapping[str, Any]
) -> dict[str, Any]:
    """The other one of the two classes of y_true, for each test that never gives the named one."""
    named, classes = set(map(spelling, checks.listed(codes))), _distinct(data[disease])
    others = [value for value in classes if spelling(value) not in named]
    if len(classes) != 2 or len(others) != 1:
        return {}
    only_other = [spelling(others[0])]
    return {
        name: others for name in coded if list(map(spelling, _distinct(data[name]))) == only_other
    }


def _at_least(rule: Any) -> Any:
    if getattr(rule, "ndim", None) == 0:
        rule = rule.item()
    return f">={rule}" if isinstance(rule, Real) and not isinstance(rule, bool) else rule
