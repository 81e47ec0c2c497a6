"""The main verb."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from .._analysis.analysis import analyse
from .._analysis.gather import result_notices
from .._analysis.options import checked_options
from .._common.errors import NotEstimableError, warn
from .._common.keywords import keywords_checked
from .._common.notices import of_severity
from .._input.request.wrong_calls import takes_one_study
from .._study import Study, as_study
from .results import Comparison, MultipleComparison, SingleTest

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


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
        The global test. Use "score" for a new analysis; docs/methods.md says why. The default is
        the paper's "regression" for a plain study of two tests. For any other design it is
        "score", and "wls" is the one alternative.
    individual : {"score", "wald", "kosinski", "leisenring", "ratio"}, optional
        The test of each measure: by default "score" after "score", "wald" after
        "regression" and "wls", and "kosinski" after "wu" and "exact".
    adjust : str
        The adjustment of the individual p-values: "holm", another method of
        ``statsmodels.stats.multitest.multipletests``, or "none".
    main_effects : bool
        Enter the covariates in the regression models as main effects instead of
        cross-classifying them. A continuous covariate implies it.
    alpha : float
        The significance level.
    prevalence : float, optional
        For a case-control study: make the whole analysis at this prevalence.
    against : str, optional
        With three or more tests, compare each with this one only, not every pair.
    measures : sequence of {"ppv", "npv", "sensitivity", "specificity", "accuracy", "f1"}, optional
        What the study is about. The default is "ppv" and "npv". Naming any makes "score" the
        default method.

    Returns
    -------
    Comparison
        For three or more tests a MultipleComparison, and for one test its values and intervals.

    Raises
    ------
    InvalidInputError, NotEstimableError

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
        raise NotEstimableError(*error.notice.sentences, *unread, code=error.code) from None
    notices = result_notices(analysis)
    for notice in of_severity(notices, "warning"):
        warn(notice)
    if len(study.tests) == 1:
        return SingleTest(analysis, notices)
    if analysis.has_several_tests:
        return MultipleComparison(analysis, notices)
    return Comparison(analysis, notices)
