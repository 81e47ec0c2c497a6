"""Python against another implementation, of which only Q is compared."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from .._api.batch import compare_many
from .._common.errors import NotEstimableError
from .._inference.cells import CELLS, Array
from .numbers import Number, Search, numbers_of, usual_place
from .outcome import Outcome, Status, in_python, tolerance_for
from .rscript import Answer
from .tables import Case

_SPLITS = 20_000  # drawn to find the values of Q that a table can give


def against_other(
    cases: Sequence[Case], answers: Sequence[Answer], tolerance: float | None
) -> tuple[list[Outcome], str]:
    """The outcomes for the tables of one function, and a sentence on what was compared."""
    outcomes, searches = [], []
    for case, answer in zip(cases, answers, strict=True):
        own = in_python(case)
        if isinstance(own, NotEstimableError):
            if answer.error_class:
                outcomes.append(Outcome(case, Status.BOTH_REFUSE))
            else:
                outcomes.append(Outcome(case, Status.NOT_COMPARED, f"Python refuses it: {own}"))
            continue
        counts, q, if_equal = own.study.counts, own.statistic, Status.AGREES
        split = _returned_split(case, answer)
        if split is not None and not _is_same_split(split, counts):
            counts, if_equal = split, Status.AGREES_ON_OWN_SPLIT
            q = compare_many(split[None]).statistic.item()
        if answer.error_class:
            outcomes.append(Outcome(case, Status.DIFFERS, f"Only R stops: {answer.error}"))
        elif math.isnan(q):
            outcomes.append(Outcome(case, Status.NOT_COMPARED, "Python refuses R's dummy split."))
        else:
            search = Search(numbers_of(answer), q, tolerance_for(counts, tolerance))
            is_split_known = case.function == "RMCPV" or split is not None
            searches.append((case, search, if_equal, is_split_known))

    place = usual_place([search for _, search, _, _ in searches])
    for case, search, if_equal, is_split_known in searches:
        outcomes.append(_outcome(case, search, place, if_equal, is_split_known))
    function = cases[0].function
    if place:
        return outcomes, f"For {function}, Q was compared with {place}, to the digits given."
    return outcomes, f"For {function}, Q was sought among all the numbers returned or printed."


def _outcome(
    case: Case, search: Search, place: str | None, if_equal: Status, is_split_known: bool
) -> Outcome:
    q = search.q
    if at_place := [number for number in search.numbers if number.place == place]:
        candidates = at_place
        matching = [number for number in at_place if number.matches(q, search.tolerance)]
    else:
        candidates = [number for number in search.numbers if number.is_telling]
        matching = search.matching()
    if matching:
        return Outcome(case, if_equal, "", {"Q": min(each.difference(q) for each in matching)})
    if not is_split_known and _fits_some_split(case, at_place or search.numbers, search.tolerance):
        return Outcome(case, Status.OTHER_SPLIT)
    if not candidates:
        why = f"Q is {q:.7g} in Python. R gives no number with enough decimals to be Q."
        return Outcome(case, Status.DIFFERS, why)
    nearest = min(candidates, key=lambda number: number.difference(q))
    why = f"Q is {q:.7g} in Python, but {nearest.value:.7g} is the nearest in R: {nearest.place}."
    return Outcome(case, Status.DIFFERS, why, {"Q": nearest.difference(q)})


def _returned_split(case: Case, answer: Answer) -> Array | None:
    """Any 16 returned counts whose two halves add up to the table that was split."""
    if case.function == "RMCPV":
        return None
    for texts in answer.returned.values():
        if len(texts) == 2 * len(CELLS) and all(text.isdigit() for text in texts):
            counts = np.array(texts, dtype=np.int64)
            for split in (counts.reshape(2, -1), counts.reshape(-1, 2).T):
                if split.sum(axis=0).tolist() == case.counts:
                    return split
    return None


def _is_same_split(first: Array, second: Array) -> bool:
    return np.array_equal(first, second) or np.array_equal(first[::-1], second)


def _fits_some_split(case: Case, numbers: Sequence[Number], tolerance: float) -> bool:
    """Q depends only a little on the split, so most errors still show."""
    ones = np.random.default_rng(0).binomial(case.counts, 0.5, (_SPLITS, len(CELLS)))
    batch = compare_many(np.stack([ones, case.counts - ones], axis=1))
    possible = batch.statistic[batch.estimable]
    # A further split can fall outside the range of these, so the range is made twice as wide.
    low, high = possible.min() - np.ptp(possible) / 2, possible.max() + np.ptp(possible) / 2
    return any(each.matches(min(max(each.value, low), high), tolerance) for each in numbers)
