"""The values of placeholders: stated, found and doubted, in wide form and in long form."""

import pandas as pd
import pytest
from tables import WIDE, codes_of, counts, patients, pooled, workbook

from pyrmcpv import InvalidInputError, ModelWarning, Study, read_study

NAMES = ("ref", "ct", "us")
SIDES = {"side": ["left", "right"]}


def wide(values, seed=0):
    return patients(seed, 30, [f"{name}_{value}" for name in NAMES for value in values])


def counts_for(*pieces):
    """Each piece is a frame and one value of its placeholder."""
    return counts(*([frame[f"{name}_{value}"] for frame, value in pieces] for name in NAMES))


@pytest.mark.parametrize(
    "values", ["left right", "OD OS", "L R", "1 2 3", "R1 R2", "09 10 11", "A B C"]
)
def test_one_family_is_no_warning(values):
    assert codes_of(Study.from_data(wide(values.split()), **WIDE)) == ["wide-form"]


@pytest.mark.parametrize(
    "values", ["left", "left right any", "l left r right", "1 2 4", "1 2 a", "1 2 1b", "ann bob"]
)
def test_anything_else_is_a_warning_until_it_is_stated(values):
    frame, parts = wide(values.split()), {"side": values.split()}
    with pytest.warns(ModelWarning) as caught:
        found = Study.from_data(frame, **WIDE)
    assert [each.message.code for each in caught] == ["parts-not-stated"]
    assert pooled(Study.from_data(frame, **WIDE, parts=parts)) == pooled(found)


def test_only_the_stated_values_are_read():
    frame = wide(["left", "right", "any"])
    study = Study.from_data(frame, **WIDE, parts={"Side": ["LEFT", "right"]})
    assert pooled(study) == counts_for((frame, "left"), (frame, "right"))


def test_columns_whose_names_have_no_pattern():
    frame = wide(["left", "right"])
    renamed = frame.rename(columns={"us_left": "Sono L", "us_right": "Ultrasound (2)"})
    parts = SIDES | {"us_{side}": ["sono l", "Ultrasound (2)"]}
    study = Study.from_data(renamed, **WIDE, parts=parts)
    assert pooled(study) == counts_for((frame, "left"), (frame, "right"))


@pytest.mark.parametrize(
    ("parts", "code"),
    [
        ({"side": ["left", "rigth"]}, "unmatched-placeholder"),
        ({"side": ["upper"]}, "no-such-column"),
        ({"side": ["left", "Left"]}, "invalid-argument"),
        ({"side": []}, "invalid-argument"),
        (["left"], "invalid-argument"),
        (SIDES | {"reader": [1, 2]}, "option-for-unused-column"),
        (SIDES | {"mri_{side}": ["a", "b"]}, "option-for-unused-column"),
        (SIDES | {"us_{side}": ["us_left"]}, "invalid-argument"),
        (SIDES | {"us_{side}": ["us_left", "other"]}, "unmatched-placeholder"),
    ],
)
def test_parts_that_are_refused(parts, code):
    with pytest.raises(InvalidInputError) as refusal:
        Study.from_data(wide(["left", "right"]), **WIDE, parts=parts)
    assert refusal.value.code == code


def test_two_placeholders_that_hardly_ever_combine_are_refused_before_rows_are_made():
    frame = patients(0, 5, ["ref", *(f"ct_{k}_{k}" for k in range(300))])
    with pytest.raises(InvalidInputError, match="no column 'ct_0_1'"):
        Study.from_data(frame, disease="ref", tests=["ct_{p}_{q}"])


@pytest.mark.parametrize(
    "options", [{}, {"negative": {"us_{side}": ""}}, {"missing": "wrong"}, {"unverified": True}]
)
def test_a_column_that_one_sheet_lacks_is_never_blank_results(tmp_path, options):
    north, south = wide(SIDES["side"]), wide(SIDES["side"], 1)
    path = workbook(tmp_path / "t.xlsx", {"n": north, "s": south.drop(columns="us_right")})
    with pytest.raises(InvalidInputError, match="Sheet 's' has no column 'us_right'"):
        read_study(path, **WIDE, sheet=["n", "s"], **options)
    with pytest.warns(ModelWarning, match="none of its rows was analysed for side right"):
        study = read_study(path, **WIDE, sheet=["n", "s"], **options | {"missing": "drop"})
    assert pooled(study) == counts_for((north, "left"), (north, "right"), (south, "left"))


def long_table(frame, names):
    rows = frame.reset_index(names="case").melt("case", names, "test", "result")
    return rows.sample(frac=1, random_state=0)


LONG = {"long": ["test", "result"], "id": ["case"]}


def test_placeholders_in_the_names_of_tests_and_of_a_reference_among_them():
    frame = wide(SIDES["side"])
    study = Study.from_data(long_table(frame, list(frame)), **WIDE, **LONG)
    assert pooled(study) == counts_for((frame, "left"), (frame, "right"))
    assert study.patients == 30


def test_a_reference_in_columns_and_tests_in_rows():
    frame = wide(SIDES["side"])
    rows = frame.reset_index(names="case").melt(
        ["case", "ref_left", "ref_right"], var_name="test", value_name="result"
    )
    study = Study.from_data(rows, **WIDE, **LONG)
    assert pooled(study) == counts_for((frame, "left"), (frame, "right"))


@pytest.mark.parametrize("of_reference", [None, "panel"])
def test_one_row_of_the_reference_serves_every_reader(of_reference):
    frames = {reader: patients(k, 30, ["ct", "us"]) for k, reader in enumerate("uvw")}
    truth = patients(9, 30, ["ref"])
    rows = [long_table(frame, ["ct", "us"]).assign(who=who) for who, frame in frames.items()]
    rows.append(long_table(truth, ["ref"]).assign(who=of_reference))
    roles = {"disease": "ref", "tests": ["ct", "us"], "cluster": "case", "reader": "who"}
    study = Study.from_data(pd.concat(rows), **roles, **LONG)
    results = ([frame[name] for frame in frames.values()] for name in ("ct", "us"))
    assert pooled(study) == counts([truth.ref] * 3, *results)


def test_a_reference_in_a_row_has_its_own_codes_and_may_be_missing():
    rows = [(1, "culture", "growth"), (1, "a", 7), (2, "culture", "sterile"), (2, "a", 5)]
    rows += [(3, "a", 1), (4, "culture", "growth")]
    frame = pd.DataFrame(rows, columns=["case", "test", "result"])
    options = {"positive": {"culture": "growth"}, "thresholds": {"a": ">=6"}, **LONG}
    study = Study.from_data(frame, disease="culture", tests=["a"], missing="drop", **options)
    assert (study.counts.tolist(), study.dropped) == ([[1, 0, 0, 1]], 2)
    with pytest.raises(InvalidInputError, match="Did you mean 'culture'"):
        Study.from_data(frame, disease="cultur", tests=["a"], **LONG)
    frame.loc[6] = 1, "culture", "sterile"
    options["negative"] = {"culture": "sterile"}
    with pytest.raises(InvalidInputError, match="They conflict"):
        Study.from_data(frame, disease="culture", tests=["a"], **options)
