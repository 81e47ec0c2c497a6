"""Tests that are constant, worse than chance, or part of their own reference."""

from pathlib import Path

import pytest
from studies import lesions, quiet, study_of, words

from pyrmcpv import ModelWarning, compare, read_study

FOLDER = Path(__file__).parents[1] / "data" / "inputs"


def test_a_test_that_is_always_positive_is_left_out_of_the_global_test():
    frame = lesions(1, 200, tests=3, most=1)
    with pytest.warns(ModelWarning) as caught:
        result = compare(study_of(frame.assign(t3=True)))
    assert "test-left-out" in [each.message.code for each in caught]
    assert result.statistic == pytest.approx(
        compare(study_of(frame.drop(columns="t3")), method="wu").statistic
    )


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
    assert "100% by construction" in words(result, margin=0.1, goal={fixed[0]: 0.5})
    assert len(result.plot(kind="all")) == 3
