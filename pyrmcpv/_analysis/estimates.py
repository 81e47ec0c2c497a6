"""The values and contrasts of any measures, with their limits."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from .._designs.case_control import at_prevalence
from .._inference.cells import divide
from .._inference.delta import Totals, estimate, sums
from .._inference.measures import RATIOS, Measures, Quantities, Quantity, denominators, on_scale
from .._inference.procedures import Procedure, Score
from .analysis import Analysis
from .findings import Contrast, Counts, Estimate, Measured, Names, Test, Verdict
from .options import INDIVIDUAL_NAMES, Extras
from .pair import Pair

_SAME = 1e-12  # an estimate this close to its n/N is that fraction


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
    is_counted = on_scale(quantities, "value") & ~sample.is_scaled_up(
        denominators(quantities)[:, 0]
    )
    if sample.weight is not None:
        is_counted &= np.abs(divide(hits, sizes) - found.values) < _SAME
    intervals = [procedure.name(quantity) for quantity in quantities]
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


def quantities_of(measures: Measures, *, ratios: bool = True) -> list[Quantity]:
    return [q for m in measures for q in m.quantities if ratios or q is not m.ratio]


def arrange(
    measures: Measures, tests: Names, found: dict[Quantity, Estimate], group: str | None = None
) -> list[Measured]:
    arranged = []
    for measure in measures:
        values = {test: found[value] for test, value in zip(tests, measure.values, strict=False)}
        difference = found[measure.difference] if measure.difference else None
        contrast = Contrast(measure, tests, difference, found.get(measure.ratio))
        arranged.append(Measured(measure, values, [contrast], group))
    return arranged


def in_groups(
    procedure: Procedure, pair: Pair, extras: Extras, groups: Sequence[str]
) -> list[Measured]:
    """The values and differences in each table of a sample."""
    tables = estimates_of(procedure, quantities_of(pair.measures, ratios=False), extras)
    return [
        measured
        for group, found in zip(groups, tables, strict=True)
        for measured in arrange(pair.measures, pair.study.tests, found, group)
    ]


def overall(analysis: Analysis, pair: Pair, extras: Extras) -> list[Measured]:
    """The study's own measures in all its patients, with their individual tests."""
    procedure = pair.procedure(extras.interval, pair.sample, pair.outcome)
    (found,) = estimates_of(procedure, quantities_of(pair.measures), extras, pair.outcome.model)
    name, individual = pair.options.individual, analysis.individual_tests(pair)
    tested = []
    for measured in arrange(pair.measures, pair.study.tests, found):
        own, (contrast,) = individual[measured.measure], measured.contrasts
        test = Test(
            INDIVIDUAL_NAMES[name],
            own.statistic,
            own.pvalue,
            adjusted_pvalue=own.adjusted_pvalue,
            verdict=Verdict.of(own.significant, own.confirmed),
        )
        at_an_end = all(estimate.value in (0, 1) for estimate in measured.values.values())
        contrast = contrast._replace(
            test=test,
            is_tested_as_ratio=name == "ratio",
            both_at_an_end=at_an_end and own.difference == 0,
        )
        tested.append(measured._replace(contrasts=[contrast]))
    return tested


def score_or_mover(extras: Extras) -> str:
    """The interval for the tables that have no Wald version."""
    return "score" if extras.interval == "score" else "mover"


def prevalence_label(prevalence: float) -> str:
    return f"Prevalence: {prevalence:g}"


def at_stated_prevalence(pair: Pair, extras: Extras) -> list[Measured]:
    assert extras.prevalence is not None
    sample = at_prevalence(pair.sample.as_sampled(), extras.prevalence)
    procedure = pair.procedure(score_or_mover(extras), sample)
    return in_groups(procedure, pair, extras, [prevalence_label(extras.prevalence)])
