"""The two functions of the paper's section 5."""

import numpy as np

from . import _checks as checks
from ._analysis.options import Options
from ._analysis.pair import analyse_pair
from ._analysis.refusals import require, table_problem
from ._errors import warn
from ._inference.cells import CELLS
from ._report.paper import paper_report
from ._results import Comparison
from ._study import Study

RMCPV_ARGUMENTS = tuple(f"{cell}{pattern}" for pattern in (1, 2) for cell in CELLS)


# fmt: off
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
    s111, ..., r002 : int
        Counts. s is diseased and r is not; the digits are the result of test 1, the result of
        test 2 and the covariate pattern.
    alpha : float
        The significance level.
    verbose : bool
        Whether to print the report.

    Raises
    ------
    InvalidInputError, NotEstimableError

    Warns
    -----
    ModelWarning
        If a second test does not confirm a finding, if there are too few discordant pairs, or if
        nobody is negative on both tests.

    Examples
    --------
    >>> from pyrmcpv import RMCPV
    >>> RMCPV(51, 13, 1, 9, 3, 1, 1, 34, 17, 5, 0, 4, 1, 0, 1, 27, verbose=False)
    Comparison(method='regression', statistic=18.1077, pvalue=1.2e-04)
    """
    counts = list(map(checks.whole, (s111, s101, s011, s001, r111, r101, r011, r001,
                                     s112, s102, s012, s002, r112, r102, r012, r002),
                      RMCPV_ARGUMENTS))
    return _run(Study(np.reshape(counts, (2, 8))), checks.probability(alpha, "alpha"), verbose)


def RMCPVDC(
    s11: float, s10: float, s01: float, s00: float,
    r11: float, r10: float, r01: float, r00: float,
    *, seed: int | None = 1, gamma: float = 0.5, alpha: float = 0.05, verbose: bool = True,
) -> Comparison:
    """Compare the predictive values of two tests by regression models, with a dummy covariate.

    Parameters
    ----------
    s11, ..., r00 : int
        Counts. s is diseased and r is not; the digits are the results of tests 1 and 2.
    seed : int or None
        The split is the one that R draws with ``set.seed(seed); rbinom(n, 1, gamma)`` over the
        individuals in argument order. None chooses a seed and reports it.
    gamma : float
        The probability of X = 1.
    alpha, verbose
        As for `RMCPV`.

    Examples
    --------
    >>> from pyrmcpv import RMCPVDC
    >>> RMCPVDC(41, 0, 40, 8, 5, 1, 24, 181, seed=123, verbose=False).study.counts.tolist()
    [[24, 0, 14, 5, 2, 0, 13, 87], [17, 0, 26, 3, 3, 1, 11, 94]]
    """
    study = Study(list(map(checks.whole, (s11, s10, s01, s00, r11, r10, r01, r00), CELLS)))
    alpha = checks.probability(alpha, "alpha")
    seed, gamma = checks.seed(seed), checks.probability(gamma, "gamma")
    require(table_problem(study.counts), study)  # so that a split is not blamed for the table
    return _run(study.with_dummy(seed=seed, gamma=gamma), alpha, verbose)
# fmt: on


def report_of(result: Comparison) -> str:
    """What these functions print."""
    return paper_report(result._pair)


def _run(study: Study, alpha: float, verbose: bool) -> Comparison:
    result = Comparison(analyse_pair(study, Options(alpha=alpha)))
    if verbose:
        print(report_of(result))
    for message in result.warnings:
        warn(message)
    return result
