"""The tab for planning a study."""

from __future__ import annotations

import base64
from typing import NamedTuple

from htmltools import TagChild, tags
from shiny import Inputs, reactive, render, ui

from .._common.options import Option, as_keywords, on_command_line
from ..simulation import Plan, Scenario, sample_size
from ..simulation._plan import plot_bytes
from ..simulation._protocol import advised, facts
from .controls import Form, Unanswered, hint, notice_boxes, progress, row, step, to_copy
from .jobs import Job
from .question import ONE_SIDED_ALPHA

_AIMS = {
    "differ": "That two tests differ",
    "margin": "That the first test is non-inferior to the second",
    "goal": "That one test exceeds a fixed goal",
    "half_width": "The value of one test, with a narrow confidence interval",
}
_MEASURES = {
    "sensitivity": "Sensitivity",
    "specificity": "Specificity",
    "ppv": "Positive predictive value",
    "npv": "Negative predictive value",
}
_LIMITS = {
    "margin": "Margin, in percentage points",
    "goal": "Goal, in %",
    "half_width": "Half-width of the 95% interval, in percentage points",
}
_GROUPS = {"sensitivity": "diseased", "specificity": "healthy"}
_OTHER = {"sensitivity": "specificity", "specificity": "sensitivity"}
_PREFIX = "plan"


class Asked(NamedTuple):
    scenario: tuple[Option, ...]
    plan: tuple[Option, ...]


def questions() -> list[TagChild]:
    form, is_of_two = Form(Inputs({}), _PREFIX), "?.match(/differ|margin/)"
    expected = []
    for name, group in _GROUPS.items():
        boxes = row(
            form.number(f"{name}1", f"Expected {name} of the first test, in %"),
            form.shown_if(
                "aim",
                is_of_two,
                form.number(f"{name}2", f"Expected {name} of the second test, in %"),
            ),
            form.shown_if(
                "aim",
                is_of_two,
                form.number(
                    f"correlation_{group}", f"Correlation of the two results in the {group}", 0
                ),
            ),
        )
        expected.append(form.shown_if("measure", f"!== '{_OTHER[name]}'", boxes))
    limits = [
        form.shown_if("aim", f"=== '{aim}'", form.number(aim, label))
        for aim, label in _LIMITS.items()
    ]
    return [
        step(
            1,
            "Question",
            row(
                form.radios("aim", "What must the study show?", _AIMS, "differ"),
                form.radios("measure", "In which measure?", _MEASURES, "sensitivity"),
            ),
            row(*limits, form.number("power", "Power, in %", 80)),
        ),
        step(
            2,
            "What you expect",
            *expected,
            form.shown_if(
                "aim",
                is_of_two,
                hint("A correlation of 0 is cautious: it usually needs more patients."),
            ),
            form.number("prevalence", "Prevalence, in %"),
            hint(
                "For sensitivity or specificity you can leave it empty. The plan then counts only "
                "the diseased, or only the healthy. It is for one row a patient, with no readers."
            ),
        ),
        step(
            3,
            "Sample size",
            ui.input_action_button("find_size", "Find the sample size", class_="btn-primary"),
            ui.output_ui("plan", aria_live="polite"),
        ),
    ]


def _asked(form: Form) -> Asked:
    def needed(name: str, what: str) -> float:
        if (share := form.share(name, _PREFIX)) is None:
            raise Unanswered(_PREFIX, f"Enter {what}.")
        return share

    aim, measure, scenario = form["aim"], form["measure"], []
    for name, group in _GROUPS.items():
        if measure == _OTHER[name]:
            continue
        scenario.append(Option(f"{name}1", needed(f"{name}1", f"the {name} of the first test")))
        if aim in ("differ", "margin"):
            scenario.append(
                Option(f"{name}2", needed(f"{name}2", f"the {name} of the second test"))
            )
            scenario.append(Option(f"correlation_{group}", form[f"correlation_{group}"] or 0))
    if measure not in _GROUPS or form["prevalence"] is not None:
        scenario.append(Option("prevalence", needed("prevalence", "the prevalence")))
    plan = [Option("measures", (measure,)), Option("power", needed("power", "the power"))]
    if aim in _LIMITS:
        plan.append(Option(aim, needed(aim, f"the {aim.replace('_', '-')}")))
    if aim in ("margin", "goal"):
        plan.append(Option("alpha", ONE_SIDED_ALPHA))
    return Asked(tuple(scenario), tuple(plan))


def _planned(asked: Asked) -> tuple[Plan, bytes]:
    scenario = Scenario.from_accuracy(**as_keywords(asked.scenario))
    plan = sample_size(scenario, **as_keywords(asked.plan), progress=False)
    return plan, plot_bytes(plan, "png")


def connect(inputs: Inputs) -> None:
    form = Form(inputs, _PREFIX)
    wanted: reactive.Value[Asked | Unanswered | None] = reactive.value(None)

    def current() -> Asked | Unanswered:
        try:
            return _asked(form)
        except Unanswered as unanswered:
            return unanswered

    def to_plan() -> Asked | None:
        asked = current()
        return asked if isinstance(asked, Asked) and asked == wanted() else None

    job = Job(to_plan, _planned)

    @reactive.effect
    @reactive.event(inputs.find_size)
    def find_size() -> None:
        wanted.set(current())

    @render.ui
    def plan() -> TagChild:
        asked, answer = current(), job.answer()
        if isinstance(asked, Unanswered):
            return notice_boxes(asked.notices) if wanted() else None
        if job.is_running():
            return progress("Simulating studies...")
        if answer is None:
            return notice_boxes(job.notices())
        found, image = answer
        source = f"data:image/png;base64,{base64.b64encode(image).decode()}"
        return [
            tags.p(f"The study needs {advised(found)}.", class_="lead"),
            *notice_boxes(job.notices()),
            tags.ul(*map(tags.li, facts(found))),
            tags.img(src=source, alt="The power of the study against its size", class_="curve"),
            tags.h3("For the protocol"),
            to_copy("the paragraph", found.protocol(), "prose"),
            tags.h3("To repeat this plan"),
            to_copy(
                "the command",
                f"pyrmcpv sample-size {on_command_line([*asked.scenario, *asked.plan])}",
            ),
        ]
