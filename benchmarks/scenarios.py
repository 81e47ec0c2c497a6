"""A population and an analysis, both drawn at random."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from populations import Population, measures_at
from scipy.optimize import brentq

MEASURES = ("Sensitivity", "Specificity", "PPV", "NPV", "Accuracy", "F1")
UNITS = {"patients": 0.5, "clusters": 0.3, "readers": 0.2}
SAMPLING = {
    "cohort": 0.45,
    "case-control": 0.2,
    "unverified": 0.2,
    "screen-positive": 0.1,
    "one group": 0.05,
}
TESTS = {1: 0.04, 2: 0.8, 3: 0.1, 4: 0.04, 6: 0.02}
# How test B stands to the others.
TRUTHS = {"equal": 0.35, "at chance": 0.1, "one measure equal": 0.25, "nested": 0.1, "other": 0.2}
_MOST_ROWS = 6000


class Scenario(NamedTuple):
    population: Population
    units: str
    sampling: str
    options: dict[str, Any]  # of compare
    extras: dict[str, Any]  # of the report

    @property
    def method(self) -> str:
        return self.options["method"]

    @property
    def is_ordinary(self) -> bool:
        """Well sized, with useful tests, by rules that are not the package's own."""
        p = self.population
        share = min(p.verified or [1]) if self.sampling == "unverified" else 1
        blocks = p.subgroups * 2 ** (len(p.tests) - 2) if self.sampling == "unverified" else 1
        smaller = min(p.prevalence, 1 - p.prevalence) or 1
        return (
            p.patients * smaller * share / blocks >= 50
            and min(np.add(p.sensitivity, p.specificity)) >= 1.3
            and (not p.readers or p.readers >= 5)
            and (not p.lost or p.lost[0] == p.lost[1])
        )


def _pick(rng: Generator, chances: dict[Any, float]) -> Any:
    return list(chances)[rng.choice(len(chances), p=list(chances.values()))]


def _log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _uniform(rng: Generator, low: float, high: float) -> float:
    return round(rng.uniform(low, high), 2)


def draw(rng: Generator) -> Scenario:
    units, sampling, truth = _pick(rng, UNITS), _pick(rng, SAMPLING), _pick(rng, TRUTHS)
    prevalence, stated = round(_log_uniform(rng, 0.03, 0.7), 3), None
    if sampling == "case-control":
        prevalence, stated = _uniform(rng, 0.2, 0.6), round(_log_uniform(rng, 0.005, 0.3), 3)
    patients = round(_log_uniform(rng, 30, 5000))
    population = Population(patients, prevalence, (), ())
    population = _with_units(rng, population, units, by_disease=stated is not None)
    measures = _measures(rng, sampling)
    population = _with_tests(rng, population, truth, str(rng.choice(measures)), stated)
    if rng.random() < 0.35:
        population = _with_subgroups(rng, population, may_differ=truth == "equal")
    if sampling == "unverified":
        shares = _uniform(rng, 0.7, 1), _uniform(rng, 0.2, 1), _uniform(rng, 0.05, 0.6)
        population = replace(population, verified=shares)
    elif sampling == "screen-positive":
        share = 1 if rng.random() < 0.7 else _uniform(rng, 0.6, 1)
        population = replace(population, verified=(share, share, 0))
    elif sampling == "one group":
        population = replace(population, prevalence=int(measures == ["Sensitivity"]))
    rows = np.mean(population.rows) * (population.reads or population.readers or 1)
    population = replace(population, patients=min(patients, max(30, round(_MOST_ROWS / rows))))
    if not population.verified:
        population = _with_flaws(rng, population)
    is_plain = (units, sampling, len(population.tests)) == ("patients", "cohort", 2)
    options = {"measures": measures, "prevalence": stated}
    options["method"] = _method(rng, units, is_plain and measures == ["PPV", "NPV"])
    if len(population.tests) > 2 and rng.random() < 0.3:
        options["against"] = "A"
    if len(population.tests) > 1 and units != "readers" and rng.random() < 0.2:
        options["individual"] = _individual(rng, is_plain and set(measures) <= {"PPV", "NPV"})
    return Scenario(population, units, sampling, options, _extras(rng, population, options))


def _with_units(rng: Generator, p: Population, units: str, *, by_disease: bool) -> Population:
    if units == "patients":
        return p
    p = replace(p, likeness=(1 if by_disease else _uniform(rng, 0, 0.9), _uniform(rng, 0, 0.8)))
    if units == "clusters":
        most = round(_log_uniform(rng, 2, 16))
        fewest, sicker = _pick(rng, {(1, False): 0.45, (most, False): 0.35, (1, True): 0.2})
        return replace(p, rows=(fewest, most), sicker_have_more=sicker and not by_disease)
    readers = round(_log_uniform(rng, 3, 20))
    p = replace(p, readers=readers, reader_spread=_uniform(rng, 0, 0.4))
    if rng.random() < 0.4:
        p = replace(p, reads=int(rng.integers(1, min(4, readers))), busy=_uniform(rng, 0, 2))
    return replace(p, rows=(1, 3)) if rng.random() < 0.15 else p


