"""pyrmcpv parity, with a real Rscript."""

import pytest

from pyrmcpv import datasets
from pyrmcpv._cli import main

pytestmark = pytest.mark.r

EIGHT = "s11 s10 s01 s00 r11 r10 r01 r00".split()
SIXTEEN = ",".join(f"{name}{pattern}" for pattern in "12" for name in EIGHT)
COLORECTAL = f"{SIXTEEN}\n51,13,1,9,3,1,1,34,17,5,0,4,1,0,1,27\n"
MALARIA = f"{','.join(EIGHT)},seed\n41,0,40,8,5,1,24,181,123\n"
REFERENCE = datasets.r_reference_file().read_text("utf-8")
# Functions that only print, as many published ones do. They also echo the counts.
PRINTING = """
    rm(list = ls())  # Rold\xe1n
    ours <- new.env()
    source("beside.R", ours)
    tell <- function(x) {
      cat("Counts:", colSums(x$counts), "\\n", "PPV1 is", round(100 * x$estimates[1], 1), "%\\n")
      cat("The test statistic is", round(FACTOR * x$statistic, DIGITS), "on 2 df\\n")
    }
    RMCPV <- function(...) tell(ours$RMCPV(..., verbose = FALSE))
    RMCPVDC <- function(...) {
      runif(SKIPPED)
      tell(ours$RMCPVDC(..., seed = NULL, verbose = FALSE))
    }
"""


def printing(factor=1, digits=4, skipped=0):
    code = PRINTING.replace("FACTOR", str(factor)).replace("DIGITS", str(digits))
    return code.replace("SKIPPED", str(skipped))


def changed(old, new):
    assert REFERENCE.count(old) == 1
    return REFERENCE.replace(old, new)


PLANTED = changed("statistic <- drop(z", "statistic <- 1.01 * drop(z")
OTHER_SPLIT = changed('kind = "Mersenne-Twister")', 'kind = "Wichmann-Hill")')


@pytest.fixture
def parity(tmp_path, capsys):
    def run(*words, tables=None, code=None):
        words = ["parity", *words]
        if tables is not None:
            (tmp_path / "tables.csv").write_text(tables, "utf-8")
            words.append(str(tmp_path / "tables.csv"))
        if code is not None:
            (tmp_path / "beside.R").write_text(REFERENCE, "utf-8")
            (tmp_path / "their code.R").write_bytes(code.replace("\n", "\r\n").encode("cp1252"))
            words += ["--r-file", str(tmp_path / "their code.R")]
        return main(words), "".join(capsys.readouterr())

    return run


def test_our_own_tables_agree(parity):
    status, report = parity()
    assert status == 0, report
    assert "Tables that both refuse" in report
    assert "could not be compared" not in report
    assert "not the authors' code" in report


def test_a_users_tables_as_r_saves_them(parity):
    header = ";".join(f'"{name}"' for name in ["", "study", *EIGHT[::-1], "Seed"])
    tables = f'{header}\n"1";"A";181;24;1;5;8;40;0;41;-5\n"2";"B";9;0;0;1;1;0;0;9;2\n'
    status, report = parity(tables=tables)
    assert status == 0
    assert "agree: 1\nTables that both refuse: 1" in report
    assert "were not used: 'study'" in report


@pytest.mark.parametrize(
    "code",
    [PLANTED, OTHER_SPLIT, changed('p.adjust(z_pvalue, "holm")', "z_pvalue")],
    ids=["Q", "split", "Holm"],
)
def test_an_error_in_the_reference_is_found(parity, monkeypatch, tmp_path, code):
    (tmp_path / "rmcpv.R").write_text(code, "utf-8")
    monkeypatch.setattr("pyrmcpv._parity.check.r_reference_file", lambda: tmp_path / "rmcpv.R")
    assert parity(tables=MALARIA)[0] == 1


@pytest.mark.parametrize(
    ("code", "place"),
    [
        (REFERENCE, "the returned result$statistic"),
        (printing(), "printed after 'The test statistic is'"),
        (printing(digits=2), "printed after 'The test statistic is'"),
    ],
    ids=["returned", "printed", "two decimals"],
)
def test_another_implementation_that_is_right(parity, code, place):
    status, report = parity(code=code)
    assert (status, report.count(place)) == (0, 2), report
    assert "different dummy split" not in report
    assert "authors" not in report


@pytest.mark.parametrize("tables", [None, COLORECTAL, MALARIA], ids=["ours", "16", "8"])
@pytest.mark.parametrize(
    "code",
    [PLANTED, printing(1.01), printing(0.99, digits=2, skipped=1)],
    ids=["returned", "printed", "other split"],
)
def test_a_planted_error_of_one_percent_fails(parity, code, tables):
    status, report = parity(tables=tables, code=code)
    assert (status, report.splitlines()[-1]) == (1, "R and Python disagree.")


def test_a_tolerance_can_be_stated(parity):
    assert parity("--tolerance", "0.02", tables=COLORECTAL, code=PLANTED)[0] == 0


@pytest.mark.parametrize(
    ("code", "text"),
    [(OTHER_SPLIT, "on which Q agrees for that split"), (printing(skipped=1), "only roughly")],
    ids=["returned", "not returned"],
)
def test_a_different_split_is_reported_as_such(parity, code, text):
    status, report = parity(code=code)
    assert (status, text in report) == (0, True), report


def test_a_file_with_one_of_the_functions(parity):
    code = f"{REFERENCE}\nrm(RMCPVDC)"
    status, report = parity(code=code)
    assert (status, "has no function RMCPVDC" in report) == (0, True)
    assert parity(tables=MALARIA, code=code)[0] == 2


@pytest.mark.parametrize(
    ("code", "status", "text"),
    [
        ("RMCPV <- function(", 2, "R cannot run 'their code.R'"),
        ("library(absent)", 2, "absent"),
        ("RMCPV <- function(...) quit()", 2, "R stopped"),
        ("RMCPV <- function(...) stop('no luck')", 1, "Only R stops: no luck"),
        ("RMCPV <- function(...) c(18, NA, Inf)", 1, "R gives no number"),
        ("RMCPV <- function(...) message('Q=18.11')", 0, "printed after 'Q='"),
    ],
)
def test_files_that_behave_oddly(parity, code, status, text):
    found, report = parity(tables=COLORECTAL, code=code)
    assert (found, text in report) == (status, True), report
