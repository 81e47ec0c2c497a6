"""The command line."""

import csv
import json
import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
from known import COLORECTAL, FALSE_ALARM, MALARIA, ROLES

from pyrmcpv import RMCPV, RMCPVDC, compare, datasets, read_study
from pyrmcpv.simulation import Scenario, power, sample_size, simulate

FLAT = np.ravel(COLORECTAL).tolist()
COLUMNS = ["--disease", "biopsy", "--test1", "fit", "--test2", "fobt"]
COMPARE = ["compare", datasets.example_file(), *COLUMNS]
VALUES = {"ppv1": 0.85, "npv1": 0.95, "ppv2": 0.8, "npv2": 0.9, "prevalence": 0.25}


def flags(options):
    return [word for name, value in options.items() for word in (f"--{name}", value)]


def in_c_locale(*words):
    environment = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    environment.pop("PYTHONIOENCODING", None)  # tox sets it
    command = [sys.executable, *map(str, words)]
    return subprocess.run(command, capture_output=True, env=environment, check=True)


def test_the_paper_commands_print_the_report(cli, capsys):
    RMCPV(*FLAT)
    expected = capsys.readouterr().out
    assert cli("rmcpv", "51.0", *FLAT[1:]) == (0, expected, "")
    RMCPVDC(*MALARIA, seed=-3, gamma=0.7)
    expected = capsys.readouterr().out
    assert cli("rmcpvdc", *MALARIA, "--seed", -3, "--gamma", 0.7) == (0, expected, "")


def test_rmcpv_imports_nothing_heavy_and_prints_in_ascii():
    done = in_c_locale("-X", "importtime", "-m", "pyrmcpv", "rmcpv", *FLAT)
    assert b"Q = 18.1077" in done.stdout
    assert b" numpy" in done.stderr
    assert not re.search(rb"\| +(pandas|scipy|statsmodels|matplotlib|tqdm)", done.stderr)


@pytest.mark.parametrize("method", ["regression", "score", "exact"])
def test_compare_does_not_import_scipy_stats(method):
    words = [*COMPARE, "--method", method, "--covariate", "diabetes"]
    done = in_c_locale("-X", "importtime", "-m", "pyrmcpv", *words)
    assert b"scipy.special" in done.stderr
    assert not re.search(rb"\| +(scipy.stats|scipy.optimize|statsmodels|matplotlib)", done.stderr)


def test_names_that_a_console_cannot_show(tmp_path, patients):
    patients.assign(Diabetes=patients.Diabetes.replace("yes", "да")).to_csv(tmp_path / "t.csv")
    words = ["-m", "pyrmcpv", "compare", tmp_path / "t.csv", *COLUMNS, "--covariate", "diabetes"]
    # Neither ASCII nor the Western code page of Windows has these letters.
    assert rb"\u0434\u0430" in in_c_locale(*words).stdout
    assert "да".encode() in in_c_locale(*words, "--format", "markdown").stdout


def test_warnings_go_to_standard_error(cli):
    status, out, err = cli("rmcpv", *np.ravel(FALSE_ALARM), "--format", "json")
    warning = json.loads(out)["warnings"][0].replace('method="score"', "--method score")
    assert (status, err) == (0, f"pyrmcpv: warning: {warning}\n")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "required"),
        (["rmcpv", 1, 2], "needs 16 counts"),
        (["rmcpv", "x", *FLAT[1:]], "s111 must be a number"),
        (["rmcpvdc", *MALARIA[:7], -1], "r00 must not be negative"),
        (["rmcpvdc", 9, 0, 0, 1, 1, 0, 0, 9], "never disagree"),
        (["compare", "absent.csv", *COLUMNS], "Cannot open"),
        ([*COMPARE, "--method", "best"], "invalid choice"),
        ([*COMPARE, "--cut", "row"], "COLUMN=VALUE"),
        ([*COMPARE, "--level", "95"], "level must lie"),
        ([*COMPARE, "--sheet", "a"], "not a workbook"),
        ([*COMPARE, "--encoding", "runes"], "unknown encoding"),
        ([*COMPARE, "--dummy", "--method", "wu"], "--dummy --method regression"),
        ([*COMPARE, "--plot", "figure.doc"], "ending of --plot"),
        ([*COMPARE, "--output", "no/such/folder.txt"], "Cannot write"),
        (["simulate", "--n", 50], "Describe the scenario"),
        (["simulate", "--n", 50, "--ppv1", 0.9], "also needs --npv1"),
        (["sample-size", *flags(VALUES | {"ppv1": 0.1})], "ppv1 must be above 0.25"),
        (["reproduce", "--tables", 9], "tables"),
    ],
)
def test_bad_input_gives_one_message(cli, words, message):
    status, out, err = cli(*words)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


