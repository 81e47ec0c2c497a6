"""The score method's opinion on the other methods' p-values and intervals in a report's tables."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._common.format import in_words, names_in_words
from .._common.notices import Doubt, Kind
from .._inference.cells import DISEASED, Array
from .._inference.measures import Measure, Measures, contrasts, denominators
from .._inference.procedures import Score
from .._inference.sample import Sample
from .findings import Measured, Test, Untested, Verdict
from .options import INDIVIDUAL_WORDS, Extras
from .pair import Pair

# An interval whose arm is this share of the right length covers 92% in place of 95%.
_SHORT = 0.9
FEW_PATIENTS = 10  # of equal weight


def is_small(sample: Sample, measure: Measure) -> Array:
    """The tables with few patients in a denominator, or in a group that it draws on."""
    masks = np.minimum(1, denominators([measure.contrast])[0])
    groups = [group for group in (DISEASED, ~DISEASED) if (masks * group).any()]
    return sample.effective_size(np.vstack([masks, *groups])).min(axis=0) < FEW_PATIENTS


def checked(test: Test | Untested, second: Test | Untested, alpha: float) -> Test | Untested:
    """A significant test is unconfirmed unless the second rejects too."""
    if not rejects(test, alpha) or rejects(second, alpha):
        return test
    return test._replace(verdict=Verdict.UNCONFIRMED)


def rejects(test: Test | Untested | None, alpha: float) -> bool:
    return isinstance(test, Test) and test.pvalue < alpha


def unconfirmed(pair: Pair, names: Sequence[str], test: str = "Wald") -> list[Doubt]:
    if not names:
        return []
    text = (
        f"For {names_in_words(pair.study.tests)}, the score test does not confirm the {test} test "
        f'of {in_words(names)}, which can reject too often when counts are few. Report the "score" '
        "method, with its own individual tests, instead."
    )
    return [Doubt(Kind.UNCONFIRMED, text)]


def small_pvalues(pair: Pair, overall: Sequence[Measured]) -> list[Doubt]:
    """Of the study's own measures. Readers take one below alpha for a finding, verdict or not."""
    individual, alpha = pair.options.individual, pair.options.alpha
    if individual == "score" or len(pair.study.tests) == 1:
        return []
    small = []
    for measured in overall:
        test = measured.contrasts[0].test
        assert test is not None
        has_a_warning = test.verdict is Verdict.UNCONFIRMED
        if rejects(test, alpha) and not has_a_warning:
            small.append(measured.measure)
    if not small:
        return []
    pvalues = Score(pair.sample).tests(contrasts(small)).pvalue[:, 0]
    doubted = [m.word for m, pvalue in zip(small, pvalues, strict=True) if not pvalue < alpha]
    return unconfirmed(pair, doubted, INDIVIDUAL_WORDS[individual])


def short_intervals(pair: Pair, overall: Sequence[Measured], extras: Extras) -> list[Doubt]:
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
        own = measured.contrasts[0].difference
        assert own is not None
        below = own.value - own.lower < _SHORT * (own.value - lower)
        above = own.upper - own.value < _SHORT * (upper - own.value)
        if below or above:
            short.append(measured.measure.word)
    if not short:
        return []
    text = (
        f"For {names_in_words(pair.study.tests)}, the interval of the difference in "
        f"{in_words(short)} is much shorter than the score interval, and may be too narrow. Report "
        'interval="score" (--interval score) instead.'
    )
    return [Doubt(Kind.TOO_SMALL, text)]


def narrow_intervals(pair: Pair, measures: Measures, extras: Extras) -> list[Doubt]:
    """With few patients, only score intervals hold their level, and MOVER's in plain counts."""
    if extras.interval == "score":
        return []
    if extras.interval == "mover" and not pair.design.has_effective_sizes:
        return []
    sample = pair.sample.as_sampled()
    small = [measure.word for measure in measures if is_small(sample, measure).any()]
    if not small:
        return []
    text = (
        f"For {names_in_words(pair.study.tests)}, the intervals of {in_words(small)} rest on fewer "
        f"than {FEW_PATIENTS} patients in some group, and may be too narrow. Report "
        'interval="score" (--interval score) instead.'
    )
    return [Doubt(Kind.TOO_SMALL, text)]
