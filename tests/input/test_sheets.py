"""Which sheets of a workbook are read, and the doubts when they were not stated."""

import numpy as np
import pandas as pd
import pytest
from tables import ROLES, codes_of, counts_of, patients, pooled, workbook

from pyrmcpv import InvalidInputError, ModelWarning, compare, read_study

NORTH, SOUTH, EAST = patients(1), patients(2, 25), patients(3, 30)


@pytest.fixture(params=["xlsx", "ods"])
def path(request, tmp_path):
    return tmp_path / f"sites.{request.param}"


def test_exactly_the_sheets_that_are_named_are_stacked(path):
    workbook(path, {"north": NORTH, "excluded": EAST, "south": SOUTH})
    study = read_study(path, **ROLES, sheet=["south", 0], covariates=["sheet"])
    assert study.patterns == ["sheet: north", "sheet: south"]
    assert study.counts.tolist() == [counts_of(NORTH), counts_of(SOUTH)]
    assert codes_of(study) == ["sheet-read"]


def test_a_named_sheet_that_has_no_rows_is_reported(path):
    workbook(path, {"north": NORTH.iloc[:0], "south": SOUTH})
    study = read_study(path, **ROLES, sheet=["north", "south"])
    assert pooled(study) == counts_of(SOUTH)
    assert sorted(codes_of(study)) == ["empty-sheet", "sheet-read"]


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"sheet": []}, "invalid-argument"),
        ({"sheet": ["north", "North"]}, "invalid-argument"),
        ({"sheet": ["north", "west"]}, "no-such-sheet"),
        ({"sheet": ["north", "notes"]}, "no-such-column"),
        ({"sheet": ["north"], "all_sheets": True}, "unsupported-combination"),
    ],
)
def test_lists_that_are_refused(path, options, code):
    workbook(path, {"north": NORTH, "notes": pd.DataFrame({"remark": ["none"]})})
    with pytest.raises(InvalidInputError) as refusal:
        read_study(path, **ROLES, **options)
    assert refusal.value.code == code


def test_an_exact_name_wins_and_a_choice_among_similar_ones_is_reported(path):
    workbook(path, {"Data": NORTH, "Data ": SOUTH})
    assert pooled(read_study(path, **ROLES, sheet="Data ")) == counts_of(SOUTH)
    with pytest.warns(ModelWarning, match="'data' was taken to mean 'Data', and not 'Data '"):
        assert pooled(read_study(path, **ROLES, sheet="data")) == counts_of(NORTH)


@pytest.mark.parametrize("all_sheets", [False, True])
@pytest.mark.parametrize("names", [("Ref.", "a_", "b_"), ("Histologie", "CT", "IRM")])
def test_a_sheet_of_patients_under_other_names_is_a_warning(path, all_sheets, names):
    workbook(path, {"north": NORTH, "south": SOUTH.set_axis(names, axis=1)})
    with pytest.warns(ModelWarning, match="'south' was not read") as caught:
        read_study(path, **ROLES, all_sheets=all_sheets)
    assert [each.message.code for each in caught] == ["sheet-lacks-column"]


def test_a_legend_is_no_warning(path):
    legend = pd.DataFrame({"column": ["ref", "a", "b"] * 2, "meaning": list("uvwxyz")})
    workbook(path, {"north": NORTH, "legend": legend})
    assert codes_of(read_study(path, **ROLES)) == ["sheet-read"]


def with_ages(frame, seed):
    return frame.assign(age=np.random.RandomState(seed).uniform(20, 90, len(frame)).round(2))


@pytest.mark.parametrize(
    "sheets",
    [
        {"all": pd.concat([NORTH, SOUTH]).sort_values("ref"), "north": NORTH, "south": SOUTH},
        {"north": NORTH, "all": pd.concat([EAST, NORTH]), "south": SOUTH},
        {"north": NORTH, "south": SOUTH, "again": SOUTH.sort_values("a")},
        {"north": with_ages(NORTH, 1), "ill": with_ages(NORTH, 1).query("ref == 1")},
    ],
)
def test_a_sheet_that_repeats_others(path, sheets):
    workbook(path, sheets)
    with pytest.warns(ModelWarning, match="counted twice") as caught:
        read_study(path, **ROLES, all_sheets=True)
    assert [each.message.code for each in caught] == ["repeated-sheet"]


def test_sites_with_few_columns_do_not_seem_to_repeat_each_other(tmp_path):
    sites = {f"site {k}": patients(k, 10 + 3 * k).sort_values(["ref", "a"]) for k in range(20)}
    workbook(tmp_path / "sites.xlsx", sites)
    assert codes_of(read_study(tmp_path / "sites.xlsx", **ROLES, all_sheets=True)) == ["sheet-read"]


def test_a_sheet_whose_name_says_that_it_is_not_for_analysis(path):
    workbook(path, {"north": NORTH, "Excluded_patients": SOUTH})
    with pytest.warns(ModelWarning, match=r'sheet=\["north"\]'):
        read_study(path, **ROLES, all_sheets=True)


@pytest.mark.parametrize("sheets", [{"all_sheets": True}, {"sheet": ["south", "north"]}])
def test_a_sheet_that_lacks_a_factor_stays_in_the_main_analysis(path, sheets):
    north, south = patients(0, 40).assign(sex=["F", "M"] * 20), patients(1, 30)
    workbook(path, {"south": south, "north": north})
    with pytest.warns(ModelWarning, match="'south' has no column 'sex'"):
        study = read_study(path, **ROLES, **sheets, subgroups=["sex", "sheet"])
    assert pooled(study) == counts_of(pd.concat([north, south]))
    by_sex, by_sheet = compare(study, method="score").to_dict()["subgroups"]
    assert ([level["n"] for level in by_sex["levels"]], by_sex["missing"]) == ([20, 20], 30)
    assert by_sheet["missing"] == 0
    with pytest.raises(InvalidInputError, match="no column 'age'"):
        read_study(path, **ROLES, **sheets, subgroups=["sex", "age"])


def test_a_factor_does_not_choose_the_sheet(path):
    workbook(path, {"first": NORTH, "second": SOUTH.assign(sex="F")})
    with pytest.raises(InvalidInputError, match="'sex' is in sheet 'second'"):
        read_study(path, **ROLES, subgroups=["sex"])


def test_a_sheet_may_lack_a_factor_that_has_a_column_for_each_side(path):
    def sides(seed, **more):
        left, right = (patients(seed + i, 30)[["ref", "a", "b"]] for i in (0, 9))
        return left.add_suffix("_left").join(right.add_suffix("_right")).assign(**more)

    workbook(path, {"north": sides(0, size_left="small", size_right="large"), "south": sides(1)})
    roles = {"disease": "ref_{side}", "tests": ["a_{side}", "b_{side}"], "missing": "drop"}
    with pytest.warns(ModelWarning, match="'south' has no column 'size_left', 'size_right'"):
        study = read_study(path, **roles, all_sheets=True, subgroups=["size_{side}"])
    assert (study.n, study.patients) == (120, 60)
