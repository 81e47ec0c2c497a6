"""Imports point one way, and the lowest versions tested are the lowest allowed."""

import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib.metadata import requires
from importlib.util import resolve_name
from pathlib import Path

from packaging.requirements import Requirement

import pyrmcpv

PACKAGE = Path(pyrmcpv.__file__).parent
# A part may import only itself and those before it. docs/architecture.md draws the same order.
ORDER = """
    _version _inference _common _regression _counts _designs _input _study datasets _analysis
    _report _api _paper _parity simulation _app _cli __main__
""".split()


def run_time_nodes(path):
    for statement in ast.parse(path.read_text("utf-8")).body:
        if not ast.unparse(statement).startswith("if TYPE_CHECKING"):
            yield from ast.walk(statement)


def imports():
    """Each module's imports from the package, with those in functions and not those for types."""
    paths = {
        ".".join(("pyrmcpv", *path.relative_to(PACKAGE).with_suffix("").parts)): path
        for path in PACKAGE.rglob("*.py")
    }
    names = {name.removesuffix(".__init__") for name in paths}
    graph = {}
    for module, path in paths.items():
        found = graph[module.removesuffix(".__init__")] = set()
        for node in run_time_nodes(path):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = resolve_name(
                    "." * node.level + (node.module or ""), module.rpartition(".")[0]
                )
                found |= {
                    f"{base}.{a.name}" if f"{base}.{a.name}" in names else base for a in node.names
                }
    return graph


def test_imports_point_one_way():
    graph = imports()
    TopologicalSorter(graph).prepare()  # raises on a cycle
    del graph["pyrmcpv"]
    edges = {(a.split(".")[1], b.split(".")[1]) for a, targets in graph.items() for b in targets}
    assert ("_cli", "simulation") in edges
    assert [(a, b) for a, b in edges if ORDER.index(b) > ORDER.index(a)] == []
    assert {b for a, b in edges if a == "_inference"} == {"_inference"}


def test_tox_pins_the_lowest_versions():
    tox = (Path(__file__).parents[1] / "tox.ini").read_text("utf-8")
    lowest = {
        f"{r.name}{r.specifier}".replace(">=", "==") for r in map(Requirement, requires("pyrmcpv"))
    }
    assert set(re.findall(r"^    ([\w-]+==[\d.]+)$", tox, re.M)) == lowest


def test_the_other_commands_do_not_load_the_page():
    program = "import sys, pyrmcpv._cli as c; c.main('rmcpvdc 41 0 40 8 5 1 24 181'.split()); "
    program += "print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "pyrmcpv._cli.app" in done.stdout.split()
    assert not {"shiny", "uvicorn", "pyrmcpv._app"} & set(done.stdout.split())
