"""A test or the reference as a condition or a combination, and results that count as wrong."""

import itertools

import numpy as np
import pandas as pd
import pytest
from studies import quiet

from pyrmcpv import InvalidInputError, ModelWarning, Study, compare, read_study
from pyrmcpv._input.request.definitions import meant

RNG = np.random.default_rng(0)
DATA = pd.DataFrame({name: RNG.random(200) < 0.4 for name in "dabc"}).assign(
    psa=RNG.integers(0, 30, 200) / 2, grade=RNG.choice(["low", "mid", "high"], 200)
)


def counts(reference, *tests):
    """Positive before negative, and the reference slowest."""
    columns = np.array([reference, *tests], dtype=bool).T
    cells = itertools.product([True, False], repeat=columns.shape[1])
    return [[int((columns == cell).all(axis=1).sum()) for cell in cells]]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("psa>=4", DATA.psa >= 4),
        ("PSA > 4", DATA.psa > 4),
        ("psa\u22644.5", DATA.psa <= 4.5),
        ("grade=high", DATA.grade == "high"),
        ("grade != low", DATA.grade != "low"),
        ("a or b", DATA.a | DATA.b),
        ("A OR b or c", DATA.a | DATA.b | DATA.c),
        ("a and psa>=4", DATA.a & (DATA.psa >= 4)),
        ("psa>=4 and psa<10", (DATA.psa >= 4) & (DATA.psa < 10)),
        ("grade=mid or grade=high", DATA.grade != "low"),
        ("2 of a, b, c", DATA[["a", "b", "c"]].sum(axis=1) >= 2),
        ("1 of a,psa>10", DATA.a | (DATA.psa > 10)),
    ],
)
def test_a_definition_serves_as_a_test_and_as_the_reference(text, expected):
    study = Study.from_data(DATA, disease="d", tests=["c", text])
    assert study.counts.tolist() == counts(DATA.d, DATA.c, expected)
    assert study.tests == ("c", text)
    study = Study.from_data(DATA, disease=text, tests=["d"])
    assert study.counts.tolist() == counts(expected, DATA.d)


def test_a_column_of_that_very_name_wins():
    names = {"a or b": DATA.c, "psa>=4": DATA.a, "a or b and c": DATA.b}
    data = DATA.assign(**names, **{"head and neck": DATA.c})
    study = Study.from_data(data, disease="d", tests=[*names, "head and neck or psa>=4"])
    assert study.counts.tolist() == counts(DATA.d, *names.values(), DATA.c | DATA.a)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("a or b and c", {}, 'mixes "and" with "or"'),
        ("(a or b) and c", {}, 'mixes "and" with "or"'),
        ("4 of a, b, c", {}, "1 to 3 of its parts"),
        ("0 of a, b", {}, "1 to 2 of its parts"),
        ("2 of a, a, b", {}, "given twice"),
        ("psa>=4 or grde", {}, "no column 'grde'. Did you mean 'grade'"),
        ("grade=mid or high", {}, "Name the column in each part"),
        ("psa>=__import__('os')", {}, "not a number"),
        ("psa>=4", {"thresholds": {"psa": ">=10"}}, "used only in conditions"),
        ("psa>=4", {"positive": {"psa>=4": 99}}, "not the disease or a test column"),
    ],
)
def test_refusals(text, options, message):
    with pytest.raises(InvalidInputError, match=message):
        Study.from_data(DATA, disease="d", tests=["a", text], **options)


@pytest.mark.parametrize(
    ("text", "decided"),
    [("a or b", {(1, None): 1, (None, 1): 1}), ("a and b", {(0, None): 0, (None, 0): 0})],
)
@quiet
def test_a_missing_part_matters_only_if_it_could_change_the_result(text, decided):
    for a, b in [(1, None), (None, 1), (0, None), (None, 0), (None, None)]:
        data = {"d": [1, 0, 0], "a": [a, 1, 0], "b": [b, 1, 0]}
        study = Study.from_data(data, disease="d", tests=[text], missing="drop")
        result = decided.get((a, b))
        assert study.counts.tolist() == [[result == 1, result == 0, 1, 1]]
        assert study.dropped == (result is None)


def test_codes_of_a_column_do_not_overrule_a_condition_on_it():
    data = {"d": [1, 1, 1, 0], "birads": [4, 5, "mass", 2]}
    codes = {"positive": {"birads": [4, 5, "mass"]}, "negative": {"birads": 2}}
    study = Study.from_data(data, disease="d", tests=["birads", "birads>=5"], **codes)
    assert study.counts.tolist() == [[2, 1, 0, 0, 0, 0, 0, 1]]


def test_a_test_that_is_part_of_its_reference():
    with pytest.warns(ModelWarning, match="'a' is part of both the test 'a' and its ref"):
        study = Study.from_data(DATA, disease="a or d", tests=["a", "b"])
    assert "incorporation bias" in " ".join(compare(study, method="score").warnings)


