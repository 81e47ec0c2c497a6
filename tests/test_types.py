"""What users' editors and type checkers see, and what a wrong keyword gives."""

import os
from pathlib import Path

import pytest
from known import COLORECTAL, ROLES
from mypy import api
from studies import ASAH

import pyrmcpv
from pyrmcpv import InvalidInputError, SingleTest, Study, compare, datasets, read_study, simulation

PROGRAM = """
from pyrmcpv import Comparison, SingleTest, compare, datasets

result = compare(datasets.cass(), method="score")
pvalues: list[float] = [pair.ppv.adjusted_pvalue for pair in result.pairs]
found: bool = result.significant and result.npv.confirmed and not result.failed
codes: list[str] = [notice.code for notice in result.notices]
text: str = result.summary(margin=0.1).to_html()
if isinstance(result, Comparison | SingleTest):
    print(result.estimates)
result.pvalu
result.summary(margins=0.1)
compare(datasets.cass(), metod="score")
"""


def test_mypy_accepts_the_documented_use_and_finds_mistakes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MYPYPATH", raising=False)
    package = Path(pyrmcpv.__file__).parent
    if "site-packages" not in package.parts:
        monkeypatch.setenv("MYPYPATH", str(package.parent))
    report, _, _ = api.run(["--cache-dir", os.devnull, "--follow-imports", "silent", "-c", PROGRAM])
    faulty = {int(line.split(":")[1]) for line in report.splitlines() if ": error:" in line}
    assert faulty == {11, 12, 13}, report


RESULT = compare(COLORECTAL, method="score")
SCENARIO = simulation.Scenario.from_study(COLORECTAL)


@pytest.mark.parametrize(
    ("call", "name", "right"),
    [
        (lambda: RESULT.summary(margins=0.1), "summary", "margin"),
        (lambda: RESULT.to_frame(levels=0.9), "to_frame", "level"),
        (lambda: RESULT.to_dict(adjust=True), "to_dict", "adjusted"),
        (lambda: RESULT.one_sided(margins=0.1), "one_sided", "margin"),
        (lambda: compare(COLORECTAL, measure=["f1"]), "compare", "measures"),
        (lambda: Study(COLORECTAL, test=["a", "b"]), "Study", "tests"),
        (
            lambda: read_study(datasets.example_file(), **ROLES, covariate="x"),
            "read_study",
            "covariates",
        ),
        (lambda: read_study(datasets.example_file(), **ROLES, sheets="x"), "read_study", "sheet"),
        (
            lambda: Study.from_arrays([1], {"a": [1]}, threshold=1),
            "Study.from_arrays",
            "thresholds",
        ),
        (lambda: simulation.sample_size(SCENARIO, margins=0.1), "sample_size", "margin"),
    ],
)
def test_a_wrong_keyword_names_the_function_and_the_right_keyword(call, name, right):
    with pytest.raises(TypeError, match=rf"^{name}\(\) .* Did you mean '{right}'") as refusal:
        call()
    assert isinstance(refusal.value, InvalidInputError)


def test_a_member_of_another_kind_of_result():
    assert isinstance(compare(Study([86, 14, 5, 63], tests=["FIT"])), SingleTest)
    assert RESULT.pairs == [RESULT]
    with pytest.raises(AttributeError, match=r"no 'ppv'.*result.pairs"):
        _ = compare(ASAH).ppv
