"""Subgroups, one factor at a time, with the tests of interaction adjusted as one family."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from .._common.format import names_in_words
from .._common.notices import Notice
from .._counts.covariates import stratum_labels, stratum_of
from .._counts.further import SUBGROUPS
from .._designs.design import Design
from .._inference.hypothesis import HypothesisTest
from .._inference.measures import CONDITIONAL, PREVALENCE, Measures, contrasts
from .._inference.procedures import Procedure, Score
from .._study import Study
from .analysis import Analysis
from .cross_checks import LARGE_SUBGROUPS, Finding, judge, unconfirmed, unless_distorted
from .estimates import arrange, estimates_of, one_measure, quantities_of
from .findings import Estimate, Factor, Homogeneity, Measured, Subgroup
from .fixed_values import without_fixed_limits
from .interval_checks import narrow_intervals
from .options import Extras
from .pair import Pair
from .subgroups import checked_homogeneity
from .verdicts import procedure_of

_UNVERIFIED = "for some of its results, nobody was verified"


class _Within:
    """One pair of tests, in each subgroup of one factor."""

    def __init__(self, pair: Pair, study: Study, factor: str, extras: Extras) -> None:
        self.pair, self._extras = pair, extras
        if len(study.tests) > 2:
            study = study.pair(*pair.study.tests)
        self.sample = pair.design.with_rows(study).subgroup_sample([factor])
        self._procedure = procedure_of(extras.interval, self.sample)

    @cached_property
    def estimates(self) -> list[tuple[Estimate | None, list[Measured]]]:
        """For each subgroup, its prevalence and the study's measures."""
        measures, tests = self.pair.measures, self.pair.study.tests
        quantities = quantities_of(measures, tests, ratios=False)
        if self.pair.design.sampling.estimates_prevalence:
            quantities.append(PREVALENCE)
        tables = estimates_of(self._procedure, quantities, self._extras)
        return [(found.get(PREVALENCE), arrange(measures, tests, found)) for found in tables]

    def interactions(self, measures: Measures) -> list[Homogeneity]:
        """Wald's limits would make the test reject far too often, so they are never used."""
        pair, alpha = self.pair, self.pair.options.alpha
        measures = [m for m in measures if not pair.design.is_fixed(m, *pair.study.tests)]
        if len(pair.study.tests) == 1 or not measures:
            return []
        procedure: Procedure = self._procedure
        if self._extras.interval == "wald":
            procedure = Score(self.sample)
        limits = procedure.limits(contrasts(measures), alpha / 2).swapaxes(0, 1)
        return [
            Homogeneity(
                measure, pair.study.tests, checked_homogeneity(self.sample, measure, own, alpha)
            )
            for measure, own in zip(measures, limits, strict=True)
        ]


def by_factor(analysis: Analysis, extras: Extras) -> tuple[list[Factor], list[Notice]]:
    factors, notices, withins = [], [], []
    for name, study in analysis.study._further_studies(SUBGROUPS).items():
        usable, refused = _analysable(analysis.design, study, name)
        within = [_Within(pair, usable, name, extras) for pair in analysis.pairs] if usable else []
        subgroups = _subgroups(analysis, study, name, within, refused)
        interactions = [test for each in within for test in each.interactions(analysis.measures)]
        factors.append(Factor(name, subgroups, analysis.study.n - study.n, interactions))
        withins.append(within)
        if usable:
            notices += _doubts(analysis, usable, name, within, extras)
    judged = iter(_as_family(analysis, [test for each in factors for test in each.interactions]))
    for i, (factor, within) in enumerate(zip(factors, withins, strict=True)):
        interactions = [next(judged) for _ in factor.interactions]
        in_accuracy = _in_accuracy(analysis, interactions, within)
        factors[i] = factor._replace(interactions=interactions, in_accuracy=in_accuracy)
        notices += unconfirmed([_finding(factor.name, each) for each in interactions])
    return factors, notices


