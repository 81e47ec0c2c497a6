"""Scenarios, simulation, planning, and the paper's tables."""

import json
import multiprocessing
import os
import signal
import subprocess
import sys
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import numpy as np
import pytest
from known import COLORECTAL, CORRELATED_NULL

from pyrmcpv import InvalidInputError
from pyrmcpv.simulation import Scenario, simulate

VALUES = {"ppv1": 0.85, "npv1": 0.95, "ppv2": 0.8, "npv2": 0.9, "prevalence": 0.25}
NULL = {"sensitivity1": 0.8, "sensitivity2": 0.8, "specificity1": 0.9, "specificity2": 0.9}
PILOT = Scenario.from_study(COLORECTAL)


def test_scenarios():
    scenario = Scenario.from_accuracy(**NULL, prevalence=0.1, dependence_healthy=0.8)
    assert scenario.probabilities[0] == pytest.approx(CORRELATED_NULL)
    scenario = Scenario.from_predictive_values(
        **VALUES | {"prevalence": [0.2, 0.5, 0.7]}, weights=[0.5, 0.3, 0.2], dependence_diseased=0.9
    )
    assert scenario.predictive_values == pytest.approx([0.85, 0.95, 0.8, 0.9])
    assert scenario.probabilities[:, :4].sum(axis=1) == pytest.approx([0.1, 0.15, 0.14])
    assert Scenario.from_study(COLORECTAL, gamma=0.7).cells[2, 0] == pytest.approx(0.7 * 17 / 168)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"prevalence": [0.25, 0.82]}, "ppv2 of pattern 2 must be above 0.82 and at most 1"),
        ({"npv1": 0.7}, "npv1 must be above 0.75 and at most 1"),
        ({"ppv1": 85}, "ppv1 must be above 0.25 and at most 1"),
        ({"prevalence": 0}, "prevalence must lie strictly between 0 and 1"),
        (
            {"dependence_healthy": -0.5},
            r"dependence_healthy must be at least -0.0606061 and at most 1",
        ),
        ({"weights": [0.5, 0.6]}, "weights must sum to 1"),
        ({"weights": [0.5, 0.5], "ppv1": [0.8] * 3}, "weights needs one value, or 3"),
        ({"gamma": 1}, "gamma must lie"),
        (
            {"ppv2": 0.85, "npv2": 0.95, "dependence_healthy": 1, "dependence_diseased": 1},
            "disagree",
        ),
    ],
)
def test_impossible_scenarios(change, message):
    with pytest.raises(InvalidInputError, match=message):
        Scenario.from_predictive_values(**VALUES | change)


@pytest.mark.parametrize(
    ("n", "expected"), [(200, [4.7, 3.4, 4.2]), (500, [13.6, 4.6, 5.0]), (5000, [22.6, 5.0, 5.0])]
)
def test_rates_under_a_null_match_an_independent_prototype(n, expected):
    result = simulate(Scenario(CORRELATED_NULL, gamma=0.5), n)
    for (method, rate), percent in zip(result.rejection_rate.items(), expected, strict=True):
        error = result.monte_carlo_error[method]
        assert error == pytest.approx(np.sqrt(rate * (1 - rate) / 10_000))
        assert rate == pytest.approx(percent / 100, abs=3 * np.sqrt(2) * error + 0.0005)


def test_samples_that_are_not_estimable_are_counted():
    scenario = Scenario.from_accuracy(
        **NULL | {"specificity1": 0.5, "specificity2": 0.5}, prevalence=0.01
    )
    result = simulate(scenario, 100, methods=["wu", "exact"])
    assert result.not_estimable["wu"] / 10_000 == pytest.approx(0.99**100, abs=0.015)
    assert result.relative_bias["npv1"] == pytest.approx(0, abs=0.001)
    json.dumps(result.to_dict(), allow_nan=False)


def test_a_seed_gives_one_result_whatever_the_workers():
    def run(**options):
        return simulate(PILOT, 60, samples=70_000, **options).to_dict()

    def backwards(function, chunks):
        return map(function, reversed(chunks))

    expected = run()
    with ThreadPoolExecutor(3) as threads, multiprocessing.get_context("spawn").Pool(2) as pool:
        for workers in (2, -1, threads.map, pool.map, backwards):
            assert run(workers=workers) == expected
    assert run(seed=2)["rejection_rate"] != expected["rejection_rate"]
    fresh = run(seed=None)
    assert run(seed=fresh["seed"]) == fresh


def test_memory_does_not_grow_with_the_samples():
    tracemalloc.start()
    simulate(PILOT, 100, samples=500_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 32e6  # the samples themselves are 64 MB


@pytest.mark.parametrize(
    "options",
    [{"n": 0}, {"n": 15, "design": "paper"}, {"samples": 0}, {"methods": []}, {"workers": 0}],
)
def test_bad_options(options):
    with pytest.raises(InvalidInputError, match=f"^{next(iter(options))} "):
        simulate(PILOT, **{"n": 100} | options)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")
@pytest.mark.parametrize("workers", ["1", "2"])
def test_a_long_run_shows_progress_and_stops_on_ctrl_c(workers):
    import fcntl
    import termios

    screen, terminal = os.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, np.array([24, 80, 0, 0], np.uint16).tobytes())
    command = [sys.executable, "-m", "pyrmcpv", "simulate", "--n", "99", "--samples", "2e8"]
    command += ["--workers", workers, "--pilot", *map(str, COLORECTAL[0])]
    process = subprocess.Popen(
        command,
        stderr=terminal,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # as at a prompt
    )
    os.close(terminal)
    shown = b""
    try:
        while b"samples/s" not in shown:
            shown += os.read(screen, 1000)
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(60) == 130
        while b"interrupted" not in shown:
            shown += os.read(screen, 1000)
    finally:
        process.kill()
        os.close(screen)
    assert b"Traceback" not in shown
    with pytest.raises(ProcessLookupError):  # no worker is left
        wait_for_the_end_of(process.pid)


def wait_for_the_end_of(group):
    """Where workers are spawned, Python's own helper processes end just after their parent."""
    for _ in range(600):
        os.killpg(group, 0)
        time.sleep(0.1)


def test_windows_gets_no_more_processes_than_it_allows(monkeypatch):
    from pyrmcpv.simulation import _runner

    with mock.patch("concurrent.futures.ProcessPoolExecutor") as pool:
        monkeypatch.setattr(_runner, "sys", mock.Mock(platform="win32"))
        with _runner._mapper(128, chunks=1000):
            assert pool.call_args.args == (61,)
