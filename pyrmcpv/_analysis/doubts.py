"""Reasons to doubt a result, in words. r_reference/rmcpv.R warns of those that RMCPV can meet."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._format import p_clause
from .._study import Study
from .options import Options
from .verdicts import CONFIRMING, MODEL_FREE, OWN, Verdicts

# The customary floor for McNemar's chi-square is 10 pairs, and the global test has two parts.
MIN_DISCORDANT = 20
# docs/methods.md has the error rates that these rest on.
MIN_PATIENTS = {"score": 20, "wls": 50}
MIN_PATIENTS_IN_GROUP = 10


def unconfirmed(
    verdicts: Verdicts, options: Options, measures: Sequence[str], by_kosinski: bool
) -> list[str]:
    """A warning for each significant result that a second opinion does not bear out."""
    findings = ["a global difference", *(f"a difference in {name}" for name in measures)]
    messages = []
    for opinion, row, _ in zip(*verdicts.doubted.nonzero(), strict=True):
        own, other = verdicts.pvalues[[OWN, opinion], row, 0]
        finding = f"{findings[row]} ({p_clause(own)})"
        check = "not estimable" if np.isnan(other) else p_clause(other)
        if opinion == MODEL_FREE:
            messages.append(
                f"The regression method finds {finding} that the model-free WLS test does not "
                f"({check}). Its variance is right only if its logistic model fits. Report the "
                '"wls" method instead, or "exact" in a small study.'
            )
        elif opinion == CONFIRMING and (row or options.method == "wls"):
            test = "ratio" if row and options.individual == "ratio" else "Wald"
            second = "Kosinski's" if row and by_kosinski else "the score"
            messages.append(
                f"The {test} test finds {finding} that {second} test does not confirm ({check}). "
                "It can reject far too often when a predictive value is near 100% or rests on few "
                'patients. Report the "score" method, with its own individual tests, instead.'
            )
        else:
            advice = ' The "score" method allows for this.' * (options.method != "score")
            messages.append(
                f"The global test ({p_clause(own)}) shows a difference in sensitivity or "
                "specificity only. The predictive values would still be equal if the tests were "
                f"no better than chance, which the data do not rule out ({check}).{advice}"
            )
    return messages


def few_discordant(study: Study, options: Options, among_others: bool) -> list[str]:
    if options.method in ("exact", "score"):
        return []
    if study.cluster:
        records = study._records.take(study._records.results.sum(axis=1) == 1)
        pairs = records.patients
    else:
        pairs = int(study.counts[:, [1, 2, 5, 6]].sum())
    if pairs >= MIN_DISCORDANT:
        return []
    method = "score" if study.designs or options.prevalence or among_others else "exact"
    return [
        f"The tests disagree on only {pairs} of the patients, too few discordant pairs for a "
        f'chi-square test ({MIN_DISCORDANT} are needed). Use the "{method}" method.'
    ]


def about_the_design(study: Study, options: Options) -> list[str]:
    messages = []
    plain = not study.designs
    negatives = study.counts[:, [3, 7]].any() if plain else not study._records.combination.all()
    if not negatives and not study.corrected:
        messages.append(
            f"Nobody is negative on {'both' if len(study.tests) == 2 else 'all the'} tests. If "
            "such patients were left out or not verified, this is a screen-positive study, and "
            "its NPVs, sensitivities and specificities are wrong: analyse it with unverified=True "
            "(--unverified)."
        )
    if study.cluster:
        records, needed = study._records, MIN_PATIENTS[options.method]
        if study.patients < needed:
            advice = ' The "score" method needs fewer.' * (options.method != "score")
            messages.append(
                f"There are only {study.patients} patients, too few to estimate how alike a "
                f"patient's rows are ({needed} are needed). Tests may reject too often, and "
                f"intervals may be too narrow.{advice}"
            )
        for status, group in enumerate(("diseased", "healthy")):
            size = records.take(records.status == status).patients
            if size < MIN_PATIENTS_IN_GROUP and study.patients >= needed:
                messages.append(
                    f"All the {group} rows come from only {size} patients, too few to estimate "
                    "how alike a patient's rows are. Intervals may be too narrow."
                )
    return messages
