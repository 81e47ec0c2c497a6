"""The whole check: run R, compare each table, and say what was found."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from .._common.errors import InvalidInputError
from .._common.format import counted
from .._version import __version__
from ..datasets import r_reference_file
from .other import against_other
from .outcome import Outcome, Status, report_lines
from .reference import COMPARED, against_reference
from .rscript import Answers, require_nnet, run_r
from .tables import Case


class Check(NamedTuple):
    agrees: bool
    report: str


def check_parity(cases: Sequence[Case], r_file: Path | None, tolerance: float | None) -> Check:
    answers = run_r(r_file or r_reference_file(), cases)
    if r_file is None:
        require_nnet(answers)
        other = "its own R reference, rmcpv.R"
        pairs = zip(cases, answers.of_cases, strict=True)
        outcomes = [against_reference(case, answer, tolerance) for case, answer in pairs]
        compared = [COMPARED, "We wrote that file from the paper. It is not the authors' code."]
    else:
        other = f"the file {r_file.name}"
        outcomes, compared = _of_each_function(cases, answers, tolerance)
        compared.append("No other number was compared.")
    title = (
        f"pyrmcpv {__version__} against {other}, in R {answers.version}, on "
        f"{counted(len(outcomes), 'table')}"
    )
    statuses = {outcome.status for outcome in outcomes}
    lines = [title, *compared, "", *report_lines(outcomes, tolerance), "", _verdict(statuses)]
    agrees = Status.DIFFERS not in statuses and statuses != {Status.NOT_COMPARED}
    return Check(agrees, "\n".join(lines))


def _of_each_function(
    cases: Sequence[Case], answers: Answers, tolerance: float | None
) -> tuple[list[Outcome], list[str]]:
    outcomes, compared = [], []
    functions = sorted({case.function for case in cases})
    for function in functions:
        if function not in answers.available:
            compared.append(f"The file has no function {function}, so that was not checked.")
            continue
        places = [i for i, case in enumerate(cases) if case.function == function]
        own = [cases[i] for i in places], [answers.of_cases[i] for i in places]
        found, sentence = against_other(*own, tolerance)
        outcomes += found
        compared.append(sentence)
    if not outcomes:
        text = f"The R file does not define {' or '.join(functions)}, which the tables need."
        raise InvalidInputError(text, code="r-failed")
    return outcomes, compared


def _verdict(statuses: set[Status]) -> str:
    if Status.DIFFERS in statuses:
        return "R and Python disagree."
    if statuses == {Status.NOT_COMPARED}:
        return "No table could be compared, so agreement is not shown."
    if Status.OTHER_SPLIT in statuses:
        return (
            "No disagreement was found. The dummy split seems to differ from ours, and the "
            "function does not return it. So Q of RMCPVDC was checked only roughly."
        )
    return "R and Python agree on every table that was compared."
