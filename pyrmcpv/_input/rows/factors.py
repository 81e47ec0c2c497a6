"""The factors of the subgroups. Each makes a further study of the same rows."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..._common.errors import InvalidInputError
from ..._common.format import counted
from ..._common.notices import Advice
from ..._common.options import Option
from ..values import levels
from ..values.levels import Coded
from ..values.words import fold, quoted
from .counting import CodedRows, Counted
from .selection import Rows

_MANY_LEVELS, _MOST_LEVELS = 20, 1000


def coded_factor(rows: Rows, name: str) -> Coded:
    column, cuts = rows.column(name), rows.request.cuts
    _doubt_sheets(rows, column.name)
    if fold(name) in cuts:
        return levels.cut(column, cuts[fold(name)], rows.notices)
    coded = levels.levels(column, rows.notices)
    fact = f"{column.name!r} has {len(coded.levels)} levels, and each makes a subgroup."
    advice = Advice("If it is a measurement, cut it into groups", Option("cuts", "POINTS", name))
    if len(coded.levels) > _MOST_LEVELS:
        raise InvalidInputError(fact, f"There can be at most {_MOST_LEVELS}.", advice)
    if len(coded.levels) > _MANY_LEVELS:
        rows.notices.add("many-levels", fact, advice)
    return coded


def _doubt_sheets(rows: Rows, name: str) -> None:
    columns = rows.columns_of.get(fold(name), [name])
    for sheet, lacking in zip(rows.table.stacked, rows.table.lacking, strict=True):
        if absent := [each for each in columns if fold(each) in lacking]:
            rows.notices.add(
                "sheet-lacks-factor",
                f"Sheet {sheet!r} has no column {quoted(absent)}, although other sheets have.",
                "So its rows have no value for that factor. They stay in the main analysis.",
            )


def by_factor(
    rows: Rows, main: CodedRows, factor: Coded, names: Mapping[str, str]
) -> Counted | None:
    """The rows of the main analysis that have a value, or None if there are no such rows.

    The factor is the one covariate, unless others are needed to correct for verification.
    """
    name, kept = factor.column.name, main.kept & (factor.codes >= 0)
    if not kept.any():
        text = f"{names[name]} has no value in any row that is analysed, so it has no subgroups."
        rows.notices.add("factor-empty", text)
        return None
    if lacking := int(np.sum(main.sizes, where=main.kept & ~kept)):
        who = counted(lacking, "row" if rows.patient else "patient")
        text = f"{names[name]} has no value for {who}. Only its own subgroups leave them out."
        rows.notices.add("factor-missing", text)
    others = [each for each in main.covariates if each.column.name != name]
    covariates = [factor, *others] if rows.request.unverified else [factor]
    records, description = main._replace(kept=kept, covariates=covariates).counted(names)
    return Counted(records, description | {"continuous": []})
