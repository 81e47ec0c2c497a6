"""Columns that seem to belong together, such as ct_left and ct_right, for the user to confirm."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from .values.words import SIDES, fold

_WORD = re.compile(r"\d+|[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+")  # ctLeft2 has three
_SEPARATORS = " _.-"


class ColumnGroup(NamedTuple):
    start: str  # of each name, before the word that varies
    end: str
    columns: dict[str, str]  # by that word
    placeholder: str

    def pattern(self, placeholder: str = "") -> str:
        return f"{self.start}{{{placeholder or self.placeholder}}}{self.end}"

    @property
    def stem(self) -> str:
        """The name without the part that varies, and without any brackets around that part."""
        start = re.sub(rf"(?i)(?<![^\W\d_])({self.placeholder}|r)[ _.-]*$", "", self.start)
        start, end = start.strip(_SEPARATORS), self.end.strip(_SEPARATORS)
        if start[-1:] in "([" and end[:1] in ")]":
            start, end = start[:-1], end[1:]
        return f"{start.strip(_SEPARATORS)} {end.strip(_SEPARATORS)}".strip() or self.start.strip()


def are_sides(words: Sequence[str]) -> bool:
    return sorted(SIDES.get(fold(word), "") for word in words) == ["left", "right"]


def column_groups(names: Sequence[str]) -> list[ColumnGroup]:
    """Those that differ in one word only: a side, a number, or one of a set that recurs."""
    varying: dict[tuple[str, str], dict[str, str]] = {}  # by the text before and after that word
    for name in names:
        for word in _WORD.finditer(name):
            around = name[: word.start()], name[word.end() :]
            if any(map(_WORD.search, around)) and "{" not in name:
                varying.setdefault(around, {})[word[0]] = name
    taken, sides, numbered = set(map(fold, names)), [], []
    for (start, end), columns in varying.items():
        of_sides = {word: name for word, name in columns.items() if fold(word) in SIDES}
        of_numbers = {word: name for word, name in columns.items() if word.isdecimal()}
        if are_sides(list(of_sides)):
            sides.append(ColumnGroup(start, end, of_sides, _free("side", taken)))
        if len(of_numbers) > 1:
            kind = "reader" if re.search(r"(?i)(reader|(?<![a-z])r)[ _.-]*$", start) else "part"
            numbered.append(ColumnGroup(start, end, of_numbers, _free(kind, taken)))
    if sides or len(numbered) > 1:
        return sides + numbered if len(numbered) > 1 else sides
    shared = Counter(frozenset(map(fold, columns)) for columns in varying.values())
    return [
        ColumnGroup(start, end, columns, _free("part", taken))
        for (start, end), columns in varying.items()
        if len(columns) > 1 and shared[frozenset(map(fold, columns))] > 1
    ]


def _free(placeholder: str, taken: set[str]) -> str:
    while placeholder in taken:
        placeholder += "_"
    return placeholder
