"""Counts that are typed into a grid, for one test or two, with optional subgroups."""

from __future__ import annotations

from functools import partial
from itertools import product
from typing import Any

from htmltools import Tag, TagChild, tags

from .. import datasets
from .answers import Answers
from .form import Form
from .markup import hint, row
from .numbers import COUNT

_COLORECTAL = datasets.colorectal()
PAPER = {
    "counts": _COLORECTAL.counts.tolist(),
    "tests": list(_COLORECTAL.tests),
    "covariates": {"Subgroup": ["Diabetes", "No diabetes"]},
    "method": "regression",
}
EMPTY = [[None] * 8]
_NUMBERS_OF_TESTS = {"2": "Two tests, in the same patients", "1": "One test"}
_MOST_SUBGROUPS = 6
_GROUPS = ("With the disease", "Without the disease")
_WHY_PAIRED = (
    "Those two tables are not enough. They say how often each test was right, but not whether the "
    "tests were right in the same patients, and the comparison rests on the patients in whom the "
    "tests disagree. The same two tables can give a small p-value or a large one. Go back to the "
    "list of patients and count the four combinations of results, or ask the authors for that "
    "paired table. With only the separate tables, you can still describe each test by itself: "
    'choose "One test" above.'
)


class TypedCounts:
    def __init__(self, answers: Answers) -> None:
        self._answers, counts = answers, answers.peek("counts")
        self._rows = counts if counts and isinstance(counts[0], list) else [counts]
        self._tests = answers.peek("tests") or ["Test 1", "Test 2"]
        covariates = answers.peek("covariates", {"Subgroup": []})
        self._factor, labels = next(iter(covariates.items()))
        self._labels = labels or [str(k + 1) for k in range(len(self._rows))]
        is_even = all(len(own) == 2 * 2 ** len(self._tests) for own in self._rows)
        self._fits = is_even and len(self._tests) <= 2 and len(covariates) == 1
        self._fits &= len(self._rows) == len(self._labels) <= _MOST_SUBGROUPS

    def questions(self, form: Form) -> list[TagChild]:
        slot = form.slot("counts")
        if not self._fits:
            return [hint("The counts come from the analysis file, and are listed below."), slot]
        for name in ("counts", "tests", "covariates"):
            self._answers.get(name)
        tests, subgroups = len(self._tests), len(self._rows)
        numbers = {str(k): str(k) for k in range(2, _MOST_SUBGROUPS + 1)}
        chosen = str(subgroups) if subgroups > 1 else ""
        names = [
            form.text(("test", i), f"Name of the {order} test", name, partial(self._name_test, i))
            for i, (order, name) in enumerate(zip(("first", "second"), self._tests, strict=False))
        ]
        parts: list[TagChild] = [
            row(
                form.radios(
                    "tests", "How many tests?", _NUMBERS_OF_TESTS, str(tests), self._set_tests
                ),
                form.select("subgroups", "Subgroups", numbers, chosen, self._set_subgroups, "None"),
            ),
            row(*names),
        ]
        for k, label in enumerate(self._labels):
            if subgroups > 1:
                change = partial(self._name_subgroup, k)
                parts.append(form.text(("subgroup", k), f"Name of subgroup {k + 1}", label, change))
            parts.append(self._grid(form, k))
        typed = [count for own in self._rows for count in own]
        if None in typed:
            is_begun = any(count is not None for count in typed) and not form.unanswered
            advice = "Fill in every box. Type 0 where there are no patients."
            form.ask("counts", advice if is_begun else "")
        elif len(set(self._tests)) < tests or len(set(self._labels)) < subgroups:
            form.ask("counts", "Give each test, and each subgroup, a different name.")
        title = tags.summary("I have only a separate 2 x 2 table for each test")
        return [*parts, slot, tags.details(title, hint(_WHY_PAIRED)) if tests == 2 else None]

    def _write(self) -> None:
        self._answers.set("counts", self._rows)
        self._answers.set("tests", self._tests)
        covariates = {self._factor: self._labels} if len(self._rows) > 1 else None
        self._answers.set("covariates", covariates)

    def _set_tests(self, number: str) -> None:
        if int(number) != len(self._tests):
            self._tests = [*self._tests, "Test 2"][: int(number)]
            self._rows = [[None] * 2 * 2 ** int(number) for _ in self._rows]
            self._write()

    def _set_subgroups(self, number: str) -> None:
        size, cells = int(number or 1), len(self._rows[0])
        self._rows = [*self._rows, *([None] * cells for _ in range(size))][:size]
        self._labels = [*self._labels, *map(str, range(len(self._labels) + 1, size + 1))][:size]
        self._write()

    def _name_test(self, place: int, name: str) -> None:
        self._tests[place] = name or f"Test {place + 1}"
        self._write()

    def _name_subgroup(self, place: int, name: str) -> None:
        self._labels[place] = name or str(place + 1)
        self._write()

    def _set_count(self, subgroup: int, place: int, count: Any) -> None:
        self._rows[subgroup][place] = count
        self._write()

    def _grid(self, form: Form, subgroup: int) -> Tag:
        results, lines = _results(len(self._tests)), []
        for i, result in enumerate(results):
            cells = []
            for j, group in enumerate(_GROUPS):
                place = j * len(results) + i
                text = f"{group}: {result.lower()} (subgroup {subgroup + 1})"
                number = form.number(
                    ("count", len(results), subgroup, place),
                    tags.span(text, class_="visually-hidden"),
                    COUNT,
                    self._rows[subgroup][place],
                    partial(self._set_count, subgroup, place),
                )
                cells.append(tags.td(number))
            lines.append(tags.tr(tags.th(result, scope="row"), *cells))
        titles = (tags.th(group, scope="col") for group in _GROUPS)
        header = tags.tr(tags.th("Number of patients"), *titles)
        return tags.table(
            tags.thead(header), tags.tbody(*lines), class_="counts", id=f"grid{subgroup}"
        )


def _results(tests: int) -> list[str]:
    if tests == 1:
        return ["Test positive", "Test negative"]
    sides = product(("positive", "negative"), repeat=2)
    return [f"First test {first}, second test {second}" for first, second in sides]
