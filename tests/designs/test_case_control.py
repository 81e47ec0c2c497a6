"""Case-control studies."""

import pytest
from known import CASE_CONTROL

from pyrmcpv import compare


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
    assert record["conclusion"].startswith("At a prevalence of 2%")
    assert "is not shown to be non-inferior to Test 2 in PPV" in record["conclusion"]
    assert "Prevalence" not in {row["measure"] for row in record["rows"]}
