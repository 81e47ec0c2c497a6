"""The endpoints of a protocol, in the conclusion, in their table and in the Methods."""

from __future__ import annotations

import math
from collections.abc import Iterator

from .._analysis.cross_checks import objection
from .._analysis.endpoints import Endpoint, Endpoints
from .._analysis.findings import Findings
from .._common.format import capitalised, in_words, journal_digits, journal_p, percent
from .._inference.hypothesis import Verdict
from .._inference.kinds import Kind
from .._inference.measures import CONDITIONAL
from .document import MINUS, Block
from .numbers import BLANK, Printed, ci, decimals, in_points, points, printed, signed
from .tables import degrees_of_freedom, note, statistic, tidy_table
from .usual_names import ONE_SIDED_TESTS, name_of_interval

_MOST_LISTED = 6  # in the conclusion; the table has them all
_VERDICTS = {Verdict.SHOWN: "met", Verdict.NOT_SHOWN: "not met", Verdict.UNCONFIRMED: "withheld"}


def _verdict(endpoint: Endpoint) -> str:
    assert endpoint.test.verdict is not None
    return _VERDICTS[endpoint.test.verdict]


def whether_met(findings: Findings, endpoints: Endpoints) -> str:
    """The clause with which the conclusion opens."""
    verdicts = [_verdict(endpoint) for endpoint in endpoints.each]
    number, met, withheld = len(verdicts), verdicts.count("met"), verdicts.count("withheld")
    if endpoints.untested:
        pairs = "; ".join(map(in_words, endpoints.untested))
        return f"the endpoints were not all met, because some could not be tested ({pairs})"
    if endpoints.met:
        text = {1: "the endpoint was met", 2: "both endpoints were met"}.get(
            number, f"all {number} endpoints were met"
        )
    elif number == 1:
        text = "the endpoint was not met"
    else:
        text = f"the endpoints were not met: {met or 'none'} of the {number} passed"
    if withheld:
        which = "its test" if number == 1 else str(withheld)
        return f"{text}, and a cross-check withholds the verdict on {which}"
    if math.isnan(endpoints.pvalue):
        return text
    alpha = findings.extras.one_sided_alpha
    pvalue = f"{'largest ' if number > 1 else ''}one-sided {journal_p(endpoints.pvalue, alpha)}"
    return f"{text} ({pvalue}, alpha = {alpha:g})"


def which_were_met(findings: Findings, endpoints: Endpoints) -> Iterator[str]:
    listed = endpoints.each
    if len(listed) > _MOST_LISTED:
        listed = [endpoint for endpoint in listed if not endpoint.test.confirmed][:_MOST_LISTED]
        yield "Table 1 has the verdict on each endpoint."
    for endpoint in listed:
        yield _sentence(findings, endpoint)
    if not endpoints.met and any(endpoint.test.confirmed for endpoint in endpoints.each):
        yield (
            "The endpoints are not adjusted for their number, because all of them must be met. So "
            "one that was met is not a finding by itself."
        )
    elif endpoints.rests_on_direction:
        yield (
            "A one-sided finding holds only if its direction and its measure were chosen before "
            "the results were seen."
        )


def _sentence(findings: Findings, endpoint: Endpoint) -> str:
    test, claim, word = endpoint.test, endpoint.claim, endpoint.measure.word
    if claim is None:
        name, what = endpoint.tests[0], f"exceed the goal of {percent(endpoint.bound)} in {word}"
    elif claim.margin:
        name, what = claim.better, f"be non-inferior to {claim.other} in {word}"
        what += f", by a margin of {points(claim.margin)}"
    else:
        name, what = claim.better, f"be higher than {claim.other} in {word}"
    if setting := _setting(findings, endpoint):
        what += f", {setting}"
    verb = "is shown" if test.confirmed else "is not shown"
    text = f"{capitalised(_verdict(endpoint))}: {name} {verb} to {what} "
    text += f"({_evidence(findings, endpoint)})."
    if test.verdict is Verdict.UNCONFIRMED:
        text += f" The test passes, but {objection(test)}."
    return text


def _setting(findings: Findings, endpoint: Endpoint) -> str:
    if endpoint.prevalence:
        return f"at a prevalence of {percent(endpoint.prevalence)}"
    if findings.extras.prevalence and endpoint.measure not in CONDITIONAL:
        return "at the study's own prevalence"
    return ""


def _printed(findings: Findings, endpoint: Endpoint) -> Printed:
    return printed(endpoint.estimate, decimals(findings, [endpoint.estimate]), endpoint.bound)


