"""The evidence on one pair of a study's tests, before it is judged with that on the others."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations

import numpy as np

from .._common.errors import InvalidInputError, NotEstimableError
from .._common.notices import Advice
from .._common.options import Option
from .._counts.covariates import design_matrix
from .._designs.design import Design
from .._inference.cells import CELLS, DISCORDANT, to_cells
from .._inference.delta import Estimates, estimate
from .._inference.exact import exact_mcnemar
from .._inference.hypothesis import HypothesisTest, as_one_family, chi_square_test
from .._inference.kinds import Kind
from .._inference.mcnemar import is_mcnemars
from .._inference.measures import CONDITIONAL, PREDICTIVE, PREDICTIVE_VALUES, Measure, Measures
from .._inference.procedures import Procedure, Score
from .._inference.sample import Sample
from .._regression.logistic import interaction_test
from .._regression.method import Outcome, regression_method
from .._regression.problems import USE_SCORE, Problem, reason, table_problem
from .._study import Study
from . import verdicts
from .cross_checks import EXACT, unless_distorted
from .global_tests import TwoTests
from .options import Options


class Pair:
    """Its `study` has these two tests only, or one alone. `model_free` is WLS, after regression."""

    def __init__(
        self,
        study: Study,
        design: Design,
        options: Options,
        tests: TwoTests,
        outcome: Outcome,
        model_free: Outcome | None = None,
    ) -> None:
        self.study, self.design, self.options, self._tests = study, design, options, tests
        self.sample: Sample = tests.sample
        self.measures: Measures = tests.measures
        self.outcome, self.model_free = outcome, model_free
        self._require(outcome.problem.item())
        if len(study.tests) == 2:
            self.individual = self._individual_tests()

    def _require(self, problem: int) -> None:
        if problem == Problem.SINGULAR and self.measures != PREDICTIVE:
            text = "The covariance of the differences is singular."
            raise NotEstimableError(text, USE_SCORE, code="singular-covariance")
        require(problem, self.study)

    def _individual_tests(self) -> HypothesisTest:
        name = self.options.individual
        tests = verdicts.checked_individual_tests(
            name, self.sample, self.measures, self.outcome, self.model_free
        )
        for measure, statistic in zip(self.measures, tests.statistic[:, 0].tolist(), strict=True):
            if math.isnan(statistic) and name == "score":
                self._require(Problem.SCORE_FIT_FAILED)
            if math.isnan(statistic):
                raise NotEstimableError(
                    f'The "{name}" test of the {measure.names} is not defined, because one of them '
                    "is 0%.",
                    Advice("Use the score tests instead", Option("individual", "score")),
                )
        if any(is_mcnemars(measure, self.sample) for measure in self.measures):
            exact = exact_mcnemar(self.sample, self.measures)
            second = HypothesisTest(
                Kind.EXACT, tests.statistic, np.where(np.isnan(exact), tests.pvalue, exact)
            )
            tests = tests._replace(exact_pvalue=exact, checks={**tests.checks, EXACT: second})
        return tests

    @cached_property
    def global_test(self) -> HypothesisTest:
        method, alpha = self.options.method, self.options.alpha
        if self._tests.is_joint:
            test = verdicts.global_test(
                self.sample, self.measures, method, alpha, self.outcome, self.model_free
            )
        else:
            test = verdicts.smallest_adjusted(family_of([self])[0], self.options.adjust, alpha)
        return unless_distorted(test.item(), self.design, self.measures, self.study.tests)

    @cached_property
    def subgroup_sample(self) -> Sample:
        return self.design.subgroup_sample()

    @cached_property
    def _score(self) -> Score:
        return Score(self.sample)

    def procedure(self, interval: str, sample: Sample, outcome: Outcome | None = None) -> Procedure:
        """As `verdicts.procedure_of`, but the pair's own score limits are found only once."""
        if interval == "score" and sample is self.sample:
            return self._score
        return verdicts.procedure_of(interval, sample, outcome)

    @cached_property
    def predictive_values(self) -> Estimates:
        """ppv1, npv1, ppv2, npv2. They are NaN if the design does not identify them."""
        found = estimate(self.outcome.model, PREDICTIVE_VALUES)
        known = self.design.identified(PREDICTIVE)
        for i, measure in enumerate(2 * PREDICTIVE):
            if measure not in known:
                found.values[i] = found.covariance_factor[i] = np.nan
        return found

    def by_wls(self) -> Pair | None:
        if not self.model_free or self.model_free.problem[0]:
            return None
        options = self.options._replace(method="wls", main_effects=False)
        return Pair(self.study, self.design, options, self._tests, self.model_free)

    @cached_property
    def fit(self) -> HypothesisTest | None:
        """The score test of a T1 x T2 term. It has 0 df if zero cells leave it nothing to add."""
        if self.outcome.fitted is None:
            return None
        terms = None
        if self.options.main_effects:
            terms = design_matrix(self.study, main_effects=True).columns
        statistic = interaction_test(to_cells(self.study.counts[None]), self.outcome.fitted, terms)
        if np.isnan(statistic[0]):
            return HypothesisTest(Kind.MODEL_FIT, 0.0, 1.0, df=0)
        return chi_square_test(Kind.MODEL_FIT, statistic, 1).item()


