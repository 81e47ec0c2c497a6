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
# Most scenarios are drawn from everything above. The others are kinds that are known to be hard.
KINDS = {"any": 0.85, "failing patients": 0.08, "readers of the diseased": 0.07}
# The chance of each further feature, in the scenarios that can have it.
CHANCES = {
    "lopsided tests": 0.35,
    "independent errors": 0.15,
    "subgroups": 0.35,
    "subgroups are segments": 0.7,
    "subgroups differ": 0.6,
    "continuous covariate": 0.25,
    "each case read by some readers": 0.4,
    "readers of several lesions": 0.15,
    "all positives verified": 0.7,
    "lost results": 0.15,
    "lost at random": 0.5,
    "lost by patient": 0.5,
    "against one test": 0.3,
    "another individual test": 0.2,
    "adjusted odds ratio": 0.6,
    "stated prevalence": 0.2,
    "Wald intervals": 0.15,
    "logistic model": 0.5,
}
_MOST_ROWS = 6000


class Accuracy(NamedTuple):
    sensitivity: float
    specificity: float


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
            and not p.sick_readers
            and (not p.lost or len(set(p.lost)) == 1)
        )


def _pick(rng: Generator, chances: dict[Any, float]) -> Any:
    return list(chances)[rng.choice(len(chances), p=list(chances.values()))]


def _has(rng: Generator, feature: str) -> bool:
    return rng.random() < CHANCES[feature]


def _log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _uniform(rng: Generator, low: float, high: float) -> float:
    return round(rng.uniform(low, high), 2)


def draw(rng: Generator) -> Scenario:
    kinds = {
        "any": _any,
        "failing patients": _failing_patients,
        "readers of the diseased": _sick_readers,
    }
    return kinds[_pick(rng, KINDS)](rng)


def _failing_patients(rng: Generator) -> Scenario:
    """Two equal tests, except that A sometimes fails for a whole patient."""
    sensitivity, rows = _uniform(rng, 0.8, 0.99), int(rng.integers(4, 17))
    population = Population(
        patients=round(_log_uniform(rng, 25, 150)),
        prevalence=1,
        sensitivity=(sensitivity, sensitivity),
        specificity=(0.9, 0.9),
        dependence=(_uniform(rng, 0.5, 0.9), 0),
        rows=(rows, rows),
        likeness=(0, _uniform(rng, 0, 0.3)),
        fails=_uniform(rng, 0.03, 0.12),
    )
    options = {"measures": ["Sensitivity"], "prevalence": None, "method": "score"}
    return Scenario(population, "clusters", "one group", options, {})


def _sick_readers(rng: Generator) -> Scenario:
    """Two equal tests, read by readers of whom a few see most of the diseased."""
    sensitivity, specificity = _uniform(rng, 0.6, 0.95), _uniform(rng, 0.6, 0.95)
    population = Population(
        patients=round(_log_uniform(rng, 500, 3000)),
        prevalence=_uniform(rng, 0.1, 0.5),
        sensitivity=(sensitivity, sensitivity),
        specificity=(specificity, specificity),
        readers=round(_log_uniform(rng, 6, 30)),
        reads=1,
        reader_spread=_uniform(rng, 0.15, 0.4),
        sick_readers=True,
    )
    options = {"measures": _measures(rng, "cohort"), "prevalence": None, "method": "score"}
    return Scenario(population, "readers", "cohort", options, {})


def _any(rng: Generator) -> Scenario:
    units, sampling, truth = _pick(rng, UNITS), _pick(rng, SAMPLING), _pick(rng, TRUTHS)
    prevalence, stated = round(_log_uniform(rng, 0.03, 0.7), 3), None
    if sampling == "case-control":
        prevalence, stated = _uniform(rng, 0.2, 0.6), round(_log_uniform(rng, 0.005, 0.3), 3)
    patients = round(_log_uniform(rng, 30, 5000))
    population = Population(patients, prevalence, (), ())
    population = _with_units(rng, population, units, by_disease=stated is not None)
    measures = _measures(rng, sampling)
    population = _with_tests(rng, population, truth, str(rng.choice(measures)), stated)
    if _has(rng, "subgroups"):
        population = _with_subgroups(rng, population, may_differ=truth == "equal")
    if sampling == "unverified":
        shares = _uniform(rng, 0.7, 1), _uniform(rng, 0.2, 1), _uniform(rng, 0.05, 0.6)
        population = replace(population, verified=shares)
    elif sampling == "screen-positive":
        share = 1 if _has(rng, "all positives verified") else _uniform(rng, 0.6, 1)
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
    if len(population.tests) > 2 and _has(rng, "against one test"):
        options["against"] = "A"
    if len(population.tests) > 1 and units != "readers" and _has(rng, "another individual test"):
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
    if _has(rng, "each case read by some readers"):
        p = replace(p, reads=int(rng.integers(1, min(4, readers))), busy=_uniform(rng, 0, 2))
    return replace(p, rows=(1, 3)) if _has(rng, "readers of several lesions") else p


