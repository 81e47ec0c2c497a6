"""Users' names in a figure: never typeset as mathematics, and in a font that has their letters."""

from __future__ import annotations

import logging
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from typing import Any

from .._common.errors import warn
from .._common.notices import Notice
from .document import printable

SIZE = 8


class Lettering:
    def __init__(self, names: Iterable[str]) -> None:
        from matplotlib import rcParams

        families, missing = _fonts_for(frozenset(printable("".join(names))))
        self.fallbacks = families
        self.style: dict[str, Any] = {"fontsize": SIZE, "parse_math": False, "usetex": False}
        self.style["fontfamily"] = [*rcParams["font.family"], *families]
        self._lost = dict.fromkeys(map(ord, missing), "?")
        if missing:
            warn(
                Notice(
                    "missing-font",
                    f"No installed font has {''.join(sorted(missing))[:20]!r}, so the figure shows "
                    '"?" instead. Install a font for that script, such as one of the Noto fonts.',
                )
            )

    def __call__(self, text: str, width: int = 1000) -> str:
        return textwrap.fill(printable(text).translate(self._lost), width)


def shortened(text: str, most: int) -> str:
    """The middle goes, because both ends tell names apart. The tables have the whole text."""
    text, half = printable(text), most // 2
    return text if len(text) <= most else f"{text[:half]}\u2026{text[-half:]}"


def _letters(path: str) -> set[str]:
    from matplotlib.ft2font import FT2Font

    with suppress(OSError, RuntimeError):
        if (font := FT2Font(path)).scalable:
            return set(map(chr, font.get_charmap()))
    return set()


def _installed() -> Iterator[Any]:
    """Matplotlib's fonts, regular ones first, then any installed since it made its list."""
    from matplotlib import font_manager

    def regular_first(font: Any) -> tuple[bool, bool, bool, str]:
        return font.weight != 400, "Sans" not in font.name, "Mono" in font.name, font.name

    fonts = font_manager.fontManager.ttflist
    yield from sorted(fonts, key=regular_first)
    known = len(fonts)
    for path in sorted(set(font_manager.findSystemFonts()) - {font.fname for font in fonts}):
        with suppress(OSError, RuntimeError, ValueError):
            font_manager.fontManager.addfont(path)
    yield from sorted(fonts[known:], key=regular_first)


def _accept_any_weight(family: str) -> None:
    """A font for another script may have only one weight, which Matplotlib would log each time."""

    def is_kept(record: logging.LogRecord) -> bool:
        message = record.getMessage()
        return not ("font weight" in message and family in message)

    logging.getLogger("matplotlib.font_manager").addFilter(is_kept)


@cache
def _fonts_for(letters: frozenset[str]) -> tuple[list[str], set[str]]:
    """The families to fall back on, and the letters that none has."""
    from matplotlib.font_manager import FontProperties, findfont

    missing = {letter for letter in letters if not letter.isascii()}
    if missing:
        missing -= _letters(findfont(FontProperties()))
    families: list[str] = []
    for font in _installed() if missing else ():
        # The Last Resort font has a box for every letter.
        usable = font.style == "normal" and "Last Resort" not in font.name
        if usable and font.name not in families and missing & _letters(font.fname):
            families.append(font.name)
            _accept_any_weight(font.name)
            missing -= _letters(findfont(FontProperties(family=[font.name])))
        if not missing:
            break
    return families, missing
