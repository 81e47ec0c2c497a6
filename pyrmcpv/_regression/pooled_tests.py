"""The tests that the paper compares with its own. They ignore the covariates."""

import numpy as np

from .._inference.cells import DISEASED, PREDICTED, RESULT, TEST1, TEST2, Array, count, divide
from .._inference.distributions import quadratic_form
from .._inference.mcnemar import mcnemar

# The rows of RESULT and PREDICTED that are test 1's PPV and NPV, and those that are test 2's.
_FIRST, _SECOND = slice(0, 2), slice(2, 4)
_VARIABLES = np.array([DISEASED, TEST1, TEST2], dtype=float)


def wu(pooled: Array) -> Array:
    """Appendix II: McNemar's statistics of the diseased and of the healthy, added. It has 2 df."""
    return mcnemar(pooled).sum(axis=0)


def null_variance(name: str, pooled: Array) -> Array:
    """The variances of the PPV and the NPV differences when both tests share one predictive value.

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


def better_than_chance(pooled: Array) -> Array:
    """n R² of the disease on the two results: a chi-square on 2 df if both tests are at chance.

    It is not in the paper. Such tests have equal predictive values, but equation 14 rejects that
    far too often when one of them is 0%, so a global finding must pass this test too.
    """
    n = pooled.sum(axis=0)
    centred = _VARIABLES[..., None] - divide(_VARIABLES @ pooled, n)[:, None]
    squares = np.einsum("icb,jcb,cb->ijb", centred, centred, pooled)
    explained = quadratic_form(squares[0, 1:], squares[1:, 1:])
    return n * divide(explained, squares[0, 0])
