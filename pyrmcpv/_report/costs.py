"""The conclusion's account of what choosing one test costs, in cases and in false positives."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from .._analysis.findings import Contrast, Findings, Measured, Test, Verdict
from .._common.format import capitalised, journal_p, percent
from .._inference.measures import (
    CONDITIONAL,
    FALSE_POSITIVE_RATE,
    RELATIVE_RATES,
    TRUE_POSITIVE_RATE,
    Measure,
)
from .numbers import ci, decimals, printed

_MOST_LISTED = 12  # differences in sensitivity or specificity
_WHOLE_FROM = 10  # smaller expected numbers keep two digits


class Difference(NamedTuple):
    """A significant one, in a measure that the study is not about."""

    measured: Measured
    worse: str
    better: str
    pvalue: float

    @property
    def measure(self) -> Measure:
        return self.measured.measure


def secondary_differences(pair: Findings, pairs: int = 1) -> Iterator[Difference]:
    """In sensitivity or specificity, allowing for this number of `pairs`."""
    for measured in pair.tables.accuracy:
        if measured.measure not in CONDITIONAL or measured.measure in pair.analysis.measures:
            continue
        for contrast in measured.contrasts:
            if isinstance(contrast.test, Test) and _is_significant(pair, contrast, pairs):
                worse, better = sorted(contrast.tests, key=lambda t: measured.values[t].value)
                yield Difference(measured, worse, better, contrast.test.pvalue)


def _is_significant(pair: Findings, contrast: Contrast, pairs: int) -> bool:
    test = contrast.test
    if not isinstance(test, Test) or test.verdict is Verdict.UNCONFIRMED:
        return False
    return test.pvalue * pairs < pair.options.alpha


def cost_paragraphs(findings: Findings) -> Iterator[str]:
    sentences = [_yields(findings)]
    if len(findings.study.tests) == 2:
        sentences.append(_choice(findings))
    pairs, alpha = len(findings.pairs), findings.options.alpha
    found = [each for pair in findings.pairs for each in secondary_differences(pair, pairs)]
    found.sort(key=lambda each: each.pvalue)
    sentences += [_lower(each, alpha) for each in found[:_MOST_LISTED]]
    if len(found) > _MOST_LISTED:
        sentences.append(f"The supplement has {len(found) - _MOST_LISTED} more such differences.")
    for pair in findings.pairs:
        for measured in pair.tables.accuracy:
            if measured.measure in RELATIVE_RATES:
                (contrast,) = measured.contrasts
                if pairs == 1 or _is_significant(pair, contrast, pairs):
                    sentences += _as_many(contrast, alpha)
    yield " ".join(filter(None, sentences))


def _number(expected: float) -> str:
    return f"{expected:,.0f}" if expected >= _WHOLE_FROM else f"{expected:.2g}"


def _of(expected: float, noun: str, more: str = "") -> str:
    number = _number(expected)
    return " ".join(filter(None, [number, more, noun if number == "1" else f"{noun}s"]))


def _gives(findings: Findings, cases: str, false_positives: str) -> str:
    """Whichever of the two the design can count."""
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


def _choice(findings: Findings) -> str:
    first, second = findings.study.tests
    own, other = findings.tables.yields[first], findings.tables.yields[second]

    def change(difference: float, noun: str) -> str:
        if abs(difference) < 1e-9:
            return f"as many {noun}s"
        return _of(abs(difference), noun, "more" if difference > 0 else "fewer")

    cases = change(own.cases - other.cases, "case")
    false_positives = change(own.false_positives - other.false_positives, "false positive")
    return f"So choosing {first} over {second} {_gives(findings, cases, false_positives)}."


def _lower(found: Difference, alpha: float) -> str:
    values, digits = found.measured.values, decimals(found.measured.values.values())
    low, high = (
        printed(values[found.worse], digits).value,
        printed(values[found.better], digits).value,
    )
    return (
        f"{found.worse} has a lower {found.measure.word} than {found.better}: {low}% against "
        f"{high}% (unadjusted {journal_p(found.pvalue, alpha)})."
    )


def _as_many(contrast: Contrast, alpha: float) -> list[str]:
    """From a ratio of positive rates."""
    ratio, (first, second) = contrast.ratio, contrast.tests
    if not ratio or not isinstance(contrast.test, Test) or not ratio.value < float("inf"):
        return []
    verb, noun = {
        TRUE_POSITIVE_RATE: ("finds", "cases"),
        FALSE_POSITIVE_RATE: ("gives", "false positives"),
    }[contrast.measure]
    value, lower, upper = printed(ratio._replace(scale="value"), 0)
    limits = f"{ci(ratio.level)} {lower} to {upper}"
    return [
        f"{first} {verb} {value}% as many {noun} as {second} ({limits}; unadjusted "
        f"{journal_p(contrast.test.pvalue, alpha)})."
    ]