def test_a_condition_that_matches_nothing():
    with pytest.warns(ModelWarning, match="'grade=hihg', no row has that value"):
        Study.from_data(DATA, disease="d", tests=["a or grade=hihg"])


@quiet
def test_a_combination_is_quoted_among_other_names():
    study = Study.from_data(DATA, disease="d", tests=["a", "a or b"])
    assert compare(study).summary().startswith('Predictive values of a and "a or b" against d')


def test_long_form():
    long = DATA.reset_index().melt(["index", "d", "c"], ["a", "b", "psa"])
    study = Study.from_data(
        long, disease="d or c", tests=["psa>=4", "a or b"], long=["variable", "value"], id="index"
    )
    assert study.counts.tolist() == counts(DATA.d | DATA.c, DATA.psa >= 4, DATA.a | DATA.b)


@quiet
def test_the_command_line_and_the_report(cli, tmp_path):
    DATA.assign(psa=DATA.psa.replace(7, 999)).to_csv(tmp_path / "a.csv", index=False)
    words = ["--disease", "2 of d, b, c", "--test", "psa>=4", "--test", "psa>=10"]
    words += ["--missing-value", "psa=999", "--missing", "drop", "--method", "score"]
    status, out, _ = cli("compare", tmp_path / "a.csv", *words)
    text = " ".join(out.split())
    assert status == 0
    assert f"Rows dropped: psa is '999' {(DATA.psa == 7).sum()} " in text
    assert '"2 of d, b, c" was defined as at least 2 of its 3 parts positive.' in text


def test_decimal_commas(tmp_path):
    DATA.to_csv(tmp_path / "a.csv", index=False, sep=";", decimal=",")
    study = read_study(tmp_path / "a.csv", disease="d", tests=["1 of psa>=12,5, a"])
    assert study.counts.tolist() == counts(DATA.d, (DATA.psa >= 12.5) | DATA.a)


UNUSABLE = {
    "d": [1, 1, 0, 0, None, 1, 0],
    "a": [None, 1, "invalid", 0, None, None, 1],
    "b": [1, 0, 0, None, 1, 1, 1],
    "x": [1, 1, 1, 1, 1, None, 1],
}
WRONG = {"disease": "d", "tests": ["a", "b"], "missing": "wrong", "missing_values": ["invalid"]}


@quiet
def test_a_result_that_is_not_usable_counts_as_wrong():
    study = Study.from_data(UNUSABLE, **WRONG, covariates=["x"])
    assert study.counts.tolist() == counts([1, 1, 0, 0, 0], [0, 1, 1, 0, 1], [1, 0, 0, 1, 1])
    assert study.dropped == 2
    summary = " ".join(compare(study, method="score").summary().split())
    assert "(intention to diagnose): 2 of a and 1 of b." in summary


def test_wrong_is_refused_with_unverified_patients():
    with pytest.raises(InvalidInputError, match="cannot be combined with unverified"):
        Study.from_data(UNUSABLE, **WRONG, unverified=True)


def test_wrong_says_when_it_has_no_effect():
    study = Study.from_data(DATA, disease="d", tests=["a", "b"], missing="wrong")
    assert "Missing results that count as wrong: none." in study.notes


def test_blanks_beside_ticks_are_not_silently_wrong():
    data = {"d": [1, 1, 0, 0], "a": ["yes", None, None, None]}
    with pytest.warns(ModelWarning, match="If a blank means negative"):
        Study.from_data(data, disease="d", tests=["a"], missing="wrong")


@pytest.mark.parametrize(
    "text", ["not grade", "!grade", "~grade", "a|grade", "a & b", "c or not b"]
)
def test_an_expression_is_not_pointed_to_a_column_that_means_something_else(text):
    with pytest.raises(InvalidInputError, match=r'Combine columns as .* "a=VALUE"') as refusal:
        Study.from_data(DATA, disease="d", tests=[text])
    assert "Did you mean" not in str(refusal.value)


def test_the_opposite_of_a_column_as_advised():
    study = Study.from_data(DATA, disease="d", tests=["b=False", "c or b=False"])
    assert study.counts.tolist() == counts(DATA.d, ~DATA.b, DATA.c | ~DATA.b)


@pytest.mark.parametrize(("named", "left_out"), [("positive", "pos"), ("negative", "neg")])
def test_a_condition_that_leaves_out_a_word_of_its_own_side_warns(named, left_out):
    data = {"d": [1, 1, 0, 0], "a": ["positive", "pos", "negative", "neg"]}
    with pytest.warns(ModelWarning, match=rf"as others: '{left_out}' \(rows: 1\)"):
        Study.from_data(data, disease="d", tests=[f"a={named}"])


def test_each_part_of_a_combination_is_read_by_itself():
    """Twelve names with two signs each have 3 ** 12 readings together, and 36 one by one."""
    names = [f"S{k} (0=no/1=yes)" for k in range(12)]
    looked_up = []
    reading = meant(
        f"3 of {', '.join(names)}", lambda name: looked_up.append(name) or name in names
    )
    assert (reading.columns, reading.needed) == (names, 3)
    assert len(looked_up) < 100
