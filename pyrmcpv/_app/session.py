"""One open page: from its answers to the counts, and then to the report."""

from __future__ import annotations

from collections.abc import AsyncIterator, Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from htmltools import HTML, TagChild, tags
from shiny import Inputs, Outputs, Session, reactive, render, ui

from .. import datasets
from .._analysis.findings import Findings
from .._common.notices import Notice, of_severity
from .._common.options import Option
from .._input.formats.files import CopiedFile
from .._input.values.words import fold
from .._report.document import to_html
from .._report.figure import figure_bytes
from .._report.formats import WITH_EVERY_PATTERN, rendered
from .._report.patients import check_blocks
from .._report.summary import summary_blocks
from .._study import Study
from . import from_counts, planning, question
from .controls import (
    Form,
    Unanswered,
    hint,
    if_answered,
    no_spelling,
    notice_boxes,
    progress,
    step,
    to_copy,
)
from .from_file import ROLES, FromFile
from .jobs import Job, in_background
from .recipe import Recipe, Source

_DOWNLOADS = {"docx": "Word", "html": "HTML", "csv": "CSV", "png": "the figure"}
# The slots that are named after the option that their controls set, and then the others.
_OPTION_SLOTS = (
    "header encoding decimal skip_footer sheet cluster reader missing unverified count where "
    "covariates"
).split() + list(question.SLOTS)
_SLOTS = [*_OPTION_SLOTS, *ROLES, "file", "counts", "two_tests"]
_SLOT_OF_OPTION = {name: name for name in _OPTION_SLOTS}
_SLOT_OF_OPTION |= {"all_sheets": "sheet", "cuts": "covariates", "id": "cluster"}
_SLOT_OF_CODE = {"useless-margin": "margin", "two-separate-tables": "counts"}
# The report of the paper's study is made as soon as the study is opened.
_PAPER = Recipe(Source(from_counts.EXAMPLE), (Option("method", "regression"),), ())


class Opened(NamedTuple):
    """What the user opened last."""

    number: int  # of things that have been opened so far
    file: CopiedFile | None = None  # None stands for typed counts
    is_paper: bool = False
    is_closed: bool = False  # whether nothing is open


class Counted(NamedTuple):
    study: Study
    html: str


class Report(NamedTuple):
    findings: Findings
    html: str


def session_function(uploads: Path) -> Callable[[Inputs, Outputs, Session], None]:
    """`uploads` is the one folder whose files may be read."""

    def connect(inputs: Inputs, outputs: Outputs, session: Session) -> None:
        Page(inputs, uploads).connect(outputs)
        planning.connect(inputs)

    return connect


def _count(source: Source) -> Counted:
    study = source.study()
    return Counted(study, to_html(check_blocks(study)))


def _report(asked: tuple[Recipe, Study]) -> Report:
    recipe, study = asked
    findings = recipe.findings(study, no_spelling)
    return Report(findings, to_html(summary_blocks(findings), figure=True))


def _download(recipe: Recipe, findings: Findings, kind: str) -> bytes:
    if kind == "png":
        return figure_bytes(findings, kind)
    if kind in WITH_EVERY_PATTERN:
        findings = recipe.findings(findings.study, no_spelling, every_pattern=True)
    content = rendered(findings, kind)
    return content.encode(errors="backslashreplace") if isinstance(content, str) else content


