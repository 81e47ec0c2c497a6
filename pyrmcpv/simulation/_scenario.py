"""The population that samples are drawn from."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._common import checks
from .._common.errors import InvalidInputError, unsupported
from .._common.keywords import check_keywords, keywords_checked
from .._inference.cells import Array
from .._inference.delta import proportions
from .._inference.measures import PREDICTIVE_VALUES
from .._regression.problems import reason, table_problem
from .._study import Study, as_study

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_ROUNDING = 1e-12


class Scenario:
    """The probabilities of the eight cells in each covariate pattern.

    The constructors below are usually easier. Each of their parameters is one number, or one for
    each pattern.

    Parameters
    ----------
    probabilities : array_like, shape (8,) or (M, 8)
        In the order of `Study`, summing to 1.
    gamma : float, optional
        Split every sample by a dummy covariate that is 1 with this probability.
    """

    __module__ = "pyrmcpv.simulation"

    @keywords_checked
    def __init__(self, probabilities: ArrayLike, *, gamma: float | None = None) -> None:
        given = np.atleast_2d(np.asarray(probabilities, dtype=object))
        if given.ndim != 2 or given.shape[1] != 8:
            checks.refuse("probabilities", "must have shape (8,) or (M, 8)", given.shape)
        cells = np.array([checks.number(value, "A probability") for value in given.flat])
        _within("A probability", cells, 0, 1, by_pattern=False)
        self.probabilities = _normalised("probabilities", cells).reshape(-1, 8)
        self.probabilities.flags.writeable = False
        self.gamma = None if gamma is None else checks.probability(gamma, "gamma")
        if problem := table_problem(self.probabilities):
            cause = reason(problem, self.probabilities)
            raise InvalidInputError(
                "No sample of this scenario could be analysed.", *cause.sentences, code=cause.code
            )

    @property
    def predictive_values(self) -> Array:
        """The true overall ppv1, npv1, ppv2, npv2."""
        return proportions(self.probabilities.sum(axis=0)[:, None], PREDICTIVE_VALUES)[:, 0]

    @property
    def cells(self) -> Array:
        """The probabilities after the dummy split, if there is one."""
        if self.gamma is None:
            return self.probabilities
        halves = np.array([[self.gamma], [1 - self.gamma]])
        return (self.probabilities[:, None] * halves).reshape(-1, 8)

    def __repr__(self) -> str:
        values = "ppv1={:.4f}, npv1={:.4f}, ppv2={:.4f}, npv2={:.4f}".format(
            *self.predictive_values
        )
        dummy = "" if self.gamma is None else f", gamma={self.gamma:g}"
        prevalence = self.probabilities[:, :4].sum()
        return (
            f"Scenario({values}, prevalence={prevalence:.4g}, "
            f"patterns={len(self.probabilities)}{dummy})"
        )

    @classmethod
    @keywords_checked
    def from_accuracy(
        cls,
        *,
        sensitivity1: ArrayLike,
        specificity1: ArrayLike,
        sensitivity2: ArrayLike,
        specificity2: ArrayLike,
        prevalence: ArrayLike,
        weights: ArrayLike | None = None,
        dependence_diseased: ArrayLike = 0,
        dependence_healthy: ArrayLike = 0,
        gamma: float | None = None,
    ) -> Scenario:
        """A scenario from the tests' sensitivities and specificities.

        Parameters
        ----------
        weights : array_like, optional
            Each pattern's share of the population. By default they are equal.
        dependence_diseased, dependence_healthy : array_like
            The covariance of the two tests' results, as a fraction of its largest possible value:
            the paper's f. 0 is independence. For equally accurate tests it is the correlation.

        Examples
        --------
        >>> from pyrmcpv.simulation import Scenario
        >>> Scenario.from_accuracy(
        ...     sensitivity1=0.9, specificity1=0.9, sensitivity2=0.8, specificity2=0.9,
        ...     prevalence=0.5,
        ... )
        Scenario(ppv1=0.9000, npv1=0.9000, ppv2=0.8889, npv2=0.8182, prevalence=0.5, patterns=1)
        """
        given = _by_pattern(
            sensitivity1=sensitivity1,
            sensitivity2=sensitivity2,
            specificity1=specificity1,
            specificity2=specificity2,
            prevalence=prevalence,
            weights=1 if weights is None else weights,
            dependence_diseased=dependence_diseased,
            dependence_healthy=dependence_healthy,
        )
        for name in list(given)[:6]:
            _within(name, given[name], 0, 1)
        se1, se2, sp1, sp2, p, share, f1, f0 = given.values()
        share = share / share.sum() if weights is None else _normalised("weights", share)
        diseased = share * p * _joint(se1, se2, f1, "dependence_diseased")
        healthy = share * (1 - p) * _joint(1 - sp1, 1 - sp2, f0, "dependence_healthy")
        return cls(np.vstack([diseased, healthy]).T, gamma=gamma)

    @classmethod
    def from_predictive_values(
        cls,
        *,
        ppv1: ArrayLike,
        npv1: ArrayLike,
        ppv2: ArrayLike,
        npv2: ArrayLike,
        prevalence: ArrayLike,
        **options: Any,
    ) -> Scenario:
        """A scenario from the predictive values, as in the paper's section 4.

        The other options are those of `from_accuracy`.
        """
        check_keywords(options, cls.from_predictive_values, cls.from_accuracy)
        given = _by_pattern(ppv1=ppv1, npv1=npv1, ppv2=ppv2, npv2=npv2, prevalence=prevalence)
        p = given["prevalence"]
        for value in p:
            checks.probability(value, "prevalence")
        for test in "12":
            ppv, npv = given[f"ppv{test}"], given[f"npv{test}"]
            why = " for a test that is better than chance at this prevalence"
            _within(f"ppv{test}", ppv, p, 1, why, strict=True)
            _within(f"npv{test}", npv, 1 - p, 1, why, strict=True)
            positive = (npv - (1 - p)) / (ppv + npv - 1)  # P(T = 1)
            options[f"sensitivity{test}"] = np.minimum(1, ppv * positive / p)
            options[f"specificity{test}"] = np.minimum(1, npv * (1 - positive) / (1 - p))
        return cls.from_accuracy(prevalence=p, **options)

    @classmethod
    @keywords_checked
    def from_study(cls, study: Study | ArrayLike, *, gamma: float | None = None) -> Scenario:
        """A scenario with a pilot study's proportions. A cell that is empty there stays empty."""
        study = as_study(study)
        if study.designs:
            unsupported(f"A scenario cannot be made from {study.designs[0]}.")
        if study.continuous:
            unsupported("A scenario needs categorical covariates: cut the continuous.")
        if study.n == 0:
            raise InvalidInputError("The pilot study has no individuals.")
        return cls(study.counts / study.n, gamma=gamma)


