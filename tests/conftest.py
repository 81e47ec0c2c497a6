import json
import os
import subprocess
import sys

import pandas as pd
import pytest
from hypothesis import settings

from pyrmcpv import datasets
from pyrmcpv._cli import main
from pyrmcpv._common.shell import command_line

os.environ["MPLBACKEND"] = "Agg"
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=200)
settings.load_profile("seeded")

# They hold no examples, and two modules of one name cannot both be collected.
collect_ignore = ["conftest.py", "app/conftest.py"]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture
def patients():
    """The colorectal study, a row for each patient."""
    return pd.read_csv(datasets.example_file())


@pytest.fixture
def cli(capsys):
    """Run a command line, and give its status, output and errors."""

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def through_shell(tmp_path):
    """The words that a program receives when a line is pasted after it, in this system's shell."""
    (tmp_path / "echo.py").write_text("import json, sys; print(json.dumps(sys.argv[1:]))")

    def run(line):
        line = f"{command_line([sys.executable, 'echo.py'])} {line}"
        done = subprocess.run(line, shell=True, capture_output=True, cwd=tmp_path, check=True)
        return json.loads(done.stdout)

    return run
