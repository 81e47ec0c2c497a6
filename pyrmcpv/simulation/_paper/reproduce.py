"""The paper's section 6 and Tables 2 to 8, recomputed."""

from __future__ import annotations

import csv
import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from ... import datasets
from ..._api.batch import compare_seeds
from ..._api.compare import compare
from ..._common import checks
from ..._common.format import format_p, table_lines
from ..._common.keywords import keywords_checked
from ..._inference.cells import VALUES
from .._runner import Workers, make_job, run
from .._scenario import Scenario
from .simulate import PAPER_METHODS, relative_bias, tally

TABLES = (2, 3, 4, 5, 6, 7, 8)
_DATA = Path(__file__).parents[2] / "data"
_PUBLISHED_SAMPLES = 10_000
_PRINTED_ROUNDING = 0.05  # percent


class Rate(NamedTuple):
    """A rejection rate, in percent."""

    table: int
    block: int
    column: int
    n: int
    method: str
    published: float
    simulated: float


class Bias(NamedTuple):
    """A relative bias of Table 4."""

    block: int
    column: int
    n: int
    value: str
    published: float
    simulated: float | None


class Figure(NamedTuple):
    """A figure of section 6, as printed there and as computed."""

    name: str
    published: str
    computed: str


@dataclass(frozen=True, repr=False)
class Reproduction:
    """The paper's figures beside the computed ones, as `reproduce` returns them.

    Attributes
    ----------
    figures : list
        The figures of section 6.
    biases : list
        The relative biases of Table 4.
    rates : list
        The rejection rates of the other tables.
    """

    figures: list[Figure]
    biases: list[Bias]
    rates: list[Rate]
    samples: int
    seed: int

    @property
    def outliers(self) -> list[Rate]:
        """The rates more than 3 standard errors, plus the rounding, from the published one."""

        def far(rate: Rate) -> bool:
            sizes = _PUBLISHED_SAMPLES, self.samples
            pooled = (rate.published * sizes[0] + rate.simulated * sizes[1]) / sum(sizes)
            error = math.sqrt(max(0, pooled * (100 - pooled)) * (1 / sizes[0] + 1 / sizes[1]))
            return abs(rate.simulated - rate.published) > 3 * error + _PRINTED_ROUNDING

        return list(filter(far, self.rates))

    def __repr__(self) -> str:
        lines = ["Section 6", *table_lines([("", "Published", "Computed"), *self.figures])]
        if self.biases:
            lines += ["", "Table 4: relative bias, published / simulated"]
            lines += _side_by_side(self.biases, 0, ("ppv1", "npv1"), ".4f", ".4f")
        for table, rates in groupby(self.rates, lambda rate: rate.table):
            lines += ["", f"Table {table}: rejection rate in percent, published / simulated"]
            lines += _side_by_side(list(rates), 1, PAPER_METHODS, ".1f", "5.2f")
        if self.rates:
            outliers = self.outliers
            close = len(self.rates) - len(outliers)
            lines += [
                "",
                f"{close} of {len(self.rates)} rates ({close / len(self.rates):.1%}) are within 3 "
                f"standard errors of the paper's ({self.samples} samples, seed {self.seed}).",
            ]
            others = [(*map(str, rate[:-1]), f"{rate.simulated:.2f}") for rate in outliers]
            lines += ["The others:", *table_lines([Rate._fields, *others])] if others else []
        return "\n".join(lines)


def _side_by_side(
    entries: Sequence[Rate | Bias], start: int, names: Sequence[str], *formats: str
) -> list[str]:
    rows = [("block", "column", "n", *names)]
    for place, group in groupby(entries, lambda entry: entry[start : start + 3]):
        pairs = (" / ".join(map(format, entry[-2:], formats)) for entry in group)
        rows.append((*map(str, place), *pairs))
    return table_lines(rows)


