"""The page saves an analysis, opens it again, and keeps or names every answer."""

import shutil
from pathlib import Path

import pytest
from studies import quiet
from tables import patients

from pyrmcpv import load_analysis

SAMPLES = Path(__file__).parents[1] / "data" / "analyses"
FRAME = patients(0, 60).assign(b=["seen", "clear", "faint"] * 20, age=range(20, 80))


def controls(user):
    """Every answer that is on the page."""
    ticked = [each.get("id") for each in user.tree.iterfind(".//input[@checked]")]
    typed = {each.get("id"): each.get("value") for each in user.tree.iterfind(".//input[@value]")}
    return ticked, typed, [each.text for each in user.tree.iterfind(".//option[@selected]")]


def answer(user):
    user.upload_frame(FRAME)
    user.columns("ref", "age", "b")
    user.choose("Positive if", "below")
    user.type("Threshold", "50")
    user.tick("^seen", "positive/b")
    user.tick("^faint", "missing_values/b")
    user.type("Short name", "Scan", "role_test2")
    user.tick("Leave those rows out")
    user.tick("^Sensitivity")
    user.tick("non-inferior")
    user.type("Margin for sensitivity", "2.5")
    user.choose("by subgroup", "a")


@quiet
def test_opening_the_file_and_then_the_data_restores_every_answer_and_the_report(user, visit):
    answer(user)
    report = user.report()
    assert user.page.analysis.is_unsaved
    saved = user.download("Save the analysis")
    assert not user.page.analysis.is_unsaved
    later = visit()
    later.upload(saved)
    assert "choose the data file, study.csv" in later.sees("data")
    assert not later.sees("steps")  # although that file is where the analysis says
    later.upload(user.folder / "study.csv")
    assert (controls(later), later.sees("report")) == (controls(user), report)
    assert "no control" not in later.sees()
    assert load_analysis(saved).run().study.n == 40


def test_a_corrected_file_keeps_what_fits_and_names_the_rest(user):
    answer(user)
    before, report = controls(user), user.report()
    user.upload_frame(FRAME.rename(columns={"age": "years"}).replace("faint", "weak"), "new.csv")
    assert "do not fit this file: 'age' and 'faint'" in user.sees("at_file")
    assert not user.sees("report")
    user.upload_frame(FRAME[::-1], "sorted.csv")  # the ticks are kept by value
    assert controls(user) == before
    assert user.report().split("Conclusion")[1] == report.split("Conclusion")[1]


@quiet
@pytest.mark.parametrize("path", sorted(SAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_a_file_from_the_command_gives_the_commands_numbers_and_is_saved_whole(user, path):
    recipe = load_analysis(path)
    user.upload(path)
    if recipe.data:
        user.upload(Path(shutil.copy(recipe.data.path, user.folder)))
    if "disease" not in recipe.options:
        assert "choose the data file" in user.sees("data")
        return
    again = load_analysis(user.download("Save the analysis"))
    assert again.run().to_dict() == recipe.run().to_dict()


@quiet
@pytest.mark.parametrize("values", [["1", "0", "9"], ["P", "N", "9"], ["pos", "neg", "9"]])
@pytest.mark.parametrize(
    "option",
    [
        "missing_values = [9]",
        "missing_values = {b = [9]}",
        'indeterminate = {b = [9]}\nindeterminate_as = "drop"',
    ],
)
def test_usual_values_need_no_ticks_once_the_others_have_a_meaning(user, values, option):
    (path := user.folder / "made.toml").write_text(
        f'format = 1\ndisease = "ref"\ntests = ["a", "b"]\nmissing = "drop"\n{option}'
    )
    user.upload(path)
    user.upload_frame(FRAME.assign(b=values * 20))
    assert "The analysis has 40 patients" in user.sees("report")
    assert user.control(rf"^{values[0]} \(20\)", "role_test2").get("checked") is not None
    is_blank = option == "missing_values = [9]"
    assert ("no result in 20 cells" in user.sees("role_test2")) == is_blank
    assert ("9 (20)" in user.sees("role_test2")) != is_blank


def test_options_with_no_control_are_applied_and_listed(user):
    (path := user.folder / "made.toml").write_text("""format = 1
        disease = "ref"
        tests = ["a or age>60", "b"]
        alpha = 0.01
        method = "wls"
        negative = {b = "clear"}
        others = {b = "positive"}
        missing_values = [21]
        missing = "drop"
    """)
    user.upload_frame(FRAME)
    user.upload(path)
    listed = user.sees("other_options")
    for text in ["alpha: 0.01", "negative for b: clear", "others for b", "missing_values: [21]"]:
        assert text in listed
    assert "99% CI" in user.sees("report")
    user.press("Remove", "other_options")
    assert "99% CI" not in user.report()


def test_a_bad_analysis_file_costs_no_answer(user):
    answer(user)
    before = controls(user)
    (path := user.folder / "bad.toml").write_text("format = 1\nalpha = 'small'")
    user.upload(path)
    assert "The key 'alpha'" in user.sees("at_file")
    assert controls(user) == before


def test_typed_counts_keep_their_names_and_their_warning(user):
    user.press("Type counts instead")
    user.type("Name of the first test", "Index")
    user.type("Name of the second test", "Reference")
    for place, count in enumerate([40, 10, 10, 90, 35, 15, 15, 85]):
        user.page.answer(f"count/4/0/{place}", str(count))
    user.press("Type counts instead")
    assert "two 2 x 2 tables" in user.report()
    with pytest.warns(UserWarning, match="two 2 x 2 tables"):
        summary = load_analysis(user.download("Save the analysis")).summary()
    assert "of Index and Reference" in summary
