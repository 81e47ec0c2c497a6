"""Counts that are typed into a grid, for one test or two, with optional subgroups."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

from htmltools import Tag, TagChild, tags

from .. import datasets
from .controls import Form, Unanswered, hint, row, slot
from .recipe import Source, TypedCounts

_COLORECTAL = datasets.colorectal()
EXAMPLE = TypedCounts(
    tuple(map(tuple, _COLORECTAL.counts.tolist())), _COLORECTAL.tests, ("Diabetes", "No diabetes")
)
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


def questions(form: Form, example: TypedCounts | None) -> list[TagChild]:
    names = example.tests if example else ("Test 1", "Test 2")
    labels = example.subgroups if example else ()
    numbers = {str(k): str(k) for k in range(2, _MOST_SUBGROUPS + 1)}
    parts: list[TagChild] = [
        row(
            form.radios(
                "tests",
                "How many tests?",
                {"2": "Two tests, in the same patients", "1": "One test"},
                "2",
            ),
            form.select("subgroups", "Subgroups", numbers, "None", selected=str(len(labels) or "")),
        ),
        row(
            form.text("name1", "Name of the first test", names[0]),
            form.shown_if(
                "tests", "=== '2'", form.text("name2", "Name of the second test", names[1])
            ),
        ),
    ]
    for k in range(_MOST_SUBGROUPS):
        counts = example.rows[k] if example and k < len(labels) else [None] * 8
        name = form.text(
            f"subgroup{k}", f"Name of subgroup {k + 1}", labels[k] if k < len(labels) else ""
        )
        grids = [
            form.shown_if("subgroups", "", name),
            form.shown_if("tests", "=== '2'", _grid(form, k, 2, counts)),
            form.shown_if("tests", "=== '1'", _grid(form, k, 1, [None] * 4)),
        ]
        parts.append(form.shown_if("subgroups", f"> {k}", *grids) if k else grids)
    separate = tags.details(
        tags.summary("I have only a separate 2 x 2 table for each test"), hint(_WHY_PAIRED)
    )
    return [*parts, slot("counts"), form.shown_if("tests", "=== '2'", separate)]


def _results(tests: int) -> list[str]:
    if tests == 1:
        return ["Test positive", "Test negative"]
    sides = product(("positive", "negative"), repeat=2)
    return [f"First test {first}, second test {second}" for first, second in sides]


def _grid(form: Form, subgroup: int, tests: int, counts: Sequence[int | None]) -> Tag:
    results, lines = _results(tests), []
    for i, result in enumerate(results):
        cells = []
        for j, group in enumerate(_GROUPS):
            place = j * len(results) + i
            label = tags.span(
                f"{group}: {result.lower()} (subgroup {subgroup + 1})", class_="visually-hidden"
            )
            cells.append(tags.td(form.number(f"n{tests}_{subgroup}_{place}", label, counts[place])))
        lines.append(tags.tr(tags.th(result, scope="row"), *cells))
    header = tags.tr(
        tags.th("Number of patients"), *(tags.th(group, scope="col") for group in _GROUPS)
    )
    return tags.table(tags.thead(header), tags.tbody(*lines), class_="counts")


def source(form: Form) -> Source:
    tests, subgroups = int(form["tests"]), int(form["subgroups"] or 1)
    cells = range(2 * 2**tests)
    rows = [[form[f"n{tests}_{k}_{place}"] for place in cells] for k in range(subgroups)]
    typed = [count for own in rows for count in own]
    if all(count is None for count in typed):
        raise Unanswered
    if None in typed:
        raise Unanswered("counts", "Fill in every box. Type 0 where there are no patients.")
    if any(count < 0 or count % 1 for count in typed):
        raise Unanswered(
            "counts",
            "Each count must be a whole number of patients. Do not round weights or percentages.",
        )
    names = tuple(form[f"name{k}"].strip() or f"Test {k}" for k in range(1, tests + 1))
    labels = tuple(form[f"subgroup{k}"].strip() or str(k + 1) for k in range(subgroups))
    if len(set(names)) < tests or len(set(labels)) < subgroups:
        raise Unanswered("counts", "Give each test, and each subgroup, a different name.")
    counts = tuple(tuple(map(int, own)) for own in rows)
    return Source(TypedCounts(counts, names, labels if subgroups > 1 else ()))
