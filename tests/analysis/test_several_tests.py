"""Three or more tests."""

import numpy as np
import pytest
from studies import ASAH, lesions, study_of

from pyrmcpv import ModelWarning, compare


@pytest.mark.filterwarnings("ignore:s100b and wfns disagree on only 16")
def test_three_tests():
    wald, score = compare(ASAH, method="wls"), compare(ASAH)
    assert (wald.statistic, wald.df) == (pytest.approx(10.7395504), 4)  # geepack
    assert (score.method, score.statistic, score.df) == ("score", pytest.approx(11.196222), 4)
    alone = compare([16, 10, 13, 2, 4, 10, 31, 27], method="score")
    assert score.pairs[0].study.counts.tolist() == alone.study.counts.tolist()
    assert score.pairs[0].ppv.pvalue == alone.ppv.pvalue
    raw = np.array([test.pvalue for pair in score.pairs for test in (pair.ppv, pair.npv)])
    holm = np.minimum(1, np.maximum.accumulate(np.sort(raw) * np.arange(6, 0, -1)))
    adjusted = [test.adjusted_pvalue for pair in score.pairs for test in (pair.ppv, pair.npv)]
    assert sorted(adjusted) == pytest.approx(holm)
    record = score.to_dict()
    assert (record["df"], len(record["pairs"])) == (4, 3)
    assert score.confidence_intervals().estimate["PPV", "test3", "wfns"] == 27 / 42


def test_each_test_against_one():
    result = compare(ASAH, against="NDKA")
    assert [pair.study.tests for pair in result.pairs] == [("s100b", "ndka"), ("wfns", "ndka")]
    assert result.pairs[0].ppv.adjusted_pvalue == pytest.approx(4 * result.pairs[0].ppv.pvalue)


@pytest.mark.parametrize("method", ["score", "wls"])
def test_a_pair_that_cannot_be_analysed_does_not_stop_the_others(method):
    frame = lesions(1, 300, most=1)
    with pytest.warns(ModelWarning) as caught:
        result = compare(study_of(frame.assign(t3=frame.t1, t4=False)), method=method)
    assert any("t1 and t3 cannot be compared" in str(warning.message) for warning in caught)
    assert "never disagree" in result.failed["t1", "t3"]
    assert (len(result.pairs), len(result.failed), result.df) == (2, 4, 2)
    assert result.statistic == pytest.approx(compare(study_of(frame), method=method).statistic)
    assert [pair["pvalue"] is None for pair in result.to_dict()["pairs"]].count(True) == 4
