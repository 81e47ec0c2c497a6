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
from .._common.notices import Doubt, Kind
from .._designs.design import Design
from .._inference.measures import Measure, Measures
from .._study import Study
from . import all_tests, doubts
from .options import Options
from .pair import GlobalTest, Pair, examine, has_joint_test, smallest_adjusted
from .verdicts import Evidence, Verdicts, judge_family, judge_global

Names: TypeAlias = tuple[str, ...]  # of the tests that are compared


@dataclass(frozen=True)
class IndividualTest:
    """The comparison of one measure. The difference is test 1 minus test 2.

    `significant` follows the paper: the global test and the adjusted p-value must both reject.
    `confirmed` is whether it is significant and no second opinion disagrees. The numbers are NaN
    if the study is not about this measure, or its design does not identify it.
    """

    difference: float
    standard_error: float
    statistic: float
    pvalue: float
    adjusted_pvalue: float
    significant: bool
    confirmed: bool


_NAN = float("nan")
NOT_TESTED = IndividualTest(_NAN, _NAN, _NAN, _NAN, _NAN, significant=False, confirmed=False)


@dataclass(frozen=True, eq=False)
class Analysis:
    study: Study
    design: Design
    options: Options
    measures: Measures  # those that the study is about, and that its design identifies
    pairs: Sequence[Pair]  # those that could be examined; one test alone is a pair too
    failed: dict[Names, str] = field(default_factory=dict)  # why each of the others could not
    global_test: GlobalTest | None = None  # and no verdicts, for one test alone
    verdicts: dict[Pair, Verdicts] = field(default_factory=dict)  # on each measure
    family: int = 0  # how many individual tests were adjusted together
    global_doubts: tuple[Doubt, ...] = ()

    @cached_property
    def overall(self) -> Verdicts:
        assert self.global_test is not None
        return judge_global(self.global_test.evidence, self.options.alpha)

    @property
    def is_adjusted(self) -> bool:
        return self.family > 1 and self.options.adjust != "none"

    @property
    def has_several_tests(self) -> bool:
        """Whether there are more than two, so that a finding must name its pair."""
        return len(self.study.tests) > 2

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
            verdicts={pair: self.verdicts[pair]},
            failed={},
            global_test=pair.global_test,
            global_doubts=(),
        )

    def individual_tests(self, pair: Pair) -> dict[Measure, IndividualTest]:
        if pair not in self.verdicts:
            return {}
        differences, verdicts = pair.outcome.differences, self.verdicts[pair]
        errors, shown = differences.error(), verdicts.shown
        return {
            measure: IndividualTest(
                difference=differences.values[i].item(),
                standard_error=errors[i].item(),
                statistic=pair.individual.statistic[i].item(),
                pvalue=pair.individual.pvalue[i].item(),
                adjusted_pvalue=verdicts.pvalue[i].item(),
                significant=verdicts.significant[i].item(),
                confirmed=shown[i].item(),
            )
            for i, measure in enumerate(self.measures)
        }

    @cached_property
    def doubts(self) -> list[Doubt]:
        found = list(self.global_doubts)
        for pair, verdicts in self.verdicts.items():
            among_others = self.family > len(self.measures)
            for doubt in doubts.about_pair(pair, verdicts, among_others=among_others):
                if self.has_several_tests:
                    first, second = pair.study.tests
                    doubt = doubt._replace(text=f"{first} and {second}: {doubt.text}")
                found.append(doubt)
        return found + self.design.doubts(self.options.method)


def planned_pairs(study: Study, against: str | None) -> list[Names]:
    if len(study.tests) == 1:
        return [study.tests]
    if against is None:
        return list(combinations(study.tests, 2))
    return [(name, against) for name in study.tests if name != against]


def analyse(study: Study, options: Options) -> Analysis:
    design = Design(study, options.prevalence)
    design.check()
    measures = design.identified(options.measures)
    pairs, failed = _examine_pairs(study, design, options, measures)
    if len(study.tests) == 1:
        return Analysis(study, design, options, measures, pairs)
    global_doubts: list[Doubt] = []
    if len(study.tests) == 2:
        global_test = pairs[0].global_test
    else:
        if has_joint_test(design, options, measures):
            global_test, global_doubts = all_tests.global_test(design, options.method, measures)
        else:
            evidence = Evidence.together([pair.individual for pair in pairs])
            global_test = smallest_adjusted(evidence, options)
        overall = judge_global(global_test.evidence, options.alpha)
        global_doubts += doubts.unconfirmed_global(overall, options)
        for (first, second), cause in failed.items():
            text = f"{first} and {second} cannot be compared. {cause}"
            global_doubts.append(Doubt(Kind.NOT_ESTIMABLE, text))
    return _judged(study, design, options, pairs, failed, global_test, global_doubts)


def by_wls(analysis: Analysis) -> Analysis | None:
    """After regression, the model-free analysis of the same counts, if it is estimable."""
    if (pair := analysis.pair.by_wls()) is None:
        return None
    return _judged(pair.study, pair.design, pair.options, [pair], {}, pair.global_test, [])


def _examine_pairs(
    study: Study, design: Design, options: Options, measures: Measures
) -> tuple[list[Pair], dict[Names, str]]:
    pairs, failed = [], {}
    for names in planned_pairs(study, options.against):
        two, own_design = study, design
        if names != study.tests:
            two = study.pair(*names)
            own_design = Design(two, options.prevalence)
        try:
            pairs.append(examine(two, own_design, options, measures))
        except NotEstimableError as error:
            failed[names] = str(error)
    if pairs:
        return pairs, failed
    names, cause = next(iter(failed.items()))
    if len(study.tests) > 2:
        cause = f"No pair can be analysed. For {in_words(names)}: {cause}"
    if study.seed is not None:
        split = f"The dummy split (seed {study.seed}, gamma {study.gamma:.15g})"
        cause = f"{split} cannot be analysed. {cause}"
    raise NotEstimableError(cause)


def _judged(
    study: Study,
    design: Design,
    options: Options,
    pairs: list[Pair],
    failed: dict[Names, str],
    global_test: GlobalTest,
    global_doubts: list[Doubt],
) -> Analysis:
    measures = pairs[0].measures
    evidence = Evidence.together([pair.individual for pair in pairs])
    overall = judge_global(global_test.evidence, options.alpha)
    family, size = judge_family(evidence, overall, options.adjust), len(measures)
    verdicts = {pair: family.take(slice(i * size, (i + 1) * size)) for i, pair in enumerate(pairs)}
    return Analysis(
        study,
        design,
        options,
        measures,
        pairs,
        failed,
        global_test,
        verdicts,
        family=len(pairs) * size,
        global_doubts=tuple(global_doubts),
    )
