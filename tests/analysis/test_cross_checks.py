"""The second tests that a regression result carries, and their warnings."""

import warnings

import numpy as np
import pytest
from known import COLORECTAL, CORRELATED_NULL, FALSE_ALARM, MALARIA

from pyrmcpv import RMCPV, RMCPVDC, ModelWarning, compare


def test_a_global_difference_that_wls_does_not_confirm(capsys):
    with pytest.warns(ModelWarning, match="Use the score method") as caught:
        result = RMCPV(*np.ravel(FALSE_ALARM))
    assert result.pvalue < 0.05 < result.wls.pvalue
    assert result.warnings == tuple(str(warning.message) for warning in caught)
    assert f"{result.pvalue:.4f}" in result.warnings[0]
    assert f"{result.wls.pvalue:.4f}" in result.warnings[0]
    assert caught[0].filename == __file__
    assert "WLS" not in capsys.readouterr().out
    assert "Warnings" in result.summary()


def test_an_individual_difference_that_wls_does_not_confirm():
    with pytest.warns(ModelWarning, match="difference in NPV"):
        result = compare([[40, 8, 16, 1, 50, 17, 8, 609], [48, 11, 14, 5, 70, 14, 7, 582]])
    assert result.wls.significant
    assert result.npv.adjusted_pvalue < 0.05 < result.wls.npv.adjusted_pvalue


def test_false_alarms_without_a_warning_stay_at_the_nominal_level():
    samples = np.random.default_rng(1).multinomial(5000, CORRELATED_NULL, 1000)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)
        results = [compare(sample) for sample in samples]
    assert np.mean([r.significant for r in results]) > 0.17
    assert np.mean([r.significant and not r.warnings for r in results]) < 0.05 + 3 * 0.007
    assert np.mean([r.fit.pvalue < 0.05 for r in results]) > 0.99


def test_the_published_examples_do_not_warn():
    assert RMCPV(*np.ravel(COLORECTAL)).warnings == ()
    assert not any(RMCPVDC(*MALARIA, seed=seed, verbose=False).warnings for seed in range(50))


def test_wls_is_carried_and_shown():
    result = compare(COLORECTAL)
    assert result.wls.statistic == pytest.approx(17.57729738)
    assert (result.wls.ppv.statistic, result.wls.npv.statistic) == pytest.approx(
        (1.18742011, 4.18862631)
    )
    assert "17.5773" in result.summary()
    assert f"{result.fit.pvalue:.2f}" in result.summary()
    assert (result.wls.wls, result.wls.fit) == (None, None)


@pytest.mark.parametrize("method", ["regression", "wls", "wu"])
def test_few_discordant_pairs(method):
    with pytest.warns(ModelWarning, match='only 19 .*method="score"'):
        compare([30, 5, 5, 5, 4, 5, 4, 40], method=method)
    assert compare([30, 5, 5, 5, 4, 5, 5, 40], method=method).warnings == ()
    assert compare([30, 1, 0, 5, 4, 0, 0, 40], method="exact").warnings == ()


def test_a_cross_check_says_that_its_p_values_are_adjusted():
    conclusion = compare([80, 12, 3, 5, 6, 14, 4, 176], case_control=True).to_dict()["conclusion"]
    assert "the exact test does not (adjusted p = 0.06)" in conclusion  # twice 0.0309
