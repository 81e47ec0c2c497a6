"""A result as data: a frame, JSON values or CSV."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from .._analysis.analysis import Analysis, by_wls, planned_pairs
from .._analysis.endpoints import endpoints_of
from .._analysis.findings import NOT_TESTED, Factor, Findings, Variation, individual_tests
from .._analysis.region import region_notices
from .._common.format import SMALLEST_P, in_words
from .._common.notices import Notice, of_severity, without_repetition
from .._counts.records import UNVERIFIED
from .._inference.cells import VALUES, Array, cell_names
from .._inference.hypothesis import HypothesisTest
from .._inference.measures import NPV, PPV
from .._study import Study
from .._version import __version__
from .conclusion import conclusion
from .document import as_ascii, printable
from .rows import Row, all_rows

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


def _global_test(analysis: Analysis) -> dict[str, Any]:
    test = analysis.global_test
    if test is None:
        return dict.fromkeys(("statistic", "pvalue", "df", "significant", "confirmed"))
    return {
        **_bounded({"statistic": test.statistic, "pvalue": test.pvalue}),
        "df": test.df,
        "significant": test.significant,
        "confirmed": test.confirmed,
    }


def _tests(analysis: Analysis) -> dict[str, Any]:
    tests = individual_tests(analysis)
    return {
        **_global_test(analysis),
        "ppv": _bounded(asdict(tests.get(PPV, NOT_TESTED))),
        "npv": _bounded(asdict(tests.get(NPV, NOT_TESTED))),
        "measures": {m.name.lower(): _bounded(asdict(test)) for m, test in tests.items()},
    }


def _fit(test: HypothesisTest) -> dict[str, Any]:
    return _bounded({"statistic": test.statistic, "df": test.df, "pvalue": test.pvalue})


def _notices(notices: Iterable[Notice]) -> list[dict[str, Any]]:
    return [{"code": each.code, "severity": each.severity, "text": each.text} for each in notices]


def _of_two(analysis: Analysis) -> dict[str, Any]:
    pair, wls = analysis.pair, by_wls(analysis)
    values = pair.predictive_values
    return _strict(
        {
            **_tests(analysis),
            "estimates": dict(zip(VALUES, values.values[:, 0].tolist(), strict=True)),
            "standard_errors": dict(zip(VALUES, values.error()[:, 0].tolist(), strict=True)),
            "covariance": values.covariance()[..., 0].tolist(),
            "wls": _tests(wls) if wls else None,
            "fit": _fit(pair.fit) if pair.fit else None,
        }
    )


def _of_several(findings: Findings) -> dict[str, Any]:
    analysis, study = findings.analysis, findings.study
    pairs = {part.study.tests: record(part) for part in findings.parts}
    blank = dict.fromkeys(next(iter(pairs.values())))
    for names, notice in analysis.failed.items():
        cause = notice.text
        pairs[names] = blank | {"tests": list(names), "warnings": [cause], "rows": []}
        pairs[names] |= {"study": _study(study.pair(*names)), "error": cause}
        pairs[names] |= {"notices": _notices([notice])}
    return {
        **_global_test(analysis),
        "estimates": _predictive_values(findings),
        "pairs": [pairs[names] for names in planned_pairs(study, analysis.options.against)],
    }


def _predictive_values(findings: Findings) -> dict[str, float | None]:
    """ppv1, npv1, ppv2, ..."""
    tables = findings.tables
    values = {measured.measure: measured.values for measured in (*tables.overall, *tables.accuracy)}
    found = {}
    for k, test in enumerate(findings.study.tests, 1):
        for measure in (PPV, NPV):
            estimate = values.get(measure, {}).get(test)
            found[f"{measure.name.lower()}{k}"] = estimate.value if estimate else None
    return _strict(found)


def _verified_counts(study: Study) -> tuple[Array, Array]:
    """The names of the cells, and their counts. With many tests, only the cells that occur."""
    names = np.array(cell_names(len(study.tests)))
    if len(study.tests) <= 4:
        return names, study.counts
    records = study.records.take(study.records.status != UNVERIFIED)
    cells, place = np.unique(
        records.status * 2 ** len(study.tests) + records.place, return_inverse=True
    )
    counts = np.zeros((study.size, len(cells)), dtype=np.int64)
    np.add.at(counts, (records.pattern, place), records.size)
    return names[cells], counts


def _study(study: Study) -> dict[str, Any]:
    cells, counts = _verified_counts(study)
    return {
        "n": study.n,
        "patients": study.patients,
        "cluster": study.cluster,
        "reader": study.reader,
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
        "coding": {name: code._asdict() for name, code in study.provenance.coding},
        "exclusions": {why: found._asdict() for why, found in study.provenance.exclusions},
        "flow": dict(study.provenance.flow),
    }


def _results(findings: Findings) -> dict[str, Any]:
    analysis = findings.analysis
    if len(analysis.study.tests) == 1:
        return {**_global_test(analysis), "estimates": _predictive_values(findings)}
    return _of_several(findings) if analysis.has_several_tests else _of_two(analysis)


def _factor(factor: Factor) -> dict[str, Any]:
    levels = [
        {"pattern": each.label, "n": each.rows, "diseased": each.diseased}
        for each in factor.subgroups
    ]
    return {"factor": factor.name, "levels": levels, "missing": factor.lacking}


def _indeterminate(findings: Findings) -> dict[str, Any] | None:
    if findings.indeterminate is None:
        return None
    observed, _, variations = findings.indeterminate
    return {
        "treated_as": findings.study.provenance.indeterminate_as,
        "counts": {  # of the diseased, and of the healthy
            test: {result: list(tally[:2]) for result, tally in own._asdict().items()}
            for test, own in observed.items()
        },
        "analyses": {each.name: _variation(each) for each in variations},
    }


def _variation(variation: Variation) -> dict[str, Any] | None:
    if (found := variation.findings) is None:
        return None
    return {
        "n": found.study.n,
        **_global_test(found.analysis),
        "endpoints": _endpoints(found),
        "same_finding": variation.agrees,
    }


def _endpoints(findings: Findings) -> dict[str, Any] | None:
    endpoints = endpoints_of(findings)
    return (
        _strict(_bounded({"met": endpoints.met, "pvalue": endpoints.pvalue})) if endpoints else None
    )


def record(findings: Findings) -> dict[str, Any]:
    study, options = findings.study, findings.options._asdict()
    source = study.provenance.source
    del options["measures"]  # that key is for their tests
    of_figure = region_notices(findings.analysis, findings.extras)
    notices = [*without_repetition([*findings.notices, *of_figure]), *study.notices]
    return {
        "version": __version__,
        "source": source and {"name": source.name, "sha256": source.sha256},
        "tests": list(study.tests),
        **options,
        "own_measures": [measure.name.lower() for measure in findings.analysis.measures],
        "seed": study.seed,
        "gamma": study.gamma,
        "earlier_draws": study.earlier_draws,
        **_results(findings),
        "endpoints": _endpoints(findings),
        "warnings": [n.text for n in of_severity(notices, "warning")],
        "notices": _notices(notices),
        "conclusion": as_ascii(" ".join(conclusion(findings))),
        "study": _study(study),
        "subgroups": list(map(_factor, findings.factors)),
        "indeterminate": _indeterminate(findings),
        "rows": _json_rows(all_rows(findings)),
    }


def to_csv(table: Sequence[dict[str, Any]]) -> str:
    """CSV in which no text can be taken for a spreadsheet's formula, or control a terminal."""
    import csv

    def inert(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        return (
            f"'{printable(value)}"
            if re.match(r"\s*[=+\-@]", printable(value))
            else printable(value)
        )

    text = io.StringIO()
    rows = [table[0].keys(), *(map(inert, row.values()) for row in table)]
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().removesuffix("\n")


def for_spreadsheet(text: str) -> bytes:
    """CSV with a byte-order mark, without which Excel garbles letters such as β."""
    return f"{text}\n".encode("utf-8-sig", "backslashreplace")


def rows_csv(rows: Any) -> bytes:
    """The frame of `read_rows`, as a file."""
    cells = rows.astype(object).where(rows.notna(), None)
    return for_spreadsheet(to_csv(cells.to_dict("records")))
