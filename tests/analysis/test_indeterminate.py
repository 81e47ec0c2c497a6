"""Indeterminate results are results."""

import numpy as np
import pandas as pd
import pytest
from studies import lesions, quiet, rows_of, study_of, with_indeterminate

from pyrmcpv import InvalidInputError, Study, compare, read_rows

CONDITIONAL = ["sensitivity", "specificity"]
MARKED = {"disease": "d", "tests": ["A", "B"], "indeterminate": {"A": "unclear", "B": ["Unclear"]}}
# Each test's count, their total, the difference with its limits in points, and the p-value.
EXPECTED = {
    (None, "Yield"): (273, 251, 300, 7.33, 3.14, 11.86, 0.0009),
    ("as positive", "Sensitivity"): (85, 83, 100, 2.00, -5.36, 9.63, 0.5637),
    ("as positive", "Specificity"): (166, 153, 200, 6.50, 0.40, 12.83, 0.0374),
    ("as negative", "Sensitivity"): (74, 65, 100, 9.00, 0.50, 18.08, 0.0389),
    ("as negative", "Specificity"): (182, 184, 200, -1.00, -5.55, 3.43, 0.6374),
    ("dropped", "Sensitivity"): (66, 63, 79, 3.80, -4.29, 12.51, 0.3173),
    ("dropped", "Specificity"): (146, 147, 161, -0.62, -5.55, 4.21, 0.7815),
}


def study(treatment, frame=None, **options):
    frame = with_indeterminate() if frame is None else frame
    return Study.from_data(frame, **MARKED | options, indeterminate_as=treatment)


@quiet
@pytest.mark.parametrize(
    ("treatment", "sensitivities"),
    [("positive", (85, 83)), ("negative", (74, 65)), ("wrong", (74, 65)), ("drop", (66, 63))],
)
def test_every_analysis_whichever_is_the_main_one(treatment, sensitivities):
    result = compare(study(treatment), measures=CONDITIONAL)
    assert tuple(rows_of(result, "overall").numerator["Sensitivity"][:2]) == sensitivities
    record, found = result.to_dict(), {}
    for row in record["rows"]:
        if row["table"] == "indeterminate":
            found.setdefault((row["pattern"], row["measure"]), []).append(row)
    assert list(found) == list(EXPECTED)
    for key, (a, b, difference) in found.items():
        points = [round(100 * difference[name], 2) for name in ("estimate", "lower", "upper")]
        counts = a["numerator"], b["numerator"], a["n"]
        assert (*counts, *points, round(difference["pvalue"], 4)) == EXPECTED[key]
    counts = record["indeterminate"]["counts"]["B"]
    assert list(counts.values()) == [[65, 16], [17, 153], [18, 31], [0, 0]]


@quiet
def test_whether_the_main_finding_survives():
    def survives(treatment, **report):
        record = compare(study(treatment), measures=CONDITIONAL[:1]).to_dict(**report)
        return [own["same_finding"] for own in record["indeterminate"]["analyses"].values()]

    assert survives("negative") == [False, True, False]  # only it has p = 0.0389
    assert survives("drop") == [True, False, True]
    assert survives("drop", margin=0.05, one_sided_alpha=0.025) == [False, True, True]


@quiet
@pytest.mark.parametrize(
    "reading",
    [
        {"cluster": "patient"},
        {"cluster": "patient", "reader": "reader"},
        {"tests": ["t1"]},
        {"tests": ["t1", "t2", "t3"]},
        {"covariates": "x"},
    ],
)
def test_each_variation_is_the_analysis_of_the_recoded_rows(reading):
    frame = lesions(2, 200, tests=3)
    frame["reader"], unsure = frame.index % 7, frame.index % 9 == 0
    reading = {"tests": ["t1", "t2"]} | reading
    marked = frame.assign(t1=frame.t1.astype(object).mask(unsure, "?"))
    found = compare(
        study_of(marked, **reading, indeterminate={"t1": "?"}, indeterminate_as="wrong")
    ).to_frame()
    recoded = {"as positive": frame.assign(t1=frame.t1 | unsure), "dropped": frame[~unsure]}
    for name, own in recoded.items():
        expected = (
            compare(study_of(own, **reading))
            .to_frame()
            .query("table == 'overall' and term != 'ratio'")
        )
        numbers = ["estimate", "lower", "upper", "pvalue", "adjusted_pvalue"]
        assert found[found.pattern == name][numbers].to_numpy() == pytest.approx(
            expected[numbers].to_numpy(), nan_ok=True
        )
    assert found[found.measure == "Yield"].estimate.iloc[0] == pytest.approx(1 - unsure.mean())


