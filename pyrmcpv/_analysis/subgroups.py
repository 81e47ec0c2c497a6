"""The difference between two tests within each pattern of the categorical covariates."""

from __future__ import annotations

import numpy as np

from .._common.format import names_in_words
from .._common.notices import Doubt, Kind
from .._counts.covariates import stratum_labels
from .._inference.cells import Array
from .._inference.delta import point_estimates
from .._inference.distributions import normal_quantile
from .._inference.homogeneity import homogeneity, hotelling_pvalue
from .._inference.measures import Measure, contrasts
from .._inference.sample import Sample
from .estimates import in_groups
from .findings import Homogeneity, Tables, Test, Untested, Verdict, made
from .options import Extras
from .pair import Pair
from .second_opinions import FEW_PATIENTS, checked, is_small
from .verdicts import procedure_of

_NARROW = (
    f"Some subgroups rest on fewer than {FEW_PATIENTS} patients, and their intervals may be too "
    'narrow. Report interval="score" (--interval score) instead.'
)


def has_subgroups(pair: Pair) -> bool:
    return len(pair.study.covariates) > len(pair.study.continuous)


def by_pattern(pair: Pair, extras: Extras, *, listed: bool = True) -> Tables:
    """Each pattern's findings, if they are to be `listed`, and the tests of homogeneity."""
    sample, alpha, tables = pair.subgroup_sample, pair.options.alpha, Tables()
    procedure = procedure_of(extras.interval, sample)
    if listed:
        groups = stratum_labels(pair.study)
        tables.by_pattern = in_groups(procedure, pair.measures, pair.study.tests, extras, groups)
        rests_on_sandwich = extras.interval != "score" and pair.design.has_effective_sizes
        if rests_on_sandwich and any(is_small(sample, m).any() for m in pair.measures):
            tables.second_opinions.append(Doubt(Kind.TOO_SMALL, _NARROW))
    if sample.counts.shape[1] < 2 or len(pair.study.tests) == 1:
        return tables
    for measure in pair.measures:
        if listed and extras.tail == alpha / 2:  # the limits are at hand
            own = [m.contrasts[0].difference for m in tables.by_pattern if m.measure is measure]
            limits = np.transpose([(each.lower, each.upper) for each in own if each])
        else:
            limits = procedure.limits(contrasts(pair.measures), alpha / 2)
            limits = limits[:, pair.measures.index(measure)]
        test = _homogeneity(sample, measure, limits, alpha)
        if test.verdict is Verdict.SHOWN and (small := is_small(sample, measure)).any():
            without_small = _homogeneity(sample, measure, np.where(small, np.nan, limits), alpha)
            test = checked(test, without_small, alpha)
        if test.verdict is Verdict.UNCONFIRMED:
            tables.second_opinions.append(_rests_on_small_subgroups(pair, measure))
        tables.homogeneity.append(Homogeneity(measure, pair.study.tests, test))
    return tables


def _rests_on_small_subgroups(pair: Pair, measure: Measure) -> Doubt:
    return Doubt(
        Kind.UNCONFIRMED,
        f"The difference in {measure.word} between {names_in_words(pair.study.tests)} seems to "
        f"vary between subgroups, but only with those that rest on fewer than {FEW_PATIENTS} "
        "patients. With such subgroups, the test of homogeneity can reject far too often.",
    )


def _homogeneity(sample: Sample, measure: Measure, limits: Array, alpha: float) -> Test | Untested:
    known = np.flatnonzero(~np.isnan(limits.sum(axis=0)))
    if len(known) < 2:
        return Untested(None, "Fewer than two subgroups have a difference to compare.")
    (values,), _, (gradient,) = point_estimates(sample.totals, [measure.contrast])
    correlation = sample.dependence.between_tables(sample, gradient, known)
    found = homogeneity(values[known], limits[:, known], normal_quantile(alpha / 2), correlation)
    name, pvalue = "Homogeneity chi-square", found.pvalue.item()
    if units := sample.dependence.units_in(known):
        name, pvalue = "Homogeneity Q, by F", hotelling_pvalue(found, units)
    test = Test(
        name,
        found.statistic.item(),
        pvalue,
        found.df,
        verdict=Verdict.of(pvalue < alpha),
    )
    return made(test, "There are too few patients to test this many subgroups that share them.")


def reversals(pair: Pair) -> dict[Measure, Doubt]:
    """The measures in which every pattern points against the pooled difference."""
    if not has_subgroups(pair) or len(pair.study.tests) == 1:
        return {}
    within = point_estimates(pair.subgroup_sample.totals, contrasts(pair.measures))[0]
    pooled, found = pair.outcome.differences.values[:, 0], {}
    for measure, overall, differences in zip(pair.measures, pooled, within, strict=True):
        differences = differences[~np.isnan(differences)]
        if len(differences) > 1 and (differences * overall < 0).all():
            higher, lower = pair.study.tests
            if overall < 0:
                higher, lower = lower, higher
            found[measure] = Doubt(
                Kind.POOLING,
                f"Every subgroup points against the pooled result for {measure.word} (Simpson's "
                f"paradox): {higher} has the higher {measure.word} over all patients, but {lower} "
                "has within each subgroup. The tests give that result to different mixes of "
                "patients: read the differences by subgroup, or the adjusted odds ratio.",
            )
    return found
