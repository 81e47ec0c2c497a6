"""Study.from_data: codes, levels, cuts, counts and missing values."""

import inspect

import numpy as np
import pandas as pd
import polars as pl
import pytest
from known import COLORECTAL, ROLES

from pyrmcpv import InvalidInputError, ModelWarning, Study, compare
from pyrmcpv._input.request.options import Request

POOLED = [np.sum(COLORECTAL, axis=0).tolist()]


def study(data, **options):
    return Study.from_data(data, **ROLES | options)


def with_column(values):
    return {
        "Biopsy": [1] * len(values),
        "FIT": [1] * len(values),
        "FOBT": [1] * len(values),
        "x": values,
    }


@pytest.mark.parametrize(
    "convert",
    [
        lambda frame: frame,
        lambda frame: frame.astype("category").set_axis(frame.index[::-1]),
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.to_dict("list"),
        lambda frame: {name: column.to_numpy() for name, column in frame.items()},
        lambda frame: pl.DataFrame(frame.to_dict("list")),
        lambda frame: (
            pl.DataFrame(frame.to_dict("list"))
            .with_columns(pl.col("FIT").cast(pl.Categorical))
            .lazy()
        ),
    ],
)
def test_kinds_of_table(patients, convert):
    found = study(convert(patients), covariates="diabetes")
    assert found.counts.tolist() == COLORECTAL[::-1]
    assert (found.patterns, found.tests) == (["Diabetes: no", "Diabetes: yes"], ("FIT", "FOBT"))


@pytest.mark.parametrize(
    ("yes", "no"),
    [
        (1, 0),
        (1.0, 0.0),
        ("1,0", "0.00"),
        (True, False),
        ("TRUE", "false"),
        (" Yes", "NO\xa0"),
        ("pos", "Neg"),
        ("+", "-"),
        ("+", "\u2212"),
    ],
)
def test_codes(patients, yes, no):
    patients["FIT"] = [yes if value == "positive" else no for value in patients.FIT]
    assert study(patients).counts.tolist() == POOLED


@pytest.mark.parametrize(
    "values", [[1, 1, 2], ["pos", "neg", "indeterminate"], [1, 0, "-"], [0, 1, 0.5]]
)
def test_ambiguous_codes_are_refused(values):
    with pytest.raises(
        InvalidInputError, match=f"'x' has '{values[2]}' in row 3.*values are.*positive="
    ):
        study(with_column(values), test1="x")


def test_named_codes(patients):
    patients["FIT"] = np.where(patients.FIT == "positive", 2, 1)
    assert study(patients, positive={"fit": 2}).counts.tolist() == POOLED
    assert study(patients, negative={"fit": "1"}).notes == (
        "In FIT, '2' was taken to be positive, as the one other value.",
    )
    with pytest.raises(InvalidInputError, match="not clearly"):
        study(patients, positive={"FIT": 3})
    graded = with_column(["high", "low", "none", "?"])
    found = study(graded, test1="x", positive={"x": ["high", "low"]}, negative={"x": ["none", "?"]})
    assert found.counts[0, :4].tolist() == [2, 0, 2, 0]
    with pytest.raises(InvalidInputError, match="not clearly"):
        study(graded, test1="x", positive={"x": "high"})


def test_missing_values(patients):
    patients = patients.astype(object)
    patients.loc[:5, "FIT"] = ["", "NA", "?", ".", None, np.nan]
    patients.loc[5:6, "Diabetes"] = [pd.NA, 99]
    options = {"covariates": ["Diabetes"], "missing_values": [99]}
    with pytest.raises(
        InvalidInputError, match=r"7 of the 168 rows \(6 in 'FIT', 2 in 'Diabetes'\)"
    ):
        study(patients, **options)
    found = study(patients, missing="drop", **options)
    assert found.counts.tolist() == study(patients[7:], **options).counts.tolist()
    assert (found.dropped, compare(found).to_dict()["study"]["dropped"]) == (7, 7)
    assert "dropped for missing values: 7" in compare(found).summary()
    with pytest.raises(InvalidInputError, match="1 of the 2 rows"):
        study(pl.DataFrame({"Biopsy": [1, None], "FIT": [True, None], "FOBT": ["+", None]}))


def test_levels():
    found = study(with_column(["None", "mild", "Mild ", "None"]), covariates=["x"])
    assert found.patterns == ["x: Mild", "x: None"]
    assert "'Mild', 'mild' were read as one level" in found.notes[0]
    assert study(with_column([10, 9.0, "9"]), covariates=["x"]).patterns == ["x: 9", "x: 10"]
    assert study(with_column(["1", "1,000"]), covariates=["x"]).patterns == ["x: 1", "x: 1,000"]
    ordered = pd.Categorical(["high", "low"], ["low", "unused", "high"], ordered=True)
    assert study(with_column(ordered), covariates=["x"]).patterns == ["x: low", "x: high"]


