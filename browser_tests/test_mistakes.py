"""Bad files, changed minds, and people who use only a keyboard or a screen reader."""

import re

import pytest
from playwright.sync_api import expect
from studies_to_upload import SENTENCE, patients

SPELLING_OF_PROGRAMS = re.compile(r"--[a-z]|\w=[\"'\[{T]|Error|temporary")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("empty.csv", b""),
        ("names only.csv", b"Biopsy,CT,MRI\n"),
        ("damaged.xlsx", b"PK\x03\x04" + bytes(range(256))),
        ("photo.png", b"\x89PNG\r\n\x1a\n" + bytes(300)),
    ],
)
def test_a_bad_file_is_refused_in_words_and_removes_the_report(user, name, content):
    user.press("Open the paper's colorectal study")
    expect(user.report).to_be_visible()
    user.upload(content, name)
    expect(user.notice_at("file")).to_contain_text("To go on")
    assert not SPELLING_OF_PROGRAMS.search(user.notice_at("file").inner_text())
    expect(user.report).to_be_hidden()
    user.upload(patients())
    user.columns("Biopsy", "CT", "MRI")
    user.sees_counts(SENTENCE)


def test_a_changed_choice_removes_the_report_and_its_downloads(user):
    user.upload(patients())
    user.columns("Biopsy", "CT", "MRI")
    user.make_report()
    user.download("Word")
    user.tick("Accuracy")
    expect(user.report).to_be_hidden()
    expect(user.page.get_by_role("button", name="Download Word")).to_have_count(0)


def test_a_corrected_file_keeps_the_answers_and_not_the_report(user):
    user.upload(patients())
    user.columns("Biopsy", "CT", "MRI")
    user.make_report()
    user.upload(patients()[:100])
    expect(user.page.get_by_text("of the 100 rows")).to_be_visible()
    expect(user.report).to_be_hidden()
    expect(user.control("Reference standard")).to_have_value("Biopsy")
    user.sees_counts("100 patients")


def test_a_column_that_is_chosen_twice_is_refused_beside_it(user):
    user.upload(patients())
    user.columns("Biopsy", "CT", "CT")
    expect(user.notice_at("test2")).to_contain_text("chosen twice")
    expect(user.check).to_contain_text("Something above needs your answer")


def test_the_keyboard_is_enough(user):
    keyboard = user.page.keyboard

    def tab_to(control):
        expect(control).to_be_visible()
        for _ in range(60):
            keyboard.press("Tab")
            if control.evaluate("element => element === document.activeElement"):
                return
        pytest.fail("The Tab key does not reach the control.")

    tab_to(user.page.locator("#file"))
    tab_to(user.page.get_by_role("button", name="Open the example file"))
    keyboard.press("Enter")
    for label, name in {"^Reference standard": "B", "^Test 1$": "FI", "^Test 2$": "FO"}.items():
        tab_to(user.control(re.compile(label)))
        keyboard.type(name)
    user.sees_counts("FOBT")
    tab_to(user.page.get_by_role("button", name="Make the report"))
    keyboard.press("Enter")
    tab_to(user.page.get_by_role("button", name="Download Word"))


def test_every_control_has_a_label(user):
    unlabelled = """[...document.querySelectorAll("input, select")]
        .filter(e => !e.ariaLabel && ![...e.labels].some(label => label.textContent.trim()))
        .map(e => e.outerHTML)"""
    user.press("Open the paper's colorectal study")
    expect(user.report).to_be_visible()
    assert user.page.evaluate(unlabelled) == []
    user.upload(patients())
    user.columns("Biopsy", "CT", "Patient")
    expect(user.control("Threshold")).to_be_visible()
    assert user.page.evaluate(unlabelled) == []
