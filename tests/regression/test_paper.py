"""RMCPV and RMCPVDC, against the figures of the paper's section 6."""

import inspect
import random
import tracemalloc
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from known import COLORECTAL, MALARIA

from pyrmcpv import (
    RMCPV,
    RMCPVDC,
    InvalidInputError,
    NotEstimableError,
    RandomStream,
    Study,
    compare,
    compare_many,
    compare_seeds,
    datasets,
)

FLAT = np.ravel(COLORECTAL).tolist()
NAMES = "s111 s101 s011 s001 r111 r101 r011 r001 s112 s102 s012 s002 r112 r102 r012 r002".split()


def printed(text):
    """A published figure, to within half of its last digit."""
    return pytest.approx(float(text), abs=0.5 * 10.0 ** Decimal(text).as_tuple().exponent)


def test_signatures():
    assert list(inspect.signature(RMCPV).parameters) == [*NAMES, "alpha", "verbose"]
    expected = "s11 s10 s01 s00 r11 r10 r01 r00 seed gamma alpha verbose".split()
    assert list(inspect.signature(RMCPVDC).parameters) == expected
    by_name = dict(reversed(list(zip(NAMES, FLAT, strict=True))))
    assert RMCPV(**by_name).study.counts.tolist() == COLORECTAL


def test_colorectal():
    result = RMCPV(*FLAT)
    assert list(100 * result.estimates) == list(map(printed, ["94.5", "81.8", "92.0", "66.7"]))
    assert (result.statistic, result.pvalue) == (printed("18.1077"), printed("1.2e-4"))
    assert (result.ppv.statistic, result.ppv.pvalue) == (printed("1.0977"), printed("0.2723"))
    assert (result.npv.statistic, result.npv.pvalue) == (printed("4.255"), printed("0.0000"))
    # The paper says that Holm's method changes neither p-value. It doubles the smaller.
    assert result.ppv.adjusted_pvalue == result.ppv.pvalue
    assert result.npv.adjusted_pvalue == 2 * result.npv.pvalue


@pytest.mark.parametrize(
    ("study", "figures"),
    [
        (datasets.colorectal(), "15.5439 4.2e-4 1.587 0.208 15.682 0.000"),
        (datasets.malaria(), "61.16 5.24e-14 5.595 0.018 33.871 0.000"),  # 0.018 is misprinted as 0
    ],
)
def test_wu_and_kosinski(study, figures):
    result = compare(study, method="wu")
    found = [result.statistic, result.pvalue]
    found += [
        x for test in (result.ppv, result.npv) for x in (test.statistic, test.adjusted_pvalue)
    ]
    assert found == list(map(printed, figures.split()))


def test_malaria_lies_within_the_spread_of_splits():
    results = [RMCPVDC(*MALARIA, seed=seed, verbose=False) for seed in range(1000)]
    assert list(100 * results[0].estimates) == list(map(printed, ["87.2", "81.0", "73.6", "95.8"]))
    found = np.array(
        [(r.statistic, r.ppv.statistic, r.ppv.pvalue, r.npv.statistic) for r in results]
    )
    published = [78.3178, 2.8132, 0.0049, -6.5728]
    assert (found.min(axis=0) < published).all()
    assert (found.max(axis=0) > published).all()
    assert np.ptp(found[:, 0]) < 0.12
    assert max(max(r.pvalue, r.npv.adjusted_pvalue) for r in results) < 5e-5  # printed as 0
    assert compare_seeds(MALARIA, seeds=range(1000)).statistic.tolist() == found[:, 0].tolist()


@pytest.mark.filterwarnings("ignore:The tests disagree on only")
@pytest.mark.parametrize(
    ("counts", "statistic"),
    [
        ("30 10 0 5 0 0 3 40 20 5 1 4 0 0 2 30", "19.219961"),
        ("30 4 2 5 2 1 3 40 20 3 1 4 0 0 0 0", "2.637123"),
    ],
)
def test_separation_gives_the_limit_that_r_approaches(counts, statistic):
    assert RMCPV(*map(int, counts.split())).statistic == printed(statistic)


def test_report(capsys):
    result = RMCPV(*FLAT)
    text = capsys.readouterr().out
    assert text.isascii()
    for part in ("0.9451  0.0239", "Covariance matrix", "Q = 18.1077", "4.2550", "Holm"):
        assert part in text
    assert "Test 1 has the higher negative predictive value." in text
    assert len(repr(result)) < 80
    RMCPV(*FLAT, alpha=1e-5)
    text = capsys.readouterr().out
    assert "not rejected" in text
    assert "Individual" not in text
    RMCPV(*FLAT, verbose=False)
    assert capsys.readouterr().out == ""


def test_a_pvalue_beyond_floats_is_not_printed_as_zero(capsys):
    result = RMCPV(*(1000 * count for count in FLAT))
    assert "p < 1e-300" in capsys.readouterr().out
    assert "pvalue<1e-300" in repr(result)
    assert result.to_dict()["pvalue"] == 1e-300


