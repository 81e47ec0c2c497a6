"""The set-up that ./run and run.cmd share."""

import runpy
import subprocess
import sys
import venv
from pathlib import Path
from types import SimpleNamespace

import pytest

ROOT = Path(__file__).parents[1]
NO_WHEEL = "ERROR: No matching distribution found for orjson"


@pytest.fixture
def start(tmp_path):
    """The names of a copy of start.py, which a test may replace."""
    for name in ("start.py", "pyproject.toml"):
        (tmp_path / name).write_bytes((ROOT / name).read_bytes())
    return runpy.run_path(str(tmp_path / "start.py"))["main"].__globals__


@pytest.fixture
def computer(start):
    """A pretended computer: its Pythons, that of its .venv, and what pip says on each."""
    state = SimpleNamespace(pythons=[], venv=None, pip={}, installs=[])

    def run(command, **_):
        if "venv" in command:
            start["VENV"].mkdir()
            state.venv = command[0]
            return SimpleNamespace(returncode=0)
        assert "--only-binary" in command
        state.installs.append(state.venv)
        said = state.pip.get(state.venv, "")
        return SimpleNamespace(returncode=int(bool(said)), stderr=said.encode())

    start["subprocess"] = SimpleNamespace(run=run)
    start["installed_pythons"] = lambda: [([minor], minor) for minor in state.pythons]
    start["usable_version_of_venv"] = lambda: state.venv
    return state


def test_a_venv_that_does_not_work_is_not_used(start):
    assert start["usable_version_of_venv"]() is None
    venv.create(start["VENV"], with_pip=False)
    assert start["usable_version_of_venv"]() is None


def test_a_python_that_is_too_old_is_not_used(start):
    assert next(start["installed_pythons"]()) == ([sys.executable], sys.version_info.minor)
    start["minor_version"] = lambda command: 12 if "3.12" in command[-1][-4:] else 9
    assert [version for _, version in start["installed_pythons"]()] == [12]
    assert start["usable_version_of_venv"]() is None


def test_it_installs_again_only_if_the_project_changed(start, computer):
    computer.pythons = [12]
    start["set_up"]("app")
    start["set_up"]("app")
    assert computer.installs == [12]
    (start["ROOT"] / "pyproject.toml").write_text("another")
    start["set_up"]("app")
    assert computer.installs == [12, 12]


def test_a_python_that_lacks_a_package_gives_way_to_another(start, computer):
    computer.pythons, computer.pip = [15], {15: NO_WHEEL}
    with pytest.raises(SystemExit, match=r"(?s)orjson.*Python 3\.15.*earlier version"):
        start["set_up"]("app")
    computer.pythons = [15, 13]
    start["set_up"]("app")
    assert computer.venv == 13


def test_a_venv_is_kept_while_the_network_is_down(start, computer):
    computer.pythons, computer.pip = [13, 12], {13: f"WARNING: Retrying\n{NO_WHEEL}"}
    with pytest.raises(SystemExit, match="Check your connection"):
        start["set_up"]("app")
    assert computer.installs == [13]


def test_with_no_python_it_says_where_to_get_one(start, computer):
    with pytest.raises(SystemExit, match=r"python\.org"):
        start["set_up"]("example")


def test_windows_names_the_checks_that_it_leaves_out(start, capsys):
    start["ON_WINDOWS"] = True
    assert start["tests_command"]([])[-1] == "^(lint|parity|browser)$"
    assert capsys.readouterr().err.count("is left out on Windows, because") == 3


def test_an_unknown_word_gets_the_usage():
    done = subprocess.run([sys.executable, ROOT / "start.py", "go"], capture_output=True, text=True)
    assert (done.returncode, "example" in done.stderr) == (2, True)


def test_the_batch_file_has_the_line_endings_that_cmd_needs():
    content = (ROOT / "run.cmd").read_bytes()
    assert content.count(b"\n") == content.count(b"\r\n") > 0
