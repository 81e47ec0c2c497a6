"""Power and sample size: a large-sample formula, checked by simulating the report's own rule."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._analysis.options import METHOD_NAMES, Margin
from .._common import checks
from .._common.errors import InvalidInputError, warn
from .._common.format import in_words
from .._common.keywords import keywords_checked
from .._common.notices import Notice
from .._inference.cells import DISEASED, Array
from ._goal import Goal, checked_goal
from ._runner import Workers, make_job, run
from ._scenario import Scenario, cells_of
from ._simulate import as_record, monte_carlo_error

# The formula is doubted when the simulation is further from it than this, and than its own noise.
_AGREEMENT = 0.02
_PRECISION = 0.015  # of a size that is searched for by simulation, as a share of itself


@dataclass(frozen=True, repr=False)
class Plan:
    """A sample size with its power, from `power` or `sample_size`.

    Attributes
    ----------
    n : int
    cases, controls : int or None
        In a case-control study, the two parts of `n`.
    analytic_power : float
        Of the target's own test, with no adjustment, by a large-sample formula.
    simulated_power, monte_carlo_error : float
        The share of samples whose report would state the finding. Those that are
        `not_estimable` count as not stating it.
    simulated_n : int or None
        If the simulation falls short of the power asked for, a size at which it does not.
    warnings : tuple of str
    """

    scenario: Scenario
    target: str
    method: str
    alternative: str
    margin: float | dict[str, float]
    alpha: float
    n: int
    analytic_power: float
    simulated_power: float
    monte_carlo_error: float
    not_estimable: int
    samples: int
    seed: int
    simulated_n: int | None = None
    warnings: tuple[str, ...] = ()
    cases: int | None = None
    controls: int | None = None
    measures: tuple[str, ...] = ("ppv", "npv")

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON values."""
        return {**as_record(self), "warnings": list(self.warnings), "measures": list(self.measures)}

    @property
    def _test(self) -> str:
        if self.target == "global":
            own = "" if self.measures == ("ppv", "npv") else f" of {in_words(self.measures)}"
            return f"global test{own}"
        margins = self.margin
        if not isinstance(margins, dict):
            names = self.measures if self.target == "all" else [self.target]
            margins = dict.fromkeys(names, margins)
        claims = []
        for name, margin in margins.items():
            sides = {"greater": f"> {-margin + 0:g}", "less": f"< {margin:g}"}
            difference = f"{name}1 - {name}2" if name != "f1" else "the difference in f1"
            claims.append(f"{difference} {sides.get(self.alternative, 'is not 0')}")
        return f"test that {in_words(claims)}"

    def __repr__(self) -> str:
        return "\n".join(
            [
                repr(self.scenario),
                f"{METHOD_NAMES[self.method]} {self._test}, alpha = {self.alpha:g}",
                f"  n = {self.n} patients{_parts(self)}",
                f"  Analytic power:  {self.analytic_power:.1%}",
                f"  Simulated power: {self.simulated_power:.1%} (Monte Carlo error "
                f"{self.monte_carlo_error:.1%}; {self.samples} samples, {self.not_estimable} not "
                f"estimable, seed {self.seed})",
                *(textwrap.indent(textwrap.fill(message, 96), "  ") for message in self.warnings),
            ]
        )


def _parts(plan: Plan) -> str:
    return f" ({plan.cases} cases and {plan.controls} controls)" if plan.cases else ""


def _prevalence(scenario: Scenario) -> float:
    return float(cells_of(scenario)[:, DISEASED].sum())


def _sampled(scenario: Scenario, n: int, cases: int | None) -> Array:
    """The share of the sample in each cell."""
    cells = cells_of(scenario)
    if cases is None:
        return cells
    prevalence = _prevalence(scenario)
    return cells * np.where(DISEASED, cases / prevalence, (n - cases) / (1 - prevalence)) / n


def _plan(
    goal: Goal, scenario: Scenario, size: tuple[int, int | None], samples: int, seed: int, *how: Any
) -> Plan:
    n, cases = size
    job = make_job(scenario, n, samples, "multinomial", goal.tally)._replace(cases=cases)
    analytic = goal.analytic_power(goal.effect(_sampled(scenario, job.n, cases)), job.n)
    ((shown, lost),) = run([job], seed, *how)
    rate = float(shown / job.samples)
    return Plan(
        scenario,
        goal.target,
        goal.method,
        goal.alternative,
        _margin(goal),
        goal.alpha,
        n=job.n,
        analytic_power=analytic,
        simulated_power=rate,
        monte_carlo_error=monte_carlo_error(rate, job.samples),
        not_estimable=int(lost),
        samples=job.samples,
        seed=seed,
        cases=cases,
        controls=job.n - cases if cases else None,
        measures=tuple(measure.name.lower() for measure in goal.measures),
    )


