"""What is measured: functions of the eight totals, whatever study the totals came from.

Every `Quantity` is a proportion, or compares two proportions on one of three scales. That is all
that the delta method and the score fit know of it, so a new measure is one more line here.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np

from .cells import DISEASED, TEST1, TEST2, Array


class Proportion(NamedTuple):
    """hits / (hits + misses), each a mask of the totals that it sums."""

    hits: Array
    misses: Array


def chance(event: Array, given: Array) -> Proportion:
    """P(event | given)."""
    return Proportion(given & event, given & ~event)


# Each scale is a link g with g'(p) = 1 / (p^a (1 - p)^b): p itself, log p, or logit p.
_POWERS = {"value": (0, 0), "difference": (0, 0), "ratio": (1, 0), "odds ratio": (1, 1)}
RATIOS = ("ratio", "odds ratio")


@dataclass(frozen=True, eq=False)
class Quantity:
    """A proportion, or g(first) - g(second) for the link g of the `scale`."""

    scale: str
    first: Proportion
    second: Proportion
    twin: Quantity | None = None  # the difference that is 0 exactly when this ratio is 1

    @cached_property
    def parts(self) -> tuple[Quantity, Quantity]:
        return value(self.first), value(self.second)


def value(proportion: Proportion) -> Quantity:
    return Quantity("value", proportion, proportion)


Quantities: TypeAlias = Sequence[Quantity]


def on_scale(quantities: Quantities, *scales: str) -> Array:
    """Which of them are on one of these scales: ``(Q, 1)``."""
    return np.array([[quantity.scale in scales] for quantity in quantities])


class Stack(NamedTuple):
    """Q quantities as arrays. The second axis is the first proportion, then the second."""

    masks: Array  # (Q, 2, 2, totals): hits, misses
    signs: Array  # (Q, 2, 1): 1, and then -1, or 0 for a value
    a: Array  # (Q, 1, 1), the powers of the link
    b: Array


@lru_cache(maxsize=64)
def stack(*quantities: Quantity) -> Stack:
    masks = np.array([(q.first, q.second) for q in quantities], dtype=float)
    signs = np.array([(1.0, 0 if q.scale == "value" else -1) for q in quantities])
    a, b = np.array([_POWERS[q.scale] for q in quantities], dtype=float).T
    return Stack(masks, signs[..., None], a[:, None, None], b[:, None, None])


@dataclass(frozen=True, eq=False)
class Measure:
    """A property of a test: its value for each of two tests, and how the two compare."""

    name: str
    terms: dict[str, Quantity]

    def __getitem__(self, term: str) -> Quantity:
        return self.terms[term]


def _of_each_test(name: str, define: Callable[[Array], Proportion]) -> Measure:
    first, second = define(TEST1), define(TEST2)
    difference = Quantity("difference", first, second)
    contrasts = {"difference": difference, "ratio": Quantity("ratio", first, second, difference)}
    return Measure(name, {"test1": value(first), "test2": value(second), **contrasts})


def _likelihood_ratio(name: str, first: Array, second: Array) -> Measure:
    """By Bayes' theorem, the ratio of two is the odds ratio of disease after the two results."""
    test1, test2 = (
        Quantity("ratio", chance(result, DISEASED), chance(result, ~DISEASED))
        for result in (first, second)
    )
    ratio = Quantity("odds ratio", chance(DISEASED, first), chance(DISEASED, second))
    return Measure(name, {"test1": test1, "test2": test2, "ratio": ratio})


def _relative_rate(name: str, group: Array) -> Measure:
    """A ratio of positive rates. The double negatives cancel, so it does not need them."""
    screened = group & (TEST1 | TEST2)
    ratio = Quantity("ratio", chance(TEST1, screened), chance(TEST2, screened))
    return Measure(name, {"ratio": ratio})


PPV = _of_each_test("PPV", lambda positive: chance(DISEASED, positive))
NPV = _of_each_test("NPV", lambda positive: chance(~DISEASED, ~positive))
SENSITIVITY = _of_each_test("Sensitivity", lambda positive: chance(positive, DISEASED))
SPECIFICITY = _of_each_test("Specificity", lambda positive: chance(~positive, ~DISEASED))
LR_POSITIVE = _likelihood_ratio("LR+", TEST1, TEST2)
LR_NEGATIVE = _likelihood_ratio("LR-", ~TEST1, ~TEST2)
TRUE_POSITIVE_RATE = _relative_rate("True positive rate", DISEASED)
FALSE_POSITIVE_RATE = _relative_rate("False positive rate", ~DISEASED)
PREVALENCE = Measure("Prevalence", {"all": value(Proportion(DISEASED, ~DISEASED))})

PREDICTIVE = (PPV, NPV)
ACCURACY = (PREVALENCE, SENSITIVITY, SPECIFICITY, LR_POSITIVE, LR_NEGATIVE)
RELATIVE_RATES = (TRUE_POSITIVE_RATE, FALSE_POSITIVE_RATE)
# The paper's order, ppv1, npv1, ppv2, npv2, and its two differences.
PREDICTIVE_VALUES = tuple(measure[test] for test in ("test1", "test2") for measure in PREDICTIVE)
DIFFERENCES = tuple(measure["difference"] for measure in PREDICTIVE)
LIKELIHOOD_CONTRASTS = (LR_POSITIVE["ratio"], LR_NEGATIVE["ratio"])

# Predictive values are equal in two ways: the tests are equally accurate, or both are at chance.
EQUAL_ACCURACY = (SENSITIVITY["difference"], SPECIFICITY["difference"])
BOTH_AT_CHANCE = tuple(
    Quantity("difference", chance(positive, DISEASED), chance(positive, ~DISEASED))
    for positive in (TEST1, TEST2)
)


def identified(measures: Sequence[Measure], unknown: Array | None) -> tuple[Measure, ...]:
    """The measures that use none of the `unknown` totals."""
    if unknown is None:
        return tuple(measures)
    return tuple(m for m in measures if not stack(*m.terms.values()).masks[..., unknown].any())
