"""From the values of a test or of the reference standard to their sides."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple, NoReturn

import numpy as np

from ..._common.errors import InvalidInputError
from ..._common.notices import Advice, Notices, Sentence
from ..._counts.provenance import Coding
from ..._inference.cells import Array
from ..request.conditions import Condition
from .column import Column
from .levels import Coded
from .scales import MOST_CATEGORIES, Comparer, can_compare
from .special_codes import special_codes
from .words import NO_VALUE, fold, may_be_no_result, side_of

NEGATIVE, POSITIVE, NO_SIDE = 0, 1, -1
INDETERMINATE = 2  # a result that is neither
_SIDE_NAMES = {NEGATIVE: "negative", POSITIVE: "positive", INDETERMINATE: "indeterminate"}
_MOST_WORDS = 1000  # more distinct values than this are measurements
_MOST_LISTED = 60
_SAME_TRUTH = {"1": "true", "0": "false", "true": "1", "false": "0"}


class Scheme(NamedTuple):
    """What the user said of one column of results."""

    positive: Sequence[Any] = ()
    negative: Sequence[Any] = ()
    threshold: Condition | None = None
    others: bool | None = None  # whether the values that are left are positive
    indeterminate: Sequence[Any] = ()

    @property
    def names_codes(self) -> bool:
        return bool(self.positive or self.negative)

    @property
    def names_blank(self) -> bool:
        return "" in [*self.positive, *self.negative, *self.indeterminate]


def code_results(column: Column, scheme: Scheme, notices: Notices) -> tuple[Coded, Coding]:
    """By name first, then by the threshold or the usual words, and last as the others."""
    sides = _by_name(column, scheme, notices)
    compared = np.zeros(column.size, dtype=bool)
    if scheme.threshold:
        compared = column.present & (sides == NO_SIDE)
        if scheme.others is not None:
            compared &= can_compare(column)
        advice = _naming(column, "Name the side of such a value")
        comparer = Comparer(column, compared, notices, advice)
        sides[compared] = comparer.holds(scheme.threshold.sign, scheme.threshold.bound)[compared]
    elif scheme.others is None or not scheme.names_codes:
        _by_words(column, scheme, sides, notices)
    rest = column.present & (sides == NO_SIDE)
    if scheme.others is not None:
        sides[rest] = scheme.others
        _check_others(column, scheme, rest, notices)
    elif rest.any():
        _refuse_unclear(column, rest, column.present | (sides != NO_SIDE))
    found = np.intersect1d(sides, [POSITIVE, NEGATIVE])
    if len(found) == 1 and (scheme.names_codes or scheme.threshold):
        notices.add(
            "constant-result", f"As coded, {column.name} is {_SIDE_NAMES[found[0]]} in every row."
        )
    coding = Coding(
        _describe(column, sides == POSITIVE, compared, scheme.threshold),
        _describe(column, sides == NEGATIVE, compared, _opposite(scheme.threshold)),
        scheme.threshold is not None,
        column.rows_with(sides == POSITIVE),
        column.rows_with(sides == NEGATIVE),
        column.rows_with(sides == NO_SIDE),
        indeterminate=_describe(column, sides == INDETERMINATE, compared, None),
        indeterminate_rows=column.rows_with(sides == INDETERMINATE),
    )
    return Coded(column, sides[column.places]), coding


def _named(column: Column, codes: Sequence[Any]) -> Array:
    """The values that these codes mean. In a column of true and false, 1 means true."""
    found = column.named(codes)
    for code in codes:
        if (other := _SAME_TRUTH.get(fold(code))) and not column.named([code]).any():
            found |= column.named([other])
    return found


def _by_name(column: Column, scheme: Scheme, notices: Notices) -> Array:
    codes = {POSITIVE: scheme.positive, NEGATIVE: scheme.negative}
    codes[INDETERMINATE] = scheme.indeterminate
    named = {side: _named(column, own) for side, own in codes.items()}
    for one, other in combinations(named, 2):
        if (both := named[one] & named[other]).any():
            raise InvalidInputError(
                f"{column.listed(both)} is given as both {_SIDE_NAMES[one]} and "
                f"{_SIDE_NAMES[other]} for {column.name!r}.",
                code="conflicting-codes",
            )
    for name in (*scheme.positive, *scheme.negative, *scheme.indeterminate):
        if not _named(column, [name]).any():
            notices.add(
                "code-matches-nothing", f"The code {str(name)!r} matches nothing in {column.name}."
            )
    return np.select(list(named.values()), list(named), NO_SIDE).astype(np.int8)


def _by_words(column: Column, scheme: Scheme, sides: Array, notices: Notices) -> None:
    rest = column.present & (sides == NO_SIDE)
    places = np.flatnonzero(rest).tolist()
    if not 0 < len(places) <= _MOST_WORDS:
        return
    words = [column.words.get(i) or f"{column.number[i] + 0:.15g}" for i in places]
    known = [side_of(word, words) for word in words]
    has_side = np.isin(sides, [POSITIVE, NEGATIVE]).any()
    one_side_named = bool(scheme.positive) != bool(scheme.negative) and has_side
    # The one other value is the other side, unless it is a whole word for the named side.
    spells_named_side = len(words[0]) > 2 and known[0] == bool(scheme.positive)
    if one_side_named and len(set(words)) == 1 and not spells_named_side:
        side = NEGATIVE if scheme.positive else POSITIVE
        sides[places] = side
        if known[0] != side:
            notices.add(
                "other-side-assumed",
                f"In {column.name}, {column.listed(rest)} was taken to be {_SIDE_NAMES[side]}, as "
                "the one other value.",
            )
        if NO_VALUE.search(words[0]):
            _warn_of_non_results(column, rest, side, notices, "as the one other value")
    elif not _overrides_usual_meanings(scheme):
        sides[places] = [NO_SIDE if side is None else side for side in known]


def _overrides_usual_meanings(scheme: Scheme) -> bool:
    """Once a number is named, or a word against its meaning, 1 or "yes" may mean anything."""
    names_a_number = any(fold(code)[-1:].isdigit() for code in (*scheme.positive, *scheme.negative))
    return names_a_number or _is_reversed(scheme)


def _is_reversed(scheme: Scheme) -> bool:
    """Whether a code is named against its usual meaning, as "absent" for positive."""
    named = [(fold(code), True) for code in scheme.positive]
    named += [(fold(code), False) for code in scheme.negative]
    return any(side_of(word) == (not side) for word, side in named)


def _check_others(column: Column, scheme: Scheme, taken: Array, notices: Notices) -> None:
    side = POSITIVE if scheme.others else NEGATIVE
    if not taken.any():
        notices.add(
            "code-matches-nothing",
            f"No other values of {column.name} were left to be {_SIDE_NAMES[side]}.",
        )
    _warn_of_non_results(column, taken, side, notices, "as others")
    damaged = np.zeros(column.size, dtype=bool)
    opposite = np.zeros(column.size, dtype=bool)
    if _is_reversed(scheme):  # a word that usually has the side of the others then has the other
        suspect_meaning, why_opposite = scheme.others, "mean the same as a code of the other side"
    else:
        suspect_meaning, why_opposite = not scheme.others, "usually mean the opposite"
    for i, word in column.words.items():
        damaged[i] = taken[i] and scheme.threshold is not None and bool(re.search(r"\d", word))
        opposite[i] = taken[i] and side_of(word) == suspect_meaning
    for odd, why in [(damaged, "may be damaged numbers"), (opposite, why_opposite)]:
        if odd.any():
            notices.add(
                "doubtful-others",
                f"In {column.name}, values that {why} were counted as {_SIDE_NAMES[side]}, as "
                f"others: {column.listed(odd, 20)} (rows: {column.rows_with(odd)}).",
                _naming(column, "Correct them, or name their sides"),
            )


def _warn_of_non_results(
    column: Column, taken: Array, side: int, notices: Notices, how: str
) -> None:
    odd = taken & special_codes(column)
    for i in np.flatnonzero(taken)[:_MOST_WORDS].tolist():
        odd[i] |= may_be_no_result(fold(column.shown(i)), positive=side == POSITIVE)
    if odd.any():
        notices.add(
            "possible-non-results",
            f"In {column.name}, values that may not be results were counted as "
            f"{_SIDE_NAMES[side]}, {how}: {column.listed(odd, 20)} (rows: "
            f"{column.rows_with(odd)}).",
            _if_indeterminate(column, odd),
            column.if_missing(odd),
        )


def _if_indeterminate(column: Column, among: Array) -> Advice:
    value = column.shown(column.first(among))[:500]
    text = f"If {value!r} is a result that is neither positive nor negative, mark it as such"
    return Advice(text, column.option("indeterminate", value))


def _naming(column: Column, text: str) -> Advice:
    return Advice(text, column.option("positive", "VALUE"), column.option("negative", "VALUE"))


def _refuse_unclear(column: Column, unclear: Array, values: Array) -> NoReturn:
    threshold = column.option("thresholds", ">=VALUE")
    advice: list[Sentence]
    if column.is_numeric(values) and values.sum() > MOST_CATEGORIES:
        text = "The column holds numbers. Give a threshold, with >=, >, <= or <"
        advice = [Advice(text, threshold)]
    elif values.sum() == 1 and column.named([""]).any():
        tick = column.option("positive", column.shown(column.first(unclear)))
        text = "Its other rows are blank. If that value marks the positive ones, say so"
        advice = [Advice(text, tick, column.option("negative", ""))]
    else:
        advice = [f"Its values are {column.listed(values, _MOST_LISTED)}."]
        advice.append(_naming(column, "Say which are positive and which are negative"))
        if values.sum() > 2:
            advice.append(
                Advice("You can give one side to all the rest", column.option("others", "SIDE"))
            )
            if column.is_ordered or not np.isnan(column.spans.low[values]).any():
                advice.append(Advice("If they are in order, you can use a threshold", threshold))
            advice += [_if_indeterminate(column, unclear), column.if_missing(unclear)]
    fault = ", which is not clearly positive or negative."
    column.refuse(unclear, fault, *advice, code="unclear-result")


def _opposite(threshold: Condition | None) -> Condition | None:
    if threshold is None:
        return None
    return threshold._replace(sign={">": "<=", ">=": "<", "<": ">=", "<=": ">"}[threshold.sign])


def _describe(column: Column, on_side: Array, compared: Array, rule: Condition | None) -> str:
    """What fell on one side, in the user's own words."""
    parts = []
    if rule:
        graded = on_side & compared & np.isnan(column.number)
        if column.grades and graded.any():
            parts.append(f"{rule} ({column.listed(graded, _MOST_LISTED)})")
        else:
            parts.append(str(rule))
    if named := column.listed(on_side & ~compared, _MOST_LISTED):
        parts.append(named.replace("''", "a blank"))
    return " or ".join(parts) or "no value"
