"""Numbers are printed as a reader would check them."""

import re

import numpy as np
import pytest
from studies import lesions, quiet, rows_of, study_of, words

from pyrmcpv import ModelWarning, Study, compare
from pyrmcpv._common.format import journal_p, percent, rounded


@pytest.mark.parametrize(
    ("number", "digits", "text"),
    [
        (100 * 65 / 80, 1, "81.3"),
        (100 * 0.145, 0, "15"),  # which is 14.499999999999998
        (-2.25, 1, "-2.3"),
        (-0.04, 1, "0.0"),
        (1e22, 2, "10000000000000000000000.00"),
    ],
)
def test_halves_round_away_from_0(number, digits, text):
    assert rounded(number, digits) == text


def test_so_do_p_values_and_shares():
    assert (journal_p(0.125, 0.05), percent(65 / 80, 3)) == ("p = 0.13", "81.3%")


def test_a_report_rounds_its_halves_up():
    assert "65/80 81.3%" in words(compare(Study([65, 15, 10, 90], tests=["T"])))


@quiet
def test_an_estimate_from_a_model_has_no_fraction_that_is_not_its_own():
    frame = lesions(3, 120, most=1)
    study = study_of(frame.assign(age=np.cos(frame.index) + frame.d), continuous="age")
    values = rows_of(compare(study), "overall").query("term in ('test1', 'test2')")
    assert values.n.isna().all()
    assert rows_of(compare(study_of(frame)), "overall").n.notna().sum() == 4


@quiet
def test_a_screen_positive_study_that_lists_no_negatives_does_not_count_them_as_0():
    report = words(compare(Study([40, 12, 8, 0, 20, 30, 25, 0], unverified=True)))
    assert "negative on every test are not in the data" in report
    assert "not verified 0" not in report
    assert "Not verified" not in report


@quiet
@pytest.mark.parametrize("digits", [0, 1, 3])
@pytest.mark.parametrize(
    "reading", [{"cluster": "patient", "reader": "reader"}, {"unverified": True}]
)
def test_every_percentage_has_the_decimals_that_are_asked_for(digits, reading):
    frame = lesions(1, 300)
    result = compare(study_of(frame.assign(reader=frame.index % 6), subgroups="x", **reading))
    percentages = re.findall(r"(\d+)\.?(\d*)%(?! CI|\)| conf)", words(result, decimals=digits))
    assert len(percentages) > 20
    assert {len(decimals) for _, decimals in percentages} == {digits}
    assert result.to_frame(decimals=digits).equals(result.to_frame())


def test_a_frame_says_that_it_is_not_rounded():
    result = compare(Study([50, 15, 5, 10, 8, 6, 9, 90]), method="score")
    with pytest.warns(ModelWarning) as caught:
        result.to_frame(decimals=1)
    assert [each.message.code for each in caught] == ["not-rounded"]
