"""An audit of plans: the real power at the advised size, in scenarios drawn at random.

    python benchmarks/planning.py [--scenarios 60] [--seed 1]

Each plan asks for a power of 80%, and saves its analysis. Fresh studies of the advised size are
then analysed one by one with that file, as a user would analyse them.
"""

import argparse
import sys
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pyrmcpv import InvalidInputError, ModelWarning, NotEstimableError, Study, load_analysis
from pyrmcpv.simulation import Plan, Scenario, sample_size

LOWEST, HIGHEST = 0.78, 0.86
TINY = 60  # patients; below this, the power jumps from one size to the next
# Studies are added until the power is three standard errors inside those limits.
BATCH, MOST_STUDIES = 1000, 10_000
_AS_STATED = 0.02  # how far the power of a tiny study may be from the one that its plan states


class Audited(NamedTuple):
    plan: Plan
    real_power: float

    @property
    def is_right(self) -> bool:
        if LOWEST <= self.real_power <= HIGHEST:
            return True
        is_stated = abs(self.real_power - self.plan.advised_power) < _AS_STATED
        return self.plan.advised_n < TINY and is_stated


def draw(rng: np.random.Generator) -> tuple[Scenario, dict[str, Any]]:
    sensitivity, specificity = rng.uniform(0.6, 0.97, 2)
    population = {"sensitivity1": sensitivity, "specificity1": specificity}
    population["prevalence"] = rng.uniform(0.05, 0.6)
    measure = str(rng.choice(["sensitivity", "specificity", "ppv", "npv", "accuracy"]))
    kind = rng.choice(["difference", "global", "non-inferiority", "two endpoints", "goal"])
    if kind == "goal":
        goal = {"sensitivity": sensitivity - rng.uniform(0.03, 0.2)}
        return Scenario.from_accuracy(**population), {"goal": goal, "alpha": 0.025}
    worse = rng.uniform(0, 0.02, 2) if kind == "non-inferiority" else rng.uniform(0.03, 0.2, 2)
    population["sensitivity2"], population["specificity2"] = (sensitivity, specificity) - worse
    population["dependence_diseased"], population["dependence_healthy"] = rng.uniform(0, 0.95, 2)
    options: dict[str, Any] = {"measures": [measure]}
    if kind == "non-inferiority":
        options |= {"margin": rng.uniform(0.03, 0.15), "alpha": 0.025}
    if kind == "two endpoints":
        options = {"margin": {"sensitivity": 0, "specificity": 0.03}, "one_sided_alpha": 0.025}
    if kind == "global":  # with no method, a plan and an analysis have different defaults
        options = {"method": rng.choice([None, "score", "regression"])}
    return Scenario.from_accuracy(**population), options


def _succeeds(analysis: Any, counts: Any) -> bool:
    if "goal" in analysis.options:  # those plans are for one test, which the scenario holds twice
        counts = counts[[0, 3, 4, 7]]
    try:
        result = analysis.run(Study(counts, tests=["A", "B"][: len(counts) // 4]))
    except NotEstimableError:
        return False
    if "one_sided_alpha" in analysis.options:
        return result.to_dict()["endpoints"]["met"]
    return result.confirmed


def audit(seed: int, number: int) -> Audited | str:
    warnings.simplefilter("ignore", ModelWarning)
    rng = np.random.default_rng([seed, number])
    scenario, options = draw(rng)
    try:
        plan = sample_size(scenario, **options, progress=False)
    except InvalidInputError as error:
        return f"Scenario {number} was refused: {error}"
    with tempfile.TemporaryDirectory() as folder:
        plan.save_analysis(Path(folder, "plan.toml"))
        analysis = load_analysis(Path(folder, "plan.toml"))
    outcomes: list[bool] = []
    while len(outcomes) < MOST_STUDIES:
        studies = rng.multinomial(plan.advised_n, scenario.probabilities[0], BATCH)
        outcomes += [_succeeds(analysis, counts) for counts in studies]
        power, error = np.mean(outcomes), np.std(outcomes) / np.sqrt(len(outcomes))
        if LOWEST + 3 * error < power < HIGHEST - 3 * error:
            break
    return Audited(plan, float(power))


def main() -> int:
    parser = argparse.ArgumentParser(description="Audit the sizes that plans advise.")
    parser.add_argument("--scenarios", type=int, default=60)
    parser.add_argument("--seed", type=int, default=1)
    arguments, audited = parser.parse_args(), []
    with ProcessPoolExecutor() as pool:
        for each in pool.map(partial(audit, arguments.seed), range(arguments.scenarios)):
            if isinstance(each, str):
                print(each)
                continue
            audited.append(each)
            if not LOWEST <= each.real_power <= HIGHEST:
                print(f"A real power of {each.real_power:.1%} for this plan:\n{each.plan}")
    powers = [each.real_power for each in audited if each.plan.advised_n >= TINY]
    print(
        f"In {len(powers)} plans of at least {TINY} patients, the real power was from "
        f"{min(powers):.1%} to {max(powers):.1%}. {len(audited) - len(powers)} plans were smaller."
    )
    return int(not all(each.is_right for each in audited))


if __name__ == "__main__":
    sys.exit(main())
