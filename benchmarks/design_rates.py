"""The part of error_rates.py about the study designs.

Results come from a probit model. Within a patient, the disease, each test's error and an error that
the tests share all have a correlation of `alike`.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from rates import counted, coverage
from scipy.stats import norm

from pyrmcpv._analysis import verdicts as rules
from pyrmcpv._analysis.global_tests import analyse
from pyrmcpv._designs.records import design_of
from pyrmcpv._inference import joint_tests as many_tests
from pyrmcpv._inference.cells import TEST1, TEST2, Array
from pyrmcpv._inference.procedures import Score
from pyrmcpv._inference.sample import UNVERIFIED, Sample, at_prevalence
from pyrmcpv._records import Records, combination_of, results_of

SAMPLES = 4000
# Sensitivity and specificity of test 1, then of the others. The first two are nulls.
ACCURACY = [(0.8, 0.9, 0.8, 0.9), (0.9, 0.7, 0.9, 0.7), (0.9, 0.9, 0.7, 0.95)]
PREVALENCE, STATED = 0.3, 0.02
VERIFIED = np.array([0.9, 0.9, 0.3, 0.1])  # of ++, +-, -+ and --


class Plan(NamedTuple):
    name: str
    patients: int
    tests: int = 2
    rows: int = 1  # a patient
    alike: float = 0.5
    unverified: bool = False
    screened: bool = False
    case_control: bool = False  # with as many cases as controls


PLANS = [
    *(Plan(f"{k} tests", n, tests=k) for k in (3, 10) for n in (100, 500)),
    *(Plan("6 rows a patient", n, rows=6) for n in (20, 50, 150)),
    Plan("6 rows, 3 tests", 20, tests=3, rows=6),
    Plan("6 rows, case-control", 20, rows=6, case_control=True),
    Plan("6 rows, case-control", 100, rows=6, case_control=True),
    Plan("6 rows, unverified", 100, rows=6, unverified=True),
    *(Plan("Unverified", n, unverified=True) for n in (400, 2000)),
    *(Plan("Unverified, 3 tests", n, tests=3, unverified=True) for n in (400, 2000)),
    *(Plan("Screen-positive", n, screened=True) for n in (100, 400)),
    Plan("Screen-positive, 3 tests", 400, tests=3, screened=True),
    *(Plan("Case-control", n, case_control=True) for n in (60, 200, 1200)),
    Plan("Case-control, 3 tests", 200, tests=3, case_control=True),
]


def draw(
    plan: Plan, accuracy: tuple[float, ...], samples: int, rng: np.random.Generator
) -> Records:
    """The samples one after another, each as a pattern."""
    patient = np.arange(samples * plan.patients).repeat(plan.rows)
    noise = (1 - plan.alike) ** 0.5 * rng.normal(size=(len(patient), 2 + plan.tests))
    noise += plan.alike**0.5 * rng.normal(size=(patient[-1] + 1, 2 + plan.tests))[patient]
    ill = patient % 2 == 0 if plan.case_control else noise[:, 0] < norm.ppf(PREVALENCE)
    sensitivity, specificity = np.transpose([accuracy[:2], *[accuracy[2:]] * (plan.tests - 1)])
    cut = np.where(ill[:, None], norm.ppf(sensitivity), norm.isf(specificity))
    results = (noise[:, 1:2] + noise[:, 2:]) / 2**0.5 < cut
    status = 1 - ill
    if plan.unverified:
        status[rng.random(len(ill)) > VERIFIED[combination_of(~results[:, :2])]] = UNVERIFIED
    if plan.screened:
        status[~results.any(axis=1)] = UNVERIFIED
    sample, ones = patient // plan.patients, np.ones_like(status)
    return Records(
        results, combination_of(results), status, sample, ones, patient if plan.rows > 1 else None
    )


def _design(plan: Plan, records: Records, tests: int) -> Sample:
    records = records._replace(results=records.results[:, :tests])
    design = design_of(records, records.place, 2**tests, (records.pattern, records.pattern[-1] + 1))
    if plan.screened and tests == 2:
        return replace(design, unknown=~(TEST1 | TEST2))
    return at_prevalence(design, STATED) if plan.case_control else design


def tally(job: tuple[int, Plan, tuple[float, ...]]) -> dict[str, Array]:
    seed, plan, accuracy = job
    rng = np.random.default_rng(seed)
    everyone = plan._replace(patients=4 * 10**6, rows=1, tests=2, unverified=False, screened=False)
    truth = _design(everyone, draw(everyone, accuracy, 1, rng), 2).totals[:, 0]
    records = draw(plan, accuracy, SAMPLES, rng)
    pair, whole = _design(plan, records, 2), _design(plan, records, plan.tests)
    usable: Array | bool = True
    if plan.unverified:  # a study with a cell in which nobody is verified is refused
        blocks = whole.counts.reshape(-1, 3, SAMPLES)
        usable = ~((blocks[:, :2].sum(axis=1) == 0) & (blocks[:, 2] > 0)).any(axis=0)

    found = {}
    if accuracy[:2] == accuracy[2:]:
        score, wls = analyse(pair, ["score", "wls"])
        pvalues = score.pvalue, wls.pvalue
        if plan.tests > 2:
            results = results_of(np.arange(2**plan.tests)[::-1], plan.tests)
            test = many_tests.equal_ppvs if plan.screened else many_tests.extended_wu
            wald = many_tests.stacked_wald(whole, results, npv=not plan.screened)
            pvalues = test(whole, results).pvalue, wald.pvalue
        single = rules.individual_tests("score", pair, score)[1]
        names = "score, global", "wls, global", "score, one value"
        for name, p in zip(names, (*pvalues, single), strict=True):
            found[name] = counted(p < 0.05, usable)
    covered = coverage(Score(pair), truth, usable)
    return found | {f"score covers: {name.lower()}": counts for name, counts in covered.items()}
