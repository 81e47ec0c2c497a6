"""RMCPV and RMCPVDC: numbers, text, splits and refusals."""

import re

import numpy as np
import pytest
from bridge import MOST_R_FAILURES, ROOT, arguments, in_python, matrix, occupancy
from cases import MALARIA, NAMED, NOT_ESTIMABLE, random_tables

from pyrmcpv import RMCPV, RMCPVDC, Study

pytestmark = pytest.mark.r


@pytest.mark.parametrize("alpha", [0.05, 0.01])
@pytest.mark.parametrize("name", NAMED)
def test_named_table(r, ledger, capsys, name, alpha):
    counts = NAMED[name]
    own = in_python(RMCPV, *counts, alpha=alpha)
    reference = r(f"RMCPV({arguments(counts)}, alpha = {alpha})")
    assert not own.error
    assert not ledger.check("RMCPV", occupancy(counts), own, reference, name)
    assert capsys.readouterr().out == reference.printed
    assert own.warnings == reference.warnings


def test_r_warns_of_what_wls_does_not_confirm(r):
    doubts = r(f"RMCPV({arguments(NAMED['regression alone rejects'])})").warnings
    assert [doubt.count("WLS test does not") for doubt in doubts] == [3, 0]
    assert doubts[1].count("Kosinski's test does not confirm") == 2
    assert " ".join(doubts).count('method="score"') == 1
    assert r(f"RMCPV({arguments(NAMED['colorectal'])})").warnings == []


def test_random_tables(r, ledger):
    failed, tables = 0, list(random_tables(2025, 900, 2))
    assert sum((table == 0).any() for table in tables) >= len(tables) / 3
    for table in tables:
        own = in_python(RMCPV, *table.ravel(), verbose=False)
        reference = r(f"RMCPV({arguments(table)}, verbose = FALSE)")
        lost = ledger.check("RMCPV", occupancy(table), own, reference, table.tolist())
        failed += lost
        assert lost or own.warnings == reference.warnings, table.tolist()
    assert failed <= MOST_R_FAILURES * len(tables)


def test_tiny_tables_are_refused_alike(r, ledger):
    rng = np.random.default_rng(7)
    refused, failed = ledger.refused, 0
    for _ in range(300):
        table = rng.multinomial(rng.integers(3, 20), rng.dirichlet([0.6] * 16))
        own = in_python(RMCPV, *table, verbose=False)
        reference = r(f"RMCPV({arguments(table)}, verbose = FALSE)")
        failed += ledger.check("RMCPV", occupancy(table), own, reference, table.tolist())
    assert ledger.refused - refused > 50
    assert failed <= MOST_R_FAILURES * 300


@pytest.mark.parametrize(("seed", "gamma"), [(1, 0.5), (123, 0.5), (0, 0.7), (-5, 0.25)])
def test_malaria(r, ledger, capsys, seed, gamma):
    own = in_python(RMCPVDC, *MALARIA, seed=seed, gamma=gamma)
    reference = r(f"RMCPVDC({arguments(MALARIA)}, seed = {seed}, gamma = {gamma})")
    assert not ledger.check("RMCPVDC", occupancy(own.numbers["counts"]), own, reference, seed)
    assert capsys.readouterr().out == reference.printed
    assert own.warnings == reference.warnings == []


@pytest.mark.parametrize("counts", ["86, 14, 5, 63, 69, 31, 6, 62", "86, 5, 14, 63, 69, 6, 31, 62"])
def test_two_separate_tables(r, counts):
    own = in_python(RMCPVDC, *map(int, counts.split(",")), verbose=False)
    assert "two 2 x 2 tables" in own.warnings[-1]
    assert own.warnings == r(f"RMCPVDC({counts}, verbose = FALSE)").warnings


def plain_split(r, counts, seed, gamma):
    """The number with X = 1 in each cell, from R's own words rather than from r_reference."""
    code = f"counts <- c({arguments(counts)}); set.seed({seed})\n"
    code += f"x <- rbinom(sum(counts), 1, {gamma!r})\n"
    return r(code + "tabulate(rep(1:8, counts)[x == 1], 8)").numbers["value"].tolist()


