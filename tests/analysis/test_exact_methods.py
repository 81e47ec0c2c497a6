"""The exact McNemar test and Clopper-Pearson limits."""

import pandas as pd
import pytest
from known import CASE_CONTROL
from scipy.stats import beta, binomtest
from studies import ASAH, lesions, rows_of, study_of, words

from pyrmcpv import InvalidInputError, Study, compare

FOUR_TO_NONE = [30, 4, 0, 6, 3, 4, 4, 60]
FIT = Study([86, 14, 5, 63], tests=["FIT"])


def test_the_usual_names_and_the_exact_p_value():
    result = compare(FOUR_TO_NONE, measures=["sensitivity"])
    assert rows_of(result, "overall").exact_pvalue["Sensitivity", "difference"] == pytest.approx(
        2 / 2**4
    )
    assert result.confirmed
    assert "(p = 0.046), but the exact test does not (p = 0.13)" in result.to_dict()["conclusion"]
    for name in ("by McNemar's test", "Tango's (Tango 1998)", "Wilson's (Wilson 1927)"):
        assert name in words(result)
    assert "exact test does not" not in words(
        compare([30, 14, 0, 6, 3, 4, 4, 60], measures=["sensitivity"])
    )


@pytest.mark.parametrize(
    ("measure", "first", "second"),
    [("sensitivity", 7, 1), ("specificity", 9, 2), ("accuracy", 16, 3)],
)
def test_the_exact_mcnemar_test(measure, first, second):
    result = compare([30, 7, 1, 6, 3, 2, 9, 60], measures=[measure], method="exact")
    expected = binomtest(first, first + second).pvalue
    assert (result.pvalue, result.measures[measure].pvalue) == pytest.approx((expected, expected))
    assert "the exact McNemar test" in words(result)


def test_clopper_pearson_limits():
    table = compare(FIT).accuracy(interval="exact")
    limits = table.loc[("Sensitivity", "test1"), ["lower", "upper"]].tolist()
    assert limits == pytest.approx([0.776272, 0.921295], abs=1e-6)
    result = compare([30, 4, 0, 0, 0, 4, 4, 60], method="score")
    exact, score = result.to_frame(interval="exact"), result.to_frame()
    for row in exact[exact.n.notna()].itertuples():
        assert (row.lower, row.upper) == pytest.approx(
            binomtest(row.numerator, row.n).proportion_ci()
        )
    pd.testing.assert_frame_equal(exact[exact.n.isna()], score[score.n.isna()])


def test_exact_methods_are_refused_where_counts_are_not_plain():
    study = study_of(lesions(0), cluster="patient")
    with pytest.raises(InvalidInputError, match="several rows a patient"):
        compare(study, measures=["sensitivity"], method="exact")
    with pytest.raises(InvalidInputError, match="several rows a patient"):
        compare(study).summary(interval="exact")
    with pytest.raises(InvalidInputError, match="unweighted accuracy"):
        compare(CASE_CONTROL, prevalence=0.1, measures=["accuracy"], method="exact")


def test_exact_limits_for_three_tests():
    found = compare(ASAH, measures=["sensitivity"]).confidence_intervals(interval="exact")
    row = found.iloc[0]  # s100b is positive in 26 of the 41
    assert (row.numerator, row.n, row.interval) == (26, 41, "Clopper-Pearson")
    assert row.lower == pytest.approx(beta.ppf(0.025, 26, 16))
