"""Sections 2 and 3: the overall predictive values, and their covariance.

In pattern m, let phi_jkm be the risk of disease after the results j and k (equation 2), varphi_jkm
the chance of those results (equation 3), and gamma_m the pattern's share (equation 4). Then

    PPV1 = sum_km phi_1km varphi_1km gamma_m / sum_km varphi_1km gamma_m        (equation 5)

and the other three values are alike (equations 5 and 6). So each is a ratio of sums of the eight
totals n sum_m phi varphi gamma, and its variance is the delta method over those totals.

**Regression.** phi comes from the logistic model (equation 7), and varphi from the multinomial one
(equation 8). With the patterns as one factor, the multinomial model is saturated. It and gamma
(equation 13) are then together one multinomial over the 4M cells (T1, T2, X). Let a cell have n
patients and the fitted risk p. Let a be 1 in the cells that a value is about, N patients in all.

1. a is T1, T2 or one minus either, so it is in the column space of the logistic design X. The score
   equations then make each estimate the pooled proportion.
2. An estimate's gradient in the coefficients is X' W a / N, with W = n p (1 - p). As a is in the
   column space, the logistic part of the delta method is a' W b / (N N') for any two estimates.
3. Adding the multinomial part gives the pooled covariance of Appendix I, at the fitted counts.

**WLS** (equations 17 to 22) takes phi and varphi as the observed proportions. That gives the same
estimates, with the covariance of Appendix I at the observed counts: that of the `Sample` itself.

The fit keeps every pooled two-way margin, so the T1 x T2 term is the only way for the two methods
to differ. Main effects have no such short cut: see `main_effects`.
"""

from typing import NamedTuple

import numpy as np

from .._inference.cells import Array
from .._inference.delta import Model
from .logistic import fitted_counts


class Regression(NamedTuple):
    model: Model  # the eight totals, with their covariance
    fitted: Array  # the logistic model's expected counts, (8, M, B); NaN if it did not converge


def regression(cells: Array, pooled: Array) -> Regression:
    fitted = fitted_counts(cells)
    return Regression(Model(pooled, np.sqrt(fitted.sum(axis=1))), fitted)
