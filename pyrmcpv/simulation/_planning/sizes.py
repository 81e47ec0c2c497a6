"""Power and sample size: a large-sample formula, checked by simulating the report's own rule."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

from ..._analysis.options import Margin
from ..._common import checks
from ..._common.errors import InvalidInputError, warn
from ..._common.keywords import keywords_checked
from ..._common.notices import Notice
from .._runner import Workers, monte_carlo_error
from .._scenario import Scenario
from .plan import Plan, Sampling, plan_at
from .question import Question, Size, checked_question
from .single_values import HalfWidth

# `power` warns if the simulation is further from the formula than this, and than its own noise.
_AGREEMENT = 0.02
# `sample_size` looks for another size if the simulated power misses the target by more than these.
_SHORTFALL, _EXCESS = 0.01, 0.04
_PRECISION = 0.015  # of a size that is searched for by simulation, as a share of itself
_HARDLY = 0.4  # if a smaller share of studies reach a width, the formula's size is not advised
_RUN = 40  # sizes in a row that must have the power, which is longer than most teeth of the saw


def _smallest(enough: Callable[[int], bool], low: int, high: int, within: float = 0) -> int | None:
    """The least size above `low` that is `enough`, to `within` that share of itself."""
    size = low + 1
    while not enough(size):
        if size == high:
            return None
        low, size = size, min(high, math.ceil(1.5 * size))
    while size - low > max(1, within * size):
        middle = (low + size) // 2
        low, size = (low, middle) if enough(middle) else (middle, size)
    return size


@keywords_checked
def power(
    scenario: Scenario,
    n: int | None = None,
    *,
    cases: int | None = None,
    controls: int | None = None,
    target: str = "global",
    method: str | None = None,
    alternative: str | None = None,
    margin: Margin = 0,
    goal: Margin | None = None,
    half_width: float | None = None,
    measures: Sequence[str] | None = None,
    alpha: float = 0.05,
    one_sided_alpha: float | None = None,
    dropout: float = 0,
    samples: int = 10_000,
    seed: int | None = 1,
    workers: Workers = 1,
    progress: bool | None = None,
) -> Plan:
    """Find the power of a study of `n` patients, by a formula and by simulation.

    Parameters
    ----------
    scenario : Scenario
        The population from which the patients come.
    n : int, optional
        The number of patients.
    cases, controls : int, optional
        In place of `n`, for a case-control study. It is analysed at the scenario's prevalence.
    target : {"global", "all"} or the name of a measure
        The finding that is wanted: a global difference, a finding in all the measures, or a finding
        in this one. The simulation counts a study if its report would state the finding, after any
        global test, adjustment and cross-check. With `measures` and a margin, the default is "all".
    method : {"wls", "score", "regression", "wu", "exact"}, optional
        The method of the analysis. For the predictive values of two tests in a cohort, the default
        is "wls". With `measures`, or for a case-control study, it is "score".
    alternative : {"two-sided", "greater", "less"}, optional
        As in `pyrmcpv.Comparison.one_sided`. By default it is "greater" if there is a margin.
    margin : float, or mapping of measure to float
        The non-inferiority margin. `alpha` is then one-sided.
    goal : float, or mapping of measure to float, optional
        Plan to show that a value exceeds this goal. `alpha` is then one-sided.
    half_width : float, optional
        Plan for a confidence interval of this half-width, instead of for a test.
    measures : sequence of str, optional
        What the study is about, as in `pyrmcpv.compare`. By default they follow from the margin,
        the goal, the target and the values that the scenario gives.
    alpha : float
        The significance level.
    one_sided_alpha : float, optional
        The significance level for a margin or a goal, in place of `alpha`.
    dropout : float
        The share of patients who will give no usable data, such as 0.1. The plan's ``enrol`` is
        then the number to recruit. It does not cover results that are counted as wrong.
    samples : int
        The number of studies to simulate.
    seed : int or None
        A seed gives the same result whatever `workers` is. None chooses a seed and records it.
    workers : int or map-like callable
        The number of processes (-1 for all cores), or a function such as ``executor.map``.
    progress : bool, optional
        Whether to show a progress bar. By default, one appears on a terminal after a second.

    Returns
    -------
    Plan
        It has the ``analytic_power`` and the ``simulated_power``.

    Warns
    -----
    ModelWarning
        If the formula and the simulation are more than 2 percentage points apart.
    """
    if (n is None) == (cases is None) or (cases is None) != (controls is None):
        raise InvalidInputError("Give either n, or both cases and controls.")
    ratio = None
    if n is None:
        cases, controls = checks.whole(cases, "cases", 1), checks.whole(controls, "controls", 1)
        n, ratio = cases + controls, controls / cases
    question = checked_question(
        scenario,
        ratio,
        target=target,
        method=method,
        alternative=alternative,
        margin=margin,
        goal=goal,
        half_width=half_width,
        measures=measures,
        alpha=alpha,
        one_sided_alpha=one_sided_alpha,
    )
    if question.controls_per_case and cases is None:
        raise InvalidInputError(
            "With no prevalence, a plan for two measures needs the cases and the controls, not n."
        )
    size = Size(checks.whole(n, "n", 1), cases)
    dropout, sampling = (
        _checked_dropout(dropout),
        Sampling(samples, checks.seed(seed), workers, progress),
    )
    plan = replace(plan_at(question, size, sampling), dropout=dropout)
    if plan.analytic_power is None:
        return plan
    noise = 3 * monte_carlo_error(plan.analytic_power, plan.samples)
    if abs(plan.simulated_power - plan.analytic_power) > max(_AGREEMENT, noise):
        return _with_warning(plan, _disagreement(plan, None))
    return plan


@keywords_checked
def sample_size(
    scenario: Scenario,
    *,
    power: float = 0.8,
    controls_per_case: float | None = None,
    target: str = "global",
    method: str | None = None,
    alternative: str | None = None,
    margin: Margin = 0,
    goal: Margin | None = None,
    half_width: float | None = None,
    measures: Sequence[str] | None = None,
    alpha: float = 0.05,
    one_sided_alpha: float | None = None,
    dropout: float = 0,
    samples: int = 10_000,
    seed: int | None = 1,
    workers: Workers = 1,
    progress: bool | None = None,
) -> Plan:
    """Find the smallest study that has enough power, by a formula that a simulation checks.

    Parameters
    ----------
    scenario : Scenario
        The population from which the patients come.
    power : float
        The power that is wanted.
    controls_per_case : float, optional
        Plan a case-control study with this ratio.
    target : {"global", "all"} or the name of a measure
        The finding that is wanted: a global difference, a finding in all the measures, or a finding
        in this one. The simulation counts a study if its report would state the finding, after any
        global test, adjustment and cross-check. With `measures` and a margin, the default is "all".
    method : {"wls", "score", "regression", "wu", "exact"}, optional
        The method of the analysis. For the predictive values of two tests in a cohort, the default
        is "wls". With `measures`, or for a case-control study, it is "score".
    alternative : {"two-sided", "greater", "less"}, optional
        As in `pyrmcpv.Comparison.one_sided`. By default it is "greater" if there is a margin.
    margin : float, or mapping of measure to float
        The non-inferiority margin. `alpha` is then one-sided.
    goal : float, or mapping of measure to float, optional
        Plan to show that a value exceeds this goal. `alpha` is then one-sided.
    half_width : float, optional
        Plan for a confidence interval of this half-width, instead of for a test.
    measures : sequence of str, optional
        What the study is about, as in `pyrmcpv.compare`. By default they follow from the margin,
        the goal, the target and the values that the scenario gives.
    alpha : float
        The significance level.
    one_sided_alpha : float, optional
        The significance level for a margin or a goal, in place of `alpha`.
    dropout : float
        The share of patients who will give no usable data, such as 0.1. The plan's ``enrol`` is
        then the number to recruit. It does not cover results that are counted as wrong.
    samples : int
        The number of studies to simulate.
    seed : int or None
        A seed gives the same result whatever `workers` is. None chooses a seed and records it.
    workers : int or map-like callable
        The number of processes (-1 for all cores), or a function such as ``executor.map``.
    progress : bool, optional
        Whether to show a progress bar. By default, one appears on a terminal after a second.

    Returns
    -------
    Plan
        The size to use is its ``advised_n``.

    Warns
    -----
    ModelWarning
        If the simulation supports another size than the formula gives, or if studies of that size
        seldom reach the half-width.

    Examples
    --------
    >>> from pyrmcpv import datasets
    >>> from pyrmcpv.simulation import Scenario, sample_size
    >>> sample_size(Scenario.from_study(datasets.cass()), power=0.9).n
    425
    """
    ratio = controls_per_case
    if ratio is not None and not 1e-3 <= checks.number(ratio, "controls_per_case") <= 1e3:
        checks.refuse("controls_per_case", "must be from 0.001 to 1000", ratio)
    question = checked_question(
        scenario,
        ratio,
        target=target,
        method=method,
        alternative=alternative,
        margin=margin,
        goal=goal,
        half_width=half_width,
        measures=measures,
        alpha=alpha,
        one_sided_alpha=one_sided_alpha,
    )
    if checks.probability(power, "power") <= question.aim.alpha:
        checks.refuse("power", f"must be above alpha, {question.aim.alpha:g}", power)
    dropout = _checked_dropout(dropout)
    sampling = Sampling(samples, checks.seed(seed), workers, progress)
    return replace(_sized(question, power, sampling), dropout=dropout)


def _checked_dropout(dropout: float) -> float:
    if not 0 <= checks.number(dropout, "dropout") < 1:
        checks.refuse("dropout", "must be a share from 0 to below 1, such as 0.1", dropout)
    return float(dropout)


def _sized(question: Question, power: float, sampling: Sampling) -> Plan:
    """The sizes that are searched are those of `Question.size`."""

    @cache
    def at(size: int) -> Plan:
        return plan_at(question, question.size(size), sampling)

    def enough(size: int) -> bool:
        return at(size).simulated_power >= power

    advised = by_formula = _size_by_formula(question, power)
    plan = replace(at(by_formula), power=power)
    is_width = isinstance(question.aim, HalfWidth)
    error = monte_carlo_error(power, plan.samples)
    noise = 3 * error
    is_close = -max(_SHORTFALL, noise) <= plan.simulated_power - power <= max(_EXCESS, noise)
    if is_width or not is_close:
        low, high = (
            (by_formula // 3, by_formula) if enough(by_formula) else (by_formula, question.largest)
        )
        found = _smallest(enough, low, high, within=_PRECISION)
        size = None if found is None else question.size(found)
        if is_width:
            plan = replace(plan, _reliable=size)
        if found != by_formula and (not is_width or plan.simulated_power < _HARDLY):
            plan = _with_warning(plan, (_too_wide if is_width else _disagreement)(plan, size))
            if found and size:
                advised, plan = found, replace(plan, simulated_n=size.n, _supported=size)
    plan = replace(plan, advised_power=at(advised).simulated_power)
    if not is_width and question.has_saw_tooth(advised):
        stable = _stable(lambda size: at(size).simulated_power >= power - error, advised)
        plan = replace(plan, stable_n=question.size(stable).n)
    return plan


def _stable(enough: Callable[[int], bool], start: int) -> int:
    """The first size from `start` that is `enough`, with a run of such sizes after it."""
    stable = size = start
    while size < stable + _RUN and size < 2 * start + _RUN:
        if not enough(size):
            stable = size + 1
        size += 1
    return stable


def _size_by_formula(question: Question, power: float) -> int:
    aim, shares = question.aim, question.shares(question.size(question.largest))
    if isinstance(aim, HalfWidth):
        size = math.ceil(aim.patients(shares) / (1 + (question.controls_per_case or 0)))
        return checks.whole(size, "The number of patients for this half-width", 1, question.largest)
    effect = aim.effect(shares)

    def enough(size: int) -> bool:
        return aim.analytic_power(effect, question.size(size).n) >= power

    # A statistic with no drift towards the claim may pass by its spread alone, in a tiny study.
    found = _smallest(enough, 0, question.largest) if enough(question.largest) else None
    if found is None:
        raise InvalidInputError(
            "No study of any size has this power. In this scenario, the difference to be shown is "
            "absent, too small, or in the other direction.",
            "Check the expected values against the goal or the margin, and which test is test 1.",
            code="power-not-reachable",
        )
    return found


def _disagreement(plan: Plan, supported: Size | None) -> Notice:
    advice = f", which reaches the power at about n = {supported}" if supported else ""
    return Notice(
        "formula-disagrees",
        f"At n = {plan.n} the formula gives a power of {plan.analytic_power:.1%} but the "
        f"simulation, which applies the report's whole rule, gives {plan.simulated_power:.1%}. "
        f"Rely on the simulation{advice}.",
    )


def _too_wide(plan: Plan, supported: Size | None) -> Notice:
    advice = f"Use about n = {supported} instead." if supported else "Allow a wider interval."
    return Notice(
        "width-seldom-reached",
        f"Buderer's formula gives n = {plan.n}, but only {plan.simulated_power:.0%} of studies of "
        "that size reach the width.",
        "The formula is for Wald's interval, which is too narrow here.",
        advice,
    )


def _with_warning(plan: Plan, notice: Notice) -> Plan:
    warn(notice)
    return replace(plan, warnings=(notice.text,))
