"""Running the functions of an R file on many tables, in one process of Rscript."""

from __future__ import annotations

import os
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from .._common.errors import InvalidInputError
from .tables import Case

_DRIVER = Path(__file__).with_name("driver.R")
_START = "source(commandArgs(TRUE)[1],local=new.env())"
_INSTALL_R = (
    "Install R from https://www.r-project.org, which includes the package nnet. On Debian or "
    "Ubuntu, install r-base-core and r-cran-nnet."
)


@dataclass
class Answer:
    """What one call gave. Numbers are kept as R wrote them, so that their digits are known."""

    returned: dict[str, list[str]] = field(default_factory=dict)  # by names such as result$Q
    printed: list[str] = field(default_factory=list)
    error_class: str = ""
    error: str = ""
    is_done: bool = False


class Answers(NamedTuple):
    version: str  # of R
    available: set[str]  # those of nnet, RMCPV and RMCPVDC that R has
    of_file: Answer
    of_cases: list[Answer]


def find_rscript() -> str:
    """The installer for Windows does not put R on the PATH, so its usual folders are tried too."""
    homes = [Path(os.environ["R_HOME"])] if os.environ.get("R_HOME") else []
    for variable, inside in [("ProgramFiles", "R"), ("LOCALAPPDATA", "Programs/R")]:
        if variable in os.environ:
            homes += sorted(Path(os.environ[variable], inside).glob("R-*"), reverse=True)
    for folder in [None, *(home / "bin" for home in homes)]:
        if found := shutil.which("Rscript", path=folder):
            return found
    raise InvalidInputError(
        "This command needs R, and Rscript was not found.",
        _INSTALL_R,
        "If R is installed, put its folder bin on the PATH.",
        code="r-not-available",
    )


def run_r(functions: Path, cases: Sequence[Case]) -> Answers:
    rscript, code = find_rscript(), _text_of(functions)
    calls = "".join(f"{c.function} {c.seed} {' '.join(map(str, c.counts))}\n" for c in cases)
    with tempfile.TemporaryDirectory(prefix="pyrmcpv-") as name:
        folder = Path(name)
        (folder / "functions.R").write_text(f"{code}\n", "utf-8")
        (folder / "calls.txt").write_text(calls, "utf-8")
        (folder / "answers.txt").touch()
        process = subprocess.run(
            [rscript, "--no-init-file", "-e", _START, _DRIVER, folder],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            cwd=functions.parent,  # the file may read others that are beside it
        )
        answers = _parsed((folder / "answers.txt").read_text("utf-8", "replace"), len(cases))
    if answers.of_file.error_class:
        text = f"R cannot run {functions.name!r}: {answers.of_file.error}"
        raise InvalidInputError(text, code="r-failed")
    if not all(answer.is_done for answer in answers.of_cases):
        said = " ".join(process.stderr.decode(errors="replace").split())[-500:]
        raise InvalidInputError(
            f"R stopped before it had run {functions.name!r} on every table.", said, code="r-failed"
        )
    return answers


def require_nnet(answers: Answers) -> None:
    if "nnet" not in answers.available:
        raise InvalidInputError(
            'R lacks the package nnet. In R, run install.packages("nnet"). On Debian or Ubuntu, '
            "you can install r-cran-nnet instead.",
            code="r-not-available",
        )


def _text_of(file: Path) -> str:
    try:
        content = file.read_bytes()
    except OSError as error:
        text = f"Cannot open {str(file)!r}: {error.strerror}."
        raise InvalidInputError(text, code="unreadable-file") from None
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError:  # older versions of R for Windows saved files in this way
        text = content.decode("cp1252", "replace")
    return text.replace("\r\n", "\n")


def _parsed(text: str, cases: int) -> Answers:
    answers = [Answer() for _ in range(cases + 1)]
    version, available = "", set()
    for line in filter(None, text.split("\n")):
        call, kind, *fields = line.split("\t")
        answer = answers[int(call)]
        if kind == "version":
            (version,) = fields
        elif kind == "has":
            available.update(fields)
        elif kind == "returned":
            name, *numbers = fields
            answer.returned[name] = numbers
        elif kind == "printed":
            answer.printed += fields
        elif kind == "error":
            answer.error_class, answer.error = fields
        else:
            answer.is_done = True
    return Answers(version, available, answers[0], answers[1:])
