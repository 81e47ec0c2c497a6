"""A report as a Word document, with real tables in the style of a journal."""

from __future__ import annotations

import io
from collections.abc import Sequence
from datetime import datetime, timezone
from typing import Any

import numpy as np

from .._common.errors import optional_module
from .document import Block, Figure, Heading, Paragraph, Table, lines_of, typeset

_FONT, _TABLE_POINTS = "Times New Roman", 9
_TEXT_WIDTH = 470  # points; it fits both A4 and Letter
_LETTER_WIDTH, _PADDING = 4.4, 12  # points, in a table
_MOST_STRETCH = 2  # of a narrow table
_BOLD = 1.25  # how much wider a header's letters are
_MARGIN = 56  # points, above and below
_TEXT_HEIGHT = 600  # points, for a figure that leaves room for its caption
_LONGEST_PROPERTY = 255  # letters
_STYLES = {"note": "Table note", "source": "Table note", "warning": "Warning"}


def to_word(blocks: Sequence[Block]) -> bytes:
    document = optional_module("docx", "docx").Document()
    from docx.shared import Pt

    _set_styles(document)
    _leave_compatibility_mode(document)
    about = document.core_properties
    title = next(block.text for block in blocks if isinstance(block, Heading))
    about.title = typeset(title)[:_LONGEST_PROPERTY]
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
            if isinstance(before, Table) and block.style == "note":
                for cell in document.tables[-1].rows[-1].cells:
                    cell.paragraphs[0].paragraph_format.keep_with_next = True
        elif isinstance(block, Table):
            _add_table(document, block)
        elif image := block.image("png"):
            _add_figure(document, block, image)
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()


def _add_figure(document: Any, block: Figure, image: bytes) -> None:
    from docx.shared import Pt

    picture = document.add_picture(io.BytesIO(image))
    scale = min(1, Pt(_TEXT_WIDTH) / picture.width, Pt(_TEXT_HEIGHT) / picture.height)
    picture.width, picture.height = int(picture.width * scale), int(picture.height * scale)
    picture._inline.attrib.update({"distL": "0", "distR": "0"})
    picture._inline.docPr.set("descr", typeset(block.description))
    spacing = document.paragraphs[-1].paragraph_format
    spacing.keep_with_next, spacing.space_before = True, Pt(10)
    document.add_paragraph(typeset(block.caption), "Table note")


def _leave_compatibility_mode(document: Any) -> None:
    """python-docx's template asks for the layout of Word 2010."""
    from docx.oxml.ns import qn

    for setting in document.settings.element.iter(qn("w:compatSetting")):
        if setting.get(qn("w:name")) == "compatibilityMode":
            setting.set(qn("w:val"), "15")


def _set_styles(document: Any) -> None:
    from docx.enum.style import WD_STYLE_TYPE
    from docx.shared import Pt, RGBColor

    section = document.sections[0]
    section.left_margin = section.right_margin = (section.page_width - Pt(_TEXT_WIDTH)) // 2
    section.top_margin = section.bottom_margin = Pt(_MARGIN)
    for name in ("Table text", "Table note", "Warning"):
        document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = document.styles[
            "Normal"
        ]
    # The size of the type, and the space before and after, in points.
    sizes = {"Normal": (10, 0, 5), "Heading 1": (15, 0, 8), "Heading 2": (12, 10, 4)}
    sizes |= {"Heading 3": (11, 12, 2)}
    sizes |= {"Table text": (_TABLE_POINTS, 2, 2), "Table note": (9, 0, 6), "Warning": (10, 0, 5)}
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


def _unbroken(cell: str) -> list[str]:
    """A short cell, such as "< 0.001", stays on one line."""
    return cell.split() if len(cell) > 9 else [cell]


def _widths(block: Table) -> list[float]:
    """Words are kept whole first, then numbers with their limits, and then every cell."""
    columns = []
    for i, (head, *cells) in enumerate(zip(*block.rows, strict=True)):
        cells = [line for cell in cells for line in lines_of(cell)]
        pieces = [_BOLD * len(word) for word in head.split()]
        pieces += [1.1 * len(word) for cell in cells for word in _unbroken(cell)]
        whole = [len(cell) for cell in cells if i >= block.labels or len(cell) < 18]
        words, numbers = (min(34, max(own, default=1)) for own in (pieces, pieces + whole))
        roomy = max(numbers, 1.2 * words)  # for a font that is wider than the one that is asked for
        columns.append([words, numbers, roomy, max(roomy, _BOLD * len(head), *map(len, cells))])
    levels = _PADDING + _LETTER_WIDTH * np.array(columns)
    widths = np.array([np.interp(_TEXT_WIDTH, levels.sum(axis=0), own) for own in levels])
    return list(widths * min(_MOST_STRETCH, _TEXT_WIDTH / widths.sum()))


def _add_table(document: Any, block: Table) -> None:
    from docx.enum.text import WD_ALIGN_PARAGRAPH
    from docx.shared import Pt

    document.add_paragraph(typeset(block.title), "Caption")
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
