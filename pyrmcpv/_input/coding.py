"""From a column's values to what its role needs: a side, a level, a number or an identity."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from .. import _checks as checks
from .._core.layout import Array
from .._errors import InvalidInputError
from .._provenance import Coding
from .request import Condition
from .values import Column
from .words import NO_VALUE, fold, quoted, side_of

MAX_PATTERNS = 2_000_000
_NAME_THEM = "with positive= and negative= (--positive COLUMN=VALUE, --negative COLUMN=VALUE)"
_SIDES = ("negative", "positive")


class Remarks:
    """What was assumed. A doubt is a note that may well be a mistake."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.doubts: list[str] = []

    def doubt(self, text: str) -> None:
        self.notes.append(text)
        self.doubts.append(text)


class Coded(NamedTuple):
    """A code for each row, or -1 where the value is missing."""

    column: Column
    codes: Array
    levels: Sequence[Any] = ()


class Scheme(NamedTuple):
    """What the user said of one column of results."""

    positive: Sequence[Any]
    negative: Sequence[Any]
    threshold: Condition | None
    others: bool | None


def results(column: Column, scheme: Scheme, remarks: Remarks) -> tuple[Coded, Coding]:
    """1 for positive and 0 for negative: by name, else by threshold or word, else as the others."""
    positive, negative = column.named(scheme.positive), column.named(scheme.negative)
    if (both := positive & negative).any():
        raise InvalidInputError(
            f"{column.listed(both)} is given as both positive and negative for {column.name!r}."
        )
    for name in (*scheme.positive, *scheme.negative):
        if not column.named([name]).any():
            remarks.doubt(f"The code {str(name)!r} matches nothing in {column.name}.")
    sides = np.select([positive, negative], [1, 0], -1).astype(np.int8)
    rest = column.used & ~column.missing & (sides < 0)
    compared = np.zeros_like(rest)
    if scheme.threshold:
        compared = rest if scheme.others is None else rest & column.can_compare()
        advice = f"Name the side of such a value {_NAME_THEM}."
        sides[compared] = column.holds(scheme.threshold, compared, advice)[compared]
    elif scheme.others is None or not (scheme.positive or scheme.negative):
        _by_words(column, scheme, sides, rest, remarks)
    rest = rest & (sides < 0)
    if scheme.others is not None:
        _as_others(column, scheme.others, sides, rest, remarks)
    elif rest.any():
        _refuse_unclear(column, rest, column.used & (~column.missing | (sides >= 0)))
    said = scheme.positive or scheme.negative or scheme.threshold
    if said and len(found := np.unique(sides[sides >= 0])) == 1:
        remarks.doubt(f"As coded, {column.name} is {_SIDES[found[0]]} in every row.")
    return Coded(column, sides[column.places]), _describe(column, scheme, sides, compared)


def _by_words(column: Column, scheme: Scheme, sides: Array, rest: Array, remarks: Remarks) -> None:
    places = np.flatnonzero(rest).tolist()
    if len(places) > 1000:  # these are measurements
        return
    whole = {0: "0", 1: "1"}
    words = [
        column.words.get(i) or whole.get(column.number[i], str(column.number[i])) for i in places
    ]
    known = [side_of(word, words) for word in words]
    named = [(fold(code), True) for code in scheme.positive]
    named += [(fold(code), False) for code in scheme.negative]
    one_side = bool(scheme.positive) != bool(scheme.negative) and (sides >= 0).any()
    # The one other value is the other side, unless it is a whole word for the named side.
    spelt_out = len(words) > 0 and len(words[0]) > 2 and known[0] == bool(scheme.positive)
    if one_side and len(set(words)) == 1 and not spelt_out:
        sides[places] = not scheme.positive
        remarks.notes.append(
            f"In {column.name}, {column.listed(sides == 1)} is positive and "
            f"{column.listed(sides == 0)} is negative."
        )
    # Once a number is named, or a word against its meaning, the usual meanings are in doubt.
    elif not any(word[-1:].isdigit() or side_of(word) == (not side) for word, side in named):
        sides[places] = [-1 if side is None else side for side in known]


def _as_others(column: Column, side: bool, sides: Array, rest: Array, remarks: Remarks) -> None:
    sides[rest] = side
    if not rest.any():
        remarks.doubt(f"No other values of {column.name} were left to be {_SIDES[side]}.")
    for i, word in column.words.items():
        odd = side_of(word) == (not side) or NO_VALUE.search(word) or word.startswith("total")
        if rest[i] and odd:
            remarks.doubt(f"In {column.name}, {word!r} was counted as {_SIDES[side]}, as an other.")


def _refuse_unclear(column: Column, unclear: Array, present: Array) -> None:
    fault, many = ", which is not clearly positive or negative.", present.sum() > 10
    threshold = f"with thresholds= (--threshold '{column.name}>=VALUE', or <, <=, >)"
    if column.is_numeric(present) and many:
        advice = f"The column holds numbers: say which are positive {threshold}."
        column.refuse(unclear, fault, advice)
    advice = f"Its values are {column.listed(present, 60)}. Name the codes {_NAME_THEM}"
    if present.sum() > 2:
        advice += ", and the side of all the rest with others= (--others COLUMN=SIDE)"
        if column.can_compare().any():
            advice += f"; or, for grades, use a threshold {threshold}"
        advice += f". {column.if_missing[:-1]}"
    column.refuse(unclear, fault, f"{advice}.")


