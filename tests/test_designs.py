"""Several tests, several rows a patient, unverified patients and case-control studies."""

import json
from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest
from known import CASS, COLORECTAL, predictive_values
from scipy.optimize import minimize
from scipy.stats import t as student

from pyrmcpv import InvalidInputError, ModelWarning, NotEstimableError, Study, compare

# s100b >= 0.205, ndka >= 11.08 and wfns >= 3 against a poor outcome (Turck et al. 2010).
ASAH = Study([14, 2, 8, 2, 4, 9, 1, 1, 2, 2, 9, 1, 2, 29, 2, 25], tests=("s100b", "ndka", "wfns"))
PARTIAL = Study([473, 29, 81, 5, 22, 46, 44, 30], unverified=[0, 0, 0, 141])
SCREENED = Study([10, 21, 24, 0, 13, 95, 144, 0], unverified=True)  # Cheng and Macaluso (1997)
CASE_CONTROL = [540, 30, 10, 20, 12, 18, 4, 566]
quiet = pytest.mark.filterwarnings("ignore::pyrmcpv.ModelWarning")


def lesions(seed, patients=80, tests=2, most=4):
    """Rows that are alike within a patient. The reference `seen` is missing by the results."""
    rng = np.random.default_rng(seed)
    patient = np.repeat(np.arange(patients), rng.integers(1, most + 1, patients))
    shared = rng.normal(size=(patients, 1 + tests))[patient] + rng.normal(
        size=(len(patient), 1 + tests)
    )
    ill = shared[:, 0] > 0.3
    frame = pd.DataFrame(
        {f"t{k}": shared[:, k] + (2 + k / 4) * ill > 1.2 for k in range(1, tests + 1)}
    )
    verified = rng.random(len(frame)) < np.where(frame.any(axis=1), 0.95, 0.5)
    group = rng.integers(0, 2, len(frame))
    return frame.assign(d=ill, patient=patient, x=group, seen=pd.Series(ill).where(verified))


def study_of(frame, **options):
    tests = [name for name in frame if name.startswith("t")]
    disease = "seen" if options.get("unverified") else "d"
    return Study.from_data(frame, **{"disease": disease, "tests": tests} | options)


def numbers(result, **options):
    columns = ["estimate", "standard_error", "lower", "upper", "statistic", "pvalue"]
    return result.to_frame(**options)[columns].to_numpy()


@pytest.mark.filterwarnings('ignore:s100b and wfns.*Use the "score" method')
def test_three_tests():
    wald, score = compare(ASAH, method="wls"), compare(ASAH)
    assert (wald.statistic, wald.df) == (pytest.approx(10.7395504), 4)  # geepack
    assert (score.method, score.statistic, score.df) == ("score", pytest.approx(11.196222), 4)
    alone = compare([16, 10, 13, 2, 4, 10, 31, 27], method="score")
    assert score.pairs[0].study.counts.tolist() == alone.study.counts.tolist()
    assert score.pairs[0].ppv.pvalue == alone.ppv.pvalue
    raw = np.array([test.pvalue for pair in score.pairs for test in (pair.ppv, pair.npv)])
    holm = np.minimum(1, np.maximum.accumulate(np.sort(raw) * np.arange(6, 0, -1)))
    adjusted = [test.adjusted_pvalue for pair in score.pairs for test in (pair.ppv, pair.npv)]
    assert sorted(adjusted) == pytest.approx(holm)
    record = score.to_dict()
    assert (record["df"], len(record["pairs"])) == (4, 3)
    assert score.confidence_intervals().estimate["PPV", "test3", "wfns"] == 27 / 42


def test_each_test_against_one():
    result = compare(ASAH, against="NDKA")
    assert [pair.study.tests for pair in result.pairs] == [("s100b", "ndka"), ("wfns", "ndka")]
    assert result.pairs[0].ppv.adjusted_pvalue == pytest.approx(4 * result.pairs[0].ppv.pvalue)


@pytest.mark.parametrize("method", ["score", "wls"])
def test_a_pair_that_cannot_be_analysed_does_not_stop_the_others(method):
    frame = lesions(1, 300, most=1)
    with pytest.warns(ModelWarning) as caught:
        result = compare(study_of(frame.assign(t3=frame.t1, t4=False)), method=method)
    assert any("t1 and t3 cannot be compared" in str(warning.message) for warning in caught)
    assert "never disagree" in result.failed["t1", "t3"]
    assert (len(result.pairs), len(result.failed), result.df) == (2, 4, 2)
    assert result.statistic == pytest.approx(compare(study_of(frame), method=method).statistic)
    assert [pair["pvalue"] is None for pair in result.to_dict()["pairs"]].count(True) == 4


