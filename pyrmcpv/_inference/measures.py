"""What is measured: functions of the eight totals, whatever study the totals came from.

Every `Quantity` is a proportion, or compares two proportions on one of three scales. That is all
that the delta method and the score fit know of it, so a new measure is one more line here.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np

from .cells import DISEASED, TEST1, TEST2, Array


class Proportion(NamedTuple):
    """hits / (hits + misses), each a mask of the totals that it sums, or a multiple of one."""

    hits: Array
    misses: Array


def chance(event: Array, given: Array) -> Proportion:
    """P(event | given)."""
    return Proportion(given & event, given & ~event)


# The link g is the identity for a difference, the log for a ratio and the logit for an odds ratio.
RATIOS = ("ratio", "odds ratio")


@dataclass(frozen=True, eq=False)
class Quantity:
    """A proportion, or g(first) - g(second) for the link g of the `scale`."""

    scale: str
    first: Proportion
    second: Proportion
    twin: Quantity | None = None  # the difference that is 0 exactly when this ratio is 1
    is_of_one_test: bool = False  # and so is a value, even if it is a ratio as LR+ is

    @property
    def is_fraction(self) -> bool:
        """Whether it is n/N of some patients. F1 counts its hits twice, and is not."""
        return self.scale == "value" and self.first.hits.max() <= 1

    @cached_property
    def parts(self) -> tuple[Quantity, Quantity]:
        return value(self.first), value(self.second)


def value(proportion: Proportion) -> Quantity:
    return Quantity("value", proportion, proportion, is_of_one_test=True)


Quantities: TypeAlias = Sequence[Quantity]


def on_scale(quantities: Quantities, *scales: str) -> Array:
    """Which quantities are on one of these scales, as an array of shape ``(Q, 1)``."""
    return np.array([[quantity.scale in scales] for quantity in quantities])


class Stack(NamedTuple):
    """Q quantities as arrays. The second axis is the first proportion, then the second."""

    masks: Array  # (Q, 2, 2, totals): hits, misses
    signs: Array  # (Q, 2, 1): 1, and then -1, or 0 for a value
    is_log: Array  # (Q, 1, 1): whether the link is the log or the logit
    is_logit: Array


@lru_cache(maxsize=64)
def stack(*quantities: Quantity) -> Stack:
    masks = np.array([(q.first, q.second) for q in quantities], dtype=float)
    signs = np.array([(1.0, 0 if q.scale == "value" else -1) for q in quantities])
    is_log, is_logit = on_scale(quantities, *RATIOS), on_scale(quantities, "odds ratio")
    return Stack(masks, signs[..., None], is_log[..., None], is_logit[..., None])


def denominators(quantities: Quantities) -> Array:
    """The totals in each of the two proportions: ``(Q, 2, totals)``."""
    return stack(*quantities).masks.sum(axis=2)


# From the totals that are diseased, and those in which a test is positive, to its proportion.
Definition: TypeAlias = Callable[[Array, Array], Proportion]


@dataclass(frozen=True, eq=False)
class Measure:
    """A property of a test: its value for the first test and the second, and how they compare."""

    name: str  # as tables have it
    phrase: str  # as sentences have it
    values: tuple[Quantity, ...]
    ratio: Quantity
    difference: Quantity | None = None
    define: Definition | None = None
    useless: Callable[[float], float] | None = None  # a useless test's value, at a prevalence

    def difference_in(self, diseased: Array, first: Array, second: Array) -> Quantity:
        """In the totals of any number of tests, between the two that are positive in these."""
        assert self.define is not None
        return Quantity("difference", self.define(diseased, first), self.define(diseased, second))

    @property
    def plural(self) -> str:
        """The plural of the measure's phrase."""
        return re.sub("ys$", "ies", f"{self.phrase}s")

    @property
    def names(self) -> str:
        """The plural of its `word`."""
        return re.sub("ys$", "ies", f"{self.word}s")

    @property
    def word(self) -> str:
        """The measure's name as it is written within a sentence."""
        return self.name if self.name.isupper() else self.name.lower()

    @property
    def contrast(self) -> Quantity:
        """What is tested: the difference, if the measure has one."""
        return self.difference or self.ratio

    @property
    def quantities(self) -> list[Quantity]:
        contrasts = [self.difference, self.ratio] if self.difference else [self.ratio]
        return [*self.values, *contrasts]

    def __reduce__(self) -> tuple[Callable[[str], Measure], tuple[str]]:
        """Measures are compared by identity, which a copy in another process must keep."""
        return _named, (self.name,)


