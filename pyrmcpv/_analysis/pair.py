"""The analysis of two tests."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._covariates import design_matrix
from .._designs.records import design_of
from .._errors import InvalidInputError, NotEstimableError
from .._inference.cells import TEST1, TEST2, Array, to_cells
from .._inference.delta import Estimates, estimate
from .._inference.distributions import chi_square_tail
from .._inference.measures import PREDICTIVE, PREDICTIVE_VALUES, Measure, identified
from .._inference.procedures import Kind, Score
from .._inference.sample import Sample, at_prevalence
from .._records import Records
from .._regression.logistic import interaction_test
from .._study import Study
from . import doubts
from . import verdicts as rules
from .global_tests import Outcome, Problem, analyse
from .options import Options
from .refusals import reason, require, table_problem


@dataclass(frozen=True)
class IndividualTest:
    """The comparison of one predictive value. The difference is test 1 minus test 2.

    `significant` follows the paper: the global test and the adjusted p-value must both reject.
    `confirmed` is whether it is significant and no second opinion disagrees. The numbers are NaN
    if the design does not identify this predictive value.
    """

    difference: float
    standard_error: float
    statistic: float
    pvalue: float
    adjusted_pvalue: float
    significant: bool
    confirmed: bool


_NOT_IDENTIFIED = IndividualTest(np.nan, np.nan, np.nan, np.nan, np.nan, False, False)


@dataclass(frozen=True)
class FitTest:
    """The score test of a T1 x T2 term in the logistic model.

    `df` is 0, and the p-value 1, when zero cells leave the term nothing to add.
    """

    statistic: float
    df: int
    pvalue: float


@dataclass(frozen=True, eq=False)
class Pair:
    study: Study
    options: Options
    design: Sample
    outcome: Outcome
    model_free: Outcome | None  # WLS, after regression
    statistics: Array  # of the individual tests
    pvalues: Array  # as `rules.opinions` gives them
    verdicts: rules.Verdicts
    family: int  # how many individual tests were adjusted together

    @property
    def measures(self) -> tuple[Measure, ...]:
        return identified(PREDICTIVE, self.design.unknown)

    @property
    def is_adjusted(self) -> bool:
        return self.family > 1 and self.options.adjust != "none"

    @cached_property
    def score(self) -> Score:
        return Score(self.design)

    def kind(self, interval: str, design: Sample, outcome: Outcome | None = None) -> Kind:
        """As `rules.kind_of`, but the pair's own score limits are found only once."""
        shared = interval == "score" and design is self.design
        return self.score if shared else rules.kind_of(interval, design, outcome)

    @cached_property
    def values(self) -> Estimates:
        """ppv1, npv1, ppv2, npv2."""
        found = estimate(self.outcome.model, PREDICTIVE_VALUES)
        if len(self.measures) == 1:
            found.values[1::2] = found.sources[1::2] = np.nan
        return found

    @cached_property
    def tests(self) -> list[IndividualTest]:
        """Of PPV and of NPV."""
        found, verdicts = self.outcome.differences, self.verdicts
        columns = [found.values, found.error(), self.statistics, self.pvalues[rules.OWN, 1:]]
        columns += [verdicts.pvalues[rules.OWN, 1:], verdicts.significant[1:], verdicts.shown[1:]]
        tests = map(IndividualTest, *(column[:, 0].tolist() for column in columns))
        return [*tests, _NOT_IDENTIFIED][:2]

    @cached_property
    def wls(self) -> Pair | None:
        if not self.model_free or self.model_free.problem[0]:
            return None
        options = self.options._replace(method="wls", main_effects=False)
        return _judged(self.study, options, self.design, self.model_free, None)

    @cached_property
    def fit(self) -> FitTest | None:
        if self.outcome.fitted is None:
            return None
        study = self.study
        terms = design_matrix(study, main_effects=True)[1] if self.options.main_effects else None
        score = interaction_test(to_cells(study.counts[None]), self.outcome.fitted, terms)
        if np.isnan(score[0]):
            return FitTest(0.0, 0, 1.0)
        return FitTest(float(score[0]), 1, float(chi_square_tail(score, 1)[0]))

    @cached_property
    def own_warnings(self) -> list[str]:
        """Those that are about these two tests, not about the whole study."""
        names = [measure.name for measure in self.measures]
        by_kosinski = rules.confirming_test(self.design) == "kosinski"
        found = doubts.unconfirmed(self.verdicts, self.options, names, by_kosinski)
        return found + doubts.few_discordant(self.study, self.options, self.family > len(names))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        return (*self.own_warnings, *doubts.about_the_design(self.study, self.options))


def design_for(
    study: Study,
    prevalence: float | None,
    records: Records,
    tables: tuple[Array, int] | None = None,
) -> Sample:
    """The design of these records of a study of two tests, as one table or as a batch."""
    design = design_of(records, records.place, 4, tables)
    if study.screen_positive:
        return replace(design, unknown=~(TEST1 | TEST2))
    return design if prevalence is None else at_prevalence(design, prevalence)


def analyse_pair(study: Study, options: Options) -> Pair:
    try:
        return _analyse(study, options)
    except NotEstimableError as error:
        if study.seed is None:
            raise
        split = f"The dummy split (seed {study.seed}, gamma {study.gamma:.15g})"
        raise NotEstimableError(f"{split} cannot be analysed. {error}") from None


def _analyse(study: Study, options: Options) -> Pair:
    if options.method != "regression":
        design = design_for(study, options.prevalence, study._records)
        return _judged(study, options, design, analyse(design, [options.method])[0], None)
    cells, fitted = to_cells(study.counts[None]), None
    if options.main_effects:
        from .._regression.main_effects import main_effects

        require(table_problem(study.counts), study)
        found = main_effects(cells, design_matrix(study, main_effects=True)[1])
        if isinstance(found, Problem):
            raise NotEstimableError(reason(found, study.counts))
        fitted = found
    design = Sample(cells.sum(axis=1))
    return _judged(study, options, design, *analyse(design, ["regression", "wls"], cells, fitted))


def _judged(
    study: Study, options: Options, design: Sample, outcome: Outcome, model_free: Outcome | None
) -> Pair:
    name, alpha = options.individual, options.alpha
    if name in ("kosinski", "leisenring") and not design.is_simple:
        raise InvalidInputError(
            f'The "{name}" test assumes plain counts of independent patients, so it cannot '
            f'analyse {[*study.designs, "a case-control study"][0]}. The "score" test can.'
        )
    require(outcome.problem[0], study)
    statistics, pvalues = rules.opinions(design, options.method, name, alpha, outcome, model_free)
    for measure, statistic in zip(PREDICTIVE, statistics[:, 0].tolist(), strict=False):
        if math.isnan(statistic) and name == "score":
            require(Problem.SCORE_FIT_FAILED, study)
        if math.isnan(statistic):
            raise NotEstimableError(
                f'The "{name}" test of the {measure.name}s is not defined, because one of them is '
                f'0%. The "{rules.confirming_test(design)}" test is.'
            )
    verdicts = rules.judge(pvalues, options.adjust, alpha)
    family = len(statistics)
    return Pair(study, options, design, outcome, model_free, statistics, pvalues, verdicts, family)
