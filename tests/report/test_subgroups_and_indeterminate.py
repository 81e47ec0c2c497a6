"""What a report says of subgroups and of indeterminate results."""

import pytest
from studies import from_tables, quiet, rows_of, study_of, with_indeterminate, words

from pyrmcpv import ModelWarning, Study, compare

# The two sites have the same sensitivities and specificities, and differ in prevalence.
B = [[20, 7, 1, 2, 20, 20, 20, 210], [100, 35, 5, 10, 11, 11, 11, 117]]
CONDITIONAL = ["sensitivity", "specificity"]


def by_site(tables, **options):
    return compare(study_of(from_tables(tables), subgroups="site"), method="score", **options)


def test_a_difference_in_npv_that_varies_with_the_prevalence_alone():
    result = by_site(B)
    assert rows_of(result, "interaction").statistic["NPV"].item() == pytest.approx(
        14.72003, abs=1e-4
    )
    conclusion = result.to_dict()["conclusion"]
    assert "The difference in NPV (t1 minus t2) varies with site" in conclusion
    assert "ranges from 10.0% to 50.0%" in conclusion
    assert "sensitivity or specificity varies, and that is not shown" in conclusion
    assert "site: 1 300 10.0% t1 27/67 40.3%" in words(result)


def test_tests_that_do_perform_differently():
    conclusion = by_site([B[1], [100, 5, 35, 10, 11, 11, 11, 117]]).to_dict()["conclusion"]
    assert (
        "The difference in sensitivity varies too, so the tests perform differently" in conclusion
    )


def test_no_variation_is_claimed_where_there_is_none():
    conclusion = by_site(B, measures=CONDITIONAL).to_dict()["conclusion"]
    assert "No difference between the tests is shown to vary with site" in conclusion


def test_the_forest_plot_has_each_subgroups_difference():
    sensitivity, _ = by_site(B, measures=CONDITIONAL).plot(kind="subgroups")
    points = [line.get_xdata()[0] for line in sensitivity.lines if len(line.get_xdata()) == 1]
    assert points == pytest.approx([100 * 36 / 180, 100 * 6 / 30, 100 * 30 / 150])
    labels = [label.get_text() for label in sensitivity.get_yticklabels()]
    assert labels == ["All", "site", "1 (n = 300)", "2 (n = 300)"]


def unsure(treatment, tests=("A", "B"), **options):
    marked = {"indeterminate": dict.fromkeys(tests, "unclear"), "indeterminate_as": treatment}
    return compare(
        Study.from_data(with_indeterminate(), disease="d", tests=tests, **marked), **options
    )


@quiet
def test_the_report_has_the_observed_table_the_yields_and_each_treatment():
    report = words(unsure("drop", measures=CONDITIONAL))
    assert "240 patients, of whom 79 have the disease" in report
    assert "left out: 60 patients with an indeterminate result" in report
    assert "A positive 74 18 92 A negative 15 166 181 A indeterminate 11 16 27" in report
    assert (
        "91.0% for A and 83.7% for B (A minus B: 7.3 percentage points, 95% CI 3.1 to 11.9"
        in report
    )
    assert "As positive 300 A 85/100" in report
    assert "indeterminate result were left out in the main analysis" in report.split("Methods")[1]


@quiet
def test_a_finding_that_survives_is_named():
    """A withheld difference is no finding, so it must not seem to be the one that survives."""
    marked = {"indeterminate": {"A": "unclear", "B": "unclear"}, "indeterminate_as": "wrong"}
    study = Study.from_data(with_indeterminate(), disease="d", tests=["A", "B"], **marked)
    with pytest.warns(ModelWarning, match="not true predictive values"):
        conclusion = compare(study, method="score").to_dict()["conclusion"]
    assert "left out: in each analysis, no difference between A and B is shown." in conclusion


def test_a_finding_that_does_not_survive_is_said_not_to():
    conclusion = unsure("negative", measures=["sensitivity"]).to_dict()["conclusion"]
    assert "A has the higher sensitivity" in conclusion
    assert "The main finding does not survive" in conclusion
    assert "When they are left out, no difference between A and B is shown" in conclusion


@quiet
def test_one_test_gets_the_range_of_its_values():
    conclusion = unsure("negative", ["A"], measures=["sensitivity"]).to_dict()["conclusion"]
    assert "can move the sensitivity from 74.0% to 85.0%" in conclusion


@quiet
def test_the_conclusion_counts_those_left_out_for_missing_values():
    frame = with_indeterminate().replace("unclear", None)
    study = Study.from_data(frame, disease="d", tests=["A", "B"], missing="drop")
    assert "left out: 60 patients with a missing value" in compare(study).to_dict()["conclusion"]
