"""Which rows are of one patient, and which rows are excluded."""

import json

import numpy as np
import pandas as pd
import pytest
from studies import quiet, words
from tables import ROLES, codes_of, counts_of, patients, pooled, workbook

from pyrmcpv import InvalidInputError, ModelWarning, Study, compare, read_study
from pyrmcpv._common.options import as_keywords

NORTH = patients(1, 40).assign(id=np.arange(40) // 2, site="north")
SOUTH = patients(2, 30).assign(id=np.arange(30) // 2, site="south")
BOTH = pd.concat([NORTH, SOUTH], ignore_index=True)


@quiet
@pytest.mark.parametrize("cluster", [["site", "id"], "site,id", "site, id"])
def test_several_columns_are_as_one_that_combines_them(cluster):
    combined = Study.from_data(
        BOTH.assign(who=BOTH.site + BOTH.id.map(str)), **ROLES, cluster="who"
    )
    study = Study.from_data(BOTH, **ROLES, cluster=cluster, covariates=["site"])
    assert (study.patients, study.cluster, study.notes) == (35, "site and id", ())
    plain = Study.from_data(BOTH, **ROLES, cluster=cluster)
    assert compare(plain).pvalue == pytest.approx(compare(combined).pvalue)


def test_a_real_column_with_a_comma_wins():
    frame = BOTH.assign(**{"site,id": np.arange(70) // 7})
    assert Study.from_data(frame, **ROLES, cluster="site,id").patients == 10


def test_arrays_that_identify_the_patient_together():
    study = Study.from_arrays(BOTH.ref, BOTH[["a", "b"]], cluster=BOTH[["site", "id"]])
    assert study.patients == 35


def test_a_blank_in_either_column_is_missing():
    frame = BOTH.assign(site=BOTH.site.mask(BOTH.index == 3))
    assert Study.from_data(frame, **ROLES, cluster=["site", "id"], missing="drop").dropped == 1


@pytest.mark.parametrize("on_sheets", [True, False])
def test_an_identifier_that_starts_again_has_two_readings(tmp_path, on_sheets):
    sheets = {"north": NORTH.drop(columns="site"), "south": SOUTH.drop(columns="site")}
    path = workbook(tmp_path / "t.xlsx", sheets if on_sheets else {"both": BOTH})
    options = {**ROLES, "sheet": list(sheets) if on_sheets else "both"}
    with pytest.warns(ModelWarning, match="there are 20 patients.*there are 35") as caught:
        read_study(path, **options)
    same, different = ([option] for option in caught[0].message.notice.remedies)
    assert read_study(path, **options, **as_keywords(different)).patients == 35
    with pytest.warns(ModelWarning, match="gives 20 patients.*there are 35"):
        assert read_study(path, **options, **as_keywords(same)).patients == 20


def test_sites_of_the_body_are_no_reason_to_doubt_the_patients():
    frame = NORTH.assign(site=np.random.RandomState(0).choice(list("uvwx"), 40))
    assert codes_of(Study.from_data(frame, **ROLES, cluster="id")) == []
    assert codes_of(Study.from_data(NORTH.assign(site=[1, 2] * 20), **ROLES, cluster="id")) == []


def test_every_column_that_may_be_an_identifier_is_looked_at():
    frame = patients(0, 60).assign(patient_id=np.arange(60), id=np.arange(60) // 3)
    with pytest.warns(ModelWarning, match="'id' has only 20"):
        Study.from_data(frame, **ROLES)


@quiet
def test_the_report_says_when_each_row_is_taken_to_be_a_patient():
    assumption = "Each row was taken to be a different patient"
    assert assumption in words(compare(Study.from_data(NORTH, **ROLES), method="score"))
    assert assumption not in words(compare(Study.from_data(NORTH, **ROLES, cluster="id")))
    assert assumption not in words(compare(Study([20, 5, 9, 3, 2, 4, 8, 30]), method="score"))


REMARKS = patients(3, 40).assign(
    remark=["withdrew", "", None, "Withdrew ", "withdrawn"] * 8, age=[15, None, 40, 50] * 10
)


def test_an_exclusion_keeps_the_blanks_and_has_its_reason_in_the_flow():
    study = Study.from_data(REMARKS, **ROLES, exclude=["remark=withdrew", "age<18"])
    kept = REMARKS[~REMARKS.remark.isin(["withdrew", "Withdrew "]) & ~(REMARKS.age < 18)]
    assert pooled(study) == counts_of(kept)
    assert dict(study.provenance.flow) == {
        "Rows read": 40,
        "Rows excluded: remark = withdrew": 16,
        "Rows excluded: age < 18": 6,
    }
    assert "does not apply to the rows with 'withdrawn'" in study.notes[0]


def test_exclusions_of_blanks_of_nothing_and_of_everything():
    assert Study.from_data(REMARKS, **ROLES, exclude="age=").n == 30
    assert Study.from_data(REMARKS, **ROLES, exclude="age!=15").n == 20
    unmatched = Study.from_data(REMARKS, **ROLES, exclude="remark=withdrw")
    assert (unmatched.n, codes_of(unmatched)[0]) == (40, "filter-matches-nothing")
    with pytest.raises(InvalidInputError, match="leaves no rows"):
        Study.from_data(REMARKS, **ROLES, exclude="ref>=0")


def test_in_long_form_a_remark_in_one_row_excludes_the_patient(cli, tmp_path):
    rows = patients(0, 30).reset_index().melt(["index", "ref"], var_name="test")
    rows.assign(remark=["left"] + [""] * 59).to_csv(tmp_path / "t.csv", index=False)
    arguments = "--disease ref --test a --test b --long test,value --id index --exclude remark=left"
    _, out, _ = cli("compare", tmp_path / "t.csv", *arguments.split(), "--format", "json")
    assert json.loads(out)["study"]["counts"] == [counts_of(patients(0, 30)[1:])]
