"""A verdict, its p-value and the interval beside it are one statement."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy.stats import beta
from studies import lesions, quiet, rows_of, study_of

from pyrmcpv import NotEstimableError, compare
from pyrmcpv._inference.exact import melded_limits

CONDITIONAL = ["sensitivity", "specificity"]
ANALYSES = [
    *(({}, {"method": method}) for method in ("regression", "wls", "wu", "exact", "score")),
    ({"covariates": "x"}, {"main_effects": True}),
    ({}, {"method": "wls", "individual": "ratio"}),
    ({}, {"method": "exact", "measures": ["sensitivity"]}),
    ({}, {"method": "exact", "measures": CONDITIONAL}),
    ({}, {"measures": ["accuracy", "f1"]}),
    ({}, {"prevalence": 0.1}),
    ({}, {"prevalence": 0.1, "method": "wls"}),
    ({}, {"case_control": True}),
    ({"cluster": "patient"}, {}),
    ({"cluster": "patient"}, {"method": "wls"}),
    ({"cluster": "patient", "reader": "reader"}, {}),
    ({"unverified": True}, {}),
    ({"unverified": True}, {"method": "wls"}),
    ({"tests": ["t1", "t2", "t3"]}, {}),
]


@quiet
@pytest.mark.parametrize(("reading", "options"), ANALYSES)
@settings(max_examples=6, deadline=None, suppress_health_check=list(HealthCheck))
@given(
    seed=st.integers(0, 10**6),
    margin=st.sampled_from([0, 0, 0.02, 0.05, 0.1]),
    goal=st.floats(0.5, 0.9),
    alpha=st.sampled_from([0.025, 0.05, 0.2]),
    alternative=st.sampled_from(["greater", "less"]),
)
def test_in_every_method_and_design(reading, options, seed, margin, goal, alpha, alternative):
    frame = lesions(seed, 70, tests=3)
    study = study_of(frame.assign(reader=frame.index % 7), **{"tests": ["t1", "t2"]} | reading)
    try:
        result = compare(study, **options)
    except NotEstimableError:
        return
    found = result.to_frame(
        margin=margin, goal=goal, alternative=alternative, one_sided_alpha=alpha
    )
    found = found[found.table.isin(["one-sided", "goal"])]
    assert len(found) >= 3
    for row in found.itertuples():
        if row.table == "goal":
            is_beyond = row.lower > goal
        else:
            is_beyond = row.lower > -margin if alternative == "greater" else row.upper < margin
        assert is_beyond == (row.pvalue < alpha) == (row.verdict != "not shown")


@quiet
def test_the_limit_of_the_default_method_inverts_its_test():
    result = compare([77, 1, 1, 9, 4, 15, 24, 169])
    row = result.one_sided(margin={"npv": 0.03}, one_sided_alpha=0.025).loc["NPV"]
    assert (row.verdict, row.interval) == ("not shown", "Wald")
    assert row.lower == pytest.approx(result.npv.difference - 1.959964 * result.npv.standard_error)
    at_the_limit = result.one_sided(margin={"npv": -row.lower}, one_sided_alpha=0.025)
    assert at_the_limit.pvalue.item() == pytest.approx(0.025)


@quiet
def test_an_exact_analysis_has_the_exact_test_at_a_margin_of_0():
    result = compare([30, 4, 0, 6, 3, 4, 4, 60], measures=["sensitivity"], method="exact")
    row = rows_of(result, "one-sided", margin=0, one_sided_alpha=0.025).iloc[0]
    assert (row.pvalue, row.verdict) == (pytest.approx(0.5**4), "not shown")
    # With no pair against it, the upper limit is Clopper and Pearson's for 4 of 40.
    assert row.lower < 0
    assert row.upper == pytest.approx(beta.ppf(0.975, 5, 36))


def test_a_score_test_at_a_margin_of_0_is_checked_by_the_exact_one():
    result = compare([30, 5, 1, 6, 3, 4, 4, 60], measures=["sensitivity"])
    text = result.to_dict(margin=0, one_sided_alpha=0.06)["conclusion"]
    assert "exact test does not (p = 0.11)" in text  # 7 / 64


@pytest.mark.parametrize(
    ("counts", "limits"),
    [  # from mcnemarExactDP of exact2x2 1.7.0, which finds its roots to about 1e-4
        ((9, 16, 67), (-0.260792, 0.056845)),
        ((15, 5, 100), (0.003365, 0.197385)),
        ((4, 0, 40), (-0.022669, 0.236646)),
        ((0, 0, 30), (-0.115703, 0.115703)),
        ((12, 0, 12), (0.423339, 1)),
        ((20, 40, 500), (-0.072730, -0.007738)),
    ],
)
def test_melded_limits_are_those_of_r(counts, limits):
    assert np.array(melded_limits(*counts, 0.025)) == pytest.approx(limits, abs=1e-4)


@quiet
def test_a_difference_with_no_standard_error_has_no_wald_test():
    result = compare([40, 10, 5, 5, 0, 0, 0, 60], method="wu")
    record = result.to_dict(margin={"ppv": 0.05})
    (row,) = (row for row in record["rows"] if row["table"] == "one-sided")
    assert (row["pvalue"], row["lower"], row["verdict"]) == (None, None, "not shown")
    assert "no-wald-test" in [notice["code"] for notice in record["notices"]]
