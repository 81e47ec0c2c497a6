"""The options of compare, and its results as objects."""

import pickle

import pytest
from known import COLORECTAL

from pyrmcpv import InvalidInputError, NotEstimableError, compare, datasets


@pytest.mark.parametrize(
    "options",
    [
        {"method": "WLS"},
        {"individual": "rao"},
        {"adjust": "holms"},
        {"alpha": 5},
        {"main_effects": "no"},
        {"main_effects": True, "method": "wu"},
    ],
)
def test_bad_options(options):
    with pytest.raises(InvalidInputError, match=f"(?i){next(iter(options)).replace('_', '.')}"):
        compare(COLORECTAL, **options)


def test_a_ratio_with_a_zero_is_refused():
    with pytest.raises(NotEstimableError, match="PPVs is not defined"):
        compare([0, 0, 20, 9, 5, 6, 7, 30], method="wu", individual="ratio")


def test_results_can_be_pickled():
    result = compare(COLORECTAL)
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
    assert pickle.loads(pickle.dumps(result.summary())).to_html() == result.summary().to_html()


@pytest.mark.parametrize("option", [{"logistic": "no"}, {"adjusted": "False"}, {"decimals": 1.5}])
def test_an_option_of_the_wrong_type_turns_nothing_on(option):
    with pytest.raises(InvalidInputError, match=next(iter(option))):
        compare(datasets.colorectal()).to_frame(**option)


@pytest.mark.parametrize(("value", "is_on"), [(1, True), (0, False), (None, False)])
def test_a_number_still_turns_a_table_on_or_off(value, is_on):
    tables = set(compare(datasets.colorectal()).to_frame(logistic=value).table)
    assert ("coefficients" in tables) == is_on


@pytest.mark.parametrize(
    ("name", "ours"),
    [
        ("precision", '"ppv"'),
        ("Recall", '"sensitivity"'),
        ("balanced_accuracy", "prevalence of 0.5"),
    ],
)
def test_another_name_for_a_measure_leads_to_ours(cli, name, ours):
    with pytest.raises(InvalidInputError, match=ours):
        compare(datasets.colorectal(), measures=[name])
    assert ours in cli("compare", "--measure", name)[2]
