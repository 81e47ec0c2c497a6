"""What `Comparison.summary` says, and in which order."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import count

from .._analysis.endpoints import endpoints_of
from .._analysis.findings import Findings
from .._common.format import capitalised, names_in_words
from .._common.notices import of_severity
from .._study import Study
from .._version import __version__
from . import document
from .conclusion import conclusion, worded
from .cross_tables import main_counts
from .document import Block, Figure, Heading, Paragraph, Table
from .endpoints import endpoints_table
from .figure import caption, description, figure_bytes
from .indeterminate import indeterminate_blocks
from .main_table import main_tables
from .methods import methods_blocks
from .numbers import measures_phrase
from .patients import patient_blocks
from .saving import check_differs, write_file
from .subgroups import subgroup_blocks
from .supplement import supplement
from .word import to_word


class Summary(str):
    """A report's text, which a prompt shows unquoted and a notebook shows as tables."""

    blocks: Sequence[Block]
    _data_file: str

    def __new__(cls, blocks: Sequence[Block], data_file: str = "") -> Summary:
        summary = super().__new__(cls, document.to_text(blocks))
        summary.blocks, summary._data_file = blocks, data_file
        return summary

    def __getnewargs__(self) -> tuple[Sequence[Block]]:  # type: ignore[override]
        return (self.blocks,)

    def __repr__(self) -> str:
        return str(self)

    def to_markdown(self) -> str:
        """Write the report as Markdown.

        Returns
        -------
        str
            The text and the tables, without the figures.
        """
        return document.to_markdown(self.blocks)

    def to_html(self) -> str:
        """Write the report as a part of an HTML page.

        Returns
        -------
        str
            The text and the tables, without the figures.
        """
        return document.to_html(self.blocks)

    _repr_html_ = to_html

    def to_docx(self, path: str | os.PathLike[str]) -> None:
        """Write the report as a Word file, with the figures. It needs the extra ``docx``.

        Parameters
        ----------
        path : path-like
            The file to write. It is replaced if it exists, unless it is the study's data file.
        """
        check_differs(path, self._data_file)
        write_file(path, to_word(self.blocks))


def summary_blocks(findings: Findings) -> list[Block]:
    study = findings.study
    endpoints = endpoints_of(findings)
    subject = measures_phrase(findings.analysis.measures, plural=False)
    if len(study.tests) == 1 or not set(findings.extras.goals) <= set(findings.analysis.measures):
        subject = "diagnostic accuracy"
    blocks = [
        Heading(
            f"{capitalised(subject)} of {names_in_words(study.tests)} against {study.disease}", 1
        ),
        *_source(study),
        Heading("Conclusion"),
        *map(Paragraph, conclusion(findings)),
        *_warnings(findings),
        Heading("Results"),
        *(endpoints_table(findings, endpoints) if endpoints else ()),
        *main_tables(findings),
        *main_counts(findings),
        Figure(partial(figure_bytes, findings), caption(findings), description(findings)),
        *indeterminate_blocks(findings),
        *subgroup_blocks(findings),
        *methods_blocks(findings),
        *patient_blocks(findings),
    ]
    return _numbered(blocks, "") + _numbered(supplement(findings), "S")


def _source(study: Study) -> Iterator[Block]:
    if source := study.provenance.source:
        text = f"Data: {source.name}, SHA-256 {source.sha256}, pyrmcpv {__version__}."
        yield Paragraph(text, "source")


def _numbered(blocks: Iterable[Block], prefix: str) -> list[Block]:
    tables, figures = count(1), count(1)

    numbered: list[Block] = []
    for block in blocks:
        if isinstance(block, Table):
            block = block._replace(title=f"Table {prefix}{next(tables)}. {block.title}")
        elif isinstance(block, Figure):
            block = block._replace(caption=f"Figure {next(figures)}. {block.caption}")
        numbered.append(block)
    return numbered


def _warnings(findings: Findings) -> Iterator[Block]:
    if notices := of_severity(findings.all_notices, "warning", "caution"):
        yield Heading("Warnings")
        yield from (Paragraph(worded(findings, notice), "warning") for notice in notices)
