"""What the page is told about a file before anything is analysed."""

import pandas as pd
import pytest

from pyrmcpv._input.groups import column_groups
from pyrmcpv._input.preview import Preview, Value


def values_of(tmp_path, cells):
    pd.DataFrame({"id": range(len(cells)), "x": cells}).to_csv(tmp_path / "a.csv", index=False)
    return Preview(tmp_path / "a.csv", encoding=None, header=True).values([""], "x")


def test_spellings_of_one_value_are_counted_together(tmp_path):
    found = values_of(tmp_path, ["Yes", "yes ", "no", "", "NA"])
    assert sorted(found.values) == [
        Value("Yes", 2, True, word="yes"),
        Value("no", 1, False, word="no"),
    ]
    assert (found.blanks, found.missing, found.is_understood) == (1, 2, True)


def test_a_1_beside_a_2_is_not_suggested_as_positive(tmp_path):
    found = values_of(tmp_path, [1, 2, 2]).values
    assert found == [Value("1", 1, None, word="1"), Value("2", 2, None, word="2")]


def test_a_measurement_has_a_range_and_lists_only_its_words(tmp_path):
    found = values_of(tmp_path, [*(k + 0.5 for k in range(50)), "haemolysed"])
    assert (found.scale, [value.text for value in found.values]) == ("0.5 to 49.5", ["haemolysed"])


@pytest.mark.parametrize(
    ("names", "patterns"),
    [
        (["id", "CT Right", "CT Left", "age"], ["CT {side}"]),
        (
            ["reader1_A", "reader2_A", "reader1_B", "reader2_B"],
            ["reader{reader}_A", "reader{reader}_B"],
        ),
        (["test1", "test2", "biopsy"], []),
    ],
)
def test_columns_that_differ_in_one_word_are_offered_together(names, patterns):
    assert [group.pattern() for group in column_groups(names)] == patterns


@pytest.mark.parametrize("name", ["US ({})", "US_{}", "{} US", "US [{}]", "US{}"])
def test_the_name_of_a_group_has_nothing_of_the_part_that_varies(name):
    (group,) = column_groups([name.format(side) for side in ("Left", "Right", "Date")])
    assert (group.stem, list(group.columns)) == ("US", ["Left", "Right"])
