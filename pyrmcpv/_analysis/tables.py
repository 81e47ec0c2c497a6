"""The rows about the predictive values of all of a pair's patients."""

from __future__ import annotations

import numpy as np

from .._format import p_clause, percent
from .._inference import measures as m
from .._inference.delta import proportions
from .._inference.procedures import Wald
from .._inference.sample import Sample, at_prevalence
from . import verdicts as rules
from .options import INDIVIDUAL_NAMES, METHOD_NAMES, Extras
from .pair import Pair
from .rows import UNCONFIRMED, Row, measure_rows, verdict, with_disagreements
from .several import Several


def global_tests(analysis: Pair | Several) -> list[Row]:
    study, method, verdicts = analysis.study, analysis.options.method, analysis.verdicts
    row = Row("global", "PPV" if study.screen_positive else "PPV and NPV", "global")
    row = row.plus(verdict=verdict(verdicts.significant[0, 0], verdicts.shown[0, 0]))
    name = METHOD_NAMES[method]
    if isinstance(analysis, Several):
        test = analysis.test
        if method == "score":
            name = "Generalised score" if study.screen_positive else "Extended Wu"
        return [row.plus(test=name, statistic=test.statistic, df=test.df, pvalue=test.pvalue)]
    if method == "score" and rules.tests_accuracy(method, analysis.design):
        name = "Extended Wu"
    outcome, df = analysis.outcome, None if method == "exact" else len(analysis.measures)
    rows = [row.plus(test=name, statistic=outcome.statistic, df=df, pvalue=outcome.pvalue)]
    if (wls := analysis.model_free) and (fit := analysis.fit):
        check = Row("global", "PPV and NPV", "check", test="WLS")
        blank = "The WLS test is not estimable for these counts."
        rows.append(check.plus(statistic=wls.statistic, df=2, pvalue=wls.pvalue, blank=blank))
        row = Row("global", "Logistic model", "fit", test="T1 x T2 score")
        if fit.df:
            misfit = fit.pvalue < analysis.options.alpha
            row = row.plus(statistic=fit.statistic, df=1, pvalue=fit.pvalue)
            rows.append(row.plus(verdict=verdict(misfit, misfit)))
        else:
            rows.append(row.plus("Zero cells leave the logistic model's fit untestable."))
    return rows


def predictive_values(pair: Pair, extras: Extras) -> list[Row]:
    kind = pair.kind(extras.interval, pair.design, pair.outcome)
    rows = measure_rows(
        "overall", pair.study.tests, kind, pair.measures, extras, model=pair.outcome.model
    )
    name = pair.options.individual
    for i, test in enumerate(pair.tests[: len(pair.measures)]):
        place = 4 * i + 2 + (name == "ratio")
        same = test.difference == 0 and rows[4 * i].estimate in (0, 1)
        rows[place] = rows[place].plus(
            "A value that is 100% for both tests, or 0%, has its statistic set to 0." * same,
            test=INDIVIDUAL_NAMES[name],
            statistic=test.statistic,
            pvalue=test.pvalue,
            adjusted_pvalue=test.adjusted_pvalue,
            verdict=verdict(test.significant, test.confirmed),
        )
    return with_disagreements(rows)


def _beside_score(extras: Extras) -> str:
    """The interval for the tables that have no Wald version."""
    return "score" if extras.interval == "score" else "mover"


def prevalence_label(prevalence: float) -> str:
    return f"Prevalence: {prevalence:g}"


def at_stated_prevalence(pair: Pair, extras: Extras) -> list[Row]:
    assert extras.prevalence is not None
    design = at_prevalence(pair.design.as_sampled(), extras.prevalence)
    return measure_rows(
        "at prevalence",
        pair.study.tests,
        pair.kind(_beside_score(extras), design),
        pair.measures,
        extras,
        terms=("test1", "test2", "difference"),
        patterns=[prevalence_label(extras.prevalence)],
    )


def one_sided(pair: Pair, extras: Extras, *, stated: bool) -> list[Row]:
    """The tests at the analysis's own prevalence, or at the one `stated` in the extras."""
    assert extras.margin is not None
    design, outcome, alpha = pair.design, None if stated else pair.outcome, pair.options.alpha
    prevalence = extras.prevalence if stated else pair.options.prevalence
    if stated and prevalence:
        design = at_prevalence(design.as_sampled(), prevalence)
    interval = "score" if pair.options.scored else _beside_score(extras)
    rows = measure_rows(
        "one-sided",
        pair.study.tests,
        pair.kind(interval, design, outcome),
        pair.measures,
        extras._replace(level=1 - 2 * alpha, tail=alpha),
        model=outcome and outcome.model,
        terms=["difference"],
        patterns=[prevalence_label(prevalence) if prevalence else None],
    )
    greater, bound = extras.greater, (-extras.margin if extras.greater else extras.margin) + 0
    limits = np.array([(row.lower, row.upper) for row in rows], dtype=float).T[..., None]
    tests = pair.kind(interval.replace("mover", "wald"), design, outcome)
    found = rules.one_sided(tests, limits, bound, greater, alpha)

    better, other = pair.study.tests[:: 1 if greater else -1]
    claim = f"non-inferior to {other}'s by a margin of {extras.margin:g}"
    claim = claim if extras.margin else f"higher than {other}'s"
    where = _where(design, prevalence) if prevalence or extras.prevalence else ""
    name = (
        "Wald z" if isinstance(tests, Wald) else "Score z" if not pair.study.cluster else "Score t"
    )
    for i, row in enumerate(rows):
        pvalue = found.pvalue[i, 0]
        decided = verdict(pvalue < alpha, found.shown[i, 0])
        note = f"{better}'s {row.measure} is {decided} to be {claim}{where}, at one-sided alpha = "
        note += f"{alpha:g}."
        if np.isnan(pvalue):
            note = f"The {row.measure} difference has no {name}: use its interval."
        elif decided == UNCONFIRMED:
            note = (
                f"The one-sided z test of {row.measure} rejects ({p_clause(pvalue)}), but the "
                f"{row.interval} limit of the difference, {limits[int(not greater), i, 0]:.4f}, "
                f"does not clear {bound:g}{where}. Rely on the limit: "
                "it holds its level better."
            )
        test = f"{name}, difference {'>' if greater else '<'} {bound:g}"
        rows[i] = row.plus(note, test=test, statistic=found.z[i], pvalue=pvalue, verdict=decided)
    return rows


def _where(design: Sample, prevalence: float | None) -> str:
    if prevalence:
        return f" at a prevalence of {percent(prevalence)}"
    own = proportions(design.totals, [m.PREVALENCE]).item()
    return f" at the study's own prevalence of {percent(own, 3)}"
