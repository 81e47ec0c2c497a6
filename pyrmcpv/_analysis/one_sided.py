"""One-sided tests: of superiority, of non-inferiority, and against a fixed goal."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._common.format import percent
from .._common.notices import Notice
from .._designs.case_control import at_prevalence
from .._inference.delta import proportions, sums
from .._inference.exact import discordant_pairs, melded_limits
from .._inference.hypothesis import HypothesisTest, as_one_sided
from .._inference.kinds import Kind
from .._inference.mcnemar import is_mcnemars
from .._inference.measures import (
    CONDITIONAL,
    PREVALENCE,
    Measure,
    Quantity,
    contrasts,
)
from .._inference.procedures import Score
from .._inference.sample import Sample
from .analysis import Names
from .cross_checks import (
    EXACT,
    LIKELIHOOD_RATIO,
    WHOLE_PATIENTS,
    CrossCheck,
    Finding,
    distorted_values,
    judge,
    objection,
    unconfirmed,
    unless_distorted,
)
from .estimates import estimates_of
from .findings import AgainstGoal, Estimate, OneSided, Tables
from .interval_checks import chance_of_no_failure
from .options import Extras
from .pair import Pair
from .verdicts import goal_test, margin_test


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
    rule, alpha = pair.options.one_sided_rule, extras.one_sided_alpha
    if rule == "wald" and extras.interval == "score":
        rule = "score"
    (differences,) = estimates_of(
        pair.procedure("wald" if rule == "wald" else "score", sample, own_outcome),
        contrasts(list(extras.margins)),
        extras._replace(level=1 - 2 * alpha, tail=alpha),
        own_outcome.model if own_outcome else None,
    )
    where = _where(sample, prevalence) if prevalence or extras.prevalence else ""
    tables = Tables()
    for measure, margin in extras.margins.items():
        claim = Claim.of(pair.study.tests, margin, extras.greater)
        test = margin_test(rule, sample, own_outcome, measure, claim.bound, claim.greater, alpha)
        test, difference = test.item(), differences[measure.contrast]
        if test.kind is Kind.EXACT_MCNEMAR:
            difference = _with_exact_limits(difference, sample, measure, alpha)
        elif test.confirmed:
            checks = _checks_of_margin(sample, measure, claim, difference, alpha)
            test = judge(test._replace(checks={**test.checks, **checks}), alpha)
        test = unless_distorted(test, pair.design, [measure], pair.study.tests)
        what = f"that {claim.better}'s {measure.word} is {claim.relation}{where}"
        tables.notices += _useless_margin(sample, measure, claim)
        finding = Finding("The one-sided test", what, test)
        tables.notices += unconfirmed([finding], pair.options.use_score)
        verb = "is shown" if test.confirmed else "is not shown"
        sentence = (
            f"{claim.better}'s {measure.word} {verb} to be {claim.relation}{where}, at one-sided "
            f"alpha = {alpha:g}."
        )
        if test.significant and not test.confirmed:
            sentence = f"The one-sided test finds {what}, but {objection(test)}."
        elif not test.is_defined:
            sentence = f"The difference in {measure.word} has no {test.name}."
        if not test.is_defined and rule == "wald":
            cause = "Its standard error is 0."
            tables.notices.append(Notice("no-wald-test", sentence, cause, pair.options.use_score))
        claimed = f"difference {'>' if claim.greater else '<'} {claim.bound:g}"
        test = test._replace(claim=claimed, note=sentence)
        tables.one_sided.append(
            OneSided(measure, pair.study.tests, margin, prevalence, difference, test, sentence)
        )
    return tables


def _with_exact_limits(
    difference: Estimate, sample: Sample, measure: Measure, alpha: float
) -> Estimate:
    first, second = (int(each.item()) for each in discordant_pairs(sample, measure))
    hits, misses = (each[0, 0].item() for each in sums(sample.observed, measure.values[:1]))
    lower, upper = melded_limits(first, second, int(hits + misses), alpha)
    return difference._replace(lower=lower, upper=upper, interval="Melded", limit_failed=False)


def _checks_of_margin(
    sample: Sample, measure: Measure, claim: Claim, difference: Estimate, alpha: float
) -> dict[CrossCheck, HypothesisTest]:
    """These only warn, so a plan does not need them."""
    checks = _second_tests(sample, measure.contrast, claim.bound, claim.greater)
    if claim.margin:
        clearance = abs(difference.value - claim.bound)
        checks |= _whole_patients(sample, measure.contrast, clearance)
    elif is_mcnemars(measure, sample):
        checks[EXACT] = margin_test("exact", sample, None, measure, 0, claim.greater, alpha).item()
    return checks


def _useless(sample: Sample, measure: Measure) -> tuple[float, str] | None:
    """The value of a test that ignores the disease, and a clause that gives it."""
    if not measure.useless or (sample.unknown is not None and measure not in CONDITIONAL):
        return None
    prevalence = proportions(sample.totals, [PREVALENCE]).item()
    value = measure.useless(prevalence)
    if measure in CONDITIONAL:
        return value, f"The toss of a coin has {percent(value)}"
    setting = f"At a prevalence of {percent(prevalence, 3)}"
    return value, f"{setting}, one that ignores the disease has {percent(value, 4)}"


def _useless_margin(sample: Sample, measure: Measure, claim: Claim) -> list[Notice]:
    if not claim.margin or not (found := _useless(sample, measure)):
        return []
    (useless, fact), (first, second) = found, measure.values
    standard = proportions(sample.totals, [second if claim.greater else first]).item()
    if standard - claim.margin >= useless:
        return []
    text = (
        f"A useless test would meet the margin for {measure.word}. {fact}, against "
        f"{claim.other}'s {percent(standard, 4)}. So non-inferiority by {100 * claim.margin:g} "
        "points says little: choose a smaller margin, or rely on the sensitivity and specificity."
    )
    return [Notice("useless-margin", text)]


def _useless_goal(sample: Sample, measure: Measure, goal: float) -> list[Notice]:
    if not (found := _useless(sample, measure)):
        return []
    useless, fact = found
    if goal >= useless:
        return []
    text = (
        f"A useless test would meet the goal of {percent(goal)} for {measure.word}. {fact}. "
        "So exceeding that goal does not show that a test is of any use."
    )
    return [Notice("useless-goal", text)]


def _second_tests(
    sample: Sample, quantity: Quantity, bound: float, greater: bool
) -> dict[CrossCheck, HypothesisTest]:
    """With skewed counts, such as a few false positives, one tail of a test is too heavy."""
    second = Score(sample).likelihood_ratio_tests([quantity], np.array(bound))
    return {LIKELIHOOD_RATIO: as_one_sided(second, greater=greater).item()}


def _whole_patients(
    sample: Sample, quantity: Quantity, clearance: float
) -> dict[CrossCheck, HypothesisTest]:
    """Check that the sample would show failures that are common enough to make the claim false."""
    if sample.dependence.is_independent:
        return {}
    pvalue = chance_of_no_failure(sample, quantity, clearance)
    return {WHOLE_PATIENTS: HypothesisTest(Kind.NO_FAILURE, pvalue=pvalue)}


def against_goals(pair: Pair, extras: Extras, *, stated: bool) -> Tables:
    """Each test's own values, at the analysis's prevalence or at the one `stated` in the extras."""
    sample, prevalence, goals = pair.sample, pair.options.prevalence, extras.goals
    if stated:
        assert extras.prevalence is not None
        sample, prevalence = (
            at_prevalence(sample.as_sampled(), extras.prevalence),
            extras.prevalence,
        )
        goals = {measure: goal for measure, goal in goals.items() if measure not in CONDITIONAL}
    alpha, exact = extras.one_sided_alpha, extras.exact or pair.options.method == "exact"
    limits = extras._replace(level=1 - 2 * alpha, tail=alpha, exact=exact)
    tables = Tables(notices=distorted_values(pair.design, list(goals)))
    for measure, goal in goals.items():
        own_prevalence = None if measure in CONDITIONAL else prevalence
        tables.notices += _useless_goal(sample, measure, goal)
        (values,) = estimates_of(Score(sample), measure.values, limits)
        for name, quantity in zip(pair.study.tests, measure.values, strict=False):
            test = _goal_test(sample, quantity, values[quantity], goal, alpha, exact=exact)
            test = unless_distorted(test, pair.design, [measure], [name])
            what = f"that {name}'s {measure.word} exceeds {percent(goal)}"
            tables.notices += unconfirmed([Finding("The one-sided test", what, test)])
            tables.goals.append(
                AgainstGoal(measure, name, goal, own_prevalence, values[quantity], test)
            )
    return tables


def _goal_test(
    sample: Sample, quantity: Quantity, value: Estimate, goal: float, alpha: float, *, exact: bool
) -> HypothesisTest:
    is_plain = bool(value.counts and value.counts.n) and sample.as_sampled().is_simple
    test, checks = goal_test(sample, quantity, goal, alpha, exact=exact and is_plain).item(), {}
    if is_plain:
        checks[EXACT] = goal_test(sample, quantity, goal, alpha, exact=True).item()
        test = test._replace(exact_pvalue=checks[EXACT].pvalue)
    if test.significant and test.kind is not Kind.EXACT_BINOMIAL:
        checks |= _second_tests(sample, quantity, goal, greater=True)
        checks |= _whole_patients(sample, quantity, value.value - goal)
    return judge(test._replace(claim=f"value > {goal:g}", checks=checks), alpha)


def _where(sample: Sample, prevalence: float | None) -> str:
    if prevalence:
        return f" at a prevalence of {percent(prevalence)}"
    own = proportions(sample.totals, [PREVALENCE]).item()
    return f" at the study's own prevalence of {percent(own, 3)}"
