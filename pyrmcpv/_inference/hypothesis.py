"""The one record of a hypothesis test, from the numerical code to the report."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from enum import Enum
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .cells import Array
from .distributions import chi_square_tail, upper_tail
from .kinds import Kind

# In the numerical code this is an array whose last axis runs over tables. In the findings of one
# study it is a plain number or a truth value. It is None where it does not apply.
Entry: TypeAlias = Any

UNDEFINED = "A number that is not given is undefined, because a count is 0."


class Verdict(Enum):
    SHOWN = "shown"
    NOT_SHOWN = "not shown"
    UNCONFIRMED = "unconfirmed"  # the test is significant, but a cross-check disagrees


class HypothesisTest(NamedTuple):
    """A statistic with its p-value, and the verdict on it once it has been judged."""

    kind: Kind | None
    statistic: Entry = math.nan
    pvalue: Entry = math.nan
    df: Entry = None
    error_df: Entry = None  # of Student's t, or of the denominator of F
    adjusted_pvalue: Entry = None
    exact_pvalue: Entry = None
    significant: Entry = None
    confirmed: Entry = None
    is_vetoed: Entry = False  # its p-value is small, but the global test does not reject
    checks: Mapping[Any, HypothesisTest] = {}  # the second tests, by their `CrossCheck`
    note: str = UNDEFINED  # what a report says if the p-value is NaN
    claim: str = ""  # of a one-sided test, such as "difference > -0.05"

    @property
    def name(self) -> str | None:
        if self.kind is None:
            return None
        return f"{self.kind.value}, {self.claim}" if self.claim else self.kind.value

    @property
    def is_f(self) -> bool:
        """Whether it is the square of a t. Exports keep the name of the chi-square for it."""
        return self.error_df is not None and self.kind in (Kind.SCORE, Kind.SCORE_CHI_SQUARE)

    @property
    def is_defined(self) -> bool:
        return not math.isnan(self.pvalue)

    @property
    def deciding_pvalue(self) -> Entry:
        """The p-value that is compared with alpha: the adjusted one, if there is one."""
        return self.pvalue if self.adjusted_pvalue is None else self.adjusted_pvalue

    @property
    def verdict(self) -> Verdict | None:
        if self.significant is None:
            return None
        if not self.significant:
            return Verdict.NOT_SHOWN
        return Verdict.SHOWN if self.confirmed else Verdict.UNCONFIRMED

    def item(self, place: int = 0) -> HypothesisTest:
        """Take one of the tests that were made on a single table, as plain numbers."""
        *entries, checks, note, claim = self
        numbers: list[Any] = [x.item(place) if isinstance(x, np.ndarray) else x for x in entries]
        checks = {rule: second.item(place) for rule, second in self.checks.items()}
        test = HypothesisTest._make([*numbers, checks, note, claim])
        if test.exact_pvalue is not None and math.isnan(test.exact_pvalue):
            return test._replace(exact_pvalue=None)  # only others of its family have one
        return test

    def rows(self, places: int | Sequence[int]) -> HypothesisTest:
        """Take some members of a family of shape ``(Q, B)``."""
        *entries, checks, note, claim = self
        numbers: list[Any] = [x[places] if isinstance(x, np.ndarray) else x for x in entries]
        checks = {rule: second.rows(places) for rule, second in self.checks.items()}
        return HypothesisTest._make([*numbers, checks, note, claim])


def chi_square_test(kind: Kind, statistic: Array, df: int) -> HypothesisTest:
    return HypothesisTest(kind, statistic, chi_square_tail(statistic, df), df)


def z_test(kind: Kind, z: Array, df: Array | None = None) -> HypothesisTest:
    """The two-sided test of a statistic that is standard normal, or else Student's t on `df`."""
    return HypothesisTest(kind, z, 2 * upper_tail(np.abs(z), df), error_df=df)


def as_chi_square(kind: Kind, test: HypothesisTest) -> HypothesisTest:
    """Express a z test by the square of its statistic, as score tests are usually reported."""
    return HypothesisTest(kind, test.statistic**2, test.pvalue, error_df=test.error_df)


def as_one_sided(test: HypothesisTest, *, greater: bool) -> HypothesisTest:
    z = test.statistic if greater else -test.statistic
    return test._replace(pvalue=upper_tail(z, test.error_df))


def as_one_family(parts: Sequence[HypothesisTest]) -> HypothesisTest:
    """Stack tests of the same kind, each ``(Q, B)``, so that they can be adjusted together."""
    first = parts[0]
    if len(parts) == 1:
        return first
    stacked: dict[str, Any] = {
        name: np.vstack([getattr(part, name) for part in parts])
        for name in ("statistic", "pvalue", "exact_pvalue", "error_df")
        if getattr(first, name) is not None
    }
    return first._replace(
        **stacked,
        checks={
            rule: as_one_family([part.checks[rule] for part in parts]) for rule in first.checks
        },
    )
