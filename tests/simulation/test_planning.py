"""Power and sample size. A plan counts what a report would state."""

import json
import warnings

import numpy as np
import pytest
from known import CASE_CONTROL, CASS, CORRELATED_NULL
from scipy.stats import binom, chi2, norm
from statsmodels.stats.proportion import proportion_confint
from studies import quiet

from pyrmcpv import InvalidInputError, ModelWarning, NotEstimableError, compare, datasets
from pyrmcpv._inference.cells import to_cells
from pyrmcpv.simulation import Scenario, power, sample_size, simulate
from pyrmcpv.simulation._planning.goal import checked_goal

GOALS = [{}, {"target": "ppv"}, {"target": "npv"}, {"target": "npv", "margin": 0.03}]


GOALS += [{"target": "ppv", "margin": 0.1, "alternative": "less"}]


def stated(counts, method, prevalence, target="global", **one_sided):
    try:
        result = compare(counts, method=method, prevalence=prevalence)
    except NotEstimableError:
        return False
    if one_sided:
        return "is shown" in result.one_sided(**one_sided).note[target.upper()]
    return result.confirmed if target == "global" else getattr(result, target).confirmed


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize(
    ("method", "prevalence"),
    [
        *((method, None) for method in ("regression", "wls", "wu", "exact", "score")),
        ("wls", 0.1),
        ("score", 0.1),
    ],
)
def test_a_plan_counts_what_the_report_states(method, prevalence, goal):
    cells = np.array([20, 12, 3, 4, 4, 3, 14, 60]) / 120
    samples = np.random.default_rng(1).multinomial(90, cells, 40)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)
        expected = [stated(sample, method, prevalence, **goal) for sample in samples]
    full = {"target": "global", "alternative": None, "margin": 0} | goal
    rule = checked_goal(method=method, alpha=0.05, prevalence=prevalence, **full)
    assert [bool(rule.tally(to_cells(sample[None, None]))[0]) for sample in samples] == expected
    assert rule.tally(to_cells(samples[:, None]))[0] == sum(expected)


def test_a_size_that_falls_short_under_the_reports_rule():
    scenario = Scenario.from_accuracy(
        sensitivity1=0.95, specificity1=0.9, sensitivity2=0.95, specificity2=0.9, prevalence=0.3,
        dependence_diseased=0.5, dependence_healthy=0.5,
    )  # fmt: skip
    goal = {"target": "npv", "margin": 0.03, "alpha": 0.025}
    with pytest.warns(ModelWarning, match="Rely on the simulation, which reaches"):
        plan = sample_size(scenario, **goal)
    assert plan.n == 286
    assert plan.simulated_power == pytest.approx(0.56, abs=0.02)
    with pytest.warns(ModelWarning):
        assert power(scenario, plan.simulated_n, seed=2, **goal).simulated_power > 0.785


def test_a_score_plan():
    # Wu's statistic, and the tabulated noncentrality for 90% power on 2 df.
    plan = sample_size(Scenario.from_study(CASS), power=0.9, method="score")
    assert plan.n == np.ceil(12.654 / (24.626263 / 871))
    assert plan.simulated_power == pytest.approx(0.9, abs=0.02)


@pytest.mark.filterwarnings("ignore:At n")  # the formula errs on the safe side here
def test_a_case_control_plan():
    cells = np.array(CASE_CONTROL) / 600 * np.repeat([0.02, 0.98], 4)
    # For each case and control the noncentrality is Wu's statistic over 600.
    plan = sample_size(Scenario(cells), power=0.9, controls_per_case=1)
    assert (plan.method, plan.n) == ("score", plan.cases + plan.controls)
    assert plan.cases == plan.controls == np.ceil(12.654 / ((10 + 196 / 22) / 600))
    same = power(Scenario(cells), cases=plan.cases, controls=plan.controls)
    assert (same.analytic_power, same.simulated_power) == (
        plan.analytic_power,
        plan.simulated_power,
    )
    assert plan.simulated_power >= 0.9
    assert f"{plan.cases} cases and {plan.controls} controls" in repr(plan)


@pytest.mark.parametrize(
    ("method", "statistic"), [("wls", 25.94449160948), ("wu", 24.626262626263)]
)
def test_global_sample_size(method, statistic):
    # 12.654 is the tabulated noncentrality for 90% power with 2 degrees of freedom at 5%.
    plan = sample_size(Scenario.from_study(datasets.cass()), power=0.9, method=method)
    assert plan.n == np.ceil(12.654 / (statistic / 871))
    assert plan.simulated_power == pytest.approx(0.9, abs=0.02)
    assert f"{plan.simulated_power:.1%}" in repr(plan)
    json.dumps(plan.to_dict(), allow_nan=False)


