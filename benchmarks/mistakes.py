"""Which statements of one study's report are false, by the truth of its population."""

import math
import re
import warnings
from collections.abc import Collection, Iterator
from functools import cache
from typing import Any, NamedTuple

from populations import Population
from scenarios import MEASURES, Scenario

from pyrmcpv import NotEstimableError, Study, compare

ALPHA, ONE_SIDED = 0.05, 0.025
_ZERO = 1e-9
_MARGIN_WARNING = "A useless test"  # it is about a margin or goal, and excuses no error
_PHRASES = {
    "sensitivity": "Sensitivity",
    "specificity": "Specificity",
    "positive predictive value": "PPV",
    "negative predictive value": "NPV",
    "accuracy": "Accuracy",
    "F1 score": "F1",
}
_COMPARISON = re.compile(
    rf"\b([A-H]) has (?:the higher|a higher|a lower) ({'|'.join(_PHRASES)})(?: than ([A-H]))?"
)
_RATIO = re.compile(
    r"\b([A-H]) \w+ \S+ as many (cases|false positives) as ([A-H]) .*?p [=<>] ([\d.]+\d)"
)


class Check(NamedTuple):
    """Statements that are counted together. Those about test B are apart, as it may differ."""

    kind: str
    what: str = ""


class Report(NamedTuple):
    warned: bool
    statements: list[tuple[Check, bool]]  # each that could be false, and whether it is


def reports(scenario: Scenario, study: Study, kinds: Collection[str]) -> Iterator[Report]:
    """The whole report, its joint region and the tests at the true margins, as `kinds` need."""
    truth, is_pair = Truth(scenario), len(study.tests) == 2
    if set(kinds) - {
        "one-sided test",
        "test against a goal",
        "verdict on endpoints",
        "subgroup finding",
    }:
        result = compare(study, **scenario.options)
        record = result.to_dict(**scenario.extras)
        found = [each for row in record["rows"] for each in _statements(row, truth)]
        warned = bool(record["warnings"])
        yield Report(warned, found + _any_finding(record["conclusion"], truth))
        if is_pair and "joint region" in kinds:
            yield from _region(result, truth, warned)
    if is_pair and "one-sided test" in kinds:
        yield from _at_the_margin(scenario, study, truth)
    if len(study.tests) <= 2 and "test against a goal" in kinds:
        yield _at_the_goal(scenario, study, truth)
    if "verdict on endpoints" in kinds:
        yield _endpoints(scenario, study, truth)


@cache
def _values(population: Population, *where: Any) -> dict[str, float]:
    return population.truth(*where)


class Truth:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.population = scenario, scenario.population

    def value(self, measure: str, test: str, table: str = "", pattern: str = "") -> float:
        stated, subgroup = self.scenario.options["prevalence"], None
        if table == "at prevalence":
            stated = self.scenario.extras["prevalence"]
        elif table == "by pattern" and pattern != "All":
            subgroup = int(pattern.removeprefix("G: "))
        return _values(self.population, test, subgroup, stated)[measure]

    def difference(self, measure: str, tests: str = "AB") -> float:
        return self.value(measure, tests[0]) - self.value(measure, tests[1])

    def are_equal(self, measures: list[str], tests: str) -> bool:
        pairs = [tests[0] + other for other in tests[1:]]
        return all(abs(self.difference(m, pair)) < _ZERO for m in measures for pair in pairs)

    def of_row(self, row: dict[str, Any]) -> float:
        if row["measure"] == "Prevalence":
            return self.value("Prevalence", "A")
        where = row["table"], row["pattern"]
        values = [self.value(row["measure"], test, *where) for test in _tests(row)]
        if row["term"] == "difference":
            return values[0] - values[1]
        if row["term"] == "ratio":
            return values[0] / values[1]
        if row["term"] == "odds ratio":  # the subgroups are alike, or else the tests are
            return values[0] / (1 - values[0]) / (values[1] / (1 - values[1]))
        return values[0]


def _tests(row: dict[str, Any]) -> str:
    return "".join(row["label"].split()[::2])


def _measures(row: dict[str, Any]) -> list[str]:
    names = row["measure"].replace(",", "").casefold().split()
    return [name for name in (*MEASURES, "LR+", "LR-") if name.casefold() in names]


def _rejects(row: dict[str, Any]) -> bool:
    return row["pvalue"] is not None and row["pvalue"] < ALPHA


def _statements(row: dict[str, Any], truth: Truth) -> Iterator[tuple[Check, bool]]:
    table, term, population = row["table"], row["term"], truth.population
    what = f"{row['measure']}, {table}"
    if len(population.tests) > 2 and "B" in (row["label"] or ""):
        what += ", with B"
    if term in ("global", "check"):
        if truth.are_equal(_measures(row), population.tests):
            yield Check("global test", term), _rejects(row)
    elif term in ("pair", "joint"):
        if truth.are_equal(_measures(row), _tests(row)):
            yield Check("other joint test", what), _rejects(row)
    elif term == "homogeneity":  # no scenario has a difference that varies
        yield Check("homogeneity", what), _rejects(row)
    elif term == "fit":
        if population.dependence == (0, 0) and not population.gradient:
            yield Check("logistic model", "fit"), _rejects(row)
    elif table == "coefficients":
        if row["label"].startswith("G") and not population.gradient:
            yield Check("logistic model", "covariate"), _rejects(row)
    elif term != "log odds ratio" and table != "by reader":  # those have no limits
        yield from _of_estimate(row, truth.of_row(row), what)


