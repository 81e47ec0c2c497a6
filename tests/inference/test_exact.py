"""The exact test, by enumeration."""

from fractions import Fraction
from itertools import product
from math import comb

import numpy as np
import pytest

from pyrmcpv import compare, compare_many


def outcomes(diseased, healthy):
    """Every table with these numbers of discordant pairs: its statistic and its chance."""
    pairs = list(product(range(diseased + 1), range(healthy + 1)))
    tables = [[5, i, diseased - i, 1, 1, j, healthy - j, 5] for i, j in pairs]
    statistics = [
        Fraction((2 * i - diseased) ** 2, diseased or 1)
        + Fraction((2 * j - healthy) ** 2, healthy or 1)
        for i, j in pairs
    ]
    chances = [comb(diseased, i) * comb(healthy, j) / 2 ** (diseased + healthy) for i, j in pairs]
    return tables, np.array(statistics), np.array(chances)


@pytest.mark.parametrize("diseased", [*range(13), 25])
def test_pvalues_and_level(diseased):
    for healthy in [*range(diseased == 0, 13), 18]:
        tables, statistics, chances = outcomes(diseased, healthy)
        pvalues = compare_many(tables, method="exact").pvalue
        expected = [chances[statistics >= statistic].sum() for statistic in statistics]
        assert pvalues == pytest.approx(expected, rel=1e-11, abs=0)
        for alpha in (0.001, 0.01, 0.05, 0.1, 0.2):
            assert chances[pvalues <= alpha].sum() <= alpha


def test_a_million_pairs_approach_the_chi_square():
    counts = [10**6, 250_600, 249_400, 10**5, 10**5, 249_500, 250_500, 10**6]
    exact, wu = (compare(counts, method=method) for method in ("exact", "wu"))
    assert exact.statistic == wu.statistic == pytest.approx(1200**2 / 5e5 + 1000**2 / 5e5)
    assert exact.pvalue == pytest.approx(np.exp(-4.88 / 2), rel=1e-3)


def test_the_far_tail_is_accurate():
    # Only the four tables in which every pair points one way are as extreme.
    result = compare([9, 400, 0, 9, 9, 0, 500, 9], method="exact")
    assert result.pvalue == pytest.approx(4 * 0.5**900, rel=1e-9, abs=0)