@pytest.mark.parametrize(
    ("options", "tail", "effect"),
    [
        ({"margin": 0.03}, 0.05, 0.13),
        ({"margin": 0.15, "alternative": "less"}, 0.05, 0.05),
    ],
)
def test_sample_size_for_one_value(options, tail, effect):
    # No one is positive on both tests, so the PPVs, 0.6 and 0.5, are independent proportions.
    scenario = Scenario([0, 0.12, 0.1, 0.1, 0, 0.08, 0.1, 0.5])
    variance = 0.6 * 0.4 / 0.2 + 0.5 * 0.5 / 0.2
    plan = sample_size(scenario, target="ppv", **options)
    assert plan.n == np.ceil(variance * (norm.isf(tail) + norm.ppf(0.8)) ** 2 / effect**2)
    assert plan.simulated_power == pytest.approx(0.8, abs=0.02)
    assert power(scenario, plan.n - 1, target="ppv", **options).analytic_power < 0.8


def test_a_formula_that_the_simulation_contradicts_is_flagged():
    scenario = Scenario.from_accuracy(
        sensitivity1=0.95, specificity1=0.95, sensitivity2=0.5, specificity2=0.95, prevalence=0.5
    )
    with pytest.warns(ModelWarning, match="Rely on the simulation, which reaches"):
        plan = sample_size(scenario, power=0.9)
    assert plan.simulated_n > plan.n
    assert simulate(scenario, plan.simulated_n).rejection_rate["wls"] >= 0.9


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "No study"),
        ({"margin": 0.05}, "needs the target"),
        ({"controls_per_case": 2, "method": "wu"}, "cannot analyse a case-control"),
        ({"controls_per_case": 0}, "controls_per_case must be"),
        ({"power": 0.01}, "above alpha"),
    ],
)
def test_plans_that_make_no_sense(options, message):
    with pytest.raises(InvalidInputError, match=message):
        sample_size(Scenario(CORRELATED_NULL), **options)


ACCURATE = Scenario.from_accuracy(
    sensitivity1=0.9, specificity1=0.85, sensitivity2=0.9, specificity2=0.85, prevalence=0.3
)
MARGINS = {"sensitivity": 0.1, "specificity": 0.05}


def test_a_plan_for_all_margins_counts_the_reports_that_show_them_all():
    samples = np.random.default_rng(1).multinomial(500, ACCURATE.probabilities[0], 40)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)
        results = [compare(sample, measures=list(MARGINS)) for sample in samples]
        shown = [(result.one_sided(margin=MARGINS).verdict == "shown").all() for result in results]
    rule = checked_goal(
        target="all", method="score", alternative=None, margin=MARGINS, alpha=0.05,
        prevalence=None, measures=list(MARGINS),
    )  # fmt: skip
    assert 0 < sum(shown) < 40
    assert rule.tally(to_cells(samples[:, None]))[0] == sum(shown)


def test_the_power_to_show_both_is_the_product_of_the_two():
    """Sensitivity and specificity come from different patients."""
    options = {"alpha": 0.025, "samples": 4000}
    both = sample_size(ACCURATE, measures=list(MARGINS), margin=MARGINS, **options)
    each = [
        power(ACCURATE, both.n, measures=[name], margin=margin, **options).analytic_power
        for name, margin in MARGINS.items()
    ]
    assert both.analytic_power == pytest.approx(each[0] * each[1])
    assert both.simulated_power == pytest.approx(0.8, abs=0.025)


@quiet
@pytest.mark.parametrize(
    ("sensitivity", "dependence", "prevalence", "margin", "exact"),
    [(0.9, 0, 0.3, 0.1, None), (0.95, 0.8, 0.2, 0.05, 640), (0.9, 0.9, 0.3, 0.1, 168)],
)
def test_the_size_for_non_inferiority_is_nams(sensitivity, dependence, prevalence, margin, exact):
    """Nam 1997, Biometrics 53:1422. The exact sizes come from summing over the outcomes."""
    discordant = 2 * sensitivity * (1 - sensitivity) * (1 - dependence)
    b, c = -discordant - 2 * margin, discordant / 2 * margin * (1 + margin)
    under_null = 2 * (np.sqrt(b**2 - 8 * c) - b) / 4 - margin * (1 + margin)
    diseased = (
        norm.ppf(0.975) * under_null**0.5 + norm.ppf(0.8) * discordant**0.5
    ) ** 2 / margin**2
    scenario = Scenario.from_accuracy(
        sensitivity1=sensitivity,
        sensitivity2=sensitivity,
        dependence_diseased=dependence,
        prevalence=prevalence,
    )
    plan = sample_size(scenario, margin=margin, alpha=0.025)
    assert plan.n == np.ceil(diseased / prevalence)
    assert plan.advised_n == pytest.approx(exact or plan.n, rel=0.03)
    assert "Nam 1997" in plan.protocol()


