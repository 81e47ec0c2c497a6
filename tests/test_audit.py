"""The audit of error rates knows the truth, runs on every design, and can find a fault."""

from dataclasses import replace

import numpy as np
import pytest
from error_rates import MOST, tally
from mistakes import Check, Truth, _any_finding, by_subgroup
from populations import Population
from scenarios import Scenario, draw
from studies import quiet

from pyrmcpv import Study, compare
from pyrmcpv._designs.clusters import Clusters
from pyrmcpv._designs.patients import Patients

LARGE = Population(40_000, 0.3, (0.9, 0.7), (0.75, 0.85))


@quiet
@pytest.mark.parametrize(
    "population",
    [
        replace(LARGE, dependence=(1, 1)),
        replace(LARGE, rows=(1, 3), sicker_have_more=True, subgroups=3, gradient=0.5),
        replace(LARGE, readers=300, reads=2, reader_spread=0.2),
        replace(LARGE, rows=(2, 2), fails=0.2),
        replace(LARGE, verified=(0.9, 0.5, 0.2)),
    ],
)
def test_a_large_study_has_its_populations_values(population):
    frame = compare(population.sample(np.random.default_rng(0)), method="score").to_frame()
    for row in frame[
        frame.term.isin(["test1", "test2"]) & (frame.table != "by reader")
    ].itertuples():
        subgroup = int(row.pattern[-1]) if row.table == "by pattern" else None
        true = population.truth(row.label, subgroup, None)[row.measure]
        assert abs(row.estimate - true) < 4 * row.standard_error


def test_random_scenarios_reach_every_kind_of_statement():
    rng = np.random.default_rng(0)
    kinds = {check.kind for _ in range(100) for check in tally(draw(rng), rng, 1).made}
    subgroups = replace(LARGE, patients=300, subgroups=2, dependence=(0, 0))
    options = {"measures": ["PPV", "NPV"], "prevalence": None, "method": "regression"}
    logistic = Scenario(subgroups, "patients", "cohort", options, {"logistic": True})
    assert kinds | {check.kind for check in tally(logistic, rng, 1).made} == set(MOST)


@pytest.mark.parametrize(
    ("sentence", "is_false"),
    [
        ("The predictive values of A and B do not differ significantly (p = 0.3).", False),
        ("A has the higher positive predictive value.", False),
        ("A has the higher sensitivity.", True),
        ("B has a lower sensitivity than A: 70% against 80%.", True),
        ("B has a lower specificity than A: 70% against 80%.", False),
        ("A finds 120% as many cases as B (95% CI 101 to 140; unadjusted p = 0.03).", True),
        ("A finds 110% as many cases as B (95% CI 91 to 140; unadjusted p = 0.30).", False),
        ("The difference in PPV (A minus B) varies between subgroups.", True),
    ],
)
def test_it_reads_every_kind_of_sentence(sentence, is_false):
    population = replace(LARGE, sensitivity=(0.8, 0.8))
    options = {"measures": ["PPV", "NPV"], "prevalence": None}
    truth = Truth(Scenario(population, "patients", "cohort", options, {}))
    assert _any_finding(sentence, truth) == [(Check("any false finding"), is_false)]


@pytest.mark.parametrize("varies", [False, True])
def test_it_reads_the_finding_on_subgroups(varies):
    counts = np.array([100, 60, 10, 10, 10, 10, 60, 100])
    with_tests_swapped = counts[[0, 2, 1, 3, 4, 6, 5, 7]]
    cells = np.repeat(np.arange(16), [*counts, *(with_tests_swapped if varies else counts)])
    tests = {"A": cells % 4 < 2, "B": cells % 2 == 0}
    study = Study.from_arrays(cells % 8 < 4, tests, subgroups={"Site": cells // 8})
    scenario = Scenario(LARGE, "patients", "cohort", {"method": "score"}, {})
    assert by_subgroup(scenario, study).statements == [(Check("subgroup finding"), varies)]


@pytest.mark.parametrize(
    ("check", "nominal"),
    [(Check("global test", "global"), 5), (Check("verdict on endpoints"), 2.5)],
)
def test_it_finds_clusters_that_are_taken_for_patients(monkeypatch, check, nominal):
    population = Population(60, 0.4, (0.8, 0.8), (0.8, 0.8), rows=(12, 12), likeness=(0.5, 0.7))
    options = {"measures": ["PPV", "NPV"], "prevalence": None, "method": "score"}
    scenario = Scenario(population, "clusters", "cohort", options, {})

    def rate():
        found = tally(scenario, np.random.default_rng(0), 60, [check.kind])
        return found.percent(check)

    assert rate() < 3 * nominal
    monkeypatch.setattr(Clusters, "dependence", Patients.dependence)
    assert rate() > 5 * nominal
