"""The joint confidence region of the two differences."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from .._common import checks
from .._common.errors import InvalidInputError, NotEstimableError, warn
from .._common.notices import Notice
from .._inference.cells import PREDICTED, Array, count, divide
from .._inference.delta import Estimates, estimate
from .._inference.distributions import quadratic_form
from .._inference.kinds import Kind
from .._inference.measures import DIFFERENCES, PREDICTIVE
from .._inference.procedures import Score
from .._inference.roots import crossing
from .._inference.score import Joint
from .._regression.method import global_wald
from .analysis import Analysis
from .interval_checks import use_score_intervals
from .options import Extras
from .pair import Pair

_FEW = 50  # diseased or healthy patients; with fewer, an ellipse covers too seldom
_SHRINK = 0.95  # keeps the correlation of the first guess at the boundary below 1
_FAILED = "The score fit did not converge, so there is no joint region here."


@dataclass(frozen=True, eq=False)
class ConfidenceRegion:
    """The joint confidence region of the differences in PPV and in NPV.

    Attributes
    ----------
    center : ndarray
        The two differences.
    covariance : ndarray
        Their covariance matrix. It defines the region if that is an ellipse. A score region is not
        one.
    level : float
        The confidence level.
    """

    center: Array
    covariance: Array
    level: float
    notices: tuple[Notice, ...]
    _statistic: Callable[[Array], Array] = field(repr=False)
    _axes: Array = field(repr=False)  # they map the unit circle to about the boundary

    @property
    def warnings(self) -> tuple[str, ...]:
        """The text of each reason to doubt the region."""
        return tuple(notice.text for notice in self.notices)

    @property
    def critical_value(self) -> float:
        """The chi-square quantile, with 2 degrees of freedom, that bounds the region."""
        return _critical(self.level)

    def contains(self, ppv_difference: float, npv_difference: float) -> bool:
        """Say whether a pair of differences lies in the region.

        Parameters
        ----------
        ppv_difference, npv_difference : float
            Test 1 minus test 2, as proportions.

        Returns
        -------
        bool
            True if the data are compatible with this pair.
        """
        point = np.array([[ppv_difference], [npv_difference]], dtype=float)
        if np.isnan(statistic := self._statistic(point)[0]) and not np.isnan(point).any():
            raise NotEstimableError(_FAILED, code="no-convergence")
        return bool(statistic <= self.critical_value)

    def boundary(self, *, points: int = 200) -> Array:
        """Trace the edge of the region.

        Parameters
        ----------
        points : int
            The number of points.

        Returns
        -------
        ndarray, shape (points, 2)
            A closed curve. Its columns are the differences in PPV and in NPV.
        """
        angle = np.linspace(0, 2 * np.pi, checks.whole(points, "points", 4, 10**6))
        rays, center = self._axes @ np.array([np.cos(angle), np.sin(angle)]), self.center[:, None]

        def relative(i: Array, distance: Array) -> Array:
            return self._statistic(center + distance * rays[:, i]) / self.critical_value

        if np.isnan(distances := crossing(relative, np.ones(len(angle)))).any():
            raise NotEstimableError(_FAILED, code="no-convergence")
        return (center + distances * rays).T


def _critical(level: float) -> float:
    return -2 * math.log1p(-level)


def _wald(center: Array, covariance: Array, points: Array) -> Array:
    return quadratic_form(points - center[:, None], covariance[..., None])


def why_no_region(analysis: Analysis) -> ValueError | None:
    """The refusal of the joint region, if a study of this kind has none."""
    design, code = analysis.design, "unsupported-combination"
    if len(analysis.study.tests) == 1:
        return InvalidInputError("One test alone has no region plot.", code=code)
    if design.identified(PREDICTIVE) != PREDICTIVE:
        text = "There is no joint region, because this study cannot estimate the NPVs."
        return NotEstimableError(text, code="not-identified")
    if analysis.has_several_tests:
        text = "A joint region compares two tests. Plot one of the result's pairs."
        return InvalidInputError(text, code=code)
    if analysis.measures != PREDICTIVE:
        text = "There is a joint region only if the study's measures are the PPV and the NPV."
        return InvalidInputError(text, code=code)
    if not design.units.has_joint_tests:
        return NotEstimableError(f"There is no joint region with {design.units.name}.", code=code)
    return None


def region_notices(analysis: Analysis, extras: Extras) -> Sequence[Notice]:
    """The cautions that the figure gives with its joint region."""
    try:
        return () if why_no_region(analysis) else confidence_region(analysis, extras).notices
    except NotEstimableError:  # the figure then says that there is no region
        return ()


class Outline(NamedTuple):
    """What a figure draws of the joint region. Without a `boundary`, the notice says why."""

    boundary: Array | None
    notices: Sequence[Notice]


def outline(analysis: Analysis, extras: Extras) -> Outline:
    """Any warning about the region is issued."""
    try:
        region = confidence_region(analysis, extras)
        boundary = region.boundary()
    except NotEstimableError as error:
        return Outline(None, [error.notice])
    for notice in region.notices:
        warn(notice)
    return Outline(boundary, region.notices)


def confidence_region(analysis: Analysis, extras: Extras) -> ConfidenceRegion:
    if refusal := why_no_region(analysis):
        raise refusal
    pair = analysis.pair
    procedure = pair.procedure(extras.interval, pair.sample, pair.outcome)
    if isinstance(procedure, Score):
        return _score_region(pair, procedure, extras)
    return _ellipse(pair, estimate(procedure.model, DIFFERENCES), extras)


def _score_region(pair: Pair, procedure: Score, extras: Extras) -> ConfidenceRegion:
    sample, critical = pair.sample, _critical(extras.level)
    found = estimate(sample, DIFFERENCES)
    center, covariance = found.values[:, 0], found.covariance()[..., 0]
    statistic = Joint(sample, sample.dependence.joint_scaling(sample, DIFFERENCES, critical))
    lower, upper = procedure.limits(DIFFERENCES, extras.tail)[..., 0]
    rho = _SHRINK * divide(covariance[0, 1], found.error().prod(), 0).item()
    axes = (upper - lower)[:, None] / 2 * np.linalg.cholesky([[1, rho], [rho, 1]])
    notices = []
    if pair.options.method == "score" and not sample.dependence.is_independent:
        excludes_origin = statistic(np.zeros((2, 1)))[0] > critical
        if excludes_origin != (pair.global_test.pvalue < 1 - extras.level):
            text = (
                "The joint region and the global test disagree about whether the tests differ, "
                "because they "
                "allow for several rows a patient in different ways. Rely on the test."
            )
            notices.append(Notice("region-disagrees", text))
    return ConfidenceRegion(center, covariance, extras.level, tuple(notices), statistic, axes)


def _ellipse(pair: Pair, found: Estimates, extras: Extras) -> ConfidenceRegion:
    level, advice = extras.level, use_score_intervals(pair.options, extras)
    if not global_wald(Kind.WALD, found).item().is_defined:
        raise NotEstimableError(
            "There is no joint region: the covariance of the two differences is singular.",
            advice,
            code="singular-covariance",
        )
    center, covariance = found.values[:, 0], found.covariance()[..., 0]
    axes = math.sqrt(_critical(level)) * np.linalg.cholesky(covariance)
    notices = []
    if (fewer := count(PREDICTED, pair.sample.observed).min()) < _FEW:
        text = (
            f"With only {fewer:.0f} patients in the smaller of the diseased and healthy groups, "
            "the joint region misses the true differences too often. Rely on the separate "
            "intervals."
        )
        notices.append(Notice("few-patients-for-region", text, advice))
    statistic = partial(_wald, center, covariance)
    return ConfidenceRegion(center, covariance, level, tuple(notices), statistic, axes)
