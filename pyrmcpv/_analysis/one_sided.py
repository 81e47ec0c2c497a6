"""One-sided and non-inferiority tests."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._common.format import journal_p, percent
from .._common.notices import Doubt, Kind
from .._designs.case_control import at_prevalence
from .._inference.delta import proportions
from .._inference.measures import PREVALENCE, Measure, contrasts
from .._inference.procedures import Score
from .._inference.sample import Sample
from .analysis import Names
from .estimates import estimates_of, score_or_mover
from .findings import Estimate, OneSided, Test, Verdict, made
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


def one_sided(pair: Pair, extras: Extras, *, stated: bool) -> list[OneSided]:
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
    tests = one_sided_tests(
        pair.procedure("score" if interval == "score" else "wald", sample, own_outcome),
        measures,
        np.transpose([(each.lower, each.upper) for each in differences.values()])[..., None],
        np.array([[claim.bound] for claim in claims]),
        extras.greater,
        alpha,
    )
    name = "Wald z"
    if interval == "score":
        name = "Score t" if tests.is_t else "Score z"
    where = _where(sample, prevalence) if prevalence or extras.prevalence else ""
    found = []
    for i, (measure, claim) in enumerate(zip(measures, claims, strict=True)):
        difference, pvalue = differences[measure.contrast], tests.pvalue[i].item()
        verdict = Verdict.of(pvalue < alpha, tests.shown[i].item())
        title = f"{name}, difference {'>' if claim.greater else '<'} {claim.bound:g}"
        sentence = _decided(claim, measure, verdict, alpha, where)
        doubts = _useless_margin(sample, measure, claim)
        if math.isnan(pvalue):
            sentence = f"The {measure.word} difference has no {name}: use its interval."
        elif verdict is Verdict.UNCONFIRMED:
            sentence = _unconfirmed(claim, measure, difference, journal_p(pvalue, alpha), where)
            doubts.append(Doubt(Kind.UNCONFIRMED, sentence))
        elif verdict is Verdict.SHOWN:
            doubts += _second_opinion(sample, measure, claim, alpha, where)
        test = made(Test(title, tests.z[i].item(), pvalue, verdict=verdict), sentence)
        found.append(
            OneSided(
                measure,
                pair.study.tests,
                claim.margin,
                prevalence,
                difference,
                test,
                verdict,
                sentence,
                doubts,
            )
        )
    return found


def _useless_margin(sample: Sample, measure: Measure, claim: Claim) -> list[Doubt]:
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
    return [Doubt(Kind.MARGIN, text)]


def _second_opinion(
    sample: Sample, measure: Measure, claim: Claim, alpha: float, where: str
) -> list[Doubt]:
    """With skewed counts, such as a few false positives, one tail of a test is too heavy."""
    check = Score(sample).likelihood_ratio_tests([measure.contrast], np.array(claim.bound))
    pvalue = check.tail(check.z if claim.greater else -check.z).item()
    if pvalue < alpha:
        return []
    text = (
        f"The one-sided finding for {claim.better}'s {measure.word} against {claim.other}'s{where} "
        "is borderline: the likelihood ratio test does not confirm it "
        f"({'not estimable' if math.isnan(pvalue) else journal_p(pvalue, alpha)}). With few "
        "counts, a one-sided test can reject twice as often as it should."
    )
    return [Doubt(Kind.UNCONFIRMED, text)]


def _where(sample: Sample, prevalence: float | None) -> str:
    if prevalence:
        return f" at a prevalence of {percent(prevalence)}"
    own = proportions(sample.totals, [PREVALENCE]).item()
    return f" at the study's own prevalence of {percent(own, 3)}"


def _decided(claim: Claim, measure: Measure, verdict: Verdict, alpha: float, where: str) -> str:
    what = f"higher than {claim.other}'s"
    if claim.margin:
        what = f"non-inferior to {claim.other}'s by a margin of {claim.margin:g}"
    return (
        f"{claim.better}'s {measure.word} is {verdict.value} to be {what}{where}, at one-sided "
        f"alpha = {alpha:g}."
    )


def _unconfirmed(
    claim: Claim, measure: Measure, difference: Estimate, pvalue: str, where: str
) -> str:
    limit = difference.lower if claim.greater else difference.upper
    return (
        f"The one-sided z test of {measure.word} rejects ({pvalue}), but the "
        f"{difference.interval} limit of the difference, {limit:.4f}, does not clear "
        f"{claim.bound:g}{where}. Rely on the limit: it holds its level better."
    )
