"""Case-control studies."""

import numpy as np
import pytest
from known import CASE_CONTROL
from studies import words

from pyrmcpv import NotEstimableError, compare


@pytest.mark.filterwarnings("ignore:A useless test")
def test_case_control():
    wald, score = (compare(CASE_CONTROL, prevalence=0.02, method=m) for m in ("wls", None))
    assert score.estimates[::2] == pytest.approx([0.2794118, 0.4122939])
    assert wald.statistic == pytest.approx(17.836077)
    # Equal predictive values are equal accuracy, whatever the prevalence: McNemar's two statistics.
    assert score.statistic == pytest.approx(20**2 / 40 + 14**2 / 22)
    row = score.confidence_intervals().loc["PPV", "difference"]
    assert [row.lower, row.upper] == pytest.approx([-0.2408378, -0.0406519], abs=1e-7)
    record = score.to_dict(margin=0.05)
    assert "5 percentage points, at a prevalence of 2%" in record["conclusion"]
    assert "is not shown to be non-inferior to Test 2 in PPV" in record["conclusion"]
    assert "Prevalence" not in {row["measure"] for row in record["rows"]}


def test_a_case_control_study_with_no_prevalence():
    result = compare(CASE_CONTROL, case_control=True)
    assert result.statistic == pytest.approx(20**2 / 40 + 14**2 / 22)
    assert set(result.to_frame().measure) == {
        "Sensitivity",
        "Specificity",
        "LR+",
        "LR-",
        "Sensitivity and specificity",
        "LR+ and LR-",
    }
    assert np.isnan(result.estimates).all()
    assert "Per 1,000" not in words(result)
    for refused in (
        lambda: compare(CASE_CONTROL, case_control=True, measures=["ppv"]),
        lambda: result.summary(goal={"npv": 0.9}),
    ):
        with pytest.raises(NotEstimableError, match="prevalence="):
            refused()
