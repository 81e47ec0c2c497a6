"""A finding is stated only if it holds."""

from itertools import product

import numpy as np
import pytest
import statsmodels.api as sm
from known import CASE_CONTROL, COLORECTAL, MALARIA

from pyrmcpv import RMCPV, ModelWarning, NotEstimableError, Study, compare

PPV_OF_100 = [6, 54, 2, 20, 0, 8, 0, 40]
AT_CHANCE = [20, 20, 0, 20, 20, 20, 0, 20]


def conclusion(result, **options):
    return result.to_dict(**options)["conclusion"]


@pytest.mark.parametrize("method", ["regression", "wls", "wu", "exact", "score"])
@pytest.mark.parametrize("individual", ["wald", "ratio", "leisenring"])
def test_a_wald_finding_that_kosinski_does_not_confirm(method, individual):
    with pytest.warns(ModelWarning, match="difference in PPV .* Kosinski's test does not confirm"):
        result = compare(PPV_OF_100, method=method, individual=individual)
    assert (result.ppv.significant, result.ppv.confirmed) == (True, False)
    assert result.npv.confirmed
    assert "positive predictive value is unconfirmed" in conclusion(result)
    assert "has the higher positive" not in conclusion(result)
    assert "Test 1 has the higher negative" in conclusion(result)
    assert "disagree for PPV" in " ".join(result.summary().split())


