"""The fast way through delimited text in which every line is one row as wide as the header.

pandas, asked for only some columns, ignores surplus fields, so a stray comma would shift a
patient's results unseen. Finding every separator is the check against that, and having found them
it is quicker to cut the fields out here than to parse the file again. Anything unusual is left to
the csv module.
"""

from __future__ import annotations

import itertools
import re
from collections import defaultdict
from contextlib import suppress
from typing import Any, BinaryIO

import numpy as np
import pandas as pd

from .._core.layout import Array
from .grid import check_rows
from .values import MISSING

_BLOCK = 1 << 21  # bytes
_LONGEST_FIELD = 256
_MANY_VALUES = 5000
_NEWLINE, _RETURN, _QUOTE = b'\n\r"'
_QUOTED = re.compile(r' *"((?:[^"]|"")*)" *')
_FIRST_BYTES = np.array([(1 << 8 * k) - 1 for k in range(9)], dtype="<u8")


class _Irregular(Exception):
    """The file needs the general reader."""


def split_regular(
    source: BinaryIO,
    first_line: int,
    delimiter: str,
    width: int,
    positions: list[int],
    numeric: list[int],
) -> tuple[list[Any], Any] | None:
    """The columns at `positions`, and their line numbers, from the rest of the file.

    A `numeric` column with many distinct values is converted by pandas, not value by value.
    """
    texts = {position: _Texts() for position in positions}
    kept: list[Array] = []
    lines = 0
    try:
        # The first block is small, so that little is wasted on a column that pandas takes over.
        while delimiter != " " and (block := source.read(_BLOCK if kept else _BLOCK // 8)):
            rest = source.readline()
            ending = b"" if (rest or block).endswith(b"\n") else b"\n"
            if b"\0" in block or b"\0" in rest:
                raise _Irregular
            block = b"".join([block, rest, ending, bytes(_LONGEST_FIELD + 24)])
            begins, ends, keep = _fields(block, delimiter, width)
            for position, text in list(texts.items()):
                first = ends[:, position - 1] + 1 if position else begins
                codes, fields = _distinct(block, first, ends[:, position] - first)
                if position in numeric and max(len(fields), len(text.places)) > _MANY_VALUES:
                    del texts[position]
                else:
                    text.add(codes, fields)
            kept.append(keep)
            lines += len(keep)
            check_rows(lines)
        if not kept:
            return None
        keep = np.concatenate(kept)
        columns = {position: text.series() for position, text in texts.items()}
        if others := [position for position in positions if position not in texts]:
            layout = {"sep": delimiter, "names": range(width), "header": first_line - 2}
            columns |= _numbers(source, keep, usecols=others, **layout)
    except _Irregular:
        return None
    rows = range(first_line, first_line + lines) if keep.all() else first_line + keep.nonzero()[0]
    return [columns[position] for position in positions], rows


def _numbers(source: BinaryIO, keep: Array, **layout: Any) -> dict[int, Any]:
    layout |= {"dtype": float, "skip_blank_lines": False, "compression": None}
    missing = [*MISSING, *map(str.upper, MISSING), "NaN"]
    # Looking for missing values is slow, so it is done only if the numbers do not parse without.
    for options in ({"na_filter": False}, {"na_values": missing, "keep_default_na": False}):
        source.seek(0)
        with suppress(ValueError):
            # pandas is quicker with a file that it opens itself.
            frame = pd.read_csv(getattr(source, "name", source), **layout, **options)
            break
    else:
        raise _Irregular
    if len(frame) != len(keep):
        raise _Irregular
    return dict((frame if keep.all() else frame[keep]).items())


def _fields(block: bytes, delimiter: str, width: int) -> tuple[Array, Array, Array]:
    """Where each line that is not empty begins, where its fields end, and which lines those are."""
    text = np.frombuffer(block, np.uint8)
    newline = text == _NEWLINE
    count = np.count_nonzero(newline)
    separator = newline | (text == ord(delimiter))
    if b'"' in block:
        quote = text == _QUOTE
        marks = np.flatnonzero(separator | quote)
        is_quote = quote.take(marks)
        # As bytes, because NumPy 1.24 accumulates booleans wrongly.
        inside = np.bitwise_xor.accumulate(is_quote.view(np.uint8)).view(bool)
        marks = marks.compress(~(is_quote | inside))
    else:
        marks = np.flatnonzero(separator)
    last: Any = slice(width - 1, None, width)  # the marks that end a line
    fields: Any = width
    if len(marks) != count * width or not newline.take(marks[last]).all():
        last = np.flatnonzero(newline.take(marks))
        fields = np.diff(last, prepend=-1)
        if len(last) != count:  # a line break inside quotation marks
            raise _Irregular
    stops = marks[last].copy()
    begins = np.concatenate([[0], stops[:-1] + 1])
    if b"\r" in block:
        returns = text.take(stops - 1) == _RETURN
        if np.count_nonzero(returns) != np.count_nonzero(text == _RETURN):
            raise _Irregular
        marks[last] -= returns

    # An empty line starts with a separator, a space, or two quotation marks.
    lead, after = text.take(begins), text.take(begins + 1)
    doubtful = (lead <= 32) | (lead == ord(delimiter)) | (lead > 127)
    doubtful |= (lead == _QUOTE) & (after <= _QUOTE)
    empty = re.compile(rf'(?:[\s{delimiter}]|"\s*"(?!"))*')
    keep = ~doubtful
    for i in np.flatnonzero(doubtful):
        keep[i] = not empty.fullmatch(block[begins[i] : stops[i]].decode())
    if ((fields != width) & keep).any():
        raise _Irregular
    if not keep.all():
        marks, begins = marks[np.repeat(keep, fields)], begins[keep]
    return begins, marks.reshape(-1, width), keep


def _factorize(values: Array) -> tuple[Array, Array]:
    """As pandas.factorize. Results have two or three values, and comparing beats hashing there."""
    codes, left = np.zeros(len(values), dtype=np.int8), np.ones(len(values), dtype=bool)
    seen = values[:0]
    while left.any():
        if len(seen) == 4:
            return pd.factorize(values, size_hint=1 << 15)
        seen = np.append(seen, values[left.argmax()])
        left &= values != seen[-1]
        codes += left
    return codes, seen


def _distinct(block: bytes, first: Array, length: Array) -> tuple[Array, list[bytes]]:
    """Each field's place among the distinct fields, compared exactly, eight bytes at a time."""
    longest = length.max(initial=1)
    if longest > _LONGEST_FIELD:
        raise _Irregular
    if longest == 1:  # such as 1 and 0
        codes, seen = _factorize(np.frombuffer(block, np.uint8).take(first) * (length > 0))
        return codes, seen.view("S1").tolist()
    # Eight bytes from any position are the end of one aligned word and the start of the next.
    words = np.frombuffer(block, "<u8", len(block) // 8)
    index, shift = first >> 3, (first << 3 & 63).astype(np.uint64)

    def word(offset: int) -> tuple[Array, Array]:
        kept = _FIRST_BYTES.take(length - offset, mode="clip")
        low, high = (words[offset // 8 + k :].take(index) for k in (0, 1))
        low >>= shift
        high <<= 64 - shift
        low |= high
        low &= kept
        return _factorize(low)

    codes, seen = word(0)
    fields = seen[:, None]
    for offset in range(8, longest, 8):
        more, seen = word(offset)
        codes, pairs = _factorize(codes.astype(np.intp) * len(seen) + more)
        fields = np.column_stack([fields[pairs // len(seen)], seen[pairs % len(seen)]])
    return codes, fields.view(f"S{8 * fields.shape[1]}").ravel().tolist()


def _unquote(field: bytes) -> str:
    text = field.decode()
    if '"' not in text:
        return text
    quoted = _QUOTED.fullmatch(text)
    if not quoted:
        raise _Irregular
    return quoted[1].replace('""', '"')


class _Texts:
    """Gathers a column, block by block, as categories."""

    def __init__(self) -> None:
        self.places: dict[bytes, int] = defaultdict(itertools.count().__next__)
        self.parts: list[Array] = []

    def add(self, codes: Array, fields: list[bytes]) -> None:
        places = list(map(self.places.__getitem__, fields))
        kind = np.min_scalar_type(-len(self.places) - 1)
        self.parts.append(np.array(places, dtype=kind).take(codes))

    def series(self) -> Any:
        # A value may be in quotation marks in one row and not in another.
        places, texts = pd.factorize(np.array(list(map(_unquote, self.places)), dtype=object))
        codes = np.concatenate(self.parts)
        codes = codes if len(texts) == len(places) else places.take(codes)
        return pd.Series(pd.Categorical.from_codes(codes, texts))
