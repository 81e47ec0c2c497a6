"""Studies from arrays, and data given where a study or its counts are wanted."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from known import CASS
from studies import lesions, study_of

from pyrmcpv import RMCPVDC, InvalidInputError, ModelWarning, Study, compare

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


def test_a_threshold_for_all_tests_does_not_reverse_calls():
    tests = {"ct": [1, 1, 0, 0], "ffr": [0.7, 0.9, 0.6, 0.95]}
    with pytest.raises(InvalidInputError, match="'ct' has only the values 0 and 1"):
        Study.from_arrays([1, 1, 0, 0], tests, thresholds="<=0.8")
    for thresholds in ({"ffr": "<=0.8"}, {"ffr": "<=0.8", "ct": 1}):
        study = Study.from_arrays([1, 1, 0, 0], tests, thresholds=thresholds)
        assert study.counts.tolist() == [[1, 1, 0, 0, 0, 0, 1, 1]]
    assert Study.from_arrays([1, 1, 0, 0], tests, thresholds=0.8).counts[0, :2].tolist() == [1, 1]


@pytest.mark.parametrize("kind", [np.float16, np.float32, np.float64])
@pytest.mark.parametrize("given_as", [lambda t: t, float, np.float64, np.array])
def test_a_threshold_that_is_one_of_the_scores(kind, given_as):
    scores = np.random.default_rng(0).random(120).astype(kind)
    for threshold in scores:
        study = Study.from_arrays(np.ones(120), {"model": scores}, thresholds=given_as(threshold))
        assert study.counts[0, 0] == (scores >= threshold).sum()


def test_a_frame_of_one_column_keeps_its_index():
    truth = pd.Series([1, 1, 0])
    with pytest.raises(InvalidInputError, match="different indexes"):
        Study.from_arrays(truth, {"a": truth.to_frame()[::-1]})


def test_the_nulls_of_an_arrow_dictionary_are_missing():
    calls = pa.array(["yes", None, "no", "yes"]).dictionary_encode()
    for column in (calls, pa.chunked_array([calls])):
        study = Study.from_arrays([1, 1, 0, 0], {"a": column}, missing="drop")
        assert (study.counts.tolist(), study.dropped) == ([[1, 0, 1, 1]], 1)


@pytest.mark.parametrize(
    "options",
    [
        {"tests": pa.table({"a": [1, 0]})},
        {"tests": pl.LazyFrame({"a": [1, 0]})},
        {"tests": {"a": [1, 0]}, "continuous": np.arange(1000.0)},
    ],
)
def test_what_cannot_be_read_gets_a_short_message(options):
    with pytest.raises(InvalidInputError, match="name") as refusal:
        Study.from_arrays([1, 0], **options)
    assert len(str(refusal.value)) < 200


def test_one_code_serves_booleans_and_a_model_that_never_gives_it():
    study = Study.from_arrays([1, 1, 0], {"a": [True, False, False], "b": [0, 0, 0]}, positive=1)
    assert study.counts.tolist() == [[0, 1, 0, 1, 0, 0, 0, 1]]
    study = Study.from_arrays(["spam", "ham", "ham"], {"a": ["ham"] * 3}, positive="spam")
    assert study.counts.tolist() == [[0, 1, 0, 2]]


@pytest.mark.parametrize("counts", [[86, 14, 5, 63, 69, 31, 6, 62], [86, 5, 14, 63, 69, 6, 31, 62]])
def test_two_separate_tables_typed_as_eight_counts(counts):
    with pytest.warns(ModelWarning, match="two 2 x 2 tables.*paired table"):
        compare(counts, method="score")
    with pytest.warns(ModelWarning) as caught:
        RMCPVDC(*counts, verbose=False)
    assert "two-separate-tables" in [each.message.code for each in caught]


def test_a_fraction_of_a_patient_is_not_to_be_rounded():
    with pytest.raises(InvalidInputError, match=r"do not round.*survey package"):
        Study.from_arrays([1, 0], {"a": [1, 0]}, count=[10_250.5, 3])
    with pytest.raises(InvalidInputError, match="do not round"):
        Study([10.5, 1, 1, 1, 1, 1, 1, 1])


def test_one_class_against_all_the_others():
    digits = {"a": [8, 8, 3, 5, 8] * 2, "b": [8, 1, 3, 8, 2] * 2}
    study = Study.from_arrays([8, 8, 3, 5, 1] * 2, digits, positive=8, others="negative")
    assert study.counts.tolist() == [[2, 2, 0, 0, 0, 2, 2, 2]]