def test_rmcpv_warns_and_prints_as_before(capsys):
    with pytest.warns(ModelWarning, match="Kosinski"):
        RMCPV(*[count // 2 for count in PPV_OF_100] * 2)
    assert "Test 2 has the higher positive predictive value." in capsys.readouterr().out


def test_no_line_says_disagree_when_none_does():
    assert "disagree" not in compare(COLORECTAL, method="wls").summary()


@pytest.mark.parametrize("method", ["wu", "exact"])
@pytest.mark.filterwarnings("ignore:These counts look like two")  # they are exactly at chance
def test_a_rejection_that_is_about_accuracy_only(method):
    with pytest.warns(ModelWarning, match="sensitivity or specificity only"):
        result = compare(AT_CHANCE, method=method)
    assert (result.significant, result.confirmed) == (True, False)
    assert "is unconfirmed" in conclusion(result)
    assert compare(MALARIA, method=method).confirmed


@pytest.mark.parametrize(
    ("counts", "cause"),
    [
        ([45, 8, 1, 6, 0, 0, 0, 240], "both PPVs are 100%"),
        ([45, 0, 0, 0, 3, 20, 9, 240], "both NPVs are 100%"),
        ([0, 15, 6, 0, 0, 4, 12, 0], "the tests never agree"),
    ],
)
@pytest.mark.filterwarnings("ignore:Nobody is negative")
def test_a_singular_covariance_is_explained_and_its_advice_works(counts, cause):
    with pytest.raises(NotEstimableError, match=f'{cause}. Use .*method="score"'):
        compare(counts)
    assert 0 < compare(counts, method="score").pvalue < 1


@pytest.mark.parametrize("method", ["regression", "score"])
@pytest.mark.filterwarnings("ignore:A useless test")
def test_non_inferiority_at_a_stated_prevalence(method):
    result = compare(CASE_CONTROL, method=method)
    frame = result.to_frame(prevalence=0.02, margin=0.05)
    rows = frame[(frame.table == "one-sided") & (frame.measure == "PPV")]
    assert rows.verdict.tolist() == ["shown", "not shown"]
    assert rows.estimate.iloc[1] == pytest.approx(0.2794118 - 0.4122939, abs=1e-7)
    assert "own prevalence of 50%" in rows.note.iloc[0]
    assert "a prevalence of 2%" in rows.note.iloc[1]
    assert result.one_sided(margin=0.05, prevalence=0.02).pvalue["PPV"] == rows.pvalue.iloc[1]


@pytest.mark.parametrize("method", ["regression", "wls"])
def test_a_wald_finding_between_tests_at_chance(method):
    counts = [0, 0, 4, 9, 2, 10, 60, 100]
    rows = np.repeat(list(product([1, 0], repeat=3)), counts, axis=0)
    fit = sm.OLS(rows[:, 0], sm.add_constant(rows[:, 1:])).fit()
    chance = f"{np.exp(-len(rows) * fit.rsquared / 2):.4f}"
    with pytest.warns(ModelWarning) as caught:
        result = compare(counts, method=method)
    assert any(f"better than chance (p = {chance})" in str(w.message) for w in caught)
    assert (result.significant, result.confirmed) == (True, False)


def test_a_margin_that_a_coin_would_meet():
    result = compare([20, 0, 25, 5, 100, 50, 200, 9600], method="score")
    # The prevalence is 50 in 10,000, and test 2's NPV is 9650 / 9655.
    with pytest.warns(ModelWarning, match=r"margin for NPV.*has 99.5%, against Test 2's 99.95%"):
        assert result.one_sided(margin=0.05).verdict["NPV"] == "shown"
    assert result.one_sided(margin=0.004).verdict["NPV"] == "shown"


@pytest.mark.filterwarnings("ignore:A useless test")
def test_a_one_sided_finding_that_a_few_false_positives_decide():
    # Drawn from specificities of 95% and 98%, whose PPVs differ by exactly this margin.
    result = compare([73, 13, 7, 7, 1, 2, 3, 94], prevalence=0.02, alpha=0.025)
    with pytest.warns(ModelWarning, match=r"PPV .* borderline: the likelihood ratio test"):
        assert result.one_sided(margin=0.2033).verdict["PPV"] == "shown"


def test_a_wald_test_of_accuracy_that_the_score_test_does_not_confirm():
    counts = [18, 11, 2, 7, 3, 0, 1, 48]
    with pytest.warns(
        ModelWarning, match=r"Wald test finds .* LR\+ .* score test does not confirm"
    ):
        row = compare(counts, method="exact").accuracy().loc["LR+", "ratio"]
    assert row.pvalue < 0.05 < compare(counts, method="score").ppv.pvalue
    assert row.verdict == "unconfirmed"


@pytest.mark.parametrize(
    ("individual", "expected"),
    [
        # Both PPVs are 90%, one of them in 20 patients.
        ("leisenring", [18, 0, 54, 3, 2, 0, 6, 67]),
        # Both are 4%, and one or two patients have the disease.
        ("kosinski", [0.5, 0.5, 0, 0.4, 5, 19, 7, 9]),
        # Both NPVs are 98%, one of them in 34 patients.
        ("wald", [2.7, 0, 3.15, 0.65, 23, 1, 145, 33]),
    ],
)
@pytest.mark.filterwarnings("ignore::pyrmcpv.ModelWarning")
def test_small_pvalues_with_no_warning_are_rare_in_sparse_tables(individual, expected):
    size, small, silent = round(sum(expected)), [], []
    for counts in np.random.default_rng(0).multinomial(
        size, np.divide(expected, sum(expected)), 400
    ):
        try:
            result = compare(counts, method="score", individual=individual)
        except NotEstimableError:
            continue
        small.append((result.npv if individual == "wald" else result.ppv).pvalue < 0.05)
        silent.append(small[-1] and not result.to_dict()["warnings"])
    assert np.mean(small) > 0.08
    assert np.mean(silent) <= 0.065


@pytest.mark.parametrize("output", ["summary", "to_frame", "confidence_intervals"])
def test_a_mover_interval_that_is_too_short_in_a_small_study(output):
    # Three are diseased. MOVER's lower limit for the NPVs is above 0, and the score's is below.
    result = compare([1, 0, 1, 1, 2, 0, 43, 6])
    with pytest.warns(ModelWarning, match="difference in .*NPV is much shorter"):
        getattr(result, output)()


@pytest.mark.filterwarnings("ignore::pyrmcpv.ModelWarning")
@pytest.mark.parametrize("interval", ["wald", "mover", "score"])
def test_the_further_measures_intervals_with_five_verified_cases(interval):
    study = Study([1, 0, 3, 1, 9, 4, 70, 28], unverified=[3, 2, 40, 65])
    result = compare(study, measures=["specificity"], method="wls")
    warned = " ".join(result.to_dict(interval=interval)["warnings"])
    assert ("PPV and NPV rest on fewer than 10 patients" in warned) == (interval != "score")


def test_a_wald_interval_that_is_too_short():
    with pytest.warns(ModelWarning, match="difference in PPV is much shorter"):
        compare([400, 90, 60, 50, 1, 0, 2, 400], method="wls").summary(interval="wald")
