"""A report as blocks, rendered as text, Markdown or HTML with every string kept as plain text."""

from __future__ import annotations

import base64
import html
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from .._common.errors import MissingExtraError, warn
from .._common.format import table_lines
from .._common.notices import Notice

# A minus sign that is ours, and no user's. Each format writes it in its own way.
MINUS = "\ufdd0"


def as_ascii(text: str) -> str:
    return text.replace(MINUS, "-")


def typeset(text: str) -> str:
    return printable(text).replace(MINUS, "\u2212")


class Lines(str):
    """A table's cell, which the formats that can will break between these parts."""

    parts: tuple[str, ...]

    def __new__(cls, *parts: str) -> Lines:
        cell = super().__new__(cls, " ".join(filter(None, parts)))
        cell.parts = tuple(filter(None, parts))
        return cell

    def __getnewargs__(self) -> tuple[str, ...]:  # type: ignore[override]
        return self.parts


def lines_of(cell: str) -> Sequence[str]:
    return cell.parts if isinstance(cell, Lines) else [cell]


class Heading(NamedTuple):
    text: str
    rank: int = 2


class Table(NamedTuple):
    title: str
    rows: Sequence[Sequence[str]]  # the first is the header
    labels: int = 1  # how many columns name the row


class Paragraph(NamedTuple):
    text: str
    style: str = "body"  # or "warning"; "note", in small type; or "source", which is one line


class Figure(NamedTuple):
    """Drawn only by the formats that can hold it."""

    draw: Callable[[str], bytes]  # given "svg" or "png"
    caption: str
    description: str  # for readers who cannot see it

    def image(self, file_format: str) -> bytes | None:
        try:
            return self.draw(file_format)
        except MissingExtraError as error:
            warn(Notice("no-figure", "The report has no figures.", *error.notice.sentences))
            return None


Block: TypeAlias = Heading | Table | Paragraph | Figure

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff;
       max-width: 54em; margin: 2em auto; padding: 0 1em; }
h1 { font-size: 1.5em; line-height: 1.25; } h2 { font-size: 1.15em; margin: 1.8em 0 .5em; }
h3 { font-size: 1em; margin: 1.6em 0 .4em; }
p { margin: .5em 0; overflow-wrap: break-word; }
.note, .source, figcaption { font-size: .87em; color: #444; } .note { margin: .3em 0; }
.title { font-weight: 600; font-size: .93em; margin: 1.4em 0 0; break-after: avoid; }
.warning { border-left: 4px solid #b35900; background: #fdf5ec; padding: .4em .8em; }
table { display: block; width: fit-content; max-width: 100%; overflow-x: auto; margin: .3em 0 .5em;
        border-collapse: collapse; border-block: 2px solid; font-variant-numeric: tabular-nums; }
th, td { padding: .25em .7em; text-align: right; vertical-align: top; } td { white-space: nowrap; }
thead th { border-bottom: 1px solid; vertical-align: bottom; }
th.label { text-align: left; } tbody th { font-weight: normal; }
figure { margin: 1.5em 0; } img { max-width: 100%; }
@media print { table, figure { break-inside: avoid; } h2 { break-after: avoid; } }
"""
_LINE = re.compile(r"\S.{0,95}(?<=\S)(?=\s|$)|\S+")  # as many whole words as fit
_UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: str) -> str:
    """One line with no control characters, which could move a cursor or end a table row."""
    return _UNPRINTABLE.sub(" ", text)


def wrapped(text: str, indent: str) -> list[str]:
    return [f"{indent}{line}" for line in _LINE.findall(printable(text))]


def to_text(blocks: Sequence[Block]) -> str:
    lines: list[str] = []
    for before, block in zip([None, *blocks], blocks, strict=False):
        if isinstance(block, Heading):
            lines += ["", printable(block.text)]
        elif isinstance(block, Table):
            if not isinstance(before, Heading):
                lines.append("")
            lines.append(f"  {printable(block.title)}")
            lines += table_lines(
                [[as_ascii(printable(c)) for c in row] for row in block.rows], block.labels
            )
        elif isinstance(block, Paragraph) and block.style == "source":
            lines.append(f"  {printable(block.text)}")
        elif isinstance(block, Paragraph):
            lines += wrapped(block.text, "  ")
    return as_ascii("\n".join(lines).lstrip("\n"))


def to_markdown(blocks: Sequence[Block]) -> str:
    def escape(text: str) -> str:
        text = re.sub(
            r"[\\`*_\[\]|~$#@]|:(?=//)|(?<=www)\.", r"\\\g<0>", as_ascii(printable(text)).strip()
        )
        return html.escape(text, quote=False)

    def render(block: Heading | Table | Paragraph) -> str:
        if isinstance(block, Heading):
            return f"{'#' * block.rank} {escape(block.text)}"
        if isinstance(block, Table):
            header, *body = [list(map(escape, row)) for row in block.rows]
            rule = [":--"] * block.labels + ["--:"] * (len(header) - block.labels)
            lines = [f"| {' | '.join(row)} |" for row in (header, rule, *body)]
            return "\n".join([escape(block.title), "", *lines])
        # A paragraph must not start as a list item would.
        return re.sub(r"^(\d*)([-+.)])", r"\1\\\2", escape(block.text))

    return "\n\n".join(render(block) for block in blocks if not isinstance(block, Figure))


def _tag(name: str, text: str, style: str = "") -> str:
    # Notebooks would typeset the text between two dollar signs, unless each stands alone.
    safe = " <br>".join(html.escape(typeset(line)) for line in lines_of(text))
    safe = safe.replace("$", "<span>$</span>")
    return f'<{name} class="{style}">{safe}</{name}>' if style else f"<{name}>{safe}</{name}>"


def _html(block: Block) -> str:
    if isinstance(block, Heading):
        return _tag(f"h{block.rank}", block.text)
    if isinstance(block, Paragraph):
        return _tag("p", block.text, block.style.replace("body", ""))
    if isinstance(block, Figure):
        if not (image := block.image("svg")):
            return ""
        source = f"data:image/svg+xml;base64,{base64.b64encode(image).decode()}"
        caption = _tag("figcaption", block.caption)
        description = html.escape(typeset(block.description))
        return f'<figure><img alt="{description}" src="{source}">{caption}</figure>'

    def line(row: Sequence[str], other: str) -> str:
        cells = [_tag("th", cell, "label") for cell in row[: block.labels]]
        return f"<tr>{''.join(cells + [_tag(other, cell) for cell in row[block.labels :]])}</tr>"

    header, body = line(block.rows[0], "th"), "\n".join(line(row, "td") for row in block.rows[1:])
    table = f"<table>\n<thead>{header}</thead>\n<tbody>\n{body}\n</tbody>\n</table>"
    return f"{_tag('p', block.title, 'title')}\n{table}"


def to_html(blocks: Sequence[Block], *, figure: bool = False) -> str:
    """A fragment of a page."""
    return "\n".join(_html(block) for block in blocks if figure or not isinstance(block, Figure))


def to_page(blocks: Sequence[Block]) -> str:
    """A page that needs no other file."""
    title = next(block.text for block in blocks if isinstance(block, Heading))
    body = to_html(blocks, figure=True)
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{html.escape(typeset(title))}</title>\n<style>{_STYLE}</style>\n</head>\n"
        f"<body>\n{body}\n</body>\n</html>"
    )
