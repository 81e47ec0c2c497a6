"""Several rows a patient."""

import warnings
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2, f
from scipy.stats import f as fisher
from scipy.stats import t as student
from studies import lesions, quiet, study_of

from pyrmcpv import ModelWarning, Study, compare
from pyrmcpv._inference.measures import DIFFERENCES

# Van Dyke et al. (1993), as in R's MRMCaov: five readers of two MRI sequences, positive from a
# rating of 3. Each word is a patient's eight counts, with how many patients have them.
VAN_DYKE = """
    50000000x28 40100000x5 40010000 31010000 30110000x2 22100000 20300000 20120000 10130000x2
    01310000 00500000 00410000 00003020 00002111 00002102 00002012 00002003 00001121 00001112
    00001103 00001022x2 00001013x2 00000302 00000221 00000212 00000203x4 00000122x2 00000104x10
    00000023x5 00000014x7 00000005x26
"""


def test_five_readers_a_patient():
    kinds = [word.partition("x") for word in VAN_DYKE.split()]
    counts = [list(map(int, cells)) for cells, _, times in kinds for _ in range(int(times or 1))]
    frame = pd.DataFrame(product(range(114), *[[1, 0]] * 3), columns=["patient", "d", "t1", "t2"])
    frame["n"] = np.ravel(counts)
    study = study_of(frame, count="n", cluster="patient")
    assert study.counts.tolist() == [[181, 4, 26, 14, 18, 32, 37, 258]]
    wald, score = compare(study, method="wls"), compare(study)
    found = wald.ppv.standard_error, wald.npv.standard_error, wald.statistic, score.statistic
    assert found == pytest.approx((0.02933532, 0.02177795, 8.4505983, 7.634538))  # geepack


def test_the_clustered_score_test_has_the_jackknifes_design_effect():
    frame = lesions(5, most=10)
    plain, clustered = study_of(frame), study_of(frame, cluster="patient")

    def difference(rows):
        return (~rows.d[~rows.t1]).mean() - (~rows.d[~rows.t2]).mean()

    u = np.array([difference(frame) - difference(frame[frame.patient != i]) for i in range(80)])
    effect = 79 / 80 * (u**2).sum() / compare(plain, method="wls").npv.standard_error ** 2
    df = 3 * (u**2).sum() ** 2 / (u**4).sum()
    assert (effect > 1, df < 79) == (True, True)
    statistic = compare(plain, method="score").npv.statistic / effect
    result = compare(clustered)
    assert result.npv.statistic == pytest.approx(statistic)
    assert result.npv.pvalue == pytest.approx(2 * student.sf(statistic**0.5, df))
    assert "those readers only" in " ".join(result.summary().split())
    assert (clustered.n, clustered.patients) == (len(frame), 80)
    assert f"The {len(frame)} observations came from 80 patients" in " ".join(
        result.summary().split()
    )


def test_too_few_patients():
    with pytest.warns(ModelWarning, match="only 12 patients"):
        compare(study_of(lesions(6, 12, most=12), cluster="patient"))


@quiet
def test_a_value_of_100_percent_keeps_an_interval_that_respects_the_patients():
    frame = lesions(7, 60, most=1).assign(t1=lambda f: f.t1 & f.d)
    single, repeated = (
        compare(study_of(rows, cluster="patient")).confidence_intervals().lower["PPV", "test1"]
        for rows in (frame, pd.concat([frame] * 5))
    )
    assert repeated == pytest.approx(single)


def test_a_few_patients_with_most_of_the_diseased_rows():
    frame = lesions(7, 60)
    frame = pd.concat([frame, *[frame[frame.d & (frame.patient < 6)]] * 30])
    with pytest.warns(ModelWarning, match="diseased rows come from .* effective number"):
        compare(study_of(frame, cluster="patient"))


