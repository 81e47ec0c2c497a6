"""The STARD diagram: its numbers add up, and nothing in it overlaps."""

import re
from itertools import combinations

import numpy as np
import pytest
from studies import lesions, quiet, study_of

from pyrmcpv import compare, datasets
from pyrmcpv._api.results import findings_of
from pyrmcpv._report.flow_diagram import diagram_figure, flow_of

LONG = {"t1": "Contrast-enhanced ultrasound of the liver, read by an expert in a referral centre"}
LEFT_OUT = {"exclude": ["remark=withdrew"], "where": ["age>=25"], "missing": "drop"}
UNSURE = {"indeterminate": {"t2": "?"}, "tests": ["t1", "t2"]}
READINGS = [
    {"tests": ["t1"], **LEFT_OUT},
    {"tests": ["t1", "t3"], "cluster": "patient", "names": LONG, **LEFT_OUT},
    {"tests": ["t1", "t4"], "unverified": True, "where": ["age>=25"]},
    {"names": LONG, **LEFT_OUT},
    {**UNSURE, **LEFT_OUT, "indeterminate_as": "drop"},
    {**UNSURE, "missing": "wrong", "indeterminate_as": "positive"},
]


def findings(reading):
    frame, rng = lesions(3, 200, tests=6), np.random.default_rng(0)
    second = frame.t2.astype(object).mask(frame.index % 11 == 0, "?").mask(frame.index % 29 == 0)
    remarks = rng.choice(["", "withdrew"], len(frame), p=[0.9, 0.1])
    frame = frame.assign(t2=second, remark=remarks, age=rng.integers(20, 90, len(frame)))
    result = compare(study_of(frame, **reading), measures=["sensitivity"])
    return frame, findings_of(result, every_pattern=False)


def number(line):
    return int(re.findall(r"\d[\d,]*", line)[-1].replace(",", ""))


@quiet
@pytest.mark.parametrize("reading", READINGS)
def test_its_numbers_add_up(reading):
    frame, found = findings(reading)
    (read, analysed), results = flow_of(found)
    assert number(read.lines[0]) == len(frame)
    assert (
        len(frame) - sum(map(number, read.left_out)) == number(analysed.lines[0]) == found.study.n
    )
    for boxes in results.values():
        assert sum(number(box[0]) for box in boxes) == found.study.n
        for total, *parts in boxes:
            assert number(total) == sum(number(line) for line in parts if ":" in line)
    if "exclude" in reading:
        withdrew = ((frame.remark == "withdrew") & (frame.age >= 25)).sum()
        assert f"Rows excluded: remark = withdrew ({withdrew})" in read.left_out


@quiet
@pytest.mark.parametrize("reading", READINGS)
def test_every_line_is_inside_one_box_and_no_boxes_overlap(reading):
    figure, _ = diagram_figure(findings(reading)[1])
    figure.draw_without_rendering()
    (ax,) = figure.axes
    boxes = [patch.get_window_extent() for patch in ax.patches]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    for text in filter(lambda text: text.get_text(), ax.texts):
        corners = text.get_window_extent().corners()
        assert sum(box.count_contains(corners) == 4 for box in boxes) == 1, text.get_text()
    assert all(figure.bbox.count_contains(box.corners()) == 4 for box in boxes)


def test_it_is_saved_by_itself_and_never_over_the_data(cli, tmp_path):
    words = [datasets.example_file(), *"--disease biopsy --test fit --test fobt".split()]
    assert cli("compare", *words, "--flow-diagram", tmp_path / "flow.svg")[0] == 0
    assert "Positive: 91" in (tmp_path / "flow.svg").read_text("utf-8")
    assert cli("compare", *words, "--flow-diagram", tmp_path / "flow.csv")[0] == 2
    both = ["--plot", tmp_path / "a.png", "--flow-diagram", tmp_path / "a.png"]
    assert "would overwrite" in cli("compare", *words, *both)[2]
