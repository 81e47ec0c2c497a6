"""Headers of two or three rows, such as "CT" over "Left" and "Right"."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..values.words import fold, tidy
from .header import Header, Row, data_cells, spelt


class AfterMergedCell(str):
    """A blank cell that is known not to belong to the name on its left."""


def tall_header(rows: Sequence[Row], first: int, *, is_stated: bool = False) -> Header | None:
    """The header of several rows that starts at this place, if there is one.

    If it `is_stated`, by names that need both rows, the lower row needs no proof that it is names.
    """
    if first + 1 >= len(rows):
        return None
    (top, above), (line, below) = rows[first : first + 2]
    width = max(len(below), *(i + 1 for i, cell in enumerate(above) if tidy(cell)))
    above, below = _padded(above, width), _padded(below, width)
    upper, lower = list(map(spelt, above)), list(map(spelt, below))
    groups = _groups(above, lower)
    if not groups or _is_title(upper):
        return None
    if not is_stated and not _are_subheadings(groups, upper, Header(lower, line, rows)):
        return None
    upper, joined = _joined(upper, lower, groups)
    may_be_title = upper[0] not in ("", lower[0]) or line > top + 1
    if may_be_title and all(lower) and _are_distinct(lower):
        header = Header(lower, line, rows, [joined, upper], top)
    else:
        header = Header(joined, line, rows, [lower, upper], top)
    if first:
        header = _with_row_above(header, rows[first - 1], joined)
    return _with_index_name(header, rows[first + 2 :])


def _padded(cells: Sequence[object], width: int) -> list[object]:
    return [*cells, *[""] * width][:width]


def _is_title(names: Sequence[str]) -> bool:
    return bool(names[0]) and not any(names[1:])


def _are_distinct(names: Sequence[str]) -> bool:
    given = list(filter(None, map(fold, names)))
    return len(set(given)) == len(given)


def _groups(above: Sequence[object], lower: Sequence[str]) -> list[range]:
    """The runs of columns that have one name in the upper row, and different ones in the lower."""
    upper, groups, start = list(map(spelt, above)), [], 0
    while start < len(upper):
        stop = start + 1
        if upper[start] and lower[start] not in ("", upper[start]):
            while stop < len(upper) and lower[stop] and upper[stop] in ("", upper[start]):
                if isinstance(above[stop], AfterMergedCell):
                    break
                stop += 1
        if len(set(lower[start:stop])) == stop - start > 1:
            groups.append(range(start, stop))
        start = stop
    return groups


def _joined(
    upper: Sequence[str], lower: Sequence[str], groups: Sequence[range]
) -> tuple[list[str], list[str]]:
    """The upper name of each column, and both of its names together."""
    filled = list(upper)
    for group in groups:
        filled[group.start : group.stop] = [upper[group.start]] * len(group)
    pairs = zip(filled, lower, strict=True)
    return filled, [" ".join(dict.fromkeys(filter(None, pair))) for pair in pairs]


def _with_row_above(header: Header, row: Row, lower: Sequence[str]) -> Header:
    """A third row is part of the names if they would otherwise repeat."""
    line, cells = row
    above = _padded(cells, len(lower))
    upper, groups = list(map(spelt, above)), _groups(above, lower)
    if not groups or _is_title(upper):
        return header
    upper, joined = _joined(upper, lower, groups)
    if _are_distinct(lower):
        return replace(header, aliases=[*header.aliases, joined, upper])
    aliases = [header.names, header.cells, *header.aliases, upper]
    return replace(header, cells=joined, aliases=aliases, top=line)


def _with_index_name(header: Header, later: Sequence[Row]) -> Header:
    """Under a header of several rows, pandas gives the name of the index a row of its own."""
    if not later or header.names[0]:
        return header
    line, cells = later[0]
    name, *others = map(spelt, cells)
    if any(others) or any(map(str.isdigit, name)):
        return header
    named = replace(header, cells=[name, *header.cells[1:]], line=line)
    is_numbered = all(any(map(str.isdigit, value)) for value in named.values_below(0))
    return named if is_numbered else header


def _are_subheadings(groups: Sequence[range], upper: Sequence[str], below: Header) -> bool:
    """Whether the lower row holds names. It could also be the first patient."""
    lower = list(map(str, below.cells))
    grouped = {i for group in groups for i in group}
    others = [name for i, name in enumerate(lower) if i not in grouped and name != upper[i]]
    if _numbers_or_results(others):
        return False
    columns = [below.values_below(i) for i in range(len(lower))]
    if any(name in columns[i] for i, name in enumerate(lower) if name and not name.isdigit()):
        return False
    labels = {tuple(lower[group.start : group.stop]) for group in groups}
    is_repeated = len(groups) > 1 and len(labels) == 1
    if _numbers_or_results([lower[i] for i in grouped]):  # names such as 1 and 2 look like data
        if any(upper[i] for group in groups for i in group[1:]):
            return False
        if not any(lower[i] not in ("0", "1") and data_cells([lower[i]]) for i in grouped):
            return False
        return is_repeated or (len(grouped) < len(lower) and not any(others))
    # Remarks beside the first patient are text too, but they head no variable.
    heads_variables = any(all(_is_variable(columns[i]) for i in group) for group in groups)
    lacks_a_value = any(lower[i] in ("", upper[i]) and all(own) for i, own in enumerate(columns))
    return is_repeated or heads_variables or lacks_a_value


def names_further_columns(above: Header, below: Header) -> bool:
    """Whether the lower row names a variable that the upper row leaves without a name."""
    if data_cells(below.cells):
        return False
    for i, name in enumerate(map(spelt, below.cells)):
        if name and not any(above.names[i : i + 1]):
            values = below.values_below(i)
            if name not in values and _is_variable(values):
                return True
    return False


def _is_variable(values: Sequence[str]) -> bool:
    """Whether a column has mostly numbers or results, or a few values that recur."""
    filled = list(filter(None, values))
    numbers = sum(any(map(str.isdigit, value)) or data_cells([value]) for value in filled)
    return 2 * numbers > len(filled) or 0 < 2 * len(set(filled)) <= len(filled)


def _numbers_or_results(names: Sequence[str]) -> int:
    """A single letter, such as "n", is a result only if it occurs again further down."""
    return data_cells([name for name in names if len(name) > 1 or not name.isalpha()])
