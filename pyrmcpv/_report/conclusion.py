"""The answer, in words. Every verdict in it was decided in `_analysis`."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

from .._analysis.findings import Findings
from .._analysis.rows import DISAGREE, NOT_SHOWN, SHOWN, UNCONFIRMED, Row
from .._format import in_words, p_clause, percent
from .numbers import decimals, level_of, parts, points

_KINDS = {"PPV": "positive", "NPV": "negative"}
_MOST_LISTED = 12  # findings among three or more tests; the table has them all


def conclusion(findings: Findings) -> list[str]:
    """Its paragraphs."""
    overall = findings.table("global")[0]
    paragraphs = [_global(findings, overall)]
    tested = [(pair, row) for pair in findings.pairs for row in pair.table("overall") if row.test]
    found = [(pair, row) for pair, row in tested if row.verdict != NOT_SHOWN]
    if not findings.parts:
        if findings.study.screen_positive and overall.verdict == tested[0][1].verdict:
            paragraphs = []  # the global test is the individual one
        paragraphs += [_individual(pair, row) for pair, row in tested]
    else:
        paragraphs += [_range(findings)]
        paragraphs += [_individual(pair, row, named=True) for pair, row in found[:_MOST_LISTED]]
        shown = sum(row.verdict == SHOWN for _, row in found)
        adjusted = "with no" if findings.options.adjust == "none" else "after"
        paragraphs.append(
            f"Of the {len(tested)} comparisons of pairs, {shown or 'none'} "
            f"{'shows' if shown < 2 else 'show'} a difference {adjusted} adjustment for their "
            f"number.{' The tables have them all.' * (len(found) > _MOST_LISTED)}"
        )
    if overall.verdict == SHOWN and not found:
        paragraphs.append(
            "The global test finds a difference that no individual test confirms. It judges the "
            "differences together, with their correlation, so it can show that the tests differ "
            "without showing in which value. Claim no difference in any one value."
        )
    paragraphs += [text for pair in findings.pairs for text in _one_sided(pair)]
    if findings.warnings or findings.study._provenance.doubts:
        paragraphs[0] += " Read the warnings before relying on this."
    return [*paragraphs, *_misfit(findings), *findings.remarks]


def _global(findings: Findings, row: Row) -> str:
    options, study = findings.options, findings.study
    values = "positive predictive values" if study.screen_positive else "predictive values"
    subject = f"the {values} of {in_words(study.tests)}"
    test = f"({p_clause(row.pvalue or 0)}, alpha = {options.alpha:g})"
    text = {
        SHOWN: f"{subject} differ significantly {test}.",
        NOT_SHOWN: f"{subject} do not differ significantly {test}. That does not show that they "
        "are equal.",
        UNCONFIRMED: f"a difference in {subject} is unconfirmed: the global test rejects {test}, "
        "but a second test does not bear it out.",
    }[row.verdict or ""]
    if options.prevalence:
        text = f"at a prevalence of {percent(options.prevalence)}, {text}"
    return text[0].upper() + text[1:]


def _range(findings: Findings) -> str:
    sentences = []
    values = [row for row in findings.table("overall") if row.is_value]
    for measure, group in groupby(values, lambda row: row.measure):
        rows = sorted(group, key=lambda row: row.estimate or 0)
        ends = []
        for row in (rows[0], rows[-1]):
            estimate, lower, upper = parts(row, decimals(rows))
            ends.append(f"{estimate}% ({level_of(row)} {lower} to {upper}) for {row.label}")
        sentences.append(f"The {measure} ranges from {ends[0]} to {ends[1]}.")
    return " ".join(sentences)


def _individual(pair: Findings, test: Row, *, named: bool = False) -> str:
    rows = [row for row in pair.table("overall") if row.measure == test.measure]
    first, second, difference = rows[:3]
    kind, digits, alpha = _KINDS[test.measure], decimals(rows[:2]), pair.options.alpha
    higher, other = pair.study.tests[:: -1 if (difference.estimate or 0) < 0 else 1]
    verdict = {
        SHOWN: f"{higher} has a higher {kind} predictive value than {other}."
        if named
        else f"{higher} has the higher {kind} predictive value.",
        UNCONFIRMED: f"A difference in {kind} predictive value is unconfirmed: one test finds it, "
        "and a second does not.",
        NOT_SHOWN: f"The {kind} predictive values do not differ significantly.",
    }[test.verdict or ""]
    estimate, lower, upper = parts(difference, digits)
    adjusted = "adjusted " * pair.pair.is_adjusted
    order = f" ({first.label} minus {second.label})" * estimate.startswith("-")
    text = (
        f"{verdict} The {test.measure} is {parts(first, digits)[0]}% for {first.label} and "
        f"{parts(second, digits)[0]}% for {second.label}, a difference{order} of {estimate} "
        f"percentage points ({level_of(difference)} {lower} to {upper}; {adjusted}"
        f"{p_clause(test.adjusted_pvalue or 0)})."
    )
    if DISAGREE in (difference.note or ""):
        text += f" {DISAGREE}, because they come from different methods."
    elif test.verdict == NOT_SHOWN and (test.adjusted_pvalue or 0) < alpha:
        text += " That p-value counts only when the global test rejects."
    elif test.verdict == NOT_SHOWN and len(pair.pair.measures) == 1 and not named:
        text += " That does not show that they are equal."
    elif test.verdict == NOT_SHOWN and (difference.lower or 0) * (difference.upper or 0) > 0:
        text += " The interval excludes 0, but it makes no allowance for the other comparisons."
    return text


def _one_sided(pair: Findings) -> Iterator[str]:
    """A paragraph for each prevalence."""
    margin, options = pair.extras.margin, pair.options
    better, other = pair.study.tests[:: 1 if pair.extras.greater else -1]
    claim = f"non-inferior to {other}" if margin else f"higher than {other}"
    groups = [list(rows) for _, rows in groupby(pair.table("one-sided"), lambda row: row.pattern)]
    prevalences = [options.prevalence, pair.extras.prevalence]
    for rows, prevalence in zip(groups, prevalences, strict=False):
        setting = [f"a margin of {points(margin)}"] if margin else []
        if prevalence or len(groups) > 1:
            own = "the study's own prevalence"
            setting.append(f"a prevalence of {percent(prevalence)}" if prevalence else own)
        setting.append(f"an unadjusted one-sided alpha of {options.alpha:g}")
        sentences = []
        for row in rows:
            estimate, lower, upper = parts(row, decimals([row]))
            verb = "is shown" if row.verdict == SHOWN else "is not shown"
            doubt = "; the z test alone rejects, unconfirmed" * (row.verdict == UNCONFIRMED)
            sentences.append(
                f"{verb} to be {claim} in {row.measure} (difference {estimate} percentage points, "
                f"{level_of(row)} {lower} to {upper}{doubt})."
            )
        text = f"At {in_words(setting)}, {better} {' It '.join(sentences)}"
        if margin and len(rows) == 2:
            text += " " + _both(pair, rows, better, headline=rows is groups[0])
        yield text


def _both(pair: Findings, rows: list[Row], better: str, *, headline: bool) -> str:
    if any(row.verdict != SHOWN for row in rows):
        return f"So {better} is not shown to be non-inferior in both predictive values."
    text = f"So {better} is non-inferior in both predictive values"
    if not headline:
        return f"{text}."
    ahead = [
        (row.measure, test.confirmed)
        for row, test in zip(rows, pair.pair.tests, strict=True)
        if (test.difference > 0) == pair.extras.greater
    ]
    if superior := [measure for measure, confirmed in ahead if confirmed]:
        return f"{text} and superior in {in_words(superior)}."
    return f"{text}, but is not shown to be superior in either."


def _misfit(findings: Findings) -> Iterator[str]:
    rows = {row.term: row for row in findings.table("global")}
    if "fit" not in rows or rows["fit"].verdict != SHOWN:
        return
    own, check = rows["global"], rows["check"].pvalue
    harm = "its estimates and variances" if findings.options.main_effects else "its variances"
    text = (
        f"The logistic model does not fit ({p_clause(rows['fit'].pvalue or 0)}): the two tests "
        "depend on each other differently in the diseased and the healthy. The regression method "
        f"takes {harm} from that model, so they may be wrong."
    )
    if check is not None:
        agrees = (check < findings.options.alpha) == (own.verdict != NOT_SHOWN)
        text += (
            f" The global WLS test needs no model, and {'agrees' if agrees else 'does not agree'} "
            f"({p_clause(check)})."
        )
    yield f'{text} Report the "score" method, which needs none.'