def test_a_correlation_gives_connors_size_and_the_simulation_a_smaller_one():
    scenario = Scenario.from_accuracy(
        sensitivity1=0.53, sensitivity2=0.4293, correlation_diseased=0.8
    )
    with pytest.warns(ModelWarning, match="Rely on the simulation"):
        plan = sample_size(scenario)
    assert plan.n == 82  # as in the manual of Stata's power pairedproportions
    both = 0.53 * 0.4293 + 0.8 * np.sqrt(0.53 * 0.47 * 0.4293 * 0.5707)
    only_first, only_second = 0.53 - both, 0.4293 - both
    assert plan.to_dict()["discordant"] == {"diseased": pytest.approx(only_first + only_second)}
    assert "By the formula alone: 82 diseased patients" in repr(plan)
    first, second = np.ogrid[:60, :60]
    pairs = binom.pmf(first + second, plan.advised_n, only_first + only_second)
    chance = pairs * binom.pmf(first, first + second, only_first / (only_first + only_second))
    rejects = (first - second) ** 2 > chi2.isf(0.05, 1) * (first + second)
    assert 0.78 < chance[rejects].sum() < 0.83


def test_buderers_size_and_how_often_it_is_enough():
    plan = sample_size(Scenario.from_accuracy(sensitivity1=0.8, prevalence=0.1), half_width=0.07)
    assert plan.n == plan.advised_n == 1255  # as in the manual of epiR's epi.ssdxsesp
    diseased, found = np.ogrid[1:250, :250]
    lower, upper = proportion_confint(np.minimum(found, diseased), diseased, method="wilson")

    def reached(n):
        chance = binom.pmf(diseased, n, 0.1) * binom.pmf(found, diseased, 0.8)
        return chance[upper - lower <= 0.14].sum()

    assert plan.simulated_power == pytest.approx(reached(1255), abs=3 * plan.monte_carlo_error)
    reliable = plan.to_dict()["reliable_n"]  # the search ends within 1.5% of the smallest size
    assert reached(round(0.985 * reliable)) - 0.012 < 0.8 < reached(reliable) + 0.012
    assert "Buderer" in plan.protocol()


def test_a_plan_against_a_goal():
    scenario, goal = Scenario.from_accuracy(sensitivity1=0.9), {"sensitivity": 0.85}
    plan = sample_size(scenario, goal=goal, alpha=0.025)
    z = norm.ppf([0.975, 0.8])
    assert plan.n == np.ceil((z @ np.sqrt([0.85 * 0.15, 0.9 * 0.1]) / 0.05) ** 2) == 363
    needed = 363 * 0.85 + z[0] * np.sqrt(363 * 0.85 * 0.15)
    assert plan.simulated_power == pytest.approx(binom.sf(needed, 363, 0.9), abs=0.012)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)
        exact = power(scenario, 363, goal=goal, one_sided_alpha=0.025, method="exact")
    assert exact.simulated_power == pytest.approx(
        binom.sf(binom.isf(0.025, 363, 0.85), 363, 0.9), abs=0.012
    )


@quiet
def test_two_measures_with_no_prevalence_count_cases_and_controls():
    plan = sample_size(Scenario.from_accuracy(sensitivity1=0.9, specificity1=0.8), half_width=0.05)
    assert plan.cases == plan.controls == np.ceil(norm.ppf(0.975) ** 2 * 0.16 / 0.05**2)


@pytest.mark.parametrize(
    ("given", "options", "message"),
    [
        ({"sensitivity1": 0.9}, {}, "goal=.*half_width="),
        ({"sensitivity1": 0.9}, {"goal": {"ppv": 0.5}}, "needs the specificity and the prevalence"),
        ({"sensitivity1": 0.8}, {"goal": 0.85}, "No study"),
        ({"sensitivity1": 0.9}, {"goal": 0.8, "half_width": 0.1}, "only one of"),
        ({"sensitivity1": 0.9}, {"half_width": 0.1, "one_sided_alpha": 0.025}, "no effect"),
        ({"sensitivity1": 0.9, "correlation_diseased": 0.5}, {}, "no effect"),
        ({"sensitivity1": 0.9, "specificity2": 0.5}, {}, "give the same"),
        (
            {"sensitivity1": 0.9, "sensitivity2": 0.5, "correlation_diseased": 0.9},
            {},
            "at most 0.333",
        ),
    ],
)
def test_inputs_that_do_not_fit_the_plan(given, options, message):
    with pytest.raises(InvalidInputError, match=message):
        sample_size(Scenario.from_accuracy(**given), **options)


def test_the_plot_of_power_against_size():
    plan = sample_size(Scenario.from_accuracy(sensitivity1=0.9), goal=0.85, alpha=0.025)
    formula, simulated = plan.plot().lines[:2]
    assert np.interp(363, *formula.get_data()) == pytest.approx(80, abs=0.3)
    assert np.interp(363, *simulated.get_data()) == pytest.approx(81.6, abs=3)
