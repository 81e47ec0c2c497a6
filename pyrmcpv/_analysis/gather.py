"""From an analysis to everything that its report says."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

from .._common.format import counted, in_words, names_in_words
from .._common.notices import Notice, without_repetition
from .._common.options import Wording
from .._counts.covariates import stratum_of
from .._inference.cells import DISEASED, TEST1, TEST2
from .._inference.measures import CONDITIONAL, LR_NEGATIVE, LR_POSITIVE
from .._study import Study
from . import accuracy, estimates, models, secondary, subgroups
from .analysis import Analysis
from .findings import NO_LIMIT, Findings, JointTest, Measured, Tables, Yield
from .fixed_values import blank_fixed_values
from .interval_checks import short_intervals, short_ratios, unseen_failures
from .one_sided import against_goals, one_sided
from .options import Extras
from .pair import Pair
from .planned import changes_of_question

MAX_PATTERNS_SHOWN = 50
_PER = 1000

T = TypeVar("T")


def result_notices(analysis: Analysis) -> list[Notice]:
    """The warnings of the analysis, and any reversal in the subgroups of a significant result."""
    found = list(analysis.notices)
    for pair, tests in analysis.individual.items():
        if any(test.significant for test in tests.values()):
            for measure, text in subgroups.reversals(pair).items():
                if tests[measure].significant:
                    found.append(Notice("simpsons-paradox", text))
    return without_repetition(found)


def gather(
    analysis: Analysis,
    extras: Extras,
    notices: Sequence[Notice],
    wording: Wording,
    *,
    every_pattern: bool,
) -> Findings:
    """The standard tables, and those that the `extras` ask for."""
    by_pair = {pair: _tables(analysis, pair, extras, every_pattern) for pair in analysis.pairs}
    tables, parts = together(analysis, list(by_pair.values())), []
    if analysis.has_several_tests:
        for pair, own in by_pair.items():
            alone = analysis.of_pair(pair)
            parts.append(_findings(alone, extras, together(alone, [own]), alone.notices, wording))
            tables.pair_tests.append(
                JointTest(analysis.measures, pair.study.tests, pair.global_test)
            )
    notices = [*changes_of_question(analysis.design, analysis.options, extras), *notices]
    return _findings(analysis, extras, tables, notices, wording, parts)


def _findings(
    analysis: Analysis,
    extras: Extras,
    tables: Tables,
    known: Sequence[Notice],
    wording: Wording,
    parts: Sequence[Findings] = (),
) -> Findings:
    tables.secondary, tables.varying = secondary.further_findings(analysis, tables)
    notices = [*known, *tables.notices, *_worse_than_chance(tables.accuracy)]
    notices += _counted_as_wrong(analysis.study)
    notices += analysis.design.sampling.notes()
    for pair, tests in analysis.individual.items():
        for measure in subgroups.reversals(pair):
            if not tests[measure].significant:  # a significant one has its warning
                text = (
                    f"For {names_in_words(pair.study.tests)}, the estimated difference in "
                    f"{measure.word} has one sign in every subgroup, and the opposite sign over "
                    "all "
                    "patients (Simpson's paradox). Read the differences by subgroup."
                )
                notices.append(Notice("subgroups-reversed", text))
    test = analysis.global_test
    if test and analysis.options.method == "exact":
        test = test._replace(df=None)
    return Findings(analysis, extras, test, tables, without_repetition(notices), wording, parts)


def own_measures(analysis: Analysis, pair: Pair, extras: Extras) -> Tables:
    """The study's own measures, with the checks on their p-values and intervals."""
    found = estimates.overall(analysis, pair, extras)
    notices = accuracy.small_pvalues(pair, analysis.individual.get(pair, {}))
    notices += short_intervals(pair, found, extras)
    notices += short_ratios(pair, pair.sample, pair.measures, extras)
    notices += unseen_failures(pair, found, extras)
    return Tables(overall=found, notices=notices)


