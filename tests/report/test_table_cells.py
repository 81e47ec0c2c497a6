"""Each number stands in its own cell, and is rounded so that the cells agree."""

import re

from studies import lesions, rows_of, study_of

from pyrmcpv import Study, compare

CONDITIONAL = ["sensitivity", "specificity"]


def line_with(report, *words):
    return next(line for line in report.splitlines() if all(word in line for word in words))


def test_the_tables_put_each_p_value_in_its_own_column():
    # McNemar's p is 0.0201 for 12 against 3. Holm's is twice that, as specificity's is 0.16.
    report = compare([30, 12, 3, 5, 4, 2, 6, 60], measures=CONDITIONAL).summary()
    assert line_with(report, "Sensitivity*").split()[-1] == "0.04"
    assert line_with(report, "Sensitivity", "5.4000").split("5.4000")[1].split()[:2] == [
        "0.02",
        "0.04",
    ]


def test_ranges_go_from_the_lowest_to_the_highest():
    counts = [[30, 2, 28, 0, 1, 2, 2, 50], [30, 28, 2, 0, 1, 2, 2, 50]]  # 26 in 60 is 43.3 points
    conclusion = compare(counts, measures=["sensitivity"]).to_dict()["conclusion"]
    assert "from -43.3 points (Subgroup 1) to 43.3 (Subgroup 2)" in conclusion
    frame = lesions(1, 200, tests=3, most=1)
    rates = frame[frame.d][["t1", "t2", "t3"]].mean()
    conclusion = compare(study_of(frame), measures=["sensitivity"]).to_dict()["conclusion"]
    assert re.search(
        rf"ranges from {rates.min():.1%} .*? for {rates.idxmin()} to {rates.max():.1%}", conclusion
    )


def test_a_weighted_estimate_has_no_fraction():
    table = rows_of(compare(Study([20, 0, 0, 63], tests=["a"]), prevalence=0.01), "overall")
    assert table.n.isna().all()
