"""The maximum likelihood fit of the logistic model of equation 7, to a batch of tables.

In pattern m, a patient with the results t1 and t2 has the risk of disease p given by

    logit p = a_m + b1 t1 + b2 t2.

The fit solves the score equations X' (diseased - size p) = 0, so the expected number of diseased
equals the observed one in each pattern, among test 1's positives and among test 2's. It returns
the expected counts, which are all that the regression method needs.

It is Newton's method, as in any GLM: each step is (X' W X)^- X' (diseased - size p), with
W = size p (1 - p). Two things differ. Separated cells are set aside first (see `separation`). And
`_solve` eliminates the M intercepts, which leaves a 2 x 2 system for the slopes, so that a step
costs time linear in M and thousands of tables take it at once.
"""

import numpy as np

from .._inference.cells import RESULTS, TEST1, TEST2, Array, divide
from .separation import separated

_MAX_ITERATIONS = 200
# On the logit scale. The last step is still applied, so the error left is its square.
_TOLERANCE = 1e-5
# A Newton step that moves no logit by more than 1.79 cannot lower a logistic likelihood.
_SAFE_STEP = 1.5
# Stands in for a zero weight, so that a parameter without information stays where it is.
_TINY = 1e-100


def fitted_counts(cells: Array) -> Array:
    """The counts that the model expects, ``(8, M, B)``; NaN if the fit does not converge.

    Separated cells keep their observed counts, which is their limit. The likelihood of the other
    cells has a finite maximum, so Newton's method reaches it as fast as in any other table. Each
    table leaves the loop when it has converged, whatever its neighbours do.
    """
    observed = cells.reshape(2, 4, *cells.shape[1:])
    fitted = observed * separated(cells)
    diseased, healthy = free = observed - fitted
    size = diseased + healthy
    # Start from least squares on the empirical logits. The halves affect the start only.
    odds = (diseased + 0.5) / (healthy + 0.5)
    weight = size * odds / (1 + odds) ** 2
    parameters = _solve(weight, weight * np.log(odds))

    final = np.full(parameters.shape, np.nan)
    active = np.arange(cells.shape[-1])
    for _ in range(_MAX_ITERATIONS):
        odds = _odds(parameters)
        q = 1 / (1 + odds)
        p = odds * q
        step = _solve((free[0] + free[1]) * p * q, free[0] * q - free[1] * p)
        change = np.abs(step)
        length = change[0] + change[1] + change[2:].max(axis=0)  # no logit moves further
        if (length > _SAFE_STEP).any():
            step *= np.minimum(1, np.maximum(_SAFE_STEP, np.log1p(length)) / (length + _TINY))
        parameters += step
        done = length < _TOLERANCE
        if done.any():
            finished, going = done.nonzero()[0], (~done).nonzero()[0]
            final[:, active[finished]] = parameters.take(finished, axis=-1)
            if not going.size:
                break
            active, parameters, free = (a.take(going, axis=-1) for a in (active, parameters, free))

    odds = _odds(final)
    expected_healthy = size / (1 + odds)
    fitted[0] += expected_healthy * odds
    fitted[1] += expected_healthy
    return fitted.reshape(cells.shape)


def _odds(parameters: Array) -> Array:
    """The odds of disease in each cell, ``(4, M, B)``, from M + 2 exponentials instead of 4 M."""
    factors = np.exp(parameters)
    odds = np.empty((4, *factors[2:].shape))
    odds[3] = factors[2:]
    np.multiply(factors[:2, None], odds[3], out=odds[1:3])
    np.multiply(factors[1], odds[1], out=odds[0])
    return odds


def _solve(weight: Array, score: Array) -> Array:
    """Return ``(X' W X)^- X' score``, two slopes and then M intercepts, in time linear in M."""
    total = weight.sum(axis=0) + _TINY
    share = weight / total
    information = np.einsum("imb,jmb->ijb", weight, share).reshape(16, -1)
    information += _TINY
    rule = (_RULE @ information).reshape(3, 4, -1)
    scores = _SCORES @ np.einsum("imb,jmb->ijb", score, share).reshape(16, -1)
    slopes = np.einsum("ijb,jb->ib", rule[:2], scores) / np.einsum("jb,jb->b", rule[0], rule[2])
    intercepts = score.sum(axis=0) / total - np.einsum("imb,ib->mb", share[0] + share[1:3], slopes)
    return np.concatenate([slopes, intercepts])


def _cramers_rule() -> tuple[Array, Array]:
    """The 2 x 2 system for the slopes, as linear maps from sums over the 16 pairs of cells.

    With the intercepts eliminated, a pair informs the slopes along one of four directions: T1, T2,
    both together, or one against the other. In those terms the determinant has no subtraction, so
    it stays accurate when weights differ by many orders of magnitude or a slope is not identified.
    """

    def directions(pair: Array) -> list[Array]:  # the cells are 11, 10, 01 and 00
        return [pair[0, 2] + pair[1, 3], pair[0, 1] + pair[2, 3], pair[0, 3], pair[1, 2]]

    pair = np.eye(16).reshape(4, 4, 16)
    first, second, both, against = directions(pair)
    # The first two rows turn the four directions' scores into the slopes, times the determinant.
    # The determinant is the first row times the third.
    rule = [
        [second + both + against, against - both, second + 2 * against, second + 2 * both],
        [against - both, first + both + against, first + 2 * against, -first - 2 * both],
        [first, 0 * second, both, against],
    ]
    return np.reshape(rule, (12, 16)), np.array(directions(pair - pair.swapaxes(0, 1)))


_RULE, _SCORES = _cramers_rule()


def logistic_design(design: Array) -> Array:
    """Rows for the ``(4, M)`` cells in order: the pattern's row of `design`, then T1 and T2."""
    return np.hstack([np.tile(design, (4, 1)), np.repeat(RESULTS, len(design), axis=0)])


def interaction_test(cells: Array, fitted: Array, design: Array | None = None) -> Array:
    """The score chi-square for adding T1 x T2 to the model; NaN if that term would add nothing.

    This is the one kind of misfit that biases the variance of the regression method. Unlike the
    deviance, it does not need large counts in every cell. Main effects need their `design`.
    """
    weight = divide(fitted[:4] * fitted[4:], fitted[:4] + fitted[4:], 0)
    term = (TEST1 & TEST2)[:4, None, None] * np.ones_like(weight)
    if design is None:
        parameters = _solve(weight, weight * term)
        term -= (RESULTS @ parameters[:2])[:, None] + parameters[2:]
    else:
        x, root = logistic_design(design), np.sqrt(weight).reshape(-1, 1)
        slopes = np.linalg.lstsq(x * root, term.reshape(-1, 1) * root, rcond=1e-9)[0]
        term -= (x @ slopes).reshape(term.shape)
    score = (term * (cells[:4] - fitted[:4])).sum(axis=(0, 1))
    variance = (weight * term**2).sum(axis=(0, 1))
    return score**2 / np.where(variance > 1e-12, variance, np.nan)
