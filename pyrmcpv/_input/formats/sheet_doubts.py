"""Reasons to doubt that the sheets which were read are those that hold the patients."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TypeAlias

import pandas as pd

from ..._common import checks
from ..._common.notices import Advice, Notices
from ..._common.options import Option
from ..values.words import fold, quoted
from .header import Header
from .table import Table
from .wanted import Wanted

_FEWEST_ROWS = 5  # for a likeness of values to mean anything
_MOST = 0.9  # of a sheet's rows, for the sheet to repeat another
_NOT_PATIENTS = re.compile(r"\b(totals?|summary|exclu\w+|withdr\w+|old|backup|copy)\b")

_Keys: TypeAlias = list[int]  # a number for each row, which is the same for rows with equal values


def name_the_sheets(kind: str, names: Iterable[str] = ()) -> Advice:
    option = Option("sheet", tuple(names) or ("NAME",))
    return Advice(f"To say which {kind}s hold the patients, name each of them", option)


def doubt_left_out(
    wanted: Wanted,
    headers: Mapping[str, Header],
    used: Sequence[str],
    hidden: Collection[str],
    kind: str,
    notices: Notices,
) -> None:
    """Warn of each sheet that was not read although it looks like the first one that was."""
    model, alike = headers[used[0]], []
    columns, others = wanted.names_for(model), headers.keys() - set(used)
    for name, header in headers.items():
        if name not in others or not header.has_rows or not columns:
            continue
        absent = [column for column in columns if not header.has(column, wanted.parts)]
        why = f"it lacks {quoted(absent)}" if absent else "it is hidden"
        fact = f"The {kind} {name!r} was not read, because {why}."
        if not absent and name not in hidden:
            alike.append(name)
        elif not absent:
            text = f"{fact} It has the same columns."
            notices.add("other-sheets", text, name_the_sheets(kind))
        elif 2 * len(absent) <= len(columns) or _looks_like(header, model, columns):
            advice = "If it holds patients, correct its header."
            notices.add("sheet-lacks-column", fact, advice, name_the_sheets(kind, used))
        elif wanted.stacks:
            notices.add("sheet-skipped", fact)
    if alike and wanted.stacks:
        text = f"The same columns are in {quoted(alike, 40)}, which the saved analysis leaves out."
        notices.add("other-sheets", text, name_the_sheets(kind))
    elif alike:
        notices.add(
            "other-sheets",
            f"Only {kind} {used[0]!r} was read. The same columns in {quoted(alike, 40)} were not.",
            Advice(
                f"If those hold further patients, read all the {kind}s", Option("all_sheets", True)
            ),
            Advice(f"If this {kind} is the right one, name it", Option("sheet", used[0])),
        )


def _looks_like(header: Header, model: Header, columns: Sequence[str]) -> bool:
    """Whether it has most of the model's names, in any spelling, or its values in their places."""
    own, usual = _bare(header.names), _bare(model.names)
    for names in (usual, _bare(columns)):
        if 2 * len(own & names) > len(names):
            return True
    places = [i for name in columns for i in model.places.get(fold(name)) or model.matching(name)]
    for i in places:
        known = set(map(fold, model.values_below(i)))
        values = list(filter(None, map(fold, header.values_below(i))))
        if len(values) < _FEWEST_ROWS or 2 * sum(value in known for value in values) < len(values):
            return False
    return bool(places)


def _bare(names: Iterable[str]) -> set[str]:
    return {re.sub(r"[\W_]", "", fold(name)) for name in names} - {""}


def doubt_names(
    wanted: Wanted,
    used: Sequence[str],
    names: Sequence[str],
    hidden: Collection[str],
    kind: str,
    notices: Notices,
) -> None:
    """Point out a sheet that was read although it is hidden, or by what it is called."""
    for name in used:
        if name in hidden:
            text = f"Sheet {name!r}, which was read, is hidden. It may be out of date."
            notices.add("hidden-sheet", text)
    odd = [name for name in used if _NOT_PATIENTS.search(fold(name).replace("_", " "))]
    if wanted.stacks_unstated and 0 < len(odd) < len(used):
        notices.add(
            "doubtful-sheet",
            f"The rows of {quoted(odd, 40)} were counted as patients, but the name suggests that "
            "they should not be.",
            name_the_sheets(kind, (name for name in used if name not in odd)),
        )
    for given in checks.listed(wanted.sheet):
        if isinstance(given, str) and given not in names:
            first, *others = [name for name in names if fold(name) == fold(given)]
            if others:
                text = f"{given!r} was taken to mean {first!r}, and not {quoted(others)}."
                notices.add("doubtful-sheet", text, f"Give the exact name of the {kind}.")


def doubt_repeats(tables: Mapping[str, Table], kind: str, notices: Notices) -> None:
    """Warn of a sheet whose rows are also on a larger one, or on one of the same size."""
    keys = _keys(tables)
    largest, *others = sorted(keys, key=lambda name: -len(keys[name]))
    owners = dict.fromkeys(keys[largest], largest)
    copies = {frozenset(Counter(keys[largest]).items()): largest}
    rest = Counter(key for name in others for key in keys[name])
    is_their_sum = len(others) > 1 and rest == Counter(keys[largest])
    repeated: dict[str, list[str]] = {}
    for name in others:
        own = keys[name]
        content = frozenset(Counter(own).items())
        is_detailed = len(set(own)) >= _MOST * len(own)  # or rows would be equal by chance
        shared = Counter(owners[key] for key in own if key in owners)
        if len(own) < _FEWEST_ROWS:
            continue
        if is_their_sum or _is_a_run_in(own, keys[largest]):
            repeated.setdefault(largest, []).append(name)
        elif content in copies:
            repeated.setdefault(copies[content], []).append(name)
        elif is_detailed and shared.total() >= _MOST * len(own):
            repeated.setdefault(shared.most_common(1)[0][0], []).append(name)
        copies.setdefault(content, name)
        for key in own:
            owners.setdefault(key, name)
    for original, names in repeated.items():
        notices.add(
            "repeated-sheet",
            f"The rows of {quoted(names, 40)} seem to be on {kind} {original!r} too. If so, those "
            "patients were counted twice.",
            name_the_sheets(kind),
        )


def _keys(tables: Mapping[str, Table]) -> dict[str, _Keys]:
    """By the columns that every sheet has."""
    columns = [{fold(raw.name): raw for raw in table.columns} for table in tables.values()]
    shared = [key for key in columns[0] if key and all(key in own for own in columns)]
    numbers: dict[tuple[str, ...], int] = {}
    keys = {}
    for name, own in zip(tables, columns, strict=True):
        rows = zip(*(pd.Series(own[key].values).map(str) for key in shared), strict=True)
        keys[name] = [numbers.setdefault(row, len(numbers)) for row in rows]
    return keys


def _is_a_run_in(part: _Keys, whole: _Keys) -> bool:
    """Whether the rows stand in the other sheet in the same order, which is not a sorted one."""
    changes = sum(map(int.__ne__, part, part[1:]))
    return changes >= 2 * _FEWEST_ROWS and f" {_text(part)} " in f" {_text(whole)} "


def _text(keys: _Keys) -> str:
    return " ".join(map(str, keys))
