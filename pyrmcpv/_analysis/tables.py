"""The rows of the tables about all of a pair's patients."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._core import engine, many_tests, rules, score
from .._core import measures as m
from .._core.delta import estimate, proportions
from .._core.designs import Design, at_prevalence
from .._core.hypotheses import chi_square_tail, mcnemar
from .._core.kinds import Kind, Score, Wald
from .._core.layout import RESULTS, Array
from .._format import p_clause, percent
from .options import INDIVIDUAL_NAMES, METHOD_NAMES, Extras
from .pair import Pair
from .rows import DISAGREE, UNCONFIRMED, Row, measure_rows, verdict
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
    return _with_disagreements(rows)


def _with_disagreements(rows: list[Row]) -> list[Row]:
    """Note each interval of a contrast that says the opposite of its measure's p-value."""
    tests = {row.measure: (row.test, row.pvalue) for row in rows if row.pvalue is not None}

    def checked(row: Row) -> Row:
        null = {"difference": 0, "ratio": 1}.get(row.term or "")
        if row.measure not in tests or null is None or row.lower is None or row.upper is None:
            return row
        (name, p), includes = tests[row.measure], row.lower <= null <= row.upper
        if includes != (p < 1 - (row.level or 0)):
            return row
        return row.plus(
            f"{DISAGREE} for {row.measure}, {row.label}: the {row.interval} interval "
            f"{'includes' if includes else 'excludes'} {null}, but the {name} has {p_clause(p)}. "
            "Score tests and score intervals always agree."
        )

    return list(map(checked, rows))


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


def accuracy(pair: Pair, extras: Extras) -> list[Row]:
    design, interval = pair.design.as_sampled(), extras.interval
    # A case-control sample's share of diseased is not a prevalence.
    measures = m.identified(m.ACCURACY[bool(pair.options.prevalence) :], design.unknown)
    if not measures:
        measures, interval = m.RELATIVE_RATES, interval.replace("mover", "wald")
    kind = pair.kind(interval, design)
    rows = measure_rows("accuracy", pair.study.tests, kind, measures, extras)

    tests = _accuracy_tests(pair, kind, measures)
    rows = [row.plus(**tests.get((row.measure, row.term), {})) for row in rows]
    return _with_disagreements(rows) + (_joint(pair, kind) if design.unknown is None else [])


def _accuracy_tests(
    pair: Pair, kind: Kind, measures: Sequence[m.Measure]
) -> dict[tuple[str, str | None], dict[str, Any]]:
    """By measure and term: the test of each difference, or of the ratio if there is none."""
    design, scored = kind.design, isinstance(kind, Score)
    found: dict[str, tuple[Any, ...]] = {}
    if design.is_simple and design.unknown is None:
        from .._core.exact import exact_mcnemar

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
    terms = {x.name: "difference" if "difference" in x.terms else "ratio" for x in measures}
    if rest := [x for x in measures if x.name not in found and terms[x.name] in x.terms]:
        z = kind.z([measure[terms[measure.name]] for measure in rest])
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
    design = kind.design
    statistics: Sequence[Array]
    if not isinstance(kind, Score):
        name, both = "Wald", (m.EQUAL_ACCURACY, m.LIKELIHOOD_CONTRASTS)
        statistics = [engine.wald_statistic(estimate(design, contrasts)) for contrasts in both]
    elif design.patients is None:
        # Equal likelihood ratios are equal predictive values.
        name, same = "Score", engine.score_test(design, np.ones(1, dtype=bool))[0]
        statistics = [score.equal_accuracy(design)[0], same]
    else:
        name, statistics = "Extended Wu", [many_tests.extended_wu(design, RESULTS).statistic] * 2
    blank = "A joint test is blank where a count of 0 leaves it undefined."
    return [
        Row("accuracy", measure, "joint", " and ".join(pair.study.tests), test=name, df=2).plus(
            statistic=statistic, pvalue=chi_square_tail(statistic, 2), blank=blank
        )
        for measure, statistic in zip(
            ("Sensitivity and specificity", "LR+ and LR-"), statistics, strict=True
        )
    ]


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


def _where(design: Design, prevalence: float | None) -> str:
    if prevalence:
        return f" at a prevalence of {percent(prevalence)}"
    own = proportions(design.totals, [m.PREVALENCE["all"]]).item()
    return f" at the study's own prevalence of {percent(own, 3)}"
