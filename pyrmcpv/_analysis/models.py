"""The two regression models: the paper's logistic model, and the marginal one."""

from __future__ import annotations

import numpy as np

from .._common.errors import InvalidInputError
from .._counts.covariates import design_matrix
from .._inference import intervals
from .._inference.cells import Array, to_cells
from .._inference.delta import estimate
from .._inference.distributions import ZTests, upper_quantile
from .._inference.measures import Measure, Quantity
from .._inference.procedures import Score
from .findings import Coefficient, Estimate, ModelChecks, OddsRatio, Test, Untested, Verdict, made
from .options import Extras
from .pair import Pair

_EVENTS_PER_COLUMN = 15  # of each test's correct results, and of its wrong ones
_NO_COEFFICIENT = "A blank coefficient is infinite (separation) or cannot be told from the others."
_NO_ODDS_RATIO = (
    "There is no adjusted odds ratio for {}: it is infinite or not determined (separation). That "
    "happens when a test is always right, or always wrong, where the two can be compared."
)


def model_checks(pair: Pair) -> ModelChecks | None:
    if not pair.model_free or not pair.fit:
        return None
    wls = Test("WLS", pair.model_free.statistic.item(), pair.model_free.pvalue.item(), df=2)
    name = "T1 x T2 score"
    fit: Test | Untested = Untested(name, "Zero cells leave the logistic model's fit untestable.")
    if pair.fit.df:
        misfit = Verdict.of(pair.fit.pvalue < pair.options.alpha)
        fit = Test(name, pair.fit.statistic, pair.fit.pvalue, df=1, verdict=misfit)
    return ModelChecks(made(wls, "The WLS test is not estimable for these counts."), fit)


def _coefficient(
    name: str, value: Array, error: Array, extras: Extras, why_not: str, df: Array | None = None
) -> Coefficient:
    lower, upper = intervals.wald(value, error, upper_quantile(extras.tail, df).item()).tolist()
    estimate = Estimate(value.item(), error.item(), lower, upper, extras.level, "Wald", "log odds")
    wald = ZTests(np.asarray(value / np.where(error > 0, error, np.nan)), df)
    test = Test("Wald z" if df is None else "Wald t", wald.z.item(), wald.pvalue.item())
    return Coefficient(name, estimate, made(test, why_not))


def coefficients(pair: Pair, extras: Extras) -> list[Coefficient]:
    """The intercept, the two tests, and then the covariates."""
    study, fitted = pair.study, pair.outcome.fitted
    if fitted is None:
        method = pair.options.method
        raise InvalidInputError(f'Only "regression" has a logistic model, not {method!r}.')
    from .._regression.coefficients import coefficients as fit

    names, columns, back = design_matrix(study, main_effects=pair.options.main_effects)
    terms = np.eye(len(back) + len(study.tests))
    terms[: len(back), : len(back)] = back
    values, errors = fit(to_cells(study.counts[None]), fitted, columns, terms)
    intercept, *covariates, first, second = (
        _coefficient(name, value, error, extras, _NO_COEFFICIENT)
        for name, value, error in zip([*names, *study.tests], values, errors, strict=True)
    )
    return [intercept, first, second, *covariates]


def adjusted(pair: Pair, extras: Extras, *, interaction: bool = False) -> list[OddsRatio]:
    """The odds that a result is correct, of test 1 over test 2, given the covariates."""
    from .._inference.marginal_model import marginal_model

    study, records = pair.study, pair.study.records
    if not study.covariates:
        raise InvalidInputError(
            "There is nothing to adjust for: name covariates with covariates= (--covariate), "
            "cuts= (--cut) or continuous= (--continuous)."
        )
    names, columns, back = design_matrix(study, main_effects=True)
    size = len(names) if interaction else 1  # test 1 has a second copy of this many columns
    own = columns[:, :size]
    x = np.array([np.hstack([columns, own]), np.hstack([columns, np.zeros_like(own)])])
    terms = np.hstack([np.zeros_like(back[:size]), back[:size, :size]])
    sample = pair.design.sample(4 * records.pattern + records.place, 4 * study.size)
    found = []
    for measure in pair.measures:
        fit = marginal_model(sample, x, measure, terms)
        why_not, checked = _NO_ODDS_RATIO.format(measure.word), []
        for i, name in enumerate(names[:size]):
            df = None if fit.df is None else fit.df[i]
            term = _coefficient(name, fit.values[i], fit.errors[i], extras, why_not, df)
            checked.append(_second_opinion(term, pair, measure, len(names)))
        log, *interactions = checked
        found.append(OddsRatio(measure, study.tests, _exponential(log.estimate), log, interactions))
    return found


def _second_opinion(term: Coefficient, pair: Pair, measure: Measure, columns: int) -> Coefficient:
    """Wald's test of an odds ratio rejects too often when its counts are few or weighted.

    The unadjusted odds ratio rests on the same patients, and has a score test. That must reject a
    value as many standard errors from its estimate. If the model has few patients for its
    `columns`, the adjustment itself is mostly noise, and the test must reject 1 as well.
    """
    test, alpha = term.test, pair.options.alpha
    if not isinstance(test, Test) or test.pvalue >= alpha:
        return term
    first, second = measure.ratio.first, measure.ratio.second
    odds_ratio, score = [Quantity("odds ratio", first, second)], Score(pair.sample)
    unadjusted = estimate(pair.sample, odds_ratio)
    null = unadjusted.effects - test.statistic * unadjusted.error()
    confirmed = np.isfinite(null).all() and score.tests(odds_ratio, null).pvalue.item() < alpha
    fewest = pair.sample.effective_size(np.minimum(1, [*first, *second])).min()
    if confirmed and fewest < _EVENTS_PER_COLUMN * columns:
        of_one = score.tests(odds_ratio)
        confirmed = of_one.pvalue.item() < alpha and of_one.z.item() * test.statistic > 0
    return term._replace(test=test._replace(verdict=Verdict.of(True, confirmed)))


def _exponential(log: Estimate) -> Estimate:
    ratio, lower, upper = np.exp([log.value, log.lower, log.upper]).tolist()
    error = ratio * log.standard_error
    return Estimate(ratio, error, lower, upper, log.level, "log Wald", "odds ratio")
