"""The two ways in: a file, or a frame."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._common import checks
from .._common.errors import unsupported
from .formats.files import open_file
from .formats.frames import read_frame
from .formats.placeholders import PLACEHOLDER
from .request.options import Request
from .tabulate import Tabulation, tabulate
from .values.words import fold


def _request(guessed: Collection[str], options: Mapping[str, Any]) -> Request:
    """`guessed` names what an earlier run found: "sheet", or a placeholder as in "{side}"."""
    request = Request(**options)
    placeholders = [fold(name) for text in guessed for name in PLACEHOLDER.findall(text)]
    request.parts = replace(request.parts, guessed=placeholders)
    request.wanted = request.wanted._replace(is_guessed="sheet" in guessed)
    return request


def tabulate_frame(data: Any, *, guessed: Collection[str] = (), **options: Any) -> Tabulation:
    return tabulate(partial(read_frame, data), _request(guessed, options))


def tabulate_file(
    path: str | os.PathLike[str],
    *,
    sheet: Any = None,
    all_sheets: bool = False,
    encoding: str | None = None,
    header: bool = True,
    guessed: Collection[str] = (),
    **options: Any,
) -> Tabulation:
    request = _request(guessed, options)
    header = checks.flag(header, "header")
    if checks.flag(all_sheets, "all_sheets") and sheet is not None:
        unsupported("Either name the sheets, or ask for all the sheets, but not both.")
    if np.iterable(sheet) and not isinstance(sheet, str):
        sheet = tuple(checks.listed(sheet))
    request.wanted = request.wanted._replace(
        sheet=sheet, all_sheets=all_sheets, encoding=encoding, header=header
    )
    with open_file(path) as (read, source):
        return tabulate(read, request, source)
