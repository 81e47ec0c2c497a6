"""Studies from arrays, and data given where a study or its counts are wanted."""

import numpy as np
import pandas as pd
import pytest
from known import CASS
from studies import lesions, study_of

from pyrmcpv import InvalidInputError, ModelWarning, Study, compare

CELLS = np.repeat(np.arange(8), CASS)
Y, A, B = (CELLS < 4).astype(int), (CELLS % 4 < 2).astype(int), (CELLS % 2 == 0).astype(int)
FRAME = pd.DataFrame({"y": Y, "a": A, "b": B})


@pytest.mark.parametrize(
    "form", [np.asarray, list, tuple, pd.Series, pd.Categorical, lambda x: x[:, None], np.bool_]
)
def test_arrays_of_any_form(form):
    study = Study.from_arrays(form(Y), {"old": form(A), "new": form(B)})
    assert (study.counts.tolist(), study.tests) == ([CASS], ("old", "new"))


@pytest.mark.parametrize("thresholds", [0.7, np.float32(0.7), ">0.5", {"old": 0.7, "new": ">=0.3"}])
def test_probabilities(thresholds):
    scores = {"old": np.where(A, 0.7, 0.1).astype("float32"), "new": np.where(B, 0.9, 0.2)}
    assert Study.from_arrays(Y, scores, thresholds=thresholds).counts.tolist() == [CASS]


def test_one_label_serves_every_array():
    y, a = (np.where(each, "spam", "ham") for each in (Y, A))
    study = Study.from_arrays(y, {"a": a, "b": B / 2}, positive="spam", thresholds={"b": 0.5})
    assert study.counts.tolist() == [CASS]


def test_one_threshold_leaves_true_and_false_alone():
    assert Study.from_arrays(Y, {"a": A == 1, "b": 10 * B}, thresholds=4).counts.tolist() == [CASS]


def test_the_reference_can_always_be_called_y_true():
    study = Study.from_arrays(FRAME.y + 1, {"a": A, "b": B}, positive={"y_true": 2})
    assert study.counts.tolist() == [CASS]


def test_three_arrays_need_names():
    with pytest.raises(InvalidInputError, match="The tests need names"):
        Study.from_arrays(Y, A, B)


def test_the_options_of_from_data():
    frame = lesions(0)
    study = Study.from_arrays(
        frame.d, frame[["t1", "t2"]], covariates={"x": frame.x}, cluster=frame.patient
    )
    expected = study_of(frame, covariates=["x"], cluster="patient")
    assert compare(study).statistic == compare(expected).statistic
    assert (study.disease, study.patients, study.covariates) == ("d", 80, expected.covariates)


@pytest.mark.parametrize(
    ("tests", "options", "message"),
    [
        ([A, B], {}, "need names"),
        ({"a": A, "b": B[1:]}, {}, "differ in length"),
        ({"a": np.c_[1 - A, A]}, {}, "predict_proba"),
        ({"a": np.linspace(0, 1, len(A))}, {}, "thresholds="),
        ({"a": A, "A": B}, {}, "Two arrays"),
        ({"a": A}, {"covariates": ["sex"]}, "map names to arrays"),
        ({"a": A}, {"cluster": "patient"}, "a value for each row"),
        ({"a": FRAME.a, "b": FRAME.b[::-1]}, {}, "different indexes"),
    ],
)
def test_refusals(tests, options, message):
    with pytest.raises(InvalidInputError, match=message):
        Study.from_arrays(Y, tests, **options)


@pytest.mark.parametrize(
    ("given", "options", "right"),
    [
        ([FRAME], {}, "Study.from_data"),
        ([FRAME], {"disease": "y", "test1": "a", "test2": "b"}, "Study.from_data"),
        ([FRAME, "y", "a", "b"], {}, "Study.from_data"),
        ([FRAME.to_dict("list")], {}, "Study.from_data"),
        ([pd.crosstab(FRAME.y, [FRAME.a, FRAME.b])], {}, "Study.from_data"),
        ([pd.crosstab([FRAME.a, FRAME.b], FRAME.y, margins=True)], {}, "Study.from_data"),
        ([pd.crosstab(FRAME.a, FRAME.b)], {}, "Study.from_data"),
        ([FRAME.groupby(["y", "a", "b"]).size()], {}, "Study.from_data"),
        ([np.reshape(CASS, (2, 2, 2))], {}, "Study.from_data"),
        ([Y, A, B], {}, "Study.from_arrays"),
        ([A], {}, "Study.from_arrays"),
        ([[Y, A, B]], {}, "Study.from_arrays"),
        ([FRAME.to_numpy()], {}, "Study.from_arrays"),
        (["study.csv"], {}, "read_study"),
        (["study.csv"], {"disease": "y"}, "read_study"),
    ],
)
def test_a_wrong_call_gets_the_right_one(given, options, right):
    with pytest.raises(InvalidInputError, match=right) as refusal:
        compare(*given, **options)
    assert len(str(refusal.value)) < 260
    assert "s11" not in str(refusal.value)  # that would invite flattening


def test_counts_that_pandas_has_put_in_our_order_are_read():
    counts = FRAME.groupby(["y", "a", "b"]).size().sort_index(ascending=False)
    assert Study(counts).counts.tolist() == [CASS]


def test_eight_columns_of_patients_are_not_silently_counts():
    frame = FRAME.assign(**{f"x{i}": i for i in range(5)})
    with pytest.warns(ModelWarning, match="Are its rows patients"):
        Study(frame)
