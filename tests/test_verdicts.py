"""A finding is stated only if it holds, and a plan counts what a report would state."""

import warnings

import numpy as np
import pytest
from known import CASS, COLORECTAL, MALARIA

from pyrmcpv import RMCPV, ModelWarning, NotEstimableError, compare
from pyrmcpv._core.layout import to_cells
from pyrmcpv.simulation import Scenario, power, sample_size
from pyrmcpv.simulation._goal import checked_goal

PPV_OF_100 = [6, 54, 2, 20, 0, 8, 0, 40]
AT_CHANCE = [20, 20, 0, 20, 20, 20, 0, 20]
CASE_CONTROL = [540, 30, 10, 20, 12, 18, 4, 566]


def conclusion(result, **options):
    return result.to_dict(**options)["conclusion"]


@pytest.mark.parametrize("method", ["regression", "wls", "wu", "exact", "score"])
@pytest.mark.parametrize("individual", ["wald", "ratio"])
def test_a_wald_finding_that_kosinski_does_not_confirm(method, individual):
    with pytest.warns(ModelWarning, match="difference in PPV .* Kosinski's test does not confirm"):
        result = compare(PPV_OF_100, method=method, individual=individual)
    assert (result.ppv.significant, result.ppv.confirmed) == (True, False)
    assert result.npv.confirmed
    assert "positive predictive value is unconfirmed" in conclusion(result)
    assert "has the higher positive" not in conclusion(result)
    assert "Test 1 has the higher negative" in conclusion(result)
    assert "disagree for PPV" in " ".join(result.summary().split())


def test_rmcpv_warns_and_prints_as_before(capsys):
    with pytest.warns(ModelWarning, match="Kosinski"):
        RMCPV(*[count // 2 for count in PPV_OF_100] * 2)
    assert "Test 2 has the higher positive predictive value." in capsys.readouterr().out


def test_no_line_says_disagree_when_none_does():
    assert "disagree" not in compare(COLORECTAL, method="wls").summary()


@pytest.mark.parametrize("method", ["wu", "exact"])
def test_a_rejection_that_is_about_accuracy_only(method):
    with pytest.warns(ModelWarning, match="sensitivity or specificity only"):
        result = compare(AT_CHANCE, method=method)
    assert (result.significant, result.confirmed) == (True, False)
    assert "is unconfirmed" in conclusion(result)
    assert compare(MALARIA, method=method).confirmed


@pytest.mark.parametrize(
    ("counts", "cause"),
    [
        ([45, 8, 1, 6, 0, 0, 0, 240], "both PPVs are 100%"),
        ([45, 0, 0, 0, 3, 20, 9, 240], "both NPVs are 100%"),
        ([0, 15, 6, 0, 0, 4, 12, 0], "the tests never agree"),
    ],
)
@pytest.mark.filterwarnings("ignore:Nobody is negative")
def test_a_singular_covariance_is_explained_and_its_advice_works(counts, cause):
    with pytest.raises(NotEstimableError, match=f'{cause}. Use method="score"'):
        compare(counts)
    assert 0 < compare(counts, method="score").pvalue < 1


@pytest.mark.parametrize("method", ["regression", "score"])
def test_non_inferiority_at_a_stated_prevalence(method):
    result = compare(CASE_CONTROL, method=method)
    frame = result.to_frame(prevalence=0.02, margin=0.05)
    rows = frame[(frame.table == "one-sided") & (frame.measure == "PPV")]
    assert rows.verdict.tolist() == ["shown", "not shown"]
    assert rows.estimate.iloc[1] == pytest.approx(0.2794118 - 0.4122939, abs=1e-7)
    assert "own prevalence of 50%" in rows.note.iloc[0]
    assert "a prevalence of 2%" in rows.note.iloc[1]
    assert result.one_sided(margin=0.05, prevalence=0.02).pvalue["PPV"] == rows.pvalue.iloc[1]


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
    assert (
        power(Scenario(cells), cases=plan.cases, controls=plan.controls).to_dict() == plan.to_dict()
    )
    assert plan.simulated_power >= 0.9
    assert f"{plan.cases} cases and {plan.controls} controls" in repr(plan)
