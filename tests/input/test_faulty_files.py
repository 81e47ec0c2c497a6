"""Small files, each made after a fault that real ones have, with their right answers."""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest

from pyrmcpv._common.notices import Notice
from pyrmcpv._common.options import on_command_line

FOLDER = Path(__file__).parents[1] / "data" / "inputs"
CASES = json.loads((FOLDER / "cases.json").read_text("utf-8"))


@pytest.fixture
def codes_shown(monkeypatch):
    """The codes of the notices that the command writes to standard error."""
    shown, worded = [], Notice.worded

    def recorded(notice, wording, *others):
        if wording is on_command_line:
            shown.append(notice.code)
        return worded(notice, wording, *others)

    monkeypatch.setattr(Notice, "worded", recorded)
    return shown


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_case(cli, case, codes_shown):
    words = [FOLDER / case["file"], *shlex.split(case["arguments"])]
    if "--method" not in words:
        words += ["--method", "exact"]
    status, out, err = cli("compare", *words, "--format", "json")
    assert "code" not in case or case["code"] in codes_shown
    if status == 2 and "or_refused" in case:
        assert case["or_refused"] in err
        return
    if "refused" in case:
        assert (status, out) == (2, "")
        assert case["refused"] in err
        return
    assert status == 0, err
    assert case.get("warns", "") in err
    assert "quiet" not in case or case["quiet"] not in err
    study = json.loads(out)["study"]
    found = {
        "counts": np.sum(study["counts"], axis=0).tolist(),
        "patterns": np.sum(study["counts"], axis=1).tolist(),
        "people": study["patients"],
        "says": " ".join(study["notes"] + study["patterns"]),
    }
    for key in found.keys() & case.keys():
        assert case[key] in found[key] if key == "says" else case[key] == found[key]
