"""The options of an analysis and of its report: their names, defaults and allowed combinations."""

from __future__ import annotations

from typing import NamedTuple

from .. import _checks as checks
from .._designs.design import Design
from .._errors import InvalidInputError
from .._inference.measures import PREDICTIVE, Measures
from .._inference.multiplicity import ADJUSTMENTS
from .._study import Study
from .global_tests import METHODS

METHOD_NAMES = {
    "regression": "Regression",
    "wls": "WLS",
    "wu": "Wu",
    "exact": "Exact",
    "score": "Score",
}
INDIVIDUAL_NAMES = {
    "wald": "Wald z",
    "kosinski": "Kosinski chi-square",
    "leisenring": "Leisenring chi-square",
    "ratio": "Moskowitz-Pepe z",
    "score": "Score chi-square",
}
USUAL_INDIVIDUAL = {
    "regression": "wald",
    "wls": "wald",
    "wu": "kosinski",
    "exact": "kosinski",
    "score": "score",
}
INTERVALS = ("mover", "wald", "score")
ALTERNATIVES = ("greater", "less")


class Options(NamedTuple):
    """The options of `compare`."""

    method: str = "regression"
    individual: str = "wald"
    adjust: str = "holm"
    main_effects: bool = False
    alpha: float = 0.05
    prevalence: float | None = None
    against: str | None = None
    measures: Measures = PREDICTIVE

    @property
    def scored(self) -> bool:
        return "score" in (self.method, self.individual)


def checked_options(
    study: Study,
    method: str | None,
    individual: str | None,
    adjust: str,
    main_effects: bool,
    alpha: float,
    prevalence: float | None,
    against: str | None,
) -> Options:
    if prevalence is not None:
        prevalence = checks.probability(prevalence, "prevalence")
    design = Design(study, prevalence)
    designs = design.names
    if method is None:
        method = "score" if designs else "regression"
    checks.choice(method, "method", METHODS)
    _require_score(design, "method", method)
    if designs:
        require_method_for(designs[0], method)
    if checks.flag(main_effects, "main_effects") and method != "regression":
        raise InvalidInputError(f'Main effects need method "regression": {method!r} has no model.')
    if against is not None:
        if len(study.tests) == 2:
            checks.refuse("against", "needs three or more tests", against)
        spelt = {name.casefold(): name for name in study.tests}
        if against not in study.tests:
            against = spelt.get(str(against).casefold(), against)
        checks.choice(against, "against", study.tests)
    if individual is None:
        individual = USUAL_INDIVIDUAL[method]
    _require_score(design, "test", individual)
    return Options(
        method,
        checks.choice(individual, "individual", INDIVIDUAL_NAMES),
        checks.choice(adjust, "adjust", ADJUSTMENTS),
        method == "regression" and bool(main_effects or study.continuous),
        checks.probability(alpha, "alpha"),
        prevalence,
        against,
    )


def require_method_for(design: str, method: str) -> None:
    """Refuse a method that is only for plain studies."""
    if method not in ("score", "wls"):
        raise InvalidInputError(
            f'The "{method}" method cannot analyse {design}. Use "score" or "wls".'
        )


def _require_score(design: Design, what: str, name: str) -> None:
    if design.units.only_score and name != "score":
        raise InvalidInputError(
            f'The "{name}" {what} cannot analyse {design.units.name}. Use "score".'
        )


def require_one_sided(alpha: float) -> None:
    if alpha >= 0.5:
        checks.refuse("alpha", "must be below 0.5 for a one-sided test", alpha)


class Extras(NamedTuple):
    """The options of `Comparison.summary`."""

    level: float
    tail: float  # (1 - level) / 2, with all its digits
    interval: str
    prevalence: float | None
    margin: float | None  # None if no one-sided test is asked for
    greater: bool
    logistic: bool
    adjusted: bool


def checked_extras(
    design: Design,
    options: Options,
    *,
    level: float | None = None,
    interval: str | None = None,
    prevalence: float | None = None,
    margin: float | None = None,
    alternative: str | None = None,
    logistic: bool = False,
    adjusted: bool = False,
) -> Extras:
    if interval is None:
        interval = "score" if options.scored else "mover"
    _require_score(design, "interval", interval)
    if margin is not None or alternative is not None:
        margin = checks.margin(0 if margin is None else margin)
        require_one_sided(options.alpha)
    if prevalence is not None:
        design.sampling.check_stated_prevalence()
        prevalence = checks.probability(prevalence, "prevalence")
    outside = options.alpha if level is None else 1 - checks.probability(level, "level")
    return Extras(
        1 - options.alpha if level is None else float(level),
        outside / 2,
        checks.choice(interval, "interval", INTERVALS),
        prevalence,
        margin,
        checks.choice(alternative or "greater", "alternative", ALTERNATIVES) == "greater",
        logistic,
        adjusted,
    )
