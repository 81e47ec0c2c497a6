"""The result of planning a study: its size, its power, and its plot."""

from __future__ import annotations

import io
import math
import os
import textwrap
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..._api.analysis_file import check_ending, save_analysis
from ..._common.errors import optional_module
from ..._common.keywords import keywords_checked
from ..._common.options import Wording, in_python
from ..._inference.cells import DISEASED
from .._runner import Workers, make_job, monte_carlo_error, run
from .._scenario import Scenario, as_record, assumed, discordant_shares
from . import protocol
from .analysis import as_advice, options_of, recipe_of
from .goal import Goal
from .question import Question, Size
from .single_values import AgainstGoals, HalfWidth

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_INCHES = (5, 3.4)
_CURVE_SAMPLES = 2000  # at each of the sizes in a plot
_CURVE_SIZES = (0.25, 0.5, 0.75, 1, 1.25, 1.5, 2)  # as multiples of the advised size


class Sampling(NamedTuple):
    samples: int
    seed: int
    workers: Workers = 1
    progress: bool | None = False


@dataclass(frozen=True, repr=False)
class Plan:
    """A sample size with its power, as `power` and `sample_size` return it.

    Attributes
    ----------
    n : int
        The size that the formula gives, or that was given to `power`.
    cases, controls : int or None
        In a case-control study, the two parts of `n`.
    analytic_power : float or None
        The power at `n` of the target's own test, with no adjustment, by a large-sample formula.
        It is None in a plan by the width of an interval.
    simulated_power, monte_carlo_error : float
        The share of simulated studies of size `n` whose report would state the finding, or whose
        intervals are narrow enough. Those that are `not_estimable` count as failures.
    simulated_n : int or None
        If the simulation finds too little or too much power at `n`, or if clearly fewer than half
        of the studies reach the width, the size that it supports.
    advised_power : float
        The simulated power at `advised_n`.
    stable_n : int or None
        Power rises in a saw-tooth. This is the size from which it stays at the target or above.
        It is None in a large study, whose teeth are too small to matter.
    dropout : float
        The share of patients who are expected to give no usable data.
    warnings : tuple of str
        The text of each `ModelWarning`.
    """

    scenario: Scenario
    target: str
    method: str
    alternative: str
    margin: float | dict[str, float]
    alpha: float
    n: int
    analytic_power: float | None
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
    goal: dict[str, float] | None = None
    half_width: float | None = None
    power: float | None = None  # that was asked for
    advised_power: float = field(kw_only=True)
    stable_n: int | None = None
    dropout: float = 0.0
    _question: Question = field(kw_only=True)
    _supported: Size | None = None  # by the simulation, in place of n
    _reliable: Size | None = None  # at which a half-width is reached as often as `power`

    @property
    def advised_n(self) -> int:
        """The size to use. It is `simulated_n` if there is one, and otherwise `n`."""
        return self.simulated_n or self.n

    @property
    def enrol(self) -> int:
        """The number of patients to recruit, so that `advised_n` are left after the dropout."""
        return self._enrolled.n

    @property
    def diseased(self) -> int:
        """The number of the `advised_n` patients who have the disease, or are expected to."""
        size = self._advised
        return size.cases or round(size.n * self._question.shares(size)[:, DISEASED].sum())

    @property
    def _advised(self) -> Size:
        return self._supported or Size(self.n, self.cases)

    @property
    def _enrolled(self) -> Size:
        """Cases and controls each get their own allowance."""
        kept, (n, cases) = 1 - Fraction(str(self.dropout)), self._advised
        if cases is None:
            return Size(math.ceil(n / kept))
        enrolled_cases, enrolled_controls = math.ceil(cases / kept), math.ceil((n - cases) / kept)
        return Size(enrolled_cases + enrolled_controls, enrolled_cases)

    def protocol(self) -> str:
        """Write a paragraph for a study protocol.

        Returns
        -------
        str
            The size, its assumptions, the method and its reference.
        """
        return protocol.paragraph(self)

    def save_analysis(self, path: str | os.PathLike[str]) -> None:
        """Write the question, the method and the size to an analysis file.

        Analysed with that file, the study has the planned power.

        Parameters
        ----------
        path : path-like
            A name that ends in ``.toml``. `pyrmcpv.load_analysis` opens the file.
        """
        check_ending(path, "path")
        save_analysis(recipe_of(self), path)

    def to_dict(self) -> dict[str, Any]:
        """Give the plan as strict JSON values.

        Returns
        -------
        dict
            The attributes, with the assumptions, the shares of discordant pairs, the options of
            the ``analysis`` and the paragraph.
        """
        return {
            **as_record(self),
            "warnings": list(self.warnings),
            "measures": list(self.measures),
            "advised_n": self.advised_n,
            "enrol": self.enrol,
            "diseased": self.diseased,
            "reliable_n": self._reliable.n if self._reliable else None,
            "assumed": assumed(self.scenario),
            "discordant": discordant_shares(self.scenario),
            "analysis": options_of(self),
            "protocol": self.protocol(),
        }

    @keywords_checked
    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Draw the power against the size of the study. It needs the extra ``plot``.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw. By default, a new figure is made.

        Returns
        -------
        Axes
            The simulated power at seven sizes, and the curve of the formula.
        """
        if ax is None:
            _, ax = optional_module("matplotlib.pyplot", "plot").subplots(
                figsize=_INCHES, layout="constrained"
            )
        assert ax is not None
        return self._draw(ax, 1)

    def _draw(self, ax: Axes, workers: Workers) -> Axes:
        question, advised = self._question, self._advised

        def scaled(multiple: float) -> Size:
            return question.size(
                min(question.largest, max(1, round(multiple * (advised.cases or advised.n))))
            )

        if not isinstance(question.aim, HalfWidth):
            effect = question.aim.effect(question.shares(advised))
            sizes = [scaled(multiple).n for multiple in np.linspace(0.1, 2, 80)]
            curve = [100 * question.aim.analytic_power(effect, n) for n in sizes]
            ax.plot(sizes, curve, color="#808080", linewidth=1, label="Formula")
        sampling = Sampling(min(self.samples, _CURVE_SAMPLES), self.seed, workers)
        plans = [plan_at(question, scaled(multiple), sampling) for multiple in _CURVE_SIZES]
        powers = [100 * plan.simulated_power for plan in plans]
        ax.plot([plan.n for plan in plans], powers, "o", color="#0072B2", label="Simulation")
        ax.axvline(advised.n, color="#808080", linewidth=0.6, linestyle="--")
        if self.power:
            ax.axhline(100 * self.power, color="#808080", linewidth=0.6, linestyle="--")
        what = "Studies that reach the width" if self.half_width else "Power"
        ax.set(xlabel=f"Number of {protocol.who(self)}", ylabel=f"{what} (%)", ylim=(0, 102))
        ax.spines[["top", "right"]].set_visible(False)
        ax.legend(frameon=False, loc="lower right")
        return ax

    def __repr__(self) -> str:
        return as_text(self, in_python)


def as_text(plan: Plan, wording: Wording) -> str:
    def indented(*texts: str) -> list[str]:
        return [
            textwrap.fill(text, 98, initial_indent="  ", subsequent_indent="  ") for text in texts
        ]

    lines = [
        repr(plan.scenario),
        protocol.title(plan),
        *indented(*protocol.facts(plan), *plan.warnings),
    ]
    lines += ["", "To analyse the study as planned, use these options, or save the analysis"]
    lines.append(f"  {wording(as_advice(options_of(plan)))}")
    if plan.method == "regression" and len(plan.scenario.probabilities) > 1:
        lines.append("  Also name the covariates.")
    return "\n".join([*lines, "", "For the protocol", *indented(plan.protocol())])


def plot_bytes(plan: Plan, file_format: str, workers: Workers = 1) -> bytes:
    """The plan's plot as an image file. It needs no screen, and leaves pyplot alone."""
    figure = optional_module("matplotlib.figure", "plot").Figure(
        figsize=_INCHES, layout="constrained"
    )
    plan._draw(figure.add_subplot(), workers)
    image = io.BytesIO()
    figure.savefig(image, format=file_format, dpi=300)
    return image.getvalue()


