"""A column is on one scale, and a file has one decimal mark, in every format."""

import datetime as dt
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from pyrmcpv import InvalidInputError, ModelWarning, Study, read_study

ROLES = {"disease": "d", "test1": "a", "test2": "b"}
WRITERS = {
    "csv": lambda frame, path: frame.to_csv(path, index=False),
    "xlsx": lambda frame, path: frame.to_excel(path, index=False),
    "ods": lambda frame, path: frame.to_excel(path, index=False),
    "parquet": lambda frame, path: frame.to_parquet(path),
    "dta": lambda frame, path: frame.to_stata(path, write_index=False),
    "sav": lambda frame, path: pyreadstat.write_sav(frame, str(path)),
}


def table(**columns):
    return pd.DataFrame({"d": 1, "a": 1, "b": 1} | columns)


@pytest.fixture(params=WRITERS)
def saved(request, tmp_path):
    """Read a frame back from each format."""

    def read(frame, **options):
        WRITERS[request.param](frame, path := tmp_path / f"t.{request.param}")
        return read_study(path, **ROLES, **options)

    return read


@pytest.fixture(params=["sav", "dta"])
def labelled(request, tmp_path):
    def read(codes, labels, **options):
        frame, path = table(a=codes, x=codes), tmp_path / f"t.{request.param}"
        if request.param == "dta":
            frame.to_stata(path, value_labels={"a": labels, "x": labels})
        else:
            pyreadstat.write_sav(frame, str(path), variable_value_labels={"a": labels, "x": labels})
        return read_study(path, **ROLES | options)

    return read


def positives(study):
    return int(study.counts[:, 0].sum())


def test_a_number_has_fifteen_digits(saved):
    frame = table(a=[0.69 - 0.34, 0.35, 0.349999999999], x=[0.1 + 0.2, 0.3, 0.3])
    study = saved(frame, thresholds={"a": ">=0.35"}, covariates=["x"])
    assert (positives(study), study.patterns) == (2, ["x: 0.3"])


def test_a_comma_beside_points_is_no_decimal_mark(saved):
    frame = table(a=["2,4", "5", "2"], density=[0.31, 0.22, 0.05])
    with pytest.raises(InvalidInputError, match=r"'2,4' in row \d.*may be a list"):
        saved(frame, thresholds={"a": ">=3"})
    assert positives(saved(frame, thresholds={"a": ">=3"}, positive={"a": "2,4"})) == 2
    assert positives(saved(frame, thresholds={"a": ">=3"}, decimal=",")) == 1


def test_an_assumed_comma_is_stated_and_serves_the_other_columns(tmp_path):
    (path := tmp_path / "t.txt").write_text("d\ta\tb\n1\t12,5\t1.200\n1\t0,8\t900\n")
    study = read_study(path, **ROLES, thresholds={"a": ">=4", "b": ">=1.000"})
    assert study.counts[0, :4].tolist() == [1, 0, 0, 1]
    assert "taken to be a comma, as in '12,5'" in study.notes[0]
    assert "read as 1000" in study.notes[1]


def test_a_number_that_is_not_text_follows_no_mark():
    study = Study.from_data(table(x=["1,1", "1,25"]), **ROLES, cuts={"x": [1.125]})
    assert study.patterns == ["x: <1.125", "x: >=1.125"]


def test_cut_points_with_decimal_commas():
    frame = table(x=["1,5", "2,25", "12,5"])
    assert Study.from_data(frame, **ROLES, cuts={"x": "2,5;"}).patterns == ["x: <2.5", "x: >=2.5"]
    with pytest.warns(ModelWarning, match='read as 2 points.*"x": "2,5;"'):
        assert Study.from_data(frame, **ROLES, cuts={"x": "2,5"}).size == 3


def test_percentages():
    frame = table(a=["0%", "1%", "12,5 %", "<1%"], x=["5%", "50%", "60%", "0"])
    study = Study.from_data(frame, **ROLES, thresholds={"a": ">=1%"}, cuts={"x": "50%"})
    assert (positives(study), study.patterns) == (2, ["x: <50%", "x: >=50%"])
    shares = table(a=[0, 0.01, 0.5])
    assert positives(Study.from_data(shares, **ROLES, thresholds={"a": ">=1%"})) == 2
    for values, message in [([0, 1, 50], "plain numbers"), (["5%", "1"], "among percentages")]:
        with pytest.raises(InvalidInputError, match=message):
            Study.from_data(table(a=values), **ROLES, thresholds={"a": ">=1%"})


def test_dates_are_dates(saved):
    times = ["2023-06-02 00:00", "2023-05-31 00:00", "2023-06-01 14:30"]
    frame = table(x=pd.to_datetime(times))
    expected = ["x: 2023-05-31", "x: 2023-06-01 14:30:00", "x: 2023-06-02"]
    assert [
        p.removesuffix(" 00:00:00") for p in saved(frame, covariates=["x"]).patterns
    ] == expected
    for where, n in [("x<=2023-06-01", 2), ("x=2023-06-01", 1), ("x>2023-06-01 12:00", 2)]:
        assert saved(frame, where=[where]).n == n
    assert saved(frame, cuts={"x": [dt.date(2023, 6, 1)]}).counts[:, 0].tolist() == [1, 2]
    with pytest.raises(InvalidInputError, match="holds dates"):
        saved(frame, where=["x>=2023"])


