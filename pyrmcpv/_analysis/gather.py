"""From an analysis to everything that its report says."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

from .._common.notices import Doubt, Kind
from .._counts.covariates import stratum_of
from .._inference.cells import DISEASED, TEST1, TEST2
from .._inference.measures import CONDITIONAL, NPV, PPV
from . import accuracy, estimates, models, second_opinions, subgroups
from .analysis import Analysis
from .findings import Findings, JointTest, Measured, Tables, Test, Verdict, Yield
from .one_sided import one_sided
from .options import Extras
from .pair import Pair

MAX_PATTERNS_SHOWN = 50
_PER = 1000
_ROUNDING = 1e-12

T = TypeVar("T")


def study_doubts(analysis: Analysis) -> list[Doubt]:
    """Those of the tests, and any reversal in the subgroups of a significant result."""
    found = list(analysis.doubts)
    for pair in analysis.pairs:
        significant = [m for m, t in analysis.individual_tests(pair).items() if t.significant]
        if significant:
            reversals = subgroups.reversals(pair)
            found += [reversals[measure] for measure in significant if measure in reversals]
    return found


def input_doubts(analysis: Analysis) -> list[Doubt]:
    return [Doubt(Kind.INPUT, text) for text in analysis.study.provenance.warnings]


def gather(
    analysis: Analysis, extras: Extras, doubts: Sequence[Doubt], *, every_pattern: bool
) -> Findings:
    """The standard tables, and those that the `extras` ask for."""
    by_pair = {pair: _tables(analysis, pair, extras, every_pattern) for pair in analysis.pairs}
    parts = []
    if analysis.has_several_tests:
        for pair, tables in by_pair.items():
            alone = analysis.of_pair(pair)
            parts.append(_findings(alone, extras, tables, alone.doubts))
    tables = together(analysis, list(by_pair.values()))
    if analysis.has_several_tests:
        tables.pair_tests = [
            JointTest(analysis.measures, part.study.tests, part.global_test)
            for part in parts
            if part.global_test
        ]
    return _findings(analysis, extras, tables, doubts, parts)


def _findings(
    analysis: Analysis,
    extras: Extras,
    tables: Tables,
    doubts: Sequence[Doubt],
    parts: Sequence[Findings] = (),
) -> Findings:
    doubts = list(dict.fromkeys([*doubts, *tables.doubts()]))
    remarks = (
        _worse_than_chance([*tables.overall, *tables.accuracy]) + analysis.design.sampling.remarks()
    )
    for pair in analysis.pairs:
        remarks += [d.text for d in subgroups.reversals(pair).values() if d not in doubts]
    return Findings(analysis, extras, _global_test(analysis), tables, doubts, remarks, parts)


def _global_test(analysis: Analysis) -> Test | None:
    if analysis.global_test is None:
        return None
    test, overall = analysis.global_test, analysis.overall
    df = None if analysis.options.method == "exact" else test.df
    verdict = Verdict.of(overall.significant.item(), overall.shown.item())
    return Test(test.name, test.statistic, test.pvalue, df, verdict=verdict)


def own_measures(analysis: Analysis, pair: Pair, extras: Extras) -> Tables:
    """The study's own measures, with the second opinions on their p-values and intervals."""
    found = estimates.overall(analysis, pair, extras)
    doubts = second_opinions.small_pvalues(pair, found)
    doubts += second_opinions.short_intervals(pair, found, extras)
    return Tables(overall=found, second_opinions=doubts)


