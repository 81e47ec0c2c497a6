"""One-sided tests, margins and goals."""

import numpy as np
import pytest
from scipy.stats import norm
from studies import lesions, quiet, rows_of, study_of, words

from pyrmcpv import InvalidInputError, Study, compare

SWAPPED = [0, 2, 1, 3, 4, 6, 5, 7]
FIT = Study([86, 14, 5, 63], tests=["FIT"])
CONDITIONAL = ["sensitivity", "specificity"]


@quiet
def test_the_two_directions_of_a_one_sided_test_mirror_each_other():
    verdicts = set()
    for counts in np.random.default_rng(0).multinomial(
        60, np.array([9, 3, 2, 2, 1, 1, 2, 9]) / 29, 60
    ):
        if counts.all():
            greater = compare(counts, method="wls").one_sided(margin=0.1)
            less = compare(counts[SWAPPED], method="wls").one_sided(margin=0.1, alternative="less")
            assert greater.verdict.tolist() == less.verdict.tolist()
            verdicts.update(greater.verdict)
    assert "unconfirmed" in verdicts


def test_one_sided_tests_have_their_own_level():
    result = compare([70, 15, 5, 10, 10, 12, 10, 268], measures=["sensitivity"])
    frame = result.to_frame(margin=0.05, one_sided_alpha=0.025)
    assert set(frame.level.dropna()) == {0.95}
    own = frame[(frame.measure == "Sensitivity") & (frame.term == "difference")]
    own = own[own.table.isin(["overall", "one-sided"])]
    assert own.lower.round(3).tolist() == [0.013, 0.013]
    assert own.verdict.tolist() == ["shown", "shown"]  # McNemar's p is 0.0253
    with pytest.raises(InvalidInputError, match="no effect"):
        result.summary(one_sided_alpha=0.025)


def test_a_goal():
    goal = {"sensitivity": 0.8}
    row = rows_of(compare(FIT), "goal", goal=goal).iloc[0]
    assert (row.pvalue, row.exact_pvalue) == pytest.approx((0.0668, 0.0804), abs=5e-5)
    for result, options in [
        (compare(FIT, method="exact"), {}),
        (compare(FIT), {"interval": "exact"}),
    ]:
        assert rows_of(result, "goal", goal=goal, **options).pvalue.item() == row.exact_pvalue
    assert "FIT is shown to exceed the goal of 80%" in words(
        compare(FIT), goal=goal, one_sided_alpha=0.1
    )
    assert "exact test does not" in words(compare(FIT), goal=goal, one_sided_alpha=0.07)


@quiet
@pytest.mark.parametrize(
    ("reading", "options"),
    [
        ({}, {}),
        ({"cluster": "patient"}, {}),
        ({"unverified": True}, {}),
        ({}, {"prevalence": 0.1}),
        ({"cluster": "patient", "reader": "reader"}, {}),
    ],
)
def test_a_goal_at_the_lower_limit_has_a_p_value_of_alpha_in_every_design(reading, options):
    frame = lesions(4, 200, tests=3)
    result = compare(study_of(frame.assign(reader=frame.index % 7), **reading), **options)
    limit = rows_of(result, "overall").lower.loc[[("PPV", "test2")]].item()
    goals = rows_of(result, "goal", goal={"ppv": limit}, one_sided_alpha=0.025)
    assert goals.label.tolist() == ["t1", "t2", "t3"]
    assert goals.pvalue["PPV", "test2"] == pytest.approx(0.025, rel=1e-5)


@quiet
@pytest.mark.parametrize(("patients", "is_warned"), [(40, True), (120, False)])
def test_non_inferiority_in_few_patients_with_many_rows(patients, is_warned):
    row = np.arange(8 * patients)
    tests = {
        "a": ~np.isin(row % 40, [0, 4]),
        "b": ~np.isin(row % 40, [20, 4]),
    }  # equal, with no patient missed throughout
    study = Study.from_arrays(row >= 0, tests, cluster=row // 8)
    record = compare(study, measures=["sensitivity"]).to_dict(margin=0.05, one_sided_alpha=0.025)
    assert "is shown to be non-inferior" in record["conclusion"]
    assert (0.95**patients > 0.025) == is_warned
    assert [each["code"] for each in record["notices"]] == ["unseen-failures"] * is_warned


@quiet
@pytest.mark.parametrize(("hits", "is_warned"), [(1, True), (2, False)])
def test_a_low_goal_that_very_few_patients_meet(hits, is_warned):
    study, goal = Study([hits, 5, 3 - hits, 50], tests=["FIT"]), {"ppv": 0.04}
    counts, expected = np.array([hits, 3 - hits]), np.array([0.12, 2.88])
    by_likelihood_ratio = norm.sf(np.sqrt(2 * counts @ np.log(counts / expected)))
    assert (by_likelihood_ratio > 0.025) == is_warned
    result = compare(study)
    record = result.to_dict(goal=goal, one_sided_alpha=0.025)
    assert [row["verdict"] for row in record["rows"] if row["table"] == "goal"] == ["shown"]
    assert any("borderline" in text for text in record["warnings"]) == is_warned
    by_exact_test = result.to_dict(goal=goal, one_sided_alpha=0.025, interval="exact")
    assert not any("borderline" in text for text in by_exact_test["warnings"])


def test_the_methods_give_no_advice_and_call_a_margin_of_0_superiority():
    result = compare(study_of(lesions(0, 200), cluster="patient"), measures=CONDITIONAL)
    report = words(result, margin={"sensitivity": 0, "specificity": 0.1})
    methods = report.split("Methods")[1].split("References")[0]
    assert "If a patient" not in methods
    assert "superiority in sensitivity and non-inferiority in specificity (margin 10" in methods


@quiet
@pytest.mark.parametrize(
    ("goal", "report", "is_useless"),
    [  # The prevalence is 4%, so a useless test has an NPV of 96% and a PPV of 4%.
        ({"npv": 0.93}, {}, True),
        ({"npv": 0.97}, {}, False),
        ({"npv": 0.97}, {"prevalence": 0.01}, True),
        ({"ppv": 0.03}, {}, True),
        ({"accuracy": 0.7}, {}, True),
        ({"sensitivity": 0.2}, {}, True),
        ({"specificity": 0.7}, {}, False),
    ],
)
def test_a_goal_that_a_useless_test_would_meet(goal, report, is_useless):
    record = compare(Study([10, 30, 240, 720], tests=["T"])).to_dict(goal=goal, **report)
    assert ("useless-goal" in [each["code"] for each in record["notices"]]) == is_useless
