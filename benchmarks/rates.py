"""What the error-rate benchmark counts in a batch of samples, and how it prints a row."""

from collections.abc import Mapping, Sequence

import numpy as np

from pyrmcpv._analysis.global_tests import contrasts, margin_problems
from pyrmcpv._inference.cells import Array
from pyrmcpv._inference.delta import estimate, point_estimates
from pyrmcpv._inference.distributions import quadratic_form
from pyrmcpv._inference.measures import DIFFERENCES, PREDICTIVE, identified
from pyrmcpv._inference.procedures import Kind, Score
from pyrmcpv._inference.sample import Sample
from pyrmcpv._inference.score import Joint

CRITICAL = -2 * np.log(0.05)  # chi-square, on 2 df
# The most that score may reject, and the least that it may cover, in percent.
MOST, MOST_ONE_SIDED, LEAST = 6.5, 3.5, 93.0


def coverage(kind: Kind, truth: Array, usable: Array | bool = True) -> dict[str, Array]:
    """For each interval, the samples that it covers and those in which it exists."""
    design: Sample = kind.sample
    usable = usable & (margin_problems(design) == 0)
    measures = identified(PREDICTIVE, design.unknown)
    groups = {
        "Value": [value for measure in measures for value in measure.values],
        "Difference": contrasts(design),
        "Ratio": contrasts(design, "ratio"),
    }
    found = {}
    for name, quantities in groups.items():
        values, effects, _ = point_estimates(truth[:, None], quantities)
        if isinstance(kind, Score):  # an interval covers what its test does not reject
            found[name] = 2 * kind.tail(np.abs(kind.z(quantities, effects))) >= 0.05, usable
        else:
            lower, upper = kind.limits(quantities, 0.025)
            found[name] = (lower <= values) & (values <= upper), usable & ~np.isnan(upper)
    if len(measures) == 2:
        point = point_estimates(truth[:, None], DIFFERENCES)[0]
        if isinstance(kind, Score):
            joint = Joint(design, kind.joint_inflation(DIFFERENCES, CRITICAL))
            found["Region"] = joint(np.where(usable, point, np.nan))[None] <= CRITICAL, usable
        else:
            wald = estimate(kind.model, DIFFERENCES)
            distance = quadratic_form(wald.values - point, wald.covariance())[None]
            found["Region"] = distance <= CRITICAL, usable & ~np.isnan(distance)
    return {name: counted(covers, exists) for name, (covers, exists) in found.items()}


def counted(events: Array, among: Array | bool = True) -> Array:
    """Events and samples, ``(2, Q)``."""
    events = np.atleast_2d(events)
    among = np.broadcast_to(among, events.shape)
    return np.array([(events & among).sum(axis=1), among.sum(axis=1)])


def print_table(title: str, heads: Sequence[str], rows: Mapping[tuple, Sequence[Mapping]]) -> None:
    """Each entry is the range over a row's scenarios. A score entry off its target is starred."""
    columns = list(dict.fromkeys(name for row in rows.values() for name in row[0]))
    print(f"\n{title}\n\n| {' | '.join([*heads, *columns])} |")
    print("| --: " * (len(heads) + len(columns)) + "|")
    for key, scenarios in rows.items():
        cells = list(map(str, key))
        for name in columns:
            parts = [100 * each[name][0] / each[name][1] for each in scenarios if name in each]
            rates = np.concatenate(parts or [[np.nan]]).round(1)
            most = MOST_ONE_SIDED if "Non-inferiority" in title else MOST
            off = rates.min() < LEAST if "covers" in name else rates.max() > most
            span = " to ".join(dict.fromkeys(map(str, (rates.min(), rates.max()))))
            cells.append(span.replace("nan", "") + " *" * bool(off and name.startswith("score")))
        print(f"| {' | '.join(cells)} |", flush=True)
