"""Doubts about the tests of an analysis. r_reference/rmcpv.R has those that RMCPV can meet."""

from __future__ import annotations

import math

from .._common.format import p_clause
from .._common.notices import Doubt, Kind
from .._inference.measures import PREDICTIVE
from .options import INDIVIDUAL_WORDS, Options
from .pair import Pair
from .verdicts import Opinion, Verdicts, confirming_test, judge_global

# The customary floor for McNemar's chi-square is 10 pairs, and the global test has two parts.
MIN_DISCORDANT = 20
_GLOBAL = "a global difference"


def about_pair(pair: Pair, verdicts: Verdicts, *, among_others: bool) -> list[Doubt]:
    """One for each significant result that a second opinion does not bear out, and on its size."""
    options, found = pair.options, []
    overall = judge_global(pair.global_test.evidence, options.alpha)
    for opinion in Opinion:
        found += _on_global(overall, opinion, options)
        found += _on_individual(pair, verdicts, opinion)
    return found + _few_discordant(pair, among_others)


def unconfirmed_global(overall: Verdicts, options: Options) -> list[Doubt]:
    return [doubt for opinion in Opinion for doubt in _on_global(overall, opinion, options)]


def _on_global(overall: Verdicts, opinion: Opinion, options: Options) -> list[Doubt]:
    if opinion not in overall.opinions or not overall.doubted_by(opinion).item():
        return []
    own, other = overall.pvalue.item(), overall.opinions[opinion].item()
    if opinion is Opinion.MODEL_FREE:
        return [_not_by_wls(_GLOBAL, own, other)]
    if opinion is Opinion.NULL_VARIANCE:
        return [_not_under_the_null(_GLOBAL, "Wald", own, "the score", other)]
    if options.method in ("regression", "wls"):
        text = (
            f"The global test rejects ({p_clause(own)}), but the tests are not shown to be better "
            f"than chance ({_second(other)}). Tests at chance have equal predictive values, and "
            'this test rejects far too often for them. Report the "score" method instead.'
        )
        return [Doubt(Kind.UNCONFIRMED, text, _known(own, other))]
    text = (
        f"The global test ({p_clause(own)}) shows a difference in sensitivity or specificity "
        "only. The predictive values would still be equal if the tests were no better than "
        f"chance, which the data do not rule out ({_second(other)})."
    )
    if options.method != "score":
        text += ' The "score" method allows for this.'
    return [Doubt(Kind.UNCONFIRMED, text, _known(own, other))]


def _on_individual(pair: Pair, verdicts: Verdicts, opinion: Opinion) -> list[Doubt]:
    if opinion not in verdicts.opinions:
        return []
    found = []
    for i in verdicts.doubted_by(opinion).nonzero()[0].tolist():
        finding = f"a difference in {pair.measures[i].word}"
        own, other = verdicts.pvalue[i].item(), verdicts.opinions[opinion][i].item()
        if opinion is Opinion.MODEL_FREE:
            found.append(_not_by_wls(finding, own, other))
        else:
            first = INDIVIDUAL_WORDS[pair.options.individual]
            by_kosinski = confirming_test(pair.sample, pair.measures) == "kosinski"
            second = "Kosinski's" if by_kosinski else "the score"
            found.append(_not_under_the_null(finding, first, own, second, other))
    return found


def _known(*pvalues: float) -> tuple[float, ...]:
    return tuple(pvalue for pvalue in pvalues if not math.isnan(pvalue))


def _second(pvalue: float) -> str:
    return "not estimable" if math.isnan(pvalue) else p_clause(pvalue)


def _not_by_wls(finding: str, own: float, other: float) -> Doubt:
    return Doubt(
        Kind.UNCONFIRMED,
        f"The regression method finds {finding} ({p_clause(own)}) that the model-free WLS test "
        f"does not ({_second(other)}). Its variance is right only if its logistic model fits. "
        'Report the "wls" method instead, or "exact" in a small study.',
        _known(own, other),
    )


def _not_under_the_null(finding: str, first: str, own: float, second: str, other: float) -> Doubt:
    return Doubt(
        Kind.UNCONFIRMED,
        f"The {first} test finds {finding} ({p_clause(own)}) that {second} test does not confirm "
        f"({_second(other)}). It can reject far too often when a predictive value is near 100% or "
        'rests on few patients. Report the "score" method, with its own individual tests, instead.',
        _known(own, other),
    )


def _few_discordant(pair: Pair, among_others: bool) -> list[Doubt]:
    if pair.options.method in ("exact", "score"):
        return []
    discordant = pair.design.units.discordant()
    if discordant >= MIN_DISCORDANT:
        return []
    has_exact_test = pair.measures == PREDICTIVE and not pair.design.names and not among_others
    method = "exact" if has_exact_test else "score"
    text = (
        f"The tests disagree on only {discordant} of the patients, too few discordant pairs for a "
        f'chi-square test ({MIN_DISCORDANT} are needed). Use the "{method}" method.'
    )
    return [Doubt(Kind.TOO_SMALL, text)]
