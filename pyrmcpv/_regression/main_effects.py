"""The regression method with covariates as main effects (sections 2 and 7), for one table.

Neither model is saturated, so both are fitted, with statsmodels, and the delta method is taken
over their coefficients and the pattern weights. `design` has a row for each pattern.
"""

import numpy as np
from scipy.optimize import nnls

from .._inference.cells import DISEASED, Array
from .._inference.delta import Model, estimate
from .._inference.grouped_logit import NEGLIGIBLE, fit_logit, information, row_and_null_space
from .._inference.kinds import Kind
from .._inference.measures import DIFFERENCES
from .logistic import logistic_design
from .method import Outcome, global_wald, where_estimable
from .problems import Problem


def _extrapolate(risk: Array, x: Array, seen: Array, needed: Array) -> bool:
    """Set the risks of the `needed` empty cells to their limits; False if the data fix none.

    Along coefficients that the unseparated cells leave free, a cell's risk has a limit only if
    its row is a positive combination of the rows that separation drives to 1 (or of those to 0).
    """
    certain = seen & (risk.min(axis=1) == 0)
    free = row_and_null_space(x[seen & ~certain])[1]
    driven = ((risk[:, 1:] - risk[:, :1]) * x)[certain] @ free
    cells = np.flatnonzero(needed & (np.abs(x @ free).sum(axis=1) > NEGLIGIBLE))
    if cells.size == 0 or driven.size == 0:
        return cells.size == 0
    driven = np.unique(driven.round(10), axis=0)
    rows, group = np.unique((x[cells] @ free).round(10), axis=0, return_inverse=True)
    limits = []
    for row in rows:
        limits.append([nnls(driven.T, sign * row)[1] < NEGLIGIBLE for sign in (-1, 1)])
        if sum(limits[-1]) != 1:
            return False
    risk[cells] = np.array(limits)[group.ravel()]
    return True


def _covariance_factor(counts: Array, x: Array, p: Array, derivative: Array) -> Array:
    """One model's part of the delta method, as a factor F of its covariance F F'."""
    centred = p * (derivative - (derivative * p).sum(axis=2, keepdims=True))
    gradient = np.einsum("kij,ip->kjp", centred[..., 1:], x).reshape(len(derivative), -1)
    values, vectors = np.linalg.eigh(information(counts, x, p))
    informed = values > 1e-13 * values.max()
    return gradient @ vectors[:, informed] / np.sqrt(values[informed])


def main_effects(cells: Array, design: Array) -> Outcome | Problem:
    """Equations 2 to 14, or the problem that stops the fits.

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
    factor = [
        _covariance_factor(status, x, risk, by_risk),
        _covariance_factor(totals, design, results, weight * chance),
        by_pattern / np.sqrt(size.T),  # equation 13
    ]
    fitted = (risk * status.sum(axis=1, keepdims=True)).T[::-1].reshape(cells.shape)
    model = Model(by_pattern.sum(axis=1, keepdims=True), np.hstack(factor)[..., None])
    differences = estimate(model, DIFFERENCES)
    test = global_wald(Kind.REGRESSION, differences)
    test, problem = where_estimable(test, np.zeros(1, np.uint8), Problem.SINGULAR)
    return Outcome(model, model, differences, test, problem, fitted)
