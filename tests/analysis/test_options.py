"""The options of compare, and its results as objects."""

import pickle

import pytest
from known import COLORECTAL

from pyrmcpv import InvalidInputError, NotEstimableError, compare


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
