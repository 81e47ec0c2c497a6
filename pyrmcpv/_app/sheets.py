"""The questions about a file itself: how it is written, and which of its sheets hold patients."""

from __future__ import annotations

from functools import cached_property, partial

from htmltools import Tag, TagChild, tags

from .._common import checks
from .._common.format import counted
from .._input.groups import ColumnGroup, column_groups
from .._input.preview import Preview
from .._input.values.words import fold
from .answers import Answers
from .form import Form
from .markup import row
from .numbers import COUNT

_ROWS_SHOWN, _COLUMNS_SHOWN = 6, 60
_MARKS = {".": "A point, as in 2.5", ",": "A comma, as in 2,5"}


class Table:
    """The sheets that were ticked."""

    def __init__(self, preview: Preview, sheets: list[str], *, stacked: bool) -> None:
        self.preview, self.sheets = preview, sheets
        self.columns = preview.labels(sheets, stacked=stacked)

    @cached_property
    def groups(self) -> dict[str, ColumnGroup]:
        return {group.pattern(): group for group in column_groups(list(self.columns))}


def file_questions(form: Form, answers: Answers, *, rare: bool) -> list[TagChild]:
    decimal, footer = answers.get("decimal"), answers.get("skip_footer")
    no_header = form.tick(
        "no_header",
        "The file has no row of column names",
        answers.get("header") is False,
        lambda is_on: answers.set("header", False if is_on else None),
    )
    encoding = form.text(
        "encoding",
        "Text encoding, if the letters above look wrong",
        answers.get("encoding"),
        partial(answers.set, "encoding"),
        "such as cp1251",
    )
    marks = form.select(
        "decimal",
        "Decimal mark",
        _MARKS,
        decimal,
        partial(answers.set, "decimal"),
        "As the file shows",
    )
    last_rows = form.number(
        "skip_footer",
        "Number of last rows that are not patients",
        COUNT,
        footer,
        partial(answers.set, "skip_footer"),
    )
    return [
        form.slot("header"),
        form.slot("encoding"),
        row(no_header, encoding),
        form.on_demand("decimal", rare or decimal, marks),
        form.on_demand("skip_footer", rare or footer or form.draft("skip_footer"), last_rows),
    ]


def _ticked(answers: Answers, preview: Preview) -> list[str]:
    names, likely = list(preview.sheets), preview.likely()
    stated = checks.listed(answers.peek("sheet"))
    if answers.peek("all_sheets") or (stated == [] and len(likely) == 1):
        return likely
    spellings = {fold(name): name for name in reversed(names)}
    by_place = dict(enumerate(preview.all_sheets))
    return [
        sheet if sheet in names else by_place.get(sheet) or spellings.get(fold(sheet), str(sheet))
        for sheet in stated
    ]


def sheet_question(form: Form, answers: Answers, preview: Preview) -> tuple[TagChild, Table | None]:
    """The sheets are always stated. Only if one alone is large is it ticked in advance."""
    if "" in preview.sheets and answers.peek("sheet") is None:
        return None, Table(preview, [""], stacked=False)
    if len(preview.sheets) == 1 and isinstance(answers.peek("sheet"), str):
        answers.set("sheet", next(iter(preview.sheets)))  # a corrected file may have renamed it
        if "" in preview.sheets:
            return sheet_question(form, answers, preview)
    ticked, slot = _ticked(answers, preview), form.slot("sheet")

    def tick(sheet: str, is_on: bool) -> None:
        chosen = [name for name in [*ticked, sheet] if name != sheet or is_on]
        answers.set("all_sheets", None)
        answers.set("sheet", chosen[0] if len(chosen) == 1 else chosen)

    if len(ticked) == 1 and answers.get("sheet") is None and not answers.peek("all_sheets"):
        answers.set("sheet", ticked[0])
    sizes = {
        name: f"{name} ({counted(preview.rows(name), 'row')})" for name in preview.sheets if name
    }
    ticks = form.ticks(("sheet",), "Tick each sheet that holds your patients", sizes, ticked, tick)
    is_stacked = isinstance(answers.get("sheet"), list) or answers.peek("all_sheets", False)
    if not ticked or not set(ticked) <= set(sizes):
        form.ask("sheet", "Say which sheets of this file hold your patients.")
        return [ticks, slot], None
    return [ticks, slot], Table(preview, ticked, stacked=is_stacked)


def grid(preview: Preview, sheet: str) -> Tag:
    header, *rows = preview.first_rows(sheet, _ROWS_SHOWN, _COLUMNS_SHOWN)
    where = f"sheet {sheet} of {preview.source.name}" if sheet else preview.source.name
    return tags.div(
        tags.table(
            tags.caption(f"The first {len(rows)} of the {preview.rows(sheet):,} rows in {where}"),
            tags.thead(tags.tr(*(tags.th(name[:80], scope="col") for name in header))),
            tags.tbody(*(tags.tr(*(tags.td(cell[:80]) for cell in cells)) for cells in rows)),
        ),
        class_="grid",
        id="grid",
        tabindex="0",
        role="region",
        aria_label="The first rows",
    )
