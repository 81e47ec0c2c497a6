"""The analysis of three or more tests: one global test, then pairs, adjusted as one family."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from .._designs.records import design_of
from .._errors import NotEstimableError
from .._inference import joint_tests as many_tests
from .._inference.cells import Array
from .._inference.sample import at_prevalence
from .._records import combination_of, results_of
from .._study import Study
from . import doubts
from . import verdicts as rules
from .options import Options
from .pair import Pair, analyse_pair
from .refusals import FIT_FAILED, USE_SCORE


@dataclass(frozen=True, eq=False)
class Several:
    study: Study
    options: Options
    test: many_tests.ChiSquare
    verdicts: rules.Verdicts  # the first row is the global test's
    pairs: tuple[Pair, ...]
    failed: dict[tuple[str, str], str]  # why a pair could not be analysed
    warnings: tuple[str, ...]


def planned_pairs(study: Study, against: str | None) -> list[tuple[str, str]]:
    if against is None:
        return list(combinations(study.tests, 2))
    return [(name, against) for name in study.tests if name != against]


def analyse_several(study: Study, options: Options) -> Several:
    alone, failed = [], {}
    for names in planned_pairs(study, options.against):
        try:
            alone.append(analyse_pair(study.pair(*names), options))
        except NotEstimableError as error:
            failed[names] = str(error)
    if not alone:
        (first, second), cause = next(iter(failed.items()))
        raise NotEstimableError(f"No pair can be analysed. For {first} and {second}: {cause}")

    test, confirming, warnings = _global_test(study, options)
    first_row = np.zeros((3, 1, 1))
    first_row[rules.OWN], first_row[rules.CONFIRMING] = test.pvalue, confirming
    pvalues = np.hstack([first_row, *(pair.pvalues[:, 1:] for pair in alone)])
    family = rules.judge(pvalues, options.adjust, options.alpha)
    shares = np.split(np.arange(1, pvalues.shape[1]), len(alone))
    pairs = [_within(pair, family, rows) for pair, rows in zip(alone, shares, strict=True)]

    overall = family._replace(pvalues=family.pvalues[:, :1], significant=family.significant[:1])
    warnings += doubts.unconfirmed(overall, options, [], False)
    warnings += ["{} and {} cannot be compared. ".format(*key) + why for key, why in failed.items()]
    warnings += ["{} and {}: ".format(*p.study.tests) + w for p in pairs for w in p.own_warnings]
    warnings += doubts.about_the_design(study, options)
    return Several(study, options, test, overall, tuple(pairs), failed, tuple(warnings))


def _within(pair: Pair, family: rules.Verdicts, rows: Array) -> Pair:
    """The pair, with the family's verdicts on its individual tests."""
    verdicts = family._replace(
        pvalues=np.hstack([pair.verdicts.pvalues[:, :1], family.pvalues[:, rows]]),
        significant=np.vstack([pair.verdicts.significant[:1], family.significant[rows]]),
    )
    return replace(pair, verdicts=verdicts, family=len(family.significant) - 1)


def _global_test(study: Study, options: Options) -> tuple[many_tests.ChiSquare, float, list[str]]:
    """The test, the p-value of the second opinion on it, and any warnings."""
    records, alone = study._records, np.eye(len(study.tests), dtype=bool)
    # Those that occur, and each test alone against the rest: a score fit may need to fill these.
    occurring = np.unique(np.r_[records.combination, combination_of(np.vstack([alone, ~alone]))])
    design = design_of(records, occurring.searchsorted(records.combination), len(occurring))
    if options.prevalence:
        design = at_prevalence(design, options.prevalence)
    usable = records.results.any(axis=0) & (study.screen_positive | ~records.results.all(axis=0))
    warnings = [
        f"{name} always gives the same result, so the global test leaves it out."
        for name in np.array(study.tests)[~usable]
    ]
    results = results_of(occurring, len(study.tests))[:, usable]
    if study.screen_positive:
        score, confirming = many_tests.equal_ppvs(design, results), 0.0
    else:
        score = many_tests.extended_wu(design, results)
        confirming = many_tests.all_at_chance(design, results).pvalue[0]
    test = score
    if options.method == "wls":
        test = many_tests.stacked_wald(design, results, npv=not study.screen_positive)
        confirming = score.pvalue[0]
    if not test.df:  # every difference is 0, with no variance
        test = many_tests.ChiSquare(np.zeros(1), len(results.T) - 1)
    if np.isnan(test.statistic[0]) and options.method == "score":
        raise NotEstimableError(FIT_FAILED)
    if np.isnan(test.statistic[0]):
        raise NotEstimableError(
            "The covariance matrix of the differences is singular: there are too few patients, or "
            f"too few kinds of patient, for this many tests. {USE_SCORE}"
        )
    return test, confirming, warnings
