"""Intervals, regions, one-sided tests and the further tables."""

import numpy as np
import pytest
from known import COLORECTAL, FALSE_ALARM, MALARIA, predictive_values
from scipy.optimize import brentq
from scipy.stats import binomtest, chi2, norm
from statsmodels.stats.proportion import confint_proportions_2indep
from statsmodels.tools.numdiff import approx_fprime

from pyrmcpv import InvalidInputError, ModelWarning, NotEstimableError, compare, datasets

LIMITS = ["lower", "upper"]


def wilson(hits, size, level=0.95):
    return np.array(binomtest(hits, size).proportion_ci(level, method="wilson"))


def limits(table, *key):
    return table.loc[key, LIMITS].to_numpy(float).ravel()


@pytest.mark.parametrize("level", [0.9, 0.99])
def test_wilson_limits(level):
    table = compare(COLORECTAL).confidence_intervals(level=level)
    assert limits(table, "PPV", "test1") == pytest.approx(wilson(86, 91, level))
    assert limits(table, "NPV", "test2") == pytest.approx(wilson(62, 93, level))


def test_no_interval_collapses_at_100_percent():
    result = compare([30, 20, 1, 5, 0, 0, 0, 40], method="exact")
    table = result.confidence_intervals()
    first, second = wilson(50, 50)[0], wilson(31, 31)[0]
    assert limits(table, "PPV", "test1").tolist() == [pytest.approx(first), 1]
    assert limits(table, "PPV", "difference") == pytest.approx([first - 1, 1 - second])
    assert limits(table, "PPV", "ratio") == pytest.approx([first, 1 / second])
    assert result.at_prevalence(0.1).lower["PPV", "test1"] < 0.9
    with pytest.raises(NotEstimableError, match="no joint region"):
        result.confidence_region()


def test_mover_is_newcombes_interval_when_the_groups_do_not_overlap():
    table = compare([0, 25, 14, 5, 0, 6, 11, 40], method="wls").confidence_intervals()
    expected = confint_proportions_2indep(25, 31, 14, 25, method="newcomb")
    assert limits(table, "PPV", "difference") == pytest.approx(expected)


def test_mover_with_correlation_solves_its_defining_equation():
    wls = compare(COLORECTAL, method="wls")
    rho = wls.covariance[1, 3] / wls.standard_errors[1] / wls.standard_errors[3]
    first, second = 63 / 77, 62 / 93
    (down1, up1), (down2, up2) = abs(wilson(63, 77) - first), abs(wilson(62, 93) - second)

    def reach(a, b):
        return np.sqrt(a * a + b * b - 2 * rho * a * b)

    table = compare(COLORECTAL).confidence_intervals()  # model-free, even after regression
    expected = [first - second - reach(down1, up2), first - second + reach(up1, down2)]
    assert limits(table, "NPV", "difference") == pytest.approx(expected)
    lower = brentq(lambda t: first - t * second - reach(down1, t * up2), 0.5, 2)
    upper = brentq(lambda t: first - t * second + reach(up1, t * down2), 0.5, 2)
    assert limits(table, "NPV", "ratio") == pytest.approx([lower, upper])


def test_wald_limits():
    with pytest.warns(ModelWarning, match="shorter than the score interval"):
        table = compare(COLORECTAL).confidence_intervals(interval="wald")
    difference, z = 63 / 77 - 62 / 93, np.array([-1, 1]) * norm.ppf(0.975)
    assert limits(table, "NPV", "difference") == pytest.approx(difference * (1 + z / 4.25496431))
    with pytest.warns(ModelWarning, match="shorter than the score interval"):
        table = compare(COLORECTAL, method="wls").confidence_intervals(interval="wald")
    expected = np.exp(z * 0.05233163013697) / 0.8148148148148  # DTComPair's ratio and error
    assert limits(table, "NPV", "ratio") == pytest.approx(expected)


@pytest.mark.filterwarnings("ignore::pyrmcpv.ModelWarning")
def test_the_region_is_dual_to_the_global_test():
    result = compare(FALSE_ALARM)
    assert result.confidence_region().contains(0, 0)
    assert not result.confidence_region(interval="wald").contains(0, 0)
    assert not result.confidence_region(level=1 - 1.01 * result.wls.pvalue).contains(0, 0)
    assert result.confidence_region(level=1 - 0.99 * result.wls.pvalue).contains(0, 0)
    region = result.confidence_region()
    offsets = region.boundary() - region.center
    distances = (offsets @ np.linalg.inv(region.covariance) * offsets).sum(axis=1)
    assert distances == pytest.approx(np.full(200, chi2.ppf(0.95, 2)))


def test_the_region_of_a_small_group_warns():
    with pytest.warns(ModelWarning, match="only 49 patients"):
        compare([30, 10, 4, 5, 4, 9, 8, 400]).confidence_region()


