"""The joint confidence region of the two differences."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from .. import _checks as checks
from .._errors import NotEstimableError
from .._inference.cells import PREDICTED, Array, count, divide
from .._inference.delta import estimate
from .._inference.distributions import quadratic_form
from .._inference.measures import DIFFERENCES
from .._inference.procedures import Score
from .._inference.roots import crossing
from .._inference.score import Joint
from .global_tests import wald_statistic
from .options import Extras
from .pair import Pair

_FEW = 50  # docs/methods.md has the coverage that this rests on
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
    warnings: tuple[str, ...]
    _statistic: Callable[[Array], Array] = field(repr=False)
    _axes: Array = field(repr=False)  # they map the unit circle to about the boundary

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


def confidence_region(pair: Pair, extras: Extras) -> ConfidenceRegion:
    if len(pair.measures) < 2:
        raise NotEstimableError("There is no joint region: this study does not identify the NPVs.")
    kind, doubts = pair.kind(extras.interval, pair.design, pair.outcome), []
    found = estimate(kind.sample if isinstance(kind, Score) else kind.model, DIFFERENCES)
    center, covariance = found.values[:, 0], found.covariance()[..., 0]
    critical = _critical(extras.level)
    statistic: Callable[[Array], Array]
    if isinstance(kind, Score):
        statistic = Joint(kind.sample, kind.joint_inflation(DIFFERENCES, critical))
        lower, upper = kind.limits(DIFFERENCES, extras.tail)[..., 0]
        rho = 0.95 * divide(covariance[0, 1], found.error().prod(), 0).item()
        axes = (upper - lower)[:, None] / 2 * np.linalg.cholesky([[1, rho], [rho, 1]])
        excluded = statistic(np.zeros((2, 1)))[0] > critical
        rejects = pair.outcome.pvalue[0] < 1 - extras.level
        if pair.study.cluster and pair.options.method == "score" and excluded != rejects:
            doubts.append(
                "The joint region and the global test disagree about no difference, because they "
                "allow for several rows a patient in different ways. Rely on the test."
            )
    else:
        if np.isnan(wald_statistic(found)[0]):
            raise NotEstimableError(
                "There is no joint region: the covariance of the two differences is singular. "
                'With interval="score" (--interval score) there is one.'
            )
        statistic = partial(_wald, center, covariance)
        axes = math.sqrt(critical) * np.linalg.cholesky(covariance)
        if (fewer := count(PREDICTED, pair.design.observed).min()) < _FEW:
            doubts.append(
                f"With only {fewer:.0f} patients in the smaller of the diseased and healthy "
                "groups, the joint region covers less often than it claims. Rely on the separate "
                'intervals, or on the region of interval="score" (--interval score).'
            )
    return ConfidenceRegion(center, covariance, extras.level, tuple(doubts), statistic, axes)
