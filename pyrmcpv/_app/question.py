"""What the study asks: its measures, any margin or goal, and how the patients were sampled."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

from htmltools import TagChild

from .._common.format import capitalised
from .._inference.measures import CONDITIONAL, ENDPOINTS
from .._report.size import planned
from .answers import USUAL_MEASURES, Answers
from .form import Form
from .markup import box, hint, row
from .numbers import HIGH, LOW, MARGIN, POINTS

ONE_SIDED_ALPHA = 0.025
_BOUNDS = {
    "margin": (
        "Test whether the first test is non-inferior to the second",
        "Margin for {}, in percentage points",
        MARGIN,
    ),
    "goal": ("Test whether each test exceeds a fixed goal", "Goal for {}, in %", HIGH),
}
_SAMPLING = {
    "cohort": "They were enrolled before it was known who has the disease",
    "case_control": "Patients with the disease and controls were chosen separately (case-control)",
}
_METHODS = {
    "score": "Score method (recommended)",
    "regression": "Regression method of Roldán-Nofuentes and Regad (2025)",
    "exact": "Exact test, such as the exact McNemar test of one measure",
}


class Question:
    def __init__(self, form: Form, answers: Answers) -> None:
        self._form, self._answers = form, answers
        self._measures = form.draft(("measures", "none"), answers.get("measures", USUAL_MEASURES))

    def questions(
        self, *, rare: bool, tests: int, by_subgroup: TagChild, covariate: TagChild
    ) -> list[TagChild]:
        form, answers = self._form, self._answers
        choices = {name: capitalised(measure.phrase) for name, measure in ENDPOINTS.items()}
        label = "Which measures is the study about?"
        parts: list[TagChild] = [
            self._plan(),
            form.slot("measures"),
            form.ticks(("measures",), label, choices, self._measures, self._tick_measure),
            hint("The conclusion is about these. The tables also give the other measures."),
        ]
        if not self._measures:
            form.changes["measures/none"] = lambda _: None  # so that the draft is kept
            form.ask("measures", "Tick at least one measure.")
        for kind in _BOUNDS:
            if kind == "goal" or tests != 1 or answers.peek(kind) is not None:
                parts += self._bounds(kind)
        if any(answers.peek(kind) is not None for kind in (*_BOUNDS, "alternative")):
            level = answers.get("one_sided_alpha", answers.peek("alpha", 0.05))
            label, change = (
                "One-sided significance level, in %",
                partial(answers.set, "one_sided_alpha"),
            )
            parts.append(form.number("one_sided_alpha", label, POINTS, level, change))
            if (
                not form.is_being_typed("one_sided_alpha")
                and form.draft("one_sided_alpha") is not None
            ):
                form.ask("goal", "Enter the one-sided significance level.")
        label, is_exact = (
            "Give Clopper-Pearson (exact) confidence limits",
            answers.peek("interval") == "exact",
        )
        if is_exact:
            answers.get("interval")
        exact = form.tick(
            "exact", label, is_exact, lambda on: answers.set("interval", "exact" if on else None)
        )
        method = form.radios(
            "method", "Method", _METHODS, answers.get("method"), partial(answers.set, "method")
        )
        return [
            *parts,
            by_subgroup,
            *self._sampling(),
            form.slot("method"),
            method,
            covariate,
            form.on_demand("interval", rare or is_exact, exact),
            self._decimals(),
        ]

    def _decimals(self) -> TagChild:
        answers, digits = self._answers, self._answers.get("decimals")
        return self._form.select(
            "decimals",
            "Decimals of each percentage",
            {str(each): str(each) for each in sorted({0, 1, 2, digits or 0})},
            None if digits is None else str(digits),
            lambda text: answers.set("decimals", int(text) if text else None),
            "As many as its precision needs",
        )

    def _plan(self) -> TagChild:
        size, question = (
            self._answers.get("planned_size", {}),
            self._answers.get("planned_question"),
        )
        if not size and not question:
            return None
        text = "These answers come from a plan. If you change them, the report will say so."
        return box(f"{text} {planned(size)}", "note")

    def _tick_measure(self, name: str, is_on: bool) -> None:
        ticked = [key for key in ENDPOINTS if (is_on if key == name else key in self._measures)]
        if not is_on:
            for kind in _BOUNDS:
                self._set_bound(kind, name, None)
        self._answers.set("measures", None if ticked == USUAL_MEASURES else ticked)
        self._form.keep(("measures", "none"))(ticked)

    def _by_measure(self, kind: str) -> dict[str, float]:
        given = self._answers.peek(kind, {})
        if isinstance(given, Mapping):
            return {name.lower(): value for name, value in given.items()}
        return dict.fromkeys(self._measures, given)

    def _set_bound(self, kind: str, measure: str, value: float | None) -> None:
        bounds = self._by_measure(kind) | {measure: value}
        self._set_bounds(kind, {name: own for name, own in bounds.items() if own is not None})

    def _set_bounds(self, kind: str, bounds: Mapping[str, float]) -> None:
        answers, names = self._answers, (*_BOUNDS, "alternative")
        had_any = any(answers.peek(name) is not None for name in names)
        answers.set(kind, bounds)
        if all(answers.peek(name) is None for name in names):
            answers.set("one_sided_alpha", None)
        elif not had_any:
            answers.set("one_sided_alpha", ONE_SIDED_ALPHA)

    def _bounds(self, kind: str) -> list[TagChild]:
        form, (question, label, number) = self._form, _BOUNDS[kind]
        self._answers.get(kind)
        bounds, boxes = self._by_measure(kind), []
        is_on = form.draft(kind, bool(bounds))
        tick = form.tick(
            kind, question, is_on, form.keep(kind, lambda _: self._set_bounds(kind, {}))
        )
        if not is_on:
            return [form.slot(kind), tick]
        form.keep(kind)(True)  # it stays ticked while its boxes are emptied
        names = [name for name in ENDPOINTS if name in self._measures or name in bounds]
        for name in names:
            title, change = label.format(ENDPOINTS[name].word), partial(self._set_bound, kind, name)
            boxes.append(form.number((kind, name), title, number, bounds.get(name), change))
        slot = form.slot(kind)
        if not bounds and not any(form.is_being_typed((kind, name)) for name in names):
            form.ask(kind, f"Enter the {kind} for at least one measure.")
        advice = f"For the {kind} of another measure, tick that measure above."
        if kind == "margin":
            advice += " A margin of 0 tests whether the first test is superior."
        return [tick, row(*boxes), hint(advice), slot]

    def _sampling(self) -> list[TagChild]:
        form, answers = self._form, self._answers

        def choose(sampling: str) -> None:
            answers.set("case_control", sampling == "case_control")
            answers.set("prevalence", None)

        is_separate = answers.get("case_control")
        sampling = "case_control" if is_separate else "cohort"
        radios = form.radios(
            "sampling", "How were the patients chosen?", _SAMPLING, sampling, choose
        )
        parts: list[TagChild] = [radios, form.slot("prevalence")]
        if not is_separate:
            return parts
        label, prevalence = (
            "Prevalence in the population, in %, if it is known",
            answers.get("prevalence"),
        )
        parts += [
            form.number("prevalence", label, LOW, prevalence, partial(answers.set, "prevalence")),
            hint(
                "Predictive values need it. Without it, the report compares sensitivity and "
                "specificity."
            ),
        ]
        bounded = [ENDPOINTS.get(name) for kind in _BOUNDS for name in self._by_measure(kind)]
        if prevalence is None and any(measure not in CONDITIONAL for measure in bounded):
            form.ask("prevalence", "Enter the prevalence. Your margin or goal depends on it.")
        return parts
