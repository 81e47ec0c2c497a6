"""From a file, in each layout that people keep, to the Word report."""

import codecs
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import expect
from studies_to_upload import SENTENCE, assert_can_be_repeated, assert_is_that_study, patients

POSITIVE, NO_RESULT = "Tick the values that are positive", "Tick any that mean"


def finish(user, *, repeat=False):
    user.make_report()
    if repeat:
        assert_can_be_repeated(user)
    return user.word_report()


def test_a_plain_workbook_gives_every_download(user):
    user.upload({"Data": patients()}, "study.xlsx")
    user.columns("Biopsy", "CT", "MRI")
    user.sees_counts(SENTENCE)
    assert_is_that_study(finish(user, repeat=True))
    assert_is_that_study(user.download("HTML").read_text("utf-8"))
    assert 0.75 in pd.read_csv(table := user.download("CSV")).estimate.to_list()
    assert table.read_bytes().startswith(codecs.BOM_UTF8)
    assert len(pd.read_csv(user.download("the list of rows"))) == 150
    assert user.download("the figure").read_bytes().startswith(b"\x89PNG")


def test_a_threshold_and_unusual_codes_are_asked_for(user):
    frame = patients()
    frame["CT"] = np.where(frame.CT, 4, 0) + frame.Patient / 100
    frame["MRI"] = frame.MRI.map({1: "lesion", 0: "clear"})
    frame["Biopsy"] = frame.Biopsy.map({1: 1, 0: 2})
    user.upload(frame, sep=";", decimal=",")
    user.columns("Biopsy", "CT", "MRI")
    expect(user.notice_at("reference")).to_contain_text(POSITIVE)  # neither 1 nor 2 is suggested
    user.tick_value("Reference standard", POSITIVE, "1")
    expect(user.notice_at("test1")).to_contain_text("Say which measurements are positive")
    user.choose("Positive if", "at least")
    user.control("Threshold").fill("3,5")
    user.tick_value("Test 2", POSITIVE, "lesion")
    user.control("Short name", user.card("Test 2")).fill("Scan")
    expect(user.check).to_contain_text("Scan")
    report = finish(user)
    assert_is_that_study(report)
    assert "of CT and Scan" in report


def test_missing_values_need_a_decision(user):
    extra = pd.DataFrame({"Biopsy": [1, 0, 0], "CT": [None, 1, 1], "MRI": [1, 9, 9]})
    user.upload(pd.concat([patients(), extra]))
    expect(user.control("Reference standard")).to_be_visible()
    expect(user.page.get_by_text("What should be done about missing")).to_be_hidden()
    user.columns("Biopsy", "CT", "MRI")
    user.tick_value("Test 2", POSITIVE, "1")
    user.tick_value("Test 2", NO_RESULT, "9")
    expect(user.notice_at("missing")).to_contain_text("To go on")
    user.tick("Leave those rows out")
    user.sees_counts("3 more left out")
    assert_is_that_study(finish(user))


def test_sheets_with_the_same_columns_are_never_chosen_silently(user):
    frame = patients()
    user.upload({"North": frame[:40], "South": frame[40:]}, "sites.xlsx")
    expect(user.notice_at("sheet")).to_contain_text("Say which sheets")
    user.tick("North")
    user.tick("South")
    user.columns("Biopsy", "CT", "MRI")
    user.sees_counts("150 patients from 2 sheets")
    assert_is_that_study(finish(user))


def test_left_and_right_columns(user):
    frame = patients().drop(columns="Patient")
    left, right = frame[:75], frame[75:].reset_index(drop=True)
    user.upload(left.add_suffix("_left").join(right.add_suffix("_right")))
    user.columns(*(f"{name}_left + {name}_right" for name in ("Biopsy", "CT", "MRI")))
    user.sees_counts("75 patients")
    report = finish(user)
    assert "45/60" in report
    assert "79/106" in report


def test_a_repeated_patient_is_pointed_out_beside_the_question(user):
    user.upload(pd.concat([patients()] * 3).rename(columns={"Patient": "patient_id"}))
    user.columns("Biopsy", "CT", "MRI")
    expect(user.notice_at("cluster")).to_contain_text("patient_id")
    user.choose("Can a patient have several rows", "patient_id")
    user.sees_counts("150 patients")
    expect(user.notice_at("cluster")).to_be_empty()
    report = finish(user)
    assert "135/180" in report
    assert "24.0000" not in report  # McNemar's statistic, if the copies counted as new patients


