"""One-sided and non-inferiority tests."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._common.format import percent
from .._common.notices import Notice
from .._designs.case_control import at_prevalence
from .._inference.delta import proportions
from .._inference.hypothesis import HypothesisTest, as_one_sided
from .._inference.measures import PREVALENCE, Measure, contrasts
from .._inference.procedures import Score
from .._inference.sample import Sample
from .analysis import Names
from .cross_checks import LIKELIHOOD_RATIO, Finding, judge, unconfirmed
from .estimates import estimates_of, score_or_mover
from .findings import OneSided, Tables
from .options import Extras
from .pair import Pair
from .verdicts import one_sided_tests


class Claim(NamedTuple):
    """That one test is better than the other, or no worse than it by a margin."""

    better: str
    other: str
    margin: float
    greater: bool  # whether `better` is the first test

    @staticmethod
    def of(tests: Names, margin: float, greater: bool) -> Claim:
        first, second = tests
        return (
            Claim(first, second, margin, True) if greater else Claim(second, first, margin, False)
        )

    @property
    def bound(self) -> float:
        """What the first test minus the second must lie beyond."""
        if self.greater and self.margin:
            return -self.margin
        return self.margin

    @property
    def relation(self) -> str:
        if self.margin:
            return f"non-inferior to {self.other}'s by a margin of {self.margin:g}"
        return f"higher than {self.other}'s"


def one_sided(pair: Pair, extras: Extras, *, stated: bool) -> Tables:
    """At the analysis's own prevalence, or at the one `stated` in the extras."""
    sample, outcome, prevalence = pair.sample, pair.outcome, pair.options.prevalence
    if stated:
        assert extras.prevalence is not None
        prevalence = extras.prevalence
        sample = at_prevalence(sample.as_sampled(), prevalence)
    own_outcome = None if stated else outcome  # its model is for the study's own prevalence
    interval = "score" if pair.options.scored else score_or_mover(extras)
    alpha, measures = pair.options.alpha, list(extras.margins)
    (differences,) = estimates_of(
        pair.procedure(interval, sample, own_outcome),
        contrasts(measures),
        extras._replace(level=1 - 2 * alpha, tail=alpha),
        own_outcome.model if own_outcome else None,
    )
    claims = [Claim.of(pair.study.tests, extras.margins[m], extras.greater) for m in measures]
    bounds = np.array([[claim.bound] for claim in claims])
    procedure, limits = pair.procedure("score", sample), None
    if interval != "score":
        procedure = pair.procedure("wald", sample, own_outcome)
        limits = np.transpose([(each.lower, each.upper) for each in differences.values()])[
            ..., None
        ]
    tests = one_sided_tests(procedure, measures, limits, bounds, extras.greater, alpha)
    where = _where(sample, prevalence) if prevalence or extras.prevalence else ""
    tables = Tables()
    for i, (measure, claim) in enumerate(zip(measures, claims, strict=True)):
        test = tests.item(i)
        if test.confirmed:
            test = _cross_checked(test, sample, measure, claim, alpha)
        what = f"that {claim.better}'s {measure.word} is {claim.relation}{where}"
        tables.notices += _useless_margin(sample, measure, claim)
        doubts = unconfirmed([Finding("The one-sided test", what, test)])
        tables.notices += doubts
        verb = "is shown" if test.confirmed else "is not shown"
        sentence = (
            f"{claim.better}'s {measure.word} {verb} to be {claim.relation}{where}, at one-sided "
            f"alpha = {alpha:g}."
        )
        if test.significant and not test.confirmed:
            sentence = doubts[0].text
        elif not test.is_defined:
            sentence = f"The {measure.word} difference has no {test.name}: use its interval."
        title = f"{test.name}, difference {'>' if claim.greater else '<'} {claim.bound:g}"
        test = test._replace(name=title, df=None, note=sentence)
        difference = differences[measure.contrast]
        tables.one_sided.append(
            OneSided(
                measure, pair.study.tests, claim.margin, prevalence, difference, test, sentence
            )
        )
    return tables


def _useless_margin(sample: Sample, measure: Measure, claim: Claim) -> list[Notice]:
    """A test that ignores the disease has the prevalence as its PPV, and the rest as its NPV."""
    if not claim.margin or not measure.useless or sample.unknown is not None:
        return []
    first, second = measure.values
    standard, prevalence = proportions(
        sample.totals, [second if claim.greater else first, PREVALENCE]
    )
    useless = measure.useless(prevalence.item())
    if standard.item() - claim.margin >= useless:
        return []
    text = (
        f"A useless test would meet the margin for {measure.word}. At a prevalence of "
        f"{percent(prevalence.item(), 3)}, one that ignores the disease has {percent(useless, 4)}, "
        f"against {claim.other}'s {percent(standard.item(), 4)}. So non-inferiority by "
        f"{100 * claim.margin:g} points says little: choose a smaller margin, or rely on the "
        "sensitivity and specificity."
    )
    return [Notice("useless-margin", text)]


def _cross_checked(
    test: HypothesisTest, sample: Sample, measure: Measure, claim: Claim, alpha: float
) -> HypothesisTest:
    """With skewed counts, such as a few false positives, one tail of a test is too heavy."""
    second = Score(sample).likelihood_ratio_tests([measure.contrast], np.array(claim.bound))
    checks = {**test.checks, LIKELIHOOD_RATIO: as_one_sided(second, greater=claim.greater).item()}
    return judge(test._replace(checks=checks), alpha)


def _where(sample: Sample, prevalence: float | None) -> str:
    if prevalence:
        return f" at a prevalence of {percent(prevalence)}"
    own = proportions(sample.totals, [PREVALENCE]).item()
    return f" at the study's own prevalence of {percent(own, 3)}"
