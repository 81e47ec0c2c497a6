"""The joint confidence region of the two differences."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from .._common import checks
from .._common.errors import InvalidInputError, NotEstimableError
from .._common.notices import Doubt, Kind
from .._inference.cells import PREDICTED, Array, count, divide
from .._inference.delta import Estimates, estimate
from .._inference.distributions import quadratic_form
from .._inference.measures import DIFFERENCES, PREDICTIVE
from .._inference.procedures import Score
from .._inference.roots import crossing
from .._inference.score import Joint
from .._regression.wald_tests import global_wald
from .options import Extras
from .pair import Pair

_FEW = 50  # diseased or healthy patients; with fewer, an ellipse covers too seldom
_SHRINK = 0.95  # keeps the correlation of the first guess at the boundary below 1
_FAILED = "The score fit did not converge, so there is no joint region here."


@dataclass(frozen=True, eq=False)
class ConfidenceRegion:
    """The plausible (PPV difference, NPV difference) pairs.

    `covariance` is that of the two differences. It defines the region if that is an ellipse,
    which a score region is not.
    """

    center: Array
    covariance: Array
    level: float
    _doubts: tuple[Doubt, ...]
    _statistic: Callable[[Array], Array] = field(repr=False)
    _axes: Array = field(repr=False)  # they map the unit circle to about the boundary

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(doubt.text for doubt in self._doubts)

    @property
    def critical_value(self) -> float:
        """The chi-square quantile, with 2 degrees of freedom, that bounds the region."""
        return _critical(self.level)

    def contains(self, ppv_difference: float, npv_difference: float) -> bool:
        point = np.array([[ppv_difference], [npv_difference]], dtype=float)
        if np.isnan(statistic := self._statistic(point)[0]) and not np.isnan(point).any():
            raise NotEstimableError(_FAILED)
        return bool(statistic <= self.critical_value)

    def boundary(self, *, points: int = 200) -> Array:
        """A closed curve of shape ``(points, 2)``."""
        angle = np.linspace(0, 2 * np.pi, checks.whole(points, "points", 4, 10**6))
        rays, center = self._axes @ np.array([np.cos(angle), np.sin(angle)]), self.center[:, None]

        def relative(i: Array, distance: Array) -> Array:
            return self._statistic(center + distance * rays[:, i]) / self.critical_value

        if np.isnan(distances := crossing(relative, np.ones(len(angle)))).any():
            raise NotEstimableError(_FAILED)
        return (center + distances * rays).T


def _critical(level: float) -> float:
    return -2 * math.log1p(-level)


def _wald(center: Array, covariance: Array, points: Array) -> Array:
    return quadratic_form(points - center[:, None], covariance[..., None])


class SingularError(NotEstimableError):
    """The covariance of the two differences is singular."""


def confidence_region(pair: Pair, extras: Extras) -> ConfidenceRegion:
    if pair.options.measures != PREDICTIVE:
        raise InvalidInputError(
            "The joint region is of the PPV and the NPV, as the study's measures."
        )
    if len(pair.measures) < 2:
        raise NotEstimableError("There is no joint region: this study does not identify the NPVs.")
    if not pair.design.units.has_joint_tests:
        raise NotEstimableError(f"There is no joint region with {pair.design.units.name}.")
    procedure = pair.procedure(extras.interval, pair.sample, pair.outcome)
    if isinstance(procedure, Score):
        return _score_region(pair, procedure, extras)
    return _ellipse(pair, estimate(procedure.model, DIFFERENCES), extras.level)


def _score_region(pair: Pair, procedure: Score, extras: Extras) -> ConfidenceRegion:
    sample, critical = pair.sample, _critical(extras.level)
    found = estimate(sample, DIFFERENCES)
    center, covariance = found.values[:, 0], found.covariance()[..., 0]
    statistic = Joint(sample, sample.dependence.joint_scaling(sample, DIFFERENCES, critical))
    lower, upper = procedure.limits(DIFFERENCES, extras.tail)[..., 0]
    rho = _SHRINK * divide(covariance[0, 1], found.error().prod(), 0).item()
    axes = (upper - lower)[:, None] / 2 * np.linalg.cholesky([[1, rho], [rho, 1]])
    doubts = []
    if pair.options.method == "score" and not sample.dependence.is_independent:
        excludes_origin = statistic(np.zeros((2, 1)))[0] > critical
        if excludes_origin != (pair.global_test.pvalue < 1 - extras.level):
            text = (
                "The joint region and the global test disagree about no difference, because they "
                "allow for several rows a patient in different ways. Rely on the test."
            )
            doubts.append(Doubt(Kind.DISAGREEMENT, text))
    return ConfidenceRegion(center, covariance, extras.level, tuple(doubts), statistic, axes)


def _ellipse(pair: Pair, found: Estimates, level: float) -> ConfidenceRegion:
    if np.isnan(global_wald(found)[0]):
        raise SingularError(
            "There is no joint region: the covariance of the two differences is singular. "
            'With interval="score" (--interval score) there is one.'
        )
    center, covariance = found.values[:, 0], found.covariance()[..., 0]
    axes = math.sqrt(_critical(level)) * np.linalg.cholesky(covariance)
    doubts = []
    if (fewer := count(PREDICTED, pair.sample.observed).min()) < _FEW:
        text = (
            f"With only {fewer:.0f} patients in the smaller of the diseased and healthy groups, "
            "the joint region covers less often than it claims. Rely on the separate intervals, "
            'or on the region of interval="score" (--interval score).'
        )
        doubts.append(Doubt(Kind.TOO_SMALL, text))
    statistic = partial(_wald, center, covariance)
    return ConfidenceRegion(center, covariance, level, tuple(doubts), statistic, axes)
