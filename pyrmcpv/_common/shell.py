"""Writing a command so that it can be pasted into sh, cmd or PowerShell."""

import re
import shlex
import sys
from collections.abc import Iterable

_PLAIN = re.compile(r"[\w./:=+-]+")
# One of the shells gives each of these a meaning even between double quotes.
_SPECIAL = re.compile(r'["\u201c\u201d\u201e`\n]|\$(?!$)|\\(\\|$)|!(?![= ]|$)|%.+%')


def quoted_word(word: str) -> str:
    """All three shells understand double quotes. If those fail, this system's rules are used."""
    if _PLAIN.fullmatch(word):
        return word
    if not _SPECIAL.search(word):
        return f'"{word}"'
    if sys.platform != "win32":
        return shlex.quote(word)
    # These are the rules of cmd. A backslash is special only before a quotation mark.
    escaped = re.sub(r'(\\+)(?="|$)', r"\1\1", word).replace('"', '""')
    return '"' + escaped.replace("%", '"^%"') + '"'


def command_line(words: Iterable[str]) -> str:
    return " ".join(map(quoted_word, words))
