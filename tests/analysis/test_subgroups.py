"""Subgroups, one factor at a time."""

import numpy as np
import pytest
from statsmodels.stats.multitest import multipletests
from studies import from_tables, lesions, quiet, rows_of, study_of

from pyrmcpv import InvalidInputError, Study, compare

A = [[14, 6, 1, 3, 3, 5, 4, 48], [22, 2, 3, 4, 4, 3, 6, 66], [11, 1, 1, 2, 2, 2, 3, 38]]
FOUR = ["sensitivity", "specificity", "ppv", "npv"]
DESIGNS = [
    ({}, {}),
    ({}, {"method": "score", "prevalence": 0.1}),
    ({}, {"case_control": True}),
    ({"covariates": "x"}, {}),
    ({"cluster": "patient"}, {}),
    ({"cluster": "patient", "reader": "reader"}, {}),
    ({"unverified": True}, {}),
    ({"unverified": True, "covariates": "x"}, {}),
    ({"tests": ["t1"]}, {}),
    ({"tests": ["t1", "t2", "t3"]}, {}),
]


def with_factors(seed=1, patients=300):
    frame, rng = lesions(seed, patients, tests=3), np.random.default_rng(seed)
    sex = rng.choice(["F", "M", None], patients, p=[0.45, 0.45, 0.1])[frame.patient]
    return frame.assign(sex=sex, age=rng.integers(20, 90, len(frame)), reader=frame.index % 7)


def analysed(frame, reading, options, **more):
    return compare(study_of(frame, **{"tests": ["t1", "t2"]} | reading | more), **options)


def test_the_statistics_of_table_a():
    found = rows_of(
        compare(study_of(from_tables(A), subgroups="site"), measures=FOUR), "interaction"
    )
    assert found.statistic.tolist() == pytest.approx(
        [3.124125, 0.626504, 0.05235, 2.60027], abs=1e-5
    )
    assert (set(found.pattern), set(found.df)) == ({"site"}, {2})


@quiet
@pytest.mark.parametrize(("reading", "options"), DESIGNS)
def test_the_main_analysis_stays_and_each_subgroup_is_its_own_study(reading, options):
    frame = with_factors()
    plain = analysed(frame, reading, options).to_frame()
    both = analysed(
        frame, reading, options, subgroups=["sex", "age"], cuts={"age": [50]}
    ).to_frame()
    assert both[: len(plain)].astype(object).to_csv() == plain.astype(object).to_csv()
    further = both[len(plain) :]
    assert further[further.table == "by subgroup"].pvalue.isna().all()
    alone = analysed(frame[frame.sex == "F"], reading, options).to_frame()
    keys, numbers = ["measure", "label"], ["estimate", "lower", "upper"]
    own = further[(further.pattern == "sex: F") & (further.measure != "Prevalence")].set_index(keys)
    expected = alone[alone.table == "overall"].set_index(keys).loc[own.index]
    assert len(own) >= 2
    assert own[numbers].to_numpy() == pytest.approx(expected[numbers].to_numpy(), abs=1e-7)
    tests = further[further.table == "interaction"]
    if len(tests):
        assert tests.adjusted_pvalue.tolist() == pytest.approx(
            multipletests(tests.pvalue, method="holm")[1]
        )
    assert len(tests) == {1: 0, 2: 4, 3: 12}[len(reading.get("tests", "ab"))]


@quiet
def test_a_blank_leaves_only_its_own_factor():
    frame = with_factors()
    record = analysed(frame, {}, {}, subgroups=["sex", "x"]).to_dict()
    sex, x = record["subgroups"]
    assert (record["study"]["n"], record["study"]["covariates"]) == (len(frame), [])
    assert (sex["missing"], x["missing"]) == (frame.sex.isna().sum(), 0)
    assert [(each["n"], each["diseased"]) for each in sex["levels"]] == [
        (len(own), own.d.sum()) for _, own in frame.groupby("sex")
    ]


@quiet
def test_subgroups_that_cannot_be_analysed_stop_nothing():
    frame = with_factors()
    unseen = frame.seen.isna() & ~frame.t1 & ~frame.t2
    frame["clinic"] = np.where(unseen & (frame.index < 99), "c", np.where(frame.x, "a", "b"))
    frame["healthy"], frame["one"], frame["none"] = ~frame.d & (frame.x == 0), "same", None
    factors = ["clinic", "healthy", "one", "none"]
    found = analysed(
        frame, {"unverified": True}, {"measures": FOUR[:2]}, subgroups=factors
    ).to_frame()
    assert "cannot be analysed" in found[found.pattern == "clinic: c"].note.item()
    of_healthy = found[(found.pattern == "healthy: True") & (found.measure == "Sensitivity")]
    assert of_healthy.estimate.isna().all()
    assert of_healthy.note.notna().all()
    tests = found[found.table == "interaction"].set_index(["pattern", "measure"])
    assert tests.df["clinic"].tolist() == [1, 1]
    assert tests.pvalue["one"].isna().all()


@pytest.mark.parametrize("factor", ["t1", "d", "patient"])
def test_a_result_or_the_patient_is_no_factor(factor):
    with pytest.raises(InvalidInputError, match="two roles"):
        study_of(with_factors(), cluster="patient", subgroups=[factor])


@quiet
def test_arrays_and_pairs_keep_their_factors():
    frame = with_factors()
    tests = {name: frame[name] for name in ("t1", "t2", "t3")}
    study = Study.from_arrays(frame.d, tests, subgroups={"sex": frame.sex}, names={"sex": "Sex"})
    found = rows_of(compare(study.pair("t3", "t1")), "interaction")
    assert (set(found.label), set(found.pattern)) == ({"t3 - t1"}, {"Sex"})


@quiet
def test_the_halves_of_a_dummy_covariate_are_not_tested():
    split = compare(Study(np.sum(A, axis=0)).with_dummy())
    assert "homogeneity" not in set(split.to_frame().term)
    real, crossed = (compare(study).to_frame() for study in (Study(A), Study(A).with_dummy()))
    pvalues = [own[own.term == "homogeneity"].pvalue.tolist() for own in (real, crossed)]
    assert pvalues[0] == pytest.approx(pvalues[1])
