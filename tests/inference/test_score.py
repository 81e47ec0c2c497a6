"""The score method: reference values, its classical special cases, and fits that never fail."""

from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from known import CASS, COLORECTAL, MALARIA, predictive_values
from scipy.optimize import brentq, minimize
from scipy.stats import binomtest, chi2, norm
from statsmodels.stats.proportion import confint_proportions_2indep

from pyrmcpv import ModelWarning, NotEstimableError, compare, compare_many
from pyrmcpv._inference import measures, score
from pyrmcpv._inference import score_fit as constrained
from pyrmcpv._inference.sample import Sample
from pyrmcpv._regression.problems import margin_problems

pytestmark = pytest.mark.filterwarnings("ignore:Nobody is negative")
CRITICAL = chi2.isf(0.05, 1)
MEASURES = measures.PREDICTIVE + measures.CONDITIONAL + measures.LIKELIHOOD_RATIOS
QUANTITIES = [measures.PREVALENCE, *(q for measure in MEASURES for q in measure.quantities)]


def limits(table, *key):
    return table.loc[key, ["lower", "upper"]].to_numpy(float).ravel().tolist()


def scored(counts, **options):
    return compare(counts, method="score", **options)


# From an independent prototype, checked with a general optimiser: X² at 0 and the 95% limits.
REFERENCE = {
    "68 18 1 13 4 1 2 61": "1.3837863 -.0243294 .0882632 15.5391473 .0866606 .2311879",
    "473 29 81 25 22 46 44 151": ".8058479 -.0416900 .0153457 22.4312842 -.1924670 -.0817066",
    "56 0 6 0 36 7 281 114": "148.85177 .3231069 .4765465 1.8343549 -.0322550 .0158768",
    "6 54 2 20 0 8 0 40": "1.0548391 -.2153490 .2107172 29.0663817 .1631201 .3386574",
    "45 8 1 6 0 0 0 240": "0 -.0675820 .0770736 5.4444444 .0055426 .0559014",
}


@pytest.mark.parametrize("counts", REFERENCE)
def test_reference_values(counts):
    result = scored(list(map(int, counts.split())))
    table = result.confidence_intervals()
    found = [result.ppv.statistic, *limits(table, "PPV", "difference")]
    found += [result.npv.statistic, *limits(table, "NPV", "difference")]
    assert found == pytest.approx(list(map(float, REFERENCE[counts].split())), rel=2e-7, abs=1e-7)


@pytest.mark.parametrize(
    ("counts", "statistic"),
    [
        (COLORECTAL, 17**2 / 19 + 1 / 3),  # Wu's
        ([20, 20, 0, 20, 20, 20, 0, 20], 0),
        ([18, 0, 14, 18, 18, 2, 12, 18], 0.73385),
    ],
)
@pytest.mark.filterwarnings("ignore:These counts look like two")
def test_the_global_test_takes_the_likelier_branch(counts, statistic):
    assert scored(counts).statistic == pytest.approx(statistic, abs=1e-6)
    assert compare_many([counts], method="score").statistic == pytest.approx([statistic], abs=1e-6)


def test_wilson_tango_and_koopman_are_special_cases():
    table = scored(COLORECTAL).accuracy()
    wilson = binomtest(86, 100).proportion_ci(method="wilson")
    assert limits(table, "Sensitivity", "test1") == pytest.approx(wilson, abs=1e-9)
    # R's PropCIs::scoreci.mp
    assert limits(table, "Sensitivity", "difference") == pytest.approx(
        [0.0976879, 0.2586776], abs=1e-7
    )
    koopman = confint_proportions_2indep(
        86, 100, 5, 68, compare="ratio", method="score", correction=False
    )
    assert limits(table, "LR+", "test1") == pytest.approx(koopman)


def test_the_ratio_of_sensitivities_is_nam_and_blackwelders():
    both, first, second, neither = 68, 18, 1, 13
    n = both + first + second + neither

    def z(ratio):  # Nam and Blackwelder (2002), with the constrained estimate in closed form
        a, b = both + first, both + second
        root = np.sqrt((a - ratio**2 * b) ** 2 + 4 * ratio**2 * first * second)
        p10 = (-a + ratio**2 * (b + 2 * first) + root) / (2 * n * ratio * (ratio + 1))
        p01 = ratio * p10 - (ratio - 1) * (1 - neither / n)
        return (a - ratio * b) / np.sqrt(n * ratio * (p10 + p01))

    expected = [brentq(lambda t, q=q: z(t) - norm.isf(q), 1, 2) for q in (0.025, 0.975)]
    assert limits(scored(COLORECTAL).accuracy(), "Sensitivity", "ratio") == pytest.approx(expected)


def test_joint_tests_of_accuracy():
    wald = compare(CASS, method="wls").accuracy().xs("joint", level="term")
    assert wald.statistic.tolist() == pytest.approx([25.662, 23.43805], abs=5e-4)  # compbdt
    joint = scored(CASS).accuracy().xs("joint", level="term")
    assert joint.statistic.tolist() == pytest.approx([52**2 / 110 + 4 / 90] * 2)


def by_optimiser(counts, gap):
    """Pearson's statistic from SciPy's SLSQP, for tables with no empty cell."""
    counts = np.array(counts, dtype=float)
    fit = minimize(
        lambda log: (np.exp(log) - counts * log).sum() / counts.sum(),
        np.log(counts),
        jac=lambda log: (np.exp(log) - counts) / counts.sum(),
        constraints={"type": "eq", "fun": lambda log: gap(np.exp(log))},
        method="SLSQP",
        options={"ftol": 1e-15, "maxiter": 500},
    )
    return ((counts - np.exp(fit.x)) ** 2 / np.exp(fit.x)).sum()


