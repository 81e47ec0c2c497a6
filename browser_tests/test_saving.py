"""Saved analyses, unsaved answers, and the boxes in which numbers are typed."""

import re
import signal

from driver import Server, User
from playwright.sync_api import expect
from studies_to_upload import SENTENCE, assert_can_be_repeated, patients

FIRST_COUNT = "With the disease: first test positive, second test positive (subgroup 1)"


def test_a_saved_analysis_opens_on_a_new_page(user):
    user.upload(patients())
    user.columns("Biopsy", "CT", "MRI")
    user.tick("non-inferior")
    user.control("Margin for PPV").press_sequentially("2,5", delay=150)
    report = user.make_report()
    assert "2.5 p" in report
    saved = user.download("Save the analysis")
    user.page.reload()
    assert user.questions == []
    user.open_analysis(saved)
    expect(user.notice_at("file")).to_contain_text("study.csv")
    user.upload(patients())
    expect(user.report).to_be_visible()
    assert user.report.inner_text() == report
    expect(user.control("Margin for PPV")).to_have_value("2.5")


def test_it_asks_before_unsaved_answers_are_lost(user):
    user.upload(patients())
    user.columns("Biopsy", "CT", "MRI")
    user.sees_counts(SENTENCE)
    user.agrees = False
    user.press("Type counts instead")
    (path := user.folder / "other.toml").write_text("format = 1")
    user.open_analysis(path)
    with user.page.expect_event("dialog"):
        user.page.close(run_before_unload=True)
    assert user.questions == ["confirm", "confirm", "beforeunload"]
    user.sees_counts(SENTENCE)


def test_the_command_for_the_example_file_runs_and_can_be_copied_twice(user):
    user.page.context.grant_permissions(["clipboard-write"])
    user.press("Open the example file")
    user.columns("Biopsy", "FIT", "FOBT")
    user.make_report()
    assert_can_be_repeated(user)
    user.page.get_by_text("Repeat this analysis").click()
    copy = user.page.locator("button.copy").first
    copy.dblclick()
    expect(copy).to_have_class(re.compile("copied"))
    expect(copy).not_to_have_class(re.compile("copied"))
    expect(copy).to_have_text("Copy the command")


def test_the_wheel_changes_no_count_and_doubtful_numbers_are_questioned(user):
    user.press("Open the paper's colorectal study")
    count = user.control(FIRST_COUNT)
    count.fill("358")
    count.hover()
    user.page.mouse.wheel(0, 300)
    user.sees_counts("475 patients")
    expect(count).to_have_value("358")
    count.fill("1.000")
    user.press("I mean 1000")
    expect(count).to_have_value("1000")
    user.tick("fixed goal")
    for typed, message in {"90-": "not a number", "0.9": "Did you mean 90%?"}.items():
        user.control("Goal for PPV").fill(typed)
        expect(user.page.locator("#step_Question .notice")).to_contain_text(message)
    user.tick("Score method")
    user.tick("case-control")
    user.control("Prevalence in the population").fill("0,5")
    user.press("I mean 90%")
    assert "prevalence of 0.5%" in user.make_report()


def test_a_download_straight_after_an_edit_gives_no_old_report(user):
    user.press("Open the paper's colorectal study")
    expect(user.report).to_be_visible()
    started = []
    user.page.on("download", started.append)
    user.page.evaluate(
        """() => {
            const box = document.getElementById("count/4/0/0");
            box.value = "52";
            box.dispatchEvent(new Event("input", {bubbles: true}));
            document.getElementById("download/docx").click();
        }"""
    )
    user.sees_counts("169 patients")
    expect(user.report).to_be_hidden()
    assert started == []


def test_ctrl_c_stops_a_plan(browser, tmp_path):
    with Server(tmp_path) as server:
        user = User(browser, server, tmp_path)
        user.page.get_by_role("tab", name="Plan a study").click()
        user.control("Expected sensitivity of the first test").fill("90")
        user.control("Expected sensitivity of the second test").fill("80")
        user.press("Find the sample size")
        expect(user.page.locator("#plan")).to_contain_text("Simulating")
        server.process.send_signal(signal.SIGINT)
        server.process.wait(60)
        assert "Traceback" not in server.new_errors()
        user.page.context.close()
