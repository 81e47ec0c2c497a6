"""The two functions of the paper's section 5, and their printed report.

It follows the project's R reference step by step. The method itself is in `_regression`.
"""

import numpy as np

from ._analysis.analysis import analyse_pair
from ._analysis.options import Options
from ._analysis.pair import regression_pair, require
from ._api.results import Comparison
from ._common import checks
from ._common.errors import NotEstimableError, warn
from ._common.format import fixed, format_p, p_clause, table_lines
from ._common.keywords import keywords_checked
from ._common.notices import Notice, without_repetition
from ._counts.paper_tables import RMCPV_ARGUMENTS
from ._designs.design import Design
from ._inference.cells import CELLS, VALUES, to_cells
from ._inference.measures import NPV, PPV
from ._regression.dummy import RandomStream, as_stream
from ._regression.method import regression_method
from ._regression.problems import table_problem
from ._study import Study

# The R reference gives the same messages, so they say which language their advice is for.
_NO_SUCH_OPTION = (
    "RMCPV and RMCPVDC have no such option: it is written here for the general analysis, compare, "
    "of the Python package pyrmcpv."
)


# fmt: off
@keywords_checked
def RMCPV(
    s111: float, s101: float, s011: float, s001: float,
    r111: float, r101: float, r011: float, r001: float,
    s112: float, s102: float, s012: float, s002: float,
    r112: float, r102: float, r012: float, r002: float,
    *, alpha: float = 0.05, verbose: bool = True,
) -> Comparison:
    """Compare the predictive values of two tests by regression models, given a binary covariate.

    Parameters
    ----------
    s111, s101, s011, s001 : int
        The numbers of diseased patients in the first subgroup. The digits are the result of test 1,
        the result of test 2 and the subgroup. So s101 counts those who are positive on test 1 only.
    r111, r101, r011, r001 : int
        The same for the patients without the disease.
    s112, s102, s012, s002 : int
        The numbers of diseased patients in the second subgroup.
    r112, r102, r012, r002 : int
        The same for the patients without the disease.
    alpha : float
        The significance level.
    verbose : bool
        Whether to print the report.

    Returns
    -------
    Comparison
        The estimates, their covariance, the global test and the test of each predictive value.

    Raises
    ------
    InvalidInputError
        If an argument is not valid.
    NotEstimableError
        If the counts are valid but cannot be analysed, for example if the tests never disagree.

    Warns
    -----
    ModelWarning
        If a second test does not confirm a finding, if there are too few discordant pairs, or if
        the counts suggest a mistake.

    Notes
    -----
    The statistic is Q = d' inv(S) d, where d holds the differences PPV1 - PPV2 and NPV1 - NPV2, and
    S is their covariance matrix. If the predictive values are equal, Q has a chi-square
    distribution with 2 degrees of freedom. S comes by the delta method from a logistic model of the
    disease and a multinomial model of the results.

    References
    ----------
    Roldán-Nofuentes JA, Regad SB (2025). Simultaneous comparison of the predictive values of two
    binary diagnostic tests in the presence of categorical covariates. Journal of Biopharmaceutical
    Statistics. doi:10.1080/10543406.2025.2547589

    Examples
    --------
    >>> from pyrmcpv import RMCPV
    >>> RMCPV(51, 13, 1, 9, 3, 1, 1, 34, 17, 5, 0, 4, 1, 0, 1, 27, verbose=False)
    Comparison(method='regression', statistic=18.1077, pvalue=1.2e-04)
    """
    counts = list(map(checks.count, (s111, s101, s011, s001, r111, r101, r011, r001,
                                     s112, s102, s012, s002, r112, r102, r012, r002),
                      RMCPV_ARGUMENTS))
    return _run(Study(np.array(counts).reshape(2, 8)), checks.probability(alpha, "alpha"), verbose)


@keywords_checked
def RMCPVDC(
    s11: float, s10: float, s01: float, s00: float,
    r11: float, r10: float, r01: float, r00: float,
    *, seed: int | RandomStream | None = 1, gamma: float = 0.5, alpha: float = 0.05,
    verbose: bool = True,
) -> Comparison:
    """Compare the predictive values of two tests by regression models, with a dummy covariate.

    The patients are split at random into two subgroups, which are then analysed as in `RMCPV`.

    Parameters
    ----------
    s11, s10, s01, s00 : int
        The numbers of diseased patients. The digits are the results of tests 1 and 2.
    r11, r10, r01, r00 : int
        The same for the patients without the disease.
    seed : int, RandomStream or None
        The split is the one that R draws with ``set.seed(seed); rbinom(n, 1, gamma)``, with the
        patients in the order of the arguments. None chooses a seed and reports it. A `RandomStream`
        is continued, as R's own stream is with ``seed = NULL``.
    gamma : float
        The probability that a patient goes to the first subgroup.
    alpha : float
        The significance level.
    verbose : bool
        Whether to print the report.

    Returns
    -------
    Comparison
        The estimates, their covariance, the global test and the test of each predictive value.

    Raises
    ------
    InvalidInputError
        If an argument is not valid.
    NotEstimableError
        If the counts are valid but cannot be analysed, for example if the tests never disagree.

    Warns
    -----
    ModelWarning
        If a second test does not confirm a finding, if there are too few discordant pairs, or if
        the counts suggest a mistake.

    References
    ----------
    Roldán-Nofuentes JA, Regad SB (2025). Simultaneous comparison of the predictive values of two
    binary diagnostic tests in the presence of categorical covariates. Journal of Biopharmaceutical
    Statistics. doi:10.1080/10543406.2025.2547589

    Examples
    --------
    >>> from pyrmcpv import RMCPVDC
    >>> RMCPVDC(41, 0, 40, 8, 5, 1, 24, 181, seed=123, verbose=False).study.counts.tolist()
    [[24, 0, 14, 5, 2, 0, 13, 87], [17, 0, 26, 3, 3, 1, 11, 94]]
    """
    study = Study(list(map(checks.count, (s11, s10, s01, s00, r11, r10, r01, r00), CELLS)))
    alpha = checks.probability(alpha, "alpha")
    stream, gamma = as_stream(seed), checks.probability(gamma, "gamma")
    require(table_problem(study.counts), study)  # so that a split is not blamed for the table
    return _run(study.with_dummy(seed=stream, gamma=gamma), alpha, verbose)
