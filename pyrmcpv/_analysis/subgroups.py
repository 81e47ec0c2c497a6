"""The difference between two tests within each pattern of the categorical covariates."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._covariates import stratum_labels, stratum_of
from .._designs.records import cells_of
from .._inference.cells import Array
from .._inference.delta import point_estimates
from .._inference.distributions import normal_quantile
from .._inference.homogeneity import homogeneity
from .._inference.sample import Sample, residual
from . import verdicts as rules
from .global_tests import contrasts
from .options import Extras
from .pair import Pair, design_for
from .rows import Row, labels, measure_rows, verdict


def _designs(pair: Pair, *, clustered: bool = True) -> Sample:
    """The patterns as a batch of tables."""
    study, strata = pair.study, stratum_of(pair.study)
    records = study._records if clustered else study._records._replace(patient=None)
    tables = strata[records.pattern], int(strata.max()) + 1
    return design_for(study, pair.options.prevalence, records, tables)


def by_pattern(pair: Pair, extras: Extras, *, listed: bool = True) -> list[Row]:
    """The rows of each pattern, if they are to be `listed`, then the tests of homogeneity."""
    design, tests = _designs(pair), pair.study.tests
    kind, quantities = rules.kind_of(extras.interval, design), contrasts(design)
    rows, alpha = [], pair.options.alpha
    if listed:
        terms, names = ("test1", "test2", "difference"), stratum_labels(pair.study)
        rows = measure_rows(
            "by pattern", tests, kind, pair.measures, extras, terms=terms, patterns=names
        )
    if design.counts.shape[1] < 2:
        return rows
    if listed and extras.tail == alpha / 2:
        limits = np.array([(row.lower, row.upper) for row in rows[2::3]], dtype=float)
        limits = limits.reshape(-1, len(quantities), 2).T
    else:
        limits = kind.limits(quantities, alpha / 2)
    values, _, gradient = point_estimates(design.totals, quantities)
    for i, measure in enumerate(pair.measures):
        row = Row("by pattern", measure.name, "homogeneity", labels(tests)["difference"], "All")
        known = np.flatnonzero(~np.isnan(limits[:, i].sum(axis=0)))
        if len(known) < 2:
            rows.append(row.plus("Fewer than two patterns have a difference to compare."))
            continue
        correlation = pair.study.cluster and _correlation(pair, design, gradient[i], known)
        z = normal_quantile(alpha / 2)
        test = homogeneity(values[i, known], limits[:, i, known], z, correlation)
        varies = test.pvalue[0] < alpha
        row = row.plus(test="Homogeneity chi-square", df=test.df, verdict=verdict(varies, varies))
        blank = "There are too few patients to test this many patterns that share them."
        rows.append(row.plus(statistic=test.statistic, pvalue=test.pvalue, blank=blank))
    return rows


def _correlation(pair: Pair, design: Sample, gradient: Array, known: Array) -> Any:
    """Of the differences in the `known` patterns, through the patients that they share."""
    from scipy.sparse import csc_matrix, diags

    records, strata = pair.study._records, stratum_of(pair.study)
    table = strata[records.pattern]
    cell = cells_of(records, records.place, 4, np.zeros_like(table))[0]
    influence = residual(design.on_cells(gradient), design.held, design.counts)[cell, table]
    shape = int(np.max(records.patient)) + 1, design.counts.shape[1]  # type: ignore[arg-type]
    sums = csc_matrix((influence * records.size, (records.patient, table)), shape)[:, known]
    covariance = sums.T @ sums
    variance = covariance.diagonal()
    scale = diags(np.where(variance > 1e-24, variance, np.inf) ** -0.5)
    return scale @ covariance @ scale + diags(1.0 * (variance <= 1e-24))


def reversals(pair: Pair) -> dict[str, str]:
    """By measure, a sentence if every pattern points against the pooled difference."""
    if len(pair.study.covariates) == len(pair.study.continuous):
        return {}
    design, found = _designs(pair, clustered=False), {}
    within = point_estimates(design.totals, contrasts(design))[0]
    for measure, test, differences in zip(pair.measures, pair.tests, within, strict=False):
        differences = differences[~np.isnan(differences)]
        if len(differences) > 1 and (differences * test.difference < 0).all():
            pooled, other = pair.study.tests[:: 1 if test.difference > 0 else -1]
            found[measure.name] = (
                f"Every pattern points against the pooled result for {measure.name} (Simpson's "
                f"paradox): {pooled} has the higher {measure.name} over all patients, but {other} "
                "has within each pattern. The tests give that result to different mixes of "
                "patients: read the differences by pattern, or the adjusted odds ratio."
            )
    return found
