import os
import sys

import pandas as pd
import pytest
from hypothesis import settings

from pyrmcpv import datasets
from pyrmcpv._cli import main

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
