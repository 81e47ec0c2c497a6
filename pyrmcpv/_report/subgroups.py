"""Subgroups in the conclusion, in their table and in the Methods."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from .._analysis.cross_checks import objection
from .._analysis.findings import Factor, Findings, Homogeneity, Measured, Subgroup
from .._analysis.gather import MAX_PATTERNS_SHOWN
from .._common.format import in_words, journal_p, percent
from .._counts.covariates import subgroup_name
from .._inference.hypothesis import Verdict
from .._inference.measures import CONDITIONAL
from . import subgroup_plot
from .document import Block, Figure, Lines
from .groups import Group, GroupTable
from .numbers import BLANK, decimals, measures_title, printed, share
from .tables import IN_FRAMES, on_marks, p_with_mark

_MOST_LISTED = 12  # findings in the conclusion
_MAY_NOT_HOLD = "So the overall result may not hold in every subgroup."


def subgroup_paragraphs(findings: Findings) -> Iterator[str]:
    yield from _of_covariates(findings)
    tested = [each for f in findings.factors for each in f.interactions if each.test.is_defined]
    sentences = [text for factor in findings.factors for text in _of_factor(findings, factor)]
    if any(each.test.confirmed for each in tested):
        sentences = [*sentences[:_MOST_LISTED], _MAY_NOT_HOLD]
    elif tested and not sentences:
        names = [f.name for f in findings.factors if any(i.test.is_defined for i in f.interactions)]
        smallest = min(each.test.adjusted_pvalue for each in tested)
        sentences.append(
            f"No difference between the tests is shown to vary with {' or '.join(names)} (smallest "
            f"adjusted {journal_p(smallest, findings.options.alpha)} for interaction). That does "
            "not show that it is the same in every subgroup."
        )
    if sentences:
        yield " ".join(sentences)


def _difference(found: Homogeneity) -> str:
    return f"difference in {found.measure.word} ({' minus '.join(found.tests)})"


def _of_factor(findings: Findings, factor: Factor) -> Iterator[str]:
    within = [measured for subgroup in factor.subgroups for measured in subgroup.found]
    varying = [each for each in factor.interactions if each.test.confirmed]
    for found in factor.interactions:
        if found.test.verdict is Verdict.UNCONFIRMED:
            yield (
                f"The test of interaction finds that the {_difference(found)} depends on "
                f"{factor.name}, but {objection(found.test)}."
            )
    for found in varying:
        pvalue = journal_p(found.test.adjusted_pvalue, findings.options.alpha)
        yield (
            f"The {_difference(found)} varies with {factor.name} (adjusted {pvalue} for "
            f"interaction){_extremes(findings, found, within)}."
        )
    if any(found.measure not in CONDITIONAL for found in varying):
        yield _on_prevalence(findings, factor)


def _on_prevalence(findings: Findings, factor: Factor) -> str:
    text = "Such a difference can vary with the prevalence alone"
    prevalences = [each.prevalence.value for each in factor.subgroups if each.prevalence]
    if prevalences:
        lowest, highest = (share(findings, pick(prevalences)) for pick in (min, max))
        text += f", which here ranges from {lowest} to {highest}"
    text = "" if findings.options.prevalence else f"{text}. "
    varying = dict.fromkeys(each.measure.word for each in factor.in_accuracy if each.test.confirmed)
    if varying:
        return (
            f"{text}The difference in {in_words(list(varying))} varies too, so the tests perform "
            "differently in these subgroups."
        )
    why = "is not shown" if factor.in_accuracy else "cannot be tested here"
    return (
        f"{text}The tests perform differently only if the difference in sensitivity or specificity "
        f"varies, and that {why}."
    )


def _of_covariates(findings: Findings) -> Iterator[str]:
    sentences, varying = [], findings.tables.varying[:_MOST_LISTED]
    for found in varying:
        pvalue = journal_p(found.test.pvalue, findings.options.alpha)
        extremes = _extremes(findings, found, findings.tables.by_pattern)
        sentences.append(
            f"The {_difference(found)} varies between subgroups (homogeneity {pvalue}){extremes}."
        )
    if not findings.options.prevalence and any(each.measure not in CONDITIONAL for each in varying):
        sentences.append("Such a difference can vary with the prevalence alone.")
    if sentences:
        yield " ".join([*sentences, _MAY_NOT_HOLD])


def _extremes(findings: Findings, found: Homogeneity, within: Iterable[Measured]) -> str:
    differences = {
        subgroup_name(findings.study, str(measured.group)): contrast.difference
        for measured in within
        for contrast in measured.contrasts
        if (contrast.measure, contrast.tests) == (found.measure, found.tests)
        if contrast.difference and contrast.difference.is_complete
    }
    if len(differences) < 2:  # there are too many to list
        return ""
    lowest, *_, highest = sorted(differences, key=lambda name: differences[name].value)
    digits = decimals(findings, differences.values())
    low, high = (printed(differences[name], digits).value for name in (lowest, highest))
    return f", from {low} points ({lowest}) to {high} ({highest})"


def subgroup_blocks(findings: Findings) -> Iterator[Block]:
    if not findings.factors:
        return
    design, measures = findings.analysis.design, findings.analysis.measures
    third = "Prevalence" if design.sampling.estimates_prevalence else "Diseased"
    title = f"{measures_title(measures)} by subgroup"
    if findings.options.prevalence and not set(measures) <= set(CONDITIONAL):
        title += f", each at a prevalence of {percent(findings.options.prevalence)}"
    table = GroupTable(findings, title, ["Subgroup", design.units.rows, third], measures)
    notes: list[str] = []
    for factor in findings.factors:
        notes += _add_factor(findings, table, factor)
    tests = [each.test for factor in findings.factors for each in factor.interactions]
    if tests and table.has_differences:
        number = sum(test.is_defined for test in tests)
        if number > 1:
            notes.append(f"The {number} p-values for interaction are adjusted together (Holm).")
        notes += [*on_marks(tests), *(test.note for test in tests if not test.is_defined)]
    elif tests:
        notes.append(f"The tests of interaction {IN_FRAMES} too.")
    yield from table.blocks(*notes)
    if subgroup_plot.fits(findings):
        caption = subgroup_plot.caption(findings)
        description = f"A forest plot. {caption} The table before it has the numbers."
        yield Figure(partial(subgroup_plot.image, findings), caption, description)


def _add_factor(findings: Findings, table: GroupTable, factor: Factor) -> Iterator[str]:
    """It yields the notes that its lines need."""
    if len(factor.subgroups) > MAX_PATTERNS_SHOWN:
        yield f"The {len(factor.subgroups)} subgroups of {factor.name} {IN_FRAMES}."
    else:
        for subgroup in factor.subgroups:
            table.add(Group(_about(findings, subgroup), subgroup.found, "Not analysed"))
            if subgroup.why_not:
                yield f"{subgroup.label} cannot be analysed, because {subgroup.why_not}."
    if factor.lacking:
        table.add(Group([f"{factor.name}: no value", str(factor.lacking)], [], "Left out"))
    if not table.has_differences:
        return
    tests = {(each.tests, each.measure): each.test for each in factor.interactions}
    for names in (pair.study.tests for pair in findings.pairs):
        cells = [p_with_mark(findings, tests.get((names, m))) for m in findings.analysis.measures]
        pair = table.name_of_pair(names) if findings.parts else ""
        table.add_line([factor.name], Lines("Interaction p", pair), cells)


def _about(findings: Findings, subgroup: Subgroup) -> Sequence[str]:
    third = str(subgroup.diseased)
    if findings.analysis.design.sampling.estimates_prevalence:
        third = share(findings, subgroup.prevalence.value) if subgroup.prevalence else BLANK
    return [subgroup.label, str(subgroup.rows), third]


def subgroup_methods(findings: Findings) -> Iterator[str]:
    factors = findings.factors
    interactions = [each for factor in factors for each in factor.interactions]
    if factors:
        yield (
            f"Subgroups were analysed by {in_words([factor.name for factor in factors])}, one "
            "factor at a time. A missing value left out a patient for that factor only."
        )
    if any(found.test.kind for found in (*findings.tables.homogeneity, *interactions)):
        text = (
            "Whether a difference varied between subgroups was tested by Cochran's Q (Cochran "
            "1954), with variances recovered from the confidence limits"
        )
        if not findings.analysis.pairs[0].sample.dependence.is_independent:
            text += ", allowing for subgroups that share patients, and referred to F"
        yield f"{text}."
    if (number := sum(found.test.is_defined for found in interactions)) > 1:
        yield f"The {number} tests of interaction were adjusted by Holm's method (Holm 1979)."
