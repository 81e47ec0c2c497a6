"""Unverified patients, and screen-positive studies."""

from pathlib import Path

import numpy as np
import pytest
from known import COLORECTAL, predictive_values
from scipy.optimize import minimize
from studies import PARTIAL, lesions, quiet, study_of, words

from pyrmcpv import ModelWarning, NotEstimableError, Study, compare, read_study

FOLDER = Path(__file__).parents[1] / "data" / "inputs"

SCREENED = Study([10, 21, 24, 0, 13, 95, 144, 0], unverified=True)  # Cheng and Macaluso (1997)


def test_unverified_patients():
    wald, score = compare(PARTIAL, method="wls"), compare(PARTIAL)
    assert score.estimates == pytest.approx([0.8807018, 0.6473659, 0.8935484, 0.7842914])
    assert wald.statistic == pytest.approx(24.500967)
    found = score.statistic, score.ppv.statistic, score.npv.statistic
    assert found == pytest.approx((24.626264, 0.805848, 22.253155))
    summary = " ".join(score.summary().split())
    assert "negative negative 5 30 141 176 19.9%" in summary
    assert "corrected for 141 unverified. That assumes" in score.to_dict()["conclusion"]
    assert "assuming that verification depended only on" in summary


def test_unverified_patients_are_corrected_within_patterns():
    counts, unverified = np.array(COLORECTAL), np.array([[0, 3, 1, 40], [9, 0, 2, 5]])
    scale = 1 + unverified / (counts[:, :4] + counts[:, 4:])
    expected = predictive_values((counts * np.tile(scale, 2)).sum(axis=0))
    assert compare(Study(counts, unverified=unverified)).estimates == pytest.approx(expected)


def test_the_unverified_score_fit_against_a_general_optimiser():
    counts, unverified = np.array([60, 12, 9, 3, 5, 14, 8, 30]), np.array([4, 6, 11, 150])
    result = compare(Study(counts, unverified=unverified))
    limit, observed = (
        result.confidence_intervals().upper["NPV", "difference"],
        np.r_[counts, unverified],
    )

    def gap(log):  # the share verified is free here, and is held in the package
        m = np.exp(log)
        values = predictive_values(m[:8] * np.tile(1 + m[8:] / (m[:4] + m[4:8]), 2))
        return values[1] - values[3] - limit

    fit = minimize(
        lambda log: (np.exp(log) - observed * log).sum() / 300,
        np.log(observed),
        constraints={"type": "eq", "fun": gap},
        method="SLSQP",
        options={"ftol": 1e-15, "maxiter": 500},
    )
    assert ((observed - np.exp(fit.x)) ** 2 / np.exp(fit.x)).sum() == pytest.approx(
        3.841459, rel=1e-4
    )


def test_a_cell_with_nobody_verified_is_named():
    study = Study([9, 0, 4, 3, 2, 0, 5, 30], unverified=[0, 7, 0, 0], tests=("A", "B"))
    with pytest.raises(NotEstimableError, match=r"A positive, B negative \(7 unverified\)"):
        compare(study)


def test_a_screen_positive_study():
    result = compare(SCREENED, method="wls", individual="kosinski")
    assert result.ppv.statistic == pytest.approx(1.4047204)
    table = result.accuracy()[["estimate", "upper", "lower"]]  # DTComPair's are test 2 over test 1
    assert (1 / table.to_numpy()).ravel() == pytest.approx(
        [1.0967742, 0.7315373, 1.6443641, 1.4537037, 1.1519089, 1.8345673]
    )
    counted = Study(SCREENED.counts, unverified=[0, 0, 0, 20_000])
    record = compare(counted).to_dict()
    assert list(record["estimates"].values()) == pytest.approx([31 / 139, None, 34 / 191, None])
    assert (record["npv"]["pvalue"], record["df"]) == (None, 1)
    assert (
        record["pvalue"]
        == record["ppv"]["adjusted_pvalue"]
        == pytest.approx(compare(SCREENED).pvalue)
    )
    assert {row["measure"] for row in record["rows"]} == {
        "PPV",
        "True positive rate",
        "False positive rate",
    }
    assert "Test 1 negative, Test 2 negative (20000 unverified)" in record["conclusion"]
    with pytest.warns(ModelWarning, match="screen-positive"):
        compare(SCREENED.counts, method="score")


@quiet
def test_three_screen_positive_tests():
    frame = lesions(8, 400, tests=3, most=1)
    frame["seen"] = frame.d.where(frame.t1 | frame.t2 | frame.t3)
    result = compare(study_of(frame, unverified=True), method="wls")
    assert (result.df, np.isnan(result.pairs[0].estimates[1])) == (2, True)
    two = compare(
        study_of(frame.assign(t3=False, seen=frame.d.where(frame.t1 | frame.t2)), unverified=True)
    )
    assert two.statistic == pytest.approx(
        compare(study_of(frame[["t1", "t2", "d"]]), individual="leisenring").ppv.statistic
    )


def test_one_site_with_no_verified_negatives_is_not_screen_positive():
    counts = [[60, 9, 12, 8, 7, 10, 15, 344], [5, 2, 1, 0, 1, 1, 2, 0]]
    study = Study(
        counts, unverified=[[0, 0, 0, 200], [0, 0, 0, 4]], covariates={"site": "A B".split()}
    )
    with pytest.warns(ModelWarning, match=r"352 were verified.*site: B \(4 unverified\).*merge"):
        result = compare(study)
    assert not study.screen_positive
    summary = " ".join(result.summary().split())
    assert "screen-positive" not in summary
    assert "on every test were not verified" not in summary
    merged = compare(Study(np.sum(counts, axis=0), unverified=[0, 0, 0, 204]))
    assert merged.npv.pvalue > 0


def test_few_verified_in_a_block():
    with pytest.warns(ModelWarning, match=r"Fewer than 10 .*Test 2 positive \(40 unverified\)"):
        compare(Study([60, 20, 3, 8, 7, 10, 4, 90], unverified=[0, 0, 40, 0]))


@quiet
def test_a_corrected_estimate_has_no_fraction():
    # Test 1's PPV is 7/9 in each of its blocks, so its corrected estimate happens to be 70/90.
    table = compare(Study([63, 7, 9, 8, 18, 2, 9, 90], unverified=[0, 500, 0, 0])).to_frame()
    rows = table.query("measure == 'PPV' and term in ['test1', 'test2']")
    assert rows.estimate.iloc[0] == pytest.approx(70 / 90)
    assert rows.n.isna().tolist() == [True, False]


def test_yields_count_the_unverified_negatives_among_those_tested():
    study = Study([10, 21, 24, 0, 13, 95, 144, 0], unverified=[0, 0, 0, 1693])
    # Test 1 has 31 true and 108 false positives in 2,000 patients.
    assert "Test 1 finds 16 cases and gives 54 false" in compare(study).to_dict()["conclusion"]


def test_a_few_verified_among_the_concordant():
    with pytest.warns(
        ModelWarning, match="Fewer than 10 were verified among: Test 1 negative, Test 2 neg"
    ):
        compare(Study([100, 29, 40, 1, 22, 46, 44, 5], unverified=[0, 0, 0, 200]))


@quiet
def test_the_unverified_who_are_not_corrected_for_are_accounted_for():
    roles = dict(zip(("disease", "test1", "test2"), ("ref", "a", "b"), strict=True))
    study = read_study(
        FOLDER / "unverified_young.csv", **roles, unverified=True, covariates=["age"]
    )
    assert "corrected for 5 of the 15 unverified" in words(compare(study))
    assert "The other 10 were negative on every test" in words(compare(study))
