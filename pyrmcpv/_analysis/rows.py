"""The tidy row that every finished number goes into, and the rows of any measures."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._format import p_clause
from .._inference.cells import Array, divide
from .._inference.delta import Totals, estimate, sums
from .._inference.measures import PREVALENCE, RATIOS, Measure, on_scale
from .._inference.procedures import Kind, Score
from .options import Extras

SHOWN, NOT_SHOWN, UNCONFIRMED = "shown", "not shown", "unconfirmed"
UNDEFINED = "A blank is undefined, because a count is 0."
DISAGREE = "The interval and the p-value disagree"
NO_LIMIT = "A limit is blank because its score fit failed, or because it rests on one patient."


class Row(NamedTuple):
    """One line of `Comparison.to_frame`. None is "does not apply", or is explained by `note`."""

    table: str
    measure: str
    term: str | None = None
    label: str | None = None
    pattern: str | None = None
    n: int | None = None
    estimate: float | None = None
    standard_error: float | None = None
    lower: float | None = None
    upper: float | None = None
    level: float | None = None
    interval: str | None = None
    test: str | None = None
    statistic: float | None = None
    pvalue: float | None = None
    adjusted_pvalue: float | None = None
    exact_pvalue: float | None = None
    note: str | None = None
    numerator: int | None = None
    df: int | None = None
    verdict: str | None = None

    @property
    def is_value(self) -> bool:
        """Whether it is about one test, not a contrast of two."""
        return (self.term or "").startswith("test")

    def plus(self, note: str | None = None, blank: str = UNDEFINED, **fields: Any) -> Row:
        """With more fields, as plain Python values. NaN becomes None, and `blank` says why."""
        notes = [self.note, note]
        for key, value in fields.items():
            if isinstance(value, np.ndarray | np.generic):
                value = fields[key] = value.item()
            if isinstance(value, float) and math.isnan(value):
                fields[key] = None
                notes.append(None if note or blank in (self.note or "") else blank)
        return self._replace(**fields, note=" ".join(dict.fromkeys(filter(None, notes))) or None)


def verdict(significant: Array | bool, shown: Array | bool) -> str:
    return SHOWN if shown else UNCONFIRMED if significant else NOT_SHOWN


def labels(tests: Sequence[str]) -> dict[str, str]:
    """Each term in the user's own names."""
    first, second = tests
    contrasts = {"difference": f"{first} - {second}", "ratio": f"{first} / {second}"}
    return {"all": "All", "test1": first, "test2": second, **contrasts}


def measure_rows(
    table: str,
    tests: Sequence[str],
    kind: Kind,
    measures: Sequence[Measure],
    extras: Extras,
    *,
    model: Totals | None = None,
    with_prevalence: bool = False,
    terms: Sequence[str] = ("all", "test1", "test2", "difference", "ratio"),
    patterns: Sequence[str | None] = (None,),
) -> list[Row]:
    """Estimates and limits, in each table of the design. Errors are the `model`'s, if any."""
    design, names = kind.sample, labels(tests)
    keys = [("Prevalence", "all", PREVALENCE)] if with_prevalence else []
    for m in measures:
        own = dict(zip(("test1", "test2"), m.values, strict=False))
        both = own | {"difference": m.difference, "ratio": m.ratio}
        keys += [(m.name, term, quantity) for term in terms if (quantity := both.get(term))]
    quantities = [quantity for _, _, quantity in keys]
    found = estimate(model or design, quantities)
    errors = found.error() * np.where(on_scale(quantities, *RATIOS), found.values, 1)
    errors[(found.values == 0) & [[term.startswith("test")] for _, term, _ in keys]] = 0
    lower, upper = kind.limits(quantities, extras.tail)
    hits, misses = (counted[:, 0] for counted in sums(design.observed, quantities))
    # n/N is left out where weights make the estimate something else.
    true = design.weight is None or np.abs(divide(hits, hits + misses) - found.values) < 1e-12
    counted = on_scale(quantities, "value") & true
    columns = (
        found.values,
        errors,
        lower,
        upper,
        hits,
        hits + misses,
        np.broadcast_to(counted, hits.shape),
    )

    rows = []
    for pattern, numbers in zip(patterns, np.transpose(columns).tolist(), strict=True):
        for (name, term, quantity), (value, error, low, high, top, n, plain) in zip(
            keys, numbers, strict=True
        ):
            row = Row(table, name, term, names[term], pattern)
            lost = isinstance(kind, Score) and math.isnan(low + high) and not math.isnan(value)
            row = row.plus(
                NO_LIMIT if lost else None,
                estimate=value,
                standard_error=error,
                lower=low,
                upper=high,
                level=extras.level,
                interval=kind.name(quantity),
            )
            rows.append(row._replace(numerator=int(top), n=int(n)) if plain else row)
    return rows


def with_disagreements(rows: list[Row]) -> list[Row]:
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
