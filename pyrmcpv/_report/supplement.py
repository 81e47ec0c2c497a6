"""The tables at the end of a report, for whoever wants to check it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

from .._analysis.findings import Findings, Measured
from .._analysis.gather import MAX_PATTERNS_SHOWN
from .._common.format import in_words, percent
from .._counts.covariates import covariate_names, subgroup_name
from .._inference.hypothesis import HypothesisTest
from .._inference.measures import ENDPOINTS, LIKELIHOOD_RATIOS
from .cross_tables import further_counts
from .document import Block, Heading
from .groups import Group, GroupTable
from .main_table import differences_table, usual_measures
from .numbers import ci, decimals, measures_title, on_two_lines, share, signed, with_interval
from .tables import (
    IN_FRAMES,
    MOST_PAIRS,
    TestLine,
    degrees_of_freedom,
    note,
    on_marks,
    p_cell,
    p_with_mark,
    reasons,
    statistic,
    table_of_tests,
    tidy_table,
)
from .usual_names import kind_of_test


def supplement(findings: Findings) -> Iterator[Block]:
    blocks = [
        *_joint_tests(findings),
        *_likelihood_ratios(findings),
        *_comparisons(findings),
        *_at_prevalence(findings),
        *_by_covariates(findings),
        *_readers(findings),
        *_models(findings),
        *further_counts(findings),
    ]
    if blocks:
        yield Heading("Supplement")
        yield from blocks


def _tests(
    findings: Findings, title: str, lines: Sequence[TestLine], heading: str = ""
) -> list[Block]:
    return table_of_tests(findings, title, lines, heading) + note(*reasons(lines))


def _joint_tests(findings: Findings) -> Iterator[Block]:
    """Every test that has more than one difference in it."""
    analysis, tables, lines = findings.analysis, findings.tables, []
    if findings.global_test and (analysis.family > 1 or findings.parts):
        lines.append(TestLine(f"Global: {measures_title(analysis.measures)}", findings.global_test))
    if checks := tables.model_checks:
        lines.append(TestLine("Global, model-free check", checks.wls))
        lines.append(TestLine("Logistic model's fit", checks.fit))
    same = []  # the joint tests that are the global one again
    if len(findings.pairs) <= MOST_PAIRS:
        for measures, tests, test in tables.joint_accuracy:
            name = signed(measures_title(measures))
            if findings.parts or not lines or not _is_same(test, lines[0].test):
                lines.append(TestLine(name, test, _pair(findings, tests)))
            elif tuple(measures) != analysis.measures:
                same.append(signed(" with ".join(measure.word for measure in measures)))
        for measure, tests, test in tables.homogeneity:
            name = f"Homogeneity of the difference in {measure.word}"
            lines.append(TestLine(name, test, _pair(findings, tests)))
    yield from _tests(findings, "Global and joint tests", lines)
    if same:
        yield from note(f"The first line is also the joint test of {', and of '.join(same)}.")
    if lines and findings.options.method == "exact":
        yield from note("Only the global test is exact.")


def _is_same(one: HypothesisTest, other: HypothesisTest) -> bool:
    return one.kind is other.kind and math.isclose(one.statistic, other.statistic, rel_tol=1e-7)


def _pair(findings: Findings, tests: Sequence[str]) -> str:
    return " vs ".join(tests) if findings.analysis.has_several_tests else ""


def _likelihood_ratios(findings: Findings) -> Iterator[Block]:
    found = [each for each in findings.tables.accuracy if each.measure in LIKELIHOOD_RATIOS]
    if not found:
        return
    level = ci(findings.extras.level)
    lines = [["Test", *(f"{signed(each.measure.name)} ({level})" for each in found)]]
    for test in found[0].values:
        lines.append([test, *(with_interval(each.values[test], 0) for each in found)])
    yield from tidy_table("Likelihood ratios", lines, 1)
    yield from note(*(value.note for each in found for value in each.values.values()))


def _comparisons(findings: Findings) -> Iterator[Block]:
    """It leaves out the differences and the adjusted p-values that the main tables have."""
    usual, own = usual_measures(findings), findings.analysis.measures
    has_endpoints = findings.extras.has_endpoints
    unshown = [m for m in usual if has_endpoints or (findings.parts and m.measure not in own)]
    if len(findings.pairs) > MOST_PAIRS:
        yield from differences_table(findings, unshown)
        yield from note(f"Each pair's ratios, test statistics and joint tests {IN_FRAMES}.")
        return
    found = usual + [m for m in findings.tables.accuracy if m.measure not in ENDPOINTS.values()]
    level, alpha = ci(findings.extras.level), findings.options.alpha
    lines = [["Measure", "Tests", f"Difference ({level})", f"Ratio ({level})"]]
    lines[0] += ["Statistic", "df", "p", "Adjusted p", "Exact p"]
    write = on_two_lines if unshown else with_interval
    for measured in found:
        digits = decimals(findings, measured.values.values())
        for _, tests, difference, ratio, test, *_ in measured.contrasts:
            line = [signed(measured.measure.name), _pair(findings, tests)]
            line.append(write(difference, digits) if difference and measured in unshown else "")
            line += [write(ratio, digits) if ratio else "", statistic(test)]
            unadjusted = adjusted = exact = ""
            if test and test.is_defined:
                unadjusted, exact = p_cell(test.pvalue, alpha), p_cell(test.exact_pvalue, alpha)
                if has_endpoints and findings.analysis.is_adjusted and measured.measure in own:
                    adjusted = p_with_mark(findings, test)
            lines.append([*line, degrees_of_freedom(test), unadjusted, adjusted, exact])
    if len(lines) > 1:
        title = "Two-sided comparisons" if unshown else "Ratios and test statistics"
        yield from tidy_table(title, lines, 2)
        yield from note(*_on_comparisons(findings, found, has_differences=bool(unshown)))


def _on_comparisons(
    findings: Findings, found: Sequence[Measured], *, has_differences: bool
) -> Iterator[str | None]:
    first, second = ("the first test", "the second") if findings.parts else findings.study.tests
    if has_differences:
        yield f"Differences are {first} minus {second}, in percentage points."
    yield f"Ratios are {first} over {second}. The column p is not adjusted."
    by_kind: dict[str, dict[str, None]] = {}
    contrasts = [contrast for measured in found for contrast in measured.contrasts]
    for contrast in contrasts:
        if contrast.test and (kind := kind_of_test(findings, contrast.measure, contrast.test)):
            by_kind.setdefault(kind.value, {})[signed(contrast.measure.name)] = None
    tests = [f"{kind} ({', '.join(measures)})" for kind, measures in by_kind.items()]
    yield f"Statistics: {'; '.join(tests if len(tests) > 1 else by_kind)}."
    if findings.extras.has_endpoints and findings.analysis.is_adjusted:
        yield from on_marks(c.test for c in contrasts if c.measure in findings.analysis.measures)
    for contrast in contrasts:
        shown = contrast.estimates if has_differences else filter(None, [contrast.ratio])
        yield from map(contrast.note, shown)


def _at_prevalence(findings: Findings) -> Iterator[Block]:
    if (prevalence := findings.extras.prevalence) is None:
        return
    found = findings.tables.at_prevalence
    measures = [measured.measure for measured in found]
    title = f"{measures_title(measures)} at a prevalence of {percent(prevalence)}"
    table = GroupTable(findings, title, [], measures)
    table.add(Group([], found))
    yield from table.blocks()


def _by_covariates(findings: Findings) -> Iterator[Block]:
    tables, study = findings.tables, findings.study
    if not tables.by_pattern:
        if tables.homogeneity:
            yield from note(f"The values in the over {MAX_PATTERNS_SHOWN} subgroups {IN_FRAMES}.")
        return
    names = [name for name in covariate_names(study) if name not in study.continuous]
    title = f"{measures_title(findings.analysis.measures)} by {in_words(names)}"
    table = GroupTable(findings, title, ["Subgroup"], findings.analysis.measures)
    for label, found in groupby(tables.by_pattern, lambda measured: str(measured.group)):
        table.add(Group([subgroup_name(study, label)], list(found)))
    yield from table.blocks()


def _readers(findings: Findings) -> Iterator[Block]:
    found = findings.tables.by_reader
    readers = list(dict.fromkeys(each.reader for each in found))
    if len(readers) > MAX_PATTERNS_SHOWN:
        yield from note(f"The values of each of the {len(readers)} readers {IN_FRAMES}.")
        return
    lines: dict[tuple[str, str], list[str]] = {}
    for each in sorted(found, key=lambda each: readers.index(each.reader)):
        value = share(findings, each.value)
        counts = f"{each.counts.numerator}/{each.counts.n} " if each.counts else ""
        lines.setdefault((each.reader, each.name), []).append(counts + value)
    header = ["Reader", "Test", *dict.fromkeys(each.measure.name for each in found)]
    body = [[*key, *cells] for key, cells in lines.items()]
    yield from tidy_table("Each reader's own values", [header, *body], 2)


def _models(findings: Findings) -> Iterator[Block]:
    tables = findings.tables
    if tables.adjusted:
        lines = [
            TestLine(odds.measure.name, odds.log.test, " / ".join(odds.tests), estimate=odds.ratio)
            for odds in tables.adjusted
        ]
        covariates = in_words(covariate_names(findings.study))
        title = f"Odds of a correct result, adjusted for {covariates}"
        yield from _tests(findings, title, lines, "Odds ratio")
    lines = [
        TestLine(subgroup_name(findings.study, term.name), term.test, estimate=term.estimate)
        for term in tables.coefficients
    ]
    yield from _tests(findings, "The logistic model", lines, "Log odds")
