"""Conditions on a column, such as ``age>=18``. They are parsed, and never evaluated as code."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from ..._common import checks
from ..values.words import tidy

_SIGNS = str.maketrans({"\u2265": ">=", "\u2264": "<=", "\u2260": "!="})
_SIGN = re.compile(">=|<=|!=|==|[=><\u2265\u2264\u2260]")
_THRESHOLD = re.compile(r"(>=|<=|>|<)(?!=)(.+)")


class Condition(NamedTuple):
    sign: str
    bound: str
    column: str = ""

    @property
    def is_equality(self) -> bool:
        return self.sign in ("=", "!=")

    def __str__(self) -> str:
        return f"{self.column} {self.sign} {self.bound}".strip()


def parse_threshold(column: str, given: Any) -> Condition:
    if not (parts := _THRESHOLD.fullmatch(tidy(given).translate(_SIGNS))):
        checks.refuse(f"The threshold of {column!r}", 'must be like ">=4" or "<35"', given)
    return Condition(parts[1], parts[2].strip())


def readings_of(text: str) -> list[Condition]:
    """A condition for each sign in the text, since a column's name or a value may hold one too."""
    text = tidy(text)
    found = []
    for sign in _SIGN.finditer(text):
        column, bound = text[: sign.start()].strip(), text[sign.end() :].strip()
        if column:
            found.append(Condition(sign[0].translate(_SIGNS).replace("==", "="), bound, column))
    return found


def parse_filter(given: Any, option: str) -> list[Condition]:
    if not isinstance(given, str) or not (readings := readings_of(given)):
        checks.refuse(option, 'must be like "site=north" or "age>=18"', given)
    return readings