def cells_of(scenario: Scenario) -> Array:
    """The cell probabilities of an argument that should be a scenario."""
    if not isinstance(scenario, Scenario):
        checks.refuse("scenario", "must be a Scenario", scenario)
    return scenario.cells


def _by_pattern(**given: Any) -> dict[str, Array]:
    columns = {
        name: np.array([checks.number(value, name) for value in checks.listed(values) or [None]])
        for name, values in given.items()
    }
    patterns = max(map(len, columns.values()))
    for name, column in columns.items():
        if len(column) not in (1, patterns):
            checks.refuse(name, f"needs one value, or {patterns} (one a pattern)", column.tolist())
    return {name: np.broadcast_to(column, patterns) for name, column in columns.items()}


def _within(
    name: str,
    values: Array,
    low: Array | float,
    high: float,
    why: str = "",
    *,
    strict: bool = False,
    by_pattern: bool = True,
) -> None:
    low = np.broadcast_to(low, values.shape)
    below = values <= low + _ROUNDING if strict else values < low - _ROUNDING
    for i in np.flatnonzero(below | (values > high))[:1]:
        where = f" of pattern {i + 1}" if by_pattern and len(values) > 1 else ""
        bound = f"{'above' if strict else 'at least'} {low[i] + 0:.6g}"
        checks.refuse(name + where, f"must be {bound} and at most {high:g}{why}", values[i])


def _normalised(name: str, shares: Array) -> Array:
    if abs(shares.sum() - 1) > 1e-6:
        checks.refuse(name, "must sum to 1", shares.sum())
    return np.maximum(shares, 0) / shares.sum()


def _joint(first: Array, second: Array, dependence: Array, name: str) -> Array:
    """P(T1, T2) for 11, 10, 01, 00, from each test's chance of a positive (equation 23)."""
    independent = np.array(
        [first * second, first * (1 - second), (1 - first) * second, (1 - first) * (1 - second)]
    )
    largest, smallest = independent[1:3].min(axis=0), -independent[[0, 3]].min(axis=0)
    lowest = np.divide(smallest, largest, out=np.full(len(first), -1.0), where=largest > 0)
    _within(name, dependence, lowest, 1, " for these tests")
    return np.maximum(0, independent + np.outer([1, -1, -1, 1], dependence * largest))
