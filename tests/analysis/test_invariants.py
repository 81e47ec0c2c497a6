"""What must hold for every table."""

import json
from fractions import Fraction
from itertools import combinations_with_replacement, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from known import predictive_values

from pyrmcpv import NotEstimableError, compare, compare_many

pytestmark = pytest.mark.filterwarnings("ignore::pyrmcpv.ModelWarning")

METHODS = ["regression", "wls", "wu", "exact"]
counts = st.integers(0, 3) | st.integers(0, 500)
tables = arrays(int, st.tuples(st.integers(1, 4), st.just(8)), elements=counts, fill=st.nothing())
options = st.fixed_dictionaries(
    {
        "method": st.sampled_from(METHODS),
        "individual": st.sampled_from(["wald", "kosinski", "leisenring", "ratio"]),
    }
)


def close(value):
    return pytest.approx(value, rel=1e-8, abs=1e-10, nan_ok=True)


def both(first, second, **chosen):
    """The two results, or None if neither table is estimable."""
    try:
        one = compare(first, **chosen)
    except NotEstimableError:
        with pytest.raises(NotEstimableError):
            compare(second, **chosen)
        return None
    return one, compare(second, **chosen)


@given(tables, options)
def test_swapping_the_tests_negates_the_differences(table, chosen):
    if pair := both(table, table[:, [0, 2, 1, 3, 4, 6, 5, 7]], **chosen):
        one, other = pair
        assert (one.statistic, one.pvalue) == close((other.statistic, other.pvalue))
        assert (one.ppv.difference, one.npv.difference) == close(
            (-other.ppv.difference, -other.npv.difference)
        )
        assert (one.ppv.pvalue, one.npv.pvalue) == close((other.ppv.pvalue, other.npv.pvalue))


@given(tables, options, st.data())
def test_reordering_patterns_changes_nothing(table, chosen, data):
    if pair := both(table, table[data.draw(st.permutations(range(len(table))))], **chosen):
        assert pair[0].statistic == close(pair[1].statistic)
        assert pair[0].covariance == close(pair[1].covariance)


@given(tables, options)
def test_mirroring_swaps_ppv_with_npv(table, chosen):
    if pair := both(table, table[:, ::-1], **chosen):
        one, other = pair
        assert one.statistic == close(other.statistic)
        assert one.estimates == close(other.estimates[[1, 0, 3, 2]])
        assert vars(one.ppv) == close(vars(other.npv))


@given(tables, st.sampled_from(METHODS), st.integers(2, 10_000))
def test_multiplying_counts_multiplies_the_statistic(table, method, k):
    one, other = compare_many([table, k * table], method=method).statistic
    assert other / k == close(one)


@given(arrays(int, (6, 2, 8), elements=counts, fill=st.nothing()), st.sampled_from(METHODS))
def test_a_batch_equals_its_tables_one_by_one(batch, method):
    found = compare_many(batch, method=method)
    for table, statistic, pvalue, reason in zip(
        batch, found.statistic, found.pvalue, found.reasons, strict=True
    ):
        if reason:
            assert np.isnan([statistic, pvalue]).all()
            with pytest.raises(NotEstimableError):
                compare(table, method=method)
        else:
            one = compare(table, method=method)
            assert (statistic, pvalue) == pytest.approx((one.statistic, one.pvalue), rel=1e-12)


@pytest.mark.parametrize("method", METHODS)
def test_a_batch_of_many_blocks_does_not_depend_on_order(method):
    batch = np.random.default_rng(1).poisson(1.5, (20_000, 2, 8))
    forward, backward = (compare_many(b, method=method).pvalue for b in (batch, batch[::-1]))
    np.testing.assert_allclose(forward, backward[::-1], rtol=1e-11)
    assert compare_many(batch[:0], method=method).pvalue.shape == (0,)


@settings(max_examples=400)
@given(
    arrays(
        int, st.tuples(st.integers(1, 3), st.just(8)), elements=st.integers(0, 2), fill=st.just(0)
    )
    | tables,
    options,
)
def test_every_output_is_finite_or_explained(table, chosen):
    try:
        result = compare(table, **chosen)
    except NotEstimableError:
        return
    extras = {"prevalence": 0.1, "margin": 0.05, "logistic": result.method == "regression"}
    for interval in ("mover", "wald"):
        record = result.to_dict(interval=interval, **extras)
        json.dumps(record, allow_nan=False)
        assert "nan" not in result.summary(interval=interval, **extras).lower().split()
        for row in record["rows"]:
            if row["interval"] and not row["note"]:
                assert row["lower"] <= row["estimate"] + 1e-12 <= row["upper"] + 2e-12
                assert row["upper"] - row["lower"] > 1e-7


def small_tables(cells, most):
    """Every way to put up to `most` people in the cells."""
    people = np.array(list(combinations_with_replacement(range(cells + 1), most)))
    return (people[..., None] == np.arange(cells)).sum(axis=1)


@pytest.mark.parametrize("method", METHODS)
def test_every_small_table_is_finite_or_refused(method):
    one_pattern = np.array(list(product(range(4), repeat=8)))[:, None]
    for batch in (one_pattern, small_tables(16, 6).reshape(-1, 2, 8)):
        found = compare_many(batch, method=method)
        assert "no_convergence" not in found.reasons
        assert (np.isfinite(found.statistic) == found.estimable).all()
        # Rounding error in place of a singular covariance would give 1e12 or more.
        assert 0 <= np.nanmin(found.statistic) <= np.nanmax(found.statistic) < 1000
        assert 0 < np.nanmin(found.pvalue) <= np.nanmax(found.pvalue) <= 1


def exact_wls(table):
    """The pooled Wald statistic in exact fractions; None if it is singular."""
    cells = np.array(list(map(Fraction, table)))

    def differences(x):
        values = predictive_values(x)
        return values[:2] - values[2:]

    try:
        base = predictive_values(cells)
    except ZeroDivisionError:
        return None
    # A ratio a / b moves by d / (b + 1) when one person is added, and its derivative is d / b.
    sizes = np.array([cells[list(map(int, ids))].sum() for ids in ("0145", "2367", "0246", "1357")])
    slopes = np.array(
        [
            (predictive_values(cells + unit) - base) * (sizes + 1) / sizes
            for unit in np.eye(8, dtype=int).astype(object)
        ]
    )
    slopes = slopes[:, :2] - slopes[:, 2:]
    (a, b), (_, c) = slopes.T * cells @ slopes
    x, y = differences(cells)
    return (c * x * x - 2 * b * x * y + a * y * y) / (a * c - b * b) if a * c != b * b else None


def test_singular_tables_are_exactly_those_refused():
    batch = small_tables(8, 6)
    expected = [np.nan if q is None else float(q) for q in map(exact_wls, batch.tolist())]
    assert 100 < np.isnan(expected).sum() < len(batch) - 100
    assert compare_many(batch, method="wls").statistic == close(expected)