DESIGNS = {
    "plain": ({}, {}),
    "clusters": ({"cluster": "patient"}, {}),
    "unverified": ({"unverified": True}, {}),
    "case-control": ({}, {"prevalence": 0.05}),
    "clusters, unverified": ({"cluster": "patient", "unverified": True}, {}),
    "clusters, case-control": ({"cluster": "patient"}, {"prevalence": 0.05}),
}


@quiet
@pytest.mark.parametrize("method", ["score", "wls"])
@pytest.mark.parametrize("design", DESIGNS)
def test_the_order_of_the_tests_changes_no_global_statistic(design, method):
    frame, (reading, analysis) = lesions(2, 150, tests=3), DESIGNS[design]
    found = [
        compare(study_of(frame, tests=order, **reading), method=method, **analysis).statistic
        for order in permutations(["t1", "t2", "t3"])
    ]
    assert found == pytest.approx([found[0]] * 6)


@quiet
@pytest.mark.parametrize(("tests", "method"), list(product([2, 3], ["score", "wls"])))
@pytest.mark.parametrize("design", DESIGNS)
def test_every_design_has_every_output(design, tests, method):
    reading, analysis = DESIGNS[design]
    study = study_of(lesions(3, 150, tests), covariates=["x"], **reading)
    result = compare(study, method=method, **analysis)
    record = result.to_dict(margin=0.1, adjusted=True)
    assert json.loads(json.dumps(record, allow_nan=False)) == record
    rows = [row for row in record["rows"] if row["interval"] and row["upper"] is not None]
    assert {row["table"] for row in rows} == {
        "overall",
        "by pattern",
        "accuracy",
        "one-sided",
        "adjusted",
    }
    assert all(row["lower"] <= row["estimate"] <= row["upper"] for row in rows)
    summary = result.summary(margin=0.1, adjusted=True)
    assert "nan" not in summary.split()
    assert method == "wls" or "disagree for" not in summary
    assert len(result.plot(kind="all")) == 3


@quiet
@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("method", ["score", "wls"])
def test_each_design_reduces_to_the_plain_analysis(seed, method):
    frame = lesions(seed, 200, most=1).assign(seen=lambda frame: frame.d)
    plain = compare(study_of(frame), method=method)
    clustered = compare(study_of(frame, cluster="patient"), method=method)
    verified = compare(study_of(frame, unverified=True), method=method)
    stated = compare(study_of(frame), method=method, prevalence=frame.d.mean())
    for result in (clustered, verified, stated):
        assert result.estimates == pytest.approx(plain.estimates)
    assert clustered.covariance == pytest.approx(plain.covariance)
    assert clustered.statistic == pytest.approx(plain.statistic)
    assert numbers(verified) == pytest.approx(numbers(plain), nan_ok=True)


@quiet
@pytest.mark.parametrize("tests", [2, 3])
@pytest.mark.parametrize("design", [name for name in DESIGNS if "clusters" in name])
def test_repeating_rows_within_patients_changes_no_wls_result(design, tests):
    frame, (reading, analysis) = lesions(4, 150, tests), DESIGNS[design]
    once, thrice = (
        compare(study_of(rows, covariates=["x"], **reading), method="wls", **analysis)
        for rows in (frame, pd.concat([frame] * 3))
    )
    options = {"margin": 0.1, "adjusted": True}
    assert numbers(thrice, **options) == pytest.approx(numbers(once, **options), nan_ok=True)


# Van Dyke et al. (1993), as in R's MRMCaov: five readers of two MRI sequences, positive from a
# rating of 3. Each word is a patient's eight counts, with how many patients have them.
VAN_DYKE = """
    50000000x28 40100000x5 40010000 31010000 30110000x2 22100000 20300000 20120000 10130000x2
    01310000 00500000 00410000 00003020 00002111 00002102 00002012 00002003 00001121 00001112
    00001103 00001022x2 00001013x2 00000302 00000221 00000212 00000203x4 00000122x2 00000104x10
    00000023x5 00000014x7 00000005x26
"""


def test_five_readers_a_patient():
    kinds = [word.partition("x") for word in VAN_DYKE.split()]
    counts = [list(map(int, cells)) for cells, _, times in kinds for _ in range(int(times or 1))]
    frame = pd.DataFrame(product(range(114), *[[1, 0]] * 3), columns=["patient", "d", "t1", "t2"])
    frame["n"] = np.ravel(counts)
    study = study_of(frame, count="n", cluster="patient")
    assert study.counts.tolist() == [[181, 4, 26, 14, 18, 32, 37, 258]]
    wald, score = compare(study, method="wls"), compare(study)
    found = wald.ppv.standard_error, wald.npv.standard_error, wald.statistic, score.statistic
    assert found == pytest.approx((0.02933532, 0.02177795, 8.4505983, 7.634538))  # geepack
    plain = compare(study.counts, method="score")
    effects = plain.ppv.statistic / score.ppv.statistic, plain.npv.statistic / score.npv.statistic
    assert effects == pytest.approx((1.206614, 2.056856))


