"""What users say of their values, and what the report says back."""

from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from known import ROLES

from pyrmcpv import InvalidInputError, ModelWarning, Study, compare, read_study

GRADES = ["none", "mild", "moderate", "severe"]


def sides(values, **options):
    """The side of each value as a test's result, and the study."""
    data = {"d": [1] * len(values), "x": values, "y": [1] * len(values), "i": range(len(values))}
    study = Study.from_data(data, disease="d", test1="x", test2="y", covariates=["i"], **options)
    return study.counts[:, 0].tolist(), study


@pytest.mark.parametrize(
    "pair",
    """Detected/Not-detected;DETECTED/not detected;Reactive/Non-reactive;reactive/nonreactive;
    present/absent;P/N;T/F;positivo/negativo;Positiva/Negativa;sí/no;Sim/Não;Positif/Négatif;
    oui/non;positiv/negativ;ja/nein;sì/no;verdadero/falso;VERDADEIRO/FALSO;VRAI/FAUX;WAHR/FALSCH;
    vero/falso;1.000/0.000;1e0/0""".split(";"),
)
def test_words_whose_direction_is_certain(pair):
    assert sides(pair.split("/"))[0] == [1, 0]


@pytest.mark.parametrize(
    "values", [["positive", "negative", "P"], ["M", "F"], ["normal", "abnormal"], ["S", "N"]]
)
def test_words_that_are_not(values):
    with pytest.raises(InvalidInputError, match="not clearly"):
        sides(values)


@pytest.mark.parametrize(
    ("threshold", "expected"),
    [(">4", [0, 0, 1]), (">=4", [0, 1, 1]), ("< 4", [1, 0, 0]), ("≤4,0", [1, 1, 0])],
)
@pytest.mark.parametrize("values", [[3.9, 4, 10], ["3,9", "4", "10,00"], ["<3", "4.0", "> 9.5"]])
def test_thresholds(values, threshold, expected):
    assert sides(values, thresholds={"X": threshold})[0] == expected


@pytest.mark.parametrize(
    ("value", "threshold", "side"),
    [("<20", ">=20", 0), ("<=20", ">20", 0), (">20", ">20", 1), ("≥20", "<20", 0)],
)
def test_a_bound_that_lies_wholly_on_one_side(value, threshold, side):
    assert sides([value, 5, 50], thresholds={"x": threshold})[0][0] == side


@pytest.mark.parametrize(("value", "threshold"), [("<=20", ">=20"), ("<20", ">10"), (">5", "<9")])
def test_a_bound_that_does_not_is_refused(value, threshold):
    with pytest.raises(InvalidInputError, match=f"'{value}' in row 2, which may lie on either"):
        sides([5, value], thresholds={"x": threshold})


def test_a_threshold_with_named_codes_and_others():
    ct = ["21.5", "Undetermined", "", "38", "NA"]
    options = {"thresholds": {"x": "<35"}, "missing": "drop"}
    found, study = sides(ct, negative={"x": ["undetermined", ""]}, **options)
    assert (found, study.dropped) == ([1, 0, 0, 0], 1)
    assert dict(study.provenance.coding)["x"].negative == ">= 35 or 'Undetermined', a blank"
    assert sides(ct, others={"x": "negative"}, **options)[0] == [1, 0, 0]
    with pytest.raises(InvalidInputError, match=r"'Undetermined' in row 2.*negative="):
        sides(ct, **options)


@pytest.mark.parametrize(
    "ordered",
    [
        lambda values: pd.Categorical(values, GRADES, ordered=True),
        lambda values: pl.Series(values, dtype=pl.Enum(GRADES)),
    ],
)
def test_a_threshold_on_ordered_grades(ordered):
    values = ordered(["severe", "none", "mild"])
    assert sides(values, thresholds={"x": ">=Moderate"})[0] == [1, 0, 0]
    data = {"d": [1] * 3, "a": [1] * 3, "b": [1] * 3, "x": values}
    study = Study.from_data(data, disease="d", tests=["a", "b"], covariates=["x"])
    assert study.patterns == ["x: none", "x: mild", "x: severe"]
    with pytest.raises(InvalidInputError, match="no ordered grades"):
        sides(["severe", "none"], thresholds={"x": ">=mild"})


@pytest.mark.parametrize("value", ["Negative", "not done", "Total", "ND", "-", "99", "sin datos"])
def test_an_other_that_may_not_belong_is_pointed_out(value):
    options = {"negative": {"x": "benign"}, "others": {"x": "positive"}}
    with pytest.warns(ModelWarning, match=f"counted as positive, as others: '{value}' "):
        found, study = sides(["benign", "sarcoma", value], **options)
    assert (found, len(study.provenance.doubts)) == ([0, 1, 1], 1)


