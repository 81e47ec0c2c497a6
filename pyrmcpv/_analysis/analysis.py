"""The one path from a study of any number of tests to its verdicts.

Each planned pair of tests is examined. One global test is of all the tests, and the individual
tests of every pair and measure are then judged as one family.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations
from typing import TypeAlias

from .._common.errors import NotEstimableError
from .._common.format import in_words
from .._common.notices import Notice
from .._designs.design import Design
from .._inference.hypothesis import HypothesisTest
from .._inference.mcnemar import is_mcnemars
from .._inference.measures import Measure, Measures
from .._study import Study
from . import all_tests
from .cross_checks import Finding, distorted_values, judge, unconfirmed, unless_distorted
from .options import INDIVIDUAL_WORDS, Options
from .pair import Pair, examine, family_of, has_joint_test
from .verdicts import smallest_adjusted

Names: TypeAlias = tuple[str, ...]  # of the tests that are compared

# The customary floor for McNemar's chi-square is 10 pairs, and the global test has two parts.
MIN_DISCORDANT = 20


@dataclass(frozen=True, eq=False)
class Analysis:
    study: Study
    design: Design
    options: Options
    measures: Measures  # those that the study is about, and that its design identifies
    pairs: Sequence[Pair]  # those that could be examined; one test alone is a pair too
    failed: dict[Names, Notice] = field(default_factory=dict)  # why each of the others could not
    global_test: HypothesisTest | None = None  # one test alone has no hypothesis tests
    individual: dict[Pair, dict[Measure, HypothesisTest]] = field(default_factory=dict)
    family: int = 0  # how many individual tests were adjusted together
    left_out: Sequence[Notice] = ()  # the tests that the global test could not include

    @property
    def is_adjusted(self) -> bool:
        return self.family > 1 and self.options.adjust != "none"

    @property
    def has_several_tests(self) -> bool:
        """Whether there are more than two, so that a finding must name its pair."""
        return len(self.study.tests) > 2

    @property
    def is_global_only(self) -> bool:
        """Whether the global test shows a difference, and no individual test is significant."""
        individual = [test for tests in self.individual.values() for test in tests.values()]
        is_shown = self.global_test is not None and self.global_test.confirmed
        return is_shown and not any(test.significant for test in individual)

    @property
    def pair(self) -> Pair:
        """The one pair of a study of two tests."""
        (pair,) = self.pairs
        return pair

    def of_pair(self, pair: Pair) -> Analysis:
        """One pair by itself, with its own global test, and the family's verdicts on it."""
        return replace(
            self,
            study=pair.study,
            design=pair.design,
            pairs=[pair],
            individual={pair: self.individual[pair]},
            failed={},
            global_test=pair.global_test,
            left_out=(),
        )

    @cached_property
    def notices(self) -> list[Notice]:
        """The warnings about its hypothesis tests and its design."""
        found = [*self.left_out, *unconfirmed(self._findings(), self.options.use_score)]
        for (first, second), cause in self.failed.items():
            fact, *advice = cause.sentences
            text = f"{first} and {second} cannot be compared. {fact}"
            found.append(Notice("pair-left-out", text, *advice))
        if self.options.method not in ("exact", "score"):
            for pair in self.individual:
                found += self._few_discordant(pair)
        found += distorted_values(self.design, self.measures)
        return found + self.design.notices(self.options.method)

    def _findings(self) -> list[Finding]:
        if self.global_test is None:
            return []
        found = [Finding("The global test", "a global difference", self.global_test)]
        for pair, tests in self.individual.items():
            between = ""
            if self.has_several_tests:
                between = f" between {in_words(pair.study.tests)}"
                found.append(Finding("The global test", f"a difference{between}", pair.global_test))
            for measure, test in tests.items():
                subject = f"The {INDIVIDUAL_WORDS[self.options.individual]} test"
                if self.options.individual == "score" and is_mcnemars(measure, pair.sample):
                    subject = "McNemar's test"
                found.append(Finding(subject, f"a difference in {measure.word}{between}", test))
        return found

    def _few_discordant(self, pair: Pair) -> list[Notice]:
        discordant = pair.design.units.discordant()
        if discordant >= MIN_DISCORDANT:
            return []
        tests = in_words(pair.study.tests) if self.has_several_tests else "The tests"
        notice = Notice(
            "few-discordant-pairs",
            f"{tests} disagree on only {discordant} of the patients.",
            f"That is too few discordant pairs for this method, which needs {MIN_DISCORDANT}.",
            self.options.use_score,
        )
        return [notice]


def planned_pairs(study: Study, against: str | None) -> list[Names]:
    if len(study.tests) == 1:
        return [study.tests]
    if against is None:
        return list(combinations(study.tests, 2))
    return [(name, against) for name in study.tests if name != against]


def analyse(study: Study, options: Options) -> Analysis:
    design = Design(study, options.prevalence, options.case_control)
    design.check()
    measures = design.identified(options.measures)
    pairs, failed = _examine_pairs(study, design, options, measures)
    if len(study.tests) == 2:
        return analyse_pair(pairs[0])
    analysis = Analysis(study, design, options, measures, pairs, failed)
    if len(study.tests) == 1:
        return analysis
    if has_joint_test(design, options, measures):
        global_test, left_out = all_tests.global_test(design, options, measures)
        return _judged(replace(analysis, left_out=left_out), global_test)
    family, _ = family_of(pairs)
    return _judged(analysis, smallest_adjusted(family, options.adjust, options.alpha).item())


def analyse_pair(pair: Pair) -> Analysis:
    """The analysis of a study of two tests."""
    analysis = Analysis(pair.study, pair.design, pair.options, pair.measures, [pair])
    return _judged(analysis, pair.global_test)


def by_wls(analysis: Analysis) -> Analysis | None:
    """After regression, the model-free analysis of the same counts, if it is estimable."""
    pair = analysis.pair.by_wls()
    return analyse_pair(pair) if pair else None


def _examine_pairs(
    study: Study, design: Design, options: Options, measures: Measures
) -> tuple[list[Pair], dict[Names, Notice]]:
    if len(study.tests) <= 2:
        return [examine(study, design, options, measures)], {}
    pairs, failed = [], {}
    for names in planned_pairs(study, options.against):
        two = study.pair(*names)
        try:
            own_design = Design(two, options.prevalence, options.case_control)
            pairs.append(examine(two, own_design, options, measures))
        except NotEstimableError as error:
            failed[names] = error.notice
    if not pairs:
        names, cause = next(iter(failed.items()))
        text = f"No pair can be analysed. For {in_words(names)}:"
        raise NotEstimableError(text, *cause.sentences, code=cause.code)
    return pairs, failed


def _judged(analysis: Analysis, global_test: HypothesisTest) -> Analysis:
    """As in the paper, an individual test is significant only if the global test is too."""
    options, (family, members) = analysis.options, family_of(analysis.pairs)
    family = judge(family, options.alpha, options.adjust, only_if=global_test.significant)
    judged = {member: family.item(place) for place, member in enumerate(members)}
    individual: dict[Pair, dict[Measure, HypothesisTest]] = {pair: {} for pair in analysis.pairs}
    for pair, tests in individual.items():
        for place, measure in enumerate(analysis.measures):
            if (pair, measure) in judged:
                test = judged[pair, measure]
            else:
                test = judge(pair.individual.item(place), options.alpha, "none")
            tests[measure] = unless_distorted(test, pair.design, [measure], pair.study.tests)
    tested = analysis.study.tests
    global_test = unless_distorted(global_test, analysis.design, analysis.measures, tested)
    return replace(analysis, global_test=global_test, individual=individual, family=len(members))