def differences(cells):
    return predictive_values(cells)[:2] - predictive_values(cells)[2:]


def test_the_region_against_a_general_optimiser():
    region = scored(CASS).confidence_region()
    for point in region.boundary(points=7):
        statistic = by_optimiser(CASS, lambda cells, point=point: differences(cells) - point)
        assert statistic == pytest.approx(chi2.isf(0.05, 2), rel=1e-5)
        inward, outward = (region.center + k * (point - region.center) for k in (0.999, 1.001))
        assert (region.contains(*inward), region.contains(*outward)) == (True, False)
    assert not region.contains(0.7, -0.7)  # no table has these


def test_non_inferiority_against_a_general_optimiser():
    table = scored(CASS).one_sided(margin=0.05)
    for i, (measure, sign) in enumerate([("PPV", 1), ("NPV", -1)]):
        z = sign * by_optimiser(CASS, lambda cells, i=i: differences(cells)[i] + 0.05) ** 0.5
        assert table.statistic[measure] == pytest.approx(z, rel=1e-5)
        assert table.pvalue[measure] == pytest.approx(norm.sf(z), rel=1e-4)


cells = st.one_of(st.integers(0, 3), st.integers(0, 60), st.integers(0, 10**5))


@settings(max_examples=150)
@given(st.lists(cells, min_size=8, max_size=8), st.sampled_from([0.2, 0.05, 0.001]))
@pytest.mark.filterwarnings("ignore:A useless test", "ignore:The one-sided")
@pytest.mark.filterwarnings("ignore:These counts look like two")
def test_each_p_value_agrees_with_its_interval(counts, alpha):
    assume(compare_many([counts], method="wu").estimable[0])
    result = scored(counts, alpha=alpha)
    frame = result.to_frame(margin=0.1)
    assert not frame.note.str.contains("disagree|failed").any()
    for (table, _), rows in frame[frame.term.isin(["difference", "ratio"])].groupby(
        ["table", "measure"]
    ):
        rejects = rows.pvalue.min() < alpha
        for row in rows.itertuples():
            if table == "one-sided":
                assert rejects == (row.lower > -0.1) == (row.verdict == "shown")
            else:
                assert rejects != (row.lower <= (row.term == "ratio") <= row.upper)
    assert result.significant != result.confidence_region().contains(0, 0)


def test_an_interval_ends_where_its_test_begins_to_reject():
    pvalue = scored(MALARIA).ppv.pvalue
    table = scored(MALARIA).confidence_intervals(level=1 - pvalue)
    assert table.lower["PPV", "difference"] == pytest.approx(0, abs=1e-8)
    assert table.lower["PPV", "ratio"] == pytest.approx(1, abs=1e-8)


def small_tables():
    return np.array(list(product([0, 1, 3], repeat=8)), dtype=float)


def huge_tables():
    rng = np.random.default_rng(1)
    return np.floor(10 ** rng.uniform(0, 8.09, (3000, 8))) * (rng.random((3000, 8)) > 0.3)


@pytest.mark.parametrize("make", [small_tables, huge_tables])
def test_no_fit_fails(make):
    tables = make()
    tables = tables[margin_problems(Sample(tables.T)) == 0]
    assert compare_many(tables, method="score").estimable.all()
    design = Sample(np.ascontiguousarray(tables.T))
    assert (score.statistics(design, measures.DIFFERENCES, np.array(-0.05)) >= 0).all()
    contrasts = [quantity for quantity in QUANTITIES if quantity.scale != "value"]
    assert (score.statistics(design, contrasts, np.array(0)) >= 0).all()
    lower, upper = score.limits(design, QUANTITIES, np.array(CRITICAL))
    assert (lower < upper).all()


def test_the_region_of_sparse_tables_has_a_boundary():
    tables = np.vstack([small_tables()[7::400], huge_tables()[:15]])
    for counts in tables[compare_many(tables, method="wu").estimable]:
        region = scored(counts).confidence_region()
        assert region.contains(*region.center), counts
        assert (np.abs(region.boundary(points=12)) <= 1 + 1e-8).all(), counts


def test_an_infinite_limit_is_infinite():
    result = scored([45, 8, 1, 6, 0, 0, 0, 240])
    row = result.accuracy().loc["LR+", "test1"]
    assert (row.estimate, row.upper) == (np.inf, np.inf)
    assert f"infinite ({row.lower:.2f} to infinite)" in result.summary()
    found = next(row for row in result.to_dict()["rows"] if row["measure"] == "LR+")
    assert found["upper"] is None
    assert found["note"].startswith("Infinite: estimate and upper.")


def test_a_fit_that_fails_says_so(monkeypatch):
    result = scored(CASS)
    monkeypatch.setattr(constrained, "_MAX_ITERATIONS", 0)
    with pytest.raises(NotEstimableError, match="score fit did not converge"):
        scored(CASS)
    with pytest.warns(ModelWarning, match="score fit failed"):
        assert result.confidence_intervals().lower.isna().all()
    with pytest.raises(NotEstimableError, match="did not converge"):
        result.confidence_region().contains(0.01, 0.01)


def test_score_tests_and_intervals_serve_the_other_methods():
    own = scored(MALARIA)
    assert compare(MALARIA, individual="score").ppv.pvalue == own.ppv.pvalue
    table = compare(MALARIA, method="wls").confidence_intervals(interval="score")
    assert table.lower.tolist() == own.confidence_intervals().lower.tolist()
