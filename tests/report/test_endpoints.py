"""A report with margins, goals or a direction answers the question that was asked."""

import pytest
from studies import ASAH, lesions, quiet, study_of, words

from pyrmcpv import Study, compare

CONDITIONAL = ["sensitivity", "specificity"]
TRIAL = compare([60, 15, 5, 20, 10, 10, 11, 569], measures=CONDITIONAL)


def asked(specificity):
    return {"margin": {"sensitivity": 0, "specificity": specificity}, "one_sided_alpha": 0.025}


def first_sentence(record):
    return record["conclusion"].split(". ")[0].lower()


@pytest.mark.parametrize(
    ("margin", "met", "pvalue", "opening"),
    [(0.03, True, 0.012674, "both endpoints were met"), (0.01, False, 0.070969, "were not met")],
)
def test_the_overall_verdict_has_the_largest_p_value(margin, met, pvalue, opening):
    record = TRIAL.to_dict(**asked(margin))
    assert record["endpoints"] == {"met": met, "pvalue": pytest.approx(pvalue, abs=1e-6)}
    assert opening in first_sentence(record)


def test_without_a_question_there_are_no_endpoints():
    assert TRIAL.to_dict()["endpoints"] is None


def test_the_two_sided_tests_are_only_in_the_supplement():
    main, supplement = words(TRIAL, **asked(0.03)).split("Supplement")
    for of_two_sided_tests in ("0.08", "0.051"):  # the global p-value, and an adjusted one
        assert of_two_sided_tests not in main
        assert of_two_sided_tests in supplement
    assert "not significant" not in main
    assert "Sensitivity Test 1 - Test 2 above 0 10.0 1.3 to 19.2 0.01 met" in main
    assert "one-sided level of 0.025, by Tango's score test" in main


def test_a_difference_has_one_interval():
    main = words(TRIAL, margin=0.05).split("Methods")[0]
    assert "90% CI 2.8 to 17.6" in main
    assert "1.3 to 19.2" not in main


@pytest.mark.parametrize(
    ("method", "pvalue", "limit"), [("score", 0.016947, 0.811618), ("exact", 0.018496, 0.807657)]
)
def test_a_goal_for_one_test(method, pvalue, limit):
    result = compare(Study([46, 4, 10, 40], tests=["T"]), method=method)
    record = result.to_dict(goal={"sensitivity": 0.8}, one_sided_alpha=0.025)
    assert record["endpoints"] == {"met": True, "pvalue": pytest.approx(pvalue, abs=1e-6)}
    assert f"95% CI {100 * limit:.1f} to" in record["conclusion"]


@quiet
@pytest.mark.parametrize("counts", [[49, 1, 2, 8], [51, 5, 5, 8]])
def test_a_limit_never_prints_as_its_bound(counts):
    result = compare([*counts, 0, 0, 0, 0], measures=["sensitivity"])
    record = result.to_dict(margin=0.1, one_sided_alpha=0.025)
    limit = record["conclusion"].split("CI ")[1].split()[0]
    assert round(float(limit), 1) == -10
    assert float(limit) != -10
    assert (float(limit) > -10) == record["endpoints"]["met"]


@quiet
def test_a_withheld_verdict_says_why():
    result = compare([20, 1, 2, 3, 0, 1, 2, 40], method="wls")
    options = {"margin": {"ppv": 0.085}}
    record = result.to_dict(**options)
    assert record["endpoints"]["pvalue"] < 0.05
    assert not record["endpoints"]["met"]
    assert "withholds the verdict" in first_sentence(record)
    assert "withheld where the test passes, but the more cautious MOVER" in words(result, **options)


def test_a_test_that_is_non_inferior_and_worse_is_called_both():
    result = compare([700, 10, 40, 250, 10, 10, 11, 569], measures=["sensitivity"])
    record = result.to_dict(margin=0.1)
    assert record["endpoints"]["met"]
    assert "Test 2 has a higher sensitivity than Test 1" in record["conclusion"]


@quiet
def test_with_several_tests_every_pair_counts():
    record = compare(ASAH, measures=["sensitivity"]).to_dict(margin=0.2)
    pvalues = [row["pvalue"] for row in record["rows"] if row["table"] == "one-sided"]
    assert record["endpoints"]["pvalue"] == max(pvalues) > 0.05
    assert [pair["endpoints"]["pvalue"] for pair in record["pairs"]] == pvalues


@quiet
def test_the_endpoints_of_a_pair_that_cannot_be_analysed_are_not_met():
    frame = lesions(0, 300, most=1)
    record = compare(study_of(frame.assign(t3=frame.t1))).to_dict(margin=0.3)
    assert {row["verdict"] for row in record["rows"] if row["table"] == "one-sided"} == {"shown"}
    assert record["endpoints"] == {"met": False, "pvalue": None}
    assert "could not be tested (t1 and t3)" in first_sentence(record)


def test_a_sensitivity_is_one_endpoint_at_two_prevalences():
    result = compare(TRIAL.study, measures=["sensitivity", "ppv"])
    assert "all 3 endpoints" in first_sentence(result.to_dict(margin=0.1, prevalence=0.3))