def test_a_named_word_does_not_reverse_a_certain_one():
    assert sides(["weak", "positive"], positive={"x": "weak"})[0] == [1, 1]
    assert sides(["pos", "neg", ""], negative={"x": ""})[0] == [1, 0, 0]
    with pytest.raises(InvalidInputError, match="not clearly"):
        sides([0, 1, 2], positive={"x": 2})


@pytest.mark.parametrize("code", [999, "999", 999.0, "9.99e2", "999,0"])
@pytest.mark.parametrize("values", [[999, 1, 0], ["999.000", "1", "0"], [" 999.0", 1.0, "0"]])
def test_numbers_compare_as_numbers(values, code):
    assert sides(values, missing_values={"x": code}, missing="drop")[0] == [1, 0]


@pytest.mark.parametrize(
    "error", ["#SPILL!", "#NV", "#WERT!", "#N/D", "#¡VALOR!", "#NOM?", "#\u041d/\u0414", "Err:502"]
)
def test_spreadsheet_errors_are_missing(error):
    assert sides([error, 1, 0], missing="drop", others={"x": "negative"})[1].dropped == 1


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"positive": {"fit": ["positive", "weak"]}}, "'weak' matches nothing in FIT"),
        ({"missing_values": [-99]}, "'-99' matches nothing"),
        ({"missing_values": {"fit": [1]}}, "'1' matches nothing in fit"),
        ({"where": ["diabetes!=maybe"]}, "matches nothing: the values are"),
        ({"cuts": {"row": [500]}}, "leaves nobody in '>=500', so it has one level"),
        ({"others": {"fit": "negative"}}, "No other values of FIT"),
        ({"where": ["diabetes=no"], "covariates": ["diabetes"]}, "Diabetes has one level"),
    ],
)
@pytest.mark.filterwarnings("ignore::pyrmcpv.ModelWarning")
def test_an_option_without_effect_is_reported(patients, options, said):
    study = Study.from_data(patients, **ROLES, **options)
    assert said in " ".join(study.notes)
    assert said in " ".join(compare(study).summary().split("Predictive values\n")[0].split())


@pytest.mark.parametrize(
    ("where", "query"),
    [
        (["diabetes = YES"], "Diabetes == 'yes'"),
        (["row>10", "row<=150", "diabetes!=no"], "10 < Row <= 150 and Diabetes != 'no'"),
    ],
)
def test_filters(patients, where, query):
    expected = Study.from_data(patients.query(query), **ROLES)
    assert (
        Study.from_data(patients, **ROLES, where=where).counts.tolist() == expected.counts.tolist()
    )


@pytest.mark.parametrize("where", ["__import__('os').getcwd()", "row>len('a')", "row=1 or 1=1", 7])
def test_a_filter_is_never_evaluated(patients, where):
    with pytest.raises(InvalidInputError):
        Study.from_data(patients, **ROLES, where=[where])


def test_every_row_is_accounted_for(patients):
    table = patients.astype(object)
    table.loc[[20, 21, 22], "FIT"], table.loc[[22, 23], "FOBT"] = ["?", None, "?"], 9
    table.loc[30, "Row"], table.loc[168] = None, ["Total", None, 100, 91, 75]
    options = {"missing": "drop", "missing_values": {"fobt": 9}, "skip_footer": 1}
    study = Study.from_data(table, **ROLES, where=["row>5"], **options)
    assert dict(study.provenance.flow) == {
        "Rows read": 169,
        "Rows skipped as a footer": 1,
        "Rows left out by the filter 'row > 5'": 5,
        "Rows left out by it for a missing Row": 1,
        "Rows dropped: FIT is '?'": 2,
        "Rows dropped: FIT is blank": 1,
        "Rows dropped: FOBT is '9'": 1,
    }
    assert study.n == 169 - 11
    positive = (table.FIT[5:168].drop(30) == "positive").sum()
    assert f"FIT positive 'positive' {positive} " in " ".join(compare(study).summary().split())


def test_advice_on_a_row_of_totals_cannot_lose_patients(patients):
    table = patients.replace({"positive": 1, "negative": 0}).astype(object)
    for totals in ([100, 91, 1], [1, 0, 100], [None, "n = 168", None]):
        table.loc[168] = ["Total", None, *totals]
        with pytest.raises(InvalidInputError, match="skip_footer=1") as caught:
            Study.from_data(table, **ROLES)
        assert "missing" not in str(caught.value)
    table.loc[168] = [169, "no", 1, "equivocal", 1]  # a patient, so no footer
    with pytest.raises(InvalidInputError, match=r'missing_values=."FOBT": "equivocal"') as caught:
        Study.from_data(table, **ROLES)
    assert "footer" not in str(caught.value)


def test_labels_to_choose_from_are_shown_whole():
    labels = [
        f"invasive carcinoma of no special type, with a rather long name, {i}" for i in range(20)
    ]
    with pytest.raises(InvalidInputError) as caught:
        sides(labels)
    assert all(repr(label) in str(caught.value) for label in labels)


