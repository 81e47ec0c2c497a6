"""The readers as a sample."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from populations import Population
from scipy import stats
from studies import lesions, quiet, rows_of, study_of, words

from pyrmcpv import InvalidInputError, ModelWarning, NotEstimableError, Study, compare, read_study

FOLDER = Path(__file__).parents[1] / "data" / "inputs"

# Van Dyke et al. (1993), as in R's MRMCaov: five readers of two MRI sequences, positive from a
# rating of 3. A word is a case, with how many are alike: s if diseased, then a digit for each
# reader, which is 2 if the first sequence is positive, plus 1 if the second is.
VAN_DYKE = """
    s33333x28 s33331x3 s33330 s33230 s33133 s32132 s31333 s31131 s30331x2 s30130 s11111 s10211
    s10111 s10030 s00031 r33311 r31000 r30300 r30230 r30200 r30121 r30103 r30101 r22200 r22000
    r20200x2 r20000 r13002 r12303 r12102 r11002 r11000x2 r10301 r10100 r10021 r10001 r10000x4
    r02200 r02102 r02000 r01000 r00200x3 r00130 r00100x2 r00011 r00002x5 r00000x26
"""
ROLES = {"disease": "d", "tests": ["a", "b"], "cluster": "case", "reader": "reader"}
FILE = Path(__file__).parents[1] / "data" / "inputs" / "readers.csv"


@pytest.fixture
def readings():
    words = [word.partition("x") for word in VAN_DYKE.split()]
    cases = [case for case, _, times in words for _ in range(int(times or 1))]
    rows = [
        (i, j, case[0] == "s", int(digit) // 2, int(digit) % 2)
        for i, case in enumerate(cases)
        for j, digit in enumerate(case[1:])
    ]
    return pd.DataFrame(rows, columns=["case", "reader", "d", "a", "b"])


# The difference, its error and score p-value from an independent prototype; MRMCaov's error and p.
EXPECTED = {
    "Sensitivity": (-0.0977778, 0.0374621, 0.02367, 0.0378045, 0.02009),
    "Specificity": (0.0144928, 0.0320535, 0.66883, 0.0322683, 0.67027),
    "PPV": (-0.0028423, 0.0345881, 0.93738),
    "NPV": (-0.0609614, 0.0240808, 0.02373),
}


@pytest.mark.parametrize("measure", EXPECTED)
def test_van_dyke(readings, measure):
    frame = compare(Study.from_data(readings, **ROLES)).to_frame()
    row = frame.query("measure == @measure and term == 'difference'").iloc[0]
    difference, error, pvalue, *peer = EXPECTED[measure]
    assert [row.estimate, row.standard_error] == pytest.approx([difference, error], abs=1e-7)
    assert row.pvalue == pytest.approx(pvalue, abs=1e-5)
    if peer:  # it jackknifes the cases, and its test is Wald's
        assert row.standard_error == pytest.approx(peer[0], rel=0.01)
        assert row.pvalue == pytest.approx(peer[1], abs=0.004)


def test_the_smaller_adjusted_p_value_is_the_global_one(readings):
    result = compare(Study.from_data(readings, **ROLES))
    assert result.pvalue == pytest.approx(2 * 0.02373, abs=2e-5)
    assert result.npv.confirmed
    summary = " ".join(result.summary().split())
    assert "by 5 readers" in summary
    assert "Hillis SL" in summary
    assert "those readers only" not in summary
    with pytest.raises(NotEstimableError, match="no joint region with random readers"):
        result.confidence_region()


@quiet
@pytest.mark.parametrize("prevalence", [None, 0.1])
def test_every_table_allows_for_the_readers(readings, prevalence):
    some = readings.sample(frac=0.7, random_state=1).assign(x=lambda f: f.case % 2)
    some["a"] = np.where(some.reader == 0, some.a * (some.case % 3 == 0), some.a)
    fixed, random = (
        compare(
            Study.from_data(some, **ROLES | {"reader": r}, covariates=["x"]), prevalence=prevalence
        )
        .to_frame(margin=0.1, adjusted=True, prevalence=0.3)
        .query("measure in ['NPV', 'Sensitivity'] and term in ['difference', 'log odds ratio']")
        for r in (None, "reader")
    )
    assert len(set(random.table)) == 6
    assert random.estimate.tolist() == pytest.approx(fixed.estimate.tolist())
    assert (random.standard_error.to_numpy() > 1.2 * fixed.standard_error.to_numpy()).all()
    assert ((random.upper - random.lower).to_numpy() > (fixed.upper - fixed.lower).to_numpy()).all()


def test_too_few_readers(readings):
    with pytest.warns(ModelWarning, match="only 3 readers"):
        compare(Study.from_data(readings, **ROLES, where=["reader<3"]))
    with pytest.warns(ModelWarning, match="unequal shares"):
        compare(Study.from_data(readings.query("reader == 0 or case % 6 == 0"), **ROLES))
    with pytest.raises(NotEstimableError, match="One reader is not a sample"):
        compare(Study.from_data(readings, **ROLES, where=["reader=1"]))


def test_what_is_not_supported_is_refused_by_name(readings):
    study = Study.from_data(readings, **ROLES)
    for options in ({"method": "wls"}, {"individual": "wald"}):
        with pytest.raises(InvalidInputError, match="cannot analyse random readers"):
            compare(study, **options)
    with pytest.raises(InvalidInputError, match="cannot analyse random readers"):
        compare(study).summary(interval="mover")
    with pytest.raises(InvalidInputError, match="identifies the case \\(cluster="):
        Study.from_data(readings, **ROLES | {"cluster": None})


def test_readings_do_not_turn_into_patients():
    long = {"disease": "truth", "tests": ["ct", "mri"], "long": ["modality", "result"]}
    with pytest.raises(InvalidInputError, match=r'repeats row.*cluster="case"'):
        read_study(FILE, **long, id=["case"])
    with pytest.warns(ModelWarning, match=r"300 patients, but 'case' has only 60.*cluster=.case"):
        read_study(FILE, **long, id=["reader", "case"])
    study = read_study(FILE, **long, id=["case"], cluster="case", reader="reader")
    assert (study.n, study.patients) == (300, 60)


def test_each_readers_own_values():
    tests = ["reader{reader}_A", "reader{reader}_B"]
    result = compare(
        read_study(FOLDER / "wide_readers.csv", disease="ref", tests=tests, reader="reader")
    )
    frame, rows = pd.read_csv(FOLDER / "wide_readers.csv"), rows_of(result, "by reader")
    for row in rows.loc["Sensitivity"].itertuples():
        assert row.numerator == frame[frame.ref == 1][row.label.format(reader=row.pattern)].sum()
    assert len(rows.loc["Sensitivity"]) == 10
    assert "Each reader's own values" in words(result)
    assert "Obuchowski and Rockette 1995" in words(result)


def test_readers_who_see_most_of_the_diseased():
    population = Population(
        1500, 0.2, (0.8, 0.8), (0.8, 0.8), readers=10, reads=1, sick_readers=True
    )
    with pytest.warns(ModelWarning, match="unequal shares of the diseased"):
        compare(population.sample(np.random.default_rng(0)), measures=["sensitivity"])


@quiet
def test_the_report_gives_the_degrees_of_freedom_that_its_p_values_rest_on():
    frame = lesions(4, 200)
    study = study_of(frame.assign(reader=frame.index % 7), cluster="patient", reader="reader")
    summary = compare(study, measures=["sensitivity", "specificity"]).summary()
    tables = [block.rows for block in summary.blocks if hasattr(block, "rows")]
    lines = [dict(zip(rows[0], row, strict=True)) for rows in tables for row in rows[1:]]
    lines = [line for line in lines if line.get("Statistic") and line["p"][0] == "0"]
    assert len(lines) >= 3
    for line in lines:
        first, second = map(float, line["df"].split(","))
        pvalue = stats.f.sf(float(line["Statistic"]), first, second)
        assert float(line["p"]) == pytest.approx(pvalue, abs=0.006)
