"""Warnings about confidence intervals that may be too narrow."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._common.format import in_words, names_in_words
from .._common.notices import Advice, Notice, Sentence
from .._common.options import Option
from .._inference.cells import DISEASED, Array
from .._inference.measures import PAIRED, Measure, Measures, Quantity, contrasts, denominators
from .._inference.procedures import Score
from .._inference.sample import Sample
from .cross_checks import WHOLE_PATIENTS
from .findings import Measured
from .options import Extras, Options
from .pair import Pair

# An interval whose arm is this share of the right length covers 92% in place of 95%.
_SHORT = 0.9
_SHORT_RATIO = 0.85  # an interval of this length covers 90%
_TOO_OFTEN = 1.5  # times the share of studies in which an interval may miss
_RAREST_FAILURE = 0.03  # rarer ones change a value too little to deserve a warning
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


def chance_of_no_failure(sample: Sample, quantity: Quantity, share: float) -> float:
    """Suppose that a test fails in every row of this share of patients, and the sample has none.

    No design effect can allow for such patients, because it is estimated from the sample.
    """
    patients = sample.effective_size(np.minimum(1, denominators([quantity])[0])).min()
    return max(1 - share, 0) ** patients.item()


def unseen_failures(pair: Pair, overall: Sequence[Measured], extras: Extras) -> list[Notice]:
    """Check whether unseen patients, in whom a test fails, could put a value beyond its limit.

    Only in the `PAIRED` measures does a share of such patients move the value by that share.
    """
    if pair.sample.dependence.is_independent:
        return []
    notices = []
    for measured in overall:
        measure = measured.measure
        if measure not in PAIRED:
            continue
        if extras.margins.get(measure) or measure in extras.goals:
            continue  # the one-sided test makes this check, for the value that the user cares about
        if measured.contrasts:
            found, what = measured.contrast.difference, f"difference in {measure.word}"
            assert found is not None
            distance = min(found.value - found.lower, found.upper - found.value)
        else:
            (found,), what = measured.values.values(), measure.word
            distance = found.value - found.lower
        chance = chance_of_no_failure(pair.sample, measure.contrast, max(distance, _RAREST_FAILURE))
        if chance > _TOO_OFTEN * (1 - extras.level):
            fact = (
                f"For {names_in_words(pair.study.tests)}, the interval of the {what} may be too "
                f"narrow, because {WHOLE_PATIENTS.objection}."
            )
            notices.append(Notice(WHOLE_PATIENTS.code, fact, WHOLE_PATIENTS.reason))
    return notices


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
