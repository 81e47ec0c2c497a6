"""A result as data: a frame, JSON values or CSV."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from .._analysis.findings import Findings
from .._analysis.pair import Pair
from .._analysis.rows import Row
from .._analysis.several import Several, planned_pairs
from .._format import SMALLEST_P, in_words
from .._inference.cells import VALUES, cell_names
from .._study import Study
from .._version import __version__
from .conclusion import conclusion

if TYPE_CHECKING:
    from pandas import DataFrame


def _bounded(fields: dict[str, Any]) -> dict[str, Any]:
    """Replace a p-value too small for a float by its upper bound, so that none is written as 0."""
    return {
        key: max(value, SMALLEST_P) if key.endswith("pvalue") and value is not None else value
        for key, value in fields.items()
    }


def records(rows: Iterable[Row]) -> list[dict[str, Any]]:
    return [_bounded(row._asdict()) for row in rows]


def frame(rows: Sequence[Row]) -> DataFrame:
    import pandas as pd

    hints = {name: str(hint) for name, hint in Row.__annotations__.items()}
    types: dict[str, Any] = {name: float for name, hint in hints.items() if "float" in hint}
    types |= {name: "Int64" for name, hint in hints.items() if "int |" in hint}
    return pd.DataFrame(records(rows)).astype(types)


def indexed(rows: Sequence[Row], *keys: str) -> DataFrame:
    """One table, without the columns that do not apply to it."""
    table = frame(rows).drop(columns="table").set_index(list(keys))
    used = [name for name in table if name in ("estimate", "lower", "upper") or table[name].count()]
    return table[used]


def _strict(value: Any) -> Any:
    """With null for NaN, which here is a value that the design does not identify."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_strict, value))
    return None if isinstance(value, float) and math.isnan(value) else value


def _json_rows(rows: Sequence[Row]) -> list[dict[str, Any]]:
    """JSON has no infinity, so it is null, and the note says which."""
    found = records(rows)
    for fields in found:
        if infinite := [key for key in ("estimate", "lower", "upper") if fields[key] == math.inf]:
            note = f"Infinite: {in_words(infinite)}. {fields['note'] or ''}".strip()
            fields.update(dict.fromkeys(infinite), note=note)
    return found


def _tests(pair: Pair) -> dict[str, Any]:
    outcome = pair.outcome
    return {
        **_bounded({"statistic": outcome.statistic.item(), "pvalue": outcome.pvalue.item()}),
        "df": len(pair.measures),
        "significant": bool(pair.verdicts.significant[0, 0]),
        "confirmed": bool(pair.verdicts.shown[0, 0]),
        "ppv": _bounded(asdict(pair.tests[0])),
        "npv": _bounded(asdict(pair.tests[1])),
    }


def _pair(pair: Pair) -> dict[str, Any]:
    return _strict(
        {
            **_tests(pair),
            "estimates": dict(zip(VALUES, pair.values.values[:, 0].tolist(), strict=True)),
            "standard_errors": dict(zip(VALUES, pair.values.error()[:, 0].tolist(), strict=True)),
            "covariance": pair.values.covariance()[..., 0].tolist(),
            "wls": pair.wls and _tests(pair.wls),
            "fit": pair.fit and _bounded(asdict(pair.fit)),
        }
    )


def _several(several: Several, findings: Findings) -> dict[str, Any]:
    study, test = several.study, several.test
    pairs = {part.study.tests: record(part) for part in findings.parts}
    blank = dict.fromkeys(next(iter(pairs.values())))
    for names, cause in several.failed.items():
        pairs[names] = blank | {"tests": list(names), "warnings": [cause], "rows": []}
        pairs[names] |= {"study": _study(study.pair(*names)), "error": cause}
    values = {(r.measure.lower(), r.term): r.estimate for r in findings.table("overall")}
    return {
        **_bounded({"statistic": test.statistic.item(), "pvalue": test.pvalue.item()}),
        "df": test.df,
        "significant": bool(several.verdicts.significant[0, 0]),
        "confirmed": bool(several.verdicts.shown[0, 0]),
        "estimates": {
            f"{measure}{k}": values.get((measure, f"test{k}"))
            for k in range(1, len(study.tests) + 1)
            for measure in ("ppv", "npv")
        },
        "pairs": [pairs[names] for names in planned_pairs(study, several.options.against)],
    }


def _study(study: Study) -> dict[str, Any]:
    cells, counts = np.array(cell_names(len(study.tests))), study.counts
    if len(study.tests) > 4:  # only the cells that occur
        cells, counts = cells[counts.any(axis=0)], counts[:, counts.any(axis=0)]
    return {
        "n": study.n,
        "patients": study.patients,
        "cluster": study.cluster,
        "dropped": study.dropped,
        "disease": study.disease,
        "tests": list(study.tests),
        "covariates": list(study.covariates),
        "continuous": list(study.continuous),
        "patterns": study.patterns,
        "cells": cells.tolist(),
        "counts": counts.tolist(),
        "unverified": None if study.unverified is None else study.unverified.tolist(),
        "notes": list(study.notes),
        "coding": {name: code._asdict() for name, code in study._provenance.coding},
        "flow": dict(study._provenance.flow),
    }


def record(findings: Findings) -> dict[str, Any]:
    analysis, study = findings.analysis, findings.study
    return {
        "version": __version__,
        "tests": list(study.tests),
        **findings.options._asdict(),
        "seed": study.seed,
        "gamma": study.gamma,
        **(_pair(analysis) if isinstance(analysis, Pair) else _several(analysis, findings)),
        "warnings": list(findings.warnings),
        "conclusion": " ".join(conclusion(findings)),
        "study": _study(study),
        "rows": _json_rows(findings.rows),
    }


def to_csv(table: Sequence[dict[str, Any]]) -> str:
    """CSV in which no text can be taken for a spreadsheet formula."""
    import csv

    def inert(value: Any) -> Any:
        risky = isinstance(value, str) and re.match(r"\s*[=+\-@]|[\t\r]", value)
        return f"'{value}" if risky else value

    text = io.StringIO()
    rows = [table[0].keys(), *(map(inert, row.values()) for row in table)]
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().removesuffix("\n")
