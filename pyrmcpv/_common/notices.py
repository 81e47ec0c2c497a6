"""A notice is the one form of every note, warning and refusal.

It is data, and becomes text only when it is shown. Python, the command line and the page can then
each write its remedy in their own terms, and a report can round its p-values in its own way.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeAlias

from .codes import codes
from .format import p_clause
from .options import Option, Wording, in_python


@dataclass(frozen=True, init=False)
class Advice:
    """A sentence that says what to do, without its full stop, and the options that do it."""

    text: str
    options: tuple[Option, ...]

    def __init__(self, text: str, *options: Option) -> None:
        vars(self).update(text=text, options=options)


class AdjustedP(float):
    """A report calls such a p-value adjusted. The paper's functions print it as R does."""


# A tuple is a sentence in pieces. The numbers among its pieces are p-values.
Sentence: TypeAlias = str | Advice | tuple[str | float, ...]


@dataclass(frozen=True, init=False, repr=False)
class Notice:
    """A note, a warning or a refusal.

    Attributes
    ----------
    code : str
        A short and stable name for the cause, such as "few-discordant-pairs".
    severity : {"note", "caution", "warning", "error"}
        A note says what was done or assumed. A caution points to a possible mistake. A warning is
        a reason to doubt the result, and is issued as a `ModelWarning`. An error is a refusal.
    text : str
        The message, with any remedy written as in Python.
    remedies : list
        The options that the message advises. Each has a `name`, a `value` and a `column`.
    """

    code: str
    sentences: tuple[Sentence, ...]

    def __init__(self, code: str, *sentences: Sentence) -> None:
        vars(self).update(code=code, sentences=tuple(dict.fromkeys(filter(None, sentences))))

    @property
    def severity(self) -> str:
        return codes()[self.code].severity

    @property
    def text(self) -> str:
        return self.worded(in_python)

    @property
    def remedies(self) -> list[Option]:
        return [o for each in self.sentences if isinstance(each, Advice) for o in each.options]

    def worded(self, wording: Wording, write_pvalue: Callable[[float], str] = p_clause) -> str:
        texts = []
        for sentence in self.sentences:
            if isinstance(sentence, Advice):
                remedy = wording(sentence.options)
                texts.append(f"{sentence.text} ({remedy})." if remedy else f"{sentence.text}.")
            elif isinstance(sentence, tuple):
                texts.append(
                    "".join(x if isinstance(x, str) else write_pvalue(x) for x in sentence)
                )
            else:
                texts.append(sentence)
        return " ".join(texts)

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"Notice(code={self.code!r}, severity={self.severity!r}, text={self.text!r})"


class Notices(list[Notice]):
    """The notices that are collected while a table is read."""

    def add(self, code: str, *sentences: Sentence) -> None:
        if (notice := Notice(code, *sentences)) not in self:
            self.append(notice)


def of_severity(notices: Iterable[Notice], *severities: str) -> list[Notice]:
    return [notice for notice in notices if notice.severity in severities]


def without_repetition(notices: Iterable[Notice]) -> list[Notice]:
    """Merge the notices that have the same cause, and give each piece of advice only once."""
    by_code: dict[str, list[Sentence]] = {}
    for notice in notices:
        # An explanation that several notices share follows the last of their facts.
        earlier = [each for each in by_code.get(notice.code, []) if each not in notice.sentences]
        by_code[notice.code] = [*earlier, *notice.sentences]
    merged, given = [], set[Sentence]()
    for code, sentences in by_code.items():
        merged.append(Notice(code, *(each for each in sentences if each not in given)))
        given.update(each for each in sentences if isinstance(each, Advice))
    return merged
