"""Score intervals that may be too narrow when a patient has several rows."""

import numpy as np
import pytest
from scipy.stats import binom, t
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


@quiet
@pytest.mark.parametrize(
    ("patients", "found", "level", "is_warned"),
    [
        (40, (19, 18), 0.95, True),
        (60, (19, 18), 0.95, True),
        (60, (19, 18), 0.8, False),  # this interval may miss more often
        (40, (19, 12), 0.95, False),  # this one is wide
        (100, (19, 18), 0.95, False),  # a failure in 3% of patients would have been seen
    ],
)
def test_an_interval_that_unseen_patients_could_make_wrong(patients, found, level, is_warned):
    by_a = np.tile(found, patients // 2)
    result = compare(lesions_found(by_a, by_a[::-1]), measures=["sensitivity"])
    lower = result.confidence_intervals(level=level).loc["Sensitivity", "difference"].lower
    # The estimate is 0, so failures in this share of patients put the true value at the limit.
    none_is_seen = binom.pmf(0, patients, max(-lower, 0.03))
    assert (none_is_seen > 1.5 * (1 - level)) == is_warned
    assert codes(result, level=level) == ["unseen-failures"] * is_warned


@quiet
@pytest.mark.parametrize(("patients", "is_warned"), [(40, True), (100, False)])
def test_unseen_failures_of_one_test_alone(patients, is_warned):
    row = np.arange(ROWS * patients)
    study = Study.from_arrays(row >= 0, {"a": row % 40 > 0}, cluster=row // ROWS)
    assert codes(compare(study, measures=["sensitivity"])) == ["unseen-failures"] * is_warned


@quiet
def test_a_margin_or_a_goal_is_checked_in_place_of_the_interval():
    study = lesions_found(np.tile([19, 18], 20), np.tile([18, 19], 20))
    result = compare(study, measures=["sensitivity"])
    assert codes(result, margin=0.15) == codes(result, goal={"sensitivity": 0.7}) == []
    (warning,) = result.to_dict(margin=0.05)["warnings"]
    assert "non-inferior" in warning
    assert "interval" not in warning
