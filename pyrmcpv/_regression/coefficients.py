"""The logistic model's coefficients, from statsmodels' GLM."""

import warnings

import numpy as np
from statsmodels.genmod.families import Binomial
from statsmodels.genmod.generalized_linear_model import GLM

from .._inference.cells import Array
from .._inference.grouped_logit import row_and_null_space
from .logistic import logistic_design


def coefficients(cells: Array, fitted: Array, design: Array, terms: Array) -> tuple[Array, Array]:
    """Estimates and standard errors of the linear combinations `terms` of the coefficients.

    Separated cells say nothing about the finite coefficients, so they are left out. A term that
    the remaining cells do not determine is NaN, not a large number that depends on the optimiser.
    """
    fitted = fitted.reshape(2, -1).T
    informative = fitted.min(axis=1) > 0
    if not informative.any():
        return np.full(len(terms), np.nan), np.full(len(terms), np.nan)
    x = logistic_design(design)[informative]
    spanned, free = row_and_null_space(x)
    x = x @ spanned
    start = np.linalg.lstsq(x, np.log(fitted[informative]) @ [1, -1], rcond=None)[0]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a saturated model is reported as separated
        model = GLM(cells.reshape(2, -1).T[informative], x, family=Binomial(), hasconst=False)
        fit = model.fit(start_params=start)
    unit = terms / np.abs(terms).max(axis=1, keepdims=True)
    known = np.where(np.abs(unit @ free).sum(axis=1) < 1e-8, 1, np.nan)
    terms = terms @ spanned
    return known * (terms @ fit.params), known * np.sqrt((terms @ fit.cov_params() * terms).sum(1))
