"""help() describes every public name: its arguments, and what it returns."""

import contextlib
import inspect
import re
from pathlib import Path

import pytest
from numpydoc.validate import validate

import pyrmcpv
from pyrmcpv import datasets, simulation
from pyrmcpv._analysis.region import ConfidenceRegion
from pyrmcpv._report.summary import Summary

# numpydoc's checks that the sections are known and in order, and that the summary, every
# parameter and the returned value are described.
CHECKS = "GL06 GL07 GL08 SS01 SS03 PR01 PR02 PR03 PR04 PR07 PR10 RT01 RT03".split()
MADE_BY_USERS = (
    "Study",
    "Scenario",
    "RandomStream",
)  # the other classes are only returned or raised


def public():
    found = {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in (pyrmcpv, datasets, simulation)
        for name in module.__all__
    }
    found |= {f"{kind.__module__}.{kind.__name__}": kind for kind in (Summary, ConfidenceRegion)}
    for name, kind in list(found.items()):
        if inspect.isclass(kind):
            for method, value in inspect.getmembers(kind, inspect.isroutine):
                if not method.startswith("_") and "pyrmcpv" in str(
                    getattr(value, "__module__", "")
                ):
                    found[f"{name}.{method}"] = value
    return {name: value for name, value in found.items() if callable(value)}


@pytest.mark.parametrize("name", public())
def test_the_docstring_is_complete(name):
    value = public()[name]
    errors = [error for error in validate(name)["errors"] if error[0] in CHECKS]
    if inspect.isclass(value) and not name.endswith(MADE_BY_USERS):
        errors = [error for error in errors if error[0] != "PR01"]
    assert errors == []


def test_the_package_points_to_no_file_that_an_installation_lacks():
    paths = Path(pyrmcpv.__file__).parent.rglob("*.py")
    pointer = re.compile(r"\b(docs|r_reference|benchmarks)/\w|README")
    assert [path.name for path in paths if pointer.search(path.read_text("utf-8"))] == []


@pytest.mark.parametrize("name", [name for name, kind in public().items() if inspect.isclass(kind)])
def test_the_source_of_a_class_is_its_own_or_is_not_found(name):
    kind = public()[name]
    with contextlib.suppress(OSError):
        assert f"class {kind.__name__}" in inspect.getsource(kind)


def test_classes_are_shown_under_their_public_names():
    kinds = [kind for kind in vars(pyrmcpv).values() if inspect.isclass(kind)]
    assert {kind.__module__ for kind in kinds} == {"pyrmcpv"}
    assert simulation.Scenario.__module__ == "pyrmcpv.simulation"
