"""The questions about a file: its sheet, its columns and its rows."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from htmltools import Tag, TagChild, tags
from shiny import reactive, ui

from .._common.format import counted, in_words
from .._common.options import Option
from .._input.formats.files import CopiedFile
from .._input.preview import ColumnGroup, ColumnValues, Preview, column_groups
from . import coding
from .controls import Form, Unanswered, hint, if_answered, on_demand, progress, row, slot
from .jobs import Job
from .recipe import Source

TESTS = [f"test{k}" for k in range(1, 7)]
ROLES = ["reference", "result", *TESTS]  # "result" is the one column of results in long form
_ALL_SHEETS = "all"
_ROWS_SHOWN, _COLUMNS_SHOWN = 6, 60
_MISSING = {
    "drop": "Leave those rows out",
    "wrong": "Count a test with no result as wrong, and leave out rows that lack anything else",
}


class Table(NamedTuple):
    """The sheets that were chosen. `name` tells its form from those of other choices."""

    preview: Preview
    sheets: tuple[str, ...]
    name: str

    @property
    def columns(self) -> list[str]:
        return self.preview.names(self.sheets)

    @property
    def groups(self) -> dict[str, ColumnGroup]:
        return {group.pattern: group for group in column_groups(self.columns)}


class FromFile:
    def __init__(self, file: Callable[[], CopiedFile | None], form: Callable[[], Form]) -> None:
        self._file, self._file_form = file, form
        self.preview = Job(if_answered(self._to_open), self._open)
        self.table = reactive.calc(self._chosen_table)
        self.values = {
            role: Job(if_answered(self._column_of, role), self._values)
            for role in (*ROLES, "test_names")
        }

    # The file and its sheets

    def file_questions(self) -> list[TagChild]:
        form = self._file_form()
        marks = {".": "A point, as in 2.5", ",": "A comma, as in 2,5"}
        return [
            on_demand(
                "header", form.tick("no_header", "The file has no row of column names"), rare=True
            ),
            on_demand(
                "encoding",
                form.text("encoding", "Text encoding", example="such as cp1251"),
                rare=True,
            ),
            on_demand(
                "decimal",
                form.select("decimal", "Decimal mark", marks, "As the file shows"),
                rare=True,
            ),
            on_demand(
                "skip_footer",
                form.text("footer", "Number of last rows that are not patients"),
                rare=True,
            ),
        ]

    def _to_open(self) -> tuple[CopiedFile, str, bool] | None:
        file, form = self._file(), self._file_form()
        return (file, form["encoding"].strip(), form["no_header"]) if file else None

    @staticmethod
    def _open(asked: tuple[CopiedFile, str, bool]) -> Preview:
        file, encoding, no_header = asked
        return Preview(file, encoding=encoding or None, header=not no_header)

    def sheet_question(self) -> TagChild:
        if self.preview.is_running():
            return progress("Reading the file...")
        preview = self.preview.answer()
        if preview is None or "" in preview.sheets:
            return None
        places = {name: str(i) for i, name in enumerate(preview.sheets)}
        sheets = {places[n]: f"{n} ({counted(preview.rows(n), 'row')})" for n in preview.sheets}
        first, *others = alike = preview.alike()
        if not others:
            return self._file_form().radios("sheet", "Sheet", sheets, places[first])
        label = f"The sheets {in_words(alike)} have the same columns. Which hold your patients?"
        return self._file_form().radios(
            "sheet", label, {_ALL_SHEETS: "All of these", **sheets}, None
        )

    def _chosen_table(self) -> Table:
        preview, asked = self.preview.answer(), self.preview.question()
        if preview is None:
            raise Unanswered
        chosen = "0" if "" in preview.sheets else self._file_form()["sheet"]
        if not chosen:
            raise Unanswered("sheet", "Say which sheets hold your patients.")
        sheets = preview.alike() if chosen == _ALL_SHEETS else [list(preview.sheets)[int(chosen)]]
        return Table(preview, tuple(sheets), f"{chosen}_{abs(hash(asked))}")

    def grid(self) -> TagChild:
        preview, table, file = self.preview.answer(), if_answered(self.table)(), self._file()
        if preview is None or file is None:
            return None
        sheet = table.sheets[0] if table else preview.alike()[0]
        header, *rows = preview.first_rows(sheet, _ROWS_SHOWN, _COLUMNS_SHOWN)
        where = f"sheet {sheet} of {file.name}" if sheet else file.name
        return tags.div(
            tags.table(
                tags.caption(
                    f"The first {len(rows)} of the {preview.rows(sheet):,} rows in {where}"
                ),
                tags.thead(tags.tr(*(tags.th(name[:80], scope="col") for name in header))),
                tags.tbody(*(tags.tr(*(tags.td(cell[:80]) for cell in cells)) for cells in rows)),
            ),
            class_="grid",
            tabindex="0",
            role="region",
            aria_label="The first rows",
        )

    # The columns

    @property
    def _form(self) -> Form:
        return self._file_form().part(self.table().name)

    def _choices(self, *, with_groups: bool = False) -> dict[str, Any]:
        table = self.table()
        columns = {name: name[:100] for name in table.columns}
        if not with_groups or not table.groups:
            return columns
        groups = {
            pattern: " + ".join(group.columns)[:100] for pattern, group in table.groups.items()
        }
        return {"Several columns together, such as left and right": groups, "One column": columns}

    def column_questions(self) -> list[TagChild]:
        form, columns = self._form, self._choices()
        long_form = row(
            form.select("test_names", "The column that names the test", columns),
            self._role("result", form.select("result", "The column of the result", columns)),
        )
        reference = form.select("reference", "Reference standard", self._choices(with_groups=True))
        return [
            form.tick("long", "Each test has its own row, and one column says which test it is"),
            form.shown_if("long", "", long_form),
            tags.div(self._role("reference", reference), ui.output_ui("tests"), class_="roles"),
        ]

    def test_questions(self) -> list[TagChild]:
        choices = self._choices(with_groups=True)
        if self._form["long"]:
            names = self.values["test_names"].answer()
            choices = {value.text: value.text for value in names.values} if names else {}
        form, parts = self._tests_form, []
        for k, role in enumerate(TESTS, 1):
            select = form.select(role, f"Test {k}", choices, "Choose..." if k == 1 else "None")
            part = self._role(role, select)
            parts.append(part if k <= 2 else form.shown_if(f"test{k - 1}", "", part))
        return list(parts)

    @property
    def _tests_form(self) -> Form:
        """In long form, the tests are chosen among the values of a column."""
        form = self._form
        return form.part(abs(hash(form["test_names"])) if form["long"] else "wide")

    @staticmethod
    def _role(role: str, select: Tag) -> Tag:
        return tags.div(select, ui.output_ui(f"coding_{role}"), slot(role), class_="role")

    def chosen(self, role: str) -> str:
        """The name that was chosen for a role. A test counts only if those before it are chosen."""
        if role not in TESTS:
            return self._form[role] if role == "reference" or self._form["long"] else ""
        names = [self._tests_form[test] for test in TESTS[: TESTS.index(role) + 1]]
        return names[-1] if all(names[1:]) else ""

    def _column_of(self, role: str) -> tuple[Table, str] | None:
        if role in TESTS and self._form["long"]:
            return None
        name = self.chosen(role)
        return (self.table(), name) if name else None

    @staticmethod
    def _values(asked: tuple[Table, str]) -> ColumnValues:
        table, name = asked
        return table.preview.values(table.sheets, name)

    def _coding_form(self, role: str) -> Form:
        return self._form.part(f"{role}_{abs(hash(self.chosen(role)))}")

    def coding_questions(self, role: str) -> list[TagChild]:
        if not (name := self.chosen(role)):
            return []
        if self.values[role].is_running():
            return [progress("Counting its values...")]
        form, values = self._coding_form(role), self.values[role].answer()
        parts = coding.questions(form, values) if values else []
        if role != "result":
            group = self.table().groups.get(name)
            parts.append(
                form.text(
                    "name", "Short name for the report", group.stem if group else "", name[:40]
                )
            )
        return parts

    # The rows

    def row_questions(self) -> list[TagChild]:
        form, columns = self._form, self._choices()
        patient = "Can a patient have several rows? If so, which column identifies the patient?"
        unverified = "Patients with no reference result were not sent for it (they are unverified)"
        lesion = "If a patient has several lesions or samples, which column tells them apart?"
        where = form.text("where", "Keep only the rows where", example="such as age>=18")
        return [
            slot("cluster"),
            form.select("cluster", patient, columns, "No, each row is a different patient"),
            form.shown_if("long", "", form.select("lesion", lesion, columns, "There is only one")),
            on_demand("reader", ui.output_ui("reader")),
            on_demand(
                "missing",
                form.radios("missing", "What should be done about missing values?", _MISSING, None),
            ),
            on_demand("unverified", form.tick("unverified", unverified)),
            on_demand(
                "count",
                form.select(
                    "count",
                    "A column that says how many patients each row stands for",
                    columns,
                    "None",
                ),
                rare=True,
            ),
            on_demand("where", where, rare=True),
        ]

    def _placeholders(self) -> list[str]:
        groups = self.table().groups
        names = [self.chosen(role) for role in ("reference", *TESTS)]
        return list(dict.fromkeys(groups[name].placeholder for name in names if name in groups))

    def _other_columns(self) -> dict[str, Any]:
        """The columns, and the placeholders, which work as columns too."""
        groups = {group.placeholder: group for group in reversed(self.table().groups.values())}
        made = {
            key: f"The {key.strip('_')}, as in {', '.join(g.columns[:2])}"
            for key, g in groups.items()
        }
        return made | self._choices()

    def reader_question(self) -> TagChild:
        label = "Did several readers read the tests? If so, what tells the readers apart?"
        return [
            self._form.select("reader", label, self._other_columns(), "No"),
            hint("If there were several and you do not say so, the result holds for them only."),
        ]

    def subgroup_questions(self) -> list[TagChild]:
        form = self._form
        cuts = form.text("cuts", "If it is a measurement, cut it at", example="such as 50; 70")
        select = form.select(
            "covariate",
            "Also give the results by subgroup, by",
            self._other_columns(),
            "No subgroups",
        )
        return [slot("covariates"), row(select, form.shown_if("covariate", "", cuts))]

    def applicable(self) -> set[str]:
        """The hidden questions that can apply to the choices so far."""
        found, reference = set(), self.values["reference"].answer()
        if self._form["cluster"] or self._placeholders():
            found.add("reader")
        if reference and reference.missing:
            found.add("unverified")
        return found

    # The options

    def source(self) -> Source:
        if (file := self._file()) is None:
            raise Unanswered
        options = [*self._column_options(), *self._row_options(), *self._file_options()]
        return Source(file, tuple(options))

    def _file_options(self) -> list[Option]:
        form, options = self._file_form(), []
        first, *others = self.table().sheets
        if first:
            options.append(Option("all_sheets", True) if others else Option("sheet", first))
        if form["no_header"]:
            options.append(Option("header", False))
        options += [
            Option(key, form[key].strip()) for key in ("encoding", "decimal") if form[key].strip()
        ]
        if footer := form["footer"].strip():
            if not footer.isdecimal():
                raise Unanswered("skip_footer", "Enter a whole number of rows.")
            options.append(Option("skip_footer", int(footer)))
        return options

    def _column_options(self) -> list[Option]:
        chosen = {role: name for role in ROLES if (name := self.chosen(role))}
        if self._form["long"] and not (self._form["test_names"] and "result" in chosen):
            raise Unanswered(
                "result", "Choose the column that names the test, and that of the result."
            )
        if "reference" not in chosen or "test1" not in chosen:
            raise Unanswered
        tests = tuple(chosen[role] for role in TESTS if role in chosen)
        options = [Option("disease", chosen["reference"]), Option("tests", tests)]
        for role, name in chosen.items():
            form, job = self._coding_form(role), self.values[role]
            if list(chosen.values()).count(name) > 1:
                raise Unanswered(role, "This is chosen twice. Choose it for one purpose only.")
            if job.question() is not None:
                if (values := job.answer()) is None:
                    raise Unanswered
                options += coding.options(form, values, name, role)
            if role != "result" and form["name"].strip():
                options.append(Option("names", form["name"].strip(), name))
        return options

    def _row_options(self) -> list[Option]:
        form, options = self._form, []
        patient, reader = form["cluster"], form["reader"]
        if form["long"]:
            if not patient:
                raise Unanswered("cluster", "Choose the column that identifies the patient.")
            options.append(Option("long", (form["test_names"], form["result"])))
            options.append(Option("id", tuple(filter(None, [patient, form["lesion"]]))))
            if not reader and not form["lesion"]:
                patient = ""  # once its rows are joined, a patient has only one
        named = {"cluster": patient, "reader": reader, "count": form["count"]}
        named |= {"missing": form["missing"], "unverified": form["unverified"]}
        options += [Option(name, value) for name, value in named.items() if value]
        if form["where"].strip():
            options.append(Option("where", (form["where"].strip(),)))
        if form["covariate"] and form["cuts"].strip():
            options.append(Option("cuts", form["cuts"].strip(), form["covariate"]))
        elif form["covariate"]:
            options.append(Option("covariates", (form["covariate"],)))
        return options
