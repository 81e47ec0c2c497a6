"""The settings of the documentation site. `tox -e docs` builds it."""

from typing import Any

from sphinx.application import Sphinx

import pyrmcpv

project = "pyrmcpv"
release = pyrmcpv.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc"]
html_theme = "furo"
html_show_copyright = False
myst_heading_anchors = 3
default_role = "py:obj"

autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the types in words
numpydoc_show_class_members = False

# Users do not make these objects themselves, so their constructors are not described.
_RETURNED = (
    "Comparison MultipleComparison SingleTest Summary ConfidenceRegion BatchComparison "
    "SeedComparison Notice Plan Simulation Reproduction InvalidInputError NotEstimableError "
    "ModelWarning"
).split()


def _without_constructor(_: Sphinx, kind: str, name: str, *__: Any) -> tuple[str, None] | None:
    return ("", None) if name.rpartition(".")[2] in _RETURNED else None


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-signature", _without_constructor)
