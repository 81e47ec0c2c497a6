"""The numbers that a reviewer recomputes, and the sentences that one would object to."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from known import CASE_CONTROL
from populations import Population
from scipy.stats import binomtest, norm
from studies import lesions, quiet, study_of

from pyrmcpv import InvalidInputError, ModelWarning, NotEstimableError, Study, compare, read_study

FOLDER = Path(__file__).parents[1] / "data" / "inputs"
FOUR_TO_NONE = [30, 4, 0, 6, 3, 4, 4, 60]
FIT = Study([86, 14, 5, 63], tests=["FIT"])
CONDITIONAL = ["sensitivity", "specificity"]


def words(result, **options):
    return " ".join(result.summary(**options).split())


def rows_of(result, table, **options):
    frame = result.to_frame(**options)
    return frame[frame.table == table].set_index(["measure", "term"])


def test_the_usual_names_and_the_exact_p_value():
    result = compare(FOUR_TO_NONE, measures=["sensitivity"])
    assert rows_of(result, "overall").exact_pvalue["Sensitivity", "difference"] == pytest.approx(
        2 / 2**4
    )
    assert result.confirmed
    assert "(p = 0.046), but the exact test does not (p = 0.12)" in result.to_dict()["conclusion"]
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


def test_a_case_control_study_with_no_prevalence():
    result = compare(CASE_CONTROL, case_control=True)
    assert result.statistic == pytest.approx(20**2 / 40 + 14**2 / 22)
    assert set(result.to_frame().measure) == {
        "Sensitivity",
        "Specificity",
        "LR+",
        "LR-",
        "Sensitivity and specificity",
        "LR+ and LR-",
    }
    assert np.isnan(result.estimates).all()
    assert "Per 1,000" not in words(result)
    for refused in (
        lambda: compare(CASE_CONTROL, case_control=True, measures=["ppv"]),
        lambda: result.summary(goal={"npv": 0.9}),
    ):
        with pytest.raises(NotEstimableError, match="prevalence="):
            refused()


def test_each_readers_own_values():
    tests = ["reader{reader}_A", "reader{reader}_B"]
    result = compare(
        read_study(FOLDER / "wide_readers.csv", disease="ref", tests=tests, reader="reader")
    )
    frame, rows = pd.read_csv(FOLDER / "wide_readers.csv"), rows_of(result, "by reader")
    for row in rows.loc["Sensitivity"].itertuples():
        assert row.numerator == frame[frame.ref == 1][row.label.format(reader=row.pattern)].sum()
    assert len(rows.loc["Sensitivity"]) == 10
    assert "Each reader's own values" in words(result)
    assert "Obuchowski and Rockette 1995" in words(result)


def test_readers_who_see_most_of_the_diseased():
    population = Population(
        1500, 0.2, (0.8, 0.8), (0.8, 0.8), readers=10, reads=1, sick_readers=True
    )
    with pytest.warns(ModelWarning, match="unequal shares of the diseased"):
        compare(population.sample(np.random.default_rng(0)), measures=["sensitivity"])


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


@pytest.mark.parametrize("rows", [1, 8])
def test_results_that_are_missing_at_random_are_seldom_warned_of(rows):
    rng, patient, warned = np.random.default_rng(0), np.arange(80).repeat(rows), []
    for _ in range(300):
        noise = rng.normal(size=(3, 80))[:, patient] + rng.normal(size=(3, len(patient)))
        ill, lost = noise[0] > 0.5, rng.random((2, 80))[:, patient] < 0.15
        tests = dict(zip("ab", np.where(lost, np.nan, ill ^ (noise[1:] > 1.3)), strict=True))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            Study.from_arrays(ill, tests, cluster=patient, missing="drop")
        warned.append(bool(caught))
    assert np.mean(warned) < 0.05 + 2 * np.sqrt(0.05 * 0.95 / 300)


def test_missing_results_that_count_as_wrong_are_named_beside_the_errors():
    frame = lesions(0, 200, most=1)
    study = study_of(frame.assign(t2=frame.t2.where(frame.index >= 89)), missing="wrong")
    conclusion, table = words(compare(study, method="score")).split("Patients")[0].split("Results")
    assert "89 missing results of t2" in conclusion
    assert "89 missing results of t2" in table


def test_worse_than_chance_must_be_shown():
    assert "worse than chance" not in words(compare([0, 0, 4, 6, 1, 4, 30, 55], method="score"))
    assert "Test 1 does worse than chance" in words(
        compare([2, 1, 30, 7, 9, 40, 3, 8], method="score")
    )


@quiet
@pytest.mark.parametrize(
    ("word", "fixed"), [("or", ["Specificity", "PPV"]), ("and", ["Sensitivity", "NPV"])]
)
def test_values_that_the_reference_fixes_have_no_interval_or_test(word, fixed):
    study = read_study(FOLDER / "any_positive.csv", disease=f"a {word} b", tests=["a", "b"])
    result = compare(study, method="score")
    frame = result.to_frame(margin=0.1, goal={fixed[0]: 0.5})
    assert frame[frame.measure.isin(fixed)][["lower", "upper", "pvalue"]].isna().all(axis=None)
    assert frame[frame.measure == "Accuracy"].lower.notna().all()
    assert "100% for both tests by construction" in words(result, margin=0.1, goal={fixed[0]: 0.5})
    assert len(result.plot(kind="all")) == 3


@quiet
def test_the_unverified_who_are_not_corrected_for_are_accounted_for():
    roles = dict(zip(("disease", "test1", "test2"), ("ref", "a", "b"), strict=True))
    study = read_study(
        FOLDER / "unverified_young.csv", **roles, unverified=True, covariates=["age"]
    )
    assert "corrected for 5 of the 15 unverified" in words(compare(study))
    assert "The other 10 were negative on every test" in words(compare(study))


def test_a_weighted_estimate_has_no_fraction():
    table = rows_of(compare(Study([20, 0, 0, 63], tests=["a"]), prevalence=0.01), "overall")
    assert table.n.isna().all()


def test_the_methods_give_no_advice_and_call_a_margin_of_0_superiority():
    result = compare(study_of(lesions(0, 200), cluster="patient"), measures=CONDITIONAL)
    report = words(result, margin={"sensitivity": 0, "specificity": 0.1})
    methods = report.split("Methods")[1].split("References")[0]
    assert "If a patient" not in methods
    assert (
        "at a margin of 10 percentage points, together with superiority in sensitivity" in methods
    )
    assert "Margin: 10 " in report


def test_the_methods_count_every_comparison():
    assert "These 6 p-values" in words(compare(study_of(lesions(0, 200, tests=3))))


def test_rounded_yields_add_up():
    # The false positives are 36.4 and 47.7 in 1,000, which differ by 11.3.
    text = words(compare([100, 20, 20, 20, 6, 10, 15, 249], method="score"))
    assert "gives 36 false positives" in text
    assert "gives 48 false positives" in text
    assert "gives 12 fewer false positives" in text
