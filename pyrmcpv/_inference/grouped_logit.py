"""Logit models of grouped counts, through statsmodels, with their limits under separation."""

import warnings
from typing import Any

import numpy as np
from scipy.special import log_softmax, softmax
from statsmodels.base.model import LikelihoodModel

from .cells import Array

NEGLIGIBLE = 1e-8
_STAGES: tuple[dict[str, Any], ...] = (
    {"method": "bfgs", "gtol": 1e-4, "maxiter": 1000},
    {"method": "newton", "tol": 1e-8, "maxiter": 60, "ridge_factor": 0},
)


class _GroupedLogit(LikelihoodModel):  # type: ignore[misc]
    """A logit model for counts in two or more categories, the first being the reference.

    statsmodels' own MNLogit needs a row for each individual.
    """

    def loglike(self, params: Array) -> float:
        return (self.endog * log_softmax(_logits(self.exog, params), axis=1)).sum()

    def score(self, params: Array) -> Array:
        expected = softmax(_logits(self.exog, params), axis=1) * self.endog.sum(
            axis=1, keepdims=True
        )
        return ((self.endog - expected)[:, 1:].T @ self.exog).ravel()

    def hessian(self, params: Array) -> Array:
        hessian = -information(self.endog, self.exog, softmax(_logits(self.exog, params), axis=1))
        # The ridge keeps a step finite under separation. It does not move the maximum.
        return hessian - 1e-14 * self.endog.sum() * np.eye(len(params))


def _logits(x: Array, params: Array) -> Array:
    return np.pad(x @ params.reshape(-1, x.shape[1]).T, ((0, 0), (1, 0)))


def information(counts: Array, x: Array, p: Array) -> Array:
    size, others = counts.sum(axis=1), range(1, p.shape[1])
    return np.block(
        [[x.T * (size * p[:, j] * ((j == k) - p[:, k])) @ x for k in others] for j in others]
    )


def row_and_null_space(x: Array) -> tuple[Array, Array]:
    """Orthonormal bases, as columns, of the directions that the rows of x do and do not span."""
    values, vectors = np.linalg.eigh(x.T @ x)
    spanned = values > 1e-13 * values.max()
    return vectors[:, spanned], vectors[:, ~spanned]


def fit_logit(counts: Array, x: Array) -> Array:
    """The fitted probabilities, exactly 0 where that is their limit; NaN without convergence."""
    size = counts.sum(axis=1, keepdims=True)
    seen = size[:, 0] > 0
    x = x @ row_and_null_space(x[seen])[0]
    model = _GroupedLogit(counts[seen], x[seen], hasconst=False)
    params = np.zeros(x.shape[1] * (counts.shape[1] - 1))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # separation is reported as a failure; the score decides
        # BFGS gets near safely, and Newton's method finishes. SciPy's trust-region methods would
        # do both, but can loop for ever on a singular Hessian.
        for options in _STAGES:
            params = model.fit(params, disp=False, skip_hessian=True, **options).params
    if not np.abs(model.score(params)).max() < 1e-10 * size.sum():
        return np.full(counts.shape, np.nan)
    p = softmax(_logits(x, params), axis=1)
    p[(counts == 0) & (size > 0) & (p * size < max(NEGLIGIBLE, 1e-12 * size.sum()))] = 0
    return p / p.sum(axis=1, keepdims=True)
