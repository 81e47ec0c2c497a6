from playwright.sync_api import expect


def test_a_plan_has_a_size_a_curve_and_a_paragraph(user):
    user.page.get_by_role("tab", name="Plan a study").click()
    user.tick("narrow confidence interval")
    user.press("Find the sample size")
    plan = user.page.locator("#plan")
    expect(plan).to_contain_text('Fill in the box "Half-width')
    user.control("Expected sensitivity of the first test").fill("90")
    user.control("Half-width").fill("5")
    user.page.keyboard.press("Enter")
    expect(plan).to_contain_text("139 diseased")  # 1.96^2 * 0.9 * 0.1 / 0.05^2 = 138.3
    expect(plan).to_contain_text("Buderer")
    expect(plan.get_by_role("img")).to_be_visible()
    user.control("Half-width").fill("4")
    expect(plan).to_be_empty()


def test_a_scenario_that_cannot_exist_is_refused_in_words(user):
    user.page.get_by_role("tab", name="Plan a study").click()
    user.control("Expected sensitivity of the first test").fill("95")
    user.control("Expected sensitivity of the second test").fill("60")
    user.control("Correlation of the two results in the diseased").fill("0.9")
    user.press("Find the sample size")
    expect(user.page.locator("#plan .notice.error")).to_contain_text("correlation")
    assert "_" not in user.page.inner_text("#plan")
