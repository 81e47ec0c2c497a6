"""The regression method with covariates as main effects (sections 2 and 7), for one table.

Neither model is saturated, so both are fitted, with statsmodels, and the delta method is taken
over their coefficients and the pattern weights. `design` has a row for each pattern.
"""

import warnings
from typing import Any

import numpy as np
from scipy.optimize import nnls
from scipy.special import log_softmax, softmax
from statsmodels.base.model import LikelihoodModel

from .delta import Model
from .engine import Problem
from .layout import DISEASED, Array
from .logistic import logistic_design

_NEGLIGIBLE = 1e-8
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
        information = _information(
            self.endog, self.exog, softmax(_logits(self.exog, params), axis=1)
        )
        # The ridge keeps a step finite under separation. It does not move the maximum.
        return -information - 1e-14 * self.endog.sum() * np.eye(len(params))


def _logits(x: Array, params: Array) -> Array:
    return np.pad(x @ params.reshape(-1, x.shape[1]).T, ((0, 0), (1, 0)))


def _information(counts: Array, x: Array, p: Array) -> Array:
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
    p[(counts == 0) & (size > 0) & (p * size < max(_NEGLIGIBLE, 1e-12 * size.sum()))] = 0
    return p / p.sum(axis=1, keepdims=True)


def _extrapolate(risk: Array, x: Array, seen: Array, needed: Array) -> bool:
    """Set the risks of the `needed` empty cells to their limits; False if the data fix none.

    Along coefficients that the unseparated cells leave free, a cell's risk has a limit only if
    its row is a positive combination of the rows that separation drives to 1 (or of those to 0).
    """
    certain = seen & (risk.min(axis=1) == 0)
    free = row_and_null_space(x[seen & ~certain])[1]
    driven = ((risk[:, 1:] - risk[:, :1]) * x)[certain] @ free
    cells = np.flatnonzero(needed & (np.abs(x @ free).sum(axis=1) > _NEGLIGIBLE))
    if cells.size == 0 or driven.size == 0:
        return cells.size == 0
    driven = np.unique(driven.round(10), axis=0)
    rows, group = np.unique((x[cells] @ free).round(10), axis=0, return_inverse=True)
    limits = []
    for row in rows:
        limits.append([nnls(driven.T, sign * row)[1] < _NEGLIGIBLE for sign in (-1, 1)])
        if sum(limits[-1]) != 1:
            return False
    risk[cells] = np.array(limits)[group.ravel()]
    return True


def _sources(counts: Array, x: Array, p: Array, derivative: Array) -> Array:
    """One model's part of the delta method, as the gradient along sources of unit variance."""
    centred = p * (derivative - (derivative * p).sum(axis=2, keepdims=True))
    gradient = np.einsum("kij,ip->kjp", centred[..., 1:], x).reshape(len(derivative), -1)
    values, vectors = np.linalg.eigh(_information(counts, x, p))
    informed = values > 1e-13 * values.max()
    return gradient @ vectors[:, informed] / np.sqrt(values[informed])


def main_effects(cells: Array, design: Array) -> tuple[Model, Array] | Problem:
    """The modelled totals and the logistic model's counts, or the problem that stops the fits.

    The columns of `design` should be of order 1.
    """
    status = cells.reshape(2, -1)[::-1].T  # healthy, diseased
    totals = (cells[:4] + cells[4:])[..., 0].T
    x = logistic_design(design)
    risk, results = fit_logit(status, x), fit_logit(totals, design)
    if np.isnan(risk).any() or np.isnan(results).any():
        return Problem.NO_CONVERGENCE
    seen = status.sum(axis=1) > 0
    if not _extrapolate(risk, x, seen, needed=~seen & (results.T.ravel() > 0)):
        return Problem.NOT_IDENTIFIED

    # The sums of equations 5 and 6. Axes: total, pattern, test results.
    size = totals.sum(axis=1, keepdims=True)
    outcome = DISEASED.astype(int)
    chance = risk.T[outcome].reshape(8, 4, -1).transpose(0, 2, 1)
    weight = np.tile(np.eye(4), (2, 1))[:, None] * size
    by_risk = (weight * results).transpose(0, 2, 1).reshape(8, -1, 1) * np.eye(2)[outcome, None]
    by_pattern = (weight * chance * results).sum(axis=2)
    sources = [
        _sources(status, x, risk, by_risk),
        _sources(totals, design, results, weight * chance),
        by_pattern / np.sqrt(size.T),  # equation 13
    ]
    fitted = (risk * status.sum(axis=1, keepdims=True)).T[::-1].reshape(cells.shape)
    return Model(by_pattern.sum(axis=1, keepdims=True), np.hstack(sources)[..., None]), fitted
