"""The frame of the page. What depends on the data is filled in by `session`."""

from __future__ import annotations

from pathlib import Path

from htmltools import HTML, Tag, tags
from shiny import ui

from .._version import __version__
from . import planning
from .controls import hint, slot, step
from .guard import UPLOAD_MEGABYTES

_FOLDER = Path(__file__).parent


def page() -> Tag:
    file = ui.input_file(
        "file",
        "A file with a row for each patient",
        button_label="Choose a file",
        placeholder="or drop it here",
        width="100%",
    )
    data = step(
        1,
        "Data",
        tags.div(file, data_most_megabytes=str(UPLOAD_MEGABYTES)),
        hint(
            f"Excel, CSV, SPSS, Stata, SAS, R or Parquet, up to {UPLOAD_MEGABYTES} MB. The file "
            "stays on this computer, and its copy is deleted when you close this page."
        ),
        tags.div(
            ui.input_action_button(
                "example", "Open the example file", class_="btn-outline-primary"
            ),
            ui.input_action_button(
                "type_counts", "Type counts instead", class_="btn-outline-primary"
            ),
            ui.input_action_button(
                "paper", "Open the paper's colorectal study", class_="btn-outline-primary"
            ),
            class_="buttons",
        ),
        slot("file"),
        ui.output_ui("sheet"),
        slot("sheet"),
        ui.output_ui("grid"),
        ui.output_ui("data_questions"),
        tags.div(
            ui.input_checkbox("rare", "Show the rarely needed options in every step"),
            class_="rare-switch",
        ),
    )
    return ui.page_fluid(
        ui.head_content(
            tags.link(rel="icon", href="data:,"),
            tags.style(HTML((_FOLDER / "page.css").read_text("utf-8"))),
            tags.script(HTML((_FOLDER / "page.js").read_text("utf-8"))),
        ),
        ui.busy_indicators.use(spinners=False, pulse=False, fade=False),
        tags.header(
            tags.h1("pyrmcpv", tags.small(f" {__version__}")),
            tags.p("Compare diagnostic tests that were run on the same patients."),
        ),
        tags.main(
            ui.navset_underline(
                ui.nav_panel(
                    "Analyse a study",
                    data,
                    ui.output_ui("later_steps"),
                ),
                ui.nav_panel("Plan a study", *planning.questions()),
            )
        ),
        title="pyrmcpv",
        lang="en",
    )