def long_form(patients):
    table = patients.melt(["Row", "Diabetes", "Biopsy"], var_name="test", value_name="result")
    return table.sample(frac=1, random_state=1).reset_index(drop=True)


LONG = {**ROLES, "long": ("test", "result"), "id": ["row"], "covariates": ["diabetes"]}


def test_long_form(patients):
    table = long_form(patients.assign(Other=1))
    table.loc[table.test == "FOBT", "Biopsy"] = None  # given once is enough
    expected = Study.from_data(patients, **ROLES, covariates=["diabetes"])
    assert Study.from_data(table, **LONG).counts.tolist() == expected.counts.tolist()


def test_an_absent_row_is_not_a_blank(patients):
    table = long_form(patients).query("not (Row == 3 and test == 'FIT')")
    study = Study.from_data(table, **LONG, negative={"result": ""}, missing="drop")
    assert (study.dropped, study.provenance.flow[-1]) == (1, ("Rows dropped: FIT is in no row", 1))


def test_long_form_refuses_repeats_and_conflicts(patients):
    table = long_form(patients)
    with pytest.raises(InvalidInputError, match="Row 337 repeats row 5"):
        Study.from_data(pd.concat([table, table[4:5]]), **LONG)
    with pytest.raises(InvalidInputError, match="no test 'PCR'"):
        Study.from_data(table, **LONG | {"test1": "PCR"})
    table.loc[0, "Diabetes"] = "maybe"
    with pytest.raises(InvalidInputError, match=r"'maybe' in row 1 but .* conflict"):
        Study.from_data(table, **LONG)


def test_a_missing_reference_offers_unverified_first(patients):
    negative = (patients.FIT == "negative") & (patients.FOBT == "negative")
    selective = patients.assign(Biopsy=patients.Biopsy.mask(negative & (patients.Row % 2 == 0)))
    with pytest.raises(InvalidInputError, match=r'unverified=True.*missing="drop"'):
        Study.from_data(selective, **ROLES)
    with pytest.warns(ModelWarning, match="differs by test result, from 0% to 49%"):
        study = Study.from_data(selective, **ROLES, missing="drop")
    assert "differs by test result" in compare(study, method="score").warnings[0]
    evenly = patients.assign(Biopsy=patients.Biopsy.mask(np.arange(168) % 5 == 0))
    assert Study.from_data(evenly, **ROLES, missing="drop").provenance.warnings == ()


def test_other_tests_rows_disturb_nothing(patients):
    table = long_form(patients)
    others = pd.DataFrame(
        {"Row": [1, 2, None], "test": ["Na", "K", "K"], "result": ["1,5", "4.1", "x"]}
    ).assign(Diabetes="unsure")
    expected = Study.from_data(table, **LONG).counts.tolist()
    assert Study.from_data(pd.concat([others, table]), **LONG).counts.tolist() == expected


def test_a_value_on_any_of_a_patients_rows_counts_in_a_filter_too(patients):
    table = long_form(patients.assign(Other=1))
    table.loc[table.test != "Other", ["Biopsy", "Diabetes"]] = None
    expected = Study.from_data(patients, **ROLES, where=["diabetes=yes"])
    found = Study.from_data(table, **LONG, where=["diabetes=yes"])
    assert found.counts.tolist() == expected.counts.tolist()


INPUTS = Path(__file__).parents[1] / "data" / "inputs"
COUNTED = {"disease": "d", "tests": ["a", "b"], "count": "n"}


def test_a_test_that_was_run_mostly_on_the_others_positives():
    said = "b is missing in 0% where a is positive, and in 90% where it is negative"
    with pytest.raises(InvalidInputError, match=f'{said}.*missing="drop"'):
        read_study(INPUTS / "subsampled.csv", **COUNTED)
    with pytest.warns(ModelWarning, match=said):
        study = read_study(INPUTS / "subsampled.csv", **COUNTED, missing="drop")
    assert said in compare(study, method="score").warnings[0]


def test_the_flow_shows_each_exclusion_by_reference_result():
    options = {"missing_values": ["indeterminate"], "missing": "drop"}
    with pytest.warns(ModelWarning, match="where d is positive"):
        result = compare(
            read_study(INPUTS / "indeterminate.csv", **COUNTED, **options), method="score"
        )
    found = result.to_dict()["study"]["exclusions"]["Rows dropped: a is 'indeterminate'"]
    assert found == {"diseased": 20, "healthy": 2, "unknown": 0}
    assert "a is 'indeterminate' 2 20 2 0" in " ".join(result.summary().split())


def test_results_that_are_missing_evenly_get_no_warning(patients):
    evenly = patients.assign(FIT=patients.FIT.mask(np.arange(168) % 5 == 0))
    assert Study.from_data(evenly, **ROLES, missing="drop").provenance.warnings == ()
