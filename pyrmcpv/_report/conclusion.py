"""The answer, in words. Every verdict in it was decided in `_analysis`."""

from __future__ import annotations

from collections.abc import Iterator

from .._analysis.cross_checks import objection
from .._analysis.endpoints import endpoints_of
from .._analysis.findings import Estimate, Findings, Measured
from .._common.format import (
    capitalised,
    counted,
    fixed,
    in_words,
    journal_p,
    names_in_words,
    percent,
)
from .._common.notices import AdjustedP, Notice, of_severity
from .._inference.hypothesis import HypothesisTest, Verdict
from .._inference.kinds import Kind
from .._inference.measures import CONDITIONAL, PREDICTIVE
from .costs import cost_paragraphs
from .document import MINUS
from .endpoints import whether_met, which_were_met
from .indeterminate import indeterminate_paragraphs
from .main_table import usual_measures
from .numbers import ci, decimals, in_points, measures_phrase, printed
from .size import analysed, left_out, planned
from .subgroups import subgroup_paragraphs

MOST_LISTED = 12  # findings among three or more tests; the tables have them all


def conclusion(findings: Findings) -> list[str]:
    """Write the paragraphs of the conclusion."""
    size = [left_out(findings), planned(findings.extras.planned_size)]
    if endpoints := endpoints_of(findings):
        opening = f"In {analysed(findings)}, {whether_met(findings, endpoints)}."
        paragraphs = [opening + _read_the_warnings(findings), *which_were_met(findings, endpoints)]
        paragraphs += [" ".join(filter(None, size)), *_beside_endpoints(findings)]
    else:
        opening = " ".join(filter(None, [f"The analysis has {analysed(findings)}.", *size]))
        first, *others = _without_endpoints(findings)
        paragraphs = [opening, first + _read_the_warnings(findings), *others]
    paragraphs += [
        *indeterminate_paragraphs(findings),
        *cost_paragraphs(findings),
        *subgroup_paragraphs(findings),
        *(worded(findings, notice) for notice in of_severity(findings.notices, "note")),
    ]
    return list(filter(None, paragraphs))


def _without_endpoints(findings: Findings) -> list[str]:
    if findings.global_test is None:
        return [_of_one(findings)]
    if findings.parts:
        return _of_several(findings, findings.global_test)
    return _of_two(findings, findings.global_test)


def _read_the_warnings(findings: Findings) -> str:
    has_any = of_severity(findings.all_notices, "warning", "caution")
    return " Read the warnings before relying on this." if has_any else ""


def worded(findings: Findings, notice: Notice) -> str:
    """The text of a notice in a report, whose p-values are rounded as journals round them."""

    def write(pvalue: float) -> str:
        text = journal_p(pvalue, findings.options.alpha)
        return f"adjusted {text}" if isinstance(pvalue, AdjustedP) else text

    return notice.worded(findings.wording, write)


def _test(measured: Measured) -> HypothesisTest:
    """The individual test of a pair's own measure."""
    assert measured.contrast.test is not None
    return measured.contrast.test


def _with_setting(findings: Findings, text: str) -> str:
    prevalence = findings.options.prevalence
    if prevalence and not set(findings.analysis.measures) <= set(CONDITIONAL):
        text = f"at a prevalence of {percent(prevalence)}, {text}"
    return capitalised(text)


def _value(estimate: Estimate, digits: int) -> str:
    value, lower, upper = printed(estimate, digits)
    if estimate.is_fixed:
        return f"{value}% (by construction)"
    return f"{value}% ({ci(estimate.level)} {lower} to {upper})"


def _of_one(findings: Findings) -> str:
    (test,), parts = findings.study.tests, []
    for measured in usual_measures(findings):
        estimate = measured.values[test]
        if estimate.is_complete or estimate.is_fixed:
            parts.append(
                f"the {measured.measure.word} is {_value(estimate, decimals(findings, [estimate]))}"
            )
    text = f"for {test}, {in_words(parts or ['no measure has an interval'])}."
    if prevalence := findings.options.prevalence:
        text = f"at a prevalence of {percent(prevalence)} and {text}"
    return capitalised(text)


def _of_two(findings: Findings, overall: HypothesisTest) -> list[str]:
    own = findings.tables.overall
    individual = [_individual(findings, measured) for measured in own]
    if len(own) > 1 or overall.verdict is not _test(own[0]).verdict:
        return [_global(findings, overall), *individual, *_global_alone(findings)]
    if findings.options.prevalence and own[0].measure not in CONDITIONAL:
        individual[0] += f" That is at a prevalence of {percent(findings.options.prevalence)}."
    return individual  # the global test is the individual one


def _of_several(findings: Findings, overall: HypothesisTest) -> list[str]:
    tested = [(pair, measured) for pair in findings.parts for measured in pair.tables.overall]
    found = [(pair, m) for pair, m in tested if _test(m).verdict is not Verdict.NOT_SHOWN]
    found.sort(key=lambda each: _test(each[1]).pvalue)
    count = _count(findings, [measured for _, measured in tested])
    if len(found) > MOST_LISTED:
        count += f" The {MOST_LISTED} strongest follow, and Table 2 has them all."
    return [
        _global(findings, overall),
        " ".join(_range(findings, measured) for measured in findings.tables.overall),
        count,
        *(_individual(pair, measured, named=True) for pair, measured in found[:MOST_LISTED]),
        *_global_alone(findings),
    ]


