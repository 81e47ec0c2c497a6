"""Values that the definition of the reference standard fixes at 100% are not tested."""

import pandas as pd
import pytest
from scipy.stats import chi2
from studies import quiet, words

from pyrmcpv import Study, compare


def study(tests=("ct", "us")):
    rows = [(1, 1)] * 48 + [(1, 0)] * 37 + [(0, 1)] * 19 + [(0, 0)] * 96
    frame = pd.DataFrame(rows, columns=["ct", "us"])
    frame["mri"] = frame.ct.where(frame.index % 5 > 0, 1 - frame.ct)
    return Study.from_data(frame, disease="ct or us", tests=tests)


@quiet
@pytest.mark.parametrize("method", ["score", "wls", "wu", "exact"])
def test_they_take_no_degree_of_freedom_and_no_place_in_holms_method(method):
    result = compare(study(), method=method)
    assert (result.df, result.significant, result.ppv.significant) == (1, True, False)
    assert result.pvalue == result.npv.adjusted_pvalue == result.npv.pvalue
    assert "fixes at 100% for both tests were not compared" in words(result)


@quiet
@pytest.mark.parametrize("measures", [["ppv", "npv"], ["sensitivity", "specificity"]])
def test_what_is_left_is_mcnemars_test(measures):
    assert compare(study(), measures=measures).pvalue == pytest.approx(chi2.sf(18**2 / 56, 1))


@quiet
def test_with_a_third_test_only_the_fixed_pair_leaves_the_family():
    result = compare(study(("ct", "us", "mri")))
    smallest = min((t for p in result.pairs for t in (p.ppv, p.npv)), key=lambda t: t.pvalue)
    assert smallest.adjusted_pvalue == pytest.approx(5 * smallest.pvalue) == result.pvalue