def test_splits_are_identical(r):
    rng = np.random.default_rng(11)
    limit = 2**31 - 1
    seeds = [*range(-50, 151), limit, -limit, *rng.integers(-limit, limit, 100).tolist()]
    gammas = [0.5, 0.7, 0.9, 0.1, 1e-3, 0.999, 0.5 + 1e-12, 1 / 3, *rng.random(5).tolist()]
    for i, seed in enumerate(seeds):
        counts, gamma = rng.integers(0, 400, 8), gammas[i % len(gammas)]
        own = Study(counts).with_dummy(seed=seed, gamma=gamma).counts
        assert own[0].tolist() == plain_split(r, counts, seed, gamma), (seed, gamma)
        reference = r(f"dummy_split({matrix(counts)}, {seed}, {gamma!r})").numbers["value"]
        assert own.ravel().tolist() == reference.tolist(), (seed, gamma)


def test_a_split_that_spans_blocks(r):
    counts = [1_200_000, 0, 262_144, 3, 999_999, 1, 0, 1_000_000]
    own = Study(counts).with_dummy(seed=9, gamma=0.3).counts
    assert own[0].tolist() == plain_split(r, counts, 9, 0.3)
    assert (
        own.ravel().tolist()
        == r(f"dummy_split({matrix(counts)}, 9, 0.3)").numbers["value"].tolist()
    )


def test_r_seed_leaves_the_stream_and_null_uses_it(r):
    call = f"RMCPVDC({arguments(MALARIA)}, verbose = FALSE, seed = "
    after = r(f"set.seed(5); {call}77); runif(1)").numbers["value"]
    assert after == r("set.seed(5); runif(1)").numbers["value"]
    current = r(f"set.seed(77); {call}NULL)").numbers["counts"]
    assert (
        current.tolist() == RMCPVDC(*MALARIA, seed=77, verbose=False).study.counts.ravel().tolist()
    )


@pytest.mark.parametrize("phrase", NOT_ESTIMABLE)
def test_tables_that_cannot_be_analysed(r, phrase):
    counts = NOT_ESTIMABLE[phrase]
    own = in_python(RMCPV, *counts)
    assert phrase in own.error[1]
    assert own.error == r(f"RMCPV({arguments(counts)})").error


@pytest.mark.parametrize(("counts", "gamma"), [(MALARIA, 1e-9), ([9, 0, 0, 1, 1, 0, 0, 9], 0.5)])
def test_splits_that_cannot_be_analysed(r, counts, gamma):
    own = in_python(RMCPVDC, *counts, gamma=gamma)
    assert own.error[0] == "rmcpv_not_estimable"
    assert own.error == r(f"RMCPVDC({arguments(counts)}, gamma = {gamma})").error


BAD = [
    (-1, "-1"),
    (2.5, "2.5"),
    (None, "NULL"),
    (None, "NA"),
    (float("nan"), "NaN"),
    (float("inf"), "Inf"),
    (-float("inf"), "-Inf"),
    (True, "TRUE"),
    ("5", '"5"'),
    ([1, 2], "c(1, 2)"),
    (1j, "1i"),
    (10**10, "1e10"),
]


@pytest.mark.parametrize(
    ("name", "value", "in_r"),
    [(name, *bad) for name in ("s11", "r01", "alpha", "gamma") for bad in BAD]
    + [("seed", *bad) for bad in BAD if bad[0] not in (-1, None)]
    + [("seed", -(2**31), "-2^31"), ("gamma", 0, "0"), ("gamma", 1, "1"), ("s11", 10**9, "1e9")],
)
def test_invalid_input(r, name, value, in_r):
    given = dict(zip("s11 s10 s01 s00 r11 r10 r01 r00".split(), MALARIA, strict=True))
    own = in_python(RMCPVDC, **{**given, name: value})
    listed = ", ".join(f"{key} = {text}" for key, text in {**given, name: in_r}.items())
    reference = r(f"RMCPVDC({listed})")
    assert own.error[0] == reference.error[0] == "rmcpv_invalid_input"
    # Each language spells the value that follows in its own way.
    assert own.error[1].split("; got")[0] == reference.error[1].split("; got")[0]


@pytest.mark.parametrize("position", range(16))
def test_each_count_has_the_same_name(r, position):
    counts = list(NAMED["colorectal"])
    counts[position] = -1
    assert in_python(RMCPV, *counts).error == r(f"RMCPV({arguments(counts)})").error


def test_r_examples_in_the_docs(r, monkeypatch):
    monkeypatch.chdir(ROOT)
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    programs = ["".join(re.findall(r"```r\n(.*?)```", p.read_text("utf-8"), re.S)) for p in pages]
    assert any(programs)
    for program in filter(None, programs):  # the blocks of one page follow on from each other
        answer = r(f"local({{{program}}})")
        assert (answer.error, answer.warnings) == ((), []), program
