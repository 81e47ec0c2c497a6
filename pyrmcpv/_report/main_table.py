"""Table 1, as journals print it: the usual measures of each test, and their differences."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .._analysis.findings import Contrast, Estimate, Findings, Measured
from .._common.format import in_words, percent
from .._inference.measures import ENDPOINTS
from .document import Block, Lines, Table, lines_of
from .numbers import BLANK, ci, decimals, fraction, on_two_lines, printed, with_interval
from .tables import note, notes_on, on_marks, p_with_mark, without_fraction

_OWN = "*"


def usual_measures(findings: Findings) -> list[Measured]:
    """The usual measures that the design can estimate, in their usual order."""
    tables = findings.tables
    found = {measured.measure: measured for measured in (*tables.accuracy, *tables.overall)}
    return [found[measure] for measure in ENDPOINTS.values() if measure in found]


def main_tables(findings: Findings) -> Iterator[Block]:
    """With three or more tests it is turned round, and the differences have their own table."""
    found, prevalence = usual_measures(findings), findings.options.prevalence
    title = f"Diagnostic accuracy against {findings.study.disease}"
    if prevalence:
        title += f", at a prevalence of {percent(prevalence)}"
    if findings.extras.has_endpoints:  # the two-sided comparisons are left to the supplement
        found = [measured._replace(contrasts=[]) for measured in found]
    if not findings.analysis.has_several_tests:
        yield Table(title, _by_measure(findings, found))
        yield from note(*_on_values(findings, found), *_on_differences(findings, found))
    else:
        yield Table(title, _by_test(findings, found))
        yield from note(*_on_values(findings, found))
        if found[0].contrasts:
            yield from differences_table(findings, findings.tables.overall)
    for text in dict.fromkeys(
        text for measured in found for text in notes_on(measured, ratios=False)
    ):
        yield from note(text)


def differences_table(findings: Findings, found: Sequence[Measured]) -> Iterator[Block]:
    """A line for each pair of tests."""
    if not found:
        return
    header = ["Comparison"]
    for measured in found:
        header += [f"{_name(findings, measured)} ({ci(findings.extras.level)})", "p"]
    lines = [header]
    for i, part in enumerate(findings.parts):
        line = [" vs ".join(part.study.tests)]
        for measured in found:
            line += _difference(findings, measured, measured.contrasts[i])
        lines.append(line)
    words = in_words([measured.measure.word for measured in found])
    yield Table(f"Differences in {words}", lines)
    yield from note(*_on_differences(findings, found))


def _name(findings: Findings, measured: Measured) -> str:
    is_marked = measured.measure in findings.analysis.measures and measured.contrasts
    return measured.measure.name + _OWN if is_marked else measured.measure.name


def _by_measure(findings: Findings, found: Sequence[Measured]) -> list[list[str]]:
    tests, level = findings.study.tests, ci(findings.extras.level)
    lines = [["Measure", *tests]]
    if found[0].contrasts:
        lines[0] += [f"Difference ({level})", "p"]
    for measured in found:
        digits, line = decimals(findings, measured.values.values()), [_name(findings, measured)]
        for value in measured.values.values():
            line.append(Lines(fraction(value), with_interval(value, digits)))
        for contrast in measured.contrasts:
            line += _difference(findings, measured, contrast)
        lines.append(line)
    return lines


def _by_test(findings: Findings, found: Sequence[Measured]) -> list[list[str]]:
    lines = [["Test", *(_name(findings, measured) for measured in found)]]
    for test in findings.study.tests:
        cells = [_narrow(m.values.get(test), decimals(findings, m.values.values())) for m in found]
        lines.append([test, *cells])
    return lines


def _narrow(estimate: Estimate | None, digits: int) -> str:
    if estimate is None or printed(estimate, digits).value == BLANK:
        return BLANK
    return Lines(fraction(estimate), *lines_of(on_two_lines(estimate, digits)))


def _difference(findings: Findings, measured: Measured, contrast: Contrast) -> list[str]:
    assert contrast.difference is not None
    write = on_two_lines if findings.parts else with_interval
    difference = write(contrast.difference, decimals(findings, measured.values.values()))
    return [difference, p_with_mark(findings, contrast.test)]


def _on_values(findings: Findings, found: Sequence[Measured]) -> list[str]:
    sentences = [f"Each cell has n/N, and the percentage with its {ci(findings.extras.level)}."]
    if findings.analysis.has_several_tests and found[0].contrasts:
        sentences.append(f"{_OWN} The study's own measures.")
    if prevalence := findings.tables.prevalence:
        digits = decimals(findings, [prevalence])
        sentences.append(f"The prevalence is {with_interval(prevalence, digits)}.")
    sentences += [each.text for each in findings.notices if each.code == "errors-include-missing"]
    design = findings.analysis.design
    if any(design.is_distorted(measured.measure, *measured.values) for measured in found):
        sentences.append("So the PPV and the NPV are not true predictive values.")
    return sentences + without_fraction(found)


def _on_differences(findings: Findings, found: Sequence[Measured]) -> list[str]:
    analysis, tests = findings.analysis, findings.study.tests
    if not found[0].contrasts:
        return []
    first, second = ("the first test", "the second") if analysis.has_several_tests else tests
    sentences = [f"Differences are {first} minus {second}, in percentage points."]
    own = [measured for measured in found if measured.measure in analysis.measures]
    if own and analysis.is_adjusted:
        method = findings.options.adjust.capitalize()
        sentences.append(f"{_OWN} The study's own measures, with adjusted p-values ({method}).")
    elif own:
        sentences.append(f"{_OWN} What the study is about.")
    if len(own) < len(found):
        which = "The other" if own else "These"
        sentences.append(f"{which} p-values are secondary, and are not adjusted.")
    return sentences + on_marks(c.test for measured in found for c in measured.contrasts)
