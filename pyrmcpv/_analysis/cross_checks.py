"""A finding stands only if a second test agrees: the table of these rules, and their function.

The manual's page on methods has the same table, and says when each rule applies. The code that
makes a test puts the second tests in its `checks`. `judge` then gives the verdict, and
`unconfirmed` words the warnings. The R reference has the rules that RMCPV can meet.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from .._common.notices import AdjustedP, Advice, Notice, Sentence
from .._common.options import Option
from .._designs.design import Design
from .._inference.hypothesis import Entry, HypothesisTest
from .._inference.kinds import Kind
from .._inference.measures import Measures
from .._inference.multiplicity import adjusted


class CrossCheck(NamedTuple):
    code: str
    objection: str  # it completes "The first test finds a difference, but ..."
    reason: str  # why the first test is not enough
    changes_verdict: bool = True  # otherwise it only gives a warning
    is_avoided_by_score: bool = False  # whether the score method is the remedy


_NEAR_AN_END = (
    "The first test can reject far too often when a value is near 100% or rests on few patients."
)
WLS = CrossCheck(
    "unconfirmed-by-wls",
    "the model-free WLS test does not",
    "The variance of the regression method is right only if its logistic model fits.",
    is_avoided_by_score=True,
)
CHANCE = CrossCheck(
    "tests-at-chance",
    "the tests are not shown to be better than chance",
    "Tests at chance have equal predictive values, and this test rejects far too often for them.",
    is_avoided_by_score=True,
)
ACCURACY_ONLY = CrossCheck(
    "tests-at-chance",
    "the tests are not shown to be better than chance",
    "So the difference may be in sensitivity or specificity only. Tests at chance have equal "
    "predictive values.",
    is_avoided_by_score=True,
)
KOSINSKI = CrossCheck(
    "unconfirmed-wald-test",
    "Kosinski's test does not confirm it",
    _NEAR_AN_END,
    is_avoided_by_score=True,
)
SCORE = CrossCheck(
    "unconfirmed-wald-test",
    "the score test does not confirm it",
    _NEAR_AN_END,
    is_avoided_by_score=True,
)
TABLE_PVALUE = CrossCheck(
    "unconfirmed-p-value",
    "the score test does not confirm it",
    "The first test can reject too often when counts are small.",
    is_avoided_by_score=True,
)
ODDS_RATIO = CrossCheck(
    "unconfirmed-odds-ratio",
    "a score test does not confirm it",
    "The Wald test of an adjusted odds ratio can reject far too often when a few patients, or "
    "heavily weighted ones, decide it.",
)
LARGE_SUBGROUPS = CrossCheck(
    "unconfirmed-homogeneity",
    "it does not without the subgroups that rest on fewer than 10 patients",
    "With such subgroups, this test can reject far too often.",
)
MOVER_LIMIT = CrossCheck(
    "unconfirmed-one-sided-test",
    "the more cautious MOVER limit does not confirm it",
    "A Wald test can reject far too often when a value is near 100% or rests on few patients.",
    is_avoided_by_score=True,
)
LIKELIHOOD_RATIO = CrossCheck(
    "borderline-one-sided-test",
    "that is borderline: the likelihood ratio test does not confirm it",
    "With small counts, a one-sided test can reject twice as often as it should.",
    changes_verdict=False,
)
EXACT = CrossCheck(
    "exact-test-disagrees",
    "the exact test does not",
    "The exact test is the more cautious of the two when counts are small.",
    changes_verdict=False,
)
WHOLE_PATIENTS = CrossCheck(
    "unseen-failures",
    "there are too few patients to rule out that a test sometimes fails for all the rows of a "
    "patient",
    "Such a failure can be too rare to appear in the sample, and yet common enough to make this "
    "result wrong.",
    changes_verdict=False,
)
# It has no second test, and its warning is given whatever the result.
COUNTED_AS_WRONG = CrossCheck(
    "not-predictive-values",
    "these are not true predictive values, because some results were counted as wrong",
    "The reference standard then decides whether such a result counts as positive or as negative. "
    "So a test with more of them seems to have lower predictive values, even if its actual results "
    "are just as reliable.",
)
# In the order of their warnings.
RULES: tuple[CrossCheck, ...] = (
    WLS,
    CHANCE,
    ACCURACY_ONLY,
    KOSINSKI,
    SCORE,
    TABLE_PVALUE,
    ODDS_RATIO,
    LARGE_SUBGROUPS,
    MOVER_LIMIT,
    LIKELIHOOD_RATIO,
    WHOLE_PATIENTS,
    EXACT,
)


def judge(
    test: HypothesisTest, alpha: float, adjust: str | None = None, only_if: Entry = True
) -> HypothesisTest:
    """Decide whether a test is significant, and whether all its second tests confirm that.

    The second tests get the same adjustment as the first. One whose p-value is NaN confirms
    nothing. A confidence limit has no p-value, so it comes with its own `significant`.
    """
    adjusted_pvalue = adjusted(test.pvalue, adjust, alpha) if adjust else test.adjusted_pvalue
    deciding_pvalue = test.pvalue if adjusted_pvalue is None else adjusted_pvalue
    is_small = deciding_pvalue < alpha
    significant = confirmed = is_small & only_if
    checks = {}
    for rule, second in test.checks.items():
        checks[rule] = judge(second, alpha, adjust) if second.significant is None else second
        if rule.changes_verdict:
            confirmed = confirmed & checks[rule].significant
    return test._replace(
        adjusted_pvalue=adjusted_pvalue,
        significant=significant,
        confirmed=confirmed,
        is_vetoed=is_small != significant,
        checks=checks,
    )


def unless_distorted(
    test: HypothesisTest, design: Design, measures: Measures, tests: Sequence[str]
) -> HypothesisTest:
    """Withhold the verdict of a test that has been judged, if its measures mean something else."""
    if not design.study.provenance.counted_wrong:
        return test
    if not any(design.is_distorted(measure, *tests) for measure in measures):
        return test
    checks = {COUNTED_AS_WRONG: HypothesisTest(None, significant=False), **test.checks}
    return test._replace(confirmed=False, checks=checks)


def objection(test: HypothesisTest) -> str:
    """Why the verdict of an unconfirmed test is withheld."""
    failed = (rule for rule, second in test.checks.items() if not second.significant)
    return next(rule.objection for rule in failed if rule.changes_verdict)


def distorted_values(design: Design, measures: Measures) -> list[Notice]:
    if not any(design.is_distorted(measure, *design.study.tests) for measure in measures):
        return []
    fact = f"No finding about the PPV or the NPV is stated: {COUNTED_AS_WRONG.objection}."
    advice = Advice(
        "Counting results as wrong suits the sensitivity and the specificity",
        Option("measures", ("sensitivity", "specificity")),
    )
    return [Notice(COUNTED_AS_WRONG.code, fact, COUNTED_AS_WRONG.reason, advice)]


class Finding(NamedTuple):
    """A judged test, with the words that a warning needs."""

    subject: str  # such as "The Wald test"
    what: str  # such as "a difference in PPV"
    test: HypothesisTest


def unconfirmed(findings: Sequence[Finding], use_score: Sentence = "") -> list[Notice]:
    """Give a warning for each significant finding that a second test does not confirm."""
    notices = []
    for rule in RULES:
        for subject, what, test in findings:
            second = test.checks.get(rule)
            if second is None or not test.significant or second.significant:
                continue
            fact = (
                f"{'The regression method' if rule == WLS else subject} finds {what} (",
                _pvalue(test),
                f"), but {rule.objection} (",
                _result_of(second),
                ").",
            )
            advice = use_score if rule.is_avoided_by_score else ""
            notices.append(Notice(rule.code, fact, rule.reason, advice))
    return notices


def _pvalue(test: HypothesisTest) -> float:
    return AdjustedP(test.adjusted_pvalue) if test.deciding_pvalue > test.pvalue else test.pvalue


def _result_of(second: HypothesisTest) -> float | str:
    if second.is_defined:
        return _pvalue(second)
    if second.kind is Kind.MOVER_LIMIT:
        return f"it is {100 * second.statistic:.4g} percentage points"
    return "not estimable"