@pytest.mark.filterwarnings("ignore:For .*, the interval of the difference")
@pytest.mark.filterwarnings("ignore:A useless test")
@pytest.mark.filterwarnings("ignore:The one-sided test finds")
@pytest.mark.filterwarnings("ignore:For .*, the intervals of")
def test_every_option_of_compare_arrives(cli):
    analysis = {"individual": "ratio", "adjust": "sidak", "alpha": 0.01}
    extras = {
        "level": 0.9,
        "interval": "wald",
        "prevalence": 0.1,
        "margin": 0.3,
        "alternative": "less",
    }
    words = [*flags(analysis | extras), "--main-effects", "--logistic", "--seed", 4, "--gamma", 0.4]
    words += ["--covariate", "diabetes", "--cut", "row=60,120", "--positive", "fit=positive"]
    status, out, _ = cli(*COMPARE, *words, "--format", "json")
    options = {
        "covariates": ["diabetes"],
        "cuts": {"row": [60, 120]},
        "positive": {"fit": "positive"},
    }
    study = read_study(datasets.example_file(), **ROLES, **options).with_dummy(seed=4, gamma=0.4)
    expected = compare(study, main_effects=True, **analysis).to_dict(logistic=True, **extras)
    assert (status, json.loads(out)) == (0, expected)
    assert "Over 20 dummy splits" in cli(*COMPARE, "--seeds", 20)[1]
    assert "Row (continuous)" in " ".join(cli(*COMPARE, "--continuous", "row")[1].split())


def test_output_files(cli, tmp_path):
    page, figure = tmp_path / "report.html", tmp_path / "figure.pdf"
    assert cli(*COMPARE, "--output", page, "--plot", figure) == (0, "", "")
    assert figure.read_bytes().startswith(b"%PDF")
    assert re.findall(r'(?:src|href)="(.{18})', page.read_text("utf-8")) == 2 * [
        "data:image/svg+xml"
    ]
    cli(*COMPARE, "--method", "wls", "--output", tmp_path / "table.csv")
    first = next(csv.DictReader((tmp_path / "table.csv").read_text("utf-8").splitlines()))
    assert float(first["statistic"]) == pytest.approx(17.577297376576)


def test_dropped_rows_are_reported_in_every_format(cli):
    words = [*COMPARE, "--cut", "row=80", "--missing-value", 5, "--missing", "drop", "--format"]
    for kind in ("text", "json", "csv", "markdown", "html"):
        assert "dropped for missing values: 1 " in "".join(cli(*words, kind)[1:]), kind


def test_without_matplotlib(cli, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    status, _, err = cli(*COMPARE, "--plot", tmp_path / "figure.png")
    assert (status, "pyrmcpv[plot]" in err) == (2, True)
    status, out, err = cli(*COMPARE, "--format", "html")
    assert (status, "<table>" in out, "has no figure" in err) == (0, True, True)


def test_the_input_is_never_overwritten(cli, tmp_path):
    path = shutil.copy(datasets.example_file(), tmp_path / "trial.csv")
    os.link(path, tmp_path / "alias.csv")
    for target in (path, tmp_path / "alias.csv"):
        assert "would overwrite" in cli("compare", path, *COLUMNS, "--output", target)[2]
    assert path.read_bytes() == datasets.example_file().read_bytes()


def test_planning_commands(cli):
    def record(*words):
        return json.loads(cli(*words, "--format", "json")[1])

    scenario = Scenario.from_predictive_values(**VALUES)
    assert record("sample-size", *flags(VALUES)) == sample_size(scenario).to_dict()
    goal = {"target": "npv", "margin": 0.01}
    assert (
        record("sample-size", *flags(VALUES | goal), "--n", 500)
        == power(scenario, 500, **goal).to_dict()
    )
    expected = simulate(Scenario.from_study(COLORECTAL, gamma=0.5), 90, methods=["exact"], seed=3)
    words = flags({"n": 90, "method": "exact", "seed": 3, "gamma": 0.5})
    assert record("simulate", "--pilot", *FLAT, *words) == expected.to_dict()


def test_reproduce(cli, tmp_path):
    status, out, _ = cli(
        "reproduce", "--tables", 6, "--samples", 200, "--csv", tmp_path / "rates.csv"
    )
    lines = (tmp_path / "rates.csv").read_text("utf-8").splitlines()
    assert (status, len(lines)) == (0, 121)
    assert lines[0] == "table,block,column,n,method,published,simulated"
    assert lines[1].startswith("6,1,1,100,regression,2.4,")
    assert "of 120 rates" in out
