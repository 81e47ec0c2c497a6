"""Details that the main numbers do not reveal. Each expected value is derived here."""

import re
import warnings

import numpy as np
import pytest
from scipy.stats import chi2, f
from studies import lesions, quiet, study_of

from pyrmcpv import ModelWarning, Study, compare
from pyrmcpv._inference.measures import DIFFERENCES

SWAPPED = [0, 2, 1, 3, 4, 6, 5, 7]
CONDITIONAL = ["sensitivity", "specificity"]


def line_with(report, *words):
    return next(line for line in report.splitlines() if all(word in line for word in words))


@quiet
def test_a_cross_check_gets_the_same_adjustment():
    # McNemar's p is 0.033 for 11 against 3, and twice that after Holm's step. Wald's is 0.01.
    result = compare([1, 11, 3, 0, 2, 10, 10, 40], measures=CONDITIONAL, method="wls")
    test = result.measures["sensitivity"]
    assert chi2.sf(64 / 14, 1) < 0.05 < 2 * chi2.sf(64 / 14, 1)
    assert (test.significant, test.confirmed) == (True, False)


def test_the_smallest_p_is_adjusted_even_if_the_others_are_not():
    result = compare([30, 12, 3, 5, 4, 5, 6, 60], measures=["sensitivity", "ppv"], adjust="none")
    assert result.pvalue == pytest.approx(2 * chi2.sf(81 / 15, 1))


@quiet
def test_the_two_directions_of_a_one_sided_test_mirror_each_other():
    verdicts = set()
    for counts in np.random.default_rng(0).multinomial(
        60, np.array([9, 3, 2, 2, 1, 1, 2, 9]) / 29, 60
    ):
        if counts.all():
            greater = compare(counts, method="wls").one_sided(margin=0.1)
            less = compare(counts[SWAPPED], method="wls").one_sided(margin=0.1, alternative="less")
            assert greater.verdict.tolist() == less.verdict.tolist()
            verdicts.update(greater.verdict)
    assert "unconfirmed" in verdicts


def test_simpsons_paradox_names_the_right_test():
    # The PPVs are 82/122 and 52/110 overall, but 80/100 and 40/48, then 2/22 and 12/62.
    with pytest.warns(
        ModelWarning, match="Test 1 has the higher PPV over all patients, but Test 2"
    ):
        compare([[40, 40, 0, 5, 8, 12, 0, 15], [2, 0, 10, 4, 10, 10, 40, 200]], method="score")


def test_yields_count_the_unverified_negatives_among_those_tested():
    study = Study([10, 21, 24, 0, 13, 95, 144, 0], unverified=[0, 0, 0, 1693])
    # Test 1 has 31 true and 108 false positives in 2,000 patients.
    assert "Test 1 finds 16 cases and gives 54 false" in compare(study).to_dict()["conclusion"]


def test_a_test_that_is_always_positive_is_left_out_of_the_global_test():
    frame = lesions(1, 200, tests=3, most=1)
    with pytest.warns(ModelWarning) as caught:
        result = compare(study_of(frame.assign(t3=True)))
    assert "test-left-out" in [each.message.code for each in caught]
    assert result.statistic == pytest.approx(
        compare(study_of(frame.drop(columns="t3")), method="wu").statistic
    )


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


def test_a_few_verified_among_the_concordant():
    with pytest.warns(
        ModelWarning, match="Fewer than 10 were verified among: Test 1 negative, Test 2 neg"
    ):
        compare(Study([100, 29, 40, 1, 22, 46, 44, 5], unverified=[0, 0, 0, 200]))


def test_the_tables_put_each_p_value_in_its_own_column():
    # McNemar's p is 0.0201 for 12 against 3. Holm's is twice that, as specificity's is 0.16.
    report = compare([30, 12, 3, 5, 4, 2, 6, 60], measures=CONDITIONAL).summary()
    assert line_with(report, "Sensitivity*").split()[-1] == "0.04"
    assert line_with(report, "Sensitivity", "5.4000").split("5.4000")[1].split()[:2] == [
        "0.02",
        "0.04",
    ]


def test_ranges_go_from_the_lowest_to_the_highest():
    counts = [[30, 2, 28, 0, 1, 2, 2, 50], [30, 28, 2, 0, 1, 2, 2, 50]]  # 26 in 60 is 43.3 points
    conclusion = compare(counts, measures=["sensitivity"]).to_dict()["conclusion"]
    assert "from -43.3 points (Subgroup 1) to 43.3 (Subgroup 2)" in conclusion
    frame = lesions(1, 200, tests=3, most=1)
    rates = frame[frame.d][["t1", "t2", "t3"]].mean()
    conclusion = compare(study_of(frame), measures=["sensitivity"]).to_dict()["conclusion"]
    assert re.search(
        rf"ranges from {rates.min():.1%} .*? for {rates.idxmin()} to {rates.max():.1%}", conclusion
    )


@quiet
def test_an_odds_ratio_is_not_confirmed_by_a_difference_in_the_other_direction():
    result = compare([[18, 74, 0, 4, 0, 6, 0, 18], [2, 0, 11, 6, 3, 9, 13, 54]], method="score")
    odds = result.adjusted().loc["PPV", "odds ratio"]
    assert odds.estimate < 1 < 1 + result.ppv.difference
    assert max(odds.pvalue, result.ppv.pvalue) < 0.05
    assert odds.verdict == "unconfirmed"
