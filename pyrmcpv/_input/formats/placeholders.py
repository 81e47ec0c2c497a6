"""Names such as ``ct_{side}``, which stand for several columns."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from ..values.words import fold, tidy

PLACEHOLDER = re.compile(r"\{([^\W\d]\w*)\}")


@dataclass(frozen=True)
class Parts:
    """What the user stated of the placeholders. The keys are folded."""

    values: Mapping[str, Sequence[str]] = field(default_factory=dict)  # of a placeholder
    # For a name with one placeholder, its column for each value, if their names have no pattern.
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    guessed: Collection[str] = ()  # the placeholders whose values an earlier run found

    def is_stated(self, placeholder: str) -> bool:
        return fold(placeholder) in self.values and fold(placeholder) not in self.guessed

    def fit(self, pattern: str, name: str) -> dict[str, str]:
        """What each placeholder stands for in this name. It is empty if the name does not fit."""
        pieces = PLACEHOLDER.split(tidy(pattern))
        placeholders = pieces[1::2]
        if listed := self.columns.get(fold(pattern)):
            values = dict(zip(map(fold, listed), self.values[fold(placeholders[0])], strict=True))
            return {placeholders[0]: values[fold(name)]} if fold(name) in values else {}
        pieces[::2] = map(re.escape, pieces[::2])
        pieces[1::2] = map(self._expression, placeholders)
        found = re.fullmatch("".join(pieces), name, re.IGNORECASE)
        if found is None:
            return {}
        return dict(zip(placeholders, map(str.strip, found.groups()), strict=True))

    def _expression(self, placeholder: str) -> str:
        if stated := self.values.get(fold(placeholder)):
            return f" ?({'|'.join(map(re.escape, stated))}) ?"
        return "(.+?)"

    def name_of(self, pattern: str, values: Mapping[str, str]) -> str:
        """The column for these values, which are keyed by folded placeholder."""
        if listed := self.columns.get(fold(pattern)):
            (key,) = map(fold, PLACEHOLDER.findall(pattern))
            return listed[self.values[key].index(values[key])]
        return PLACEHOLDER.sub(lambda match: values[fold(match[1])], pattern)


NO_PARTS = Parts()
