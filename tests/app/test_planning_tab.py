import pytest

from pyrmcpv import datasets
from pyrmcpv._app import jobs


@pytest.mark.parametrize(
    ("label", "text", "message"),
    [
        ("Expected sensitivity", "100", 'Correct the box "Expected sensitivity of the first test'),
        ("Power", "0.8", 'Correct the box "Power'),
        ("Goal for", "95", "The goal for sensitivity must be below the 90% that you expect"),
        ("Goal for", "", 'Fill in the box "Goal for sensitivity'),
    ],
)
def test_a_fault_names_its_box(user, label, text, message):
    user.tick("exceeds a fixed goal", "planning")
    for own, value in [("Expected sensitivity", "90"), ("Goal for", "80"), (label, text)]:
        user.type(own, value)
    user.press("Find the sample size")
    assert message in user.sees("plan")


def test_a_plan_for_two_endpoints_is_saved_and_opened_with_the_data(user, monkeypatch):
    monkeypatch.setattr("pyrmcpv._app.planning.plot_bytes", lambda *_: b"")
    user.tick("is non-inferior to", "planning")
    user.tick("^Sensitivity", "planning", False)
    for measure in ("Positive predictive", "Negative predictive", "^Predictive values"):
        user.tick(measure, "planning")
    values = {"Margin for PPV": 10, "Margin for NPV": 5, "Prevalence": 40, "Dropout": 10}
    values |= {"PPV of the first": 85, "PPV of the second": 80}
    values |= {"NPV of the first": 92, "NPV of the second": 88}
    for label, value in values.items():
        user.type(label, str(value), "planning")
    user.press("Find the sample size")
    saved = user.download("Save the planned analysis")
    assert "To enrol, with a dropout of 10%" in user.sees("plan")
    user.upload(saved)
    user.upload(datasets.example_file())
    user.columns("Biopsy", "FIT", "FOBT")
    assert "These answers come from a plan" in user.sees("steps")
    assert "no control on this page" not in user.sees("steps")
    report = user.report()
    assert "oth endpoints were met" in report
    assert ("The plan was for" in report, "was changed" in report) == (True, False)
    user.type("Margin for NPV", "7", "steps")
    assert "The question was changed" in user.report()


def test_a_plan_that_is_abandoned_stops():
    work, started, done = jobs.Jobs(lambda: None), jobs.threading.Event(), []

    def long_plan():
        for piece in jobs.while_wanted(lambda piece: started.set() or piece, range(10**9)):
            done.append(piece)

    work.outcome("plan", 1, long_plan)
    work.abandon_others()
    assert started.wait(60)
    work.abandon_others()  # nobody has asked for it since
    jobs.finish_work()
    assert len(done) < 10**9
