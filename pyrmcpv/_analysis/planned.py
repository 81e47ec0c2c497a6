"""The question that a plan recorded, and whether the analysis still asks it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .._common.format import in_words
from .._common.notices import Notice
from .._designs.design import Design
from .options import OPTIONAL_IN_QUESTION, Extras, Options


def choices(design: Design, options: Options, extras: Extras) -> dict[str, Any]:
    """The options that have defaults, with the values that they have here."""
    found: dict[str, Any] = {"method": options.method, "alpha": options.alpha}
    found |= {"adjust": options.adjust, "main_effects": options.main_effects}
    found["case_control"] = options.case_control
    if design.identified(options.measures) == options.measures:  # others would be refused
        found["measures"] = [measure.name.lower() for measure in options.measures]
    if len(design.study.tests) > 1:
        found["individual"] = options.individual
    found |= {"level": extras.level, "interval": "exact" if extras.exact else extras.interval}
    found |= {"adjusted": extras.adjusted, "logistic": extras.logistic}
    if extras.margins:
        found["alternative"] = "greater" if extras.greater else "less"
    if extras.has_endpoints:
        found["one_sided_alpha"] = extras.one_sided_alpha
    return found


def question_of(design: Design, options: Options, extras: Extras) -> dict[str, Any]:
    """Everything that a plan may record, under the keys of ``planned_question``."""
    found = choices(design, options, extras) | {"number_of_tests": len(design.study.tests)}
    found["measures"] = [measure.name.lower() for measure in design.identified(options.measures)]
    for key, bounds in [("margin", extras.margins), ("goal", extras.goals)]:
        if bounds:
            found[key] = {measure.name.lower(): bound for measure, bound in bounds.items()}
    if prevalence := options.prevalence or (extras.has_endpoints and extras.prevalence):
        found["prevalence"] = prevalence
    return found


def changes_of_question(design: Design, options: Options, extras: Extras) -> list[Notice]:
    planned = extras.planned_question
    if not planned:
        return []
    actual = question_of(design, options, extras)
    changes = [
        f"{key} was {_in_words(planned.get(key))}, and is now {_in_words(actual.get(key))}"
        for key in dict.fromkeys([*planned, *OPTIONAL_IN_QUESTION])
        if _in_words(planned.get(key)) != _in_words(actual.get(key))
    ]
    if not changes:
        return []
    notice = Notice(
        "question-changed",
        f"The question was changed after the study was planned: {'; '.join(changes)}.",
        "The planned power does not apply to it. Report the change, and the planned analysis too.",
    )
    return [notice]


def _in_words(value: Any) -> str:
    if isinstance(value, Mapping) and value:
        return in_words([f"{_in_words(own)} for {name}" for name, own in sorted(value.items())])
    if isinstance(value, list) and value:
        return in_words(sorted(value))
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, int | float) else value or "not given"
