"""What an analysis finds, as small named types. A number that is undefined is NaN."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from .._common.format import journal_p
from .._common.notices import Doubt, Kind
from .._inference.measures import Measure
from .._study import Study
from .analysis import Analysis, Names
from .options import Extras, Options

UNDEFINED = "A blank is undefined, because a count is 0."
NO_LIMIT = "A limit is blank because its score fit failed, or it rests on one patient or reader."
_UNCONFIRMED_ODDS = (
    "A significant term of the adjusted odds ratio for {} is not confirmed by a score test. Its "
    "Wald test can reject far too often when few patients, or heavily weighted ones, decide it."
)


class Verdict(Enum):
    SHOWN = "shown"
    NOT_SHOWN = "not shown"
    UNCONFIRMED = "unconfirmed"  # significant, but a second opinion disagrees

    @staticmethod
    def of(significant: object, confirmed: object = True) -> Verdict:
        if not significant:
            return Verdict.NOT_SHOWN
        return Verdict.SHOWN if confirmed else Verdict.UNCONFIRMED


class Counts(NamedTuple):
    numerator: int
    n: int


class Estimate(NamedTuple):
    """A number with its confidence limits."""

    value: float
    standard_error: float
    lower: float
    upper: float
    level: float
    interval: str  # the kind of its limits
    scale: str  # "value" or "difference" for proportions; any other is a plain number
    counts: Counts | None = None  # of a proportion, unless weights make it something else
    limit_failed: bool = False

    @property
    def is_complete(self) -> bool:
        return not any(map(math.isnan, (self.value, self.standard_error, self.lower, self.upper)))

    @property
    def note(self) -> str | None:
        """Why a number is blank."""
        if self.limit_failed:
            return NO_LIMIT
        return None if self.is_complete else UNDEFINED

    def excludes(self, null: float) -> bool:
        return self.lower > null or self.upper < null


class Test(NamedTuple):
    """A test that could be made. It always has a p-value."""

    name: str
    statistic: float
    pvalue: float
    df: int | None = None
    adjusted_pvalue: float | None = None
    exact_pvalue: float | None = None
    verdict: Verdict | None = None


class Untested(NamedTuple):
    """A test that could not be made."""

    name: str | None
    why: str
    df: int | None = None
    verdict: Verdict | None = None


def made(test: Test, why_not: str = UNDEFINED) -> Test | Untested:
    """The test, unless its p-value is undefined."""
    return Untested(test.name, why_not, test.df, test.verdict) if math.isnan(test.pvalue) else test


class Contrast(NamedTuple):
    """Two tests compared in one measure: the first minus the second, or over it."""

    measure: Measure
    tests: Names
    difference: Estimate | None
    ratio: Estimate | None
    test: Test | Untested | None = None
    is_tested_as_ratio: bool = False
    both_at_an_end: bool = False  # at 0% or 100%, so that the statistic was set to 0

    def label(self, estimate: Estimate) -> str:
        first, second = self.tests
        return f"{first} - {second}" if estimate.scale == "difference" else f"{first} / {second}"

    def disagreement(self, estimate: Estimate) -> str | None:
        """A note if this interval says the opposite of the p-value."""
        if not isinstance(self.test, Test) or math.isnan(estimate.lower + estimate.upper):
            return None
        null = 0 if estimate.scale == "difference" else 1
        excludes = estimate.excludes(null)
        if excludes == (self.test.pvalue < 1 - estimate.level):
            return None
        return (
            f"The interval and the p-value disagree for {self.measure.name}, "
            f"{self.label(estimate)}: the {estimate.interval} interval "
            f"{'excludes' if excludes else 'includes'} {null}, but the {self.test.name} has "
            f"{journal_p(self.test.pvalue, 1 - estimate.level)}. Score tests and score intervals "
            "always agree."
        )

    @property
    def estimates(self) -> list[Estimate]:
        return [estimate for estimate in (self.difference, self.ratio) if estimate]

    def is_tested(self, estimate: Estimate) -> bool:
        """Whether the test is of this one of its two estimates."""
        return self.test is not None and self.is_tested_as_ratio == (estimate is self.ratio)

    def note(self, estimate: Estimate) -> str | None:
        notes = [estimate.note]
        if self.is_tested(estimate) and self.both_at_an_end:
            notes.append("A value that is 100% for both tests, or 0%, has its statistic set to 0.")
        if self.is_tested(estimate) and isinstance(self.test, Untested):
            notes.append(self.test.why)
        return joined(*notes, self.disagreement(estimate))


def joined(*notes: str | None) -> str | None:
    return " ".join(dict.fromkeys(filter(None, notes))) or None


class Measured(NamedTuple):
    """One measure in one group of patients: each test's value, and each pair's contrast."""

    measure: Measure
    values: dict[str, Estimate]  # by test
    contrasts: list[Contrast]
    group: str | None = None  # a covariate pattern, or a stated prevalence

    def estimates(self) -> Iterator[Estimate]:
        yield from self.values.values()
        for contrast in self.contrasts:
            yield from contrast.estimates


class Homogeneity(NamedTuple):
    """Whether a difference varies between the covariate patterns."""

    measure: Measure
    tests: Names
    test: Test | Untested


class JointTest(NamedTuple):
    """Of several measures at once."""

    measures: Sequence[Measure]
    tests: Names
    test: Test | Untested


class ModelChecks(NamedTuple):
    """On the regression method."""

    wls: Test | Untested
    fit: Test | Untested


class OneSided(NamedTuple):
    """Whether a difference lies beyond a margin."""

    measure: Measure
    tests: Names
    margin: float
    prevalence: float | None  # if it is stated
    difference: Estimate
    test: Test | Untested
    verdict: Verdict
    sentence: str
    doubts: Sequence[Doubt] = ()


class Coefficient(NamedTuple):
    """A term of a model, with its Wald test."""

    name: str
    estimate: Estimate
    test: Test | Untested


class OddsRatio(NamedTuple):
    """The odds of a correct result, of the first test over the second, given the covariates."""

    measure: Measure
    tests: Names
    ratio: Estimate
    log: Coefficient
    interactions: Sequence[Coefficient] = ()


class Yield(NamedTuple):
    """What using one test gives: in every `per` rows, or in the study itself if that is None."""

    cases: float
    false_positives: float
    per: int | None


@dataclass
class Tables:
    """The findings of one pair of tests, or of several together."""

    overall: list[Measured] = field(default_factory=list)
    pair_tests: list[JointTest] = field(default_factory=list)  # each pair's own global test
    model_checks: ModelChecks | None = None
    by_pattern: list[Measured] = field(default_factory=list)
    homogeneity: list[Homogeneity] = field(default_factory=list)
    prevalence: Estimate | None = None
    accuracy: list[Measured] = field(default_factory=list)
    joint_accuracy: list[JointTest] = field(default_factory=list)
    at_prevalence: list[Measured] = field(default_factory=list)
    one_sided: list[OneSided] = field(default_factory=list)
    adjusted: list[OddsRatio] = field(default_factory=list)
    coefficients: list[Coefficient] = field(default_factory=list)
    yields: dict[str, Yield] = field(default_factory=dict)  # by test
    second_opinions: list[Doubt] = field(default_factory=list)  # on Wald tests and intervals

    def estimates(self) -> Iterator[Estimate]:
        """All but those of the logistic model's coefficients."""
        for measured in (*self.overall, *self.by_pattern, *self.accuracy, *self.at_prevalence):
            yield from measured.estimates()
        if self.prevalence:
            yield self.prevalence
        yield from (finding.difference for finding in self.one_sided)
        yield from (finding.ratio for finding in self.adjusted)

    def doubts(self) -> list[Doubt]:
        found = list(self.second_opinions)
        if any(estimate.limit_failed for estimate in self.estimates()):
            found.append(Doubt(Kind.NOT_ESTIMABLE, NO_LIMIT))
        for finding in self.one_sided:
            found += finding.doubts
        for odds in self.adjusted:
            for term in (odds.log, *odds.interactions):
                if isinstance(term.test, Untested) and math.isnan(term.estimate.value):
                    found.append(Doubt(Kind.NOT_ESTIMABLE, term.test.why))
                if term.test.verdict is Verdict.UNCONFIRMED:
                    found.append(
                        Doubt(Kind.UNCONFIRMED, _UNCONFIRMED_ODDS.format(odds.measure.name))
                    )
        return list(dict.fromkeys(found))


@dataclass(frozen=True, eq=False)
class Findings:
    """Everything that a report says."""

    analysis: Analysis
    extras: Extras
    global_test: Test | None  # None for one test alone
    tables: Tables
    doubts: Sequence[Doubt]
    remarks: Sequence[str]  # what a reader must know to read the conclusion rightly
    parts: Sequence[Findings] = ()  # with three or more tests, those of each pair by itself

    @property
    def study(self) -> Study:
        return self.analysis.study

    @property
    def options(self) -> Options:
        return self.analysis.options

    @property
    def pairs(self) -> Sequence[Findings]:
        return self.parts or [self]

    @property
    def warnings(self) -> list[str]:
        return [doubt.text for doubt in self.doubts]