def _of_estimate(row: dict[str, Any], true: float, what: str) -> Iterator[tuple[Check, bool]]:
    """A limit that is blank claims nothing."""
    term = row["term"] if row["term"] in ("difference", "ratio", "odds ratio") else "value"
    lower = -math.inf if row["lower"] is None else row["lower"]
    upper = math.inf if row["upper"] is None else row["upper"]
    yield Check(f"interval of {term}", what), not lower - _ZERO <= true <= upper + _ZERO
    if row["test"] and abs(true - (term != "difference")) < _ZERO:
        kind = "adjusted odds ratio" if term == "odds ratio" else "single comparison"
        yield Check(kind, what), _rejects(row)
        if row["exact_pvalue"] is not None:
            yield Check(kind, f"{what}, exact"), row["exact_pvalue"] < ALPHA


def _any_finding(conclusion: str, truth: Truth) -> list[tuple[Check, bool]]:
    """Whether any sentence of the conclusion states a difference that is not there."""
    tests = truth.population.tests
    if len(tests) == 1:
        return []
    false = ["varies between subgroups" in conclusion]  # no scenario has a difference that varies
    if re.search(r"(?<!do not) differ significantly", conclusion):
        false.append(truth.are_equal(truth.scenario.options["measures"], tests))
    for first, phrase, second in _COMPARISON.findall(conclusion):
        false.append(truth.are_equal([_PHRASES[phrase]], first + second if second else "AB"))
    for first, noun, second, pvalue in _RATIO.findall(conclusion):
        measure = "Sensitivity" if noun == "cases" else "Specificity"
        false.append(float(pvalue) < ALPHA and truth.are_equal([measure], first + second))
    return [(Check("any false finding"), any(false))]


def _region(result: Any, truth: Truth, warned: bool) -> Iterator[Report]:
    scenario = truth.scenario
    if scenario.options["measures"] != ["PPV", "NPV"] or scenario.units == "readers":
        return
    try:
        region = result.confidence_region(interval=scenario.extras.get("interval"))
        covers = region.contains(truth.difference("PPV"), truth.difference("NPV"))
    except NotEstimableError:
        return
    yield Report(warned or bool(region.warnings), [(Check("joint region"), not covers)])


def _is_warned(texts: Collection[str]) -> bool:
    return any(not text.startswith(_MARGIN_WARNING) for text in texts)


def _margin_at(difference: float) -> tuple[float, str]:
    """The margin and the alternative whose bound is this difference."""
    margin = abs(difference) if abs(difference) > _ZERO else 0
    return margin, "less" if difference > _ZERO else "greater"


def _at_the_margin(scenario: Scenario, study: Study, truth: Truth) -> Iterator[Report]:
    """Each margin is the true difference, so that showing it is a mistake."""
    result = compare(study, **scenario.options, alpha=ONE_SIDED)
    for measure in scenario.options["measures"]:
        margin, side = _margin_at(truth.difference(measure))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            verdict = result.one_sided(margin={measure: margin}, alternative=side).verdict.iloc[0]
        texts = [*result.warnings, *(str(warning.message) for warning in caught)]
        yield Report(_is_warned(texts), [(Check("one-sided test", measure), verdict == "shown")])


def _at_the_goal(scenario: Scenario, study: Study, truth: Truth) -> Report:
    """The goal is test A's true value, so that showing it is a mistake."""
    measure = scenario.options["measures"][0]
    goal = {measure: truth.value(measure, "A")}
    record = compare(study, **scenario.options).to_dict(goal=goal, one_sided_alpha=ONE_SIDED)
    row = next(row for row in record["rows"] if (row["table"], row["label"]) == ("goal", "A"))
    statement = Check("test against a goal", measure), row["verdict"] == "shown"
    return Report(_is_warned(record["warnings"]), [statement])


def _endpoints(scenario: Scenario, study: Study, truth: Truth) -> Report:
    """One endpoint has the truth as its bound, and the others are easy. So "met" is a mistake."""
    measure, *others = scenario.options["measures"]
    if len(study.tests) == 1:
        asked = {"goal": {measure: truth.value(measure, "A")} | dict.fromkeys(others, 0.01)}
    else:
        first = "BA" if scenario.options.get("against") else "AB"
        margin, side = _margin_at(truth.difference(measure, first))
        asked = {"margin": {measure: margin} | dict.fromkeys(others, 0.9)}
        asked["alternative"] = side
    record = compare(study, **scenario.options).to_dict(**asked, one_sided_alpha=ONE_SIDED)
    opening = record["conclusion"].split(". ")[0]
    is_claimed = record["endpoints"]["met"] or bool(re.search(r"(was|were) met", opening))
    return Report(_is_warned(record["warnings"]), [(Check("verdict on endpoints"), is_claimed)])


def by_subgroup(scenario: Scenario, study: Study) -> Report:
    """No difference varies with any factor. Here no warning excuses the claim that one does."""
    conclusion = compare(study, **scenario.options).to_dict()["conclusion"]
    return Report(False, [(Check("subgroup finding"), " varies with " in conclusion)])
