"""What the study asks: its measures, any margin or goal, and how the patients were sampled."""

from __future__ import annotations

from htmltools import TagChild
from shiny import ui

from .._common.format import capitalised
from .._common.options import Option
from .._inference.measures import ENDPOINTS
from .controls import Form, Unanswered, hint, on_demand, row, slot
from .recipe import Recipe, Source

ONE_SIDED_ALPHA = 0.025
SLOTS = ("measures", "margin", "goal", "prevalence", "method", "interval")
_USUAL = ["ppv", "npv"]
_SAMPLING = {
    "cohort": "They were enrolled before it was known who has the disease",
    "case_control": "Patients with the disease and controls were chosen separately (case-control)",
}
_METHODS = {
    "score": "Score method (recommended)",
    "regression": "Regression method of Roldán-Nofuentes and Regad (2025)",
    "exact": "Exact test, such as the exact McNemar test of one measure",
}


def questions(form: Form, *, method: str) -> list[TagChild]:
    measures = {name: capitalised(measure.phrase) for name, measure in ENDPOINTS.items()}

    def for_each_measure(kind: str, label: str) -> TagChild:
        boxes = {
            name: form.number(f"{kind}_{name}", label.format(m.word))
            for name, m in ENDPOINTS.items()
        }
        ticked = (
            form.shown_if("measures", f"?.includes('{name}')", box) for name, box in boxes.items()
        )
        return form.shown_if(kind, "", row(*ticked))

    return [
        slot("measures"),
        form.ticks("measures", "Which measures is the study about?", measures, _USUAL),
        hint("The conclusion is about these. The tables also give the other measures."),
        slot("margin"),
        on_demand(
            "two_tests",
            form.tick("margin", "Test whether the first test is non-inferior to the second"),
            for_each_measure("margin", "Margin for {}, in percentage points"),
        ),
        slot("goal"),
        form.tick("goal", "Test whether each test exceeds a fixed goal"),
        for_each_measure("goal", "Goal for {}, in %"),
        ui.panel_conditional(
            f"input.{form.id('margin')} || input.{form.id('goal')}",
            hint("These tests are one-sided, at 2.5%."),
        ),
        ui.output_ui("subgroups"),
        slot("prevalence"),
        form.radios("sampling", "How were the patients chosen?", _SAMPLING, "cohort"),
        form.shown_if(
            "sampling",
            "=== 'case_control'",
            form.number("prevalence", "Prevalence in the population, in %, if it is known"),
            hint(
                "Predictive values need it. Without it, the report compares sensitivity and "
                "specificity."
            ),
        ),
        on_demand("method", form.radios("method", "Method", _METHODS, method), rare=True),
        on_demand(
            "interval",
            form.tick("exact", "Give Clopper-Pearson (exact) confidence limits"),
            rare=True,
        ),
    ]


def recipe(form: Form, source: Source) -> Recipe:
    measures, analysis, report = (
        list(form["measures"] or ()),
        [Option("method", form["method"])],
        [],
    )
    if not measures:
        raise Unanswered("measures", "Tick at least one measure.")
    if measures != _USUAL:
        analysis.append(Option("measures", tuple(measures)))
    if form["sampling"] == "case_control":
        analysis.append(Option("case_control", True))
        if prevalence := form.share("prevalence", "prevalence"):
            analysis.append(Option("prevalence", prevalence))
    for kind in ("margin", "goal"):
        if form[kind]:
            shares = {name: form.share(f"{kind}_{name}", kind) for name in measures}
            if not any(shares.values()):
                raise Unanswered(kind, f"Enter the {kind} for at least one measure.")
            report += [Option(kind, share, name) for name, share in shares.items() if share]
    if report:
        report.append(Option("one_sided_alpha", ONE_SIDED_ALPHA))
    if form["exact"]:
        report.append(Option("interval", "exact"))
    return Recipe(source, tuple(analysis), tuple(report))
