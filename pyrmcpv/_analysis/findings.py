"""What an analysis finds, as small named types. A number that is undefined is NaN."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from .._common.format import journal_p
from .._common.notices import Notice
from .._common.options import Wording
from .._counts.provenance import Observed
from .._inference.hypothesis import UNDEFINED, HypothesisTest
from .._inference.measures import Measure
from .._study import Study
from .analysis import Analysis, Names
from .options import Extras, Options

FIXED = (
    "A value that the definition of the reference standard fixes at 100% has no interval, and two "
    "such values are not compared."
)
NO_LIMIT = "A limit is not given if its score fit failed, or if it rests on one patient or reader."


@dataclass(frozen=True)
class IndividualTest:
    """The comparison of one measure, as users see it. The difference is test 1 minus test 2.

    `significant` follows the paper: the global test and the adjusted p-value must both reject.
    `confirmed` is true if it is significant and no cross-check disagrees. The numbers are NaN if
    the study is not about this measure, or if its design does not identify the measure.
    """

    difference: float = math.nan
    standard_error: float = math.nan
    statistic: float = math.nan
    pvalue: float = math.nan
    adjusted_pvalue: float = math.nan
    significant: bool = False
    confirmed: bool = False


NOT_TESTED = IndividualTest()


def individual_tests(analysis: Analysis) -> dict[Measure, IndividualTest]:
    """Join each difference of a study of two tests to its hypothesis test."""
    differences = analysis.pair.outcome.differences
    errors = differences.error()
    return {
        measure: IndividualTest(
            differences.values.item(i),
            errors.item(i),
            test.statistic,
            test.pvalue,
            test.adjusted_pvalue,
            test.significant,
            test.confirmed,
        )
        for i, (measure, test) in enumerate(analysis.individual[analysis.pair].items())
    }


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
    is_fixed: bool = False  # by the definition of the reference standard, so it has no limits

    @property
    def is_complete(self) -> bool:
        return not any(map(math.isnan, (self.value, self.standard_error, self.lower, self.upper)))

    @property
    def note(self) -> str | None:
        """Why a number is blank."""
        if self.is_fixed:
            return FIXED
        if self.limit_failed:
            return NO_LIMIT
        return None if self.is_complete else UNDEFINED

    def excludes(self, null: float) -> bool:
        return self.lower > null or self.upper < null


class Contrast(NamedTuple):
    """Two tests compared in one measure: the first minus the second, or over it."""

    measure: Measure
    tests: Names
    difference: Estimate | None
    ratio: Estimate | None
    test: HypothesisTest | None = None
    is_tested_as_ratio: bool = False
    both_at_an_end: bool = False  # at 0% or 100%, so that the statistic was set to 0
    fails_by_adjustment: bool = False  # only its unadjusted p-value is below alpha

    def label(self, estimate: Estimate) -> str:
        first, second = self.tests
        return f"{first} - {second}" if estimate.scale == "difference" else f"{first} / {second}"

    def disagreement(self, estimate: Estimate) -> str | None:
        """A note if this interval says the opposite of the p-value."""
        if not self.test or not self.test.is_defined or math.isnan(estimate.lower + estimate.upper):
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
            notes.append(
                "If a value is 100% for both tests, or 0% for both, its statistic is set to 0."
            )
        if self.is_tested(estimate) and self.test and not self.test.is_defined:
            notes.append(self.test.note)
        return joined(*notes, self.disagreement(estimate))


def joined(*notes: str | None) -> str | None:
    return " ".join(dict.fromkeys(filter(None, notes))) or None


class Measured(NamedTuple):
    """One measure in one group of patients: each test's value, and each pair's contrast."""

    measure: Measure
    values: dict[str, Estimate]  # by test
    contrasts: list[Contrast]
    group: str | None = None  # a covariate pattern, or a stated prevalence

    @property
    def contrast(self) -> Contrast:
        """The one contrast in the findings of a single pair of tests."""
        (contrast,) = self.contrasts
        return contrast

    def estimates(self) -> Iterator[Estimate]:
        yield from self.values.values()
        for contrast in self.contrasts:
            yield from contrast.estimates


class Homogeneity(NamedTuple):
    """Whether a difference varies between the covariate patterns."""

    measure: Measure
    tests: Names
    test: HypothesisTest


class JointTest(NamedTuple):
    """A hypothesis test of several measures at once."""

    measures: Sequence[Measure]
    tests: Names
    test: HypothesisTest


class ModelChecks(NamedTuple):
    """On the regression method."""

    wls: HypothesisTest
    fit: HypothesisTest


class OneSided(NamedTuple):
    """Whether a difference lies beyond a margin."""

    measure: Measure
    tests: Names
    margin: float
    prevalence: float | None  # if it is stated
    difference: Estimate
    test: HypothesisTest
    sentence: str


class AgainstGoal(NamedTuple):
    """Whether one test's value exceeds a fixed performance goal."""

    measure: Measure
    name: str  # of the diagnostic test
    goal: float
    prevalence: float | None  # if it is stated
    value: Estimate
    test: HypothesisTest


