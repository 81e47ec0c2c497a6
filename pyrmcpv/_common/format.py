"""Numbers and tables as text. The R reference prints its report by the same rules."""

import math
import re
from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Context, Decimal, localcontext
from itertools import starmap
from unicodedata import combining, east_asian_width

# Floats end near 1e-308, so smaller p-values are reported as this bound and never as 0.
SMALLEST_P = 1e-300
# The words that join the parts of a combined test.
OR, AND = re.compile(" or ", re.IGNORECASE), re.compile(" and ", re.IGNORECASE)


def fixed(value: float, digits: int) -> str:
    value = float(f"{value:.15g}")  # so that the last bit cannot decide a tie
    text = f"{value:.{digits}f}"
    return text.removeprefix("-") if float(text) == 0 else text


def rounded(number: float, digits: int) -> str:
    """With halves rounded away from 0, as readers round them. `fixed` rounds as R does."""
    exact = Decimal(f"{number:.13g}")  # so that the last bits cannot decide a tie
    with localcontext(Context(rounding=ROUND_HALF_UP)):
        text = f"{exact:.{digits}f}"
    return text.removeprefix("-") if float(text) == 0 else text


def percent(share: float, digits: int = 10) -> str:
    """``2%`` or ``0.35%``: to this many significant digits, with no trailing zeros."""
    number = Context(digits, ROUND_HALF_UP).create_decimal(f"{100 * share:.13g}")
    return f"{float(number):.{digits}g}%"


def format_p(p: float) -> str:
    if p <= SMALLEST_P:
        return f"< {SMALLEST_P}"
    return f"{p:.1e}" if p < 1e-3 else f"{p:.4f}"


def p_clause(p: float) -> str:
    """``p = 0.0123``, or ``p < 1e-300``."""
    return f"p {format_p(p)}" if p <= SMALLEST_P else f"p = {format_p(p)}"


def table_lines(rows: Sequence[Sequence[str]], labels: int = 1) -> list[str]:
    """Indented, aligned lines: the first `labels` columns to the left, the others to the right."""
    widths = [max(map(text_width, column)) for column in zip(*rows, strict=True)]

    def padded(i: int, cell: str) -> str:
        space = " " * (widths[i] - text_width(cell))
        return cell + space if i < labels else space + cell

    return ["  ".join(["", *starmap(padded, enumerate(row))]).rstrip() for row in rows]


def text_width(text: str) -> int:
    """In a terminal, where an East Asian character takes two columns."""
    if text.isascii():
        return len(text)
    return sum(1 + (east_asian_width(c) in "WF") - bool(combining(c)) for c in text)


def in_words(items: Sequence[str]) -> str:
    """``a``, ``a and b``, or ``a, b and c``."""
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def counted(number: int, noun: str) -> str:
    """``1 row``, or ``2 rows``."""
    return f"1 {noun}" if number == 1 else f"{number} {noun}s"


def journal_digits(p: float, alpha: float) -> str:
    """``0.24``, ``0.004`` or ``< 0.001``, and longer if rounding would reach or cross alpha."""
    places = max(3, math.ceil(-math.log10(alpha)))
    if p < 10.0**-places:
        return f"< {10.0**-places:.{places}f}"
    if p > 0.99 > alpha:
        return "> 0.99"
    for digits in range(2 if p >= 0.01 else max(3, math.ceil(-math.log10(p))), places + 17):
        near = float(rounded(p, digits) if digits < 12 else round(p, digits))
        if near == p or (near != alpha and (near < alpha) == (p < alpha)):
            break
    return f"{near:.{digits}f}"


def journal_p(p: float, alpha: float) -> str:
    """``p = 0.24``, or ``p < 0.001``."""
    text = journal_digits(p, alpha)
    return f"p {text}" if text[0] in "<>" else f"p = {text}"


def capitalised(text: str) -> str:
    """With its first letter in upper case, and the others as they are."""
    return text[:1].upper() + text[1:]


def joins_words(text: str) -> bool:
    return bool(OR.search(text) or AND.search(text))


def names_in_words(names: Sequence[str]) -> str:
    """``fit and "fit or fobt"``: a name that could be read as two is quoted."""
    return in_words([f'"{name}"' if joins_words(name) or ", " in name else name for name in names])
