"""The conclusion and the Methods tell the whole truth."""

import pandas as pd
import pytest
from known import CASE_CONTROL, CASS
from studies import PARTIAL, quiet

from pyrmcpv import Study, compare

pytestmark = quiet


def words(summary, heading="Conclusion"):
    return " ".join(summary.split(f"\n{heading}\n")[1].split("\n\n")[0].split())


def test_non_inferiority_does_not_hide_a_lower_sensitivity():
    summary = compare([20, 0, 25, 5, 100, 50, 200, 9600], method="score").summary(margin=0.05)
    text = words(summary)
    assert "Yet in the secondary, two-sided comparisons, Test 2 has a higher negative" in text
    assert "Test 1 has a lower sensitivity than Test 2: 40.0% against 90.0%" in text
    assert "A useless test would meet the margin for NPV" in words(summary, "Warnings")


def test_what_each_test_gives():
    """Of 871 patients, test 1 finds 502 cases with 68 false positives, and test 2 554 with 66."""
    text = words(compare(CASS, method="score").summary())
    assert "Per 1,000 patients, Test 1 finds 576 cases and gives 78 false positives" in text
    assert "choosing" not in text  # the gap between two counts may be noise, and has no interval


def test_a_case_control_study_counts_at_its_stated_prevalence():
    text = words(compare(CASE_CONTROL, prevalence=0.02).summary())
    assert "at a prevalence of 2%, Test 1 finds 19 cases and gives 49 false positives" in text


def test_a_screen_positive_study_says_how_many_cases_are_found():
    study = Study([20, 2, 40, 0, 10, 5, 150, 0], unverified=[0, 0, 0, 5000])
    assert "Test 1 finds 37% as many cases as Test 2" in words(compare(study).summary())


def test_a_ratio_of_cases_that_may_be_chance_stays_out_of_the_conclusion():
    # McNemar's statistic for the cases is (14 - 5)^2 / 19 = 4.26, so p = 0.039. The predictive
    # values are 54 / 108 and 45 / 90, which are equal.
    study = Study([40, 14, 5, 0, 20, 34, 25, 0], unverified=[0, 0, 0, 5000])
    summary = compare(study).summary()
    assert "4.2632" in str(summary)  # a table still has it
    assert "% as many cases" not in words(summary)


def test_a_veto_by_the_global_test_is_named():
    study = Study([11, 4, 6, 4, 2, 3, 1, 2, 2, 3, 4, 2, 7, 3, 9, 37], tests=["A", "B", "C"])
    text = words(compare(study).summary())
    assert "p = 0.03), but none counts, because the global test does not reject" in text


def test_a_one_sided_finding_is_not_denied_first():
    result = compare([50, 10, 3, 10, 10, 5, 12, 100], method="score")
    assert "Do not claim" in words(result.summary())
    text = words(result.summary(alternative="greater"))
    assert "is shown to be higher" in text
    assert "Do not claim" not in text
    assert "do not differ" not in text


def test_subgroups_that_differ_are_named():
    counts = [[100, 5, 5, 10, 10, 5, 60, 300], [100, 5, 5, 10, 10, 60, 5, 300]]
    text = words(compare(counts, method="score").summary())
    assert "have the disease. Pooled over the subgroups" in text
    assert "from -27.5 points (Subgroup 2) to 27.5 (Subgroup 1)" in text


def test_a_negative_difference_has_its_label():
    result = compare(CASS, method="score")
    assert "a difference (Test 1 minus Test 2) of -13.7" in words(result.summary())
    assert "(Test 1 minus Test 2: -13.7" in words(result.summary(margin=0.05, alternative="less"))


def test_each_threshold_is_its_own_rule():
    frame = pd.DataFrame(
        {"d": [1, 0] * 20, "glucose": range(20, 60), "protein": range(400, 0, -10)}
    )
    rules = {"glucose": "<40", "protein": ">=200"}
    study = Study.from_data(frame, disease="d", tests=list(rules), thresholds=rules)
    methods = words(compare(study, method="score").summary(), "Methods")
    assert "for glucose as < 40 and for protein as >= 200" in methods
    assert "200. Equality of the predictive values was tested by" in methods


def test_the_methods_name_the_interval_that_each_estimate_has():
    methods = words(compare(CASE_CONTROL, method="wls", prevalence=0.02).summary(), "Methods")
    assert "Wilson's (Wilson 1927) for sensitivity, specificity" in methods
    assert "2008) for predictive values at a stated prevalence" in methods


def test_a_corrected_estimate_has_no_fraction():
    lines = {
        line.split()[0]: line for line in compare(PARTIAL).summary().splitlines()[::-1] if line
    }
    assert "/" not in lines["Sensitivity"] + lines["NPV*"]
    assert "502/570" in lines["PPV*"]


def test_the_adjusted_p_is_holms():
    # McNemar's chi-square for 12 against 3 is 5.4, so p = 0.0201. Holm's method doubles it.
    result = compare([30, 12, 3, 5, 4, 5, 6, 60], measures=["sensitivity", "specificity"])
    assert "adjusted p = 0.04)" in result.to_dict()["conclusion"]


@pytest.mark.parametrize("only_a", [10, 14])
def test_a_secondary_difference_needs_a_smaller_p_among_three_tests(only_a):
    # In the diseased, a and b disagree 10 to 2 (exact p = 0.039) or 14 to 2 (0.0042), and a and c
    # at least 32 to 0. The level is 0.05 for two tests that differ, and 0.01 / 3 for three tests.
    ill = {
        "a": [1, 1, 0, 1, 0],
        "b": [1, 0, 1, 1, 0],
        "c": [1, 0, 0, 0, 0],
        "n": [40, only_a, 2, 22, 6],
    }
    healthy = {"a": [0, 1, 0], "b": [0, 0, 0], "c": [0, 0, 1], "n": [100, 60, 3]}
    data = {name: ill[name] + healthy[name] for name in ill} | {"d": [1] * 5 + [0] * 3}

    def stated(*tests):
        study = Study.from_data(data, disease="d", tests=tests, count="n")
        return compare(study, measures=["specificity"]).to_dict()["conclusion"]

    assert "b has a lower sensitivity than a" in stated("a", "b")
    assert "b has a lower sensitivity than a" not in stated("a", "b", "c")
    assert "c has a lower sensitivity than a" in stated("a", "b", "c")