@pytest.mark.parametrize(
    ("value", "reason"),
    [
        (-1, "negative"),
        (1.5, "whole"),
        (Decimal("1.0000000000000000001"), "whole"),
        (None, "missing"),
        (np.nan, "missing"),
        (pd.NA, "missing"),
        (np.inf, "finite"),
        (True, "boolean"),
        (np.True_, "boolean"),
        ("5", "text"),
        (10**9 + 1, "limit"),
        pytest.param(10**5000, "limit", id="huge"),
    ],
)
def test_bad_counts_are_refused_by_name(value, reason):
    counts = [*FLAT[:14], value, FLAT[15]]
    with pytest.raises(InvalidInputError, match=f"r012 .*{reason}"):
        RMCPV(*counts)
    with pytest.raises(InvalidInputError, match=rf"r01 of pattern 2 in tables\[1\] .*{reason}"):
        compare_many([COLORECTAL, [counts[:8], counts[8:]]])


@pytest.mark.parametrize("kind", [float, np.uint8, np.int64, np.float32, Decimal, np.array])
def test_whole_numbers_of_any_type_are_accepted(kind):
    assert RMCPV(*map(kind, FLAT)).study.counts.tolist() == COLORECTAL


@pytest.mark.parametrize(
    ("counts", "cause"),
    [
        ([0, 0, 0, 0, 3, 1, 1, 34] * 2, "Nobody has the disease"),
        ([51, 13, 1, 9, 0, 0, 0, 0] * 2, "Nobody is healthy"),
        (MALARIA + [0] * 8, "pattern 2 is empty"),
        ([0, 0, 5, 9, 0, 0, 2, 30] * 2, "Test 1 is never positive"),
        ([5, 0, 9, 0, 2, 0, 30, 0] * 2, "Test 2 is never negative"),
        ([30, 0, 0, 5, 2, 0, 0, 40] * 2, "never disagree"),
        ([30, 6, 2, 5, 0, 0, 0, 40] * 2, "singular"),
    ],
)
def test_tables_that_cannot_be_analysed(counts, cause):
    with pytest.raises(NotEstimableError, match=cause):
        RMCPV(*counts)


@pytest.mark.parametrize(
    "counts", [[1] * 7, [[1] * 8, [1] * 7], np.ones((2, 2, 8)), [], "12345678"]
)
def test_wrong_shapes(counts):
    with pytest.raises(InvalidInputError, match="shape"):
        Study(counts)


def test_a_masked_count_is_missing():
    with pytest.raises(InvalidInputError, match="s10 of pattern 1 is missing"):
        Study(np.ma.masked_equal(MALARIA, 0))


def test_a_study_owns_its_counts_and_reads_named_cells_in_any_order():
    given = np.array(COLORECTAL)
    study = Study(given)
    given[0, 0] = 0
    assert study.counts.tolist() == COLORECTAL
    frame = pd.DataFrame(COLORECTAL, columns="s11 s10 s01 s00 r11 r10 r01 r00".split())
    assert Study(frame.iloc[:, ::-1]).counts.tolist() == COLORECTAL
    with pytest.raises(InvalidInputError, match="individuals is above the limit"):
        Study([2 * 10**8] * 8)


def test_the_split_is_the_one_r_draws():
    # set.seed(1); rbinom(5, 1, 0.5) is 0 0 1 1 0
    assert Study([1] * 5 + [0] * 3).with_dummy(seed=1).counts[0, :5].tolist() == [0, 0, 1, 1, 0]


def test_the_split_is_reported_and_leaves_global_state_alone(capsys):
    before = random.getstate(), str(np.random.get_state())  # noqa: NPY002
    result = RMCPVDC(*MALARIA, seed=None)
    assert before == (random.getstate(), str(np.random.get_state()))  # noqa: NPY002
    assert f"seed {result.study.seed}," in capsys.readouterr().out
    assert RMCPVDC(*MALARIA, seed=result.study.seed).statistic == result.statistic
    assert result.study.counts.sum(axis=0).tolist() == MALARIA


def test_a_large_split_takes_little_memory():
    tracemalloc.start()
    Study([3 * 10**6] * 8).with_dummy()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6  # the draws themselves are 192 MB


def test_a_split_that_cannot_be_analysed_is_not_redrawn():
    with pytest.raises(
        NotEstimableError, match=r"split \(seed 4, gamma 1e-09\).*pattern 1 is empty"
    ):
        RMCPVDC(*MALARIA, seed=4, gamma=1e-9)
    spread = compare_seeds(MALARIA, seeds=range(5), gamma=1e-9)
    assert "5 cannot be analysed" in repr(spread)


def test_any_study_can_have_a_dummy():
    study = datasets.colorectal().with_dummy(seed=3)
    assert study.counts.reshape(2, 2, 8).sum(axis=1).tolist() == COLORECTAL
    assert study.patterns[:2] == ["Diabetes: yes, Dummy X: 1", "Diabetes: yes, Dummy X: 0"]
    assert len(Study([MALARIA, [1] + [0] * 7]).with_dummy().counts) == 3


def test_a_report_says_where_in_its_stream_a_split_was_drawn(capsys):
    stream = RandomStream(123)
    first = RMCPVDC(*MALARIA, seed=stream)
    assert "(seed 123, gamma 0.5)" in capsys.readouterr().out
    assert first.statistic == RMCPVDC(*MALARIA, seed=123, verbose=False).statistic
    second = RMCPVDC(*MALARIA, seed=stream)
    assert "(seed 123 after 300 earlier draws, gamma 0.5)" in capsys.readouterr().out
    assert (second.to_dict()["seed"], second.to_dict()["earlier_draws"]) == (123, 300)
    assert "after 300 earlier draws" in " ".join(second.summary().split())
