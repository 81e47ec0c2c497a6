"""The numbers in the output of a function whose layout is not known, and the search for Q."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from .rscript import Answer

_NUMBER = re.compile(r"(?<![\d.\[])(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?")
_INDEX = re.compile(r"\[[\d, ]+\]")  # such as the [1] before a number that R prints
# With fewer digits, a count or an estimate can equal Q by chance.
_TELLING_DIGITS, _TELLING_DECIMALS = 3, 2


class Number(NamedTuple):
    place: str  # in words, and the same in the output of every table
    value: float
    rounding: float  # half a unit of its last digit
    is_telling: bool  # whether it is unlikely to equal Q by chance

    def difference(self, q: float) -> float:
        return abs(self.value - q) / max(q, 1)

    def matches(self, q: float, tolerance: float) -> bool:
        return abs(self.value - q) <= self.rounding + tolerance * max(q, 1)


def _number(place: str, text: str) -> Number:
    _, digits, exponent = Decimal(text).as_tuple()
    assert isinstance(exponent, int)
    # R leaves out zeros at the end, so 18 may stand for 18.0000. It is not taken for 18.4.
    rounding = 10.0 ** min(exponent, -1) / 2
    decimals = -exponent
    is_telling = decimals >= _TELLING_DECIMALS or (decimals > 0 and len(digits) >= _TELLING_DIGITS)
    return Number(place, float(text), rounding, is_telling)


def numbers_of(answer: Answer) -> list[Number]:
    found = []
    for name, texts in answer.returned.items():
        for i, text in enumerate(texts, 1):
            place = f"the returned {name}" if len(texts) == 1 else f"the returned {name}[{i}]"
            if _NUMBER.fullmatch(text.removeprefix("-")):
                found.append(_number(place, text))
    return [*found, *_printed(answer.printed)]


def _printed(lines: Sequence[str]) -> Iterator[Number]:
    """The place of a printed number is given by the last words before it."""
    words, seen = "", Counter[str]()
    for line in lines:
        line, start = _INDEX.sub("", line), 0
        for match in _NUMBER.finditer(line):
            words = _words(line[start : match.start()]) or words
            seen[words] += 1
            which = "the number" if seen[words] == 1 else f"number {seen[words]}"
            yield _number(f"{which} that is printed after {words!r}", match[0])
            start = match.end()
        words = _words(line[start:]) or words


def _words(text: str) -> str:
    return " ".join(text.strip(' -"').split()) if re.search(r"[^\W\d]", text) else ""


class Search(NamedTuple):
    """The output for one table, with Python's Q."""

    numbers: Sequence[Number]
    q: float
    tolerance: float

    def matching(self) -> list[Number]:
        """The numbers that are Q to the digits given, and hardly by chance."""
        return [
            number
            for number in self.numbers
            if number.matches(self.q, self.tolerance)
            and (number.is_telling or number.difference(self.q) <= self.tolerance)
        ]


def usual_place(searches: Sequence[Search]) -> str | None:
    """The place that holds Q in most of the tables. Of several, one that is returned wins."""
    places = Counter(number.place for search in searches for number in search.matching())
    for place, tables in places.most_common(1):
        if 2 * tables > len(searches):
            return place
    return None
