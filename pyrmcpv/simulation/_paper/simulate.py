"""Rejection rates and bias, by simulation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..._analysis.global_tests import METHODS, TwoTests
from ..._common import checks
from ..._common.errors import unsupported
from ..._common.format import fixed, table_lines
from ..._common.keywords import keywords_checked
from ..._inference.cells import VALUES, Array
from ..._inference.delta import proportions
from ..._inference.measures import PREDICTIVE_VALUES
from ..._inference.sample import Sample
from .._runner import Workers, make_job, monte_carlo_error, run
from .._scenario import Scenario, as_record, cells_of

PAPER_METHODS = ("regression", "wls", "wu")


@dataclass(frozen=True, repr=False)
class Simulation:
    """What `simulate` found.

    Attributes
    ----------
    rejection_rate, monte_carlo_error, not_estimable : dict by method
        The rate is a share of all samples: one that is not estimable does not reject.
    relative_bias : dict by predictive value
        Over the samples in which the value exists; None if there are none, or the truth is 0.
        All methods have the same estimates.
    """

    scenario: Scenario
    n: int
    samples: int
    alpha: float
    design: str
    seed: int
    rejection_rate: dict[str, float]
    monte_carlo_error: dict[str, float]
    not_estimable: dict[str, int]
    relative_bias: dict[str, float | None]

    def to_dict(self) -> dict[str, Any]:
        """Give the results in a form that can be saved as JSON.

        Returns
        -------
        dict
            The settings and the results, as strict JSON values.
        """
        return as_record(self)

    def __repr__(self) -> str:
        rates = [
            (method, f"{rate:.2%}", f"{self.monte_carlo_error[method]:.2%}", str(lost))
            for (method, rate), lost in zip(
                self.rejection_rate.items(), self.not_estimable.values(), strict=True
            )
        ]
        bias = [
            "n/a" if value is None else fixed(value, 4) for value in self.relative_bias.values()
        ]
        return "\n".join(
            [
                repr(self.scenario),
                f"{self.samples} samples of n = {self.n}, {self.design} design, "
                f"alpha = {self.alpha:g}, seed {self.seed}",
                *table_lines([("Method", "Rejects", "Monte Carlo error", "Not estimable"), *rates]),
                *table_lines([("", *VALUES), ("Relative bias", *bias)]),
            ]
        )


def tally(methods: Sequence[str], alpha: float, cells: Array) -> Array:
    """Two rows of sums, with a column for each method and then each predictive value.

    For a method: rejections, and samples not estimable. For a value: its sum, and its samples.
    """
    sample = Sample(cells.sum(axis=1))
    outcomes = map(TwoTests(sample, cells=cells).outcome, methods)
    values = proportions(sample.totals, PREDICTIVE_VALUES)
    tests = [
        [np.count_nonzero(o.test.pvalue < alpha), np.count_nonzero(o.problem)] for o in outcomes
    ]
    sums = [np.fmax(values, 0).sum(axis=1), np.count_nonzero(values >= 0, axis=1)]  # NaN is skipped
    return np.hstack([np.transpose(tests), sums])


def relative_bias(sums: Array, scenario: Scenario) -> list[float | None]:
    """Compute the relative bias of each predictive value from the summed `tally`."""
    return [
        float(total / samples / truth - 1) if samples and truth else None
        for total, samples, truth in zip(*sums[:, -4:], scenario.predictive_values, strict=True)
    ]


@keywords_checked
def simulate(
    scenario: Scenario,
    n: int,
    *,
    samples: int = 10_000,
    methods: Sequence[str] = PAPER_METHODS,
    alpha: float = 0.05,
    design: str = "multinomial",
    seed: int | None = 1,
    workers: Workers = 1,
    progress: bool | None = None,
) -> Simulation:
    """Estimate how often the global tests reject, in studies of `n` patients.

    Parameters
    ----------
    scenario : Scenario
        The population from which the patients come.
    n : int
        The number of patients in each study.
    samples : int
        The number of studies to simulate.
    methods : sequence of {"regression", "wls", "wu", "exact", "score"}
        The global tests to run.
    alpha : float
        The significance level.
    design : {"multinomial", "paper"}
        "paper" puts one individual in every cell and draws only the rest. It reproduces the paper's
        tables, but it is not how patients are sampled.
    seed : int or None
        A seed gives the same result whatever `workers` is. None chooses a seed and records it.
    workers : int or map-like callable
        The number of processes (-1 for all cores), or a function such as ``executor.map``.
    progress : bool, optional
        Whether to show a progress bar. By default, one appears on a terminal after a second.

    Returns
    -------
    Simulation
        The rejection rate of each method, and the bias of the estimates.

    Examples
    --------
    >>> from pyrmcpv import datasets
    >>> from pyrmcpv.simulation import Scenario, simulate
    >>> simulate(Scenario.from_study(datasets.colorectal()), 168).rejection_rate["wls"] > 0.95
    True
    """
    chosen = checks.listed(methods) or [None]
    methods = list(dict.fromkeys(checks.choice(method, "methods", METHODS) for method in chosen))
    alpha, seed = checks.probability(alpha, "alpha"), checks.seed(seed)
    cells = cells_of(scenario)
    if not scenario.given.is_complete:
        unsupported(
            "A simulation needs the sensitivity and specificity of two tests, and the prevalence."
        )
    job = make_job(cells, n, samples, design, partial(tally, methods, alpha))
    (sums,) = run([job], seed, workers, progress)
    rates = {method: float(sums[0, i] / job.samples) for i, method in enumerate(methods)}
    return Simulation(
        scenario=scenario,
        n=job.n,
        samples=job.samples,
        alpha=alpha,
        design=design,
        seed=seed,
        rejection_rate=rates,
        monte_carlo_error={
            key: monte_carlo_error(rate, job.samples) for key, rate in rates.items()
        },
        not_estimable={method: int(sums[1, i]) for i, method in enumerate(methods)},
        relative_bias=dict(zip(VALUES, relative_bias(sums, scenario), strict=True)),
    )
