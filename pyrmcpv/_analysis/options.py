"""The options of an analysis and of its report: their names, defaults and allowed combinations."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple, TypeAlias, TypedDict

from .._common import checks
from .._common.errors import InvalidInputError, NotEstimableError, unsupported
from .._common.notices import Advice, Sentence
from .._common.options import Option
from .._designs.design import Design
from .._inference.kinds import Kind
from .._inference.mcnemar import is_mcnemars
from .._inference.measures import CONDITIONAL, ENDPOINTS, PAIRED, PREDICTIVE, Measure, Measures
from .._inference.multiplicity import ADJUSTMENTS
from .._regression.problems import USE_SCORE
from .._study import Study
from .global_tests import METHODS

Margin: TypeAlias = float | Mapping[str, float]

METHOD_NAMES = {
    "regression": "Regression",
    "wls": "WLS",
    "wu": "Wu",
    "exact": "Exact",
    "score": "Score",
}
INDIVIDUAL_KINDS = {
    "wald": Kind.WALD_Z,
    "kosinski": Kind.KOSINSKI,
    "leisenring": Kind.LEISENRING,
    "ratio": Kind.MOSKOWITZ_PEPE,
    "score": Kind.SCORE_CHI_SQUARE,
    "exact": Kind.EXACT_MCNEMAR,
}
INDIVIDUAL_WORDS = {  # as in "the Wald test"
    "wald": "Wald",
    "kosinski": "Kosinski",
    "leisenring": "Leisenring",
    "ratio": "ratio",
    "score": "score",
    "exact": "exact McNemar",
}
MOST_DECIMALS = 7
INTERVALS = ("mover", "wald", "score", "exact")
ALTERNATIVES = ("greater", "less")
OTHER_NAMES = {
    "precision": 'Its name here is "ppv".',
    "recall": 'Its name here is "sensitivity".',
    "balanced_accuracy": 'It is the "accuracy" at a prevalence of 0.5, which the report can add.',
}
# The keys of a plan's record in an analysis file. If an optional one is absent, there was none.
_PLANNED_SIZE = ("patients", "diseased", "healthy", "enrol", "power")
OPTIONAL_IN_QUESTION = ("margin", "goal", "prevalence")
_PLANNED_QUESTION = (
    *("number_of_tests", "measures", "method", "individual", "adjust", "alpha", "case_control"),
    *("alternative", "one_sided_alpha", "interval", "level", *OPTIONAL_IN_QUESTION),
)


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
    case_control: bool = False

    @property
    def scored(self) -> bool:
        return self.method == "score" or self.individual in ("score", "exact")

    @property
    def one_sided_rule(self) -> str:
        if not self.scored:
            return "wald"
        return "exact" if "exact" in (self.method, self.individual) else "score"

    @property
    def usual_interval(self) -> str:
        return "score" if self.scored else "mover"

    @property
    def use_score(self) -> Sentence:
        """The advice that leads from these options to score tests. It is "" if they give them."""
        if self.individual not in ("score", "exact", usual_individual(self.method, self.measures)):
            both = Option("method", "score"), Option("individual", "score")
            return Advice("Use the score method, with its own individual tests, instead", *both)
        return "" if self.method == "score" else USE_SCORE


def checked_options(
    study: Study,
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
) -> Options:
    if prevalence is not None:
        prevalence = checks.probability(prevalence, "prevalence")
    case_control = checks.flag(case_control, "case_control") or prevalence is not None
    design = Design(study, prevalence, case_control)
    own = design.sampling.usual_measures if measures is None else checked_measures(measures)
    identified = design.identified(own)
    if not identified or (measures is not None and identified != own):
        raise NotEstimableError(*design.sampling.why_not_identified, code="not-identified")
    if method is None:
        method = "score" if design.names or measures is not None else "regression"
    _require_score(design, "method", checks.choice(method, "method", METHODS))
    if method == "exact" and len(study.tests) == 1:
        _require_plain_counts(design, "An exact method")
    else:
        is_mcnemar = method == "exact" and len(own) == 1 and len(study.tests) == 2
        if design.names and not is_mcnemar:
            require_method_for(design.names[0], method)
        require_method_of(own, method)
    if checks.flag(main_effects, "main_effects") and method != "regression":
        unsupported(f'Main effects need the "regression" method, because {method!r} has no model.')
    if len(study.tests) == 1 and (individual is not None or adjust != "holm"):
        unsupported("With one test alone there is no comparison to test or to adjust.")
    return Options(
        method,
        _checked_individual(design, own, method, individual),
        checks.choice(adjust, "adjust", ADJUSTMENTS),
        method == "regression" and bool(main_effects or study.continuous),
        checks.probability(alpha, "alpha"),
        prevalence,
        None if against is None else _checked_against(study, against),
        own,
        case_control,
    )


def measure_named(name: Any, option: str) -> Measure:
    key = name.strip().lower() if isinstance(name, str) else name
    if isinstance(key, str) and (advice := OTHER_NAMES.get(re.sub("[ -]", "_", key))):
        raise InvalidInputError(f"There is no measure called {name!r}.", advice)
    return ENDPOINTS[checks.choice(key, option, ENDPOINTS)]


def checked_measures(names: Sequence[str] | None) -> tuple[Measure, ...]:
    """Check the measures, and put them in the order of a report."""
    if names is None:
        return PREDICTIVE
    named = [measure_named(name, "measures") for name in checks.listed(names) or [None]]
    return tuple(measure for measure in ENDPOINTS.values() if measure in named)


def require_method_of(measures: Measures, method: str) -> None:
    """The paper's methods are each a test of one set of measures."""
    if method == "regression" and measures != PREDICTIVE:
        unsupported('The "regression" method compares the two predictive values only.', USE_SCORE)
    if method == "exact" and len(measures) == 1 and measures[0] in PAIRED:
        return
    if method in ("wu", "exact") and measures not in (PREDICTIVE, CONDITIONAL):
        unsupported(
            f'The "{method}" method compares both predictive values, or sensitivity with '
            "specificity, and no other set.",
            'The "exact" method also takes one of sensitivity, specificity and accuracy alone.',
            USE_SCORE,
        )


