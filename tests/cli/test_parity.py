"""The parts of pyrmcpv parity that need no R. The others are among the parity tests."""

import pytest

from pyrmcpv._parity.numbers import Search, numbers_of
from pyrmcpv._parity.other import against_other
from pyrmcpv._parity.outcome import Status
from pyrmcpv._parity.rscript import Answer
from pyrmcpv._parity.tables import Case

HEADER = "s11,s10,s01,s00,r11,r10,r01,r00,seed"
COLORECTAL = Case("a study", [51, 13, 1, 9, 3, 1, 1, 34, 17, 5, 0, 4, 1, 0, 1, 27])


def test_without_r_it_says_what_to_install(cli, monkeypatch, tmp_path):
    for variable in ("PATH", "R_HOME", "ProgramFiles", "LOCALAPPDATA"):
        monkeypatch.setenv(variable, str(tmp_path))
    status, out, err = cli("parity")
    assert (status, out) == (2, "")
    assert "Install R" in err
    assert "nnet" in err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEADER}\n41,0,40,8,5,1,24,,1", "'r00' has '' in row 2"),
        (f"{HEADER}\n41,0,4O,8,5,1,24,181,1", "'s01' has '4O' in row 2"),
        (f"{HEADER}\n41,0,40,8,5,1,24,181,1.5", "'seed' has '1.5' in row 2"),
        (f"{HEADER.replace('s10', 's1O')}\n41,0,40,8,5,1,24,181,1", "no column s10"),
        (HEADER, "no rows"),
    ],
)
def test_bad_tables_are_refused(cli, tmp_path, text, message):
    (tmp_path / "tables.csv").write_text(text)
    status, _, err = cli("parity", tmp_path / "tables.csv")
    assert (status, message in err) == (2, True), err


@pytest.mark.parametrize(
    ("printed", "is_found"),
    [
        ("18.1077", True),
        ("Q=18.1,", True),
        ("1.811e+01", True),
        ("18.1078", True),
        ("18", False),
        ("18.11000", False),
        ("18.2", False),
        ("118.1077", False),
    ],
)
def test_q_is_found_to_the_digits_given(printed, is_found):
    numbers = numbers_of(Answer(printed=[printed]))
    assert bool(Search(numbers, 18.1077, 1e-5).matching()) == is_found


def test_a_number_elsewhere_does_not_hide_a_wrong_q():
    right = Answer(printed=["Statistic", "[1] 18.1077", "Other 1.2345"])
    wrong = Answer(printed=["Statistic", "[1] 18.2888", "Other 18.1077"])
    outcomes, _ = against_other([COLORECTAL] * 3, [right, wrong, right], None)
    assert [each.status for each in outcomes] == [Status.AGREES, Status.DIFFERS, Status.AGREES]