def _of_each_test(
    name: str, phrase: str, define: Definition, useless: Callable[[float], float]
) -> Measure:
    first, second = define(DISEASED, TEST1), define(DISEASED, TEST2)
    difference = Quantity("difference", first, second)
    ratio = Quantity("ratio", first, second, difference)
    return Measure(name, phrase, (value(first), value(second)), ratio, difference, define, useless)


def _coin(prevalence: float) -> float:
    return 0.5


def _likelihood_ratio(name: str, first: Array, second: Array) -> Measure:
    """By Bayes' theorem, the ratio of two is the odds ratio of disease after the two results."""
    values = tuple(
        Quantity("ratio", chance(result, DISEASED), chance(result, ~DISEASED), is_of_one_test=True)
        for result in (first, second)
    )
    ratio = Quantity("odds ratio", chance(DISEASED, first), chance(DISEASED, second))
    return Measure(name, name, values, ratio)


def _relative_rate(name: str, group: Array) -> Measure:
    """A ratio of positive rates. The double negatives cancel, so it does not need them."""
    screened = group & (TEST1 | TEST2)
    ratio = Quantity("ratio", chance(TEST1, screened), chance(TEST2, screened))
    return Measure(name, name.lower(), (), ratio)


PPV = _of_each_test(
    "PPV", "positive predictive value", lambda ill, plus: chance(ill, plus), lambda p: p
)
NPV = _of_each_test(
    "NPV", "negative predictive value", lambda ill, plus: chance(~ill, ~plus), lambda p: 1 - p
)
SENSITIVITY = _of_each_test(
    "Sensitivity", "sensitivity", lambda ill, plus: chance(plus, ill), _coin
)
SPECIFICITY = _of_each_test(
    "Specificity", "specificity", lambda ill, plus: chance(~plus, ~ill), _coin
)
ACCURACY = _of_each_test(
    "Accuracy",
    "accuracy",
    lambda ill, plus: Proportion(ill == plus, ill != plus),
    lambda p: max(p, 1 - p),  # always giving the commoner answer
)
F1 = _of_each_test(
    "F1",
    "F1 score",
    lambda ill, plus: Proportion(2 * (ill & plus), ill != plus),  # 2 TP / (2 TP + FP + FN)
    lambda p: 2 * p / (1 + p),  # always positive
)
LR_POSITIVE = _likelihood_ratio("LR+", TEST1, TEST2)
LR_NEGATIVE = _likelihood_ratio("LR-", ~TEST1, ~TEST2)
TRUE_POSITIVE_RATE = _relative_rate("True positive rate", DISEASED)
FALSE_POSITIVE_RATE = _relative_rate("False positive rate", ~DISEASED)
# The share with a definite result. Its study calls those positive, and everybody diseased.
YIELD = replace(SENSITIVITY, name="Yield", phrase="yield")
PREVALENCE = value(Proportion(DISEASED, ~DISEASED))

PREDICTIVE = (PPV, NPV)
CONDITIONAL = (SENSITIVITY, SPECIFICITY)  # given the disease, so the same at any prevalence
LIKELIHOOD_RATIOS = (LR_POSITIVE, LR_NEGATIVE)
PAIRED = (*CONDITIONAL, ACCURACY)  # both tests have the same patients in their denominators
RELATIVE_RATES = (TRUE_POSITIVE_RATE, FALSE_POSITIVE_RATE)
# Those that a study can be about, by the names that users give, in the order of a report.
ENDPOINTS = {measure.name.lower(): measure for measure in (*CONDITIONAL, *PREDICTIVE, ACCURACY, F1)}
_MEASURES = (*ENDPOINTS.values(), *LIKELIHOOD_RATIOS, *RELATIVE_RATES, YIELD)

Measures: TypeAlias = Sequence[Measure]


def _named(name: str) -> Measure:
    return next(measure for measure in _MEASURES if measure.name == name)


def contrasts(measures: Measures) -> list[Quantity]:
    return [measure.contrast for measure in measures]


# The paper's order, ppv1, npv1, ppv2, npv2, and its two differences.
PREDICTIVE_VALUES = tuple(measure.values[test] for test in (0, 1) for measure in PREDICTIVE)
DIFFERENCES = contrasts(PREDICTIVE)

# Predictive values are equal in two ways: the tests are equally accurate, or both are at chance.
EQUAL_ACCURACY = contrasts(CONDITIONAL)
BOTH_AT_CHANCE = tuple(
    Quantity("difference", chance(positive, DISEASED), chance(positive, ~DISEASED))
    for positive in (TEST1, TEST2)
)


def identified(measures: Measures, unknown: Array | None) -> tuple[Measure, ...]:
    """The measures that use none of the `unknown` totals."""
    if unknown is None:
        return tuple(measures)
    return tuple(m for m in measures if not stack(*m.quantities).masks[..., unknown].any())