def _tables(analysis: Analysis, pair: Pair, extras: Extras, every_pattern: bool) -> Tables:
    if extras.interval == "score" and pair.design.sampling.estimates_prevalence:
        # Many limits take no longer than one, so one search serves two tables.
        quantities = estimates.quantities_of(pair.measures, pair.study.tests)
        quantities += accuracy.accuracy_quantities(pair, accuracy.further_measures(pair))
        pair.procedure("score", pair.sample).limits(quantities, extras.tail)
    tables = accuracy.accuracy(pair, extras)
    own = own_measures(analysis, pair, extras)
    tables.overall = own.overall
    tables.second_opinions += own.second_opinions
    tables.yields = _yields(pair)
    tables.model_checks = models.model_checks(pair)
    if subgroups.has_subgroups(pair):
        listed = every_pattern or stratum_of(pair.study).max() < MAX_PATTERNS_SHOWN
        found = subgroups.by_pattern(pair, extras, listed=listed)
        tables.by_pattern, tables.homogeneity = found.by_pattern, found.homogeneity
        tables.second_opinions += found.second_opinions
    if extras.prevalence:
        tables.at_prevalence = estimates.at_stated_prevalence(pair, extras)
    if extras.margins:
        tables.one_sided = one_sided(pair, extras, stated=False)
        is_other = extras.prevalence not in (None, pair.options.prevalence)
        if is_other and not set(extras.margins) <= set(CONDITIONAL):
            tables.one_sided += one_sided(pair, extras, stated=True)
    if extras.adjusted:
        tables.adjusted = models.adjusted(pair, extras)
    if extras.logistic:
        tables.coefficients = models.coefficients(pair, extras)
    return tables


def _yields(pair: Pair) -> dict[str, Yield]:
    totals, tested = pair.sample.totals[:, 0], pair.design.sampling.population(pair.sample)
    per, scale = (_PER, _PER / tested) if tested else (None, 1)
    return {
        test: Yield(
            scale * totals[positive & DISEASED].sum(),
            scale * totals[positive & ~DISEASED].sum(),
            per,
        )
        for test, positive in zip(pair.study.tests, (TEST1, TEST2), strict=False)
    }


def together(analysis: Analysis, parts: Sequence[Tables]) -> Tables:
    """The pairs' tables as one. Every pair has the same findings, in the same order."""

    def measured(table: Callable[[Tables], list[Measured]]) -> list[Measured]:
        same_measure = zip(*map(table, parts), strict=True)
        return [_one_measure(analysis.study.tests, each) for each in same_measure]

    def interleaved(table: Callable[[Tables], list[T]]) -> list[T]:
        return [finding for each in zip(*map(table, parts), strict=True) for finding in each]

    return Tables(
        overall=measured(lambda part: part.overall),
        model_checks=parts[0].model_checks,
        by_pattern=measured(lambda part: part.by_pattern),
        homogeneity=interleaved(lambda part: part.homogeneity),
        prevalence=parts[0].prevalence,
        accuracy=measured(lambda part: part.accuracy),
        joint_accuracy=interleaved(lambda part: part.joint_accuracy),
        at_prevalence=measured(lambda part: part.at_prevalence),
        one_sided=interleaved(lambda part: part.one_sided),
        adjusted=interleaved(lambda part: part.adjusted),
        coefficients=parts[0].coefficients,
        yields={test: found for part in parts for test, found in part.yields.items()},
        second_opinions=[doubt for part in parts for doubt in part.second_opinions],
    )


def _one_measure(tests: Sequence[str], of_pairs: Sequence[Measured]) -> Measured:
    """A test's own value is the same in each of its pairs, and is taken from the first."""
    values = {}
    for test in tests:
        if found := [each.values[test] for each in of_pairs if test in each.values]:
            values[test] = found[0]
    contrasts = [contrast for each in of_pairs for contrast in each.contrasts]
    return of_pairs[0]._replace(values=values, contrasts=contrasts)


def _worse_than_chance(found: Sequence[Measured]) -> list[str]:
    """PPV + NPV is 1 for a test that is no better than chance."""
    values = {measured.measure: measured.values for measured in found}
    if PPV not in values or NPV not in values:
        return []
    return [
        f"{test} does worse than chance: check which of its codes is positive."
        for test, ppv in values[PPV].items()
        if ppv.value + values[NPV][test].value < 1 - _ROUNDING
    ]
