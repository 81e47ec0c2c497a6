"""The values and contrasts of any measures, with their limits."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from .._designs.case_control import at_prevalence
from .._inference.cells import DISEASED, divide
from .._inference.delta import Totals, estimate, sums
from .._inference.exact import clopper_pearson
from .._inference.measures import (
    CONDITIONAL,
    PREDICTIVE,
    RATIOS,
    Measures,
    Quantities,
    Quantity,
    denominators,
    on_scale,
)
from .._inference.procedures import Procedure, Score
from .analysis import Analysis, Names
from .findings import Contrast, Counts, Estimate, Measured
from .options import Extras
from .pair import Pair

_SAME = 1e-12  # an estimate this close to its n/N is that fraction
_SAME_FIT = 1e-7  # the same, for one that comes from an iterative fit


def estimates_of(
    procedure: Procedure, quantities: Quantities, extras: Extras, model: Totals | None = None
) -> Iterator[dict[Quantity, Estimate]]:
    """In each table of the procedure's sample. The errors are the `model`'s, if there is one."""
    sample = procedure.sample
    found = estimate(model or sample, quantities)
    errors = found.error() * np.where(on_scale(quantities, *RATIOS), found.values, 1)
    is_own_value = [[quantity.is_of_one_test] for quantity in quantities]
    errors[(found.values == 0) & is_own_value] = 0
    lower, upper = procedure.limits(quantities, extras.tail)
    hits, misses = sums(sample.observed, quantities)
    hits, sizes = hits[:, 0], hits[:, 0] + misses[:, 0]
    is_fraction = np.array([[quantity.is_fraction] for quantity in quantities])
    is_counted = is_fraction & ~sample.is_scaled_up(denominators(quantities)[:, 0])
    if sample.weight is not None:
        is_counted &= np.abs(divide(hits, sizes) - found.values) < _SAME
    elif model:
        is_counted &= ~(np.abs(divide(hits, sizes) - found.values) > _SAME_FIT)
    if sample.prevalence:  # whatever draws on both groups is weighted, even if it equals its n/N
        masks = denominators(quantities)[:, 0]
        is_counted &= ((masks @ DISEASED == 0) | (masks @ ~DISEASED == 0))[:, None]
    intervals = [procedure.name(quantity) for quantity in quantities]
    if extras.exact:
        is_exact = is_counted.any(axis=1, keepdims=True)
        lower, upper = np.where(is_exact, clopper_pearson(hits, sizes, extras.tail), [lower, upper])
        intervals = np.where(is_exact[:, 0], "Clopper-Pearson", intervals).tolist()
    by_table = np.transpose([found.values, errors, lower, upper, hits, sizes, is_counted]).tolist()
    for table in by_table:
        estimates = {}
        for quantity, interval, numbers in zip(quantities, intervals, table, strict=True):
            value, error, low, high, top, size, counted = numbers
            lacks_limit = math.isnan(low + high) and not math.isnan(value)
            estimates[quantity] = Estimate(
                value,
                error,
                low,
                high,
                extras.level,
                interval,
                quantity.scale,
                counts=Counts(int(top), int(size)) if counted else None,
                limit_failed=lacks_limit and isinstance(procedure, Score),
            )
        yield estimates


def quantities_of(measures: Measures, tests: Names, *, ratios: bool = True) -> list[Quantity]:
    if len(tests) == 1:
        return [value for measure in measures for value in measure.values[:1]]
    return [q for m in measures for q in m.quantities if ratios or q is not m.ratio]


def arrange(
    measures: Measures, tests: Names, found: dict[Quantity, Estimate], group: str | None = None
) -> list[Measured]:
    arranged = []
    for measure in measures:
        values = {test: found[value] for test, value in zip(tests, measure.values, strict=False)}
        contrasts = []
        if len(tests) == 2:
            difference = found[measure.difference] if measure.difference else None
            contrasts = [Contrast(measure, tests, difference, found.get(measure.ratio))]
        arranged.append(Measured(measure, values, contrasts, group))
    return arranged


def in_groups(
    procedure: Procedure, measures: Measures, tests: Names, extras: Extras, groups: Sequence[str]
) -> list[Measured]:
    """The values and differences in each table of a sample."""
    tables = estimates_of(procedure, quantities_of(measures, tests, ratios=False), extras)
    return [
        measured
        for group, found in zip(groups, tables, strict=True)
        for measured in arrange(measures, tests, found, group)
    ]


def overall(analysis: Analysis, pair: Pair, extras: Extras) -> list[Measured]:
    """The study's own measures in all its patients, with their individual tests."""
    procedure = pair.procedure(extras.interval, pair.sample, pair.outcome)
    quantities = quantities_of(pair.measures, pair.study.tests)
    (found,) = estimates_of(procedure, quantities, extras, pair.outcome.model)
    arranged, tested = arrange(pair.measures, pair.study.tests, found), []
    if pair not in analysis.individual:
        return arranged
    for measured, difference in zip(arranged, pair.outcome.differences.values, strict=True):
        at_an_end = all(estimate.value in (0, 1) for estimate in measured.values.values())
        test = analysis.individual[pair][measured.measure]
        contrast = measured.contrast._replace(
            test=test,
            fails_by_adjustment=test.pvalue < pair.options.alpha <= test.deciding_pvalue,
            is_tested_as_ratio=pair.options.individual == "ratio",
            both_at_an_end=at_an_end and difference.item() == 0,
        )
        tested.append(measured._replace(contrasts=[contrast]))
    return tested


def score_or_mover(extras: Extras) -> str:
    """The interval for the tables that have no Wald version."""
    return "score" if extras.interval == "score" else "mover"


def prevalence_label(prevalence: float) -> str:
    return f"Prevalence: {prevalence:g}"


def at_stated_prevalence(pair: Pair, extras: Extras) -> list[Measured]:
    """The predictive values, and those of the study's own measures that the prevalence changes."""
    assert extras.prevalence is not None
    sample = at_prevalence(pair.sample.as_sampled(), extras.prevalence)
    procedure = pair.procedure(score_or_mover(extras), sample)
    measures = [*PREDICTIVE, *(m for m in pair.measures if m not in (*PREDICTIVE, *CONDITIONAL))]
    groups = [prevalence_label(extras.prevalence)]
    return in_groups(procedure, measures, pair.study.tests, extras, groups)


def one_measure(tests: Sequence[str], of_pairs: Sequence[Measured]) -> Measured:
    """A test's own value is the same in each of its pairs, and is taken from the first."""
    values = {}
    for test in tests:
        if found := [each.values[test] for each in of_pairs if test in each.values]:
            values[test] = found[0]
    contrasts = [contrast for each in of_pairs for contrast in each.contrasts]
    return of_pairs[0]._replace(values=values, contrasts=contrasts)
