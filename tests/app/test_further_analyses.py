"""Subgroups and indeterminate results on the page."""

import json

import numpy as np
import pytest
from studies import with_indeterminate


@pytest.fixture
def frame():
    frame, rng = with_indeterminate(), np.random.default_rng(0)
    return frame.assign(sex=rng.choice(["F", "M", None], 300), age=rng.integers(20, 90, 300))


def marked(user, frame):
    user.upload_frame(frame)
    user.columns("d", "A", "B")
    for name in "AB":
        user.tick("^unclear", f"indeterminate/{name}")


def as_json(user):
    user.report()
    return json.loads(user.download("Download JSON").read_text("utf-8"))


def test_the_treatment_is_asked_for_and_goes_with_its_question(user, frame):
    marked(user, frame)
    assert "Choose what your protocol says" in user.sees("steps")
    user.tick("Leave out the rows that have one")
    assert "60 left out for an indeterminate result" in user.sees("check")
    assert as_json(user)["indeterminate"]["counts"]["A"]["indeterminate"] == [11, 16]
    for name in "AB":
        user.tick("^unclear", f"missing_values/{name}")
    assert "treat indeterminate" not in user.sees("steps")
    assert "indeterminate_as" not in user.page.analysis._answers.recipe().options


def test_any_number_of_factors_are_saved_and_opened(visit, frame):
    user = visit()
    marked(user, frame)
    user.tick("Count them as negative")
    user.choose("results by subgroup", "sex")
    user.choose(r"And by \(2", "age")
    user.type("If age is a measurement", "50; 70")
    user.choose("Decimals", "0")
    record, report = as_json(user), user.sees("report")
    assert [len(each["levels"]) for each in record["subgroups"]] == [2, 3]
    assert (record["study"]["n"], record["study"]["covariates"]) == (300, [])
    assert "74/100 74% (65 to 82)" in report
    later = visit()
    later.upload(user.download("Save the analysis"))
    later.upload(user.folder / "study.csv")
    assert later.sees("report") == report
    assert "no control on this page" not in later.sees("steps")
    later.choose(r"And by \(2", "No further")  # its cut must not become a covariate
    record = as_json(later)
    assert (len(record["subgroups"]), record["study"]["covariates"]) == (1, [])


def test_the_covariate_stands_beside_the_papers_method(user, frame):
    marked(user, frame)
    user.tick("Count them as negative")
    assert "covariate" not in user.sees("steps")
    user.tick("Regression method")
    user.choose("A covariate for the regression", "age")
    user.type("If age is a measurement", "50")
    assert as_json(user)["study"]["covariates"] == ["age"]
    assert user.download("the flow diagram").read_bytes().startswith(b"\x89PNG")
