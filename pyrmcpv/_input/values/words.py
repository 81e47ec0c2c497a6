"""Text as it is compared, and the words whose meaning is certain."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Sequence

# Invisible marks go, and the full-width forms of East Asian keyboards become ASCII.
_PLAIN: dict[int, int | None] = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f"))
_PLAIN |= {code + 0xFEE0: code for code in range(0x21, 0x7F)}

# English, then Spanish, Portuguese, French, German and Italian, without their accents.
_POSITIVE = """1 1.000 1,000 + true yes y positive pos detected reactive present checked
    positivo positiva positif positiv si sim oui ja verdadero verdadeiro vrai wahr vero"""
_NEGATIVE = """0 false no n negative neg notdetected undetected nonreactive notreactive absent
    unchecked negativo negativa negatif negativ nao non nein falso faux falsch"""
_MEANINGS = dict.fromkeys(_POSITIVE.split(), True) | dict.fromkeys(_NEGATIVE.split(), False)
# These are certain only in a column that has nothing else: P may be "pending", a dash "not done".
_PAIRS = (
    {"p": True, "n": False},
    {"t": True, "f": False},
    {"+": True, **dict.fromkeys("-\u2212\u2013", False)},
)
# After the words, a spreadsheet's errors: #DIV/0!, #SPILL!, #WERT!, #N/D, Err:502 and their like.
_MISSING = re.compile(
    r"|na|n/a|\?|\.|nan|<na>|null"
    r"|#[^\d\s][^#]*[!?]|#\w/\w|#nv|#yok|#hiányzik|#není_k_dispozici|#getting_data|#{3,}|err:\d{3}"
)
_LEFT = "left l lt os le links li gauche g izquierdo izquierda izq esquerdo sinistro sx"
_RIGHT = "right r rt od re rechts droite droit d derecho derecha der direito destro dx"
SIDES = dict.fromkeys(_LEFT.split(), "left") | dict.fromkeys(_RIGHT.split(), "right")
NO_VALUE = re.compile(
    r"unknown|missing|refus|don.?t know|not (known|done|applicable|available|recorded|tested)"
    r"|no (answer|data|response|result)|indetermin|inconclusive|invalid"
)


# What stands for a result that was not had: a denial, its initials, a bare symbol or a row of 9s.
_NO_RESULT = re.compile(
    r"(not|nicht|niet|pas)\b.*|n[./]?[a-z]\.?|\W+|-?9{2,}|-9|total.*"
    r"|.*(declin|insufficient|inadequate|unsatisfactory|pending|cancel|fail|error|equivocal|\?).*"
)


# Names of a patient's identifier, without their spaces and underscores. The second kind can also
# name something else, such as a site or a case-control status.
_NUMBER = "(id|ident|identifier|no|nr|num|number|code|#)"
_PERSON = "(patient(en)?|paciente|paziente|pat|pt|subject|subj|participant|person|individual)"
_PATIENTS = re.compile(
    rf"(?!pt$){_PERSON}s?{_NUMBER}?|(id|no|nr){_PERSON}|mrn|u?subjid|pt?id|nhs(no|number)"
)
_PERHAPS_PATIENTS = re.compile(
    r"id|pt|case|(case|record|study|hospital|chart)(no|nr|number)|(case|record|study)id"
)
_SITES = re.compile(rf"(study)?(site|cent(re|er)|hospital|clinic)({_NUMBER}|name)?")


def _bare(name: str) -> str:
    """A column's name without its separators, and without a remark in brackets."""
    return re.sub(r"[\s_.-]|\(.*\)|\[.*\]", "", name.casefold())


def surely_names_patients(name: str) -> bool:
    return bool(_PATIENTS.fullmatch(_bare(name)))


def may_name_patients(name: str) -> bool:
    if name.startswith("pT") and _bare(name) == "pt":  # the pathological stage of a tumour
        return False
    return surely_names_patients(name) or bool(_PERHAPS_PATIENTS.fullmatch(_bare(name)))


def may_name_sites(name: str) -> bool:
    return bool(_SITES.fullmatch(_bare(name))) and not may_name_patients(name)


def tidy(value: object) -> str:
    """Text without stray or invisible spaces."""
    text = str(value)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_PLAIN)
    return " ".join(text.split())


def fold(value: object) -> str:
    """Text as it is compared: tidy, and in one letter case."""
    return tidy(value).casefold()


def quoted(values: Sequence[object], most: int = 6) -> str:
    """The first few values, each whole, for a message."""
    shown = ", ".join(repr(str(value)[:500]) for value in values[:most])
    return shown + (f" and {len(values) - most} more" if len(values) > most else "")


def is_missing(folded: str) -> bool:
    return bool(_MISSING.fullmatch(folded))


def may_be_no_result(folded: str, *, positive: bool) -> bool:
    """Whether a value that was put on this side, without being named, may be no result at all."""
    if side_of(folded) is not None:
        return False
    denial = positive and re.match(r"(no|non|kein\w*|não|sin|sem)\b", folded)  # as in "no growth"
    return bool(denial or NO_VALUE.search(folded) or _NO_RESULT.fullmatch(folded))


def side_of(folded: str, column: Collection[str] = ("", "any")) -> bool | None:
    """Whether a word in a `column` of such words is positive; None if that is not certain."""
    for pair in _PAIRS:
        if folded in pair and all(word in pair for word in column):
            return pair[folded]
    bare = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFD", folded))
    return _MEANINGS.get(re.sub(r"^(no[nt])[-_ ]", r"\1", bare))
