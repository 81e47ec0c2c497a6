"""The regression method done the long way: statsmodels on patients, and 80-digit arithmetic."""

from itertools import product

import mpmath
import numpy as np
import pytest
import statsmodels.api as sm
from known import COLORECTAL, predictive_values
from scipy.linalg import block_diag
from scipy.optimize import linprog
from scipy.special import expit, softmax
from statsmodels.tools.numdiff import approx_fprime

from pyrmcpv import InvalidInputError, NotEstimableError, Study, compare, compare_many
from pyrmcpv._regression.separation import separated

pytestmark = pytest.mark.filterwarnings("ignore::pyrmcpv.ModelWarning")
RESULTS = np.array([[1, 1], [1, 0], [0, 1], [0, 0]])


def section_2(counts, design):
    """Both models fitted to one row a patient, and the delta method by finite differences."""
    pattern, cell = np.divmod(np.repeat(np.arange(counts.size), counts.ravel()), 8)
    x = np.hstack([design[pattern], RESULTS[cell % 4]])
    logistic = sm.GLM(1.0 * (cell < 4), x, family=sm.families.Binomial()).fit(tol=1e-13)
    multinomial = sm.MNLogit(cell % 4, design[pattern]).fit(disp=False, tol=1e-12)
    gamma, k = counts.sum(axis=1) / counts.sum(), design.shape[1]

    def theta(parameters):
        beta, alpha, weights = np.split(parameters, [k + 2, 4 * k + 2])
        risk = expit((design @ beta[:k])[:, None] + RESULTS @ beta[k:])
        joint = softmax(np.pad(design @ alpha.reshape(3, k).T, ((0, 0), (1, 0))), axis=1)
        joint *= weights[:, None]
        return predictive_values(np.hstack([risk * joint, (1 - risk) * joint]).sum(axis=0))

    fitted = np.concatenate([logistic.params, multinomial.params.T.ravel(), gamma])
    weights = (np.diag(gamma) - np.outer(gamma, gamma)) / counts.sum()
    sigma = block_diag(logistic.cov_params(), multinomial.cov_params(), weights)
    jacobian = approx_fprime(fitted, theta, centered=True)
    interaction = (cell % 4 == 0)[:, None] * 1.0
    return theta(fitted), jacobian @ sigma @ jacobian.T, logistic, interaction


def check(result, counts, design):
    estimates, covariance, logistic, interaction = section_2(counts, design)
    assert result.estimates == pytest.approx(estimates, abs=1e-7)
    assert result.covariance == pytest.approx(covariance, abs=1e-6 * covariance.max())
    psi = np.array([[1, 0, -1, 0], [0, 1, 0, -1]])
    q = psi @ estimates @ np.linalg.solve(psi @ covariance @ psi.T, psi @ estimates)
    assert result.statistic == pytest.approx(q, rel=1e-5)
    statistic, pvalue = (
        np.ravel(logistic.score_test(exog_extra=interaction)[0])[0],
        result.fit.pvalue,
    )
    assert result.fit.statistic == pytest.approx(statistic, rel=1e-5)
    assert pvalue == pytest.approx(
        float(mpmath.gammainc(0.5, statistic / 2, regularized=True)), rel=1e-4
    )
    order = [0, -2, -1, *range(1, design.shape[1])]
    table = result.coefficients()
    assert table.estimate.to_numpy() == pytest.approx(logistic.params[order], rel=1e-6)
    assert table.standard_error.to_numpy() == pytest.approx(logistic.bse[order], rel=1e-6)
    assert table.pvalue.to_numpy() == pytest.approx(logistic.pvalues[order], rel=1e-4)


@pytest.mark.parametrize("patterns", [1, 2, 3, 6])
@pytest.mark.parametrize("seed", range(3))
def test_one_factor(patterns, seed):
    counts = np.random.default_rng(seed).integers(1, 60, (patterns, 8))
    design = np.eye(patterns)
    design[:, 0] = 1
    check(compare(counts), counts, design)


def test_colorectal():
    check(compare(COLORECTAL), np.array(COLORECTAL), np.array([[1, 0], [1, 1]]))


def test_main_effects():
    counts = np.random.default_rng(5).integers(1, 40, (6, 8))
    sex, site = np.array(list(product(range(2), range(3)))).T
    study = Study(counts, covariates={"I(1/0) ~ sex": sex, "site": site})
    result = compare(study, main_effects=True)
    check(result, counts, np.column_stack([np.ones(6), sex, site == 1, site == 2]))
    assert result.coefficients().index[3] == "I(1/0) ~ sex: 1"
    assert result.statistic != pytest.approx(compare(study).statistic)


def test_continuous_covariate():
    rng = np.random.default_rng(6)
    counts, dose = rng.multinomial(6, [0.125] * 8, 70), rng.normal(5, 2, 70)
    result = compare(Study(counts, covariates={"dose": dose}, continuous=["dose"]))
    check(result, counts, np.column_stack([np.ones(70), dose]))
    rescaled = Study(counts, covariates={"dose": 1e6 * dose + 1e12}, continuous=["dose"])
    assert compare(rescaled).statistic == pytest.approx(result.statistic, rel=1e-6)


