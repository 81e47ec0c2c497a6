"""From the options of a plan to what the study must show, and to who is sampled."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from ..._analysis import options
from ..._common import checks
from ..._common.errors import unsupported
from ..._common.format import in_words
from ..._common.notices import Advice
from ..._common.options import Option
from ..._inference.cells import DISEASED, Array
from ..._inference.measures import CONDITIONAL, ENDPOINTS, PREDICTIVE, SENSITIVITY, Measures
from .._scenario import Scenario, cells_of
from .goal import TARGETS, Goal, checked_goal
from .single_values import AgainstGoals, HalfWidth, are_counted

Aim: TypeAlias = Goal | AgainstGoals | HalfWidth

_MOST_WITH_TEETH, _MOST_WITH_TEETH_IN_COHORT = 1000, 60  # patients


class Size(NamedTuple):
    n: int
    cases: int | None = None  # how many of them are diseased, if that is fixed

    def __str__(self) -> str:
        parts = f" ({self.cases} cases and {self.n - self.cases} controls)" if self.cases else ""
        return f"{self.n}{parts}"


class Question(NamedTuple):
    """What a plan is for."""

    scenario: Scenario
    aim: Aim
    controls_per_case: float | None  # in a case-control study
    two_sided_alpha: float = 0.05  # of the analysis, even if its endpoints have their own

    @property
    def group(self) -> str:
        """With no prevalence, a plan for one measure counts only "diseased" or "healthy"."""
        if self.scenario.given.prevalence or self.controls_per_case:
            return ""
        return "diseased" if SENSITIVITY in self.aim.measures else "healthy"

    def size(self, searched: int) -> Size:
        """The number that is searched for is that of the cases, if it is fixed, or else n."""
        if not self.controls_per_case:
            return Size(searched)
        return Size(searched + math.ceil(self.controls_per_case * searched - 1e-9), searched)

    @property
    def largest(self) -> int:
        """The largest number to search."""
        if not self.controls_per_case:
            return checks.MAX_INDIVIDUALS
        return int(checks.MAX_INDIVIDUALS / (1 + self.controls_per_case)) - 1

    def has_saw_tooth(self, searched: int) -> bool:
        """Whether one patient more may lower the power enough to matter.

        In a cohort the number of diseased varies, which evens out the teeth unless it is small.
        """
        is_fixed = bool(self.group or self.controls_per_case)
        if is_fixed and len(self.aim.measures) == 1 and self.aim.measures[0] in CONDITIONAL:
            return searched <= _MOST_WITH_TEETH
        return self.size(searched).n <= _MOST_WITH_TEETH_IN_COHORT

    def shares(self, size: Size) -> Array:
        """The expected share of the sample in each cell."""
        cells, ill = self.scenario.cells, _prevalence(self.scenario)
        if self.group:
            cells = cells * (DISEASED if self.group == "diseased" else ~DISEASED)
            return cells / cells.sum()
        if size.cases is None:
            return cells
        return (
            cells * np.where(DISEASED, size.cases / ill, (size.n - size.cases) / (1 - ill)) / size.n
        )


def _prevalence(scenario: Scenario) -> float:
    return float(cells_of(scenario)[:, DISEASED].sum())


def checked_question(
    scenario: Scenario,
    controls_per_case: float | None,
    *,
    target: str,
    method: str | None,
    alternative: str | None,
    margin: options.Margin,
    goal: options.Margin | None,
    half_width: float | None,
    measures: Sequence[str] | None,
    alpha: float,
    one_sided_alpha: float | None,
) -> Question:
    prevalence, given = _prevalence(scenario), scenario.given
    alpha = two_sided_alpha = checks.probability(alpha, "alpha")
    if one_sided_alpha is not None:
        alpha = options.one_sided_level(one_sided_alpha, "one_sided_alpha")
    is_about_values = goal is not None or half_width is not None
    if measures is None:
        measures = _implied_measures(scenario, target, goal or margin, is_about_values)
    if (
        not given.prevalence
        and controls_per_case is None
        and len(options.checked_measures(measures)) > 1
    ):
        controls_per_case = 1  # nothing else says how many of each group there are
    stated = prevalence if controls_per_case else None
    aim: Aim
    if is_about_values:
        if margin or alternative or (goal is not None and half_width is not None):
            unsupported("A plan has only one of a goal, a half-width, and a margin or alternative.")
        own = options.checked_measures(measures)
        aim = _about_values(own, given.tests, method or "score", alpha, stated, goal, half_width)
    elif given.tests == 1:
        unsupported(
            "One test alone has nothing to be compared with.",
            Advice("Give the value that it must be shown to exceed", Option("goal")),
            Advice(
                "Or give the half-width that its confidence interval should have",
                Option("half_width"),
            ),
        )
    else:
        aim = checked_goal(target, method, alternative, margin, alpha, stated, measures)
    if one_sided_alpha is not None and aim.alternative == "two-sided":
        unsupported("A one-sided alpha has no effect without a margin, an alternative or a goal.")
    _require_inputs(scenario, aim.measures)
    if one_sided_alpha is None and aim.alternative != "two-sided":
        return Question(scenario, aim, controls_per_case)  # alpha was that of the endpoints
    return Question(scenario, aim, controls_per_case, two_sided_alpha)


def _implied_measures(
    scenario: Scenario, target: str, named: options.Margin, is_about_values: bool
) -> list[str] | None:
    """None leaves it to the comparison of two tests, whose default is the predictive values."""
    given = scenario.given
    if given.is_complete and not is_about_values:
        return None
    if checks.choice(target, "target", TARGETS) in ENDPOINTS and not isinstance(named, Mapping):
        return [target]
    if isinstance(named, Mapping):
        return list(named)
    return [m.name.lower() for m in (PREDICTIVE if given.by_predictive_values else given.measures)]


def _about_values(
    measures: Measures,
    tests: int,
    method: str,
    alpha: float,
    prevalence: float | None,
    goal: options.Margin | None,
    half_width: float | None,
) -> AgainstGoals | HalfWidth:
    checks.choice(method, "With a goal or a half-width, method", ("score", "exact"))
    aim: AgainstGoals | HalfWidth
    if goal is None:
        aim = HalfWidth(
            checks.probability(half_width, "half_width"), measures, tests, method, alpha, prevalence
        )
    else:
        goals = options.checked_goals(goal, measures)
        if set(goals) != set(measures):
            unsupported(
                "In a plan against a goal, each measure needs a goal, and each goal a measure."
            )
        aim = AgainstGoals(goals, tests, method, options.one_sided_level(alpha), prevalence)
    if method == "exact" and not are_counted(measures, prevalence):
        unsupported("An exact method needs a plain proportion. F1 and weighted values are not.")
    return aim


def _require_inputs(scenario: Scenario, measures: Measures) -> None:
    given = scenario.given
    for measure in measures:
        needed = [measure] if measure in CONDITIONAL else CONDITIONAL
        absent = [f"the {each.word}" for each in needed if each not in given.measures]
        if measure not in CONDITIONAL and not given.prevalence:
            absent.append("the prevalence")
        if absent:
            unsupported(
                f"A plan for the {measure.word} also needs {in_words(absent)} in its scenario."
            )
