"""Any measure as the study's question, a margin for each, one group, and one test alone."""

import json

import pytest
from known import CASE_CONTROL, CASS, COLORECTAL
from matplotlib.text import Text
from scipy import stats
from studies import ASAH, PARTIAL, lesions, quiet, study_of

from pyrmcpv import InvalidInputError, NotEstimableError, Study, compare

POOLED = [68, 18, 1, 13, 4, 1, 2, 61]
ALL = ["ppv", "npv", "sensitivity", "specificity", "accuracy", "f1"]
DESIGNS = {
    "cohort": (lambda k: study_of(lesions(1, 300, k, most=1)), {}),
    "case-control": (lambda k: study_of(lesions(1, 300, k, most=1)), {"prevalence": 0.05}),
    "unverified": (lambda k: study_of(lesions(1, 300, k, most=1), unverified=True), {}),
    "clusters": (lambda k: study_of(lesions(1, 200, k), cluster="patient"), {}),
    "subgroups": (lambda k: study_of(lesions(1, 300, k, most=1), covariates=["x"]), {}),
}


def wilson(hits, n):
    return tuple(stats.binomtest(hits, n).proportion_ci(method="wilson"))


# From a general optimiser. The limits for accuracy are Tango's, as PropCIs gives them.
@pytest.mark.parametrize(
    ("counts", "measure", "values", "statistic", "limits"),
    [
        (POOLED, "accuracy", (0.8869048, 0.7797619), 14.727273, (0.058665, 0.166752)),
        (POOLED, "f1", (0.9005236, 0.7885714), 15.671080, (0.062583, 0.176041)),
        (CASS, "accuracy", (0.8002296, 0.8622273), 14.580000, (-0.093894, -0.030469)),
        (CASS, "f1", (0.8522920, 0.9022801), 17.690906, (-0.074043, -0.026829)),
    ],
)
def test_accuracy_and_f1(counts, measure, values, statistic, limits):
    result = compare(counts, measures=[measure])
    frame = result.confidence_intervals().droplevel("measure")
    assert result.method == "score"
    assert tuple(frame.estimate[["test1", "test2"]]) == pytest.approx(values, abs=1e-7)
    assert result.measures[measure].statistic == pytest.approx(statistic, abs=1e-6)
    assert result.pvalue == pytest.approx(stats.chi2.sf(statistic, 1), rel=1e-5)
    assert tuple(frame.loc["difference", ["lower", "upper"]]) == pytest.approx(limits, abs=1e-6)


@pytest.mark.parametrize("interval", ["score", "mover"])
def test_one_f1_has_wilsons_limits_transformed(interval):
    frame = compare(POOLED, measures=["f1"]).confidence_intervals(interval=interval)
    expected = [2 * share / (1 + share) for share in wilson(86, 86 + 5 + 14)]
    assert list(frame.loc[("F1", "test1"), ["lower", "upper"]]) == pytest.approx(expected)


def test_sensitivity_and_specificity_have_mcnemars_tests_and_their_sum():
    result = compare(CASS, measures=["sensitivity", "specificity"])
    each = [(29 - 81) ** 2 / (29 + 81), (46 - 44) ** 2 / (46 + 44)]
    assert [test.statistic for test in result.measures.values()] == pytest.approx(each)
    assert (result.statistic, result.df) == (pytest.approx(sum(each)), 2)
    adjusted = result.measures["sensitivity"].adjusted_pvalue
    assert adjusted == pytest.approx(2 * stats.chi2.sf(each[0], 1))


def test_a_set_with_no_joint_test_has_the_smallest_adjusted_pvalue():
    result = compare(CASS, measures=["sensitivity", "accuracy", "f1"])
    assert result.pvalue == pytest.approx(3 * stats.chi2.sf(52**2 / 110, 1))
    assert "smallest of the adjusted p-values" in " ".join(result.summary().split())


def test_the_predictive_values_are_the_default():
    named, default = compare(CASS, measures=["npv", "ppv"]), compare(CASS, method="score")
    assert named.statistic == default.statistic
    assert named.measures["ppv"] == named.ppv == default.measures["ppv"]
    assert compare(CASS).method == "regression"


@quiet
@pytest.mark.parametrize("tests", [2, 3])
@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("measure", ALL)
def test_every_table_is_about_the_measure(measure, design, tests):
    build, options = DESIGNS[design]
    result = compare(build(tests), measures=[measure], **options)
    frame = result.to_frame(margin=0.1, adjusted=design == "subgroups")
    own = frame[frame.table.isin(["overall", "by pattern", "one-sided", "adjusted"])]
    assert set(own.measure.str.casefold()) == {measure}
    assert own[own.table == "overall"][["estimate", "lower", "upper"]].notna().all(axis=None)
    assert "\ufdd0" not in json.dumps(result.to_dict(margin=0.1), ensure_ascii=False)
    assert "nan" not in result.summary(margin=0.1).split()


