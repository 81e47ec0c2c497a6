"""The difference between two tests within each pattern of the covariates, and by reader."""

from __future__ import annotations

import numpy as np

from .._common.format import names_in_words
from .._counts.covariates import stratum_labels
from .._inference.cells import Array
from .._inference.delta import point_estimates, proportions, sums
from .._inference.distributions import normal_quantile
from .._inference.homogeneity import homogeneity, referred_to_f
from .._inference.hypothesis import HypothesisTest
from .._inference.measures import CONDITIONAL, Measure, contrasts
from .._inference.sample import Sample
from .._study import Study
from .cross_checks import LARGE_SUBGROUPS, Finding, judge, unconfirmed, unless_distorted
from .estimates import in_groups
from .findings import Counts, Homogeneity, OfReader, Tables
from .interval_checks import is_small, narrow_intervals
from .options import Extras
from .pair import Pair
from .verdicts import procedure_of


def has_subgroups(pair: Pair) -> bool:
    return len(pair.study.covariates) > len(pair.study.continuous)


def by_pattern(pair: Pair, extras: Extras, *, listed: bool = True) -> Tables:
    """Each pattern's findings, if they are to be `listed`, and the tests of homogeneity."""
    sample, alpha, tables = pair.subgroup_sample, pair.options.alpha, Tables()
    procedure = procedure_of(extras.interval, sample)
    if listed:
        groups = stratum_labels(pair.study)
        tables.by_pattern = in_groups(procedure, pair.measures, pair.study.tests, extras, groups)
        tables.notices += narrow_intervals(pair, sample, pair.measures, extras, "subgroup")
    if len(pair.study.tests) == 1:
        return tables
    if pair.study.seed is not None:  # the halves of a dummy covariate differ only by chance
        sample, listed = pair.design.subgroup_sample(_without_dummy(pair.study)), False
        procedure = procedure_of(extras.interval, sample)
    if sample.counts.shape[1] < 2:
        return tables
    for measure in pair.measures:
        if listed and extras.tail == alpha / 2:  # the limits are at hand
            own = [m.contrast.difference for m in tables.by_pattern if m.measure is measure]
            limits = np.transpose([(each.lower, each.upper) for each in own if each])
        else:
            limits = procedure.limits(contrasts(pair.measures), alpha / 2)
            limits = limits[:, pair.measures.index(measure)]
        test = checked_homogeneity(sample, measure, limits, alpha)
        if test.kind:
            test = judge(test, alpha)
        test = unless_distorted(test, pair.design, [measure], pair.study.tests)
        what = (
            f"that the difference in {measure.word} between {names_in_words(pair.study.tests)} "
            "varies between subgroups"
        )
        tables.notices += unconfirmed([Finding("The test of homogeneity", what, test)])
        tables.homogeneity.append(Homogeneity(measure, pair.study.tests, test))
    return tables


def _without_dummy(study: Study) -> list[str]:
    *others, _ = study.covariates
    return [name for name in others if name not in study.continuous]


def checked_homogeneity(
    sample: Sample, measure: Measure, limits: Array, alpha: float
) -> HypothesisTest:
    """With the same test without the small subgroups as its cross-check. It is not judged yet."""
    test = second = _homogeneity(sample, measure, limits, alpha)
    if test.pvalue < alpha and (small := is_small(sample, measure)).any():
        second = _homogeneity(sample, measure, np.where(small, np.nan, limits), alpha)
    return test._replace(checks={LARGE_SUBGROUPS: second})


def _homogeneity(sample: Sample, measure: Measure, limits: Array, alpha: float) -> HypothesisTest:
    known = np.flatnonzero(~np.isnan(limits.sum(axis=0)))
    if len(known) < 2:
        return HypothesisTest(None, note="Fewer than two subgroups have a difference to compare.")
    (values,), _, (gradient,) = point_estimates(sample.totals, [measure.contrast])
    correlation = sample.dependence.between_tables(sample, gradient, known)
    test = homogeneity(values[known], limits[:, known], normal_quantile(alpha / 2), correlation)
    if units := sample.dependence.units_in(known):
        test = referred_to_f(test, units)
    note = "There are too few patients to test this many subgroups that share them."
    return test._replace(note=note)


def reversals(pair: Pair) -> dict[Measure, str]:
    """Describe each measure in which every pattern points against the pooled difference."""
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
            found[measure] = (
                f"Every subgroup points against the pooled result for {measure.word} (Simpson's "
                f"paradox): {higher} has the higher {measure.word} over all patients, but {lower} "
                "has within each subgroup. This can happen because the tests give that result in "
                "different kinds of patient. Read the differences by subgroup, or the adjusted "
                "odds ratio."
            )
    return found


def by_reader(pair: Pair) -> list[OfReader]:
    """Each reader's sensitivity and specificity, and the study's own measures."""
    sample, found = pair.design.reader_sample(), []
    for measure in dict.fromkeys(pair.design.identified([*CONDITIONAL, *pair.measures])):
        is_weighted = pair.design.sampling.has_unverified or (
            sample.prevalence and measure not in CONDITIONAL
        )
        for name, quantity in zip(pair.study.tests, measure.values, strict=False):
            (values,) = proportions(sample.totals, [quantity])
            hits, misses = (each[0, 0].astype(int) for each in sums(sample.observed, [quantity]))
            for i, reader in enumerate(pair.design.units.reader_names()):
                counts = Counts(hits.item(i), hits.item(i) + misses.item(i))
                has_counts = quantity.is_fraction and not is_weighted
                if sample.counts[:, i].any():
                    found.append(
                        OfReader(
                            measure, name, reader, values.item(i), counts if has_counts else None
                        )
                    )
    return found
