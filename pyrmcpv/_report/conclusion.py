"""The answer, in words. Every verdict in it was decided in `_analysis`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

from .._analysis.findings import Estimate, Findings, Measured, OneSided, Test, Verdict
from .._analysis.one_sided import Claim
from .._format import in_words, p_clause, percent
from .._inference.measures import NPV
from .numbers import ci, decimals, points, printed

_MOST_LISTED = 12  # findings among three or more tests; the table has them all


def conclusion(findings: Findings) -> list[str]:
    """Its paragraphs."""
    paragraphs = _of_several(findings) if findings.parts else _of_two(findings)
    verdicts = [_test(m).verdict for pair in findings.pairs for m in pair.tables.overall]
    if findings.global_test.verdict is Verdict.SHOWN and set(verdicts) == {Verdict.NOT_SHOWN}:
        paragraphs.append(
            "The global test finds a difference that no individual test confirms. It judges the "
            "differences together, with their correlation, so it can show that the tests differ "
            "without showing in which value. Claim no difference in any one value."
        )
    paragraphs += [text for pair in findings.pairs for text in _one_sided(pair)]
    if findings.doubts or findings.study._provenance.doubts:
        paragraphs[0] += " Read the warnings before relying on this."
    return [*paragraphs, *_misfit(findings), *findings.remarks]


def _test(measured: Measured) -> Test:
    """The individual test of a pair's own measure."""
    (contrast,) = measured.contrasts
    assert isinstance(contrast.test, Test)
    return contrast.test


def _of_two(findings: Findings) -> list[str]:
    overall = findings.tables.overall
    individual = [_individual(findings, measured) for measured in overall]
    if len(overall) == 1 and findings.global_test.verdict is _test(overall[0]).verdict:
        return individual  # the global test is the individual one
    return [_global(findings), *individual]


def _of_several(findings: Findings) -> list[str]:
    tested = [(pair, measured) for pair in findings.parts for measured in pair.tables.overall]
    found = [(pair, m) for pair, m in tested if _test(m).verdict is not Verdict.NOT_SHOWN]
    shown = sum(_test(measured).verdict is Verdict.SHOWN for _, measured in found)
    adjusted = "with no" if findings.options.adjust == "none" else "after"
    count = (
        f"Of the {len(tested)} comparisons of pairs, {shown or 'none'} "
        f"{'shows' if shown < 2 else 'show'} a difference {adjusted} adjustment for their number."
    )
    if len(found) > _MOST_LISTED:
        count += " The tables have them all."
    listed = [_individual(pair, measured, named=True) for pair, measured in found[:_MOST_LISTED]]
    return [_global(findings), " ".join(map(_range, findings.tables.overall)), *listed, count]


def _global(findings: Findings) -> str:
    options, test = findings.options, findings.global_test
    values = "predictive values"
    if NPV not in findings.analysis.measures:
        values = "positive predictive values"
    subject = f"the {values} of {in_words(findings.study.tests)}"
    result = f"({p_clause(test.pvalue)}, alpha = {options.alpha:g})"
    if test.verdict is Verdict.SHOWN:
        text = f"{subject} differ significantly {result}."
    elif test.verdict is Verdict.UNCONFIRMED:
        text = (
            f"a difference in {subject} is unconfirmed: the global test rejects {result}, but a "
            "second test does not bear it out."
        )
    else:
        text = f"{subject} do not differ significantly {result}. That does not show that they are "
        text += "equal."
    if options.prevalence:
        text = f"at a prevalence of {percent(options.prevalence)}, {text}"
    return text[0].upper() + text[1:]


def _range(measured: Measured) -> str:
    lowest, *_, highest = sorted(measured.values, key=lambda test: measured.values[test].value)
    digits = decimals(measured.values.values())

    def end(test: str) -> str:
        estimate = measured.values[test]
        value, lower, upper = printed(estimate, digits)
        return f"{value}% ({ci(estimate.level)} {lower} to {upper}) for {test}"

    return f"The {measured.measure.name} ranges from {end(lowest)} to {end(highest)}."


