"""The population that samples are drawn from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._common import checks
from .._common.errors import InvalidInputError, unsupported
from .._common.keywords import check_keywords, keywords_checked
from .._common.public import public
from .._inference.cells import DISCORDANT, DISEASED, Array
from .._inference.delta import proportions
from .._inference.measures import (
    CONDITIONAL,
    PREDICTIVE,
    PREDICTIVE_VALUES,
    SENSITIVITY,
    SPECIFICITY,
    Measure,
)
from .._regression.problems import reason, table_problem
from .._study import Study, as_study
from .._version import __version__

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_ROUNDING = 1e-12


class Given(NamedTuple):
    """What a scenario was told. The rest of its probabilities are placeholders."""

    tests: int = 2
    measures: tuple[Measure, ...] = CONDITIONAL  # those of sensitivity and specificity
    prevalence: bool = True
    by_predictive_values: bool = False

    @property
    def is_complete(self) -> bool:
        return self.tests == 2 and self.measures == CONDITIONAL and self.prevalence


@public("pyrmcpv.simulation")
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

    given = Given()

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
        values = proportions(self.probabilities.sum(axis=0)[:, None], PREDICTIVE_VALUES)[:, 0]
        if self.given.measures != CONDITIONAL or not self.given.prevalence:
            values[:] = np.nan
        values[2 * self.given.tests :] = np.nan
        return values

    @property
    def cells(self) -> Array:
        """The probabilities after the dummy split, if there is one."""
        if self.gamma is None:
            return self.probabilities
        halves = np.array([[self.gamma], [1 - self.gamma]])
        return (self.probabilities[:, None] * halves).reshape(-1, 8)

    def __repr__(self) -> str:
        if not self.given.is_complete:
            return f"Scenario({', '.join(f'{k}={v:.4g}' for k, v in assumed(self).items())})"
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
        sensitivity1: ArrayLike | None = None,
        specificity1: ArrayLike | None = None,
        sensitivity2: ArrayLike | None = None,
        specificity2: ArrayLike | None = None,
        prevalence: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        dependence_diseased: ArrayLike | None = None,
        dependence_healthy: ArrayLike | None = None,
        correlation_diseased: ArrayLike | None = None,
        correlation_healthy: ArrayLike | None = None,
        gamma: float | None = None,
    ) -> Scenario:
        """Make a scenario from the tests' sensitivities and specificities.

        A plan needs only the inputs that matter to it. Leave out test 2 to plan for one test, and
        the specificities to plan for sensitivity. With no prevalence, a plan for sensitivity counts
        diseased patients.

        Parameters
        ----------
        sensitivity1, specificity1, sensitivity2, specificity2 : array_like, optional
            The accuracy of tests 1 and 2, as proportions.
        prevalence : array_like, optional
            The share of patients who have the disease.
        weights : array_like, optional
            Each pattern's share of the population. By default they are equal.
        dependence_diseased, dependence_healthy : array_like
            The covariance of the two tests' results, as a fraction of its largest possible value:
            the paper's f. 0 is independence. For equally accurate tests it is the correlation.
        correlation_diseased, correlation_healthy : array_like, optional
            The correlation of the two tests' results, in place of the dependence.
        gamma : float, optional
            Split every sample by a dummy covariate that is 1 with this probability.

        Returns
        -------
        Scenario
            The population, for `simulate`, `power` or `sample_size`.

        Examples
        --------
        >>> from pyrmcpv.simulation import Scenario
        >>> Scenario.from_accuracy(
        ...     sensitivity1=0.9, specificity1=0.9, sensitivity2=0.8, specificity2=0.9,
        ...     prevalence=0.5,
        ... )
        Scenario(ppv1=0.9000, npv1=0.9000, ppv2=0.8889, npv2=0.8182, prevalence=0.5, patterns=1)
        """
        rates = {
            SENSITIVITY: (sensitivity1, sensitivity2),
            SPECIFICITY: (specificity1, specificity2),
        }
        given = _what_is_given(rates, prevalence)
        links = {
            SENSITIVITY: _link("diseased", dependence_diseased, correlation_diseased),
            SPECIFICITY: _link("healthy", dependence_healthy, correlation_healthy),
        }
        inputs: dict[str, Any] = {"weights": 1 if weights is None else weights}
        inputs["prevalence"] = 0.5 if prevalence is None else prevalence
        for measure, (first, second) in rates.items():
            name, link = links[measure]
            if link is not None and second is None:
                unsupported(f"{name} has no effect without the {measure.word} of two tests.")
            if second is None:  # a placeholder: test 2 is a copy of test 1, which may be perfect
                first = second = 1 if first is None else first
                link = 1
            inputs |= {f"{measure.word}1": first, f"{measure.word}2": second}
            inputs[name] = 0 if link is None else link
        values = _by_pattern(**inputs)
        for name in values:
            if not name.startswith(("dependence", "correlation")):
                _within(name, values[name], 0, 1)
        share, ill = values["weights"], values["prevalence"]
        share = share / share.sum() if weights is None else _normalised("weights", share)
        positive_rates = {
            SENSITIVITY: (values["sensitivity1"], values["sensitivity2"]),
            SPECIFICITY: (1 - values["specificity1"], 1 - values["specificity2"]),
        }
        diseased, healthy = (
            _joint(*positive_rates[measure], values[name], name)
            for measure, (name, _) in links.items()
        )
        cells = np.vstack([share * ill * diseased, share * (1 - ill) * healthy]).T
        if given.is_complete:
            return cls(cells, gamma=gamma)
        if gamma is not None:
            unsupported("A dummy covariate needs both measures of two tests, and the prevalence.")
        scenario = cls.__new__(cls)
        cells.flags.writeable = False
        scenario.probabilities, scenario.gamma, scenario.given = cells, None, given
        return scenario

    @classmethod
    def from_predictive_values(
        cls,
        *,
        ppv1: ArrayLike,
        npv1: ArrayLike,
        ppv2: ArrayLike | None = None,
        npv2: ArrayLike | None = None,
        prevalence: ArrayLike,
        **options: Any,
    ) -> Scenario:
        """Make a scenario from the predictive values, as in section 4 of the paper.

        Parameters
        ----------
        ppv1, npv1, ppv2, npv2 : array_like
            The predictive values of tests 1 and 2. Leave out those of test 2 to plan for one test.
        prevalence : array_like
            The share of patients who have the disease.
        **options
            The weights, the dependence or correlation, and ``gamma``, as in `from_accuracy`.

        Returns
        -------
        Scenario
            The population, for `simulate`, `power` or `sample_size`.
        """
        check_keywords(options, cls.from_predictive_values, cls.from_accuracy)
        second = {} if ppv2 is None and npv2 is None else {"ppv2": ppv2, "npv2": npv2}
        given = _by_pattern(ppv1=ppv1, npv1=npv1, **second, prevalence=prevalence)
        p = given["prevalence"]
        for value in p:
            checks.probability(value, "prevalence")
        for test in "12" if second else "1":
            ppv, npv = given[f"ppv{test}"], given[f"npv{test}"]
            why = " for a test that is better than chance at this prevalence"
            _within(f"ppv{test}", ppv, p, 1, why, strict=True)
            _within(f"npv{test}", npv, 1 - p, 1, why, strict=True)
            positive = (npv - (1 - p)) / (ppv + npv - 1)  # P(T = 1)
            options[f"sensitivity{test}"] = np.minimum(1, ppv * positive / p)
            options[f"specificity{test}"] = np.minimum(1, npv * (1 - positive) / (1 - p))
        scenario = cls.from_accuracy(prevalence=p, **options)
        scenario.given = scenario.given._replace(by_predictive_values=True)
        return scenario

    @classmethod
    @keywords_checked
    def from_study(cls, study: Study | ArrayLike, *, gamma: float | None = None) -> Scenario:
        """Make a scenario that has the proportions of a pilot study.

        A cell that is empty in the pilot study is empty in every simulated study too.

        Parameters
        ----------
        study : Study
            The pilot study.
        gamma : float, optional
            Split every sample by a dummy covariate that is 1 with this probability.

        Returns
        -------
        Scenario
            The population, for `simulate`, `power` or `sample_size`.
        """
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


def as_record(result: Any) -> dict[str, Any]:
    """The fields of a result that has a scenario, as JSON values."""
    scenario = result.scenario
    return {
        "version": __version__,
        **{name: value for name, value in vars(result).items() if not name.startswith("_")},
        "scenario": {"probabilities": scenario.probabilities.tolist(), "gamma": scenario.gamma},
    }


def assumed(scenario: Scenario) -> dict[str, float]:
    """The overall values that the scenario was given, or that follow from those."""
    given = scenario.given
    values = values_of(scenario, PREDICTIVE if given.by_predictive_values else given.measures)
    prevalence = scenario.probabilities.sum(axis=0)[DISEASED].sum()
    return values | {"prevalence": prevalence} if given.prevalence else values


def values_of(scenario: Scenario, measures: Sequence[Measure]) -> dict[str, float]:
    totals = scenario.probabilities.sum(axis=0)[:, None]
    return {
        f"{measure.name.lower()}{test + 1}": proportions(totals, [measure.values[test]]).item()
        for test in range(scenario.given.tests)
        for measure in measures
    }


def discordant_shares(scenario: Scenario) -> dict[str, float]:
    """How often two tests disagree, among the diseased and among the healthy."""
    totals, shares = scenario.probabilities.sum(axis=0), {}
    for measure, name, group in [
        (SENSITIVITY, "diseased", DISEASED),
        (SPECIFICITY, "healthy", ~DISEASED),
    ]:
        if scenario.given.tests == 2 and measure in scenario.given.measures:
            shares[name] = float(totals[group & DISCORDANT].sum() / totals[group].sum())
    return shares


def _what_is_given(rates: Mapping[Measure, tuple[Any, Any]], prevalence: Any) -> Given:
    measures = tuple(measure for measure, (first, _) in rates.items() if first is not None)
    of_second = tuple(measure for measure, (_, second) in rates.items() if second is not None)
    if not measures or of_second not in ((), measures):
        raise InvalidInputError(
            "A scenario needs the sensitivity of test 1, or its specificity, or both. If there is "
            "a second test, give the same for that."
        )
    return Given(2 if of_second else 1, measures, prevalence is not None)


def _link(group: str, dependence: Any, correlation: Any) -> tuple[str, Any]:
    """The name and the value of the option that says how the two results are related."""
    if correlation is None:
        return f"dependence_{group}", dependence
    if dependence is not None:
        unsupported(f"Give either the dependence or the correlation in the {group}, but not both.")
    return f"correlation_{group}", correlation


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
    high: Array | float,
    why: str = "",
    *,
    strict: bool = False,
    by_pattern: bool = True,
) -> None:
    low, high = np.broadcast_to(low, values.shape), np.broadcast_to(high, values.shape)
    below = values <= low + _ROUNDING if strict else values < low - _ROUNDING
    for i in np.flatnonzero(below | (values > high))[:1]:
        where = f" of pattern {i + 1}" if by_pattern and len(values) > 1 else ""
        bound = f"{'above' if strict else 'at least'} {low[i] + 0:.6g}"
        checks.refuse(name + where, f"must be {bound} and at most {high[i]:.6g}{why}", values[i])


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
    unit = np.sqrt(independent[0] * independent[3]) if name.startswith("correlation") else largest
    lowest = np.divide(smallest, unit, out=np.full(len(first), -1.0), where=unit > 0)
    highest = np.divide(largest, unit, out=np.ones(len(first)), where=unit > 0)
    if name.startswith("correlation"):
        highest = np.minimum(1, highest + _ROUNDING)
        name = f"The correlation in the {name.removeprefix('correlation_')}"
    _within(name, dependence, lowest, highest, " for these tests")
    return np.maximum(0, independent + np.outer([1, -1, -1, 1], dependence * unit))