@quiet
@pytest.mark.parametrize("treatment", ["positive", "negative", "wrong", "drop"])
def test_an_indeterminate_reference_is_never_recoded(treatment):
    frame = with_indeterminate()
    unsure = pd.DataFrame({"d": ["unclear"] * 5, "A": "positive", "B": "unclear"})
    marked = {"indeterminate": dict.fromkeys("dAB", "unclear")}
    found = study(treatment, pd.concat([frame, unsure], ignore_index=True), **marked)
    assert found.counts.tolist() == study(treatment).counts.tolist()
    assert ("Rows dropped: d is indeterminate", 5) in found.provenance.flow
    assert rows_of(compare(found, method="score"), "indeterminate").n["Yield"].iloc[0] == 300


@quiet
@pytest.mark.parametrize("missing", ["drop", "wrong"])
def test_missing_results_are_kept_apart(missing):
    frame = with_indeterminate()
    blanks = pd.DataFrame({"d": [1] * 4, "A": None, "B": "unclear"})
    frame = pd.concat([frame, blanks], ignore_index=True)
    found = study("positive", frame, missing=missing)
    counts = compare(found, measures=CONDITIONAL).to_dict()["indeterminate"]["counts"]["A"]
    kept = 4 * (missing == "wrong")
    assert (found.n, counts["indeterminate"], counts["missing"]) == (
        300 + kept,
        [11, 16],
        [kept, 0],
    )


def test_a_combination_is_indeterminate_only_where_that_part_decides():
    tests = {"tests": ["A or B", "A and B"]}
    counts = compare(study("drop", **tests), measures=CONDITIONAL).to_dict()["indeterminate"][
        "counts"
    ]
    assert counts["A or B"]["indeterminate"] == [2 + 1 + 8, 20 + 6 + 8]
    assert counts["A and B"]["indeterminate"] == [8 + 2 + 8, 3 + 2 + 8]


def test_long_form_counts_and_arrays_give_the_same_study():
    frame, expected = with_indeterminate(), study("drop").counts.tolist()
    long = frame.reset_index().melt(["index", "d"])
    by_result = {
        "long": ["variable", "value"],
        "id": "index",
        "indeterminate": {"value": "unclear"},
    }
    assert study("drop", long, **by_result).counts.tolist() == expected
    assert (
        study("drop", frame.value_counts().reset_index(), count="count").counts.tolist() == expected
    )
    arrays = Study.from_arrays(
        frame.d, frame[["A", "B"]], indeterminate="unclear", indeterminate_as="drop"
    )
    assert arrays.counts.tolist() == expected


def test_the_list_of_rows_gives_their_fate():
    rows = read_rows(with_indeterminate(), **MARKED, indeterminate_as="drop")
    assert rows["left out"].value_counts().tolist() == [240, 33, 27]
    assert (rows["A (read as)"] == "indeterminate").sum() == 27


@quiet
def test_a_variation_that_cannot_be_made_stops_nothing():
    frame = with_indeterminate()
    frame["B"] = np.where(frame.index % 6, frame.A, "unclear")  # once dropped, they never disagree
    record = compare(study("positive", frame), method="score").to_dict()
    assert record["indeterminate"]["analyses"]["dropped"] is None
    assert "cannot be made" in record["rows"][-1]["note"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"indeterminate_as": None}, "not stated how"),
        ({"indeterminate_as": "missing"}, "indeterminate_as must be"),
        ({"indeterminate": None}, "no value is marked"),
        ({"indeterminate": {"A": "unclear", "C": "x"}}, "'c', which is not"),
        ({"indeterminate": {"A": "unclear", "B": "unclaer"}}, "'B' has 'unclear'.*matches nothing"),
        ({"positive": {"A": ["positive", "unclear"]}}, "both positive and indeterminate"),
        ({"missing_values": {"A": "unclear"}}, "both indeterminate and missing"),
        ({"unverified": True}, "cannot be combined with unverified"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InvalidInputError, match=message):
        Study.from_data(with_indeterminate(), **MARKED | {"indeterminate_as": "drop"} | options)


@quiet
def test_dropping_may_leave_nobody_healthy():
    frame = with_indeterminate()
    frame = frame[(frame.d == 1) | (frame.A == "unclear")]
    record = compare(study("wrong", frame), measures=CONDITIONAL).to_dict()
    assert "all diseased, or all healthy" in record["rows"][-1]["note"]
