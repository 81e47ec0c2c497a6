"""Indeterminate results in the conclusion, in their tables and in the Methods."""

from __future__ import annotations

from collections.abc import Iterator

from .._analysis.endpoints import endpoints_of
from .._analysis.findings import Findings, Indeterminate, Measured, Variation
from .._analysis.further import main_finding
from .._common.format import capitalised, in_words, journal_p, names_in_words
from .._common.notices import of_severity
from .._counts.further import TREATMENTS, VARIATIONS
from .document import Block
from .groups import Group, GroupTable
from .numbers import ci, decimals, in_points, printed
from .tables import on_marks
from .usual_names import INDIVIDUAL_TESTS

_AS_TREATED = {name: TREATMENTS[treatment] for treatment, name in VARIATIONS.items()}
_MOST_NAMED = 3  # findings of one variation


def indeterminate_paragraphs(findings: Findings) -> Iterator[str]:
    if found := findings.indeterminate:
        treatment = TREATMENTS[findings.study.provenance.indeterminate_as]
        sentences = [_yields(findings, found.yields), f"Indeterminate results were {treatment}."]
        yield " ".join([*sentences, *_whether_it_survives(findings, found)])


def _yields(findings: Findings, yields: Measured) -> str:
    digits = decimals(findings, yields.values.values())
    each = [f"{printed(own, digits).value}% for {test}" for test, own in yields.values.items()]
    text = f"The yield, which is the share of results that are definite, is {in_words(each)}"
    if len(yields.values) != 2:
        return f"{text}."
    contrast = yields.contrast
    assert contrast.difference is not None
    value, lower, upper = printed(contrast.difference, digits)
    text += f" ({' minus '.join(contrast.tests)}: {in_points(value)}, "
    text += f"{ci(contrast.difference.level)} {lower} to {upper}"
    if contrast.test and contrast.test.is_defined:
        text += f"; unadjusted {journal_p(contrast.test.pvalue, findings.options.alpha)}"
    return f"{text})."


def _whether_it_survives(findings: Findings, found: Indeterminate) -> Iterator[str]:
    others = [each for each in found.variations if not each.is_main]
    made = [each for each in others if each.findings]
    differing = [each for each in made if not each.agrees]
    if main_finding(findings) is None:
        yield from _ranges(findings, [each.findings for each in made if each.findings])
    elif differing:
        yield "The main finding does not survive every other way of treating them."
    elif made:
        ways = in_words([f"when they are {_AS_TREATED[each.name]}" for each in made])
        yield f"The main finding survives {ways}: in each analysis, {_what_is_found(findings)}."
    for each in differing:
        assert each.findings is not None
        yield f"When they are {_AS_TREATED[each.name]}, {_what_is_found(each.findings)}."
    for each in others:
        if not each.findings:
            yield f"The analysis in which they are {_AS_TREATED[each.name]} cannot be made."


def _ranges(main: Findings, others: list[Findings]) -> Iterator[str]:
    """One test with no goal has no finding, only its values."""
    (test,), parts = main.study.tests, []
    for same in zip(*(each.tables.overall for each in (main, *others)), strict=True):
        values = sorted((measured.values[test] for measured in same), key=lambda own: own.value)
        low, high = (printed(values[i], decimals(main, values)).value for i in (0, -1))
        parts.append(f"the {same[0].measure.word} from {low}% to {high}%")
    yield f"Their treatment can move {in_words(parts)}."


def _what_is_found(findings: Findings) -> str:
    if endpoints := endpoints_of(findings):
        subject = "the endpoint is" if len(endpoints.each) == 1 else "the endpoints are"
        return f"{subject} {'met' if endpoints.met else 'not met'}"
    found = []
    for measured in findings.tables.overall:
        for contrast in measured.contrasts:
            if contrast.difference and contrast.test and contrast.test.confirmed:
                lower, higher = contrast.tests
                if contrast.difference.value > 0:
                    higher, lower = contrast.tests
                found.append(f"{higher} is higher than {lower} in {measured.measure.word}")
    if len(found) > _MOST_NAMED:
        return f"{len(found)} comparisons show a difference"
    if found:
        return f"the finding is that {in_words(found)}"
    if findings.global_test and findings.global_test.confirmed:
        return "only the global test shows a difference"
    return f"no difference between {names_in_words(findings.study.tests)} is shown"


def indeterminate_blocks(findings: Findings) -> Iterator[Block]:
    if not (found := findings.indeterminate):
        return
    rows = findings.analysis.design.units.rows
    table = GroupTable(
        findings, "The share of results that are definite", [], [found.yields.measure]
    )
    table.add(Group([], [found.yields]), pvalues=True)
    yield from table.blocks()
    title = "The analysis with each treatment of indeterminate results"
    table = GroupTable(findings, title, ["Indeterminate", rows], findings.analysis.measures)
    notes: list[str] = []
    for variation in found.variations:
        notes += _add_variation(table, variation)
    if findings.analysis.is_adjusted and table.has_differences and not endpoints_of(findings):
        notes.insert(0, "Within each analysis, the p-values are adjusted as in the main one.")
    yield from table.blocks(*notes)


def _add_variation(table: GroupTable, variation: Variation) -> Iterator[str]:
    """It yields the notes that its lines need."""
    name, own = capitalised(variation.name), variation.findings
    if own is None:
        table.add(Group([name], [], "Not analysed"))
        yield f"{name}: {variation.why_not}"
        return
    endpoints = endpoints_of(own)
    label = f"{name} (main)" if variation.is_main else name
    table.add(Group([label, str(own.study.n)], own.tables.overall), pvalues=not endpoints)
    if endpoints:
        table.add_line([], f"Endpoints {'met' if endpoints.met else 'not met'}")
    else:
        yield from on_marks(each.test for m in own.tables.overall for each in m.contrasts)
    codes = [notice.code for notice in of_severity(own.notices, "warning")]
    if codes and not variation.is_main:
        yield f"{name}: if you run it by itself, it has warnings ({', '.join(codes)})."


def indeterminate_methods(findings: Findings) -> Iterator[str]:
    if not (found := findings.indeterminate):
        return
    treatment = findings.study.provenance.indeterminate_as
    others = [f"with them {TREATMENTS[each]}" for each in VARIATIONS if each != treatment]
    main = "Patients with an indeterminate result were left out"
    if treatment != "drop":
        main = f"Indeterminate results were {TREATMENTS[treatment]}"
    elif findings.study.cluster:
        main = "Rows with an indeterminate result were left out"
    yield f"{main} in the main analysis. It was repeated {in_words(others)}."
    if found.yields.contrasts:
        test = "score" if findings.study.cluster else "mcnemar"
        yield f"The shares of definite results were compared by {INDIVIDUAL_TESTS[test]}."
