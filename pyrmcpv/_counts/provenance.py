"""How a table became a study: what a report must say for a reader to check it."""

from typing import NamedTuple

from .._common.notices import Notice, of_severity


class Coding(NamedTuple):
    """What counted as positive and as negative in one column, in the user's own words."""

    positive: str
    negative: str
    threshold: bool = False
    positive_rows: int = 0
    negative_rows: int = 0
    missing_rows: int = 0
    combination: bool = False
    indeterminate: str = "no value"
    indeterminate_rows: int = 0


class Exclusion(NamedTuple):
    """The patients who were dropped for one reason, by their reference result."""

    diseased: int
    healthy: int
    unknown: int


class Observed(NamedTuple):
    """One test's results as they were read, each among the diseased, healthy and unverified."""

    positive: tuple[int, ...]
    negative: tuple[int, ...]
    indeterminate: tuple[int, ...]
    missing: tuple[int, ...]  # if such results count as wrong


class SourceFile(NamedTuple):
    name: str  # without its folder
    sha256: str
    path: str = ""  # so that no report is written over it; it is never shown


class Provenance(NamedTuple):
    coding: tuple[tuple[str, Coding], ...] = ()  # of the reference standard and of each test
    flow: tuple[tuple[str, int], ...] = ()  # from the rows read to those analysed
    exclusions: tuple[tuple[str, Exclusion], ...] = ()  # for some lines of the flow
    counted_wrong: tuple[tuple[str, int], ...] = ()  # each test's results that were not usable
    notices: tuple[Notice, ...] = ()
    sheets: int = 0  # how many were stacked
    readers: tuple[str, ...] = ()  # their names, in the order of their codes
    # The tests that the definition of the reference leaves with no errors of one kind.
    no_false_positives: tuple[str, ...] = ()
    no_false_negatives: tuple[str, ...] = ()
    may_be_two_tables: bool = False  # whether typed counts look like each test's own 2 x 2 table
    left_out: tuple[str, ...] = ()  # the lines of the flow that take rows away; others are totals
    assumed_patient: str = ""  # what was taken to be one patient, if the user did not say
    sheet_names: tuple[str, ...] = ()  # of those that were read
    parts: tuple[tuple[str, tuple[str, ...]], ...] = ()  # the values of each placeholder
    source: SourceFile | None = None
    observed: tuple[tuple[str, Observed], ...] = ()  # of each test, if the records differ from it
    indeterminate_as: str = ""  # if any test has codes for indeterminate results
    without_result: int = 0  # the patients left out for an indeterminate result
    excluded: int = 0  # the rows left out by a filter or an exclusion

    # Earlier releases had these two as fields.

    @property
    def doubts(self) -> tuple[str, ...]:
        return tuple(notice.text for notice in of_severity(self.notices, "caution", "warning"))

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(notice.text for notice in of_severity(self.notices, "warning"))
