"""The tab that analyses a study: from its answers to the counts, and then to the report."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import Any

from htmltools import HTML, Tag, TagChild, tags

from .. import datasets
from .._api.analysis_file import MOST_BYTES, from_toml
from .._api.recipe import Recipe, read
from .._api.recipe_options import reading_steps, taken_by
from .._common.errors import InvalidInputError
from .._common.format import in_words
from .._common.notices import Notice, of_severity
from .._input.formats.files import CopiedFile
from .._input.preview import Preview
from .._input.values.words import fold
from .._report.document import to_html
from .._report.patients import check_blocks
from .._study import Study
from . import downloads, from_counts, rows, sheets
from .answers import Answers
from .columns import Columns
from .factors import Factors
from .form import Drafts, Form
from .jobs import Jobs
from .markup import box, buttons, hint, no_spelling, notice_boxes, progress, step, to_copy
from .question import Question

_EXAMPLE = CopiedFile(str(datasets.example_file()), datasets.example_file().name)
_NEW = Recipe({"method": "score"})
_SLOT_OF_OPTION = {"all_sheets": "sheet", "cuts": "subgroups", "id": "cluster"}
_SLOT_OF_CODE = {"useless-margin": "margin", "two-separate-tables": "counts"}
_LOSES_ANSWERS = "Your answers have not been saved, and this will replace them. Go on?"


class AnalysisTab:
    def __init__(self, jobs: Jobs, give: Callable[[downloads.Download], None]) -> None:
        self._jobs, self._give = jobs, give
        self._file: CopiedFile | None = None
        self._is_rare = False
        self._start(_NEW)

    def _start(self, recipe: Recipe, *, is_run: bool = False) -> None:
        self._answers = Answers(recipe)
        self.drafts: Drafts = {}
        self._saved = self._answers.recipe().options
        self._is_as_opened = (
            is_run  # the report of a saved analysis is made without being asked for
        )
        self._wanted: object = None  # the answers for which the report was asked
        self._download: tuple[str, object] | None = None
        self._refusal: list[Notice] = []  # of an analysis file

    @property
    def is_unsaved(self) -> bool:
        options = dict(self._answers.recipe().options)
        is_begun = "disease" in options or "tests" in options
        return is_begun and options != self._saved

    @property
    def has_counts(self) -> bool:
        return self._answers.has_counts

    def answered(self) -> None:
        self._is_as_opened, self._refusal = False, []

    # Opening

    def close_file(self) -> None:
        """Another file is on its way."""
        self._file = None

    def open_file(self, file: CopiedFile) -> None:
        if PurePath(file.name).suffix.lower() == ".toml":
            self.open_analysis(file)
            return
        if self._answers.has_counts:
            self._answers.keep_question()
        self._file, self._refusal = file, []

    def open_analysis(self, file: CopiedFile) -> None:
        """The data file that it names is never opened. The user has to choose that."""
        with open(file, "rb") as source:
            content = source.read(MOST_BYTES + 1)
        try:
            recipe = from_toml(content, file.name)
            Answers(recipe)
        except InvalidInputError as error:
            self._refusal = [error.notice]
            return
        is_other = recipe.data and self._file and PurePath(recipe.data.path).name != self._file.name
        self._start(recipe, is_run=True)
        if self._answers.has_counts or is_other:
            self._file = None

    def _replace_data(self, file: CopiedFile | None, **data: Any) -> None:
        self._answers.keep_question(**data)
        self._file = file
        self.drafts.clear()

    def _restart(self, recipe: Recipe, *, is_run: bool = False) -> None:
        self._file = None
        self._start(recipe, is_run=is_run)

    def _openers(self, form: Form) -> Tag:
        def opener(name: str, label: str, press: Callable[[], object], is_open: bool) -> Tag:
            if is_open:
                return form.button(name, label, lambda: None)
            question = _LOSES_ANSWERS if self.is_unsaved else None
            return form.button(name, label, press, data_confirm=question, data_clears_file="")

        type_counts = partial(self._replace_data, None, counts=[list(from_counts.EMPTY[0])])
        paper = partial(self._restart, Recipe(from_counts.PAPER), is_run=True)
        is_new = self._file is None and self._answers.recipe() == _NEW
        return buttons(
            opener(
                "example",
                "Open the example file",
                partial(self._replace_data, _EXAMPLE),
                self._file == _EXAMPLE,
            ),
            opener("type_counts", "Type counts instead", type_counts, self._answers.has_counts),
            opener("paper", "Open the paper's colorectal study", paper, False),
            None
            if is_new
            else opener("restart", "Start again", partial(self._restart, _NEW), False),
        )

    # Drawing

    def draw(self, form: Form) -> dict[str, TagChild]:
        """The parts of the page, by their identifiers."""
        answers = self._answers
        answers.start_drawing()
        data: list[TagChild] = [self._openers(form), form.slot("file")]
        form.slots["file"].extend(notice_boxes(self._refusal))
        steps: dict[str, list[TagChild]] = {}
        table, columns = None, None
        if answers.has_counts:
            data += from_counts.TypedCounts(answers).questions(form)
        elif self._file:
            table = self._draw_file(form, self._file, data)
        elif answers.recipe() != _NEW:
            saved = answers.opened.data
            name = f", {PurePath(saved.path).name}" if saved else ""
            form.ask("file", f"Your answers are kept. Now choose the data file{name}.")
        if self._file or answers.has_counts:
            label, change = (
                "Show the rarely needed options in every step",
                partial(setattr, self, "_is_rare"),
            )
            data.append(
                tags.div(form.tick("rare", label, self._is_rare, change), class_="rare-switch")
            )
        if table is None and not answers.has_counts:
            return {"data": data, "steps": None, "report": None}
        check = tags.div(id="check", aria_live="polite")
        steps["Check"] = [check]
        if table:
            columns = Columns(form, answers, table)
            steps = {"Columns": columns.questions(), **steps}
            steps["Check"][:0] = rows.questions(form, answers, table, columns, rare=self._is_rare)
        by_subgroup, covariate = [], []
        if table:
            factors = Factors(form, answers, table)
            by_subgroup, covariate = factors.subgroups(), factors.covariate()
        if form.misfits:
            names = in_words([repr(name) for name in dict.fromkeys(form.misfits)])
            text = f"These answers do not fit this file: {names}. They are marked below."
            form.slots["file"].append(box(text, "caution"))
        study = self._draw_counts(form, check, columns)
        tests = len(study.tests) if study else 0
        steps["Question"] = Question(form, answers).questions(
            rare=self._is_rare, tests=tests, by_subgroup=by_subgroup, covariate=covariate
        )
        steps["Question"].append(self._without_control(form))
        steps["Report"], report = self._draw_report(form, study, columns)
        drawn = [step(i, title, *parts) for i, (title, parts) in enumerate(steps.items(), 2)]
        return {"data": data, "steps": drawn, "report": report}

    def _draw_file(self, form: Form, file: CopiedFile, data: list[TagChild]) -> sheets.Table | None:
        answers, table = self._answers, None
        options = {"encoding": answers.peek("encoding"), "header": answers.peek("header", True)}
        done = self._jobs.outcome("preview", (file, options), partial(Preview, file, **options))
        if done is None:
            data.append(progress("Reading the file..."))
        elif done.answer is None:
            form.slots["file"].extend(notice_boxes(done.notices))
        else:
            question, table = sheets.sheet_question(form, answers, done.answer)
            shown = table.sheets[0] if table else done.answer.likely()[0]
            data += [question, sheets.grid(done.answer, shown)]
        data += sheets.file_questions(form, answers, rare=self._is_rare)
        return table

    def _asked(self, *, of_data: bool = False) -> tuple[Recipe, CopiedFile | None]:
        recipe = self._answers.recipe()
        if of_data:
            recipe = replace(
                recipe, options=taken_by(recipe.options, *reading_steps(recipe.options))
            )
        return recipe, self._file

    def _draw_counts(self, form: Form, check: Tag, columns: Columns | None) -> Study | None:
        if form.unanswered:
            check.append(
                _pointer(form) or hint("The counts appear here once the steps above are complete.")
            )
            return None
        asked = self._asked(of_data=True)
        done = self._jobs.outcome("counts", asked, partial(_count, *asked))
        if done is None:
            check.append(progress("Counting..."))
            return None
        study, html = done.answer or (None, "")
        notices = study.notices if study else done.notices
        check.extend(
            self._place(form, of_severity(notices, "error", "warning", "caution"), columns)
        )
        if study:
            notes = [tags.li(each.worded(no_spelling)) for each in of_severity(notices, "note")]
            check.append(tags.div(HTML(html), class_="document"), tags.ul(*notes, class_="hint"))
        if study and columns:
            rows.ask_if_same_person(form, self._answers, study, is_settled=self._is_as_opened)
        if not study:
            form.unanswered.append("check")
            check.append(_pointer(form) if form.unanswered[0] != "check" else None)
        if asked[1] and (study or notices[0].code == "missing-values"):
            check.append(
                self._offer(
                    form,
                    "rows",
                    "Download the list of rows",
                    asked,
                    partial(downloads.of_rows, asked[0], asked[1]),
                )
            )
        return study

    def _place(self, form: Form, notices: list[Notice], columns: Columns | None) -> list[Tag]:
        """Put each notice beside the first control that can mend it, and return the others."""
        others = []
        for notice in notices:
            slots = []
            for option in notice.remedies:
                of_column = columns and option.column and columns.slots.get(fold(option.column))
                slots.append(of_column or _SLOT_OF_OPTION.get(option.name, option.name))
            slots = [
                name for name in [*slots, _SLOT_OF_CODE.get(notice.code, "")] if name in form.slots
            ]
            for name in slots:
                form.reveal(name)
            if not slots:
                others.append(notice)
                continue
            form.slots[slots[0]].extend(notice_boxes([notice]))
            if notice.severity == "error":
                form.unanswered.append(f"at_{slots[0]}")
        return notice_boxes(others)

    def _without_control(self, form: Form) -> TagChild:
        items = []
        for name, key, value in list(self._answers.without_control()):
            text = f"{name}: {value}" if key in (None, "", value) else f"{name} for {key}: {value}"
            remove = partial(self._answers.remove, name, key)
            items.append(
                tags.li(
                    tags.code(text[:2000]),
                    " ",
                    form.button(("remove", name, key), "Remove", remove, "btn-sm"),
                )
            )
        if not items:
            return None
        title = "These options of the analysis file have no control on this page. They are applied."
        return tags.div(box(title, "note"), tags.ul(*items), id="other_options")

    def _draw_report(
        self, form: Form, study: Study | None, columns: Columns | None
    ) -> tuple[list[TagChild], TagChild]:
        asked = self._asked()
        make = form.button(
            "make", "Make the report", partial(setattr, self, "_wanted", asked), "btn-primary"
        )
        parts: list[TagChild] = [make]
        if self._is_as_opened and study:
            self._wanted = asked
        if study is None or form.unanswered or self._wanted != asked:
            advice = "Check the counts first. Any change removes the report."
            return [*parts, _pointer(form) or hint(advice)], None
        done = self._jobs.outcome("report", asked, partial(downloads.make_report, asked[0], study))
        if done is None:
            return [*parts, progress("Making the report...")], None
        report = done.answer
        others = self._place(form, done.notices, columns)
        if report is None:
            return [*parts, others or _pointer(form)], None
        parts += notice_boxes(n for n in done.notices if n not in report.findings.all_notices)
        offers = [
            self._offer(
                form, kind, label, asked, partial(downloads.of_report, report, self._file, kind)
            )
            for kind, label in downloads.LABELS.items()
        ]
        is_example = self._file == _EXAMPLE
        repeat = tags.details(
            tags.summary("Repeat this analysis with a command, or in Python"),
            hint(
                "Save the analysis in the folder of your data file, and run either in that folder."
            ),
            to_copy("the command", downloads.command(self._file, is_example=is_example)),
            to_copy("the Python", downloads.python(self._file, is_example=is_example)),
            id="repeat",
        )
        place = tags.div(id="report", data_part="")
        return [*parts, buttons(*offers), repeat, place], tags.article(
            HTML(report.html), class_="document"
        )

    def _offer(
        self,
        form: Form,
        kind: str,
        label: str,
        asked: object,
        make: Callable[[], downloads.Download],
    ) -> TagChild:
        """A file is given only while the answers are those for which it was asked."""
        button = form.button(
            ("download", kind), label, partial(setattr, self, "_download", (kind, asked))
        )
        if self._download != (kind, asked):
            return button
        if (done := self._jobs.outcome("download", self._download, make)) is None:
            return [button, progress("Making the file...")]
        if done.answer is None:
            return [button, *notice_boxes(done.notices)]
        self._download = None
        self._give(done.answer)
        if kind == "toml":
            self._saved = self._answers.recipe().options
        return button


def _count(recipe: Recipe, file: CopiedFile | None) -> tuple[Study, str]:
    study = read(recipe, file).study
    return study, to_html(check_blocks(study))


def _pointer(form: Form) -> Tag | None:
    """A link to the question that stops the work, which may be out of sight."""
    for place in filter(None, form.unanswered):
        return tags.p(tags.a("Something above needs your answer first.", href=f"#{place}"))
    return None
