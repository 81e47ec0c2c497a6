"""Use a bare install of the wheel as a new user would. tox runs this outside the checkout."""

import json
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pyrmcpv
from pyrmcpv import datasets


def run(line):
    return subprocess.run(["pyrmcpv", *line.split()], capture_output=True, text=True)


if __name__ == "__main__":
    package = Path(pyrmcpv.__file__).parent
    assert Path(sys.prefix) in package.parents
    assert (package / "py.typed").exists()
    reference = Path(__file__).parents[1] / "r_reference" / "rmcpv.R"
    assert package in datasets.r_reference_file().parents
    assert datasets.r_reference_file().read_bytes() == reference.read_bytes()
    assert find_spec("rpy2") is find_spec("matplotlib") is None

    assert "Q = 18.1077" in run("rmcpv 51 13 1 9 3 1 1 34 17 5 0 4 1 0 1 27").stdout
    shutil.copy(datasets.example_file(), "trial.csv")
    shutil.copy(Path(__file__).parent / "data" / "inputs" / "merged.xlsx", "counts.xlsx")
    workbook = "compare counts.xlsx --disease d --test1 t1 --test2 t2 --count n --method score"
    assert "41/47" in run(workbook).stdout
    assert "pyrmcpv[docx]" in run(f"{workbook} --output report.docx").stderr
    compare = "compare trial.csv --disease biopsy --test1 fit --test2 fobt --covariate diabetes"
    assert (
        round(json.loads(run(f"{compare} --main-effects --format json").stdout)["statistic"], 4)
        == 18.1077
    )
    assert "pyrmcpv[plot]" in run(f"{compare} --plot figure.png").stderr
    assert "of 120 rates" in run("reproduce --tables 4 5 --samples 100").stdout
    print(f"The wheel of pyrmcpv {pyrmcpv.__version__} works on Python {sys.version.split()[0]}.")
