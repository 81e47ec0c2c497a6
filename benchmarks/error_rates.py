"""How often each method rejects a true null, and how often its intervals cover, in percent.

    python benchmarks/error_rates.py [plain] [one-value] [margin] [designs]

Rejections are shares of all samples, and coverage is among those in which the interval exists.
docs/methods.md summarises the output.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import design_rates
import numpy as np
from rates import counted, coverage, print_table
from scipy.optimize import brentq

from pyrmcpv._analysis import verdicts as rules
from pyrmcpv._analysis.global_tests import METHODS, analyse
from pyrmcpv._inference.cells import Array, to_cells
from pyrmcpv._inference.sample import Sample
from pyrmcpv.simulation import Scenario
from pyrmcpv.simulation._goal import Goal

SAMPLES = 10_000
SIZES = (50, 200, 1000, 5000)
PREVALENCES = (0.02, 0.1, 0.5)
DEPENDENCE = {  # of the tests, in the diseased and in the healthy
    "equal": [(0, 0), (0.5, 0.5), (0.8, 0.8)],
    "unequal": [(0, 0.8), (0.8, 0), (0.2, 0.6)],
}
# Sensitivity and specificity of test 1, then of test 2. The first two are nulls.
ACCURACY = [(0.8, 0.9, 0.8, 0.9), (0.9, 0.7, 0.9, 0.7), (0.9, 0.9, 0.7, 0.97)]
# Equal likelihood ratios of one sign make one predictive value equal, and leave the other not.
ONE_VALUE = [
    ("NPV", (0.9, 0.9, 0.98, 0.18), 0.2),
    ("NPV", (0.8, 0.9, 0.95, 0.225), 0.1),
    ("NPV", (0.9, 0.9, 0.95, 0.45), 0.1),
    ("PPV", (0.3, 0.98, 0.9, 0.94), 0.3),
    ("PPV", (0.6, 0.9, 0.9, 0.85), 0.5),
]
MARGINS = {"PPV": 0.05, "NPV": 0.03}


def scenario(accuracy: tuple, prevalence: float, dependence: tuple = (0.5, 0.5)) -> Scenario:
    names = "sensitivity1", "specificity1", "sensitivity2", "specificity2"
    return Scenario.from_accuracy(
        **dict(zip(names, accuracy, strict=True)),
        prevalence=prevalence,
        dependence_diseased=dependence[0],
        dependence_healthy=dependence[1],
        gamma=0.5,  # a dummy covariate, for the regression method
    )


def draw(seed: int, population: Scenario, n: int) -> tuple[Sample, Array]:
    tables = np.random.default_rng(seed).multinomial(n, population.cells.ravel(), SAMPLES)
    cells = to_cells(tables.reshape(SAMPLES, -1, 8))
    return Sample(cells.sum(axis=1)), cells


def plain(job: tuple) -> dict[str, Array]:
    seed, n, accuracy, prevalence, dependence = job
    population = scenario(accuracy, prevalence, dependence)
    design, cells = draw(seed, population, n)
    outcomes, found = dict(zip(METHODS, analyse(design, METHODS, cells), strict=True)), {}
    if accuracy[:2] == accuracy[2:]:
        found = {name: counted(outcome.pvalue < 0.05) for name, outcome in outcomes.items()}
        single = rules.individual_tests("score", design, outcomes["score"])[1]
        found["score, one value"] = counted((single < 0.05) & (outcomes["score"].problem == 0))
    for name in ("score", "mover", "wald"):
        kind = rules.kind_of(name, design, outcomes["regression"])
        for what, counts in coverage(kind, population.cells.sum(axis=0)).items():
            if name != "wald" or what == "Difference":
                found[f"{name} covers: {what.lower()}"] = counts
    return found


def one_value(job: tuple) -> dict[str, Array]:
    seed, n, (measure, accuracy, prevalence) = job
    design, _ = draw(seed, scenario(accuracy, prevalence), n)
    (outcome,), row = analyse(design, ["wu"]), int(measure == "NPV")
    found = {
        name: (rules.individual_tests(name, design, outcome)[1][row] < 0.05)
        & (outcome.problem == 0)
        for name in ("score", "wald", "kosinski")
    }
    found["wald, confirmed"] = found["wald"] & found["kosinski"]
    return {name: counted(rejects) for name, rejects in found.items()}


def margin(job: tuple) -> dict[str, Array]:
    """Test 1 is worse than test 2 by exactly the margin, through its specificity or sensitivity."""
    seed, n, measure, prevalence, second, dependence = job
    row = int(measure == "NPV")

    def population(lowered: float) -> Scenario:
        first = (lowered, second[1]) if row else (second[0], lowered)
        return scenario((*first, *second), prevalence, dependence)

    def gap(lowered: float) -> float:
        values = population(lowered).predictive_values
        return values[row] - values[row + 2] + MARGINS[measure]

    _, cells = draw(seed, population(brentq(gap, 0.3, second[1 - row], xtol=1e-14)), n)
    found = {}
    for name, method in (("score", "score"), ("z and MOVER", "wu")):  # wu refuses the fewest tables
        shown, _ = Goal(measure.lower(), method, "greater", MARGINS[measure], 0.025, None).tally(
            cells
        )
        found[name] = np.array([[shown], [SAMPLES]])
    return found


def run(function, rows: dict[tuple, list[tuple]]) -> dict[tuple, list[dict]]:
    """Each row's scenarios, each with a seed of its own."""
    jobs = [job for row in rows.values() for job in row]
    with ProcessPoolExecutor() as pool:
        results = pool.map(function, [(seed, *job) for seed, job in enumerate(jobs)])
        return {key: [next(results) for _ in row] for key, row in rows.items()}


def main(parts: list[str]) -> None:
    if "plain" in parts:
        rows = {
            (f"{p:.0%}", kind, n): [(n, a, p, d) for a, d in product(ACCURACY, DEPENDENCE[kind])]
            for p, kind, n in product(PREVALENCES, DEPENDENCE, SIZES)
        }
        found, heads = run(plain, rows), ("Prevalence", "Correlations", "n")
        for title, covers in (("Equal tests, at 5%", False), ("Coverage of 95% intervals", True)):
            chosen = {
                key: [{k: v for k, v in each.items() if ("covers" in k) == covers} for each in row]
                for key, row in found.items()
            }
            print_table(title, heads, chosen)
    if "one-value" in parts:
        rows = {(*case, n): [(n, case)] for case in ONE_VALUE for n in (100, 200, 300, 1000)}
        heads = "Equal", "Se, Sp, Se, Sp", "Prevalence", "n"
        print_table("Only one value is equal, at 5%", heads, run(one_value, rows))
    if "margin" in parts:
        cases = list(product([(0.95, 0.9), (0.8, 0.95)], DEPENDENCE["equal"]))
        rows = {
            (measure, MARGINS[measure], f"{p:.0%}", n): [(n, measure, p, *case) for case in cases]
            for measure, p, n in product(MARGINS, (0.1, 0.3, 0.5), SIZES[:3])
        }
        heads = "Value", "Margin", "Prevalence", "n"
        print_table("Non-inferiority at the margin, at 2.5%", heads, run(margin, rows))
    if "designs" in parts:
        rows = {
            plan[:2]: [(plan, accuracy) for accuracy in design_rates.ACCURACY]
            for plan in design_rates.PLANS
        }
        print_table("Study designs, at 5%", ("Design", "Patients"), run(design_rates.tally, rows))


if __name__ == "__main__":
    main(sys.argv[1:] or ["plain", "one-value", "margin", "designs"])
