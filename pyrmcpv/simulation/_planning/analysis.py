"""The analysis that a plan assumes, as options and as a recipe that can be saved."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..._analysis.options import checked_extras, checked_options
from ..._analysis.planned import choices, question_of
from ..._api.recipe import Recipe, split
from ..._common.options import Option
from ..._designs.design import Design
from ..._study import Study
from .._scenario import assumed
from .goal import Goal

if TYPE_CHECKING:
    from .plan import Plan


def options_of(plan: Plan) -> dict[str, Any]:
    """The fewest options of `compare` and of its report that give the study its planned power."""
    question, aim = plan._question, plan._question.aim
    options: dict[str, Any] = {"method": "score", "measures": list(plan.measures)}
    if isinstance(aim, Goal):
        options["method"] = plan.method
    elif plan.method == "exact":
        options["interval"] = "exact"
    if question.controls_per_case:
        options["case_control"] = True
        if plan.scenario.given.prevalence:
            options["prevalence"] = float(f"{assumed(plan.scenario)['prevalence']:.12g}")
    if question.two_sided_alpha != 0.05:
        options["alpha"] = question.two_sided_alpha
    if plan.goal:
        options["goal"] = plan.goal
    elif isinstance(aim, Goal) and plan.alternative != "two-sided":
        options["margin"] = {m.name.lower(): margin for m, margin in aim.margins.items()}
    if plan.alternative == "less":
        options["alternative"] = "less"
    if plan.alternative != "two-sided":
        options["one_sided_alpha"] = plan.alpha
    if plan.method == "regression" and plan.scenario.gamma:
        options |= {"dummy": True, "gamma": plan.scenario.gamma}
    return options


def as_advice(options: dict[str, Any]) -> list[Option]:
    advice = []
    for name, value in options.items():
        if isinstance(value, dict):
            advice += [Option(name, own, measure) for measure, own in value.items()]
        else:
            advice.append(Option(name, tuple(value) if isinstance(value, list) else value))
    return advice


def recipe_of(plan: Plan) -> Recipe:
    """With the defaults written out. Any study of the same design has the same defaults."""
    options, tests = options_of(plan), plan.scenario.given.tests
    study = Study(np.ones(2 * 2**tests, dtype=int), tests=["1", "2"][:tests])
    of_analysis, of_report = split(options)
    own = checked_options(study, **of_analysis)
    design = Design(study, own.prevalence, own.case_control)
    extras = checked_extras(design, own, **of_report)
    question = question_of(design, own, extras)
    record = {
        "planned_size": _size(plan),
        "planned_question": {key: question[key] for key in _what_matters(plan) if key in question},
    }
    return Recipe(choices(design, own, extras) | options | record)


def _what_matters(plan: Plan) -> list[str]:
    """A change in any other option leaves the plan true."""
    keys = ["number_of_tests", "case_control", "prevalence"]
    if plan.half_width:
        return [*keys, "measures", "interval", "level"]
    if plan.goal:
        return [*keys, "goal", "one_sided_alpha", "method", "interval"]
    if plan.alternative == "two-sided":
        return [*keys, "measures", "method", "individual", "adjust", "alpha"]
    keys += ["margin", "alternative", "one_sided_alpha", "method", "individual"]
    return keys if plan.method in ("score", "exact") else [*keys, "interval"]


def _size(plan: Plan) -> dict[str, float]:
    size: dict[str, float] = {plan._question.group or "patients": plan.advised_n}
    if not plan._question.group:
        size["diseased"] = plan.diseased
    if plan.dropout:
        size["enrol"] = plan.enrol
    if not plan.half_width:
        size["power"] = round(plan.advised_power, 3)
    return size
