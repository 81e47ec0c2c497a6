"""What a plan advises: the power at its size, the number to enrol, and a width that is reached."""

import numpy as np
import pytest
from scipy.stats import binom, norm
from statsmodels.stats.proportion import proportion_confint
from studies import quiet

from pyrmcpv import InvalidInputError, ModelWarning
from pyrmcpv.simulation import Scenario, power, sample_size

ONE = Scenario.from_accuracy(sensitivity1=0.9, prevalence=0.25)


@quiet
@pytest.mark.parametrize(
    ("n", "dropout", "enrol"), [(633, 0, 633), (633, 0.1, 704), (633, 0.2, 792), (168, 0.3, 240)]
)
def test_the_number_to_enrol(n, dropout, enrol):
    plan = power(ONE, n, goal=0.8, dropout=dropout, samples=10)
    assert (plan.enrol, plan.to_dict()["enrol"], plan.diseased) == (enrol, enrol, round(n / 4))
    assert (f"{enrol} patients will be enrolled" in plan.protocol()) == bool(dropout)


@quiet
def test_cases_and_controls_each_get_their_allowance():
    plan = power(ONE, cases=50, controls=100, goal=0.8, dropout=0.1, samples=10)
    assert "168 patients (56 cases and 112 controls) will be enrolled" in plan.protocol()


@pytest.mark.parametrize("dropout", [-0.1, 1, 10, "0.1", float("nan")])
def test_a_dropout_that_is_not_a_share(dropout):
    with pytest.raises(InvalidInputError, match="dropout"):
        sample_size(ONE, goal=0.8, dropout=dropout)


@quiet
def test_the_paragraph_gives_the_power_of_the_size_that_is_advised():
    scenario = Scenario.from_accuracy(sensitivity1=0.9, sensitivity2=0.9, dependence_diseased=0.9)
    plan = sample_size(scenario, margin=0.1, alpha=0.025)
    assert (plan.advised_n, plan.advised_power) == (53, pytest.approx(0.923, abs=0.008))  # exact
    assert "53 diseased patients has a power of 92%" in plan.protocol()


def test_the_size_from_which_the_power_stays_up():
    plan = sample_size(Scenario.from_accuracy(sensitivity1=0.9), goal=0.85, alpha=0.025)
    n = np.arange(plan.advised_n, 600)
    exact = binom.sf(n * 0.85 + norm.isf(0.025) * np.sqrt(n * 0.85 * 0.15), n, 0.9)
    assert plan.advised_n < plan.stable_n <= n[exact < 0.8].max() + 1
    assert exact[n >= plan.stable_n].min() > 0.8 - 2 * plan.monte_carlo_error
    assert f"from {plan.stable_n} diseased patients" in plan.protocol()


def test_a_size_that_cannot_reach_the_width_is_not_advised():
    with pytest.warns(ModelWarning, match="only 0% of studies"):
        plan = sample_size(Scenario.from_accuracy(sensitivity1=0.98), half_width=0.05)
    hits = np.arange(plan.advised_n + 1)
    lower, upper = proportion_confint(hits, plan.advised_n, method="wilson")
    assert plan.n == 31
    assert binom.pmf(hits, plan.advised_n, 0.98)[upper - lower <= 0.1].sum() > 0.8
    assert repr(plan).splitlines()[2] == f"  n = {plan.advised_n} diseased patients"


@quiet
def test_the_paragraph_states_the_predictive_values_and_names_the_test():
    scenario = Scenario.from_accuracy(
        sensitivity1=0.85, specificity1=0.92, sensitivity2=0.85, specificity2=0.88, prevalence=0.3
    )
    text = sample_size(scenario, target="ppv", samples=500).protocol()
    assert "PPV is 81.99% for test 1 and 75.22% for test 2" in text  # by Bayes' theorem
    assert "a joint Wald test by weighted least squares" in text
    assert '"wls"' not in text