def family_of(pairs: Sequence[Pair]) -> tuple[HypothesisTest, list[tuple[Pair, Measure]]]:
    """The individual tests that are adjusted together, and what each of them is of.

    Two values that are 100% by construction cannot differ, so they take no place in it.
    """
    family = as_one_family([pair.individual for pair in pairs])
    members = [(pair, measure) for pair in pairs for measure in pair.measures]
    if pairs[0].design.has_fixed_values:
        free = [i for i, (p, m) in enumerate(members) if not p.design.is_fixed(m, *p.study.tests)]
        if free:
            return family.rows(free), [members[i] for i in free]
    return family, members


def require(problem: int, study: Study) -> None:
    """Refuse a study that has this problem."""
    if not problem:
        return
    counts, tests = study.counts, study.tests
    if len(tests) == 1:  # it is paired with itself
        counts, tests = np.zeros((1, len(CELLS))), 2 * tests
        counts[0, ~DISCORDANT] = study.counts.sum(axis=0)
    notice, split = reason(problem, counts, tests), ""
    if study.seed is not None:
        split = f"The dummy split ({study._dummy_origin}) cannot be analysed."
    raise NotEstimableError(split, *notice.sentences, code=notice.code)


def has_joint_test(design: Design, options: Options, measures: Measures) -> bool:
    """If not, the smallest adjusted p-value is the global one, so that it vetoes no comparison."""
    df = len(measures) * (len(design.study.tests) - 1)
    if df == 1:
        return True
    if df == 0 or not design.units.has_joint_tests:
        return False
    pairs = list(combinations(design.study.tests, 2))
    if any(design.is_fixed(measure, *pair) for measure in measures for pair in pairs):
        return False  # it would spend degrees of freedom on differences that must be 0
    if options.measures not in (PREDICTIVE, CONDITIONAL):
        return False
    return options.method != "score" or design.units.joint_test_can_reject(df, options.alpha)


def examine(study: Study, design: Design, options: Options, measures: Measures) -> Pair:
    """A study of two tests."""
    if options.method == "regression":
        return regression_pair(study, design, options, _regression(study, options))
    sample = design.pair_sample()
    if options.individual in ("kosinski", "leisenring") and not sample.is_simple:
        raise InvalidInputError(
            f'The "{options.individual}" test assumes plain counts of independent patients, so it '
            f"cannot analyse {design.names[0]}.",
            Advice("Use the score tests instead", Option("individual", "score")),
            code="unsupported-combination",
        )
    is_joint, alone = has_joint_test(design, options, measures), len(study.tests) == 1
    tests = TwoTests(sample, measures, is_joint=is_joint, alone=alone)
    return Pair(study, design, options, tests, tests.outcome(options.method))


def regression_pair(study: Study, design: Design, options: Options, outcome: Outcome) -> Pair:
    """Put the WLS test, which is its cross-check, beside the outcome of the regression method."""
    tests = TwoTests(Sample(study.counts.sum(axis=0, dtype=float)[:, None]))
    return Pair(study, design, options, tests, outcome, tests.outcome("wls"))


def _regression(study: Study, options: Options) -> Outcome:
    cells = to_cells(study.counts[None])
    if not options.main_effects:
        return regression_method(cells)
    from .._regression.main_effects import main_effects

    require(table_problem(study.counts), study)
    outcome = main_effects(cells, design_matrix(study, main_effects=True).columns)
    if isinstance(outcome, Problem):
        require(outcome, study)
    assert isinstance(outcome, Outcome)
    return outcome
