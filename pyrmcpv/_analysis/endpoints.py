"""The endpoints of a protocol: every margin, direction and goal, and whether all were met.

Each has one one-sided test, and the interval that inverts it. All must be met. So the overall
p-value is the largest, with no adjustment, and no global test comes before it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._inference.hypothesis import HypothesisTest
from .._inference.measures import CONDITIONAL, Measure
from .analysis import Names
from .findings import Estimate, Findings
from .one_sided import Claim


class Endpoint(NamedTuple):
    measure: Measure
    tests: Names  # the one that has a goal, or the two whose difference has a margin
    bound: float
    claim: Claim | None  # None for a goal
    prevalence: float | None  # if it is stated, and matters
    estimate: Estimate
    test: HypothesisTest

    @property
    def is_lower_bound(self) -> bool:
        return self.claim is None or self.claim.greater


class Endpoints(NamedTuple):
    each: list[Endpoint]
    untested: list[Names]  # the pairs that could not be analysed, and whose endpoints are not met
    met: bool
    pvalue: float  # NaN if any endpoint has none
    rests_on_direction: bool  # whether one shows superiority that a two-sided test does not


def endpoints_of(findings: Findings) -> Endpoints | None:
    """None if the report has no margin, direction or goal."""
    each = [*_of_margins(findings), *_of_goals(findings)]
    if not each:
        return None
    analysis = findings.analysis
    examined = {test for pair in analysis.pairs for test in pair.study.tests}
    untested = [
        names for names in analysis.failed if findings.extras.margins or set(names) - examined
    ]
    return Endpoints(
        each,
        untested,
        met=not untested and all(endpoint.test.confirmed for endpoint in each),
        pvalue=np.nan if untested else np.max([endpoint.test.pvalue for endpoint in each]).item(),
        rests_on_direction=not _direction_was_planned(findings)
        and any(_rests_on_direction(findings, endpoint) for endpoint in each),
    )


def _of_margins(findings: Findings) -> list[Endpoint]:
    found: dict[tuple[Measure, Names, float | None], Endpoint] = {}
    for measure, tests, margin, prevalence, difference, test, _ in findings.tables.one_sided:
        if measure in CONDITIONAL:  # it is one endpoint, at however many prevalences
            prevalence = None
        claim = Claim.of(tests, margin, findings.extras.greater)
        endpoint = Endpoint(measure, tests, claim.bound, claim, prevalence, difference, test)
        found.setdefault((measure, tests, prevalence), endpoint)
    return list(found.values())


def _of_goals(findings: Findings) -> list[Endpoint]:
    return [
        Endpoint(measure, (name,), goal, None, prevalence, value, test)
        for measure, name, goal, prevalence, value, test in findings.tables.goals
    ]


def _direction_was_planned(findings: Findings) -> bool:
    is_changed = any(notice.code == "question-changed" for notice in findings.notices)
    return bool(findings.extras.planned_question) and not is_changed


def _rests_on_direction(findings: Findings, endpoint: Endpoint) -> bool:
    if not endpoint.claim or endpoint.claim.margin or not endpoint.test.confirmed:
        return False
    return not any(
        tests[endpoint.measure].confirmed
        for pair, tests in findings.analysis.individual.items()
        if pair.study.tests == endpoint.tests
    )
