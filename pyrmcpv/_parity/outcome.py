"""What the comparison of one table gave, and the report on all of them."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from enum import Enum
from typing import NamedTuple

from .._api.results import Comparison
from .._common.errors import ModelWarning, NotEstimableError
from .._common.format import table_lines
from .._inference.cells import Array
from .._paper import RMCPV, RMCPVDC
from .tables import Case

# R's optimisers stop about 1e-6 short of the maximum, and further if an empty cell of results puts
# that maximum at infinity.
_TOLERANCE, _SPARSE_TOLERANCE = 1e-5, 1e-4
_MOST_LISTED = 10


class Status(Enum):
    AGREES = "Tables on which R and Python agree"
    BOTH_REFUSE = "Tables that both refuse"
    AGREES_ON_OWN_SPLIT = "Tables with a different dummy split, on which Q agrees for that split"
    OTHER_SPLIT = "Tables on which Q differs, but no more than a different dummy split can explain"
    NOT_COMPARED = "Tables that could not be compared"
    DIFFERS = "Tables on which R and Python disagree"


class Outcome(NamedTuple):
    case: Case
    status: Status
    why: str = ""
    differences: Mapping[str, float] = {}  # by the name of the quantity


def in_python(case: Case) -> Comparison | NotEstimableError:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)
        try:
            if case.function == "RMCPV":
                return RMCPV(*case.counts, verbose=False)
            return RMCPVDC(*case.counts, seed=case.seed, verbose=False)
        except NotEstimableError as error:
            return error


def tolerance_for(counts: Array, stated: float | None) -> float:
    if stated is not None:
        return stated
    has_every_result = counts.reshape(-1, 2, 4).sum(axis=1).all()
    return _TOLERANCE if has_every_result else _SPARSE_TOLERANCE


def report_lines(outcomes: Sequence[Outcome], stated: float | None) -> list[str]:
    largest: dict[str, dict[str, float]] = {}
    for outcome in outcomes:
        for quantity, size in outcome.differences.items():
            own = largest.setdefault(quantity, {})
            own[outcome.case.function] = max(size, own.get(outcome.case.function, 0))
    functions = sorted({function for own in largest.values() for function in own})
    rows = [
        [quantity, *(f"{own[name]:.1e}" if name in own else "" for name in functions)]
        for quantity, own in largest.items()
    ]
    lines = []
    if rows:
        allowed = f"{_TOLERANCE:.0e}, or {_SPARSE_TOLERANCE:.0e} in a sparse table"
        lines += [f"Largest differences (allowed: {allowed if stated is None else stated})"]
        lines += [*table_lines([["", *functions], *rows]), ""]
    sizes = Counter(outcome.status for outcome in outcomes)
    for status in filter(sizes.get, Status):
        lines.append(f"{status.value}: {sizes[status]}")
        explained = [each for each in outcomes if each.status is status and each.why]
        lines += [f"  {each.case}: {each.why}" for each in explained[:_MOST_LISTED]]
        if len(explained) > _MOST_LISTED:
            lines.append(f"  and {len(explained) - _MOST_LISTED} more")
    return lines
