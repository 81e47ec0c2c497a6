from playwright.sync_api import expect
from studies_to_upload import COUNTS, SENTENCE, assert_can_be_repeated, assert_is_that_study

GROUP = {1: "With the disease", 0: "Without the disease"}
RESULT = {1: "positive", 0: "negative"}


def test_the_papers_study_is_one_click_away(user):
    user.press("Open the paper's colorectal study")
    expect(user.report).to_contain_text("18.1077")
    assert_can_be_repeated(user)


def test_two_tests(user):
    user.press("Type counts instead")
    user.page.get_by_text("I have only a separate 2 x 2 table").click()
    expect(user.page.get_by_text("Those two tables are not enough")).to_be_visible()
    for (disease, first, second), count in COUNTS.items():
        label = f"{GROUP[disease]}: first test {RESULT[first]}, second test {RESULT[second]}"
        user.control(label).fill(str(count))
    user.sees_counts(SENTENCE)
    user.make_report()
    assert_is_that_study(user.word_report())
    assert_can_be_repeated(user)

    user.control(label).fill("70.5")
    expect(user.page.locator(".counts")).to_contain_text("whole number")
    expect(user.report).to_be_hidden()


def test_one_test(user):
    user.press("Type counts instead")
    user.tick("One test")
    for (disease, result), count in {(1, 1): 45, (1, 0): 15, (0, 1): 10, (0, 0): 80}.items():
        user.control(f"{GROUP[disease]}: test {RESULT[result]}").fill(str(count))
    user.sees_counts(SENTENCE)
    expect(user.page.get_by_text("non-inferior to the second").first).to_be_hidden()
    report = user.make_report()
    assert "45/55" in report
    assert "80/95" in report
    assert_can_be_repeated(user)