def _individual(pair: Findings, measured: Measured, *, named: bool = False) -> str:
    (contrast,), test = measured.contrasts, _test(measured)
    assert contrast.difference is not None
    assert test.adjusted_pvalue is not None
    first, second = contrast.tests
    digits = decimals(measured.values.values())
    values = {name: printed(value, digits).value for name, value in measured.values.items()}
    difference, lower, upper = printed(contrast.difference, digits)
    order = f" ({first} minus {second})" if difference.startswith("-") else ""
    pvalue = p_clause(test.adjusted_pvalue)
    if pair.analysis.is_adjusted:
        pvalue = f"adjusted {pvalue}"
    sentences = [
        _verdict(measured, contrast.difference, named),
        f"The {measured.measure.name} is {values[first]}% for {first} and {values[second]}% for "
        f"{second}, a difference{order} of {difference} percentage points "
        f"({ci(contrast.difference.level)} {lower} to {upper}; {pvalue}).",
    ]
    if contrast.disagreement(contrast.difference):
        sentences.append(
            "The interval and the p-value disagree, because they come from different methods."
        )
    elif test.verdict is Verdict.NOT_SHOWN:
        if test.adjusted_pvalue < pair.options.alpha:
            sentences.append("That p-value counts only when the global test rejects.")
        elif len(pair.analysis.measures) == 1:
            sentences.append("That does not show that they are equal.")
        elif contrast.difference.excludes(0):
            sentences.append(
                "The interval excludes 0, but it makes no allowance for the other comparisons."
            )
    return " ".join(sentences)


def _verdict(measured: Measured, difference: Estimate, named: bool) -> str:
    phrase, verdict = measured.measure.phrase, _test(measured).verdict
    if verdict is Verdict.NOT_SHOWN:
        return f"The {phrase}s do not differ significantly."
    if verdict is Verdict.UNCONFIRMED:
        return f"A difference in {phrase} is unconfirmed: one test finds it, and a second does not."
    higher, lower = measured.values
    if difference.value < 0:
        higher, lower = lower, higher
    if named:
        return f"{higher} has a higher {phrase} than {lower}."
    return f"{higher} has the higher {phrase}."


def _one_sided(pair: Findings) -> Iterator[str]:
    """A paragraph for each prevalence."""
    if pair.extras.margin is None:
        return
    claim = Claim.of(pair.study.tests, pair.extras.margin, pair.extras.greater)
    groups = [list(found) for _, found in groupby(pair.tables.one_sided, lambda f: f.prevalence)]
    for found in groups:
        setting = [f"a margin of {points(claim.margin)}"] if claim.margin else []
        if prevalence := found[0].prevalence:
            setting.append(f"a prevalence of {percent(prevalence)}")
        elif len(groups) > 1:
            setting.append("the study's own prevalence")
        setting.append(f"an unadjusted one-sided alpha of {pair.options.alpha:g}")
        claims = " It ".join(_claimed(claim, finding) for finding in found)
        text = f"At {in_words(setting)}, {claim.better} {claims}"
        if claim.margin and len(found) == 2:
            text += " " + _both(pair, claim, found, headline=found is groups[0])
        yield text


def _claimed(claim: Claim, finding: OneSided) -> str:
    what = f"non-inferior to {claim.other}" if claim.margin else f"higher than {claim.other}"
    verb = "is shown" if finding.verdict is Verdict.SHOWN else "is not shown"
    value, lower, upper = printed(finding.difference, decimals([finding.difference]))
    numbers = (
        f"difference {value} percentage points, {ci(finding.difference.level)} {lower} to {upper}"
    )
    if finding.verdict is Verdict.UNCONFIRMED:
        numbers += "; the z test alone rejects, unconfirmed"
    return f"{verb} to be {what} in {finding.measure.name} ({numbers})."


def _both(pair: Findings, claim: Claim, found: Sequence[OneSided], *, headline: bool) -> str:
    if any(finding.verdict is not Verdict.SHOWN for finding in found):
        return f"So {claim.better} is not shown to be non-inferior in both predictive values."
    text = f"So {claim.better} is non-inferior in both predictive values"
    if not headline:
        return f"{text}."
    tests = pair.analysis.individual_tests(pair.analysis.pair)
    superior = [
        m.name for m, t in tests.items() if t.confirmed and (t.difference > 0) == claim.greater
    ]
    if superior:
        return f"{text} and superior in {in_words(superior)}."
    return f"{text}, but is not shown to be superior in either."


def _misfit(findings: Findings) -> Iterator[str]:
    checks = findings.tables.model_checks
    if not checks or not isinstance(checks.fit, Test) or checks.fit.verdict is not Verdict.SHOWN:
        return
    harm = "its estimates and variances" if findings.options.main_effects else "its variances"
    text = (
        f"The logistic model does not fit ({p_clause(checks.fit.pvalue)}): the two tests depend "
        "on each other differently in the diseased and the healthy. The regression method takes "
        f"{harm} from that model, so they may be wrong."
    )
    if isinstance(checks.wls, Test):
        alpha = findings.options.alpha
        agrees = (checks.wls.pvalue < alpha) == (findings.global_test.pvalue < alpha)
        text += (
            f" The global WLS test needs no model, and {'agrees' if agrees else 'does not agree'} "
            f"({p_clause(checks.wls.pvalue)})."
        )
    yield f'{text} Report the "score" method, which needs none.'
