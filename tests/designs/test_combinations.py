"""What holds in every study design, and in their combinations."""

import json
from itertools import permutations, product

import pandas as pd
import pytest
from known import CASS
from studies import ASAH, PARTIAL, lesions, quiet, study_of

from pyrmcpv import InvalidInputError, compare


def numbers(result, **options):
    columns = ["estimate", "standard_error", "lower", "upper", "statistic", "pvalue"]
    frame = result.to_frame(**options)
    if result.method == "wls":  # accuracy always has a score test
        frame = frame[frame.test != "Score chi-square"]
    return frame[columns].to_numpy()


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