def are_predictive(measures: Measures) -> bool:
    return all(measure in PREDICTIVE for measure in measures)


def usual_individual(method: str, measures: Measures) -> str:
    if method in ("regression", "wls"):
        return "wald"
    if method == "exact" and len(measures) == 1:
        return "exact"
    return "kosinski" if method != "score" and are_predictive(measures) else "score"


def _checked_individual(design: Design, measures: Measures, method: str, name: str | None) -> str:
    if len(design.study.tests) == 1:
        return "score" if method == "exact" else usual_individual(method, measures)
    if name is None:
        name = usual_individual(method, measures)
    _require_score(design, "individual", checks.choice(name, "individual", INDIVIDUAL_KINDS))
    if name == "exact":
        _require_plain_counts(design, "The exact McNemar test")
        if not all(is_mcnemars(measure, design.pair_sample()) for measure in measures):
            text = (
                "The exact McNemar test compares sensitivity, specificity or unweighted accuracy."
            )
            unsupported(text, USE_SCORE)
    if name in ("kosinski", "leisenring") and not are_predictive(measures):
        unsupported(
            f'The "{name}" test is of predictive values only.', _use_score_for("individual")
        )
    return name


def _checked_against(study: Study, against: str) -> str:
    if len(study.tests) < 3:
        checks.refuse("against", "needs three or more tests", against)
    if against not in study.tests:
        spelt = {name.casefold(): name for name in study.tests}
        against = spelt.get(str(against).casefold(), against)
    return checks.choice(against, "against", study.tests)


def require_method_for(design: str, method: str) -> None:
    """Refuse a method that is only for plain studies."""
    if method not in ("score", "wls"):
        unsupported(f'The "{method}" method cannot analyse {design}.', USE_SCORE)


def _require_plain_counts(design: Design, what: str) -> None:
    if not design.has_plain_counts:
        cause = design.units.name or design.sampling.name
        unsupported(
            f"{what} needs plain counts of independent patients, so it cannot analyse {cause}."
        )


def _use_score_for(option: str) -> Advice:
    return Advice("Use the score method instead", Option(option, "score"))


def _require_score(design: Design, option: str, name: str) -> None:
    if design.units.only_score and name != "score":
        what = "test" if option == "individual" else option
        unsupported(
            f'The "{name}" {what} cannot analyse {design.units.name}.', _use_score_for(option)
        )


def one_sided_level(alpha: Any, name: str = "alpha") -> float:
    if checks.probability(alpha, name) >= 0.5:
        checks.refuse(name, "must be below 0.5 for a one-sided test", alpha)
    return float(alpha)


def checked_goals(goal: Margin, measures: Measures) -> dict[Measure, float]:
    """One number serves all the `measures`. A mapping may name any that a study can be about."""
    if not isinstance(goal, Mapping):
        return dict.fromkeys(measures, checks.probability(goal, "goal"))
    given = {measure_named(name, "A measure in goal"): value for name, value in goal.items()}
    if not given:
        checks.refuse("goal", "must name at least one measure", goal)
    named = [measure for measure in ENDPOINTS.values() if measure in given]
    return {m: checks.probability(given[m], f"The goal for {m.word}") for m in named}


