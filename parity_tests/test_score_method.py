"""The score method against r_reference/score.R, which fits by another algorithm."""

import numpy as np
import pytest
from bridge import TOLERANCE, in_python, matrix
from cases import random_tables
from scipy.stats import chi2

from pyrmcpv import compare

pytestmark = [pytest.mark.r, pytest.mark.filterwarnings("ignore::pyrmcpv.ModelWarning")]
TABLES = list(random_tables(8, 345, 1))


def kind(table):
    return "occupied" if table.all() else "sparse"


def analysable():
    return [table for table in TABLES if not in_python(compare, table, method="exact").error]


def test_there_are_enough_tables():
    assert len(analysable()) >= 300
    assert np.mean([kind(table) == "sparse" for table in analysable()]) >= 1 / 3


def test_global_and_individual_tests(r, ledger):
    for table in TABLES:
        own = in_python(compare, table, method="score")
        reference = r(f"counts <- {matrix(table)}; check_table(counts); score_tests(counts)")
        if not own.error:
            reference.numbers["z"] = reference.numbers["individual"]
            reference.numbers["z_pvalue"] = reference.numbers["individual_pvalue"]
        ledger.check("Score", kind(table), own, reference, table.tolist())


def test_r_begins_to_reject_at_each_limit(r):
    for table in analysable():
        found = compare(table, method="score").confidence_intervals()
        calls = [
            f"score_statistic(counts, '{measure.lower()}', {float(limit)!r}, {ratio})"
            for (measure, term), row in found.iterrows()
            for ratio in {"difference": ["FALSE"], "ratio": ["TRUE"]}.get(term, [])
            for limit in (row.lower, row.upper)
            if np.isfinite(limit) and limit != row.estimate and not np.isnan(row.estimate)
        ]
        statistics = r(f"counts <- {matrix(table)}; c({', '.join(calls)})").numbers["value"]
        assert statistics == pytest.approx(chi2.isf(0.05, 1), rel=TOLERANCE[kind(table)]), table


def test_limits_that_r_finds_by_itself(r):
    for table in analysable()[:30]:
        found = compare(table, method="score").confidence_intervals(level=0.9)
        for measure in ("ppv", "npv"):
            limits = r(f"score_interval({matrix(table)}, '{measure}', 0.9)").numbers["value"]
            own = found.loc[(measure.upper(), "difference"), ["lower", "upper"]].tolist()
            assert own == pytest.approx(limits, abs=TOLERANCE[kind(table)]), table