def test_main_effects_of_one_factor_reach_the_same_limits():
    rng = np.random.default_rng(8)
    for _ in range(80):
        counts = rng.multinomial(rng.integers(8, 200), rng.dirichlet([0.4] * 16)).reshape(2, 8)
        expected = compare_many([counts]).statistic[0]
        if np.isnan(expected):
            with pytest.raises(NotEstimableError):
                compare(counts, main_effects=True)
        else:
            found = compare(counts, main_effects=True).statistic
            assert found == pytest.approx(expected, rel=1e-5, abs=1e-5)


def test_main_effects_refuse_a_risk_that_the_data_leave_open():
    # Test 1 has no false positives, so its slope runs to +infinity. Doses -1 and 1 have only one
    # status each, so the dose's slope does too. The risk of a positive at dose -1 is then the
    # difference of two infinities, and the multinomial model does expect such patients.
    counts = [[0, 0, 0, 0, 0, 0, 4, 9], [20, 9, 3, 2, 0, 0, 6, 30], [5, 4, 3, 6, 0, 0, 0, 0]]
    with pytest.raises(NotEstimableError, match="says nothing about"):
        compare(Study(counts, covariates={"dose": [-1, 0, 1]}, continuous=["dose"]))


def test_coefficients_that_diverge_are_blank_and_explained():
    table = compare([[30, 10, 0, 5, 0, 0, 3, 40], [20, 5, 1, 4, 0, 0, 2, 30]]).coefficients()
    assert table.estimate.isna().tolist() == [False, True, False, False]
    assert "separation" in table.note["Test 1"]
    with pytest.raises(InvalidInputError, match="logistic model"):
        compare(COLORECTAL, method="wls").coefficients()


def test_separation_agrees_with_linear_programming():
    rng = np.random.default_rng(9)
    for _ in range(300):
        patterns = rng.integers(1, 4)
        occupied = rng.random((8, patterns)) < rng.uniform(0.25, 0.7)
        x = np.hstack([np.tile(np.eye(patterns), (4, 1)), np.repeat(RESULTS, patterns, axis=0)])
        rows = np.vstack([x, -x])[occupied.ravel()]
        if not (size := len(rows)):
            continue
        # Push as many people as possible to the right side by a margin t <= 1, and none wrong.
        costs = [0] * x.shape[1] + [-1] * size
        bounds = [(None, None)] * x.shape[1] + [(0, 1)] * size
        best = linprog(costs, np.hstack([-rows, np.eye(size)]), np.zeros(size), bounds=bounds)
        found = np.tile(separated(1.0 * occupied[..., None])[..., 0], (2, 1))
        assert found[occupied].tolist() == (best.x[-size:] > 0.5).tolist()


def precise_statistic(counts):
    """Section 2 with a vanishing count added to every cell, so that nothing is separated."""
    patterns = len(counts)
    s, r = (
        [mpmath.mpf(int(k)) + mpmath.mpf(10) ** -45 for k in half.ravel()]
        for half in np.hsplit(counts, 2)
    )
    design = np.hstack([np.repeat(np.eye(patterns), 4, axis=0), np.tile(RESULTS, (patterns, 1))])
    x, beta = mpmath.matrix(design.tolist()), mpmath.zeros(patterns + 2, 1)
    s, n = np.array(s), np.add(s, r)
    for _ in range(1000):
        p = np.array([1 / (1 + mpmath.exp(-eta)) for eta in x * beta])
        inverse = (x.T * mpmath.diag(list(n * p * (1 - p))) * x) ** -1
        step = inverse * x.T * mpmath.matrix(list(s - n * p))
        beta += step / max(1, mpmath.norm(x * step, "inf") / 1.5)
        if mpmath.norm(step) < 1e-25:
            break
    else:
        pytest.fail("the reference did not converge")
    difference, by_beta, by_cell = [], [], []
    for positive in (1, 0):
        parts = []
        for test in (0, 1):
            inside = (design[:, patterns + test] == positive).astype(int)
            correct, size = p if positive else 1 - p, sum(n * inside)
            value = sum(n * inside * correct) / size
            slope = (2 * positive - 1) * inside * n * p * (1 - p) / size
            parts.append((value, slope, inside * (correct - value) / size))
        for collected, first, second in zip((difference, by_beta, by_cell), *parts, strict=True):
            collected.append(first - second)
    by_beta, by_cell = mpmath.matrix(np.array(by_beta)) * x, mpmath.matrix(np.array(by_cell))
    variance = by_beta * inverse * by_beta.T + by_cell * mpmath.diag(list(n)) * by_cell.T
    return float((mpmath.matrix([difference]) * variance**-1 * mpmath.matrix(difference))[0])


def test_counts_of_very_different_sizes_lose_no_accuracy():
    rng = np.random.default_rng(10)
    tables = np.floor(10 ** rng.uniform(0, 7.7, (40, 2, 8))) * (rng.random((40, 2, 8)) < 0.75)
    near_one = [[9 * 10**8, 1, 0, 5, 1, 0, 0, 9], [7, 2, 0, 4, 0, 0, 0, 6]]
    tables = np.vstack([tables, [near_one]])
    batch = compare_many(tables)
    assert batch.estimable.all()
    with mpmath.workdps(160):
        expected = list(map(precise_statistic, tables))
    assert batch.statistic == pytest.approx(expected, rel=1e-6)
