"""What ./run and run.cmd share: set up .venv, then run the example, the page or the tests.

Any Python from 3.7 on can run this file, so that it can look for a newer one.
"""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
ON_WINDOWS = sys.platform == "win32"
PYTHON = VENV / ("Scripts/python.exe" if ON_WINDOWS else "bin/python")
OLDEST, NEWEST = 10, 15  # the minor versions of Python 3 that are tested
PACKAGES = {
    "example": ["--editable", ".[docx]"],
    "app": ["--editable", ".[app]"],
    "tests": ["shiny", "tox>=4.22"],  # Shiny shows whether this Python can run the page's tests
}
COLORECTAL = "51 13 1 9 3 1 1 34 17 5 0 4 1 0 1 27".split()
USAGE = """Give one of these words:
  example        the paper's colorectal study
  app [ARGS]     the page for people who do not program
  tests [ARGS]   every check; ARGS go to tox, as in: tests -e unit"""
GET_PYTHON = "You can get Python from https://www.python.org/downloads/."
LEFT_OUT_ON_WINDOWS = {
    "lint": "it needs R with lintr",
    "parity": "it needs R with rpy2, which we have not tried there. If you have R, run: "
    r".venv\Scripts\pyrmcpv parity (after run.cmd example)",
    "browser": "it stops the page with signals that Windows does not have",
}


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def minor_version(python: list[str]) -> int | None:
    """Of a Python 3 that works, and that can make an environment with pip."""
    program = "import ensurepip, sys, venv; print(sys.version_info[1])"
    try:
        done = subprocess.run(
            [*python, "-I", "-c", program], capture_output=True, stdin=subprocess.DEVNULL
        )
        return int(done.stdout)
    except (OSError, ValueError):
        return None


def installed_pythons() -> Iterator[tuple[list[str], int]]:
    """One for each version that is new enough: first the one that is running, then the newest."""
    commands = [[sys.executable]]
    for minor in range(NEWEST, OLDEST - 1, -1):
        commands.append(["py", f"-3.{minor}"] if ON_WINDOWS else [f"python3.{minor}"])
    seen = set()
    for command in commands:
        version = minor_version(command)
        if version is not None and version >= OLDEST and version not in seen:
            seen.add(version)
            yield command, version


def usable_version_of_venv() -> int | None:
    version = minor_version([str(PYTHON)])
    if version is None or version < OLDEST:
        return None
    has_pip = (
        subprocess.run([PYTHON, "-I", "-c", "import pip"], capture_output=True).returncode == 0
    )
    return version if has_pip else None


def install(task: str) -> str:
    """Install what the task needs. It returns pip's message if a package is not ready-made."""
    project = hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = VENV / f"installed-for-{task}.txt"
    if stamp.exists() and stamp.read_text() == project:
        return ""
    say(f"Installing {PACKAGES[task][-1]} into .venv. This can take a few minutes.")
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    done = subprocess.run(
        [*pip, "--only-binary", ":all:", *PACKAGES[task]], cwd=ROOT, capture_output=True
    )
    said = done.stderr.decode(errors="replace").strip()
    if done.returncode == 0:
        stamp.write_text(project)
        return ""
    is_offline = "Retrying" in said or "Could not fetch URL" in said
    if re.search("No matching distribution|ResolutionImpossible", said) and not is_offline:
        return said
    sys.exit(f"{said}\n\nThe installation failed. Check your connection, and try again.")


def set_up(task: str) -> None:
    lacking: dict[int, str] = {}  # pip's message for each version that was tried
    present = usable_version_of_venv()
    if present is not None:
        lacking[present] = install(task)
        if not lacking[present]:
            return
    for python, version in installed_pythons():
        if version in lacking:
            continue
        say(f"{'Replacing' if VENV.exists() else 'Making'} .venv, with Python 3.{version}.")
        shutil.rmtree(VENV, ignore_errors=True)
        if subprocess.run([*python, "-m", "venv", "--clear", str(VENV)]).returncode:
            sys.exit(f"The folder {VENV} could not be made. If pyrmcpv is running, stop it first.")
        lacking[version] = install(task)
        if not lacking[version]:
            return
    if not lacking:
        sys.exit(
            f"pyrmcpv needs Python 3.{OLDEST} or later, with its module venv, and none was found. "
            f"Install one, and try again. {GET_PYTHON}"
        )
    tried = " or ".join(f"3.{version}" for version in lacking)
    sys.exit(
        f"{lacking[min(lacking)]}\n\nA package has no ready-made build for Python {tried} on this "
        "computer. If that Python is very new, install an earlier version beside it, and try "
        f"again. On an Arm computer, install Python for x86-64. {GET_PYTHON}"
    )


def tests_command(arguments: list[str]) -> list[str]:
    chosen = any(word.startswith(("-e", "-m", "-f")) for word in arguments)
    if chosen:  # their output is then shown as it comes
        return ["tox", "run", *arguments]
    command = ["tox", "run-parallel", "--parallel", "2", "--parallel-no-spinner"]
    if ON_WINDOWS:
        for name, why in LEFT_OUT_ON_WINDOWS.items():
            say(f"The check {name} is left out on Windows, because {why}.")
        command += ["--skip-env", f"^({'|'.join(LEFT_OUT_ON_WINDOWS)})$"]
    return [*command, *arguments]


def main(words: list[str]) -> int:
    if not words or words[0] not in PACKAGES:
        say(USAGE)
        return 2
    task, *arguments = words
    set_up(task)
    if task == "tests":
        module = tests_command(arguments)
    elif task == "example":
        module = ["pyrmcpv", "rmcpv", *COLORECTAL, *arguments]
    else:
        module = ["pyrmcpv", "app", *arguments]
    os.chdir(ROOT)
    command = [str(PYTHON), "-m", *module]
    if not ON_WINDOWS:
        os.execv(command[0], command)
    # Windows cannot replace a process. Ctrl-C reaches both, and only the child should act on it.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.run(command).returncode


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