def _count(findings: Findings, tested: list[Measured]) -> str:
    verdicts = [_test(measured).verdict for measured in tested]
    adjusted = "with no" if findings.options.adjust == "none" else "after"
    subject = f"Of the {counted(len(tested), 'comparison')} of pairs,"
    if small := [measured for measured in tested if _test(measured).is_vetoed]:
        smallest = journal_p(min(_test(m).adjusted_pvalue for m in small), findings.options.alpha)
        return (
            f"{subject} {len(small)} would be significant {adjusted} adjustment for their number "
            f"(the smallest has {smallest}), but none counts, because the global test does not "
            "reject."
        )
    shown = verdicts.count(Verdict.SHOWN)
    text = (
        f"{subject} {shown or 'none'} {'shows' if shown < 2 else 'show'} a difference {adjusted} "
    )
    text += "adjustment for their number"
    if unconfirmed := verdicts.count(Verdict.UNCONFIRMED):
        return f"{text}, and a cross-check withholds the verdict on {unconfirmed}."
    return f"{text}."


def _beside_endpoints(findings: Findings) -> Iterator[str]:
    """A test that is non-inferior may still be better, or worse."""
    found, start = [], "In"
    for pair in findings.pairs:
        for measured in pair.tables.overall:
            if measured.contrasts and _test(measured).confirmed:
                higher, lower = _by_value(measured)
                found.append(f"{higher} has a higher {measured.measure.phrase} than {lower}")
                is_first = higher == pair.study.tests[0]
                if findings.extras.margins and is_first != findings.extras.greater:
                    start = "Yet in"
    if len(found) > MOST_LISTED:
        yield f"Of the secondary, two-sided comparisons, {len(found)} show a difference."
    elif found:
        yield f"{start} the secondary, two-sided comparisons, {'; '.join(found)}."


def _by_value(measured: Measured) -> list[str]:
    """The two tests, the one with the higher value first."""
    return sorted(measured.values, key=lambda test: -measured.values[test].value)


def _global(findings: Findings, test: HypothesisTest) -> str:
    alpha = findings.options.alpha
    tests = names_in_words(findings.study.tests)
    subject = f"the {measures_phrase(findings.analysis.measures)} of {tests}"
    statistic = f"Q = {fixed(test.statistic, 4)}, " if test.kind is Kind.REGRESSION else ""
    result = f"({statistic}{journal_p(test.pvalue, alpha)}, alpha = {alpha:g})"
    if test.verdict is Verdict.SHOWN:
        text = f"{subject} differ significantly {result}."
        if len(findings.analysis.measures) > 1 and findings.analysis.measures != PREDICTIVE:
            text = f"taken together, {text}"
    elif test.verdict is Verdict.UNCONFIRMED:
        text = (
            f"a difference in {subject} is unconfirmed: the global test rejects {result}, but "
            f"{objection(test)}."
        )
    else:
        text = f"{subject} do not differ significantly {result}. That does not show that they are "
        text += "equal."
    if findings.tables.varying:
        text = f"pooled over the subgroups, {text}"
    return _with_setting(findings, text)


def _global_alone(findings: Findings) -> Iterator[str]:
    if findings.analysis.is_global_only:
        yield (
            "The global test finds a difference that no individual test confirms. It judges the "
            "differences together, with their correlation, so it can show that the tests differ "
            "without showing in which value. Do not claim that any single value differs."
        )


def _range(findings: Findings, measured: Measured) -> str:
    values, digits = measured.values, decimals(findings, measured.values.values())
    lowest, *_, highest = sorted(values, key=lambda test: values[test].value)
    return (
        f"The {measured.measure.word} ranges from {_value(values[lowest], digits)} for {lowest} to "
        f"{_value(values[highest], digits)} for {highest}."
    )


def _individual(pair: Findings, measured: Measured, *, named: bool = False) -> str:
    contrast, alpha = measured.contrast, pair.options.alpha
    assert contrast.difference is not None
    if contrast.difference.is_fixed:
        return (
            f"The {measured.measure.word} is 100% for both tests by construction, because a test "
            "is part of the reference standard. It is not compared."
        )
    first, second = contrast.tests
    digits = decimals(pair, measured.values.values())
    values = {name: printed(value, digits).value for name, value in measured.values.items()}
    difference, lower, upper = printed(contrast.difference, digits)
    order = f" ({first} minus {second})" if difference.startswith(MINUS) else ""
    pvalue = journal_p(_test(measured).adjusted_pvalue, alpha)
    if pair.analysis.is_adjusted:
        pvalue = f"adjusted {pvalue}"
    sentences = [
        _verdict(measured, named),
        f"The {measured.measure.word} is {values[first]}% for {first} and {values[second]}% for "
        f"{second}, a difference{order} of {in_points(difference)} "
        f"({ci(contrast.difference.level)} {lower} to {upper}; {pvalue}).",
    ]
    if contrast.disagreement(contrast.difference):
        sentences.append(
            "The interval and the p-value disagree, because they come from different methods."
        )
    if _test(measured).verdict is Verdict.NOT_SHOWN:
        if _test(measured).is_vetoed:
            sentences.append("That p-value counts only when the global test rejects.")
        elif contrast.difference.excludes(0) and contrast.fails_by_adjustment:
            sentences.append(
                "The interval excludes 0, but it makes no allowance for the other comparisons."
            )
        elif pair.analysis.family == 1:
            sentences.append("That does not show that they are equal.")
    return " ".join(sentences)


def _verdict(measured: Measured, named: bool) -> str:
    measure, verdict = measured.measure, _test(measured).verdict
    if verdict is Verdict.NOT_SHOWN:
        return f"The {measure.plural} do not differ significantly."
    if verdict is Verdict.UNCONFIRMED:
        return (
            f"A difference in {measure.phrase} is unconfirmed: its test finds one, but "
            f"{objection(_test(measured))}."
        )
    higher, lower = _by_value(measured)
    if named:
        return f"{higher} has a higher {measure.phrase} than {lower}."
    return f"{higher} has the higher {measure.phrase}."
