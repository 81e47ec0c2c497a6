"""The advice about a missing library is safe to follow."""

import re
from pathlib import Path

import pytest

from pyrmcpv._common.errors import optional_module

PROJECT = (Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8")
SECTION = PROJECT.split("[project.optional-dependencies]\n")[1].split("\n\n")[0]
EXTRAS = dict(line.split(" = ") for line in SECTION.splitlines() if not line.startswith("all"))


@pytest.mark.parametrize("extra", EXTRAS)
def test_the_advice_installs_what_the_extra_does(extra):
    with pytest.raises(ImportError) as refusal:
        optional_module("a_library_that_is_absent", extra)
    advised = str(refusal.value).split("python -m pip install ")[1].split()
    assert advised == re.findall(r'"([\w-]+)>=', EXTRAS[extra])
