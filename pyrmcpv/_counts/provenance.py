"""How a table became a study: what a report must say for a reader to check it."""

from typing import NamedTuple


class Coding(NamedTuple):
    """What counted as positive and as negative in one column, in the user's own words."""

    positive: str
    negative: str
    threshold: bool = False
    positive_rows: int = 0
    negative_rows: int = 0
    missing_rows: int = 0
    combination: bool = False


class Exclusion(NamedTuple):
    """The patients who were dropped for one reason, by their reference result."""

    diseased: int
    healthy: int
    unknown: int


class Provenance(NamedTuple):
    coding: tuple[tuple[str, Coding], ...] = ()  # of the reference standard and of each test
    flow: tuple[tuple[str, int], ...] = ()  # from the rows read to those analysed
    doubts: tuple[str, ...] = ()  # the notes that may well be mistakes, such as an unused code
    warnings: tuple[str, ...] = ()  # issued on reading; they bear on every result
    exclusions: tuple[tuple[str, Exclusion], ...] = ()  # for some lines of the flow
    counted_wrong: tuple[tuple[str, int], ...] = ()  # each test's results that were not usable
