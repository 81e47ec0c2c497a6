import pytest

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