class Page:
    def __init__(self, inputs: Inputs, uploads: Path) -> None:
        self._inputs, self._uploads = inputs, uploads
        self.opened = reactive.value(Opened(0, is_closed=True))
        self.wanted: reactive.Value[Recipe | None] = reactive.value(None)
        self.file = FromFile(lambda: self.opened().file, self.form)
        self.counts = Job(if_answered(self.source), _count)
        self.report = Job(if_answered(self._to_report), _report)
        self.notices = reactive.calc(self._notices_by_slot)

    def form(self) -> Form:
        return Form(self._inputs, f"form{self.opened().number}")

    def source(self) -> Source:
        return self.file.source() if self.opened().file else from_counts.source(self.form())

    def recipe(self) -> Recipe:
        return question.recipe(self.form(), self.source())

    def _to_report(self) -> tuple[Recipe, Study] | None:
        """There is a report only while the answers are those for which it was asked."""
        recipe, counted = self.recipe(), self.counts.answer()
        is_paper = self.opened().is_paper and recipe == _PAPER
        return (
            (recipe, counted.study) if counted and (recipe == self.wanted() or is_paper) else None
        )

    def connect(self, outputs: Outputs) -> None:
        inputs, file = self._inputs, self.file
        example = CopiedFile(str(datasets.example_file()), datasets.example_file().name)
        actions: dict[str, Callable[[], object]] = {
            "file": self._open_upload,
            "close_file": lambda: self.opened.set(Opened(self.opened().number + 1, is_closed=True)),
            "example": partial(self._open, example),
            "type_counts": partial(self._open, None),
            "paper": partial(self._open, None, is_paper=True),
            "make": lambda: self.wanted.set(self.recipe()),
        }
        for name, action in actions.items():
            reactive.effect(reactive.event(inputs[name])(if_answered(action)))
        parts: dict[str, Callable[[], Any]] = {
            "data_questions": self._data_questions,
            "sheet": file.sheet_question,
            "grid": file.grid,
            "later_steps": self._later_steps,
            "columns": file.column_questions,
            "tests": file.test_questions,
            "rows": file.row_questions,
            "reader": file.reader_question,
            "subgroups": file.subgroup_questions,
            "check": self._check,
            "report": self._report,
            **{f"coding_{role}": partial(file.coding_questions, role) for role in ROLES},
            **{f"slot_{name}": partial(self._slot, name) for name in _SLOTS},
        }
        for name, part in parts.items():
            outputs(id=name, suspend_when_hidden=False)(render.ui(if_answered(part)))
        for kind in _DOWNLOADS:
            self._offer(outputs, kind)

    def _open(self, file: CopiedFile | None, *, is_paper: bool = False) -> None:
        self.opened.set(Opened(self.opened().number + 1, file, is_paper))

    def _open_upload(self) -> None:
        """The path comes through the browser, so it must be that of an upload."""
        upload = self._inputs.file()[0]
        path = Path(upload["datapath"]).resolve()
        if path.is_relative_to(self._uploads) and path.is_file():
            self._open(CopiedFile(str(path), str(upload["name"])))

    def _offer(self, outputs: Outputs, kind: str) -> None:
        @outputs(id=f"download_{kind}")
        @render.download_button(filename=f"{'figure' if kind == 'png' else 'report'}.{kind}")
        async def content() -> AsyncIterator[bytes]:
            asked, report = self.report.question(), self.report.answer()
            if asked is None or report is None:
                raise RuntimeError("The choices have changed since this report was made.")
            recipe, _ = asked
            done = await in_background(partial(_download, recipe, report.findings, kind))
            if done.answer is None:
                raise RuntimeError("The file could not be made.")
            yield done.answer

    # What is shown

    def _data_questions(self) -> TagChild:
        opened = self.opened()
        if opened.file:
            return self.file.file_questions()
        return (
            from_counts.questions(self.form(), from_counts.EXAMPLE if opened.is_paper else None)
            if not opened.is_closed
            else None
        )

    def _later_steps(self) -> TagChild:
        opened = self.opened()
        if opened.is_closed:
            return None
        method = "regression" if opened.is_paper else "score"
        make = ui.input_action_button("make", "Make the report", class_="btn-primary")
        steps: dict[str, list[TagChild]] = {
            "Columns": [ui.output_ui("columns")],
            "Check": [ui.output_ui("rows"), ui.output_ui("check", aria_live="polite")],
            "Question": question.questions(self.form(), method=method),
            "Report": [make, ui.output_ui("report")],
        }
        if not opened.file:
            del steps["Columns"]
        return [
            step(number, title, *parts) for number, (title, parts) in enumerate(steps.items(), 2)
        ]

    def _check(self) -> TagChild:
        if self.counts.is_running():
            return progress("Counting...")
        counted, own = self.counts.answer(), notice_boxes(self.notices().get("check", []))
        if counted is None:
            return (
                own
                or self._pointer()
                or hint("The counts appear here once the steps above are complete.")
            )
        notes = [tags.li(n.worded(no_spelling)) for n in of_severity(counted.study.notices, "note")]
        return [
            *own,
            tags.div(HTML(counted.html), class_="document"),
            tags.ul(*notes, class_="hint"),
        ]

    def _report(self) -> TagChild:
        if self.report.is_running():
            return progress("Making the report...")
        asked, report = self.report.question(), self.report.answer()
        own = notice_boxes(self.notices().get("report", []))
        if asked is None or report is None:
            return (
                own
                or self._pointer()
                or hint("Check the counts first. Any change removes the report.")
            )
        recipe, _ = asked
        buttons = [
            ui.download_button(f"download_{kind}", f"Download {name}", class_="btn-outline-primary")
            for kind, name in _DOWNLOADS.items()
        ]
        repeat = tags.details(
            tags.summary("Repeat this analysis with a command, or in Python"),
            hint(
                "Run either in the folder of your file. The command is quoted for macOS and Linux."
            ),
            to_copy("the command", recipe.command()),
            to_copy("the Python", recipe.python()),
        )
        return [
            *own,
            tags.div(*buttons, class_="buttons"),
            repeat,
            tags.article(HTML(report.html), class_="document"),
        ]

    def _pointer(self) -> TagChild:
        """A link to the refusal that stops the work, which may be out of sight."""
        for name, notices in self.notices().items():
            if of_severity(notices, "error"):
                target = "check" if name == "check" else f"at_{name}"
                return tags.p(tags.a("Something above needs your answer first.", href=f"#{target}"))
        return None

    def _slot(self, name: str) -> TagChild:
        applies = tags.span(class_="applies") if name in self._applicable() else None
        return [applies, *notice_boxes(self.notices().get(name, []))]

    def _applicable(self) -> set[str]:
        """The hidden controls that can apply now, or that are a remedy in some notice."""
        found = set(if_answered(self.file.applicable)() or ())
        for notices in self.notices().values():
            found.update(
                _SLOT_OF_OPTION.get(o.name)
                for n in of_severity(notices, "error", "warning")
                for o in n.remedies
            )
        counted = self.counts.answer()
        if counted is None or len(counted.study.tests) > 1:
            found.add("two_tests")
        if if_answered(lambda: self.form()["method"])() != "score":
            found.add("method")
        return found

    def _notices_by_slot(self) -> dict[str, list[Notice]]:
        found = {"file": list(self.file.preview.notices())}
        found |= {role: list(self.file.values[role].notices()) for role in ROLES}
        try:
            self.recipe()
        except Unanswered as unanswered:
            found.setdefault(unanswered.slot, []).extend(unanswered.notices)
        counted, report = self.counts.answer(), self.report.answer()
        of_counts = counted.study.notices if counted else self.counts.notices()
        for notice in of_severity(of_counts, "error", "warning", "caution"):
            found.setdefault(self._slot_of(notice) or "check", []).append(notice)
        for notice in self.report.notices():
            slot = self._slot_of(notice)
            is_in_report = report and notice in report.findings.notices
            if slot or not is_in_report:
                found.setdefault(slot or "report", []).append(notice)
        return found

    def _slot_of(self, notice: Notice) -> str | None:
        """The place of the first control that can mend it."""
        has_file = self.opened().file is not None
        for option in notice.remedies:
            for role in ROLES if option.column and has_file else ():
                if fold(if_answered(self.file.chosen, role)()) == fold(option.column):
                    return "result" if role != "reference" and self.file.chosen("result") else role
            slot = _SLOT_OF_OPTION.get(option.name)
            if slot and (has_file or slot in question.SLOTS):
                return slot
        return _SLOT_OF_CODE.get(notice.code)
