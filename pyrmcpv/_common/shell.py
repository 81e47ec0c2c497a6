"""Writing a command so that it can be pasted into sh, cmd or PowerShell."""

import os
import re
import shlex
import shutil
import sys
import sysconfig
from collections.abc import Iterable
from pathlib import Path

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
    # These are the rules of cmd. A backslash is special only before a quotation mark. With a
    # quotation mark on each side of a percent sign, no variable has the name between two of them.
    escaped = re.sub(r'(\\+)(?=["%]|$)', r"\1\1", word).replace('"', '""')
    return '"' + escaped.replace("%", '"%"') + '"'


def command_line(words: Iterable[str]) -> str:
    return " ".join(map(quoted_word, words))


def program() -> str:
    """The word that starts this installation of pyrmcpv, which may not be on the PATH."""
    script = shutil.which("pyrmcpv", path=sysconfig.get_path("scripts"))
    is_in_environment = sys.prefix != sys.base_prefix  # a new terminal will not have it activated
    if script and script == shutil.which("pyrmcpv") and not is_in_environment:
        return "pyrmcpv"
    # PowerShell takes a word that starts with a quotation mark for text, and not for a program.
    path = Path(script or sys.executable)
    word = path.anchor + os.sep.join(map(quoted_word, path.parts[1:]))
    return word if script else f"{word} -m pyrmcpv"
