"""The main verb."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from .._analysis.analysis import analyse
from .._analysis.gather import result_notices
from .._analysis.options import checked_options
from .._common.errors import NotEstimableError, warn
from .._common.keywords import keywords_checked
from .._common.notices import Advice, of_severity
from .._common.options import Option
from .._input.request.wrong_calls import takes_one_study
from .._study import Study, as_study
from .results import Comparison, MultipleComparison, SingleTest

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_SAME_RESULTS = Advice(
    "You can still get their values, and limits for how much they could differ, by choosing only "
    "the sensitivity and the specificity as the measures",
    Option("measures", ("sensitivity", "specificity")),
)


@takes_one_study
@keywords_checked
def compare(
    study: Study | ArrayLike,
    *,
    method: str | None = None,
    individual: str | None = None,
    adjust: str = "holm",
    main_effects: bool = False,
    alpha: float = 0.05,
    prevalence: float | None = None,
    against: str | None = None,
    measures: Sequence[str] | None = None,
    case_control: bool = False,
) -> Comparison | MultipleComparison | SingleTest:
    """Test whether diagnostic tests differ in their predictive values, or in other measures.

    Parameters
    ----------
    study : Study or array_like
        A study, or its counts.
    method : {"score", "regression", "wls", "wu", "exact"}, optional
        The global test. Use "score" for a new analysis, because it assumes no model and its
        intervals agree with its tests. For the predictive values of two tests in a plain study, the
        default is the paper's "regression". Otherwise the default is "score".
    individual : {"score", "wald", "kosinski", "leisenring", "ratio", "exact"}, optional
        The test of each measure. By default it is "score" with the method "score", and "wald" with
        "regression" and "wls". With "wu" and "exact", predictive values get "kosinski". "exact" is
        the exact McNemar test, for sensitivity, specificity or accuracy.
    adjust : str
        The adjustment of the individual p-values: "holm", another method of
        ``statsmodels.stats.multitest.multipletests``, or "none".
    main_effects : bool
        Enter the covariates in the regression models as main effects, instead of using every
        combination of their levels. A continuous covariate implies this.
    alpha : float
        The significance level.
    prevalence : float, optional
        For a case-control study, the prevalence in the population. The whole analysis is then made
        at this prevalence.
    against : str, optional
        With three or more tests, compare each with this one only, instead of every pair.
    measures : sequence of {"ppv", "npv", "sensitivity", "specificity", "accuracy", "f1"}, optional
        What the study is about. The default is "ppv" and "npv". Naming any makes "score" the
        default method.
    case_control : bool
        Cases and controls were sampled separately. Without a `prevalence`, the study is then about
        sensitivity and specificity, and it has no predictive values.

    Returns
    -------
    Comparison, MultipleComparison or SingleTest
        The result for two tests, for three or more, or for one.

    Raises
    ------
    InvalidInputError
        If an argument is not valid.
    NotEstimableError
        If the counts are valid but cannot be analysed, for example if the tests never disagree.

    Warns
    -----
    ModelWarning
        If a second test does not confirm a finding, if there are too few patients or discordant
        pairs, or if every subgroup points against a finding.

    Examples
    --------
    >>> from pyrmcpv import compare, datasets
    >>> compare(datasets.cass(), method="score")
    Comparison(method='score', statistic=24.6263, pvalue=4.5e-06)
    """
    study = as_study(study)
    try:
        options = checked_options(
            study,
            method=method,
            individual=individual,
            adjust=adjust,
            main_effects=main_effects,
            alpha=alpha,
            prevalence=prevalence,
            against=against,
            measures=measures,
            case_control=case_control,
        )
        analysis = analyse(study, options)
    except NotEstimableError as error:  # the patients that it lacks may be on another sheet
        unread = [
            s for each in study.notices if each.code == "other-sheets" for s in each.sentences
        ]
        remedy = _SAME_RESULTS if error.code == "tests-never-disagree" else ""
        sentences = *error.notice.sentences, *unread, remedy
        raise NotEstimableError(*sentences, code=error.code) from None
    notices = result_notices(analysis)
    for notice in of_severity(notices, "warning"):
        warn(notice)
    if len(study.tests) == 1:
        return SingleTest(analysis, notices)
    if analysis.has_several_tests:
        return MultipleComparison(analysis, notices)
    return Comparison(analysis, notices)
