"""The conclusion's account of what each test gives, in cases and in false positives."""

from __future__ import annotations

import math
from collections.abc import Iterator

from .._analysis.findings import Contrast, Findings, SecondaryDifference
from .._common.format import capitalised, journal_p, percent, rounded
from .._inference.measures import (
    CONDITIONAL,
    FALSE_POSITIVE_RATE,
    RELATIVE_RATES,
    TRUE_POSITIVE_RATE,
)
from .numbers import ci, decimals, printed

_MOST_LISTED = 12  # differences in sensitivity or specificity
_WHOLE_FROM = 10  # smaller expected numbers keep two digits


def cost_paragraphs(findings: Findings) -> Iterator[str]:
    sentences = [_yields(findings)]
    stated = findings.tables.secondary
    found = [each for each in stated if each.measured.measure in CONDITIONAL]
    found.sort(key=lambda each: each.test.pvalue)
    sentences += [_lower(findings, each) for each in found[:_MOST_LISTED]]
    if len(found) > _MOST_LISTED:
        sentences.append(f"The supplement has {len(found) - _MOST_LISTED} more such differences.")
    for each in stated:
        if each.contrast.measure in RELATIVE_RATES:
            sentences += _as_many(findings, each.contrast)
    yield " ".join(filter(None, sentences))


def _number(expected: float) -> str:
    return f"{int(rounded(expected, 0)):,}" if expected >= _WHOLE_FROM else f"{expected:.2g}"


def _of(expected: float, noun: str) -> str:
    number = _number(expected)
    return f"{number} {noun}" if number == "1" else f"{number} {noun}s"


def _gives(findings: Findings, cases: str, false_positives: str) -> str:
    """Say how many cases and false positives a test gives, if the design can count them."""
    sampling, parts = findings.analysis.design.sampling, []
    if sampling.counts_cases:
        parts.append(f"finds {cases}")
    if sampling.counts_false_positives:
        parts.append(f"gives {false_positives}")
    return " and ".join(parts)


def _yields(findings: Findings) -> str:
    design, yields = findings.analysis.design, findings.tables.yields
    per = next(iter(yields.values())).per
    setting = "in this study"
    if per:
        setting = f"per {per:,} {design.sampling.who}{design.units.rows.lower()}"
    if findings.options.prevalence:
        setting += f" at a prevalence of {percent(findings.options.prevalence)}"
    each = [
        f"{test} {_gives(findings, _of(y.cases, 'case'), _of(y.false_positives, 'false positive'))}"
        for test in findings.study.tests
        if (y := yields.get(test))
    ]
    return capitalised(f"{setting}, {'; '.join(each)}.")


def _lower(findings: Findings, found: SecondaryDifference) -> str:
    alpha = findings.options.alpha
    values, digits = found.measured.values, decimals(findings, found.measured.values.values())
    low, high = (
        printed(values[found.lower], digits).value,
        printed(values[found.higher], digits).value,
    )
    return (
        f"{found.lower} has a lower {found.measured.measure.word} than {found.higher}: "
        f"{low}% against {high}% (unadjusted {journal_p(found.test.pvalue, alpha)})."
    )


def _as_many(findings: Findings, contrast: Contrast) -> list[str]:
    """Put a ratio of true or of false positive rates into a sentence."""
    ratio, (first, second) = contrast.ratio, contrast.tests
    if (
        not ratio
        or not contrast.test
        or not contrast.test.is_defined
        or not math.isfinite(ratio.value)
    ):
        return []
    verb, noun = {
        TRUE_POSITIVE_RATE: ("finds", "cases"),
        FALSE_POSITIVE_RATE: ("gives", "false positives"),
    }[contrast.measure]
    value, lower, upper = printed(
        ratio._replace(scale="value"), findings.extras.decimals or 0, bound=1
    )
    limits = f"{ci(ratio.level)} {lower} to {upper}"
    return [
        f"{first} {verb} {value}% as many {noun} as {second} ({limits}; unadjusted "
        f"{journal_p(contrast.test.pvalue, findings.options.alpha)})."
    ]
