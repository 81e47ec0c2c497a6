"""The rows of the two regression models: the paper's logistic model, and the marginal one."""

from __future__ import annotations

import numpy as np

from .._covariates import design_matrix
from .._designs.records import design_of
from .._errors import InvalidInputError
from .._inference import intervals
from .._inference.cells import RESULTS, Array, to_cells
from .._inference.distributions import normal_quantile, two_sided
from .._inference.sample import at_prevalence
from .options import Extras
from .pair import Pair
from .rows import Row, labels

SEPARATED = (
    "There is no adjusted odds ratio for {}: it is infinite or not determined (separation). That "
    "happens when a test is always right, or always wrong, where the two can be compared."
)


def _wald_row(row: Row, value: Array, error: Array, extras: Extras, blank: str) -> Row:
    lower, upper = intervals.wald(value, error, normal_quantile(extras.tail))
    z = value / np.where(error > 0, error, np.nan)
    fields = {"estimate": value, "standard_error": error, "lower": lower, "upper": upper}
    fields |= {"statistic": z, "pvalue": two_sided(np.asarray(z))}
    return row.plus(**fields, level=extras.level, interval="Wald", test="Wald z", blank=blank)


def coefficients(pair: Pair, extras: Extras) -> list[Row]:
    study, fitted = pair.study, pair.outcome.fitted
    if fitted is None:
        method = pair.options.method
        raise InvalidInputError(f'Only "regression" has a logistic model, not {method!r}.')
    from .._regression.coefficients import coefficients as fit

    names, design, back = design_matrix(study, main_effects=pair.options.main_effects)
    terms = np.eye(len(back) + 2)
    terms[:-2, :-2] = back
    values, errors = fit(to_cells(study.counts[None]), fitted, design, terms)
    blank = "A blank coefficient is infinite (separation) or cannot be told from the others."
    names += study.tests
    rows = [Row("coefficients", "Log odds", "coefficient", name) for name in names]
    order = (0, -2, -1, *range(1, len(back)))
    return [_wald_row(rows[i], values[i], errors[i], extras, blank) for i in order]


def adjusted(pair: Pair, extras: Extras, *, interaction: bool = False) -> list[Row]:
    """The odds that a result is correct, of test 1 over test 2, given the covariates."""
    from .._inference.marginal_model import marginal_model

    study, records = pair.study, pair.study._records
    if not study.covariates:
        raise InvalidInputError(
            "There is nothing to adjust for: name covariates with covariates= (--covariate), "
            "cuts= (--cut) or continuous= (--continuous)."
        )
    names, columns, back = design_matrix(study, main_effects=True)
    own = slice(None if interaction else 1)  # the columns that test 1 has a second copy of
    x = np.array([np.hstack([columns, first * columns[:, own]]) for first in (1, 0)])
    terms = np.hstack([np.zeros_like(back[own]), back[own, own]])
    design = design_of(records, 4 * records.pattern + records.place, 4 * study.size)
    if pair.options.prevalence:
        design = at_prevalence(design, pair.options.prevalence)

    rows, label = [], labels(study.tests)["ratio"]
    for measure, positive in zip(pair.measures, (True, False), strict=False):
        correct = np.array([positive, not positive])
        values, errors = marginal_model(design, x, correct, np.equal(RESULTS.T, positive), terms)
        blank = SEPARATED.format(measure.name)
        logs = [Row("adjusted", measure.name, "log odds ratio", label)]
        logs += [
            Row("adjusted", measure.name, "interaction", label, name) for name in names[own][1:]
        ]
        logs = [_wald_row(*each, extras, blank) for each in zip(logs, values, errors, strict=True)]
        ratio, lower, upper = np.exp(np.array([values[0], logs[0].lower, logs[0].upper], float))
        fields = {"estimate": ratio, "standard_error": ratio * errors[0], "interval": "log Wald"}
        rows += [logs[0].plus(term="odds ratio", lower=lower, upper=upper, blank=blank, **fields)]
        rows += logs
    return rows
