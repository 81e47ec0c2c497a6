"""The conclusion's paragraphs on non-inferiority, on one-sided tests and on goals."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

from .._analysis.findings import AgainstGoal, Findings, OneSided
from .._analysis.one_sided import Claim
from .._common.format import in_words, journal_p, percent
from .._inference.hypothesis import HypothesisTest, Verdict
from .._inference.measures import CONDITIONAL, PREDICTIVE, Measure
from .numbers import ci, decimals, points, printed

_MOST_PAIRS = 6  # with more, the conclusion only counts the claims


def is_shown_higher(pair: Findings, measure: Measure) -> bool:
    """Whether a one-sided test with no margin shows that a value is higher."""
    own = [found for found in pair.tables.one_sided if found.measure is measure]
    return any(found.test.verdict is Verdict.SHOWN and not found.margin for found in own)


def one_sided_paragraphs(findings: Findings) -> Iterator[str]:
    """Write a paragraph on the one-sided tests for each pair and each prevalence."""
    found = findings.tables.one_sided
    if found and len(findings.pairs) > _MOST_PAIRS:
        shown = sum(each.test.verdict is Verdict.SHOWN for each in found)
        yield (
            f"Of the {len(found)} one-sided tests, which are not adjusted, {shown} show their "
            "claim. The supplement has them all."
        )
        return
    for pair in findings.pairs:
        groups = [list(each) for _, each in groupby(pair.tables.one_sided, lambda f: f.prevalence)]
        for group in groups:
            yield _paragraph(pair, group, is_first=group is groups[0], is_only=len(groups) == 1)


def goal_paragraphs(findings: Findings) -> Iterator[str]:
    """Write a paragraph on the goals for each diagnostic test."""
    alpha = findings.extras.one_sided_alpha
    for name in findings.study.tests:
        sentences = []
        for found in findings.tables.goals:
            if found.name == name:
                verb = "is shown" if found.test.confirmed else "is not shown"
                sentences.append(
                    f"{verb} to exceed the goal of {percent(found.goal)} in {found.measure.word}"
                    f"{_at(found.prevalence)} ({_goal_numbers(found, alpha)})."
                )
        if sentences:
            yield f"At an unadjusted one-sided alpha of {alpha:g}, {name} {' It '.join(sentences)}"


def _at(prevalence: float | None) -> str:
    return f" at a prevalence of {percent(prevalence)}" if prevalence else ""


def _goal_numbers(found: AgainstGoal, alpha: float) -> str:
    value, lower, upper = printed(found.value, decimals([found.value]))
    if found.value.is_fixed:
        return f"it is {value}% by construction"
    if not found.test.is_defined:
        return "it cannot be estimated"
    limits = f"{ci(found.value.level)} {lower} to {upper}"
    return f"{value}%, {limits}; {journal_p(found.test.pvalue, alpha)}"


def _paragraph(pair: Findings, found: Sequence[OneSided], *, is_first: bool, is_only: bool) -> str:
    margins = {each.margin for each in found}
    claim = Claim.of(pair.study.tests, found[0].margin, pair.extras.greater)
    setting = [f"a margin of {points(claim.margin)}"] if len(margins) == 1 and claim.margin else []
    if prevalence := found[0].prevalence:
        setting.append(f"a prevalence of {percent(prevalence)}")
    elif not is_only:
        setting.append("the study's own prevalence")
    setting.append(f"an unadjusted one-sided alpha of {pair.extras.one_sided_alpha:g}")
    claims = " It ".join(_claimed(claim, each, name_margin=len(margins) > 1) for each in found)
    sentences = [f"At {in_words(setting)}, {claim.better} {claims}"]
    if len(found) > 1 and 0 not in margins:
        sentences.append(_in_all(pair, claim, found, is_first))
    if is_first and _rests_on_one_side(pair):
        sentences.append(
            "A finding that only the one-sided test shows holds only if its direction and its "
            "measure were chosen before the results were seen."
        )
    return " ".join(sentences)


def _claimed(claim: Claim, found: OneSided, *, name_margin: bool) -> str:
    what = f"non-inferior to {claim.other}" if found.margin else f"higher than {claim.other}"
    what += f" in {found.measure.word}"
    if name_margin and found.margin:
        what += f" at a margin of {points(found.margin)}"
    verb = "is shown" if found.test.verdict is Verdict.SHOWN else "is not shown"
    value, lower, upper = printed(found.difference, decimals([found.difference]))
    numbers = f"{' minus '.join(found.tests)}: {value} percentage points, "
    numbers += f"{ci(found.difference.level)} {lower} to {upper}"
    if found.difference.is_fixed:
        numbers = "both are 100% by construction"
    if found.test.verdict is Verdict.UNCONFIRMED:
        numbers += "; the z test alone rejects, unconfirmed"
    return f"{verb} to be {what} ({numbers})."


def _in_all(pair: Findings, claim: Claim, found: Sequence[OneSided], is_first: bool) -> str:
    measures = tuple(each.measure for each in found)
    names = in_words([measure.word for measure in measures])
    if measures == PREDICTIVE:
        names = "predictive values"
    subject = f"both {names}" if len(measures) == 2 else f"all of {names}"
    if any(each.test.verdict is not Verdict.SHOWN for each in found):
        return f"So {claim.better} is not shown to be non-inferior in {subject}."
    text = f"So {claim.better} is non-inferior in {subject}"
    if not is_first:  # the two-sided tests are at the first prevalence
        return f"{text}."
    superior, lower = [], []
    for measure, difference, test in _own_differences(pair):
        if test.confirmed and (difference > 0) == claim.greater:
            superior.append(measure.word)
        elif test.confirmed:
            lower.append(measure.word)
    for measured, _, worse, _, _ in pair.tables.secondary:
        if worse == claim.better and measured.measure in CONDITIONAL:
            lower.append(measured.measure.word)
    if superior:
        text += f" and superior in {in_words(superior)}"
    else:
        text += f", but is not shown to be superior in {'either' if len(measures) == 2 else 'any'}"
    if lower:
        return f"{text}. Yet it is significantly worse in {in_words(lower)}."
    return f"{text}."


def _own_differences(pair: Findings) -> Iterator[tuple[Measure, float, HypothesisTest]]:
    """The difference in each of the study's own measures, with its two-sided test."""
    for measured in pair.tables.overall:
        contrast = measured.contrast
        if contrast.difference and contrast.test:
            yield measured.measure, contrast.difference.value, contrast.test


def _rests_on_one_side(pair: Findings) -> bool:
    own = _own_differences(pair)
    return any(is_shown_higher(pair, measure) and not test.confirmed for measure, _, test in own)
