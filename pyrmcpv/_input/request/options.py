"""Which columns the user asked for, in which roles, and how to read their values."""

from __future__ import annotations

import csv
import datetime
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

from ..._common import checks
from ..._common.errors import InvalidInputError, unsupported
from ..._common.notices import Advice
from ..._common.options import Option
from ..._counts.further import TREATMENTS
from ..formats.header import spelt
from ..formats.placeholders import PLACEHOLDER, Parts
from ..formats.wanted import Wanted
from ..values.words import fold, tidy
from .conditions import Condition, parse_filter, parse_threshold
from .definitions import Exists, best_reading, possible_columns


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
        cuts: Mapping[str, Sequence[Any] | str] | None = None,
        continuous: Sequence[str] = (),
        subgroups: Sequence[str] = (),
        count: str | None = None,
        cluster: str | Sequence[str] | None = None,
        reader: str | None = None,
        unverified: bool = False,
        positive: Mapping[str, Any] | None = None,
        negative: Mapping[str, Any] | None = None,
        thresholds: Mapping[str, str] | None = None,
        others: Mapping[str, str] | None = None,
        indeterminate: Mapping[str, Any] | None = None,
        indeterminate_as: str | None = None,
        missing: str = "raise",
        missing_values: Sequence[Any] | Mapping[str, Any] = (),
        where: Sequence[str] = (),
        exclude: Sequence[str] = (),
        parts: Mapping[str, Sequence[Any]] | None = None,
        long: Sequence[str] = (),
        id: Sequence[str] = (),
        skip_footer: int = 0,
        decimal: str | None = None,
        names: Mapping[str, str] | None = None,
    ) -> None:
        self.missing = checks.choice(missing, "missing", ("raise", "drop", "wrong"))
        self.decimal = decimal and checks.choice(decimal, "decimal", (".", ","))
        self.unverified = checks.flag(unverified, "unverified")
        self.positive = _by_column(positive, "positive")
        self.negative = _by_column(negative, "negative")
        self.indeterminate = _by_column(indeterminate, "indeterminate")
        self.indeterminate_as = _treatment(indeterminate_as, bool(self.indeterminate))
        self.thresholds = {k: parse_threshold(k, v) for k, v in _one_each(thresholds, "thresholds")}
        self.others = {
            key: checks.choice(side, f"others for {key!r}", ("positive", "negative")) == "positive"
            for key, side in _one_each(others, "others")
        }
        self.missing_anywhere, self.missing_in = _missing_codes(missing_values)
        sides = {"positive": self.positive, "negative": self.negative}
        _check_codes_differ(sides | {"indeterminate": self.indeterminate})
        _check_codes_differ({"indeterminate": self.indeterminate, "missing": self.missing_in})
        self._filters = [parse_filter(text, "where") for text in checks.listed(where)]
        self._exclusions = [parse_filter(text, "exclude") for text in checks.listed(exclude)]
        self.parts = checked_parts(parts)
        self.cuts = _cuts(cuts)
        self.continuous = set(map(fold, checks.listed(continuous)))
        self.subgroups = list({fold(name): name for name in _names(subgroups)}.values())
        factors = set(map(fold, self.subgroups))
        if both := self.continuous & (set(self.cuts) - factors):
            raise InvalidInputError(
                f"Column {min(both)!r} cannot be both cut and continuous.",
                code="unsupported-combination",
            )

        self.disease, self.tests = str(disease), _tests(test1, test2, tests)
        self.covariates = _names(covariates)
        implied = [name for name in _names(list(cuts or ())) if fold(name) not in factors]
        implied += _names(continuous)
        self.covariates += [n for n in implied if fold(n) not in map(fold, self.covariates)]
        self.count, self.reader = (None if name is None else str(name) for name in (count, reader))
        self.cluster = _names(cluster)
        self.long, self.id = _names(long), _names(id)
        if len(self.long) not in (0, 2) or bool(self.long) != bool(self.id):
            raise InvalidInputError(
                "Long form needs both of the following.",
                Advice(
                    "Name two columns: that of the test's name, and that of its result",
                    Option("long"),
                ),
                Advice("Name the columns that say which rows belong together", Option("id")),
                code="unsupported-combination",
            )
        self._check_roles()
        self.names = {column: tidy(name) for column, name in _one_each(names, "names")}
        texts = [self.disease, *self.tests]
        self._check_options_have_columns([name for t in texts for name in possible_columns(t)])
        self.skip_footer = checks.whole(skip_footer, "skip_footer")
        units = [*self.cluster, *self.patient(lambda _: False), *checks.listed(self.reader)]
        self.identifiers = set(map(fold, [*self.id, *units]))
        ranked = [way.column for way in self._conditions() if not way.is_equality]
        defined = [self.disease] if self.long else texts  # by columns of the table
        numbers = [name for text in defined for name in possible_columns(text)]
        numbers += [*self.long[1:], *self.continuous, *self.cuts]
        # The columns whose values may be numbers that are compared by size.
        self.measured = set(map(fold, [*numbers, *ranked])) - self.identifiers
        numeric = [] if self.decimal == "," else [*set(map(fold, numbers)) - self.identifiers]
        in_names = PLACEHOLDER.findall(" ".join(texts)) if self.long else []
        self.wanted = Wanted(
            self._needs,
            defined,
            self.subgroups,
            numeric,
            self.skip_footer,
            identifiers=True,
            parts=self.parts,
            made=list(map(fold, in_names)),
        )

    def patient(self, exists: Exists) -> list[str]:
        """The columns that name the patient. Commas separate them, unless that is a name too."""
        if len(self.cluster) == 1 and "," in self.cluster[0] and not exists(self.cluster[0]):
            return [tidy(name) for name in next(csv.reader(self.cluster))]
        return self.cluster

    def _needs(self, exists: Exists) -> list[str]:
        defined = self.wanted.texts
        names = [name for text in defined for name in best_reading(text, exists).columns]
        if self.long:  # the reference may be among the rows instead
            names = list(filter(exists, names))
        names += [name for role, name in self._roles() if role != "cluster" and name not in defined]
        conditions = [*self.filters(exists), *self.exclusions(exists)]
        return [*names, *self.patient(exists), *self.id, *(each.column for each in conditions)]

    def filters(self, exists: Exists) -> list[Condition]:
        return [_meant(ways, exists) for ways in self._filters]

    def exclusions(self, exists: Exists) -> list[Condition]:
        return [_meant(ways, exists) for ways in self._exclusions]

    def _conditions(self) -> list[Condition]:
        """Every reading of each filter and of each exclusion."""
        return [way for ways in (*self._filters, *self._exclusions) for way in ways]

    @property
    def has_filters(self) -> bool:
        return bool(self._conditions())

    def missing_codes(self, columns: Sequence[str] | None = None) -> list[Any]:
        """Those of a column with these names, or else those of any column."""
        keys = self.missing_in if columns is None else map(fold, columns)
        own = [code for key in keys for code in self.missing_in.get(key, [])]
        return self.missing_anywhere + own

    def _test_roles(self) -> list[tuple[str, str]]:
        return [(f"test{i}", name) for i, name in enumerate(self.tests, 1)]

    def _roles(self) -> list[tuple[str, str]]:
        """Each column's role and name."""
        roles = [("disease", self.disease)]
        roles += [("long", name) for name in self.long] or self._test_roles()
        roles += [("a covariate", name) for name in self.covariates]
        roles += [("count", name) for name in checks.listed(self.count)]
        if len(self.cluster) == 1:  # of several, one may be a covariate too, such as the site
            roles.append(("cluster", self.cluster[0]))
        return roles + [("reader", name) for name in checks.listed(self.reader)]

    def _check_roles(self) -> None:
        of_patient = [("cluster", name) for name in self.patient(lambda _: False)]
        others = [role for role in self._roles() if role[0] not in ("a covariate", "cluster")]
        of_results = [role for role in self._roles() if role[0] != "a covariate"]
        factors = [("subgroups", name) for name in self.subgroups]
        for group in (self._roles(), self._test_roles(), others + of_patient, of_results + factors):
            taken: dict[str, str] = {}
            for role, name in group:
                if not fold(name):
                    checks.refuse(role, "must name a column", name)
                if fold(name) in taken:
                    raise InvalidInputError(
                        f"Column {name!r} is given two roles: {taken[fold(name)]} and {role}.",
                        code="two-roles",
                    )
                taken[fold(name)] = role

    def check_coded(self, columns: Sequence[str]) -> None:
        """Codes and thresholds must be for these columns of results."""
        coded = {
            *self.positive,
            *self.negative,
            *self.thresholds,
            *self.others,
            *self.indeterminate,
        }
        if stray := coded - set(map(fold, columns)):
            raise InvalidInputError(
                f"Codes or a threshold are given for {min(stray)!r}, which is not the disease or a "
                "test column.",
                code="option-for-unused-column",
            )

    def _check_options_have_columns(self, results: Sequence[str]) -> None:
        self.check_coded([*results, *self.long[1:]])
        others = [*results, *(name for _, name in self._roles()), *self.id, *self.subgroups]
        others += [*self.patient(lambda _: False), *(way.column for way in self._conditions())]
        if stray := set(self.missing_in) - set(map(fold, others)):
            raise InvalidInputError(
                f"Missing values are given for {min(stray)!r}, which is not a column in use.",
                code="option-for-unused-column",
            )