def _describe(column: Column, scheme: Scheme, sides: Array, compared: Array) -> Coding:
    texts = []
    for side in (1, 0):
        parts = [column.listed((sides == side) & ~compared, 60).replace("''", "a blank")]
        if scheme.threshold:
            opposite = {">": "<=", ">=": "<", "<": ">=", "<=": ">"}[scheme.threshold.sign]
            rule = str(scheme.threshold if side else scheme.threshold._replace(sign=opposite))
            graded = compared & (sides == side) & np.isnan(column.number)
            if column.ranks is not None and graded.any():
                rule += f" ({column.listed(graded, 60)})"
            parts.insert(0, rule)
        texts.append(" or ".join(filter(None, parts)) or "no value")
    return Coding(texts[0], texts[1], scheme.threshold is not None)


def _grouped(column: Column, keys: dict[int, Any], remarks: Remarks, what: str) -> Coded:
    """Values with the same key are one level. Levels are in the order of `keys`."""
    spellings: dict[Any, dict[str, None]] = {}
    for i, key in keys.items():
        spellings.setdefault(key, {})[column.shown(i)] = None
    merged = [sorted(forms) for forms in spellings.values() if len(forms) > 1]
    remarks.notes += [
        f"In {column.name}, {quoted(m)} were read as one {what}." for m in merged[:10]
    ]
    if len(merged) > 10:
        remarks.notes.append(f"In {column.name}, so were {len(merged) - 10} more sets of values.")
    place = {key: i for i, key in enumerate(spellings)}
    codes = np.full(column.size, -1, dtype=np.int32)
    codes[list(keys)] = [place[key] for key in keys.values()]
    return Coded(column, codes[column.places], list(map(min, spellings.values())))


def levels(column: Column, remarks: Remarks) -> Coded:
    """In the source's order if it has one; else in order of size if numbers, or of the alphabet."""
    checks.whole(column.size - 1, f"The number of levels of {column.name!r}", high=MAX_PATTERNS)
    present = np.flatnonzero(column.used & ~column.missing)
    numbers = column.number[present]
    if column.ranks is not None:
        order = present[np.argsort(column.ranks[0][present], kind="stable")].tolist()
    elif not np.isnan(numbers).any():
        order = present[np.argsort(numbers, kind="stable")].tolist()
    else:
        order = sorted(present.tolist(), key=lambda i: column.shown(i).casefold())
    exact = np.abs(column.number) < 2**53  # longer whole numbers would merge as floats
    keys = {i: column.number[i] if exact[i] else column.shown(i).casefold() for i in order}
    return _grouped(column, keys, remarks, "level")


def identities(column: Column, remarks: Remarks) -> Coded:
    """As `levels`, but by their text: 1.1 and 1.10 are different patients."""
    present = np.flatnonzero(column.used & ~column.missing).tolist()
    return _grouped(column, {i: column.shown(i).casefold() for i in present}, remarks, "identifier")


def continuous(column: Column) -> Coded:
    needed = column.used & ~column.missing
    low, high = column.spans(needed)
    if (bound := needed & (low != high)).any():
        column.refuse(bound, ", which is not one number.", "Cut the column with cuts= (--cut).")
    values, places = np.unique(low[needed], return_inverse=True)
    checks.whole(len(values), f"The number of values of {column.name!r}", high=MAX_PATTERNS)
    codes = np.full(column.size, -1, dtype=np.int32)
    codes[needed] = places
    return Coded(column, codes[column.places], values.tolist())


def cut(column: Column, points: Sequence[float], remarks: Remarks) -> Coded:
    """Levels between the points. A value on a point belongs to the upper level."""
    needed, names = column.used & ~column.missing, [f"{point:.15g}" for point in points]
    codes = np.where(needed, sum(column.beyond(">=", point, needed) for point in points), -1)
    between = [f"{low} to <{high}" for low, high in pairwise(names)]
    labels = [f"<{names[0]}", *between, f">={names[-1]}"]
    sizes = np.bincount(codes[needed], minlength=len(labels))
    if empty := [label for label, size in zip(labels, sizes, strict=True) if not size]:
        one = ", so it has one level" * (len(labels) - len(empty) == 1)
        remarks.doubt(f"The cut of {column.name} leaves nobody in {quoted(empty)}{one}.")
    return Coded(column, codes.astype(np.int32)[column.places], labels)


def weights(column: Column) -> Array:
    """A missing count is never dropped: nobody could say how many patients were lost."""
    needed = column.used & ~column.missing
    low, high = column.spans(needed & column.can_compare())
    valid = needed & (low == high) & (low >= 0) & (low <= checks.MAX_INDIVIDUALS)
    if (bad := column.used & ~(valid & (low == np.floor(low)))).any():
        limit = checks.MAX_INDIVIDUALS
        column.refuse(bad, f", which is not a whole number of patients from 0 to {limit}.")
    return low[column.places].astype(np.int64)
