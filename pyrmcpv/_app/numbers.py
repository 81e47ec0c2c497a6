"""What is typed in a number box, as the number that was meant, or else as a question."""

from __future__ import annotations

import re
from typing import NamedTuple

from .._input.values.words import tidy

_DECIMAL = re.compile(r"(-?(?:\d+[.,]?\d*|[.,]\d+)) ?(%?)")
_GROUPED = re.compile(r"[1-9]\d{0,2}([., ]\d{3})+")


class Reading(NamedTuple):
    value: float | None = None  # None if the box is empty, or cannot be read yet
    message: str = ""  # without a value it stops the work, and with one it is a caution
    choices: tuple[str, ...] = ()  # what to put in the box instead, each with no doubt left


class Count:
    def text(self, value: float) -> str:
        return str(value)

    def read(self, text: str) -> Reading:
        text = tidy(text)
        if text.isdecimal() and len(text) < 20:
            return Reading(int(text))
        if _GROUPED.fullmatch(text):
            digits = re.sub(r"\D", "", text)
            return Reading(None, f"Did you mean {int(digits)}? Type only its digits.", (digits,))
        advice = "Type a whole number, and do not round weights or percentages."
        return Reading(None, text and f"{text!r} is not a count. {advice}")


class Correlation:
    def text(self, value: float) -> str:
        return f"{value:.12g}"

    def read(self, text: str) -> Reading:
        number, is_percentage = _number(text)
        if number is None or is_percentage or not -1 <= number <= 1:
            return Reading(None, text.strip() and "Type one number from -1 to 1, such as 0.3.")
        return Reading(number)


class Percentage(NamedTuple):
    """A share of 1, typed in percent. A small number may have been meant as the share itself."""

    unlikely_up_to: float = 1  # up to this, it needs a percent sign
    has_zero: bool = False

    def text(self, value: float) -> str:
        return f"{100 * value:.12g}{'%' if 0 < value <= 0.01 else ''}"

    def read(self, text: str) -> Reading:
        number, is_sure = _number(text)
        if number is None:
            fault = f"{text.strip()!r} is not a number. Type one number, such as 90 or 2.5."
            return Reading(None, text.strip() and fault)
        if not 0 <= number < 100 or (number == 0 and not self.has_zero):
            lowest = "from 0 to" if self.has_zero else "above 0 and"
            return Reading(None, f"Type a percentage {lowest} below 100.")
        share = round(number / 100, 14)
        if is_sure or not 0 < number <= 1:
            return Reading(share)
        choices = f"{100 * number:.12g}%", f"{number:.12g}%"
        question = f"This box is in percent. Did you mean {choices[0]}?"
        if number <= self.unlikely_up_to:
            return Reading(None, question, choices)
        if number == 1:
            return Reading(share)
        return Reading(share, f"{question} It was read as {choices[1]}.", choices)


def _number(text: str) -> tuple[float | None, bool]:
    """With either decimal mark, and whether it has a percent sign."""
    found = _DECIMAL.fullmatch(tidy(text).replace("\N{MINUS SIGN}", "-"))
    return (float(found[1].replace(",", ".")), bool(found[2])) if found else (None, False)


COUNT, CORRELATION = Count(), Correlation()
HIGH = Percentage()  # such as a sensitivity, a goal or a power
LOW = Percentage(unlikely_up_to=0)  # such as a prevalence, which can well be under 1%
POINTS = Percentage(unlikely_up_to=0.25)
MARGIN = POINTS._replace(has_zero=True)
DROPOUT = Percentage(unlikely_up_to=0.99, has_zero=True)
Kind = Count | Correlation | Percentage
