"""The questions about a file's rows: whose they are, and which are left out."""

from __future__ import annotations

import csv
from functools import partial

from htmltools import Tag, TagChild

from .._input.formats.wanted import SHEET
from .._input.values.words import fold
from .._study import Study
from . import grouping
from .answers import Answers
from .columns import Columns
from .form import Form
from .markup import hint, row
from .sheets import Table

_MISSING = {
    "drop": "Leave those rows out",
    "wrong": "Count a test with no result as wrong, and leave out rows that lack anything else",
}
_TREATMENTS = {
    "positive": "Count them as positive",
    "negative": "Count them as negative",
    "wrong": "Count them as wrong",
    "drop": "Leave out the rows that have one",
}
_SAME_PERSON = {"yes": "Yes, it is one person", "no": "No, each numbers its own patients"}


def other_columns(answers: Answers, table: Table) -> dict[str, str]:
    """The columns, and the placeholders, which work as columns too."""
    made = {}
    for key in grouping.placeholders(answers):
        made[key] = f"The {key.strip('_')} ({', '.join(grouping.values_of(answers, key))})"
    return made | table.columns


class Patients:
    """In long form, the patient and any lesion say which rows are joined."""

    def __init__(self, answers: Answers, table: Table, *, is_long: bool) -> None:
        self._answers, self._is_long = answers, is_long
        self.columns = answers.get("cluster", [])
        if len(self.columns) == 1 and fold(self.columns[0]) not in map(fold, table.columns):
            self.columns = next(csv.reader(self.columns))
        ids = answers.get("id", []) if is_long else []
        ids = [name for name in ids if fold(name) != fold(answers.peek("reader"))]
        self.columns = self.columns or ids
        self.lesions = [name for name in ids if fold(name) not in map(fold, self.columns)]

    def write(self) -> None:
        answers = self._answers
        if self._is_long:
            answers.set("id", list(filter(None, [*self.columns, *self.lesions])))
        has_several = any(self.lesions) or answers.peek("reader") or not self._is_long
        answers.set("cluster", list(filter(None, self.columns)) if has_several else None)

    def set_column(self, place: int, name: str) -> None:
        self.columns = [*self.columns[:place], name, *self.columns[place + 1 :]]
        if not any(self.columns) and not grouping.placeholders(self._answers):
            self._answers.set("reader", None)
        self.write()

    def set_lesion(self, place: int, name: str) -> None:
        self.lesions = [*self.lesions[:place], name, *self.lesions[place + 1 :]]
        self.write()

    def set_reader(self, name: str) -> None:
        self._answers.set("reader", name)
        self.write()


def questions(
    form: Form, answers: Answers, table: Table, columns: Columns, *, rare: bool
) -> list[TagChild]:
    patients = Patients(answers, table, is_long=columns.is_long)
    parts = _patients(form, patients, other_columns(answers, table), is_long=columns.is_long)
    reader, missing = answers.get("reader"), answers.get("missing")
    readers = form.select(
        "reader",
        "Did several readers read the tests? If so, what tells the readers apart?",
        other_columns(answers, table),
        reader,
        patients.set_reader,
        "No",
    )
    caution = hint("If there were several and you do not say so, the result holds for them only.")
    may_have_readers = reader or patients.columns or grouping.placeholders(answers)
    label = "What should be done about missing values?"
    gaps = form.radios("missing", label, _MISSING, missing, partial(answers.set, "missing"))
    label = "Patients with no reference result were not sent for it (they are unverified)"
    is_unverified = answers.get("unverified")
    unverified = form.tick("unverified", label, is_unverified, partial(answers.set, "unverified"))
    reference = columns.values("reference", answers.peek("disease", ""))
    label, count = "A column that says how many patients each row stands for", answers.get("count")
    counts = form.select(
        "count", label, table.columns, count, partial(answers.set, "count"), "None"
    )
    exclude = _conditions(form, answers, "exclude", "Leave out the rows where", "remark=withdrew")
    where = _conditions(form, answers, "where", "Keep only the rows where", "age>=18")
    return [
        *parts,
        form.on_demand("reader", may_have_readers, readers, caution),
        *_indeterminate(form, answers),
        form.on_demand("missing", missing, gaps),
        form.on_demand(
            "unverified", is_unverified or (reference and reference.missing), unverified
        ),
        form.on_demand("exclude", True, exclude),
        form.on_demand("where", rare or answers.peek("where"), where),
        form.on_demand("count", rare or count, counts),
    ]


def _indeterminate(form: Form, answers: Answers) -> list[TagChild]:
    """The reference standard's own are never recoded, so they need no treatment."""
    marked, treatment = answers.peek("indeterminate", {}), answers.get("indeterminate_as")
    if not treatment and all(fold(name) == fold(answers.peek("disease")) for name in marked):
        return []
    label = "How should the main analysis treat indeterminate results?"
    change, slot = partial(answers.set, "indeterminate_as"), form.slot("indeterminate_as")
    if not treatment:
        form.ask("indeterminate_as", "Choose what your protocol says.")
    radios = form.radios("indeterminate_as", label, _TREATMENTS, treatment, change)
    return [slot, radios, hint("The report also gives the analysis with the other treatments.")]


def _patients(
    form: Form, patients: Patients, choices: dict[str, str], *, is_long: bool
) -> list[TagChild]:
    selects, slot = [], form.slot("cluster")
    for i, name in enumerate([*patients.columns, ""]):
        label = "Can a patient have several rows? If so, which column identifies the patient?"
        none = "No, each row is a different patient"
        if i:
            label, none = "Together with the column", "No other"
        selects.append(
            form.select(("patient", i), label, choices, name, partial(patients.set_column, i), none)
        )
    parts: list[TagChild] = [slot, row(*selects)]
    if is_long:
        label = "If a patient has several lesions or samples, which column tells them apart?"
        for i, name in enumerate(patients.lesions or [""]):
            change = partial(patients.set_lesion, i)
            parts.append(
                form.select(("lesion", i), label, choices, name, change, "There is only one")
            )
        if not patients.columns:
            form.ask("cluster", "Choose the column that identifies the patient.")
    return parts


def _conditions(form: Form, answers: Answers, option: str, label: str, example: str) -> Tag:
    boxes = []
    for i, text in enumerate([*answers.get(option, []), ""]):
        change = partial(answers.set_place, option, i)
        title = f"{label} ({i + 1})" if i else label
        boxes.append(form.text((option, i), title, text, change, f"such as {example}"))
    return row(*boxes)


def ask_if_same_person(form: Form, answers: Answers, study: Study, *, is_settled: bool) -> None:
    """If an identifier recurs on several sheets, only the user knows whether it is one person."""
    for notice in study.notices:
        if notice.code in ("patients-merged", "same-patients-on-each-sheet"):
            (option,) = notice.remedies
            site = "sheet" if fold(option.value[0]) == SHEET else f"value of {option.value[0]}"

            def change(answer: str, columns: tuple[str, ...] = option.value) -> None:
                if answer == "no":
                    answers.set("cluster", list(columns))
                    if answers.peek("id"):
                        answers.set("id", [columns[0], *answers.peek("id")])

            answer = form.draft("same_person", "yes" if is_settled else None)
            label = f"Is the same identifier with another {site} the same person?"
            keep = form.keep("same_person", change)
            form.slots["cluster"].append(
                form.radios("same_person", label, _SAME_PERSON, answer, keep)
            )
            if not answer:
                form.unanswered.append("same_person")
