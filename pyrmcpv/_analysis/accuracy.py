"""The rows of the accuracy table: sensitivity, specificity and likelihood ratios."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._inference import measures as m
from .._inference import score
from .._inference.cells import Array
from .._inference.delta import estimate
from .._inference.distributions import chi_square_tail, mcnemar
from .._inference.procedures import Kind, Score
from . import global_tests as engine
from . import verdicts as rules
from .options import Extras
from .pair import Pair
from .rows import Row, measure_rows, with_disagreements


def accuracy(pair: Pair, extras: Extras) -> list[Row]:
    design, interval = pair.design.as_sampled(), extras.interval
    # A case-control sample's share of diseased is not a prevalence.
    with_prevalence = not pair.options.prevalence and design.unknown is None
    measures = m.identified(m.CONDITIONAL + m.LIKELIHOOD_RATIOS, design.unknown)
    if not measures:
        measures, interval = m.RELATIVE_RATES, interval.replace("mover", "wald")
    kind = pair.kind(interval, design)
    rows = measure_rows(
        "accuracy", pair.study.tests, kind, measures, extras, with_prevalence=with_prevalence
    )

    tests = _accuracy_tests(pair, kind, measures)
    rows = [row.plus(**tests.get((row.measure, row.term), {})) for row in rows]
    return with_disagreements(rows) + (_joint(pair, kind) if design.unknown is None else [])


def _accuracy_tests(
    pair: Pair, kind: Kind, measures: Sequence[m.Measure]
) -> dict[tuple[str, str | None], dict[str, Any]]:
    """By measure and term: the test of each difference, or of the ratio if there is none."""
    design, scored = kind.sample, isinstance(kind, Score)
    found: dict[str, tuple[Any, ...]] = {}
    if design.is_simple and design.unknown is None:
        from .._inference.exact import exact_mcnemar

        # The score test of a difference in sensitivity or specificity is McNemar's, and that of
        # two likelihood ratios is the test of their predictive values.
        statistics, exact = mcnemar(design.totals), exact_mcnemar(design.totals)
        for i, name in enumerate(("Sensitivity", "Specificity")):
            found[name] = (
                "McNemar chi-square",
                statistics[i],
                chi_square_tail(statistics[i], 1),
                exact[i],
            )
        if scored and pair.options.individual == "score":
            for name, test in zip(("LR+", "LR-"), pair.tests, strict=True):
                found[name] = "Score chi-square", test.statistic, test.pvalue
    terms = {x.name: "difference" if x.difference else "ratio" for x in measures}
    if rest := [x for x in measures if x.name not in found]:
        z = kind.z(m.contrasts(rest))
        for measure, own, pvalue in zip(rest, z, 2 * kind.tail(np.abs(z)), strict=True):
            wald = "Log ratio z" if terms[measure.name] == "ratio" else "Wald z"
            found[measure.name] = (
                ("Score chi-square", own**2, pvalue) if scored else (wald, own, pvalue)
            )
    fields = "test", "statistic", "pvalue", "exact_pvalue"
    return {
        (name, terms[name]): dict(zip(fields, test, strict=False)) for name, test in found.items()
    }


def _joint(pair: Pair, kind: Kind) -> list[Row]:
    """The tests of (sensitivity, specificity) and of (LR+, LR-)."""
    design = kind.sample
    statistics: Sequence[Array]
    if not isinstance(kind, Score):
        name, both = "Wald", (m.EQUAL_ACCURACY, m.contrasts(m.LIKELIHOOD_RATIOS))
        statistics = [engine.wald_statistic(estimate(design, contrasts)) for contrasts in both]
    else:
        # Equal likelihood ratios are equal predictive values.
        same = engine.score_test(design, np.ones(1, dtype=bool))[0]
        if rules.tests_accuracy("score", design):
            name, statistics = "Extended Wu", [same, same]
        else:
            name, statistics = "Score", [score.equal_accuracy(design)[0], same]
    blank = "A joint test is blank where a count of 0 leaves it undefined."
    return [
        Row("accuracy", measure, "joint", " and ".join(pair.study.tests), test=name, df=2).plus(
            statistic=statistic, pvalue=chi_square_tail(statistic, 2), blank=blank
        )
        for measure, statistic in zip(
            ("Sensitivity and specificity", "LR+ and LR-"), statistics, strict=True
        )
    ]