def _analysable(design: Design, study: Study, factor: str) -> tuple[Study | None, set[int]]:
    """The study without the rows of the subgroups that cannot be analysed, and their places."""
    strata, records = stratum_of(study, [factor]), study.records
    refused = set(strata[design.sampling.unrepresented(records).pattern].tolist())
    kept = ~np.isin(strata[records.pattern], list(refused))
    return (study._with_records(records.take(kept)) if kept.any() else None), refused


def _subgroups(
    analysis: Analysis, study: Study, factor: str, within: Sequence[_Within], refused: set[int]
) -> list[Subgroup]:
    labels, records = stratum_labels(study, [factor]), study.records
    tallies = records.tally(stratum_of(study, [factor])[records.pattern], len(labels)).tolist()
    subgroups, levels = [], list(dict.fromkeys(study.covariates[factor]))
    for place, (label, tally) in enumerate(zip(labels, tallies, strict=True)):
        subgroup = Subgroup(label, levels[place], sum(tally), tally[0], None, [], _UNVERIFIED)
        if place not in refused:
            prevalences, by_pair = zip(*(each.estimates[place] for each in within), strict=True)
            found = [one_measure(study.tests, same) for same in zip(*by_pair, strict=True)]
            found = [without_fixed_limits(analysis.design, m._replace(group=label)) for m in found]
            subgroup = subgroup._replace(prevalence=prevalences[0], found=found, why_not="")
        subgroups.append(subgroup)
    return subgroups


def _doubts(
    analysis: Analysis, study: Study, factor: str, within: Sequence[_Within], extras: Extras
) -> list[Notice]:
    where, design = f"subgroup of {factor}", analysis.design.with_rows(study)
    notices = [
        Notice("few-verified-in-subgroup", f"This concerns the subgroups of {factor}.", each.text)
        for each in design.sampling.notices()
        if each.code == "few-verified"
    ]
    for each in within:
        notices += narrow_intervals(each.pair, each.sample, analysis.measures, extras, where)
    return notices


def _as_family(analysis: Analysis, found: Sequence[Homogeneity]) -> list[Homogeneity]:
    """Judge them after Holm's adjustment. One that could not be made takes no place."""
    tests = [each.test for each in found if each.test.is_defined]
    if not tests:
        return list(found)
    first = np.array([[test.pvalue] for test in tests])
    second = np.array([[test.checks[LARGE_SUBGROUPS].pvalue] for test in tests])
    checks = {LARGE_SUBGROUPS: HypothesisTest(None, pvalue=second)}
    family = judge(
        HypothesisTest(None, pvalue=first, checks=checks), analysis.options.alpha, "holm"
    )
    verdicts, judged = map(family.item, range(len(tests))), []
    for measure, names, test in found:
        if test.is_defined:
            test = next(verdicts)._replace(kind=test.kind, statistic=test.statistic, df=test.df)
            test = unless_distorted(test, analysis.design, [measure], names)
        judged.append(Homogeneity(measure, names, test))
    return judged


def _in_accuracy(
    analysis: Analysis, interactions: Sequence[Homogeneity], within: Sequence[_Within]
) -> list[Homogeneity]:
    """A difference in predictive values varies with the prevalence alone. These two do not."""
    varying = {
        each.tests
        for each in interactions
        if each.test.confirmed and each.measure not in CONDITIONAL
    }
    found = [each for each in interactions if each.tests in varying and each.measure in CONDITIONAL]
    others = [m for m in analysis.design.identified(CONDITIONAL) if m not in analysis.measures]
    own = [each for each in within if each.pair.study.tests in varying]
    return found + _as_family(
        analysis, [test for each in own for test in each.interactions(others)]
    )


def _finding(factor: str, found: Homogeneity) -> Finding:
    between = names_in_words(found.tests)
    what = f"that the difference in {found.measure.word} between {between} varies with {factor}"
    return Finding("The test of interaction", what, found.test)
