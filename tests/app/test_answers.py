"""Numbers are those that were meant, and an answer goes when its question goes."""

import pytest
from tables import patients

from pyrmcpv._app.numbers import CORRELATION, COUNT, HIGH, LOW, MARGIN


@pytest.mark.parametrize(
    ("kind", "text", "value", "message"),
    [
        (MARGIN, "2,5", 0.025, ""),
        (MARGIN, " 2.5 % ", 0.025, ""),
        (MARGIN, "0", 0, ""),
        (MARGIN, "0.05", None, "Did you mean 5%?"),
        (MARGIN, "0.05%", 0.0005, ""),
        (MARGIN, "5-10", None, "not a number"),
        (LOW, "0,5", 0.005, "It was read as 0.5%"),
        (HIGH, "0.9", None, "Did you mean 90%?"),
        (HIGH, "90-", None, "not a number"),
        (HIGH, "100", None, "below 100"),
        (HIGH, "1e1", None, "not a number"),
        (HIGH, "", None, ""),
        (COUNT, "358", 358, ""),
        (COUNT, "1.000", None, "Did you mean 1000?"),
        (COUNT, "70,5", None, "whole number"),
        (COUNT, "-3", None, "whole number"),
        (CORRELATION, "-0,2", -0.2, ""),
        (CORRELATION, "30", None, "from -1 to 1"),
    ],
)
def test_a_number_box(kind, text, value, message):
    reading = kind.read(text)
    assert (reading.value, bool(reading.message)) == (value, bool(message))
    assert message in reading.message
    if value is not None:
        assert kind.read(kind.text(value)) == (value, "", ())


def test_a_share_stops_the_report_until_it_is_confirmed(user):
    user.press("Open the paper's")
    user.tick("fixed goal")
    user.type("Goal for PPV", "0.9")
    user.type("Goal for NPV", "50")
    user.press("Make the report")
    assert not user.sees("report")
    user.press("I mean 90%")
    assert "90%" in user.report()


def test_every_test_that_is_shown_is_analysed(user):
    user.upload_frame(patients(0, 60, ["ref", *"abcd"]))
    user.columns("ref", "a", "b", "c")
    user.choose("^Test 2$", "None")
    user.choose("^Test 4$", "d")
    assert "of a, c and d against" in user.report()


def test_answers_go_with_the_column_that_raised_them(user):
    frame = patients(0, 60).assign(gaps=[1, 0, None] * 20, age=range(60), sex=["f", "m"] * 30)
    user.upload_frame(frame)
    user.columns("gaps", "a", "b")
    user.tick("Leave those rows out")
    user.tick("they are unverified")
    user.choose("by subgroup", "age")
    user.type("cut it at", "30")
    user.choose("Reference standard", "ref")
    user.choose("by subgroup", "sex")
    user.report()
    saved = user.download("Save the analysis").read_text()
    assert ("unverified = false" in saved, '"drop"' in saved, "cuts" in saved) == (
        True,
        False,
        False,
    )


def test_a_case_control_margin_asks_for_the_prevalence(user):
    user.press("Open the paper's")
    assert "(Q = 18.1077" in user.sees("report").split("Results")[0]
    user.tick("^Score method")
    user.tick("case-control")
    user.tick("non-inferior")
    assert "tick that measure above" in user.sees("step_Question")
    user.type("Margin for PPV", "10")
    assert "Enter the prevalence" in user.sees("at_prevalence")
    user.type("Prevalence in the population", "10")
    assert "prevalence of 10%" in user.report()
    assert user.control("^Score method").get("checked") == ""


def test_tests_that_never_disagree_have_a_remedy_that_works(user):
    user.press("Type counts instead")
    for place, count in enumerate([50, 0, 0, 10, 5, 0, 0, 100]):
        user.page.answer(f"count/4/0/{place}", str(count))
    user.settle()
    user.press("Make the report")
    assert "choosing only the sensitivity and the specificity" in user.sees("at_measures")
    for label, is_on in {"^Pos": False, "^Neg": False, "^Sens": True, "^Spec": True}.items():
        user.tick(label, "measures", is_on)
    assert "50/60" in user.report()


def test_no_file_is_given_for_answers_that_have_changed(user):
    user.press("Open the paper's")
    download = user.control("Download Word").get("id")
    user.page.answer("test/0", "Another name")
    user.page.answer(download, None)
    user.settle()
    assert (user.page.downloads, user.sees("report")) == ([], "")
