"""Adjusted p-values, and the differences that the conclusion may state."""

import pytest
from known import COLORECTAL, FALSE_ALARM
from scipy.stats import chi2, norm
from statsmodels.stats.multitest import multipletests
from studies import lesions, quiet, study_of, words

from pyrmcpv import compare
from pyrmcpv._inference.multiplicity import ADJUSTMENTS

CONDITIONAL = ["sensitivity", "specificity"]


@quiet
def test_a_cross_check_gets_the_same_adjustment():
    # McNemar's p is 0.033 for 11 against 3, and twice that after Holm's step. Wald's is 0.01.
    result = compare([1, 11, 3, 0, 2, 10, 10, 40], measures=CONDITIONAL, method="wls")
    test = result.measures["sensitivity"]
    assert chi2.sf(64 / 14, 1) < 0.05 < 2 * chi2.sf(64 / 14, 1)
    assert (test.significant, test.confirmed) == (True, False)


def test_the_smallest_p_is_adjusted_even_if_the_others_are_not():
    result = compare([30, 12, 3, 5, 4, 5, 6, 60], measures=["sensitivity", "ppv"], adjust="none")
    assert result.pvalue == pytest.approx(2 * chi2.sf(81 / 15, 1))


def test_a_secondary_difference_needs_the_global_test_or_a_much_smaller_p():
    def conclusion(counts):
        return compare(counts, measures=["specificity"]).to_dict()["conclusion"]

    assert "lower sensitivity" not in conclusion([40, 14, 4, 5, 3, 5, 5, 90])  # its exact p is 0.03
    assert "lower sensitivity" in conclusion([40, 14, 4, 5, 3, 20, 5, 90])
    assert "lower sensitivity" in conclusion([40, 24, 4, 5, 3, 5, 5, 90])  # 0.0002


def test_an_adjusted_p_value_is_never_below_the_raw_one():
    result = compare([60, 25, 3, 12, 10, 14, 6, 170], measures=CONDITIONAL, adjust="fdr_tsbh")
    test = result.measures["specificity"]
    assert test.adjusted_pvalue == test.pvalue == pytest.approx(2 * norm.sf(8 / 20**0.5))
    assert "controls the false discovery rate" in words(result)


def test_the_methods_count_every_comparison():
    assert "These 6 p-values" in words(compare(study_of(lesions(0, 200, tests=3))))


@pytest.mark.parametrize("adjust", ["holm", "bonferroni", "sidak", "hommel", "fdr_bh", "fdr_by"])
@pytest.mark.parametrize("counts", [COLORECTAL, [30, 9, 5, 5, 4, 8, 5, 40], FALSE_ALARM])
def test_adjustments(adjust, counts):
    result = compare(counts, method="wls", adjust=adjust)
    expected = multipletests([result.ppv.pvalue, result.npv.pvalue], method=adjust)[1]
    assert [result.ppv.adjusted_pvalue, result.npv.adjusted_pvalue] == pytest.approx(expected)


def test_every_listed_adjustment_works():
    for adjust in ADJUSTMENTS:
        assert 0 < compare(COLORECTAL, adjust=adjust).npv.adjusted_pvalue < 1e-4