def test_the_clustered_score_test_is_rao_and_scotts():
    frame = lesions(5)
    plain, clustered = study_of(frame), study_of(frame, cluster="patient")
    errors = [compare(study, method="wls").npv.standard_error for study in (clustered, plain)]
    effect = (errors[0] / errors[1]) ** 2 * 80 / 79
    statistic = compare(plain, method="score").npv.statistic / effect
    result = compare(clustered)
    assert result.npv.statistic == pytest.approx(statistic)
    assert result.npv.pvalue == pytest.approx(2 * student.sf(statistic**0.5, 79))
    assert (clustered.n, clustered.patients) == (len(frame), 80)
    assert f"The {len(frame)} observations came from 80 patients" in " ".join(
        result.summary().split()
    )


def test_too_few_patients():
    with pytest.warns(ModelWarning, match="only 12 patients"):
        compare(study_of(lesions(6, 12, most=12), cluster="patient"))


@quiet
def test_a_value_of_100_percent_keeps_an_interval_that_respects_the_patients():
    frame = lesions(7, 60, most=1).assign(t1=lambda f: f.t1 & f.d)
    single, repeated = (
        compare(study_of(rows, cluster="patient")).confidence_intervals().lower["PPV", "test1"]
        for rows in (frame, pd.concat([frame] * 5))
    )
    assert repeated == pytest.approx(single)


def test_unverified_patients():
    wald, score = compare(PARTIAL, method="wls"), compare(PARTIAL)
    assert score.estimates == pytest.approx([0.8807018, 0.6473659, 0.8935484, 0.7842914])
    assert wald.statistic == pytest.approx(24.500967)
    found = score.statistic, score.ppv.statistic, score.npv.statistic
    assert found == pytest.approx((24.626264, 0.805848, 22.253155))
    summary = " ".join(score.summary().split())
    assert "negative negative 5 30 141 176 19.9%" in summary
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


def test_case_control():
    wald, score = (compare(CASE_CONTROL, prevalence=0.02, method=m) for m in ("wls", None))
    assert score.estimates[::2] == pytest.approx([0.2794118, 0.4122939])
    assert wald.statistic == pytest.approx(17.836077)
    # Equal predictive values are equal accuracy, whatever the prevalence: McNemar's two statistics.
    assert score.statistic == pytest.approx(20**2 / 40 + 14**2 / 22)
    row = score.confidence_intervals().loc["PPV", "difference"]
    assert [row.lower, row.upper] == pytest.approx([-0.2408378, -0.0406519], abs=1e-7)
    record = score.to_dict(margin=0.05)
    assert record["conclusion"].startswith("At a prevalence of 2%")
    assert "is not shown to be non-inferior to Test 2 in PPV" in record["conclusion"]
    assert "Prevalence" not in {row["measure"] for row in record["rows"]}


@pytest.mark.parametrize(
    ("study", "options", "message"),
    [
        (ASAH, {"method": "regression"}, "cannot analyse three or more tests"),
        (PARTIAL, {"method": "exact"}, "cannot analyse unverified patients"),
        (PARTIAL, {"individual": "kosinski"}, "cannot analyse unverified patients"),
        (PARTIAL, {"prevalence": 0.1}, "case-control study, cannot be combined with unverified"),
        (CASS, {"prevalence": 0.1, "method": "wu"}, "cannot analyse a case-control study"),
        (CASS, {"against": "Test 1"}, "three or more tests"),
        (ASAH, {"against": "crp"}, "must be one of"),
        (ASAH, {"main_effects": True}, "Main effects need"),
    ],
)
def test_a_combination_that_is_not_supported_is_refused_by_name(study, options, message):
    with pytest.raises(InvalidInputError, match=message):
        compare(study, **options)


@pytest.mark.parametrize("design", DESIGNS)
def test_the_command_line_has_each_design(cli, tmp_path, design):
    frame, (reading, analysis) = lesions(9, 200, tests=3), DESIGNS[design]
    frame.to_csv(tmp_path / "t.csv")
    words = ["--disease", "d", "--test", "t1", "--test", "t2", "--test", "t3"]
    words[1] = "seen" if "unverified" in reading else "d"
    words += ["--unverified"] * ("unverified" in reading) + ["--cluster", "patient"] * (
        "cluster" in reading
    )
    words += ["--case-control", "--prevalence", 0.05] * bool(analysis)
    record = json.loads(cli("compare", tmp_path / "t.csv", *words, "--format", "json")[1])
    assert record["statistic"] == pytest.approx(
        compare(study_of(frame, **reading), **analysis).statistic
    )