def test_one_sided_and_non_inferiority():
    result = compare(COLORECTAL)
    assert result.one_sided().pvalue["PPV"] == pytest.approx(norm.sf(1.09766956))
    assert result.one_sided(alternative="less").pvalue["PPV"] == pytest.approx(norm.cdf(1.09766956))
    difference = 86 / 91 - 69 / 75
    error = difference / 1.09766956
    table = result.one_sided(margin=0.05)
    assert table.pvalue["PPV"] == pytest.approx(norm.sf((difference + 0.05) / error))
    assert table.level["PPV"] == pytest.approx(0.9)
    table = result.one_sided(margin=0.1, alternative="less")
    assert table.pvalue["PPV"] == pytest.approx(norm.cdf((difference - 0.1) / error))
    assert table.note["PPV"].startswith("Test 2's PPV is shown to be non-inferior to Test 1's")
    assert "is not shown" in table.note["NPV"]
    with pytest.raises(InvalidInputError, match="percentage points"):
        result.one_sided(margin=5)


def test_a_one_sided_test_warns_if_the_limit_does_not_bear_it_out():
    with pytest.warns(ModelWarning, match="PPV .* by a margin of 0.07 .* limit does not confirm"):
        compare(COLORECTAL).one_sided(margin=0.07, alternative="less")


def test_by_pattern():
    table = compare(datasets.colorectal()).by_pattern()
    row = table.loc[("Diabetes: no", "NPV", "test1")]
    assert (row.n, row.estimate) == (32, 28 / 32)
    assert row[LIMITS].tolist() == pytest.approx(wilson(28, 32))
    table = compare([MALARIA, [0, 0, 3, 1, 0, 0, 1, 9]]).by_pattern()
    assert "count is 0" in table.note["Pattern: 2", "PPV", "test1"]


def test_at_prevalence():
    cells = np.array(MALARIA, dtype=float)

    def bayes(x):
        return predictive_values(np.r_[0.02 * x[:4] / x[:4].sum(), 0.98 * x[4:] / x[4:].sum()])

    result = compare(MALARIA)
    table = result.at_prevalence(0.02)
    keys = [(measure, term) for term in ("test1", "test2") for measure in ("PPV", "NPV")]
    assert table.estimate[keys].to_numpy() == pytest.approx(bayes(cells))
    jacobian = approx_fprime(cells, bayes, centered=True)
    jacobian = np.vstack([jacobian, jacobian[:2] - jacobian[2:]])
    sigma = np.diag(cells) - np.outer(cells, cells) / 300
    keys += [("PPV", "difference"), ("NPV", "difference")]
    errors = np.sqrt(np.diag(jacobian @ sigma @ jacobian.T))
    assert table.standard_error[keys].to_numpy() == pytest.approx(errors)
    odds = limits(result.accuracy(), "LR-", "test2")[::-1] * 0.02 / 0.98
    assert limits(table, "NPV", "test2") == pytest.approx(1 / (1 + odds))


@pytest.mark.filterwarnings("ignore:The global test")  # these tests are close to chance
@pytest.mark.filterwarnings("ignore:The Wald test finds .* the score test does not confirm")
def test_sensitivities_differ_by_newcombes_paired_interval():
    # Nobody healthy is discordant, where an uncorrected correlation of 1 would leave no width.
    table = compare([20, 12, 2, 16, 10, 0, 0, 10], method="exact").accuracy()
    for name, (e, f, g, h) in {
        "Sensitivity": (20, 12, 2, 16),
        "Specificity": (10, 0, 0, 10),
    }.items():
        n = e + f + g + h
        phi = (e * h - f * g - n / 2) / np.sqrt((e + f) * (g + h) * (e + g) * (f + h))
        first, second = (abs(wilson(k, n) - k / n) for k in (e + f, e + g))
        reach = np.sqrt(first**2 + second[::-1] ** 2 - 2 * phi * first * second[::-1])
        assert limits(table, name, "difference") == pytest.approx((f - g) / n + reach * [-1, 1])


def test_accuracy_intervals():
    table = compare(MALARIA).accuracy()
    assert limits(table, "Prevalence", "all") == pytest.approx(wilson(89, 300))
    assert limits(table, "Specificity", "test2") == pytest.approx(wilson(182, 211))
    assert table.pvalue["Specificity", "difference"] == pytest.approx(chi2.sf(21.16, 1))
    down, up = 41 / 89 - wilson(41, 89)[0], wilson(6, 211)[1] - 6 / 211
    lower = brentq(lambda t: 41 / 89 - t * 6 / 211 - np.hypot(down, t * up), 1, 16)
    assert table.lower["LR+", "test1"] == pytest.approx(lower)
    expected = confint_proportions_2indep(41, 89, 6, 211, compare="ratio", method="log")
    assert limits(compare(MALARIA).accuracy(interval="wald"), "LR+", "test1") == pytest.approx(
        expected
    )