def _section_6() -> Iterator[Figure]:
    printed = {
        "Colorectal": "94.5 81.8 92.0 66.7 18.1077 1.2e-4 1.0977 0.2723 4.255 0 "
        "15.5439 4.2e-4 1.587 0.208 15.682 0",
        "Malaria": "87.2 81.0 73.6 95.8 78.3178 0 2.8132 0.0049 -6.5728 0 "
        "61.16 5.24e-14 5.595 0 33.871 0",
    }
    studies = datasets.colorectal(), datasets.malaria().with_dummy(seed=1)
    for (name, figures), study in zip(printed.items(), studies, strict=True):
        regression, wu = compare(study), compare(study, method="wu")
        values = zip(map(str.upper, VALUES), regression.estimates, strict=True)
        computed = {f"{label}, %": f"{100 * value:.1f}" for label, value in values}
        split = "" if study.seed is None else f" (split of seed {study.seed})"
        tests: dict[str, Any] = {
            f"Q{split}": regression,
            f"z, PPV{split}": regression.ppv,
            f"z, NPV{split}": regression.npv,
            "Wu": wu,
            "Kosinski, PPV": wu.ppv,
            "Kosinski, NPV": wu.npv,
        }
        for label, test in tests.items():
            computed |= {label: f"{test.statistic:.4f}", f"p of {label}": format_p(test.pvalue)}
        for (label, value), published in zip(computed.items(), figures.split(), strict=True):
            yield Figure(f"{name}: {label}", published, value)
    spread = compare_seeds(datasets.malaria()).statistic
    computed_range = f"{spread.min():.4f} to {spread.max():.4f}"
    yield Figure(f"Malaria: Q over {len(spread)} splits", "78.3178", computed_range)


def _scenario(entry: dict[str, Any]) -> Scenario:
    columns = {key: [pattern[key] for pattern in entry["patterns"]] for key in entry["patterns"][0]}
    return Scenario.from_predictive_values(
        weights=columns.pop("weight"),
        dependence_diseased=entry["f"],
        dependence_healthy=entry["f"],
        gamma=entry["dummy_gamma"],
        **columns,
    )


@keywords_checked
def reproduce(
    *,
    tables: Sequence[int] = TABLES,
    samples: int = _PUBLISHED_SAMPLES,
    seed: int | None = 1,
    workers: Workers = 1,
    progress: bool | None = None,
) -> Reproduction:
    """Recompute the paper's section 6, and simulate its tables under its sampling design.

    Parameters
    ----------
    tables : sequence of int
        The numbers of the tables, from 2 to 8.
    samples : int
        The number of studies to simulate for each entry.
    seed : int or None
        A seed gives the same result whatever `workers` is. None chooses a seed and records it.
    workers : int or map-like callable
        The number of processes (-1 for all cores), or a function such as ``executor.map``.
    progress : bool, optional
        Whether to show a progress bar. By default, one appears on a terminal after a second.

    Returns
    -------
    Reproduction
        The published figures beside the computed ones.
    """
    chosen = {
        checks.whole(table, "tables", TABLES[0], TABLES[-1]) for table in checks.listed(tables)
    }
    seed, samples = checks.seed(seed), checks.whole(samples, "samples", 1)
    entries = {
        (entry["table"], entry["block"], entry["column"]): entry
        for name in ("published_scenarios.json", "published_bias.json")
        for entry in json.loads((_DATA / name).read_text("utf-8"))
    }
    # By (table, block, column, n): what was published for each method or predictive value.
    published: dict[tuple[Any, ...], dict[str, float]] = {}
    for *place, method, value in csv.reader(
        (_DATA / "published_rates.csv").read_text("utf-8").split()[1:]
    ):
        published.setdefault(tuple(map(int, place)), {})[method] = float(value)
    for key, entry in entries.items():
        for n, (ppv1, npv1) in entry.get("bias", {}).items():
            table, block, column = key
            published[table, block, column, int(n)] = {"ppv1": ppv1, "npv1": npv1}

    places = sorted(place for place in published if place[0] in chosen)
    scenarios = {key: _scenario(entry) for key, entry in entries.items() if key[0] in chosen}
    count = partial(tally, PAPER_METHODS, 0.05)
    jobs = [
        make_job(scenarios[place[:3]].cells, place[3], samples, "paper", count) for place in places
    ]
    biases, rates = [], []
    for where, sums in zip(places, run(jobs, seed, workers, progress), strict=True):
        table, block, column, n = where
        if table == 4:
            found = zip(
                published[where].items(), relative_bias(sums, scenarios[where[:3]]), strict=False
            )
            biases += [Bias(block, column, n, *printed, bias) for printed, bias in found]
            continue
        for method, rejected in zip(PAPER_METHODS, sums[0].tolist(), strict=False):
            rate = published[where][method], 100 * rejected / samples
            rates.append(Rate(table, block, column, n, method, *rate))
    return Reproduction(list(_section_6()), biases, rates, samples, seed)
