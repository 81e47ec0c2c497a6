"""Warnings about confidence intervals that may be too narrow."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._common.format import in_words, names_in_words
from .._common.notices import Advice, Notice, Sentence
from .._common.options import Option
from .._inference.cells import DISEASED, Array
from .._inference.measures import Measure, Measures, contrasts, denominators
from .._inference.procedures import Score
from .._inference.sample import Sample
from .findings import Measured
from .options import Extras, Options
from .pair import Pair

# An interval whose arm is this share of the right length covers 92% in place of 95%.
_SHORT = 0.9
_SHORT_RATIO = 0.85  # this one covers 90%
FEW_PATIENTS = 10  # of equal weight
USE_SCORE_INTERVALS = Advice("Use score intervals instead", Option("interval", "score"))


def is_small(sample: Sample, measure: Measure) -> Array:
    """The tables with few patients in a denominator, or in a group that it draws on."""
    masks = np.minimum(1, denominators([measure.contrast])[0])
    groups = [group for group in (DISEASED, ~DISEASED) if (masks * group).any()]
    return sample.effective_size(np.vstack([masks, *groups])).min(axis=0) < FEW_PATIENTS


def short_intervals(pair: Pair, overall: Sequence[Measured], extras: Extras) -> list[Notice]:
    """Of the differences. In plain counts, MOVER's hold their level unless patients are few."""
    if extras.interval == "score" or len(pair.study.tests) == 1:
        return []
    are_few = any(is_small(pair.sample, measure).any() for measure in pair.measures)
    if extras.interval == "mover" and pair.sample.is_simple and not are_few:
        return []
    score = pair.procedure("score", pair.sample)
    lowers, uppers = score.limits(contrasts(pair.measures), extras.tail)[..., 0]
    short = []
    for measured, lower, upper in zip(overall, lowers, uppers, strict=True):
        own = measured.contrast.difference
        assert own is not None
        below = own.value - own.lower < _SHORT * (own.value - lower)
        above = own.upper - own.value < _SHORT * (upper - own.value)
        if below or above:
            short.append(measured.measure.word)
    if not short:
        return []
    fact = (
        f"For {names_in_words(pair.study.tests)}, the interval of the difference in "
        f"{in_words(short)} is much shorter than the score interval, and may be too narrow."
    )
    return [Notice("short-interval", fact, use_score_intervals(pair.options, extras))]


def short_ratios(pair: Pair, sample: Sample, measures: Measures, extras: Extras) -> list[Notice]:
    """A ratio borrows the design effect of its difference, which may be too small for it."""
    if extras.interval != "score" or sample.dependence.is_independent or len(pair.study.tests) == 1:
        return []
    measures = [measure for measure in measures if measure.difference]
    if not measures:
        return []
    lengths = Score(sample).relative_lengths([measure.ratio for measure in measures], extras.tail)
    return [
        Notice(
            "short-ratio-interval",
            f"For {names_in_words(pair.study.tests)}, the interval of the ratio of the "
            f"{measure.names} may be too narrow.",
            "It uses the design effect of the difference, and the ratio's own is much larger. "
            "Report the difference instead.",
        )
        for measure, length in zip(measures, lengths[:, 0], strict=True)
        if length < _SHORT_RATIO
    ]


def narrow_intervals(
    pair: Pair, sample: Sample, measures: Measures, extras: Extras, where: str = "group"
) -> list[Notice]:
    """With few patients, only score intervals hold their level, and MOVER's in plain counts."""
    if extras.interval == "score":
        return []
    if extras.interval == "mover" and not pair.design.has_effective_sizes:
        return []
    small = [measure.word for measure in measures if is_small(sample, measure).any()]
    if not small:
        return []
    fact = (
        f"For {names_in_words(pair.study.tests)}, the intervals of {in_words(small)} rest on fewer "
        f"than {FEW_PATIENTS} patients in some {where}, and may be too narrow."
    )
    return [Notice("few-patients-for-interval", fact, use_score_intervals(pair.options, extras))]


def use_score_intervals(options: Options, extras: Extras) -> Sentence:
    """The score method brings its own intervals, unless the user has asked for others."""
    if extras.interval == options.usual_interval:
        return options.use_score
    return USE_SCORE_INTERVALS