def checked_margins(margin: Margin, measures: Measures) -> dict[Measure, float]:
    """Check the margins. A single number is the margin of every measure."""
    if not isinstance(margin, Mapping):
        return dict.fromkeys(measures, checks.margin(margin))
    given = {measure_named(name, "A measure in margin"): value for name, value in margin.items()}
    if not given:
        checks.refuse("margin", "must name at least one measure", margin)
    for measure in given:
        if measure not in measures:
            unsupported(
                f"A margin is given for {measure.word}, which the study is not about.",
                Advice("Name it among the measures", Option("measures", (measure.name.lower(),))),
            )
    return {measure: checks.margin(given[measure]) for measure in measures if measure in given}


class ReportOptions(TypedDict, total=False):
    """The keywords of `summary`, `to_frame` and `to_dict`."""

    level: float | None
    interval: str | None
    prevalence: float | None
    margin: Margin | None
    alternative: str | None
    goal: Margin | None
    one_sided_alpha: float | None
    logistic: bool
    adjusted: bool
    decimals: int | None


class Extras(NamedTuple):
    """The options of a report, once they have been checked."""

    level: float
    tail: float  # (1 - level) / 2, with all its digits
    interval: str
    exact: bool  # whether single proportions get Clopper-Pearson limits in place of score limits
    prevalence: float | None
    margins: Mapping[Measure, float]  # empty if no one-sided test is asked for
    greater: bool
    goals: Mapping[Measure, float]
    one_sided_alpha: float
    logistic: bool
    adjusted: bool
    decimals: int | None  # of every percentage; None lets its precision decide
    planned_size: Mapping[str, float]  # these two are empty if there was no plan
    planned_question: Mapping[str, Any]

    @property
    def has_endpoints(self) -> bool:
        return bool(self.margins or self.goals)


def checked_extras(
    design: Design,
    options: Options,
    *,
    level: float | None = None,
    interval: str | None = None,
    prevalence: float | None = None,
    margin: Margin | None = None,
    alternative: str | None = None,
    goal: Margin | None = None,
    one_sided_alpha: float | None = None,
    logistic: bool = False,
    adjusted: bool = False,
    decimals: int | None = None,
    planned_size: Mapping[str, float] | None = None,
    planned_question: Mapping[str, float | bool | Sequence[str] | Mapping[str, float]]
    | None = None,
) -> Extras:
    for key, number in (planned_size or {}).items():
        checks.choice(key, "A key of planned_size", _PLANNED_SIZE)
        if key == "power" and not 0 <= number <= 1:
            checks.refuse("The planned power", "must be from 0 to 1", number)
        elif key != "power":
            checks.whole(number, f"planned_size's {key}", 0, 10**15)
    for key in planned_question or {}:
        checks.choice(key, "A key of planned_question", _PLANNED_QUESTION)
    is_alone = len(design.study.tests) == 1
    if interval is None:
        interval = "exact" if is_alone and options.method == "exact" else options.usual_interval
    _require_score(design, "interval", checks.choice(interval, "interval", INTERVALS))
    if interval == "exact":
        _require_plain_counts(design, "An exact interval")
    own, margins, goals = design.identified(options.measures), {}, {}
    if margin is not None or alternative is not None:
        margins = checked_margins(0 if margin is None else margin, own)
    if goal is not None:
        goals = checked_goals(goal, own)
        if design.identified(list(goals)) != tuple(goals):
            raise NotEstimableError(*design.sampling.why_not_identified, code="not-identified")
    if is_alone and (margins or adjusted):
        unsupported(
            "With one test alone there is no comparison for a margin, a one-sided test or an "
            "adjusted odds ratio.",
            Advice("To test it against a fixed value, give that goal", Option("goal")),
        )
    if one_sided_alpha is not None:
        if not margins and not goals:
            unsupported(
                "A one-sided alpha has no effect without a margin, an alternative or a goal."
            )
        one_sided_alpha = one_sided_level(one_sided_alpha, "one_sided_alpha")
    elif margins or goals:
        one_sided_level(options.alpha)
    if prevalence is not None:
        design.sampling.check_stated_prevalence()
        prevalence = checks.probability(prevalence, "prevalence")
    outside = options.alpha
    if level is not None and checks.probability(level, "level") != 1 - options.alpha:
        outside = 1 - level
    return Extras(
        1 - options.alpha if level is None else float(level),
        outside / 2,
        "score" if interval == "exact" else interval,
        interval == "exact",
        prevalence,
        margins,
        checks.choice(alternative or "greater", "alternative", ALTERNATIVES) == "greater",
        goals,
        one_sided_alpha or options.alpha,
        _is_on(logistic, "logistic"),
        _is_on(adjusted, "adjusted"),
        None if decimals is None else checks.whole(decimals, "decimals", 0, MOST_DECIMALS),
        planned_size or {},
        planned_question or {},
    )


def _is_on(value: Any, name: str) -> bool:
    """Programs may give 1 or 0. Text is refused, because Python takes "no" to be true."""
    return checks.flag(bool(value) if isinstance(value, Real) else value, name)
