"""The commands in the docs and in --help run, and print what is shown.

The docs' Python examples run as doctests, and their R examples in the parity tests.
"""

import doctest
import re
import runpy
import shlex
from pathlib import Path

import pytest

import pyrmcpv
from pyrmcpv import datasets, simulation

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
SESSIONS = [
    pytest.param(block, id=f"{page.name}: {block[2:32]}")
    for page in PAGES
    for block in re.findall(r"```console\n(.*?)```", page.read_text("utf-8"), re.S)
]


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    (tmp_path / "pyrmcpv/data").mkdir(parents=True)
    (tmp_path / "pyrmcpv/data/colorectal.csv").write_bytes(datasets.example_file().read_bytes())
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("session", SESSIONS)
def test_commands_in_the_docs(cli, session):
    """The commands of one block run in one folder, so each may use a file from an earlier one."""
    commands = re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", session, re.M)
    assert commands
    for command, shown in commands:
        program, *words = shlex.split(command)
        status, out, err = cli(*words)
        assert (program, status) == ("pyrmcpv", 2 if "pyrmcpv: error" in shown else 0)
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        assert doctest.OutputChecker().check_output(shown, err + out, flags), err + out


@pytest.mark.parametrize(
    "name", ["rmcpv", "rmcpvdc", "columns", "compare", "simulate", "sample-size", "reproduce"]
)
def test_examples_in_the_help(cli, patients, name):
    examples = cli(name, "--help")[1].split("examples:\n")[1].splitlines()
    assert examples
    for example in examples:
        trial = patients.assign(Cholesterol=100 + patients.Row)
        if "malignant" in example:
            trial["Biopsy"] = trial.Biopsy.map({"positive": "malignant", "negative": "benign"})
        trial.to_csv("trial.csv")
        if "--analysis" in example:
            cli(*shlex.split(examples[0])[1:], "--save-analysis", "study.toml")
        quick = ["--samples", 50] if name == "reproduce" else []
        assert cli(*shlex.split(example)[1:], *quick)[0] == 0, example


def test_every_command_can_be_pasted_into_any_shell(cli):
    texts = [page.read_text("utf-8") for page in PAGES]
    commands = re.findall(r"^    ([\w-]+)", cli("--help")[1], re.M)
    assert {"parity", "compare"} <= set(commands)
    texts += [cli(name, "--help")[1] for name in commands]
    lines = re.findall(r"^[ $]*((?:pyrmcpv|python|uv|tox) [a-z-].*)", "\n".join(texts), re.M)
    lines = [line for line in lines if " --" in line]
    lines += re.findall(r"`((?:--|pyrmcpv |python |uv |tox )[^`]*)`", "\n".join(texts))
    assert len(lines) > 60
    for line in lines:
        outside_quotes = "".join(line.split('"')[::2])
        assert re.fullmatch(r"[\w\s./:=+,-]*", outside_quotes), line
        assert not re.search(r"[$`\\]", line), line


def test_links_lead_somewhere():
    links = [
        (page, link)
        for page in PAGES
        for link in re.findall(r"\]\(([^):#]+)", page.read_text("utf-8"))
    ]
    assert links
    assert [
        link
        for page, link in links
        if not link.startswith("http") and not (page.parent / link).exists()
    ] == []


def test_the_api_page_has_everything_public():
    page = (ROOT / "docs" / "api.md").read_text("utf-8")
    listed = set(re.findall(r"^\.\. auto\w+:: (\S+)$", page, re.M))
    names = {
        f"{module.__name__}.{name}" for module in (pyrmcpv, simulation) for name in module.__all__
    }
    assert names - listed == {"pyrmcpv.__version__"}


def test_the_page_of_notices_is_up_to_date():
    writer = runpy.run_path(str(ROOT / "docs" / "write_notices.py"))
    assert writer["PAGE"].read_text("utf-8") == writer["page"](), "Run docs/write_notices.py."


def test_the_changelog_and_the_citation_have_this_version():
    assert f"\n## {pyrmcpv.__version__}\n" in (ROOT / "CHANGELOG.md").read_text("utf-8")
    assert f"\nversion: {pyrmcpv.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
