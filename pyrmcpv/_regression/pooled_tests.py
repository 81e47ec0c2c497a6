"""The tests that the paper compares with its own. They ignore the covariates."""

import numpy as np

from .._inference.cells import PREDICTED, RESULT, Array, count
from .._inference.mcnemar import mcnemar

# The rows of RESULT and PREDICTED that are test 1's PPV and NPV, and those that are test 2's.
_FIRST, _SECOND = slice(0, 2), slice(2, 4)


def wu(pooled: Array) -> Array:
    """Appendix II: McNemar's statistics of the diseased and of the healthy, added. It has 2 df."""
    return mcnemar(pooled).sum(axis=0)


def null_variance(name: str, pooled: Array) -> Array:
    """The variances of the PPV and NPV differences when both tests share one predictive value.

    Kosinski's and Leisenring's tests sum the same squared residuals, with different weights.
    """
    size, correct = count(RESULT, pooled), count(RESULT & PREDICTED, pooled)
    size[size == 0] = np.nan
    size1, size2 = size[_FIRST, None], size[_SECOND, None]
    common = (correct[_FIRST, None] + correct[_SECOND, None]) / (size1 + size2)
    in1, in2 = RESULT[_FIRST, :, None], RESULT[_SECOND, :, None]
    if name == "kosinski":
        weight = (in1 != in2) / (size1 * size2)
    else:
        weight = (in1 / size1 - in2 / size2) ** 2
    return (pooled * (PREDICTED[_FIRST, :, None] - common) ** 2 * weight).sum(axis=1)