def plan_at(question: Question, size: Size, sampling: Sampling) -> Plan:
    """Find the power at one size, by the formula and by simulation."""
    aim, shares = question.aim, question.shares(size)
    population = shares if question.group else question.scenario.cells
    job = make_job(population, size.n, sampling.samples, "multinomial", aim.tally)
    analytic = (
        None if isinstance(aim, HalfWidth) else aim.analytic_power(aim.effect(shares), size.n)
    )
    job = job._replace(cases=size.cases)
    ((shown, lost),) = run([job], sampling.seed, sampling.workers, sampling.progress)
    rate, goal = float(shown / job.samples), None
    if isinstance(aim, AgainstGoals):
        goal = {measure.name.lower(): value for measure, value in aim.goals.items()}
    return Plan(
        question.scenario,
        target=aim.target if isinstance(aim, Goal) else "all",
        method=aim.method,
        alternative=aim.alternative,
        margin=_margin(aim) if isinstance(aim, Goal) else 0.0,
        alpha=aim.alpha,
        n=job.n,
        analytic_power=analytic,
        simulated_power=rate,
        advised_power=rate,
        monte_carlo_error=monte_carlo_error(rate, job.samples),
        not_estimable=int(lost),
        samples=job.samples,
        seed=sampling.seed,
        cases=size.cases,
        controls=job.n - size.cases if size.cases else None,
        measures=tuple(measure.name.lower() for measure in aim.measures),
        goal=goal,
        half_width=aim.half_width if isinstance(aim, HalfWidth) else None,
        _question=question,
    )


def _margin(goal: Goal) -> float | dict[str, float]:
    """The margin as one number if every measure has the same, and otherwise as a mapping."""
    margins = {measure.name.lower(): margin for measure, margin in goal.margins.items()}
    is_partial = goal.target == "all" and len(margins) < len(goal.measures)
    if len(set(margins.values())) > 1 or is_partial:
        return margins
    return next(iter(margins.values()), 0.0)
