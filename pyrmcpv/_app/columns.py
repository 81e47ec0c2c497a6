"""The questions about the reference standard and the tests."""

from __future__ import annotations

from functools import partial

from htmltools import Tag, TagChild, tags

from .._common import checks
from .._common.errors import InvalidInputError
from .._input.formats.placeholders import PLACEHOLDER
from .._input.preview import ColumnValues
from .._input.request.definitions import best_reading
from .._input.request.options import checked_parts
from .._input.values.words import fold
from . import grouping
from .answers import Answers
from .coding import Coding
from .form import Change, Form
from .markup import hint, row
from .sheets import Table

_MOST_NAMES = 500  # of tests, in long form


class Columns:
    def __init__(self, form: Form, answers: Answers, table: Table) -> None:
        self._form, self._answers, self._table = form, answers, table
        self.is_long = bool(form.draft("long", answers.peek("long")))
        self._names, self._results = [*answers.get("long", []), "", ""][:2]
        self.slots: dict[str, str] = {}  # by the folded name of the column that each is about

    def questions(self) -> list[TagChild]:
        form, answers = self._form, self._answers
        label = "Each test has its own row, and one column says which test it is"
        parts: list[TagChild] = [
            form.tick("long", label, self.is_long, form.keep("long", self._set_long))
        ]
        columns = of_tests = {**grouping.choices(self._table), **self._table.columns}
        if self.is_long:
            parts.append(self._long_form(columns))
            of_tests = self._test_names()
            columns |= {name: f"The rows of {name}" for name in of_tests if name not in columns}
        reference = self._role(
            "reference", "Reference standard", columns, answers.get("disease"), self._set_reference
        )
        tests, chosen = [], answers.get("tests", [])
        for i in range(min(max(2, len(chosen) + 1), checks.MAX_TESTS)):
            name = chosen[i] if i < len(chosen) else ""
            change = partial(answers.set_place, "tests", i)
            none = "None" if i else "Choose..."
            tests.append(self._role(f"test{i + 1}", f"Test {i + 1}", of_tests, name, change, none))
        if not answers.peek("disease") or not any(chosen):
            form.ask("reference")
        return [*parts, tags.div(reference, *tests, class_="roles", id="roles")]

    def _set_reference(self, name: str) -> None:
        self._answers.set("disease", name)
        self._answers.set("unverified", None)

    def _set_long(self, _: bool) -> None:
        """The tests are then chosen from another list."""
        answers = self._answers
        earlier = [*answers.peek("tests", []), *answers.peek("long", [])]
        for name in ("tests", "long", "id", "cluster", "reader"):
            answers.set(name, None)
        for name in earlier:
            answers.forget(name)

    def _long_form(self, columns: dict[str, str]) -> Tag:
        form, set_place = self._form, self._answers.set_place
        label = "The column that names the test"
        names = form.select(
            "test_names", label, self._table.columns, self._names, partial(set_place, "long", 0)
        )
        results = self._role(
            "result",
            "The column of the result",
            columns,
            self._results,
            partial(set_place, "long", 1),
        )
        if not (self._names and self._results):
            form.ask("result", "Choose the column that names the test, and that of the result.")
        return row(names, results)

    def _test_names(self) -> dict[str, str]:
        found = self._values(self._names) if self._names else None
        if found is None:
            return {}
        places = found.column.present.nonzero()[0][:_MOST_NAMES].tolist()
        spellings = {fold(name): name for name in reversed(list(map(found.column.shown, places)))}
        return {name: name for name in sorted(spellings.values(), key=fold)}

    def _values(self, name: str, within: tuple[str, str] | None = None) -> ColumnValues | None:
        try:
            parts = checked_parts(self._answers.peek("parts"))
            return self._table.preview.values(self._table.sheets, name, parts, within)
        except InvalidInputError:  # the counts, or a question that is still open, will say why
            return None

    def values(self, slot: str, name: str) -> ColumnValues | None:
        """In long form, a test has those results that stand in its own rows."""
        is_column = slot == "reference" and self._values(name) is not None
        if self.is_long and not is_column:
            return self._values(self._results, (self._names, name)) if self._results else None
        return self._values(name)

    def _role(
        self,
        slot: str,
        label: str,
        choices: dict[str, str],
        name: str | None,
        put: Change,
        none: str = "Choose...",
    ) -> Tag:
        form, answers, name = self._form, self._answers, name or ""
        known = set(map(fold, choices))
        is_column = fold(name) in map(fold, self._table.columns)
        is_group = bool(PLACEHOLDER.search(name)) and not is_column
        if self.is_long and slot.startswith("test"):
            is_group = False
        pieces = best_reading(name, lambda own: fold(own) in known or "{" in own).parts
        is_defined = bool(pieces) and [piece.column for piece in pieces] != [name]
        if is_defined and all(fold(each.column) in known or "{" in each.column for each in pieces):
            choices, is_group = {name: name, **choices}, False
        elif is_group:
            choices = {**choices, name: grouping.label_of(answers, name)}
        elif "{" in name and self.is_long:
            choices = {name: name, **choices}
        select = form.select(
            slot, label, choices, name, partial(self._choose, slot, label, name, put), none
        )
        parts, notices = [], form.slot(slot)
        if name and fold(name) in self.slots:
            form.ask(slot, "This is chosen twice. Choose it for one purpose only.")
        elif name:
            self.slots[fold(name)] = slot
            parts = grouping.questions(form, answers, self._table, name, slot) if is_group else []
            parts += self._about(slot, name) if slot != "result" else []
        return tags.div(select, *parts, notices, class_="role", id=f"role_{slot}")

    def _choose(self, slot: str, label: str, earlier: str, put: Change, name: str) -> None:
        answers = self._answers
        if name == earlier:
            return
        put("")
        answers.forget(earlier)
        if name == grouping.BY_HAND:
            name = grouping.start_by_hand(answers, label)
        elif name in self._table.groups:
            name = grouping.start(answers, self._table.groups[name])
        put(name)
        if name and slot != "result" and (values := self.values(slot, name)):
            Coding(answers, name, values).suggest()

    def _about(self, slot: str, name: str) -> list[TagChild]:
        form, answers, values = self._form, self._answers, self.values(slot, name)
        parts: list[TagChild] = []
        coding = Coding(answers, name, values) if values and values.column.used.any() else None
        is_shared = self.is_long and self._has_codes(self._results)
        if coding and coding.fits_controls and not is_shared:
            parts = coding.questions(form, slot)
        elif coding:
            parts = [hint("Its codes come from the analysis file, and are listed below.")]
        short = answers.entry("names", name)
        label, change = "Short name for the report", partial(answers.set_entry, "names", name)
        return [*parts, form.text(("name", name), label, short, change, name[:40])]

    def _has_codes(self, name: str) -> bool:
        options = ("positive", "negative", "indeterminate", "thresholds", "others")
        return any(self._answers.peek_entry(option, name) is not None for option in options)
