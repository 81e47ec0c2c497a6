"""McNemar's test, in the diseased and in the healthy. `pooled` is ``(8, B)``."""

from .cells import ONLY_TEST1, ONLY_TEST2, Array, divide
from .measures import ACCURACY, CONDITIONAL, Measure
from .sample import Sample


def discordant(pooled: Array) -> tuple[Array, Array]:
    """For the diseased and the healthy: the pairs that disagree, and test 1's excess positives."""
    only1, only2 = pooled[ONLY_TEST1], pooled[ONLY_TEST2]
    return only1 + only2, only1 - only2


def mcnemar(pooled: Array) -> Array:
    """McNemar's chi-square for the diseased and the healthy; 0 where no pair disagrees."""
    total, excess = discordant(pooled)
    return divide(excess**2, total, 0)


def is_mcnemars(measure: Measure, sample: Sample) -> bool:
    """Whether it compares two proportions of the same patients, counted with no weights."""
    if measure in CONDITIONAL:
        return sample.as_sampled().is_simple
    return measure is ACCURACY and sample.is_simple
