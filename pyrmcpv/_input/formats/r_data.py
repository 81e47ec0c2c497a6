"""R's .rds, .RData and .rda files.

rdata parses them. Its conversion is not used, because it takes a frame whole: a matrix or a
repeated name in a column that nobody asked for would stop it, and it loses haven's labels.
"""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..._common.errors import InvalidInputError, optional_module
from ..._common.notices import Notices
from .encoding import decode
from .header import Header
from .sheets import one_table, to_choose_from
from .table import Raw, Table, check_rows
from .wanted import Wanted

_LATIN_1, _UTF_8 = 4, 8  # R's flags on a string
_SECONDS_A_DAY = 86_400


class _Objects:
    """Reads the nodes of rdata's parse tree."""

    def __init__(self, encoding: str | None) -> None:
        self.encoding, self.notes = encoding, Notices()

    def text(self, node: Any) -> str | None:
        node = node.referenced_object or node
        if node.info.type.name == "SYM":
            return self.text(node.value)
        if node.value is None:
            return None
        marked = {_LATIN_1: "cp1252", _UTF_8: "utf-8"}.get(node.info.gp & (_LATIN_1 | _UTF_8))
        return decode(node.value, marked or self.encoding, self.notes)

    def pairs(self, node: Any) -> dict[str, Any]:
        """A pairlist: the objects of an .RData file, or the attributes of one."""
        found = {}
        while node is not None and node.tag is not None:
            found[self.text(node.tag) or ""], node = node.value
        return found

    def vector(self, node: Any) -> Any:
        if node is None:
            return []
        if node.info.type.name == "STR":
            return list(map(self.text, node.value))
        if np.any(getattr(node.value, "mask", False)):  # integers or logicals with NA
            return np.array(node.value.tolist(), dtype=object)
        return np.asarray(node.value)

    def header(self, node: Any) -> list[str] | None:
        """The names of the columns, or None if the object is not a data frame."""
        attributes = self.pairs(node.attributes)
        is_frame = node.info.type.name == "VEC" and "data.frame" in self.vector(
            attributes.get("class")
        )
        return self.vector(attributes.get("names")) if is_frame else None

    def column(self, name: str, node: Any) -> Raw | None:
        """Convert a column. The result is None unless the column has one value in each row."""
        attributes = self.pairs(node.attributes)
        simple = node.info.type.name in ("STR", "INT", "REAL", "LGL")
        if not simple or np.prod(self.vector(attributes.get("dim"))[1:]) > 1:
            return None
        values = self._converted(name, self.vector(node), attributes)
        check_rows(len(values))
        labels = None
        if codes := attributes.get("labels"):
            names = self.vector(self.pairs(codes.attributes).get("names"))
            labels = dict(zip(list(self.vector(codes)), names, strict=False))
        missing = [(code, code) for code in self.vector(attributes.get("na_values"))]
        if "na_range" in attributes:
            missing.append(tuple(self.vector(attributes["na_range"])))
        return Raw(name, pd.Series(values), labels, missing)

    def _converted(self, name: str, values: Any, attributes: dict[str, Any]) -> Any:
        """The values as R prints them, by their class."""
        classes = self.vector(attributes.get("class"))
        if "factor" in classes:
            levels = self.vector(attributes["levels"])
            values = np.array([None, *levels], dtype=object)[[code or 0 for code in values]]
            if "ordered" in classes:
                return pd.Categorical(values, pd.Series(levels).dropna().unique(), ordered=True)
        elif "integer64" in classes:  # whole numbers, kept in the bits of doubles
            whole = values.view(np.int64)
            return pd.arrays.IntegerArray(whole, whole == np.iinfo(np.int64).min)
        elif "Date" in classes:
            return _moments(np.floor(np.array(values, dtype=float)) * _SECONDS_A_DAY)
        elif "POSIXct" in classes:
            zone = next(iter(self.vector(attributes.get("tzone"))), "")
            moments = _moments(np.array(values, dtype=float))
            if zone:
                with suppress(KeyError, ValueError):  # for a zone such as "CEST"
                    return _on_the_clock(moments, zone)
            text = f"The times in {name} name no known time zone, and were read in UTC."
            self.notes.add("time-zone-assumed", text)
            return moments
        return values


def _moments(seconds: Any) -> Any:
    """Turn seconds since 1970 into dates and times."""
    known = np.isfinite(seconds)
    moments = np.where(known, seconds, 0).round().astype("datetime64[s]")
    return pd.Series(moments).where(known)


def _on_the_clock(moments: Any, zone: str) -> Any:
    """The times in this zone. No zone is defined for a mistyped year, so that stays in UTC."""
    usual = moments.dt.year.between(2, 9998)
    local = moments.where(usual).dt.tz_localize("UTC").dt.tz_convert(zone).dt.tz_localize(None)
    return local.where(usual, moments)


def _parse(data: bytes, is_workspace: bool) -> Any:
    parser = optional_module("rdata", "rds").parser
    try:
        return parser.parse_data(data, extension=".rda" if is_workspace else ".rds").object
    except (ValueError, NotImplementedError) as error:
        raise InvalidInputError(
            f"The file cannot be read as R data ({error}). It is damaged, or holds an object such "
            'as a fitted model. In R, save the data frame alone: saveRDS(frame, "study.rds").',
            code="unreadable-file",
        ) from None


def read_r(path: Path, wanted: Wanted) -> Table:
    data, objects = path.read_bytes(), _Objects(wanted.encoding)
    is_workspace = data.startswith(b"RD")
    root = _parse(data, is_workspace)
    nodes = objects.pairs(root) if is_workspace else {"": root}
    frames = {name: h for name, node in nodes.items() if (h := objects.header(node)) is not None}
    if not frames:
        raise InvalidInputError(
            "The file does not hold a data frame. Save one from R.", code="unreadable-file"
        )
    headers = {name: Header(frames[name]) for name in to_choose_from(wanted, list(frames), "frame")}

    def read(name: str, wanted: Wanted, hint: str) -> Table:
        columns, notes = [], Notices()
        for i, title in wanted.locate(headers[name], hint).items():
            text = f"Column {title!r} must have one value a row."
            if column := objects.column(title, nodes[name].value[i]):
                columns.append(column)
            elif wanted.every_column:
                notes.add("column-skipped", f"Column {title!r} has more than one value a row.")
            elif not wanted.is_optional(title, headers[name]):
                raise InvalidInputError(text, code="not-a-column")
        return Table(columns, notices=notes)

    table = one_table(wanted, headers, read, list(frames), "frame")
    if table.each:
        noted = {
            name: own._replace(notices=[*own.notices, *objects.notes])
            for name, own in table.each.items()
        }
        return table._replace(each=noted)
    return table._replace(notices=[*table.notices, *objects.notes])
