"""An audit: how often a report says something false, and gives no warning.

    python benchmarks/error_rates.py [--scenarios 200] [--seed 1] [--only NUMBER ...]

It draws scenarios at random (scenarios.py), samples studies from each (populations.py), and holds
every p-value, interval and verdict of their reports to the truth (mistakes.py). A rate is a share
of the studies that could be analysed. docs/validation.md has the results.
"""

import argparse
import sys
import warnings
from collections import Counter
from collections.abc import Collection, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np
from mistakes import Check, by_subgroup, reports
from scenarios import Scenario, draw

from pyrmcpv import ModelWarning, NotEstimableError

# The most silent mistakes allowed, in percent. All are nominally 5, but for a one-sided 2.5.
MOST = {
    "any false finding": 6.5,
    "global test": 6.5,
    "single comparison": 6.5,
    "other joint test": 6.5,
    "homogeneity": 6.5,
    "subgroup finding": 6.5,
    "adjusted odds ratio": 6.5,
    "logistic model": 6.5,
    "one-sided test": 4,
    "test against a goal": 4,
    "verdict on endpoints": 4,
    "interval of difference": 7,
    "interval of odds ratio": 7,
    "joint region": 7,
    # A proportion of a few patients has a coverage that swings with n, by any method.
    "interval of value": 10,
    "interval of ratio": 10,
}
# A rate that is too high goes on to the next round, of fresh samples. Only the last is believed.
ROUNDS = (200, 400, 800, 2000)
_FEWEST_ANALYSED = 0.25  # of a scenario's studies; with fewer, it counts as refused


@dataclass
class Tally:
    analysed: int = 0
    warned: int = 0
    made: Counter[Check] = field(default_factory=Counter)
    silently_false: Counter[Check] = field(default_factory=Counter)

    def percent(self, check: Check) -> float:
        return 100 * self.silently_false[check] / max(1, self.made[check])


class Audited(NamedTuple):
    number: int
    scenario: Scenario
    first: Tally
    too_high: dict[Check, float]


def tally(
    scenario: Scenario, rng: np.random.Generator, samples: int, kinds: Collection[str] = MOST
) -> Tally:
    found = Tally()
    for _ in range(samples):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ModelWarning)
            try:
                parts = list(reports(scenario, scenario.population.sample(rng), kinds))
                if "subgroup finding" in kinds and len(scenario.population.tests) > 1:
                    study = scenario.population.sample(rng, factors=True)
                    parts.append(by_subgroup(scenario, study))
            except NotEstimableError:
                continue
        found.analysed += 1
        found.warned += parts[0].warned
        for part in parts:
            for check, is_false in part.statements:
                found.made[check] += 1
                found.silently_false[check] += is_false and not part.warned
    return found


def audit(seed: int, number: int) -> Audited:
    rng = np.random.default_rng([seed, number])
    scenario = draw(rng)
    first = latest = tally(scenario, rng, ROUNDS[0])
    if first.analysed < _FEWEST_ANALYSED * ROUNDS[0]:
        return Audited(number, scenario, Tally(), {})
    suspects = [check for check in first.made if first.percent(check) > MOST[check.kind]]
    for samples in ROUNDS[1:]:
        if suspects:
            latest = tally(scenario, rng, samples, {check.kind for check in suspects})
            suspects = [check for check in suspects if latest.percent(check) > MOST[check.kind]]
    return Audited(number, scenario, first, {check: latest.percent(check) for check in suspects})


def print_rates(audited: Sequence[Audited]) -> None:
    print("| Statement | Scenarios | Mean, % | Target, % | Scenarios above it | Highest, % |")
    print("| --- | --: | --: | --: | --: | --: |")
    for kind, most in MOST.items():
        means, highs = [], []
        for each in audited:
            if own := [each.first.percent(c) for c in each.first.made if c.kind == kind]:
                means.append(np.mean(own))
            if own := [rate for check, rate in each.too_high.items() if check.kind == kind]:
                highs.append(max(own))
        if means:
            highest = f"{max(highs):.1f}" if highs else ""
            cells = (
                kind.capitalize(),
                len(means),
                f"{np.mean(means):.1f}",
                most,
                len(highs),
                highest,
            )
            print(f"| {' | '.join(map(str, cells))} |")


def print_warned(audited: Sequence[Audited]) -> None:
    groups: dict[str, list[float]] = {"all": []}
    for _, scenario, first, _ in audited:
        if scenario.is_ordinary and first.analysed:
            for name in ("all", scenario.units, scenario.sampling, scenario.method):
                groups.setdefault(name, []).append(100 * first.warned / first.analysed)
    print("\n| Ordinary studies | Scenarios | Warned, % |\n| --- | --: | --: |")
    for name, shares in sorted(groups.items()):
        if shares:
            print(f"| {name} | {len(shares)} | {np.mean(shares):.1f} |")


def main(words: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description="Audit the error rates of reports.")
    parser.add_argument("--scenarios", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", type=int, nargs="+", help="the scenarios with these numbers")
    options, audited = parser.parse_args(words), []
    numbers = options.only or range(options.scenarios)
    with ProcessPoolExecutor() as pool:
        for each in pool.map(partial(audit, options.seed), numbers):
            audited.append(each)
            first = each.first
            print(f"{each.number}: {first.warned} of {first.analysed} warned", file=sys.stderr)
            if each.too_high:
                print(f"Scenario {each.number}: {each.scenario}")
                for check, rate in each.too_high.items():
                    print(f"  {rate:.1f}%: {check.kind}, {check.what}", flush=True)
    refused = sum(not each.first.analysed for each in audited)
    print(f"\n{len(audited)} scenarios, of which {refused} were mostly refused.\n")
    print_rates(audited)
    print_warned(audited)
    return int(any(each.too_high for each in audited))


if __name__ == "__main__":
    sys.exit(main())
