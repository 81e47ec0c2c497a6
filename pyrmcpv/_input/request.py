"""Which columns the user asked for, in which roles, and how to read their values."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from .. import _checks as checks
from .._errors import InvalidInputError
from .header import Wanted
from .words import fold, tidy

_SIGNS = str.maketrans({"\u2265": ">=", "\u2264": "<=", "\u2260": "!="})
_FILTER = re.compile(r"(.+?)(>=|<=|!=|==|=|>|<)(.*)")
_THRESHOLD = re.compile(r"(>=|<=|>|<)(?!=)(.+)")


class Condition(NamedTuple):
    """Parsed, and never evaluated as code."""

    sign: str
    bound: str
    column: str = ""

    def __str__(self) -> str:
        return f"{self.column} {self.sign} {self.bound}".strip()


class Request:
    """The checked options of `Study.from_data`. Options by column are keyed by folded name."""

    def __init__(
        self,
        *,
        disease: str,
        test1: str | None = None,
        test2: str | None = None,
        tests: Sequence[str] = (),
        covariates: Sequence[str] = (),
        cuts: Mapping[str, Sequence[float]] | None = None,
        continuous: Sequence[str] = (),
        count: str | None = None,
        cluster: str | None = None,
        unverified: bool = False,
        positive: Mapping[str, Any] | None = None,
        negative: Mapping[str, Any] | None = None,
        thresholds: Mapping[str, str] | None = None,
        others: Mapping[str, str] | None = None,
        missing: str = "raise",
        missing_values: Sequence[Any] | Mapping[str, Any] = (),
        where: Sequence[str] = (),
        long: Sequence[str] = (),
        id: Sequence[str] = (),
        skip_footer: int = 0,
        decimal: str | None = None,
    ) -> None:
        self.drop = checks.choice(missing, "missing", ("raise", "drop")) == "drop"
        self.decimal = decimal and checks.choice(decimal, "decimal", (".", ","))
        self.unverified = checks.flag(unverified, "unverified")
        self.positive = _by_column(positive, "positive")
        self.negative = _by_column(negative, "negative")
        for key in self.positive.keys() & self.negative.keys():
            if twice := set(map(fold, self.positive[key])) & set(map(fold, self.negative[key])):
                raise InvalidInputError(
                    f"{min(twice)!r} is given as both positive and negative for {key!r}."
                )
        self.thresholds = {k: _threshold(k, v) for k, v in _one_each(thresholds, "thresholds")}
        self.others = {
            key: checks.choice(side, f"others for {key!r}", ("positive", "negative")) == "positive"
            for key, side in _one_each(others, "others")
        }
        self.missing_anywhere, self.missing_in = _missing_codes(missing_values)
        self.where = list(map(_filter, checks.listed(where)))
        self.cuts = {key: _points(key, points) for key, points in _by_column(cuts, "cuts").items()}
        self.continuous = set(map(fold, checks.listed(continuous)))
        if both := self.continuous & set(self.cuts):
            raise InvalidInputError(f"Column {min(both)!r} cannot be both cut and continuous.")

        self.disease, self.tests = str(disease), _tests(test1, test2, tests)
        self.covariates = _names(covariates)
        implied = _names([*(cuts or ()), *checks.listed(continuous)])
        self.covariates += [n for n in implied if fold(n) not in map(fold, self.covariates)]
        self.count, self.cluster = (
            None if name is None else str(name) for name in (count, cluster)
        )
        self.long, self.id = _names(long), _names(id)
        if len(self.long) not in (0, 2) or bool(self.long) != bool(self.id):
            raise InvalidInputError(
                "Long form needs long= (--long) with two columns, the test's name and its result, "
                "and id= (--id) with the columns that say which rows belong together."
            )
        columns = self._columns()
        measured = [self.disease, *(self.long[1:] or self.tests), *self.continuous, *self.cuts]
        identifiers = set(map(fold, self.id))
        numeric = [] if self.decimal == "," else [*set(map(fold, measured)) - identifiers]
        self.wanted = Wanted(
            [[[name]] for name in columns.values()],
            numeric,
            checks.whole(skip_footer, "skip_footer"),
        )

    def _columns(self) -> dict[str, str]:
        """By folded name. It checks that each has one role, and that each option has a column."""
        tests = [(f"test{i}", name) for i, name in enumerate(self.tests, 1)]
        roles = [("disease", self.disease), *[("long", name) for name in self.long]]
        roles += [] if self.long else tests
        roles += [("a covariate", name) for name in self.covariates]
        optional = {"count": self.count, "cluster": self.cluster}
        roles += [(role, name) for role, name in optional.items() if name is not None]
        for group in (roles, tests):
            taken: dict[str, str] = {}
            for role, name in group:
                if not fold(name):
                    checks.refuse(role, "must name a column", name)
                if fold(name) in taken:
                    raise InvalidInputError(
                        f"Column {name!r} is given two roles: {taken[fold(name)]} and {role}."
                    )
                taken[fold(name)] = role
        columns: dict[str, str] = {}
        for name in [*(name for _, name in roles), *self.id, *(c.column for c in self.where)]:
            columns.setdefault(fold(name), name)
        results = set(map(fold, [self.disease, *self.tests, *self.long[1:]]))
        if stray := {*self.positive, *self.negative, *self.thresholds, *self.others} - results:
            raise InvalidInputError(
                f"Codes or a threshold are given for {min(stray)!r}, which is not the disease or a "
                "test column."
            )
        if stray := set(self.missing_in) - results - set(columns):
            raise InvalidInputError(
                f"Missing values are given for {min(stray)!r}, which is not a column in use."
            )
        return columns


def _names(given: Any) -> list[str]:
    return list(map(str, checks.listed(given)))


def _tests(test1: str | None, test2: str | None, tests: Sequence[str]) -> list[str]:
    pair, names = [name for name in (test1, test2) if name is not None], _names(tests)
    if (pair and names) or len(pair or names) < 2:
        raise InvalidInputError(
            "Name the tests either with test1= and test2= (--test1, --test2), or with tests= "
            "(--test, twice or more)."
        )
    checks.whole(len(names), "The number of tests", high=checks.MAX_TESTS)
    return _names(pair or names)


def _by_column(option: Mapping[str, Any] | None, name: str) -> dict[str, list[Any]]:
    if option is not None and not isinstance(option, Mapping):
        checks.refuse(name, "must map a column's name to its values", option)
    merged: dict[str, list[Any]] = {}
    for column, values in (option or {}).items():
        merged.setdefault(fold(column), []).extend(checks.listed(values))
    return merged


def _one_each(option: Mapping[str, Any] | None, name: str) -> list[tuple[str, Any]]:
    merged = _by_column(option, name)
    for column, values in merged.items():
        if len(values) != 1:
            checks.refuse(name, f"must have one entry for {column!r}", values)
    return [(column, values[0]) for column, values in merged.items()]


def _missing_codes(given: Any) -> tuple[list[Any], dict[str, list[Any]]]:
    """Those for every column, and those by column. A list may hold both kinds."""
    anywhere, by_column = [], dict[str, list[Any]]()
    for item in [given] if isinstance(given, Mapping) else checks.listed(given):
        if not isinstance(item, Mapping):
            anywhere.append(item)
            continue
        for column, codes in _by_column(item, "missing_values").items():
            by_column.setdefault(column, []).extend(codes)
    return anywhere, by_column


def _threshold(column: str, given: Any) -> Condition:
    if not (parts := _THRESHOLD.fullmatch(tidy(given).translate(_SIGNS))):
        checks.refuse(f"The threshold of {column!r}", "must be like '>=4' or '<35'", given)
    return Condition(parts[1], parts[2].strip())


def _filter(given: Any) -> Condition:
    if not isinstance(given, str) or not (
        parts := _FILTER.fullmatch(tidy(given).translate(_SIGNS))
    ):
        checks.refuse("where", "must be like 'site=north' or 'age>=18'", given)
    return Condition(parts[2].replace("==", "="), parts[3].strip(), parts[1].strip())


def _points(column: str, given: Sequence[Any]) -> list[float]:
    points = [checks.number(point, f"A cut point of {column!r}") for point in given]
    if not points or any(low >= high for low, high in pairwise(points)):
        checks.refuse(f"The cut points of {column!r}", "must be increasing numbers", given)
    return points
