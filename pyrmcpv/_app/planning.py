"""The tab for planning a study."""

from __future__ import annotations

import base64
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from htmltools import TagChild, tags

from .._api.analysis_file import to_toml
from .._common.format import capitalised, percent
from .._common.options import Option, as_keywords, on_command_line
from .._common.shell import program
from .._inference.measures import ENDPOINTS
from ..simulation import Plan, Scenario, sample_size
from ..simulation._planning.analysis import recipe_of
from ..simulation._planning.plan import plot_bytes
from ..simulation._planning.protocol import advised, facts
from .downloads import Download
from .form import Drafts, Form
from .jobs import Jobs, while_wanted
from .markup import box, hint, notice_boxes, progress, row, step, to_copy
from .numbers import CORRELATION, DROPOUT, HIGH, LOW, MARGIN, POINTS, Kind
from .question import ONE_SIDED_ALPHA

_AIMS = {
    "differ": "That two tests differ",
    "margin": "That the first test is non-inferior to the second",
    "goal": "That one test exceeds a fixed goal",
    "half_width": "The value of one test, with a narrow confidence interval",
}
_BOUNDS = {
    "margin": ("Margin for {}, in percentage points", MARGIN),
    "goal": ("Goal for {}, in %", HIGH),
}
_TARGETS = {"global": "In at least one of these measures", "all": "In each of these measures"}
_INPUTS = {"accuracy": "Sensitivities and specificities", "predictive": "Predictive values"}
_GROUPS = {"sensitivity": "diseased", "specificity": "healthy"}
_PREDICTIVE = ("ppv", "npv")


class Asked(NamedTuple):
    scenario: list[Option]
    plan: list[Option]