def _measures(rng: Generator, sampling: str) -> list[str]:
    if sampling == "screen-positive":
        return ["PPV"]
    if sampling == "one group":
        return [str(rng.choice(MEASURES[:2]))]
    some = rng.choice(MEASURES, rng.integers(1, 4), replace=False).tolist()
    kind = _pick(rng, {"predictive": 0.6, "conditional": 0.15, "some": 0.25})
    return {"predictive": ["PPV", "NPV"], "conditional": list(MEASURES[:2]), "some": some}[kind]


def _accuracies(rng: Generator) -> tuple[tuple[float, float], tuple[float, float]]:
    """Two tests' sensitivity and specificity. Lopsided ones give small, skewed counts."""
    if rng.random() < 0.75:
        a, b = ((_uniform(rng, 0.5, 0.97), _uniform(rng, 0.5, 0.98)) for _ in range(2))
        return a, b
    specific = _uniform(rng, 0.2, 0.6), _uniform(rng, 0.9, 0.99)
    sensitive = _uniform(rng, 0.85, 0.99), _uniform(rng, 0.3, 0.9)
    return (specific, sensitive) if rng.random() < 0.5 else (sensitive, specific)


def _with_tests(
    rng: Generator, p: Population, truth: str, measure: str, stated: float | None
) -> Population:
    """Every test is like A, but for B."""
    a, b = _accuracies(rng)
    dependence = _uniform(rng, 0, 0.9), _uniform(rng, 0, 0.9)
    tests = _pick(rng, TESTS)
    if rng.random() < 0.15:
        dependence = 0, 0
    if truth == "equal":
        b = a
    elif truth == "at chance":
        a, b = ((rate, 1 - rate) for rate in (_uniform(rng, 0.05, 0.6), _uniform(rng, 0.05, 0.6)))
    elif truth != "other":
        b = _equal_in(measure, a, b, stated or p.prevalence)
    if truth == "nested":  # B is positive wherever A is, or the other way round
        if (b[0] - a[0]) * (b[1] - a[1]) > 0:
            a, b = (a[0], b[1]), (b[0], a[1])
        dependence, tests = (1, 1), 2
    sensitivity, specificity = zip(*[a, b, *[a] * tests][:tests], strict=True)
    return replace(p, sensitivity=sensitivity, specificity=specificity, dependence=dependence)


def _equal_in(
    measure: str, a: tuple[float, float], b: tuple[float, float], prevalence: float
) -> tuple[float, float]:
    """Test B with its specificity moved, or else its sensitivity, to match A in this measure."""
    wanted, ends = measures_at(prevalence, *a)[measure], (0.05, 0.995)
    for moved in (lambda x: (b[0], x), lambda x: (x, b[1])):

        def gap(x: float, moved: Any = moved) -> float:
            return measures_at(prevalence, *moved(x))[measure] - wanted

        if gap(ends[0]) * gap(ends[1]) < 0:
            return moved(brentq(gap, *ends, xtol=1e-15))
    return b


def _with_subgroups(rng: Generator, p: Population, *, may_differ: bool) -> Population:
    p = replace(p, subgroups=round(_log_uniform(rng, 2, 10)))
    if p.rows[0] > 1 and rng.random() < 0.7:
        p = replace(p, subgroups=p.rows[0], segments=True)
    if may_differ and rng.random() < 0.6:
        p = replace(p, gradient=_uniform(rng, 0, 0.6))
    return p


def _with_flaws(rng: Generator, p: Population) -> Population:
    """A covariate that is only measured, or results that are missing: at random, or not."""
    if p.subgroups > 1 and rng.random() < 0.25:
        p = replace(p, continuous=True)
    if len(p.tests) > 1 and rng.random() < 0.1:
        if_positive, if_negative = _uniform(rng, 0, 0.3), _uniform(rng, 0, 0.9)
        p = replace(p, lost=(if_positive, if_positive if rng.random() < 0.3 else if_negative))
    return p


def _individual(rng: Generator, is_the_papers: bool) -> str:
    names = ["score", "wald", "ratio"]
    if is_the_papers:
        names += ["kosinski", "leisenring"]
    return str(rng.choice(names))


def _method(rng: Generator, units: str, is_the_papers: bool) -> str:
    if is_the_papers:
        return _pick(rng, {"score": 0.3, "regression": 0.35, "wls": 0.15, "wu": 0.1, "exact": 0.1})
    return "score" if units == "readers" else _pick(rng, {"score": 0.8, "wls": 0.2})


def _extras(rng: Generator, p: Population, options: dict[str, Any]) -> dict[str, Any]:
    extras: dict[str, Any] = {}
    if p.subgroups > 1 and len(p.tests) > 1 and rng.random() < 0.6:
        extras["adjusted"] = True
    if 0 < p.prevalence < 1 and not p.verified and rng.random() < 0.2:
        extras["prevalence"] = round(_log_uniform(rng, 0.005, 0.5), 3)
    if options["method"] != "score" and rng.random() < 0.15:
        extras["interval"] = "wald"
    if options["method"] == "regression" and p.subgroups > 1 and rng.random() < 0.5:
        extras["logistic"] = True
    return extras