def _tables(analysis: Analysis, pair: Pair, extras: Extras, every_pattern: bool) -> Tables:
    if extras.interval == "score" and pair.design.sampling.estimates_prevalence:
        # Many limits take no longer than one, so one search serves two tables.
        quantities = estimates.quantities_of(pair.measures, pair.study.tests)
        quantities += accuracy.accuracy_quantities(pair, accuracy.further_measures(pair))
        pair.procedure("score", pair.sample).limits(quantities, extras.tail)
    tables = accuracy.accuracy(pair, extras)
    tables.add(own_measures(analysis, pair, extras))
    tables.yields = _yields(pair)
    if subgroups.has_subgroups(pair):
        listed = every_pattern or stratum_of(pair.study).max() < MAX_PATTERNS_SHOWN
        tables.add(subgroups.by_pattern(pair, extras, listed=listed))
    if extras.prevalence:
        tables.at_prevalence = estimates.at_stated_prevalence(pair, extras)
    is_other = extras.prevalence not in (None, pair.options.prevalence)
    if extras.margins:
        tables.add(one_sided(pair, extras, stated=False))
        if is_other and not set(extras.margins) <= set(CONDITIONAL):
            tables.add(one_sided(pair, extras, stated=True))
    tables.add(against_goals(pair, extras, stated=False))
    if is_other:
        tables.add(against_goals(pair, extras, stated=True))
    if pair.design.units.reader_names():
        tables.by_reader = subgroups.by_reader(pair)
    if extras.adjusted:
        tables.add(models.adjusted(pair, extras))
    if extras.logistic:
        tables.coefficients = models.coefficients(pair, extras)
    tables.add(models.model_checks(pair))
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
        return [estimates.one_measure(analysis.study.tests, each) for each in same_measure]

    def interleaved(table: Callable[[Tables], list[T]]) -> list[T]:
        return [finding for each in zip(*map(table, parts), strict=True) for finding in each]

    tables = Tables(
        overall=measured(lambda part: part.overall),
        model_checks=parts[0].model_checks,
        by_pattern=measured(lambda part: part.by_pattern),
        homogeneity=interleaved(lambda part: part.homogeneity),
        prevalence=parts[0].prevalence,
        accuracy=measured(lambda part: part.accuracy),
        joint_accuracy=interleaved(lambda part: part.joint_accuracy),
        at_prevalence=measured(lambda part: part.at_prevalence),
        one_sided=interleaved(lambda part: part.one_sided),
        goals=list(
            {(g.measure, g.prevalence, g.name): g for g in interleaved(lambda p: p.goals)}.values()
        ),
        by_reader=list(
            {(v.measure, v.name, v.reader): v for p in parts for v in p.by_reader}.values()
        ),
        adjusted=interleaved(lambda part: part.adjusted),
        coefficients=parts[0].coefficients,
        yields={test: found for part in parts for test, found in part.yields.items()},
        notices=[notice for part in parts for notice in part.notices],
    )
    blank_fixed_values(analysis.design, tables)
    if any(estimate.limit_failed for estimate in tables.estimates()):
        tables.notices.append(Notice("no-confidence-limit", NO_LIMIT))
    return tables


def _worse_than_chance(found: Sequence[Measured]) -> list[Notice]:
    """A confidence limit must show it, because the note invites a change of codes."""
    tests = []
    for measured in found:
        if measured.measure is LR_POSITIVE:
            tests += [test for test, ratio in measured.values.items() if ratio.upper < 1]
        if measured.measure is LR_NEGATIVE:
            tests += [test for test, ratio in measured.values.items() if ratio.lower > 1]
    text = "does worse than chance: check which of its codes is positive."
    return [Notice("worse-than-chance", f"{test} {text}") for test in tests]


def _counted_as_wrong(study: Study) -> list[Notice]:
    wrong = [(test, n) for test, n in study.provenance.counted_wrong if test in study.tests]
    if not wrong:
        return []
    kind = "missing"
    if study.provenance.indeterminate_as == "wrong":
        has_missing = any(any(own.missing) for _, own in study.provenance.observed)
        kind = "indeterminate or missing" if has_missing else "indeterminate"
    each = in_words([f"{counted(number, f'{kind} result')} of {test}" for test, number in wrong])
    text = f"The false positives and the missed cases include {each}, counted as errors."
    return [Notice("errors-include-missing", text)]