def _treatment(name: str | None, is_needed: bool) -> str:
    if name is None:
        return ""  # it is asked for once it is known that a test has such codes
    if not is_needed:
        unsupported(
            "A treatment of indeterminate results is given, but no value is marked as one.",
            Advice("Name those values", Option("indeterminate", "VALUE", "COLUMN")),
        )
    return checks.choice(name, "indeterminate_as", TREATMENTS)


def _check_codes_differ(by_meaning: Mapping[str, Mapping[str, Sequence[Any]]]) -> None:
    for (one, first), (other, second) in combinations(by_meaning.items(), 2):
        for key in first.keys() & second.keys():
            if twice := set(map(fold, first[key])) & set(map(fold, second[key])):
                raise InvalidInputError(
                    f"{min(twice)!r} is given as both {one} and {other} for {key!r}.",
                    code="conflicting-codes",
                )


def _names(given: Any) -> list[str]:
    return list(map(str, checks.listed(given)))


def _meant(ways: Sequence[Condition], exists: Exists) -> Condition:
    """The first reading whose column exists, or else the first."""
    return next((way for way in ways if exists(way.column)), ways[0])


def checked_parts(option: Mapping[str, Any] | None) -> Parts:
    values, columns = {}, {}
    for key, given in _by_column(option, "parts").items():
        texts = list(map(spelt, given))
        if not all(texts) or not 0 < len(set(map(fold, texts))) == len(texts):
            checks.refuse(f"The parts of {key!r}", "must differ, and not be empty", given)
        if key.startswith("{") and PLACEHOLDER.fullmatch(key):
            values[key[1:-1]] = texts
        elif PLACEHOLDER.search(key):
            columns[key] = texts
        else:
            values[key] = texts
    for key, names in columns.items():
        first, *others = PLACEHOLDER.findall(key)
        if others or len(values.get(first, ())) != len(names):
            rule = f"must be one for each of the parts that are given for {first!r} alone"
            checks.refuse(f"The columns of {key!r}", rule, names)
    return Parts(values, columns)


def _tests(test1: str | None, test2: str | None, tests: Sequence[str]) -> list[str]:
    pair, names = [name for name in (test1, test2) if name is not None], _names(tests)
    if (pair and names) or (len(pair) < 2 and not names):
        raise InvalidInputError(
            Advice(
                "Name the tests in only one of two ways. Either name two",
                Option("test1"),
                Option("test2"),
            ),
            Advice("Or name any number of tests", Option("tests")),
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


def _cuts(option: Mapping[str, Any] | None) -> dict[str, list[Any] | str]:
    """Text is left for the column to read, as it may be dates, percentages or decimal commas."""
    cuts: dict[str, list[Any] | str] = dict(_by_column(option, "cuts"))
    for column, points in cuts.items():
        if not points:
            checks.refuse(f"The cut points of {column!r}", "must be increasing numbers", points)
        for point in points:
            if not isinstance(point, str | datetime.date):
                checks.number(point, f"A cut point of {column!r}")
    texts = {fold(column): text for column, text in (option or {}).items() if isinstance(text, str)}
    return cuts | texts
