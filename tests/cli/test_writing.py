"""A failed write loses nothing, and gives a message."""

import os
import subprocess
import sys

import pytest

from pyrmcpv import datasets

COLUMNS = ["--disease", "biopsy", "--test1", "fit", "--test2", "fobt"]
COMPARE = ["compare", datasets.example_file(), *COLUMNS]
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and a shell")


def in_shell(suffix, prefix=""):
    script = f'{prefix} "$0" -B -m pyrmcpv "$@" {suffix}'
    words = ["sh", "-c", script, sys.executable, *map(str, COMPARE)]
    return subprocess.run(words, capture_output=True, text=True)


@linux
def test_a_failed_write_keeps_the_earlier_report(tmp_path):
    (report := tmp_path / "report.txt").write_text("earlier")
    done = in_shell(f"--output {report}", prefix="ulimit -f 1;")
    assert (done.returncode, "Cannot write" in done.stderr) == (2, True)
    assert (report.read_text("utf-8"), list(tmp_path.iterdir())) == ("earlier", [report])


@linux
@pytest.mark.parametrize("suffix", [">/dev/full", ">&-", "--output /dev/full"])
def test_no_traceback_for_a_full_or_closed_stream(suffix):
    done = in_shell(suffix)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stderr
    assert done.stderr.startswith("pyrmcpv: error: Cannot write")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no Unix file modes")
def test_a_link_and_its_mode_are_kept(cli, tmp_path):
    (report := tmp_path / "report.txt").touch(0o600)
    (link := tmp_path / "link.txt").symlink_to(report)
    assert cli(*COMPARE, "--output", link)[0] == 0
    assert (link.is_symlink(), report.stat().st_mode & 0o777) == (True, 0o600)
    assert "Conclusion" in report.read_text("utf-8")


def test_the_target_is_checked_before_the_work(cli, tmp_path, monkeypatch):
    (report := tmp_path / "report.txt").touch()
    monkeypatch.setattr(os, "access", lambda *_: False)  # root could write anywhere
    assert "read-only" in cli("compare", "absent.csv", *COLUMNS, "--output", report)[2]


def test_names_that_start_with_a_tilde(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))  # the name that Windows uses
    assert cli(*COMPARE, "--output", "~/a.txt")[0] == cli(*COMPARE, "--output", "~b.txt")[0] == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.txt", "~b.txt"]
    assert "Cannot open" in cli("compare", "~$trial.xlsx", *COLUMNS)[2]


def test_text_under_a_pictures_ending(cli, tmp_path):
    status, _, err = cli(*COMPARE, "--output", tmp_path / "figure.png")
    assert (status, "use --plot" in err) == (0, True)


def test_a_repeated_option_takes_the_last_and_warns(cli):
    status, out, err = cli(*COMPARE, "--test2", "diabetes", "--method", "score")
    assert (status, "FIT and Diabetes" in out) == (0, True)
    assert "--test2 is repeated: 'diabetes' is used" in err


@linux
@pytest.mark.parametrize("target", ["-", "/dev/stdout", "/dev/fd/1"])
def test_standard_output_is_written_to_and_not_replaced(tmp_path, target):
    (log := tmp_path / "log.txt").write_text("earlier\n")
    assert in_shell(f"--output {target} >>{log}", prefix=f"cd {tmp_path};").returncode == 0
    assert log.read_text("utf-8").startswith("earlier\nPredictive values")
    assert list(tmp_path.iterdir()) == [log]


@pytest.mark.parametrize("name", ["", "/new/"])
def test_a_folder_is_refused(cli, tmp_path, name):
    status, _, err = cli(*COMPARE, "--output", f"{tmp_path}{name}")
    assert (status, "is a folder" in err, list(tmp_path.iterdir())) == (2, True, [])


def test_a_report_that_is_open_in_word(cli, tmp_path, monkeypatch):
    def as_on_windows(*_):
        raise PermissionError(13, "Access is denied")

    (report := tmp_path / "report.txt").write_text("earlier")
    monkeypatch.setattr("os.replace", as_on_windows)
    status, _, error = cli("rmcpvdc", 41, 0, 40, 8, 5, 1, 24, 181, "--output", report)
    assert (status, report.read_text()) == (2, "earlier")
    assert "open in another program" in error