def test_readers(user):
    rng, frames = np.random.default_rng(3), []
    for reader in ("Reader A", "Reader B", "Reader C", "Reader D"):
        frame = patients().assign(Read_by=reader)
        frame[["CT", "MRI"]] ^= rng.random((150, 2)) < 0.1
        frames.append(frame)
    frame = pd.concat(frames)
    user.upload(frame)
    user.columns("Biopsy", "CT", "MRI")
    user.sees_counts("600")
    expect(user.page.get_by_text("Did several readers")).to_be_hidden()
    user.choose("Can a patient have several rows", "Patient")
    user.choose("Did several readers", "Read_by")
    user.sees_counts("4 readers")
    report = finish(user)
    assert f"{100 * frame.CT[frame.Biopsy == 1].mean():.1f}%" in report
    assert "Reader D" in report


def test_unverified_patients(user):
    frame = patients()
    doubly_negative = frame[(frame.CT == 0) & (frame.MRI == 0)]
    user.upload(pd.concat([frame, doubly_negative.assign(Biopsy=None, Patient=None)]))
    user.columns("Biopsy", "CT", "MRI")
    user.tick("they are unverified")
    user.sees_counts("82 not verified")
    # Half of those with two negative results were verified, so they hold 24 diseased, not 12.
    assert f"{100 * 45 / 72:.1f}%" in finish(user)


def test_case_control_sampling_with_and_without_a_prevalence(user):
    user.upload(patients())
    user.columns("Biopsy", "CT", "MRI")
    user.tick("case-control")
    report = finish(user)
    assert "45/60" in report
    assert "33/44" not in report
    user.control("Prevalence in the population").fill("10")
    expect(user.report).to_be_hidden()
    # The PPV of CT is 0.1 * 0.75 / (0.1 * 0.75 + 0.9 * 15 / 90).
    assert "33.3% for CT" in finish(user)


def test_a_row_for_each_test(user):
    user.upload(patients().melt(["Patient", "Biopsy"], var_name="Modality", value_name="Finding"))
    user.tick("Each test has its own row")
    user.choose("The column that names the test", "Modality")
    user.choose("The column of the result", "Finding")
    user.columns("Biopsy", "CT", "MRI")
    user.choose("Can a patient have several rows", "Patient")
    assert_is_that_study(finish(user))


def test_a_margin_a_goal_and_subgroups(user):
    user.upload(patients().assign(Age=lambda frame: 20 + frame.Patient / 3))
    user.columns("Biopsy", "CT", "MRI")
    user.tick("Sensitivity")
    user.tick("non-inferior")
    expect(user.notice_at("margin")).to_contain_text("Enter the margin")
    user.control("Margin for sensitivity").fill("5")
    user.tick("fixed goal")
    user.control("Goal for sensitivity").fill("60")
    user.choose("by subgroup", "Age")
    user.control("cut it at").fill("45")
    report = finish(user, repeat=True)
    assert "Age: <45" in report
    assert "non-inferior" in report
    assert "goal of 60%" in report
    assert "one_sided_alpha = 0.025" in (user.folder / "study.toml").read_text()


def test_any_column_name_stays_text_and_is_quoted(user):
    markup = "<img src=x onerror=\"document.title='run'\">"
    names = {"Biopsy": "-it's $(touch made), a=b", "CT": markup, "MRI": 'MRI "T2" or \\ {x}>3 é'}
    frame = patients()
    frame["CT"] = frame.CT.map({1: "<b>a, b", 0: "c"})
    user.upload(frame.rename(columns=names), "-my study's; file.csv")
    user.columns(*names.values())
    user.tick_value("Test 1", POSITIVE, "<b>a, b")
    assert_is_that_study(finish(user, repeat=True))
    assert markup in user.report.inner_text()
    assert user.page.locator("img[src=x], main b").count() == 0
    assert not (user.folder / "made").exists()


def test_a_million_rows_work_and_stay_on_the_server(user):
    frame = pd.concat([patients().drop(columns="Patient")] * 7000, ignore_index=True)
    user.upload(frame.assign(Note="row" + frame.index.astype(str) + "."))
    user.columns("Biopsy", "CT", "MRI")
    user.sees_counts("1,050,000 patients, 420,000 with the disease")
    sent = "".join(user.received)
    assert "row0." in sent
    assert "row10." not in sent
    assert len(sent) < 300_000
    assert "56000.0" in user.make_report().replace(",", "")  # 7,000 times McNemar's statistic


def test_files_that_excel_and_spss_wrote(user):
    folder = Path(__file__).parents[1] / "tests" / "data" / "real"
    user.page.set_input_files("#file", folder / "table-multiple.xlsx")
    user.tick("Sheet1")
    expect(user.page.locator("#grid")).to_contain_text("Banana")
    user.press("Start again")
    user.page.set_input_files("#file", folder / "metadata_copy_test.sav")
    expect(user.page.locator("#grid")).to_contain_text("count (running integer number)")
    user.columns("sex", "ümlaut (contains ümlauts)")
    expect(user.card("Test 1")).to_contain_text("ß (1)")