class OfReader(NamedTuple):
    """One reader's own value. It describes that reader, and has no interval."""

    measure: Measure
    name: str  # of the diagnostic test
    reader: str
    value: float
    counts: Counts | None


class Coefficient(NamedTuple):
    """A term of a model, with its Wald test."""

    name: str
    estimate: Estimate
    test: HypothesisTest


class OddsRatio(NamedTuple):
    """The odds of a correct result, of the first test over the second, given the covariates."""

    measure: Measure
    tests: Names
    ratio: Estimate
    log: Coefficient
    interactions: Sequence[Coefficient] = ()


class SecondaryDifference(NamedTuple):
    """A significant difference in a measure that the study is not about."""

    measured: Measured
    contrast: Contrast
    lower: str  # the test that has the lower value
    higher: str
    test: HypothesisTest


class Yield(NamedTuple):
    """What using one test gives: in every `per` rows, or in the study itself if that is None."""

    cases: float
    false_positives: float
    per: int | None


class Subgroup(NamedTuple):
    """One level of a factor."""

    label: str  # such as "sex: F"
    level: str  # such as "F"
    rows: int
    diseased: int
    prevalence: Estimate | None  # if the design estimates it
    found: list[Measured]  # empty if it cannot be analysed
    why_not: str = ""


class Factor(NamedTuple):
    """The subgroups of one factor, and whether each difference varies between them."""

    name: str
    subgroups: list[Subgroup]
    lacking: int  # the rows that have no value
    interactions: list[Homogeneity]
    # If a difference that depends on the prevalence varies: those in sensitivity and specificity.
    in_accuracy: Sequence[Homogeneity] = ()


class Variation(NamedTuple):
    """The analysis with another treatment of the indeterminate results."""

    name: str  # such as "as positive"
    findings: Findings | None
    why_not: str = ""  # if it cannot be made
    agrees: bool = False  # whether it has the findings of the main analysis
    is_main: bool = False


class Indeterminate(NamedTuple):
    observed: dict[str, Observed]  # by test, before any row was dropped for such a result
    yields: Measured
    variations: list[Variation]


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
    goals: list[AgainstGoal] = field(default_factory=list)
    by_reader: list[OfReader] = field(default_factory=list)
    adjusted: list[OddsRatio] = field(default_factory=list)
    coefficients: list[Coefficient] = field(default_factory=list)
    yields: dict[str, Yield] = field(default_factory=dict)  # by test
    # What the conclusion may state of the tables above, by the rule in `secondary`.
    secondary: list[SecondaryDifference] = field(default_factory=list)
    varying: list[Homogeneity] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    def estimates(self) -> Iterator[Estimate]:
        """All but those of the logistic model's coefficients."""
        for measured in (*self.overall, *self.by_pattern, *self.accuracy, *self.at_prevalence):
            yield from measured.estimates()
        if self.prevalence:
            yield self.prevalence
        yield from (finding.difference for finding in self.one_sided)
        yield from (finding.value for finding in self.goals)
        yield from (finding.ratio for finding in self.adjusted)

    def add(self, other: Tables) -> None:
        """Take in the findings of another table of the same tests."""
        for name, found in vars(other).items():
            if isinstance(found, list):
                getattr(self, name).extend(found)
            elif found:
                setattr(self, name, found)


@dataclass(frozen=True, eq=False)
class Findings:
    """Everything that a report says."""

    analysis: Analysis
    extras: Extras
    global_test: HypothesisTest | None  # None for one test alone
    tables: Tables
    notices: Sequence[Notice]  # those of the analysis; the study has its own
    wording: Wording  # how the report writes the remedies in its notices
    parts: Sequence[Findings] = ()  # with three or more tests, those of each pair by itself
    factors: Sequence[Factor] = ()
    indeterminate: Indeterminate | None = None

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
    def all_notices(self) -> list[Notice]:
        return [*self.notices, *self.study.notices]