@pytest.mark.parametrize(
    "dates",
    [["31/05/2023", "01/06/2023"], ["5/31/2023", "6/1/2023"], ["01.05.2023", "01Jun2023"]],
)
def test_dates_as_text(dates):
    study = Study.from_data(table(x=dates), **ROLES, where=["x>=2023-06-01"], covariates=["x"])
    assert study.covariates["x"] == (dates[1],)


def test_dates_whose_order_is_open_are_not_compared():
    with pytest.raises(InvalidInputError, match="the day or the month"):
        Study.from_data(table(x=["01/05/2023", "02/06/2023"]), **ROLES, where=["x>=2023-06-01"])


def test_times_from_r():
    path = Path(__file__).parents[1] / "data" / "inputs" / "r_dates.rds"
    roles = {"disease": "ref", "test1": "a", "test2": "b"}
    by_day, by_time = (read_study(path, **roles, where=[f"{x}>2023-06-08"]) for x in ("visit", "t"))
    assert 0 < by_day.n == by_time.n < 60


def test_identifiers_are_text():
    frame = table(id=["007", "7", "7", "1.1", "1.10"])
    study = Study.from_data(frame, **ROLES, cluster="id", where=["id!=1.10"])
    assert (study.n, study.patients) == (4, 3)
    assert "'007', '7' were read as different" in " ".join(study.provenance.doubts)
    assert Study.from_data(frame.drop(2), **ROLES, where=["id!=7"]).n == 3


def test_inf_can_be_a_word(tmp_path):
    (path := tmp_path / "t.csv").write_text("d,a,b\n1,INF,1\n1,0,1\n1,,1\n")
    assert positives(read_study(path, **ROLES, positive={"a": "inf"}, missing="drop")) == 1


def test_a_filter_on_a_name_with_a_sign():
    frame = table(**{"Findings (choice=Effusion)": ["Checked", "Unchecked"]})
    assert Study.from_data(frame, **ROLES, where=["Findings (choice=Effusion)=Checked"]).n == 1


BANDS = {1: "<50", 2: "50-69", 3: "70+"}


@pytest.mark.parametrize(("point", "sizes"), [(50, [1, 2]), (70, [2, 1]), (3, [2, 1])])
def test_bands_are_cut_by_their_labels_or_by_their_codes(labelled, point, sizes):
    study = labelled([1, 2, 3], BANDS, others={"a": "positive"}, cuts={"x": [point]})
    assert study.counts[:, 0].tolist() == sizes


@pytest.mark.parametrize(
    ("labels", "point", "message"),
    [
        (BANDS, 60, "'50-69' in row 2, which may lie on either side"),
        ({1: "unter 50", 2: "50 bis 69", 3: "ab 70"}, 50, "a label that cannot be read"),
        ({1: "<50", 3: ">=70"}, 50, "a code with no label"),
    ],
)
def test_labels_and_codes_are_never_mixed(labelled, labels, point, message):
    with pytest.raises(InvalidInputError, match=message):
        labelled([1, 2, 3], labels, others={"a": "positive"}, cuts={"x": [point]})


GRADES = {1: "sehr niedrig", 2: "niedrig", 3: "mittel", 4: "hoch", 5: "sehr hoch"}
AGES = np.arange(20, 96).tolist()


@pytest.mark.parametrize(
    ("codes", "labels"),
    [
        ([1, 2, 3, 4, 5, 9], GRADES | {9: "entfällt"}),
        ([1, 2, 3, 4, 5, 8], GRADES | {8: "entfällt", 9: "fehlt"}),
        ([1, 2, 3, 4, 5, 9], {9: "entfällt"}),
        ([1, 2, 3, 4, 5, -1], GRADES | {-1: "entfällt"}),
        ([*AGES, 99], {99: "entfällt"}),
        ([*AGES, 850, 99], {99: "entfällt"}),
    ],
)
def test_a_code_that_stands_apart_is_refused_in_any_language(labelled, codes, labels):
    with pytest.raises(InvalidInputError, match=r"'entfällt'.*missing_values="):
        labelled(codes, labels, thresholds={"a": ">=4"})
    study = labelled(codes, labels, thresholds={"a": ">=4"}, negative={"a": "entfällt"})
    assert positives(study) == sum(code >= 4 for code in codes[:-1])


@pytest.mark.parametrize(
    ("codes", "labels"),
    [
        ([1, 2, 5], GRADES),
        ([0, 1, 2, 3, 4], {0: "0", 1: "1+", 2: "2+", 3: "3+", 4: "4+"}),
        ([0, 10, 20], {0: "keine", 10: "leicht", 20: "schwer"}),
        ([*AGES, 96], {96: "älter"}),
        ([0, *AGES], {0: "keine"}),
    ],
)
def test_codes_on_their_scale_are_compared(labelled, codes, labels):
    assert positives(labelled(codes, labels, thresholds={"a": ">=4"})) == sum(c >= 4 for c in codes)


def test_a_mistyped_year_does_not_stop_the_file(tmp_path):
    frame = table(x=[13_630_723_200, 6.30615e12])  # seconds since 14 October 1582
    pyreadstat.write_sav(
        frame, str(path := tmp_path / "t.sav"), variable_format={"x": "DATETIME20"}
    )
    assert "2014-09-22" in read_study(path, **ROLES, covariates=["x"]).covariates["x"]