def test_accuracy_in_a_case_control_study_is_at_the_stated_prevalence():
    result = compare(CASE_CONTROL, measures=["accuracy"], prevalence=0.02)
    expected = 0.02 * 570 / 600 + 0.98 * 570 / 600
    assert result.confidence_intervals().estimate.iloc[0] == pytest.approx(expected)


def test_each_measure_has_its_own_margin():
    result = compare(CASS, measures=["sensitivity", "specificity"], alpha=0.025)
    both = result.one_sided(margin={"sensitivity": 0.15, "specificity": 0.02})
    assert list(both.verdict) == ["shown", "not shown"]
    assert both.pvalue.iloc[0] == result.one_sided(margin=0.15).pvalue.iloc[0]
    assert both.pvalue.iloc[1] == result.one_sided(margin=0.02).pvalue.iloc[1]


def test_margins_on_the_command_line(cli, tmp_path, patients):
    patients.to_csv(tmp_path / "a.csv", index=False)
    words = [
        "compare",
        tmp_path / "a.csv",
        "--disease",
        "biopsy",
        "--test",
        "fit",
        "--test",
        "fobt",
    ]
    words += ["--measure", "sensitivity", "--measure", "specificity"]
    _, out, _ = cli(*words, "--margin", "sensitivity=0.1", "--margin", "specificity=0.02")
    assert "(margin 10 percentage points) and non-inferiority in specificity (margin 2" in " ".join(
        out.split()
    )


@pytest.mark.parametrize(
    ("options", "extras", "message"),
    [
        ({"measures": ["auc"]}, {}, "sensitivity"),
        ({"measures": []}, {}, "measures"),
        ({"measures": ["f1"], "method": "regression"}, {}, "regression"),
        ({"measures": ["f1"], "individual": "kosinski"}, {}, "kosinski"),
        ({"measures": ["f1"]}, {"margin": {"ppv": 0.1}}, "ppv"),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(options, extras, message):
    with pytest.raises(InvalidInputError, match=message):
        compare(COLORECTAL, **options).summary(**extras)


@pytest.mark.parametrize(
    ("counts", "measure", "other"),
    [
        ([40, 12, 3, 5, 0, 0, 0, 0], "sensitivity", "specificity"),
        ([0, 0, 0, 0, 5, 3, 12, 40], "specificity", "sensitivity"),
    ],
)
def test_a_study_of_one_group(counts, measure, other):
    with pytest.raises(NotEstimableError, match=measure):
        compare(counts)
    with pytest.raises(ValueError, match=measure):
        compare(counts, measures=[other])
    result = compare(counts, measures=[measure])
    assert result.statistic == pytest.approx((12 - 3) ** 2 / (12 + 3))
    assert result.measures[measure].difference == pytest.approx(9 / 60)
    assert "PPV" not in result.summary()


def test_one_test_alone_has_wilsons_intervals(patients):
    result = compare(Study.from_data(patients, disease="biopsy", tests=["fit"]))
    frame = result.to_frame().set_index("measure")
    counts = {"PPV": (86, 91), "NPV": (63, 77), "Sensitivity": (86, 100), "Accuracy": (149, 168)}
    for name, (hits, n) in counts.items():
        found = frame.loc[name, ["numerator", "n", "lower", "upper"]]
        assert list(found) == pytest.approx([hits, n, *wilson(hits, n)])
    assert frame.pvalue.isna().all()
    assert "For FIT, the sensitivity is 86.0% (95% CI 77.9 to 91.5)" in result.summary()


@quiet
@pytest.mark.parametrize("design", ["cohort", "case-control", "clusters"])
def test_one_test_alone_has_the_values_that_it_has_in_a_pair(design):
    _, options = DESIGNS[design]
    frame = lesions(1, 200, 2, most=4 if design == "clusters" else 1)
    reading = {"cluster": "patient"} if design == "clusters" else {}
    pair = compare(study_of(frame, **reading), method="score", **options).to_frame()
    alone = compare(study_of(frame.drop(columns="t2"), **reading), **options).to_frame()
    columns = ["estimate", "lower", "upper"]
    pair, alone = (f[f.term == "test1"].set_index("measure")[columns] for f in (pair, alone))
    assert alone.to_numpy() == pytest.approx(pair.loc[alone.index].to_numpy())
    assert len(alone) == len(pair)


def test_one_test_alone_is_corrected_for_verification():
    """Begg and Greenes: the unverified negatives are as often diseased as the verified ones."""
    frame = compare(Study([80, 10, 20, 40], tests=["A"], unverified=[0, 150])).to_frame()
    sensitivity = frame.set_index("measure").estimate["Sensitivity"]
    assert sensitivity == pytest.approx(80 / (80 + 10 * 200 / 50))


@quiet
def test_the_figure_shows_the_studys_measures():
    for study in (PARTIAL, ASAH):
        forest = compare(study, measures=["sensitivity", "f1"]).plot(kind="forest")
        texts = [text.get_text() for text in forest.figure.findobj(Text)]
        assert any("F1" in text for text in texts)
        assert not any("PPV" in text for text in texts)
