"""What the report says of results that are missing."""

import warnings

import numpy as np
import pytest
from studies import lesions, quiet, study_of, with_indeterminate, words

from pyrmcpv import Study, compare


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


@quiet
def test_missing_results_that_count_as_wrong_are_named_beside_the_errors():
    frame = lesions(0, 200, most=1)
    study = study_of(frame.assign(t2=frame.t2.where(frame.index >= 89)), missing="wrong")
    conclusion, table = words(compare(study, method="score")).split("Patients")[0].split("Results")
    assert "89 missing results of t2" in conclusion
    assert "89 missing results of t2" in table


@quiet
@pytest.mark.parametrize("method", ["regression", "score"])
def test_results_that_count_as_wrong_give_no_finding_on_predictive_values(method):
    frame = with_indeterminate().replace("unclear", None)
    result = compare(
        Study.from_data(frame, disease="d", tests=["A", "B"], missing="wrong"), method=method
    )
    assert result.ppv.difference == pytest.approx(74 / 108 - 65 / 112)
    assert (result.ppv.significant, result.ppv.confirmed, result.confirmed) == (True, False, False)
    record = result.to_dict(margin=0.02, goal=0.5)
    assert "not-predictive-values" in [each["code"] for each in record["notices"]]
    assert "shown" not in {row["verdict"] for row in record["rows"]}
    conclusion = result.to_dict()["conclusion"]
    assert "has the higher" not in conclusion
    assert "not true predictive values" in conclusion


@quiet
def test_they_still_give_findings_on_sensitivity_and_specificity():
    frame = with_indeterminate().replace("unclear", None)
    study = Study.from_data(frame, disease="d", tests=["A", "B"], missing="wrong")
    result = compare(study, measures=["sensitivity", "specificity"])
    assert result.confirmed
    assert "not-predictive-values" not in [each.code for each in result.notices]
    assert "the PPV and the NPV are not true predictive values" in words(result)
