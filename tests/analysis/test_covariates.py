"""Differences by pattern, Simpson's paradox, and the adjusted odds ratios."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from known import CASS, COLORECTAL, MALARIA
from scipy.stats import norm
from statsmodels.genmod.families import Binomial
from studies import quiet

from pyrmcpv import InvalidInputError, ModelWarning, Study, compare, datasets

SIMPSON = [[40, 40, 0, 5, 8, 12, 0, 15], [2, 0, 10, 4, 10, 10, 40, 200]]
NUMBERS = ["estimate", "lower", "upper"]


@pytest.mark.parametrize("method", ["wls", "score"])
@pytest.mark.filterwarnings("ignore:The tests disagree on only")
def test_each_pattern_has_the_difference_of_its_own_study(method):
    table = compare(COLORECTAL, method=method).by_pattern()
    for i, counts in enumerate(COLORECTAL, 1):
        alone = compare(counts, method=method).confidence_intervals()
        for measure in ("PPV", "NPV"):
            found = table.loc[(f"Pattern: {i}", measure, "difference"), NUMBERS].tolist()
            assert found == pytest.approx(alone.loc[(measure, "difference"), NUMBERS].tolist())


def test_a_pattern_in_which_the_tests_never_disagree_keeps_a_wide_interval():
    row = (
        compare([MALARIA, [1, 0, 0, 0, 1, 0, 0, 1]])
        .by_pattern()
        .loc["Pattern: 2", "PPV", "difference"]
    )
    assert row.lower < -0.5 < 0.5 < row.upper


def test_two_patterns_are_compared_by_mover():
    table = compare(COLORECTAL).by_pattern()
    first, second = (table.loc[f"Pattern: {i}", "NPV", "difference"] for i in (1, 2))
    reach = np.hypot(first.estimate - first.lower, second.upper - second.estimate)
    z = (first.estimate - second.estimate) / reach * norm.isf(0.025)
    assert table.pvalue["All", "NPV", "homogeneity"] == pytest.approx(2 * norm.sf(z))


def test_large_patterns_give_cochrans_q():
    counts = 1000 * np.array(
        [[60, 9, 5, 8, 6, 7, 9, 90], [61, 9, 5, 8, 6, 7, 9, 88], [30, 5, 2, 4, 3, 3, 5, 45]]
    )
    table = compare(counts, method="score").by_pattern()
    rows = table.xs(("PPV", "difference"), level=[1, 2])
    weight = rows.standard_error**-2
    q = (weight * (rows.estimate - np.average(rows.estimate, weights=weight)) ** 2).sum()
    test = table.loc["All", "PPV", "homogeneity"]
    assert (test.statistic, test.df) == (pytest.approx(q, rel=0.01), 2)


def test_patterns_that_share_patients_are_correlated():
    rng = np.random.default_rng(1)
    ill = rng.random(4000) < 0.4
    left = pd.DataFrame({"d": ill, "patient": range(4000), "eye": "left"})
    left["a"], left["b"] = (ill ^ (rng.random(4000) < error) for error in (0.2, 0.25))
    right = left.assign(eye="right", a=left.a ^ (rng.random(4000) < 0.03))
    study = Study.from_data(
        pd.concat([left, right]),
        disease="d",
        tests=["a", "b"],
        covariates=["eye"],
        cluster="patient",
    )
    # Test b is the same in both eyes, so the question is whether a's PPV differs between them.
    paired = Study.from_data(left.assign(b=right.a), disease="d", tests=["a", "b"])
    found = compare(study).by_pattern().statistic["All", "PPV", "homogeneity"]
    assert found == pytest.approx(compare(paired, method="wls").ppv.statistic ** 2, rel=0.03)


def test_every_pattern_against_the_pooled_result():
    with pytest.warns(
        ModelWarning, match="Every subgroup points against the pooled result for PPV"
    ):
        result = compare(SIMPSON, method="score")
    differences = result.by_pattern().estimate.xs(("PPV", "difference"), level=[1, 2])
    assert result.ppv.difference > 0 > differences.max()
    assert "Simpson" in result.summary()
    assert "Simpson" not in compare(COLORECTAL).summary()


def test_adjusted_odds_ratios():
    # geepack's coefficients are those of FOBT, which is test 2.
    table = compare(datasets.colorectal()).adjusted()
    logs = table.xs("log odds ratio", level="term")
    assert logs.estimate.tolist() == pytest.approx([0.402556, 0.807278], abs=1e-6)
    assert logs.standard_error.tolist() == pytest.approx([0.321217, 0.210730], abs=1e-6)
    assert table.xs("odds ratio", level="term")[NUMBERS].to_numpy() == pytest.approx(
        np.exp(logs[NUMBERS].to_numpy())
    )
    extra = (
        compare(datasets.colorectal()).adjusted(interaction=True).xs("interaction", level="term")
    )
    assert extra.estimate.tolist() == pytest.approx([0.743337, 0.0588405], abs=1e-6)
    assert extra.standard_error.tolist() == pytest.approx([0.801608, 0.4533], abs=1e-6)


def test_adjusted_is_gee_on_a_row_for_each_result(patients):
    frame = patients.assign(age=np.random.default_rng(1).normal(60, 9, 168), pair=patients.Row // 2)
    study = Study.from_data(
        frame, disease="biopsy", tests=["fit", "fobt"], continuous=["age"], cluster="pair"
    )
    rows = frame.melt(["pair", "age", "Biopsy"], ["FIT", "FOBT"]).query("value == 'negative'")
    rows = rows.assign(
        correct=1.0 * (rows.Biopsy == "negative"), first=1.0 * (rows.variable == "FIT")
    )
    fit = smf.gee("correct ~ first + age", "pair", rows, family=Binomial()).fit()
    row = compare(study).adjusted().loc["NPV", "log odds ratio"]
    assert [row.estimate, row.standard_error] == pytest.approx(
        [fit.params["first"], fit.bse["first"]]
    )


def test_separation_gets_a_message():
    result = compare([[30, 10, 2, 5, 0, 0, 3, 40], [20, 5, 1, 4, 0, 0, 2, 30]], method="score")
    with pytest.warns(ModelWarning, match=r"no adjusted odds ratio for PPV.*separation"):
        table = result.adjusted()
    assert table.estimate.isna().tolist() == [True, True, False, False]
    with pytest.raises(InvalidInputError, match="nothing to adjust for"):
        compare(MALARIA).adjusted()


def test_an_adjusted_odds_ratio_that_a_few_controls_decide():
    # The tests have three false positives and four, and each weighs as much as 99 cases.
    result = compare([[23, 4, 1, 2, 0, 0, 2, 28], [18, 3, 4, 5, 1, 2, 1, 26]], prevalence=0.01)
    with pytest.warns(ModelWarning, match="odds ratio finds .* PPV .* does not confirm"):
        row = result.adjusted().loc["PPV", "odds ratio"]
    assert (row.pvalue < 0.05, row.verdict) == (True, "unconfirmed")


def test_homogeneity_that_rests_on_tiny_subgroups_is_unconfirmed():
    tiny = [[0, 2, 0, 0, 0, 0, 0, 9], [0, 0, 2, 0, 0, 0, 0, 9]] * 2
    result = compare([CASS, CASS, *tiny], method="wls", measures=["sensitivity"])
    with pytest.warns(ModelWarning, match="varies between subgroups .* not without the subgroups"):
        row = result.by_pattern().loc[("All", "Sensitivity", "homogeneity")]
    assert (row.pvalue < 0.05, row.verdict) == (True, "unconfirmed")
    with pytest.warns(ModelWarning):
        assert "varies between subgroups" not in result.to_dict()["conclusion"]


def test_simpsons_paradox_names_the_right_test():
    # The PPVs are 82/122 and 52/110 overall, but 80/100 and 40/48, then 2/22 and 12/62.
    with pytest.warns(
        ModelWarning, match="Test 1 has the higher PPV over all patients, but Test 2"
    ):
        compare([[40, 40, 0, 5, 8, 12, 0, 15], [2, 0, 10, 4, 10, 10, 40, 200]], method="score")


@quiet
def test_an_odds_ratio_is_not_confirmed_by_a_difference_in_the_other_direction():
    result = compare([[18, 74, 0, 4, 0, 6, 0, 18], [2, 0, 11, 6, 3, 9, 13, 54]], method="score")
    odds = result.adjusted().loc["PPV", "odds ratio"]
    assert odds.estimate < 1 < 1 + result.ppv.difference
    assert max(odds.pvalue, result.ppv.pvalue) < 0.05
    assert odds.verdict == "unconfirmed"


@quiet
@pytest.mark.parametrize("rows", [1, 3])
@pytest.mark.parametrize("seed", range(5))
def test_rounding_error_gives_no_pvalue_to_tests_that_never_disagree(seed, rows):
    rng = np.random.default_rng(seed)
    ill = rng.random(600) < 0.5
    first = rng.random(600) < np.where(ill, 0.6, 0.2)
    second = np.where(ill, rng.random(600) < 0.85, first)
    options = {"cluster": np.arange(600) // rows} if rows > 1 else {}
    covariates = {"site": rng.integers(3, size=600)}
    study = Study.from_arrays(ill, {"A": first, "B": second}, covariates=covariates, **options)
    table = compare(study, measures=["sensitivity", "specificity"]).adjusted()
    agreed = table.loc["Specificity", "odds ratio"]
    assert agreed.estimate == pytest.approx(1)
    assert agreed[["lower", "upper", "pvalue"]].isna().all()
    assert "never disagree" in agreed.note
    assert table.loc["Sensitivity", "odds ratio"].upper < 1


@quiet
def test_one_disagreement_among_very_many_still_has_a_standard_error():
    """With no effect of the covariate, it is that of the unadjusted log odds ratio."""
    n = 10**6
    counts = [[60, 10, 20, 10, n, 1, 0, n]] * 2
    table = compare(Study(counts), measures=["specificity"]).adjusted()
    error = table.loc["Specificity", "log odds ratio"].standard_error
    assert error == pytest.approx(np.sqrt(2) / (4 * n * 0.25), rel=1e-3)
