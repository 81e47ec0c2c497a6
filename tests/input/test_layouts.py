"""Several sheets, wide form, headers of two rows, repeated patients and short names."""

import json
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
from studies import quiet
from tables import ROLES, WIDE, counts, counts_of, patients, pooled, workbook

from pyrmcpv import InvalidInputError, ModelWarning, NotEstimableError, Study, compare, read_study
from pyrmcpv._common.options import as_keywords

FOLDER = Path(__file__).parents[1] / "data" / "inputs"


@pytest.mark.parametrize("ending", ["xlsx", "ods", "RData"])
def test_sheets_are_warned_of_or_stacked(tmp_path, ending):
    north, south = patients(1), patients(2, 30)
    sheets = {"north": north, "key": pd.DataFrame({"code": [1]}), "south": south[["b", "ref", "a"]]}
    path = tmp_path / f"study.{ending}"
    if ending == "RData":
        path = FOLDER / "frames.RData"  # R saved these same three frames
    else:
        workbook(path, sheets)
    with pytest.warns(ModelWarning, match="'south' were not.*all_sheets=True"):
        first = read_study(path, **ROLES)
    assert pooled(first) == counts_of(north)
    assert "'south'" in compare(first, method="score").summary().split("Results")[0]
    study = read_study(path, **ROLES, all_sheets=True, covariates=["sheet"])
    assert study.counts.tolist() == [counts_of(north), counts_of(south)]
    assert pooled(read_study(path, **ROLES, all_sheets=True, where=["sheet=south"])) == counts_of(
        south
    )


def test_sheets_that_are_not_stacked_are_named(tmp_path):
    sheets = {
        "one": patients(1),
        "old": patients(2),
        "typo": patients(3, columns=["ref", "a", "bb"]),
    }
    path = workbook(tmp_path / "t.xlsx", sheets | {"form": patients(4, 0)}, hidden=["old"])
    with pytest.warns(ModelWarning) as caught:
        study = read_study(path, **ROLES, all_sheets=True)
    assert pooled(study) == counts_of(sheets["one"])
    mistyped, hidden = (each.message for each in caught)
    assert (hidden.code, mistyped.code) == ("other-sheets", "sheet-lacks-column")
    assert "'old' was not read, because it is hidden" in str(hidden)
    assert "'typo' was not read, because it lacks 'b'" in str(mistyped)
    with pytest.raises(InvalidInputError, match="not both"):
        read_study(path, **ROLES, all_sheets=True, sheet="one")
    with pytest.raises(InvalidInputError, match="no sheets to stack"):
        read_study(FOLDER / "typo.csv", **ROLES, all_sheets=True)


def test_a_stacked_row_is_named_with_its_sheet(tmp_path):
    faulty = patients(2).astype(object)
    faulty.loc[3, "a"] = "unclear"
    path = workbook(tmp_path / "t.xlsx", {"one": patients(1), "two": faulty})
    with pytest.raises(InvalidInputError, match="row 5 of sheet 'two'"):
        read_study(path, **ROLES, all_sheets=True)


def test_each_sheet_has_its_own_footer(tmp_path):
    frames = [patients(1), patients(2)]
    totals = [pd.concat([frame, frame.sum().to_frame().T]) for frame in frames]
    path = workbook(tmp_path / "t.xlsx", {"one": totals[0], "two": totals[1]})
    assert pooled(read_study(path, **ROLES, all_sheets=True, skip_footer=1)) == counts_of(*frames)
    path = workbook(tmp_path / "t.xlsx", {"one": totals[0], "two": frames[1]})
    with pytest.raises(InvalidInputError, match=r"sheet 'one' on.*delete them") as refusal:
        read_study(path, **ROLES, all_sheets=True)
    assert refusal.value.notice.remedies == []  # skipping would lose a patient of the other sheet


@quiet
def test_a_refusal_of_the_analysis_names_the_other_sheet():
    with pytest.raises(NotEstimableError, match=r"never disagree.*'south'"):
        compare(read_study(FOLDER / "sheets_agree.xlsx", **ROLES))


def test_a_sheet_for_each_reader(tmp_path):
    first = patients(0).assign(id=range(40))
    readers = {f"R{k}": patients(k).assign(id=first.id, ref=first.ref) for k in range(5)}
    path = workbook(tmp_path / "t.xlsx", readers)
    study = read_study(path, **ROLES, all_sheets=True, cluster="id", reader="sheet")
    assert (study.n, study.patients, study.reader) == (200, 40, "sheet")
    with pytest.warns(ModelWarning, match="same person, there are 40 patients"):
        read_study(path, **ROLES, all_sheets=True)


def sides(seed=0):
    names = [f"{role}_{side}" for role in ("ref", "ct", "us") for side in ("left", "right")]
    return patients(seed, 50, names)


def counts_of_sides(frame, chosen=("left", "right")):
    return counts(*([frame[f"{role}_{side}"] for side in chosen] for role in ("ref", "ct", "us")))


