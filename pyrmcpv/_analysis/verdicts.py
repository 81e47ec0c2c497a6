"""When a difference counts as shown. Reports and study plans both apply these rules.

A finding needs its own test to reject, and any second opinion to agree. So p-values come as
``(3, 1 + Q, B)``: three opinions on the global test and on each of Q individual tests. An opinion
that is not needed is a p-value of 0.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._inference import score
from .._inference.cells import RESULTS, Array
from .._inference.distributions import (
    adjusted,
    chi_square_tail,
    null_variance,
    standardise,
    two_sided,
)
from .._inference.joint_tests import all_at_chance
from .._inference.procedures import Kind, Mover, Score, Wald
from .._inference.sample import Sample
from .global_tests import Outcome, contrasts, individual_score_tests, score_test

OWN = 0
MODEL_FREE = 1  # WLS, on the regression method
CONFIRMING = 2  # a test with its variance under the null, on a Wald test; chance, on Wu's test
UNSAFE_ALONE = ("wald", "ratio")


def individual_tests(name: str, sample: Sample, outcome: Outcome) -> tuple[Array, Array]:
    """The statistic and the two-sided p-value for each predictive value."""
    found = outcome.differences
    if name == "score":
        return individual_score_tests(sample)
    if name == "wald":  # equations 15 and 16
        z = standardise(found.effects, found.error())
    elif name == "ratio":
        z = Wald(sample, outcome.model).z(contrasts(sample, "ratio"))
    else:
        variance = null_variance(name, sample.totals)[: len(found.effects)]
        z = standardise(found.effects, np.sqrt(variance))
    return z if name in UNSAFE_ALONE else z**2, two_sided(z)


def confirming_test(sample: Sample) -> str:
    return "kosinski" if sample.is_simple else "score"


def tests_accuracy(method: str, sample: Sample) -> bool:
    """Whether the global test is one of equal sensitivities and specificities."""
    extended = method == "score" and sample.patients is not None and sample.unknown is None
    return extended or method in ("wu", "exact")


def opinions(
    sample: Sample,
    method: str,
    individual: str,
    alpha: float,
    outcome: Outcome,
    model_free: Outcome | None = None,
) -> tuple[Array, Array]:
    """The individual statistics, and all the p-values before adjustment."""
    statistics, own = individual_tests(individual, sample, outcome)
    pvalues = np.zeros((3, 1 + len(own), own.shape[1]))
    pvalues[OWN, 0], pvalues[OWN, 1:] = outcome.pvalue, own
    if model_free:
        check = individual_tests(individual, sample, model_free)[1]
        pvalues[MODEL_FREE, 0] = model_free.pvalue
        pvalues[MODEL_FREE, 1:] = np.where(model_free.problem, 0, check)
    if individual in UNSAFE_ALONE:
        pvalues[CONFIRMING, 1:] = individual_tests(confirming_test(sample), sample, outcome)[1]
    rejected = outcome.pvalue < alpha
    if method == "wls" and not sample.is_simple:
        pvalues[CONFIRMING, 0] = score_test(sample, rejected)[1]
    elif tests_accuracy(method, sample) and sample.patients is not None:
        pvalues[CONFIRMING, 0] = all_at_chance(sample, RESULTS).pvalue
    elif tests_accuracy(method, sample) and rejected.any():
        statistic = score.at_chance(sample, np.flatnonzero(rejected))[0]
        pvalues[CONFIRMING, 0, rejected] = chi_square_tail(statistic, 2)
    return statistics, pvalues


class Verdicts(NamedTuple):
    pvalues: Array  # (3, 1 + Q, B), the individual ones adjusted
    significant: Array  # (1 + Q, B): an individual test also needs the global one, as in the paper
    alpha: float

    @property
    def doubted(self) -> Array:
        """Which opinions do not bear out a significant result."""
        return self.significant & ~(self.pvalues < self.alpha)

    @property
    def shown(self) -> Array:
        return self.significant & (self.pvalues < self.alpha).all(axis=0)


def judge(pvalues: Array, adjust: str, alpha: float) -> Verdicts:
    pvalues, family = pvalues.copy(), pvalues[:, 1:].swapaxes(0, 1)
    corrected = adjusted(family.reshape(len(family), -1), adjust, alpha)
    pvalues[:, 1:] = corrected.reshape(family.shape).swapaxes(0, 1)
    rejects = pvalues[OWN] < alpha
    return Verdicts(pvalues, rejects & rejects[0], alpha)


class OneSided(NamedTuple):
    """For each predictive value, the test of a difference beyond a bound."""

    z: Array
    pvalue: Array
    shown: Array


def one_sided(
    tests: Kind, limits: Array | None, bound: float, greater: bool, alpha: float
) -> OneSided:
    """Shown if the test rejects and the ``1 - 2 alpha`` `limits` clear the bound.

    Score limits always agree with their test, so they may be left out.
    """
    sign, z = 1 if greater else -1, tests.z(contrasts(tests.sample), bound)
    pvalue = tests.tail(sign * z)
    clears = limits is None or sign * (limits[int(not greater)] - bound) > 0
    return OneSided(z, pvalue, (pvalue < alpha) & clears)


def kind_of(interval: str, sample: Sample, outcome: Outcome | None = None) -> Kind:
    """The kind of inference of this name. Only Wald's uses the covariance of a logistic model."""
    if interval == "score":
        return Score(sample)
    if interval == "wald":
        return Wald(sample, outcome.model if outcome else sample)
    return Mover(sample, outcome.plain if outcome else sample)
