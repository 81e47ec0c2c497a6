"""The marginal model of Leisenring, Alonzo and Pepe (2000), for one study.

Each result in a measure's denominator, such as each positive one, is a row, and the model is
``correct ~ test + covariates``, with the logit link, by GEE with independence as its working
correlation. Identical rows are fitted once, with a weight. statsmodels would count such a group as
one patient, so the sandwich comes from the design, which knows the patients.
"""

from __future__ import annotations

import warnings
from typing import NamedTuple

import numpy as np
from statsmodels.genmod.families import Binomial
from statsmodels.genmod.generalized_estimating_equations import GEE

from .cells import Array
from .grouped_logit import fit_logit, row_and_null_space
from .measures import Measure, stack
from .sample import Sample

_ROUNDING = 1e-7  # a standard error that is this share of its usual size is 0 but for rounding


class Terms(NamedTuple):
    values: Array
    errors: Array
    df: Array | None  # of their Wald statistics; None for the normal


def marginal_model(sample: Sample, x: Array, measure: Measure, terms: Array) -> Terms:
    """The estimates of the linear combinations `terms` of the coefficients.

    `x` is ``(2, M, p)``: the model's row for each test in each pattern. The sample's totals are
    ``(status, pattern, results)``. A term that is infinite or not determined is NaN. So is
    a standard error of 0, which says only that the tests never disagreed.
    """
    totals = sample.totals.reshape(2, -1, 4)
    masks = stack(measure.contrast).masks.reshape(2, 2, 2, 4)  # test, hit or miss, status, results
    hits, misses = masks[:, 0], masks[:, 1]
    outcomes = np.einsum("smc,otsc->tmo", totals, [misses, hits]).reshape(-1, 2)
    flat: Array = x.reshape(len(outcomes), -1)
    size = outcomes.sum(axis=1)
    risk = fit_logit(outcomes, flat)
    # Separated groups say nothing about the finite coefficients.
    used = (size > 0) & (risk.min(axis=1) > 0)
    if not used.any():
        return Terms(np.full(len(terms), np.nan), np.full(len(terms), np.nan), None)
    spanned, free = row_and_null_space(flat[used])
    flat = flat @ spanned
    start = np.linalg.lstsq(flat[used], np.log(risk[used]) @ [-1, 1], rcond=None)[0]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about its own sandwich, which is not used
        share, weights = outcomes[used, 1] / size[used], size[used] / size[used].sum()
        groups = np.arange(len(share)) // 1000  # they do not affect the estimates
        model = GEE(share, flat[used], groups, family=Binomial(), weights=weights, hasconst=False)
        fit = model.fit(start_params=start, ctol=1e-12)

    p = np.zeros(len(flat))
    p[used] = fit.fittedvalues
    information = flat.T * (size * p * (1 - p)) @ flat
    leverage = (terms @ spanned) @ np.linalg.solve(information, flat.T * used)
    residuals = hits[..., None] - (hits + misses)[..., None] * p.reshape(2, 1, 1, -1)
    gradient = np.einsum("qtm,tscm->qsmc", leverage.reshape(len(terms), 2, -1), residuals)
    gradient = gradient.reshape(len(terms), -1, 1)
    errors = np.sqrt((sample.covariance_factor(gradient) ** 2).sum(axis=(1, 2)))
    df = sample.dependence.df(sample.influence(gradient))
    if_unpaired = np.sqrt(leverage**2 @ (size * p * (1 - p)))
    errors[errors < _ROUNDING * if_unpaired] = np.nan
    unit = terms / np.abs(terms).max(axis=1, keepdims=True)
    known = np.where(np.abs(unit @ free).sum(axis=1) < 1e-8, 1, np.nan)
    values = known * (terms @ spanned @ fit.params)
    return Terms(values, known * errors, None if df is None else df[:, 0])