@quiet
def test_homogeneity_between_the_segments_of_few_patients_is_referred_to_f():
    frame = lesions(3, 180, most=1).assign(patient=lambda f: f.index // 6, x=lambda f: f.index % 6)
    study = study_of(frame, cluster="patient", covariates=["x"])
    test = compare(study).by_pattern().loc["All", "NPV", "homogeneity"]
    assert test.pvalue == pytest.approx(fisher.sf(test.statistic * 25 / (5 * 29), 5, 25))


@quiet
def test_a_global_test_that_cannot_reject_does_not_veto():
    rng = np.random.default_rng(1)
    ill = rng.random(160) < 0.4
    errors = [0.45, *[0.08] * 5]
    data = {f"t{k}": ill ^ (rng.random(160) < error) for k, error in enumerate(errors)}
    frame = pd.DataFrame(data).assign(d=ill, patient=np.arange(160) // 8)
    result = compare(study_of(frame, cluster="patient"))
    tests = [test for pair in result.pairs for test in (pair.ppv, pair.npv)]
    assert result.pvalue == min(test.adjusted_pvalue for test in tests)
    assert result.pairs[0].ppv.confirmed
    assert "the smallest of the adjusted p-values" in " ".join(result.summary().split())


@quiet
def test_tests_at_chance_have_equal_likelihood_ratios():
    """Each test is positive as often in the diseased as in the healthy, but one far more often."""
    cells = np.repeat(np.arange(8), [8, 32, 2, 8, 16, 64, 4, 16])
    patient = np.random.default_rng(0).permutation(len(cells)) // 2
    study = Study.from_arrays(cells < 4, {"a": cells % 4 < 2, "b": cells % 2 == 0}, cluster=patient)
    joint = compare(study).accuracy().xs("joint", level="term").pvalue
    assert joint["Sensitivity and specificity"] < 0.001
    assert joint["LR+ and LR-"] == pytest.approx(1)


def test_small_subgroups_of_clustered_rows_need_score_intervals():
    frame = lesions(0, 80).assign(x=lambda frame: frame.patient % 8)
    result = compare(study_of(frame, cluster="patient", covariates=["x"]), method="wls")
    with pytest.warns(ModelWarning, match="fewer than 10 patients in some subgroup"):
        result.by_pattern()
    assert len(result.by_pattern(interval="score"))


def test_copies_of_each_row_do_not_narrow_the_joint_region():
    """Three copies of a row tell no more than the row. Only the step to F widens the region."""
    once = lesions(0, patients=900, most=1)
    thrice = study_of(once.loc[once.index.repeat(3)], cluster="patient")
    plain = compare(study_of(once), method="score").confidence_region().boundary()
    clustered = compare(thrice).confidence_region().boundary()
    widening = np.ptp(clustered, axis=0) / np.ptp(plain, axis=0)
    assert ((widening > 0.98) & (widening < 1.06)).all()


def test_the_design_effect_of_cases_and_controls_is_also_taken_with_the_tests_pooled():
    """Test 1 has a few scattered false positives, and test 2 has all of some controls' rows."""
    patient, row = np.divmod(np.arange(600), 6)
    ill, prevalence = patient < 40, 0.02
    first = np.where(ill, row > 0, (row == 0) & (patient < 46))
    second = np.where(ill, row < 5, patient >= 88)

    def difference(rates):
        """Of the PPVs, from the tests' positive rates in the cases and in the controls."""
        true, false = prevalence * rates[0], (1 - prevalence) * rates[1]
        return -np.diff(true / (true + false)).item()

    results = np.column_stack([first, second]).astype(float)
    rates = np.array([results[ill].mean(axis=0), results[~ill].mean(axis=0)])
    change = np.zeros((600, 2, 2))  # what each row adds to the rates
    change[ill, 0], change[~ill, 1] = (
        (results[ill] - rates[0]) / 240,
        (results[~ill] - rates[1]) / 360,
    )

    def design_effect(at):
        left_out = [
            difference(at) - difference(at - own) for own in change.reshape(100, 6, 2, 2).sum(1)
        ]
        slopes = [
            (difference(at + 1e-4 * own) - difference(at - 1e-4 * own)) / 2e-4 for own in change
        ]
        return 99 / 100 * np.sum(np.square(left_out)) / np.sum(np.square(slopes))

    pooled = design_effect(rates.mean(axis=1, keepdims=True).repeat(2, axis=1))
    assert pooled > 2 * design_effect(rates)
    tests = {"a": first, "b": second}
    plain = compare(Study.from_arrays(ill, tests), prevalence=prevalence)
    clustered = compare(Study.from_arrays(ill, tests, cluster=patient), prevalence=prevalence)
    assert plain.ppv.statistic / clustered.ppv.statistic == pytest.approx(pooled, rel=1e-6)


def test_the_clustered_region_has_the_larger_design_effect_and_hotellings_f():
    frame = lesions(3, patients=30, most=8)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)
        result, plain = (
            compare(study_of(frame, cluster="patient")),
            compare(study_of(frame), method="score"),
        )
        region = result.confidence_region()
    sample = result._analysis.pair.sample
    effects, df = sample.dependence.scaling(sample, DIFFERENCES)
    assert effects.max() > 1.05 * effects.min()
    denominator = df.min() - 1
    critical = effects.max() * 2 * f.isf(0.05, 2, denominator)
    # The region is therefore that of independent rows, at the level of this critical value.
    wider = plain.confidence_region(level=chi2.cdf(critical, 2))
    for point in region.boundary(points=8):
        step = point - region.center
        assert wider.contains(*region.center + 0.999 * step)
        assert not wider.contains(*region.center + 1.001 * step)


def test_discordant_pairs_are_counted_in_patients():
    frame = lesions(2, patients=52, most=1)
    discordant = (frame.t1 != frame.t2).sum()
    assert discordant < 20 < 5 * discordant
    study = study_of(frame.loc[frame.index.repeat(5)], cluster="patient")
    with pytest.warns(ModelWarning) as caught:
        compare(study, method="wls")
    assert any(f"disagree on only {discordant} of" in str(each.message) for each in caught)
