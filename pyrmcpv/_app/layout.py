"""The frame of the page. What depends on the data is drawn by `page`."""

from __future__ import annotations

from pathlib import Path

from htmltools import HTML, Tag, tags
from shiny import ui

from .._version import __version__
from .guard import UPLOAD_MEGABYTES
from .markup import hint, step

_FOLDER = Path(__file__).parent
_STOPPED = (
    "pyrmcpv has stopped, or the connection to it was lost, so this page no longer works. To start "
    "it again, double-click run.cmd on Windows, or repeat the command that you used. Then open "
    "your saved analysis on the new page."
)


def _chooser(name: str, label: str, button: str) -> Tag:
    chooser = ui.input_file(
        name, label, button_label=button, placeholder="or drop it here", width="100%"
    )
    return tags.div(chooser, data_most_megabytes=str(UPLOAD_MEGABYTES), id=f"choose_{name}")


def page() -> Tag:
    data = step(
        1,
        "Data",
        tags.div(
            _chooser("file", "A file with a row for each patient", "Choose a file"),
            _chooser("analysis", "A saved analysis or plan, if you have one", "Open an analysis"),
            class_="choosers",
        ),
        hint(
            f"Excel, CSV, SPSS, Stata, SAS, R or Parquet, up to {UPLOAD_MEGABYTES} MB. The file "
            "stays on this computer, and its copy is deleted when you close this page."
        ),
        tags.div(id="data"),
    )
    return ui.page_fluid(
        ui.head_content(
            tags.link(rel="icon", href="data:,"),
            tags.style(HTML((_FOLDER / "page.css").read_text("utf-8"))),
            tags.script(HTML((_FOLDER / "redraw.js").read_text("utf-8"))),
            tags.script(HTML((_FOLDER / "page.js").read_text("utf-8"))),
        ),
        ui.busy_indicators.use(spinners=False, pulse=False, fade=False),
        tags.header(
            tags.h1("pyrmcpv", tags.small(f" {__version__}")),
            tags.p("Compare diagnostic tests that were run on the same patients."),
        ),
        tags.p(_STOPPED, id="stopped", class_="notice error", role="alert", hidden=""),
        tags.main(
            ui.navset_underline(
                ui.nav_panel("Analyse a study", data, tags.div(id="steps")),
                ui.nav_panel("Plan a study", tags.div(id="planning")),
            )
        ),
        title="pyrmcpv",
        lang="en",
    )