def test_covariates_are_cross_classified():
    rng = np.random.default_rng(1)
    frame = pd.DataFrame(
        rng.integers(0, [2, 2, 2, 18, 17, 16], (3000, 6)), columns=[*ROLES.values(), *"abc"]
    )
    found = study(frame, covariates=list("abc"))
    frame["cell"] = 4 * (1 - frame.Biopsy) + 2 * (1 - frame.FIT) + (1 - frame.FOBT)
    expected = pd.crosstab([frame.a, frame.b, frame.c], frame.cell)
    assert found.counts.tolist() == expected.to_numpy().tolist()
    assert found.patterns == ["a: {}, b: {}, c: {}".format(*key) for key in expected.index]


def test_cuts():
    found = study(with_column([199.9, 200, 239, 240, 300, 240]), cuts={"x": [200, 240]})
    assert found.patterns == ["x: <200", "x: 200 to <240", "x: >=240"]
    assert found.counts[:, 0].tolist() == [1, 2, 3]
    assert study(with_column(np.float32([0.7])), cuts={"x": 0.7}).patterns == ["x: >=0.7"]


@pytest.mark.parametrize(
    ("texts", "options", "numbers"),
    [
        (["1,5", "2,250", "-3"], {}, [-3, 1.5, 2.25]),
        (["1.234,5", "1 000"], {}, [1000, 1234.5]),
        (["1,234.5", "1e2", ".5"], {}, [0.5, 100, 1234.5]),
        (["1.234"], {}, [1.234]),
        (["1,234"], {"decimal": ","}, [1.234]),
        (["1,234"], {"decimal": "."}, [1234]),
    ],
)
def test_numbers_written_as_text(texts, options, numbers):
    assert study(with_column(texts), continuous=["x"], **options).covariates["x"] == tuple(numbers)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (["1,234"], "decimals or thousands"),
        (["1.5", "2,5"], "row 2"),
        (["<5"], "row 1"),
        ([np.inf], "finite"),
    ],
)
def test_numbers_that_cannot_be_read(values, message):
    with pytest.raises(InvalidInputError, match=message):
        study(with_column(values), cuts={"x": [2]})


def test_many_levels_get_advice():
    with pytest.warns(ModelWarning, match="40 levels.*cuts="):
        study(with_column(range(40)), covariates=["x"])


def test_a_column_of_counts(patients):
    table = patients.groupby(["Diabetes", *ROLES.values()]).size().reset_index(name="n")
    table.loc[len(table)] = ["unseen", "positive", "positive", "positive", 0]
    table.loc[len(table)] = ["yes", "?", "positive", "positive", 12]
    with pytest.warns(ModelWarning, match="differs by test result"):
        found = study(table, count="n", covariates=["Diabetes"], missing="drop")
    assert (found.counts.tolist(), found.dropped) == (COLORECTAL[::-1], 12)


@pytest.mark.parametrize("count", [-1, 1.5, None, "1.000", "many", True, 10**10])
def test_bad_counts(count):
    with pytest.raises(InvalidInputError, match=r"'x' has .* in row 1"):
        study(with_column([count]), count="x", missing="drop")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"disease": "biopsi"}, "Did you mean 'Biopsy'"),
        ({"test2": "fit"}, "two roles: test1 and test2"),
        ({"covariates": ["Biopsy"]}, "two roles"),
        ({"cuts": {"Row": [5, 5]}}, "increasing"),
        ({"cuts": {"Row": [5]}, "continuous": ["row"]}, "both cut and continuous"),
        ({"positive": {"Diabetes": "yes"}}, "not the disease or a test"),
        ({"positive": "yes"}, "must map"),
        ({"positive": {"FIT": 1}, "negative": {"FIT": 1}}, "both positive and negative"),
        ({"missing": "ignore"}, "must be one of"),
    ],
)
def test_bad_requests(patients, options, message):
    with pytest.raises(InvalidInputError, match=message):
        study(patients, **options)


def test_bad_tables(patients):
    columns = dict(patients.items())
    for data, message in [
        (pd.concat([patients, patients.FIT], axis=1), "duplicated"),
        (patients[:0], "no rows"),
        (columns | {"FIT": [1]}, "differ in length"),
        (columns | {"FIT": patients.FIT[::-1]}, "different indexes"),
        ("trial.csv", "read_study"),
    ]:
        with pytest.raises(InvalidInputError, match=message):
            study(data)


def test_files_and_frames_have_the_same_options():
    def defaults(function):
        parameters = inspect.signature(function).parameters.items()
        return {name: p.default for name, p in parameters if name != "data"}

    assert defaults(Study.from_data) == defaults(Request)
