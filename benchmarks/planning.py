"""An audit of plans: the real power at the advised size, in scenarios drawn at random.

    python benchmarks/planning.py [--scenarios 150] [--seed 1]

Each plan asks for a power of 80%. The real power is then measured on fresh samples.
"""

import argparse
import sys
import warnings
from typing import Any

import numpy as np

from pyrmcpv import InvalidInputError, ModelWarning
from pyrmcpv.simulation import Scenario, power, sample_size

LOWEST, HIGHEST = 0.78, 0.86
TINY = 30  # patients; below this, the power jumps from one size to the next
SAMPLES = 40_000


def draw(rng: np.random.Generator) -> tuple[Scenario, dict[str, Any]]:
    sensitivity, specificity = rng.uniform(0.6, 0.97, 2)
    population = {"sensitivity1": sensitivity, "specificity1": specificity}
    population["prevalence"] = rng.uniform(0.05, 0.6)
    measure = str(rng.choice(["sensitivity", "specificity", "ppv", "npv", "accuracy"]))
    kind = rng.choice(["difference", "global", "non-inferiority", "goal"])
    if kind == "goal":
        goal = {"sensitivity": sensitivity - rng.uniform(0.03, 0.2)}
        return Scenario.from_accuracy(**population), {"goal": goal, "alpha": 0.025}
    worse = rng.uniform(0, 0.02, 2) if kind == "non-inferiority" else rng.uniform(0.03, 0.2, 2)
    population["sensitivity2"], population["specificity2"] = (sensitivity, specificity) - worse
    population["dependence_diseased"], population["dependence_healthy"] = rng.uniform(0, 0.95, 2)
    options: dict[str, Any] = {"measures": [measure]}
    if kind == "non-inferiority":
        options |= {"margin": rng.uniform(0.03, 0.15), "alpha": 0.025}
    if kind == "global":
        options = {"method": str(rng.choice(["score", "wls"]))}
    return Scenario.from_accuracy(**population), options


def main() -> int:
    parser = argparse.ArgumentParser(description="Audit the sizes that plans advise.")
    parser.add_argument("--scenarios", type=int, default=150)
    parser.add_argument("--seed", type=int, default=1)
    arguments, powers, corrected = parser.parse_args(), [], 0
    warnings.simplefilter("ignore", ModelWarning)
    for number in range(arguments.scenarios):
        scenario, options = draw(np.random.default_rng([arguments.seed, number]))
        try:
            plan = sample_size(scenario, **options, progress=False)
        except InvalidInputError as error:
            print(f"Scenario {number} was refused: {error}")
            continue
        if plan.advised_n < TINY:
            continue
        check = power(scenario, plan.advised_n, **options, samples=SAMPLES, seed=2, progress=False)
        powers.append(check.simulated_power)
        corrected += plan.simulated_n is not None
        if not LOWEST <= check.simulated_power <= HIGHEST:
            print(f"{check.simulated_power:.1%} at n = {plan.advised_n}: {scenario} {options}")
    print(
        f"In {len(powers)} plans of at least {TINY} patients, the real power was from "
        f"{min(powers):.1%} to {max(powers):.1%}. The simulation changed {corrected} of the sizes."
    )
    return int(not LOWEST <= min(powers) <= max(powers) <= HIGHEST)


if __name__ == "__main__":
    sys.exit(main())
