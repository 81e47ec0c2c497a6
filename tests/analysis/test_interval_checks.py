"""Score intervals that may be too narrow when a patient has several rows."""

import numpy as np
import pytest
from scipy.stats import t
from studies import quiet

from pyrmcpv import ModelWarning, Study, compare

ROWS = 20  # of each patient


def lesions_found(by_a, by_b):
    """A study of the diseased. Each test finds the first few of each patient's lesions."""
    place = np.tile(np.arange(ROWS), len(by_a))
    tests = {"a": place < np.repeat(by_a, ROWS), "b": place < np.repeat(by_b, ROWS)}
    return Study.from_arrays(place >= 0, tests, cluster=np.repeat(np.arange(len(by_a)), ROWS))


def codes(result, **options):
    return [notice["code"] for notice in result.to_dict(**options)["notices"]]


@quiet
@pytest.mark.parametrize(("found_by_b", "is_short"), [((0, 13), True), ((7, 7), False)])
def test_a_ratio_that_varies_more_between_patients_than_its_difference(found_by_b, is_short):
    by_b = np.tile(found_by_b, 60)
    by_a = by_b + np.tile([2, 2, 6, 6], 30)
    result = compare(lesions_found(by_a, by_b), measures=["sensitivity"])
    ratio = result.confidence_intervals().loc["Sensitivity", "ratio"]
    # The delta method, with the patients as the units.
    error = np.std(by_a / by_a.mean() - by_b / by_b.mean(), ddof=1) / np.sqrt(len(by_a))
    needed = 2 * t.ppf(0.975, len(by_a) - 1) * error
    assert (np.log(ratio.upper / ratio.lower) < 0.85 * needed) == is_short
    assert codes(result) == ["short-ratio-interval"] * is_short


def test_the_warning_about_a_ratio_comes_with_each_table_that_has_it():
    by_b = np.tile([0, 13], 60)
    result = compare(lesions_found(by_b + np.tile([2, 2, 6, 6], 30), by_b), measures="sensitivity")
    with pytest.warns(ModelWarning, match="ratio of the sensitivities may be too narrow"):
        result.confidence_intervals()
    assert "short-ratio-interval" not in codes(result, interval="mover")


@quiet
def test_an_infinite_ratio_rests_on_patients_too():
    study = lesions_found(np.tile([3, 9], 60), np.zeros(120))
    result = compare(study, measures=["sensitivity"])
    ratio = result.confidence_intervals().loc["Sensitivity", "ratio"]
    # Test a finds 30%. By the rule of three, b might find every lesion of 3 in 120 patients.
    assert ratio.lower > 0.3 / (3 / 120)
    assert codes(result) == ["short-ratio-interval"]
