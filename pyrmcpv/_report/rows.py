"""The findings as flat rows, which are made only for frames, JSON and CSV."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from .._analysis.estimates import prevalence_label
from .._analysis.findings import (
    Coefficient,
    Estimate,
    Factor,
    Findings,
    Indeterminate,
    JointTest,
    Measured,
    OddsRatio,
    Tables,
    joined,
)
from .._inference.hypothesis import UNDEFINED, HypothesisTest
from .numbers import measures_title


class Row(NamedTuple):
    """One line of `Comparison.to_frame`. None is "does not apply", or is explained by `note`."""

    table: str
    measure: str
    term: str | None = None
    label: str | None = None
    pattern: str | None = None
    n: int | None = None
    estimate: float | None = None
    standard_error: float | None = None
    lower: float | None = None
    upper: float | None = None
    level: float | None = None
    interval: str | None = None
    test: str | None = None
    statistic: float | None = None
    pvalue: float | None = None
    adjusted_pvalue: float | None = None
    exact_pvalue: float | None = None
    note: str | None = None
    numerator: int | None = None
    df: int | None = None
    verdict: str | None = None


def _known(number: float) -> float | None:
    return None if math.isnan(number) else number


def _of_estimate(estimate: Estimate) -> dict[str, Any]:
    fields: dict[str, Any] = {
        "estimate": _known(estimate.value),
        "standard_error": _known(estimate.standard_error),
        "lower": _known(estimate.lower),
        "upper": _known(estimate.upper),
        "level": estimate.level,
        "interval": estimate.interval,
        "note": estimate.note,
    }
    return fields | estimate.counts._asdict() if estimate.counts else fields


def _of_test(test: HypothesisTest) -> dict[str, Any]:
    fields = {"test": test.name, "df": test.df, "verdict": test.verdict and test.verdict.value}
    if not test.is_defined:
        return fields | {"note": test.note}
    if note := _on_error_df(test):
        fields["note"] = note
    return fields | {
        "statistic": test.statistic,
        "pvalue": test.pvalue,
        "adjusted_pvalue": test.adjusted_pvalue,
        "exact_pvalue": test.exact_pvalue,
    }


def _on_error_df(test: HypothesisTest | None) -> str | None:
    """The column ``df`` holds whole numbers, and only those of a numerator."""
    if not test or not test.is_defined or test.error_df is None:
        return None
    distribution = "F on 1 and" if test.is_f else "t on"
    return f"The statistic is referred to {distribution} {test.error_df:.6g} degrees of freedom."


def all_rows(findings: Findings) -> list[Row]:
    measures, tables = measures_title(findings.analysis.measures), findings.tables
    rows = []
    if findings.global_test:
        rows.append(Row("global", measures, "global", **_of_test(findings.global_test)))
    rows += _joint_rows("global", "pair", tables.pair_tests)
    if checks := tables.model_checks:
        rows.append(Row("global", measures, "check", **_of_test(checks.wls)))
        rows.append(Row("global", "Logistic model", "fit", **_of_test(checks.fit)))
    rows += table_rows(tables, findings.study.tests)
    for factor in findings.factors:
        rows += _factor_rows(factor, findings.study.tests)
    if findings.indeterminate:
        rows += _indeterminate_rows(findings.indeterminate, findings.study.tests)
    return rows


def _indeterminate_rows(found: Indeterminate, tests: Sequence[str]) -> Iterator[Row]:
    yield from _measured_rows("indeterminate", [found.yields], tests)
    for name, findings, why_not, *_ in found.variations:
        if findings is None:
            note = f"This analysis cannot be made. {why_not}"
            yield Row("indeterminate", "All", "all", "All", name, note=note)
            continue
        own = [measured._replace(group=name) for measured in findings.tables.overall]
        rows = [*_measured_rows("indeterminate", own, tests)]
        yield from (row for row in rows if row.term != "ratio" or row.test)


def _factor_rows(factor: Factor, tests: Sequence[str]) -> Iterator[Row]:
    for label, _, size, _, prevalence, found, why_not in factor.subgroups:
        if prevalence:
            fields = _of_estimate(prevalence)
            yield Row("by subgroup", "Prevalence", "all", "All", label, **fields)
        if why_not:
            note = f"It cannot be analysed, because {why_not}."
            yield Row("by subgroup", "All", "all", "All", label, size, note=note)
        yield from _measured_rows("by subgroup", found, tests)
    for measure, pair, test in factor.interactions:
        label = " - ".join(pair)
        yield Row("interaction", measure.name, "homogeneity", label, factor.name, **_of_test(test))


def table_rows(tables: Tables, tests: Sequence[str]) -> list[Row]:
    """All but the global tests."""
    rows = [
        *_measured_rows("overall", tables.overall, tests),
        *_measured_rows("by pattern", tables.by_pattern, tests),
    ]
    for measure, pair, test in tables.homogeneity:
        label = " - ".join(pair)
        rows.append(Row("by pattern", measure.name, "homogeneity", label, "All", **_of_test(test)))
    if tables.prevalence:
        rows.append(Row("accuracy", "Prevalence", "all", "All", **_of_estimate(tables.prevalence)))
    rows += _measured_rows("accuracy", tables.accuracy, tests)
    rows += _joint_rows("accuracy", "joint", tables.joint_accuracy)
    rows += _measured_rows("at prevalence", tables.at_prevalence, tests)
    for finding in tables.one_sided:
        fields = _of_estimate(finding.difference) | _of_test(finding.test)
        fields["note"] = joined(
            finding.difference.note, finding.sentence, _on_error_df(finding.test)
        )
        group = prevalence_label(finding.prevalence) if finding.prevalence else None
        label = " - ".join(finding.tests)
        rows.append(Row("one-sided", finding.measure.name, "difference", label, group, **fields))
    for goal in tables.goals:
        fields = _of_estimate(goal.value) | _of_test(goal.test)
        group = prevalence_label(goal.prevalence) if goal.prevalence else None
        rows.append(
            Row("goal", goal.measure.name, _term(goal.name, tests), goal.name, group, **fields)
        )
    for measure, name, reader, value, counts in tables.by_reader:
        fields = {"estimate": _known(value), **(counts._asdict() if counts else {})}
        if math.isnan(value):
            fields["note"] = UNDEFINED
        rows.append(Row("by reader", measure.name, _term(name, tests), name, reader, **fields))
    for odds in tables.adjusted:
        rows += _odds_rows(odds)
    for term in tables.coefficients:
        rows.append(Row("coefficients", "Log odds", "coefficient", term.name, **_of_term(term)))
    return rows


def _term(test: str, tests: Sequence[str]) -> str:
    return f"test{tests.index(test) + 1}"


def _measured_rows(table: str, found: Sequence[Measured], tests: Sequence[str]) -> Iterator[Row]:
    for measure, values, contrasts, group in found:
        for name, estimate in values.items():
            yield Row(
                table, measure.name, _term(name, tests), name, group, **_of_estimate(estimate)
            )
        for contrast in contrasts:
            for estimate in contrast.estimates:
                fields = _of_estimate(estimate)
                test = contrast.test if contrast.is_tested(estimate) else None
                if test:
                    fields |= _of_test(test)
                fields["note"] = joined(contrast.note(estimate), _on_error_df(test))
                term = "difference" if estimate is contrast.difference else "ratio"
                yield Row(table, measure.name, term, contrast.label(estimate), group, **fields)


def _joint_rows(table: str, term: str, found: Sequence[JointTest]) -> Iterator[Row]:
    for measures, tests, test in found:
        yield Row(table, measures_title(measures), term, " and ".join(tests), **_of_test(test))


def _of_term(term: Coefficient) -> dict[str, Any]:
    return _of_estimate(term.estimate) | _of_test(term.test)


def _odds_rows(odds: OddsRatio) -> Iterator[Row]:
    name, label = odds.measure.name, " / ".join(odds.tests)
    ratio = _of_estimate(odds.ratio) | _of_test(odds.log.test)
    yield Row("adjusted", name, "odds ratio", label, **ratio)
    yield Row("adjusted", name, "log odds ratio", label, **_of_term(odds.log))
    for term in odds.interactions:
        yield Row("adjusted", name, "interaction", label, term.name, **_of_term(term))