def _measures(rng: Generator, sampling: str) -> list[str]:
    if sampling == "screen-positive":
        return ["PPV"]
    if sampling == "one group":
        return [str(rng.choice(MEASURES[:2]))]
    some = rng.choice(MEASURES, rng.integers(1, 4), replace=False).tolist()
    kind = _pick(rng, {"predictive": 0.6, "conditional": 0.15, "some": 0.25})
    return {"predictive": ["PPV", "NPV"], "conditional": list(MEASURES[:2]), "some": some}[kind]


def _accuracies(rng: Generator) -> tuple[Accuracy, Accuracy]:
    """Those of two tests. Lopsided tests give small, skewed counts."""
    if not _has(rng, "lopsided tests"):
        a, b = (Accuracy(_uniform(rng, 0.5, 0.97), _uniform(rng, 0.5, 0.98)) for _ in range(2))
        return a, b
    specific = Accuracy(_uniform(rng, 0.2, 0.6), _uniform(rng, 0.9, 0.99))
    sensitive = Accuracy(_uniform(rng, 0.85, 0.99), _uniform(rng, 0.3, 0.9))
    return _pick(rng, {(specific, sensitive): 0.5, (sensitive, specific): 0.5})


def _with_tests(
    rng: Generator, p: Population, truth: str, measure: str, stated: float | None
) -> Population:
    """Every test is like A, but for B."""
    a, b = _accuracies(rng)
    dependence = _uniform(rng, 0, 0.9), _uniform(rng, 0, 0.9)
    tests = _pick(rng, TESTS)
    if _has(rng, "independent errors"):
        dependence = 0, 0
    if truth == "equal":
        b = a
    elif truth == "at chance":
        a, b = (
            Accuracy(rate, 1 - rate)
            for rate in (_uniform(rng, 0.05, 0.6), _uniform(rng, 0.05, 0.6))
        )
    elif truth != "other":
        b = _equal_in(measure, a, b, stated or p.prevalence)
    if truth == "nested":  # B is positive wherever A is, or the other way round
        if (b.sensitivity - a.sensitivity) * (b.specificity - a.specificity) > 0:
            a, b = a._replace(specificity=b.specificity), b._replace(specificity=a.specificity)
        dependence, tests = (1, 1), 2
    sensitivity, specificity = zip(*[a, b, *[a] * tests][:tests], strict=True)
    return replace(p, sensitivity=sensitivity, specificity=specificity, dependence=dependence)


def _equal_in(measure: str, a: Accuracy, b: Accuracy, prevalence: float) -> Accuracy:
    """Test B with its specificity moved, or else its sensitivity, to match A in this measure."""
    wanted, lowest, highest = measures_at(prevalence, *a)[measure], 0.05, 0.995
    for moved in ("specificity", "sensitivity"):

        def gap(rate: float, moved: str = moved) -> float:
            return measures_at(prevalence, *b._replace(**{moved: rate}))[measure] - wanted

        if gap(lowest) * gap(highest) < 0:
            return b._replace(**{moved: brentq(gap, lowest, highest, xtol=1e-15)})
    return b


def _with_subgroups(rng: Generator, p: Population, *, may_differ: bool) -> Population:
    p = replace(p, subgroups=round(_log_uniform(rng, 2, 10)))
    if p.rows[0] > 1 and _has(rng, "subgroups are segments"):
        p = replace(p, subgroups=p.rows[0], segments=True)
    if may_differ and _has(rng, "subgroups differ"):
        p = replace(p, gradient=_uniform(rng, 0, 0.6))
    return p


def _with_flaws(rng: Generator, p: Population) -> Population:
    """A covariate that is only measured, or results that are missing: at random, or not."""
    if p.subgroups > 1 and _has(rng, "continuous covariate"):
        p = replace(p, continuous=True)
    if len(p.tests) > 1 and _has(rng, "lost results"):
        if_positive, if_negative = _uniform(rng, 0, 0.3), _uniform(rng, 0, 0.9)
        p = replace(
            p, lost=(if_positive, if_positive if _has(rng, "lost at random") else if_negative)
        )
        p = replace(p, lost_by_patient=_has(rng, "lost by patient"))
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
    if p.subgroups > 1 and len(p.tests) > 1 and _has(rng, "adjusted odds ratio"):
        extras["adjusted"] = True
    if 0 < p.prevalence < 1 and not p.verified and _has(rng, "stated prevalence"):
        extras["prevalence"] = round(_log_uniform(rng, 0.005, 0.5), 3)
    if options["method"] != "score" and _has(rng, "Wald intervals"):
        extras["interval"] = "wald"
    if options["method"] == "regression" and p.subgroups > 1 and _has(rng, "logistic model"):
        extras["logistic"] = True
    return extras
