"""The paper's tables."""

import pytest

from pyrmcpv.simulation import Scenario, reproduce, simulate


def test_the_papers_tables():
    result = reproduce(samples=1000)
    assert len(result.rates) == 1248
    assert len(result.outliers) <= 0.02 * 1248
    assert len(result.biases) == 68
    # An estimate varies by at most 0.1 of its value, so 1,000 samples have an error under 0.0032.
    assert max(abs(bias.simulated - bias.published) for bias in result.biases) < 3 * 0.0034
    assert "Colorectal: Q" in repr(result)


def test_a_rate_that_is_off_is_listed():
    result = reproduce(tables=[5], samples=500)
    result.rates[0] = wrong = result.rates[0]._replace(published=10.0)
    assert wrong in result.outliers
    assert "The others:" in repr(result)


def test_the_papers_design_is_what_lowers_the_power():
    scenario = Scenario.from_predictive_values(
        ppv1=[0.8, 0.75], npv1=0.85, ppv2=[0.85, 0.9], npv2=0.9, prevalence=[0.75, 0.25],
        weights=[0.6, 0.4], dependence_diseased=0.5, dependence_healthy=0.5,
    )  # fmt: skip
    paper = simulate(scenario, 200, design="paper").rejection_rate["regression"]
    assert paper == pytest.approx(0.403, abs=0.021)  # Table 3
    assert simulate(scenario, 200).rejection_rate["regression"] > 0.6
