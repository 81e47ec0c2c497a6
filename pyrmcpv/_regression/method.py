"""Sections 2 and 3: from the counts to the overall predictive values, their covariance and Q.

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
from .._inference.delta import Estimates, Model, Totals, estimate
from .._inference.distributions import quadratic_form, standardise
from .._inference.hypothesis import HypothesisTest, chi_square_test, z_test
from .._inference.kinds import Kind
from .._inference.measures import DIFFERENCES
from .._inference.sample import Sample
from .logistic import fitted_counts
from .problems import Problem, table_problems, with_problem


class Outcome(NamedTuple):
    """What one method makes of a batch of tables."""

    model: Totals  # the eight totals, with the covariance that the method gives them
    plain: Totals  # with one that needs no logistic model, unless the estimates themselves do
    differences: Estimates
    test: HypothesisTest  # the global test, which is NaN where there is a problem
    problem: Array
    fitted: Array | None = None  # the logistic model's expected counts, (8, M, B)


def regression_method(cells: Array) -> Outcome:
    """Equations 2 to 14. `RMCPV`, `compare` and the simulations all get Q from here."""
    pooled = cells.sum(axis=1)
    fitted = fitted_counts(cells)  # equations 7 and 11
    model = Model(pooled, np.sqrt(fitted.sum(axis=1)))  # equations 8 to 13, by the steps above
    differences = estimate(model, DIFFERENCES)  # equations 5 and 6, and the delta method
    test = global_wald(Kind.REGRESSION, differences)  # equation 14

    problem = with_problem(table_problems(cells), np.isnan(fitted[0, 0]), Problem.NO_CONVERGENCE)
    test, problem = where_estimable(test, problem, Problem.SINGULAR)
    return Outcome(model, Sample(pooled), differences, test, problem, fitted)


def global_wald(kind: Kind, differences: Estimates) -> HypothesisTest:
    """Equation 14: Q = d' V^-1 d, a chi-square on 2 df. It is NaN where V is singular.

    A study that has only one of the differences gets its z², on 1 df.
    """
    if len(differences.effects) == 2:
        q = quadratic_form(differences.effects, differences.covariance())
        return chi_square_test(kind, q, 2)
    (z,), (error,) = individual_wald(differences).statistic, differences.error()
    return chi_square_test(kind, np.where(error > 0, z, np.nan) ** 2, 1)


def individual_wald(differences: Estimates) -> HypothesisTest:
    """Equations 15 and 16: z = d / sqrt(Var(d)), for PPV and for NPV."""
    return z_test(Kind.WALD_Z, standardise(differences.effects, differences.error()))


def where_estimable(
    test: HypothesisTest, problem: Array, cause: Problem
) -> tuple[HypothesisTest, Array]:
    """Blank the test of each table that has a problem, and blame `cause` for any other blank."""
    problem = with_problem(problem, np.isnan(test.statistic), cause)
    test.statistic[problem > 0] = test.pvalue[problem > 0] = np.nan
    return test, problem
