"""The code of every notice, from codes.csv. A code that was released keeps its name."""

import csv
from functools import cache
from pathlib import Path
from typing import NamedTuple


class Code(NamedTuple):
    topic: str
    code: str
    severity: str  # "note", "caution", "warning" or "error"; `Notice` explains them
    meaning: str  # and what to do, for the manual


@cache
def codes() -> dict[str, Code]:
    with Path(__file__).with_suffix(".csv").open(encoding="utf-8", newline="") as file:
        return {row["code"]: Code(**row) for row in csv.DictReader(file)}