class PlanningTab:
    """Its answers are the texts of its boxes. They become options as they are drawn."""

    def __init__(self, jobs: Jobs, give: Callable[[Download], None]) -> None:
        self._jobs, self._give = jobs, give
        self.drafts: Drafts = {}
        self._measures = ["sensitivity"]
        self._is_wanted = False

    def answered(self) -> None:
        self._is_wanted = False

    def draw(self, form: Form) -> dict[str, TagChild]:
        self._form, self._asked, self._faults = form, Asked([], []), list[str]()
        aim, aims = self._choice("aim", "What must the study show?", _AIMS)
        question, expected = self._question(aim, aims), self._expected(aim)
        self._check_goals()
        find = partial(setattr, self, "_is_wanted", True)
        button = form.button("find_size", "Find the sample size", find, "btn-primary")
        plan = tags.div(self._plan() if self._is_wanted else None, id="plan", aria_live="polite")
        steps = {"Question": question, "What you expect": expected}
        steps["Sample size"] = [button, plan]
        drawn = [step(i, title, *parts) for i, (title, parts) in enumerate(steps.items(), 1)]
        for each in drawn:
            each.attrs["id"] = f"plan_{each.attrs['id']}"
        return {"planning": drawn}

    def _choice(self, name: str, label: str, choices: dict[str, str]) -> tuple[str, TagChild]:
        key, form = f"plan_{name}", self._form
        chosen = form.draft(key, next(iter(choices)))
        return chosen, form.radios(key, label, choices, chosen, form.keep(key))

    def _number(
        self,
        options: list[Option],
        option: Option,
        label: str,
        kind: Kind,
        *,
        is_needed: bool = True,
    ) -> TagChild:
        """A box, whose number joins the `options`. The `option` has any first value."""
        key = "plan", option.name, option.column
        first = "" if option.value is None else kind.text(option.value)
        reading = kind.read(self._form.draft(key, first))
        if reading.value is not None:
            options.append(option._replace(value=reading.value))
        elif reading.message or is_needed:
            self._faults.append(f'{"Correct" if reading.message else "Fill in"} the box "{label}".')
        return self._form.number(key, label, kind, option.value, lambda _: None)

    def _tick_measure(self, name: str, is_on: bool) -> None:
        self._measures = [m for m in ENDPOINTS if (is_on if m == name else m in self._measures)]

    def _question(self, aim: str, aims: TagChild) -> list[TagChild]:
        plan, measures = self._asked.plan, self._measures
        choices = {name: capitalised(ENDPOINTS[name].phrase) for name in (*_GROUPS, *_PREDICTIVE)}
        ticks = self._form.ticks(
            ("plan_measures",), "In which measures?", choices, measures, self._tick_measure
        )
        plan += [Option("method", "score"), Option("measures", tuple(measures))]
        boxes: list[TagChild] = []
        if not measures:
            self._faults.append("Tick at least one measure.")
        if aim in _BOUNDS:
            label, kind = _BOUNDS[aim]
            plan.append(Option("one_sided_alpha", ONE_SIDED_ALPHA))
            for name in measures:
                title = label.format(ENDPOINTS[name].word)
                boxes.append(self._number(plan, Option(aim, None, name), title, kind))
        elif aim == "half_width":
            label = "Half-width of the 95% interval, in percentage points"
            boxes.append(self._number(plan, Option(aim), label, POINTS))
        elif len(measures) > 1:
            target, radios = self._choice("target", "Where must they differ?", _TARGETS)
            plan.append(Option("target", target))
            boxes.append(radios)
        boxes.append(self._number(plan, Option("power", 0.8), "Power, in %", HIGH))
        label = "Dropout that you expect, in %"
        boxes.append(self._number(plan, Option("dropout"), label, DROPOUT, is_needed=False))
        superiority = "A margin of 0 asks that the first test is superior in that measure."
        return [row(aims, ticks), row(*boxes), hint(superiority) if aim == "margin" else None]

    def _expected(self, aim: str) -> list[TagChild]:
        scenario, names = self._asked.scenario, self._measures
        parts: list[TagChild] = []
        is_predictive = bool(set(names) & set(_PREDICTIVE))
        if is_predictive:
            inputs, radios = self._choice("inputs", "Which values do you know?", _INPUTS)
            names = list(_PREDICTIVE if inputs == "predictive" else _GROUPS)
            parts.append(radios)
        tests = ("first", "second") if aim in ("differ", "margin") else ("first",)
        for name in names:
            boxes = []
            for k, order in enumerate(tests, 1):
                label = f"Expected {ENDPOINTS[name].word} of the {order} test, in %"
                boxes.append(self._number(scenario, Option(f"{name}{k}"), label, HIGH))
            parts.append(row(*boxes))
        if len(tests) == 2:
            boxes = []
            for group in (own for name, own in _GROUPS.items() if is_predictive or name in names):
                label = f"Correlation of the two results in the {group}"
                boxes.append(
                    self._number(scenario, Option(f"correlation_{group}", 0), label, CORRELATION)
                )
            parts += [
                row(*boxes),
                hint("A correlation of 0 is cautious: it usually needs more patients."),
            ]
        prevalence = self._number(
            scenario, Option("prevalence"), "Prevalence, in %", LOW, is_needed=is_predictive
        )
        advice = (
            "For sensitivity or specificity you can leave it empty. The plan then counts the "
            "diseased and the healthy apart. It is for one row a patient, with no readers."
        )
        return [*parts, prevalence, hint(advice)]

    def _check_goals(self) -> None:
        expected = as_keywords(self._asked.scenario)
        for name, goal in as_keywords(self._asked.plan).get("goal", {}).items():
            if goal >= expected.get(f"{name}1", 1):
                self._faults.append(
                    f"The goal for {ENDPOINTS[name].word} must be below the "
                    f"{percent(expected[f'{name}1'])} that you expect. Otherwise no study can show "
                    "that it is exceeded."
                )

    def _save(self, plan: Plan) -> None:
        self._give(Download("plan.toml", to_toml(recipe_of(plan), None)))
        self._is_wanted = True

    def _plan(self) -> TagChild:
        if self._faults:
            return box(" ".join(self._faults), "error", kind="ask")
        asked = self._asked
        done = self._jobs.outcome("plan", asked, partial(_planned, asked))
        if done is None:
            return progress("Simulating studies...")
        if done.answer is None:
            return notice_boxes(done.notices)
        found, image = done.answer
        source = f"data:image/png;base64,{base64.b64encode(image).decode()}"
        command = f"{program()} sample-size {on_command_line([*asked.scenario, *asked.plan])}"
        return [
            tags.p(f"The study needs {advised(found)}.", class_="lead"),
            *notice_boxes(done.notices),
            tags.ul(*map(tags.li, facts(found))),
            tags.img(src=source, alt="The power of the study against its size", class_="curve"),
            tags.h3("For the protocol"),
            to_copy("the paragraph", found.protocol(), "prose"),
            tags.h3("To analyse the study as planned"),
            hint("Save the analysis now. When you have the data, open that file on the other tab."),
            self._form.button("save_plan", "Save the planned analysis", partial(self._save, found)),
            tags.h3("To repeat this plan"),
            to_copy("the command", command),
        ]


def _planned(asked: Asked) -> tuple[Plan, bytes]:
    values: dict[str, Any] = as_keywords(asked.scenario)
    make: Any = Scenario.from_predictive_values if "ppv1" in values else Scenario.from_accuracy
    plan = sample_size(
        make(**values), **as_keywords(asked.plan), workers=while_wanted, progress=False
    )
    return plan, plot_bytes(plan, "png", while_wanted)
