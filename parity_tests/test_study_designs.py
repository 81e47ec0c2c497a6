"""Each study design against geepack or survey, on 100 seeded studies."""

import numpy as np
import pandas as pd
import pytest
from bridge import TOLERANCE, Answer, matrix

from pyrmcpv import Study, compare

pytestmark = [pytest.mark.r, pytest.mark.filterwarnings("ignore::pyrmcpv.ModelWarning")]
SEEDS = range(100)


def study_rows(seed, tests, clustered, unverified):
    rng = np.random.default_rng([seed, tests, clustered, unverified])
    patients = rng.integers(60, 200) if clustered else rng.integers(200, 600)
    patient = np.repeat(np.arange(patients), rng.integers(1, 7, patients) if clustered else 1)
    shape = len(patient), 1 + tests
    noise = rng.normal(size=(patients, 1 + tests))[patient] + rng.normal(size=shape)
    x = rng.integers(0, 2, len(patient))
    d = noise[:, 0] + 0.5 * x > rng.uniform(0, 1.2)
    results = noise[:, 1:] + np.outer(d, rng.uniform(1, 2.5, tests)) > rng.uniform(0.5, 1.5, tests)
    rows = pd.DataFrame(1 * results, columns=[f"t{k + 1}" for k in range(tests)])
    rows = rows.assign(x=x, d=1.0 * d, patient=patient)
    if unverified:  # the first of each cell is verified, so that none is empty
        chance = rng.uniform(0.4, 1, (tests + 1, 2))[results.sum(axis=1), x]
        rows["d"] = rows.d.mask((rng.random(len(x)) > chance) & rows.duplicated([*rows][:-2]))
    return rows


def in_r(r, rows, call):
    columns = (f"{name} = c({', '.join(map(str, rows[name]))})" for name in rows)
    answer = r(f"rows <- data.frame({', '.join(columns).replace('nan', 'NA')}); {call}")
    assert answer.error == ()
    return answer


def analysed(rows, clustered, unverified, **options):
    tests = [name for name in rows if name.startswith("t")]
    design = {"cluster": "patient" if clustered else None, "unverified": unverified}
    return compare(
        Study.from_data(rows, disease="d", tests=tests, covariates=["x"], **design), **options
    )


CASES = {
    "Several tests": ("by_geepack", (3, 4, 5), False),
    "Clusters": ("by_geepack", (2,), True),
    "Several, clusters": ("by_geepack", (3, 4), True),
    "Case-control": ("by_survey", (2, 2, 3), False),
    "Case-control, clusters": ("by_survey", (2, 2, 3), True),
    "Unverified": ("unverified_by_survey", (2, 2, 3), False),
    "Unverified, clusters": ("unverified_by_survey", (2, 2, 3), True),
}


@pytest.mark.parametrize("design", CASES)
def test_wls(r, ledger, design):
    function, sizes, clustered = CASES[design]
    unverified = function.startswith("unverified")
    for seed in SEEDS:
        tests = sizes[seed % len(sizes)]
        rows = study_rows(seed, tests, clustered, unverified)
        prevalence = (1 + seed) / 300 if function == "by_survey" else None
        call = f"{function}(rows, paste0('t', 1:{tests}){f', {prevalence}' * bool(prevalence)})"
        reference = in_r(r, rows, call)
        result = analysed(rows, clustered, unverified, method="wls", prevalence=prevalence)
        first = result if tests == 2 else result.pairs[0]
        own = {"statistic": np.array([result.statistic]), "pvalue": np.array([result.pvalue])}
        own |= {"estimates": first.estimates, "covariance": first.covariance.ravel()}
        covariance = reference.numbers["covariance"].reshape(2 * tests, -1)[:4, :4].ravel()
        reference.numbers.update(
            estimates=reference.numbers["estimates"][:4], covariance=covariance
        )
        ledger.check(design, "closed form", Answer(own, [], ()), reference, seed)


def test_clustered_score_tests(r, ledger):
    for seed in SEEDS:
        rows = study_rows(seed, 2, True, False)
        result = analysed(rows, True, False)
        reference = in_r(
            r, rows, f"clustered_score(rows, score_tests({matrix(result.study.counts)}))"
        )
        own = {
            k: np.array([getattr(t, k) for t in (result.ppv, result.npv)])
            for k in reference.numbers
        }
        ledger.check("Clustered score", "occupied", Answer(own, [], ()), reference, seed)


def test_adjusted_odds_ratios(r):
    for seed in SEEDS:
        rows = study_rows(seed, 2, seed % 2, False)
        logs = analysed(rows, seed % 2, False).adjusted().xs("log odds ratio", level="term")
        reference = in_r(r, rows, "adjusted_by_geepack(rows)").numbers["value"]
        own = logs[["estimate", "standard_error"]].to_numpy().ravel()
        assert own == pytest.approx(reference, abs=TOLERANCE["closed form"]), seed


def test_readers(r, ledger):
    for seed in SEEDS:
        rng, rows = np.random.default_rng(seed), study_rows(seed, 2, True, False)
        readers = rng.integers(3, 12)
        rows["reader"] = rng.integers(0, readers, len(rows))  # each reads only some of the cases
        overcalled = rng.random(len(rows)) < rng.uniform(0, 0.2, readers)[rows.reader]
        rows["t1"] = np.where(overcalled, 1, rows.t1)
        study = Study.from_data(
            rows, disease="d", tests=["t1", "t2"], cluster="patient", reader="reader"
        )
        result = compare(study)
        reference = in_r(r, rows, f"reader_tests(rows, score_tests({matrix(study.counts)}))")
        own = {
            k: np.array([getattr(t, k) for t in (result.ppv, result.npv)])
            for k in reference.numbers
        }
        ledger.check("Readers", "occupied", Answer(own, [], ()), reference, seed)
