"""The warnings, the checks that a regression result carries, and the options of compare."""

import pickle
import warnings

import numpy as np
import pytest
from known import COLORECTAL, CORRELATED_NULL, FALSE_ALARM, MALARIA
from statsmodels.stats.multitest import multipletests

from pyrmcpv import RMCPV, RMCPVDC, InvalidInputError, ModelWarning, NotEstimableError, compare
from pyrmcpv._inference.multiplicity import ADJUSTMENTS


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


@pytest.mark.parametrize("adjust", ["holm", "bonferroni", "sidak", "hommel", "fdr_bh", "fdr_by"])
@pytest.mark.parametrize("counts", [COLORECTAL, [30, 9, 5, 5, 4, 8, 5, 40], FALSE_ALARM])
def test_adjustments(adjust, counts):
    result = compare(counts, method="wls", adjust=adjust)
    expected = multipletests([result.ppv.pvalue, result.npv.pvalue], method=adjust)[1]
    assert [result.ppv.adjusted_pvalue, result.npv.adjusted_pvalue] == pytest.approx(expected)


def test_every_listed_adjustment_works():
    for adjust in ADJUSTMENTS:
        assert 0 < compare(COLORECTAL, adjust=adjust).npv.adjusted_pvalue < 1e-4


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
