"""A report as a Word document, with real tables in the style of a journal."""

from __future__ import annotations

import io
from collections.abc import Sequence
from datetime import datetime, timezone
from typing import Any

from .._common.errors import optional_module
from .document import Block, Figure, Heading, Paragraph, Table, lines_of, typeset

_FONT, _TABLE_POINTS = "Times New Roman", 9
_TEXT_WIDTH = 470  # points; it fits both A4 and Letter
_LETTER_WIDTH, _PADDING = 4.4, 12  # points, in a table
_STYLES = {"note": "Table note", "source": "Table note", "warning": "Warning"}


def to_word(blocks: Sequence[Block]) -> bytes:
    document = optional_module("docx", "docx").Document()
    from docx.shared import Pt

    _set_styles(document)
    about = document.core_properties
    about.author = about.comments = about.last_modified_by = ""
    about.created = about.modified = datetime.now(timezone.utc)
    for before, block in zip([None, *blocks], blocks, strict=False):
        if isinstance(block, Heading):
            document.add_heading(typeset(block.text), block.rank)
        elif isinstance(block, Paragraph):
            style = _STYLES.get(block.style)
            paragraph = document.add_paragraph(typeset(block.text), style)
            if isinstance(before, Table):
                paragraph.paragraph_format.space_before = Pt(4)
        elif isinstance(block, Table):
            document.add_paragraph(typeset(block.title), "Caption")
            _add_table(document, block)
        elif isinstance(block, Figure) and (image := block.image("png")):
            picture = document.add_picture(io.BytesIO(image))
            scale = min(1, Pt(_TEXT_WIDTH) / picture.width, Pt(570) / picture.height)
            picture.width, picture.height = int(picture.width * scale), int(picture.height * scale)
            spacing = document.paragraphs[-1].paragraph_format
            spacing.keep_with_next, spacing.space_before = True, Pt(14)
            document.add_paragraph(typeset(block.caption), "Table note")
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()


def _set_styles(document: Any) -> None:
    from docx.enum.style import WD_STYLE_TYPE
    from docx.shared import Pt, RGBColor

    section = document.sections[0]
    section.left_margin = section.right_margin = (section.page_width - Pt(_TEXT_WIDTH)) // 2
    for name in ("Table text", "Table note", "Warning"):
        document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = document.styles[
            "Normal"
        ]
    # The size of the type, and the space before and after, in points.
    sizes = {"Normal": (11, 0, 6), "Heading 1": (15, 0, 8), "Heading 2": (12, 14, 4)}
    sizes |= {"Heading 3": (11, 12, 2)}
    sizes |= {"Table text": (_TABLE_POINTS, 2, 2), "Table note": (9, 0, 6), "Warning": (11, 0, 6)}
    sizes |= {"Caption": (10, 12, 3)}
    for name, (size, before, after) in sizes.items():
        style = document.styles[name]
        if (properties := style.element.rPr) is not None:
            properties._remove_rFonts()  # the theme's fonts would win over a named one
        style.font.name, style.font.size = _FONT, Pt(size)
        style.font.color.rgb = RGBColor(0, 0, 0)
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1
    document.styles["Warning"].font.italic = True
    document.styles["Caption"].paragraph_format.keep_with_next = True


def _element(parent: Any, tag: str, **attributes: str) -> Any:
    from docx.oxml import OxmlElement
    from docx.oxml.ns import qn

    child = OxmlElement(f"w:{tag}", {qn(f"w:{key}"): value for key, value in attributes.items()})
    parent.append(child)
    return child


def _widths(block: Table) -> list[float]:
    """They fill the page. Numbers stay on one line; headers and labels wrap if they must."""
    needed, wanted = [], []
    for i, (head, *cells) in enumerate(zip(*block.rows, strict=True)):
        cells = [line for cell in cells for line in lines_of(cell)]
        pieces = [1.25 * len(word) for word in " ".join([head, *cells]).split()]  # bold is wider
        pieces += [len(cell) for cell in cells if i >= block.labels or len(cell) < 18]
        needed.append(_PADDING + _LETTER_WIDTH * min(34, max(pieces, default=1)))
        wanted.append(max(needed[-1], _PADDING + _LETTER_WIDTH * max(map(len, [head, *cells]))))
    share = min(1, max(0, _TEXT_WIDTH - sum(needed)) / max(1, sum(wanted) - sum(needed)))
    widths = [low + share * (high - low) for low, high in zip(needed, wanted, strict=True)]
    return [width * _TEXT_WIDTH / sum(widths) for width in widths]


def _add_table(document: Any, block: Table) -> None:
    from docx.enum.text import WD_ALIGN_PARAGRAPH
    from docx.shared import Pt

    widths, last = _widths(block), len(block.rows) - 1
    table, style = document.add_table(0, len(widths)), document.styles["Table text"]
    table.autofit = False
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Pt(width)
    for i, texts in enumerate(block.rows):
        row = table.add_row()
        _element(row._tr.get_or_add_trPr(), "cantSplit")
        if i == 0:
            _element(row._tr.get_or_add_trPr(), "tblHeader")
        for j, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
            paragraph = cell.paragraphs[0]
            paragraph.style = style
            paragraph.add_run("\n".join(map(typeset, lines_of(text)))).bold = i == 0 or None
            paragraph.paragraph_format.keep_with_next = i < last < 30 or i == 0
            if j >= block.labels:
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
            if i in (0, last):  # a rule above and below the header, and one at the foot
                properties = cell._tc.get_or_add_tcPr()
                borders = _element(properties, "tcBorders")
                for side in ("top", "bottom") if i == 0 else ("bottom",):
                    _element(borders, side, val="single", sz="6", color="000000")
                _element(properties, "vAlign", val="bottom" if i == 0 else "top")
