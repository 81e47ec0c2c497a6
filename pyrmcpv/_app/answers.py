"""The page's state: a recipe that the controls read and change."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from .._api.defaults import without_defaults
from .._api.recipe import Recipe, with_options
from .._api.recipe_options import is_default, keywords, reading_steps
from .._common import checks
from .._input.formats.placeholders import PLACEHOLDER
from .._input.request.definitions import possible_columns
from .._input.values.words import fold

USUAL_MEASURES = ["ppv", "npv"]
EVERY_COLUMN = ""  # the key of the missing values that are not for one column
_BY_COLUMN = (
    "positive",
    "negative",
    "indeterminate",
    "thresholds",
    "others",
    "missing_values",
    "names",
)
_LISTS = (
    "tests",
    "measures",
    "long",
    "id",
    "where",
    "exclude",
    "covariates",
    "subgroups",
    "cluster",
)


class Answers:
    """A blank in a list is a control that has not been answered yet."""

    def __init__(self, recipe: Recipe) -> None:
        self.opened = recipe
        self._options = _for_controls(recipe.options)
        self._shown: set[tuple[str, str | None]] = set()

    def recipe(self) -> Recipe:
        options = copy.deepcopy(self._options)
        for name in _LISTS:
            if isinstance(options.get(name), list):
                options[name] = list(filter(None, options[name]))
        codes = options.get("missing_values", {})
        if EVERY_COLUMN in codes:
            anywhere = codes.pop(EVERY_COLUMN)
            options["missing_values"] = [*anywhere, codes] if codes else anywhere
        if len(options.get("cluster", ())) == 1:
            options["cluster"] = options["cluster"][0]
        return with_options(self.opened, {k: v for k, v in options.items() if v != []})

    @property
    def has_counts(self) -> bool:
        return "counts" in self._options

    def peek(self, name: str, default: Any = None) -> Any:
        return self._options.get(name, default)

    def get(self, name: str, default: Any = None) -> Any:
        """The value of an option that a control is about to show."""
        self._shown.add((name, None))
        return self.peek(name, default)

    def set(self, name: str, value: Any) -> None:
        self._options[name] = value
        if value is None or value in ("", [], {}) or (value is False and name != "header"):
            del self._options[name]

    def peek_entry(self, name: str, key: str, default: Any = None) -> Any:
        entries = self.peek(name, {}).items()
        return next((value for own, value in entries if fold(own) == fold(key)), default)

    def entry(self, name: str, key: str, default: Any = None) -> Any:
        """As `get`, for one column or one measure."""
        self.show_entry(name, key)
        return self.peek_entry(name, key, default)

    def show_entry(self, name: str, key: str) -> None:
        self._shown.add((name, fold(key)))

    def set_entry(self, name: str, key: str, value: Any) -> None:
        entries = {own: old for own, old in self.peek(name, {}).items() if fold(own) != fold(key)}
        self.set(name, entries if value in (None, "", []) else entries | {key: value})
        if name == "indeterminate" and not self.peek(name):
            self.set("indeterminate_as", None)  # an answer goes when its question goes

    def set_place(self, name: str, place: int, value: str) -> None:
        entries = [*self.peek(name, []), *[""] * (place + 1)]
        entries[place] = value
        while entries and not entries[-1]:
            entries.pop()
        self.set(name, entries)

    def start_drawing(self) -> None:
        self._shown.clear()

    def without_control(self) -> Iterator[tuple[str, str | None, Any]]:
        """Each option, or entry of one, that no control has shown in this drawing."""
        for name, value in self._options.items():
            if (name, None) in self._shown:
                continue
            if not isinstance(value, Mapping | list) or name in ("counts", "unverified"):
                yield name, None, value
                continue
            for key in filter(lambda key: (name, fold(key)) not in self._shown, value):
                yield name, key, value[key] if isinstance(value, Mapping) else key

    def remove(self, name: str, key: str | None) -> None:
        if key is None:
            self.set(name, None)
        elif isinstance(self.peek(name), Mapping):
            self.set_entry(name, key, None)
        else:
            self.set(name, [entry for entry in self.peek(name) if entry != key])

    def results(self) -> list[str]:
        """The reference, the tests, and in long form their columns."""
        return list(
            filter(None, [self.peek("disease"), *self.peek("tests", []), *self.peek("long", [])])
        )

    def forget(self, column: str) -> None:
        """This column has lost its role, so the answers about it go too."""
        if not column:
            return
        self.set("missing", None)  # it is asked again if it still applies
        in_use = {fold(name) for text in self.results() for name in possible_columns(text)}
        for name in possible_columns(column):
            if fold(name) not in in_use:
                for option in (*_BY_COLUMN, "parts"):
                    self.set_entry(option, name, None)
        placeholders = list(map(fold, PLACEHOLDER.findall(" ".join(self.results()))))
        for placeholder in PLACEHOLDER.findall(column):
            if fold(placeholder) not in placeholders:
                self.set_entry("parts", placeholder, None)
                if fold(self.peek("reader")) == fold(placeholder):
                    self.set("reader", None)

    def keep_question(self, **data: Any) -> None:
        """Other data take the place of these."""
        of_data = keywords(*reading_steps(self._options))
        self._options = {k: v for k, v in self._options.items() if k not in of_data} | data
        self.opened = replace(self.opened, data=None, guessed=())


def _for_controls(given: Mapping[str, Any]) -> dict[str, Any]:
    """The same options, without their defaults, and each in the one form that its control takes."""
    options = copy.deepcopy(without_defaults(given))
    options = {name: value for name, value in options.items() if not is_default(given, name)}
    if "test1" in options and "tests" not in options:
        options["tests"] = [options.pop(name) for name in ("test1", "test2") if name in options]
    for name in _LISTS:
        if isinstance(options.get(name), str):
            options[name] = [options[name]]
    if "measures" in options:
        options["measures"] = [name.strip().lower() for name in options["measures"]]
    if options.get("measures") == USUAL_MEASURES and "method" in options:
        del options["measures"]
    codes = options.pop("missing_values", [])
    for entry in [codes] if isinstance(codes, Mapping) else checks.listed(codes):
        by_column = entry if isinstance(entry, Mapping) else {EVERY_COLUMN: entry}
        for column, own in by_column.items():
            options.setdefault("missing_values", {}).setdefault(column, []).extend(
                checks.listed(own)
            )
    return options