def _margin(goal: Goal) -> float | dict[str, float]:
    """One number, if it is that of every measure to be shown."""
    margins = {measure.name.lower(): margin for measure, margin in goal.margins.items()}
    is_partial = goal.target == "all" and len(margins) < len(goal.measures)
    if len(set(margins.values())) > 1 or is_partial:
        return margins
    return next(iter(margins.values()), 0.0)


def _disagrees(plan: Plan) -> bool:
    noise = 3 * monte_carlo_error(plan.analytic_power, plan.samples)
    return abs(plan.simulated_power - plan.analytic_power) > max(_AGREEMENT, noise)


def _checked(plan: Plan, enough: Plan | None = None) -> Plan:
    if not _disagrees(plan):
        return plan
    advice = f", which reaches the power at about n = {enough.n}{_parts(enough)}" if enough else ""
    message = (
        f"At n = {plan.n} the formula gives a power of {plan.analytic_power:.1%} but the "
        f"simulation, which applies the report's whole rule, gives {plan.simulated_power:.1%}. "
        f"Rely on the simulation{advice}."
    )
    warn(Notice("formula-disagrees", message))
    return replace(plan, simulated_n=enough.n if enough else None, warnings=(message,))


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
    measures: Sequence[str] | None = None,
    alpha: float = 0.05,
    samples: int = 10_000,
    seed: int | None = 1,
    workers: Workers = 1,
    progress: bool | None = None,
) -> Plan:
    """The power of a study of `n` patients, by formula and by simulation.

    Parameters
    ----------
    cases, controls : int, optional
        In place of `n`, for a case-control study analysed at the scenario's prevalence.
    target : {"global", "all"} or the name of a measure
        The finding wanted: a global difference, or a finding in all the measures, or in this one.
        The simulation counts it when the report would state it, so after any global test,
        adjustment and confirmation. With `measures` and a margin, it is "all" by default.
    method : {"wls", "score", "regression", "wu", "exact"}, optional
        By default "wls", or "score" for a case-control study or with `measures`.
    alternative : {"two-sided", "greater", "less"}, optional
        As in `Comparison.one_sided`. By default "greater" if there is a margin.
    margin : float, or mapping of measure to float
        The non-inferiority margin. `alpha` is then one-sided.
    measures : sequence of str, optional
        What the study is about, as in `compare`. By default those with a margin, or the target if
        it is not a predictive value, or else the two predictive values.
    samples, seed, workers, progress
        As for `simulate`.

    Warns
    -----
    ModelWarning
        If the formula and the simulation are more than 2 points apart.
    """
    if (n is None) == (cases is None) or (cases is None) != (controls is None):
        raise InvalidInputError("Give either n, or both cases and controls.")
    prevalence = None
    if n is None:
        cases, prevalence = checks.whole(cases, "cases", 1), _prevalence(scenario)
        n = cases + checks.whole(controls, "controls", 1)
    goal = checked_goal(target, method, alternative, margin, alpha, prevalence, measures)
    return _checked(
        _plan(goal, scenario, (n, cases), samples, checks.seed(seed), workers, progress)
    )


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
    measures: Sequence[str] | None = None,
    alpha: float = 0.05,
    samples: int = 10_000,
    seed: int | None = 1,
    workers: Workers = 1,
    progress: bool | None = None,
) -> Plan:
    """The smallest study whose analytic power reaches `power`, checked by simulation.

    With `controls_per_case` it is a case-control study. The other options are those of the
    function `power`.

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
    prevalence = _prevalence(scenario) if ratio else None
    goal = checked_goal(target, method, alternative, margin, alpha, prevalence, measures)
    if checks.probability(power, "power") <= goal.alpha:
        checks.refuse("power", f"must be above alpha, {goal.alpha:g}", power)
    how = samples, checks.seed(seed), workers, progress

    def patients(size: int) -> tuple[int, int | None]:
        """n and the cases. The size that is searched for is the cases, if there are any."""
        return (size + math.ceil(ratio * size - 1e-9), size) if ratio else (size, None)

    most = int(checks.MAX_INDIVIDUALS / (1 + ratio)) - 1 if ratio else checks.MAX_INDIVIDUALS
    effect = goal.effect(_sampled(scenario, *patients(most)))
    size = _smallest(lambda k: goal.analytic_power(effect, patients(k)[0]) >= power, 0, most)
    if size is None:
        raise InvalidInputError(
            f"No study of up to {checks.MAX_INDIVIDUALS} patients has this power: in {scenario} "
            "the difference to be shown is absent, too small, or in the other direction.",
            code="power-not-reachable",
        )
    plan = _plan(goal, scenario, patients(size), *how)
    if plan.simulated_power >= power or not _disagrees(plan):
        return _checked(plan)
    trials: dict[int, Plan] = {}

    def enough(k: int) -> bool:
        trials[k] = _plan(goal, scenario, patients(k), *how)
        return trials[k].simulated_power >= power

    larger = _smallest(enough, size, most, within=_PRECISION)
    return _checked(plan, None if larger is None else trials[larger])