@pytest.mark.parametrize("ending", ["csv", "xlsx", "parquet", "dta", "sav"])
def test_wide_form_in_each_format(tmp_path, ending):
    frame, path = sides(), tmp_path / f"t.{ending}"
    if ending == "sav":
        pyreadstat.write_sav(frame, str(path))
    else:
        getattr(frame, {"xlsx": "to_excel", "dta": "to_stata"}.get(ending, f"to_{ending}"))(path)
    study = read_study(path, **WIDE, covariates=["side"])
    assert study.counts.tolist() == [counts_of_sides(frame, [side]) for side in ("left", "right")]
    assert (study.n, study.patients) == (100, 50)


def test_wide_form_is_the_same_analysis_as_its_long_table():
    frame = sides().assign(pid=np.arange(50) // 2)
    long = pd.wide_to_long(
        frame.reset_index(), ["ref", "ct", "us"], "index", "side", "_", r"\w+"
    ).reset_index()
    for cluster in (None, "pid"):
        by_hand = Study.from_data(
            long, disease="ref", tests=["ct", "us"], cluster=cluster or "index"
        )
        study = Study.from_data(frame if cluster else sides(), **WIDE, cluster=cluster)
        assert compare(study).statistic == pytest.approx(compare(by_hand).statistic)
    with pytest.warns(ModelWarning, match="50 rows count as 50 patients, but 'pid' has only 25"):
        Study.from_data(frame, **WIDE)


def test_placeholders_in_conditions_and_combinations():
    frame = sides().assign(iop_left=range(50), iop_right=range(50, 0, -1))
    tests = ["iop_{eye}>21", "ct_{eye} or us_{eye}"]
    study = Study.from_data(frame, disease="ref_left", tests=tests)
    high = [frame.iop_left > 21, frame.iop_right > 21]
    either = [frame.ct_left | frame.us_left, frame.ct_right | frame.us_right]
    assert pooled(study) == counts([frame.ref_left] * 2, high, either)


def test_two_placeholders_and_a_name_that_fits_two():
    names = [
        f"{test}{reader}_{side}" for test in ("ct", "ct_late") for reader in "12" for side in "LR"
    ]
    frame = patients(1, 30, ["ref_L", "ref_R", *names])
    tests = ["ct{reader}_{side}", "ct_late{reader}_{side}"]
    study = Study.from_data(frame, disease="ref_{side}", tests=tests, reader="reader")
    reference = [frame.ref_L, frame.ref_R] * 2
    assert pooled(study) == counts(
        reference, *([frame[n] for n in own] for own in (names[:4], names[4:]))
    )


def test_a_value_that_one_test_lacks_is_refused_by_name_and_its_advice_works():
    frame = sides().assign(ct_date="2024-01-01")
    with pytest.raises(InvalidInputError, match=r"no column '(us|ref)_date'") as refusal:
        Study.from_data(frame, **WIDE)
    advised = as_keywords(refusal.value.notice.remedies)
    assert pooled(Study.from_data(frame, **WIDE, **advised)) == counts_of_sides(frame)
    assert pooled(Study.from_data(frame, **WIDE, where=["side!=date"])) == counts_of_sides(frame)
    with pytest.raises(InvalidInputError, match="same placeholder"):
        Study.from_data(sides(), disease="ref_{side}", tests=["ct_{side}", "us_{sides}"])
    with pytest.raises(InvalidInputError, match="column of counts"):
        Study.from_data(sides().assign(n=2), **WIDE, count="n")


def test_a_real_column_with_braces_wins():
    frame = patients(0, columns=["ref", "a_{x}", "b", "a_1", "a_2"])
    study = Study.from_data(frame, disease="ref", tests=["a_{x}", "b"])
    assert (study.n, study.cluster) == (40, None)


def test_sides_whose_codes_have_different_labels(tmp_path):
    frame = sides()
    labels = {"ct_left": {0: "negative", 1: "positive"}, "ct_right": {0: "positive", 1: "negative"}}
    path = str(tmp_path / "t.sav")
    pyreadstat.write_sav(
        frame.assign(ct_right=1 - frame.ct_right), path, variable_value_labels=labels
    )
    assert pooled(read_study(path, **WIDE)) == counts_of_sides(frame)


@pytest.mark.parametrize(
    "header",
    [
        "Ref,,CT,,US,\nLeft,Right,Left,Right,Left,Right",
        "Ref,Ref,CT,CT,US,US\nLeft,Right,Left,Right,Left,Right",
        "Ref,,CT,,US\nLeft,Right,Left,Right,Left,Right",
        "Our study\n\nRef,,CT,,US,\nLeft,Right,Left,Right,Left,Right",
        "Ref,,CT,,US,\n1,2,1,2,1,2",
    ],
)
def test_two_header_rows_in_text(cli, tmp_path, header):
    frame = sides()
    (path := tmp_path / "t.csv").write_text(f"{header}\n{frame.to_csv(index=False, header=False)}")
    study = read_study(path, disease="Ref {s}", tests=["CT {s}", "US {s}"])
    assert pooled(study) == counts_of_sides(frame)
    name = f"CT {header.split(',')[-1]}"
    assert f"  {name}: 0 missing" in cli("columns", path)[1]
    with pytest.raises(InvalidInputError, match="several columns") as refusal:
        read_study(path, disease="Ref", tests=["CT", "US"])
    assert refusal.value.notice.remedies == []


def test_two_header_rows_in_a_frame():
    frame = sides()
    header = pd.MultiIndex.from_product([["Ref", "CT", "US"], ["Left", "Right"]])
    study = Study.from_data(
        frame.set_axis(header, axis=1), disease="Ref {s}", tests=["CT {s}", "US {s}"]
    )
    assert pooled(study) == counts_of_sides(frame)


def test_a_merged_name_ends_where_its_range_does_and_lower_names_still_serve(tmp_path):
    frame, book = patients(0, columns=["a", "b", "ref"]), openpyxl.Workbook()
    for row in [
        [None, "Imaging"],
        ["n", "a", "b", "ref"],
        *frame.reset_index().to_numpy().tolist(),
    ]:
        book.active.append(row)
    book.active.merge_cells("B1:C1")
    book.save(path := tmp_path / "t.xlsx")
    assert pooled(read_study(path, **ROLES)) == counts_of(frame)
    assert read_study(path, disease="ref", tests=["Imaging {kind}"]).n == 80


def test_a_repeated_name_has_a_spelling(cli):
    path = FOLDER / "repeated_label.csv"
    with pytest.raises(InvalidInputError, match=r"'Result \(1\)', 'Result \(2\)'"):
        read_study(path, disease="Biopsy", tests=["Result", "Smear"])
    assert "Result (2): 0 missing" in cli("columns", path)[1]
    frame = pd.read_csv(path)
    expected = counts([frame.Biopsy], [frame["Result.1"]], [frame.Result])
    roles = {"disease": "Biopsy", "tests": ["Result (2)", "Result (1)"]}
    assert pooled(read_study(path, **roles)) == expected
    assert (
        pooled(Study.from_data(frame.rename(columns={"Result.1": "Result"}), **roles)) == expected
    )


@pytest.mark.parametrize(
    "name", ["patient_id", "Patient No.", "PatientID", "subject", "ID", "MRN", "USUBJID"]
)
def test_a_patients_identifier_that_repeats(name):
    frame = patients(0, 60).assign(
        **{name: [f"P{i // 3}" for i in range(60)], "visit": [1, 2, 3] * 20}
    )
    with pytest.warns(ModelWarning, match=f"60 patients, but '{name}' has only 20.*cluster="):
        Study.from_data(frame, **ROLES)
    assert Study.from_data(frame, **ROLES, cluster=name).notes == ()
    assert Study.from_data(frame, **ROLES, where=["visit=1"]).n == 20


@pytest.mark.parametrize(
    "columns",
    [
        {"site_id": np.arange(60) // 3},
        {"reader_id": np.arange(60) % 12},
        {"study_id": np.arange(60) % 4},
        {"case": np.arange(60) % 2},
        {"patient": ["yes", "no"] * 30},
        {"patient_age": np.arange(60) // 3},
        {"patient_id": [*range(50), *[None] * 10]},
        {"pT": np.arange(60) // 3},
        {"PT": np.arange(60) // 3 + 10.5},
        {"id": [[1]] * 60},
    ],
)
def test_other_columns_that_repeat_give_no_warning(columns):
    assert Study.from_data(patients(0, 60).assign(**columns), **ROLES).notes == ()


def test_identifiers_that_are_the_same_number_are_different_patients(tmp_path):
    frame = patients(0, 30).assign(patient=[f"1.{k}" for k in range(1, 31)])
    frame.to_csv(path := tmp_path / "t.csv", index=False)
    assert read_study(path, **ROLES).notes == ()


def test_lesions_of_one_patient_in_long_form():
    frame = patients(0, 60).assign(lesion=range(60), patient=np.arange(60) // 3)
    long = frame.melt(["lesion", "patient", "ref"], var_name="test")
    with pytest.warns(ModelWarning, match="'patient' has only 20"):
        Study.from_data(long, **ROLES, long=["test", "value"], id=["lesion"])


def test_short_names(cli, tmp_path):
    long = "Result of the chest CT (1=yes)"
    frame = patients(0).rename(columns={"a": long}).assign(x=[0, 1] * 20)
    frame.to_csv(path := tmp_path / "t.csv", index=False)
    words = ["compare", path, "--disease", "ref", "--test", long, "--test", "b", "--covariate", "x"]
    words += [
        "--name",
        f"{long}=CT",
        "--name",
        "REF=Biopsy",
        "--name",
        "x=Sex",
        "--method",
        "score",
    ]
    record = json.loads(cli(*words, "--format", "json")[1])
    study = record["study"]
    assert (study["tests"], study["disease"], study["covariates"]) == (
        ["CT", "b"],
        "Biopsy",
        ["Sex"],
    )
    assert list(study["coding"]) == ["Biopsy", "CT", "b"]
    assert " ".join(cli(*words)[1].split()).count(long) == 1  # where the report says what CT is
    for names, fault in [({"c": "C"}, "not the reference"), ({"a": "B"}, "must differ")]:
        with pytest.raises(InvalidInputError, match=fault):
            Study.from_data(patients(0), **ROLES, names=names)