# fmt: on


def _run(study: Study, alpha: float, verbose: bool) -> Comparison:
    outcome = regression_method(to_cells(study.counts[None]))  # equations 2 to 14: this has Q
    try:  # equations 15 and 16, Holm's adjustment and the cross-checks
        pair = regression_pair(study, Design(study), Options(alpha=alpha), outcome)
    except NotEstimableError as error:
        cause = _pointing_to_compare(error.notice)
        raise NotEstimableError(*cause.sentences, code=cause.code) from None
    analysis = analyse_pair(pair)
    notices = list(map(_pointing_to_compare, without_repetition(analysis.notices)))
    result = Comparison(analysis, notices)
    if verbose:
        print(report_of(result))
    for notice in notices:
        warn(notice)
    return result


def _pointing_to_compare(notice: Notice) -> Notice:
    """The paper's functions have none of the options that a remedy can name."""
    if not notice.remedies:
        return notice
    return Notice(notice.code, *notice.sentences, _NO_SUCH_OPTION)


def report_of(result: Comparison) -> str:
    """What the two functions print: plain ASCII, and the same text as R's report_lines."""
    sections = [*_title_and_counts(result.study), *_estimates(result), _global_test(result)]
    if result.significant:
        sections.append(_individual_tests(result))
    return "\n\n".join("\n".join(section) for section in sections)


def _title_and_counts(study: Study) -> list[list[str]]:
    title = "RMCPV: predictive values of two tests, with a binary covariate"
    patterns = ("Pattern 1", "Pattern 2")
    if study.seed is not None:
        origin = study._dummy_origin
        title = f"RMCPVDC: predictive values of two tests, with a dummy covariate ({origin})"
        patterns = ("X = 1", "X = 0")
    counts = [(name, *map(str, row)) for name, row in zip(patterns, study.counts, strict=True)]
    return [[title], [f"Counts (n = {study.n})", *table_lines([("", *CELLS), *counts])]]


def _estimates(result: Comparison) -> list[list[str]]:
    """Equations 5 and 6, and their covariance."""
    names = [name.upper() for name in VALUES]
    digits = 4 + len(str(result.study.n))  # variances shrink as 1 / n
    values, covariance = [["", "Estimate", "SE"]], [["", *names]]
    for i, name in enumerate(names):
        values.append([name, fixed(result.estimates[i], 4), fixed(result.standard_errors[i], 4)])
        covariance.append([name, *(fixed(value, digits) for value in result.covariance[i])])
    return [
        ["Overall predictive values", *table_lines(values)],
        ["Covariance matrix", *table_lines(covariance)],
    ]


def _global_test(result: Comparison) -> list[str]:
    """Equation 14."""
    verdict = "rejected" if result.significant else "not rejected"
    return [
        "Global test of PPV1 = PPV2 and NPV1 = NPV2",
        f"  Q = {fixed(result.statistic, 4)}, df = 2, {p_clause(result.pvalue)}",
        f"  Equality of the predictive values is {verdict} at alpha = {result.alpha:.15g}.",
    ]


def _individual_tests(result: Comparison) -> list[str]:
    """Equations 15 and 16, with Holm's adjustment."""
    rows, sentences = [["", "Difference", "z", "p", "Holm p"]], []
    for measure, test in [(PPV, result.ppv), (NPV, result.npv)]:
        pvalues = format_p(test.pvalue), format_p(test.adjusted_pvalue)
        rows.append([measure.name, fixed(test.difference, 4), fixed(test.statistic, 4), *pvalues])
        if test.significant:
            higher = "Test 2" if test.difference < 0 else "Test 1"
            sentences.append(f"  {higher} has the higher {measure.phrase}.")
        else:
            sentences.append(f"  The {measure.phrase}s do not differ significantly.")
    return ["Individual tests (test 1 - test 2)", *table_lines(rows), *sentences]