def _evidence(findings: Findings, endpoint: Endpoint) -> str:
    if endpoint.estimate.is_fixed:
        return f"{'both are' if endpoint.claim else 'it is'} 100% by construction"
    if not endpoint.test.is_defined:
        return "it cannot be tested"
    value, lower, upper = _printed(findings, endpoint)
    if endpoint.claim:
        value = f"{' minus '.join(endpoint.tests)}: {in_points(value)}"
    else:
        value += "%"
    pvalue = journal_p(endpoint.test.pvalue, findings.extras.one_sided_alpha)
    return f"{value}, {ci(endpoint.estimate.level)} {lower} to {upper}; one-sided {pvalue}"


def bound_in_words(endpoint: Endpoint) -> str:
    bound = signed(f"{100 * endpoint.bound:.10g}") if endpoint.claim else percent(endpoint.bound)
    return f"{'above' if endpoint.is_lower_bound else 'below'} {bound}"


def endpoints_table(findings: Findings, endpoints: Endpoints) -> Iterator[Block]:
    alpha, level = findings.extras.one_sided_alpha, endpoints.each[0].estimate.level
    lines = [["Endpoint", "Test", "Bound", "Estimate", ci(level)]]
    lines[0] += ["t", "df", "One-sided p", "Verdict"]
    notes = []
    for endpoint in endpoints.each:
        test, (value, lower, upper) = endpoint.test, _printed(findings, endpoint)
        name = " ".join(filter(None, [endpoint.measure.name, _setting(findings, endpoint)]))
        line = [name, f" {MINUS} ".join(endpoint.tests), bound_in_words(endpoint)]
        line.append(value if endpoint.claim or value == BLANK else f"{value}%")
        line.append(BLANK if lower == upper == BLANK else f"{lower} to {upper}")
        line += [statistic(test), degrees_of_freedom(test)] if test.error_df else ["", ""]
        line.append(journal_digits(test.pvalue, alpha) if test.is_defined else BLANK)
        lines.append([*line, _verdict(endpoint)])
        if test.verdict is Verdict.UNCONFIRMED:
            notes.append(f"A verdict is withheld where the test passes, but {objection(test)}.")
        notes.append(endpoint.estimate.note or ("" if test.is_defined else test.note))
    yield from tidy_table("Endpoints", lines, 3)
    yield from note(
        "Differences and their bounds are in percentage points." if findings.extras.margins else "",
        f"The interval lies beyond the bound exactly when p is below {alpha:g}.",
        *notes,
    )


def endpoints_methods(findings: Findings, endpoints: Endpoints) -> Iterator[str]:
    extras, number = findings.extras, len(endpoints.each)
    aims = []
    for measure, margin in extras.margins.items():
        if margin:
            aims.append(f"non-inferiority in {measure.word} (margin {points(margin)})")
        else:
            aims.append(f"superiority in {measure.word}")
    if aims:
        aims[-1] += f" of {_claimant(findings, endpoints)}"
    whose = "each test" if len(findings.study.tests) > 1 else findings.study.tests[0]
    for measure, goal in extras.goals.items():
        aims.append(f"the {measure.word} of {whose} above a goal of {percent(goal)}")
    yield f"The {'endpoint was' if number == 1 else 'endpoints were'} {in_words(aims)}."
    by_test: dict[str, dict[str, None]] = {}
    for endpoint in endpoints.each:
        what = f"{'the difference' if endpoint.claim else 'the goal'} in {endpoint.measure.word}"
        by_test.setdefault(_name_of_test(findings, endpoint), {})[what] = None
    tests = [f"{test} for {in_words(list(uses))}" for test, uses in by_test.items()]
    yield (
        f"{'It' if number == 1 else 'Each'} was tested at a one-sided level of "
        f"{extras.one_sided_alpha:g}, by {'; by '.join(tests if len(tests) > 1 else by_test)}."
    )
    level = percent(endpoints.each[0].estimate.level)
    yield f"The {level} confidence interval of an endpoint inverts its test."
    if number > 1:
        yield (
            "All endpoints had to be met. So they were not adjusted, and the overall p-value is "
            "the largest of theirs (Berger 1982)."
        )


def _claimant(findings: Findings, endpoints: Endpoints) -> str:
    claim = endpoints.each[0].claim
    assert claim is not None
    if not findings.analysis.has_several_tests:
        return f"{claim.better} to {claim.other}"
    first, second = "the first test of each pair", "the second"
    if findings.options.against:
        first, second = "each test", findings.options.against
    return f"{first} to {second}" if claim.greater else f"{second} to {first}"


def _name_of_test(findings: Findings, endpoint: Endpoint) -> str:
    if endpoint.test.kind is Kind.WALD_Z and findings.options.method == "regression":
        return f"{ONE_SIDED_TESTS['Wald']}, with the variance of the regression method"
    return ONE_SIDED_TESTS[name_of_interval(findings, endpoint.measure, endpoint.estimate)]
