"""The two regression models: the paper's logistic model, and the marginal one."""

from __future__ import annotations

import numpy as np

from .._common.errors import unsupported
from .._common.format import names_in_words
from .._common.notices import Advice, Notice
from .._common.options import Option
from .._counts.covariates import design_matrix
from .._inference import intervals
from .._inference.cells import Array, to_cells
from .._inference.delta import estimate
from .._inference.distributions import upper_quantile
from .._inference.hypothesis import HypothesisTest, z_test
from .._inference.kinds import Kind
from .._inference.measures import Measure, Quantity
from .._inference.procedures import Score
from .cross_checks import ODDS_RATIO, Finding, judge, unconfirmed
from .findings import Coefficient, Estimate, ModelChecks, OddsRatio, Tables
from .options import Extras
from .pair import Pair

_EVENTS_PER_COLUMN = 15  # of each test's correct results, and of its wrong ones
_NO_COEFFICIENT = (
    "A coefficient that is not given is infinite (separation), or the data do not determine it."
)
_NO_ODDS_RATIO = (
    "There is no adjusted odds ratio for {}: it is infinite or not determined (separation). That "
    "happens when a test is always right, or always wrong, where the two can be compared."
)
_NO_STANDARD_ERROR = (
    "An adjusted odds ratio for {} has no interval or p-value, because its standard error is 0. "
    "That happens when the tests never disagree where the two can be compared."
)


def model_checks(pair: Pair) -> Tables:
    """The checks on the regression method, and a note if its logistic model does not fit."""
    if not pair.model_free or not pair.fit:
        return Tables()
    wls = pair.model_free.test.item()._replace(
        note="The WLS test is not estimable for these counts."
    )
    if pair.fit.df:
        fit = judge(pair.fit, pair.options.alpha)
    else:
        note = "Zero cells leave the logistic model's fit untestable."
        fit = HypothesisTest(pair.fit.kind, note=note)
    notices = [_misfit(pair, fit, wls)] if fit.significant else []
    return Tables(model_checks=ModelChecks(wls, fit), notices=notices)


def _misfit(pair: Pair, fit: HypothesisTest, wls: HypothesisTest) -> Notice:
    harm = "its estimates and variances" if pair.options.main_effects else "its variances"
    agrees = (wls.pvalue < pair.options.alpha) == pair.global_test.significant
    opinion = f"The global WLS test needs no model, and {'agrees' if agrees else 'does not agree'}"
    return Notice(
        "logistic-model-misfit",
        ("The logistic model does not fit (", fit.pvalue, ")."),
        "The two tests depend on each other differently in the diseased and the healthy. The "
        f"regression method takes {harm} from that model, so they may be wrong.",
        (f"{opinion} (", wls.pvalue, ").") if wls.is_defined else "",
        pair.options.use_score,
    )


def _coefficient(
    name: str, value: Array, error: Array, extras: Extras, why_not: str, df: Array | None = None
) -> Coefficient:
    lower, upper = intervals.wald(value, error, upper_quantile(extras.tail, df).item()).tolist()
    estimate = Estimate(value.item(), error.item(), lower, upper, extras.level, "Wald", "log odds")
    z = np.asarray(value / np.where(error > 0, error, np.nan))
    test = z_test(Kind.WALD_Z if df is None else Kind.WALD_T, z, df)
    test = test._replace(pvalue=test.pvalue.item()).item()
    return Coefficient(name, estimate, test._replace(note=why_not))


def coefficients(pair: Pair, extras: Extras) -> list[Coefficient]:
    """The intercept, the two tests, and then the covariates."""
    study, fitted = pair.study, pair.outcome.fitted
    if fitted is None:
        method = pair.options.method
        unsupported(f'Only "regression" has a logistic model, not {method!r}.')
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


def adjusted(pair: Pair, extras: Extras, *, interaction: bool = False) -> Tables:
    """The odds that a result is correct, of test 1 over test 2, given the covariates."""
    from .._inference.marginal_model import marginal_model

    study, records = pair.study, pair.study.records
    if not study.covariates:
        unsupported(
            "There is nothing to adjust for.", Advice("Name a covariate", Option("covariates"))
        )
    names, columns, back = design_matrix(study, main_effects=True)
    size = len(names) if interaction else 1  # test 1 has a second copy of this many columns
    own = columns[:, :size]
    x = np.array([np.hstack([columns, own]), np.hstack([columns, np.zeros_like(own)])])
    terms = np.hstack([np.zeros_like(back[:size]), back[:size, :size]])
    sample = pair.design.sample(4 * records.pattern + records.place, 4 * study.size)
    tables = Tables()
    for measure in pair.measures:
        fit = marginal_model(sample, x, measure, terms)
        checked = []
        what = f"a difference in {measure.word} between {names_in_words(study.tests)}"
        for i, name in enumerate(names[:size]):
            df = None if fit.df is None else fit.df[i]
            cause = _NO_ODDS_RATIO if np.isnan(fit.values[i]) else _NO_STANDARD_ERROR
            why_not = cause.format(measure.word)
            term = _coefficient(name, fit.values[i], fit.errors[i], extras, why_not, df)
            test = _cross_checked(term.test, pair, measure, len(names))
            checked.append(term._replace(test=test))
            subject = f"The interaction with {name}" if i else "The adjusted odds ratio"
            tables.notices += unconfirmed([Finding(subject, what, test)])
            if np.isnan(term.estimate.value):
                tables.notices.append(Notice("no-odds-ratio", why_not))
        log, *interactions = checked
        ratio = _exponential(log.estimate)
        tables.adjusted.append(OddsRatio(measure, study.tests, ratio, log, interactions))
    return tables


def _cross_checked(
    test: HypothesisTest, pair: Pair, measure: Measure, columns: int
) -> HypothesisTest:
    """Wald's test of an odds ratio rejects too often when its counts are few or weighted.

    The unadjusted odds ratio rests on the same patients, and has a score test. That must reject a
    value as many standard errors from its estimate. If the model has few patients for its
    `columns`, the adjustment itself is mostly noise, and the test must reject 1 as well.
    """
    if not test.pvalue < pair.options.alpha:
        return test
    first, second = measure.ratio.first, measure.ratio.second
    odds_ratio, score = [Quantity("odds ratio", first, second)], Score(pair.sample)
    unadjusted = estimate(pair.sample, odds_ratio)
    null = unadjusted.effects - test.statistic * unadjusted.error()
    pvalue = score.tests(odds_ratio, null).pvalue.item() if np.isfinite(null).all() else np.nan
    fewest = pair.sample.effective_size(np.minimum(1, [*first, *second])).min()
    if fewest < _EVENTS_PER_COLUMN * columns:
        of_one = score.tests(odds_ratio).item()
        has_same_sign = of_one.statistic * test.statistic > 0
        pvalue = float(np.maximum(pvalue, of_one.pvalue if has_same_sign else 1))
    checks = {ODDS_RATIO: HypothesisTest(Kind.SCORE, pvalue=pvalue)}
    return judge(test._replace(checks=checks), pair.options.alpha)


def _exponential(log: Estimate) -> Estimate:
    ratio, lower, upper = np.exp([log.value, log.lower, log.upper]).tolist()
    error = ratio * log.standard_error
    return Estimate(ratio, error, lower, upper, log.level, "log Wald", "odds ratio")
